"""Each method is needed, no bound is false, and a search gives the same answer twice.

The searches stop by their counted work, so the machine's speed has no effect.
"""

import json
from dataclasses import replace
from typing import NamedTuple

import pytest

from benchmarks.generate import generate
from benchmarks.generate_factory import generate_factory
from data.generate import build
from planning_core import frontier, read_plant, solve
from planning_core.mps.frontier import trace_curve
from planning_core.mps.goal import CHEAPEST, FULL_SERVICE, Goal
from planning_core.mps.options import Deadline, Options
from planning_core.mps.packing import PackedPlans
from planning_core.mps.search.bounds.proved import FalseBound
from planning_core.mps.search.bounds.relaxation import Relaxation
from planning_core.mps.search.methods import METHODS
from tests.cases.prove import FOLDER
from tests.mps.searches import decomposition_bound, search_with
from tests.plants import plant_of


class Case(NamedTuple):
    plant: str
    measure: str
    price: float
    beside: tuple[str, ...]  # the other methods
    most_above: float  # the plan over the optimum, as a share
    most_below: float = 1.0  # the bound under it
    budget: float = 1.0

    @property
    def goal(self):
        return Goal({"cost": 1.0, "instability": self.price} if self.price else {"cost": 1.0})

    @property
    def optimum(self):
        optima = json.loads((FOLDER / self.plant / "optima.json").read_text())
        return next(row["optimum"] for row in optima if (row["measure"], row["lambda"]) == (self.measure, self.price))

    def is_met_by(self, methods):
        search = search_with(read_plant(FOLDER / self.plant), self.measure, methods, budget=self.budget)
        if (plan := search.minimise(self.goal)) is None:
            return False
        value = self.goal.value(plan)
        bound = value - search.absolute_gap(self.goal, plan)
        assert bound - 0.01 <= self.optimum <= value + 0.01
        return value <= (1 + self.most_above) * self.optimum and bound >= (1 - self.most_below) * self.optimum


NEEDED_FOR = {
    "Pricing": [
        Case("two-lines-54x8", "global", 0.2, ("Replanning",), 0.001, 0.001),
        Case("factory-14x6", "change", 0, ("Replanning",), 0.02, 0.1),
    ],
    "Replanning": [
        Case("lot-rules-15x8", "change", 0.3, ("Pricing",), 0.003),
        Case("one-line-24x10", "worst-change", 3000, ("Pricing",), 0.01),
    ],
    "Annealing": [Case("factory-14x6", "change", 0, (), 0.02)],
    "Resizing lots": [Case("level-8x8", "smooth", 3, ("Annealing",), 0.0001, budget=0.5)],
    "Rounding": [Case("two-lines-54x8", "change", 0, (), 0.01, 0.005)],
    "Fix-and-optimise": [Case("one-line-24x10", "change", 0, (), 0.005, budget=4)],
    "Branch and bound": [Case("factory-14x6", "change", 0, ("Replanning",), 1e-6, 1e-6, budget=20)],
}


def test_every_method_has_a_case():
    assert {method.name for method in METHODS} == set(NEEDED_FOR)


@pytest.mark.parametrize(
    ("method", "case"),
    [pytest.param(name, case, id=f"{name}-{case.plant}") for name, cases in NEEDED_FOR.items() for case in cases],
)
def test_a_method_is_needed_to_approach_the_proved_optimum(method, case):
    assert case.is_met_by((method, *case.beside))
    assert not case.is_met_by(case.beside)


def test_a_bound_above_a_plan_is_an_error_and_no_proof(monkeypatch):
    at = Relaxation.at
    monkeypatch.setattr(Relaxation, "at", lambda self, duals: replace(found := at(self, duals), bound=2 * found.bound))
    plant = read_plant(FOLDER / "factory-14x6")
    with pytest.raises(FalseBound):  # as pytest is set up
        decomposition_bound(plant, "change", Goal({"cost": 1.0}, FULL_SERVICE))
    search = search_with(plant, "change", ["Pricing", "Replanning"], budget=0.5)
    with pytest.warns(FalseBound):
        plan = search.minimise(CHEAPEST)
    assert search.absolute_gap(CHEAPEST, plan) == plan.audit.cost


