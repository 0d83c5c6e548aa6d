"""The work_orders table as orders over the horizon, and the kind of order that each item takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import cast

from planning_core.plant.periods import Period
from planning_core.plant.plant import Record, Tables
from planning_core.plant.work_orders import KINDS, Kind, Status, WorkOrder, period_of

ARRIVAL = "arrival"  # what an order awaits whose lot has run in a period that the horizon has left behind
BAR = "|"  # between the entries of a known export's `holds`


def procurement_of(tables: Tables) -> dict[str, Kind]:
    """Returns whether each item is made or bought."""
    parts = {row["part"] for row in tables["bom"]}
    kinds: dict[str, Kind] = {row["item"]: "buy" if row["item"] in parts else "make" for row in tables["items"]}
    for kind in ("buy", "make"):  # for an item that nothing else describes, its own orders tell
        kinds |= {row["item"]: kind for row in tables["work_orders"] if kind_of(row) == kind}
    kinds |= dict.fromkeys(made_items(tables), "make")
    said = {row["item"]: (row["procurement"] or "").lower() for row in tables["items"]}
    return {item: cast(Kind, kind or kinds[item]) for item, kind in said.items()}


def made_items(tables: Tables) -> set[str]:
    """Returns the items that have a routing or a bill."""
    return {row["item"] for row in tables["routings"]} | {row["parent"] for row in tables["bom"]}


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


@dataclass(frozen=True)
class _Routes:
    """Finds the route of an order, which an ERP may give by its name, by its line or not at all."""

    resources: Mapping[str, Mapping[str, set[str]]]  # by item and route
    released: Mapping[tuple[str, Period], Mapping[str, float]]  # the last release's lots, by route

    @classmethod
    def of(cls, tables: Tables) -> "_Routes":
        resources: dict[str, dict[str, set[str]]] = {}
        for row in tables["routings"]:
            resources.setdefault(row["item"], {}).setdefault(row["route"] or "", set()).add(row["resource"].casefold())
        released: dict[tuple[str, Period], dict[str, float]] = {}
        issued = max((row["issued"] for row in tables["plans"]), default=None)
        for row in tables["plans"]:
            if row["route"] and row["quantity"] and row["issued"] == issued:
                released.setdefault((row["item"], row["period"]), {})[row["route"]] = row["quantity"]
        return cls(resources, released)

    def of_order(self, row: Record, period: Period) -> str | None:
        routes, written = self.resources.get(row["item"], {"": set()}), row["route"].casefold()
        if len(routes) == 1:
            return next(iter(routes))
        if written:
            named = [name for name in routes if name.casefold() == written]
            found = named or [name for name, resources in routes.items() if written in resources]
        else:
            lots = {name: lot for name, lot in self.released.get((row["item"], period), {}).items() if name in routes}
            found = [name for name, lot in lots.items() if lot == row["quantity"]] or list(lots)
        return found[0] if len(found) == 1 else None


def work_orders_of(tables: Tables, first: Period, lead: Mapping[str, int]) -> Iterator[WorkOrder]:
    """Yields the orders that have a known item, a date and something still to come. `lead` is by item."""
    if not tables["work_orders"]:
        return
    procurement, routes = procurement_of(tables), _Routes.of(tables)
    for position, row in enumerate(tables["work_orders"]):
        item, still_open = row["item"], row["quantity"] - row["done"]
        if item not in procurement or still_open <= 0 or not (row["start"] or row["due"]):
            continue
        kind = cast(Kind, kind_of(row) or procurement[item])
        status = _status(row, kind, procurement[item])
        period, arrival = _periods(row, first, lead[item], status)
        yield WorkOrder(
            row=position,
            order=row["order"] or "",
            line=row["line"] or "",
            reference=row["reference"] or "",
            kind=kind,
            item=item,
            route=routes.of_order(row, first.shifted(period)),
            erp_route=row["route"],
            quantity=still_open,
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


def why_it_stands(row: Record, kind: str, procurement: str) -> str:
    """Returns why a planned order cannot be a lot of the plan; an empty text if it can."""
    if not (row["order"] or row["reference"]):
        return "it has no number by which it could be changed"
    if kind != procurement:
        return f"it is an order to {kind}, and the item is planned as one to {procurement}"
    return ""


def _status(row: Record, kind: Kind, procurement: Kind) -> Status:
    status = stated_status(row, kind)
    return "firm" if status == "planned" and why_it_stands(row, kind, procurement) else status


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
