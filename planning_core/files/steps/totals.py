"""Rows and columns that only add up the others."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from planning_core.files.grid_reading import Reading, Row, rows_named, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.headings import is_total, mentions_total
from planning_core.files.recognition.words import words_of
from planning_core.plant import Floats

_ALL = frozenset({"all", "overall", "alle", "tous", "todos", "everything", "combined"})
_OF_AN_ORDER = ("line", "customer", "kind", "reference", "export")  # keys that a real line may leave empty


def drop_totals(reading: Reading, known: Known) -> None:
    numeric = reading.numeric
    if not numeric:
        return
    keys = reading.positions(*(key for key in reading.table.keys if key not in _OF_AN_ORDER))
    others = [p for p in range(len(reading.titles)) if p not in numeric]
    totals = set(filter(is_total, {cells[p] for cells in reading.rows for p in others}))

    def label(cells: Row) -> str:
        """Returns a row's name. A subtotal may name its item in one column, and say Total in the next."""
        if len(keys) == 1 and cells[keys[0]]:
            return cells[keys[0]]
        texts = [cells[p] for p in (keys if keys and all(cells[p] for p in keys) else others) if cells[p]]
        return next((text for text in texts if text in totals), texts[0] if texts else "")

    def figures() -> Floats:
        return np.array([[value_of(cells[p]) or 0.0 for p in numeric] for cells in reading.rows]).reshape(
            -1, len(numeric)
        )

    labels = list(map(label, reading.rows))
    found = {reading.row_numbers[k]: (labels[k], adds_up) for k, adds_up in _find_totals(labels, figures).items()}
    for number, (name, adds_up) in found.items():
        if not adds_up:
            reading.warn(f"'{name}' was left out as a total, though the other rows do not add up to it", number)
    if found:
        reading.remove(lambda number, _: number in found)
        reading.note(f"left out as a total: {rows_named(list(found))}")
    if reading.shape == "down":
        for k in _find_totals([reading.titles[p] for p in numeric], lambda: figures().T):
            reading.roles[numeric[k]] = ""
    elif reading.table.quantities and "item" in reading.roles:
        _drop_sum_of_all_items(reading, known)


def _drop_sum_of_all_items(reading: Reading, known: Known) -> None:
    """The first or last item is a total if it is always the sum of the others, and that is unlikely by chance."""
    items = reading.column("item")
    for name in dict.fromkeys(items[-1:] + items[:1]):
        if name in known.items or len(set(items)) < 3 or not (sums := _sums_if_half(reading, items, name)):
            continue
        pattern = _pattern(name)
        looks_like_a_code = all(_pattern(item) == pattern for item in set(items))
        if _ALL.intersection(words_of(name)) or (len(sums) > 1 and not looks_like_a_code):
            removed = reading.remove(lambda _, cells: cells[reading.roles.index("item")] == name)  # noqa: B023
            cause = f"'{name}' is the sum of all other items, and was left out as a total"
            reading.warn(f"{cause}; to keep it, list it in the items table", removed[0][0])
            return
        if len(sums) > 1:
            reading.warn(f"'{name}' is the sum of all other items; if it is a total, delete it")


def _sums_if_half(reading: Reading, items: list[str], name: str) -> set[float]:
    """Returns an item's distinct quantities if each is the sum of the others' in its period, or else none."""
    periods, found = reading.column("period"), set()
    for position in reading.positions(VALUES, "quantity"):
        own, rest = defaultdict[str, float](float), defaultdict[str, float](float)
        for item, period, cells in zip(items, periods, reading.rows, strict=True):
            (own if item == name else rest)[period] += value_of(cells[position]) or 0.0
        if not all(math.isclose(own[period], rest[period], rel_tol=2e-3, abs_tol=0.011) for period in {*own, *rest}):
            return set()
        found |= set(own.values())
    return found - {0.0}


def _pattern(code: str) -> str:
    """Returns a code's kinds of characters, so that PS-110 and PS-120 are alike."""
    return re.sub(r"\d+", "0", re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", code)))


def _find_totals(labels: Sequence[str], figures: Callable[[], Floats]) -> dict[int, bool]:
    """Returns whether each total adds up, by its position. `figures` gives a row of numbers for each label."""
    doubtful = {label for label in set(labels) if not label or mentions_total(label) or is_total(label)}
    candidates = [k for k, label in enumerate(labels) if label in doubtful]
    if not candidates:
        return {}
    values = figures()
    rest = values.sum(axis=0) - values[candidates].sum(axis=0)
    found: dict[int, bool] = {}
    above, group = np.zeros((2, values.shape[1]))
    start = 0
    for k in candidates:
        passed = values[start:k].sum(axis=0)
        above, group, start = above + passed, group + passed, k + 1
        filled = values[k] != 0
        sums = [group, above, rest] if labels[k] else [above] * (k == len(labels) - 1 and k > 1)
        # Shown figures are rounded, so their total may be a little off.
        adds_up = any(np.allclose(values[k, filled], total[filled], rtol=2e-3, atol=0.011) for total in sums)
        if is_total(labels[k]) or (adds_up and filled.any()):
            found[k], group = adds_up, 0 * group
        else:
            above, group, rest = above + values[k], group + values[k], rest + values[k]
    return found
