"""What is needed of each item in an average period."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from planning_core.plant.plant import Record


def average_demand(demand: Sequence[Record], bom: Sequence[Record]) -> dict[str, float]:
    """Returns each item's demand per period, with what its parents need of it."""
    ordinals = [record["period"].ordinal for record in demand] or [0]
    periods, average = max(ordinals) - min(ordinals) + 1, defaultdict[str, float](float)
    for record in demand:
        average[record["item"]] += record["quantity"] / periods
    parents: dict[str, dict[str, float]] = {}
    for line in bom:
        parents.setdefault(line["part"], {})[line["parent"]] = line["quantity"] * (1 + line["scrap"])
    with suppress(CycleError):
        for part in TopologicalSorter(parents).static_order():
            average[part] += sum(average[parent] * quantity for parent, quantity in parents.get(part, {}).items())
    return average
