"""Thomas, Genin and Lamouri (2008), Table 3."""

from dataclasses import replace
from typing import get_args

import numpy as np

from planning_core.aggregate.monthly import monthly
from planning_core.aggregate.options import AggregateOptions, Replanning
from planning_core.aggregate.planner import Planner, decisions_held_by
from planning_core.aggregate.type_data import Decisions, TypeData, type_data_of
from planning_core.plant import Floats
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, table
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


def years(options: AggregateOptions, seed: int, replications: range) -> Floats:
    """Returns cost, service and months with a change. Shape (replications, 3)."""
    first = plant_data()
    planner = Planner(first, options, CHANGE_COSTS)
    return np.array([_year(planner, first, np.random.default_rng([seed, k])) for k in replications])


def _year(planner: Planner, data: TypeData, random: np.random.Generator) -> tuple[float, float, int]:
    """Returns cost, service, and months with a change."""
    came = np.maximum(random.normal(FORECAST, FORECAST / 3), 0)
    level, factor, cost, served, changes = 0.0, 1.0, 0.0, 0.0, 0

    def shifted(values: Floats) -> Floats:
        return np.pad(values[:, 1:], ((0, 0), (0, 1)), constant_values=np.nan)

    for month in range(12):
        forecast = factor * np.roll(FORECAST, -month)[None, :]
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
    batches = [range(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH)]
    options = [
        AggregateOptions("workforce", way, priced="deliveries", solver=study.solver, time_limit=1e6) for way in WAYS
    ]
    found = iter(runner.map(years, [(of_way, study.seed, batch) for of_way in options for batch in batches]))
    figures = [np.vstack([next(found) for _ in batches]).T for _ in options]
    ours = np.array(
        [(cost.mean(), cost.std(), np.ptp(cost), service.mean(), changes.mean()) for cost, service, changes in figures]
    ).T
    rows, disagreements = [], []
    for (label, printed), by_way in zip(PRINTED.items(), ours, strict=True):
        rows.append([label, *(value for pair in zip(by_way.tolist(), printed, strict=True) for value in pair)])
        mine, theirs = (
            " < ".join(list(WAYS.values())[k].lower() for k in np.argsort(values)) for values in (by_way, printed)
        )
        if mine != theirs:
            disagreements.append(f"{label}: we find {mine}; the paper has {theirs}.")
    header = ["Figure", *(f"{name}: {who}" for name in WAYS.values() for who in ("ours", "printed"))]
    return StudyFindings(
        tables=[table(f"{count} replications", header, rows)],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )
