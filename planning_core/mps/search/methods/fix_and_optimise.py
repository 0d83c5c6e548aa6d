"""Fix-and-optimise: frees the choices of a few related items in a window of periods, and branches on those alone."""

import numpy as np

from planning_core.mps.goal import Solution, tolerance_of
from planning_core.mps.model.compiled import ModelArrays, restricted
from planning_core.mps.search.methods.branching import with_whole_numbers
from planning_core.mps.search.methods.resizing import has_model, model_of, resized_values, with_slight_cost
from planning_core.mps.search.task import Found, Method, Task
from planning_core.plant import Floats, Indices
from planning_core.schedule.instability import instability_by_item, is_worst_item
from planning_core.tolerances import NEGLIGIBLE, SAME

_NODES, _GAP = 30, NEGLIGIBLE / 10
_MOST_MISSES = 10  # neighbourhoods in a row with nothing better, which end a run
# The cells whose choices are free. They shrink while the solver cannot finish, and grow while it can.
_FIRST_CELLS, _FEWEST_CELLS, _MOST_CELLS, _GROWTH, _SHRINKING = 30.0, 10, 150, 1.06, 0.8
_WHOLE_HORIZON, _SHORTEST_WINDOW, _LONGEST_WINDOW = 0.2, 3, 8  # the chance of one; or else its periods
_MARGIN, _RESIZED_ITEMS = 2, 3  # lots may be resized so many periods around the window, and of so many times the items
_ALL_SIZES_FREE = 400  # cells; in a plant this small, every neighbourhood may resize every lot
# How much likelier an item is to be freed with another: a stranger, on its resource, in its family, in its bill.
_STRANGER, _SAME_RESOURCE, _SAME_FAMILY, _SAME_BILL = 0.03, 1.0, 10.0, 20.0
_BY_FAMILY, _BY_BILL, _AROUND_A_SHORT_ITEM = 0.7, 0.6, 0.3  # the chances that these count


class FixAndOptimise(Method):
    name = "Fix-and-optimise"
    patience = 4

    def supports(self, task: Task) -> bool:
        return bool(task.best) and has_model(task)

    def run(self, task: Task) -> Found:
        model, goal, plan = model_of(task), task.goal, task.best
        assert plan
        program, cells = with_slight_cost(model, goal), task.record.level or _FIRST_CELLS
        if (values := resized_values(task, model, program, plan)) is None:
            return Found()
        plan, by_column = goal.best([plan, task.audited(model.schedule(values))]) or plan, program.matrix.tocsc()
        misses = 0
        while misses < _MOST_MISSES and task.work < task.allowance and task.deadline.left:
            misses += 1
            free = _neighbourhood(task, model, plan, cells)
            part = restricted(program, by_column, values, free)
            if not (part.matrix.shape[0] and part.integer.any()):
                continue
            result, before = task.solve(part, _GAP, _NODES, values[free]), float(part.cost @ values[free])
            cells *= _GROWTH if result.status == "solved" else _SHRINKING
            cells = float(np.clip(cells, _FEWEST_CELLS, _MOST_CELLS))
            if result.values is None or part.cost @ result.values >= before - tolerance_of(before + part.offset):
                continue
            if (found := with_whole_numbers(task, part, result.values)) is None:
                continue
            trial = values.copy()
            trial[free] = found
            if goal.admits(better := task.audited(model.schedule(trial))):
                values, plan, misses = trial, goal.best([better, plan]) or plan, 0
        return Found([plan], level=cells)


def _neighbourhood(task: Task, model: ModelArrays, plan: Solution, cells: float) -> Indices:
    """Returns the free columns: the choices of related items in a window, and the quantities of further ones."""
    random, (count, periods) = task.random, model.plant.demand.shape
    cells *= np.sqrt(count / len(model.plant.routes))
    length = (
        periods if random.random() < _WHOLE_HORIZON else int(random.integers(_SHORTEST_WINDOW, _LONGEST_WINDOW + 1))
    )
    size = int(np.clip(cells / length, 1, count))
    length = int(min(max(cells / size, length), periods))
    first = int(np.clip(random.integers(-length // 2, periods - length // 2), 0, periods - length))

    order = np.argsort(random.exponential(size=count) / _affinities(task, plan))
    is_chosen, is_resized = np.zeros((2, count + 1), dtype=bool)  # the last place is for the columns of no item
    is_chosen[[*order[:size], -1]] = is_resized[[*order[: _RESIZED_ITEMS * size], -1]] = True
    item, period = model.places
    in_window = (period < 0) | ((period >= first) & (period < first + length))
    near_window = (period < 0) | ((period >= first - _MARGIN) & (period < first + length + _MARGIN))
    is_choice = model.program.integer & ~model.is_one_of("carried", "batches")
    is_always_free = ~model.program.integer & (count * periods <= _ALL_SIZES_FREE)
    return np.flatnonzero(
        np.where(is_choice, is_chosen[item] & in_window, (is_resized[item] & near_window) | is_always_free)
    )


def _affinities(task: Task, plan: Solution) -> Floats:
    """Returns how likely each item is to be freed with a random one."""
    plant, measure, random, audit = task.problem.plant, task.problem.measure, task.random, plan.audit
    bill, count = plant.bill, len(plant.items)
    is_urgent = (audit.shortages + audit.below_safety.sum(axis=1) > 0) & (random.random() < _AROUND_A_SHORT_ITEM)
    if is_worst_item(measure) and "instability" in task.goal.weights:
        is_urgent |= instability_by_item(plant, measure, audit.schedule) >= plan.score["instability"] * (1 - SAME)
    chances = 1 + count * is_urgent
    seed = random.choice(count, p=chances / chances.sum())

    in_bill = np.arange(count) == seed
    for _ in range(2):  # its parents and parts, and theirs
        lines = in_bill[bill.parent] | in_bill[bill.part]
        in_bill[bill.parent[lines]] = in_bill[bill.part[lines]] = True
    uses, families = plant.routes.any_by_item(plant.routes.uses), np.array(plant.families)
    in_family = (families == families[seed]) & bool(families[seed]) & plant.routes.has_changeovers
    weights = _STRANGER + _SAME_BILL * in_bill * (random.random() < _BY_BILL)
    weights += _SAME_FAMILY * in_family * (random.random() < _BY_FAMILY)
    if uses[seed].any():
        weights += _SAME_RESOURCE * uses[:, random.choice(np.flatnonzero(uses[seed]))]
    weights[seed] = np.inf
    return weights
