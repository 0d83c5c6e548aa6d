"""The controls that correct how one file or sheet is read."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from planning_core.files.formats.decoding import CODE_PAGES
from planning_core.files.grid import Grid, Layout
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.header import VALUES, roles_for
from planning_core.tables import TABLES
from planning_core.ui.components.messages import literal

_AUTO: dict[Any, str] = {None: "From the file"}
_ROLES = {"": "Leave out", VALUES: "quantities", "series": "measure"}
_MOST_COLUMNS = 24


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
            on_change=lambda: store(change(values[st.session_state[widget]])),
            width=150,
        )

    with st.container(horizontal=True, gap="xsmall"):
        select(
            "This is the table",
            "table",
            reading.table.name if reading else "",
            {"": "Leave out", **{name: name for name in TABLES}},
        )
        if reading is None:
            return
        rows = {row: f"Row {row}" for row in range(1, min(len(grid.rows), 60) + 1)}
        select("Header", "header_row", layout.header_row, {None: f"Row {reading.header.row} (found)", **rows})
        select(
            "Decimal mark", "decimal", layout.decimal, _AUTO | {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
        )
        orders = {"day-first": "Day first", "month-first": "Month first"}
        select("Order of dates", "dates", layout.dates, _AUTO | orders)
        select("Periods", "bucket", layout.bucket, _AUTO | {"week": "Weeks", "month": "Months"})
        if grid.code_page:
            select("Encoding", "encoding", layout.encoding, _AUTO | CODE_PAGES)
        if reading.series or layout.series:
            names = reading.series or [layout.series or ""]
            select("Measure", "series", layout.series, {None: "Choose one", **{name: name for name in names}})
    header = reading.header
    roles = {role: _ROLES.get(role, role) for role in ("", *roles_for(reading.table))}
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
