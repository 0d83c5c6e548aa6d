"""Undo takes back one step, or names what else goes. Two planners' edits meet cell by cell."""

import pytest

from planning_core import InputError
from planning_core.tables.updates import with_settings
from planning_core.workspace.access import Access, User
from planning_core.workspace.plants import ConflictError
from tests.plants import sheets_of


def edit(works, note, seen=None, **tables):
    works.workspace.plants.save(seen or works.head, sheets_of(**tables), note)


def demand(a="15,10,10,10", b="20,20,20,20", periods="1,2,3,4"):
    return f"item,{periods}|A,{a}|B,{b}|C,30,30,30,30"


def test_undoing_an_import_keeps_later_edits_of_the_same_table(works):
    works.take(demand=demand(a="16,11,10,10"))
    edit(works, "By hand", demand=demand(a="16,12,10,10", b="21,20,20,20"))
    assert works.undo() == []
    assert works.plant.demand[:2, :2].tolist() == [[15, 12], [21, 20]]


def test_an_edit_that_cannot_outlive_the_import_is_named_and_the_others_stay(works):
    works.take(demand=demand(periods="2,3,4,5"))
    edit(works, "In the new period", demand=demand(a="15,10,10,77", periods="2,3,4,5"))
    edit(works, "In an old period", demand=demand(a="15,10,10,77", b="20,25,20,20", periods="2,3,4,5"))
    assert works.undo() == ["In the new period"]
    assert (works.plant.periods, works.plant.demand[1].tolist()) == (("1", "2", "3", "4"), [20, 20, 25, 20])


def test_an_edit_that_needs_the_imports_new_item_is_named(works):
    works.take(items="item,holding_cost|N,1")
    edit(works, "Pinned", pins="item,period,quantity|N,1,5")
    assert (works.undo(), works.plant.items) == (["Pinned"], ("A", "B", "C"))


def test_undoing_an_import_forgets_its_answers(works):
    files = {"list.csv": b"item,1,2,3,4\nA,1,2,3,4"}
    works.take_files(files, tables={"list.csv": "demand"})
    assert [layout["table"] for _, _, layout in works.workspace.layouts.all()] == ["demand"]
    works.undo()
    assert works.workspace.layouts.all() == []


def test_undoing_another_levels_release_keeps_the_settings_saved_since(works):
    space = works.workspace
    handed = {"settings": with_settings(works.plant, {"aggregate_tolerance": "0.3"})}
    space.decisions.make(works.head, "aggregate", handed, name="January", note="", author="", cost=1)
    space.plants.save(works.head, {"settings": with_settings(works.plant, {"near_periods": "3"})}, "Rules")
    reversal = space.undoing.of_step(works.head, "decisions", space.decisions.latest(1, "aggregate").id)
    space.undoing.carry_out(reversal)
    assert ([row["name"] for row in works.plant.tables["settings"]], reversal.also_lost) == (["near_periods"], [])


def test_edits_of_different_cells_both_count_and_the_same_cell_is_a_conflict(works):
    seen = works.head
    edit(works, "Hers", seen, demand=demand(a="1,10,10,10"))
    edit(works, "His", seen, demand=demand(b="2,20,20,20"))
    assert works.plant.demand[:2, 0].tolist() == [1, 2]
    with pytest.raises(ConflictError, match=r"demand \(A, 1 now has quantity 1\)"):
        edit(works, "Late", seen, demand=demand(a="3,10,10,10"))


def test_every_write_asks_who_is_signed_in_at_that_moment(works):
    users = [User("Planning", "planner")]
    own = works.workspace.for_user(lambda: users[-1])
    own.decisions.make(works.head, "aggregate", {}, name="January", note="", author="Someone else", cost=1)
    assert (works.head.author, own.decisions.history(1)[0].author) == ("Planning", "Planning")
    users.append(User("Sales", "viewer"))
    with pytest.raises(InputError, match="only planners"):
        own.plants.save(works.head, sheets_of(demand=demand(a="1,1,1,1")), "Edit")
    assert works.plant.demand[0, 0] == 15


def test_ones_own_address_counts_before_ones_domain():
    access = Access(
        {}, {"planner": ["@works.example", "guest@other.example"], "viewer": ["sales@works.example", "@other.example"]}
    )
    addresses = ("sales@works.example", "planning@works.example", "guest@other.example")
    assert [access.role_by_address({"email": address}) for address in addresses] == ["viewer", "planner", "planner"]
