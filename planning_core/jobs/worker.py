"""Runs one job in a process of its own, since a solver can abort the process that it runs in.

The worker loads its libraries first and then reads the job's id from standard input, so a spare one starts at once.
"""

import os
import signal
import sys
import threading
import time
from functools import partial
from importlib import import_module
from pathlib import Path

from planning_core.jobs.tasks import QUESTIONS
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import extend_curve, trace_curve
from planning_core.mps.options import Deadline
from planning_core.plant import InputError
from planning_core.runner import Runner
from planning_core.workspace import SCHEDULER_VARIABLE, Workspace
from planning_core.workspace.jobs import Job

_PUBLISH_EVERY = 0.7  # seconds, once there is a curve to look at


def run_job(workspace: Workspace, job: Job) -> None:
    deadline = Deadline.after(job.options.time_limit)
    plant = workspace.plants.load(job.inputs)
    if job.question:
        progress = partial(workspace.jobs.report_progress, job.id)
        with Runner(None, os.environ.get(SCHEDULER_VARIABLE), workspace.folder / "runs", progress) as runner:
            answer = QUESTIONS[job.kind](plant, job.question, runner)
        workspace.jobs.finish(job.id, answer)
        return
    known = workspace.jobs.curve(job.inputs, job.options.measure)
    published = 0.0

    def publish(curve: Curve) -> None:
        nonlocal published
        if len(curve) <= 6 or time.monotonic() - published >= _PUBLISH_EVERY:
            workspace.jobs.publish(job.id, curve.plans)
            published = time.monotonic()

    if job.kind == "point" and known:
        curve = extend_curve(known, job.options, deadline)
    else:
        curve = trace_curve(plant, job.options, deadline, publish, [plan.quantity for plan in known or ()])
    with workspace.database.transaction():
        workspace.jobs.publish(job.id, curve.plans)
        workspace.jobs.move(job.id, ("running",), "done")


def _exit_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main(folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server; a worker ends when its input closes
    for module in ("planning_core.mps.model.constraints", "planning_core.solvers.compiler", "highspy", "swiglpk"):
        import_module(module)
    if not (line := sys.stdin.readline()):
        return
    threading.Thread(target=_exit_with_server, daemon=True).start()
    workspace = Workspace(Path(folder))
    if job := workspace.jobs.get(int(line)):
        try:
            run_job(workspace, job)
        except InputError as error:
            workspace.jobs.move(job.id, ("running",), "failed", str(error))
        except Exception as error:
            workspace.jobs.move(job.id, ("running",), "failed", f"The search failed: {error!r}.")
            raise


if __name__ == "__main__":
    main(sys.argv[1])
