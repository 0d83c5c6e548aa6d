"""Two planners work on one plant in any order, through its pages.

Beside them runs a plain list of the steps that stand. Each step sets a few cells to values that nothing else uses, so
the list says what the tables must hold.
"""

import csv
import io
from dataclasses import dataclass, field
from itertools import count

from hypothesis import Phase, settings
from hypothesis import strategies as some
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from planning_core.scenarios.changes import CellEdit
from planning_core.ui import session
from tests.pages.test_sign_in import PLANNER, sign_in
from tests.plants import write_plant

PLANT = {
    "items": "item,description,holding_cost,setup_cost|A,Jam,1,25|B,Tea,1,30",
    "demand": "item,2,3,4,5|A,10,10,10,10|B,5,20,5,20",
    "plans": "issued,item,2,3,4,5|1,A,10,10,10,10|1,B,5,20,5,20",
}
AT_FIRST = {"description": "Jam", "holding_cost": 1, "setup_cost": 25, "pin": None, "start": 2}
LAST_START = 4  # so that period 5, in which they type and pin, stays in the horizon
USERS = some.sampled_from(["Day shift", "Night shift"])


@dataclass(frozen=True, eq=False)
class Step:
    kind: str
    cells: dict = field(default_factory=dict)
    lots: dict | None = None  # of a release


def lots_in_grid(page):
    grid = page.schedule
    rows = zip(grid["items"], grid["lots"], strict=True)
    return {(item, at): lot for item, lots in rows for at, lot in zip(grid["periods"], lots, strict=True) if lot}


def lots_in_file(page):
    rows = csv.DictReader(io.StringIO(page.download("CSV file").decode("utf-8-sig")))
    return {(row["item"], row["period"]): float(row["quantity"]) for row in rows}


def lots_of(result):
    rows = zip(result.plant.items, result.quantity.tolist(), strict=True)
    return {(item, at): lot for item, lots in rows for at, lot in zip(result.plant.periods, lots, strict=True) if lot}


