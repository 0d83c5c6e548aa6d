"""Each order list's own doubts, named by its file and row before its rows join those of the others."""

from collections.abc import Container, Sequence

from planning_core.files.lists.export_list import ExportList
from planning_core.plant import ProblemLog
from planning_core.plant.plant import Tables
from planning_core.tables.parse import ParsedTable
from planning_core.tables.work_order_checks import check_customer_orders, check_work_orders


def check_lists(lists: Sequence[ExportList], tables: Tables, log: ProblemLog, *, adds_items: bool) -> None:
    """`tables` are those that the lists are laid over. With `adds_items`, an order's unknown item becomes a new one."""
    listed = {row["item"] for name in ("items", "demand") for row in tables[name]}
    listed |= {row[name] for row in tables["bom"] for name in ("parent", "part")}
    sold = {row.get("item", "") for found in lists if found.table in ("orders", "receipts") for row in found.records}
    for found in lists:
        for part in found.parts:
            if found.table == "work_orders" and tables["demand"]:
                check_work_orders(part, listed | sold, tables["demand"][0]["period"].kind, log)
            elif found.table == "orders":
                check_customer_orders(part, log)
            if found.table in ("orders", "receipts"):
                _name_unknown_items(part, listed, log, adds_items)


def _name_unknown_items(part: ParsedTable, listed: Container[str], log: ProblemLog, adds_items: bool) -> None:
    for row, record in part:
        if (item := record.get("item")) and item not in listed:
            if adds_items:
                log.warn(part.source, f"item '{item}' is new to the plant", row, part.title("item"))
            else:
                log.error(part.source, f"item '{item}' is not in the items table", row, part.title("item"))
