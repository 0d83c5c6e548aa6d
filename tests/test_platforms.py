"""What other systems and busy machines need, as far as it can be simulated."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from planning_core import cores, read_plant
from planning_core.files.examples import example_folder
from planning_core.jobs import supervisor
from planning_core.jobs.watchdog import Watchdog
from planning_core.mps.options import Options
from planning_core.mps.search.loops import compiling
from planning_core.runner import Runner
from planning_core.workspace import Workspace
from planning_core.workspace.backup import backup_bytes, restore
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


def test_the_time_that_a_laptop_sleeps_does_not_count():
    watchdog = Watchdog(work=1)
    assert not any(watchdog.verdict(SEARCH, elapsed) for elapsed in (1, 2, 9000, 9001))
    assert "no work done" in "".join(watchdog.verdict(SEARCH, elapsed) for elapsed in range(9002, 9130))


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "planning_core", "check", "data/sauces", "--json"]
    done = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


MARK = "from planning_core.mps.search.loops.compiling import _mark; print(_mark('compiled'))"


def test_the_loops_are_kept_in_a_private_folder_where_no_other_can_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    read_only = "from numba.core import caching as c; c.InTreeCacheLocator.get_cache_path = lambda _: '/dev/null/x'"
    read_only += "; c.UserWideCacheLocator.get_cache_path = lambda _: '/dev/null/x'"
    assert python(f"{read_only}; {MARK}").stdout.startswith(str(tmp_path / "steadyplan-loops-"))
    assert [folder.stat().st_mode & 0o777 for folder in tmp_path.glob("steadyplan-loops-*")] == [0o700]


def test_another_processor_needs_its_own_compilation(monkeypatch):
    here = python(MARK).stdout
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert python(MARK).stdout not in ("", here)


def test_stopping_a_worker_on_windows_spares_the_compilation(monkeypatch):
    start = "import subprocess, sys; [subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(60)', name]) "
    start += f"for name in ('solver', '{compiling.__name__}')]; input()"
    worker = subprocess.Popen([sys.executable, "-c", start], stdin=subprocess.PIPE)
    eventually(
        lambda: [c.cmdline()[-1] for c in psutil.Process(worker.pid).children()] == ["solver", compiling.__name__]
    )
    solver, compiler = psutil.Process(worker.pid).children()
    monkeypatch.setattr(supervisor, "os", SimpleNamespace(name="nt"))
    supervisor._stop(worker)
    eventually(lambda: not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE)
    assert compiler.status() != psutil.STATUS_ZOMBIE
    compiler.kill()


def test_restoring_leaves_a_network_drive_without_the_write_ahead_log(tmp_path, monkeypatch):
    folder = tmp_path / "shared"
    monkeypatch.setattr("planning_core.workspace.database.is_on_network", lambda place: place == folder)
    workspace = Workspace(folder)
    workspace.plants.create("Works", read_plant(example_folder("five-items")), "")
    restore(folder, "backup", backup_bytes(folder))
    assert workspace.database.path.read_bytes()[18:20] == b"\1\1"  # the file format's mark of a rollback journal
