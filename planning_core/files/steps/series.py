"""One measure of several, and one of an item's alternative bills or routings."""

from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.header_rows import SERIES_MARK
from planning_core.files.recognition.words import folded
from planning_core.text import listing, rows_named


def choose_series(reading: Reading) -> None:
    _choose_columns(reading)
    for position in reading.positions("series"):
        found = list(dict.fromkeys(cells[position] for cells in reading.rows if cells[position]))
        if len(found) > 1:
            wanted = _chosen(reading, found, reading.titles[position])
            reading.remove(lambda _, cells: cells[position] != wanted)  # noqa: B023


def choose_alternative(reading: Reading) -> None:
    position, owner = reading.position("alternative"), reading.position(reading.table.keys[0])
    if position is None or owner is None:
        return
    offered: dict[str, set[str]] = {}
    for cells in reading.rows:
        offered.setdefault(cells[owner], set()).add(folded(cells[position]))
    several = {item: names for item, names in offered.items() if len(names) > 1}
    wanted = folded(reading.layout.series or "")
    reading.series = tuple(sorted(set(reading.column("alternative")) - {""})) if several else ()
    if undecided := [item for item, names in several.items() if not wanted or wanted not in names]:
        cause = f"there are alternatives for {listing(undecided)}, which must not be added up; choose one (--series)"
        reading.ask("series", cause, reading.header.row, reading.titles[position], options=reading.series)
    if removed := reading.remove(lambda _, cells: cells[owner] in several and folded(cells[position]) != wanted):
        reading.note(
            f"left out, as alternative {reading.layout.series} was chosen: {rows_named([n for n, _ in removed])}"
        )


def _choose_columns(reading: Reading) -> None:
    """Keeps one measure's columns, where each period has several."""
    measures = {p: reading.titles[p].partition(SERIES_MARK)[2] for p in reading.positions(VALUES)}
    if len(found := list(dict.fromkeys(filter(None, measures.values())))) > 1:
        wanted = _chosen(reading, found, None)
        for position, measure in measures.items():
            reading.roles[position] = VALUES if measure == wanted else "other_series"


def _chosen(reading: Reading, found: list[str], column: str | None) -> str:
    """Returns the measure that the layout names."""
    reading.series = tuple(found)
    wanted = next((name for name in found if folded(name) == folded(reading.layout.series or "")), None)
    if wanted is None:
        cause = f"this holds several measures ({listing(found)}), which must not be added up; choose one (--series)"
        reading.ask("series", cause, reading.header.row, column, options=found)
    reading.note(f"only {wanted} is read; left out: {listing([name for name in found if name != wanted])}")
    return wanted
