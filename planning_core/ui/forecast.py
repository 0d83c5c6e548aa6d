"""The forecast from actuals: its chart, its accuracy, and the planner's own figures."""

from collections import Counter
from statistics import NormalDist

import numpy as np
import streamlit as st

from planning_core.forecasting.forecast import Forecast
from planning_core.jobs.tasks import ForecastTask
from planning_core.mps.hand_edits import typed
from planning_core.plant import Floats, Plant
from planning_core.plant.numbers import read_number
from planning_core.reports.charts.forecast import history_and_forecast
from planning_core.routine.forecasting import overrides_with, use_forecast
from planning_core.tables import TABLES, to_sheet
from planning_core.tables.shaping import is_shaped
from planning_core.text import count, listing, percent, units
from planning_core.ui import adjustments
from planning_core.ui.components import dialogs, grids, job_status
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.filters import one_page
from planning_core.ui.components.messages import folded_warning, headline, literal, problems_shown, reported
from planning_core.ui.navigation import THIS_WEEK, script
from planning_core.ui.session import Context

_FROM_SALES, _ADJUSTMENTS = "From past sales", "Adjustments"


def show(context: Context) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    names = [_FROM_SALES, _ADJUSTMENTS]
    usual = _FROM_SALES if plant.tables["actuals"] else _ADJUSTMENTS
    from_sales, adjusted = st.tabs(names, default=usual, key=context.key("forecast_tab"), on_change="rerun")
    if from_sales.open:
        with from_sales:
            _from_sales(context, plant)
    if adjusted.open:
        with adjusted:
            adjustments.show(context, plant)


def _from_sales(context: Context, plant: Plant) -> None:
    if not plant.tables["actuals"]:
        st.info(
            "A forecast is made from past sales. Drop them on This week, in a file with history or actuals in its name."
        )
        st.page_link(script(THIS_WEEK), label="Bring in past sales", icon=":material/upload:")
        return
    usual = int(read_number(plant.settings["forecast_periods"]))
    with context.toolbar:
        st.markdown("Periods ahead", width="content")
        periods = st.number_input(
            "Periods ahead",
            1,
            104,
            min(usual or len(plant.periods), 104),
            key=context.key("forecast_periods"),
            label_visibility="collapsed",
            width=130,
        )
        service_level = read_number(plant.settings["service_level"])
        had_safety = plant.settings["safety_from_sd"].lower() == "yes"
        help = "Each period then keeps at least the stock that covers its forecast's deviation that often."
        help += " The service level is among the settings on Plant data."
        with_safety = st.toggle(f"Safety stock for {percent(service_level)} service", had_safety, help=help)
    job = job_status.request(context, ForecastTask(periods))
    if not (found := job_status.result(context, job, Forecast, "Forecasting")):
        return
    edits = context.unsaved.grids["forecast"]
    headline(found.sentence())
    state = st.container()
    folded_warning(found.remarks, f"{count(len(found.remarks), 'remark')} on the past sales.")
    overrides = None
    with problems_shown():
        overrides = overrides_with(plant, typed(edits))
    used = np.array([row["quantity"] for row in found.rows(overrides or ())]).reshape(found.quantity.shape)
    is_in_use = (usual, had_safety) == (periods, with_safety) and np.array_equal(used, _demand_on(plant, found))
    said = (
        "Plans use this forecast." if is_in_use else "Plans do not use this forecast until you press Use this forecast."
    )
    if with_safety:
        stock = NormalDist().inv_cdf(service_level) * found.sd.sum(axis=0).mean()
        said += f" Its safety stock comes to {units(stock)}, over all items."
    state.caption(said + " Your adjustments are laid over it." * is_shaped(plant.tables))
    _items(context, plant, found, used)
    if context.toolbar.button("Use this forecast", type="primary", disabled=overrides is None or not context.may_edit):
        with state, problems_shown():
            context.check_is_as_shown()
            use_forecast(context.workspace, context.head, found, overrides or (), with_safety_stock=with_safety)
            grids.reset("forecast", edits)
            dialogs.done("Plans now use this forecast, and each import of past sales renews it.")


def _items(context: Context, plant: Plant, found: Forecast, used: Floats) -> None:
    names = dict(zip(plant.with_parts.items, plant.with_parts.descriptions, strict=True))
    labels = {item: f"{item} {names.get(item, '')}" for item in found.items}
    with st.container(horizontal=True, vertical_alignment="center"):
        item = st.selectbox(
            "Item",
            found.items,
            None,
            labels.__getitem__,
            context.key("forecast_item"),
            placeholder="All items together",
            label_visibility="collapsed",
            width=320,
        )
        rows = np.array([found.items.index(item)]) if item else np.arange(len(found.items))
        if item:
            accuracy = found.accuracy.items[rows[0]]
            off = "" if accuracy.error is None else f" It was off by {percent(accuracy.error)} of demand."
            st.caption(literal(f"Method: {accuracy.method.lower()}.{off}"))
        else:
            methods = Counter(accuracy.method.lower() for accuracy in found.accuracy.items).most_common()
            st.caption(f"Items by method: {', '.join(f'{name} {number:,}' for name, number in methods)}.")
    st.plotly_chart(history_and_forecast(found, rows, used), config=CHART, alt="Past sales and the forecast")
    with st.container(horizontal=True, vertical_alignment="center"):
        own = [f"{found.items[rows[k]]} in {found.periods[t]}" for k, t in np.argwhere((used != found.quantity)[rows])]
        mine = f" You have typed over {listing(own, 3)}." if own else ""
        st.caption(literal(f"Type over any figure. Yours stay when the forecast is renewed.{mine}"), width="content")
        if own:
            st.button(
                "Take my figures back" + " for this item" * bool(item),
                on_click=reported(_take_back, context, item),
                type="tertiary",
                disabled=not context.may_edit,
            )
        shown = one_page(rows, 25)
    stored = np.array([row["quantity"] for row in found.rows(plant.tables["overrides"])]).reshape(used.shape)
    grids.editable(
        context,
        "forecast",
        "Item",
        [found.items[i] for i in shown],
        found.periods,
        stored[shown],
        context.unsaved.grids["forecast"],
    )


def _take_back(context: Context, item: str | None) -> None:
    plants, edits = context.workspace.plants, context.unsaved.grids["forecast"]
    kept = [row for row in plants.load(context.head.inputs).tables["overrides"] if item not in (None, row["item"])]
    plants.save(context.head, {"overrides": to_sheet(TABLES["overrides"], kept)}, "Removed forecast overrides")
    others = {cell: text for cell, text in edits.items() if item not in (None, cell[0])}
    grids.reset("forecast", edits)
    edits.update(others)


def _demand_on(plant: Plant, found: Forecast) -> Floats:
    cells = {(row["item"], str(row["period"])): row["quantity"] for row in plant.tables["demand"]}
    return np.array([[cells.get((item, period), 0.0) for period in found.periods] for item in found.items])
