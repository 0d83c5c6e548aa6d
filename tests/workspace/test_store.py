import sqlite3
import subprocess
import sys

import pytest

from planning_core import InputError, solve
from planning_core.mps.options import Options
from planning_core.workspace import Workspace
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.plants import ConflictError
from tests.browser.driver import ROOT
from tests.plants import sheets_of, undo_latest

NEW_DEMAND = sheets_of(demand="item,2,3,4|A,11,12,13")


@pytest.fixture
def head(workspace, tiny):
    return workspace.plants.head(workspace.plants.create("Works'; DROP TABLE plants", tiny, "First"))


def current(workspace, head):
    return workspace.plants.load(workspace.plants.head(head.plant).inputs)


def candidate(workspace, head, price):
    inputs = workspace.releases.planning_inputs(workspace.plants.head(head.plant))
    return PlanWithInputs(solve(workspace.plants.load(inputs), lambda_=price), inputs, Options(price=price))


def release(workspace, head, price):
    workspace.releases.release(workspace.plants.head(head.plant), "Mine", "Why", candidate(workspace, head, price))
    return workspace.releases.latest(head.plant)


def test_a_kept_plan_holds_its_own_inputs_and_options_after_a_restart(workspace, head):
    plan_id = workspace.plans.keep(head.plant, "Calm", candidate(workspace, head, 1))
    workspace.plants.save(head, NEW_DEMAND, "Edit")
    kept = Workspace(workspace.folder).plans.load(plan_id)
    assert (kept.options.price, kept.result.cost, kept.result.plant.demand.tolist()) == (1, 75, [[10, 10, 10]])


def test_two_tabs_editing_one_table_conflict(workspace, head):
    workspace.plants.save(head, NEW_DEMAND, "First tab")
    with pytest.raises(ConflictError, match="First tab"):
        workspace.plants.save(head, sheets_of(demand="item,2|A,1"), "Second tab")
    assert current(workspace, head).demand.tolist() == [[11, 12, 13]]


def test_two_tabs_editing_different_tables_both_count(workspace, head):
    workspace.plants.save(head, NEW_DEMAND, "First tab")
    workspace.plants.save(head, sheets_of(items="item,on_hand|A,4"), "Second tab")
    assert (current(workspace, head).demand[0, 0], current(workspace, head).on_hand[0]) == (11, 4)


def test_bad_tables_change_nothing(workspace, head):
    with pytest.raises(InputError, match="'Z' is not in the items"):
        workspace.plants.save(head, sheets_of(demand="item,2|Z,1"), "Edit")
    assert workspace.plants.history(head.plant) == [head]


def test_a_plan_from_older_tables_cannot_be_released(workspace, head):
    old = candidate(workspace, head, 1)
    newer = workspace.plants.save(head, NEW_DEMAND, "Edit")
    for seen in (head, newer):
        with pytest.raises(InputError, match="changed"):
            workspace.releases.release(seen, "Old", "", old)
    assert (workspace.releases.history(head.plant), workspace.plants.head(head.plant)) == ([], newer)


def test_undoing_a_second_release_brings_back_the_first(workspace, head):
    first, _ = release(workspace, head, 0), release(workspace, head, 1)
    assert current(workspace, head).released.quantity.tolist() == [[10, 10, 10]]
    undo_latest(workspace, head.plant, "releases")
    assert current(workspace, head).released.quantity.tolist() == [[30, 0, 0]]
    assert workspace.releases.latest(head.plant) == first


def test_undo_keeps_later_edits(workspace, head):
    release(workspace, head, 0)
    workspace.plants.save(workspace.plants.head(head.plant), NEW_DEMAND, "Edit")
    assert undo_latest(workspace, head.plant, "releases") == []
    assert (current(workspace, head).released.issued, current(workspace, head).demand[0, 0]) == ("1", 11)


def test_deleting_a_plant_leaves_its_copy_whole(workspace, head, tiny):
    copy = workspace.plants.create("Copy", tiny, "")
    release(workspace, head, 0)
    workspace.plants.delete(head.plant)
    reopened = Workspace(workspace.folder).plants
    assert (reopened.names(), reopened.load(reopened.head(copy).inputs).tables) == ({copy: "Copy"}, tiny.tables)


def test_a_kill_in_the_middle_of_a_release_leaves_no_half_of_it(workspace, head):
    script = f"""
import os, pathlib
from planning_core import solve
from planning_core.mps.options import Options
from planning_core.workspace import Workspace
from planning_core.workspace.plans import PlanWithInputs
workspace = Workspace(pathlib.Path({str(workspace.folder)!r}))
head = workspace.plants.head({head.plant})
workspace.plans.add = lambda *_, **__: os._exit(9)  # after the revision is written, before the release is
plan = PlanWithInputs(solve(workspace.plants.load(head.inputs)), head.inputs, Options())
workspace.releases.release(head, "x", "", plan)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 9
    assert Workspace(workspace.folder).plants.history(head.plant) == [head]


def test_a_newer_or_damaged_workspace_is_refused_and_left_alone(workspace):
    connection = sqlite3.connect(workspace.database.path)
    connection.execute("PRAGMA user_version = 99")
    connection.close()
    with pytest.raises(InputError, match="needs a newer Steadyplan"):
        Workspace(workspace.folder)
    workspace.database.path.write_bytes(b"scrambled" * 99)
    with pytest.raises(InputError, match="is damaged"):
        Workspace(workspace.folder)
    assert workspace.database.path.read_bytes() == b"scrambled" * 99
