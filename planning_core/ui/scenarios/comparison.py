"""The chosen scenarios beside today's plan."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import streamlit as st

from planning_core.fulfilment.causes import explain_shortage
from planning_core.jobs.tasks import PromiseTask
from planning_core.mps.choice import Choice
from planning_core.mps.comparison import difference
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.mps.service import why_not_alike
from planning_core.plant import Plant
from planning_core.plant.plant import aligned_to
from planning_core.reports import scenario_report
from planning_core.reports.charts.comparison import heat_map
from planning_core.reports.html_tables import text_table
from planning_core.reports.review import item_label
from planning_core.scenarios.changes import Change, RushOrder
from planning_core.scenarios.outcome import Outcome
from planning_core.scenarios.promise import Promise
from planning_core.schedule.actions import actions
from planning_core.text import count, period_name
from planning_core.ui.components import curve_search, dialogs, fields, job_status, named_plans
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import announce, headline, literal, problems_shown, reported
from planning_core.ui.navigation import START
from planning_core.ui.scenarios import editor
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.workspace.jobs import Job
from planning_core.workspace.scenarios import Scenario

_MOST_ITEMS, _MOST_ACTIONS = 15, 200


def show(context: Context) -> None:
    with context.toolbar:
        editor.button(context, "New scenario", None, type="primary", icon=":material/add:")
    chosen = _pick(context)
    if not chosen:
        return
    options, jobs = curve_search.current_options(context), list[Job]()
    today = _today(context, options, jobs)
    outcomes = []
    for scenario in chosen:
        with st.container(border=True, gap="xsmall"):
            title = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
            title.markdown(f"**{literal(scenario.name)}**", width="stretch")
            finding = ""
            with problems_shown():
                inputs, remarks = context.workspace.scenarios.applied(context.head.inputs, scenario.changes)
                # Its search starts from today's plans, so it waits for them.
                if today and not jobs[0].active and (curve := _curve(context, inputs, options, jobs)):
                    outcome = Outcome.at_price(
                        scenario.name, scenario.changes, curve, _price(context, today), today.plan
                    )
                    outcomes.append(outcome)
                    finding = outcome.finding(today.plan)
                    _finding(context, scenario, outcome, finding, is_final=jobs[0].state == jobs[-1].state == "done")
                for remark in remarks:
                    st.caption(literal(remark))
                if today and jobs[0].state == "done":
                    _promise(context, scenario, today, options)
            with title:
                _buttons(context, scenario, finding, today)
    curve_search.status(context, jobs, waiting=not outcomes, quiet=True, doing="Planning the scenarios")
    if today and outcomes:
        _compare(today, outcomes)


def _pick(context: Context) -> list[Scenario]:
    stored = {s.id: s for s in context.workspace.scenarios.all(context.plant_id) if not s.adopted}
    if not stored:
        st.info(
            "A scenario is a few changes on top of the plant: a line down, a rush order, an extra shift, "
            "a late receipt "
            "or any cell. It shows what you would do and what that costs, and leaves the plant as it is."
        )
        return []
    picked = fields.select_several(
        "Scenarios to compare",
        {k: scenario.name for k, scenario in stored.items()},
        [k for k in context.desk.scenarios if k in stored] or list(stored)[-1:],
        partial(setattr, context.desk, "scenarios"),
        max_selections=editor.MOST_COMPARED,
    )
    return [stored[k] for k in picked]


def _curve(context: Context, inputs: str, options: Options, jobs: list[Job]) -> Curve | None:
    """Returns the curve, once there is one. The job that finds it is added to `jobs`."""
    jobs.append(job := context.workspace.jobs.request("curve", inputs, options))
    if job.state == "queued":
        context.supervisor.wake()
    return context.workspace.jobs.curve(inputs, options.measure)


def _today(context: Context, options: Options, jobs: list[Job]) -> Outcome | None:
    """Returns the plan that the scenarios are set against: the one in hand, or after a release that plan."""
    if context.release:  # a scenario asks what becomes of that plan, so it is laid over the latest tables
        if (curve := _curve(context, context.head.inputs, options, jobs)) is None:
            return None
        today = Outcome("Today", (), curve, _choice(context, options).pick(curve, curve_search.current_limits()))
        if today.kept and not why_not_alike(today.kept, today.plan):
            today = replace(today, plan=today.kept)
            st.caption("Today is the released plan.")
        else:
            st.caption("Today is a new plan, since the released one no longer serves as well on today's tables.")
        return today
    curve, job = curve_search.curve_for(context, options)
    jobs.append(job)
    if curve is None:
        return None
    chosen = named_plans.in_hand(context, curve, options)
    with context.toolbar:
        named_plans.picker(context, chosen)
    if chosen.plan.result in curve.plans:
        return Outcome("Today", (), curve, chosen.plan.result)
    # Against a plan made by hand, a breakdown could seem to save money.
    st.caption(literal(f"“{chosen.label}” is not on the curve, so today's plan here is the curve's at the same λ."))
    return Outcome("Today", (), curve, _choice(context, options).pick(curve, curve_search.current_limits()))


def _choice(context: Context, options: Options) -> Choice:
    """Returns how today's plan is picked."""
    return context.desk.plan.choice_for_other_tables(options.measure) or named_plans.usual_choice(context, options)


