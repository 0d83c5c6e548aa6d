"""Rows and columns that only add up the others."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from planning_core.files.grid_reading import Reading, Row, figures_of, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.headings import is_total, mentions_total
from planning_core.files.recognition.sums import marked_totals, unmarked_totals
from planning_core.text import listing, rows_named

_OF_AN_ORDER = ("line", "customer", "kind", "reference", "export")  # keys that a real line may leave empty
_MOST_PERIODS = 32  # further ones are added to these, which keeps every sum a sum


def drop_totals(reading: Reading, known: Known) -> None:
    if not (numeric := reading.numeric):
        return
    _drop_marked_rows(reading)
    if reading.shape == "down":
        titles, figures = [reading.titles[p] for p in numeric], figures_of(reading.rows, numeric).T
        named = marked_totals(titles, [k for k, title in enumerate(titles) if _is_marked(title)], figures)
        for k in named or unmarked_totals(titles, figures, known.items)[0]:
            reading.roles[numeric[k]] = ""
    elif reading.table.quantities and "item" in reading.roles:
        _drop_sums_of_items(reading, known)


def _is_marked(label: str) -> bool:
    return not label or mentions_total(label) or is_total(label)


def _drop_marked_rows(reading: Reading) -> None:
    """A row that speaks of a total, or that lacks its item or period, is one if its figures add up."""
    labels = _labels(reading)
    if not (doubtful := set(filter(_is_marked, set(labels)))):
        return
    figures = figures_of(reading.rows, reading.numeric)
    fewest = 2 if "order" in reading.table.names else 1  # an undated order may well equal the one before it

    def totals_among(rows: Sequence[int]) -> dict[int, bool]:
        marked = [j for j, k in enumerate(rows) if labels[k] in doubtful]
        own = marked_totals([labels[k] for k in rows], marked, figures[list(rows)], fewest) if marked else {}
        return {rows[j]: adds_up for j, adds_up in own.items()}

    # A total stands below its rows or above them, and adds up all periods or each by itself.
    by_period: dict[str, list[int]] = {}
    for k, period in enumerate(reading.column("period")):
        by_period.setdefault(period, []).append(k)
    attempts = (
        {k: adds_up for rows in parts for k, adds_up in totals_among(rows[::step]).items()}
        for parts in ([list(range(len(labels)))], *([by_period.values()] if len(by_period) > 1 else []))
        for step in (1, -1)
    )
    found = max(attempts, key=lambda attempt: sum(attempt.values()))
    for k in sorted(k for k, adds_up in found.items() if not adds_up):
        cause = f"'{labels[k]}' was left out as a total, though the other rows do not add up to it"
        reading.warn(cause, reading.row_numbers[k])
    if numbers := {reading.row_numbers[k] for k in found}:
        reading.remove(lambda number, _: number in numbers)
        reading.note(f"left out as a total: {rows_named(sorted(numbers))}")


def _labels(reading: Reading) -> list[str]:
    """Returns each row's name, or an empty text. A subtotal may name its item, and say Total in the next column."""
    keys = reading.positions(*(key for key in reading.table.keys if key not in _OF_AN_ORDER))
    needed = reading.positions(*(c.name for c in reading.table.columns if c.key and c.required and not c.blank))
    numeric = set(reading.numeric)
    others = [p for p in range(len(reading.titles)) if p not in numeric]
    columns = {p: reading.distinct(p) for p in others}
    totals = {text for own in columns.values() for text in own if not text[:1].isdigit() and is_total(text)}
    if keys and not totals and not any("" in columns.get(p, {""}) for p in keys):  # as in most lists
        return list(map(itemgetter(keys[0]), reading.rows))

    def label(cells: Row) -> str:
        if len(keys) == 1 and cells[keys[0]]:
            return cells[keys[0]]
        texts = [cells[p] for p in (keys if keys and all(cells[p] for p in keys) else others) if cells[p]]
        name = texts[0] if texts and all(cells[p] for p in needed) else ""
        return next((text for text in texts if text in totals), name)

    return list(map(label, reading.rows))


def _drop_sums_of_items(reading: Reading, known: Known) -> None:
    """A family, or a total in another language, may stand among the items as if it were one."""
    items = reading.column("item")
    names = {name: k for k, name in enumerate(dict.fromkeys(items))}
    if len(names) < 3 or known.items.issuperset(names):
        return
    periods = reading.column("period")
    columns = {period: t % _MOST_PERIODS for t, period in enumerate(dict.fromkeys(periods))}
    figures = figures_of(reading.rows, reading.positions(VALUES, "quantity"))
    by_item = np.zeros((len(names), min(len(columns), _MOST_PERIODS), figures.shape[1]))
    np.add.at(by_item, (list(map(names.__getitem__, items)), list(map(columns.__getitem__, periods))), figures)
    listed = list(names)
    found, doubtful = unmarked_totals(listed, by_item.reshape(len(names), -1), known.items)
    for k in doubtful:
        reading.warn(f"'{listed[k]}' is the sum of all other items; if it is a total, delete it")
    if totals := {listed[k] for k in found}:
        position = reading.roles.index("item")
        removed = reading.remove(lambda _, cells: cells[position] in totals)
        cause = f"left out as the sum of other items: {listing([repr(listed[k]) for k in found])}"
        reading.warn(f"{cause}; to keep such a row, list it in the items table", removed[0][0])


def note_totals(reading: Reading) -> None:
    """Keeps the sums by which a planner can tell that the right column was read, and all of it."""
    for role in () if reading.table.name in ("bom", "changeovers") else (VALUES, "quantity", "on_hand", "regular"):
        if positions := reading.positions(role):
            tally = Counter(chain.from_iterable(map(itemgetter(p), reading.rows) for p in positions))
            reading.totals[role] = sum((value_of(text) or 0.0) * rows for text, rows in tally.items())
