"""A table of figures that a page, the printed pack and the workbook all show alike."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from planning_core.files.formats.workbook_writing import Chart, Worksheet
from planning_core.reports.html_tables import Cell, html_table
from planning_core.text import Share, amount

Value = str | float | None


@dataclass(frozen=True)
class Section:
    title: str  # also the name of its worksheet
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    names: int = 1  # the columns that name a row
    note: str = ""
    totals: Collection[int] = ()  # rows that stand out
    is_always_noted: bool = False  # the note also says why there are no rows

    def html(self) -> Markup:
        rows = [[Cell(_text(value), bold=k in self.totals) for value in row] for k, row in enumerate(self.rows)]
        return html_table(self.title, self.header, rows, names=self.names, css_class=f"sp-text sp-names-{self.names}")

    def worksheet(self, charts: Sequence[Chart] = ()) -> Worksheet:
        rows = [[None if _is_blank(value) else value for value in row] for row in self.rows]
        largest = max((abs(value) for row in rows for value in row if isinstance(value, float)), default=0)
        number_format = "#,##0" if largest >= 1000 else "#,##0.0"
        return Worksheet(
            self.title, self.header, rows, self.names, number_format=number_format, charts=charts, note=self.note
        )


def _is_blank(value: Value) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _text(value: Value) -> str:
    if value is None or _is_blank(value):
        return ""
    if isinstance(value, str):
        return value
    return f"{value:.1%}" if isinstance(value, Share) else amount(value)