@pytest.mark.parametrize("tables", [generate(30, 8, resources=2, seed=3), generate_factory(30, 8, lines=3)])
def test_one_core_and_two_give_the_same_curve(tables, monkeypatch):
    curves = []
    for cores in (1, 2):
        monkeypatch.setattr("planning_core.mps.search.search.usable_cores", lambda cores=cores: cores)
        curves.append(trace_curve(build(tables), Options("orders-and-units", time_limit=4), Deadline.after(3600)))
    assert curves[0].to_dict() == curves[1].to_dict()
    assert len(curves[0]) > 5 and not curves[0].cut_short


@pytest.mark.parametrize("time_limit", [1, 6])
def test_the_curve_of_a_large_plant_reaches_the_released_plan(time_limit):
    """With hours to spare, the released lots can all stay, and the new last period makes up for what they lack."""
    plant = build(generate(400, 26, load=0.6, seed=1))
    steadiest = trace_curve(plant, Options("change", time_limit=time_limit), Deadline.after(3600)).plans[-1]
    assert (steadiest.total, steadiest.shortage) == (pytest.approx(0, abs=0.01), 0)


def test_a_goal_that_is_worked_on_alone_waits_for_the_start_that_its_prices_give():
    search = search_with(build(generate(400, 26, seed=1)), "change")
    search.advance([CHEAPEST, CHEAPEST], allowance=0.1, goal_allowance=1.0)
    assert search.bounds.on(CHEAPEST.limited(search.service)) > 0 and search.steps(CHEAPEST) == 0


def test_a_search_that_the_clock_ends_says_so_also_when_it_is_stored():
    plant = build(generate(200, 13, resources=3, load=1.0))
    curve = trace_curve(plant, Options(time_limit=600), Deadline.after(0))
    assert curve.to_dict()["cut_short"] and curve.plans[0].audit.violations == ()
    assert PackedPlans.of(curve.plans).unpacked(plant, "change")[0].cut_short


def test_with_no_time_at_all_there_is_still_a_plan_that_fits():
    result = solve(build(generate(200, 13, resources=3, load=1.0)), epsilon=0.01, time_limit=1e-6)
    assert (result.status, result.audit.violations) == ("feasible", ())
    assert result.quantity.sum() > 0


def test_the_search_stops_when_more_work_no_longer_pays():
    search = search_with(build(generate(100, 13, load=0.9, seed=1)), "change", budget=1000)
    search.minimise(CHEAPEST)
    assert search.work_left > 950


def test_just_after_installing_the_model_alone_finds_a_plan_and_says_that_it_may_differ(monkeypatch):
    monkeypatch.setattr("planning_core.mps.search.search.are_compiled", lambda: False)
    case = NEEDED_FOR["Rounding"][0]
    result = solve(read_plant(FOLDER / case.plant), gap=0.01, time_limit=600)
    assert result.cut_short and result.cost <= 1.01 * case.optimum


def test_after_a_pin_a_plant_with_routes_starts_from_its_last_curve():
    tables = generate_factory(30, 8, lines=3)
    before = trace_curve(build(tables), Options(time_limit=4), Deadline.after(3600))
    item, lot = before.plans[0].plant.items[0], float(before.plans[0].quantity[0].max() + 7)
    pinned, seen = build({**tables, "pins": [("item", "period", "quantity"), (item, 4, lot)]}), []
    known = [plan.audit.schedule for plan in before]
    trace_curve(pinned, Options(time_limit=1), Deadline.after(3600), seen.append, known)
    assert len(seen[0]) >= 3 and all(plan.quantity[0, 3] == lot for plan in seen[0])
    assert not any(plan.statistics for plan in seen[0])  # no method had run


def test_a_tiny_plant_is_proved_by_branching_alone():
    curve = frontier(plant_of(items="item,holding_cost,setup_cost|A,1,25", demand="item,2,3,4|A,10,10,10"))
    assert [(plan.cost, plan.status) for plan in curve] == [(55, "optimal")]
    assert [(stage.stage, stage.runs) for stage in curve.plans[0].statistics] == [("Branch and bound", 1)]
