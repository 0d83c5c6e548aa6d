"""Checks of routes, suppliers, kept setups and the validity of a bill's lines."""

from collections.abc import Mapping

from planning_core.plant.problems import ProblemLog
from planning_core.tables.matrices import check_changeovers
from planning_core.tables.parse import ParsedTable
from planning_core.tables.routes import is_yes
from planning_core.text import listing

Parsed = Mapping[str, ParsedTable]
_NO = ("", "no", "n", "false", "0", "nein")


def check_routes(tables: Parsed, log: ProblemLog) -> None:
    routes: dict[str, dict[str | None, int]] = {}
    for row, record in tables["routings"]:
        routes.setdefault(record.get("item", ""), {}).setdefault(record.get("route"), row)
    for item, rows in routes.items():
        if None in rows and len(rows) > 1:
            cause = f"'{item}' has named routes, so this row must name its route too; repeat it for each that uses it"
            log.error(tables["routings"].source, cause, rows[None], "route")
    _yields_are_shares(tables["routings"], log)
    _suppliers_are_sound(tables["suppliers"], routes, log)
    _making_has_a_cost(tables, log)
    for row, record in tables["suppliers"]:
        routes.setdefault(record.get("item", ""), {}).setdefault(record.get("supplier"), row)
    if tables["routings"].readable:
        _routes_exist(tables, routes, log)
        _resources_are_set_up_for_their_items(tables, log)
        check_changeovers(tables, log)
    _bill_lines_are_valid(tables["bom"], log)
    for row, record in tables["items"]:
        if (record.get("shelf_life") or 0) % 1:
            cause = f"{record['shelf_life']:g} is not a whole number of periods"
            log.error(tables["items"].source, cause, row, "shelf_life")


def _yields_are_shares(routings: ParsedTable, log: ProblemLog) -> None:
    for row, record in routings:
        if (share := record.get("yield")) is not None and not 0 < share <= 1:
            cause = f"the yield is {share:g}; it is a share above 0 and up to 1, so write 0.95 for 95%"
            log.error(routings.source, cause, row, routings.title("yield"))


def _making_has_a_cost(tables: Parsed, log: ProblemLog) -> None:
    costed = (("items", "unit_cost"), ("costs", "unit_cost"), ("routings", "run_cost"))
    has_cost = {row.get("item") for table, column in costed for row in tables[table].records if row.get(column)}
    priced = {row.get("item") for row in tables["suppliers"].records if row.get("price")}
    free = (priced & tables["routings"].distinct("item")) - has_cost - tables["bom"].distinct("parent")
    if free:
        cause = f"making {listing(sorted(map(str, free)))} has no unit cost, so beside a supplier's price it looks free"
        log.warn(tables["suppliers"].source, cause, column="price")


def _suppliers_are_sound(
    suppliers: ParsedTable, routes: Mapping[str, Mapping[str | None, int]], log: ProblemLog
) -> None:
    for row, record in suppliers:
        if (record.get("lead_time") or 0) % 1:
            cause = f"{record['lead_time']:g} is not a whole number of periods"
            log.error(suppliers.source, cause, row, suppliers.title("lead_time"))
        if "supplier" in record and record["supplier"] in routes.get(record.get("item", ""), ()):
            cause = f"'{record['item']}' also has a route called '{record['supplier']}' in routings; rename one"
            log.error(suppliers.source, cause, row, suppliers.title("supplier"))


def _routes_exist(tables: Parsed, routes: Mapping[str, Mapping[str | None, int]], log: ProblemLog) -> None:
    def is_unknown(record: Mapping[str, str]) -> bool:
        return bool(record.get("route")) and record["route"] not in routes.get(record.get("item", ""), ())

    pins = tables["pins"]
    whole = {(record.get("item"), record.get("period")) for record in pins.records if not record.get("route")}
    for row, record in pins:
        if is_unknown(record):
            log.error(
                pins.source,
                f"'{record.get('item')}' has no route '{record['route']}' in routings or suppliers",
                row,
                "route",
            )
        elif record.get("route") and (record.get("item"), record.get("period")) in whole:
            cause = f"'{record['item']}' is pinned in {record['period']} both as a whole and on a route; keep one"
            log.error(pins.source, cause, row, "route")
    gone = {r["item"] for r in tables["plans"].records if is_unknown(r) and len(routes.get(r.get("item", ""), ())) > 1}
    if gone:
        cause = f"names routes that routings does not have, so change is counted by item for {listing(sorted(gone))}"
        log.warn(tables["plans"].source, cause, column="route")


def _resources_are_set_up_for_their_items(tables: Parsed, log: ProblemLog) -> None:
    resources = tables["resources"]
    made = {(record.get("item"), record.get("resource")) for record in tables["routings"].records}
    for row, record in resources:
        keeps, item = record.get("keeps_setup", ""), record.get("set_up_for")
        if not is_yes(keeps) and keeps.lower() not in _NO:
            log.error(resources.source, f"'{keeps}' is neither yes nor no", row, "keeps_setup")
        elif item and item not in tables["items"].distinct("item"):
            log.error(resources.source, f"item '{item}' is not in the items table", row, "set_up_for")
        elif item and (item, record.get("resource")) not in made:
            cause = f"'{item}' has no routing on '{record.get('resource')}', so that setup is of no use"
            log.warn(resources.source, cause, row, "set_up_for")
        elif item and not is_yes(keeps):
            cause = f"'{record.get('resource')}' does not keep its setup, so that for '{item}' is ignored"
            log.warn(resources.source, cause, row, "set_up_for")


def _bill_lines_are_valid(bom: ParsedTable, log: ProblemLog) -> None:
    for row, record in bom:
        first, last = record.get("valid_from"), record.get("valid_to")
        if first and last and first.kind == last.kind and last.shifted(1) < first:
            log.error(bom.source, f"it is valid from {first}, which is after its end in {last}", row, "valid_to")
