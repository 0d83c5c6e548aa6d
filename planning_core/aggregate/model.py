"""The aggregate linear program in Pyomo, with its families of constraints named as in docs/developer/upper-levels.md.

What changes from month to month is held in variables that are then fixed, so that a rolling study compiles only once.
"""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from planning_core.aggregate.type_data import TypeData
from planning_core.plant import Floats
from planning_core.solvers.builder import Builder, CompiledModel

Priced = Literal["make", "deliveries"]


class AggregateModel(Builder):
    def __init__(self, data: TypeData, priced: Priced, whole_workers: bool) -> None:
        super().__init__()
        self.data, cells, slots, var = data, data.need.shape, data.regular.shape, self.variable
        self.stocked, crewed = ~np.isnan(data.material_cost), np.where(data.crew > 0, np.inf, 0)[:, None]
        self.make, self.ahead, self.behind = (var(name, cells) for name in ("make", "ahead", "behind"))
        self.subcontract = var("subcontract", cells, np.where(np.isnan(data.subcontract_cost), 0, np.inf)[:, None])
        self.deliveries, self.material = var("deliveries", cells), var("material", cells)
        self.setup = var("setup", cells, 1, integer=bool(data.setup_cost.any()))
        self.workers = var("workers", slots, crewed, integer=whole_workers)
        self.hired, self.laid_off, self.overtime = (var(name, slots) for name in ("hired", "laid_off", "overtime"))
        self.extra_hours = var("extra_hours", slots, 0)  # freed only to learn what they are worth
        # Given
        self.need, self.reference, self.target = (var(name, cells) for name in ("need", "reference", "target"))
        self.room, self.storage = var("room", cells), var("storage", cells[1:])
        self.first_material, self.first_workers = var("first_material", cells[:1]), var("first_workers", slots[:1])
        # Departures
        self.more, self.less, self.over, self.under = (var(name, cells) for name in ("more", "less", "over", "under"))
        self.beyond_hours, self.beyond_room = var("beyond_hours", slots), var("beyond_room", cells)
        self.beyond_storage, self.beyond_material = var("beyond_storage", cells[1:]), var("beyond_material", cells)
        self.below_closing, self.closing = var("below_closing", cells[:1]), var("closing", cells[:1])
        self.priced = getattr(self, priced)
        self.constrain(
            self._type_stock_balances,
            self._material_comes_first,
            self._workers_balance,
            self._hours_fit,
            self._stock_fits,
            self._lots_pay_setups,
            self._change_from_reference,
            self._distance_from_target,
        )

    def _type_stock_balances(self) -> Iterator[Any]:
        """What is made or bought meets effective demand, or is carried on."""
        for i, t in np.ndindex(self.make.shape):
            carried = self.ahead[i, t - 1] - self.behind[i, t - 1] if t else 0
            yield (
                carried + self.make[i, t] + self.subcontract[i, t]
                == self.need[i, t] + self.ahead[i, t] - self.behind[i, t]
            )
        for i in range(len(self.make)):
            yield self.ahead[i, -1] + self.below_closing[i] >= self.closing[i]

    def _material_comes_first(self) -> Iterator[Any]:
        """A month uses only the raw material that it opens with."""
        for i, t in np.ndindex(self.make.shape):
            if self.stocked[i]:
                opening = (self.material[i, t - 1] if t else self.first_material[i]) + self.beyond_material[i, t]
                yield opening + self.deliveries[i, t] - self.make[i, t] == self.material[i, t]
                yield self.make[i, t] <= opening

    def _workers_balance(self) -> Iterator[Any]:
        """A crew changes only by hiring and layoffs."""
        for r, t in np.ndindex(self.workers.shape):
            before = self.workers[r, t - 1] if t else self.first_workers[r]
            yield before + self.hired[r, t] - self.laid_off[r, t] == self.workers[r, t]

    def _hours_fit(self) -> Iterator[Any]:
        """Load fits regular time and overtime, both of which grow with the crew."""
        data = self.data
        for r, t in np.ndindex(self.workers.shape):
            manned = self.workers[r, t] / float(data.crew[r]) if data.crew[r] else 1.0
            # What firm orders take stays the same, whatever the crew.
            regular = float(data.regular[r, t]) * manned + float(data.firm_regular[r, t]) * (manned - 1)
            overtime = float(data.overtime[r, t]) * manned + float(data.firm_overtime[r, t]) * (manned - 1)
            yield (
                self.total((data.hours[:, r], self.make[:, t]))
                <= regular + self.extra_hours[r, t] + self.overtime[r, t]
            )
            yield self.overtime[r, t] <= overtime + self.beyond_hours[r, t]

    def _stock_fits(self) -> Iterator[Any]:
        """Each type keeps to its items' maximum stock, and all stock and material to the storage limit."""
        for i, t in np.argwhere(np.isfinite(self.data.room)):
            yield self.ahead[i, t] <= self.room[i, t] + self.beyond_room[i, t]
        for t in range(len(self.storage)) if np.isfinite(self.data.storage) else ():
            stored = self.total((1, self.ahead[:, t]), (self.stocked, self.material[:, t]))
            yield stored <= self.storage[t] + self.beyond_storage[t]

    def _lots_pay_setups(self) -> Iterator[Any]:
        """Only in the monolithic model that a study compares with."""
        for i, t in np.argwhere(np.broadcast_to(self.data.setup_cost[:, None], self.make.shape)):
            yield self.make[i, t] <= 2 * float(self.data.demand[i].sum()) * self.setup[i, t]

    def _change_from_reference(self) -> Iterator[Any]:
        """Where nothing was released the reference is free, so nothing is change."""
        for cell in np.ndindex(self.make.shape):
            yield self.priced[cell] == self.reference[cell] + self.more[cell] - self.less[cell]

    def _distance_from_target(self) -> Iterator[Any]:
        """A goal's deterministic equivalent: expected stock meets the safety margin of the service level."""
        for cell in np.ndindex(self.make.shape):
            yield self.ahead[cell] - self.behind[cell] == self.target[cell] + self.over[cell] - self.under[cell]

    def finished(self, weights: Floats) -> CompiledModel:
        """Returns the compiled model. `weights`, of shape (months,), say how much a change counts in each month."""
        data, total = self.data, self.total
        last = np.arange(len(data.months)) == len(data.months) - 1
        cost = total(
            (data.unit_cost + data.hours @ data.regular_cost, self.make),
            (data.overtime_cost - data.regular_cost, self.overtime),
            (data.holding_cost, self.ahead),
            (data.backlog_cost, self.behind),
            (data.setup_cost[:, None], self.setup),
            (np.nan_to_num(data.subcontract_cost)[:, None], self.subcontract),
            (np.nan_to_num(data.material_cost)[:, None], self.deliveries),
            (data.material_holding * self.stocked[:, None], self.material),
            (data.wage, self.workers),
            (data.hiring_cost[:, None], self.hired),
            (data.layoff_cost[:, None], self.laid_off),
        )
        return self.compiled(
            cost=cost,
            change=total((weights, self.more), (weights, self.less)),
            overdue=total((~data.may_be_late, self.behind), (1, self.below_closing)),
            capacity=total((1, self.beyond_hours)),
            excess=total((1, self.beyond_room), (1, self.beyond_storage), (1e3, self.beyond_material)),
            horizon=total((last, self.over), (last, self.under)),
            periods=total((~last, self.over), (~last, self.under)),
            inventory=total((1, self.ahead), (1, self.behind)),
        )


def with_data(model: CompiledModel, data: TypeData, priced: Priced) -> CompiledModel:
    given = {
        "need": data.need,
        "reference": getattr(data.released, priced),
        "room": np.where(np.isfinite(data.room), data.room, np.nan),
        "storage": np.maximum(min(data.storage, 1e15) - data.leftover.sum(axis=0), 0),
        "closing": np.maximum(data.closing_stock - data.leftover[:, -1], 0),
        "first_material": data.material,
        "first_workers": data.workers,
    }
    for name, values in given.items():
        model = model.fixed(name, values)
    last = np.arange(len(data.months)) == len(data.months) - 1
    return model.fixed("workers", np.where(last & (data.crew > 0)[:, None], data.closing_workers[:, None], np.nan))
