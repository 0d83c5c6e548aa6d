"""The released volumes, split to families, items and weeks."""

from functools import lru_cache

import numpy as np
import streamlit as st

from planning_core.disaggregate import comparison
from planning_core.disaggregate.result import Hold, explain_breaches
from planning_core.disaggregate.splitter import Split, SplitOptions, split
from planning_core.mps.hand_edits import typed
from planning_core.mps.options import Options
from planning_core.plant import Floats, Indices, Plant
from planning_core.reports.charts import levels
from planning_core.reports.html_tables import number_row, period_table, text_table
from planning_core.tables import TABLES, to_sheet
from planning_core.text import amount, count
from planning_core.ui.aggregate_plan import RESTS_ON
from planning_core.ui.components import dialogs, grids
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.filters import item_filter, one_page
from planning_core.ui.components.messages import folded_warning, literal, problems_shown, reported
from planning_core.ui.navigation import script
from planning_core.ui.session import Context
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.plants import unused_name

_STEPS = {"family": "Type to family", "item": "Family to item", "week": "Month to week"}
_MOST_HOLDS = 30  # that get a button of their own


@lru_cache(maxsize=4)
def _split(plant: Plant, methods: SplitOptions) -> tuple[Floats, Split, Floats] | None:
    volumes = comparison.released_volumes(plant)
    return None if volumes is None else (volumes, *split(plant, volumes, methods))


def show(context: Context) -> None:
    plant = context.plant
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = {
            step: st.selectbox(
                label, list(comparison.LABELS[step]), format_func=comparison.LABELS[step].__getitem__,
                key=f"method_{step}", persist_state="session", width=270,
            )
            for step, label in _STEPS.items()
        }  # fmt: skip
        button = st.container(width="content")
    if not (result := _split(plant, methods := SplitOptions(**chosen))):
        st.info("This page splits the released aggregate plan, and none reaches this month yet.")
        st.page_link(script("aggregate_plan"), label="Release an aggregate plan", icon=":material/arrow_forward:")
        return
    volumes, found, schedule = result
    if button.button(
        "Save for Compare",
        disabled=not context.may_edit,
        help="Lays the weekly split beside the optimised plans, fitted to lot rules, capacity and parts.",
    ):
        taken = {plan.name for plan in context.workspace.plans.kept(context.plant_id)}
        name = unused_name("Weekly split", taken)
        context.workspace.plans.keep(
            context.plant_id, name, PlanWithInputs(comparison.weekly_plan(plant, schedule), context.inputs, Options())
        )
        dialogs.done(f"Saved {name}. It is now on the Compare page.")
    decision = context.workspace.decisions.latest(context.plant_id, "aggregate")
    if decision and context.changed_since(decision.inputs_after, RESTS_ON):
        st.warning("These volumes are stale: the tables have changed since the aggregate plan was released.")
    folded_warning([hold.misfit for hold in found.holds() if hold.misfit], "Not every held quantity fits.")
    folded_warning(explain_breaches(found.breaches), "The volumes cannot keep every item's safety and maximum stock.")
    _tabs(context, methods, volumes, found, schedule)


def _tabs(context: Context, methods: SplitOptions, volumes: Floats, found: Split, schedule: Floats) -> None:
    plant, by_month = context.plant, found.view.plant
    months = by_month.periods[: found.by_item.shape[1]]
    families, items, weeks, compared = st.tabs(
        ["Families", "Items", "Weeks", "Methods side by side"], key="split_tab", on_change="rerun"
    )
    if families.open:
        with families:
            rows = one_page(np.arange(len(found.families)), 25)
            _grid(context, "family", [found.families[f] for f in rows], months, found.by_family[rows], found.holds())
            chart = levels.stacked(months, levels.largest(found.families, found.by_family), {})
            st.plotly_chart(chart, config=CHART, alt="Volumes by family and month")
    if items.open:
        with items:
            rows = _page(by_month)
            _grid(context, "item", [by_month.items[i] for i in rows], months, found.by_item[rows], found.holds())
    if weeks.open:
        with weeks:
            lines = [
                number_row(f"{by_month.items[i]} {by_month.descriptions[i]}", schedule[i]) for i in _page(by_month)
            ]
            st.html(period_table("Weekly split", "Units to make", plant.periods, lines))
    if compared.open:
        with compared:
            step = st.segmented_control(
                "Step",
                list(_STEPS),
                default="family",
                required=True,
                format_func=_STEPS.__getitem__,
                label_visibility="collapsed",
            )
            st.html(text_table("Methods", comparison.side_by_side(plant, volumes, methods, step)))
            st.caption(f"From {months[0]} to {months[-1]}, with the other two steps as chosen above.")


def _page(plant: Plant) -> Indices:
    with st.container(horizontal=True, vertical_alignment="center"):
        return one_page(item_filter(plant), 25)


def _grid(
    context: Context, level: str, names: list[str], months: tuple[str, ...], values: Floats, holds: list[Hold]
) -> None:
    edits = context.desk.split_edits.setdefault(level, {})
    plants, title = context.workspace.plants, f"{level} split"
    plant = plants.load(context.head.inputs)
    grids.editable(
        context,
        title,
        level.capitalize(),
        names,
        months,
        values,
        edits,
        [(hold.name, hold.period) for hold in holds if hold.level == level],
    )
    with problems_shown("Nothing was changed"), st.container(horizontal=True, vertical_alignment="center"):
        if edits:
            sheet = comparison.with_splits(plant, level, typed(edits))
            plants.save(context.head, {"splits": sheet}, f"Fixed {count(len(edits), f'{level} quantity')} by hand")
            grids.reset(title, edits)
            st.rerun()
        st.caption("Type over a quantity to hold it. The others give way, and what is below follows.")
        for k, hold in enumerate(holds[:_MOST_HOLDS]):
            st.button(
                literal(f"Free {hold.name} in {hold.period} ({amount(hold.quantity)})"),
                f"free_{level}_{k}",
                on_click=reported(_free, context, hold),
                icon=":material/lock_open:",
                disabled=not context.may_edit,
            )
        if (held := len(plant.tables["splits"])) > min(len(holds), 1):
            free = reported(plants.save, context.head, {"splits": to_sheet(TABLES["splits"], ())}, "Freed the split")
            st.button(f"Free the {held} held", on_click=free, type="tertiary", disabled=not context.may_edit)


def _free(context: Context, hold: Hold) -> None:
    plants = context.workspace.plants
    sheet = comparison.with_splits(plants.load(context.head.inputs), hold.level, {(hold.name, hold.period): None})
    plants.save(context.head, {"splits": sheet}, f"Freed {hold.name} in {hold.period}")
