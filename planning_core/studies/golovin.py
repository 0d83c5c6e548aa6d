"""Golovin's point, from Haas (1979), Figure 5.14, and where the hierarchy's extra cost there comes from."""

from dataclasses import replace

import numpy as np

from planning_core.aggregate.monthly import by_group
from planning_core.mps.options import Deadline, Options
from planning_core.mps.solve import solve_plant
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import audit_quantities
from planning_core.studies import haas

PRINTED = {"MIP": (291_234, 0), "hax-meal": (344_391, 1065), "haas": (305_078, 0)}  # cost and backorders
HOLDING_FACTORS = (1, 2, 4, 6)
_DEMAND = (
    (20549, 0, 0, 0, 0, 1545, 7895, 10982, 15782, 16870, 15870, 9878, 12736),
    (8029, 4023, 4860, 7132, 9664, 17603, 14276, 11706, 15056, 8232, 7880, 10762, 6174),
)
_TYPE_OF = np.array([0, 0, 1, 1, 1, 1])


def point(holding_factor: float = 1) -> Plant:
    """Returns the plant. Its holding costs are not printed, and are a multiple of the pencil company's."""
    demand = np.array(_DEMAND)[_TYPE_OF] / np.bincount(_TYPE_OF)[_TYPE_OF, None]
    plant = haas.single_stage(demand, _TYPE_OF, (6000, 4500, 400, 5000, 3000, 2000), 2000)
    return replace(plant, holding_cost=holding_factor * plant.holding_cost)


def cost_of_best_split(plant: Plant, made: Floats, options: Options) -> float:
    """Returns the least cost of any schedule that has the same volumes by type as `made`."""
    # Each type gets a resource of its own, whose capacity is its volume. All of that is needed to meet demand.
    volumes = by_group(_TYPE_OF, made) + 0.001
    none = np.zeros(volumes.shape)
    held = replace(
        plant.with_times(np.eye(2)[_TYPE_OF], np.zeros((len(_TYPE_OF), 2))),
        resources=("Type 1", "Type 2"),
        regular=volumes,
        overtime=none,
        overtime_cost=none,
        regular_cost=none,
    )
    return audit_quantities(plant, solve_plant(held, options, Deadline.after(options.time_limit)).quantity).cost
