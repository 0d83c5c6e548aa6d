"""The queue of solves that are wanted, under way or done. Their results are in the result cache."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeVar

from planning_core.cache import ResultCache, cache_key
from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.mps.packing import PackedPlans
from planning_core.resources import engine_digest
from planning_core.schedule.instability import Measure
from planning_core.serialisation import to_json
from planning_core.workspace.codec import pack_options, unpack_options
from planning_core.workspace.database import Database
from planning_core.workspace.plants import Plants

State = Literal["queued", "running", "done", "cancelled", "failed"]
T = TypeVar("T")
_MOST_JOBS = 100  # of each kind


@dataclass(frozen=True)
class Job:
    id: int
    kind: str  # curve, point, or the kind of a task
    inputs: str
    options: Options
    state: State
    message: str
    version: int  # rises with every change of its result
    started: float | None
    task: str  # as JSON; empty for a curve or a point
    done: int  # runs
    total: int

    @property
    def result_key(self) -> str:
        return cache_key(self.kind, self.inputs, self.options, self.task)

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def elapsed(self) -> float:
        return time.time() - self.started if self.started else 0.0


class Jobs:
    def __init__(self, database: Database, plants: Plants, cache: ResultCache) -> None:
        self._db, self._plants, self._cache = database, plants, cache
        self._curve = database.cached(self._read_curve, 8)
        self._result: Callable[..., Any] = database.cached(self._read_result, 8)

    def request(self, kind: str, inputs: str, options: Options, task: str = "") -> Job:
        """Returns the job for exactly this. It is queued if there has been none, or the cache has lost its result."""
        key = (kind, inputs, pack_options(options), engine_digest(), task)
        where = "kind = ? AND inputs = ? AND options = ? AND engine = ? AND task = ?"
        if not (found := self._select(where, *key)):
            with self._db.transaction():
                if not self._select(where, *key):
                    columns = "kind, inputs, options, engine, task, asked, state"
                    self._db.write_for_solving(
                        f"INSERT INTO jobs ({columns}) VALUES (?, ?, ?, ?, ?, ?, 'queued')", *key, time.time()
                    )
                    older = "SELECT id FROM jobs WHERE kind = ? ORDER BY asked DESC LIMIT -1 OFFSET ?"
                    self._db.write_for_solving(f"DELETE FROM jobs WHERE id IN ({older})", kind, _MOST_JOBS)
                found = self._select(where, *key)
        return self._queued_if_lost(found[0])

    def request_task(self, kind: str, inputs: str, task: object, *, again: bool = False) -> Job:
        """Returns the job for a task. `again` restarts it if it was cancelled or failed.

        If a planner asks again, it also becomes the plant's latest, which everyone sees.
        """
        job = self.request(kind, inputs, Options(), to_json(task).decode())
        if again:
            self._db.write_for_solving("UPDATE jobs SET asked = ? WHERE id = ?", time.time(), job.id)
            self.move(job.id, ("cancelled", "failed"), "queued")
        if again and self._db.may_write:
            self._db.write("UPDATE jobs SET shared = ? WHERE id = ?", time.time(), job.id)
        return self.get(job.id) or job

    def for_any_plant(self, kind: str, task: object) -> Job | None:
        """Returns the latest job for a task whose result is the same for every plant."""
        where = "kind = ? AND engine = ? AND task = ?"
        return self._last_unless_lost(self._select(where, kind, engine_digest(), to_json(task).decode()))

    def latest(self, kind: str, plant_id: int) -> Job | None:
        """Returns the plant's last job of a kind that a planner asked for; None if the cache has lost its result."""
        where = "kind = ? AND engine = ? AND shared AND inputs IN (SELECT inputs FROM revisions WHERE plant = ?)"
        return self._last_unless_lost(self._select(where, kind, engine_digest(), plant_id, order="shared"))

    def report_progress(self, job_id: int, done: int, total: int) -> None:
        self._db.write_for_solving("UPDATE jobs SET done = ?, total = ? WHERE id = ?", done, total, job_id)

    def result(self, job: Job, result_type: type[T]) -> T | None:
        """Returns what a task's job found, or None if it has not finished."""
        return self._result(job.result_key, job.version, result_type) if job.state == "done" else None

    def result_keys(self) -> set[str]:
        return {job.result_key for job in self._select("version > 0")}

    def get(self, job_id: int) -> Job | None:
        return next(iter(self._select("id = ?", job_id)), None)

    def in_state(self, state: State) -> list[Job]:
        return self._select("state = ?", state)

    def move(self, job_id: int, source: Sequence[State], target: State, message: str = "") -> bool:
        """Returns whether the job was in one of the `source` states, and so has been moved to `target`."""
        with self._db.transaction():
            job = self.get(job_id)
            if job is None or job.state not in source:
                return False
            started = {"running": time.time(), "queued": None}.get(target, job.started)
            sql = "UPDATE jobs SET state = ?, message = ?, started = ?, seen = ? WHERE id = ?"
            self._db.write_for_solving(sql, target, message, started, time.time(), job_id)
        return True

    def cancel(self, job_id: int) -> None:
        self.move(job_id, ("queued", "running"), "cancelled")

    def retry(self, job_id: int) -> None:
        self.move(job_id, ("cancelled", "failed", "done"), "queued")

    def withdraw(self, job_id: int) -> None:
        """Drops an unfinished job that nobody waits for any more."""
        self._db.write_for_solving("DELETE FROM jobs WHERE id = ? AND state IN ('queued', 'running')", job_id)

    def heartbeat(self, job_ids: Sequence[int], silence: float) -> None:
        """Vouches for these jobs, and queues again any whose server has said nothing for so many seconds."""
        for job_id in job_ids:
            self._db.write_for_solving("UPDATE jobs SET seen = ? WHERE id = ?", time.time(), job_id)
        for job in self._select("state = 'running' AND seen < ?", time.time() - silence):
            self.move(job.id, ("running",), "queued")

    def publish(self, job: Job, result: object, *, final: bool = False) -> None:
        """Stores the job's result so far, unless it has been cancelled or withdrawn."""
        if self._select("id = ? AND state = 'running'", job.id):
            self._cache.put(job.result_key, result)
            sql = "UPDATE jobs SET version = version + 1, state = ? WHERE id = ? AND state = 'running'"
            self._db.write_for_solving(sql, "done" if final else "running", job.id)

    def curve(self, inputs: str, measure: Measure) -> Curve | None:
        """Returns the best of everything that any job has found for these tables and this measure."""
        jobs = self._select("inputs = ? AND engine = ? AND task = '' AND version > 0", inputs, engine_digest())
        versions = tuple((job.result_key, job.version) for job in jobs if job.options.measure == measure)
        return self._curve(inputs, measure, versions) if versions else None

    def latest_curve_like(self, inputs: str, measure: Measure) -> Curve | None:
        """Returns the curve of the same plant's last other tables, if they have the same routes and periods.

        A scenario's tables are no plant's, so they get that of any plant's latest tables which are alike.
        """
        own = "SELECT inputs FROM revisions WHERE plant IN (SELECT plant FROM revisions WHERE inputs = ?)"
        heads = "SELECT inputs FROM revisions WHERE id IN (SELECT max(id) FROM revisions GROUP BY plant)"
        is_scenario = not self._db.rows(own, inputs)
        others = heads if is_scenario else own
        where = f"kind = 'curve' AND engine = ? AND version > 0 AND inputs != ? AND inputs IN ({others})"
        found = self._select(where, engine_digest(), inputs, *([] if is_scenario else [inputs]))
        jobs, now = [job for job in found if job.options.measure == measure], self._plants.load(inputs)
        for job in reversed(jobs if is_scenario else jobs[-1:]):
            then = self._plants.load(job.inputs)
            if (now.items, now.routes.names, now.periods) == (then.items, then.routes.names, then.periods):
                return self.curve(job.inputs, measure)
        return None

    def _read_curve(self, inputs: str, measure: Measure, versions: tuple[tuple[str, int], ...]) -> Curve | None:
        plant, stored = self._plants.load(inputs), (self._cache.get(key, PackedPlans) for key, _ in versions)
        plans = [plan for packed in stored if packed for plan in packed.unpacked(plant, measure)]
        return Curve.of(plans) if plans else None

    def _read_result(self, key: str, version: int, result_type: type[Any]) -> Any:
        return self._cache.get(key, result_type)

    def _is_lost(self, job: Job) -> bool:
        return job.state == "done" and job.result_key not in self._cache

    def _queued_if_lost(self, job: Job) -> Job:
        if self._is_lost(job):
            self.move(job.id, ("done",), "queued")
            return self.get(job.id) or job
        return job

    def _last_unless_lost(self, jobs: Sequence[Job]) -> Job | None:
        return jobs[-1] if jobs and not self._is_lost(jobs[-1]) else None

    def _select(self, where: str, *values: object, order: str = "asked") -> list[Job]:
        columns = ", ".join(field.name for field in fields(Job))
        return [
            Job(**{**row, "options": unpack_options(row["options"])})
            for row in self._db.rows(f"SELECT {columns} FROM jobs WHERE {where} ORDER BY {order}, id", *values)
        ]
