"""Finds a table's header among title rows, and what each of its columns holds."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Literal

from planning_core.files.dates import is_period, looks_like_period
from planning_core.files.grid import Grid, Layout
from planning_core.files.headings import (
    HELPERS,
    MEASURE_WORDS,
    STOCK_WORDS,
    candidate_roles,
    folded,
    is_total,
    mentions_total,
)
from planning_core.plant.periods import parse_period
from planning_core.tables.schema import Table

VALUES = "values"  # the role of a column of quantities whose heading is a period, or an item
TOP_ROWS = 60


@dataclass(frozen=True)
class Header:
    row: int  # counted from 1
    titles: tuple[str, ...]
    roles: tuple[str, ...]  # "" for a column that is left out
    shape: Literal["long", "wide", "down"]
    complete: bool
    rivals: tuple[str, ...] = ()  # headings that could each be the quantity
    guessed: bool = False  # no heading names the item

    def position(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None

    def positions(self, role: str) -> list[int]:
        return [position for position, own in enumerate(self.roles) if own == role]


def roles_for(table: Table) -> list[str]:
    return [*table.names, *([VALUES, *HELPERS] if table.quantities else [])]


def find_header(table: Table, grid: Grid, layout: Layout) -> Header:
    if layout.header_row:
        return _header_at(table, grid, min(layout.header_row, len(grid.rows)), layout)
    headers = []
    for row in islice((number for number, cells in enumerate(grid.rows, 1) if any(cells)), TOP_ROWS):
        headers.append(header := _header_at(table, grid, row, layout))
        if header.complete and not header.guessed and all(header.titles) and len(header.titles) >= _width(grid, row):
            break

    def merit(header: Header) -> tuple[bool, bool, int, int]:
        named = len(set(header.roles) - {"", VALUES})
        return header.complete and not header.guessed, header.complete, named, sum(map(bool, header.titles))

    return max(headers, key=merit)


def _sample(grid: Grid, row: int, position: int) -> list[str]:
    return [cells[position] for cells in grid.rows[row : row + 200] if position < len(cells) and cells[position]]


def _width(grid: Grid, row: int) -> int:
    return max(map(len, grid.rows[row : row + 200]), default=0)


def _header_at(table: Table, grid: Grid, row: int, layout: Layout) -> Header:
    titles = (*grid.rows[row - 1], *[""] * (_width(grid, row) - len(grid.rows[row - 1])))
    said = {folded(title): role for title, role in layout.columns.items()}
    chosen = {p: said[folded(t)] for p, t in enumerate(titles) if said.get(folded(t)) in ("", *roles_for(table))}
    if layout.series and table.quantities:
        chosen |= {p: "quantity" for p, title in enumerate(titles) if folded(title) == folded(layout.series)}
    roles, rivals = _named_roles(table, grid, row, titles, chosen)
    required = [column.name for column in table.columns if column.required]
    shape: Literal["long", "wide", "down"] = "long"
    guessed = False
    if table.quantities and not set(required) <= set(roles.values()):
        across = _period_headings(titles, chosen)
        down = _period_column(grid, row, titles, roles, across) if table.row_keys == ("item",) else None
        if down is not None:
            shape, required = "down", ["period", VALUES]
            roles = {p: role for p, role in roles.items() if role in ("year", "series")} | {down: "period"}
            beside = [p for p, title in enumerate(titles) if title and p not in roles]
            dated = [p for p in beside if "period" in candidate_roles(table, titles[p])]
            roles |= {p: VALUES for p in beside if p not in dated and not is_total(titles[p])}
        elif across:
            shape, required = "wide", [*table.row_keys, VALUES]
            roles = {p: role for p, role in roles.items() if role not in ("period", "quantity")}
            labels = [p for p in range(across[0]) if p not in roles and p not in chosen and _sample(grid, row, p)]
            if "item" not in roles.values() and labels and _is_calendar([titles[p] for p in across]):
                roles[labels[0]], guessed = "item", True
            roles |= dict.fromkeys(across, VALUES)
    roles |= chosen
    if table.quantities and "series" not in roles.values():
        roles |= {p: "series" for p in range(len(titles)) if p not in roles and _lists_measures(_sample(grid, row, p))}
    ordered = tuple(roles.get(position, "") for position in range(len(titles)))
    return Header(row, titles, ordered, shape, set(required) <= set(ordered), rivals * (shape == "long"), guessed)


def _named_roles(
    table: Table, grid: Grid, row: int, titles: tuple[str, ...], chosen: dict[int, str]
) -> tuple[dict[int, str], tuple[str, ...]]:
    """Each role goes to its best heading; among equals, to the fullest column."""
    claims = sorted(
        (role not in table.keys and rank > 0, rank, -len(_sample(grid, row, position)), position, role)
        for position, title in enumerate(titles)
        if position not in chosen
        for role, rank in candidate_roles(table, title).items()
    )
    roles: dict[int, str] = dict(chosen)
    for *_, position, role in claims:
        twice = any(own == role and titles[p].casefold() == titles[position].casefold() for p, own in roles.items())
        if position not in roles and (role not in roles.values() or twice):  # a repeat is reported with the table
            roles[position] = role
    amounts = [(rank, position) for _, rank, _, position, role in claims if role == "quantity"]
    rivals = tuple(dict.fromkeys(titles[position] for rank, position in amounts if rank == amounts[0][0]))
    return roles, rivals if len(rivals) > 1 and "quantity" not in chosen.values() else ()


def _period_headings(titles: tuple[str, ...], chosen: dict[int, str]) -> list[int]:
    found = [p for p, t in enumerate(titles) if chosen.get(p, VALUES) == VALUES and looks_like_period(t)]
    # Among weeks or months, a bare year heads their total.
    years = [p for p in found if titles[p].isdecimal() and 1990 < int(titles[p]) < 2100]
    dated = any(not titles[p].isdecimal() for p in found)
    return [p for p in found if not (dated and p in years)]


def _period_column(
    grid: Grid, row: int, titles: tuple[str, ...], roles: dict[int, str], across: list[int]
) -> int | None:
    """Where periods run down the rows and each other column is an item."""
    if "quantity" in roles.values():
        return None
    named = next((position for position, role in roles.items() if role == "period"), None)
    first = next((position for position in range(len(titles)) if _sample(grid, row, position)), None)
    position = named if named is not None else first
    if position is None or is_period(titles[position]):
        return None
    if any(role == "item" and (p != position or across) for p, role in roles.items()):
        return None
    cells = [cell for cell in _sample(grid, row, position) if not mentions_total(cell)]
    if 2 * sum(map(looks_like_period, cells)) <= len(cells):
        return None
    return (
        position
        if named is not None or (_is_calendar(cells) and not _is_calendar([titles[p] for p in across]))
        else None
    )


def _is_calendar(texts: list[str]) -> bool:
    """Bare numbers pass for periods only if they count up, or a row of data would pass for a header."""
    with suppress(ValueError):
        steps = Counter(b - a for a, b in pairwise(map(float, texts)))
        return set(steps) == {1} and len(texts) > 2
    with suppress(ValueError):
        return any(parse_period(text).kind != "number" or text[0].isalpha() for text in texts)
    return any(map(is_period, texts))


def _lists_measures(cells: list[str]) -> bool:
    words = MEASURE_WORDS | set(STOCK_WORDS.split()) | {"onhand", "price", "revenue"}
    labels = set(cells)
    return 2 <= len(labels) <= 12 and sum(any(folded(w) in words for w in (c, *c.split())) for c in labels) >= 2
