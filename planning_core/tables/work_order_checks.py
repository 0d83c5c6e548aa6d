"""Checks of numbered orders. A doubtful row is named and kept; only one that could not be posted to is refused."""

from collections.abc import Container, Iterator
from datetime import date

from planning_core.plant import Plant, ProblemLog
from planning_core.plant.plant import Record
from planning_core.plant.work_orders import KINDS, STATUSES
from planning_core.tables.parse import ParsedTable
from planning_core.tables.schema import TABLES
from planning_core.tables.work_orders import kind_of, stated_status, why_it_stands
from planning_core.text import amount, count, listing, period_name


def check_work_orders(table: ParsedTable, items: Container[str], period_kind: str, log: ProblemLog) -> None:
    firsts: dict[tuple[object, ...], tuple[int, Record]] = {}
    for row, record in _readable_rows(table, "work_orders"):
        name = _name(record)
        for column, allowed in (("kind", KINDS), ("status", STATUSES)):
            if record[column] and record[column].lower() not in allowed:
                log.error(
                    table.source, f"'{record[column]}' is not one of {', '.join(allowed)}", row, table.title(column)
                )
        _check_dates(table, row, record, period_kind, log)
        if record["item"] not in items:
            cause = f"{name} is for '{record['item']}', which is no item of the plant, so it is left as it is"
            log.warn(table.source, cause, row, table.title("item"), "unknown item")
        if record["done"] > record["quantity"]:
            figures = f"{amount(record['done'])} done of {amount(record['quantity'])} ordered"
            log.warn(
                table.source, f"{name} has {figures}, so nothing more is expected", row, table.title("done"), "overdone"
            )
        if record["order"]:
            own = record["item"] if kind_of(record) != "make" and not record["line"] else None
            first_row, first = firsts.setdefault((kind_of(record), record["order"], record["line"], own), (row, record))
            if first is not record:
                _report_repeat(table, row, record, first_row, first, log)


def check_customer_orders(table: ParsedTable, log: ProblemLog) -> None:
    firsts: dict[tuple[object, ...], int] = {}
    for row, record in _readable_rows(table, "orders"):
        name = _name(record)
        if record["shipped"] > record["quantity"]:
            figures = f"{amount(record['shipped'])} shipped of {amount(record['quantity'])} ordered"
            log.warn(
                table.source, f"{name} has {figures}, so nothing more is owed", row, table.title("shipped"), "overdone"
            )
        key = (record["export"], record["customer"], record["order"], record["line"] or record["item"])
        if record["order"] and (first_row := firsts.setdefault(key, row)) != row:
            cause = f"{name} is in row {first_row} too; both count, as deliveries of one order"
            log.warn(table.source, cause, row, table.title("order"), "repeated")


def check_placed_orders(plant: Plant, table: ParsedTable, log: ProblemLog) -> None:
    """Warns of orders that the plan cannot take as the table has them."""
    kinds = {item: [plant.route_kinds[k] for k in plant.routes.of_item(i)] for i, item in enumerate(plant.items)}
    for order in plant.work_orders:
        record, row, name = table.records[order.row], table.rows[order.row], _name(table.records[order.row])
        reason = why_it_stands(record, order.kind, kinds[order.item])
        if reason and stated_status(record, order.kind) == "planned":
            log.warn(table.source, f"{name} is taken as firm, since {reason}", row, kind=reason)
        if order.route is None and order.stands and order.takes_hours:
            cause = f"{name} names none of its item's routes, so it takes its hours on the first"
            log.warn(table.source, cause, row, table.title("route"), "no route")
    if late := [order.label for order in plant.work_orders if order.stands and order.arrival < 0]:
        fate = f"overdue, and taken to arrive in {period_name(plant.periods[0])}"
        log.warn(table.source, f"{count(len(late), 'order')} {fate}: {listing(late, 4)}")
    if later := [order.label for order in plant.work_orders if order.period >= len(plant.periods)]:
        log.note(
            table.source, f"{count(len(later), 'order')} after {plant.periods[-1]}, left alone: {listing(later, 4)}"
        )


def _readable_rows(table: ParsedTable, name: str) -> Iterator[tuple[int, Record]]:
    """Yields the rows without faults. One with no number was checked as part of its own file."""
    width = len(TABLES[name].columns)
    return ((row, record) for row, record in table if row and len(record) == width)


def _name(record: Record) -> str:
    if not record["order"]:
        return f"the order for '{record['item']}'"
    return f"order '{record['order']}'" + (f" line {record['line']}" if record["line"] else "")


def _check_dates(table: ParsedTable, row: int, record: Record, period_kind: str, log: ProblemLog) -> None:
    if not (record["start"] or record["due"]):
        log.warn(
            table.source, f"{_name(record)} has no date, so it is not counted on", row, table.title("due"), "undated"
        )
    for column in ("start", "due"):
        when = record[column]
        if isinstance(when, date) and period_kind == "number":
            log.error(
                table.source, f"'{when}' is a date, but the plant's periods are only numbered", row, table.title(column)
            )
        elif when and not isinstance(when, date) and when.kind != period_kind:
            log.error(
                table.source,
                f"'{when}' is a {when.kind}, but the demand's periods are {period_kind}s",
                row,
                table.title(column),
            )


def _report_repeat(
    table: ParsedTable, row: int, record: Record, first_row: int, first: Record, log: ProblemLog
) -> None:
    """A placed purchase may come in several deliveries, and one production order may yield several items."""
    repeat = f"{_name(record)} is already in row {first_row}"
    is_placed = all(stated_status(own, "buy") != "planned" for own in (first, record))
    are_deliveries = kind_of(record) == "buy" and is_placed and record["due"] != first["due"]
    if are_deliveries or (record["item"] != first["item"] and not record["line"]):
        log.warn(table.source, f"{repeat}; both count", row, table.title("order"), "repeated")
    else:
        log.error(
            table.source, f"{repeat}; delete one, or give each its line number", row, table.title("order"), "repeated"
        )
