"""Haas (1979), chapter 5: how well last period's aggregate plan, updated by her equation (16), foretells this one's."""

from dataclasses import replace
from itertools import product

import numpy as np

from planning_core.aggregate.monthly import by_group, groups
from planning_core.parts.bom import bill_of_materials
from planning_core.parts.hierarchy import HierarchyOptions, plan_period_with_volumes
from planning_core.plant import Floats
from planning_core.runner import Runner
from planning_core.studies import haas
from planning_core.studies.common import StudyFindings, StudyOptions, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

ERRORS = {"none": (0, 0, 0, 0), "some": (0.05, 0.02, 1.1, 0.6)}
FACTORS = (haas.SEASONS, (10, 35, 40), (20, 100), (0.15, 0.25), ERRORS)
PRINTED_MEAN, PRINTED_MOST = 1.0, 2.9
ASSUMPTIONS = [
    "Her 48 points: two seasons, three capacities for products, two for wood, two holding costs, and two errors.",
    "The estimate for period 3 is period 2's plan, plus the changes in stock and forecast, cut to capacity and wood.",
    "Setups, shares, overtime and opening stock are as in the two-stage study. The printed mean is an upper bound.",
]


def deviations(point: tuple[str, int, int, float, str], study: StudyOptions) -> Floats:
    """Returns by how many percent the estimate misses each product type's volume in period 3."""
    season, assembly, wood, holding, error = point
    tables = haas.pencils(season, {"Wood": (0.5, holding, 1500)}, wood, scores={"Assembly": assembly})
    bill, random = bill_of_materials(build_plant(sheets_from(**tables))), np.random.default_rng(study.seed)
    actual, products = bill.plant.demand, bill.levels[0]
    now = replace(bill, plant=replace(bill.plant, demand=haas.forecast(actual, ERRORS[error], random)))
    options, type_of = HierarchyOptions("knapsack"), groups(bill.plant.only(products).types)[1]
    for t in range(2):
        before, (orders, planned) = now.plant, plan_period_with_volumes(now, options)
        now = now.after(orders, actual[:, t], haas.forecast(actual[:, t + 1 :], ERRORS[error], random))
    plant = now.plant
    expected = by_group(type_of, (before.on_hand - before.demand[:, :2].sum(axis=1))[products]) + planned[:, 0]
    estimate = np.maximum(
        planned[:, 1] + expected - by_group(type_of, (plant.on_hand - plant.demand[:, 0])[products]), 0
    )
    line = plant.resources.index("Assembly")
    hours, parts = (plant.regular + plant.overtime)[line, 0], (plant.on_hand + plant.receipts[:, 0])[bill.is_part].sum()
    estimate *= min(1, hours / (estimate @ haas.HOURS), parts / estimate.sum())
    true = plan_period_with_volumes(now, options)[1][:, 0]
    return np.asarray(100 * np.abs(estimate - true) / np.maximum(true, 1))


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    points = list(product(*FACTORS))
    found = np.array(runner.map(deviations, [(point, study) for point in points]))
    is_exact = np.array([point[-1] == "none" for point in points])
    rows = [
        [name, *found[chosen].mean(axis=0), found[chosen].max()]
        for name, chosen in (("All 48 points", slice(None)), ("No forecast error", is_exact), ("With it", ~is_exact))
    ]
    disagreements = []
    if (mean := found.mean(axis=0).max()) > PRINTED_MEAN or found.max() > 2 * PRINTED_MOST:
        disagreements.append(
            f"Our estimates miss by up to {mean:.1f}% on a type's mean and {found.max():.1f}% at most, against under "
            f"{PRINTED_MEAN:g}% and {PRINTED_MOST}%. Steadyplan therefore plans each period afresh, and does not use"
            f" them."
        )
    header = ["Points", "Mean, size 1 (%)", "Mean, size 2 (%)", "Largest (%)"]
    printed = ["Printed", PRINTED_MEAN, PRINTED_MEAN, PRINTED_MOST]
    return StudyFindings([table("Deviation of the estimate", header, [*rows, printed])], ASSUMPTIONS, disagreements)
