"""Posts Steadyplan's order changes to Tryton: a worked example of connecting an ERP.

    python tryton_posting.py URL FOLDER

URL is Tryton's XML-RPC address, as in https://USER:PASSWORD@HOST/DATABASE/rpc/, and FOLDER is an exported release.
It needs `proteus`, Tryton's client library, in the server's version.

An order keeps the reference of the change that created it, so posting the same files again changes nothing. An order
that the shop or the supplier already works on is never touched: its change is refused, and the exit status is 1.
"""

import argparse
import csv
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

from proteus import Model, config

MODELS = {"make": "production", "buy": "purchase.purchase"}
CHANGEABLE = {"request", "draft", "waiting", "quotation"}

Result = Literal["created", "changed", "cancelled", "skipped", "refused"]


@dataclass(frozen=True)
class Change:
    action: str
    kind: str
    item: str
    quantity: float
    start: date | None
    due: date | None
    reference: str
    order: str = ""
    created_as: str = ""
    route: str = ""


@dataclass(frozen=True)
class Outcome:
    reference: str
    result: Result
    order: str
    reason: str = ""


class Refused(Exception):
    """A change that has to be left to the planner."""


def read_changes(folder: Path) -> list[Change]:
    """Returns the rows of the folder's order_changes/make.csv and buy.csv. One of the two may be missing."""
    paths = [path for kind in MODELS if (path := folder / "order_changes" / f"{kind}.csv").exists()]
    if not paths:
        raise FileNotFoundError(f"{folder / 'order_changes'} has neither make.csv nor buy.csv")
    changes = []
    for path in paths:
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                start, due = (date.fromisoformat(row[name]) if row[name] else None for name in ("start", "due"))
                words = ("action", "kind", "item", "reference", "order", "created_as", "route")
                changes.append(
                    Change(quantity=float(row["quantity"]), start=start, due=due, **{w: row[w] for w in words})
                )
    return changes


def post_folder(folder: Path) -> list[Outcome]:
    """Returns what became of each change in the folder."""
    return post(read_changes(folder))


def post(changes: Iterable[Change]) -> list[Outcome]:
    """Returns what became of each change. A refusal does not hold up the others."""
    outcomes = []
    for change in changes:
        order = find_order(change)
        reason = ""
        result: Result
        try:
            result, order = apply(change, order)
        except Refused as refusal:
            result, reason = "refused", str(refusal)
        outcomes.append(Outcome(change.reference, result, (order.number or "") if order else change.order, reason))
    return outcomes


def place_purchases(until: date) -> list[str]:
    """Confirms the quotations that are to be ordered by that day, and returns their numbers."""
    purchases = Model.get("purchase.purchase")
    # Quotations that a buyer entered are the buyer's to confirm.
    due = purchases.find([("state", "=", "quotation"), ("reference", "like", "SP-%"), ("purchase_date", "<=", until)])
    purchases.click(due, "confirm")
    return sorted(purchase.number for purchase in due)


def find_order(change: Change) -> Any:
    """Returns the order that the change is about, or None."""
    if change.action == "create":
        domain = [("reference", "=", change.reference), ("state", "!=", "cancelled")]
    elif change.order:
        domain = [("number", "=", change.order)]
    elif change.created_as:
        domain = [("reference", "=", change.created_as)]
    else:
        return None
    found = Model.get(MODELS[change.kind]).find(domain, order=[("id", "DESC")], limit=1)
    return found[0] if found else None


def apply(change: Change, order: Any) -> tuple[Result, Any]:
    """Returns what was done, and the order as it now is."""
    write = write_production if change.kind == "make" else write_purchase
    if change.action == "create":
        if order:
            return "skipped", order
        order = Model.get(MODELS[change.kind])(reference=change.reference)
        write(order, change, find_product(change.item))
        return "created", order

    if change.action not in ("change", "cancel"):
        raise Refused(f"{change.action} is not an action")
    if not order:
        raise Refused("there is no such order")
    lines = [order] if change.kind == "make" else order.lines
    if [line.product and line.product.code for line in lines] != [change.item]:
        raise Refused(f"the order is not for {change.item} alone")
    if is_already_so(order, lines[0], change):
        return "skipped", order
    if order.state not in CHANGEABLE:
        raise Refused(f"the order is {order.state}")
    if change.action == "cancel":
        order.click("cancel")
        return "cancelled", order
    write(order, change, lines[0].product)
    return "changed", order


