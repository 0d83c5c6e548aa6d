"""Items that take each other's place, and so share one history and one forecast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Indices
from planning_core.plant.periods import Period
from planning_core.plant.plant import Record, Tables
from planning_core.tables.shaping import within


class Succession(NamedTuple):
    items: tuple[str, ...]
    series: Indices  # by item: the history that it shares
    heirs: Indices  # by series: the item that stands for it, which is one that nothing replaces
    facts: dict[str, Record]  # the items table, by code

    def together(self, sales: Floats) -> Floats:
        """Returns the sales of each series. `sales` has the shape (items, periods)."""
        sums = np.zeros((len(self.heirs), sales.shape[1]))
        np.add.at(sums, self.series, sales)
        return sums

    def with_heirs(self, values: Floats) -> Floats:
        """Returns each series' values with its heir, and 0 with the others. Shape (items, periods)."""
        return values[self.series] * np.isin(np.arange(len(self.items)), self.heirs)[:, None]

    def shares(self, periods: Sequence[Period]) -> Floats:
        """Returns each item's share of its series' forecast. Shape (items, periods).

        The items on sale share evenly. One with no last period ends when its successor starts.
        """
        on_sale = np.ones((len(self.items), len(periods)))
        rows = {item: i for i, item in enumerate(self.items)}
        for new in (row for row in self.facts.values() if row["replaces"] in rows and row["replaces"] != row["item"]):
            old = self.facts.get(new["replaces"], {"first_period": None, "last_period": None})
            has_started = within(periods, new["first_period"], None)
            on_sale[rows[new["item"]]] *= within(periods, new["first_period"], new["last_period"])
            on_sale[rows[new["replaces"]]] *= within(periods, old["first_period"], old["last_period"])
            on_sale[rows[new["replaces"]]] *= True if old["last_period"] else ~has_started
        return on_sale / np.maximum(self.together(on_sale)[self.series], 1)


def succession_of(tables: Tables) -> Succession:
    """Returns the items that have sales, or take over some that have."""
    facts = {row["item"]: row for row in tables.get("items", ())}
    replaced = {item: row["replaces"] for item, row in facts.items() if row["replaces"] not in ("", item)}
    sold = dict.fromkeys(row["item"] for row in tables["actuals"])

    def line_of(item: str) -> list[str]:
        """Returns the item and all before it."""
        line = [item]
        while line[-1] in replaced and replaced[line[-1]] not in line:
            line.append(replaced[line[-1]])
        return line

    roots = {item: item for item in sold}
    lines = [line_of(item) for item in replaced]
    # In a circle of replacements, the first code stands for the oldest.
    lines = [[*line, min(line)] if line[-1] in replaced else line for line in lines]
    sold_roots = {line[-1] for line in lines if sold.keys() & set(line)}
    roots |= {item: line[-1] for line in lines if line[-1] in sold_roots for item in line}
    numbers = {root: k for k, root in enumerate(dict.fromkeys(roots.values()))}
    series = np.array([numbers[root] for root in roots.values()], dtype=np.intp)
    heirs = np.zeros(len(numbers), dtype=np.intp)
    old = set(replaced.values())
    for i in np.argsort([item not in old for item in roots], kind="stable"):
        heirs[series[i]] = i
    return Succession(tuple(roots), series, heirs, facts)