def _price(context: Context, today: Outcome) -> float:
    """Returns the λ at which today's plan and each scenario's are compared."""
    choice = _choice(context, curve_search.current_options(context))
    return choice.price(
        today.curve,
        today.plan if today.plan in today.curve.plans else choice.pick(today.curve, curve_search.current_limits()),
    )


def _finding(context: Context, scenario: Scenario, outcome: Outcome, finding: str, *, is_final: bool) -> None:
    headline(finding, "" if is_final else "Provisional")
    if shortage := explain_shortage(outcome.plan.plant, outcome.plan.audit):
        st.caption(literal(shortage))
    if to_do := actions(outcome.plan.plant, outcome.plan.audit.schedule):
        _changed_orders(
            f"What to do: {count(len(to_do), 'action')}", outcome.plan.plant, [(a.item, str(a)) for a in to_do]
        )
    if is_final:
        context.workspace.scenarios.record_finding(context.head, scenario, finding)


def _promise(context: Context, scenario: Scenario, today: Outcome, options: Options) -> None:
    """Shows when the scenario's last rush order can be promised, given its other changes."""
    orders = [
        k
        for k, change in enumerate(scenario.changes)
        if isinstance(change, RushOrder) and change.period in context.plant.periods
    ]
    if not orders:
        return
    others = list(scenario.changes)
    order = cast(RushOrder, others.pop(orders[-1]))
    inputs = context.workspace.scenarios.applied(context.head.inputs, others)[0] if others else context.head.inputs
    price = _price(context, today) or None
    task = PromiseTask(order, replace(options, price=price, time_limit=options.time_limit / 3))
    job = context.workspace.jobs.request_task(task.kind, inputs, task)
    context.supervisor.wake()
    if promise := job_status.result(context, job, Promise, "Finding the earliest period"):
        plant = today.plan.plant
        st.markdown(f":material/event_available: **{literal(promise.sentence(order, plant.currency))}**")
        if promise.disturbed:
            _changed_orders("The orders that this promise changes", plant, promise.disturbed)
        if promise.period not in (None, order.period):
            label = literal(f"Adopt, with the order in {period_name(promise.period)}")
            later = RushOrder(order.item, str(promise.period), order.quantity)
            adopt = reported(
                _adopt, context, scenario, (*others, later), promise.sentence(order, plant.currency), today
            )
            st.button(label, key=f"adopt_later_{scenario.id}", on_click=adopt, disabled=not context.may_edit)


def _changed_orders(title: str, plant: Plant, changes: Sequence[tuple[str, str]]) -> None:
    labels = {item: item_label(plant, i) for i, item in enumerate(plant.items)}
    rows = [("Item", "What changes"), *((labels.get(item, item), what) for item, what in changes[:_MOST_ACTIONS])]
    if len(changes) > _MOST_ACTIONS:
        rows.append(("", f"and {len(changes) - _MOST_ACTIONS:,} more"))
    st.expander(title).html(text_table("Changed orders", rows, names=2))


def _adopt(
    context: Context, scenario: Scenario, changes: Sequence[Change], finding: str, today: Outcome | None
) -> None:
    """Adopts the scenario as it was shown, and takes the plan that was shown for it in hand."""
    choice = (
        Choice("price", _price(context, today)) if today else _choice(context, curve_search.current_options(context))
    )
    context.workspace.scenarios.adopt(context.head, scenario, changes, finding)
    context.desk.plan.choose(context.measure, choice)
    announce("The scenario is now part of the plant. Release a plan for it.")
    tab().next_page = START


def _buttons(context: Context, scenario: Scenario, finding: str, today: Outcome | None) -> None:
    def delete() -> None:
        st.markdown(f"**{literal(scenario.name)}** will be deleted. The plant stays as it is.")
        if st.button("Delete scenario", type="primary"):
            context.workspace.scenarios.delete(context.head, scenario)
            dialogs.done()

    help = "Write these changes into the plant's tables. History on Plant data can take that back."
    adopt = reported(_adopt, context, scenario, scenario.changes, finding, today)
    st.button("Adopt", key=f"adopt_{scenario.id}", on_click=adopt, help=help, disabled=not context.may_edit)
    editor.button(context, "Edit", scenario, key=f"edit_{scenario.id}")
    dialogs.button("Delete", "Delete this scenario", delete, key=f"delete_{scenario.id}", type="tertiary")


def _compare(today: Outcome, outcomes: Sequence[Outcome]) -> None:
    plant, reference = today.plan.plant, today.plan.quantity
    chart, table = st.columns([1, 1.15], gap="medium") if len(outcomes) == 1 else (st.container(), st.container())
    table.html(scenario_report.side_by_side(today, outcomes))
    if all(len(outcome.curve) == 1 for outcome in (today, *outcomes)):
        chart.caption("There are no curves to draw: each has a single plan.")
    else:
        chart.plotly_chart(
            scenario_report.curves(today, outcomes),
            config=CHART,
            alt="The curves; the large points are the plans compared",
        )
    schedules = {o.name: aligned_to(plant, o.plan.plant, o.plan.quantity) for o in outcomes}
    sizes = np.sum([np.abs(difference(schedule, reference)).sum(axis=1) for schedule in schedules.values()], axis=0)
    if len(rows := np.argsort(-sizes, kind="stable")[: min(_MOST_ITEMS, int((sizes > 0).sum()))]):
        st.markdown(f"**The {count(len(rows), 'item')} whose lots differ most from today's plan**")
        st.altair_chart(
            heat_map(plant, schedules, reference, rows), width="content", alt="Differences by item and period"
        )
