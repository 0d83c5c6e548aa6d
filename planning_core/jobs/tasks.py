"""What the dashboard's workers can be asked for, besides the curve. Each task holds its options and knows its level."""

from dataclasses import dataclass
from typing import ClassVar, Self

from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import AggregateResult, Volume
from planning_core.aggregate.solve import aggregate
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.reserve import compare_reservations
from planning_core.capacity_risk.result import CapacityRiskResult
from planning_core.forecasting.forecast import Forecast, forecast_from
from planning_core.mps.options import Deadline, Options, default_time_limit
from planning_core.mps.solve import solve_plant
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.parts.result import PartsResult, by_hierarchy
from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.replay.result import ReplayResult, TuningResult
from planning_core.replay.tuning import TuningOptions, tune
from planning_core.runner import Runner
from planning_core.scenarios.changes import RushOrder
from planning_core.scenarios.promise import Promise, earliest_promise
from planning_core.serialisation import from_json
from planning_core.studies import run_study
from planning_core.studies.common import StudyOptions, StudyResult
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.updates import with_settings
from planning_core.workspace.jobs import Job


class Task:
    kind: ClassVar[str]
    uses_all_cores: ClassVar[bool] = False

    @classmethod
    def of(cls, job: Job) -> Self:
        """Returns the task that a job of this kind carries out."""
        return from_json(job.task, cls)

    def run(self, plant: Plant, runner: Runner) -> object:
        """Returns a result that can be written as JSON."""
        raise NotImplementedError


@dataclass(frozen=True)
class AggregateTask(Task):
    kind = "aggregate"
    options: AggregateOptions
    edits: tuple[Volume, ...] = ()

    def run(self, plant: Plant, runner: Runner) -> AggregateResult:
        return aggregate(plant, self.options, self.edits, with_curve=True)


@dataclass(frozen=True)
class CostWithoutAggregateTask(Task):
    kind = "cost without hand-overs"

    def run(self, plant: Plant, runner: Runner) -> float:
        options = Options(gap=0.002, time_limit=default_time_limit(plant) / 3)
        free = build_plant({**to_sheets(plant.tables), "settings": with_settings(plant, {"follow_aggregate": "no"})})
        return solve_plant(free, options, Deadline.after(options.time_limit)).cost


@dataclass(frozen=True)
class HierarchyTask(Task):
    kind = "hierarchy"
    options: HierarchyOptions

    def run(self, plant: Plant, runner: Runner) -> PartsResult:
        return by_hierarchy(plant, self.options)


@dataclass(frozen=True)
class PromiseTask(Task):
    kind = "promise"
    order: RushOrder
    options: Options

    def run(self, plant: Plant, runner: Runner) -> Promise:
        return earliest_promise(plant, self.order, self.options)


@dataclass(frozen=True)
class ForecastTask(Task):
    kind = "forecast"
    periods: int

    def run(self, plant: Plant, runner: Runner) -> Forecast:
        return forecast_from(plant.tables, self.periods, parse_period(plant.periods[0]))


@dataclass(frozen=True)
class CapacityRiskTask(Task):
    kind = "capacity risk"
    uses_all_cores = True
    plans: tuple[ReservationOptions, ...]

    def run(self, plant: Plant, runner: Runner) -> CapacityRiskResult:
        return compare_reservations(plant, self.plans, runner)


@dataclass(frozen=True)
class ReplayTask(Task):
    kind = "replay"
    uses_all_cores = True
    policies: tuple[str, ...]
    options: ReplayOptions

    def run(self, plant: Plant, runner: Runner) -> ReplayResult:
        return replay(plant, self.policies, self.options, runner)


@dataclass(frozen=True)
class TuningTask(Task):
    kind = "tuning"
    uses_all_cores = True
    options: TuningOptions
    replay_options: ReplayOptions

    def run(self, plant: Plant, runner: Runner) -> TuningResult:
        return tune(plant, self.options, self.replay_options, runner)


@dataclass(frozen=True)
class StudyTask(Task):
    kind = "study"
    uses_all_cores = True
    name: str
    options: StudyOptions

    def run(self, plant: Plant, runner: Runner) -> StudyResult:
        return run_study(self.name, self.options, runner)


TASKS = {task.kind: task for task in Task.__subclasses__()}
