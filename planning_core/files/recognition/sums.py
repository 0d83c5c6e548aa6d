"""Which rows of a table of figures only add up their neighbours."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from planning_core.files.recognition.headings import is_total
from planning_core.files.recognition.words import pattern_of_code, words_of
from planning_core.plant import Flags, Floats

# Shown figures are rounded, so their total may be a little off.
_SHARE_OFF, _UNITS_OFF = 2e-3, 0.011
_LEAST_ROUNDED = 200  # from which a whole total may be off by one
_MOST_SUBTOTALS = 200  # that a higher total is tried against
_MOST_LEVELS = 4
_ALL = frozenset({"all", "overall", "alle", "tous", "todos", "everything", "combined"})


def marked_totals(labels: Sequence[str], marked: Sequence[int], figures: Floats, fewest: int = 1) -> dict[int, bool]:
    """Returns which of the `marked` rows are totals, and whether each adds up.

    A total adds up the rows since some earlier total, at least `fewest` of them, or all other rows.
    """
    rest = figures.sum(axis=0) - figures[list(marked)].sum(axis=0)
    above, rows, start = np.zeros(figures.shape[1]), 0, 0
    starts, found = [(above, rows)], {}
    for k in marked:
        above, rows, start = above + figures[start:k].sum(axis=0), rows + k - start, k + 1
        filled = figures[k] != 0
        tried = (*reversed(starts[-_MOST_SUBTOTALS:]), starts[0])
        adds_up = any(
            rows - before >= fewest and _are_close(figures[k, filled], (above - until)[filled]).all()
            for until, before in tried
        )
        adds_up = adds_up or bool(labels[k] and _are_close(figures[k, filled], rest[filled]).all())
        if is_total(labels[k]) or (adds_up and filled.any()):
            found[k] = adds_up
            starts.append((above, rows))
        else:
            above, rest, rows = above + figures[k], rest + figures[k], rows + 1
    return found


class _Group(NamedTuple):
    head: int
    members: list[int]


def unmarked_totals(names: Sequence[str], figures: Floats, items: Container[str]) -> tuple[list[int], list[int]]:
    """Returns the rows that are the sums of the rows below or above them, and those that only may be.

    Nothing but its figures and the look of its name gives such a row away, so chance must be unlikely. `items` are
    known to be real.
    """
    left, found, doubtful = list(range(len(names))), list[int](), list[int]()
    for _ in range(_MOST_LEVELS):
        for order in (left, left[::-1]):
            groups = [group for group in _groups(order, figures) if names[group.head] not in items]
            if heads := set(_convincing(groups, names, figures, len(left))):
                break
            doubtful += [
                head for head, members in groups if len(members) == len(left) - 1 > 1 and _varies(figures[head])
            ]
        else:
            break
        found += heads
        left = [k for k in left if k not in heads]
    return sorted(found), sorted(set(doubtful) - set(found))


def _groups(order: list[int], figures: Floats) -> list[_Group]:
    """Returns the rows that equal the sum of those that follow them in this order. No two groups overlap."""
    own = figures[order]
    if len(own) < 3 or (own < 0).any():
        return []
    running = own.cumsum(axis=0)
    sizes, reached = own.sum(axis=1), running.sum(axis=1)
    # The last member is where the running total comes nearest to having grown by the head's own.
    after = np.searchsorted(reached, reached + sizes).clip(1, len(own) - 1)
    is_past = np.abs(reached[after - 1] - reached - sizes) < np.abs(reached[after] - reached - sizes)
    ends = np.searchsorted(reached, reached[after - is_past], side="right") - 1
    groups, free = [], 0
    for k in np.flatnonzero((sizes > 0) & _are_close(own, running[ends] - running).all(axis=1)).tolist():
        if k >= free and ends[k] > k:
            groups.append(_Group(order[k], order[k + 1 : ends[k] + 1]))
            free = ends[k] + 1
    return groups


def _convincing(groups: list[_Group], names: Sequence[str], figures: Floats, rows: int) -> list[int]:
    def is_unlike(group: _Group) -> bool:
        return pattern_of_code(names[group.head]) not in {pattern_of_code(names[k]) for k in group.members}

    def is_a_word_among_codes(group: _Group) -> bool:
        return not _has_digits(names[group.head]) and all(_has_digits(names[k]) for k in group.members)

    large = [group for group in groups if len(group.members) > 1]
    telling = [group for group in large if _varies(figures[group.head])]
    if large and sum(len(group.members) + 1 for group in groups) == rows:  # every row has its place
        if len(groups) == 1:
            has_one_pattern = len(set(map(pattern_of_code, names))) == 1
            is_sure = _ALL.intersection(words_of(names[groups[0].head])) or (telling and not has_one_pattern)
        else:
            are_words = not any(_has_digits(names[group.head]) for group in groups)
            is_sure = all(map(is_unlike, groups)) or (are_words and len(telling) > 1)
        if is_sure:
            return [group.head for group in groups]
    if any(map(is_a_word_among_codes, telling)):
        return [group.head for group in groups if is_a_word_among_codes(group)]
    return []


def _has_digits(name: str) -> bool:
    return any(map(str.isdigit, name))


def _varies(row: Floats) -> bool:
    return len(set(row.tolist()) - {0.0}) > 1


def _are_close(shown: Floats, added: Floats) -> Flags:
    is_rounded = (shown >= _LEAST_ROUNDED) & (shown % 1 == 0) & (np.abs(shown - added) <= 1)
    return np.isclose(shown, added, rtol=_SHARE_OFF, atol=_UNITS_OFF) | is_rounded
