"""Haas (1979), Figures 5.13 and 5.14."""

from dataclasses import replace
from itertools import product

import numpy as np

from planning_core.aggregate.monthly import by_group, monthly
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.planner import Planner
from planning_core.aggregate.type_data import type_data_of
from planning_core.disaggregate.methods import FAMILY_METHODS
from planning_core.disaggregate.splitter import SplitOptions, Splitter
from planning_core.mps.options import Deadline, Options
from planning_core.mps.solve import solve_plant
from planning_core.plant import Floats, Plant
from planning_core.runner import Runner
from planning_core.schedule.audit import audit_quantities
from planning_core.studies import golovin, haas
from planning_core.studies.common import StudyFindings, StudyOptions, StudyTable, YearResult, table

METHODS = ("haas", "knapsack", "hax-meal", "winters", "erot")
ERRORS = ((0, 0, 0, 0), (0.01, 0.02, 1.3, 0.5), (0.01, 0.02, 1.3, 0.9))
WILCOXON = {"knapsack": (1.42, 1.63), "hax-meal": (0.58, 0.16)}  # cost and backorders
ASSUMPTIONS = [
    "Her 24 points: two seasons, four patterns of setup cost and three of forecast error, at a capacity score of 20.",
    "Families' shares are not printed. We take 60/40 and 20/30/50, and equal shares in Golovin's point.",
    "Overtime is 60% of regular time. Golovin's point borrows the pencil company's holding and overtime costs.",
    "Each period plans to the year's end. As in the thesis, cost leaves backorders out.",
    "The MIP knows all demand in advance, and stops at a gap of 0.5%. Costs compare by direction only.",
]


def year(plant: Plant, method: str, error: haas.Error, seed: int, options: Options) -> YearResult:
    if method == "MIP":
        done = solve_plant(plant, options, Deadline.after(options.time_limit)).audit
    else:
        done = audit_quantities(plant, _by_hierarchy(plant, method, error, seed, options))
    return YearResult(done.cost, float(done.backlog.sum()))


def split_at_its_best(plant: Plant, options: Options) -> float:
    """Returns the least cost that any split of the aggregate plan's volumes could have."""
    return golovin.cost_of_best_split(plant, _by_hierarchy(plant, "haas", ERRORS[0], 0, options), options)


def _by_hierarchy(plant: Plant, method: str, error: haas.Error, seed: int, options: Options) -> Floats:
    made, random = np.zeros(plant.demand.shape), np.random.default_rng(seed)
    for t in range(haas.PERIODS):
        level, seen = (made - plant.demand)[:, :t].sum(axis=1), haas.forecast(plant.demand[:, t:], error, random)
        view = monthly(replace(plant.during(t, haas.PERIODS - t), on_hand=level, demand=seen))
        data = type_data_of(view, workforce=False)
        planner, splitter = Planner(data, AggregateOptions(solver=options.solver)), Splitter(view, SplitOptions(method))
        planner.load(data)
        plan = planner.cheapest()
        for k, total in enumerate(plan.decisions.make[:, 0]):
            rows, lots = splitter.month(0, level, k, total, plan.stock[k, 1] if t < haas.PERIODS - 1 else None)
            made[rows, t] = np.round(lots, 4)
    return made


