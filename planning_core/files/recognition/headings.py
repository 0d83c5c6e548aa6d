"""Which of a table's columns a heading may stand for."""

import re
from functools import lru_cache

from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.units import MONEY, TIMES, UNIT_WORDS, is_time_unit, parse_unit
from planning_core.files.recognition.vocabulary import phrases
from planning_core.files.recognition.words import folded, words_of
from planning_core.tables.schema import TABLES, Table

# A heading's rank in a role. The lowest wins, and 0 is the table's own word.
OPEN, GENERIC, MEASURE, DOUBTFUL = -1, 80, 100, 200
_CODE_WORDS = frozenset({"code", "number", "id", "key", "ref", "reference"})
_COUNT_WORDS = frozenset({"quantity", "units", "pieces", "pcs", "total"})
_CODED = frozenset({"item", "resource", "parent", "part", "family", "type", "period", "location", "unit", "operation"})
_CODED |= {"order", "line", "customer", "route", "document", "due", "supplier", "batch"}
_COUNTED = frozenset(
    {"quantity", "on_hand", "safety_stock", "max_stock", "min_lot", "lot_multiple", "max_lot", "delivered"}
)
_COUNTED |= {"shipped", "done"}
_SIDES_OF_A_BILL = {"output": "parent", "input": "part"}
_WITH_UNITS = _COUNTED | {
    "run_time",
    "setup_time",
    "regular",
    "overtime",
    "lead_time",
    "holding_cost",
    "scrap",
    "shelf_life",
}
_WITH_UNITS |= {"unit_cost", "setup_cost", "backlog_cost", "overtime_cost", "regular_cost"}
_WITH_UNITS |= {"price", "order_cost", "yield"}
_TOTAL = r"(?:(?:grand|sub|overall)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|totale|totaal"
Ranks = dict[str, float]


def helper_roles(table: Table) -> tuple[str, ...]:
    return vocabulary.HELPERS_OF.get(table.name) or vocabulary.HELPERS_OF["quantities"] * table.quantities


def candidate_roles(table: Table, heading: str) -> Ranks:
    """Returns the roles that a heading may have in this table, each with its rank."""
    return _candidate_roles(table, heading) if len(heading) < 80 else {}


@lru_cache(maxsize=4096)
def is_known(heading: str) -> bool:
    """Returns whether any table has a column of this heading."""
    plain = 1 < len(heading) < 60 and not re.search(r"[,;\t|]", heading) and any(map(str.isalpha, heading))
    return plain and any(candidate_roles(table, heading) for table in TABLES.values() if not table.kept_by_imports)


def is_one_of(heading: str, listed: str) -> bool:
    """Returns whether a heading, without its unit, is among some phrases of the vocabulary."""
    keys = {key for phrase in phrases(listed) for key in _keys(words_of(phrase))}
    return any(not keys.isdisjoint(_keys(words)) for words, _ in _forms(heading))


def is_total(label: str) -> bool:
    return bool(re.fullmatch(rf"\W*(?:{_TOTAL})\W*", label.lower()))


def mentions_total(label: str) -> bool:
    """Returns whether a label may be a total. 'Pasta Total' may be, and 'Total Care' a product: only figures tell."""
    return bool(re.search(rf"^(?:{_TOTAL})\b|\b(?:{_TOTAL}|ergebnis)\W*$", label.lower()))


@lru_cache(maxsize=65536)
def _candidate_roles(table: Table, heading: str) -> Ranks:
    index = _index(table)
    if table.name == "bom" and (role := _side_of_a_bill(heading)):
        return {role: 1}
    for words, allowed in _forms(heading):
        ranks: Ranks = next((index[key] for key in _keys(words) if key in index), {})
        # "Item No." says more surely than "Item" that it holds the code.
        bonus = 0.5 if allowed is _CODED else 0.0
        ranks = {role: rank - bonus for role, rank in ranks.items() if allowed is None or role in allowed}
        if ranks:
            return {role: rank for role, rank in ranks.items() if _suits(role, heading)}
    if table.name == "routings" and is_time_unit(heading):  # such as "Minutes per unit" or "pcs/h"
        return {"run_time": GENERIC}
    return (
        {"regular": GENERIC} if table.name == "capacity" and is_time_unit(heading) and parse_unit(heading).time else {}
    )


def _side_of_a_bill(heading: str) -> str:
    """Returns parent or part for a path such as Output Materials/Product/Code; else an empty text."""
    group, _, rest = heading.partition("/")
    side = _SIDES_OF_A_BILL.get(next(iter(words_of(group)), ""), "")
    return side if side and rest and is_one_of(rest, vocabulary.THINGS) else ""


