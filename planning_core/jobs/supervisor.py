"""Starts, watches and stops the worker processes of one server."""

import logging
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

from planning_core.cores import usable_cores
from planning_core.jobs.tasks import TASKS
from planning_core.jobs.watchdog import Watchdog, process_tree
from planning_core.mps.search.loops.compiling import is_compiling
from planning_core.plant import InputError
from planning_core.resources import IMPORT_ROOT
from planning_core.workspace import SCHEDULER_VARIABLE, Workspace
from planning_core.workspace.jobs import Job

MOST_WORKERS = max(2, usable_cores() // 2)
_SILENCE = 5.0  # seconds after which a running job's server is taken to be gone
_SLIDER_AT_REST = 1.0  # seconds; solving for a value that is about to change would only slow the page
# These run one at a time, which leaves a worker for the curve.
_ALL_CORES = {kind for kind, task in TASKS.items() if task.uses_all_cores}
_QUIET_CANCEL = "ignore:resource_tracker"  # it would complain of the locks that it clears up after a Cancel


class Supervisor:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._jobs = workspace, workspace.jobs
        self.workers: dict[int, subprocess.Popen[bytes]] = {}
        self._watchdogs: dict[int, Watchdog] = {}
        self._spare: subprocess.Popen[bytes] | None = self._spawn()
        self._queued_at: dict[int, float] = {}
        self._wake = threading.Event()
        self._closing = False
        self._last_heartbeat = 0.0
        self._thread = threading.Thread(target=self._watch, name="steadyplan-supervisor", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """Has the queue looked at now, after a job was queued or cancelled."""
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self.wake()
        self._thread.join()
        for process in filter(None, (self._spare, *self.workers.values())):
            _stop(process)

    def _watch(self) -> None:
        reported = ""
        while not self._closing:
            try:
                self._tend()
            except (InputError, OSError) as error:  # a full disk may clear, and the dashboard must not need a restart
                if str(error) != reported:
                    logging.getLogger(__name__).warning("Jobs are held up: %s", reported := str(error))
            self._wake.wait(0.2 if self.workers or self._queued_at else 1.0)
            self._wake.clear()

    def _tend(self) -> None:
        for job_id, process in list(self.workers.items()):
            ended, job = process.poll() is not None, self._jobs.get(job_id)
            if job and job.state == "running":
                self._watchdogs[job_id].look_at(process.pid)
                reason = f"The solver's process was stopped (code {process.returncode}), perhaps for lack of memory."
                if not (ended or (reason := self._watchdogs[job_id].verdict(job, job.elapsed))):
                    continue
                self._jobs.move(job_id, ("running",), "failed", reason)
            _stop(self.workers.pop(job_id))
            del self._watchdogs[job_id]
        if time.monotonic() - self._last_heartbeat > 1:
            self._jobs.heartbeat(list(self.workers), _SILENCE)
            self._last_heartbeat = time.monotonic()
        queued = self._jobs.in_state("queued")
        self._queued_at = {job.id: self._queued_at.get(job.id, time.monotonic()) for job in queued}
        for job in sorted(queued, key=lambda job: job.kind == "point"):  # in turn, but refining can wait
            settled = job.kind != "point" or time.monotonic() - self._queued_at[job.id] > _SLIDER_AT_REST
            busy = job.kind in _ALL_CORES and any(other.kind in _ALL_CORES for other in self._jobs.in_state("running"))
            if settled and not busy and len(self.workers) < MOST_WORKERS and job.id not in self.workers:
                self._start(job)
        if self._spare is None and not self.workers:
            self._spare = self._spawn()

    def _start(self, job: Job) -> None:
        if self._spare and self._spare.poll() is not None:
            _stop(self._spare)
            self._spare = None
        if self._jobs.move(job.id, ("queued",), "running"):
            process = self.workers[job.id] = self._spare or self._spawn()
            self._spare = None
            self._watchdogs[job.id] = Watchdog(job.kind in _ALL_CORES and bool(os.environ.get(SCHEDULER_VARIABLE)))
            assert process.stdin is not None
            with suppress(OSError), process.stdin:  # a worker that has just died is reported on the next round
                process.stdin.write(f"{job.id}\n".encode())

    def _spawn(self) -> "subprocess.Popen[bytes]":
        # Not multiprocessing: spawning would run the page script again, and forking a threaded server can deadlock.
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "planning_core.jobs.worker",
                str(self._workspace.folder.resolve()),
                str(os.getpid()),
            ],
            stdin=subprocess.PIPE,
            bufsize=0,
            cwd=IMPORT_ROOT,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONWARNINGS": _QUIET_CANCEL},
        )


def _stop(process: "subprocess.Popen[bytes]") -> None:
    # On Windows, a virtual environment's python.exe only starts the real one.
    children = process_tree(process.pid)[1:] if os.name == "nt" and process.poll() is None else []
    process.kill()
    for child in children:
        with suppress(psutil.Error):
            if not is_compiling(child.cmdline()):  # which the next search needs
                child.kill()
    process.wait()
    if process.stdin:
        process.stdin.close()
