"""Lots by route, with their setups. Every level gets its load from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant import EarlierPlan, Flags, Floats, Plant
from planning_core.plant.routes import Routes
from planning_core.schedule.carry_over import changeovers_paid, setups_to_carry
from planning_core.tolerances import ROUNDOFF


def time_taken(run_time: Floats, setup_time: Floats, lots: Floats, setups: Flags) -> Floats:
    """Returns the time that lots and their setups take. The arguments are broadcast against each other."""
    return run_time * lots + setup_time * setups


def overtime_needed(load: Floats, regular: Floats) -> Floats:
    """Returns the load beyond regular time, ignoring round-off. Shape (resources, periods)."""
    beyond = load - regular
    return np.where(beyond > ROUNDOFF * np.maximum(load, 1), beyond, 0.0)


def lots_of_plan(plant: Plant, plan: EarlierPlan) -> Floats:
    """Returns an earlier plan's lots, on its routes where it names them. Shape (routes, periods)."""
    lots = plant.on_routes(plan.quantity)
    return lots if plan.lots is None else np.where(np.isnan(plan.lots), lots, plan.lots)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is started on each route in each period. Its arrays have the shape (routes, periods)."""

    routes: Routes
    lots: Floats
    carried_in: Flags | None = None  # read it through `carried`

    @classmethod
    def of(cls, plant: Plant, quantity: Floats) -> Self:
        """Returns the schedule that makes `quantity`, of shape (items, periods), on each item's first free route."""
        return cls.of_lots(plant, plant.on_routes(quantity))

    @classmethod
    def of_lots(cls, plant: Plant, lots: Floats, preferred: Flags | None = None) -> Self:
        """Returns the schedule with these lots, carrying the `preferred` setups where it can, and others that pay."""
        return cls(plant.routes, lots, setups_to_carry(plant, lots > 0, preferred))

    @classmethod
    def of_plan(cls, plant: Plant, plan: EarlierPlan) -> Self:
        return cls.of_lots(plant, lots_of_plan(plant, plan))

    @cached_property
    def carried(self) -> Flags:
        """Where a route's setup came from the period before. Its lot may then be 0."""
        return np.zeros(self.lots.shape, dtype=bool) if self.carried_in is None else self.carried_in

    @cached_property
    def setups(self) -> Flags:
        """Where a setup is made, and paid for."""
        return (self.lots > 0) & ~self.carried

    @cached_property
    def quantity(self) -> Floats:
        """What is started on all routes together. Shape (items, periods)."""
        return self.routes.summed_by_item(self.lots)

    @property
    def output(self) -> Floats:
        """What comes out good of it, by the period of its lot. Shape (items, periods)."""
        return self.routes.good_output(self.lots)

    @property
    def assembled(self) -> Floats:
        """What takes parts. Shape (items, periods)."""
        return self.routes.assembled(self.lots)

    @cached_property
    def changeovers(self) -> Flags:
        """Where a resource is turned to a family. Shape (changeovers, periods)."""
        return changeovers_paid(self.routes, self.setups, self.carried)

    @cached_property
    def load(self) -> Floats:
        """Run time, setup time and changeover time. Shape (resources, periods)."""
        load = self.routes.run_time.T @ self.lots + self.routes.setup_time.T @ self.setups
        changeovers = self.routes.changeovers
        np.add.at(load, changeovers.resource, changeovers.time[:, None] * self.changeovers)
        return load

    @property
    def load_by_route(self) -> Floats:
        """Each route's part of the load, without changeovers. Shape (routes, resources, periods)."""
        run_time, setup_time = self.routes.run_time[:, :, None], self.routes.setup_time[:, :, None]
        return time_taken(run_time, setup_time, self.lots[:, None], self.setups[:, None])


def committed_load(plant: Plant) -> Floats:
    """Returns the least load that the pinned and frozen lots can have. Shape (resources, periods)."""
    routes, lots = plant.routes, np.nan_to_num(plant.fixed_by_route)
    return routes.run_time.T @ lots + routes.setup_time.T @ ((lots > 0) & ~routes.keeps_setup[:, None])
