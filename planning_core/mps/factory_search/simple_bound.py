"""A lower bound on cost that needs no model: the products planned alone, with unlimited capacity and free parts."""

import numpy as np

from planning_core.mps.decomposition.uncapacitated import solve_uncapacitated
from planning_core.plant import Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.requirements import cumulative_net_demand, running_maximum


def least_cost_at_full_service(plant: Plant, factory: Factory) -> float:
    """Returns a cost that no plan with no shortage undercuts.

    Each item takes its cheapest route and an equal share of its family's changeover. Each resource is credited in each
    period with the most that a carried setup could save.
    """
    routes, changeovers = factory.routes, factory.changeovers

    def cheapest(costs: Floats) -> Floats:
        return np.minimum.reduceat(costs, routes.first)[:, None]

    def by_arrival(costs: Floats) -> Floats:
        return np.where(factory.lead[:, None] > 0, costs.min(axis=1, keepdims=True), costs)

    shares = (changeovers.cost / changeovers.members.sum(axis=1)) @ changeovers.members
    unit = by_arrival(plant.unit_cost) + cheapest(factory.run_cost)
    setup = by_arrival(plant.setup_cost) + cheapest(factory.setup_cost + shares)
    net = cumulative_net_demand(plant)
    due = running_maximum(net)
    never = 10 * (setup.sum() + unit.max() + plant.holding_cost.sum(axis=1).max())
    backlog = np.where(plant.may_be_late | plant.before_first_free_period, plant.backlog_cost, never) * (due <= net)
    rows = ~factory.bill.is_part
    costs = (costs[rows] for costs in (unit, setup, plant.holding_cost, backlog))
    alone = solve_uncapacitated(np.diff(due, axis=1, prepend=0)[rows], *costs)[0].sum()

    saving = plant.setup_cost[routes.item] + (factory.setup_cost + changeovers.cost @ changeovers.members)[:, None]
    carried = factory.uses & (factory.keeps_setup & rows[routes.item])[:, None]
    return max(float(alone - sum(saving[on].max(axis=0, initial=0).sum() for on in carried.T)), 0.0)
