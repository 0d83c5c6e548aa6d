"""Finding a reservation: directly for one path of demand, and by Benders' cuts for many."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planning_core.capacity_risk.flow_shop import FlowShop, Scenarios
from planning_core.capacity_risk.model import Peaks, ReservationModel
from planning_core.capacity_risk.recourse import Outcomes, Recourse, Reservation
from planning_core.mps.options import Deadline
from planning_core.plant import Floats
from planning_core.solvers import Program, SolveLimits, SolverName, SolverResult, Vector, run
from planning_core.solvers.builder import CompiledModel
from planning_core.tolerances import ROUNDOFF, SAME, ZERO

_WORST_CUTS = 8  # scenarios whose regret is cut in each round
_ROUNDS = 60
_FAR = 0.1  # a plan this far above its bound is not trusted to have good setups
_START_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class ReservationSolution:
    reservation: Reservation
    value: float  # of what was minimised
    bound: float
    cost: float  # at the model's own demand, or expected over its scenarios
    regret: Floats | None = None

    @property
    def gap(self) -> float:
        return max(self.value - self.bound, 0) / self.value if self.value > ROUNDOFF else 0.0


def weighted_value(weights: tuple[float, float], expected: float, regret: Floats | None) -> float:
    """Returns the weighted sum of the expected cost and the worst regret."""
    worst = 0.0 if regret is None else max(float(regret.max()), 0.0)
    return weights[0] * expected + weights[1] * worst


def reserving_model(shop: FlowShop, most: Floats, modelled: Floats, cushion: Floats | float = 0.0) -> CompiledModel:
    peaks = Peaks(most + cushion, modelled, 0 * modelled + cushion)
    return ReservationModel(shop, peaks).finished().fixed("cushion", cushion)


def _reservation(shop: FlowShop, model: CompiledModel, values: Vector) -> Reservation:
    setup = np.rint(model.read("setup", values))
    return Reservation(setup, np.maximum(model.read("reserved", values), 0) * setup[:, shop.stage])


def for_one_demand(
    shop: FlowShop,
    model: CompiledModel,
    demand: Floats,
    solver: SolverName,
    limits: SolveLimits,
    guide: Reservation | None = None,
) -> ReservationSolution:
    deadline, weights = Deadline.after(limits.seconds), {"reserving": 1, "running": 1, "uncushioned": 1}
    model = model.fixed("demand", demand)
    outcome = SolverResult("stopped")
    if guide is None:
        outcome = model.minimise(solver, weights, replace(limits, seconds=max(0.9 * limits.seconds, 0.05)))
    bound, total = outcome.bound, model.weighted(weights)
    choices: list[ArrayLike] = [] if outcome.values is None else [model.read("setup", outcome.values) > 0.5]
    if outcome.values is None or total @ outcome.values > bound * (1 + _FAR):  # the relaxation, rounded, may do better
        relaxed = model.relaxed().minimise(solver, weights, SolveLimits(deadline.or_at_least(60).left))
        bound = max(bound, relaxed.bound)
        if relaxed.values is not None:
            choices += [model.read("setup", relaxed.values) > least for least in (SAME, 0.3)]
    for setups in ([guide.setup] if guide else choices, [0]):  # setup times alone may overfill a resource
        tries = (model.fixed("setup", chosen).minimise(solver, weights, SolveLimits(60)).values for chosen in setups)
        if found := [values for values in tries if values is not None]:
            break
    values = min(found, key=lambda values: float(total @ values))
    cost = float(model.weighted({"reserving": 1, "running": 1}) @ values)
    return ReservationSolution(_reservation(shop, model, values), float(total @ values), max(bound, 0), cost)


class Benders:
    """Minimises `mean_weight` x expected cost + `regret_weight` x worst regret.

    The master holds the mean scenario, whose cost is below the expected one, so few cuts are needed on top. Each
    family has a variable for its expected running cost; one more holds the worst regret.
    """

    def __init__(
        self,
        shop: FlowShop,
        tree: Scenarios,
        solver: SolverName,
        weights: tuple[float, float] = (1, 0),
        ideal: Floats | None = None,
    ) -> None:
        self.shop, self.tree, self.solver, self.weights, self.ideal = shop, tree, solver, weights, ideal
        self.model = reserving_model(shop, tree.demand.max(axis=0), tree.mean).fixed("demand", tree.mean)
        self.recourse = Recourse(shop, solver)
        self.best: ReservationSolution | None = None
        self._end = Deadline.after(0)
        program, families = self.model.program, len(shop.families)
        self._model_columns, self._links = len(program.cost), self.model.columns["given"]
        self._reserving = np.pad(self.model.objectives["reserving"], (0, families + 1))
        self.master = Program(
            weights[0] * self._reserving
            + np.concatenate([np.zeros(self._model_columns), np.full(families, weights[0]), [weights[1]]]),
            0.0,
            sparse.hstack([program.matrix, sparse.csr_array((program.matrix.shape[0], families + 1))], format="csr"),
            *(program.row_lower, program.row_upper),
            *(
                np.pad(program.lower, (0, families + 1)),
                np.pad(program.upper, (0, families + 1), constant_values=np.inf),
            ),
            np.pad(program.integer, (0, families + 1)),
        )
        for k in range(families):
            row = np.zeros(len(self._reserving))
            columns = np.concatenate(
                [self.model.columns[name][shop.family == k].ravel() for name in ("make", "stock", "lost")]
            )
            row[columns], row[self._model_columns + k] = self.model.objectives["running"][columns], -1
            self.master = self.master.with_limit(row, 0.0)

    def solve(self, limits: SolveLimits) -> ReservationSolution:
        self._end = deadline = Deadline.after(limits.seconds)
        rough = SolveLimits(min(limits.seconds / 8, _START_SECONDS), max(limits.gap, 0.03))
        start = for_one_demand(self.shop, self.model, self.tree.mean, self.solver, rough).reservation
        bound = self._converge(None, max(limits.gap / 3, ZERO), deadline.share(0.35))
        # The plan for the mean is a sound one to fall back on. Its cuts lie far from the best point, and are dropped.
        master = self.master
        self.best, self.master = self.judge(start.with_idle_time(self.shop)), master
        tried: set[bytes] = set()
        while self.best.value - bound > (limits.gap + ZERO) * self.best.value and deadline.left:
            # On the dense rows of regret, HiGHS's presolve can run for minutes past its limit.
            step = SolveLimits(deadline.left / 2, limits.gap / 2, presolve=self.ideal is None)
            outcome = run(self.solver, self.master, step)
            bound = max(bound, outcome.bound)
            values, setups = outcome.values, self.best.reservation.setup + 0.0
            if values is not None and (tried or self.master.cost @ values <= bound * (1 + _FAR)):
                setups = np.rint(self.model.read("setup", values)) + 0.0
            if setups.tobytes() in tried and outcome.status == "solved":
                break
            tried.add(setups.tobytes())
            self._converge(setups, max(limits.gap / 4, ZERO / 10), deadline.share(0.7))
        return replace(self.best, bound=bound)

    def _converge(self, setups: Floats | None, gap: float, deadline: Deadline) -> float:
        """Returns the relaxed master's bound once cuts no longer raise it. With fixed `setups` it also updates `best`.

        Each cut is made halfway between the master's solution and the best point so far, which stops it zigzagging.
        """
        columns, bound = self.model.columns["setup"], 0.0
        centre, least = self._generous(setups) if self._end.left else None, np.inf
        for _ in range(_ROUNDS):
            program = self.master.relaxed()
            if setups is not None:
                program = program.with_fixed(columns[columns >= 0], setups[columns >= 0])
            if centre is None or (outcome := run(self.solver, program, SolveLimits(self._end.left))).values is None:
                break
            rising, bound = outcome.bound > bound * (1 + gap / 10), outcome.bound
            if setups is not None and self.best and bound >= self.best.value * (1 - gap):
                return bound
            if least - bound <= gap * bound or (least < np.inf and not deadline.left):
                break
            point = (
                (centre + outcome.values[: self._model_columns]) / 2
                if rising
                else outcome.values[: self._model_columns]
            )
            value = self._cut(
                np.maximum(self.model.read("given", point), 0), float(self.model.objectives["reserving"] @ point)
            )[0]
            centre, least = (point, value) if value < least else (centre, least)
        if setups is not None and centre is not None and least < np.inf:
            reservation = _reservation(self.shop, self.model, centre).with_idle_time(self.shop)
            found = self.judge(reservation)
            self.best = found if self.best is None or found.value < self.best.value else self.best
        return bound

    def relaxed_bound(self) -> float:
        return max(run(self.solver, self.master.relaxed(), SolveLimits(600)).bound, 0)

    def judge(self, reservation: Reservation) -> ReservationSolution:
        value, cost, regret = self._cut(self.recourse.links(reservation), reservation.cost(self.shop))
        return ReservationSolution(reservation, value, 0.0, cost, regret)

    def _generous(self, setups: Floats | None) -> Vector | None:
        """Returns a first point with capacity to spare, whose cuts stay close to the true cost over a wide range."""
        model = self.model.fixed("demand", self.tree.mean + self.shop.sd).relaxed()
        model = model if setups is None else model.fixed("setup", setups)
        return model.minimise(self.solver, {"reserving": 1, "running": 1}, SolveLimits(600)).values

    def _cut(self, links: Floats, reserving: float) -> tuple[float, float, Floats | None]:
        """Returns the objective at these links, the expected cost and each scenario's regret. It adds their cuts."""
        found, chance = self.recourse.outcomes(links, self.tree.demand), self.tree.chance
        costs, slopes = chance @ found.costs, np.tensordot(chance, found.slopes, 1)
        for k, cost in enumerate(costs):
            self._add(slopes * (np.arange(len(costs)) == k)[:, None], links, cost, self._model_columns + k)
        expected = reserving + float(costs.sum())
        regret = None
        if self.ideal is not None:
            regret = reserving + found.costs.sum(axis=1) - self.ideal
            self._cut_regret(found, links, regret, self.ideal)
        return weighted_value(self.weights, expected, regret), expected, regret

    def _cut_regret(self, found: Outcomes, links: Floats, regret: Floats, ideal: Floats) -> None:
        for s in np.argsort(-regret)[:_WORST_CUTS]:
            self._add(
                found.slopes[s], links, found.costs[s].sum() - ideal[s], len(self._reserving) - 1, self._reserving
            )

    def _add(self, slopes: Floats, links: Floats, value: float, column: int, base: Vector | None = None) -> None:
        row = np.zeros(len(self._reserving)) if base is None else base.copy()
        slopes = np.where(np.abs(slopes) > ROUNDOFF, slopes, 0.0)
        row[self._links], row[column] = slopes, -1
        self.master = self.master.with_limit(row, float((slopes * links).sum() - value))
