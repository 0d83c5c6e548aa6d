"""The plans that have a name, and with it a colour that they keep in every chart."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import streamlit as st

from planning_core.mps.choice import Choice
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.reports.charts.style import CURVE_PLANS, KEPT_PLANS, NEUTRAL, SELECTED
from planning_core.schedule.instability import MEASURES
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.session import Context
from planning_core.workspace.plans import PlanWithInputs


@dataclass(frozen=True, eq=False)
class ListedPlan:
    plan: NamedPlan
    candidate: PlanWithInputs
    kept_id: int | None = None
    price: float | None = None  # the λ that leads to it

    @property
    def with_price(self) -> PlanWithInputs:
        """The plan as it is released: with its λ, at which the next period opens."""
        options = replace(self.candidate.options, price=self.price, epsilon=None)
        return replace(self.candidate, options=options) if self.price else self.candidate


def current_choice(context: Context, options: Options) -> Choice:
    """Returns this session's choice; else the plant's own λ or ε; else the λ last released; else the suggestion."""
    state, period = st.session_state, context.plant.periods[0]
    if state.get(context.key("choices_for"), period) != period:  # a point of the last period's curve means nothing now
        for name in MEASURES:
            state.pop(context.key(f"choice_{name}"), None)
    state[context.key("choices_for")] = period
    if choice := state.get(choice_key(context, options)):
        return cast(Choice, choice)
    measure, price, epsilon = context.workspace.plants.load(context.head.inputs).default_choice
    if measure == options.measure and (price, epsilon) != (None, None):
        return Choice("price", price) if price is not None else Choice("epsilon", epsilon or 0.0)
    release = context.workspace.releases.latest(context.plant_id)
    if release and context.workspace.releases.has_moved_on(context.head, release):
        released = context.workspace.plans.load(release.plan).options
        if released.measure == options.measure and released.price:
            return Choice("price", released.price)
    return Choice()


def choice_key(context: Context, options: Options) -> str:
    return context.key(f"choice_{options.measure}")


def named(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns the cheapest, suggested and steadiest plans, and then the kept ones."""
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
    return entries


def selected(context: Context, curve: Curve, options: Options, entries: list[ListedPlan]) -> ListedPlan:
    """Returns the chosen plan, under the name that it already has if any."""
    choice = current_choice(context, options)
    result = choice.pick(curve, current_limits())
    same = [e.plan for e in entries if not e.plan.stale and np.array_equal(e.plan.result.quantity, result.quantity)]
    known = min(same, key=lambda plan: (plan.name in CURVE_PLANS, plan.name != "Suggested"), default=None)
    plan = NamedPlan(known.name, result, known.colour) if known else NamedPlan("Selected", result, SELECTED)
    return ListedPlan(
        plan, PlanWithInputs(result, context.inputs, choice.applied_to(options)), price=choice.price(curve, result)
    )


def shortlist(context: Context, curve: Curve, options: Options) -> list[ListedPlan]:
    """Returns everything that can be compared: the named plans, the selected one and the latest release."""
    entries = named(context, curve, options)
    chosen = selected(context, curve, options, entries)
    entries += [chosen] if chosen.plan.name == "Selected" else []
    if release := context.workspace.releases.latest(context.plant_id):
        candidate, name = context.workspace.plans.load(release.plan), f"{release.name} (released for {release.period})"
        entries.append(
            ListedPlan(NamedPlan(name, candidate.result, NEUTRAL, candidate.inputs != context.inputs), candidate)
        )
    return entries
