"""Builds and checks the changeover matrices. A resource has one if some row names the family that ran before."""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from planning_core.plant import Flags, ProblemLog
from planning_core.plant.matrices import NO_PLACE, Matrices
from planning_core.plant.plant import Record, Tables
from planning_core.tables.parse import ParsedTable
from planning_core.text import amount, count, listing

NO_FAMILY = "items with no family"
Pairs = Mapping[tuple[str | None, str], Record]  # by the family before, which is None for any, and the one after


def lines_with_a_matrix(rows: Sequence[Record]) -> list[str]:
    return list(dict.fromkeys(row["resource"] for row in rows if row["from_family"]))


def families_on(tables: Tables, resource: str) -> list[str]:
    """Returns the families that a resource makes or is set up for, in the order of the items."""
    on_it = {row["item"] for row in tables["routings"] if row["resource"] == resource}
    on_it |= {row["set_up_for"] for row in tables["resources"] if row["resource"] == resource}
    return list(dict.fromkeys(row["family"] for row in tables["items"] if row["item"] in on_it))


def pairs_on(rows: Sequence[Record], resource: str) -> Pairs:
    return {(row["from_family"], row["family"]): row for row in rows if row["resource"] == resource}


def _dearest(pairs: Pairs) -> Record:
    return {name: max(row[name] for row in pairs.values()) for name in ("setup_time", "setup_cost")}


def matrices_of(
    tables: Tables, resources: Sequence[str], families: Sequence[str], uses: Flags, keeping: Sequence[str], periods: int
) -> Matrices:
    """Returns the matrices. `families` is by route, and `keeping` has the resources that keep their setup."""
    lines = [name for name in lines_with_a_matrix(tables["changeovers"]) if name in resources]
    if not lines:
        return Matrices.none(len(families))
    names = tuple(tuple(families_on(tables, line)) for line in lines)
    nothing, resource = max(map(len, names)), np.array([resources.index(line) for line in lines], dtype=np.intp)
    time, cost = np.zeros((2, len(lines), nothing + 1, nothing))
    family_of, opening = np.full((len(lines), len(families)), -1), np.full(len(lines), nothing)
    family_of_item = {row["item"]: row["family"] for row in tables["items"]}
    set_up_for = {row["resource"]: row["set_up_for"] for row in tables["resources"] if row["resource"] in keeping}
    for m, (line, own) in enumerate(zip(lines, names, strict=True)):
        pairs = pairs_on(tables["changeovers"], line)
        dearest = _dearest(pairs)
        for b, after in enumerate(own):
            rows = {a: pairs.get((before, after), pairs.get((None, after), dearest)) for a, before in enumerate(own)}
            del rows[b]
            if (None, after) in pairs:
                rows[nothing] = pairs[None, after]
            for a, row in rows.items():
                time[m, a, b], cost[m, a, b] = row["setup_time"], row["setup_cost"]
        on_it = np.flatnonzero(uses[:, resource[m]])
        family_of[m, on_it] = [own.index(families[k]) for k in on_it.tolist()]
        if set_up_for.get(line):
            opening[m] = own.index(family_of_item[set_up_for[line]])
    cells = (len(lines), nothing, periods)
    keeps = np.isin(lines, keeping)
    return Matrices(
        resource, names, family_of, time, cost, keeps, opening, np.zeros(cells, dtype=bool), np.full(cells, NO_PLACE)
    )


def check_changeovers(parsed: Mapping[str, ParsedTable], log: ProblemLog) -> None:
    table, errors = parsed["changeovers"], len(log.errors)
    family = {record.get("item"): record.get("family") for record in parsed["items"].records}
    known = set(family.values())
    used = {(family.get(record.get("item")), record.get("resource")) for record in parsed["routings"].records}
    for row, record in table if parsed["items"].readable else ():
        for column in ("from_family", "family"):
            if record.get(column) and record[column] not in known:
                log.error(table.source, f"no item has the family '{record[column]}'", row, table.title(column))
        if len(log.errors) > errors or "family" not in record:
            continue
        if (record["family"], record.get("resource")) not in used:
            cause = f"no item of '{record['family']}' is made on '{record.get('resource')}', so this is never paid"
            log.warn(table.source, cause, row, "resource")
        elif record["from_family"] == record["family"] and (record.get("setup_time") or record.get("setup_cost")):
            cause = f"'{record['family']}' to itself is no changeover; give that as its items' setup in routings"
            log.warn(table.source, cause, row, table.title("family"))
    if not log.errors:
        tables = {name: own.records for name, own in parsed.items()}
        for line in lines_with_a_matrix(table.records):
            _warn_of_missing_pairs(tables, line, table.source, log)


def missing_pairs(tables: Tables, line: str) -> list[tuple[str, str]]:
    """Returns the changeovers on a line with a matrix that no row gives."""
    pairs = pairs_on(tables["changeovers"], line)
    return [(a, b) for a, b in permutations(families_on(tables, line), 2) if not {(a, b), (None, b)} & pairs.keys()]


def _warn_of_missing_pairs(tables: Tables, line: str, source: str, log: ProblemLog) -> None:
    if missing := [f"{a or NO_FAMILY} to {b or NO_FAMILY}" for a, b in missing_pairs(tables, line)]:
        time, cost = map(amount, _dearest(pairs_on(tables["changeovers"], line)).values())
        cause = f"the matrix of {line} lacks {count(len(missing), 'pair')}: {listing(missing, 12)}"
        log.warn(
            source, f"{cause}. Each is taken to be as long and as dear as any: time {time}, cost {cost}", kind=cause
        )
