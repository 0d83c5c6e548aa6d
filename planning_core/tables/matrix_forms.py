"""A resource's changeovers as two grids of text, of times and of costs, in which a planner edits them."""

from collections.abc import Mapping

from planning_core.plant import ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.plant.plant import Record, Tables
from planning_core.tables.matrices import families_on, pairs_on
from planning_core.tables.sheet import cell_text

FIGURES = ("setup_time", "setup_cost")
Grid = Mapping[str | None, Mapping[str, str]]  # by the family before, which is None for any other, and the one after


def named_families(tables: Tables, resource: str) -> list[str]:
    return list(filter(None, families_on(tables, resource)))


def grid_of(tables: Tables, resource: str, figure: str, decimals: int | None = None) -> Grid:
    """Returns a figure for each pair. A pair that has no row is empty."""
    families, pairs = named_families(tables, resource), pairs_on(tables["changeovers"], resource)

    def cell(before: str | None, after: str) -> str:
        value = pairs.get((before, after), {}).get(figure)
        return cell_text(value if value is None or decimals is None else round(value, decimals))

    return {before: {after: cell(before, after) for after in families} for before in (*families, None)}


def with_grids(tables: Tables, resource: str, grids: Mapping[str, Grid]) -> list[Record]:
    """Returns the changeovers table with a resource's grids, by their figure. Raises InputError for a bad cell."""
    families, log = named_families(tables, resource), ProblemLog()
    shown = {(before, after) for before in (*families, None) for after in families}
    rows = [
        row
        for row in tables["changeovers"]
        if row["resource"] != resource or (row["from_family"], row["family"]) not in shown
    ]
    for before in (*families, None):
        for after in families:
            cells = {figure: grids[figure][before][after].strip() for figure in FIGURES}
            place = f"{before or 'Any other'} to {after}"
            figures = {figure: _number(text, place, log) for figure, text in cells.items()}
            if before == after and any(figures.values()):
                log.error(place, "that is no changeover; give it as the items' setup in routings")
            elif before != after and any(cells.values()):
                rows.append({"from_family": before, "family": after, "resource": resource, **figures})
    log.raise_errors()
    return rows


def _number(text: str, place: str, log: ProblemLog) -> float:
    try:
        if (number := read_number(text or "0")) < 0:
            raise ValueError(f"{text} is negative; it must be 0 or more")
    except ValueError as error:
        log.error(place, str(error))
        return 0.0
    return number
