"""Periods in a form that the planner describes, such as "FY YY P MM" or "WW/YYYY"."""

import re
from functools import lru_cache

from planning_core.plant.periods import MONTHS, full_year

_PARTS = {
    "YYYY": r"(?P<year>\d{4})",
    "YY": r"(?P<year>\d\d)",
    "MMM": r"(?P<month>[^\W\d]+)",
    "MM": r"(?P<month>\d\d?)",
    "WW": r"(?P<week>\d\d?)",
    "DD": r"(?P<day>\d\d?)",
    "NN": r"(?P<number>\d+)",
    "*": ".*?",
    " ": r"\s*",
}
# In WWW and FYYY, the first letter stands for itself.
_PART = re.compile(r"(YYYY(?!Y)|YY(?!Y)|MMM|MM|WW(?!W)|DD|NN|\*| )")
_COMPLETE = ({"number"}, {"week"}, {"month"}, {"month", "day"})
PERIOD_FORMAT_HELP = (
    "YYYY or YY is the year, MM or MMM the month, WW the week, DD the day, NN a period's number, and * any text"
)


@lru_cache(maxsize=64)
def pattern_of(period_format: str) -> re.Pattern[str] | None:
    """Returns what such periods match; None for a format that describes none."""
    text = "".join(_PARTS.get(piece) or re.escape(piece) for piece in _PART.split(period_format.strip()))
    parts = re.findall(r"\(\?P<(\w+)>", text)
    if len(set(parts)) < len(parts) or set(parts) - {"year"} not in _COMPLETE or period_format.count("*") > 2:
        return None
    return re.compile(text, re.IGNORECASE)


def as_described(text: str, period_format: str | None) -> str:
    """Returns a period in our own spelling if it has this format, and else the text as it is."""
    pattern = pattern_of(period_format) if period_format else None
    if not (pattern and (match := pattern.fullmatch(text))):
        return text
    parts = match.groupdict()
    year = full_year(parts["year"]) if "year" in parts else None
    if "number" in parts:
        return f"P{int(parts['number'])}"
    if "week" in parts:
        return f"{year}-W{parts['week']:0>2}" if year else f"W{parts['week']:0>2}"
    month = int(parts["month"]) if parts["month"].isdecimal() else MONTHS.get(parts["month"].lower(), 0)
    if not 1 <= month <= 12:
        return text
    name = next(name for name, number in MONTHS.items() if number == month)
    if "day" in parts:
        return f"{year}-{month:02d}-{parts['day']:0>2}" if year else f"{parts['day']} {name}"
    return f"{year}-{month:02d}" if year else name
