"""Why a lot is there, and why it differs from the released one.

Each reason is a fact of the two plans and the tables. Where none is found, none is given.
"""

from collections.abc import Sequence

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.actions import FURTHEST_MOVE, Movement
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import breaks_lot_rules, smallest_lot
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.schedule import Schedule, lots_of_plan
from planning_core.text import amount, period_name
from planning_core.tolerances import REPORTABLE


def explanations(plant: Plant, audit: Audit, i: int, since: Movement, typed_over: Sequence[int] = ()) -> list[str]:
    """Returns a text for each of an item's periods; an empty one where there is no lot, and was none."""
    item = _Item(plant, audit, i, since)
    return [
        " ".join(filter(None, (item.covers(t), "You typed it." if t in typed_over else item.change(t))))
        for t in range(len(plant.periods))
    ]


def _moves(steps: Floats) -> dict[int, dict[int, float]]:
    """Returns, by period, the units that have moved between it and others. Each unit moves once, the nearest first."""
    rises, falls, left = np.flatnonzero(steps > 0).tolist(), np.flatnonzero(steps < 0).tolist(), np.abs(steps)
    pairs = [(t, u) for t in rises for u in falls if abs(t - u) <= FURTHEST_MOVE]
    moves: dict[int, dict[int, float]] = {}
    for t, u in sorted(pairs, key=lambda pair: (abs(pair[0] - pair[1]), abs(steps[pair[0]] + steps[pair[1]]))):
        if (units := min(left[t], left[u])) > REPORTABLE:
            moves.setdefault(t, {})[u] = moves.setdefault(u, {})[t] = units
            left[[t, u]] -= units
    return moves


