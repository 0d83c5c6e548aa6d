"""HTML tables, for the pages and the review pack alike. A cell's text is escaped unless it is Markup."""

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from planning_core.plant import Floats
from planning_core.reports.templating import render
from planning_core.text import amount


class Cell(NamedTuple):
    text: str = ""
    css_class: str = ""
    tooltip: str = ""
    bold: bool = False


Row = Sequence[Cell]


def html_table(
    label: str, header: Sequence[str], rows: Sequence[Row], *, footer: Row = (), names: int = 1, css_class: str = ""
) -> Markup:
    """Returns a table in which the first `names` cells of a row name it. `label` is for screen readers."""
    return render("table.html", label=label, header=header, rows=rows, footer=footer, names=names, css_class=css_class)


def text_table(label: str, rows: Sequence[Sequence[str]], names: int = 1, css_class: str = "") -> Markup:
    """Returns a table of plain text, whose first row is the header."""
    cells = [[Cell(text) for text in row] for row in rows[1:]]
    return html_table(label, rows[0], cells, names=names, css_class=f"sp-text sp-names-{names} {css_class}")


def period_table(label: str, corner: str, periods: Sequence[str], rows: Sequence[Row], footer: Row = ()) -> Markup:
    """Returns a table with a column for each period."""
    return html_table(label, [corner, *map(_period_heading, periods)], rows, footer=footer)


def number_row(label: str, values: Floats, *, zeros: bool = False, bold: bool = False) -> Row:
    """Returns a label and its numbers, with the negative ones marked. A 0 is left blank unless `zeros` is set."""
    numbers = (Cell(amount(value) if value or zeros else "", "short" if value < 0 else "") for value in values.tolist())
    return [Cell(label, bold=bold), *numbers]


def _period_heading(period: str) -> str:
    """Returns the year above the week, so that a quarter fits a laptop's screen."""
    year, _, week = period.partition("-W")
    return Markup("<small>{}</small>W{}").format(year, week) if week else period
