"""The page's tabs. Only the first needs a plan."""

import streamlit as st

from planning_core.ui.components import curve_search, named_plans
from planning_core.ui.line_schedule import calendar_tab, changeovers_tab, runs_tab
from planning_core.ui.session import Context


def show(context: Context) -> None:
    if not context.plant.calendar.resources:
        st.info("This plant has no lines yet. Import its routings, or add them under Plant data.")
        return
    views = {"Runs": _runs, "Calendar": calendar_tab.show, "Changeovers": changeovers_tab.show}
    for tab, view in zip(st.tabs(list(views), key="line_tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(context)


def _runs(context: Context) -> None:
    options = curve_search.current_options(context)
    curve, job = curve_search.curve_for(context, options)
    if curve is not None:
        runs_tab.show(context, named_plans.in_hand(context, curve, options))
    curve_search.status(context, [job], waiting=curve is None, quiet=True)
