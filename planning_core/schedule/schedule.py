"""Lots by route, with their setups. Every level gets its load from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.tolerances import ROUNDOFF


def time_taken(run_time: Floats, setup_time: Floats, lots: Floats, setups: Flags) -> Floats:
    """Returns the time that lots and their setups take. The arguments are broadcast against each other."""
    return run_time * lots + setup_time * setups


def overtime_needed(load: Floats, regular: Floats) -> Floats:
    """Returns the load beyond regular time, ignoring round-off. Shape (resources, periods)."""
    beyond = load - regular
    return np.where(beyond > ROUNDOFF * np.maximum(load, 1), beyond, 0.0)


@dataclass(frozen=True, eq=False)
class Routes:
    """The ways of making items. A lot on a route takes time on all of that route's resources."""

    item_count: int
    item: Indices  # (routes,): the item that each route makes
    run_time: Floats  # (routes, resources): per unit
    setup_time: Floats  # (routes, resources): per setup

    @classmethod
    def one_each(cls, run_time: Floats, setup_time: Floats) -> Self:
        """Returns one route for each item. The times have the shape (items, resources)."""
        return cls(len(run_time), np.arange(len(run_time)), run_time, setup_time)

    def summed_by_item(self, values: Floats) -> Floats:
        """Returns values of shape (routes, periods), summed over each item's routes. Shape (items, periods)."""
        if np.array_equal(self.item, np.arange(self.item_count)):
            return values
        sums = np.zeros((self.item_count, values.shape[1]))
        np.add.at(sums, self.item, values)
        return sums


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is made on each route in each period. A setup is a decision of its own, and may come without a lot."""

    routes: Routes
    lots: Floats  # (routes, periods)
    setups: Flags  # (routes, periods)

    @classmethod
    def of(cls, plant: Plant, quantity: Floats) -> Self:
        """Returns the schedule that makes `quantity`, of shape (items, periods), with a setup for every lot."""
        return cls(Routes.one_each(plant.run_time, plant.setup_time), quantity, quantity > 0)

    @cached_property
    def quantity(self) -> Floats:
        """What is made on all routes together. Shape (items, periods)."""
        return self.routes.summed_by_item(self.lots)

    @cached_property
    def load(self) -> Floats:
        """Run time and setup time. Shape (resources, periods)."""
        return self.routes.run_time.T @ self.lots + self.routes.setup_time.T @ self.setups

    @property
    def load_by_route(self) -> Floats:
        """Each route's part of the load. Shape (routes, resources, periods)."""
        run_time, setup_time = self.routes.run_time[:, :, None], self.routes.setup_time[:, :, None]
        return time_taken(run_time, setup_time, self.lots[:, None], self.setups[:, None])
