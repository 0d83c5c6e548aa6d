"""The first steps: check the header, take the rows below it, and fill in what the layout of the sheet implies."""

import re

from planning_core.files.grid import SPREADSHEET_ERRORS, Faulty
from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.headings import is_total, mentions_total
from planning_core.files.recognition.period_format import PERIOD_FORMAT_HELP, pattern_of
from planning_core.files.skipped_rows import HIDDEN
from planning_core.plant.limits import MAX_CELLS, MAX_ITEMS
from planning_core.text import count, listing, rows_named

_FOOTER = re.compile(
    r"#\s|(source|notes?|printed|page|generated|exported|created|end of)\b.*\s|\(?\d+ (rows|records)", re.I
)
_ROOM_FOR_TOTALS = 100  # the exact limit is checked once totals are gone
_ADDED_UP = (VALUES, "quantity", "on_hand", "delivered", "shipped", "done")


def check_header(reading: Reading) -> None:
    header, table = reading.header, reading.table
    for role, titles in header.rivals:
        doubt = f"{' and '.join(titles)} could each be the {role}; choose one"
        if role == "quantity" and table.quantities:
            reading.series = titles
            reading.ask("series", f"{doubt} (--series)", header.row, options=titles)
        reading.ask("column", f'{doubt} (--column "{titles[0]}={role}")', header.row, subject=role, options=titles)
    if reading.layout.period_format and not pattern_of(reading.layout.period_format):
        reading.refuse(f"'{reading.layout.period_format}' describes no period; {PERIOD_FORMAT_HELP}")
    if header.missing:
        missing = ", ".join("a column per item" if role == VALUES else role for role in header.missing)
        hint = ", or a column per period" if table.quantities and not {"quantity", VALUES} & set(header.roles) else ""
        filled = [p for p, title in enumerate(header.titles) if title or _has_cells(reading, p)]
        names = [reading.name_of(p) for p in sorted(filled, key=lambda p: bool(header.roles[p]))]
        cause = (
            f"the header needs {missing}{hint}; it has {listing([reading.name_of(p)[:40] for p in filled], 12)}. "
            "Rename the columns, or say what they hold (--column HEADING=ROLE)"
        )
        reading.ask("column", cause, header.row, subject=header.missing[0], options=names)


def _has_cells(reading: Reading, position: int) -> bool:
    return any(any(cells[position : position + 1]) for cells in reading.grid.rows[reading.header.row :])


def take_rows(reading: Reading) -> None:
    grid, header = reading.grid, reading.header
    width, own, repeated = len(reading.titles), grid.rows[header.row - 1], []
    for number, cells in enumerate(grid.rows[header.row :], header.row + 1):
        if not any(cells):
            continue
        if cells == own and not header.guessed:
            repeated.append(number)
        elif grid.separator and len(cells) > len(own) and any(cells[len(own) :]):
            reading.error(
                f"{len(cells)} cells under {len(own)} headings; is there a separator inside a number or a name?", number
            )
        else:
            reading.rows.append(cells[:width] if len(cells) >= width else cells + [""] * (width - len(cells)))
            reading.row_numbers.append(number)
    above = [(number, cells) for number, cells in enumerate(grid.rows[: header.row - 1], 1) if any(cells)]
    if above:
        text = " ".join(dict.fromkeys(filter(None, above[0][1])))[:60]
        say = reading.warn if any(sum(map(bool, cells)) > 2 for _, cells in above[1:]) else reading.note
        say(f"left out, as it is above the header: {rows_named([number for number, _ in above])} ('{text}')")
    if repeated:
        reading.note(f"left out, as it repeats the header: {rows_named(repeated)}")
    if hidden := sorted(grid.hidden_rows.intersection(reading.row_numbers)):
        cause = f"{count(len(hidden), 'row')} hidden in the workbook, and read all the same: {rows_named(hidden)}"
        reading.warn(f'{cause}; hidden rows can be left out (--skip-rows "{grid.name}={HIDDEN}")')
    below = () if grid.separator else enumerate(grid.rows[header.row :], header.row + 1)
    if beyond := [number for number, cells in below if any(cells[width:])]:
        reading.warn(f"cells to the right of the table were left out: {rows_named(beyond)}")


