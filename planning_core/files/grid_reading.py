"""A grid on its way to becoming a table. The steps in `steps/` change it, and say what they convert or leave out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from operator import itemgetter
from typing import Literal, NamedTuple, NoReturn

import numpy as np

from planning_core.files.grid import Grid, Layout, column_name
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.files.recognition.header import VALUES, Header, Shape
from planning_core.files.recognition.vocabulary import NUMERIC_HELPERS
from planning_core.files.recognition.words import folded
from planning_core.plant import Floats, Problem, ProblemLog
from planning_core.plant.limits import LARGEST_NUMBER
from planning_core.plant.numbers import PLAIN, Decimal
from planning_core.plant.plant import Record
from planning_core.plant.work_orders import Kind
from planning_core.tables import Sheet
from planning_core.tables.schema import Table

Row = list[str]
Topic = Literal["table", "column", "series", "decimal", "dates", "bucket", "year", "unit", "working_days", "week_dates"]


class Question(NamedTuple):
    """A refusal that a choice in the grid's Layout settles."""

    problem: Problem
    topic: Topic
    subject: str = ""  # the role, for a column; the heading or the unit, for a unit
    options: tuple[str, ...] = ()


class Filter(NamedTuple):
    """A column with a few recurring values."""

    name: str
    rows: dict[str, int]  # by value
    kept: list[str]
    is_open: bool  # it may well change the plan, and the planner has not answered for all its values


class RefusedError(Exception):
    """Reading a grid has stopped, since every later message would be wrong. The log says why."""


