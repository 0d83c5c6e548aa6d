"""A one-stage reservation in which each demand is assigned to the period that makes it.

In every scenario, no more of a demand comes from a period than that period is set up. That makes the linear
relaxation nearly exact, where the model in `model.py` lets a fraction of a setup open any number of hours.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planning_core.capacity_risk.flow_shop import FlowShop, Scenarios
from planning_core.capacity_risk.recourse import Reservation
from planning_core.plant import Floats, Indices
from planning_core.schedule.requirements import running_maximum
from planning_core.solvers import Program, Vector


@dataclass(frozen=True, eq=False)
class LotProgram:
    """Its columns are the setups, the hours reserved, and then the shares of demand."""

    program: Program
    setups: Indices  # columns, by family and period
    hours: Indices  # columns, by family, resource and period
    taken: sparse.csr_array  # hours and setup times, by resource and period together, and then by column
    costs: sparse.csr_array  # by scenario and column
    idle_costs: Floats  # by scenario, of making nothing

    def reservation(self, values: Vector) -> Reservation:
        setup = np.rint(values[self.setups])[:, None]
        return Reservation(setup, np.maximum(values[self.hours], 0) * setup)


def lot_program(shop: FlowShop, families: Indices, tree: Scenarios) -> LotProgram:
    """Returns the families' expected cost, with no limit on capacity. The shape does not depend on the demand."""
    items = np.flatnonzero(np.isin(shop.family, families))
    family, (resources, periods) = np.searchsorted(families, shop.family[items]), shop.regular.shape
    need, leftover = _net(tree.demand[:, items], shop.supply[items])
    setups = np.arange(len(families) * periods).reshape(-1, periods)
    hours = setups.size + np.arange(setups.size * resources).reshape(len(families), resources, periods)

    holding, lost = shop.holding_cost[items], shop.lost_cost[items]
    held = holding.cumsum(axis=1) - holding
    saving = lost[:, None, :] - shop.unit_cost[items, :, None] - held[:, None, :] + held[:, :, None]
    s, j, made, due = np.nonzero(np.broadcast_to(np.triu(saving) > 0, (len(need), *saving.shape)))
    first = setups.size + hours.size
    share, units, size = first + np.arange(len(s)), need[s, j, due], first + len(s)

    def matrix(rows: Indices, columns: Indices, values: Floats | float, height: int) -> sparse.csr_array:
        return sparse.csr_array((np.broadcast_to(values, rows.shape), (rows, columns)), shape=(height, size))

    arcs, places = np.arange(len(s)), len(tree.chance) * hours.size
    met = matrix(np.ravel_multi_index((s, j, due), need.shape), share, 1.0, need.size)
    set_up = matrix(arcs, share, 1.0, len(s)) - matrix(arcs, setups[family[j], made], 1.0, len(s))
    arc, r = np.nonzero(shop.run_time[items][j])
    place = s[arc] * hours.size + hours[family[j[arc]], r, made[arc]] - setups.size
    used = np.unique(place)
    fits = matrix(place, share[arc], units[arc] * shop.run_time[items[j[arc]], r], places)
    fits = (fits - matrix(used, setups.size + used % hours.size, 1.0, places))[used]
    upper = np.concatenate([np.ones(need.size), np.zeros(len(s) + len(used))])

    cell = np.broadcast_to(np.arange(resources * periods).reshape(resources, periods), hours.shape).ravel()
    times = np.broadcast_to(shop.setup_time[families, :, None], hours.shape).ravel()
    of_setups = np.broadcast_to(setups[:, None], hours.shape).ravel()
    taken = matrix(cell, hours.ravel(), 1.0, shop.regular.size) + matrix(cell, of_setups, times, shop.regular.size)
    each, setup = np.indices((len(need), setups.size)).reshape(2, -1)
    costs = matrix(each, setup, shop.setup_cost[families].ravel()[setup], len(need))
    costs -= matrix(s, share, units * saving[j, made, due], len(need))
    idle_costs = (lost * need + holding * leftover).sum(axis=(1, 2))
    is_setup = np.arange(size) < setups.size
    program = Program(
        tree.chance @ costs,
        float(tree.chance @ idle_costs),
        sparse.vstack([met, set_up, fits], format="csr"),
        *(np.full(len(upper), -np.inf), upper),
        *(np.zeros(size), np.where(is_setup, 1.0, np.inf)),
        is_setup,
    )
    return LotProgram(program, setups, hours, taken, costs, idle_costs)


def within_capacity(
    shop: FlowShop, program: Program, taken: sparse.csr_array, of_overtime: sparse.csr_array | None = None
) -> Program:
    """Returns the program with columns for overtime, and with the rows of capacity first.

    `of_overtime` holds the new columns' entries in the old rows.
    """
    cells = shop.regular.size
    return replace(
        program,
        cost=np.concatenate([program.cost, shop.overtime_cost.ravel()]),
        matrix=sparse.block_array([[taken, -sparse.eye_array(cells)], [program.matrix, of_overtime]], format="csr"),
        row_lower=np.concatenate([np.full(cells, -np.inf), program.row_lower]),
        row_upper=np.concatenate([shop.regular.ravel(), program.row_upper]),
        lower=np.pad(program.lower, (0, cells)),
        upper=np.concatenate([program.upper, shop.overtime.ravel()]),
        integer=np.pad(program.integer, (0, cells)),
    )


def _net(demand: Floats, supply: Floats) -> tuple[Floats, Floats]:
    """Returns the demand that opening stock and receipts leave, and what is left of those after each period."""
    short = (demand - supply).cumsum(axis=-1)
    so_far = running_maximum(short)
    return np.diff(so_far, axis=-1, prepend=0), so_far - short