def _suits(role: str, heading: str) -> bool:
    if role in _COUNTED:  # "Stock (EUR)" counts no pieces
        remarks = " ".join(re.findall(r"[(\[].*|[€$£¥₹]|(?i:[ _](?:eur|usd))$", heading))
        return not MONEY.search(remarks.replace("_", " "))
    if role == "run_time" and is_one_of(heading, vocabulary.RATES):  # "Hour rate" is money
        unit = parse_unit(heading)
        return not (unit.time or MONEY.search(heading) or "hourly" in heading.lower())
    return True


def _keys(words: tuple[str, ...]) -> tuple[str, str]:
    """Returns the words run together, as DUEDATE is, and in alphabetical order."""
    return "".join(words).replace("qty", "quantity"), " ".join(sorted(words))


@lru_cache(maxsize=8192)
def _forms(heading: str) -> list[tuple[tuple[str, ...], frozenset[str] | None]]:
    """Returns ever shorter forms of a heading, each with the only roles that it may then have, or None for any."""
    bare = re.sub(r"[(\[].*", "", heading)
    last_step = re.split(r"/|\.(?=[^\W\d]{3})", bare)[-1]  # of a path such as Order Lines/Product
    whole = [words_of(heading), words_of(bare), *([] if is_time_unit(last_step) else [words_of(last_step)])]
    if ends_in_unit := "/" in bare and words_of(last_step) in (("unit",), ("units",)):  # "Cost/unit" is no path
        del whole[2:]
    if "/" in bare and _CODE_WORDS.issuperset(words_of(last_step)):  # Purchase/Number is the purchase's number
        whole.insert(2, words_of(" ".join(bare.split("/")[-2:])))
        whole.insert(3, words_of(bare.split("/")[-2]) if words_of(last_step) == ("code",) else ())
    forms: list[tuple[tuple[str, ...], frozenset[str] | None]] = [(words, None) for words in whole]
    for words in whole[1:]:
        if len(words) == 1 and (match := re.fullmatch(r"(.{3,}?)(code|number|nummer|no|nr|num|id|cd|ref)", words[0])):
            forms.append(((match[1],), _CODED))
        forms.append((tuple(word for word in words if word not in _CODE_WORDS), _CODED))
        forms.append((tuple(word for word in words if word not in _COUNT_WORDS), _COUNTED))
        while words and (words[-1] in UNIT_WORDS or words[-1].isdecimal()):
            forms.append((words := words[:-1], _WITH_UNITS))
        while words and words[0] in UNIT_WORDS and words[0] not in TIMES:  # "Annual holding cost"
            forms.append((words := words[1:], _WITH_UNITS))
    if ends_in_unit:  # but Lines/Unit is
        forms.append((("unit",), frozenset({"unit"})))
    return [(words, allowed) for words, allowed in forms if words]


@lru_cache
def _index(table: Table) -> dict[str, Ranks]:
    """Returns, by the keys of every known heading, its rank in each role of this table."""
    name, index = table.name, dict[str, Ranks]()

    def enter(role: str, listed: str, first: float, step: float = 1) -> None:
        for k, phrase in enumerate(phrases(listed)):
            for key in (*_keys(words_of(phrase)), folded(phrase)):
                index.setdefault(key, {}).setdefault(role, first + k * step)

    if name == "bom":  # in "Material, Component" and "Parent, Item", a plain word takes the role that is left
        for role in ("parent", "part"):
            enter(role, vocabulary.THINGS.replace("part,", "") + ", number", GENERIC, 0)
        enter("quantity", vocabulary.BOM_QUANTITY, OPEN, 0)
    for role in table.names:
        enter(role, f"{role}, {vocabulary.COLUMNS_OF.get((name, role)) or vocabulary.COLUMNS.get(role, '')}", 0)
    if "order" in table.names:
        enter("order", vocabulary.ANY_NUMBER, GENERIC)
    for role in helper_roles(table):
        enter(role, f"{role}, {vocabulary.HELPERS[role]}", 0)
    if name == "routings":
        enter("run_time", vocabulary.RATES, GENERIC)
    elif name == "capacity":
        enter("resource", "number, code, name", GENERIC)
    elif name == "items":
        enter("on_hand", f"quantity, actual quantity, available, {vocabulary.PLAIN_QUANTITY}", DOUBTFUL)
    if table.quantities or name == "work_orders":
        enter("quantity", vocabulary.OPEN_QUANTITY, DOUBTFUL if name == "actuals" else OPEN, 0.01)
        enter("quantity", vocabulary.PLAIN_QUANTITY, 1)
        for measured, listed in vocabulary.MEASURES.items():
            suits = name == measured != "demand" or (name, measured) == ("receipts", "orders")
            suits |= name == "work_orders" and measured in ("orders", "receipts", "plans")
            enter("quantity", listed, GENERIC if suits else MEASURE, 0)
        enter("quantity", vocabulary.DOUBTFUL_QUANTITY, DOUBTFUL)
    return index
