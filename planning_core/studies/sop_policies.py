"""Thomas, Genin and Lamouri (2008), Table 3."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import get_args

import numpy as np

from planning_core.aggregate.monthly import monthly
from planning_core.aggregate.options import AggregateOptions, Replanning
from planning_core.aggregate.planner import Planner, decisions_held_by
from planning_core.aggregate.type_data import Decisions, TypeData, type_data_of
from planning_core.plant import Floats
from planning_core.replay.statistics import half_width
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, StudyTable, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from
from planning_core.tolerances import REPORTABLE

FORECAST = np.array([85.0, 20, 30, 40, 40, 40, 40, 40, 40, 40, 75, 55])
CHANGE_COSTS = np.array([60.0, 30, *[0] * 10])
WAYS = dict(zip(get_args(Replanning), ("From scratch", "Frozen fence", "By exception", "Reference plan"), strict=True))
PRINTED = {
    "Mean cost": (245_447, 240_120, 249_027, 243_894),
    "Deviation of cost": (33_168, 38_504, 28_706, 32_900),
    "Range of cost": (172_667, 190_851, 231_511, 171_013),
    "Service (%)": (73, 51, 78, 71),
    "Months with a change": (3.3, 0, 1, 1.6),
}
ASSUMPTIONS = [
    "The forecasts of months 4 to 10 are not printed. We take 40, so only the order of the policies can be compared.",
    "Demand is normal around the month's first forecast, with a third of it as deviation, and is met after planning.",
    "Smoothing with 0.3 revises a common factor on all twelve forecasts.",
    "A year of 12 cycles is run. Changes to deliveries cost 60 and 30 in the first two months, under every policy.",
    "By exception, we look monthly and keep the plan until stock strays by two deviations. The paper looks weekly.",
    "Service is the share of demand met in its month. A change is one to the first month's deliveries.",
    "Two policies are in another order than printed only if their paired 95% interval tells them apart.",
    "The paper's text gives the reference plan 9% more service than planning from scratch, and its table less.",
    "By exception leads on service in the paper, where it reacts within the month. The variant shows what early "
    "knowledge of a month's demand is worth.",
]
_BATCH = 10


def plant_data() -> TypeData:
    plant = build_plant(
        sheets_from(
            items=[("item", "holding_cost", "backlog_cost"), ("Tubes", 20, 60)],
            demand=[("item", *range(1, 13)), ("Tubes", *FORECAST)],
            routings=[("item", "resource", "run_time"), ("Tubes", "Crew", 20), ("Tubes", "Machine", 1)],
            capacity=[
                ("resource", "regular", "overtime", "overtime_cost"),
                ("Crew", 800, 100, 15),
                ("Machine", 200, 0, 0),
            ],
            workforce=[
                ("resource", "workers", "wage", "hiring_cost", "layoff_cost", "closing_workers"),
                ("Crew", 5, 1600, 400, 500, 5),
            ],
            types=[("type", "material_cost", "material_holding_cost"), ("All items", 200, 10)],
            settings=[("name", "value"), ("storage_limit", 400)],
        )
    )
    return type_data_of(monthly(plant), workforce=True)


def years(options: AggregateOptions, seed: int, replications: range, sees_month: bool = False) -> Floats:
    """Returns cost, service and months with a change. Shape (replications, 3).

    With `sees_month`, a month's demand is known when it is planned.
    """
    first = plant_data()
    planner = Planner(first, options, CHANGE_COSTS)
    return np.array([_year(planner, first, np.random.default_rng([seed, k]), sees_month) for k in replications])


def _year(planner: Planner, data: TypeData, random: np.random.Generator, sees_month: bool) -> tuple[float, float, int]:
    """Returns cost, service, and months with a change."""
    came = np.maximum(random.normal(FORECAST, FORECAST / 3), 0)
    level, factor, cost, served, changes = 0.0, 1.0, 0.0, 0.0, 0

    def shifted(values: Floats) -> Floats:
        return np.pad(values[:, 1:], ((0, 0), (0, 1)), constant_values=np.nan)

    for month in range(12):
        forecast = factor * np.roll(FORECAST, -month)[None, :]
        if sees_month:
            forecast[0, 0] = came[month]
        due = np.maximum(forecast.cumsum(axis=1) - level, 0)
        leftover = due + level - forecast.cumsum(axis=1)
        data = replace(data, demand=forecast, sd=forecast / 3, need=np.diff(due, prepend=0), leftover=leftover)
        planner.load(data, decisions_held_by(planner.options.way, data, planner.options.frozen_months))
        plan = planner.best({"cost": 1, "change": 1 if planner.options.way == "reference" else 0})
        made = plan.decisions
        served += np.clip(level + made.make[0, 0], 0, came[month])
        level += made.make[0, 0] - came[month]
        cost += sum(by_month[0] for kind, by_month in plan.monthly_costs.items() if kind not in ("holding", "backlog"))
        cost += plan.total + (20 * level if level > 0 else -60 * level)
        changes += int(plan.changes[0] > 0.5)
        kept = np.where(np.isnan(data.expected_stock), plan.stock, data.expected_stock)
        replanned = not np.allclose(made.make[:, :-1], data.released.make[:, :-1], atol=REPORTABLE)
        data = replace(
            data,
            material=plan.material[:, 0],
            workers=made.workers[:, 0],
            released=Decisions(*map(shifted, (made.make, made.subcontract, made.deliveries, made.workers))),
            expected_stock=shifted(plan.stock if replanned else kept),
        )
        factor = 0.3 * came[month] / FORECAST[month] + 0.7 * factor
    return cost, 100 * served / came.sum(), changes


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    count = study.replications or 200
    runner.expect(len(WAYS) * -(-count // _BATCH) * (1 + study.variants))
    cost, service, changes = _replications(study, runner, count, sees_month=False)
    tables = [_beside_printed(f"{count} replications", cost, service, changes)]
    means = {"Mean cost": cost, "Service (%)": service, "Months with a change": changes}
    widths: list[list[object]] = [[label, *map(half_width, by_way)] for label, by_way in means.items()]
    if count > 1:  # for a normal cost
        widths.insert(1, ["Deviation of cost", *(1.96 * cost.std(axis=1) / np.sqrt(2 * (count - 1)))])
    tables.append(table("Half-widths of our 95% intervals", ["Figure", *WAYS.values()], widths))
    if study.variants:
        seen = _replications(study, runner, count, sees_month=True)
        tables.append(_beside_printed("If a month's demand is known when it is planned", *seen))
    disagreements = [
        f"{label}: {sentence}." for label, by_way in means.items() for sentence in _other_orders(by_way, PRINTED[label])
    ]
    return StudyFindings(tables, ASSUMPTIONS, disagreements)


def _replications(study: StudyOptions, runner: Runner, count: int, *, sees_month: bool) -> Floats:
    """Returns cost, service and months with a change. Shape (3, ways, replications)."""
    batches = [range(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH)]
    options = [
        AggregateOptions("workforce", way, priced="deliveries", solver=study.solver, time_limit=1e6) for way in WAYS
    ]
    found = runner.map(years, [(of_way, study.seed, batch, sees_month) for of_way in options for batch in batches])
    return np.vstack(found).T.reshape(3, len(WAYS), count)


def _beside_printed(title: str, cost: Floats, service: Floats, changes: Floats) -> StudyTable:
    ours = (cost.mean(axis=1), cost.std(axis=1), np.ptp(cost, axis=1), service.mean(axis=1), changes.mean(axis=1))
    rows = [
        [label, *(value for pair in zip(by_way.tolist(), printed, strict=True) for value in pair)]
        for (label, printed), by_way in zip(PRINTED.items(), ours, strict=True)
    ]
    return table(title, ["Figure", *(f"{name}: {who}" for name in WAYS.values() for who in ("ours", "printed"))], rows)


def _other_orders(by_way: Floats, printed: Sequence[float]) -> Iterator[str]:
    """Yields a sentence for each pair of ways that the replications put in another order than the paper."""
    names = [name.lower() for name in WAYS.values()]
    for low, high in permutations(range(len(WAYS)), 2):
        steps = by_way[low] - by_way[high]
        if printed[low] < printed[high] and steps.mean() > (width := half_width(steps) or np.inf):
            yield f"{names[low]} is {steps.mean():,.1f} ± {width:,.1f} above {names[high]}, and in the paper below"
