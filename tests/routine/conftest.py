import pytest

from planning_core import import_files, release
from planning_core.plant.periods import parse_period
from planning_core.routine.commands import head_of
from planning_core.routine.preview import Upload, preview
from planning_core.routine.storing import store
from planning_core.routine.update import Wishes
from tests.exports import written
from tests.plants import undo_latest


class Works:
    """A stored plant, worked through the public functions."""

    def __init__(self, workspace, folder, name="Works"):
        self.workspace, self.folder = workspace, folder
        self.where = {"plant": name, "workspace": workspace.folder}

    def take(self, options=None, /, **tables):
        """Imports a CSV file for each keyword, written with | between rows."""
        files = {f"{name}.csv": text.replace("|", "\n").encode() for name, text in tables.items()}
        return self.take_files(files, **options or {})

    def take_files(self, files, **options):
        return import_files(written(self.folder, files), **self.where, **options)

    def release(self, **options):
        return release(**self.where, **options)

    def roll_forward(self, new_demand):
        wishes = Wishes(start=parse_period(self.plant.periods[1]), new_demand=new_demand)
        store(self.workspace, preview(self.workspace, Upload(), self.head, wishes))

    def undo(self, kind="imports"):
        """Returns the notes of the other changes that went too."""
        return undo_latest(self.workspace, self.head.plant, kind)

    @property
    def head(self):
        return head_of(self.workspace, self.where["plant"])

    @property
    def plant(self):
        return self.workspace.plants.load(self.head.inputs)


@pytest.fixture
def empty(workspace, tmp_path):
    return Works(workspace, tmp_path / "files")


@pytest.fixture
def works(empty):
    """Three items over periods 1 to 4. The cheapest plan makes 40 of A in period 1, and B and C as they are wanted."""
    empty.take(
        items="item,holding_cost,setup_cost,on_hand,min_lot|A,1,100,5,2|B,9,1,0,0|C,9,1,0,0",
        demand="item,1,2,3,4|A,15,10,10,10|B,20,20,20,20|C,30,30,30,30",
    )
    return empty
