"""The trade-off curve, and the choices that can be made from it without solving again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from planning_core.mps.goal import SERVICE, SERVICE_MARGIN, TRADED_SERVICE, tolerance_of
from planning_core.mps.result import Result
from planning_core.schedule.controllable import cost_for_epsilon
from planning_core.schedule.instability import MEASURES, ORDER_MEASURES, open_orders
from planning_core.text import amount, count, money, percent, units
from planning_core.tolerances import REPORTABLE, ROUNDOFF

Point = tuple[float, float]  # cost and instability
MOST_EXTRA_COST = 0.05


def undominated(points: Sequence[Point]) -> list[int]:
    """Returns the positions of the undominated points, cheapest first.

    Of those that differ by round-off, one is kept.
    """
    kept: list[int] = []
    for k in sorted(range(len(points)), key=points.__getitem__):
        cost, total = points[k]
        if kept and total >= points[kept[-1]][1] - 100 * tolerance_of(total):
            continue
        if kept and cost <= points[kept[-1]][0] + tolerance_of(cost):
            kept.pop()
        kept.append(k)
    return kept


def break_even_prices(points: Sequence[Point]) -> list[tuple[float, int]]:
    """Returns each price of change from which another point is best, starting at 0, with that point's position."""
    steps: list[tuple[float, int]] = []
    for k in undominated(points):
        while len(steps) > 1 and steps[-1][0] >= break_even(points[steps[-1][1]], points[k]):
            steps.pop()
        steps.append((break_even(points[steps[-1][1]], points[k]) if steps else 0.0, k))
    return steps


def break_even(cheaper: Point, steadier: Point) -> float:
    """Returns the price of change at which the two are equally good."""
    return (steadier[0] - cheaper[0]) / (cheaper[1] - steadier[1])


class Costed(Protocol):
    @property
    def cost(self) -> float: ...

    @property
    def total(self) -> float: ...


P = TypeVar("P", bound=Costed)


@dataclass(frozen=True)
class Tradeoff(Generic[P]):
    """Distinct, undominated plans of any level, cheapest first."""

    plans: tuple[P, ...]

    def __iter__(self) -> Iterator[P]:
        return iter(self.plans)

    def __len__(self) -> int:
        return len(self.plans)

    @property
    def base(self) -> float:
        """The cost that ε and every extra cost are shares of."""
        return self.plans[0].cost

    def at_price(self, price: float) -> P:
        """Returns the plan with the least cost + λ x instability."""
        return min(self.plans, key=lambda plan: plan.cost + price * plan.total)

    def within(self, epsilon: float) -> P:
        """Returns the steadiest plan whose extra cost is at most ε."""
        budget = self.plans[0].cost + max(epsilon, 0.0) * self.base
        return [plan for plan in self.plans if plan.cost <= budget + tolerance_of(budget)][-1]

    def knee(self, most_extra_cost: float = MOST_EXTRA_COST, least_gain: float = 0.0) -> P:
        """Returns the knee of the affordable part of the curve, moved on as far as `least_gain` requires.

        The knee is the best plan at `knee_price`.
        Where no affordable plan gains enough, stability is not worth paying for, and this is the cheapest plan.
        """
        cheapest, last = self.plans[0], self.within(most_extra_cost)
        affordable = self.plans[1 : self.plans.index(last) + 1]
        worthwhile = [plan for plan in affordable if self.gain(plan) >= least_gain - ROUNDOFF]
        if not worthwhile:
            return cheapest
        price = self.knee_price(most_extra_cost)
        return min(worthwhile, key=lambda plan: plan.cost + price * plan.total)

    def knee_price(self, most_extra_cost: float = MOST_EXTRA_COST) -> float:
        """Returns the slope of the line from the cheapest plan to where the curve uses up the extra cost allowed.

        That place is read off the curve's hull, which goes on level to 5% at least, so one more plan moves it little.
        It is 0 where no steadier plan is affordable.
        """
        cheapest, last = self.plans[0], self.within(most_extra_cost)
        if last is cheapest:
            return 0.0
        reach = max(self.plans[-1].cost, cheapest.cost + MOST_EXTRA_COST * self.base)
        budget = max(min(cheapest.cost + most_extra_cost * self.base, reach), last.cost)
        costs, totals = zip(*((plan.cost, plan.total) for _, plan in self.price_steps()), strict=True)
        return break_even((cheapest.cost, cheapest.total), (budget, float(np.interp(budget, costs, totals))))

    def extra_cost(self, plan: P) -> float:
        """Returns what the plan costs above the cheapest, as a share; 0 if the cheapest costs nothing."""
        return (plan.cost - self.plans[0].cost) / self.base if self.base else 0.0

    def gain(self, plan: P) -> float:
        """Returns the share of the cheapest plan's instability that this one avoids."""
        return 1 - plan.total / self.plans[0].total if self.plans[0].total else 0.0

    def price_steps(self) -> list[tuple[float, P]]:
        """Returns each price of change from which another plan is best, starting at 0."""
        points = [(plan.cost, plan.total) for plan in self.plans]
        return [(price, self.plans[k]) for price, k in break_even_prices(points)]

    def suggested(self, most_extra_cost: float = MOST_EXTRA_COST, least_gain: float = 0.0) -> P:
        return self.knee(most_extra_cost, least_gain)

    def surcharge(self, plan: P, currency: str, *, estimated: bool = False) -> str:
        """Returns what the plan costs above the cheapest, in words."""
        cheapest = self.plans[0]
        extra = ("an estimated " if estimated else "") + money(plan.cost - cheapest.cost, currency)
        return f"{extra} more ({share})" if (share := self.share_in_words(plan)) else f"{extra} more"

    def share_in_words(self, plan: P) -> str:
        return percent(self.extra_cost(plan)) if self.base else ""

    def bargain(self, plan: P, noun: str, currency: str, *, estimated: bool = False) -> str:
        price = self.surcharge(plan, currency, estimated=estimated)
        return f"For {price} you keep {percent(self.gain(plan))} of the {noun} off the shop floor."


