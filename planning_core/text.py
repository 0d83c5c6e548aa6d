"""Figures and lists as a planner reads them."""

import re
from collections.abc import Sequence

from planning_core.tolerances import ROUNDOFF


def amount(value: float) -> str:
    """Returns a number with thousands separators, and decimals only where they matter."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    digits = f"{value:.2f}" if abs(value) >= 0.1 else f"{value:.4f}"
    digits = digits.rstrip("0").rstrip(".")
    return "0" if digits == "-0" else digits


def money(value: float, currency: str) -> str:
    if currency in ("€", "$", "£", "¥", "₹"):
        digits = amount(abs(value))
        return f"{'-' if value < 0 else ''}{currency}{digits}{'0' * (digits[-2:-1] == '.')}"
    return f"{amount(value)} {currency}".rstrip()


def cost_difference(step: float, currency: str) -> str:
    """Returns words that follow a plan's name, such as "costs €40 less"."""
    if amount(step) == "0":
        return "costs the same"
    return f"costs {money(abs(step), currency)} {'more' if step > 0 else 'less'}"


def percent(share: float) -> str:
    """Returns a share to about two digits, never rounding a small one to 0% or a large one to 100%."""
    size = abs(share)
    if size < ROUNDOFF:
        return "0%"
    if size < 0.00005:
        return "<0.01%"
    if 0.995 <= size < 1 - ROUNDOFF:
        return f"{max(-0.999, min(share, 0.999)):.1%}"
    return f"{share:,.{0 if size >= 0.0995 else 1 if size >= 0.00095 else 2}%}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def units(value: float) -> str:
    """Returns, say, "1 unit" or "2.5 units"."""
    return f"{amount(value)} unit{'' if amount(value) == '1' else 's'}"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Returns the first few names, and how many more there are."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return ", ".join(names)


def rows_named(numbers: Sequence[int]) -> str:
    """Returns, say, "row 4" or "rows 4, 7, 9 and 12 more"."""
    distinct = [str(number) for number in dict.fromkeys(numbers)]
    return f"{'row' if len(distinct) == 1 else 'rows'} {listing(distinct, 3)}"


def period_name(label: object) -> str:
    """Returns a period's label, with "period" before a bare number, which would read as a quantity."""
    return f"period {label}" if str(label).lstrip("-").isdecimal() else str(label)


def file_name(*parts: str) -> str:
    return re.sub(r"[^\w.-]+", "-", "-".join(parts)).strip("-.")


class Share(float):
    """A number that tables show as a percentage."""