def check_limits(reading: Reading) -> None:
    values = len(reading.positions(VALUES))
    items = len(set(reading.column("item"))) if "item" in reading.roles else values
    if items > MAX_ITEMS + _ROOM_FOR_TOTALS and not reading.partial:
        reading.refuse(f"there are {items:,} items; the limit is {MAX_ITEMS:,}")
    if (cells := len(reading.rows) * max(values, 1)) > MAX_CELLS:
        reading.refuse(f"there are {cells:,} quantities; the limit is {MAX_CELLS:,}")


def drop_footer(reading: Reading) -> None:
    trailing = []
    for number, cells in zip(reversed(reading.row_numbers), reversed(reading.rows), strict=True):
        if len(filled := [cell for cell in cells if cell]) > 1 or len(cells) < 2:
            break
        trailing.append((number, filled[0] if filled else ""))
    apart, footnotes = False, set()
    for number, text in reversed(trailing):
        apart = apart or not any(reading.grid.rows[number - 2])
        if _FOOTER.match(text) or (apart and " " in text):
            reading.warn(f"'{text[:60]}' was taken for a footnote and left out", number)
            footnotes.add(number)
    if footnotes:
        reading.remove(lambda number, _: number in footnotes)


def fill_merged_cells(reading: Reading) -> None:
    """A cell that spans rows holds for each of them, unless it is a quantity, which must count only once."""
    rows = dict(iter(reading)) if reading.grid.merged else {}
    for first, last, position in reading.grid.merged:
        if first + 1 in rows and position < len(reading.roles) and reading.roles[position] not in _ADDED_UP:
            for number in range(first + 2, min(last + 1, len(reading.grid.rows)) + 1):
                if number in rows:
                    rows[number][position] = rows[first + 1][position]


def fill_continued_rows(reading: Reading) -> None:
    """Exports name a bill's parent, or an order's number and date, only on its first line."""
    if reading.table.name == "bom":
        _fill_down(reading, "parent", "part", ("base_quantity", "alternative"))
    elif reading.table.name == "routings":
        _fill_down(reading, "item", "resource", ("base_quantity", "alternative", "route"))
    elif "series" in reading.roles:
        _fill_down(reading, "item", "series", ())
    elif "document" in reading.roles:
        _fill_down(reading, "document", "item", ("status", "period"))
    elif "order" in reading.roles and "export" not in reading.roles and reading.table.name == "orders":
        _fill_down(reading, "order", "item", ("status", "period", "customer"))
    elif "location" in reading.roles:
        _fill_down(reading, "item", "location", ())


def _fill_down(reading: Reading, group: str, line: str, shared: tuple[str, ...]) -> None:
    first, own = reading.position(group), reading.position(line)
    if first is None or own is None:
        return
    above, filled, positions = None, [], [first, *reading.positions(*shared)]
    for number, cells in reading:
        if cells[first]:
            above = cells
        elif above and cells[own] and not mentions_total(cells[own]):
            filled.append(number)
            for position in positions:
                cells[position] = cells[position] or above[position]
    if filled:
        reading.note(f"an empty cell repeats the one above: {rows_named(filled)}", reading.titles[first])


