"""Solves the model's linear relaxation for a bound, and rounds each setup that it uses up for a plan."""

import numpy as np

from planning_core.mps.search.methods.resizing import has_model, model_of, with_slight_cost
from planning_core.mps.search.task import Found, Method, Task
from planning_core.tolerances import SOLVER_NOISE

_LARGEST = 1000  # routes x periods, beyond which the relaxation takes too long
_WIDE = 0.08  # the gap from which it is tried


class Rounding(Method):
    """Where hours are so tight that annealing saves setups which it cannot afford, this is the better start."""

    name = "Rounding"
    patience = 1
    runs_alone = True

    def supports(self, task: Task) -> bool:
        """It rounds setups, and neither batches, carried setups nor an order of families."""
        plant, is_wide_open = task.problem.plant, not task.record.runs and task.open_gap > _WIDE
        has_only_setups = not (plant.by_route.lot_multiple.any() or plant.routes.keeps_setup.any())
        has_only_setups &= not len(plant.routes.matrices)
        return is_wide_open and has_only_setups and task.problem.size <= _LARGEST and has_model(task)

    def run(self, task: Task) -> Found:
        model, goal = model_of(task), task.goal
        relaxed = task.solve(model.for_goal(goal).relaxed())
        if relaxed.values is None:
            return Found(is_settled=relaxed.status == "infeasible")
        program, columns = with_slight_cost(model, goal), model.columns["runs"].ravel()
        runs = model.read("lot", relaxed.values).ravel() > SOLVER_NOISE
        program = program.with_fixed(columns, np.clip(runs, program.lower[columns], program.upper[columns]))
        values = task.solve(program.relaxed()).values
        return Found([] if values is None else [task.audited(model.schedule(values))], [(goal, relaxed.bound)])
