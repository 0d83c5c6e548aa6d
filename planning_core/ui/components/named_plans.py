"""The plan in hand, and the others that have a name and with it a colour that they keep in every chart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from planning_core.mps.choice import Choice
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.hand_edits import edited, unreadable
from planning_core.mps.options import Options
from planning_core.mps.released_plan import kept_as_released
from planning_core.mps.result import Result
from planning_core.reports.charts.style import CURVE_PLANS, EDITED, KEPT_PLANS, NEUTRAL, RELEASED, SELECTED
from planning_core.text import count
from planning_core.ui.components import fields
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.releases import Release

_ON_THE_CURVE = {"Cheapest": Choice("price", 0.0), "Suggested": Choice(), "Steadiest": Choice("point", 0.0)}
_SEARCH_REMARKS = {
    "queued": "Provisional",
    "running": "Provisional",
    "cancelled": "Search unfinished",
    "failed": "Search unfinished",
}


@dataclass(frozen=True, eq=False)
class ListedPlan:
    plan: NamedPlan
    candidate: PlanWithInputs
    kept_id: int | None = None
    price: float | None = None  # the λ that leads to it
    release: Release | None = None  # set if it is this period's released plan

    @property
    def with_price(self) -> PlanWithInputs:
        """The plan as it is released: with its λ, at which the next period opens."""
        options = replace(self.candidate.options, price=self.price, epsilon=None)
        return replace(self.candidate, options=options) if self.price else self.candidate


@dataclass(frozen=True, eq=False)
class Selection(ListedPlan):
    """The plan in hand."""

    choice: Choice = field(default_factory=Choice)  # what the controls show
    others: Sequence[ListedPlan] = ()
    unedited: Result | None = None  # set if cells are typed over
    edits: Mapping[tuple[str, str], str] = field(default_factory=dict)
    unreadable: Mapping[tuple[str, str], str] = field(default_factory=dict)
    base_name: str = ""  # of the plan under the edits
    remark: str = ""  # set while the curve is not the search's last word

    @property
    def label(self) -> str:
        return self.with_edits(self.base_name)

    def with_edits(self, name: str) -> str:
        return f"{name}, with {count(len(self.edits), 'edit')}" if self.edits else name


def usual_choice(context: Context, options: Options) -> Choice:
    """Returns the plant's own λ or ε; else the λ last released; else the suggestion."""
    measure, price, epsilon = context.workspace.plants.load(context.head.inputs).default_choice
    if measure == options.measure and (price, epsilon) != (None, None):
        return Choice("price", price) if price is not None else Choice("epsilon", epsilon or 0.0)
    if release := context.workspace.releases.latest(context.plant_id):
        released = context.workspace.plans.load(release.plan).options
        if released.measure == options.measure and released.price:
            return Choice("price", released.price)
    return Choice()


