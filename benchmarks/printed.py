"""The baseline: Herrera's model as printed, built in Pyomo and solved cold for one λ after another.

python -m benchmarks.printed PLANT SOLVER SECONDS λ:TARGET...   prints a JSON line per λ.
HiGHS is told the value that it has to reach, and stops there with no need to prove anything.
"""

import json
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from planning_core import Plant, read_plant
from planning_core.solvers import SolveLimits, glpk, highs


def printed_model(plant: Plant, price: float) -> Any:
    import pyomo.core as pyo

    items, periods, resources = (range(len(names)) for names in (plant.items, plant.periods, plant.resources))
    released = plant.released
    m = pyo.ConcreteModel()
    for name in ("make", "stock", "backlog", "change"):
        m.add_component(name, pyo.Var(items, periods, within=pyo.NonNegativeReals))
    m.setup = pyo.Var(items, periods, within=pyo.Binary)
    m.overtime = pyo.Var(resources, periods, bounds=lambda _, r, t: (0, plant.overtime[r, t]))
    m.rows = pyo.ConstraintList()
    cost = 0.0
    for i, t in np.ndindex(plant.demand.shape):
        opening = m.stock[i, t - 1] - m.backlog[i, t - 1] if t else plant.on_hand[i]
        m.rows.add(m.make[i, t] + opening - m.stock[i, t] + m.backlog[i, t] == plant.demand[i, t])
        big = plant.demand[i].sum() + max(-plant.on_hand[i], 0) + (released.quantity[i, t] if released else 0)
        m.rows.add(m.make[i, t] <= big * m.setup[i, t])
        if not plant.may_be_late[i, t]:
            m.backlog[i, t].setub(0)
        if released and released.covers[i, t]:
            for sign in (1, -1):
                m.rows.add(m.change[i, t] >= sign * (m.make[i, t] - released.quantity[i, t]))
        cost += m.make[i, t] * plant.unit_cost[i, t] + m.setup[i, t] * plant.setup_cost[i, t] + m.change[i, t] * price
        cost += m.stock[i, t] * plant.holding_cost[i, t] + m.backlog[i, t] * plant.backlog_cost[i, t]
    for r, t in np.ndindex(plant.regular.shape):
        load = sum(m.make[i, t] * plant.run_time[i, r] + m.setup[i, t] * plant.setup_time[i, r] for i in items)
        m.rows.add(load <= plant.regular[r, t] + m.overtime[r, t])
        cost += m.overtime[r, t] * plant.overtime_cost[r, t]
    m.total = pyo.Objective(expr=cost)
    return m


def solved(plant: Plant, solver: str, price: float, target: float, seconds: float) -> tuple[float, float]:
    """The best value found, and its bound."""
    from planning_core.solvers.compiler import compile_model

    program, objectives, _ = compile_model(printed_model(plant, price))
    program = replace(program, cost=objectives["total"])
    if solver == "glpk":
        outcome = glpk.solve(program, SolveLimits(seconds, 0.01), None)
        return np.inf if outcome.values is None else float(program.cost @ outcome.values), outcome.bound
    engine = highs.loaded(program, {"time_limit": seconds, "objective_target": target})
    engine.run()
    return engine.getInfo().objective_function_value, engine.getInfo().mip_dual_bound


if __name__ == "__main__":
    folder, solver_name, limit, *goals = sys.argv[1:]
    case = read_plant(folder)
    for goal in goals:
        at, enough = map(float, goal.split(":"))
        print(json.dumps(solved(case, solver_name, at, enough, float(limit))), flush=True)
