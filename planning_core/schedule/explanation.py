"""Why a lot is there, and why it differs from the released one.

The reasons are read from the plan; they prove nothing.
"""

from collections.abc import Sequence

import numpy as np

from planning_core.plant import Plant
from planning_core.plant.arrays import shifted
from planning_core.schedule.actions import FURTHEST_MOVE, Movement
from planning_core.schedule.audit import Audit
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import breaks_lot_rules, smallest_lot
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.schedule import Schedule
from planning_core.text import amount, period_name
from planning_core.tolerances import REPORTABLE


def explanations(plant: Plant, audit: Audit, i: int, since: Movement, typed_over: Sequence[int] = ()) -> list[str]:
    """Returns a text for each of an item's periods; an empty one where there is no lot, and was none."""
    item = _Item(plant, audit, i, since)
    return [
        " ".join(filter(None, (item.covers(t), "You typed it." if t in typed_over else item.change(t))))
        for t in range(len(plant.periods))
    ]


class _Item:
    def __init__(self, plant: Plant, audit: Audit, i: int, since: Movement) -> None:
        self.plant, self.audit, self.i, self.since = plant, audit, i, since
        self.lots, released, factory = audit.quantity[i], plant.released, plant.factory
        self.old = np.where(released.covers[i], released.quantity[i], self.lots) if released else self.lots
        self.lead = int(factory.lead[i]) if factory else 0
        self.used = factory.bill.usage(audit.quantity)[i] if factory else np.zeros(len(self.lots))
        self.need = plant.demand[i] + self.used
        net_need = (self.need - plant.receipts[i]).cumsum() - plant.on_hand[i]
        self.due = np.maximum.accumulate(net_need)  # what lots must have brought by each period
        self.due_with_safety = np.maximum.accumulate(net_need + plant.safety_stock[i])
        alone = plant.only(np.array([i]))
        self.old_breaks_lot_rules = breaks_lot_rules(alone, self.old[None])[0]
        self.old_is_too_much = self.old.cumsum() > max_cumulative_production(alone)[0] + REPORTABLE

    def covers(self, t: int) -> str:
        """Returns what the lot is used for, with the oldest stock going first."""
        if not (lot := self.lots[t]):
            return ""
        before, labels = self.lots[:t].sum(), self.plant.periods
        taken = np.diff(np.clip(self.due_with_safety, before, before + lot), prepend=before)
        if not len(periods := np.flatnonzero(taken > REPORTABLE)):
            return f"This lot of {amount(lot)} is not needed within the horizon."
        first, last = period_name(labels[periods[0]]), labels[periods[-1]]
        when = f"in {first}" if len(periods) == 1 else f"from {first} to {last}"
        uses = ["demand"] * bool(self.plant.own_demand[self.i, periods].any())
        uses += ["firm orders"] * bool(self.plant.firm_usage[self.i, periods].any())
        uses += ["its parents' lots"] * bool(self.used[periods].any())
        if periods[0] == 0 and before < self.due_with_safety[0] - self.need[0] and self.plant.safety_stock[self.i, 0]:
            uses.append("safety stock")
        remarks = [f"{amount(left)} is left at the end"] if (left := lot - taken.sum()) > REPORTABLE else []
        arrival = t + self.lead
        if arrival and (late := min(self.due[min(arrival, len(labels)) - 1] - before, lot)) > REPORTABLE:
            remarks.insert(0, f"{amount(late)} of it is late")
        return "; ".join([f"This lot of {amount(lot)} covers {' and '.join(uses) or 'backlog'} {when}", *remarks]) + "."

    def change(self, t: int) -> str:
        plant, new, old = self.plant, self.lots[t], self.old[t]
        if plant.is_fixed[self.i, t] and not differs(self.lots, plant.fixed[self.i])[t]:
            was = f", where {amount(old)} was released" if differs(self.lots, self.old)[t] else ""
            return f"It is pinned{was}." if plant.pinned[self.i, t] else "It is inside the frozen fence." * bool(new)
        if not differs(self.lots, self.old)[t]:
            return ""
        what = (
            "It is new" if not old else f"The lot of {amount(old)} is cancelled" if not new else f"It was {amount(old)}"
        )
        reasons = self._rule(t) or (self._grown(t) if new > old else self._shrunk(t))
        return f"{what}: {'; '.join(filter(None, reasons))}."

    def _grown(self, t: int) -> list[str]:
        until = next((k for k in range(t + 1, len(self.lots)) if self.lots[k]), len(self.lots))
        other = self._partner(t)
        if other is not None and (obstacle := self._no_room(other) or self._part_lacking(other)):
            return [f"it takes over from {self._period(other)}, as {obstacle}"]
        lacking = self.due_with_safety - shifted(self.old[None].cumsum(axis=1), np.array([self.lead]))[0]
        within = lacking[t + self.lead : until + self.lead]
        if len(within) and within.max() > REPORTABLE:
            k = t + self.lead + int(np.argmax(within > REPORTABLE))
            return [
                f"the released lots would be {amount(lacking[k])} short in {self._period(k)}",
                self._news(t, 1),
                self._rounding(t),
            ]
        if other is None:
            return [self._aggregate(t) or "making more here is cheaper overall", self._rounding(t)]
        saves = "a setup" if not self.lots[other] and self.old[t] else "stock" if other < t else "time there"
        return [f"it takes over from {self._period(other)}, which saves {saves}"]

    def _shrunk(self, t: int) -> list[str]:
        other = self._partner(t)
        moved = "" if other is None else f"the quantity is made in {self._period(other)}"
        if obstacle := self._no_room(t, today_only=True) or self._part_lacking(t):
            return [obstacle, moved]
        if (news := self._news(t, -1)) or other is None:
            until = next((k for k in range(t + 1, len(self.old)) if self.old[k]), len(self.old))
            spare = self.old[: t + 1].sum() - self.due_with_safety[min(until + self.lead, len(self.old)) - 1]
            left = f"the released lots would leave {amount(spare)} in stock to spare" if spare > REPORTABLE else ""
            return (
                [news, moved]
                if news
                else [self._no_room(t) or self._aggregate(t) or left or "making less here is cheaper overall"]
            )
        saves = "a setup" if not self.lots[t] and self.old[other] else "stock" if other > t else ""
        if not saves:
            return [self._no_room(t), moved]
        return [f"{moved}, which saves {saves}"]

    def _partner(self, t: int) -> int | None:
        """Returns the nearest period in which the item's quantity has moved the other way."""
        steps = np.where(differs(self.lots, self.old), self.lots - self.old, 0)
        opposite = [k for k in np.flatnonzero(steps * steps[t] < 0).tolist() if abs(k - t) <= FURTHEST_MOVE]
        return min(opposite, key=lambda k: (abs(k - t), abs(steps[k] + steps[t])), default=None)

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
        if not (factory := self.plant.factory):
            return ""
        bill, more = factory.bill, self.old[t] - self.lots[t]
        for line in bill.lines_of_parent[self.i]:
            part = bill.part[line]
            cannot_come = t < factory.lead[part] or self.plant.is_fixed[part, : t - factory.lead[part] + 1].all()
            if cannot_come and self.audit.stock[part, t] < bill.quantity[line, t] * more - REPORTABLE:
                return f"no more of the part {self.plant.items[part]} can be had by {self._period(t)}"
        return ""

    def _rule(self, t: int) -> list[str]:
        """Returns the rule that the released lot breaks today."""
        plant, i, old = self.plant, self.i, self.old[t]
        if old > plant.max_lot[i]:
            return [f"a lot may be {amount(plant.max_lot[i])} at most"]
        if 0 < old < plant.min_lot[i]:
            return [f"the minimum lot is {amount(plant.min_lot[i])}"]
        if self.old_breaks_lot_rules[t]:
            return [f"a lot must be a multiple of {amount(plant.lot_multiple[i])}"]
        if self.old_is_too_much[t] and old > self.lots[t] and not self.used.any():
            return ["it would leave more stock than the maximum or the shelf life allows"]
        return []

    def _rounding(self, t: int) -> str:
        plant, i = self.plant, self.i
        if plant.min_lot[i] and abs(self.lots[t] - smallest_lot(plant)[i]) < REPORTABLE:
            return f"the minimum lot is {amount(plant.min_lot[i])}"
        return f"lots come in multiples of {amount(plant.lot_multiple[i])}" if plant.lot_multiple[i] > 1 else ""

    def _news(self, t: int, direction: int) -> str:
        """Returns what has moved since the release that calls for more, with a `direction` of 1, or for less."""
        demand, stock, plant = self.since.demand[self.i], self.since.stock[self.i], self.plant
        found = []
        if direction * demand > REPORTABLE:
            found.append(f"demand is {amount(abs(demand))} {'higher' if demand > 0 else 'lower'} than at the release")
        if direction * stock < -REPORTABLE:
            found.append(f"opening stock is {amount(abs(stock))} {'higher' if stock > 0 else 'lower'} than expected")
        if plant.factory and plant.released and self.used.any():
            before = plant.factory.bill.usage(
                np.where(plant.released.covers, plant.released.quantity, self.audit.quantity)
            )
            if direction * (more := (self.used - before[self.i])[: t + self.lead + 1].sum()) > REPORTABLE:
                found.append(f"its parents take {amount(abs(more))} {'more' if more > 0 else 'less'} by then")
        return " and ".join(found)

    def _aggregate(self, t: int) -> str:
        if not (bands := self.plant.bands):
            return ""
        quantity = self.audit.quantity.copy()
        quantity[self.i, t] = self.old[t]
        off, now = (np.abs(bands.off_aggregate(lots)).sum() for lots in (quantity, self.audit.quantity))
        return "the released lot would stray from the aggregate plan" if off > now + REPORTABLE else ""

    def _period(self, t: int) -> str:
        return period_name(self.plant.periods[t])
