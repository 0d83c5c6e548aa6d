"""Finds a table's header among title rows, and what each of its columns holds."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from planning_core.files.grid import Grid, Layout, column_name
from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.dates import date_readings, is_dated, is_period, lacks_year, looks_like_period
from planning_core.files.recognition.header_rows import SERIES_MARK, TOP_ROWS
from planning_core.files.recognition.headings import (
    DOUBTFUL,
    candidate_roles,
    helper_roles,
    is_known,
    is_one_of,
    is_total,
    mentions_total,
)
from planning_core.files.recognition.nesting import moves_in
from planning_core.files.recognition.period_format import as_described
from planning_core.files.recognition.units import is_time_unit
from planning_core.files.recognition.words import folded, words_of
from planning_core.plant.numbers import readings
from planning_core.plant.periods import parse_period, period_or_none
from planning_core.plant.work_orders import REFERENCE_MARK
from planning_core.tables.parse import plain_name
from planning_core.tables.schema import Table

VALUES = "values"  # the role of a column of quantities whose heading is a period, or an item
Shape = Literal["long", "wide", "down"]
_SAMPLE, _GLANCE = 200, 20  # rows
_WIDEST_LIST = 40  # columns, among which a list has its date
_ALSO_WORDS = ("out", "set")  # months in Portuguese, but only beside others
_REPEATABLE = ("status", "closed", "location", "time_unit")  # roles that several columns may have


class Rivals(NamedTuple):
    """Headings that fit a role equally well, above different figures."""

    role: str
    titles: tuple[str, ...]


@dataclass(frozen=True)
class Header:
    row: int  # counted from 1
    titles: tuple[str, ...]
    roles: tuple[str, ...]  # "" for a column that is left out
    shape: Shape
    missing: tuple[str, ...]  # the roles that the table needs and no column has
    rivals: tuple[Rivals, ...] = ()
    guessed: bool = False  # no heading names the item

    @property
    def complete(self) -> bool:
        return not self.missing

    def title_of(self, role: str) -> str:
        """Returns the heading of the column with this role, or an empty text."""
        return self.titles[self.roles.index(role)] if role in self.roles else ""


_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d])\S+")  # letters and digits, with no space
# An import asks for each sheet's header several times, and for every table that it might hold.
_FOUND: WeakKeyDictionary[Grid, dict[tuple[object, ...], Header]] = WeakKeyDictionary()
_SAMPLES: WeakKeyDictionary[Grid, dict[tuple[int, str | None], list[list[str]]]] = WeakKeyDictionary()


def roles_for(table: Table) -> list[str]:
    return [*table.names, *([VALUES] if _may_be_wide(table) else []), *helper_roles(table)]


def find_header(table: Table, grid: Grid, layout: Layout) -> Header:
    """Returns the row that reads best as this table's header, or the one that the layout names."""
    found, question = (
        _FOUND.setdefault(grid, {}),
        (table.name, layout.header_row, layout.series, layout.period_format, *layout.columns.items()),
    )
    if question not in found:
        found[question] = _best_header(table, grid, layout)
    return found[question]


def _best_header(table: Table, grid: Grid, layout: Layout) -> Header:
    if layout.header_row:
        return _HeaderRow(table, grid, min(layout.header_row, len(grid.rows)), layout).header()
    headers: list[Header] = []
    for row in islice((number for number, cells in enumerate(grid.rows, 1) if any(cells)), TOP_ROWS):
        candidate = _HeaderRow(table, grid, row, layout)
        if headers and candidate.is_like_the_rows_below():
            break
        headers.append(header := candidate.header())
        if header.complete and not header.guessed and all(header.titles):
            break

    def merit(header: Header) -> tuple[bool, bool, int, int]:
        named = len(set(header.roles) - {"", VALUES})
        return header.complete and not header.guessed, header.complete, named, sum(map(bool, header.titles))

    return max(headers, key=merit)


