"""The controls that correct how one file or sheet is read."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from planning_core.files.formats.decoding import CODE_PAGES
from planning_core.files.grid import Grid, Layout
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.header import VALUES, roles_for
from planning_core.files.steps.locations import AVAILABLE, LEFT_OUT
from planning_core.routine.wording import table_name
from planning_core.tables import TABLES
from planning_core.ui import state
from planning_core.ui.components.messages import literal

_AUTO: dict[Any, str] = {None: "From the file"}
_ROLES = {"": "Leave out", VALUES: "a period's quantities", "series": "measure"}
_MOST_COLUMNS, _MOST_LOCATIONS = 24, 60
_YEAR = date.today().year
CHOICES: dict[str, tuple[str, dict[Any, str]]] = {  # by field of the layout: a label, and one for each value
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    "dates": ("Order of dates", {"day-first": "Day first", "month-first": "Month first"}),
    "bucket": ("Periods", {"week": "Weeks", "month": "Months"}),
    "year": (
        "Year of the first period",
        {year: str(year) for year in (_YEAR, _YEAR + 1, _YEAR + 2, *range(_YEAR - 1, _YEAR - 30, -1))},
    ),
    "working_days": ("Working days a week", {days: f"{days:g}" for days in (5, 6, 7, 5.5, 4.5, 4, 3, 2, 1)}),
}


def show(key: str, grid: Grid, layout: Layout, reading: Reading | None, store: Callable[[Layout], None]) -> None:
    def select(label: str, name: str, value: Any, options: Mapping[Any, str], change: Any = None) -> None:
        widget, values = f"{key}_{name}_{value}", list(options)
        change = change or (lambda new: replace(layout, **{name: new}))
        st.selectbox(
            label,
            range(len(values)),
            values.index(value) if value in values else 0,
            format_func=lambda k: options[values[k]],
            key=widget,
            on_change=lambda: store(change(values[state.widget(widget)])),
            width=170,
        )

    with st.container(horizontal=True, gap="xsmall"):
        select(
            "This is the table",
            "table",
            reading.table.name if reading else "",
            {
                "": "Leave out",
                **{name: table_name(name) for name, table in TABLES.items() if not table.kept_by_imports},
            },
        )
        if reading is None:
            return
        rows = {row: f"Row {row}" for row in range(1, min(len(grid.rows), 60) + 1)}
        select("Header", "header_row", layout.header_row, {None: f"Row {reading.header.row} (found)", **rows})
        for name, (label, options) in CHOICES.items():
            if name in ("decimal", "dates", "bucket") or getattr(layout, name):
                select(label, name, getattr(layout, name), _AUTO | options)
        for heading, unit in [pair for pair in layout.units.items() if pair[0] not in reading.location_names]:
            forgotten = replace(layout, units={other: u for other, u in layout.units.items() if other != heading})
            select(
                literal(f"Meaning of {heading}"),
                f"unit_{heading}",
                unit,
                {unit: unit, None: "Ask again"},
                lambda _, new=forgotten: new,
            )
        if grid.code_page:
            select("Encoding", "encoding", layout.encoding, _AUTO | CODE_PAGES)
        if reading.series or layout.series:
            names = reading.series or [layout.series or ""]
            select("Measure", "series", layout.series, {None: "Choose one", **{name: name for name in names}})
    if 1 < len(fates := reading.location_names) <= _MOST_LOCATIONS:
        widget, counted = f"{key}_locations_{fates}", [name for name, fate in fates.items() if fate != LEFT_OUT]

        def chosen() -> None:
            said = {name: AVAILABLE if name in state.widget(widget) else LEFT_OUT for name in fates}
            store(
                replace(
                    layout, units={**layout.units, **{name: fate for name, fate in said.items() if fate != fates[name]}}
                )
            )

        st.multiselect("Locations whose stock is available", list(fates), counted, key=widget, on_change=chosen)

    header = reading.header
    roles = {role: _ROLES.get(role, role.replace("_", " ")) for role in ("", *roles_for(reading.table))}
    named = {title: role for title, role in zip(header.titles, header.roles, strict=True) if title or role}
    plain = header.shape == "wide" and len(named) > 8  # a control for every period would bury the others
    shown = [title for title, role in named.items() if role != VALUES or title in layout.columns or not plain]
    with st.container(horizontal=True, gap="xsmall"):
        for title in shown[:_MOST_COLUMNS]:
            select(
                literal(f"Column {title[:30] or 'with no heading'}"),
                f"column_{title}",
                named[title],
                roles,
                lambda role, title=title: replace(layout, columns={**layout.columns, title: role}),
            )
    top = [cells[:40] for cells in reading.grid.rows[: header.row + 4]]
    preview = pd.DataFrame(top, range(1, len(top) + 1), dtype="str").rename(columns=lambda position: str(position + 1))
    st.dataframe(preview, row_height=26, placeholder="", alt="The top of the file, as it was saved")
