from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from scipy import sparse

from planning_core.solvers import Program, SolveLimits, highs, run
from planning_core.solvers.compiler import compile_model


@pytest.fixture
def knapsack():
    """Most of 5a + 4b with 6a + 4b <= 24 and a + 2b <= 6: 21 at (3, 1.5), and 20 at (4, 0) in whole numbers."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], within=pyo.NonNegativeIntegers)
    model.wood = pyo.Constraint(expr=6 * model.x[0] + 4 * model.x[1] <= 24)
    model.time = pyo.Constraint(expr=(1, model.x[0] + 2 * model.x[1], 6))
    model.loss = pyo.Objective(expr=-5 * model.x[0] - 4 * model.x[1])
    program, objectives, _ = compile_model(model)
    return replace(program, cost=objectives["loss"], offset=100.0)


@pytest.mark.parametrize("start", [None, np.array([1.0, 1.0])])
def test_whole_numbers(knapsack, solver, start):
    outcome = run(solver, knapsack, SolveLimits(30), start)
    assert (outcome.status, outcome.values.tolist(), outcome.bound) == ("solved", [4, 0], pytest.approx(80))


def test_relaxation_and_its_duals(knapsack, solver):
    outcome = run(solver, knapsack.relaxed(), SolveLimits(30))
    assert [*outcome.values, outcome.bound, *outcome.duals] == pytest.approx([3, 1.5, 79, -0.75, -0.5])


def test_infeasible(knapsack, solver):
    assert run(solver, knapsack.with_limit(np.ones(2), -1), SolveLimits(30)).status == "infeasible"


def test_a_program_that_would_abort_the_solver_never_reaches_it(knapsack, solver):
    with pytest.raises(ValueError, match="not finite"):
        run(solver, replace(knapsack, cost=np.array([np.nan, 1])), SolveLimits(30))


def test_a_program_that_highs_refuses_proves_nothing():
    one = np.ones(1)
    program = Program(
        cost=one, offset=0.0, matrix=sparse.csr_array([[1e18]]), row_lower=one, row_upper=one,
        lower=0 * one, upper=one, integer=np.zeros(1, dtype=bool),
    )  # fmt: skip
    with highs.relaxation(program) as resolve:
        results = [resolve(program.lower, program.upper, 5), highs.solve(program, SolveLimits(5), None)]
    assert [(result.status, result.bound) for result in results] == [("stopped", -np.inf)] * 2
