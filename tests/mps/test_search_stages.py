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
from planning_core.schedule.repair import repair
from tests.cases.prove import FOLDER


class Case(NamedTuple):
    plant: str
    measure: str
    price: float
    steps: int
    most_above: float  # the plan over the optimum, as a share
    most_below: float = 1.0  # the bound under it
    decompose: bool = True
    compiled: bool = True  # if not, as just after installing

    def is_met(self):
        optima = json.loads((FOLDER / self.plant / "optima.json").read_text())
        (optimum,) = [row["optimum"] for row in optima if (row["measure"], row["lambda"]) == (self.measure, self.price)]
        plant, options = read_plant(FOLDER / self.plant), Options(self.measure, gap=0)
        search = Search(plant, options, max_steps=self.steps, decompose=self.decompose)
        goal = Goal({"cost": 1.0, "instability": self.price} if self.price else {"cost": 1.0})
        plan = search.minimise(goal, Deadline.after(600))
        if plan is None:
            return False
        value, bound = goal.value(plan), goal.value(plan) - search.absolute_gap(goal, plan)
        assert bound - 0.01 <= optimum <= value + 0.01
        return value <= (1 + self.most_above) * optimum and bound >= (1 - self.most_below) * optimum


def largest_shares(instance, goal, master, *_):
    return instance.solution(repair(instance.plant, master.columns.quantity[master.columns.least(-master.shares)]))


# By stage: what stands in for it when it is removed, and the cases that need it.
STAGES = {
    "accelerator.generate_columns": (lambda *_: None, [Case("two-lines-54x8", "global", 0.2, 1, 0.001, 0.001)]),
    "accelerator.rounded": (largest_shares, [Case("two-lines-54x8", "change", 0, 1, 0.0002, compiled=False)]),
    "accelerator.Accelerator.choose_columns": (lambda *_: None, [Case("lot-rules-15x8", "change", 0, 1, 0.005)]),
    "instance.Instance.exact_pricing": (lambda *_: None, [Case("lot-rules-15x8", "change", 0, 1, 0.015, 0.01)]),
    "accelerator.lagrangian_bound": (
        lambda plant, goal, *_: (goal, 0.0),
        [Case("one-line-24x10", "change", 0.3, 1, 0.025, 0.005), Case("lot-rules-15x8", "change", 0, 1, 0.015, 0.03)],
    ),
    "accelerator.solve_with_cap": (lambda *_: None, [Case("one-line-24x10", "worst-change", 3000, 1, 0.01)]),
    "goal_search.GoalSearch.improve": (
        lambda self, best, *_: best,
        [
            Case("one-line-24x10", "change", 0, 3, 0.005),
            Case("lot-rules-15x8", "change", 0.3, 3, 0.002),
            Case("one-line-24x10", "change", 0, 3, 0.01, decompose=False),
        ],
    ),
    "goal_search.relax_and_fix": (
        lambda *_: None,
        [
            Case("two-lines-54x8", "global", 0.2, 1, 0.001, decompose=False),
            Case("one-line-24x10", "change", 0, 1, 0.03, decompose=False),
        ],
    ),
}
CASES = [
    pytest.param(stage, case, id=f"{stage}-{case.plant}") for stage, (_, cases) in STAGES.items() for case in cases
]


@pytest.mark.parametrize(("stage", "case"), CASES)
def test_a_stage_is_needed_to_approach_the_proved_optimum(stage, case, monkeypatch):
    if not case.compiled:
        monkeypatch.setattr("planning_core.mps.compiling.Loops.are_compiled", lambda *_, **__: False)
    assert case.is_met()
    monkeypatch.setattr(f"planning_core.mps.search.{stage}", STAGES[stage][0])
    assert not case.is_met()
