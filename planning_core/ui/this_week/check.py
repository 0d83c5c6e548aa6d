"""An import before it is stored: what was understood, and what changes."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning_core.files.lists.treatment import Treatment
from planning_core.files.steps.filters import FILTER_QUESTION
from planning_core.plant.periods import Period, parse_period, period_or_none
from planning_core.reports.html_tables import text_table
from planning_core.routine import wording
from planning_core.routine.difference import SHOWN_AS_TABLE, Move
from planning_core.routine.preview import Preview, is_about
from planning_core.routine.storing import store
from planning_core.tables.rolling import NewDemand
from planning_core.tables.unit_values import ROLLED_UP
from planning_core.text import amount, count, file_name
from planning_core.ui.components import work_orders
from planning_core.ui.components.messages import announce, bullets, headline, literal, problems_shown
from planning_core.ui.session import Context, switch_to
from planning_core.ui.state import has_widget, set_widget, widget
from planning_core.ui.this_week import drop, row_filters, statuses, understood
from planning_core.ui.this_week.drop import Pending
from planning_core.workspace.plants import LONGEST_NAME

_NEW_DEMAND: dict[NewDemand, str] = {
    "average": "Each item's average",
    "last": "As in the period before",
    "zero": "None",
}
_SHOWN_ELSEWHERE = (SHOWN_AS_TABLE, ROLLED_UP, FILTER_QUESTION)
_MOST_MOVES = 5
_NAME_WIDTH = 150
_UNLISTED_TABLES = ("attributes", "settings")  # which change as a matter of course


def show(context: Context, pending: Pending) -> None:
    reading = st.container()
    row = st.container(horizontal=True, vertical_alignment="center")
    name = _new_plants_name(context, pending, row) if pending.upload.grids else None
    with st.spinner("Reading the files"):
        seen = pending.preview(context, context.head if name is None else None)
    with reading:
        understood.show(pending, seen)
        row_filters.show(pending, seen)
        if seen.plant:
            _unit_costs(pending, seen)
    with row:
        st.space("stretch")
        st.button("Cancel", on_click=partial(drop.clear, context), type="tertiary")
        label = "Import" if pending.upload.grids else "Roll forward"
        pressed = st.button(label, type="primary", disabled=seen.plant is None, width=140)
    if pressed:
        with problems_shown("Nothing was imported"):
            if seen.head:
                context.check_is_as_shown()
            plant_id = store(context.workspace, seen, name or "")
            drop.clear(context)
            switch_to(context.workspace, plant_id)
            announce(f"Stored: {wording.plant_sentence(seen)}")
            st.rerun()
    if seen.plant:
        headline(wording.plant_sentence(seen))
        _past_sales(pending, seen)
        if warnings := [warning for warning in seen.warnings if not warning.kind.startswith(_SHOWN_ELSEWHERE)]:
            st.warning(bullets(warnings), title="Worth a look")
    if seen.head and seen.plant:
        work_orders.differences(seen.plant, expanded=True)
        _moves(seen)
    _modes(pending, seen)
    statuses.show(pending, seen)
    _horizon(context, pending, seen)
    understood.details(pending, seen)


def _new_plants_name(context: Context, pending: Pending, row: DeltaGenerator) -> str | None:
    """Returns the name of the plant that the files start, or None if they update this one."""
    key = f"target_{pending.key}"
    if not has_widget(key):
        is_other = context.is_example or not is_about(pending.upload, context.plant)
        set_widget(key, is_other if pending.starts_plant is None else pending.starts_plant)
    labels = {False: f"Update {literal(context.name)}", True: "Start a new plant"}
    is_new = row.radio(
        "These files",
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: setattr(pending, "starts_plant", widget(key)),
        horizontal=True,
        label_visibility="collapsed",
    )
    if not is_new:
        return None
    proposal = context.workspace.plants.unused_name("My plant")
    return row.text_input("Name of the plant", proposal, LONGEST_NAME, label_visibility="collapsed", width=240)


def _past_sales(pending: Pending, seen: Preview) -> None:
    """Says where the forecast was made from actuals, or offers that for a new plant whose file may be past sales."""
    tables = [source.guess.table for source in seen.sources]
    if made := next((note for note in seen.log.notes if note.cause.startswith("forecast from the actuals")), None):
        st.info(literal(f"The demand is a {made.cause} See it on the Forecast page."))
    elif seen.head is None and tables.count("demand") == 1 and "actuals" not in tables:
        k = tables.index("demand")
        layout = replace(pending.upload.layouts[k], table="actuals")
        st.button(
            "These are past sales? Forecast from them",
            on_click=pending.set_layout,
            args=(k, layout),
            icon=":material/trending_up:",
        )


def _unit_costs(pending: Pending, seen: Preview) -> None:
    """Asks whether unit costs include the parts, if they look as if they do."""
    if not any(warning.kind == ROLLED_UP for warning in seen.log.warnings):
        return
    answers, key = (
        {ROLLED_UP: "Yes, they include the parts", "added": "No, the parts come on top"},
        f"costs_{pending.key}",
    )
    with st.container(border=True, gap="xsmall"):
        st.radio(
            "**Do your unit costs include the parts?**",
            list(answers),
            list(answers).index(pending.wishes.unit_costs) if pending.wishes.unit_costs else None,
            answers.__getitem__,
            key,
            on_change=lambda: pending.wish(unit_costs=widget(key)),
            horizontal=True,
        )
        st.caption(
            "Products cost at least as much as their parts, as an ERP's standard costs do. "
            "If they include the parts and you say nothing, every part is paid twice."
        )


def _moves(seen: Preview) -> None:
    difference = seen.difference
    if sentences := wording.item_sentences(seen):
        st.markdown(literal(" ".join(sentences)))
    before = "Expected" if difference.stock_was_expected else "Before"
    tables = [
        (title, headings, moves)
        for title, headings, moves in (
            ("Largest moves in the forecast", ("Before", "Now"), difference.forecast),
            ("Stock against the released plan" if before == "Expected" else "Stock", (before, "Now"), difference.stock),
        )
        if moves
    ]
    for column, (title, headings, moves) in zip(st.columns(2) if tables else (), tables, strict=False):
        header = (f"{title} ({count(len(moves), 'item')})", *headings, "Change")
        column.html(text_table(title, [header, *map(_move_row, moves[:_MOST_MOVES])]))


def _move_row(move: Move) -> tuple[str, ...]:
    return f"{move.item} {move.description}", amount(move.before), amount(move.after), wording.signed(move)


def _modes(pending: Pending, seen: Preview) -> None:
    """Shows how each list and table is taken. After a fault, a choice that may have caused it stays within reach."""
    treatments = [
        t for t in wording.shown_treatments(seen) if t.table not in _UNLISTED_TABLES or _is_given(seen, t.table)
    ]
    for table in dict.fromkeys([*(t.table for t in treatments), *(seen.difference.tables if seen.head else ())]):
        own, changes = [t for t in treatments if t.table == table], seen.difference.tables.get(table)
        rows = f"Rows: {wording.changes_text(changes)}. " if changes and seen.head else ""
        for treatment in own:
            _mode(pending, seen, treatment, rows if treatment is own[0] else "")
        if not own and table not in _UNLISTED_TABLES:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(f"**{wording.table_name(table)}**", width=_NAME_WIDTH)
                st.caption(f"{rows}This follows from the horizon and the other tables.")
    if seen.errors and pending.wishes.modes:
        st.button("Forget how I chose to import these", on_click=pending.wish, kwargs={"modes": {}}, type="tertiary")


def _is_given(seen: Preview, table: str) -> bool:
    return any(source.guess.table == table for source in seen.sources)


def _mode(pending: Pending, seen: Preview, treatment: Treatment, rows: str) -> None:
    key = f"mode_{pending.key}_{treatment.table}_{treatment.source}_{treatment.mode}"

    def choose() -> None:
        pending.wish(modes={**pending.wishes.modes, treatment.source: widget(key)})

    name, reason = wording.table_name(treatment.table), treatment.reason
    labels = {
        mode: wording.LIST_MODES[mode][0] if treatment.export else mode.capitalize() for mode in treatment.choices
    }
    if treatment.export:
        name = wording.list_name(seen, treatment)
        reason = f"{treatment.source}. {reason} {wording.LIST_MODES[treatment.mode][1]}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.markdown(f"**{name}**", width=_NAME_WIDTH)
        st.selectbox(
            f"How to import {file_name(treatment.source) if treatment.export else name.lower()}",
            treatment.choices,
            treatment.choices.index(treatment.mode),
            labels.__getitem__,
            key,
            on_change=choose,
            label_visibility="collapsed",
            width=180,
        )
        st.caption(literal(rows + reason))


def _horizon(context: Context, pending: Pending, seen: Preview) -> None:
    def select(label: str, name: str, options: dict[Any, str], value: object) -> None:
        key, values = f"{name}_{pending.key}_{value}", list(options)

        def choose() -> None:
            pending.wish(**{name: values[widget(key)]})

        labels = list(options.values())
        st.selectbox(
            label, range(len(values)), values.index(value), labels.__getitem__, key, on_change=choose, width=240
        )

    start = parse_period(seen.plant.periods[0]) if seen.plant else pending.wishes.start
    if start is None:
        return
    with st.container(horizontal=True):
        select("Plan from", "start", {period: str(period) for period in _starts(context, seen, start)}, start)
        has_forecast = any(source.guess.table == "demand" for source in seen.sources)
        if seen.head and not has_forecast and str(start) != context.plant.periods[0]:
            select("Forecast for the periods that are added", "new_demand", _NEW_DEMAND, pending.wishes.new_demand)


def _starts(context: Context, seen: Preview, start: Period) -> list[Period]:
    """Returns the periods in which the plan could start: those of the files' forecast, and of the plant."""
    readings = [source.reading for source in seen.sources if source.reading and source.guess.table == "demand"]
    labels = {label for r in readings if not r.refused for label in r.periods.values() or r.column("period")}
    periods = [period_or_none(label) for label in (*labels, *(context.plant.periods if seen.head else ()))]
    return sorted({start, *(period for period in periods if period and period.kind == start.kind)})
