"""The words that planners and ERP exports use for our columns. Of several that a file has, the earliest here wins."""

import re
import unicodedata
from functools import lru_cache

from planning_core.tables import TABLES
from planning_core.tables.schema import Table

_THINGS = "item sku material product article part artikel articulo producto produit articolo prodotto"
_CODES = ("code", "number", "no", "nr", "id", "num", "nummer", "ref", "reference", "", "s")
_DATES = """period periode periodo bucket week isoweek yearweek calendarweek weekno weeknumber
    wk kw cw woche kalenderwoche
    semaine semana month yearmonth calendarmonth monat mois mes due duedate deliverydate requesteddeliverydate
    requireddate requirementdate requirementsdate reqdbydate requiredby needdate needbydate requesteddate requestdate
    lieferdatum liefertermin bedarfstermin termin shipdate shipmentdate scheduleddate scheduledate expecteddate
    receiptdate promiseddate forecastdate demanddate weekstart weekstarting weekcommencing weekbeginning weekof
    weekending periodstart startdate date datum fecha day tag ds postingdate invoicedate
    salesdate orderdate timestamp"""
# Each names what is counted, so a file with two of them has not said which is meant.
MEASURE_WORDS = frozenset(
    [
        "demand",
        "forecast",
        "fcst",
        "forecastqty",
        "forecastquantity",
        "demandqty",
        "demandquantity",
        "salesforecast",
        "prognose",
        "bedarf",
        "absatz",
        "sales",
        "salesqty",
        "salesquantity",
        "unitssold",
        "qtysold",
        "quantitysold",
        "actual",
        "actuals",
        "actualqty",
        "actualsales",
        "history",
        "budget",
        "orders",
        "customerorders",
        "openorders",
        "ordered",
        "orderqty",
        "orderquantity",
        "orderedqty",
        "orderedquantity",
        "qtyordered",
        "quantityordered",
        "openqty",
        "openquantity",
        "requirement",
        "requirements",
        "requiredqty",
        "receipts",
        "shipments",
        "production",
        "supply",
        "plan",
        "plannedqty",
        "plannedquantity",
        "mps",
    ]
)
STOCK_WORDS = "stock onhandqty qtyonhand quantityonhand stockonhand openingstock currentstock inventory bestand"
_WORDS = {
    "item": f"item {' '.join(thing + code for code in _CODES for thing in _THINGS.split())} matnr stockcode code "
    "internalreference reference itemname productname name",
    "period": _DATES,
    "quantity": "qty quantities menge anzahl quantite qte cantidad quantita aantal units pieces pcs volume",
    "description": "desc itemdescription productdescription materialdescription itemname productname name bezeichnung",
    "family": "productfamily itemgroup productgroup materialgroup group category familie",
    "type": "producttype",
    "unit_cost": "standardcost costperunit productioncost cost stuckkosten",
    "holding_cost": "carryingcost inventorycost storagecost lagerkosten",
    "backlog_cost": "backordercost shortagecost",
    "setup_cost": "changeovercost orderingcost rustkosten",
    "on_hand": STOCK_WORDS,
    "safety_stock": "minstock minimumstock sicherheitsbestand",
    "max_stock": "maximumstock hochstbestand",
    "min_lot": "minimumlot minlotsize minimumlotsize moq minorderqty minimumorderquantity mindestlosgrosse",
    "lot_multiple": "multiple ordermultiple roundingvalue packsize",
    "resource": "workcenter workcentre machine line arbeitsplatz",
    "run_time": "timeperunit cycletime",
    "setup_time": "changeovertime rustzeit",
    "regular": "capacity regularcapacity regularhours hours kapazitat",
    "sd": "stdev stddev standarddeviation deviation sigma",
    "lead_time": "leadtimeperiods vorlaufzeit",
    "issued": "issuedate released",
    "part": "component child",
    "name": "setting",
}
# Roles that steer the reading and are not kept.
HELPERS = {
    "year": "year isoyear yr jahr annee ano",
    "series": "measure keyfigure datafield datatype series metric scenario version kennzahl",
    "status": "status orderstatus linestatus",
}
_TOTAL = r"(?:(?:grand|sub|overall)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|totale|totaal"


def folded(heading: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading.casefold()))


def _forms(heading: str) -> list[str]:
    """As written; without a remark in brackets; and the last step of a path such as Order Lines/Product."""
    bare = re.sub(r"[(\[].*", "", heading)
    return [folded(heading), folded(bare), folded(re.split(r"/|\.(?=[^\W\d]{3})", bare)[-1])]


@lru_cache
def _ranks(table: Table) -> dict[str, dict[str, int]]:
    """By word, its rank in each role."""
    words = {name: f"{folded(name)} {_WORDS.get(name, '')}" for name in table.names}
    ranks: dict[str, dict[str, int]] = {}
    for role, text in {**words, **(HELPERS if table.quantities else {})}.items():
        for rank, word in enumerate(text.split()):
            ranks.setdefault(word, {}).setdefault(role, rank)
    for word in MEASURE_WORDS if table.quantities else ():
        ranks.setdefault(word, {})["quantity"] = 100
    for word in ("value", "amount") if table.quantities else ():  # as often money as units
        ranks.setdefault(word, {})["quantity"] = 200
    return ranks


def candidate_roles(table: Table, heading: str) -> dict[str, int]:
    """With each one's rank, where 0 is the table's own word."""
    return next((_ranks(table)[form] for form in _forms(heading) if form in _ranks(table)), {})


@lru_cache(maxsize=4096)
def is_known(heading: str) -> bool:
    plain = len(heading) < 60 and not re.search(r"[,;\t|]", heading)
    return plain and any(candidate_roles(table, heading) for table in TABLES.values())


def is_total(label: str) -> bool:
    return bool(re.fullmatch(rf"\W*(?:{_TOTAL})\W*", label.lower()))


def mentions_total(label: str) -> bool:
    """'Pasta Total' may be a subtotal, and 'Total Care' a product: only their figures tell."""
    return bool(re.search(rf"^(?:{_TOTAL})\b|\b(?:{_TOTAL}|ergebnis)\W*$", label.lower()))