def named(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns the cheapest, suggested and steadiest plans, and then the saved ones and the released one."""
    results = {"Cheapest": curve.plans[0]}
    if len(curve) > 1:
        results |= {"Suggested": current_limits().suggest(curve), "Steadiest": curve.plans[-1]}
    entries = [
        ListedPlan(
            NamedPlan(name, result, CURVE_PLANS[name]), PlanWithInputs(result, context.inputs, options, curve.plans[0])
        )
        for name, result in results.items()
    ]
    for stored in context.workspace.plans.kept(context.plant_id):
        candidate, colour = context.workspace.plans.load(stored.id), KEPT_PLANS[(stored.id - 1) % len(KEPT_PLANS)]
        result = (
            candidate.result
            if candidate.result.measure == options.measure
            else replace(candidate.result, measure=options.measure)
        )
        plan = NamedPlan(stored.name, result, colour, stale=stored.inputs != context.inputs)
        entries.append(ListedPlan(plan, replace(candidate, cheapest=curve.plans[0]), stored.id))
    if release := context.release:
        released = _released(context, curve, options, release)
        entries = [
            *(e for e in entries if e.plan.name != "Suggested" or not _is_same(e, released.plan.result)),
            released,
        ]
    return entries


def _released(context: Context, curve: Curve, options: Options, release: Release) -> ListedPlan:
    """Returns the released plan; once the tables have changed, its lots on today's tables."""
    stored = context.workspace.plans.load(release.plan)
    result = replace(stored.result, measure=options.measure)
    if stored.inputs != context.inputs:
        result = kept_as_released(curve.plans[-1]) or curve.plans[-1]
    price = stored.options.price if stored.options.measure == options.measure else None
    candidate = PlanWithInputs(result, context.inputs, options, curve.plans[0])
    return ListedPlan(NamedPlan("Released", result, RELEASED), candidate, price=price, release=release)


def leave_released_plan(context: Context, options: Options) -> None:
    """Takes a plan of the curve in hand, where the released one would be."""
    context.desk.plan.choices.setdefault(options.measure, usual_choice(context, options))


def take(context: Context, entry: ListedPlan) -> None:
    plan = context.desk.plan
    if entry.kept_id:
        plan.open_saved(entry.kept_id)
    elif entry.release:
        plan.open_released()
    elif entry.plan.name in _ON_THE_CURVE:
        plan.choose(entry.candidate.options.measure, _ON_THE_CURVE[entry.plan.name])


def picker(context: Context, chosen: Selection) -> None:
    """Names the plan in hand, and offers the other named plans."""
    entries = {entry.plan.name: entry for entry in chosen.others}

    def choose(name: str) -> None:
        if name in entries:
            take(context, entries[name])

    labels = {name: chosen.with_edits(name) for name in (*entries, chosen.base_name)}
    labels |= {name: f"{name} (earlier tables)" for name, entry in entries.items() if entry.plan.stale}
    width = 215 if chosen.edits else 150
    fields.select("Plan in hand", labels, chosen.base_name, choose, label_visibility="collapsed", width=width)


def in_hand(context: Context, curve: Curve, options: Options) -> Selection:
    """Returns the plan that every page is about, with the cells that this planner has typed over."""
    chosen, plan = _unedited(context, curve, options), context.desk.plan
    plan.price = options.measure, chosen.choice.price(curve, chosen.plan.result)
    is_of_curve = not (chosen.release or chosen.kept_id)
    remark = _SEARCH_REMARKS.get(plan.shown[1].state, "") if plan.shown and is_of_curve else ""
    chosen = replace(chosen, base_name=chosen.plan.name, remark=remark)

    plant, edits = context.plant, context.unsaved.grids["schedule"]
    items = set(plant.items) if edits else set()
    for cell in [cell for cell in edits if cell[0] not in items or cell[1] not in plant.periods]:
        del edits[cell]  # the horizon has moved past it
    if not edits:
        return chosen
    wrong = unreadable(edits)
    result, _ = edited(chosen.plan.result, {cell: text for cell, text in edits.items() if cell not in wrong})
    return replace(
        chosen,
        plan=NamedPlan("Edited", result, EDITED),
        candidate=replace(chosen.candidate, result=result),
        kept_id=None,
        release=None,
        unedited=chosen.plan.result,
        edits=dict(edits),
        unreadable=wrong,
    )


def _unedited(context: Context, curve: Curve, options: Options) -> Selection:
    """Returns the chosen plan, under the name that it already has if any."""
    entries, hand = named(context, curve, options), context.desk.plan
    if hand.saved is not None:
        saved = next((entry for entry in entries if entry.kept_id == hand.saved), None)
        if saved and not saved.plan.stale:
            own = saved.candidate.options
            candidate = PlanWithInputs(saved.plan.result, context.inputs, options, curve.plans[0])
            price = own.price if own.measure == options.measure else None
            return _as_it_is(replace(saved, candidate=candidate, price=price), entries)
        hand.saved = None
        gone = (
            f"{saved.plan.name} was made from earlier tables, and only Compare can show it"
            if saved
            else "Your saved plan has been deleted"
        )
        tab().notice = tab().notice or f"{gone}. Another plan is in hand."
    choice = hand.choices.get(options.measure)
    if choice is None and context.release:
        return _as_it_is(entries[-1], entries)
    choice = choice or usual_choice(context, options)
    result = choice.pick(curve, current_limits())

    def rank(entry: ListedPlan) -> tuple[bool, ...]:
        name = entry.plan.name
        return not entry.release, _ON_THE_CURVE.get(name) != choice, name in CURVE_PLANS, name != "Suggested"

    known = min((entry for entry in entries if _is_same(entry, result)), key=rank, default=None)
    plan = replace(known.plan, result=result) if known else NamedPlan("Selected", result, SELECTED)
    candidate = PlanWithInputs(result, context.inputs, choice.applied_to(options), curve.plans[0])
    return Selection(
        plan, candidate, None, choice.price(curve, result), known.release if known else None, choice, entries
    )


def _as_it_is(entry: ListedPlan, entries: Sequence[ListedPlan]) -> Selection:
    shown = Choice("price", entry.price) if entry.price else Choice("point", entry.plan.result.total)
    return Selection(entry.plan, entry.candidate, entry.kept_id, entry.price, entry.release, shown, entries)


def shortlist(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns everything that can be compared: the named plans, the one in hand and the latest release."""
    chosen = in_hand(context, curve, options)
    entries = [*chosen.others, *([chosen] if chosen.plan.name in ("Selected", "Edited") else [])]
    if not context.release and (release := context.workspace.releases.latest(context.plant_id)):
        candidate, name = context.workspace.plans.load(release.plan), f"{release.name} (released for {release.period})"
        entries.append(ListedPlan(NamedPlan(name, candidate.result, NEUTRAL, stale=True), candidate))
    return entries


def _is_same(entry: ListedPlan, result: Result) -> bool:
    return not entry.plan.stale and np.array_equal(entry.plan.result.audit.schedule.lots, result.audit.schedule.lots)
