"""Runs one job in a process of its own, since a solver can abort the process that it runs in.

The worker loads its libraries first and then reads the job's id from standard input, so a spare one starts at once.
"""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

import psutil

from planning_core.jobs.tasks import TASKS
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import extend_curve, trace_curve
from planning_core.mps.options import Deadline
from planning_core.mps.packing import PackedPlans
from planning_core.mps.search.loops.compiling import are_compiled, wait_until_compiled
from planning_core.mps.search.problem import TINY
from planning_core.plant import InputError
from planning_core.runner import Runner
from planning_core.schedule.schedule import Schedule
from planning_core.solvers import has_glpk
from planning_core.workspace import SCHEDULER_VARIABLE, Workspace
from planning_core.workspace.jobs import Job

_PUBLISH_EVERY = 0.7  # seconds, once there is a curve to look at
_PREPARING = "Preparing the full search. This takes about a minute, once after installing"


def run_job(workspace: Workspace, job: Job) -> None:
    """Carries out a running job, which is then done, or has failed with a message."""
    try:
        result = _run_task(workspace, job) if job.task else PackedPlans.of(_search(workspace, job).plans)
        workspace.jobs.publish(job, result, final=True)
    except InputError as error:
        workspace.jobs.move(job.id, ("running",), "failed", str(error))
    except Exception as error:
        workspace.jobs.move(
            job.id,
            ("running",),
            "failed",
            f"The search failed through a fault in Steadyplan, not in your tables. Please report this: {error!r}.",
        )
        raise


def _run_task(workspace: Workspace, job: Job) -> object:
    progress = partial(workspace.jobs.report_progress, job.id)
    with Runner(None, os.environ.get(SCHEDULER_VARIABLE), workspace.cache, progress) as runner:
        return TASKS[job.kind].of(job).run(workspace.plants.load(job.inputs), runner)


def _search(workspace: Workspace, job: Job) -> Curve:
    """Returns a curve, or the plan for one λ or ε. It starts from the plans of earlier jobs."""
    deadline = Deadline.after(job.options.time_limit)
    plant, known = workspace.plants.load(job.inputs), workspace.jobs.curve(job.inputs, job.options.measure)
    published = 0.0

    def publish(curve: Curve) -> None:
        nonlocal published
        if len(curve) <= 6 or time.monotonic() - published >= _PUBLISH_EVERY:
            workspace.jobs.publish(job, PackedPlans.of(curve.plans))
            published = time.monotonic()

    if job.kind == "point" and known:
        return extend_curve(known, job.options, deadline)
    known = known or workspace.jobs.latest_curve_like(job.inputs, job.options.measure)
    starts = [Schedule.of_lots(plant, plan.audit.schedule.lots, plan.audit.schedule) for plan in known or ()]
    if plant.is_free.size > TINY and not are_compiled():
        # Just after installing. This curve is only something to look at, and must not be kept as the answer.
        trace_curve(plant, job.options, deadline, publish, starts)
        # Each move keeps the job's clock at 0, so that the watchdog leaves it alone.
        wait_until_compiled(lambda: workspace.jobs.move(job.id, ("running",), "running", _PREPARING))
        workspace.jobs.move(job.id, ("running",), "running")
        deadline = Deadline.after(job.options.time_limit)
    return trace_curve(plant, job.options, deadline, publish, starts)


def _exit_with(server: psutil.Process) -> None:
    """Polls, since on Windows a thread that waits on a pipe blocks the loading of libraries and the start of children.

    See CPython issue 78961 and NumPy issue 24290.
    """
    with suppress(psutil.Error):
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def main(folder: str, server_pid: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, with which a worker ends
    try:
        threading.Thread(target=_exit_with, args=(psutil.Process(int(server_pid)),), daemon=True).start()
    except psutil.NoSuchProcess:
        return
    for module in ("planning_core.solvers.compiler", "highspy"):
        import_module(module)
    if has_glpk():
        import_module("swiglpk")
    are_compiled()
    if not (line := sys.stdin.readline()):
        return
    workspace = Workspace(Path(folder))
    if job := workspace.jobs.get(int(line)):
        run_job(workspace, job)


if __name__ == "__main__":
    main(*sys.argv[1:])
