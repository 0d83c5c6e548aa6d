"""Two to four plans beside each other and the released one."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import streamlit as st

from planning_core.fulfilment.money import money_of
from planning_core.mps.comparison import NamedPlan, difference, distances, released_schedule
from planning_core.mps.key_figures import key_figures
from planning_core.mps.result import Result
from planning_core.mps.service import why_not_alike
from planning_core.plant import Floats
from planning_core.plant.plant import aligned_to
from planning_core.reports.charts import comparison as charts
from planning_core.reports.charts.plan import cost_by_kind
from planning_core.reports.comparison_tables import coloured_name, distance_table, figures_table
from planning_core.reports.money_tables import money_by_family, money_by_month
from planning_core.schedule.instability import is_measurable
from planning_core.ui.address import MOST_COMPARED
from planning_core.ui.components import dialogs, fields, named_plans, plan_buttons
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.filters import item_filter, one_page
from planning_core.ui.components.messages import literal
from planning_core.ui.components.metrics import metric
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.components.record import history_of
from planning_core.ui.components.sections import show_sections
from planning_core.ui.navigation import START, script
from planning_core.ui.parts import part_orders_changed
from planning_core.ui.session import Context


def pick(context: Context, entries: Sequence[ListedPlan]) -> list[ListedPlan]:
    """Returns the plans that the planner chose; until then the cheapest, the suggested and their newest own."""
    by_name = {entry.plan.name: entry for entry in entries}
    theirs = [
        name
        for name, entry in by_name.items()
        if (entry.kept_id or name in ("Selected", "Edited")) and not entry.plan.stale
    ]
    wished = ("Released", "Cheapest", "Suggested", *(theirs[-2:] or ["Steadiest"]))
    default = [name for name in wished if name in by_name][:MOST_COMPARED]

    def choose(names: list[str]) -> None:
        context.desk.compared = names
        context.unsaved.remember("compared", context.desk.occasion, names)

    names = fields.select_several(
        "Plans to compare",
        {name: name for name in by_name},
        default if context.desk.compared is None else context.desk.compared,
        choose,
        max_selections=MOST_COMPARED,
        placeholder="Choose two to four plans",
    )
    if len(names) < 2:
        st.info("Choose two to four plans. To add your own, pick one on Master schedule and press Save as.")
    return [by_name[name] for name in names]


def cards(context: Context, entries: Sequence[ListedPlan], reference: Result) -> None:
    for k, (column, entry) in enumerate(zip(st.columns(max(len(entries), 2)), entries, strict=False)):
        plan = entry.plan
        figures = key_figures(plan.result)
        with column.container(border=True, gap="xsmall", height="stretch"):
            st.html(f"<b>{coloured_name(plan)}</b>")
            for place, name in zip(st.columns(2), ("cost", "change" if "change" in figures else "smooth"), strict=True):
                if name in figures and (name != "cost" or plan.result.cost):
                    with place:
                        metric(name, figures[name])
            if (changed := part_orders_changed(plan.result)) is not None:
                why = "The nervousness that suppliers feel. A lot rule can magnify it; choose one on Parts."
                st.caption(f"Changes {changed}", help=why)
            if not plan.stale and (reason := why_not_alike(plan.result, reference)):
                st.caption(f":orange[Cost not comparable:] it {literal(reason)}.")
            if plan.stale:
                st.caption(":orange[Stale:] made from earlier tables, and its figures refer to those.")
            with st.container(horizontal=True, gap="xsmall"):
                plan_buttons.release_button(context, entry, key=f"release_{plan.name}")
                plan_buttons.export_entry(context, entry, f"card_{k}")
                if not plan.stale and st.button("Open", key=f"open_{plan.name}", type="tertiary"):
                    named_plans.take(context, entry)
                    st.switch_page(script(START))
                if entry.kept_id:
                    body = partial(_discard, context, plan.name, entry.kept_id)
                    dialogs.button(
                        "",
                        "Delete this plan",
                        body,
                        key=f"discard_{entry.kept_id}",
                        icon=":material/delete:",
                        type="tertiary",
                        help="Delete this saved plan",
                    )


def tabs(context: Context, entries: Sequence[ListedPlan]) -> None:
    plans, plant = [entry.plan for entry in entries], context.plant
    released = released_schedule(plant) if is_measurable(plant, "change") else None
    schedules = {} if released is None else {f"Earlier plan of {plant.earlier_plans[-1].issued}": released}
    schedules |= {plan.name: aligned_to(plant, plan.result.plant, plan.result.quantity) for plan in plans}
    where, figures, cost, money = st.tabs(
        ["Where they differ", "Figures", "Cost by kind", "Money"], key="compare_tab", on_change="rerun"
    )
    if where.open and len(schedules) > 1:
        with where:
            _heat_map(context, schedules)
    if figures.open:
        with figures:
            st.html(figures_table(plans))
            st.html(distance_table(list(schedules), distances(list(schedules.values()))))
    if cost.open:
        cost.plotly_chart(cost_by_kind(plans), config=CHART, alt="Cost by kind for each plan")
    if money.open:
        with money:
            _money(context, plans)


def _money(context: Context, plans: Sequence[NamedPlan]) -> None:
    by_name = {
        plan.name: money_of(plan.result.plant, plan.result.audit) for plan in sorted(plans, key=lambda p: p.stale)
    }
    earlier, currency = history_of(context).last_month, context.plant.currency
    show_sections(money_by_month(by_name, earlier, currency))
    name = st.selectbox(
        "By family", list(by_name), format_func="By family: {}".format, label_visibility="collapsed", width=270
    )
    show_sections(money_by_family(by_name[name], earlier, currency))


def _heat_map(context: Context, schedules: dict[str, Floats]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Against", list(schedules), format_func="Against: {}".format, label_visibility="collapsed", width=270
        )
        others = {other: schedule for other, schedule in schedules.items() if other != name}
        sizes = np.sum(
            [np.abs(difference(schedule, schedules[name])).sum(axis=1) for schedule in others.values()], axis=0
        )
        rows = one_page(item_filter(context.plant, sizes), 40)
    if len(rows):
        chart = charts.heat_map(context.plant, others, schedules[name], rows)
        st.altair_chart(chart, width="content", alt="Heat map of differences by item and period")
        st.caption("A cell is left empty where one of the two plans does not reach it.")


def _discard(context: Context, name: str, plan_id: int) -> None:
    st.markdown(f"**{literal(name)}** will be deleted for good. Releases are not affected.")
    if st.button("Delete plan", type="primary"):
        context.workspace.plans.discard(plan_id)
        dialogs.done(f"Deleted {name}.")
