"""Grids into tables. Every grid is either read, or named as left out with the reason."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from planning_core.files.conversions.sequence import convert_all
from planning_core.files.formats.csv_text import read_csv
from planning_core.files.grid import Bucket, Grid, Layout
from planning_core.files.grid_reading import Reading
from planning_core.files.known import Known
from planning_core.files.recognition.blocks import blocks_of
from planning_core.files.recognition.dates import bucket_named
from planning_core.files.recognition.header_rows import with_joined_header
from planning_core.files.recognition.tables import GUIDE, Guess, guess_tables
from planning_core.files.sources import combined
from planning_core.files.steps.sequence import finish, reading_of
from planning_core.files.steps.shop_floor import kept_setups
from planning_core.garbage import collection_paused
from planning_core.plant import Plant, ProblemLog
from planning_core.plant.periods import Period, days_of, parse_period, period_or_none
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.tables.parse import plain_name

_FIRST = ("settings", "items", "demand")  # which settle things for the others


@dataclass(frozen=True)
class Source:
    """How one file, sheet or block was understood. It has no reading if it was left out."""

    grid: Grid
    guess: Guess
    reading: Reading | None


@dataclass(frozen=True)
class Understanding:
    sources: list[Source]  # in the order of the grids
    sheets: dict[str, Sheet]  # by table


def prepared(grids: Sequence[Grid]) -> list[Grid]:
    """Returns a grid for each table in these sheets, with a header of one row."""
    return [block for grid in grids for block in map(with_joined_header, blocks_of(with_joined_header(grid)))]


@collection_paused()
def understand(
    grids: Sequence[Grid], layouts: Sequence[Layout], log: ProblemLog, into: Plant | None = None
) -> Understanding:
    """Returns the tables that the grids hold. Without `into`, the plant that they update, one must be the demand."""
    grids = [_decoded(grid, layout) for grid, layout in zip(grids, layouts, strict=True)]
    guesses = guess_tables(grids, layouts, needs_demand=into is None)
    if len(grids) == 1 and layouts[0].table is None and (into is None or not guesses[0].table):
        guesses = [Guess("demand")]
    known, settings = _known_of(into), dict(into.settings) if into else {}
    readings: dict[int, Reading] = {}
    for k in sorted(range(len(grids)), key=lambda k: (*_FIRST, guesses[k].table).index(guesses[k].table)):
        if guesses[k].table:
            readings[k] = reading_of(grids[k], guesses[k], layouts[k], known, log)
            _learn(readings[k], known, settings)
        elif guesses[k].reason:
            advice = (
                f'; to use it, name its table (--table "{grids[k].name}=TABLE")' if layouts[k].table is None else ""
            )
            say = log.note if layouts[k].table is not None or _is_only_text(grids[k]) else log.warn
            say(grids[k].source, f"left out, since {guesses[k].reason}{advice}")
    read = [readings[k] for k in sorted(readings)]
    time_unit = convert_all(read, known, into, settings.get("time_unit", "").lower())
    for reading in read:
        finish(reading)
    wanted = _wanted_items(read, into)
    tables = dict.fromkeys(reading.table.name for reading in read)
    sheets = {name: combined([d for d in read if d.table.name == name], wanted) for name in tables}
    for reading in read:
        if reading.table.name == "capacity" and "keeps_setup" in reading.roles and not reading.refused:
            if "resources" in sheets:
                reading.warn(f"its kept setups are left out, since {sheets['resources'].source} lists them")
            sheets.setdefault("resources", kept_setups(reading))
    if time_unit and not settings.get("time_unit"):
        sheets["settings"] = with_setting(sheets, into, "time_unit", time_unit)
    return Understanding([Source(grid, guesses[k], readings.get(k)) for k, grid in enumerate(grids)], sheets)


def _decoded(grid: Grid, layout: Layout) -> Grid:
    """Returns the grid in the code page that the layout chooses."""
    if not (grid.code_page and layout.encoding) or layout.encoding == grid.code_page:
        return grid
    blocks = prepared([read_csv(grid.file, grid.data, layout.encoding)])
    return blocks[min(grid.block, len(blocks) - 1)]


def _is_only_text(grid: Grid) -> bool:
    return grid.rows[0] == GUIDE or all(sum(map(bool, cells)) < 2 for cells in grid.rows)


def _known_of(plant: Plant | None) -> Known:
    if plant is None:
        return Known()
    known = Known(_as_bucket(plant.settings["bucket"]), items=set(plant.with_parts.items))
    _learn_horizon(known, parse_period(plant.periods[0]))
    return known


def _learn(reading: Reading, known: Known, settings: dict[str, str]) -> None:
    if reading.refused:
        return
    if reading.table.name == "settings":
        settings |= dict(zip(map(plain_name, reading.column("name")), reading.column("value"), strict=True))
        known.bucket = _as_bucket(settings.get("bucket", "")) or known.bucket
    elif reading.table.name == "items":
        known.items |= set(reading.column("item"))
    elif reading.table.name == "demand":
        labels = list(dict.fromkeys(reading.periods.values() or reading.column("period")))
        if first := min(filter(None, map(period_or_none, labels)), default=None):
            written = reading.header.title_of("period") or re.sub(r"^w(?=\W*\d)", "week", labels[0].lower())
            known.bucket = reading.layout.bucket or known.bucket or bucket_named(written)
            _learn_horizon(known, first)


def _learn_horizon(known: Known, first: Period) -> None:
    if first.kind != "number":
        known.bucket, known.start = first.kind, days_of(first)[0]


def _as_bucket(text: str) -> Bucket | None:
    return next((kind for kind in get_args(Bucket) if kind == text.lower()), None)


def _wanted_items(readings: Sequence[Reading], into: Plant | None) -> set[str]:
    """Returns the items that the plant has, or that a table other than a list of stock or costs names."""
    if not any(reading.partial for reading in readings):
        return set()
    named = {c for d in readings if not d.partial for role in ("item", "parent", "part") for c in d.column(role)}
    return (named | set(into.with_parts.items if into else ())) - {""}


def with_setting(sheets: Mapping[str, Sheet], into: Plant | None, name: str, value: str) -> Sheet:
    """Returns the imported settings, or else the stored ones, with one more."""
    sheet = sheets.get("settings") or to_sheet(TABLES["settings"], into.tables["settings"] if into else ())
    if not sheet.header:
        return sheet
    kept = [(number, row) for number, row in sheet.numbered() if plain_name(row[sheet.header.index("name")]) != name]
    added = tuple(name if column == "name" else value for column in sheet.header)
    return replace(sheet, rows=(*(row for _, row in kept), added), row_numbers=(*(number for number, _ in kept), 0))
