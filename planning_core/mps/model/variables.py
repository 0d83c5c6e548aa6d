"""The variables of the lot-sizing model, and the data that its constraints share.

The model works on net demand: `ahead` and `behind` say how far production is from just meeting it.
"""

from typing import Any

import numpy as np

from planning_core.mps.model.netting import AllowedShortfall, largest_lots, netting
from planning_core.plant import Flags, Plant
from planning_core.schedule.instability import Measure, item_weights, order_charges
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.solvers.builder import Builder, Terms

Cell = tuple[int, int]  # an item and a period


def cells(where: Flags) -> list[Cell]:
    """Returns the marked positions of a two-dimensional array."""
    return [(i, t) for i, t in np.argwhere(where).tolist()]


class LotSizingModel(Builder):
    """Each variable has the shape (items, periods) unless stated, and holds None where a cell does not need it."""

    def __init__(self, plant: Plant, measure: Measure, shortfall: AllowedShortfall, *, setups_count: bool) -> None:
        """Unless `setups_count` for some shop rule, a setup that costs nothing and takes no time is always made."""
        super().__init__()
        self.plant, self.measure, shape = plant, measure, plant.demand.shape
        self.cells = list(np.ndindex(shape))
        self.net = netting(plant, shortfall)
        self.largest_lot = largest_lots(plant, measure, self.net)
        self.released, self.order_charge = order_charges(plant, measure)
        self.item_weight = item_weights(plant, measure)  # kept out of the rows, where a tiny one defeats tolerances

        self.may_fall_behind = self.net.most_behind > 0
        avoidable = self.may_fall_behind & ~plant.before_first_free_period
        self.has_base_stock = self.may_fall_behind & (self.net.stock > 0)  # which is used up before anything is owed
        self.may_be_overdue = avoidable & ~plant.may_be_late
        self.may_lack_safety = avoidable & (plant.safety_stock > 0)[:, None]
        self.in_batches = (plant.lot_multiple > 0)[:, None] & ~plant.is_fixed
        self.may_be_kept = (self.order_charge > 0) & (self.released > 0)

        may_run, must_run = self.largest_lot > 0, plant.is_fixed
        if not setups_count:
            matters = (plant.setup_time.any(axis=1) | (smallest_lot(plant) > 0))[:, None]
            must_run = must_run | ((plant.setup_cost == 0) & (self.order_charge == 0) & ~matters)
        most_batches = np.rint(self.largest_lot / np.where(self.in_batches, plant.lot_multiple[:, None], 1))

        self.make = self.variable("make", shape, self.largest_lot, lower=plant.fixed_lots)
        self.setup = self.variable("setup", shape, may_run, lower=may_run & must_run, integer=True)
        self.ahead = self.variable("ahead", shape)
        self.behind = self.variable("behind", shape, self.net.most_behind)
        self.late = self.variable("late", shape)  # the part of a period's own demand that is late
        self.deviation = self.variable("deviation", shape)
        self.short = self.variable("short", (len(plant.items),))
        self.overtime = self.variable("overtime", plant.overtime.shape, plant.overtime)  # (resources, periods)
        withheld = plant.granted_overtime < plant.overtime
        self.extra_overtime = self.variable("extra_overtime", withheld.shape, where=withheld)  # likewise
        self.worst = self.variable("worst", (1,))
        self.outside = self.variable("outside", plant.bands.planned.shape if plant.bands else (0,))  # (types, months)
        self.backlog = self.variable("backlog", shape, where=self.has_base_stock)
        self.below_safety = self.variable("below_safety", shape, where=self.may_lack_safety)
        self.batches = self.variable("batches", shape, most_batches, integer=True, where=self.in_batches)
        self.kept = self.variable("kept", shape, 1, integer=True, where=self.may_be_kept)

    def owed(self, cell: Cell) -> Any:
        """Returns the variable that holds an item's backlog at the end of a period."""
        return self.backlog[cell] if self.has_base_stock[cell] else self.behind[cell]

    def stock(self, cell: Cell) -> Any:
        """Returns the expression for an item's stock at the end of a period."""
        terms = [(1, self.ahead[cell])]
        if self.has_base_stock[cell]:
            terms += [(-1, self.behind[cell]), (1, self.backlog[cell])]
        return self.linear(terms, self.net.stock[cell])

    def instability_of(self, i: int) -> tuple[Terms, float]:
        """Returns an item's weighted instability, as terms and a constant."""
        charge = self.order_charge[i]
        terms = [(self.item_weight[i], deviation) for deviation in self.deviation[i]]
        for t in np.flatnonzero(charge).tolist():
            terms.append((-charge[t], self.kept[i, t]) if self.released[i, t] > 0 else (charge[t], self.setup[i, t]))
        return terms, float(charge @ (self.released[i] > 0))
