"""Reservations for many families on one stage, by column generation. Families share only the prices of capacity."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from planning_core.aggregate.monthly import by_group
from planning_core.capacity_risk.flow_shop import FlowShop, Scenarios
from planning_core.capacity_risk.lot_program import lot_program, within_capacity
from planning_core.capacity_risk.recourse import Recourse, Reservation, violations
from planning_core.capacity_risk.search import ReservationSolution, weighted_value
from planning_core.cores import usable_cores
from planning_core.mps.options import Deadline
from planning_core.plant import Floats
from planning_core.solvers import Program, SolveLimits, SolverName, SolverResult, repriced, run, similar
from planning_core.tolerances import SAME

if TYPE_CHECKING:
    from planning_core.solvers.highs import Similar

_FEWEST_FAMILIES = 20  # with fewer, Benders' master can be solved exactly
_MOST_SHARES, _MOST_IN_A_FAMILY = 2_000_000, 10_000  # of demand, over all scenarios
_LEAST_SECONDS = 3.0  # for a first plan
_SMOOTHING = 0.6  # the weight of the best prices so far, which stops the master's from swinging


def splits_by_family(shop: FlowShop, scenarios: int, solver: SolverName) -> bool:
    periods = len(shop.periods)
    shares = np.bincount(shop.family) * scenarios * periods * (periods + 1) // 2
    is_flat = shop.stages == shop.steps == 1 and bool(shop.resources)
    is_small = shares.sum() <= _MOST_SHARES and shares.max() <= _MOST_IN_A_FAMILY
    return bool(solver == "highs" and is_flat and len(shares) >= _FEWEST_FAMILIES and is_small)


def for_known_demand(
    shop: FlowShop, demand: Floats, limits: SolveLimits, relaxations: "Similar | None" = None
) -> ReservationSolution | None:
    """Returns a plan that branches only on the families that the relaxation leaves open; None if time ran out."""
    deadline, relaxations = Deadline.after(limits.seconds), relaxations or similar()
    lots = lot_program(shop, np.arange(len(shop.families)), Scenarios(demand[None], np.ones(1)))
    program = within_capacity(shop, lots.program, lots.taken)
    if (relaxed := relaxations.minimise(program, deadline.or_at_least(_LEAST_SECONDS).left)).values is None:
        return None
    setups = relaxed.values[lots.setups]
    is_whole = (np.abs(setups - setups.round()) < SAME).all(axis=1)
    rounded = program.with_fixed(lots.setups.ravel(), np.ceil(setups - SAME).ravel())
    found = [relaxations.minimise(rounded, deadline.or_at_least(_LEAST_SECONDS).left, remember=False).values]
    if found[0] is None or program.cost @ found[0] + program.offset > relaxed.bound * (1 + limits.gap):
        rest = program.with_fixed(lots.setups[is_whole].ravel(), setups[is_whole].round().ravel())
        found.append(run("highs", rest, SolveLimits(deadline.left, limits.gap), found[0]).values)
    values = min((v for v in found if v is not None), key=lambda v: float(program.cost @ v), default=None)
    if values is None:
        return None
    cost = float(program.cost @ values + program.offset)
    return ReservationSolution(lots.reservation(values), cost, relaxed.bound, cost)


@dataclass(frozen=True, eq=False)
class _Column:
    """One family's reservation."""

    family: int
    setups: Floats  # by period; they may be fractions
    hours: Floats  # by resource and period
    costs: Floats  # by scenario


