"""Capacity reservation in Pyomo, with its families of constraints named as in docs/developer/capacity-risk.md.

The reservation hands the second stage a few numbers per family, its *links*. There are three ways to link:

- one stage: the hours reserved on each resource in each period;
- several stages, run times in proportion within a family: what the last stage can finish in each period, and by each
  period's end. Work in progress is free to hold, so earlier stages run as early as they can whatever the demand, and
  the flow between stages belongs to the first stage;
- otherwise, as printed: the hours of each sub-period, with the flow item by item in every scenario.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from planning_core.aggregate.monthly import by_group
from planning_core.capacity_risk.flow_shop import FlowShop
from planning_core.plant import Floats
from planning_core.solvers.builder import Builder, CompiledModel


class Peaks(NamedTuple):
    """By item and period."""

    reserved_for: Floats  # the most demand in any scenario
    modelled: Floats  # the most that this model itself will be given
    cushion: Floats


class ReservationModel(Builder):
    def __init__(self, shop: FlowShop, peaks: Peaks | None = None) -> None:
        """Builds both stages; or without `peaks` the second stage alone, whose links are then to be fixed."""
        reserving = peaks is not None
        super().__init__()
        self.shop, var = shop, self.variable
        families, cells, (resources, steps) = len(shop.families), shop.demand.shape, shop.regular.shape
        self.size = None if shop.stages == 1 else shop.sizes()
        self.by_item = shop.stages > 1 and self.size is None
        self.rates = by_group(shop.family, shop.run_time)
        self.members = [np.flatnonzero(shop.family == k) for k in range(families)]
        width = resources * steps if self.by_item else resources * cells[1] if self.size is None else 2 * cells[1]
        self.link, self.given = var("link", (families, width + cells[1])), var("given", (families, width + cells[1]))
        self.make, self.stock, self.lost, self.demand = (
            var(name, cells) for name in ("make", "stock", "lost", "demand")
        )
        guarded = cells if reserving else (0, 0)
        self.cushion, self.uncushioned = var("cushion", guarded, 0), var("uncushioned", guarded)
        self.flow = var("flow", (cells[0], shop.stages, steps) if self.by_item else (0,))
        self.waiting = var("waiting", self.flow.shape)
        self.constrain(
            self._links_are_given, self._demand_is_met_or_lost, self._output_fits_links, self._items_follow_stages
        )
        if peaks:
            self.peaks, self.most = peaks, peaks.reserved_for[:, ::-1].cumsum(axis=1)[:, ::-1]
            self.setup = var("setup", shop.setup_cost.shape, 1, integer=True)
            self.reserved = var(
                "reserved", (families, resources, steps), np.where(self.rates > 0, np.inf, 0)[:, :, None]
            )
            self.overtime = var("overtime", shop.overtime.shape, shop.overtime)
            self.passing = var("passing", shop.setup_cost.shape if self.size is not None else (0,))
            self.queue = var("queue", self.passing.shape)
            self.constrain(
                self._reservations_fit,
                self._reservations_need_setups,
                self._families_follow_stages,
                self._lots_cover_demand,
                self._links_follow_reservations,
            )

    def _links_are_given(self) -> Iterator[Any]:
        """These rows come first, so that their duals price the links."""
        for cell in np.ndindex(self.link.shape):
            yield self.total((1, self.link[cell]), (-1, self.given[cell])) <= 0

    def _demand_is_met_or_lost(self) -> Iterator[Any]:
        """Stock balances, a lost sale is part of its period's demand, and stock keeps the cushion if it can."""
        for j, w in np.ndindex(self.make.shape):
            carried = [(1, self.stock[j, w - 1])] if w else []
            flows = ((1, self.make[j, w]), (1, self.lost[j, w]), (-1, self.stock[j, w]), (-1, self.demand[j, w]))
            yield self.total(*carried, *flows) == -float(self.shop.supply[j, w])
            yield self.total((1, self.lost[j, w]), (-1, self.demand[j, w])) <= 0
        for j, w in np.ndindex(self.cushion.shape):
            yield self.total((1, self.stock[j, w]), (1, self.uncushioned[j, w]), (-1, self.cushion[j, w])) >= 0

    def _output_fits_links(self) -> Iterator[Any]:
        """A family makes no more than was reserved for it. Its last links hold back items that take no time."""
        shop, periods = self.shop, len(self.shop.periods)
        for k, rows in enumerate(self.members):
            links, timeless = self.link[k, :-periods], ~shop.run_time[rows].any(axis=1)
            for w in range(periods) if timeless.any() else ():
                yield self.total((timeless, self.make[rows, w])) <= self.link[k, w - periods]
            for w in range(periods) if self.size is not None else ():
                assert self.size is not None
                yield self.total((self.size[rows], self.make[rows, w])) <= links[w]
                yield self.total((self.size[rows, None], self.make[rows, : w + 1])) <= links[periods + w]
            for r in np.flatnonzero(self.rates[k]) if self.size is None else ():
                made = self.flow[rows, shop.stage[r]] if self.by_item else self.make[rows]
                for t, link in enumerate(links.reshape(len(shop.resources), -1)[r]):
                    yield self.total((shop.run_time[rows, r], made[:, t])) <= link

    def _items_follow_stages(self) -> Iterator[Any]:
        """An item goes on to the next stage a sub-period after it left the one before."""
        if self.by_item:
            yield from self._in_order(self.flow, self.waiting)
            for j, w in np.ndindex(self.make.shape):
                yield self.total((1, self.flow[j, -1].reshape(-1, self.shop.steps)[w])) == self.make[j, w]

    def _in_order(self, flow: Any, waiting: Any) -> Iterator[Any]:
        for j, stage, t in np.ndindex(flow.shape):
            if stage:
                arrived = [(1, waiting[j, stage, t - 1]), (1, flow[j, stage - 1, t - 1])] if t else []
                yield self.total(*arrived, (-1, flow[j, stage, t]), (-1, waiting[j, stage, t])) == 0

    def _reservations_fit(self) -> Iterator[Any]:
        """Reserved hours and setup times fit regular time and overtime."""
        shop = self.shop
        for r, t in np.ndindex(self.overtime.shape):
            taken = self.total(
                (1, self.reserved[:, r, t]),
                (shop.setup_time[:, r], self.setup[:, shop.stage[r], t]),
                (-1, self.overtime[r, t]),
            )
            yield taken <= float(shop.regular[r, t])

    def _reservations_need_setups(self) -> Iterator[Any]:
        """Without a setup nothing is reserved, and with one no more than the family could ever need."""
        shop = self.shop
        for k, r in np.argwhere(self.rates):
            needed = np.repeat(shop.run_time[self.members[k], r] @ self.most[self.members[k]], shop.steps)
            for t, most in enumerate(np.clip(shop.regular[r] + shop.overtime[r] - shop.setup_time[k, r], 0, needed)):
                yield self.total((1, self.reserved[k, r, t]), (-most, self.setup[k, shop.stage[r], t])) <= 0

    def _lots_cover_demand(self) -> Iterator[Any]:
        """What a run of periods makes is needed after a setup, or is spare. This excludes no plan."""
        shop = self.shop
        setups = self.setup[:, -1].reshape(len(shop.families), -1, shop.steps)
        for j, last in np.ndindex(self.make.shape) if shop.steps <= 2 else ():  # with more, most periods have a setup
            for first in range(max(last - 2, 0), last + 1):
                run = slice(first, last + 1)
                cushion = np.pad(self.peaks.cushion[j], (1, 0))
                needed = self.peaks.modelled[j, run][::-1].cumsum()[::-1] + np.maximum(
                    cushion[last + 1] - cushion[run], 0
                )
                spare = [(-1, self.stock[j, last]), (-1, self.uncushioned[j, max(first - 1, 0) : last + 1])]
                made = self.total(
                    (1, self.make[j, run]),
                    (-needed[:, None], setups[shop.family[j], run]),
                    *(spare if cushion.any() else spare[:1]),
                )
                yield made <= -float(cushion[last + 1])

    def _families_follow_stages(self) -> Iterator[Any]:
        """The most of a family that its reservations let through, in units of size."""
        if self.size is not None:
            yield from self._in_order(self.passing, self.queue)
            for k, r in np.argwhere(self.rates):
                for t, passing in enumerate(self.passing[k, self.shop.stage[r]]):
                    yield (
                        self.total((self.rates[k, r] / self.rates[k].sum(), passing), (-1, self.reserved[k, r, t])) <= 0
                    )

    def _links_follow_reservations(self) -> Iterator[Any]:
        shop, periods = self.shop, len(self.shop.periods)
        for k, rows in enumerate(self.members):
            given, setups = self.given[k], self.setup[k, -1].reshape(periods, -1)
            for w in range(periods):
                yield given[w - periods] <= self.total((self.most[rows, w].sum(), setups[w]))
            if self.size is None:
                for link, hours in zip(
                    given[:-periods],
                    self.reserved[k].reshape(-1, 1 if self.by_item else shop.steps) if len(shop.resources) else (),
                    strict=True,
                ):
                    yield link <= self.total((1, hours))
                continue
            for w in range(periods):
                yield given[periods + w] <= self.total((1, self.passing[k, -1, : (w + 1) * shop.steps]))
            last = np.flatnonzero((shop.stage == shop.stages - 1) & (self.rates[k] > 0))
            for r, w in ((r, w) for r in last for w in range(periods)):
                hours = self.reserved[k, r].reshape(periods, -1)[w]
                yield self.total((self.rates[k, r] / self.rates[k].sum(), given[w]), (-1, hours)) <= 0

    def finished(self) -> CompiledModel:
        shop = self.shop
        objectives = {
            "running": self.total(
                (shop.unit_cost, self.make), (shop.holding_cost, self.stock), (shop.lost_cost, self.lost)
            ),
        }
        if self.cushion.size:
            objectives["uncushioned"] = self.total((0.9 * shop.lost_cost, self.uncushioned))  # never worth a lost sale
            objectives["reserving"] = self.total((shop.setup_cost, self.setup), (shop.overtime_cost, self.overtime))
        return self.compiled(**objectives)
