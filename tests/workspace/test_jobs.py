import time

import pytest

from planning_core import read_plant
from planning_core.files.examples import example_folder
from planning_core.jobs.supervisor import Supervisor
from planning_core.mps.options import Options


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
