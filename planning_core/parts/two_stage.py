"""The aggregate linear program over product types and part types."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from planning_core.aggregate.type_data import TypeData
from planning_core.plant import Floats, Indices
from planning_core.solvers import SolveLimits, SolverName
from planning_core.solvers.builder import Builder
from planning_core.tolerances import SAME, SOLVER_NOISE, ZERO


@dataclass(frozen=True, eq=False)
class PartTypes:
    lead: Indices
    hours: Floats  # by resource too
    unit_cost: Floats  # by period too, like the next three
    holding_cost: Floats
    usable: Floats  # effective inventory and receipts so far
    required: Floats  # so far, for safety stock and the parts' own demand, once orders can arrive
    factors: Floats  # by product type, part type and period


class _TwoStageModel(Builder):
    def __init__(self, products: TypeData, parts: PartTypes) -> None:
        super().__init__()
        self.products, self.parts, cells = products, parts, products.need.shape
        self.make, self.ahead, self.behind = (self.variable(name, cells) for name in ("make", "ahead", "behind"))
        in_time = np.arange(cells[1]) + parts.lead[:, None] < cells[1]
        self.order = self.variable("order", parts.usable.shape, np.where(in_time, np.inf, 0))
        self.stock, self.lacking = (self.variable(name, parts.usable.shape) for name in ("stock", "lacking"))
        self.overtime = self.variable("overtime", products.regular.shape, products.overtime)
        self.constrain(self._products_balance, self._parts_come_first, self._each_source_fits)

    def _products_balance(self) -> Iterator[Any]:
        """What is made meets effective demand, or is carried on, within maximum stock."""
        for i, t in np.ndindex(self.make.shape):
            carried = self.ahead[i, t - 1] - self.behind[i, t - 1] if t else 0
            yield carried + self.make[i, t] == float(self.products.need[i, t]) + self.ahead[i, t] - self.behind[i, t]
            if np.isfinite(self.products.room[i, t]):
                yield self.ahead[i, t] <= float(self.products.room[i, t])

    def _parts_come_first(self) -> Iterator[Any]:
        """Assembly uses only effective inventory and orders whose lead time has passed."""
        parts, arriving = self.parts, np.diff(self.parts.usable, axis=1, prepend=0)
        for j, t in np.ndindex(self.order.shape):
            supply = (self.stock[j, t - 1] if t else 0) + (
                self.order[j, t - parts.lead[j]] if t >= parts.lead[j] else 0
            )
            yield (
                supply + float(arriving[j, t])
                == self.total((parts.factors[:, j, t], self.make[:, t])) + self.stock[j, t]
            )
            yield self.stock[j, t] + self.lacking[j, t] >= float(parts.required[j, t])

    def _each_source_fits(self) -> Iterator[Any]:
        """Assembly and fabrication fit each resource's regular time and overtime."""
        for r, t in np.ndindex(self.overtime.shape):
            load = self.total((self.products.hours[:, r], self.make[:, t]), (self.parts.hours[:, r], self.order[:, t]))
            yield load - self.overtime[r, t] <= float(self.products.regular[r, t])


def plan_types(products: TypeData, parts: PartTypes, solver: SolverName) -> tuple[Floats, Floats, Floats]:
    """Returns products made, parts ordered, and parts left over. Shapes (types, periods)."""
    m = _TwoStageModel(products, parts)
    # The tiny additions settle ties: parts wait rather than products, and products are early rather than late.
    cost = m.total(
        *(
            (products.unit_cost, m.make),
            (products.holding_cost + SAME, m.ahead),
            (products.backlog_cost + 2 * SAME, m.behind),
        ),
        *((parts.unit_cost, m.order), (parts.holding_cost + ZERO, m.stock), (products.overtime_cost, m.overtime)),
    )
    model = m.compiled(overdue=m.total((~products.may_be_late, m.behind), (0.01, m.lacking)), cost=cost)
    values = model.in_turn(solver, [{"overdue": 1}, {"cost": 1}], SolveLimits(600))[1].values
    assert values is not None  # making nothing is always possible
    make, order, stock = (np.maximum(model.read(name, values), 0) for name in ("make", "order", "stock"))
    return np.where(make > SOLVER_NOISE, make, 0.0), np.where(order > SOLVER_NOISE, order, 0.0), stock