class _Item:
    def __init__(self, plant: Plant, audit: Audit, i: int, since: Movement) -> None:
        self.plant, self.audit, self.i, self.since = plant, audit, i, since
        self.lots, released, routes = audit.quantity[i], plant.released, plant.routes
        self.old = np.where(released.covers[i], released.quantity[i], self.lots) if released else self.lots
        self.own = routes.of_item(i)
        self.lead, self.good_share = int(routes.shortest_lead[i]), float(routes.usual(routes.yields)[i])
        self.arriving = routes.arrivals(audit.schedule.lots)[i]
        self.used = plant.bill.usage(audit.schedule.assembled)[i]
        self.need = plant.demand[i] + self.used
        self.moves = _moves(np.where(differs(self.lots, self.old), self.lots - self.old, 0))
        expired = audit.write_offs[i].cumsum() - plant.expired_stock[i]
        net_need = expired + (self.need - plant.receipts[i]).cumsum() - plant.on_hand[i]
        self.due = np.maximum.accumulate(net_need)  # what lots must have brought by each period
        self.due_with_safety = np.maximum.accumulate(net_need + plant.safety_stock[i])
        alone = plant.only(np.array([i]))
        self.terms = alone.by_route  # a row for each of its routes
        self.old_breaks_lot_rules = breaks_lot_rules(self.terms, np.tile(self.old, (len(self.own), 1)))
        old_lots = lots_of_plan(alone, alone.released) if alone.released else alone.on_routes(self.old[None])
        self.old_supply = alone.routes.arrivals(
            np.where(released.covers[i] if released else False, old_lots, audit.schedule.lots[self.own])
        )[0].cumsum()
        self.old_is_too_much = self.old_supply > max_cumulative_production(alone)[0] + REPORTABLE

    def covers(self, t: int) -> str:
        """Returns what the lot is used for, with the oldest stock going first."""
        routes, lots = self.plant.routes, self.audit.schedule.lots
        by_lead: dict[int, list[int]] = {}
        for k in (k for k in self.own if lots[k, t]):
            by_lead.setdefault(int(routes.lead[k]), []).append(k)
        return " ".join(self._covers(t, lead, same) for lead, same in sorted(by_lead.items()))

    def _covers(self, t: int, lead: int, same: list[int]) -> str:
        """Returns that for the lots of a period on the routes with the `same` lead time."""
        routes, lots, labels = self.plant.routes, self.audit.schedule.lots, self.plant.periods
        started, lot, arrival = lots[same, t].sum(), float(routes.yields[same] @ lots[same, t]), t + lead
        before = self.arriving[:arrival].sum()
        name = f"This lot of {amount(started)}"
        if routes.is_supplier[same].all():
            name = f"This order of {amount(started)} from {' and '.join(routes.names[k] for k in same)}"
        elif lot < started:
            name += f", which yields {amount(lot)},"
        taken = np.diff(np.clip(self.due_with_safety, before, before + lot), prepend=before)
        if not len(periods := np.flatnonzero(taken > REPORTABLE)):
            return f"{name} is not needed within the horizon."
        first, last = period_name(labels[periods[0]]), labels[periods[-1]]
        when = f"in {first}" if len(periods) == 1 else f"from {first} to {last}"
        uses = ["demand"] * bool(self.plant.own_demand[self.i, periods].any())
        uses += ["firm orders"] * bool(self.plant.firm_usage[self.i, periods].any())
        uses += ["its parents' lots"] * bool(self.used[periods].any())
        if periods[0] == 0 and before < self.due_with_safety[0] - self.need[0] and self.plant.safety_stock[self.i, 0]:
            uses.append("safety stock")
        remarks = [f"{amount(left)} is left at the end"] if (left := lot - taken.sum()) > REPORTABLE else []
        if arrival and (late := min(self.due[min(arrival, len(labels)) - 1] - before, lot)) > REPORTABLE:
            remarks.insert(0, f"{amount(late)} of it is late")
        return "; ".join([f"{name} covers {' and '.join(uses) or 'backlog'} {when}", *remarks]) + "."

    def change(self, t: int) -> str:
        plant, new, old = self.plant, self.lots[t], self.old[t]
        if plant.is_fixed[self.i, t] and not differs(self.lots, plant.fixed[self.i])[t]:
            was = f", where {amount(old)} was released" if differs(self.lots, self.old)[t] else ""
            if plant.pinned[self.i, t]:
                return f"It is pinned{was}."
            return (
                f"The frozen lots did not fit, so this gave way{was}."
                if was
                else "It is inside the frozen fence." * bool(new)
            )
        if not differs(self.lots, self.old)[t]:
            return ""
        what = (
            "It is new" if not old else f"The lot of {amount(old)} is cancelled" if not new else f"It was {amount(old)}"
        )
        reasons = "; ".join(filter(None, self._rule(t) or (self._grown(t) if new > old else self._shrunk(t))))
        return f"{what}: {reasons}." if reasons else f"{what}."

    def _grown(self, t: int) -> list[str]:
        until = next((k for k in range(t + 1, len(self.lots)) if self.lots[k]), len(self.lots))
        other = self._partner(t)
        if other is not None and (obstacle := self._no_room(other) or self._part_lacking(other)):
            return [f"it takes over from {self._period(other)}, as {obstacle}"]
        lacking = self.due_with_safety - self.old_supply
        within = lacking[t + self.lead : until + self.lead]
        if len(within) and within.max() > REPORTABLE:
            k = t + self.lead + int(np.argmax(within > REPORTABLE))
            return [
                f"the released lots would be {amount(lacking[k])} short in {self._period(k)}",
                self._news(t, k, 1),
                self._rounding(t),
            ]
        if other is None:
            return [self._aggregate(t), self._rounding(t)]
        saves = "a setup" if not self.lots[other] and self.old[t] else "stock" if other < t else ""
        return [f"it takes over from {self._period(other)}" + f", which saves {saves}" * bool(saves)]

    def _shrunk(self, t: int) -> list[str]:
        other, moved = self._partner(t), ""
        if other is not None:
            units = self.moves[t][other]
            what = "the quantity" if units >= self.old[t] - self.lots[t] - REPORTABLE else f"{amount(units)} of it"
            moved = f"{what} is made in {self._period(other)}"
        if obstacle := self._no_room(t, today_only=True) or self._part_lacking(t):
            return [obstacle, moved]
        until = next((k for k in range(t + 1, len(self.old)) if self.old[k]), len(self.old))
        last = min(until + self.lead, len(self.old)) - 1  # that the released lot was for
        if news := self._news(t, last, -1):
            return [news, moved]
        if other is None:
            spare = (self.old_supply - self.due_with_safety)[last]
            left = f"the released lots would leave {amount(spare)} in stock to spare" if spare > REPORTABLE else ""
            return [self._no_room(t) or self._aggregate(t) or left]
        saves = "a setup" if not self.lots[t] and self.old[other] else "stock" if other > t else ""
        if not saves:
            return [self._no_room(t), moved]
        return [f"{moved}, which saves {saves}"]

    def _partner(self, t: int) -> int | None:
        """Returns the period to or from which most of the lot's change has moved."""
        moved = self.moves.get(t, {})
        return max(moved, key=moved.__getitem__, default=None)

    def _no_room(self, t: int, *, today_only: bool = False) -> str:
        """Returns the line that has no time for the released lot.

        `today_only` asks for one that the released plan overloads.
        """
        plant, i = self.plant, self.i
        extra = plant.run_time[i] * (self.old[t] - self.lots[t]) + plant.setup_time[i] * (not self.lots[t])
        available = (plant.regular + plant.overtime)[:, t]
        full = (extra > 0) & (self.audit.load[:, t] + extra > available + REPORTABLE)
        if today_only and plant.released:
            full &= Schedule.of_plan(plant, plant.released).load[:, t] > available + REPORTABLE
        if not len(lines := np.flatnonzero(full)):
            return ""
        return f"{plant.resources[lines[0]]} is {'full' if available[lines[0]] else 'down'} in {self._period(t)}"

    def _part_lacking(self, t: int) -> str:
        bill, more = self.plant.bill, self.old[t] - self.lots[t]
        for line in bill.lines_of_parent[self.i]:
            part = bill.part[line]
            cannot_come = not self.plant.may_arrive[part, : t + 1].any()
            if cannot_come and self.audit.stock[part, t] < bill.quantity[line, t] * more - REPORTABLE:
                return f"no more of the part {self.plant.items[part]} can be had by {self._period(t)}"
        return ""

    def _rule(self, t: int) -> list[str]:
        """Returns the rule that the released lot breaks today."""
        plant, i, old = self.plant, self.i, self.old[t]
        if old > plant.max_lot[i]:
            return [f"a lot may be {amount(plant.max_lot[i])} at most"]
        if 0 < old < self.terms.min_lot.min():
            return [f"the minimum lot is {amount(self.terms.min_lot.min())}"]
        if self.old_breaks_lot_rules[:, t].all() and self.terms.lot_multiple.all():
            return [f"a lot must be a multiple of {amount(self.terms.lot_multiple.min())}"]
        if self.old_is_too_much[min(t + self.lead, len(self.old) - 1)] and old > self.lots[t] and not self.used.any():
            return ["it would leave more stock than the maximum or the shelf life allows"]
        return []

    def _rounding(self, t: int) -> str:
        terms, lots = self.terms, self.audit.schedule.lots[self.own, t]
        k = int(lots.argmax())
        if terms.min_lot[k] and abs(lots[k] - smallest_lot(terms)[k]) < REPORTABLE:
            return f"the minimum lot is {amount(terms.min_lot[k])}"
        return f"lots come in multiples of {amount(terms.lot_multiple[k])}" if terms.lot_multiple[k] > 1 else ""

    def _news(self, t: int, until: int, direction: int) -> str:
        """Returns what has moved since the release, up to a period, that calls for more (`direction` 1) or for less."""
        demand, stock, plant = self.since.demand_so_far[self.i, until], self.since.stock[self.i], self.plant
        found = []
        if direction * demand > REPORTABLE:
            moved = f"{amount(abs(demand))} {'higher' if demand > 0 else 'lower'}"
            found.append(f"demand up to {self._period(until)} is {moved} than at the release")
        if direction * stock < -REPORTABLE:
            found.append(f"opening stock is {amount(abs(stock))} {'higher' if stock > 0 else 'lower'} than expected")
        if plant.released and self.used.any():
            assembled = plant.routes.assembled(lots_of_plan(plant, plant.released))
            before = plant.bill.usage(np.where(plant.released.covers, assembled, self.audit.schedule.assembled))
            if direction * (more := (self.used - before[self.i])[: t + self.lead + 1].sum()) > REPORTABLE:
                found.append(f"its parents take {amount(abs(more))} {'more' if more > 0 else 'less'} by then")
        return " and ".join(found)

    def _aggregate(self, t: int) -> str:
        if not (bands := self.plant.bands):
            return ""
        output = self.audit.schedule.output.copy()
        output[self.i, t] = self.old[t] * self.good_share
        off, now = (np.abs(bands.off_aggregate(made)).sum() for made in (output, self.audit.schedule.output))
        return "the released lot would stray from the aggregate plan" if off > now + REPORTABLE else ""

    def _period(self, t: int) -> str:
        return period_name(self.plant.periods[t])
