"""What other systems and busy machines need, as far as it can be simulated."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from planning_core import cores, read_plant
from planning_core.files.examples import example_folder
from planning_core.jobs.watchdog import Watchdog
from planning_core.mps.options import Options
from planning_core.runner import Runner
from tests.browser.driver import ROOT
from tests.workspace.test_jobs import eventually

SEARCH = SimpleNamespace(task="", options=Options(time_limit=10))
REPLAY = SimpleNamespace(task="{}", options=Options())


def python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system cannot set a process's affinity")
def test_only_the_cores_of_the_affinity_count():
    code = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); from planning_core.runner import Runner"
    assert python(f"{code}; print(Runner().workers)").stdout == "1\n"


def test_windows_gets_no_more_than_61_workers(monkeypatch):
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform="win32"))
    assert (Runner(128).workers, Runner(8).workers) == (61, 8)


def test_without_glpk_highs_solves_and_asking_for_it_is_refused_plainly():
    code = "import sys; sys.modules['swiglpk'] = None; from planning_core.cli import main; main()"
    assert python(code, "aggregate", "data/red-tomato").returncode == 0
    assert '"cost": 864' in python(code, "solve", "data/wagner-whitin", "--json").stdout  # as published
    refused = python(code, "solve", "data/wagner-whitin", "--solver", "glpk")
    assert refused.returncode == 2 and "GLPK is not installed" in refused.stderr


def test_a_worker_outlives_its_input_and_ends_with_its_server(workspace):
    plant = read_plant(example_folder("sauces"))
    job = workspace.jobs.request("curve", workspace.plants.store(plant), Options("smooth", gap=0, time_limit=600))
    workspace.jobs.move(job.id, ["queued"], "running")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as server:
        command = [sys.executable, "-m", "planning_core.jobs.worker", str(workspace.folder), str(server.pid)]
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, cwd=ROOT)
        try:
            with worker.stdin:  # so that no thread can be waiting on it
                worker.stdin.write(f"{job.id}\n".encode())
            eventually(lambda: workspace.jobs.curve(job.inputs, "smooth"))
            assert worker.poll() is None
            server.kill()
            eventually(lambda: worker.poll() is not None)
        finally:
            worker.kill()
            worker.wait()


@pytest.mark.parametrize(
    ("job", "elapsed", "work", "words"),
    [
        (SEARCH, 60, 2, None),  # it is starved, and may yet finish
        (SEARCH, 60, 59, "far beyond its time limit"),
        (SEARCH, 700, 20, "machine is too busy: in 700 s the solver got only 20 s"),
        (REPLAY, 7000, 6000, None),
        (REPLAY, 130, 0.1, "no work done"),
    ],
)
def test_the_watchdog_names_the_real_cause(job, elapsed, work, words):
    verdict = Watchdog(work=work).verdict(job, elapsed)
    assert words in verdict if words else not verdict


def test_a_job_that_waits_for_a_cluster_may_be_idle():
    assert not Watchdog(waits_for_cluster=True).verdict(REPLAY, 7000)


def test_a_worker_has_full_priority_until_it_has_had_some_time(monkeypatch):
    with subprocess.Popen([sys.executable, "-c", "input()\nwhile True: pass"], stdin=subprocess.PIPE) as process:
        try:
            watchdog, usual = Watchdog(), psutil.Process().nice()
            monkeypatch.setattr("planning_core.jobs.watchdog._FULL_PRIORITY_SECONDS", 0.5)
            watchdog.look_at(process.pid)
            assert psutil.Process(process.pid).nice() == usual
            process.stdin.write(b"\n")
            process.stdin.flush()
            eventually(lambda: watchdog.look_at(process.pid) or watchdog.work > 0.5)
            assert psutil.Process(process.pid).nice() == getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19)
        finally:
            process.kill()
