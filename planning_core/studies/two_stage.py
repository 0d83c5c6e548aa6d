"""Haas (1979), section 6.1: the two-stage hierarchy against MRP."""

from dataclasses import replace
from itertools import product

import numpy as np

from planning_core.aggregate.monthly import by_own_periods
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.planner import Planner
from planning_core.aggregate.type_data import type_data_of
from planning_core.disaggregate.splitter import SplitOptions, Splitter
from planning_core.parts.bom import BillOfMaterials, audit_parts, bill_of_materials, buildable
from planning_core.parts.hierarchy import HierarchyOptions, plan_period
from planning_core.parts.mrp import mrp
from planning_core.plant import Flags, Floats
from planning_core.runner import Runner
from planning_core.studies import haas
from planning_core.studies.common import StudyFindings, StudyOptions, YearResult, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

FACTORS = {
    "Part capacity score": (25, 100, 250),
    "Part setup cost": (1500, 2500),
    "Seasonality": ("high", "low"),
    "Forecast error": ("none", "some"),
}
ERRORS = {"none": (0, 0, 0, 0), "some": (0.02, 0.01, 1.3, 0.5)}
PRINTED_MEDIAN, PRINTED_MOST = 4.0, 48.0
ASSUMPTIONS = [
    "One part, the wood, with a lead time of one period and a holding cost of 0.15, as in her sets A and B.",
    "Families have setup pattern A and our shares. Part overtime is 60% of regular time, at 2 an hour.",
    "MRP's master schedule is the single-stage plan split by equal run-out times; its lots are Silver-Meal's.",
    "Opening part stock is twice the first period's demand. Each period plans to the year's end.",
    "As in the thesis, cost leaves backorders out. Her costs cannot be rebuilt, so results compare by direction only.",
]


def master_schedule(bill: BillOfMaterials, study: StudyOptions) -> Floats:
    view = by_own_periods(bill.plant.only(bill.levels[0]))
    planner = Planner(data := type_data_of(view, workforce=False), AggregateOptions(solver=study.solver))
    planner.load(data)
    schedule = np.zeros(bill.plant.demand.shape)
    schedule[bill.levels[0]] = (
        Splitter(view, SplitOptions("erot")).all_months(planner.cheapest().decisions.make).by_item
    )
    return schedule


def year(point: tuple[int, int, str, str], by_hierarchy: bool, study: StudyOptions) -> YearResult:
    capacity, part_setup, season, error = point
    bill = bill_of_materials(
        build_plant(sheets_from(**haas.pencils(season, {"Wood": (0.5, 0.15, part_setup)}, capacity)))
    )
    return rolled(bill, ERRORS[error], HierarchyOptions("knapsack") if by_hierarchy else None, study)


def rolled(
    bill: BillOfMaterials, error: haas.Error, hierarchy: HierarchyOptions | None, study: StudyOptions
) -> YearResult:
    """Returns what a year comes to when each period is planned afresh, by the hierarchy or else by MRP."""
    actual, random = bill.plant.demand, np.random.default_rng(study.seed)
    now = replace(bill, plant=replace(bill.plant, demand=haas.forecast(actual, error, random)))
    orders = np.zeros(actual.shape)
    for t in range(haas.PERIODS):
        if hierarchy:
            orders[:, t] = plan_period(now, hierarchy)
        else:
            orders[:, t] = buildable(now, mrp(now, master_schedule(now, study), "silver-meal").audit.orders, 1)[:, 0]
        if t + 1 < haas.PERIODS:
            now = now.after(orders[:, t], actual[:, t], haas.forecast(actual[:, t + 1 :], error, random))
    done = audit_parts(bill, orders)
    return YearResult(done.cost, done.backorders)


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    points = list(product(*FACTORS.values()))
    found = runner.map(year, [(point, way, study) for point in points for way in (False, True)])
    cost = np.array([result.cost for result in found]).reshape(-1, 2)
    backorders = np.array([result.backorders for result in found]).reshape(-1, 2)
    saving = 100 * (cost[:, 0] - cost[:, 1]) / cost.mean(axis=1)

    def where(k: int, level: object) -> Flags:
        return np.array([point[k] == level for point in points])

    chosen = {
        (name, str(level)): where(k, level) for k, (name, levels) in enumerate(FACTORS.items()) for level in levels
    }
    rows = [
        [*key, np.median(saving[at_level]), 100 * (saving[at_level] > 0).mean(), *backorders[at_level].mean(axis=0)]
        for key, at_level in chosen.items()
    ]
    ample, tight, exact = where(0, 250), where(0, 25), where(3, "none")
    claims = {
        "the hierarchy is cheaper wherever part capacity is below 250": (saving[~ample] > 0).all(),
        "MRP is cheaper with part capacity at 250 and no forecast error": (saving[ample & exact] < 0).all(),
        "the hierarchy saves most with tight part capacity and no forecast error": (tight & exact)[saving.argmax()],
        "with tight part capacity and forecast error, MRP has more backorders": np.diff(
            backorders[tight & ~exact].sum(axis=0)
        )[0]
        < 0,
    }
    overall = [
        ["Median saving (%)", np.median(saving), PRINTED_MEDIAN],
        ["Largest saving (%)", saving.max(), PRINTED_MOST],
    ]
    header = [
        "Factor",
        "Level",
        "Median saving of the hierarchy (%)",
        "Points that it wins (%)",
        "Backorders: MRP",
        "Backorders: hierarchy",
    ]
    return StudyFindings(
        tables=[
            table(f"Over all {len(points)} points", ["Figure", "Ours", "Printed"], overall),
            table("By factor", header, rows),
        ],
        assumptions=ASSUMPTIONS,
        disagreements=[
            f"She finds that {claim}; in our run that does not hold throughout."
            for claim, holds in claims.items()
            if not holds
        ],
    )
