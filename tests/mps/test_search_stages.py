"""Each stage of the search is needed: with it a proved optimum is approached, and without it that optimum is missed.

The searches stop by counting steps, so the machine's speed has no effect.
"""

import json
from typing import NamedTuple

import pytest

from planning_core import read_plant
from planning_core.mps.goal import Goal
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search import Search
from planning_core.mps.search.goal_search import StepResult
from planning_core.schedule.repair import repair
from tests.cases.prove import FOLDER


class Case(NamedTuple):
    plant: str
    measure: str
    price: float
    steps: int
    most_above: float  # the plan over the optimum, as a share
    most_below: float = 1.0  # the bound under it

    def is_met(self):
        optima = json.loads((FOLDER / self.plant / "optima.json").read_text())
        (optimum,) = [row["optimum"] for row in optima if (row["measure"], row["lambda"]) == (self.measure, self.price)]
        search = Search(read_plant(FOLDER / self.plant), Options(self.measure, gap=0), max_steps=self.steps)
        goal = Goal({"cost": 1.0, "instability": self.price} if self.price else {"cost": 1.0})
        plan = search.minimise(goal, Deadline.after(600))
        if plan is None:
            return False
        value, bound = goal.value(plan), goal.value(plan) - search.shortfall(goal, plan)
        assert bound - 0.01 <= optimum <= value + 0.01
        return value <= (1 + self.most_above) * optimum and bound >= (1 - self.most_below) * optimum


def largest_shares(bench, goal, blend, *_):
    return bench.plan(repair(bench.plant, blend.columns.quantity[blend.columns.least(-blend.shares)]))


# By stage: what stands in for it when it is removed, and the cases that need it.
STAGES = {
    "goal_search.generate_columns": (lambda *_: None, [Case("two-lines-54x8", "global", 0.2, 1, 0.001, 0.001)]),
    "goal_search.rounded": (largest_shares, [Case("two-lines-54x8", "change", 0, 1, 0.0002)]),
    "goal_search.lagrangian_bound": (
        lambda plant, measure, goal, *_: (goal, 0.0),
        [Case("one-line-24x10", "change", 0.3, 1, 0.025, 0.005), Case("lot-rules-15x8", "change", 0, 1, 0.015, 0.03)],
    ),
    "goal_search.capped_blend": (lambda *_: None, [Case("one-line-24x10", "worst-change", 3000, 1, 0.01)]),
    "goal_search.GoalSearch.improve": (
        lambda self, best, *_: StepResult([best]),
        [Case("one-line-24x10", "change", 0, 3, 0.005), Case("lot-rules-15x8", "change", 0.3, 3, 0.002)],
    ),
}
CASES = [
    pytest.param(stage, case, id=f"{stage}-{case.plant}") for stage, (_, cases) in STAGES.items() for case in cases
]


@pytest.mark.parametrize(("stage", "case"), CASES)
def test_a_stage_is_needed_to_approach_the_proved_optimum(stage, case, monkeypatch):
    assert case.is_met()
    monkeypatch.setattr(f"planning_core.mps.search.{stage}", STAGES[stage][0])
    assert not case.is_met()
