"""What the Review page shows and the review pack holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from planning_core.aggregate.by_item import WholeLoad
from planning_core.attention.concern import WASTES_MONEY
from planning_core.attention.matters import matters_of
from planning_core.fulfilment.deliveries import deliveries
from planning_core.fulfilment.money import Figure, money_of
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.key_figures import average_stock
from planning_core.mps.result import Result
from planning_core.mps.service import on_time, overload, why_not_alike
from planning_core.mps.single_plan import why_one_plan
from planning_core.parts.mrp import usual_explosion
from planning_core.parts.result import parts_notes
from planning_core.plant import Floats, Plant
from planning_core.plant.deviation import deviation
from planning_core.plant.months import month_of
from planning_core.plant.periods import parse_period
from planning_core.reports.attention_tables import in_a_sentence
from planning_core.reports.history import Decided, History
from planning_core.reports.money_tables import LABELS, figures_of, load_by_month, money_by_family, money_by_month
from planning_core.reports.plan_sentences import against, released_sentence
from planning_core.reports.sections import Section
from planning_core.schedule.actions import Movement
from planning_core.schedule.instability import MEASURES, ORDER_MEASURES, is_measurable, units_changed
from planning_core.schedule.line_load import LineLoad
from planning_core.schedule.schedule import Schedule
from planning_core.tables.handovers import volume_bands_of
from planning_core.text import amount, count, listing, money, percent, period_name, units

_NEARLY_FULL = 0.98


@dataclass(frozen=True)
class Weighed:
    name: str
    finding: str
    adopted: bool
    tables_changed: bool = False  # since the finding

    @property
    def outcome(self) -> str:
        if self.adopted:
            return "Adopted"
        return "Outdated: weighed on earlier tables" if self.tables_changed else "Weighed"


@dataclass(frozen=True)
class Line:
    label: str
    values: Sequence[float | None]  # None where service differs too much for a comparison
    is_share: bool = False
    instead: str = "not comparable"

    def texts(self) -> list[str]:
        return [
            self.instead if value is None else f"{value:.1%}" if self.is_share else amount(value)
            for value in self.values
        ]


@dataclass(frozen=True, eq=False)
class Review:
    name: str
    curve: Curve
    plans: Sequence[NamedPlan]
    chosen: NamedPlan
    other_risks: Sequence[str] = ()  # from answers that took a solver
    history: History | None = None
    release: Decided | None = None  # this period's
    tables_changed: bool = False  # since that release
    scenarios: Sequence[Weighed] = ()
    since: Movement | None = None  # of demand and stock, for the actions
    is_provisional: bool = False  # the curve's search has not finished
    suggested: NamedPlan | None = None  # where it is not the chosen plan

    @property
    def record(self) -> History:
        return self.history or History(self.plant)

    @property
    def plant(self) -> Plant:
        return self.chosen.result.plant

    @property
    def axis(self) -> str:
        """The measure's name, for people who have not met it."""
        measure = self.chosen.result.measure
        return "Units changed against the released plan" if measure == "change" else MEASURES[measure].label

    def in_view(self) -> list[Result]:
        """Returns the plans to draw. The costly end would flatten the part of the curve that the decision is about."""
        reach = max(1.5 * self.curve.extra_cost(self.chosen.result), 0.15)
        return [plan for k, plan in enumerate(self.curve) if k < 3 or self.curve.extra_cost(plan) <= reach]

    def marked(self) -> list[NamedPlan]:
        """Returns the named plans that belong in the chart: those in view whose service is alike."""
        most, cheapest = self.in_view()[-1].cost, self.curve.plans[0]
        return [
            plan for plan in self.plans
            if (plan.result.cost <= most or plan is self.chosen) and not why_not_alike(plan.result, cheapest)
        ]  # fmt: skip

    def recommendation(self) -> str:
        """Returns this period's decision, or else the advice to release the suggested plan."""
        if decided := self._decided():
            return decided
        advised = self.suggested or self.chosen
        text = "Provisional, as the search has not finished: " * self.is_provisional + self._advice(advised)
        text += self._given_up(advised.result)
        if self.chosen.result is not advised.result:
            text += (
                f" Against that, the plan in hand, “{self.chosen.name}”, {against(self.chosen.result, advised.result)}."
            )
        return text

    def _decided(self) -> str:
        last = self.record.decisions[-1] if self.record.decisions else None
        if last and not (last.figures or last.is_outdated):
            return f"It was decided{last.by_whom} to keep the released plan.{last.reason}"
        if (release := self.release) and self.chosen.name == "Released":
            figures = released_sentence(self.curve, self.chosen.result, tables_changed=self.tables_changed)
            what = f"“{release.name}” was released for {period_name(release.period)}{release.by_whom}."
            is_said = why_not_alike(self.chosen.result, self.curve.plans[0])
            return f"{what} {figures}{'' if is_said else self._given_up(self.chosen.result)}{release.reason}"
        return ""

    def _given_up(self, result: Result) -> str:
        given_up = self.curve.given_up(result) or f"It is {units(result.shortage)} short." * bool(result.shortage)
        return f" {given_up}" * bool(given_up)

    def _advice(self, advised: NamedPlan) -> str:
        result, cheapest, plant = advised.result, self.curve.plans[0], self.plant
        if result not in self.curve.plans:
            return f"Against the cheapest, the plan “{advised.name}” {against(result, cheapest)}."
        costs = "It costs an estimated" if plant.cost_estimate else "It costs"
        cost = f"{costs} {money(result.cost, plant.currency)} from {plant.periods[0]} to {plant.periods[-1]}"
        if not result.cost and len(self.curve) == 1:
            return "Release this plan. The plant has no costs yet, so there is none to weigh against it."
        if not is_measurable(plant, result.measure):
            return f"Release the cheapest plan. {cost}, and there is no earlier plan that it could upset."
        if reason := why_one_plan(self.curve):
            return f"Release the cheapest plan. {cost}. {reason}"
        if result.total >= cheapest.total:
            return f"Release the cheapest plan. {cost}; steadier plans were not worth their price."
        share = self.curve.share_in_words(result)
        extra = money(result.cost - cheapest.cost, plant.currency) + f" ({share})" * bool(share)
        advice = f"Release the plan “{advised.name}”. {costs} {extra} more than the cheapest"
        if result.measure in ORDER_MEASURES:
            return f"{advice}, and you {self.curve.relief(result)}."
        return (
            f"{advice}, and spares the shop {percent(self.curve.gain(result))} of the {MEASURES[result.measure].noun}."
        )

    def scorecard(self) -> list[Line]:
        results, currency = [plan.result for plan in self.plans], self.plant.currency
        remarks = ", ".join(filter(None, (currency, "estimated" if self.plant.cost_estimate else "")))
        unit = f" ({remarks})" if remarks else ""
        cheapest = self.curve.plans[0]

        def if_it_can_run(label: str, figure: Callable[[Result], float], *, is_share: bool = False) -> Line:
            return Line(label, [None if overload(r) else figure(r) for r in results], is_share, "cannot be run")

        lines = [
            *[if_it_can_run("Shortage (units)", lambda r: r.shortage)] * any(r.shortage for r in results),
            Line(f"Total cost{unit}", [result.cost for result in results]),
            *[Line(f"Controllable cost{unit}", [r.controllable_cost for r in results])]
            * bool(cheapest.audit.costs["production"]),
            Line(
                f"Above the cheapest{unit}",
                [None if why_not_alike(r, cheapest) else r.cost - cheapest.cost for r in results],
            ),
        ]
        if not any(result.cost for result in results):
            del lines[-2:]
        if self.plant.released:
            lines += [
                Line("Units changed", [float(units_changed(r.plant, r.audit.schedule).sum()) for r in results]),
                Line("Orders touched", [sum(result.audit.orders.values()) for result in results]),
            ]
        if self.plant.order_book:
            lines.append(if_it_can_run("Order lines late", lambda r: int(deliveries(r.plant, r.audit).is_late.sum())))
        if (money_of_cheapest := money_of(cheapest.plant, cheapest.audit)).is_priced:
            lines += [
                if_it_can_run(f"{LABELS[figure]}{unit}", partial(_total, figure))
                for figure in figures_of(money_of_cheapest)
                if figure != "stock"
            ]
        stock = [average_stock(result) for result in results]
        return [
            *lines,
            if_it_can_run("Demand met on time", on_time, is_share=True),
            if_it_can_run("Overtime (hours)", lambda r: float(r.audit.overtime.sum())),
            Line(stock[0].label + f" ({stock[0].unit})" * bool(stock[0].unit), [figure.value for figure in stock]),
        ]

    def risks(self) -> list[str]:
        result, plant = self.chosen.result, self.plant
        found = [
            *(in_a_sentence(matter, plant.currency) for matter in matters_of(result) if matter.gravity != WASTES_MONEY),
            plant.cost_estimate,
            off_aggregate_warning(result),
            *_other_levels(result),
            *self.other_risks,
        ]
        load, regular, _ = result.line_load
        full = (load >= _NEARLY_FULL * regular) & (load > 0)
        if tight := [
            f"{plant.resources[r]} ({listing([period_name(plant.periods[t]) for t in np.flatnonzero(full[r])], 3)})"
            for r in np.argsort(-full.sum(axis=1), kind="stable")
            if full[r].any()
        ]:
            found.append(f"No regular time is left for surprises on {listing(tight, 3)}.")
        exposure = _first_deviation(plant) - result.audit.stock[:, 0]
        if exposed := [item_label(plant, i) for i in np.argsort(-exposure, kind="stable") if exposure[i] > 0]:
            found.append(
                f"A usual forecast error in {period_name(plant.periods[0])} would leave these short: "
                f"{listing(exposed, 4)}."
            )
        return list(filter(None, found))

    def money_tables(self) -> list[Section]:
        result, plant, earlier = self.chosen.result, self.plant, self.record.last_month
        own = money_of(plant, result.audit)
        return [
            money_by_month({self.chosen.name: own}, earlier, plant.currency),
            money_by_family(own, earlier, plant.currency),
            load_by_month(own.months, whole_load(result), plant.time_unit),
        ]

    def scenarios_table(self) -> Section:
        rows = [[s.name, s.outcome, s.finding] for s in self.scenarios]
        return Section("Scenarios", ["Scenario", "State", "Finding"], rows, 3)


