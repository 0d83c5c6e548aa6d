"""What a workbook says about a cell beyond its value: an error, a formula with no result, or a telling format."""

import re
from dataclasses import dataclass, field

from planning_core.files.grid import Exact, Merged, Share

Position = tuple[int, int]  # row and column, counted from 0


@dataclass
class SheetDetails:
    faults: dict[Position, str] = field(default_factory=dict)  # the text to report
    formats: dict[Position, str] = field(default_factory=dict)  # those for which `is_telling`
    merged: list[Merged] = field(default_factory=list)


def is_telling(number_format: str) -> bool:
    """Returns whether a format changes what a number means: a percentage, or a code padded with zeros."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format) or bool(re.fullmatch(r"0[0\\ -]*0", number_format))


def formatted(text: str, number_format: str) -> str:
    """Returns a number's text under a telling format: marked as a Share, or padded as the code that is shown."""
    if "%" in number_format:
        return Share(text)
    if not text.isdecimal():
        return text
    pattern = number_format.replace("\\", "")
    digits = text.zfill(pattern.count("0"))
    surplus = len(digits) - pattern.count("0")
    rest = iter(digits[surplus:])
    return Exact(digits[:surplus] + "".join(next(rest) if mark == "0" else mark for mark in pattern))
