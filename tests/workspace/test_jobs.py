import time
from pathlib import Path

import numpy as np
import pytest

from planning_core import read_plant
from planning_core.cache import ResultCache
from planning_core.files.examples import example_folder
from planning_core.jobs.supervisor import Supervisor
from planning_core.jobs.tasks import CostWithoutAggregateTask
from planning_core.jobs.worker import run_job
from planning_core.mps.options import Options
from tests.plants import plant_of


@pytest.fixture
def supervisor(workspace):
    supervisor = Supervisor(workspace)
    yield supervisor
    supervisor.close()


def eventually(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


def endless_job(workspace):
    inputs = workspace.plants.store(read_plant(example_folder("sauces")))
    job = workspace.jobs.request("curve", inputs, Options("smooth", gap=0, time_limit=600))
    eventually(lambda: workspace.jobs.curve(inputs, "smooth"))
    return job


def test_a_job_runs_once_and_is_then_the_cache(workspace, supervisor, tiny):
    inputs = workspace.plants.store(tiny)
    job = workspace.jobs.request("curve", inputs, Options())
    eventually(lambda: workspace.jobs.get(job.id).state == "done")
    assert [plan.cost for plan in workspace.jobs.curve(inputs, "change")] == [55, 60, 75]
    again = workspace.jobs.request("curve", inputs, Options())
    assert (again.id, again.state) == (job.id, "done")


def test_cancel_stops_the_process_and_keeps_the_points(workspace, supervisor):
    job = endless_job(workspace)
    process = supervisor.workers[job.id]
    workspace.jobs.cancel(job.id)
    eventually(lambda: process.poll() is not None)
    assert workspace.jobs.get(job.id).state == "cancelled"
    assert len(workspace.jobs.curve(job.inputs, "smooth")) >= 1


def test_a_killed_worker_gives_a_message(workspace, supervisor):
    job = endless_job(workspace)
    supervisor.workers[job.id].kill()
    assert "process was stopped" in eventually(lambda: workspace.jobs.get(job.id).message)
    assert workspace.jobs.get(job.id).state == "failed"


def test_a_job_whose_server_died_is_queued_again(workspace, tiny):
    job = workspace.jobs.request("curve", workspace.plants.store(tiny), Options())
    workspace.jobs.move(job.id, ["queued"], "running")
    workspace.jobs.heartbeat([], silence=-1)
    assert workspace.jobs.get(job.id).state == "queued"


def finished(workspace, job):
    workspace.jobs.move(job.id, ["queued"], "running")
    run_job(workspace, job)
    return workspace.jobs.get(job.id)


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"no database" * 500)])
def test_a_result_that_the_cache_has_lost_is_computed_again(workspace, tiny, harm):
    task, inputs = CostWithoutAggregateTask(), workspace.plants.store(tiny)
    assert finished(workspace, workspace.jobs.request_task(task.kind, inputs, task)).state == "done"
    harm(workspace.cache.path)
    again = workspace.jobs.request_task(task.kind, inputs, task)
    assert again.state == "queued"
    assert workspace.jobs.result(finished(workspace, again), float) == 55


def test_deleting_a_plant_deletes_its_results_and_no_others(workspace, tiny):
    ids = [
        workspace.plants.create(name, plant, "") for name, plant in (("A", tiny), ("B", plant_of(demand="item,1|B,1")))
    ]
    jobs = [
        finished(workspace, workspace.jobs.request("curve", workspace.plants.head(k).inputs, Options())) for k in ids
    ]
    workspace.delete_plant(workspace.plants.head(ids[0]))
    assert [job.result_key in workspace.cache for job in jobs] == [False, True]


def test_the_cache_drops_its_oldest_results_when_it_is_too_large(tmp_path, monkeypatch):
    for key in "abc":
        ResultCache(tmp_path).put(key, np.random.default_rng(0).random(1000))  # about 10 kB
    monkeypatch.setattr("planning_core.cache._MOST_BYTES", 25_000)
    ResultCache(tmp_path).put("d", 1.0)
    assert [key in ResultCache(tmp_path) for key in "abcd"] == [False, True, True, True]
