import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from planning_core.mps.search.loops.compiling import compile_all
from planning_core.workspace import Workspace
from tests.plants import TINY, plant_of

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("STEADYPLAN_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("STEADYPLAN_WORKSPACE", str(tmp_path / "home"))


@pytest.fixture(params=["glpk", "highs"])
def solver(request):
    return request.param


@pytest.fixture
def tiny():
    return plant_of(**TINY)


@pytest.fixture
def shared():
    if not (SHARED / "cases").is_dir():
        pytest.skip("the reference cases are not beside the project; set STEADYPLAN_SHARED to their folder")
    return SHARED


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def stored(workspace):
    """Returns a function that stores a plant. Its curve counts units, in which the cases are worked out by hand."""

    def store(name="Works", settings="name,value", **tables):
        settings += "" if "measure" in settings else "|measure,change"
        return workspace.plants.create(name, plant_of(**tables, settings=settings), "First")

    return store


def pytest_sessionstart(session):
    """Without this, which method a search takes would depend on when the compiling ends."""
    if not hasattr(session.config, "workerinput"):
        compile_all()