def drop_rows_without_content(reading: Reading) -> None:
    """Such as an order's heading line, or the line of a bill that only names the parent."""
    lines = {"bom": ("part",), "routings": ("resource", "run_time", "setup_time")}.get(reading.table.name)
    if reading.table.quantities and reading.shape == "long":
        when, quantity = reading.roles.index("period"), reading.roles.index("quantity")
        if "" not in reading.distinct(when):
            return
        kept = reading.positions("move")  # a further delivery of the order above
        removed = reading.remove(
            lambda _, cells: not cells[when] and cells[quantity] in ("", "0") and not any(cells[p] for p in kept)
        )
        lacking = "date nor quantity"
    elif reading.table.name == "work_orders" and not reading.positions("move"):
        positions, lacking = reading.positions("item", "quantity"), "item nor quantity"
        removed = reading.remove(lambda _, cells: all(cells[position] in ("", "0") for position in positions))
    elif lines:
        positions = reading.positions(*lines)
        if "base_quantity" not in reading.roles:
            positions += reading.positions("quantity")
        removed = reading.remove(lambda _, cells: not any(cells[position] for position in positions))
        lacking = f"{lines[0]} nor {'quantity' if reading.table.name == 'bom' else 'time'}"
    else:
        return
    if removed:
        reading.note(f"left out, as it has neither {lacking}: {rows_named([number for number, _ in removed])}")


def refuse_error_cells(reading: Reading) -> None:
    """An error in a column of numbers is reported as no number. Elsewhere it would pass for a code or a status."""
    texts = [p for p, role in enumerate(reading.roles) if role not in ("", "description") and p not in reading.numeric]
    for position in (p for p in texts if any(map(_is_error, reading.distinct(p)))):
        for number, cells in reading:
            if _is_error(cells[position]):
                cause = f"'{cells[position]}' is an error, or a formula that was never calculated"
                reading.error(cause, number, reading.titles[position])
                cells[position] = cells[position] if reading.roles[position] in reading.table.keys else ""
    for position, title in enumerate(reading.titles):
        if _is_error(title):
            reading.refuse(f"the heading of column {position + 1} is '{title}', which is no value", reading.header.row)


def _is_error(cell: str) -> bool:
    return isinstance(cell, Faulty) or cell in SPREADSHEET_ERRORS


def name_unused_columns(reading: Reading) -> None:
    filled = [p for p, role in enumerate(reading.roles) if not role and any(cells[p] for cells in reading.rows)]
    filled = [p for p in filled if all(reading.name_of(p) != own.name for own in reading.filters)]
    titles = [reading.titles[position] or f"number {position + 1} (no heading)" for position in filled]
    # One number in every row of a long list is a code, such as that of the plant.
    is_code = {p: len(reading.rows) > 5 and len(reading.distinct(p)) == 1 for p in filled}
    has_figures = any(
        value_of(cells[p]) is not None
        for cells in reading.rows[:20]
        for p in filled
        if not (is_total(reading.titles[p]) or is_code[p])
    )
    if titles:
        say = reading.warn if has_figures else reading.note
        say(f"{count(len(titles), 'column')} not used in planning and ignored: {listing(titles, 12)}")
    if reading.header.guessed and "item" in reading.header.roles:
        position = reading.roles.index("item")
        reading.warn(f"column {reading.titles[position] or position + 1} was taken for the item's code")


def fill_empty_stock(reading: Reading) -> None:
    """An empty cell among figures of stock means none, whereas other empty cells leave what is stored."""
    if reading.table.name == "items" and any(reading.column("on_hand")):
        position = reading.roles.index("on_hand")
        if empty := [
            item for item, cells in zip(reading.column("item"), reading.rows, strict=True) if not cells[position]
        ]:
            reading.note(f"no stock figure for {count(len(empty), 'row')}, taken as 0: {listing(empty)}")
        for cells in reading.rows:
            cells[position] = cells[position] or "0"


def take_codes_from_names(reading: Reading) -> None:
    """Odoo writes an item as [FG-1] Ketchup, except in its own list."""
    example = None
    for position in reading.positions("item", "parent", "part"):
        for cells in reading.rows:
            if cells[position][:1] == "[" and (match := re.fullmatch(r"\[([^\]]+)\] .+", cells[position])):
                example, cells[position] = example or match, match[1]
    if example:
        reading.note(f"an item's code is taken from its brackets, so '{example[0]}' is {example[1]}")
