"""A reservation, and what it costs once demand is known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planning_core.aggregate.monthly import by_group
from planning_core.capacity_risk.flow_shop import FlowShop
from planning_core.capacity_risk.model import ReservationModel
from planning_core.plant import Floats
from planning_core.solvers import Program, SolverName, relaxation
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF, SAME, SOLVER_NOISE

_BATCH_COLUMNS = 2500  # small scenarios are solved side by side, to spare the cost of a call


@dataclass(frozen=True, eq=False)
class Reservation:
    setup: Floats  # by family, stage and sub-period
    hours: Floats  # by family, resource and sub-period

    def taken(self, shop: FlowShop) -> Floats:
        return self.hours.sum(axis=0) + np.einsum("kr,krt->rt", shop.setup_time, self.setup[:, shop.stage])

    def overtime(self, shop: FlowShop) -> Floats:
        return np.maximum(self.taken(shop) - shop.regular, 0).round(6).astype(float)

    def cost(self, shop: FlowShop) -> float:
        return float((shop.setup_cost * self.setup).sum() + (shop.overtime_cost * self.overtime(shop)).sum())

    def with_idle_time(self, shop: FlowShop) -> "Reservation":
        """Returns the reservation with unused regular time shared among the families that are set up, as that
        is free.
        """
        shares = (
            (self.hours + ROUNDOFF) * self.setup[:, shop.stage] * (by_group(shop.family, shop.run_time) > 0)[:, :, None]
        )
        idle = np.maximum(shop.regular - self.taken(shop), 0)
        return replace(self, hours=self.hours + idle * shares / np.maximum(shares.sum(axis=0), MIN_DIVISOR))


@dataclass(frozen=True, eq=False)
class Outcomes:
    """By scenario."""

    costs: Floats  # and family
    slopes: Floats  # and family and link
    make: Floats  # and item and period, like the next two
    stock: Floats
    lost: Floats


class Recourse:
    def __init__(self, shop: FlowShop, solver: SolverName) -> None:
        self.shop, self.solver, builder = shop, solver, ReservationModel(shop)
        self.model, self._size, self._by_item = builder.finished(), builder.size, builder.by_item
        self._batches: dict[int, Program] = {}

    def links(self, reservation: Reservation) -> Floats:
        shop, hours = self.shop, reservation.hours
        opened = 1e3 * (shop.demand + 3 * shop.sd).sum() * shop.by_period(reservation.setup[:, -1])
        if self._size is None:
            return np.hstack([(hours if self._by_item else shop.by_period(hours)).reshape(len(hours), -1), opened])
        rates = by_group(shop.family, shop.run_time)
        share = (rates / rates.sum(axis=1, keepdims=True))[:, :, None]
        able = np.divide(hours, share, out=np.full(hours.shape, 1e3 * hours.sum()), where=share > 0)
        stages = [able[:, shop.stage == stage].min(axis=1) for stage in range(shop.stages)]
        done = stages[0].cumsum(axis=1)
        for able_at_stage in stages[1:]:  # each stage takes all that has reached it, as soon as it can
            ready, so_far = np.pad(done[:, :-1], ((0, 0), (1, 0))), able_at_stage.cumsum(axis=1)
            done = so_far + np.minimum(np.minimum.accumulate(ready - so_far, axis=1), 0)
        return np.hstack([shop.by_period(stages[-1]), done[:, shop.steps - 1 :: shop.steps], opened])

    def outcomes(self, links: Floats, demands: Floats) -> Outcomes:
        model, shop = self.model.fixed("given", links), self.shop
        one, cells = model.program, model.columns["demand"].ravel()
        batch = int(np.clip(_BATCH_COLUMNS // len(one.cost), 1, len(demands)))
        padded = np.concatenate([demands, demands[: -len(demands) % batch]]).reshape(-1, batch, len(cells))
        values, duals = [], []
        with relaxation(self.solver, self._batch(batch)) as resolve:
            for group in padded:
                lower, upper = np.tile(one.lower, (batch, 1)), np.tile(one.upper, (batch, 1))
                lower[:, cells] = upper[:, cells] = group
                outcome = resolve(lower.ravel(), upper.ravel(), 600)
                assert outcome.values is not None and outcome.duals is not None  # every sale may be lost
                values.append(outcome.values.reshape(batch, -1))
                duals.append(outcome.duals.reshape(batch, -1)[:, : links.size])
        make, stock, lost = (
            np.vstack(values)[: len(demands), model.columns[name]] for name in ("make", "stock", "lost")
        )
        costs = (shop.unit_cost * make + shop.holding_cost * stock + shop.lost_cost * lost).sum(axis=2)
        slopes = np.vstack(duals)[: len(demands)].reshape(-1, *links.shape)
        return Outcomes(by_group(shop.family, costs.T).T, slopes, make, stock, lost)

    def _batch(self, size: int) -> Program:
        if size not in self._batches:
            one = replace(self.model.program, cost=self.model.objectives["running"])
            arrays = {
                name: np.tile(getattr(one, name), size)
                for name in ("cost", "row_lower", "row_upper", "lower", "upper", "integer")
            }
            self._batches[size] = Program(
                offset=0.0, matrix=sparse.block_diag([one.matrix] * size, format="csr"), **arrays
            )
        return self._batches[size]


def violations(shop: FlowShop, reservation: Reservation) -> list[str]:
    """Returns a sentence for each overbooked resource, and for hours that are reserved without a setup."""
    over = reservation.taken(shop) > (shop.regular + shop.overtime) * (1 + SAME) + SOLVER_NOISE
    unset = (reservation.hours > SOLVER_NOISE) & (reservation.setup[:, shop.stage] < 0.5)
    found = [f"{shop.resources[r]} is overbooked in {shop.periods[t // shop.steps]}" for r, t in np.argwhere(over)]
    return found + [
        f"{shop.families[k]} holds {shop.resources[r]} with no setup" for k, r in np.argwhere(unset.any(axis=2))
    ]
