"""The week's shifts and the closed days, with the hours that they give."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planning_core.plant import Plant
from planning_core.plant.calendar import DAY_NAMES
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record
from planning_core.reports.html_tables import number_row, period_table
from planning_core.tables import TABLES, to_sheet
from planning_core.tables import calendar_forms as forms
from planning_core.tables.calendar import closure_of
from planning_core.text import count, listing
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import announce, literal, reported
from planning_core.ui.session import Context
from planning_core.ui.state import widget

_ALL_LINES = "All lines"
_FIRST_SHIFT = forms.WeeklyShift("", "06:00", "14:00", (True,) * 5 + (False,) * 2)
_EDITOR: dict[str, Any] = {"hide_index": True, "row_height": 30, "placeholder": ""}
_countries = st.cache_data(show_spinner=False)(forms.countries)


def show(context: Context) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    if parse_period(plant.periods[0]).kind == "number":
        st.info("A calendar needs periods with dates. Import a forecast by weeks, such as 2027-W10, or by months.")
        return
    left, right = st.columns([12, 8], gap="medium")
    with left:
        _shifts(context, plant)
    with right:
        _closures(context, plant)
    if names := forms.with_own_hours(plant):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(literal(f"{listing(names)}: the regular hours still come from the capacity table, not the shifts."))
            save = reported(_save, context, "capacity", forms.capacity_from_shifts(plant), "Took hours from the shifts")
            st.button("Use the shifts' hours", on_click=save, disabled=not context.may_edit)
    whole = plant.without_handovers.with_parts
    hours = (whole.regular + whole.firm_regular) / plant.calendar.units_per_hour
    rows = [number_row(name, own.round(1), zeros=True) for name, own in zip(whole.resources, hours, strict=True)]
    st.html(period_table("Regular hours", "Regular hours", plant.periods, rows))
    for warning in (text for text in plant.warnings if text.startswith(("shifts", "closures"))):
        st.warning(literal(warning))


def _line_column(plant: Plant, rows: Sequence[Record]) -> Any:
    names = dict.fromkeys([_ALL_LINES, *plant.calendar.resources, *(row["resource"] or _ALL_LINES for row in rows)])
    return st.column_config.SelectboxColumn(options=list(names), default=_ALL_LINES, required=True)


def _editor(context: Context, table: str, rows: list[dict[str, Any]], columns: Mapping[str, Any]) -> str:
    """Shows rows to edit, and returns the editor's key. That changes with the rows, which empties it."""
    key = context.key(f"{table}_{hash(repr(rows))}")
    frame = pd.DataFrame(rows, columns=list(columns))
    st.data_editor(
        frame.astype({name: "str" for name in ("Line", "Start", "End", "Reason") if name in columns}),
        column_config=columns,
        key=key,
        num_rows="dynamic" if context.may_edit else "fixed",
        disabled=not context.may_edit,
        height=min(250, 30 * len(rows) + 100),
        alt=f"The {table}, to edit",
        **_EDITOR,
    )
    return key


def _edited(key: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    edits = widget(key)
    kept = [{**row, **edits["edited_rows"].get(k, {})} for k, row in enumerate(rows) if k not in edits["deleted_rows"]]
    return [*kept, *edits["added_rows"]]


def _resource_of(row: Mapping[str, Any]) -> str:
    return "" if row.get("Line") == _ALL_LINES else row.get("Line") or ""


def _shifts(context: Context, plant: Plant) -> None:
    stored = forms.weekly_pattern(plant.tables["shifts"])
    rows = [
        {"Line": resource or _ALL_LINES, "Start": start, "End": end, **dict(zip(DAY_NAMES, days, strict=True))}
        for resource, start, end, days in stored or [_FIRST_SHIFT]
    ]
    columns = {
        "Line": _line_column(plant, plant.tables["shifts"]),
        **{
            name: st.column_config.TextColumn(width=56, help="A time of day, as in 06:00.") for name in ("Start", "End")
        },
        **{
            name: st.column_config.CheckboxColumn(name[:2], width=50, default=usual)
            for name, usual in zip(DAY_NAMES, _FIRST_SHIFT.days, strict=True)
        },
    }
    with st.form(context.key("shifts"), border=False):
        st.markdown("**Shifts in every week**" if stored else "**No shifts yet.** Change this example, and save it.")
        key = _editor(context, "shifts", rows, columns)
        save = reported(_save_shifts, context, key, rows)
        st.form_submit_button("Save shifts", on_click=save, disabled=not context.may_edit)


def _save_shifts(context: Context, key: str, rows: list[dict[str, Any]]) -> None:
    pattern = [
        forms.WeeklyShift(
            _resource_of(row),
            row.get("Start") or "",
            row.get("End") or "",
            tuple(bool(row.get(day)) for day in DAY_NAMES),
        )
        for row in _edited(key, rows)
    ]
    _save(context, "shifts", forms.shift_rows(pattern), "Edited the shifts")


def _closures(context: Context, plant: Plant) -> None:
    rows = [
        {"Line": resource or _ALL_LINES, "From": first, "To": last if last > first else None, "Reason": row["reason"]}
        for row in plant.tables["closures"]
        for resource, first, last in [closure_of(row)]
    ]
    columns = {
        "Line": _line_column(plant, plant.tables["closures"]),
        "From": st.column_config.DateColumn(format="YYYY-MM-DD", width=92),
        "To": st.column_config.DateColumn(
            format="YYYY-MM-DD", width=92, help="Closed too. Leave it empty for one day."
        ),
        "Reason": st.column_config.TextColumn(),
    }
    with st.form(context.key("closures"), border=False):
        st.markdown("**Closed days**")
        key = _editor(context, "closures", rows, columns)
        save = reported(_save_closures, context, key, rows)
        st.form_submit_button("Save closed days", on_click=save, disabled=not context.may_edit)
    dialogs.button("Add public holidays", "Public holidays", partial(_holidays, context, plant))


def _save_closures(context: Context, key: str, rows: list[dict[str, Any]]) -> None:
    def day(cell: date | str | None) -> str:
        return str(cell or "")[:10]

    closures = [
        {
            "resource": _resource_of(row),
            "from": day(row.get("From")),
            "to": day(row.get("To")),
            "reason": row.get("Reason"),
        }
        for row in _edited(key, rows)
    ]
    _save(context, "closures", closures, "Edited the closed days")


def _holidays(context: Context, plant: Plant) -> None:
    if not (name := st.selectbox("Country", list(_countries()), index=None)):
        return
    code, regions = _countries()[name]
    region = st.selectbox("Region", regions, index=None, placeholder="The whole country") if regions else None
    rows = forms.public_holidays(plant, code, region)
    st.dataframe(
        {"Day": [f"{row['from']:%a %Y-%m-%d}" for row in rows], "Holiday": [row["reason"] for row in rows]},
        height=220,
        hide_index=True,
    )
    if st.button(f"Close all lines on {count(len(rows), 'day')}", type="primary", disabled=not rows):
        sheet = to_sheet(TABLES["closures"], [*plant.tables["closures"], *rows])
        context.workspace.plants.save(context.head, {"closures": sheet}, f"Added the public holidays of {name}")
        dialogs.done(f"Added {count(len(rows), 'holiday')}.")


def _save(context: Context, table: str, rows: Sequence[Record], note: str) -> None:
    context.workspace.plants.save(context.head, {table: to_sheet(TABLES[table], rows)}, note)
    announce(f"{note}.")
