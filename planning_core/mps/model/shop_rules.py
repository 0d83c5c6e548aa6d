"""The constraints that only some plants have. A new shop rule's constraint goes here; see CONTRIBUTING.md."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from planning_core.mps.model.variables import LotSizingModel, cells
from planning_core.plant import Plant

Family = Callable[[LotSizingModel], Iterator[Any]]  # yields Pyomo constraints


class ShopRule(NamedTuple):
    constraints: Family
    applies_to: Callable[[Plant], object]
    counts_setups: bool


SHOP_RULES: list[ShopRule] = []


def shop_rule(when: Callable[[Plant], object], *, counts_setups: bool = True) -> Callable[[Family], Family]:
    """Returns a decorator that adds a family of constraints to the model of each plant for which `when` is true.

    A rule that never reads `setup` may say so, which saves the solver from choosing setups that cost nothing.
    """

    def register(constraints: Family) -> Family:
        SHOP_RULES.append(ShopRule(constraints, when, counts_setups))
        return constraints

    return register


def shop_rules_of(plant: Plant) -> list[ShopRule]:
    return [rule for rule in SHOP_RULES if rule.applies_to(plant)]


@shop_rule(when=lambda plant: plant.bands, counts_setups=False)
def volumes_follow_the_aggregate(m: LotSizingModel) -> Iterator[Any]:
    """A type's volume in a month keeps to its band, or else `outside` takes up the distance."""
    bands = m.plant.bands
    assert bands is not None
    for kind, month in np.argwhere(np.isfinite(bands.upper)):
        made = m.total((np.outer(bands.of_type[kind], bands.in_month[:, month]), m.make))
        yield made + m.outside[kind, month] >= float(bands.lower[kind, month])
        yield made - m.outside[kind, month] <= float(bands.upper[kind, month])


@shop_rule(when=lambda plant: plant.withholds_overtime, counts_setups=False)
def overtime_follows_the_aggregate(m: LotSizingModel) -> Iterator[Any]:
    """Overtime keeps to what the aggregate plan granted, or else `extra_overtime` takes up the rest."""
    for cell in cells(m.plant.granted_overtime < m.plant.overtime):
        yield m.overtime[cell] - m.extra_overtime[cell] <= float(m.plant.granted_overtime[cell])
