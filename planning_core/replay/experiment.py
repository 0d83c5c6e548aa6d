"""Several policies on the same demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from msgspec import structs

from planning_core.mps.cycle import CYCLE_GAP
from planning_core.mps.options import Options, Solver
from planning_core.mps.result import plan_rows
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.plant.periods import parse_period
from planning_core.replay import demand
from planning_core.replay.policy import Policy
from planning_core.replay.result import ReplayedPolicy, ReplayResult, ReplayScope, Run
from planning_core.replay.simulation import simulate
from planning_core.replay.statistics import ReplayStatistics
from planning_core.runner import Runner
from planning_core.schedule.instability import ORDER_MEASURES, Measure, is_worst_item, summed_measure
from planning_core.tolerances import ROUNDOFF

NO_LIMIT = 1e9
_WARM_UP = 4


@dataclass(frozen=True)
class ReplayOptions:
    """How a replay is set up. The cycles, variation, replications and seed are those of noise."""

    horizon: int | None = None
    source: demand.Source | None = None
    alpha: float = 0.3
    cycles: int = 26
    variation: float = 0.15
    replications: int = 3
    seed: int = 0
    solver: Solver = "auto"
    gap: float = CYCLE_GAP
    time_limit: float = NO_LIMIT

    def __post_init__(self) -> None:
        log = ProblemLog()
        ranges = {
            "horizon": (1, 260),
            "alpha": (0, 1),
            "cycles": (1, 260),
            "variation": (0, 3),
            "replications": (1, 1000),
        }
        for name, (low, high) in {**ranges, "seed": (0, 2**32)}.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                log.error(name, f"{value} is not from {low} to {high:,}")
        if self.source not in (None, *get_args(demand.Source)):
            log.error("demand", f"'{self.source}' is not one of {', '.join(get_args(demand.Source))}")
        log.raise_errors()


class Experiment:
    def __init__(self, plant: Plant, options: ReplayOptions, runner: Runner, *, draws: int = 1) -> None:
        """Prepares the paths of demand. With noise there are `draws` times as many as the replications."""
        plant, self.runner = plant.without_handovers, runner
        self.options = Options(solver=options.solver, gap=options.gap, time_limit=options.time_limit)
        self.source = options.source or demand.sources(plant)[0]
        self.horizon = horizon = options.horizon or min(len(plant.periods), 8)
        if self.source not in demand.sources(plant):
            needs = "an actuals table with two periods or more"
            needs = "actuals, and forecasts issued before they end" if self.source == "forecasts" else needs
            raise InputError.at("Replay", f"demand from {self.source} needs {needs}")
        if self.source == "noise":
            first, noise = parse_period(plant.periods[0]), (horizon, options.cycles, options.variation, options.seed)
            self.paths = [demand.from_noise(plant, *noise, k) for k in range(draws * options.replications)]
        elif self.source == "smoothing":
            first, path = demand.from_smoothing(plant, horizon, options.alpha, _WARM_UP)
            self.paths = [path]
        else:
            first, path = demand.from_forecasts(plant, horizon)
            self.paths = [path]
        self.cycles = len(self.paths[0].forecasts)
        self.stage = demand.stage(plant, first, self.cycles + horizon - 1)
        self._runs: dict[tuple[Policy, int], Run] = {}

    def runs(self, policies: Sequence[Policy], paths: Sequence[int], share: float = 1.0) -> list[list[Run]]:
        """Returns the runs by policy and path. `share` is the part of the time limit that they may use."""
        new = [(p, k) for p in dict.fromkeys(policies) for k in paths if (p, k) not in self._runs]
        new.sort(key=lambda run: (not run[0].best, not run[0].trades))  # the slowest first
        turns = max(math.ceil(len(new) / self.runner.workers), 1)
        limit = self.options.time_limit
        options = replace(
            self.options, time_limit=limit if limit == NO_LIMIT else max(0.9 * share * limit - 1, 0.01) / turns
        )
        found = self.runner.map(simulate, [(self.stage, self.paths[k], policy, options) for policy, k in new])
        self._runs |= dict(zip(new, found, strict=True))
        return [[self._runs[policy, k] for k in paths] for policy in policies]

    @property
    def scope(self) -> ReplayScope:
        return ReplayScope(self.source, self.horizon, self.stage.periods[: self.cycles], len(self.paths))


def replay(plant: Plant, policies: Sequence[str], options: ReplayOptions, runner: Runner) -> ReplayResult:
    """Returns each policy's figures. Extra costs are against the cheapest policy, which is therefore always run."""
    parsed = [Policy.parse(text) for text in policies]
    experiment = Experiment(plant, options, runner)
    cheapest, *runs_by_policy = experiment.runs([Policy(), *parsed], range(len(experiment.paths)))
    replayed = []
    for text, policy, runs in zip(policies, parsed, runs_by_policy, strict=True):
        statistics, plans = ReplayStatistics.of(runs), runs[0].plans
        figures = structs.replace(statistics.summary(policy, ReplayStatistics.of(cheapest)), policy=text)
        replayed.append(
            ReplayedPolicy(
                **structs.asdict(figures),
                closing_stock_value=float(statistics.figures["closing_value"][:, -1].mean()),
                cycles=statistics.by_cycle(),
                executed=plan_rows(experiment.stage, np.column_stack([plan[:, 0] for plan in plans])),
                plans=plans,
            )
        )
    return ReplayResult(
        **structs.asdict(experiment.scope),
        actuals=experiment.paths[0].actuals,
        reach=experiment.stage.periods,
        policies=replayed,
    )


def usual_price(plant: Plant, measure: Measure) -> float:
    """Returns a λ near the knee of most curves: a tenth of what setups and stock cost per unit with economic lots."""
    usual, setup, holding = (values.mean(axis=1) for values in (plant.demand, plant.setup_cost, plant.holding_cost))
    per_unit = np.sqrt(2 * setup * holding * usual).sum() / max(usual.sum(), ROUNDOFF) or holding.mean() or 1.0
    scale = (
        1 if not is_worst_item(measure) else len(usual) if summed_measure(measure) == "smooth" else plant.demand.sum()
    )
    if measure in ORDER_MEASURES:
        scale = usual.mean()
    return 0.1 * float(per_unit * max(scale, 1))


def usual_policies(plant: Plant) -> list[str]:
    """Returns a spread of policies to begin with, and the plant's own."""
    price = usual_price(plant, "change")
    prices = [Policy(price=float(f"{factor * price:.1g}")) for factor in (1, 4)]
    return list(
        dict.fromkeys(map(str, [Policy(), Policy(frozen=2), *prices, Policy(epsilon=0.01), Policy.default_of(plant)]))
    )
