"""What a planner must know about the plant before trusting its plan."""

import streamlit as st

from planning_core.mps.curve import Curve
from planning_core.mps.result import Result
from planning_core.mps.single_plan import why_one_plan
from planning_core.schedule.instability import is_measurable
from planning_core.tables.updates import with_settings
from planning_core.text import period_name
from planning_core.ui.components import curve_search, estimates
from planning_core.ui.components.messages import reported
from planning_core.ui.navigation import THIS_WEEK, script
from planning_core.ui.session import Context
from planning_core.workspace.jobs import Job


def uncounted_stock(context: Context, *, leads_on: bool = True) -> None:
    plants = context.workspace.plants
    plant = plants.load(context.head.inputs)
    if not plant.has_uncounted_stock:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        advice = "" if leads_on else " Drop this week's stock list above."
        st.warning(f"The opening stock of {period_name(plant.periods[0])} has not been counted.{advice}")
        if leads_on and st.button("Import stock", disabled=not context.may_edit):
            st.switch_page(script(THIS_WEEK))
        st.button("It is right as it is", on_click=reported(_confirm_stock, context), disabled=not context.may_edit)


def _confirm_stock(context: Context) -> None:
    plants = context.workspace.plants
    sheets = {"settings": with_settings(plants.load(context.head.inputs), {"opening_stock": "counted"})}
    plants.advance(
        context.head, plants.store(plants.with_tables(context.head.inputs, sheets)), "Confirmed the opening stock"
    )


def one_plan(context: Context, curve: Curve, job: Job) -> None:
    """Says why the curve has one point, once its search has ended."""
    if job.active or not (reason := why_one_plan(curve)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(reason)
        if estimates.are_needed(context.plant):
            estimates.button(context)
        if not is_measurable(context.plant, curve.plans[0].measure):
            help = "Price the swings from one period to the next, which needs no earlier plan."
            st.button(
                "Plan for smoothness",
                help=help,
                on_click=curve_search.count_as,
                args=(context, "smooth"),
            )


def best_service(context: Context, curve: Curve, result: Result) -> None:
    """Offers to take back the margin within which a steadier plan may be shorter."""
    if curve.given_up(result) and not context.plant.prices_shortage:
        help = "Sets the further shortage that a steadier plan may have, under Rules, to 0."
        st.button(
            "Insist on the best service",
            help=help,
            on_click=reported(_insist, context),
            disabled=not context.may_edit,
            type="tertiary",
            icon=":material/verified:",
        )


def _insist(context: Context) -> None:
    plants = context.workspace.plants
    sheets = {"settings": with_settings(plants.load(context.head.inputs), {"shortage_margin": "0"})}
    plants.save(context.head, sheets, "Insisted on the best service")
