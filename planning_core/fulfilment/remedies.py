"""What holds a plan back, worked out by adding what is lacking to its lots and seeing what that runs into.

The hours and units that it finds are enough: with them, these larger lots serve all demand. Other lots may need less.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from planning_core.fulfilment.waiting import waiting_for_parts
from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.lost_sales import lost_sale_prices
from planning_core.schedule.audit import Audit
from planning_core.schedule.expiry import may_waste, perishes
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.requirements import running_maximum
from planning_core.schedule.schedule import Schedule, lots_of_plan
from planning_core.schedule.service_levels import level_for_full_service, level_for_orders
from planning_core.schedule.stock import stock_level
from planning_core.tolerances import NEGLIGIBLE, ZERO

Obstacle = Literal["hours", "lead time", "fixed lots", "largest lot", "most stock"]
Pin = tuple[str, str, float]  # a route or an empty text, a period, and the lot
_PLANS_KEPT = 8
_DECIMALS = 2  # to which hours and units are rounded up


class Cause(NamedTuple):
    obstacle: Obstacle
    name: str  # of the resource that lacks hours, or of the item that cannot be had


@dataclass(frozen=True)
class Bottleneck:
    cause: Cause
    lacks: dict[str, float]  # hours or units, by period
    items: tuple[int, ...]  # that it holds back, alone or with other bottlenecks
    shortage: float  # of those
    worth: float  # their backlog cost and lost sales that relief would save, at the planner's own prices
    value: float  # of the units that are short
    needs_others: bool  # one of its items has another bottleneck too
    pins: tuple[Pin, ...] = ()  # that relieve it, if it is a fixed lot

    @property
    def name(self) -> str:
        return self.cause.name

    @property
    def is_resource(self) -> bool:
        return self.cause.obstacle == "hours"


class Remedies(NamedTuple):
    bottlenecks: list[Bottleneck]  # those that hold most back first
    causes: dict[int, frozenset[Cause]]  # by each item that lacks something; none if its lines and parts have room


@lru_cache(maxsize=_PLANS_KEPT)
def remedies(plant: Plant, audit: Audit, *, for_safety_stock: bool = False) -> Remedies:
    """Returns what would remove the shortage and bring every booked order on time; or else also keep safety stock."""
    top_up, waiting = _TopUp(plant, audit, for_safety_stock=for_safety_stock), waiting_for_parts(plant, audit)
    load, available = top_up.larger_schedule().load, plant.regular + plant.overtime
    lacks = {Cause("hours", name): np.maximum(load[r] - available[r], 0) for r, name in enumerate(plant.resources)}
    lacks |= top_up.unmade
    causes = {i: top_up.causes_of(i, load > available + NEGLIGIBLE) for i in top_up.served}
    for i, parts in waiting.parts.items():
        causes.setdefault(i, set())
        if not plant.plans_parts:
            causes[i] |= {Cause("lead time", part) for part in parts}
            lacks |= {
                Cause("lead time", part): np.diff(running_maximum(waiting.lacking[part]), prepend=0) for part in parts
            }
    for rows in reversed(plant.bill.levels):
        for i in causes.keys() & set(rows.tolist()):
            causes[i].update(*(causes.get(int(plant.bill.part[line]), ()) for line in plant.bill.lines_of_parent[i]))

    owed = np.maximum(waiting.units - audit.stock + audit.backlog, 0)
    short = np.where(plant.may_be_late, 0.0, owed).max(axis=1) * plant.is_product
    lasting = np.minimum.accumulate(owed[:, ::-1], axis=1)[:, ::-1]
    worth = (plant.backlog_cost * lasting).sum(axis=1) + lost_sale_prices(plant, 0 * short) * owed[:, -1]
    found = []
    for cause in set().union(*causes.values()):
        items = [i for i in sorted(causes) if cause in causes[i]]
        rounded = np.ceil(lacks[cause] * 10**_DECIMALS - NEGLIGIBLE) / 10**_DECIMALS
        by_period = {plant.periods[t]: float(rounded[t]) for t in np.flatnonzero(rounded > 0)}
        shortage, saved, value = (float(each[items].sum()) for each in (short, worth, short * plant.unit_value))
        needs_others = any(len(causes[i]) > 1 for i in items)
        pins = top_up.pins_of(plant.items.index(cause.name)) if cause.obstacle == "fixed lots" else ()
        found.append(Bottleneck(cause, by_period, tuple(items), shortage, saved, value, needs_others, pins))
    found.sort(key=lambda bottleneck: (-bottleneck.shortage, bottleneck.cause))
    return Remedies([each for each in found if each.lacks], {i: frozenset(own) for i, own in causes.items()})


def topped_up(plant: Plant, audit: Audit) -> Schedule:
    """Returns the schedule with what is short added to its lots, which may then overload a line."""
    return _TopUp(plant, audit, for_safety_stock=False).larger_schedule()


class _TopUp:
    """The plan's lots with what is lacking added to them, whatever the hours."""

    def __init__(self, plant: Plant, audit: Audit, *, for_safety_stock: bool) -> None:
        self.plant, self.routes, self.schedule = plant, plant.routes, audit.schedule
        self.lots, self.room = audit.schedule.lots.copy(), plant.regular + plant.overtime - audit.load
        self.smallest = smallest_lot(plant.by_route)
        self.served: list[int] = []
        self.unmade: dict[Cause, Floats] = {}  # the units that no free lot can bring, by period
        # An earlier lot saves a setup, but its units must keep, and its parts must have been ordered.
        self.can_wait = np.isinf(plant.max_stock) & ~perishes(plant)
        self.parts_lead = np.zeros(len(plant.items), dtype=np.intp)
        for rows in reversed(plant.bill.levels):
            lines = np.isin(plant.bill.parent, rows)
            of_parts = (self.parts_lead + self.routes.shortest_lead)[plant.bill.part[lines]]
            np.maximum.at(self.parts_lead, plant.bill.parent[lines], of_parts)
        for rows in plant.bill.levels:
            self._serve(rows.tolist(), for_safety_stock=for_safety_stock)
        # A frozen lot that gave way comes back by itself, once its line has the hours.
        released = lots_of_plan(plant, plant.released) * ~plant.pinned[self.routes.item] if plant.released else 0.0
        self.beyond_fixed = np.maximum(self.lots - np.maximum(audit.schedule.lots, released), 0) * ~plant.is_free
        for i, units in enumerate(self.routes.summed_by_item(self.beyond_fixed)):
            if units.max() > NEGLIGIBLE:
                self.unmade[Cause("fixed lots", plant.items[i])] = units

    def _serve(self, items: list[int], *, for_safety_stock: bool) -> None:
        """Adds to the lots of some items, whose parents have been served."""
        plant, level = self.plant, stock_level(self.plant, self.lots)
        floor = level_for_full_service(plant) if for_safety_stock else np.where(plant.may_be_late, -np.inf, 0.0)
        required = running_maximum(np.maximum(floor, level_for_orders(plant)) - level)
        # Backlog that is never made up is made as it arises, and not all in the last period.
        wanted = np.maximum(required, np.minimum.accumulate(-level[:, ::-1], axis=1)[:, ::-1])
        for i in (i for i in items if required[i, -1] > NEGLIGIBLE):
            self.served.append(i)
            brought = 0.0
            for t in range(level.shape[1]):
                if (units := wanted[i, t] - brought) <= NEGLIGIBLE:
                    continue
                made, obstacle = self._make(i, t, units, plant.max_stock[i] - level[i, t:].max() - brought)
                brought += min(made, units) if may_waste(plant)[i] else made
                if (unmade := required[i, t] - brought) > NEGLIGIBLE:
                    self.unmade.setdefault(Cause(obstacle, plant.items[i]), np.zeros(level.shape[1]))[t] += unmade
                    brought += unmade

    def larger_schedule(self) -> Schedule:
        larger = Schedule(self.routes, self.lots, self.schedule.carried & ~self._interrupted())
        if len(self.routes.matrices):  # a further family needs a place in the order
            return Schedule.of_lots(self.plant, self.lots, self.schedule)
        return larger

    def causes_of(self, i: int, is_overloaded: Flags) -> set[Cause]:
        """Returns what the item's own further units ran into."""
        own = self.routes.of_item(i)
        needed = self.routes.uses[own].T @ (self.lots[own] > self.schedule.lots[own])
        lines = {Cause("hours", self.plant.resources[r]) for r in np.flatnonzero((needed & is_overloaded).any(axis=1))}
        return lines | {cause for cause in self.unmade if cause.name == self.plant.items[i]}

    def pins_of(self, i: int) -> tuple[Pin, ...]:
        """Returns the pins that would let an item's fixed lots grow."""
        plant, pins = self.plant, []
        for k in self.routes.of_item(i):
            for t in np.flatnonzero(self.beyond_fixed[k]).tolist():
                is_by_route = self.routes.has_choice[i] and not np.isnan(plant.fixed_by_route[k, t])
                lot = self.lots[k, t] if is_by_route else self.lots[self.routes.of_item(i), t].sum()
                pins.append((self.routes.names[k] if is_by_route else "", plant.periods[t], float(lot)))
        return tuple(dict.fromkeys(pins))

    def _interrupted(self) -> Flags:
        """Returns the carried setups that had passed through a period which now has another setup."""
        carried, uses = self.schedule.carried, self.routes.uses
        disturbed = uses @ (uses.T @ ((self.lots > 0) & ~carried))
        return np.pad(carried & disturbed, ((0, 0), (1, 0)))[:, :-1]

    def _make(self, i: int, due: int, units: float, stock_room: float) -> tuple[float, Obstacle]:
        """Returns the good units that it has added by a period, and what would stand in the way of more."""
        plant, routes = self.plant, self.routes
        in_time = [k for k in routes.of_item(i) if routes.lead[k] <= due]
        cells = [cell for k in in_time for cell in self._cells(k, due - routes.lead[k])]
        cells.sort(key=lambda cell: self._overload(cell[0], cell[1], units))
        # Failing a free lot, a fixed one grows, so that the hours and parts which that takes show too.
        fixed = sorted(in_time, key=lambda k: -self.lots[k, due - routes.lead[k]])
        cells = cells or [(k, due - int(routes.lead[k])) for k in fixed]
        obstacle: Obstacle = "largest lot" if in_time else "lead time"
        made = 0.0
        for k, t in cells:
            more = self._sized(k, t, units - made)
            if (more * routes.yields[k] + made) > max(stock_room, units) + NEGLIGIBLE and plant.shelf_life[i] > 0:
                obstacle = "most stock"
            elif more > ZERO and made < units - NEGLIGIBLE:
                self.room[:, t] -= self._hours(k, t, more)
                self.lots[k, t] += more
                made += more * routes.yields[k]
        return made, obstacle

    def _cells(self, k: int, latest: int) -> list[tuple[int, int]]:
        """Returns a route's last free lot up to a period, and its last free period, as far as their units can wait."""
        i = self.routes.item[k]
        free = [t for t in range(latest, -1 if self.can_wait[i] else latest - 1, -1) if self.plant.is_free[k, t]]
        with_lot = [t for t in free if self.lots[k, t] and t >= self.parts_lead[i]]
        return [(k, t) for t in dict.fromkeys(with_lot[:1] + free[:1])]

    def _sized(self, k: int, t: int, good_units: float) -> float:
        """Returns what a lot must grow by for so many more units, within its rules."""
        terms, lot = self.plant.by_route, max(self.lots[k, t] + good_units / self.routes.yields[k], self.smallest[k])
        if multiple := terms.lot_multiple[k]:
            lot = multiple * min(np.ceil(lot / multiple - ZERO), np.floor(terms.max_lot[k] / multiple + ZERO))
        return float(min(lot, terms.max_lot[k]) - self.lots[k, t])

    def _hours(self, k: int, t: int, more: float) -> Floats:
        needs_setup = not (self.lots[k, t] or self.schedule.carried[k, t])
        return self.routes.run_time[k] * more + self.routes.setup_time[k] * needs_setup

    def _overload(self, k: int, t: int, good_units: float) -> float:
        hours = self._hours(k, t, self._sized(k, t, good_units))
        return float(np.maximum(hours - np.maximum(self.room[:, t], 0), 0).sum())
