"""Judges a worker by the processor time that it gets, so that a busy machine is not taken for a hang."""

import os
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field

import psutil

from planning_core.workspace.jobs import Job

GRACE = 30.0  # seconds beyond twice the time limit
_STARVED_GRACE = 600.0
_LONGEST_PAUSE = 10.0  # seconds between two verdicts, on a machine that is awake
_IDLE_SECONDS, _LEAST_WORK = 120.0, 0.5  # a worker that uses less processor time than that, for so long, hangs
_FULL_PRIORITY_SECONDS = 3.0  # of processor time, which is enough for a small plant however busy the machine is
_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19)


def process_tree(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    return []


@dataclass
class Watchdog:
    waits_for_cluster: bool = False  # so that being idle is no sign of a hang
    work: float = 0.0  # seconds of processor time
    _by_process: dict[int, float] = field(default_factory=dict)
    _last_sign: tuple[float, float] = (0.0, 0.0)  # of life: the job's age, and the work by then
    _looked: float = 0.0
    _age: float | None = None  # of the job, at the last verdict
    _slept: float = 0.0

    def look_at(self, pid: int) -> None:
        """Notes the work done since the first look, and lets pages come before a long job."""
        if time.monotonic() - self._looked < 0.5:
            return
        is_first, self._looked = not self._by_process, time.monotonic()
        for process in process_tree(pid):
            with suppress(psutil.Error, OSError):
                used = sum(process.cpu_times()[:2])
                self.work += 0 if is_first else used - self._by_process.get(process.pid, 0.0)
                self._by_process[process.pid] = used
                if self.work > _FULL_PRIORITY_SECONDS and process.nice() != _LOW_PRIORITY:
                    # On Linux each thread has a priority of its own.
                    for thread in process.threads() if sys.platform == "linux" else ():
                        with suppress(OSError):
                            os.setpriority(os.PRIO_PROCESS, thread.id, _LOW_PRIORITY)
                    process.nice(_LOW_PRIORITY)

    def verdict(self, job: Job, elapsed: float) -> str:
        """Returns why the worker must be stopped after so many seconds, or an empty text."""
        # The clock runs on while a laptop sleeps, and nobody looks.
        step = 0.0 if self._age is None else elapsed - self._age
        self._age, self._slept = elapsed, min(self._slept + (step if step > _LONGEST_PAUSE else 0.0), elapsed)
        elapsed -= self._slept
        if self.work > self._last_sign[1] + _LEAST_WORK:
            self._last_sign = elapsed, self.work
        if elapsed - self._last_sign[0] > _IDLE_SECONDS and not self.waits_for_cluster:
            return "The solver got no work done for two minutes and was stopped. It hung, or the machine is overloaded."
        if job.task or elapsed < (limit := 2 * job.options.time_limit + GRACE):
            return ""
        if self.work > limit:
            return "The solver ran far beyond its time limit and was stopped."
        if elapsed > limit + _STARVED_GRACE:
            return (
                f"The machine is too busy: in {elapsed:.0f} s the solver got only {self.work:.0f} s of processor time."
            )
        return ""
