"""Grids into tables. Every grid is either read, or named as left out with the reason."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from planning_core.files.conversions.sequence import convert_all
from planning_core.files.coverage import name_missing_stock, set_aside_unknown_items
from planning_core.files.formats.csv_text import read_csv
from planning_core.files.grid import Bucket, Grid, Layout, Mode
from planning_core.files.grid_reading import Reading
from planning_core.files.known import Known
from planning_core.files.lists.checks import check_lists
from planning_core.files.lists.export_list import LISTED_TABLES, STOCK, ExportList, export_lists
from planning_core.files.lists.sequence import Occasion, laid_over
from planning_core.files.recognition.blocks import blocks_of
from planning_core.files.recognition.dates import bucket_named
from planning_core.files.recognition.header_rows import with_joined_header
from planning_core.files.recognition.reshaping import with_periods_set_free, with_sections_in_a_column
from planning_core.files.recognition.tables import GUIDE, Guess, guess_tables
from planning_core.files.skipped_rows import skipped_rows, without_rows
from planning_core.files.sources import check_lists_apart, combined, without_copies
from planning_core.files.steps.sequence import finish, reading_of
from planning_core.files.steps.shop_floor import kept_setups
from planning_core.garbage import collection_paused
from planning_core.plant import Plant, ProblemLog
from planning_core.plant.periods import Period, days_of, parse_period, period_or_none
from planning_core.plant.plant import Record, Tables
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.tables.parse import parse_sheet, plain_name
from planning_core.text import rows_named

_FIRST = ("settings", "items", "demand", "routings")  # which settle things for the others


@dataclass(frozen=True)
class Source:
    """How one file, sheet or block was understood. It has no reading if it was left out."""

    grid: Grid
    guess: Guess
    reading: Reading | None


@dataclass(frozen=True)
class Understanding:
    sources: list[Source]  # in the order of the grids
    sheets: dict[str, Sheet]  # by table, but for those that lists fill
    lists: list[ExportList] = field(default_factory=list)


def prepared(grids: Sequence[Grid]) -> list[Grid]:
    """Returns a grid for each table in these sheets, with a header of one row."""
    blocks = [block for grid in grids for block in blocks_of(with_joined_header(grid))]
    return [with_sections_in_a_column(with_periods_set_free(with_joined_header(block))) for block in blocks]


@collection_paused()
def understand(
    grids: Sequence[Grid], layouts: Sequence[Layout], log: ProblemLog, into: Plant | None = None
) -> Understanding:
    """Returns the tables that the grids hold. Without `into`, the plant that they update, one must be the demand."""
    grids = [_without_skipped_rows(_decoded(grid, own), own, log) for grid, own in zip(grids, layouts, strict=True)]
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
    set_aside_unknown_items(read, into)
    name_missing_stock(read, into)
    wanted = _wanted_items(read, into)
    tables = dict.fromkeys(reading.table.name for reading in read)
    by_table = {name: without_copies([d for d in read if d.table.name == name]) for name in tables}
    sheets = {name: combined(own, wanted) for name, own in by_table.items() if name not in LISTED_TABLES}
    # Our own items table comes with the counts behind its stock, so it is no further count.
    are_ours = "known_exports" in tables
    listing_tables = LISTED_TABLES if are_ours else (*LISTED_TABLES, STOCK)
    lists = export_lists(
        [reading for name in listing_tables for reading in by_table.get(name, ())], log, are_ours=are_ours
    )
    check_lists_apart(lists)
    for reading in read:
        if reading.table.name == "capacity" and "keeps_setup" in reading.roles and not reading.refused:
            if "resources" in sheets:
                reading.warn(f"its kept setups are left out, since {sheets['resources'].source} lists them")
            sheets.setdefault("resources", kept_setups(reading))
    if time_unit and not settings.get("time_unit"):
        sheets["settings"] = with_setting(sheets, into, "time_unit", time_unit)
    return Understanding([Source(grid, guesses[k], readings.get(k)) for k, grid in enumerate(grids)], sheets, lists)


def whole_tables(understood: Understanding, log: ProblemLog) -> dict[str, Sheet]:
    """Returns the tables of a plant that is only read, and so has no need to remember its exports."""
    sheets = dict(understood.sheets)
    counts = [found for found in understood.lists if found.table == STOCK and found.batches]
    if counts and "batches" not in sheets:
        rows = [{**batch, "export": found.source} for found in counts for batch in found.batches or ()]
        sheets["batches"] = _sheet_of("batches", rows, counts[0].source)
    for name in LISTED_TABLES:
        readings = [s.reading for s in understood.sources if s.reading and s.reading.table.name == name]
        lists = [found for found in understood.lists if found.table == name]
        source = " and ".join(reading.grid.source for reading in readings)
        if len(readings) == 1:
            sheets[name] = readings[0].sheet()
        elif readings and log.errors:  # so that the faults of the other tables are still found
            sheets[name] = Sheet(source, (), ())
        elif readings:
            tables = _tables_around_lists(understood)
            check_lists(lists, tables, log, adds_items=not tables["items"] or sheets["items"].partial)
            sheets[name] = _sheet_of(name, laid_over(tables, lists, _added_up, Occasion(), log)[0][name], source)
            log.note(source, f"together these fill the {name} table")
    return sheets


def _sheet_of(name: str, rows: Sequence[Record], source: str) -> Sheet:
    return replace(to_sheet(TABLES[name], rows), source=source, row_numbers=(0,) * len(rows))


def _added_up(found: ExportList) -> Mode | None:
    """Returns how a list is taken beside others. Totals of sales that overlap have been confirmed to add up."""
    return "add" if found.table == "actuals" and found.readings[0].layout.table and not found.says_changes else None


def _tables_around_lists(understood: Understanding) -> Tables:
    """Returns the tables that lists are judged by. Their faults are reported when the plant is built."""
    tables: dict[str, Sequence[Record]] = dict.fromkeys(TABLES, ())
    for name in {"items", "demand", "bom", "routings"} & understood.sheets.keys():
        records = parse_sheet(TABLES[name], understood.sheets[name], ProblemLog()).records
        tables[name] = [record for record in records if len(record) == len(TABLES[name].columns)]
    return tables


def _decoded(grid: Grid, layout: Layout) -> Grid:
    """Returns the grid in the code page that the layout chooses."""
    if not (grid.code_page and layout.encoding) or layout.encoding == grid.code_page:
        return grid
    blocks = prepared([read_csv(grid.file, grid.data, layout.encoding)])
    return blocks[min(grid.block, len(blocks) - 1)]


def _without_skipped_rows(grid: Grid, layout: Layout, log: ProblemLog) -> Grid:
    try:
        rows = skipped_rows(grid, layout.skipped_rows)
    except ValueError as error:
        log.error(grid.source, str(error))
        return grid
    if not (filled := [number for number in sorted(rows) if any(map(any, grid.rows[number - 1 : number]))]):
        return grid
    if len(filled) == sum(map(any, grid.rows)):
        log.error(grid.source, "the rows to leave out are all that it has; leave out the sheet instead")
        return grid
    log.note(grid.source, f"left out, as you said: {rows_named(filled)}")
    return without_rows(grid, rows)


def _is_only_text(grid: Grid) -> bool:
    return grid.rows[0] == GUIDE or all(sum(map(bool, cells)) < 2 for cells in grid.rows)


def _known_of(plant: Plant | None) -> Known:
    if plant is None:
        return Known()
    known = Known(
        _as_bucket(plant.settings["bucket"]), items=set(plant.with_parts.items), forecast_items=set(plant.items)
    )
    known.families = {row["item"]: row["family"] for row in plant.tables["items"]}
    known.routings = [(row["item"], row["resource"]) for row in plant.tables["routings"]]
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
        if "family" in reading.roles:
            known.families |= dict(zip(reading.column("item"), reading.column("family"), strict=True))
    elif reading.table.name == "routings":
        known.routings += zip(reading.column("item"), reading.column("resource"), strict=True)
    elif reading.table.name == "demand":
        known.forecast_items |= set(reading.column("item"))
        labels = list(dict.fromkeys(reading.periods.values() or reading.column("period")))
        if first := min(filter(None, map(period_or_none, labels)), default=None):
            written = reading.header.title_of("period") or re.sub(r"^w(?=\W*\d)", "week", labels[0].lower())
            known.bucket = reading.layout.bucket or known.bucket or bucket_named(written)
            _learn_horizon(known, first)


def _learn_horizon(known: Known, first: Period) -> None:
    known.first = min(first, known.first) if known.first and known.first.kind == first.kind else first
    if first.kind != "number":
        known.bucket, known.start = first.kind, days_of(first)[0]


def _as_bucket(text: str) -> Bucket | None:
    return next((kind for kind in get_args(Bucket) if kind == text.lower()), None)


def _wanted_items(readings: Sequence[Reading], into: Plant | None) -> set[str]:
    """Returns the items that the plant has, or that a table other than a list of stock or costs names."""
    if not any(reading.partial for reading in readings):
        return set()
    naming = [d for d in readings if not d.partial and d.table.name != "work_orders"]
    named = {c for d in naming for role in ("item", "parent", "part") for c in d.column(role)}
    return (named | set(into.with_parts.items if into else ())) - {""}


def with_setting(sheets: Mapping[str, Sheet], into: Plant | None, name: str, value: str) -> Sheet:
    """Returns the imported settings, or else the stored ones, with one more."""
    sheet = sheets.get("settings") or to_sheet(TABLES["settings"], into.tables["settings"] if into else ())
    if not sheet.header:
        return sheet
    kept = [(number, row) for number, row in sheet.numbered() if plain_name(row[sheet.header.index("name")]) != name]
    added = tuple(name if column == "name" else value for column in sheet.header)
    return replace(sheet, rows=(*(row for _, row in kept), added), row_numbers=(*(number for number, _ in kept), 0))
