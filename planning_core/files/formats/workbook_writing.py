"""Writing workbooks."""

import io
import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate
from typing import Any

from planning_core.plant import Flags
from planning_core.text import Share

XLSX_MIME = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MOST_ROWS = 1_048_575  # below a sheet's header
# Widths are in characters, and heights in rows of the usual height.
_NARROWEST, _WIDEST, _WIDEST_OF_TWO = 10, 34, 100
_PAGE_WIDTH = 200  # on A4 across, at the 65% below which print is hard to read
_PAGE_HEIGHT, _CHART_HEIGHT, _ROW_POINTS = 32, 15, 15
_CHART_PIXELS = {"width": 820, "height": 290}
_MEASURED_ROWS, _MANY_COLUMNS = 200, 10
_A4 = 9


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
    note: str = ""  # printed below the table
    date_format: str = "yyyy-mm-dd"


def write_workbook(worksheets: Iterable[Worksheet], title: str = "") -> bytes:
    """Returns an xlsx file. Text is written as text, so that a name such as =1+1 is never a formula or a link."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for content in (part for whole in worksheets for part in _within_limit(whole)):
            sheet, widths = book.add_worksheet(content.name), _widths(content)
            _write_table(book, sheet, content, widths)
            _set_up_for_print(sheet, content, widths, title)
            _write_below(book, sheet, content, widths)
    return out.getvalue()


def _widths(content: Worksheet) -> list[int]:
    """Returns the columns' widths. Longer texts and headings wrap."""
    widest, widths = _WIDEST_OF_TWO if len(content.header) <= 3 else _WIDEST, []
    for c, title in enumerate(content.header):
        cells = [row[c] for row in content.rows[:_MEASURED_ROWS]]
        texts = [
            *(
                title.split()
                if len(content.header) > _MANY_COLUMNS
                else textwrap.wrap(title, _NARROWEST, break_long_words=False)
            ),
            *(cell for cell in cells if isinstance(cell, str)),
        ]
        texts += [f"{cell:,.2f}" for cell in cells if isinstance(cell, float)]
        widths.append(min(widest, max([_NARROWEST, *(len(text) + 3 for text in texts)])))
    return widths


def _lines(text: str, width: int) -> int:
    return 1 if len(text) <= width - 3 else len(textwrap.wrap(text, width - 3))


def _write_table(book: Any, sheet: Any, content: Worksheet, widths: Sequence[int]) -> None:
    def style(number_format: str, **more: Any) -> Any:
        return book.add_format({"num_format": number_format, "valign": "top", **more})

    label, text = style("@"), style("@", text_wrap=True, align="left", indent=1)
    plain, marked = style(content.number_format), style(content.number_format, bg_color="#FFE3B3")
    whole = plain if content.number_format == "General" else style("#,##0")
    dated, share, labels = style(content.date_format), style("0.0%"), content.label_columns
    sheet.freeze_panes(1, labels)
    # Not every program fits a row to its wrapped text.
    for r, cells in enumerate((content.header, *content.rows)):
        texts = ((cell, width) for cell, width in zip(cells, widths, strict=False) if isinstance(cell, str))
        if (lines := max((_lines(cell, width) for cell, width in texts), default=1)) > 1:
            sheet.set_row(r, _ROW_POINTS * lines)
    for c, title in enumerate(content.header):
        has_numbers = any(isinstance(row[c], int | float) for row in content.rows[:_MEASURED_ROWS])
        bold = {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "align": "right" if has_numbers else "left"}
        bold |= {} if has_numbers else {"indent": 1}  # which keeps a text clear of the number before it
        sheet.set_column(c, c, widths[c], label if c < labels else None)
        sheet.write_string(0, c, title, style("@", text_wrap=True, **bold))
        if title in content.comments:
            sheet.write_comment(0, c, content.comments[title], {"x_scale": 2})
    for r, row in enumerate(content.rows):
        for c, cell in enumerate(row):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(r + 1, c, cell, text)
            elif isinstance(cell, date):
                sheet.write_datetime(r + 1, c, cell, dated)
            elif cell is not None:
                mark = content.marked is not None and content.marked[r, c - labels]
                look = share if isinstance(cell, Share) else marked if mark else plain
                sheet.write_number(r + 1, c, cell, whole if isinstance(cell, int) and not mark else look)


def _set_up_for_print(sheet: Any, content: Worksheet, widths: Sequence[int], title: str) -> None:
    """A table that is too wide for one page goes on further ones, each with its headings and labels."""
    labels = min(content.label_columns, 2)
    repeated = sum(widths[:labels])
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(left=0.5, right=0.5)
    sheet.fit_to_pages(max(math.ceil((sum(widths) - repeated) / (_PAGE_WIDTH - repeated)), 1), 0)
    if not content.charts or len(content.rows) >= _PAGE_HEIGHT:
        sheet.repeat_rows(0)
    if labels and sum(widths) > _PAGE_WIDTH:
        sheet.repeat_columns(0, labels - 1)
    name, whole = (text.replace("&", "&&") for text in (content.name, title[:_WIDEST_OF_TWO]))
    sheet.set_header(f"&L&B {name}&R {whole}")
    sheet.set_footer("&RPage &P of &N")


def _write_below(book: Any, sheet: Any, content: Worksheet, widths: Sequence[int]) -> None:
    """Notes and charts go below the table, since beside it they would shrink its print."""
    row = len(content.rows) + 2
    if content.note:
        look = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top", "italic": True})
        across = [width for width in accumulate(widths) if width <= _PAGE_WIDTH // 2]  # so that one page holds it
        sheet.merge_range(row, 0, row, max(len(across) - 1, 1), "", look)
        sheet.write_string(row, 0, content.note, look)
        sheet.set_row(row, _ROW_POINTS * _lines(content.note, across[-1]))
        row += 2
    breaks, top = [], -1
    for wanted in content.charts:
        if row + _CHART_HEIGHT - top > _PAGE_HEIGHT:
            breaks.append(top := row)
        sheet.insert_chart(row, 0, _chart(book, content, wanted))
        row += _CHART_HEIGHT
    sheet.set_h_pagebreaks(breaks)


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
    values = [cell for row in content.rows[: wanted.rows] if isinstance(cell := row[wanted.y], int | float)]
    number_format = "0%" if any(isinstance(value, Share) for value in values) else "#,##0"
    from_zero = {"min": 0} if min(values, default=0) >= 0 else {}
    chart.set_title({"name": wanted.title, "name_font": {"size": 12}})
    chart.set_x_axis({"name": content.header[wanted.x], "num_format": "#,##0"})
    chart.set_y_axis({"name": content.header[wanted.y], "num_format": number_format, **from_zero})
    chart.set_legend({"none": True})
    chart.set_size(_CHART_PIXELS)
    return chart
