"""What an hour is worth in a plant that lacks hours, from a linear program in which setups are spread over units.

There it can be worth a hundred times what lots suggest, which neither the bound nor annealing would find in time.
"""

import numpy as np
from scipy import sparse

from planning_core.mps.goal import Goal
from planning_core.plant import Floats, Plant
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.solvers import Program, SolveLimits, run
from planning_core.tolerances import ROUNDOFF

_MOST_SECONDS = 30


def hour_prices(plant: Plant, goal: Goal) -> Floats:
    """Returns the duals of capacity for a goal that weighs cost or a kind of service. Shape (resources, periods)."""
    routes, bill, (items, periods) = plant.routes, plant.bill, plant.demand.shape
    each_period, cells, money = (
        sparse.eye_array(periods),
        sparse.eye_array(items * periods),
        goal.weights.get("cost", 0.0),
    )
    supply = sparse.csr_array((items * periods, len(routes) * periods))
    of_item = sparse.csr_array((np.ones(len(routes)), (routes.item, np.arange(len(routes)))))
    for lead in np.unique(routes.lead):
        supply += sparse.kron(of_item * (routes.yields * (routes.lead == lead)), np.eye(periods, k=-lead))
    taken = sparse.csr_array((bill.quantity.mean(axis=1), (bill.part, bill.parent)), (items, items))
    supply -= sparse.kron(taken @ (of_item * ~routes.is_supplier), each_period)
    carried = sparse.kron(sparse.eye_array(items), np.eye(periods, k=-1)) - cells
    lot = _usual_lots(plant)[:, None]
    load = sparse.kron((routes.run_time + routes.setup_time / lot).T, each_period)

    wanted = plant.wanted_level if "late" in goal.weights else plant.safety_stock
    wanted = np.where(np.isfinite(wanted), wanted, -plant.demand.cumsum(axis=1))
    need = plant.demand - plant.receipts + np.diff(wanted, axis=1, prepend=plant.on_hand[:, None])
    counts = "late" in goal.weights or "below_safety" in goal.weights
    lack_price = (counts + money * plant.lack_price[:, None]) * ((wanted > 0) | ("late" in goal.weights))
    is_overdue = ~plant.may_be_late * (not money and "late" not in goal.weights)
    holding = money * plant.holding_cost
    owed_price = money * plant.backlog_cost + lack_price + is_overdue
    per_unit = plant.by_route.unit_cost + plant.by_route.setup_cost / lot
    # The columns are lots, stock above the wanted level, lack below it, what is owed, and overtime.
    costs = [money * per_unit, holding, lack_price - holding, owed_price, money * plant.overtime_cost]
    no_limit, most_lots = np.full(holding.shape, np.inf), np.where(plant.is_free, np.inf, plant.committed_lots)
    uppers = [most_lots, no_limit, np.maximum(wanted, 0), no_limit, plant.overtime]
    cost, upper = (np.concatenate([block.ravel() for block in blocks]) for blocks in (costs, uppers))
    lower = np.pad(plant.committed_lots.ravel(), (0, len(cost) - per_unit.size))
    hours = np.maximum(plant.regular.ravel(), load @ plant.committed_lots.ravel())
    matrix = sparse.block_array(
        [[supply, carried, -carried, -carried, None], [load, None, None, None, -sparse.eye_array(len(hours))]],
        format="csr",
    )
    row_lower, row_upper = np.append(need, hours - np.inf), np.append(need, hours)
    program = Program(cost, 0.0, matrix, row_lower, row_upper, lower, upper, np.zeros(len(cost), dtype=bool))
    duals = run("highs", program, SolveLimits(_MOST_SECONDS)).duals
    return 0 * plant.regular if duals is None else np.maximum(-duals[need.size :], 0).reshape(plant.regular.shape)


def _usual_lots(plant: Plant) -> Floats:
    """Shape (routes,)."""
    needed, by_route = plant.demand.copy(), plant.by_route
    for rows in plant.bill.levels[1:]:
        needed[rows] += plant.bill.usage(needed)[rows]
    rate = np.maximum(needed.mean(axis=1), ROUNDOFF)[plant.routes.item]
    economic = np.sqrt(
        2 * by_route.setup_cost.mean(axis=1) * rate / np.maximum(by_route.holding_cost.mean(axis=1), ROUNDOFF)
    )
    return np.maximum(np.clip(economic, rate, rate * len(plant.periods)), smallest_lot(by_route))