def is_already_so(order: Any, line: Any, change: Change) -> bool:
    """Returns whether the order is as the change would leave it."""
    if change.action == "cancel" or order.state == "cancelled":
        return change.action == "cancel" and order.state == "cancelled"
    if line.quantity != rounded_up(change.quantity, line.unit):
        return False
    if change.kind == "make":
        return (order.planned_start_date, order.planned_date) == (change.start, change.due)
    dates = (order.purchase_date, line.delivery_date)
    return dates == (change.start, change.due) and change.route in ("", order.party.name)


def find_product(code: str) -> Any:
    """Returns the product with that code."""
    products = Model.get("product.product").find([("code", "=", code)])
    if not products:
        raise Refused(f"there is no product {code}")
    return products[0]


def rounded_up(quantity: float, unit: Any) -> float:
    """Returns the quantity with no more decimals than Tryton accepts for the unit."""
    scale = 10**unit.digits
    return math.ceil(round(quantity * scale, 6)) / scale


def open_for_editing(order: Any, change: Change) -> None:
    if not (change.start and change.due):
        raise Refused("the change has no dates")
    if order.state != "draft":
        order.click("draft")


def write_production(production: Any, change: Change, product: Any) -> None:
    if not (production.bom or product.boms):
        raise Refused(f"{change.item} has no bill of materials")
    open_for_editing(production, change)
    if not production.bom:
        production.product = product
        production.bom = product.boms[0].bom
    # As on Tryton's form, setting the quantity explodes the bill anew.
    production.quantity = rounded_up(change.quantity, production.unit)
    production.save()
    # Set one at a time, each date would move the other by Tryton's own lead time.
    dates = {"planned_start_date": change.start, "planned_date": change.due}
    type(production).write([production.id], dates, config.get_config().context)
    production.click("wait")


def write_purchase(purchase: Any, change: Change, product: Any) -> None:
    if change.route:
        suppliers = Model.get("party.party").find([("name", "=", change.route)])
    else:
        suppliers = (
            [purchase.party] if purchase.party else [offer.party for offer in product.template.product_suppliers]
        )
    if not suppliers:
        raise Refused(f"there is no supplier {change.route or 'of ' + change.item}")
    open_for_editing(purchase, change)
    if purchase.party != suppliers[0]:
        # Tryton takes another supplier only on a purchase without lines, whose prices are the supplier's.
        while purchase.lines:
            purchase.lines.remove(purchase.lines[0])
        purchase.party = suppliers[0]
    purchase.purchase_date = change.start
    line = purchase.lines[0] if purchase.lines else purchase.lines.new(product=product)
    line.quantity = rounded_up(change.quantity, line.unit)
    if line.unit_price is None:
        line.unit_price = product.cost_price
    line.delivery_date_edit = True
    line.delivery_date_store = change.due
    purchase.click("quote")


def main() -> int:
    """Returns the exit status."""
    parser = argparse.ArgumentParser(description="Posts Steadyplan's order changes to Tryton.")
    parser.add_argument("url")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--place-until", type=date.fromisoformat, help="also confirm what is to be bought by this date")
    arguments = parser.parse_args()
    config.set_xmlrpc(arguments.url)
    outcomes = post_folder(arguments.folder)
    for outcome in outcomes:
        print(outcome.reference, outcome.result, outcome.order, outcome.reason)
    if arguments.place_until:
        print("placed", *place_purchases(arguments.place_until))
    return int(any(outcome.result == "refused" for outcome in outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
