"""The pricing problem with all of an item's rules, as the corners of piecewise linear costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning_core.mps.decomposition.prices import Prices
from planning_core.mps.model.netting import AllowedShortfall, largest_lots, netting
from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.instability import (
    Measure,
    compared_quantities,
    differs,
    earlier_quantities,
    order_charges,
)
from planning_core.schedule.lot_sizes import breaks_lot_rules, lot_at_least, round_to_multiple, smallest_lot
from planning_core.schedule.requirements import cumulative_fixed_lots, cumulative_net_demand, max_cumulative_free_lots
from planning_core.tolerances import ROUNDOFF, ZERO


@dataclass(frozen=True, eq=False)
class ExactPricing:
    """What does not depend on the prices. Fixed lots count as receipts, so X is the sum of the free lots.

    With a lot multiple, each corner is replaced by the multiples on either side. The costs are then right at every
    multiple, and a best path runs through multiples alone.
    """

    plant: Plant
    measure: Measure
    shortfall: AllowedShortfall

    def solve(self, prices: Prices) -> tuple[Floats, Floats]:
        """Returns each item's best schedule, and a lower bound on its priced score, which that schedule reaches.

        The bound is not finite for an item that has no schedule, or too many pieces.
        """
        from planning_core.mps.decomposition.piecewise import best_paths, workspace  # loads Numba

        plant, fixed = self.plant, self.plant.fixed_lots
        single_cost = self._lot_costs(prices, self._singles, may_be_kept=True)
        single_cost[:, :, 1] = np.where(self._may_keep, single_cost[:, :, 1], np.inf)
        single_cost[:, :, 0] = np.where(
            plant.is_fixed, self._lot_costs(prices, fixed[:, :, None], may_be_kept=True)[:, :, 0], single_cost[:, :, 0]
        )
        values, (lots, closing) = np.zeros(len(fixed)), np.zeros((2, *fixed.shape))
        dense = np.ascontiguousarray  # any other layout would be compiled anew
        best_paths(
            dense(self._stock_corners),
            dense(self._stock_costs(prices)),
            dense(self._lot_corners),
            dense(self._lot_costs(prices, self._lot_corners, may_be_kept=False)),
            dense(self._singles),
            dense(single_cost),
            self._slack,
            workspace(fixed.shape[1]),
            values,
            lots,
            closing,
        )
        return self._quantities(lots, closing), values

    def _quantities(self, lots: Floats, closing: Floats) -> Floats:
        """Returns the schedules of the paths, without the slack that they started with."""
        plant, made, smallest = self.plant, np.zeros(len(lots)), smallest_lot(self.plant)
        closing = np.minimum(closing, self._stock_corners[:, :, -1] - self._slack[:, None])
        for t in range(lots.shape[1]):
            free = np.maximum(round_to_multiple(plant, closing[:, t] - made), smallest)
            lots[:, t] = np.where(np.isnan(lots[:, t]), np.where(free > 2 * self._slack, free, 0.0), lots[:, t])
            made += lots[:, t]
        return lots + plant.fixed_lots

    def _stock_costs(self, prices: Prices) -> Floats:
        stock = self._stock_corners - self._demand[:, :, None]
        lack = self.plant.safety_stock[:, :, None] - stock
        cost = prices.holding[:, :, None] * np.maximum(stock, 0)
        for price, units in ((prices.backlog, -stock), (prices.below_safety, lack)):
            cost += np.where(np.isfinite(price), price, 0.0)[:, :, None] * np.maximum(units, 0)
        return cost

    def _lot_costs(self, prices: Prices, lots: Floats, *, may_be_kept: bool) -> Floats:
        """Returns the costs of lots of the shape (items, periods, sizes).

        Unless they `may_be_kept`, they are the corners of a line, and pay a setup and an order whatever their size.
        """
        (earlier, weights), (released, charge) = self._earlier, self._charges
        is_lot = lots > 0 if may_be_kept else True
        change = charge[:, :, None] * (differs(lots, released[:, :, None]) if may_be_kept else 1.0)
        for quantity, weight in zip(earlier, weights, strict=True):
            change = change + weight[:, :, None] * np.abs(lots - quantity[:, :, None])
        cost = prices.unit[:, :, None] * lots + prices.setup[:, :, None] * is_lot
        return cost + prices.change[:, None, None] * change

    @cached_property
    def _earlier(self) -> tuple[Floats, Floats]:
        return earlier_quantities(self.plant, self.measure)

    @cached_property
    def _charges(self) -> tuple[Floats, Floats]:
        return order_charges(self.plant, self.measure)

    @cached_property
    def _demand(self) -> Floats:
        """The X at which stock is 0."""
        return cumulative_net_demand(self.plant) - cumulative_fixed_lots(self.plant)

    @cached_property
    def _slack(self) -> Floats:
        """Within what the audit lets pass as round-off."""
        return (ROUNDOFF * np.abs(self._demand).max(axis=1) + ZERO) / 100

    @cached_property
    def _largest(self) -> Floats:
        largest = largest_lots(self.plant, self.measure, netting(self.plant, self.shortfall))
        return np.where(self.plant.is_fixed, 0.0, largest)

    @cached_property
    def _singles(self) -> Floats:
        """No lot, and the released one."""
        return np.stack([np.zeros(self._demand.shape), self._charges[0]], axis=2)

    @cached_property
    def _may_keep(self) -> Flags:
        released, charge = self._charges
        return (charge * released > 0) & (released <= self._largest) & ~breaks_lot_rules(self.plant, released)

    @cached_property
    def _lot_corners(self) -> Floats:
        earlier, weights = self._earlier
        smallest = np.minimum(smallest_lot(self.plant)[:, None], self._largest)
        return self._corners(smallest, list(earlier) if weights.any() else [], self._largest)

    @cached_property
    def _stock_corners(self) -> Floats:
        plant, demand, safety = self.plant, self._demand, self.plant.safety_stock
        least = np.where(plant.may_be_late | self.shortfall.shortage, 0.0, demand)
        least = np.where((safety > 0) & (not self.shortfall.safety_stock), demand + safety, least)
        least = np.where(plant.before_first_free_period, 0.0, np.maximum(least, 0))
        # Once all demand is covered, a lot is only worth making as the smallest, as an earlier one, or for a volume.
        kept = compared_quantities(plant, self.measure).max(axis=0, initial=0)
        if bands := plant.bands:
            kept = np.maximum(kept, bands.by_cell(bands.lower))
        kept = lot_at_least(plant, kept)
        covered = lot_at_least(plant, (demand + safety).max(axis=1, keepdims=True))
        most = covered + np.maximum(kept, smallest_lot(plant)[:, None]).cumsum(axis=1)
        most = round_to_multiple(plant, np.minimum(most, max_cumulative_free_lots(plant)), np.floor)
        least = round_to_multiple(plant, least, np.ceil)
        bends = [demand, *([demand + safety] if safety.any() else [])]
        return self._corners(least, bends, np.maximum(most, least) + self._slack[:, None])

    def _corners(self, least: Floats, bends: list[Floats], most: Floats) -> Floats:
        """Returns the sorted corners within two limits. Shape (items, periods, corners)."""
        if self.plant.lot_multiple.any():
            bends = [round_to_multiple(self.plant, bend, way) for bend in bends for way in (np.floor, np.ceil)]
        return np.sort(np.stack([least, *(np.clip(bend, least, most) for bend in bends), most], axis=2), axis=2)
