"""Headings between the rows of a report: they name the items of the lines below, or only divide the list."""

from planning_core.files.grid_reading import Reading, Row
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.vocabulary import SECTIONS
from planning_core.files.recognition.words import pattern_of_code
from planning_core.text import listing, rows_named


def confirm_items_in_headings(reading: Reading, known: Known) -> None:
    """Headings that are neither codes nor known items may as well be customers, so the planner says."""
    position = reading.position("item")
    if position is None or reading.titles[position] != SECTIONS or reading.is_chosen(position):
        return
    names = list(dict.fromkeys(filter(None, reading.column("item"))))
    are_items = not known.items.isdisjoint(names) or all(any(map(str.isdigit, name)) for name in names[:1])
    others = [reading.name_of(p) for p in reading.positions("") if any(cells[p] for cells in reading.rows)]
    if others and not are_items:
        cause = f"the items seem to stand in heading rows, such as {listing(names, 2)}; say which column has the item"
        flag = f'--column "{SECTIONS}=item"'
        reading.ask("column", f"{cause} ({flag})", reading.header.row, subject="item", options=[SECTIONS, *others])
    reading.warn(f"each line's item is taken from the heading row above it, such as {listing(names, 1)}")


def drop_dividing_headings(reading: Reading, known: Known) -> None:
    """A row with no figure is a heading if it names no item, or one that is unlike the codes around it."""
    item, values = reading.position("item"), reading.positions(VALUES)
    if item is None or not values:
        return
    empty = {number for number, cells in reading if not any(cells[p] for p in values)}
    if not empty or len(empty) == len(reading.rows):
        return
    codes = {cells[item] for number, cells in reading if number not in empty}
    patterns, are_all_known = set(map(pattern_of_code, codes)), codes <= known.items

    def is_heading(number: int, cells: Row) -> bool:
        if number not in empty or cells[item] in known.items:
            return False
        is_alone = sum(map(bool, cells)) == 1 and not cells[item][-1:].isdigit()
        return not cells[item] or (is_alone and (are_all_known or pattern_of_code(cells[item]) not in patterns))

    if removed := reading.remove(is_heading):
        names = listing([next(filter(None, cells), "") for _, cells in removed], 3)
        reading.note(f"left out as a heading with no figures: {names} ({rows_named([n for n, _ in removed])})")
