"""Lots by route, with their setups. Every level gets its load from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant import EarlierPlan, Flags, Floats, Plant
from planning_core.plant.factory import Factory, Routes
from planning_core.schedule.carry_over import changeovers_paid, setups_to_carry
from planning_core.tolerances import ROUNDOFF


def time_taken(run_time: Floats, setup_time: Floats, lots: Floats, setups: Flags) -> Floats:
    """Returns the time that lots and their setups take. The arguments are broadcast against each other."""
    return run_time * lots + setup_time * setups


def overtime_needed(load: Floats, regular: Floats) -> Floats:
    """Returns the load beyond regular time, ignoring round-off. Shape (resources, periods)."""
    beyond = load - regular
    return np.where(beyond > ROUNDOFF * np.maximum(load, 1), beyond, 0.0)


def routes_of(plant: Plant) -> Routes:
    return plant.factory.routes if plant.factory else Routes.one_each(plant.run_time, plant.setup_time)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is made on each route in each period. Its arrays have the shape (routes, periods)."""

    routes: Routes
    lots: Floats
    setups: Flags  # those that are paid for in the period
    factory: Factory | None = None
    carried_in: Flags | None = None  # read it through `carried`

    @classmethod
    def of(cls, plant: Plant, quantity: Floats) -> Self:
        """Returns the schedule that makes `quantity`, of shape (items, periods).

        Where an item has several routes, what is not fixed on one goes to the first that is free.
        """
        if not (factory := plant.factory):
            return cls(routes_of(plant), quantity, quantity > 0)
        routes = factory.routes
        lots = np.where(routes.has_choice[routes.item, None], np.nan_to_num(factory.fixed), quantity[routes.item])
        rest = np.maximum(quantity - routes.summed_by_item(lots), 0)
        for i, t in np.argwhere(rest > ROUNDOFF * quantity):
            lots[next((k for k in routes.of_item(i) if np.isnan(factory.fixed[k, t])), routes.first[i]), t] += rest[
                i, t
            ]
        return cls.of_lots(plant, lots)

    @classmethod
    def of_lots(cls, plant: Plant, lots: Floats, preferred: Flags | None = None) -> Self:
        """Returns the schedule with these lots, carrying the `preferred` setups where it can, and others that pay."""
        if not (factory := plant.factory):
            return cls(routes_of(plant), lots, lots > 0)
        return cls.carrying(factory, lots, setups_to_carry(plant, lots > 0, preferred))

    @classmethod
    def of_plan(cls, plant: Plant, plan: EarlierPlan) -> Self:
        """Returns the schedule that makes an earlier plan's lots, on its routes where it names them."""
        lots = cls.of(plant, plan.quantity).lots
        return cls.of_lots(plant, lots if plan.lots is None else np.where(np.isnan(plan.lots), lots, plan.lots))

    @classmethod
    def carrying(cls, factory: Factory, lots: Floats, carried: Flags) -> Self:
        return cls(factory.routes, lots, (lots > 0) & ~carried, factory, carried)

    @property
    def carried(self) -> Flags:
        """Where a route's setup came from the period before. Its lot may then be 0."""
        return np.zeros(self.lots.shape, dtype=bool) if self.carried_in is None else self.carried_in

    @cached_property
    def quantity(self) -> Floats:
        """What is made on all routes together. Shape (items, periods)."""
        return self.routes.summed_by_item(self.lots)

    @cached_property
    def changeovers(self) -> Flags:
        """Where a resource is turned to a family. Shape (changeovers, periods)."""
        if self.factory is None:
            return np.zeros((0, self.lots.shape[1]), dtype=bool)
        return changeovers_paid(self.factory, self.setups, self.carried)

    @cached_property
    def load(self) -> Floats:
        """Run time, setup time and changeover time. Shape (resources, periods)."""
        load = self.routes.run_time.T @ self.lots + self.routes.setup_time.T @ self.setups
        if self.factory:
            np.add.at(
                load, self.factory.changeovers.resource, self.factory.changeovers.time[:, None] * self.changeovers
            )
        return load

    @property
    def load_by_route(self) -> Floats:
        """Each route's part of the load, without changeovers. Shape (routes, resources, periods)."""
        run_time, setup_time = self.routes.run_time[:, :, None], self.routes.setup_time[:, :, None]
        return time_taken(run_time, setup_time, self.lots[:, None], self.setups[:, None])


def committed_load(plant: Plant) -> Floats:
    """Returns the least load that the pinned and frozen lots can have. Shape (resources, periods)."""
    if not (factory := plant.factory):
        return Schedule.of(plant, plant.fixed_lots).load
    lots = np.nan_to_num(factory.fixed)
    return Schedule(factory.routes, lots, (lots > 0) & ~factory.keeps_setup[:, None]).load
