"""Solves that are wanted, under way or done. A finished job is also the cache for its inputs and options."""

import hashlib
import json
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Literal

from planning_core.mps.curve import Curve
from planning_core.mps.options import Options
from planning_core.mps.result import Result
from planning_core.resources import engine_digest
from planning_core.runner import Json
from planning_core.schedule.instability import Measure
from planning_core.workspace.codec import pack_options, pack_quantity, unpack_options, unpack_result
from planning_core.workspace.database import Database
from planning_core.workspace.plants import Plants

State = Literal["queued", "running", "done", "cancelled", "failed"]
_MOST_JOBS = 100  # of each kind


@dataclass(frozen=True)
class Job:
    id: int
    kind: str  # curve, point, or one of the questions
    inputs: str
    options: Options
    state: State
    message: str
    version: int  # rises with every change of its points
    started: float | None
    question: Json
    done: int  # runs
    total: int

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def elapsed(self) -> float:
        return time.time() - self.started if self.started else 0.0


class Jobs:
    def __init__(self, database: Database, plants: Plants) -> None:
        self._db, self._plants = database, plants
        self._curve = lru_cache(maxsize=4)(self._read_curve)
        self.answer = lru_cache(maxsize=8)(self._read_answer)

    def request(self, kind: str, inputs: str, options: Options, question: str = "") -> Job:
        """The job for exactly this, which is queued only if there has been none."""
        key = (kind, inputs, pack_options(options), engine_digest(), question)
        where = "kind = ? AND inputs = ? AND options = ? AND engine = ? AND question = ?"
        if not (found := self._select(where, *key)):
            with self._db.transaction():
                if not self._select(where, *key):
                    columns = "kind, inputs, options, engine, question, asked, state"
                    self._db.write(
                        f"INSERT INTO jobs ({columns}) VALUES (?, ?, ?, ?, ?, ?, 'queued')", *key, time.time()
                    )
                    older = "SELECT id FROM jobs WHERE kind = ? ORDER BY asked DESC LIMIT -1 OFFSET ?"
                    self._db.write(f"DELETE FROM jobs WHERE id IN ({older})", kind, _MOST_JOBS)
                found = self._select(where, *key)
        return found[0]

    def ask(self, kind: str, inputs: str, question: Json, *, again: bool = False) -> Job:
        job = self.request(kind, inputs, Options(), json.dumps(question, sort_keys=True))
        if again:
            self._db.write("UPDATE jobs SET asked = ? WHERE id = ?", time.time(), job.id)
            self.move(job.id, ("cancelled", "failed"), "queued")
        return self.get(job.id) or job

    def asked(self, kind: str, question: Json) -> Job | None:
        """For a question whose answer is the same for every plant."""
        where = "kind = ? AND engine = ? AND question = ?"
        return next(reversed(self._select(where, kind, engine_digest(), json.dumps(question, sort_keys=True))), None)

    def latest(self, kind: str, plant_id: int) -> Job | None:
        """The last that was asked of any of the plant's revisions."""
        where = "kind = ? AND engine = ? AND inputs IN (SELECT inputs FROM revisions WHERE plant = ?)"
        return next(reversed(self._select(where, kind, engine_digest(), plant_id)), None)

    def report_progress(self, job_id: int, done: int, total: int) -> None:
        self._db.write("UPDATE jobs SET done = ?, total = ? WHERE id = ?", done, total, job_id)

    def finish(self, job_id: int, answer: Json) -> None:
        packed = zlib.compress(json.dumps(answer, allow_nan=False).encode(), 1)
        self._db.write("UPDATE jobs SET answer = ?, state = 'done' WHERE id = ? AND state = 'running'", packed, job_id)

    def _read_answer(self, job_id: int) -> Json | None:
        rows = self._db.rows("SELECT answer FROM jobs WHERE id = ?", job_id)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def get(self, job_id: int) -> Job | None:
        return next(iter(self._select("id = ?", job_id)), None)

    def in_state(self, state: State) -> list[Job]:
        return self._select("state = ?", state)

    def move(self, job_id: int, source: Sequence[State], target: State, message: str = "") -> bool:
        """False if the job was in none of the `source` states."""
        with self._db.transaction():
            job = self.get(job_id)
            if job is None or job.state not in source:
                return False
            started = {"running": time.time(), "queued": None}.get(target, job.started)
            sql = "UPDATE jobs SET state = ?, message = ?, started = ?, seen = ? WHERE id = ?"
            self._db.write(sql, target, message, started, time.time(), job_id)
        return True

    def cancel(self, job_id: int) -> None:
        self.move(job_id, ("queued", "running"), "cancelled")

    def retry(self, job_id: int) -> None:
        self.move(job_id, ("cancelled", "failed", "done"), "queued")

    def withdraw(self, job_id: int) -> None:
        """Drops an unfinished job that a tab no longer waits for. Any other tab that does will ask for it again."""
        self._db.write("DELETE FROM jobs WHERE id = ? AND state IN ('queued', 'running')", job_id)

    def heartbeat(self, job_ids: Sequence[int], silence: float) -> None:
        """Vouches for these jobs, and queues again any whose server has said nothing for so many seconds."""
        for job_id in job_ids:
            self._db.write("UPDATE jobs SET seen = ? WHERE id = ?", time.time(), job_id)
        for job in self._select("state = 'running' AND seen < ?", time.time() - silence):
            self.move(job.id, ("running",), "queued")

    def publish(self, job_id: int, plans: Sequence[Result]) -> None:
        """Replaces the job's points."""
        by_digest = {hashlib.sha256(plan.quantity.tobytes()).hexdigest(): plan for plan in plans}
        with self._db.transaction():
            if not self._select("id = ? AND state = 'running'", job_id):
                return
            stored = {row[0] for row in self._db.rows("SELECT digest FROM points WHERE job = ?", job_id)}
            for digest in stored - set(by_digest):
                self._db.write("DELETE FROM points WHERE job = ? AND digest = ?", job_id, digest)
            for digest, plan in by_digest.items():
                values = (plan.status, plan.gap, job_id, digest)
                if digest in stored:
                    self._db.write("UPDATE points SET status = ?, gap = ? WHERE job = ? AND digest = ?", *values)
                else:
                    sql = "INSERT INTO points (status, gap, job, digest, quantity) VALUES (?, ?, ?, ?, ?)"
                    self._db.write(sql, *values, pack_quantity(plan.quantity))
            self._db.write("UPDATE jobs SET version = version + 1 WHERE id = ?", job_id)

    def curve(self, inputs: str, measure: Measure) -> Curve | None:
        """The best of everything that any job has found for these tables and this measure."""
        jobs = [job for job in self._select("inputs = ? AND engine = ?", inputs, engine_digest()) if job.version]
        versions = tuple((job.id, job.version) for job in jobs if job.options.measure == measure)
        return self._curve(inputs, measure, versions) if versions else None

    def _read_curve(self, inputs: str, measure: Measure, versions: tuple[tuple[int, int], ...]) -> Curve | None:
        plant = self._plants.load(inputs)
        sql = "SELECT status, gap, quantity FROM points WHERE job = ?"
        plans = [unpack_result(plant, measure, *row) for job_id, _ in versions for row in self._db.rows(sql, job_id)]
        return Curve.of(plans) if plans else None

    def _select(self, where: str, *values: object) -> list[Job]:
        columns = ", ".join(field.name for field in fields(Job))
        return [
            Job(**{**row, "options": unpack_options(row["options"]), "question": json.loads(row["question"] or "{}")})
            for row in self._db.rows(f"SELECT {columns} FROM jobs WHERE {where} ORDER BY asked, id", *values)
        ]
