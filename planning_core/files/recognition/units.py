"""Units, as headings and cells write them: "Run time (min/100 pcs)", "h/week", "14 days", "20% p.a."."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from planning_core.files.recognition.vocabulary import phrases
from planning_core.files.recognition.words import folded, words_of

TimeUnit = Literal["seconds", "minutes", "hours", "shifts", "days", "weeks", "months", "years", "periods"]
SECONDS: dict[TimeUnit, float] = {"seconds": 1, "minutes": 60, "hours": 3600}
DAYS: dict[TimeUnit, float] = {"days": 1, "weeks": 7, "months": 365 / 12, "years": 365}
_TIME_WORDS: dict[TimeUnit, str] = {
    "seconds": "s sec secs second seconds sek sekunden",
    "minutes": "minimum mins minute minutes minuten mn minutos",  # "min" is spelt out as minimum
    "hours": "hours stunde heure hora",
    "shifts": "shift shifts schicht schichten",
    "days": "d day days workdays tag tage jour jours dia dias",
    "weeks": "w wks week weeks woche wochen semaine semaines",
    "months": "m mo mos mth mths month months monat monate mois",
    "years": "y a year years annum jahr jahre an",
    "periods": "period periods",
}
TIMES = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_ADVERBS = {"hourly": "hours", "daily": "day", "weekly": "week", "monthly": "month", "yearly": "year"}
_ADVERBS |= {"annual": "year", "annually": "year", "pa": "year"}
PIECES = frozenset(
    phrases(
        "unit, units, pc, pcs, pce, piece, pieces, ea, each, st, stuck, nos, parts, items, qty, quantity, u, un, "
        "stk, pz, pza, szt"
    )
)
_THOUSANDS = frozenset(["000", "1000", "k", "thousand", "thousands", "tsd"])
MONEY = re.compile(r"[€$£¥₹]|\b(?:eur|usd|gbp|chf|inr|lcy|value|amount|revenue)\b", re.IGNORECASE)
UNIT_WORDS = frozenset(
    {*TIMES, *_ADVERBS, *PIECES, *_THOUSANDS, "per", "in", "percent", "working", "work", "calendar", "p", "eur", "usd"}
) - {"quantity", "items", "parts"}
_METRIC = {"mg": ("kg", 0.000001), "g": ("kg", 0.001), "t": ("kg", 1000.0), "to": ("kg", 1000.0), "ml": ("l", 0.001)}
_METRIC |= {"cl": ("l", 0.01), "hl": ("l", 100.0), "mm": ("m", 0.001), "cm": ("m", 0.01), "dozen": ("piece", 12.0)}
_PACKS = phrases(
    "box, bx, case, cs, carton, ctn, pallet, pal, pack, pk, pkg, bag, roll, set, pair, drum, bottle, can, kg, l, m, lb"
)
CLOCK = "h:mm"  # the unit of a cell such as 1:30
_SPELLINGS = {"kgs": "kg", "kilogram": "kg", "gram": "g", "tonne": "t", "litre": "l", "liter": "l", "ltr": "l"}
_SPELLINGS |= {"meter": "m", "metre": "m", "boxe": "box"}


@dataclass(frozen=True)
class Unit:
    time: TimeUnit | None = None  # the minutes of "min per 100 pieces"
    per_count: float = 1.0  # and its 100
    per_time: TimeUnit | None = None  # the week of "hours per week"
    pieces: bool = False  # pieces are counted, as in "pieces per hour"
    percent: bool = False
    working: bool = False  # days are working days
    thousands: bool = False


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Returns what the words of a heading or a cell say about its unit. Other words are passed over."""
    text = re.sub(r"(?i)\bp\. ?a\b\.?", " per year ", text)
    text = re.sub(r"(?i)\b(?:per|je|pro|par)\b|(?<=_)per(?=_)", "/", re.sub(r"(?<=000)'?s\b", "", text))
    words = list(words_of(text))
    split = words.index("per") if "per" in words else len(words)
    above, below = words[:split], words[split + 1 :] + [_ADVERBS[word] for word in words if word in _ADVERBS]
    counts = [1000.0 if word in _THOUSANDS else float(word) for word in below if word.isdecimal() or word in _THOUSANDS]
    return Unit(
        time=next((TIMES[word] for word in reversed(above) if word in TIMES), None),
        per_count=next(filter(None, counts), 1.0),
        per_time=next((TIMES[word] for word in below if word in TIMES), None),
        pieces=not PIECES.isdisjoint(above),
        percent="percent" in words,
        working=not {"working", "work", "workdays", "business"}.isdisjoint(words),
        thousands=not _THOUSANDS.isdisjoint(above),
    )


def is_time_unit(text: str) -> bool:
    """Returns whether a cell is nothing but a unit with a time in it, such as MIN or pcs/h."""
    unit = parse_unit(text)
    return bool(unit.time or unit.per_time) and all(w in UNIT_WORDS or w.isdecimal() for w in words_of(text))


def measure_of(text: str) -> tuple[str, float]:
    """Returns a unit of quantity as a standard one and a factor: EA is 1 piece, and g is 0.001 kg."""
    name = folded(text)
    if name in PIECES:
        return "piece", 1.0
    name = name.removesuffix("s") if len(name) > 3 else name
    name = _SPELLINGS.get(name, name)
    return _METRIC.get(name, (name, 1.0))


def is_measure(text: str) -> bool:
    """Returns whether a word is a usual unit of quantity."""
    return measure_of(text)[0] in {"piece", *_PACKS}
