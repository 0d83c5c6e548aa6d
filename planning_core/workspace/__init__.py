"""Plants, plans, releases and jobs, kept in one SQLite file."""

import os
from collections.abc import Callable
from pathlib import Path

from planning_core.cache import ResultCache
from planning_core.workspace.access import User
from planning_core.workspace.acknowledgements import Acknowledgements
from planning_core.workspace.database import Database
from planning_core.workspace.decisions import Decisions
from planning_core.workspace.drafts import Drafts
from planning_core.workspace.imports import Imports
from planning_core.workspace.jobs import Jobs
from planning_core.workspace.layouts import Layouts
from planning_core.workspace.order_layouts import OrderLayouts
from planning_core.workspace.plans import Plans
from planning_core.workspace.plants import Plants, Revision
from planning_core.workspace.releases import Releases
from planning_core.workspace.scenarios import Scenarios
from planning_core.workspace.steps import Steps
from planning_core.workspace.undoing import Undoing

WORKSPACE_VARIABLE = "STEADYPLAN_WORKSPACE"
SCHEDULER_VARIABLE = "STEADYPLAN_SCHEDULER"


def default_folder() -> Path:
    return Path(os.environ.get(WORKSPACE_VARIABLE) or Path.home() / "Steadyplan")


class Workspace:
    def __init__(self, folder: Path, database: Database | None = None) -> None:
        self.folder = folder
        self.database = database or Database(folder)
        self.plants = Plants(self.database)
        self.plans = Plans(self.database, self.plants)
        self.steps = steps = Steps(self.database)
        self.releases = Releases(self.database, self.plants, self.plans, steps)
        self.decisions = Decisions(self.database, self.plants, steps)
        self.imports = Imports(self.database, self.plants, steps)
        self.layouts = Layouts(self.database)
        self.undoing = Undoing(self.database, self.plants, steps, self.layouts)
        self.order_layouts = OrderLayouts(self.database)
        self.scenarios = Scenarios(self.database, self.plants, steps)
        self.acknowledgements = Acknowledgements(self.database)
        self.drafts = Drafts(self.database)
        self.cache = ResultCache(folder)
        self.jobs = Jobs(self.database, self.plants, self.cache)

    def for_user(self, who: Callable[[], User]) -> "Workspace":
        """Returns the workspace for one user, whose role and sign-in are checked at every write."""
        return Workspace(self.folder, self.database.for_user(who))

    def delete_plant(self, seen: Revision) -> None:
        """Deletes a plant with its history, plans and releases, and the cached results of its jobs."""
        before = self.jobs.result_keys()
        with self.database.transaction():
            self.plants.check_is_head(seen)
            self.plants.delete(seen.plant)
        self.cache.forget(before - self.jobs.result_keys())