class ByFamily:
    """Minimises `mean_weight` x expected cost + `regret_weight` x worst regret.

    Prices are those of capacity, by resource and period, followed by a weight for each scenario's regret.
    """

    def __init__(
        self, shop: FlowShop, tree: Scenarios, weights: tuple[float, float] = (1, 0), ideal: Floats | None = None
    ) -> None:
        self.shop, self.tree, self.weights, self.ideal = shop, tree, weights, ideal
        self.recourse = Recourse(shop, "highs")
        self._lots = [lot_program(shop, np.array([k]), tree) for k in range(len(shop.families))]
        self._programs = [repriced(lots.program) for lots in self._lots]
        self._columns = [self._idle(k, np.zeros(len(shop.periods))) for k in range(len(self._lots))]
        self._prices = np.concatenate([np.zeros(shop.regular.size), weights[1] * tree.chance])

    def solve(self, deadline: Deadline, gap: float) -> ReservationSolution:
        shop, tree = self.shop, self.tree
        start = for_known_demand(shop, tree.mean, SolveLimits(deadline.left / 4, max(gap, 0.01)))
        before = deadline.left
        best = self.judge(start.reservation if start else _lot_for_lot(shop, tree.mean))
        deadline = Deadline.after(deadline.left - (before - deadline.left))  # judging another takes as long
        # The mean scenario costs less than the mean of the scenarios, and the worst regret is at least the mean one.
        least = start.bound if start else 0.0
        bound = self.weights[0] * least + self.weights[1] * max(least - float(tree.chance @ self._ideal), 0)
        if best.value - bound > gap * best.value:
            with ThreadPoolExecutor(usable_cores()) as threads:
                bound = max(bound, self._generate(threads, deadline.share(0.6), gap / 3))
                found = self._with_whole_setups(threads, deadline, gap / 3)
            if found and not violations(shop, found):
                best = min(best, self.judge(found), key=lambda solution: solution.value)
        return replace(best, bound=float(bound))

    def judge(self, reservation: Reservation) -> ReservationSolution:
        reservation = reservation.with_idle_time(self.shop)
        running = self.recourse.outcomes(self.recourse.links(reservation), self.tree.demand).costs
        setting_up = (self.shop.setup_cost * reservation.setup).sum(axis=(1, 2))
        self._columns += [
            _Column(k, reservation.setup[k, 0], reservation.hours[k], running[:, k] + cost)
            for k, cost in enumerate(setting_up)
        ]
        costs = reservation.cost(self.shop) + running.sum(axis=1)
        expected, regret = float(self.tree.chance @ costs), costs - self._ideal
        value = weighted_value(self.weights, expected, regret)
        return ReservationSolution(reservation, value, 0.0, expected, None if self.ideal is None else regret)

    @property
    def _ideal(self) -> Floats:
        return np.zeros(len(self.tree.chance)) if self.ideal is None else self.ideal

    def _idle(self, k: int, setups: Floats) -> _Column:
        costs = self._lots[k].idle_costs + self.shop.setup_cost[k, 0] @ setups
        return _Column(k, setups, np.zeros(self.shop.regular.shape), costs)

    def _generate(self, threads: ThreadPoolExecutor, deadline: Deadline, gap: float) -> float:
        """Returns the best Lagrangian bound. It adds columns until the master is within the gap of that."""
        bound, prices = -np.inf, self._prices
        while deadline.left:
            if (found := self._price(threads, prices, deadline)) > bound:
                bound, self._prices = found, prices
            master = self._master()
            if master.duals is None or master.bound - bound <= max(gap, SAME) * master.bound:
                break
            own = np.maximum(-master.duals[: len(prices)], 0)
            prices = _SMOOTHING * self._prices + (1 - _SMOOTHING) * own
        return bound

    def _price(self, threads: ThreadPoolExecutor, prices: Floats, deadline: Deadline) -> float:
        """Returns the Lagrangian bound at these prices, and adds each family's best reservation as a column."""
        shop, (of_hours, of_regret) = self.shop, np.split(prices, [self.shop.regular.size])
        values = list(threads.map(lambda k: self._best_column(k, prices, deadline), range(len(self._lots))))
        self._columns += [column for _, column in values if column]
        weight = self.weights[0] + of_regret.sum()
        overtime = np.minimum(weight * shop.overtime_cost.ravel() - of_hours, 0) @ shop.overtime.ravel()
        return float(
            sum(value for value, _ in values) + overtime - of_hours @ shop.regular.ravel() - of_regret @ self._ideal
        )

    def _best_column(self, k: int, prices: Floats, deadline: Deadline) -> tuple[float, _Column | None]:
        lots, (of_hours, of_regret) = self._lots[k], np.split(prices, [self.shop.regular.size])
        weights = self.weights[0] * self.tree.chance + of_regret
        outcome = self._programs[k].minimise(weights @ lots.costs + of_hours @ lots.taken, deadline.left)
        if (values := outcome.values) is None:
            return -np.inf, None
        column = _Column(
            k, values[lots.setups[0]], np.maximum(values[lots.hours[0]], 0), lots.costs @ values + lots.idle_costs
        )
        return outcome.bound + float(weights @ lots.idle_costs), column

    def _master(self) -> SolverResult:
        """Returns the best mix of the columns. Its rows are capacity, regret, and then one for each family."""
        shop, columns, (mean_weight, regret_weight) = self.shop, self._columns, self.weights
        costs, size, families = np.array([c.costs for c in columns]).T, len(columns), len(self._lots)
        taken = np.array([(c.hours + np.outer(shop.setup_time[c.family], c.setups)).ravel() for c in columns]).T
        one_each = sparse.csr_array((np.ones(size), ([c.family for c in columns], np.arange(size))))
        most = np.full(len(costs), np.inf) if self.ideal is None else self.ideal
        mixes = Program(
            np.append(mean_weight * self.tree.chance @ costs, regret_weight),
            0.0,
            sparse.block_array([[costs, -np.ones((len(costs), 1))], [one_each, None]], format="csr"),
            *(np.append(np.full(len(costs), -np.inf), np.ones(families)), np.append(most, np.ones(families))),
            *(np.zeros(size + 1), np.full(size + 1, np.inf), np.zeros(size + 1, dtype=bool)),
        )
        overtime = shop.overtime_cost.ravel()
        in_regret = sparse.csr_array(np.outer(np.arange(len(costs) + families) < len(costs), overtime))
        program = within_capacity(shop, mixes, sparse.csr_array(np.pad(taken, ((0, 0), (0, 1)))), in_regret)
        return run("highs", replace(program, cost=np.append(mixes.cost, mean_weight * overtime)), SolveLimits(60))

    def _mixed(self, name: str, shares: Floats) -> Floats:
        """Returns each family's setups or hours in the master's mix."""
        values = np.array([share * getattr(column, name) for share, column in zip(shares, self._columns, strict=False)])
        return by_group(np.array([column.family for column in self._columns]), values)

    def _with_whole_setups(self, threads: ThreadPoolExecutor, deadline: Deadline, gap: float) -> Reservation | None:
        """Returns the reservation after all setups are fixed. Each step fixes the clearer half of the open families."""
        waiting: Sequence[int] = range(len(self._lots))
        while (shares := self._master().values) is not None:
            setups = self._mixed("setups", shares)
            if not waiting:
                return Reservation(whole := setups.round()[:, None], self._mixed("hours", shares) * whole)
            if not deadline.left:
                break
            doubt = np.abs(setups - setups.round()).sum(axis=1)
            waiting = sorted(waiting, key=doubt.__getitem__)
            kept = int((doubt[waiting] > SAME).sum()) // 2
            for k in waiting[: len(waiting) - kept]:
                self._fix(k, setups[k], deadline)
            waiting = waiting[len(waiting) - kept :]
            self._generate(threads, deadline.share(1 / (1 + kept.bit_length())), gap)
        return None

    def _fix(self, k: int, setups: Floats, deadline: Deadline) -> None:
        """Fixes a family's setups. The largest fraction is rounded up in turn, and the rest are planned again."""
        columns = self._lots[k].setups[0]
        while (is_fraction := np.abs(setups - setups.round()) > SAME).any():
            t = int(np.argmax(np.where(is_fraction, setups, -1)))
            self._programs[k].fix(columns[t : t + 1], np.ones(1))
            column = self._best_column(k, self._prices, deadline)[1]
            setups = column.setups if column else np.ceil(setups - SAME)
        self._programs[k].fix(columns, setups := setups.round())
        self._columns = [c for c in self._columns if c.family != k or np.abs(c.setups - setups).max() < SAME]
        self._columns.append(self._idle(k, setups))


def _lot_for_lot(shop: FlowShop, demand: Floats) -> Reservation:
    """Returns each period's own demand, for as many families as fit."""
    hours = by_group(shop.family, shop.run_time[:, :, None] * demand[:, None, :])
    fits = ((hours + shop.setup_time[:, :, None]).cumsum(axis=0) <= shop.regular + shop.overtime).all(axis=1)
    setups = (fits & (by_group(shop.family, demand) > 0)).astype(float)[:, None]
    return Reservation(setups, hours * setups)