def _may_be_wide(table: Table) -> bool:
    return table.quantities or table.name == "capacity"


def _samples_below(grid: Grid, row: int, period_format: str | None) -> list[list[str]]:
    """Returns the first filled cells of each column below a row."""
    known = _SAMPLES.setdefault(grid, {})
    if (row, period_format) not in known:
        columns = [list(filter(None, cells)) for cells in zip_longest(*grid.rows[row : row + _SAMPLE])]
        if period_format:
            columns = [[as_described(cell, period_format) for cell in cells] for cells in columns]
        known[row, period_format] = columns
    return known[row, period_format]


class _Claim(NamedTuple):
    """A column's claim to a role. The least claim is met first."""

    is_empty: bool
    is_weak: bool  # a key, or the table's own word, goes before a column that is neither
    rank: float
    blanks: int
    position: int
    role: str


class _HeaderRow:
    """One row, read as the header."""

    def __init__(self, table: Table, grid: Grid, row: int, layout: Layout) -> None:
        self.table, self.grid, self.row = table, grid, row
        self.samples = _samples_below(grid, row, layout.period_format)
        cells = grid.rows[row - 1]
        self.titles = (*cells, *[""] * (len(self.samples) - len(cells)))
        self.labels = [as_described(title.partition(SERIES_MARK)[0], layout.period_format) for title in self.titles]
        names, allowed = vocabulary.ROLE_NAMES.get(table.name, {}), ("", *roles_for(table))
        said = {folded(title): names.get(role, role) for title, role in layout.columns.items()}
        # A column is known by its heading, or by its number, which tells two of one heading apart.
        keys = [
            (p, folded(name)) for p, t in enumerate(self.titles if said else ()) for name in (t, column_name("", p))
        ]
        self.chosen = {p: said[key] for p, key in keys if said.get(key) in allowed}
        if layout.series and table.quantities:
            self.chosen |= {p: "quantity" for p, t in enumerate(self.titles) if folded(t) == folded(layout.series)}

    def is_like_the_rows_below(self) -> bool:
        """Returns whether this is a row of data: it has a figure, and a date at the top of a column of dates."""
        dated = [p for p, title in enumerate(self.titles[:_WIDEST_LIST]) if is_dated(title)]
        if not dated or not any(readings(title) for title in self.titles[:_WIDEST_LIST]):
            return False
        return any((sample := self._sample(p)[:_GLANCE]) and all(map(is_dated, sample)) for p in dated)

    def header(self) -> Header:
        table, claims = self.table, self._claims()
        roles = self._named_roles(claims)
        required = [column.name for column in table.columns if column.required]
        shape: Shape = "long"
        guessed = False
        if _may_be_wide(table) and not (set(required) - {"issued"} <= set(roles.values()) and not self._is_wide(roles)):
            across = self._period_headings()
            if (down := self._period_column(roles, across)) is not None:
                shape, required, roles = "down", ["period", VALUES], self._items_across(roles, down)
            elif across:
                shape, required = "wide", [*table.row_keys, VALUES]
                roles = {p: role for p, role in roles.items() if role not in ("period", "quantity", "regular")}
                labels = [p for p in range(across[0]) if p not in roles and p not in self.chosen and self._is_label(p)]
                if "item" in required and "item" not in roles.values() and labels and self._is_calendar(across):
                    # A plant or a group may stand before the codes.
                    coded = (p for p in labels if all(map(_CODE.fullmatch, self._sample(p))))
                    label = (
                        labels[0] if any(map(str.isdigit, "".join(self._sample(labels[0])))) else next(coded, labels[0])
                    )
                    roles[label], guessed = "series" if self._lists_measures(label) else "item", True
                roles |= dict.fromkeys(across, VALUES)
        if table.name == "changeovers":
            roles = self._as_a_grid(roles) or roles
            required = [] if VALUES in roles.values() else ["family"]
        roles |= self.chosen
        unassigned = [p for p in range(len(self.titles)) if p not in roles]
        if table.quantities and "series" not in roles.values():
            roles |= {p: "series" for p in unassigned if self._lists_measures(p)}
        if "time_unit" in helper_roles(table):
            roles |= {p: "time_unit" for p in unassigned if self._lists_time_units(p)}
        missing = [
            role for role in required if role not in roles.values() and (role, table.name) != ("issued", "plans")
        ]
        if missing == ["regular"] and "overtime" in roles.values():  # shifts may give the regular time
            missing = []
        if table.name == "work_orders" and {"start", "due"}.isdisjoint(roles.values()):
            missing.append("due")
        if missing == ["item"] and table.name == "demand" and self._is_for_one_item(roles):
            missing, guessed = [], True  # a sheet for one product
        ordered = tuple(roles.get(position, "") for position in range(len(self.titles)))
        return Header(self.row, self.titles, ordered, shape, tuple(missing), self._rivals(claims, roles), guessed)

    def _as_a_grid(self, roles: dict[int, str]) -> dict[int, str]:
        """Returns the roles of a grid of changeovers, whose headings are also the cells of one column; else none."""
        headings = {folded(title): p for p, title in enumerate(self.titles) if title and p not in self.chosen}
        for origin in range(min(len(self.titles), _WIDEST_LIST)):
            names = set(map(folded, self._sample(origin)))
            if len(names & headings.keys()) < 2:
                continue
            others = [p for p in headings.values() if p != origin and roles.get(p) != "resource"]
            # A column of remarks or of totals is no family, but one that no row starts from may be.
            across = [p for p in others if folded(self.titles[p]) in names or self._has_figures_of_its_own(p)]
            if sum(folded(self.titles[p]) in names for p in across) >= max(2, len(across) / 2):
                lines = {p: role for p, role in roles.items() if role == "resource" and p != origin}
                return {origin: "from_family", **dict.fromkeys(across, VALUES), **lines}
        return {}

    def _has_figures_of_its_own(self, position: int) -> bool:
        return not is_total(self.titles[position]) and any(cell[0].isdecimal() for cell in self._sample(position))

    def _is_for_one_item(self, roles: dict[int, str]) -> bool:
        """Returns whether a sheet with no item column has no column that could be one."""
        across = [position for position, role in roles.items() if role == VALUES]
        others = [p for p, title in enumerate(self.titles) if p not in roles and not is_known(title)]
        return (
            self.row < len(self.grid.rows)
            and not any(map(self._is_label, others))
            and (not across or self._is_calendar(across))
        )

    def _sample(self, position: int) -> list[str]:
        return self.samples[position] if position < len(self.samples) else []

    def _column(self, position: int) -> list[str]:
        return [cells[position] if position < len(cells) else "" for cells in islice(self.grid.rows, self.row, None)]

    def _is_label(self, position: int) -> bool:
        """Returns whether a column could name things, as it has cells and they are no dates."""
        sample = self._sample(position)
        return bool(sample) and not all(date_readings(cell) and not cell.isdecimal() for cell in sample)

    def _claims(self) -> list[_Claim]:
        table, claims = self.table, []
        numeric = {column.name for column in table.columns if column.kind == "number"}
        numeric |= set(vocabulary.NUMERIC_HELPERS)
        moves = moves_in(self.titles) if "order" in table.names else None
        for position, title in enumerate(self.titles):
            if position in self.chosen or (moves and position in moves.columns):
                continue
            if not (ranks := candidate_roles(table, title)):
                continue
            sample = self._sample(position)
            numbers = sum(bool(readings(cell)) for cell in sample[:20])
            for role, rank in ranks.items():
                is_own_word = plain_name(title) == role
                if sample and not _is_as_its_role_has_it(role, title, sample):
                    continue
                if not is_own_word and sample and not self._could_hold(role, rank, sample, numbers, role in numeric):
                    continue
                if role in numeric and sample and not is_own_word and all(cell[0].isalpha() for cell in sample):
                    rank = DOUBTFUL  # a name, such as "Standard 40 hours"
                if role == "item" and _are_line_numbers(sample):
                    rank = DOUBTFUL
                # In a history, or a forecast, a column of zeros says no more than an empty one.
                nothing = ("", "0") if role == "quantity" and table.name in ("demand", "actuals") else ("",)
                is_empty = all(cell in nothing for cell in sample) and set(self._column(position)) <= set(nothing)
                is_weak = role not in (*table.keys, "due") and rank > 0
                claims.append(_Claim(is_empty, is_weak, rank, -len(sample), position, role))
        return sorted(claims)

    @staticmethod
    def _could_hold(role: str, rank: float, sample: list[str], numbers: int, is_numeric: bool) -> bool:
        """Returns whether the cells suit a role. "Units" may head quantities, or the word PCS."""
        if is_numeric:
            return any(character.isdigit() or character in "#=-" for cell in sample[:20] for character in cell)
        if role in ("period", "start", "due") and rank > 0:
            return any(map(looks_like_period, sample[:20]))
        return role != "unit" or not numbers

    def _named_roles(self, claims: list[_Claim]) -> dict[int, str]:
        """Returns each role at its best heading; among equals, at the fullest column."""
        roles: dict[int, str] = dict(self.chosen)
        for *_, position, role in claims:
            title = self.titles[position].casefold()
            twice = any(other == role and self.titles[p].casefold() == title for p, other in roles.items())
            if position not in roles and (role not in roles.values() or twice or role in _REPEATABLE):
                roles[position] = role  # a repeated heading is reported with the table
        if self.table.name == "bom" and "base_quantity" not in roles.values() and "part" in roles.values():
            # A bill exported with its lines has the parent's quantity before the part, and the part's after it.
            part = next(position for position, role in roles.items() if role == "part")
            amounts = sorted(claim.position for claim in claims if claim.role == "quantity" and not claim.is_empty)
            if len(amounts) == 2 and amounts[0] < part < amounts[1]:
                roles |= {amounts[0]: "base_quantity", amounts[1]: "quantity"}
        return roles

    def _rivals(self, claims: list[_Claim], roles: dict[int, str]) -> tuple[Rivals, ...]:
        numeric = {column.name for column in self.table.columns if column.kind == "number"}
        found = []
        for best in claims:
            if roles.get(best.position) != best.role or best.role not in numeric or best.position in self.chosen:
                continue
            equals = [c.position for c in claims if (c.role, c.rank, c.is_empty) == (best.role, best.rank, False)]
            others = [p for p in equals if p not in roles and self._column(p) != self._column(best.position)]
            if others:
                found.append(Rivals(best.role, tuple(self.titles[p] for p in sorted([best.position, *others]))))
        return tuple(found)

    def _period_headings(self) -> list[int]:
        titles = self.labels
        found = [
            p for p, title in enumerate(titles) if self.chosen.get(p, VALUES) == VALUES and looks_like_period(title)
        ]
        if len(found) == 1 and titles[found[0]].lower() in _ALSO_WORDS:
            return []
        # Among weeks or months, a bare year heads their total.
        years = [p for p in found if titles[p].isdecimal() and 1990 < int(titles[p]) < 2100]
        dated = any(not titles[p].isdecimal() for p in found)
        return [p for p in found if not (dated and p in years)]

    def _is_wide(self, roles: dict[int, str]) -> bool:
        """Returns whether columns of periods outweigh a date and a quantity beside them, such as a stamp and total."""
        if self.table.name == "capacity" or not {"period", "quantity"}.isdisjoint(self.chosen.values()):
            return False
        across = [p for p in self._period_headings() if p not in roles]
        return len(across) > 2 and self._is_calendar(across)

    def _period_column(self, roles: dict[int, str], across: list[int]) -> int | None:
        """Returns the column down which periods run, where each other column is an item."""
        if self.table.row_keys not in (("item",), ("issued", "item")) or {"quantity", "issued"} & set(roles.values()):
            return None
        named = next((position for position, role in roles.items() if role == "period"), None)
        first = next((position for position in range(len(self.titles)) if self._sample(position)), None)
        position = named if named is not None else first
        if position is None or is_period(self.titles[position]):
            return None
        if any(role == "item" and (p != position or across) for p, role in roles.items()):
            return None
        cells = [cell for cell in self._sample(position) if not mentions_total(cell)]
        if 2 * sum(map(looks_like_period, cells)) <= len(cells):
            return None
        if roles.get(position) == "item" and any(_is_numbered(cell) for cell in cells):  # codes such as T-2
            return None
        if named is not None:  # unless it is a stamp beside columns of periods. Items may have bare numbers
            stamp = any(not self.titles[p].isdecimal() for p in across) or len(set(cells)) == 1 < len(cells)
            return None if stamp and self._is_calendar(across) else position
        return position if _is_calendar(cells) and not self._is_calendar(across) else None

    def _items_across(self, roles: dict[int, str], down: int) -> dict[int, str]:
        roles = {p: role for p, role in roles.items() if role in ("year", "series")} | {down: "period"}
        beside = [p for p, title in enumerate(self.titles) if title and p not in roles and not is_total(title)]
        return roles | {p: VALUES for p in beside if "period" not in candidate_roles(self.table, self.titles[p])}

    def _is_calendar(self, positions: list[int]) -> bool:
        return _is_calendar([self.labels[p] for p in positions])

    def _lists_measures(self, position: int) -> bool:
        labels = set(self._sample(position))
        if not 2 <= len(labels) <= 12:
            return False
        listed = ", ".join([*vocabulary.MEASURES.values(), vocabulary.STOCK, "price, revenue, available to promise"])
        words = [(label, *label.split()) for label in labels if not any(map(str.isdigit, label))]
        return sum(any(is_one_of(word, listed) for word in of_label) for of_label in words) >= 2

    def _lists_time_units(self, position: int) -> bool:
        if not (sample := self._sample(position)) or sample[0][0].isdigit():
            return False
        labels = set(sample)
        named = not {"unit", "units", "uom", "un", "einheit"}.isdisjoint(words_of(self.titles[position]))
        clear = named or (not self.titles[position] or all(len(label) > 1 for label in labels))
        return (
            0 < len(labels) <= 6 and clear and all(is_time_unit(label) and not label[0].isdigit() for label in labels)
        )


