"""Rows of a stock list that must not be added to their item's others: its total, and its earlier balances."""

from itertools import pairwise, permutations

import numpy as np

from planning_core.files.grid_reading import Reading, figures_of
from planning_core.files.steps.quantity_column import unread_figures
from planning_core.text import rows_named

_MOST_MOVEMENTS = 6  # columns, among which those of a ledger are looked for


def drop_summing_rows(reading: Reading) -> None:
    if (stock := reading.position("on_hand")) is None:
        return
    by_item: dict[str, list[int]] = {}
    for k, item in enumerate(reading.column("item")):
        by_item.setdefault(item, []).append(k)
    if not (groups := [rows for rows in by_item.values() if len(rows) > 1]):
        return
    if _is_running_balance(reading, stock, groups):
        numbers = {reading.row_numbers[k] for rows in groups for k in rows[:-1]}
        reading.warn(f"{reading.name_of(stock)} is a running balance, so only each item's last row is read")
    elif numbers := _item_totals(reading, stock, groups):
        reading.warn(f"left out as an item's total: {rows_named(sorted(numbers))}")
    reading.remove(lambda number, _: number in numbers)


def _is_running_balance(reading: Reading, stock: int, groups: list[list[int]]) -> bool:
    """Returns whether each row's stock is that of the row before, with a movement in, out or both."""
    moves = list(unread_figures(reading).values())[:_MOST_MOVEMENTS]
    pairs = [pair for rows in groups for pair in pairwise(rows) if moves and pair[1] < len(moves[0])]
    if len(pairs) < 2:
        return False
    (before, after), balance = np.array(pairs).T, figures_of(reading.rows[: len(moves[0])], [stock])[:, 0]
    steps = balance[after] - balance[before]
    tried = permutations([*moves, 0 * moves[0]], 2)
    return bool(steps.any()) and any(np.allclose(steps, (into - out)[after]) for into, out in tried)


def _item_totals(reading: Reading, stock: int, groups: list[list[int]]) -> set[int]:
    """Returns the rows that name no place, and add up two or more rows of their item that do."""
    figures, places = figures_of(reading.rows, [stock])[:, 0], reading.positions("location", "")
    totals = set()
    for rows in (rows for rows in groups if len(rows) > 2):
        for k in (rows[0], rows[-1]):
            others = [other for other in rows if other != k]
            lacks_place = any(not reading.rows[k][p] and all(reading.rows[o][p] for o in others) for p in places)
            if lacks_place and figures[k] and np.isclose(figures[k], figures[others].sum()):
                totals.add(reading.row_numbers[k])
    return totals
