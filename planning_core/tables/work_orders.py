"""The work_orders table as orders over the horizon, and the kind of order that each item takes."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import cast

from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Plant, Record, Tables
from planning_core.plant.work_orders import KINDS, Kind, Status, WorkOrder, period_of
from planning_core.tables.routes import made_items

ARRIVAL = "arrival"  # what an order awaits whose lot has run in a period that the horizon has left behind
BAR = "|"  # between the entries of a known export's `holds`


def procurement_of(tables: Tables) -> dict[str, Kind]:
    """Returns whether each item is made or bought."""
    parts = {row["part"] for row in tables["bom"]}
    kinds: dict[str, Kind] = {row["item"]: "buy" if row["item"] in parts else "make" for row in tables["items"]}
    for kind in ("buy", "make"):  # for an item that nothing else describes, its own orders tell
        kinds |= {row["item"]: kind for row in tables["work_orders"] if kind_of(row) == kind}
    kinds |= dict.fromkeys((row["item"] for row in tables["suppliers"]), "buy")
    kinds |= dict.fromkeys(made_items(tables), "make")
    said = {row["item"]: (row["procurement"] or "").lower() for row in tables["items"]}
    return {item: cast(Kind, kind or kinds[item]) for item, kind in said.items()}


def kind_of(row: Record) -> str:
    """Returns the kind that a row names, or an empty text."""
    return (row.get("kind") or "").lower()


def listed_kinds(tables: Tables, procurement: Mapping[str, Kind]) -> set[Kind]:
    """Returns the kinds of which the table has all of the ERP's open orders, be that none."""
    kinds = {kind_of(row) or procurement.get(row["item"]) for row in tables["work_orders"]}
    for export in tables["known_exports"]:
        if export["table"] == "work_orders":
            kinds.update(export["holds"].split(BAR))
    return {kind for kind in KINDS if kind in kinds}


class _RouteFinder:
    """Finds the route of an order, which an ERP may give by its name, by its line or not at all."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.rows = plant, {item: i for i, item in enumerate(plant.items)}
        self.released: dict[tuple[str, str, Period], float] = {}  # the last release's lots
        issued = max((row["issued"] for row in plant.tables["plans"]), default=None)
        for row in plant.tables["plans"]:
            if row["quantity"] and row["issued"] == issued:
                self.released[row["item"], row["route"] or "", row["period"]] = row["quantity"]

    def of_kind(self, item: str, kind: str) -> list[int]:
        return [k for k in self.plant.routes.of_item(self.rows[item]) if self.plant.route_kinds[k] == kind]

    def of_order(self, row: Record, candidates: list[int], status: Status) -> int | None:
        plant, names, written = self.plant, self.plant.routes.names, row["route"].casefold()
        if len(candidates) == 1:
            return candidates[0]
        if written:
            lines = [r for r, name in enumerate(plant.resources) if name.casefold() == written]
            named = [k for k in candidates if names[k].casefold() == written]
            found = named or [k for k in candidates if plant.routes.uses[k, lines].any()]
        else:
            first, lots = parse_period(plant.periods[0]), {}
            for k in candidates:
                period = first.shifted(_periods(row, first, int(plant.routes.lead[k]), status)[0])
                lots[k] = self.released.get((row["item"], names[k], period))
            found = [k for k in candidates if lots[k] == row["quantity"]] or [k for k in candidates if lots[k]]
        return found[0] if len(found) == 1 else None


def work_orders_of(plant: Plant) -> Iterator[WorkOrder]:
    """Yields the orders that have a known item, a date and something still to come."""
    tables, routes, first = plant.tables, plant.routes, parse_period(plant.periods[0])
    if not tables["work_orders"]:
        return
    procurement, finder = procurement_of(tables), _RouteFinder(plant)
    parts = {row["part"] for row in tables["bom"]}
    for position, row in enumerate(tables["work_orders"]):
        item, still_open = row["item"], row["quantity"] - row["done"]
        if item not in procurement or still_open <= 0 or not (row["start"] or row["due"]):
            continue
        own = routes.of_item(finder.rows[item])
        suppliers = [routes.names[k].casefold() for k in own if routes.is_supplier[k]]
        kind = cast(Kind, kind_of(row) or ("buy" if row["route"].casefold() in suppliers else procurement[item]))
        status = stated_status(row, kind)
        if status == "planned" and why_it_stands(row, kind, [plant.route_kinds[k] for k in own]):
            status = "firm"
        candidates = finder.of_kind(item, kind) or list(own)
        route = finder.of_order(row, candidates, status)
        likely = candidates[0] if route is None else route
        period, arrival = _periods(row, first, int(routes.lead[likely]), status)
        if plant.calendar.shifts:
            period, arrival = _by_the_clock(plant, row, kind, item in parts, status, (period, arrival))
        yield WorkOrder(
            row=position,
            order=row["order"] or "",
            line=row["line"] or "",
            reference=row["reference"] or "",
            kind=kind,
            item=item,
            route=None if route is None else routes.names[route],
            erp_route=row["route"],
            quantity=still_open,
            good_quantity=still_open * (float(routes.yields[likely]) if kind == "make" else 1.0),
            status=status,
            period=period,
            arrival=arrival,
            start=row["start"],
            due=row["due"],
            takes_hours=kind == "make" and row["awaiting"] != ARRIVAL,
        )


def stated_status(row: Record, kind: str) -> Status:
    """Returns the status that the row itself gives an order of this kind."""
    if row["done"] > 0:
        return "started"
    return cast(Status, (row["status"] or "").lower() or ("firm" if kind == "buy" else "planned"))


def why_it_stands(row: Record, kind: str, kinds: Sequence[Kind]) -> str:
    """Returns why a planned order cannot be a lot of the plan; an empty text if it can. `kinds` are its item's."""
    if not (row["order"] or row["reference"]):
        return "it has no number by which it could be changed"
    if kind not in kinds:
        return f"it is an order to {kind}, and the item is planned as one to {kinds[0]}"
    return ""


def _periods(row: Record, first: Period, lead: int, status: Status) -> tuple[int, int]:
    """Returns the positions of the order's lot and of its arrival.

    A planned order becomes a lot, which always takes the item's lead time. Its due date then counts before its start.
    """

    def position(name: str) -> int:
        return period_of(row[name], first.kind).ordinal - first.ordinal

    arrival = position("due") if row["due"] else position("start") + lead
    if row["start"] and status != "planned":
        return min(position("start"), arrival), arrival
    return arrival - lead, arrival


def _by_the_clock(
    plant: Plant, row: Record, kind: Kind, is_part: bool, status: Status, periods: tuple[int, int]
) -> tuple[int, int]:
    """Returns an order's periods in a plant with shifts, so that the dates of our own changes come back as they went.

    A bought part can be used from the next working day, and a planned lot with no lead time may end after its period.
    """
    first, (period, arrival) = parse_period(plant.periods[0]), periods
    if kind == "buy" and is_part and isinstance(row["due"], date):
        usable = period_of(plant.calendar.working_day(row["due"], 1), first.kind).ordinal - first.ordinal
        return period + usable - arrival, usable
    if kind == "make" and status == "planned" and period == arrival and isinstance(row["start"], date):
        start = period_of(row["start"], first.kind).ordinal - first.ordinal
        return (start, start) if start == period - 1 >= 0 else periods
    return periods