def _is_as_its_role_has_it(role: str, title: str, cells: list[str]) -> bool:
    """Returns False where a heading is shared by other things: a Line may be a machine, and a Reference anybody's."""
    if role == "line":
        return _are_line_numbers(cells) if "item" in words_of(title) else all(cell[0].isdecimal() for cell in cells)
    return role != "reference" or any(cell.startswith(REFERENCE_MARK) for cell in cells)


def _is_numbered(text: str) -> bool:
    period = period_or_none(text)
    return period is not None and period.kind == "number"


def _are_line_numbers(cells: list[str]) -> bool:
    """Returns whether a column counts an order's lines as 10, 20, 30, which SAP heads "Item"."""
    return bool(cells) and all(cell.isdecimal() and int(cell) % 10 == 0 and 0 < int(cell) < 1000 for cell in cells)


def _is_calendar(texts: list[str]) -> bool:
    """Returns whether these are periods. Bare numbers are only if they count up, or data would pass for a header."""
    with suppress(ValueError):
        steps = Counter(b - a for a, b in pairwise(map(float, texts)))
        return set(steps) == {1} and len(texts) > 2
    with suppress(ValueError):
        return any(parse_period(text).kind != "number" or text[0].isalpha() for text in texts)
    return any((is_period(text) and not text.isdecimal()) or lacks_year(text) for text in texts)
