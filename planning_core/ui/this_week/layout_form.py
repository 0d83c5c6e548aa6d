"""The controls that correct how one file or sheet is read."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planning_core.files.formats.decoding import CODE_PAGES
from planning_core.files.grid import Grid, Layout, column_name
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.header import VALUES, roles_for
from planning_core.files.recognition.period_format import PERIOD_FORMAT_HELP
from planning_core.files.steps.locations import AVAILABLE, LEFT_OUT
from planning_core.routine.wording import table_name
from planning_core.tables import TABLES
from planning_core.ui import state
from planning_core.ui.components.messages import literal

_AUTO: dict[Any, str] = {None: "From the file"}
_ROLES = {"": "Leave out", VALUES: "a period's quantities", "series": "measure"}
_MOST_COLUMNS, _MOST_LOCATIONS = 18, 60  # with a control each
_FEW_COLUMNS = 8  # among more, a control for every period would bury the others
_HEADER_ROWS, _SHOWN_ROWS, _SHOWN_COLUMNS = 200, 500, 100
_WIDTH = 170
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
    "week_dates": ("Each date is its week's", {"start": "First day", "end": "Last day"}),
}
_ALWAYS_OFFERED = ("decimal", "dates", "bucket", "year")


@dataclass(frozen=True)
class _Form:
    key: str
    layout: Layout
    store: Callable[[Layout], None]

    def select(
        self,
        label: str,
        name: str,
        value: Any,
        options: Mapping[Any, str],
        change: Callable[[Any], Layout] | None = None,
    ) -> None:
        """Shows a choice. Without `change`, it sets the layout's field of this name."""
        key, values = f"{self.key}_{name}_{value}", list(options)

        def chosen() -> None:
            new = values[state.widget(key)]
            self.store(change(new) if change else replace(self.layout, **{name: new}))

        index = values.index(value) if value in values else 0
        st.selectbox(
            label, range(len(values)), index, lambda k: options[values[k]], key, on_change=chosen, width=_WIDTH
        )

    def text(self, label: str, name: str, placeholder: str, help: str) -> None:
        value = getattr(self.layout, name)
        key = f"{self.key}_{name}_{value}"

        def typed() -> None:
            new: Any = state.widget(key).strip() or None
            self.store(replace(self.layout, **{name: new}))

        st.text_input(label, value or "", key=key, help=help, on_change=typed, placeholder=placeholder, width=_WIDTH)

    def role(self, heading: str, role: str) -> Layout:
        return replace(self.layout, columns={**self.layout.columns, heading: role})


def show(key: str, grid: Grid, layout: Layout, reading: Reading | None, store: Callable[[Layout], None]) -> None:
    form = _Form(key, layout, store)
    tables = {name: table_name(name) for name, table in TABLES.items() if not table.kept_by_imports}
    with st.container(horizontal=True, gap="xsmall"):
        form.select("This is the table", "table", reading.table.name if reading else "", {"": "Leave out", **tables})
        if reading:
            _sheet_controls(form, grid, reading)
    if reading:
        _locations(form, reading.location_names)
        _columns(form, reading)
    _cells(grid)


def _sheet_controls(form: _Form, grid: Grid, reading: Reading) -> None:
    layout, last = form.layout, min(len(grid.rows), grid.first_row + _HEADER_ROWS)
    rows = {row: f"Row {row}" for row in range(grid.first_row, last + 1)}
    form.select("Header", "header_row", layout.header_row, {None: f"Row {reading.header.row} (found)", **rows})
    help = (
        "Their numbers, as shown below. 20- runs to the end, and the word hidden means those that the workbook hides."
    )
    form.text("Rows to leave out", "skipped_rows", "4, 7-9, hidden", help)
    form.text("Periods are written as", "period_format", "WW/YYYY", literal(f"{PERIOD_FORMAT_HELP}."))
    for name, (label, options) in CHOICES.items():
        if name in _ALWAYS_OFFERED or getattr(layout, name):
            form.select(label, name, getattr(layout, name), _AUTO | options)
    for heading, unit in [pair for pair in layout.units.items() if pair[0] not in reading.location_names]:
        forgotten = replace(layout, units={other: u for other, u in layout.units.items() if other != heading})
        label, options = literal(f"Meaning of {heading}"), {unit: unit, None: "Ask again"}
        form.select(label, f"unit_{heading}", unit, options, {unit: layout, None: forgotten}.__getitem__)
    if grid.code_page:
        form.select("Encoding", "encoding", layout.encoding, _AUTO | CODE_PAGES)
    if reading.series or layout.series:
        names = reading.series or [layout.series or ""]
        form.select("Measure", "series", layout.series, {None: "Choose one", **{name: name for name in names}})


def _locations(form: _Form, fates: Mapping[str, str]) -> None:
    if not 1 < len(fates) <= _MOST_LOCATIONS:
        return
    key, counted = f"{form.key}_locations_{fates}", [name for name, fate in fates.items() if fate != LEFT_OUT]

    def chosen() -> None:
        said = {name: AVAILABLE if name in state.widget(key) else LEFT_OUT for name in fates}
        changed = {name: fate for name, fate in said.items() if fate != fates[name]}
        form.store(replace(form.layout, units={**form.layout.units, **changed}))

    st.multiselect("Locations and statuses whose stock is available", list(fates), counted, key=key, on_change=chosen)


def _columns(form: _Form, reading: Reading) -> None:
    header, uses = reading.header, Counter(reading.header.titles)
    roles = {role: _ROLES.get(role, role.replace("_", " ")) for role in ("", *roles_for(reading.table))}
    named = {
        column_name(title if uses[title] == 1 else "", position): role
        for position, (title, role) in enumerate(zip(header.titles, header.roles, strict=True))
    }
    is_plain = header.shape == "wide" and len(named) > _FEW_COLUMNS
    offered = [name for name, role in named.items() if role != VALUES or name in form.layout.columns or not is_plain]
    foremost = sorted(offered, key=lambda name: not (named[name] or name in form.layout.columns))[:_MOST_COLUMNS]
    with st.container(horizontal=True, gap="xsmall"):
        for name in (name for name in offered if name in foremost):
            label = literal(f"Column {name.removeprefix('column ')[:30]}")
            form.select(label, f"column_{name}", named[name], roles, partial(form.role, name))
        if others := [name for name in named if name not in foremost]:
            options: dict[str | None, str] = {None: "Choose", **{name: name for name in others}}
            form.select(
                "Another column", f"more_{len(others)}", None, options, lambda name: form.role(name, named[name])
            )


def _cells(grid: Grid) -> None:
    """Shows the file as it was saved, with its row numbers. Of a long one, the top and the end."""
    numbers = range(grid.first_row, len(grid.rows) + 1)
    shown = sorted({*numbers[: _SHOWN_ROWS // 2], *numbers[-_SHOWN_ROWS // 2 :]})
    cells = pd.DataFrame([grid.rows[number - 1][:_SHOWN_COLUMNS] for number in shown], shown, dtype="str")
    cells = cells.rename(columns=lambda position: str(position + 1))
    height = 40 + 26 * min(len(shown), 9)
    st.dataframe(cells, height=height, row_height=26, placeholder="", alt="The file, as it was saved")
