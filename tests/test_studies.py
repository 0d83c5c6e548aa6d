"""Each study on a few draws. What is asserted is its paper's own finding."""

import json

import numpy as np

from planning_core.mps.options import Options
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.runner import Runner
from planning_core.serialisation import plain_data
from planning_core.studies import (
    aggregate_robustness,
    disaggregation,
    golovin,
    haas,
    joint_split,
    robust_capacity,
    run_study,
    two_stage,
)
from planning_core.studies.common import StudyOptions


def rows(name, **options):
    result = run_study(name, StudyOptions(**options), Runner(1))
    assert "NaN" not in json.dumps(plain_data(result))
    assert all(len(set(map(len, table.as_text()))) == 1 for table in result.tables)
    return result.tables[0].rows


def test_a_frozen_fence_changes_nothing_and_a_reference_plan_less_than_planning_from_scratch():
    _, scratch, _, frozen, _, _, _, reference, _ = rows("sop-policies", replications=3)[-1]
    assert 0 == frozen < reference < scratch


def test_levelling_narrows_the_range_of_demand():
    demand, plain, smoothed, _ = (row[1] for row in rows("levelling", replications=10))
    assert 1 <= min(plain, smoothed) <= max(plain, smoothed) < demand <= 26 / 17


def test_adjusting_the_aggregate_plan_lessens_shortage():
    shortage = np.array([row[2] for row in rows("goal-programming", replications=20)]).reshape(3, 3)
    assert (shortage[0] < shortage[1]).all()


def test_no_disaggregation_beats_the_mip_when_demand_is_known(monkeypatch):
    monkeypatch.setattr(disaggregation, "ERRORS", disaggregation.ERRORS[:1])
    monkeypatch.setattr(golovin, "HOLDING_FACTORS", (6,))
    monkeypatch.setattr(haas, "SETUPS", dict(list(haas.SETUPS.items())[:1]))
    assert min(row[2] for row in rows("disaggregation", gap=0.02)) >= -2


def test_the_hierarchy_beats_mrp_where_part_capacity_is_tight():
    by_mrp, by_hierarchy = (two_stage.year((25, 2500, "high", "none"), way, StudyOptions()) for way in (False, True))
    assert by_hierarchy.cost < by_mrp.cost and by_hierarchy.backorders < 1


def test_the_cushion_costs_a_little_more_than_the_stochastic_plan(monkeypatch):
    monkeypatch.setattr(robust_capacity, "TIGHTNESS", {"Loose": 0.55})
    monkeypatch.setattr(robust_capacity, "VARIABILITY", {"Medium": 25})
    monkeypatch.setattr(robust_capacity, "PRINTED", robust_capacity.PRINTED[1:2])
    ((_, _, dearer, *_),) = rows("robust-capacity", replications=1)
    assert 0.3 < dearer < 5.5


def test_at_golovins_point_most_of_the_extra_cost_is_beyond_any_split():
    plant, options = golovin.point(), Options(gap=0.01)
    optimum, knapsack = (disaggregation.year(plant, way, (0, 0, 0, 0), 0, options).cost for way in ("MIP", "haas"))
    best_split = disaggregation.split_at_its_best(plant, options)
    assert (optimum + knapsack) / 2 < best_split <= knapsack


def test_the_joint_split_beats_mrp_where_all_parts_are_tight():
    by_mrp, joint = (joint_split.year(2, way, StudyOptions()) for way in (None, HierarchyOptions("joint")))
    assert joint.cost < by_mrp.cost and joint.backorders < 0.019 * sum(haas.ANNUAL)


def test_with_exact_forecasts_last_periods_aggregate_plan_foretells_this_ones():
    assert aggregate_robustness.deviations(("high", 35, 100, 0.15, "none"), StudyOptions()).max() < 1


def test_the_hierarchy_pays_less_for_labour_than_the_monolithic_model_and_the_same_for_setups():
    costs = run_study("goal-programming", StudyOptions(replications=5), Runner(1)).tables[1].rows
    for (*_, labour, setups, _), (*_, other_labour, other_setups, _) in zip(costs[:3], costs[6:], strict=True):
        assert labour < other_labour and setups == other_setups == 4 * (2 * 90 + 3 * 120)
