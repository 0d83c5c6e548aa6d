"""Everything but the curve that takes a solver, as JSON in and JSON out. The dashboard's workers run these."""

from collections.abc import Callable

from planning_core.plant import Plant
from planning_core.replay.trial import Design, replay
from planning_core.replay.tuning import Aim, tune
from planning_core.runner import Json, Runner
from planning_core.studies import run_study
from planning_core.studies.setup import Setup

QUESTIONS: dict[str, Callable[[Plant, Json, Runner], Json]] = {
    "replay": lambda plant, asked, runner: replay(plant, asked["policies"], Design(**asked["design"]), runner),
    "tune": lambda plant, asked, runner: tune(plant, Aim(**asked["aim"]), Design(**asked["design"]), runner),
    "study": lambda _, asked, runner: run_study(asked["name"], Setup(**asked["setup"]), runner),
}