class Curve(Tradeoff[Result]):
    """The master schedule's curve."""

    @cached_property
    def base(self) -> float:
        return cost_for_epsilon(self.plans[0].plant, self.plans[0].audit)

    def share_in_words(self, plan: Result) -> str:
        """Returns the extra cost as a share of what the plan can alter, whatever ε is a share of."""
        cheapest = self.plans[0]
        if (controllable := cheapest.controllable_cost) <= tolerance_of(cheapest.cost):
            return ""
        share = percent((plan.cost - cheapest.cost) / controllable)
        return share if controllable >= cheapest.cost - tolerance_of(cheapest.cost) else f"{share} of controllable cost"

    @classmethod
    def of(cls, plans: Sequence[Result]) -> "Curve":
        """Returns the curve of plans from different searches. Those that serve worse than they may are left out."""
        plant = plans[0].plant
        is_traded = plant.prices_shortage or any(plan.least_shortage is not None for plan in plans)
        if known := [plan.least_shortage for plan in plans if plan.least_shortage is not None]:
            plans = [plan for plan in plans if plan.least_shortage is not None or plan.shortage <= min(known)]
        for name in (name for name in SERVICE if not (is_traded and name in TRADED_SERVICE)):
            least = min(plan.audit.avoidable[name] for plan in plans) * (1 + 2 * SERVICE_MARGIN)
            plans = [plan for plan in plans if plan.audit.avoidable[name] <= least + 10 * tolerance_of(least)]
        plans = sorted(plans, key=lambda plan: plan.gap)
        return cls(tuple(plans[k] for k in undominated([(plan.cost, plan.total) for plan in plans])))

    def suggested(self, most_extra_cost: float = MOST_EXTRA_COST, least_gain: float = 0.0) -> Result:
        """Returns the knee; or this period's plan, if that is already released, still holds and is affordable."""
        plant, last = self.plans[0].plant, self.within(most_extra_cost)
        if plant.released and plant.released.issued == plant.periods[0] and last.total <= tolerance_of(0):
            return last
        return self.knee(most_extra_cost, least_gain)

    @property
    def cut_short(self) -> bool:
        """Whether the clock ended the search before it had done its work."""
        return any(plan.cut_short for plan in self.plans)

    def sentence(self, plan: Result) -> str:
        """Returns what the plan buys and what it costs, also in service."""
        return " ".join(filter(None, [self._bargain_of(plan), self.given_up(plan)]))

    def given_up(self, plan: Result) -> str:
        """Returns a sentence on what the plan lacks beyond the best service found; an empty text if nothing."""
        least = min(
            *(other.shortage for other in self.plans), np.inf if plan.least_shortage is None else plan.least_shortage
        )
        if plan.shortage - least > REPORTABLE:
            return f"It is {units(plan.shortage)} short, {amount(plan.shortage - least)} more than the least found."
        lack, of_cheapest = (float(each.audit.below_safety.sum()) for each in (plan, self.plans[0]))
        return (
            f"It lacks {percent(lack / of_cheapest - 1)} more safety stock."
            if lack > of_cheapest * (1 + 2 * SERVICE_MARGIN) > 0
            else ""
        )

    def _bargain_of(self, plan: Result) -> str:
        cheapest, noun = self.plans[0], MEASURES[plan.measure].noun
        if plan is cheapest:
            if len(self.plans) == 1:
                return "The cheapest plan is also the steadiest that was found."
            return f"This is the cheapest plan: it pays nothing to avoid {noun}."
        currency, estimated = plan.plant.currency, bool(plan.plant.cost_estimate)
        if plan.measure in ORDER_MEASURES:
            return f"For {self.surcharge(plan, currency, estimated=estimated)} you {self.relief(plan)}."
        return self.bargain(plan, noun, currency, estimated=estimated)

    def relief(self, plan: Result) -> str:
        """Returns what the plan does to all open orders, beside the cheapest, as words that follow "you"."""
        own, other, whole = plan.audit.orders, self.plans[0].audit.orders, open_orders(plan.plant)
        kept, kept_by_cheapest = (whole - orders["cancelled"] - orders["resized"] for orders in (own, other))
        said, beside = f"leave {kept:,} of {count(whole, 'open order')} alone", f"leaves {kept_by_cheapest:,}"
        before, after = (result.audit.totals["change"] for result in (self.plans[0], plan))
        if own["added"] != other["added"]:
            said, beside = f"{said} and add {own['added']:,}", f"{beside} and adds {other['added']:,}"
        elif after < before - tolerance_of(before):
            said += f" and change {percent(1 - after / before)} fewer units"
        elif after > before + tolerance_of(before):
            said += f", but change {amount(after - before)} more units"
        return f"{said}. The cheapest plan {beside}"

    def price_of_an_order(self, plan: Result) -> str:
        """Returns a sentence on what the plan pays for each order that it spares; an empty text if it spares none."""
        cheapest = self.plans[0]
        if (spared := sum(cheapest.audit.orders.values()) - sum(plan.audit.orders.values())) <= 0:
            return ""
        each = money((plan.cost - cheapest.cost) / spared, plan.plant.currency)
        return f"It touches {count(spared, 'order')} fewer than the cheapest plan, at {each} each."

    def to_dict(self) -> dict[str, Any]:
        """Returns what `steadyplan frontier --json` prints."""
        plans = [plan.plan_keys() for plan in self.plans]
        return {"plans": plans, "suggested": self.plans.index(self.suggested()), "cut_short": self.cut_short}
