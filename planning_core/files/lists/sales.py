"""Past sales, with one export laid over them. Lines add up; one that comes again replaces what it was."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date

from planning_core.files.grid import Mode
from planning_core.files.lists.export_list import ExportList
from planning_core.files.lists.treatment import Treatment, known_exports, treatment_of
from planning_core.plant import ProblemLog
from planning_core.plant.periods import Period, days_of
from planning_core.plant.plant import Record, Tables
from planning_core.plant.work_orders import period_of
from planning_core.text import listing
from planning_core.tolerances import REPORTABLE

MOST_SALES_LINES = 50_000  # every plan loads them, so older periods keep only their totals
Cell = tuple[str, Period]


def treatment_of_sales(found: ExportList, tables: Tables, chosen: Mode | None) -> Treatment:
    """Sales are never a full list unless the planner says so, since an export seldom reaches back to the first."""
    sales = _sales(found)
    treatment = treatment_of(found, tables, chosen, set(), {})
    if not sales and not chosen and treatment.mode == "add":  # totals cannot be told from those that are there
        return replace(treatment, mode="update", reason="It has the totals of periods.")
    if chosen or not treatment.is_new or found.says_changes:
        return treatment
    weekdays = [day.weekday() for day in {sale["day"] for sale in sales} if isinstance(day, date)]
    if not sales or (len(weekdays) > 1 and len(set(weekdays)) == 1 and not any(sale["document"] for sale in sales)):
        return replace(treatment, mode="update", reason="It has the totals of periods.")
    own, stored = _by_day(sales), dict[str, list[Record]]()
    for line in tables["sales_lines"]:
        stored.setdefault(line["export"], []).append(line)
    for name, lines in stored.items():
        theirs = _by_day(lines)
        same = [abs(own[key] - theirs[key]) < REPORTABLE for key in own.keys() & theirs.keys()]
        if 2 * sum(same) > len(same) and name in known_exports(tables, "actuals"):
            reason = f"It repeats “{name}”, and continues it."
            return replace(treatment, mode="add", reason=reason, succeeds=frozenset({name}))
    return replace(treatment, mode="add", reason="A new export.")


def with_sales(found: ExportList, treatment: Treatment, tables: Tables, log: ProblemLog) -> Tables:
    totals = {(row["item"], row["period"]): row["quantity"] for row in tables["actuals"]}
    lines = list(tables["sales_lines"])
    if treatment.mode == "replace":
        totals, lines = {}, []
    if not (kind := next((row["period"].kind for row in (*found.records, *tables["actuals"])), None)):
        return tables
    if _sales(found) or found.withdrawn:
        lines = _with_lines(found, treatment, lines, totals, kind, log)
    if not _sales(found):
        given = {(row["item"], row["period"]): row["quantity"] for row in found.records}
        if treatment.mode == "add":
            given = {cell: units + totals.get(cell, 0.0) for cell, units in given.items()}
        changed = {cell for cell, units in given.items() if totals.get(cell) != units}
        totals, lines = totals | given, [line for line in lines if _cell(line, kind) not in changed]
    actuals = [{"item": item, "period": period, "quantity": units} for (item, period), units in totals.items()]
    return {**tables, "actuals": actuals, "sales_lines": _latest(lines, kind)}


def _with_lines(
    found: ExportList, treatment: Treatment, lines: list[Record], totals: dict[Cell, float], kind: str, log: ProblemLog
) -> list[Record]:
    """Returns the lines after the import, and brings the `totals` up to date."""
    sales, before = _sales(found), _sums(lines, kind)
    # Without a line's number, a document's lines of one item go together; without its item, all of them.
    documents = {
        (row["document"], row["line"], None if row["line"] else row["item"]) for row in sales + found.withdrawn
    }
    days = {(sale["item"], sale["day"]) for sale in sales}
    undocumented = {(sale["item"], sale["day"]) for sale in sales if not sale["document"]}

    def is_replaced(line: Record) -> bool:
        is_own, document = line["export"] in treatment.owners, line["document"]
        keys = ((document, line["line"], None), (document, None, line["item"]), (document, None, None))
        if (document and not documents.isdisjoint(keys)) or (is_own and treatment.mode == "full"):
            return True
        is_same_day = (line["item"], line["day"]) in (undocumented if document else days)
        return is_same_day and (is_own or treatment.mode == "update")

    kept, gone = [line for line in lines if not is_replaced(line)], [line for line in lines if is_replaced(line)]
    if shared := sorted(
        {(line["item"], str(line["day"])) for line in kept if (line["item"], line["day"]) in undocumented}
    ):
        cause = f"added to another export's sales of {listing([f'{item} on {day}' for item, day in shared], 3)}"
        log.warn(found.source, f"{cause}; if it corrects them, choose update (--mode actuals=update)")
    kept = [{**line, "export": treatment.export} if line["export"] in treatment.succeeds else line for line in kept]
    owners = {(line["item"], line["day"]): line["export"] for line in gone if treatment.mode == "update"}
    kept += [{**sale, "export": owners.get((sale["item"], sale["day"]), treatment.export)} for sale in sales]
    after, untold = _sums(kept, kind), set[Cell]()
    for cell in {_cell(line, kind) for line in (*gone, *sales)}:
        # A total that no lines explain may or may not hold these, so only a whole period can take its place.
        is_unexplained = totals.get(cell, 0.0) > max(before.get(cell, 0.0), 0.0) + REPORTABLE
        if is_unexplained and after.get(cell, 0.0) < totals[cell] and _is_part_of(cell[1], found):
            untold.add(cell)
        else:
            totals[cell] = max(round(after.get(cell, 0.0), 9), 0.0)
    if untold:
        cells = listing([f"{item} in {period}" for item, period in sorted(untold)], 3)
        cause = f"only a total is stored for {cells}, and it stays; to change it, import all sales of that period"
        log.warn(found.source, cause)
    return [line for line in kept if line["sold"] and _cell(line, kind) not in untold]


def _is_part_of(period: Period, found: ExportList) -> bool:
    """Returns whether the export's documents begin within the period, and so may lack its earlier ones."""
    if "document" not in found.columns:
        return False
    days = [day for reading in found.readings for day in reading.days.values()]
    return bool(days) and (min(days) > days_of(period)[0] or len(set(days)) == 1)


def _sales(found: ExportList) -> list[Record]:
    return [sale for reading in found.readings for sale in reading.sales]


def _cell(line: Record, kind: str) -> Cell:
    return line["item"], period_of(line["day"], kind)


def _sums(lines: Sequence[Record], kind: str) -> dict[Cell, float]:
    sums = defaultdict[Cell, float](float)
    for line in lines:
        sums[_cell(line, kind)] += line["sold"]
    return sums


def _by_day(lines: Sequence[Record]) -> dict[Hashable, float]:
    sums = defaultdict[Hashable, float](float)
    for line in lines:
        sums[line["item"], line["day"]] += line["sold"]
    return sums


def _latest(lines: list[Record], kind: str) -> list[Record]:
    """Returns the lines of as many of the latest periods as fit within the limit, and of the very last in any case."""
    if len(lines) <= MOST_SALES_LINES:
        return lines
    sizes, kept, room = Counter(period_of(line["day"], kind) for line in lines), set[Period](), MOST_SALES_LINES
    for period in sorted(sizes, reverse=True):
        if (room := room - sizes[period]) < 0 and kept:
            break
        kept.add(period)
    return [line for line in lines if period_of(line["day"], kind) in kept]