class Planners(RuleBasedStateMachine):
    def __init__(self, open_page, stored, workspace, folder):
        super().__init__()
        self.open_page, self.workspace, self.folder = open_page, workspace, folder
        self.plant_id = stored(workspace.plants.unused_name("Works"), **PLANT)
        self.numbers = count(41)
        self.steps, self.at_each_revision = [], [[]]
        self.pages, self.saved, self.typed, self.deciding = {}, {}, {}, {}

    def page(self, user, name):
        if user in self.deciding:
            self.confirm(user)
        if user not in self.pages:
            self.pages[user] = self.open_page(plant=self.plant_id)
            sign_in(self.pages[user], user, PLANNER)
        self.pages[user].go(name)
        return self.pages[user]

    def did(self, steps):
        self.steps = steps
        self.at_each_revision.append(steps)

    def cell(self, name):
        return next((step.cells[name] for step in reversed(self.steps) if name in step.cells), AT_FIRST[name])

    def latest(self, kind):
        return next((step for step in reversed(self.steps) if step.kind == kind), None)

    @rule(user=USERS)
    def import_a_file(self, user):
        page, cost = self.page(user, "this_week"), next(self.numbers) / 10
        page.upload(
            write_plant(self.folder / f"{self.plant_id}-{cost}", items=f"item,holding_cost|A,{cost}|B,1").iterdir()
        )
        page.press("Import")
        self.did([*self.steps, Step("import", {"holding_cost": cost})])

    @precondition(lambda self: self.cell("start") < LAST_START)
    @rule(user=USERS)
    def roll(self, user):
        page = self.page(user, "this_week")
        page.press("Roll forward without files")
        page.press("Roll forward")
        self.did([*self.steps, Step("import", {"start": self.cell("start") + 1})])

    @rule(user=USERS)
    def edit_a_table(self, user):
        page, text = self.page(user, "plant_data"), f"Jam {next(self.numbers)}"
        page.tab("Tables")
        page.enter("Table", "items")
        page.edit_cell(0, 1, text)
        page.press("Save changes")
        self.did([*self.steps, Step("edit", {"description": text})])

    @rule(user=USERS, pins=some.booleans())
    def type_a_lot(self, user, pins):
        page, lot = self.page(user, "master_schedule"), next(self.numbers)
        page.command("pin" if pins else "edit", [["A", "5", str(lot)]])
        self.typed[user] = None if pins else lot
        assert lots_in_grid(page)["A", "5"] == lot
        if pins:
            self.did([*self.steps, Step("pin", {"pin": lot})])

    @rule(user=USERS, position=some.integers(0, 5))
    def choose_and_look(self, user, position):
        page = self.page(user, "master_schedule")
        box = page.control("Plan in hand")
        page.choose("Plan in hand", name := box.options[position % len(box.options)])
        shown, label = lots_in_grid(page), page.in_hand
        assert shown == self.saved.get(name, shown) == lots_in_file(page)
        assert page.schedule["edits"] == ([["A", "5", str(self.typed[user])]] if self.typed.get(user) else [])
        page.go("review")
        assert (page.in_hand, lots_in_file(page)) == (label, shown)

    @rule(user=USERS)
    def save_the_plan(self, user):
        page, name = self.page(user, "master_schedule"), f"Plan {len(self.saved) + 1}"
        self.saved[name], self.typed[user] = lots_in_grid(page), None
        page.press("Save as")
        page.press("Save plan")

    @rule(user=USERS, at_once=some.booleans())
    def release(self, user, at_once):
        page = self.page(user, "master_schedule")
        if page.has("Release"):
            page.press("Release")
            self.deciding[user] = lots_in_grid(page), len(self.at_each_revision)
            if at_once:
                self.confirm(user)

    def confirm(self, user):
        page, (shown, revisions) = self.pages[user], self.deciding.pop(user)
        page.press("Release plan")
        if revisions != len(self.at_each_revision):
            assert "it changed meanwhile" in page.text
            page.go("forecast")  # which closes the dialog
            return
        freed = {} if self.cell("pin") in (None, shown.get(("A", "5"))) else {"pin": None}
        self.typed[user] = None
        self.did([*self.steps, Step("release", freed, shown)])

    @rule(user=USERS)
    def adopt(self, user):
        page, cost = self.page(user, "forecast"), next(self.numbers)
        change = CellEdit("items", ("A",), "setup_cost", str(cost))
        scenario = self.workspace.scenarios.save(self.workspace.plants.head(self.plant_id), str(cost), [change])
        page.go("scenarios")
        page.enter("Scenarios to compare", [scenario])
        page.press("Adopt")
        self.did([*self.steps, Step("adoption", {"setup_cost": cost})])

    @precondition(lambda self: self.latest("import") or self.latest("release"))
    @rule(user=USERS, kind=some.sampled_from(["import", "release"]))
    def undo(self, user, kind):
        page = self.page(user, "plant_data")
        kind = kind if self.latest(kind) else {"import": "release", "release": "import"}[kind]
        step = self.latest(kind)
        later = self.steps[self.steps.index(step) + 1 :]
        has_moved_on = any("start" in other.cells for other in later)
        resting = [other for other in later if other.kind == "release" or (other.kind == "import" and has_moved_on)]
        page.tab("History")
        page.press(f"Undo {kind}")
        assert ("Nothing else changes" in page.text) == (not resting)
        page.press("Undo it")
        self.did([other for other in self.steps if other is not step and other not in resting])

    @precondition(lambda self: len(self.at_each_revision) > 1)
    @rule(user=USERS, back=some.integers(1, 4))
    def restore(self, user, back):
        page, back = self.page(user, "plant_data"), min(back, len(self.at_each_revision) - 1)
        page.tab("History")
        page.enter("Earlier state", back)
        page.press("Restore")
        page.press("Restore tables")
        self.did(self.at_each_revision[-1 - back])

    @rule()
    def restart(self):
        session._services.clear()
        self.pages, self.deciding = {}, {}

    @invariant()
    def all_that_stands_is_stored(self):
        space = self.workspace
        history = space.plants.history(self.plant_id)
        plant = space.plants.load(history[0].inputs)
        found = {
            **{name: plant.tables["items"][0][name] for name in ("description", "holding_cost", "setup_cost")},
            "pin": next((row["quantity"] for row in plant.tables["pins"]), None),
            "start": int(plant.periods[0]),
        }
        assert (found, len(history)) == ({name: self.cell(name) for name in AT_FIRST}, len(self.at_each_revision))
        releases = [r for r in reversed(space.releases.history(self.plant_id)) if not r.undone]
        assert [lots_of(space.plans.load(r.plan).result) for r in releases] == [
            s.lots for s in self.steps if s.lots is not None
        ]
        assert {
            plan.name: lots_of(space.plans.load(plan.id).result) for plan in space.plans.kept(self.plant_id)
        } == self.saved


def test_what_is_exported_is_shown_and_nothing_stored_vanishes(open_page, stored, workspace, tmp_path, monkeypatch):
    monkeypatch.setenv("STEADYPLAN_PLANNER_PASSPHRASE", PLANNER)
    quick = settings(max_examples=12, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Planners(open_page, stored, workspace, tmp_path), settings=quick)
