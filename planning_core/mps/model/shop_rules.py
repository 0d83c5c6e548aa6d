"""Rules on lots that only some plants have. A new shop rule's constraint goes here; see CONTRIBUTING.md.

Each is written once, in Pyomo. The model takes it as it is, and the other methods and the bound as `LinearRules`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planning_core.plant import Floats, Plant
from planning_core.solvers.builder import Builder


class Lots(Builder):
    """What a shop rule may read. The variables have the shape (routes, periods)."""

    plant: Plant
    lot: Any  # the quantity that is started
    runs: Any  # 1 if there is a lot, whether its setup is made or carried in


Family = Callable[[Lots], Iterator[Any]]  # yields Pyomo constraints


class ShopRule(NamedTuple):
    constraints: Family
    applies_to: Callable[[Plant], object]


SHOP_RULES: list[ShopRule] = []


def shop_rule(when: Callable[[Plant], object]) -> Callable[[Family], Family]:
    """Returns a decorator that gives a family of constraints to each plant for which `when` is true."""

    def register(constraints: Family) -> Family:
        SHOP_RULES.append(ShopRule(constraints, when))
        return constraints

    return register


def shop_rules_of(plant: Plant) -> list[Family]:
    return [rule.constraints for rule in SHOP_RULES if rule.applies_to(plant)]


@dataclass(frozen=True, eq=False)
class LinearRules:
    """Rows of the form per_unit @ lot + per_lot @ runs <= limit. A column is a route and a period."""

    per_unit: sparse.csr_array
    per_lot: sparse.csr_array
    limit: Floats

    @classmethod
    def none(cls, plant: Plant) -> "LinearRules":
        empty = sparse.csr_array((0, plant.is_free.size))
        return cls(empty, empty, np.zeros(0))

    def __add__(self, other: "LinearRules") -> "LinearRules":
        return LinearRules(
            sparse.vstack([self.per_unit, other.per_unit], format="csr"),
            sparse.vstack([self.per_lot, other.per_lot], format="csr"),
            np.concatenate([self.limit, other.limit]),
        )

    def values(self, lots: Floats) -> Floats:
        return self.per_unit @ lots.ravel() + self.per_lot @ (lots.ravel() > 0)


def compiled_shop_rules(plant: Plant) -> LinearRules:
    """Returns the plant's shop rules as rows."""
    if not (families := shop_rules_of(plant)):
        return LinearRules.none(plant)
    m = Lots()
    m.plant, m.lot, m.runs = plant, m.variable("lot", plant.is_free.shape), m.variable("runs", plant.is_free.shape)
    for family in families:
        m.add_constraints(family.__name__, family(m))
    compiled = m.compiled(everything=m.total((1, m.lot), (1, m.runs)))  # so that each variable gets a column
    program = compiled.program
    limit = np.concatenate([program.row_upper, -program.row_lower])
    matrix = sparse.vstack([program.matrix, -program.matrix], format="csr")[np.isfinite(limit)]
    per_unit, per_lot = (matrix[:, compiled.columns[name].ravel()] for name in ("lot", "runs"))
    return LinearRules(per_unit, per_lot, limit[np.isfinite(limit)])


def volume_rules(plant: Plant) -> LinearRules:
    """Returns the aggregate plan's upper limits on the good units of a type in a month, and then its lower ones."""
    if not (bands := plant.bands):
        return LinearRules.none(plant)
    is_released = np.isfinite(bands.upper)
    of_routes = bands.of_type[:, plant.routes.item] * plant.routes.yields
    volumes = sparse.kron(sparse.csr_array(of_routes), bands.in_month.T, format="csr")[is_released.ravel()]
    per_unit = sparse.vstack([volumes, -volumes], format="csr")
    per_unit.eliminate_zeros()
    limit = np.concatenate([bands.upper[is_released], -bands.lower[is_released]])
    return LinearRules(per_unit, sparse.csr_array(per_unit.shape), limit)
