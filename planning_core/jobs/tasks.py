"""Everything but the curve that takes a solver, as JSON in and JSON out. The dashboard's workers run these."""

from collections.abc import Callable

from planning_core.aggregate.planner import AggregateOptions
from planning_core.aggregate.result import aggregate
from planning_core.capacity_risk.reserve import ReservationOptions, robust
from planning_core.mps.options import Deadline, Options, default_time_limit
from planning_core.mps.solve import solve_plant
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.parts.result import by_hierarchy
from planning_core.plant import Plant
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.replay.tuning import TuningOptions, tune
from planning_core.runner import Json, Runner
from planning_core.studies import run_study
from planning_core.studies.common import StudyOptions


def _alone(plant: Plant, *_: object) -> Json:
    """The cheapest schedule that ignores the aggregate plan."""
    options = Options(gap=2e-3, time_limit=default_time_limit(plant) / 3)
    return {"cost": solve_plant(plant.without_handovers, options, Deadline.after(options.time_limit)).cost}


QUESTIONS: dict[str, Callable[[Plant, Json, Runner], Json]] = {
    "aggregate": lambda plant, asked, _: aggregate(
        plant, AggregateOptions(**asked["rules"]), asked["edits"], with_curve=True
    ),
    "alone": _alone,
    "hierarchy": lambda plant, asked, _: by_hierarchy(plant, HierarchyOptions(**asked)),
    "robust": lambda plant, asked, runner: robust(plant, [ReservationOptions(**own) for own in asked["plans"]], runner),
    "replay": lambda plant, asked, runner: replay(plant, asked["policies"], ReplayOptions(**asked["design"]), runner),
    "tune": lambda plant, asked, runner: tune(
        plant, TuningOptions(**asked["aim"]), ReplayOptions(**asked["design"]), runner
    ),
    "study": lambda _, asked, runner: run_study(asked["name"], StudyOptions(**asked["setup"]), runner),
}
