"""The plans that have a name, and with it a colour that they keep in every chart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import streamlit as st

from planning_core.mps.choice import Choice
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.hand_edits import edited, unreadable
from planning_core.mps.options import Options
from planning_core.mps.released_plan import kept_as_released
from planning_core.mps.result import Result
from planning_core.reports.charts.style import CURVE_PLANS, EDITED, KEPT_PLANS, NEUTRAL, RELEASED, SELECTED
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.session import Context
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.releases import Release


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
    """The plan on the screen."""

    choice: Choice = field(default_factory=Choice)  # what the controls show
    others: Sequence[ListedPlan] = ()
    unedited: Result | None = None  # set if cells are typed over
    unreadable: Mapping[tuple[str, str], str] = field(default_factory=dict)


def current_choice(context: Context, options: Options) -> Choice | None:
    """Returns this session's choice; else None, for this period's released plan; else the usual choice."""
    if choice := st.session_state.get(choice_key(context, options)):
        return cast(Choice, choice)
    return None if context.release else usual_choice(context, options)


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


def choice_key(context: Context, options: Options) -> str:
    return context.key(f"choice_{options.measure}")


def named(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns the cheapest, suggested and steadiest plans, and then the saved ones and the released one."""
    results = {"Cheapest": curve.plans[0]}
    if len(curve) > 1:
        results |= {"Suggested": current_limits().suggest(curve), "Steadiest": curve.plans[-1]}
    entries = [
        ListedPlan(NamedPlan(name, result, CURVE_PLANS[name]), PlanWithInputs(result, context.inputs, options))
        for name, result in results.items()
    ]
    for stored in context.workspace.plans.kept(context.plant_id):
        candidate, colour = context.workspace.plans.load(stored.id), KEPT_PLANS[(stored.id - 1) % len(KEPT_PLANS)]
        plan = NamedPlan(stored.name, candidate.result, colour, stale=stored.inputs != context.inputs)
        entries.append(ListedPlan(plan, candidate, stored.id))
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
    candidate = PlanWithInputs(result, context.inputs, options)
    return ListedPlan(NamedPlan("Released", result, RELEASED), candidate, price=price, release=release)


def leave_released_plan(context: Context, options: Options) -> None:
    """Has this session show a plan of the curve, where it would show the released one."""
    st.session_state.setdefault(choice_key(context, options), usual_choice(context, options))


def selected(context: Context, curve: Curve, options: Options) -> Selection:
    """Returns the chosen plan, under the name that it already has if any."""
    entries, choice = named(context, curve, options), current_choice(context, options)
    if choice is None:
        released, result = entries[-1], entries[-1].plan.result
        shown = Choice("price", released.price) if released.price else Choice("point", result.total)
        return Selection(released.plan, released.candidate, None, released.price, released.release, shown, entries)
    result = choice.pick(curve, current_limits())
    same = [entry for entry in entries if _is_same(entry, result)]
    known = min(
        same, key=lambda e: (not e.release, e.plan.name in CURVE_PLANS, e.plan.name != "Suggested"), default=None
    )
    plan = replace(known.plan, result=result) if known else NamedPlan("Selected", result, SELECTED)
    candidate = PlanWithInputs(result, context.inputs, choice.applied_to(options))
    return Selection(
        plan, candidate, None, choice.price(curve, result), known.release if known else None, choice, entries
    )


def with_edits(context: Context, chosen: Selection) -> Selection:
    """Returns the chosen plan with the cells that this planner has typed over."""
    plant, edits = context.plant, context.unsaved.grids["schedule"]
    items = set(plant.items) if edits else set()
    for cell in [cell for cell in edits if cell[0] not in items or cell[1] not in plant.periods]:
        del edits[cell]  # the horizon has moved past it
    if not edits:
        return chosen
    wrong = unreadable(edits)
    result, _ = edited(chosen.plan.result, {cell: text for cell, text in edits.items() if cell not in wrong})
    plan, candidate = NamedPlan("Edited", result, EDITED), replace(chosen.candidate, result=result)
    return replace(chosen, plan=plan, candidate=candidate, release=None, unedited=chosen.plan.result, unreadable=wrong)


def on_screen(context: Context, curve: Curve, options: Options) -> Selection:
    """Returns the plan for pages that cannot edit it. Unsaved edits never stand in for the released plan there."""
    chosen = selected(context, curve, options)
    return chosen if chosen.release else with_edits(context, chosen)


def shortlist(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns everything that can be compared: the named plans, the one on the screen and the latest release."""
    chosen = on_screen(context, curve, options)
    entries = [*chosen.others, *([chosen] if chosen.plan.name in ("Selected", "Edited") else [])]
    if not context.release and (release := context.workspace.releases.latest(context.plant_id)):
        candidate, name = context.workspace.plans.load(release.plan), f"{release.name} (released for {release.period})"
        entries.append(ListedPlan(NamedPlan(name, candidate.result, NEUTRAL, stale=True), candidate))
    return entries


def _is_same(entry: ListedPlan, result: Result) -> bool:
    return not entry.plan.stale and np.array_equal(entry.plan.result.audit.schedule.lots, result.audit.schedule.lots)
