"""Everything but the curve that takes a solver, as JSON in and JSON out. The dashboard's workers run these."""

from collections.abc import Callable

from planning_core.aggregate.answer import aggregate
from planning_core.aggregate.planner import Rules
from planning_core.mps.options import Deadline, Options, patience
from planning_core.mps.solve import solve_plant
from planning_core.parts.answer import by_hierarchy
from planning_core.parts.hierarchy import Hierarchy
from planning_core.plant import Plant
from planning_core.replay.trial import Design, replay
from planning_core.replay.tuning import Aim, tune
from planning_core.robust.answer import Reserve, robust
from planning_core.runner import Json, Runner
from planning_core.studies import run_study
from planning_core.studies.setup import Setup


def _alone(plant: Plant, *_: object) -> Json:
    """The cheapest schedule that ignores the aggregate plan."""
    options = Options(gap=2e-3, time_limit=patience(plant) / 3)
    return {"cost": solve_plant(plant.alone or plant, options, Deadline.after(options.time_limit)).cost}


QUESTIONS: dict[str, Callable[[Plant, Json, Runner], Json]] = {
    "aggregate": lambda plant, asked, _: aggregate(plant, Rules(**asked["rules"]), asked["edits"], with_curve=True),
    "alone": _alone,
    "hierarchy": lambda plant, asked, _: by_hierarchy(plant, Hierarchy(**asked)),
    "robust": lambda plant, asked, runner: robust(plant, [Reserve(**own) for own in asked["plans"]], runner),
    "replay": lambda plant, asked, runner: replay(plant, asked["policies"], Design(**asked["design"]), runner),
    "tune": lambda plant, asked, runner: tune(plant, Aim(**asked["aim"]), Design(**asked["design"]), runner),
    "study": lambda _, asked, runner: run_study(asked["name"], Setup(**asked["setup"]), runner),
}