def signed_rank_score(differences: Floats) -> float:
    """Returns Wilcoxon's statistic in deviations from its mean, with ties left out."""
    differences = differences[np.abs(differences) > 0.5]
    ranks = np.abs(differences).argsort().argsort() + 1.0
    return float(np.sign(differences) @ ranks / np.sqrt(max((ranks**2).sum(), 1)))


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    plants = []
    for season, setups in product(haas.SEASONS, haas.SETUPS.values()):
        demand = haas.demand(season)
        load = np.array(haas.HOURS) @ by_group(haas.TYPE_OF, demand)
        plants.append(haas.single_stage(demand, haas.TYPE_OF, setups, haas.regular_hours(load, 20)))
    options = study.options(5e-3, 1, 1)
    calls = [
        (plant, m, error if m != "MIP" else ERRORS[0], study.seed, options)
        for m in ("MIP", *METHODS)
        for plant in plants
        for error in ERRORS
    ]
    found = runner.map(year, calls + [(golovin.point(), method, ERRORS[0], 0, options) for method in golovin.PRINTED])
    figures = np.array([(result.cost, result.backorders) for result in found])
    ours = dict(zip(("MIP", *METHODS), figures[: len(calls)].reshape(len(METHODS) + 1, -1, 2), strict=True))
    labels = {"MIP": "MIP", **{name: FAMILY_METHODS[name][0] for name in METHODS}}

    means = [
        [labels[m], points[:, 0].mean(), 100 * (points[:, 0] / ours["MIP"][:, 0] - 1).mean(), points[:, 1].mean()]
        for m, points in ours.items()
    ]
    scores, disagreements = [], []
    for (method, printed), (k, figure) in product(WILCOXON.items(), enumerate(("Cost", "Backorders"))):
        score = signed_rank_score(ours[method][:, k] - ours["haas"][:, k])
        scores.append([labels[method], figure, score, printed[k]])
        if score < 0:
            against = f"{score:.2f} against {printed[k]}"
            disagreements.append(f"{figure}: {labels[method]} does better than Haas's knapsack for us ({against}).")
    at_golovin = dict(zip(golovin.PRINTED, figures[len(calls) :].tolist(), strict=True))
    point = [
        [labels[method], at_golovin[method][0], printed[0], at_golovin[method][1], printed[1]]
        for method, printed in golovin.PRINTED.items()
    ]
    if not at_golovin["MIP"][0] <= at_golovin["haas"][0] < at_golovin["hax-meal"][0]:
        disagreements.append(
            "In Golovin's point the costs are not in the printed order: MIP, Haas's knapsack, Hax-Meal."
        )
    if at_golovin["haas"][1] > 1 or at_golovin["hax-meal"][1] < 1:
        disagreements.append("In Golovin's point it is not Hax-Meal alone that has backorders.")
    if (above := at_golovin["haas"][0] / at_golovin["MIP"][0] - 1) > 0.1:
        disagreements.append(
            f"In Golovin's point the knapsack is {above:.0%} above the MIP, against 4.8%. The aggregate plan sees no "
            "setups and makes every type in every period, which no split can undo. What that costs depends on the "
            "holding cost, which is not printed."
        )
    return StudyFindings(
        tables=[
            table("Means over the 24 points", ["Method", "Cost", "Above the MIP (%)", "Backorders (units)"], means),
            table(
                "Deviations by which Wilcoxon's statistic favours Haas's knapsack",
                ["Against", "On", "Ours", "Printed"],
                scores,
                2,
            ),
            table(
                "Golovin's point",
                ["Method", "Cost: ours", "Cost: printed", "Backorders: ours", "Backorders: printed"],
                point,
                0,
            ),
            _cause_at_golovins_point(runner, options),
        ],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )


def _cause_at_golovins_point(runner: Runner, options: Options) -> StudyTable:
    plants = [golovin.point(factor) for factor in golovin.HOLDING_FACTORS]
    optima, knapsacks = (
        [found.cost for found in runner.map(year, [(plant, method, ERRORS[0], 0, options) for plant in plants])]
        for method in ("MIP", "haas")
    )
    best = runner.map(split_at_its_best, [(plant, options) for plant in plants])
    rows = [
        [f"× {factor}", optimum, knapsack, 100 * (knapsack / optimum - 1), 100 * (split / optimum - 1)]
        for factor, optimum, knapsack, split in zip(golovin.HOLDING_FACTORS, optima, knapsacks, best, strict=True)
    ]
    header = ["Holding cost", "MIP", "Knapsack", "Above the MIP (%)", "The best split of the same volumes (%)"]
    return table("Golovin's point, by holding cost", header, rows)