def _total(figure: Figure, result: Result) -> float:
    return float(money_of(result.plant, result.audit).of(figure).sum())


def whole_load(result: Result) -> dict[str, WholeLoad]:
    """Returns each resource's hours by month. Where MRP plans the parts, their lots are its usual ones."""
    plant = result.plant
    hours = dict(zip(plant.resources, np.stack(result.line_load, axis=1), strict=True))
    if found := usual_explosion(result, repair=False):
        bill, explosion = found
        of_parts = Schedule.of(
            bill.plant, explosion.audit.orders * ~np.isin(bill.plant.items, plant.items)[:, None]
        ).load
        of_products = dict(zip(plant.resources, result.audit.load, strict=True))
        load = of_parts + np.array([of_products.get(name, 0 * plant.period_weight) for name in bill.plant.resources])
        hours = dict(zip(bill.plant.resources, np.stack(LineLoad.of(bill.plant, load), axis=1), strict=True))
    labels = np.array([str(month_of(parse_period(period))) for period in plant.periods])
    in_month = labels[:, None] == np.array(list(dict.fromkeys(labels)))
    return {name: WholeLoad(*(own @ in_month)) for name, own in hours.items()}


def item_label(plant: Plant, i: int) -> str:
    return f"{plant.items[i]} {plant.descriptions[i]}".strip()


@lru_cache(maxsize=8)  # a whole team may open the same plan's review at once
def _other_levels(result: Result) -> tuple[str, ...]:
    plant, found = result.plant, []
    if (
        plant.tables["volumes"]
        and not plant.bands
        and (off := volume_bands_of(plant).off_aggregate(result.audit.schedule.output)).any()
    ):
        months = count(int(off.any(axis=0).sum()), "month")
        found.append(f"The schedule is not held to the aggregate plan, and is off it in {months}.")
    if by_mrp := usual_explosion(result, repair=True):
        found += [note if note.startswith("Part") else f"Parts: {note}" for note in parts_notes(*by_mrp)]
    return tuple(found)


@lru_cache(maxsize=8)
def _first_deviation(plant: Plant) -> Floats:
    return deviation(plant)[0][:, 0]
