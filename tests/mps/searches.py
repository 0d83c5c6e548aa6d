"""Searches with some of the methods, which stop by their work and never by the clock."""

from planning_core.mps.goal import FULL_SERVICE
from planning_core.mps.options import Deadline, Options
from planning_core.mps.search.methods import METHODS
from planning_core.mps.search.problem import Problem
from planning_core.mps.search.search import Search
from planning_core.mps.search.searched_plant import as_searched
from planning_core.solvers import SolveLimits, run

WITHOUT_THE_MODEL = ("Pricing", "Replanning", "Annealing")


def search_with(plant, measure, names=None, *, budget=2.0, service=FULL_SERVICE, known=(), gap=0.0):
    methods = [method for method in METHODS if names is None or method.name in names]
    search = Search(plant, Options(measure, "highs", gap), Deadline.after(3600), budget, known, methods=methods)
    search.service = service
    return search


def decomposition_bound(plant, measure, goal, known=()):
    """Returns the bound that pricing alone proves. It needs a plan within the goal's limits among those `known`."""
    search = search_with(plant, measure, ["Pricing"], service={}, known=known)
    assert search.minimise(goal)
    return search.bounds.on(goal)


def optimum_of_the_model(plant, measure, goal):
    program = Problem(as_searched(plant), Options(measure)).model(goal).for_goal(goal)
    result = run("highs", program, SolveLimits(3600))
    assert result.status == "solved"
    return float(program.cost @ result.values + program.offset)
