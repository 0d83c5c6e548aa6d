"""Which decimal mark a file uses. One clear number settles it for all of the file's numbers."""

from collections.abc import Iterable

from planning_core.files.dates import AmbiguousError
from planning_core.files.grid import Exact
from planning_core.plant.numbers import Decimal, readings
from planning_core.tables.sheet import cell_text

_NOTHING = ("-", "–", "—")  # how accountants write 0
FIX = "choose the decimal mark (--decimal point or comma)"


def read_numbers(cells: Iterable[str], decimal: Decimal | None, separator: str) -> tuple[dict[str, str], str]:
    """Plain spellings for the numbers that need one, and a number that was taken on trust, if any was."""
    texts = dict.fromkeys(cell for cell in cells if cell and not cell.isdecimal() and not isinstance(cell, Exact))
    found = {text: readings(text) for text in texts}
    marks = {decimal} if decimal else {mark for own in found.values() if len(own) == 1 for mark in own}
    doubtful = [text for text, own in found.items() if len(set(own.values())) > 1]
    trusted = ""
    if doubtful and len(marks) != 1:
        # A point is the decimal mark of our own files, but semicolons come from places where it marks thousands.
        text = next((text for text in doubtful if "," in text or marks or separator == ";"), None)
        if text:
            raise AmbiguousError(text, f"could be {' or '.join(map(cell_text, sorted(found[text].values())))}; {FIX}")
        marks, trusted = {"point"}, doubtful[0] if separator != "," else ""
    mark: Decimal = "comma" if marks == {"comma"} else "point"
    plain = {text: cell_text(own.get(mark, next(iter(own.values())))) for text, own in found.items() if own}
    return plain | dict.fromkeys(_NOTHING, ""), trusted
