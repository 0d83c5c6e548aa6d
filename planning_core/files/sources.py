"""One table from several files, sheets or blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.lists.export_list import LISTED_TABLES, ORDER_BOOKS, ExportList
from planning_core.plant.plant import Record
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.tables.parse import parse_sheet
from planning_core.tables.sheet import number_text
from planning_core.text import count, listing


def without_copies(readings: Sequence[Reading]) -> list[Reading]:
    """Returns the readings of one table, less those that repeat another exactly."""
    sheets = {reading: reading.sheet() for reading in readings} if len(readings) > 1 else {}
    copies = set()
    for first, second in combinations(sheets, 2):
        one, other = sheets[first], sheets[second]
        is_alike = (one.header, one.rows, first.locations) == (other.header, other.rows, second.locations)
        if one.rows and is_alike and first not in copies and second not in copies:
            second.warn(f"left out, since it is the same as {first.grid.source}")
            copies.add(second)
    return [reading for reading in readings if reading not in copies]


def check_lists_apart(lists: Sequence[ExportList]) -> None:
    """Lists add up, unless two of one table look like versions of each other. One of changes may repeat any."""
    for table in LISTED_TABLES:
        records = {
            reading: part.records
            for found in lists
            if found.table == table and not found.says_changes
            for reading, part in zip(found.readings, found.parts, strict=True)
            if not reading.sales
        }
        for first, second in combinations(records, 2):
            second.attempt(partial(_check_overlap, first=first, records=records))


def combined(readings: Sequence[Reading], wanted_items: set[str]) -> Sheet:
    """Returns the table that these readings fill. Of stock and cost lists, only `wanted_items` are taken."""
    sheets = {reading: reading.sheet() for reading in readings}
    sheets = {reading: sheet for reading, sheet in sheets.items() if sheet.rows or reading.refused} or sheets
    sheets = {reading: _of_wanted_items(reading, sheet, wanted_items) for reading, sheet in sheets.items()}
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    table, log, source = readings[0].table, readings[0].log, " and ".join(sheet.source for sheet in sheets.values())
    errors = len(log.errors)
    records = {
        reading: parse_sheet(table, sheet, log).records for reading, sheet in sheets.items() if not reading.refused
    }
    if table.name == "changeovers":
        records = _with_times_and_costs_joined(records)
    for first, second in combinations(records, 2):
        second.attempt(
            partial(_check_overlap, first=first, records=records) if table.name != "items" else lambda _: None
        )
    together = _merged_items(sheets) if table.name == "items" and len(log.errors) == errors else None
    if len(log.errors) > errors or any(reading.refused for reading in sheets):
        return Sheet(source, (), ())
    together = together or to_sheet(table, [record for listed in records.values() for record in listed])
    log.note(source, f"together these fill the {table.name} table")
    return replace(together, source=source, row_numbers=(0,) * len(together.rows))


def _with_times_and_costs_joined(
    records: Mapping[Reading, list[dict[str, Any]]],
) -> dict[Reading, list[dict[str, Any]]]:
    """Returns the changeovers with the costs of a sheet that has only those moved to the rows of the times."""

    def key_of(record: Record) -> tuple[str | None, ...]:
        return tuple(map(record.get, ("from_family", "family", "resource")))

    of_times, of_costs = (
        {
            key_of(record): (reading, record)
            for reading in records
            if other not in reading.roles
            for record in records[reading]
        }
        for other in ("setup_cost", "setup_time")
    )
    lines = {key[2] for key in of_times} & {key[2] for key in of_costs}
    for own, other, lacking in ((of_times, of_costs, "cost"), (of_costs, of_times, "time")):
        if alone := [key for key in own if key not in other and key[2] in lines]:
            pairs = list(dict.fromkeys(f"{before or 'any other'} to {after}" for before, after, _ in alone))
            own[alone[0]][0].warn(f"no other sheet gives the {lacking} of {listing(pairs)}, so that is 0")
    moved = set()
    for key in of_times.keys() & of_costs.keys():
        (_, timed), (_, costed) = of_times[key], of_costs[key]
        if timed is not costed:
            timed["setup_cost"] = costed.get("setup_cost", 0.0)
            moved.add(id(costed))
    return {reading: [record for record in own if id(record) not in moved] for reading, own in records.items()}


def _of_wanted_items(reading: Reading, sheet: Sheet, wanted: set[str]) -> Sheet:
    if not (reading.partial and sheet.rows and wanted):
        return sheet
    position = sheet.header.index("item")
    kept = [(number, cells) for number, cells in sheet.numbered() if cells[position] in wanted or not cells[position]]
    if others := [cells[position] for cells in sheet.rows if cells[position] and cells[position] not in wanted]:
        reading.warn(f"{count(len(others), 'item')} left out, which no other table has: {listing(others)}")
    return replace(sheet, rows=tuple(cells for _, cells in kept), row_numbers=tuple(number for number, _ in kept))


def _check_overlap(second: Reading, first: Reading, records: Mapping[Reading, Sequence[Record]]) -> None:
    """Two sources with the same rows may be parts of a whole, or two versions of it. Only the user knows."""
    table = first.table
    names = (*table.keys, "quantity") if table.name in ORDER_BOOKS else table.keys
    one, other = (
        {tuple(r.get(name) for name in names) for r in records[d] if r.get("quantity", 1)} for d in (first, second)
    )
    shared = one & other
    if table.name in ORDER_BOOKS and 2 * len(shared) <= min(len(one), len(other)):
        return
    if not shared or (table.quantities and first.layout.table and second.layout.table):
        return
    example = " ".join(str(part) for part in min(shared, key=str)[: len(table.keys)] if part)
    leave = f'--table "{second.grid.name}="'
    both = f'--table "{first.grid.name}={table.name}" --table "{second.grid.name}={table.name}"'
    advice = (
        f"leave one out, or name both to add them up ({leave}, or {both})"
        if table.quantities
        else f"leave one out ({leave})"
    )
    cause = f"{first.grid.source} has {len(shared):,} of these {table.name} rows too, such as {example}; {advice}"
    second.ask("table", cause, subject=first.grid.name, options=("", table.name) if table.quantities else ("",))


def _merged_items(sheets: Mapping[Reading, Sheet]) -> Sheet:
    """Returns each item with the columns of all sources. An empty cell, or a 0, gives way to a figure."""
    items: dict[str, dict[str, str]] = {}
    givers: dict[tuple[str, str], Reading] = {}
    other_prices: dict[Reading, list[str]] = {}  # no plan depends on a selling price, so they stop nothing

    def take(reading: Reading) -> None:
        sheet = sheets[reading]
        for number, cells in sheet.numbered():
            row = dict(zip(sheet.header, cells, strict=True))
            merged = items.setdefault(item := row["item"], {})
            for name, cell in row.items():
                before, giver = merged.get(name, ""), givers.get((item, name), reading)
                if before in ("", "0"):
                    merged[name], givers[item, name] = cell or before, reading
                elif (
                    name == "on_hand"
                    and giver.locations
                    and reading.locations
                    and giver.locations.isdisjoint(reading.locations)
                ):
                    merged[name] = number_text(float(before) + float(cell or 0))
                elif name == "price" and cell not in ("", "0", before) and value_of(cell) != value_of(before):
                    other_prices.setdefault(reading, []).append(item)
                elif (
                    cell not in ("", "0", before)
                    and name != "description"
                    and value_of(cell) != (value_of(before) or 0)
                ):
                    title = sheet.title(sheet.header.index(name))
                    cause = (
                        f"{item} has {cell} here and {before} in {giver.grid.source}; "
                        f'leave out one of the two columns (--column "{reading.grid.name}:{title}=")'
                    )
                    reading.ask("column", cause, number, title, options=(title,))

    for first, second in combinations(sheets, 2):
        codes = [set(reading.column("item")) for reading in (first, second)]
        if all(codes) and codes[0].isdisjoint(codes[1]) and first.partial != second.partial:
            examples = f"{min(codes[1])} and {min(codes[0])}"
            second.warn(f"it has no item in common with {first.grid.source}; do they write codes alike ({examples})?")
    for reading in sorted(sheets, key=lambda reading: reading.partial):
        reading.attempt(take)
    for reading, codes_priced in other_prices.items():
        giver = givers[codes_priced[0], "price"].grid.source
        reading.warn(f"the selling price of {giver} is taken, though it differs here for {listing(codes_priced)}")
    header = tuple(name for name in TABLES["items"].names if any(name in sheet.header for sheet in sheets.values()))
    rows = tuple(tuple(row.get(name, "") for name in header) for row in items.values())
    return Sheet("items", header, rows, partial=all(reading.partial for reading in sheets))
