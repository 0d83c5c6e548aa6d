"""Lots by route, with their setups. Every level gets its load from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planning_core.plant import EarlierPlan, Flags, Floats, Indices, Plant
from planning_core.plant.matrices import NO_PLACE
from planning_core.plant.routes import Routes
from planning_core.schedule.carry_over import changeovers_paid, savings_of_carrying, setups_to_carry
from planning_core.schedule.family_order import Walk, carries_that_fit, cheapest_places, walk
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
    places: Indices | None = None  # as in `family_order`. Without them, the matrices' changeovers are not counted

    @classmethod
    def of(cls, plant: Plant, quantity: Floats) -> Self:
        """Returns the schedule that makes `quantity`, of shape (items, periods), on each item's first free route."""
        return cls.of_lots(plant, plant.on_routes(quantity))

    @classmethod
    def of_lots(cls, plant: Plant, lots: Floats, like: "Schedule | None" = None) -> Self:
        """Returns the schedule with these lots, and an order of families and carried setups that pay.

        Where it can, it has those of the schedule that it is to be `like`.
        """
        routes, has_lot, allowed, places = plant.routes, lots > 0, plant.may_carry, None
        if len(routes.matrices):
            settled = np.full(routes.matrices.kept.shape, NO_PLACE)
            if like and like.places is not None and like.routes.matrices.names == routes.matrices.names:
                settled = np.where(routes.matrices.visits(like.lots > 0), like.places, NO_PLACE)
            load, savings = Schedule(routes, lots).load, savings_of_carrying(plant, has_lot)
            places = cheapest_places(plant, has_lot, load, savings, settled)
            allowed = allowed & carries_that_fit(routes.matrices, has_lot, places)
        return cls(routes, lots, setups_to_carry(plant, has_lot, allowed, like.carried if like else None), places)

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
    def walk(self) -> Walk | None:
        """The changeovers of the lines with a matrix, if it has an order for them."""
        matrices = self.routes.matrices
        return None if self.places is None else walk(matrices, matrices.visits(self.setups), self.places)

    @property
    def changeover_costs(self) -> Floats:
        """Shape (periods,)."""
        return self.routes.changeovers.cost @ self.changeovers + (self.walk.cost.sum(axis=0) if self.walk else 0.0)

    @cached_property
    def load(self) -> Floats:
        """Run time, setup time and changeover time. Shape (resources, periods)."""
        load = self.routes.run_time.T @ self.lots + self.routes.setup_time.T @ self.setups
        changeovers = self.routes.changeovers
        np.add.at(load, changeovers.resource, changeovers.time[:, None] * self.changeovers)
        if self.walk:
            load[self.routes.matrices.resource] += self.walk.time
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


def matrix_time(plant: Plant, lots: Floats) -> Floats:
    """Returns the time of the matrices' changeovers for these lots and the firm orders. Shape (resources, periods)."""
    time = np.zeros(plant.regular.shape)
    if len(plant.routes.matrices) and (way := Schedule.of_lots(plant, lots).walk):
        time[plant.routes.matrices.resource] = way.time
    return time
