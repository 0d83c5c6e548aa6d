"""What the name of a file or sheet, or a title, says about its table."""

import re
from functools import lru_cache
from pathlib import PurePosixPath

from planning_core.files.recognition.vocabulary import phrases
from planning_core.files.recognition.words import words_of
from planning_core.tables import TABLES
from planning_core.tables.parse import plain_name

STOCK_LIST = "stock"  # fills the items table, but need not list every item
COST_LIST = "cost list"  # likewise

# The first line that has one of its phrases in a name decides.
_HINTS = (
    ("bom", "bom, boms, bill of materials, bills of materials, bill of material, stuckliste, recipe, recipes, cs12"),
    ("changeovers", "changeover, changeovers, setup matrix, rustmatrix"),
    ("shifts", "shifts, shift plan, shift pattern, shift calendar, working hours, schichten, schichtplan"),
    ("closures", "closure, closures, holiday, holidays, shutdown, shutdowns, feiertage, betriebsferien"),
    ("adjustments", "demand adjustments, forecast adjustments, promotion, promotions, aktionen"),
    ("routings", "routing, routings, operations, arbeitsplan, ca03"),
    ("capacity", "capacity, capacities, work center, work centers, workcenters, workstations, resources, kapazitat"),
    ("outlook", "outlook"),
    ("pins", "pins, pinned"),
    ("plans", "planned order, planned orders, production plan, master schedule, mps, md16"),
    (
        "receipts",
        """receipt, receipts, purchase, purchases, purchasing, po, pos, production order, production orders, work order,
        work orders, workorders, manufacturing order, manufacturing orders, product order, product orders, productions,
        process orders, shop orders, mo, mos, wo, fertigungsauftrage, incoming, inbound, in transit, supply, me2m, me2n,
        me2l, coois, bestellungen, zugange""",
    ),
    ("actuals", "actual, actuals, history, historical, shipments, invoices"),
    ("demand", "demand, forecast, sales plan, bedarf, prognose, absatzplan, requirements, prevision, md63"),
    ("orders", "order, orders, orderbook, salesorders, so, backlog, va05, auftrage, kundenauftrage, commandes"),
    (
        STOCK_LIST,
        """stock, stocks, inventory, on hand, onhand, mb52, mmbe, quant, quants, bestand, lagerbestand, by location,
        by locations""",
    ),
    (COST_LIST, "cost, costs, price, prices, kosten"),
    ("items", "item, items, product, products, material, materials, article, articles, artikel, sku, skus, mm60"),
    ("plans", "plan, plans, schedule, released"),
    ("capacity", "lines, machines"),
    ("settings", "settings, parameters"),
)
# These also stand in the names of a supplier's orders and deliveries, so the content must agree.
_OF_SUPPLIERS = """supplier, suppliers, vendor, vendors, supplierinfo, lieferanten, purchase prices, info records,
    sources of supply"""
_OUTDATED = frozenset(["old", "backup", "bak", "copy", "kopie", "alt", "archive", "obsolete"])


def stem(file: str) -> str:
    return plain_name(PurePosixPath(file).stem)


@lru_cache(maxsize=1024)
def table_named(name: str) -> str:
    """Returns the table, STOCK_LIST or COST_LIST that a name or title speaks of; an empty text for none."""
    bare = re.sub(r"(_w|_kw)?[\W\d_]*\d.*", "", plain_name(name))  # of demand_2027-W02 or Demand (1)
    if bare in TABLES:
        return "receipts" if bare == "work_orders" else bare  # supply is work orders if it has numbers
    return next((table for table, listed in _HINTS if _mentions(name, listed)), "")


def speaks_of_suppliers(name: str) -> bool:
    return _mentions(name, _OF_SUPPLIERS)


def _mentions(name: str, listed: str) -> bool:
    text = f" {' '.join(words_of(name))} {' '.join(re.findall(r'[a-z0-9]+', name.lower()))} "
    return any(f" {phrase} " in text for phrase in phrases(listed))


def is_outdated(name: str) -> bool:
    """Returns whether a name says that this is an old copy."""
    return not _OUTDATED.isdisjoint(words_of(name))
