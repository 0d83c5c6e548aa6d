"""Several policies on the same demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from msgspec import structs

from planning_core.forecasting.history import history_of
from planning_core.mps.cycle import CYCLE_GAP
from planning_core.mps.options import Options, Solver
from planning_core.mps.result import plan_rows
from planning_core.plant import Floats, InputError, Plant, ProblemLog
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period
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
    resamples: int = 0  # further histories, made from a real one's forecast errors

    def __post_init__(self) -> None:
        log = ProblemLog()
        ranges = {
            "horizon": (1, 260),
            "alpha": (0, 1),
            "cycles": (1, 260),
            "variation": (0, 3),
            "replications": (1, 1000),
            "resamples": (0, 1000),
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
        else:
            first, self.paths = _histories(plant, self.source, horizon, options, draws)
        self.service_level = read_number(plant.settings["service_level"])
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


def _histories(
    plant: Plant, source: demand.Source, horizon: int, options: ReplayOptions, draws: int
) -> tuple[Period, list[demand.DemandPath]]:
    """Returns the first period, and the real history followed by the resampled ones."""
    numbers = range(draws * (options.resamples + 1) - 1 if options.resamples else 0)
    if source == "forecasts":
        first, real = demand.from_forecasts(plant, horizon)
        return first, [real, *(replace(real, actuals=demand.resampled_actuals(real, options.seed, k)) for k in numbers)]
    periods, came = history_of(plant.tables["actuals"], plant.items)
    warm_up = min(_WARM_UP, max(len(periods) // 2, 1))

    def forecast_for(history: Floats) -> demand.DemandPath:
        if source == "smoothing":
            return demand.by_smoothing(history, horizon, options.alpha, warm_up)
        return demand.by_forecaster(history, horizon, periods[0].kind, warm_up)

    real = forecast_for(came)
    others = (np.hstack([came[:, :warm_up], demand.resampled_actuals(real, options.seed, k)]) for k in numbers)
    return periods[warm_up], [real, *map(forecast_for, others)]


def replay(plant: Plant, policies: Sequence[str], options: ReplayOptions, runner: Runner) -> ReplayResult:
    """Returns each policy's figures. Extra costs are against the cheapest policy, which is therefore always run."""
    parsed = [Policy.parse(text) for text in policies]
    experiment = Experiment(plant, options, runner)
    cheapest, *runs_by_policy = experiment.runs([Policy(), *parsed], range(len(experiment.paths)))
    replayed, baseline = [], ReplayStatistics.of(cheapest)
    all_statistics, level = [ReplayStatistics.of(runs) for runs in runs_by_policy], experiment.service_level
    for text, policy, runs, statistics in zip(policies, parsed, runs_by_policy, all_statistics, strict=True):
        plans = runs[0].plans
        figures = structs.replace(statistics.summary(policy, baseline, level), policy=text)
        others = [
            (name, other) for name, other in zip(policies, all_statistics, strict=True) if other is not statistics
        ]
        replayed.append(
            ReplayedPolicy(
                **structs.asdict(figures),
                closing_stock_value=float(statistics.figures["closing_value"][:, -1].mean()),
                cycles=statistics.by_cycle(),
                executed=plan_rows(experiment.stage, np.column_stack([plan[:, 0] for plan in plans])),
                plans=plans,
                orders_by_distance=np.mean([run.orders_by_distance for run in runs], axis=0),
                change_by_distance=np.mean([run.change_by_distance for run in runs], axis=0),
                alike_in_cost=[name for name, other in others if statistics.is_alike_in_cost(other, level)],
                alike_in_orders=[name for name, other in others if statistics.is_alike_in_orders(other)],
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


def usual_policies(plant: Plant, measure: Measure) -> list[str]:
    """Returns the policies to replay unless others are given: what planners do today, two prices, and the plant's."""
    if measure in ORDER_MEASURES:
        rivals, factors, budgets = [Policy(mrp=True, frozen=2)], (1, 3), []
    else:
        rivals, factors, budgets = [], (1, 4), [Policy(epsilon=0.01)]
    prices = [Policy(measure, float(f"{factor * usual_price(plant, measure):.1g}")) for factor in factors]
    policies = [Policy(), *rivals, Policy(frozen=2), *prices, *budgets, Policy.default_of(plant)]
    return list(dict.fromkeys(map(str, policies)))
