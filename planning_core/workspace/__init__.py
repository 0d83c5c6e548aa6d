"""Plants, plans, releases and jobs, kept in one SQLite file."""

import os
from pathlib import Path

from planning_core.cache import ResultCache
from planning_core.workspace.database import Database
from planning_core.workspace.decisions import Decisions
from planning_core.workspace.drafts import Drafts
from planning_core.workspace.imports import Imports
from planning_core.workspace.jobs import Jobs
from planning_core.workspace.layouts import Layouts
from planning_core.workspace.order_layouts import OrderLayouts
from planning_core.workspace.plans import Plans
from planning_core.workspace.plants import Plants
from planning_core.workspace.releases import Releases
from planning_core.workspace.scenarios import Scenarios

WORKSPACE_VARIABLE = "STEADYPLAN_WORKSPACE"
SCHEDULER_VARIABLE = "STEADYPLAN_SCHEDULER"


def default_folder() -> Path:
    return Path(os.environ.get(WORKSPACE_VARIABLE) or Path.home() / "Steadyplan")


class Workspace:
    def __init__(self, folder: Path, *, viewing: bool = False) -> None:
        self.folder = folder
        self.database = Database(folder, viewing=viewing)
        self.plants = Plants(self.database)
        self.plans = Plans(self.database, self.plants)
        self.releases = Releases(self.database, self.plants, self.plans)
        self.decisions = Decisions(self.database, self.plants)
        self.imports = Imports(self.database, self.plants, self.releases, self.decisions)
        self.layouts = Layouts(self.database)
        self.order_layouts = OrderLayouts(self.database)
        self.scenarios = Scenarios(self.database, self.plants)
        self.drafts = Drafts(self.database)
        self.cache = ResultCache(folder)
        self.jobs = Jobs(self.database, self.plants, self.cache)

    def delete_plant(self, plant_id: int) -> None:
        """Deletes a plant with its history, plans and releases, and the cached results of its jobs."""
        before = self.jobs.result_keys()
        self.plants.delete(plant_id)
        self.cache.forget(before - self.jobs.result_keys())
