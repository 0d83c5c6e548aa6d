import subprocess
import sys
from functools import wraps

import pytest
from distributed import Client, LocalCluster

from benchmarks.generate import generate
from data.generate import build
from planning_core import InputError
from planning_core.cache import ResultCache
from planning_core.replay import experiment
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.runner import Runner
from planning_core.serialisation import plain_data
from tests.browser.driver import ROOT

POLICIES = ["cheapest", "change:lambda=0.5", "change:epsilon=0.02"]
DESIGN = ReplayOptions(cycles=4, replications=4)


@pytest.fixture(scope="module")
def plant():
    return build(generate(4, 6, seed=2))


@pytest.fixture(scope="module")
def expected(plant):
    return plain_data(replay(plant, POLICIES, DESIGN, Runner(1)))


def test_all_cores_give_the_same_and_finished_runs_outlive_an_interruption(plant, expected, tmp_path, monkeypatch):
    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Runner(2, cache=ResultCache(tmp_path), on_progress=interrupt) as runner:
        replay(plant, POLICIES, DESIGN, runner)
    made, simulate = [], experiment.simulate
    counted = wraps(simulate)(lambda *call: made.append(1) or simulate(*call))
    monkeypatch.setattr(experiment, "simulate", counted)
    assert plain_data(replay(plant, POLICIES, DESIGN, Runner(1, cache=ResultCache(tmp_path)))) == expected
    assert len(made) == 12 - 5


def test_a_cluster_that_loses_a_worker_midway_gives_the_local_results(plant, expected):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", processes=True) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)

            def kill_one(done, total):
                if done == 3:
                    workers[0].kill()
                    workers[0].wait()

            with Runner(scheduler=address, on_progress=kill_one) as runner:
                assert plain_data(replay(plant, POLICIES, DESIGN, runner)) == expected
            assert [worker.poll() is None for worker in workers] == [False, True]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_bad_address_is_named():
    with pytest.raises(InputError, match="no Dask scheduler"), Runner(scheduler="nonsense://"):
        pass


def test_a_cluster_without_workers_is_given_up_at_the_time_limit(plant):
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        pytest.raises(InputError, match="no workers"),
        Runner(scheduler=cluster.scheduler_address, time_limit=0.5) as runner,
    ):
        replay(plant, POLICIES, DESIGN, runner)
