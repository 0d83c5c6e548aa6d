"""The plan on the screen in a sentence, and what a planner must know about it."""

import streamlit as st

from planning_core.jobs.tasks import ReplayTask, TuningTask
from planning_core.mps.curve import Curve
from planning_core.replay.policy import Policy
from planning_core.replay.result import PolicyFigures, ReplayResult, TuningResult
from planning_core.reports.plan_sentences import against, edited_sentence, released_sentence
from planning_core.reports.replay_text import over_time_sentence
from planning_core.schedule.instability import is_measurable
from planning_core.ui.components import job_status, messages
from planning_core.ui.components.messages import literal
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context


def sentence(context: Context, curve: Curve, chosen: Selection) -> str:
    result = chosen.plan.result
    if chosen.unreadable:
        (item, period), cause = next(iter(chosen.unreadable.items()))
        return f"{item} in {period}: {cause}."
    if chosen.unedited:
        return edited_sentence(result, chosen.unedited, len(chosen.edits))
    if chosen.release:
        return released_sentence(curve, result, tables_changed=chosen.release.planned_from != context.inputs)
    if result not in curve.plans:
        return f"Against the cheapest, this plan {against(result, curve.plans[0])}."
    if len(curve) == 1 and chosen.remark:
        return "This is the only plan so far."
    return curve.sentence(result) if is_measurable(result.plant, result.measure) else "This is the cheapest plan."


def headline(context: Context, curve: Curve, chosen: Selection) -> None:
    messages.headline(sentence(context, curve, chosen), chosen.remark)


def over_time(context: Context, curve: Curve, chosen: Selection) -> None:
    result, jobs = chosen.plan.result, context.workspace.jobs
    if result not in curve.plans or (result is curve.plans[0] and chosen.choice.kind != "price"):
        return
    replayed: list[PolicyFigures] = []
    if (job := job_status.latest(context, TuningTask.kind)) and (tuned := jobs.result(job, TuningResult)):
        replayed += [*tuned.confirmation, *tuned.search]
    if (job := job_status.latest(context, ReplayTask.kind)) and (replay := jobs.result(job, ReplayResult)):
        replayed += replay.policies
    price, epsilon = (chosen.choice.value if chosen.choice.kind == kind else None for kind in ("price", "epsilon"))
    choice = Policy(result.measure, price, epsilon, frozen=result.plant.frozen_periods)
    of_total = result.cost / curve.plans[0].cost - 1 if curve.plans[0].cost else 0.0  # as a replay counts it
    st.caption(literal(over_time_sentence(replayed, choice, of_total)))
