"""The variables of a plant with a Factory: lots by route, carried setups and changeovers."""

from typing import Any

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.instability import Measure, counts_orders
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.solvers.builder import Builder

# A route's variable is the same as another one, wherever it needs none of its own: by name, that other one.
SAME_AS = {"lot": "make", "lot_setup": "setup", "paid": "lot_setup"}


class RouteVariables:
    """Each has the shape (routes, periods) unless stated, and holds None where a cell does not need it."""

    def __init__(
        self, m: Builder, plant: Plant, factory: Factory, measure: Measure, largest: Floats, make: Any, setup: Any
    ) -> None:
        routes, shape, periods = factory.routes, largest.shape, largest.shape[1]
        choice, keeps = routes.has_choice[routes.item, None], factory.keeps_setup[:, None]
        fixed = np.nan_to_num(factory.fixed)
        self.may_be_carried = keeps & ((np.arange(periods) > 0) | factory.set_up_at_start[:, None])
        # Where no rule asks whether there is a lot, a route that is set up simply counts as running.
        counts_lots = (smallest_lot(plant)[routes.item, None] > 0) | counts_orders(plant, measure)
        self.runs_when_set_up: Flags = (largest > 0) & ~counts_lots

        lot = m.variable("lot", shape, largest, lower=fixed, where=choice)
        lot_setup = m.variable("lot_setup", shape, largest > 0, lower=fixed > 0, integer=True, where=choice)
        self.lot, self.lot_setup = (
            np.where(choice, lot, make[routes.item]),
            np.where(choice, lot_setup, setup[routes.item]),
        )
        self.carried = m.variable("carried", shape, 1, integer=True, where=self.may_be_carried)  # into the period
        paid = m.variable("paid", shape, 1, where=self.may_be_carried)
        self.paid = np.where(self.may_be_carried, paid, self.lot_setup)  # the setup is made in the period
        self.may_pass_through = self.may_be_carried & (np.arange(periods) < periods - 1)
        self.through = m.variable("through", shape, 1, where=self.may_pass_through)  # carried in and out

        changeovers = factory.changeovers
        by_family, by_resource = (len(changeovers.resource), periods), (len(plant.resources), periods)
        self.changeover = m.variable("changeover", by_family, 1)  # (changeovers, periods)
        self.may_stay = changeovers.members @ self.may_pass_through
        self.stays = m.variable("stays", by_family, 1, where=self.may_stay)  # in the family for the whole period
        self.no_setup = m.variable("no_setup", by_resource, 1)  # (resources, periods)
        self.no_changeover = m.variable("no_changeover", by_resource, 1)  # likewise
