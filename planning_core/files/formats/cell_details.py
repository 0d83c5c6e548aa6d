"""What a workbook says about a cell beyond its value: an error, a formula with no result, or a telling format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from planning_core.files.grid import Exact, Merged, Share

Position = tuple[int, int]  # row and column, counted from 0


class SheetValues(NamedTuple):
    name: str
    rows: Sequence[Sequence[object]]
    hidden: bool


@dataclass
class SheetDetails:
    faults: dict[Position, str] = field(default_factory=dict)  # the text to report
    formats: dict[Position, str] = field(default_factory=dict)  # those for which `is_telling`
    durations: dict[Position, timedelta] = field(default_factory=dict)  # which Calamine reads only below a day
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def is_telling(number_format: str) -> bool:
    """Returns whether a format changes what a number means: a percentage, or a code padded with zeros."""
    own = _for_positive_numbers(number_format)
    return "%" in re.sub(r'"[^"]*"|\\.', "", own) or bool(re.fullmatch(r"0[0\\ -]*0", own))


def _for_positive_numbers(number_format: str) -> str:
    """Returns the first of a format's sections, without its colour, locale and padding."""
    return re.sub(r"\[[^\]]*\]|_.", "", number_format.partition(";")[0])


def formatted(text: str, number_format: str) -> str:
    """Returns a number's text under a telling format: marked as a Share, or padded as the code that is shown."""
    if "%" in number_format:
        return Share(text)
    if not text.isdecimal():
        return text
    pattern = _for_positive_numbers(number_format).replace("\\", "")
    digits = text.zfill(pattern.count("0"))
    surplus = len(digits) - pattern.count("0")
    rest = iter(digits[surplus:])
    return Exact(digits[:surplus] + "".join(next(rest) if mark == "0" else mark for mark in pattern))
