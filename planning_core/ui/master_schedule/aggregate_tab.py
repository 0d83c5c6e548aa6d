"""The master schedule beside the aggregate plan."""

from functools import partial

import streamlit as st

from planning_core.jobs.tasks import CostWithoutAggregateTask
from planning_core.mps.aggregate_adherence import planned_against_scheduled
from planning_core.mps.curve import Curve
from planning_core.mps.result import Result
from planning_core.reports.html_tables import text_table
from planning_core.text import money, percent
from planning_core.ui.components import dialogs, job_status, settings_form
from planning_core.ui.components.messages import literal
from planning_core.ui.session import Context

_SETTINGS = {"follow_aggregate": "Follow the aggregate plan", "aggregate_tolerance": "Tolerance, as a share"}


def show(context: Context, curve: Curve, result: Result) -> None:
    plant, cheapest = result.plant, curve.plans[0].cost
    with st.container(horizontal=True, vertical_alignment="center"):
        dialogs.button("Change", "Following the aggregate plan", partial(settings_form.show, context, _SETTINGS))
        if not plant.bands:
            st.markdown("The schedule is **not held** to the aggregate plan.")
        elif (alone := _cost_without_aggregate(context)) is not None:
            extra = max(cheapest - alone, 0)
            share = f" ({percent(extra / alone)})" if alone else ""
            cost = literal(money(extra, plant.currency) + share)
            st.markdown(
                f"Following the aggregate plan costs **{cost}** over this horizon, cheapest plan against cheapest."
            )
    st.html(text_table("Planned against scheduled", planned_against_scheduled(result), names=2))


def _cost_without_aggregate(context: Context) -> float | None:
    job = job_status.request(context, CostWithoutAggregateTask())
    return job_status.result(context, job, float, "Planning without it")
