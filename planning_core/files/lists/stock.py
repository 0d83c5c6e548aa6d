"""Opening stock, with one export's count laid over it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import STOCK, ExportList
from planning_core.files.lists.treatment import Keys, Treatment, held_by, known_exports, treatment_of
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.text import count, listing


def treatment_of_stock(found: ExportList, tables: Tables, chosen: Mode | None, together: Collection[str]) -> Treatment:
    """`together` are the exports of the same import, none of which continues another."""
    apart, others = _elsewhere(found, tables), dict[str | None, Keys]()
    for line in tables["stock_lines"]:
        if line["export"] not in apart and line["export"] not in together:
            others.setdefault(line["export"], set()).add(line["item"])
    stocked = {row["item"] for row in tables["items"] if row["on_hand"]}
    others[None] = set(_unowned(found.records, tables) & stocked)
    own: Keys = {row["item"] for row in found.records}
    treatment = treatment_of(found, tables, chosen, own, others)
    if treatment.is_new and not chosen and treatment.mode == "full" and others[None] and not treatment.succeeds:
        return replace(treatment, mode="update", reason="It lacks most items that have stock.")
    return treatment


def with_stock(
    found: ExportList, treatment: Treatment, tables: Tables, together: Collection[str], log: ProblemLog
) -> Tables:
    """Returns the tables with the count. An item that a full list omits has none, unless another export counts it."""
    items, counted = {row["item"]: row for row in tables["items"]}, defaultdict[str, float](float)
    for row in found.records:
        counted[row["item"]] += row["counted"]  # also of an unknown item, which a later file may bring
    apart, is_full = _elsewhere(found, tables), treatment.mode in ("full", "replace")

    def stays(line: Record) -> bool:
        if line["export"] in together and line["export"] != treatment.export:
            return line["export"] in apart or not counted.get(line["item"])  # a 0 gives way to a figure
        if treatment.mode == "replace" or (is_full and line["export"] in treatment.owners):
            return False
        return line["item"] not in counted or (line["export"] in apart and line["export"] != treatment.export)

    touched = {*counted, *(line["item"] for line in tables["stock_lines"] if not stays(line))}
    touched |= set(items) if treatment.mode == "replace" else _unowned(found.records, tables) if is_full else set()
    # A recount leaves an item with the full list that has it, so that it is still emptied when that omits it.
    owners = {line["item"]: line["export"] for line in tables["stock_lines"] if not (is_full or stays(line))}
    lines = [line for line in tables["stock_lines"] if stays(line)]
    lines += [
        {"export": owners.get(item, treatment.export), "item": item, "counted": units}
        for item, units in counted.items()
        if units
    ]
    # A count without dates leaves the batches that are known, as long as the item has any stock.
    undated = {line["item"] for line in lines} if found.batches is None else set()
    batches = [
        row
        for row in tables["batches"]
        if row["item"] in undated or row["item"] not in touched or (row["export"] and stays(row))
    ]
    batches += [{**row, "export": owners.get(row["item"], treatment.export)} for row in found.batches or ()]
    after = with_counted_stock({**tables, "stock_lines": lines, "batches": batches}, touched)
    if emptied := [
        row["item"]
        for row in after["items"]
        if row["item"] not in counted and items[row["item"]]["on_hand"] and not row["on_hand"]
    ]:
        cause = f"{count(len(emptied), 'item')} missing from this full list, and so out of stock: {listing(emptied)}"
        log.warn(found.source, f"{cause}; if it is only a recount, import it as only changes (--mode items=update)")
    return after


def with_counted_stock(tables: Tables, items: Collection[str]) -> Tables:
    """Returns the tables, in which each of these items has what all exports count of it."""
    totals = dict.fromkeys(items, 0.0)
    for line in tables["stock_lines"]:
        if line["item"] in totals:
            totals[line["item"]] = round(totals[line["item"]] + line["counted"], 9)
    return {**tables, "items": [{**row, "on_hand": totals.get(row["item"], row["on_hand"])} for row in tables["items"]]}


def counted_ahead(tables: Tables) -> set[str]:
    """Returns the items whose stock a full list has given for the next period, ahead of its forecast."""
    exports = {name for name, export in known_exports(tables, STOCK).items() if export["ahead"]}
    lines = [line for line in tables["stock_lines"] if line["export"] in exports]
    if exports and not lines:  # all is sold out
        return _unowned(tables["items"], tables)
    return {line["item"] for line in lines} | _unowned(lines, tables)


def _elsewhere(found: ExportList, tables: Tables) -> set[str]:
    """Returns the exports that count other locations, so that their stock adds to this one's."""
    places = {name: held_by(export) for name, export in known_exports(tables, STOCK).items()}
    return {name for name, held in places.items() if held and found.locations and held.isdisjoint(found.locations)}


def _unowned(counts: Sequence[Record], tables: Tables) -> set[str]:
    """Returns the items that no export counts. A list of products alone says nothing of parts, nor the reverse."""
    parts, items = {row["part"] for row in tables["bom"]}, {row["item"] for row in tables["items"]}
    sorts = {row["item"] in parts for row in counts if row["item"] in items}
    return {item for item in items if (item in parts) in sorts} - {line["item"] for line in tables["stock_lines"]}
