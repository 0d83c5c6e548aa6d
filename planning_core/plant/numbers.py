"""Numbers as people write them."""

import re
from typing import Literal

from planning_core.plant.limits import LARGEST_NUMBER

Decimal = Literal["point", "comma"]

PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_CURRENCY = re.compile(r"[€$£¥₹]|\b(?:EUR|USD|GBP|CHF)\b")
_GAP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}"  # the second is India's
_MARKS: dict[Decimal, tuple[str, str]] = {"point": (r"\.", ","), "comma": (",", r"\.")}
_FORMS = {
    name: re.compile(rf"(?=[.,]?\d)(?:\d*|{_GROUPED.format(thousands)})(?:{mark}\d*)?(?:[eE][+-]?\d+)?", re.ASCII)
    for name, (mark, thousands) in _MARKS.items()
}


def readings(text: str) -> dict[Decimal, float]:
    """Returns the value under each decimal mark that makes sense of it: 1,234 has two, 1,5 one, and a word none."""
    text = _CURRENCY.sub("", text.replace("−", "-")).strip()
    negative = text.startswith("-") or text.endswith("-") or (text[:1], text[-1:]) == ("(", ")")
    text = text[1:-1] if (text[:1], text[-1:]) == ("(", ")") else re.sub(r"^[+-]|-$", "", text, count=1).strip()
    text, gaps = _GAP.subn("", text)
    found: dict[Decimal, float] = {}
    for name, form in _FORMS.items():
        thousands = "," if name == "point" else "."
        if form.fullmatch(text) and not (gaps and thousands in text):
            found[name] = float(text.replace(thousands, "").replace(",", ".")) * (-1 if negative else 1)
    return found


def read_number(text: str) -> float:
    """Returns the number, taking a lone point as a decimal point. Raises ValueError with a cause for the planner."""
    values = {float(text)} if PLAIN.fullmatch(text) else set(readings(text).values())
    if not values:
        raise ValueError(f"'{text}' is not a number")
    if len(values) > 1:
        raise ValueError(
            f"'{text}' could be {' or '.join(f'{value:.12g}' for value in sorted(values))}; write one of those"
        )
    (value,) = values
    if abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{text} is too large; the limit is {LARGEST_NUMBER:,.0f}")
    return value + 0.0


def read_share(text: str) -> float:
    """Returns 0.2 for 0.2 and for 20%."""
    return read_number(text.removesuffix("%").strip()) / (100 if text.endswith("%") else 1)


def read_typed(text: str) -> float:
    """Returns a number that was typed or pasted. With no file around it, nothing says what the point in 1.200 is."""
    check_typed(text)
    return read_number(text)


def check_typed(text: str) -> None:
    """Raises ValueError if a text is another number where the point marks thousands."""
    if len(values := set(readings(text).values())) > 1:
        small, large = sorted(values, key=abs)
        decimal = f"{small:.12g}" if text.rstrip().endswith("0") else f"{small:.4f}"
        raise ValueError(f"'{text}' could be {small:.12g} or {large:.12g}; write {large:.12g}, or {decimal}")


def unmistakable(text: str) -> str:
    """Returns a stored number as a field shows it, so that it can be sent back as it is: 1.125 becomes 1.1250."""
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