@dataclass(eq=False)
class Reading:
    grid: Grid
    table: Table
    header: Header
    layout: Layout
    log: ProblemLog
    partial: bool = False  # a list of stock or costs, which need not have every item
    rows: list[Row] = field(default_factory=list)  # each as wide as `titles`
    row_numbers: list[int] = field(default_factory=list)  # where they are in the grid
    cell_units: dict[tuple[int, int], str] = field(
        default_factory=dict
    )  # the min of "30 min", by row number and position
    days: dict[str, date] = field(default_factory=dict)  # by the text of each period that was written as a day
    locations: frozenset[str] = frozenset()
    location_names: dict[str, str] = field(default_factory=dict)  # whether each counts as available
    series: tuple[str, ...] = ()  # the measures to choose from
    statuses: dict[str, str] = field(default_factory=dict)  # what each of its words for a status was taken to mean
    filters: list[Filter] = field(default_factory=list)  # the columns by which its rows may be chosen
    decimal: Decimal | None = None  # where its numbers show it, or the planner has said it
    filtered_out: set[int] = field(default_factory=set)  # the numbers of the rows that were not chosen
    totals: dict[str, float] = field(default_factory=dict)  # of the rows that count, by role, in the file's units
    withdrawn: list[dict[str, str]] = field(default_factory=list)  # its cancelled and closed lines, by role
    sales: list[Record] = field(default_factory=list)  # where it has them by day or document
    batches: list[Record] | None = None  # of a list of stock with dates
    is_spread: bool = False  # it has months, which were shared among weeks
    kind: Kind | None = None  # of all its work orders
    questions: list[Question] = field(default_factory=list)
    refused: bool = False

    def __post_init__(self) -> None:
        self.titles, self.roles = list(self.header.titles), list(self.header.roles)
        self.shape: Shape = self.header.shape
        self.periods: dict[int, str] = {}  # of the wide form's columns, by position
        self.written_periods: dict[int, str] = {}  # the same, before days were gathered into periods

    def __iter__(self) -> Iterator[tuple[int, Row]]:
        return zip(self.row_numbers, self.rows, strict=True)

    def positions(self, *roles: str) -> list[int]:
        return [position for position, role in enumerate(self.roles) if role in roles]

    def position(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None

    def distinct(self, position: int) -> set[str]:
        return set(map(itemgetter(position), self.rows))

    def name_of(self, position: int) -> str:
        return column_name(self.titles[position], position)

    def is_chosen(self, position: int) -> bool:
        """Returns whether the planner has said what this column holds."""
        said = set(map(folded, (*self.layout.columns, self.layout.series or "")))
        return not said.isdisjoint(map(folded, (self.name_of(position), column_name("", position))))

    def column(self, role: str) -> list[str]:
        """Returns the cells with this role; empty ones if no column has it."""
        position = self.position(role)
        return [""] * len(self.rows) if position is None else list(map(itemgetter(position), self.rows))

    @property
    def numeric(self) -> list[int]:
        """The positions of the columns of numbers."""
        names = [column.name for column in self.table.columns if column.kind == "number"]
        return self.positions(VALUES, *names, *NUMERIC_HELPERS)

    def assign(self, position: int, role: str) -> None:
        """Gives a column another role than its heading did, since its cells say so."""
        self.roles[position] = role
        roles = (role if p == position else own for p, own in enumerate(self.header.roles))
        self.header = replace(self.header, roles=tuple(roles))

    def add_column(self, role: str, cells: Sequence[str]) -> None:
        self.titles.append(role)
        self.roles.append(role)
        for row, cell in zip(self.rows, cells, strict=True):
            row.append(cell)

    def withdraw(self, unwanted: Callable[[int, Row], object]) -> None:
        """Takes rows out, and notes them: a stored line of the same number must go too."""
        self.withdrawn += [dict(zip(self.roles, cells, strict=True)) for _, cells in self.remove(unwanted)]

    def set_rows(self, numbered: Sequence[tuple[int, Row]]) -> None:
        self.row_numbers, self.rows = [number for number, _ in numbered], [cells for _, cells in numbered]

    def remove(self, unwanted: Callable[[int, Row], object]) -> list[tuple[int, Row]]:
        """Returns the rows that were taken out, with their numbers."""
        kept: list[tuple[int, Row]] = []
        removed: list[tuple[int, Row]] = []
        for number, cells in self:
            (removed if unwanted(number, cells) else kept).append((number, cells))
        self.set_rows(kept)
        return removed

    def note(self, cause: str, column: str | None = None) -> None:
        self.log.note(self.grid.source, cause, column=column or None)

    def warn(self, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.log.warn(self.grid.source, cause, row, column or None)

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.log.error(self.grid.source, cause, row, column or None)

    def refuse(self, cause: str, row: int | None = None, column: str | None = None) -> NoReturn:
        self.error(cause, row, column)
        raise RefusedError

    def ask(
        self,
        topic: Topic,
        cause: str,
        row: int | None = None,
        column: str | None = None,
        *,
        subject: str = "",
        options: Sequence[str] = (),
    ) -> NoReturn:
        self.error(cause, row, column)
        self.questions.append(Question(self.log.errors[-1], topic, subject, tuple(options)))
        raise RefusedError

    def ask_about(self, error: AmbiguousError, positions: Sequence[int]) -> NoReturn:
        """Asks at the first cell of these columns that holds the text in doubt, or else at the header."""
        places = ((row, self.titles[p]) for p in positions for row, cells in self if cells[p].endswith(error.text))
        self.ask(error.topic, str(error), *next(places, (self.header.row, None)))

    def attempt(self, *steps: Callable[["Reading"], None]) -> None:
        """Runs the steps until one refuses the grid."""
        try:
            for step in () if self.refused else steps:
                step(self)
        except RefusedError:
            self.refused = True

    def sheet(self) -> Sheet:
        """Returns the table. One that was refused has no header, so that the other tables' faults are still found."""
        if self.refused:
            return Sheet(self.grid.source, (), ())
        kept = self.positions(VALUES, *self.table.names)
        names = tuple(self.periods.get(position) or self.roles[position] for position in kept)
        rows = tuple(zip(*(map(itemgetter(position), self.rows) for position in kept), strict=True))
        titles = tuple(self.titles[position] for position in kept)
        return Sheet(self.grid.source, names, rows, self.header.row, tuple(self.row_numbers), titles, self.partial)


def value_of(cell: str) -> float | None:
    """Returns a plain number's value, or None for an empty cell and for one that parsing will report."""
    return float(cell) if PLAIN.fullmatch(cell) and abs(float(cell)) <= LARGEST_NUMBER else None


def figures_of(rows: Sequence[Row], positions: Sequence[int]) -> Floats:
    """Returns these columns as numbers, with 0 for a cell that has none. Shape (rows, positions)."""
    texts = [cells[position] for cells in rows for position in positions]
    values = {text: value_of(text) or 0.0 for text in set(texts)}
    return np.fromiter(map(values.__getitem__, texts), float, len(texts)).reshape(len(rows), len(positions))
