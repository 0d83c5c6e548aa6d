"""Writing workbooks."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from planning_core.plant import Flags

XLSX_MIME = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MOST_ROWS = 1_048_575  # below a sheet's header


@dataclass(frozen=True)
class Chart:
    kind: str
    title: str
    x: int  # columns of its sheet
    y: int
    rows: int


@dataclass(frozen=True)
class Worksheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | date | None]]
    label_columns: int = 1  # they stay in view, and are formatted as text so that a typed 0017 keeps its zeros
    marked: Flags | None = None  # cells to highlight, after the label columns
    comments: Mapping[str, str] = field(default_factory=dict)  # by heading
    number_format: str = "General"
    charts: Sequence[Chart] = ()
    wrapped: bool = False
    date_format: str = "yyyy-mm-dd"


def write_workbook(worksheets: Iterable[Worksheet]) -> bytes:
    """Returns an xlsx file. Text is written as text, so that a name such as =1+1 is never a formula or a link."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "num_format": "@"})
        label = book.add_format({"num_format": "@"})
        wrapped = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        for content in (part for whole in worksheets for part in _within_limit(whole)):
            sheet = book.add_worksheet(content.name)
            plain = book.add_format({"num_format": content.number_format})
            marked = book.add_format({"num_format": content.number_format, "bg_color": "#FFE3B3"})
            dated = book.add_format({"num_format": content.date_format})
            labels = content.label_columns
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            for k, wanted in enumerate(content.charts):
                sheet.insert_chart(1 + 18 * k, len(content.header) + 1, _chart(book, content, wanted))
            sheet.freeze_panes(1, labels)
            for c, title in enumerate(content.header):
                texts = [title, *(cell for row in content.rows[:200] if isinstance(cell := row[c], str))]
                sheet.set_column(c, c, min(100, max(12, *(len(t) + 2 for t in texts))), label if c < labels else None)
                sheet.write_string(0, c, title, heading)
                if title in content.comments:
                    sheet.write_comment(0, c, content.comments[title], {"x_scale": 2})
            for r, row in enumerate(content.rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, str):
                        if cell:
                            sheet.write_string(r + 1, c, cell, wrapped if content.wrapped else None)
                    elif isinstance(cell, date):
                        sheet.write_datetime(r + 1, c, cell, dated)
                    elif cell is not None:
                        mark = content.marked is not None and content.marked[r, c - labels]
                        sheet.write_number(r + 1, c, cell, marked if mark else plain)
    return out.getvalue()


def _within_limit(whole: Worksheet) -> Iterator[Worksheet]:
    """Yields the sheet, and further ones for the rows that it cannot hold."""
    for k, first in enumerate(range(0, len(whole.rows) or 1, _MOST_ROWS)):
        own = slice(first, first + _MOST_ROWS)
        part = replace(whole, rows=whole.rows[own], marked=None if whole.marked is None else whole.marked[own])
        yield replace(part, name=f"{whole.name} ({k + 1})", charts=()) if k else part


def _chart(book: Any, content: Worksheet, wanted: Chart) -> Any:
    chart = book.add_chart(
        {"type": wanted.kind} | ({"subtype": "straight_with_markers"} if wanted.kind == "scatter" else {})
    )
    x, y = ([content.name, 1, column, wanted.rows, column] for column in (wanted.x, wanted.y))
    chart.add_series({"categories": x, "values": y, "line": {"color": "#0072B2"}, "fill": {"color": "#0072B2"}})
    chart.set_title({"name": wanted.title})
    chart.set_x_axis({"name": content.header[wanted.x], "num_format": "#,##0"})
    chart.set_y_axis({"name": content.header[wanted.y], "num_format": "#,##0"})
    chart.set_legend({"none": True})
    chart.set_size({"width": 640, "height": 340})
    return chart
