"""Workspaces as earlier releases stored them."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from planning_core import import_files
from planning_core.files.grid import Layout
from planning_core.files.order_layout import OrderColumn, OrderLayout
from planning_core.jobs.worker import run_job
from planning_core.mps.options import Options
from planning_core.scenarios.changes import CellEdit, LateOrder, LineDown
from planning_core.workspace import Workspace
from planning_core.workspace.database import MIGRATIONS
from tests.plants import undo_latest


def stored_in(format, folder):
    with closing(sqlite3.connect(folder / "steadyplan.sqlite")) as file:
        file.executescript(Path(__file__).with_name(f"format-{format}.sql").read_text(encoding="utf-8"))
    return Workspace(folder)


@pytest.fixture(params=range(1, len(MIGRATIONS) + 1))
def old(request, tmp_path):
    return stored_in(request.param, tmp_path)


def test_each_format_keeps_its_history_plans_and_releases(old):
    assert old.plants.names().items() >= {1: "Wörks", 2: "Every table"}.items()
    history = old.plants.history(1)
    assert [old.plants.load(revision.inputs).periods[0] for revision in history] == ["3", "2", "2", "2", "2"]
    (kept,) = old.plans.kept(1)
    plan = old.plans.load(kept.id)
    assert (kept.name, plan.options.price, plan.result.cost) == ("Steady", 1, 75)
    assert [(r.name, r.note, r.author, r.cost, r.change, bool(r.undone)) for r in old.releases.history(1)] == [
        ("Cheap", "Agreed", "Planning", 55, 40, False),
        ("Hasty", "Taken back", "Planning", 75, 0, True),
    ]
    assert old.plans.load(old.releases.latest(1).plan).result.quantity.tolist() == [[30, 0, 0]]
    assert undo_latest(old, 1, "releases") == [history[0].note]  # the move to the next period
    assert old.plants.load(old.plants.head(1).inputs).tables == old.plants.load(history[-1].inputs).tables


def test_each_format_keeps_every_table_decision_and_layout(old):
    plant = old.plants.load(old.plants.head(2).inputs)
    assert (plant.items, plant.demand.tolist(), plant.currency) == (("007",), [[10, 12.5]], "€")
    assert (plant.safety_stock[0, 0], plant.overtime[0, 0], plant.fixed[0, 0]) == (4, 3, 12)
    assert sum(map(len, plant.tables.values())) == 25 and sum(map(bool, plant.tables.values())) == 22
    (decision,) = old.decisions.history(2)
    assert (decision.name, decision.note, decision.cost) == ("Cushion 95%", "Before the peak", 120.5)
    assert [Layout(**layout) for _, _, layout in old.layouts.all()] == [Layout("demand", 2, {"Ref": "item"}, "comma")]


def test_each_format_can_plan_again(old):
    job = old.jobs.request("curve", old.plants.history(1)[-1].inputs, Options())
    old.jobs.move(job.id, ["queued"], "running")
    run_job(old, job)
    assert [plan.cost for plan in old.jobs.curve(job.inputs, "change")] == [55, 60, 75]


def test_format_3_keeps_imports_order_layouts_and_drafts(tmp_path):
    old = stored_in(3, tmp_path)
    assert (old.imports.latest(2).note, old.imports.latest(2).inputs_before) == ("Imported plant.xlsx", None)
    columns = (OrderColumn("MATNR", "item"), OrderColumn("QTY", "quantity"), OrderColumn("DUE", "due_date"))
    assert old.order_layouts.all(2) == [OrderLayout("To ERP", columns, "DD.MM.YYYY", True, "xlsx")]
    assert old.drafts.all(2, "Planning") == {"grid schedule": [["007", "2", "23,4"]]}


def test_format_4_keeps_scenarios_and_adherence(tmp_path):
    old = stored_in(4, tmp_path)
    (scenario,) = old.scenarios.all(2)
    assert (scenario.name, scenario.finding, len(scenario.changes)) == ("Everything", "It costs 5 more.", 6)
    assert scenario.changes[::5] == (LineDown("M", "2", "3", 0.5), CellEdit("items", ("007",), "min_lot", "2,5"))
    assert (old.releases.latest(1).touched, old.releases.latest(1).adherence) == (3, 0)


def test_an_earlier_release_has_order_changes_and_counts_as_exported(old):
    release = old.releases.latest(1)
    changes = [(change.action, change.period, change.quantity) for change in old.releases.changes(release)]
    assert (changes, release.exported) == (
        [("change", "2", 30), ("cancel", "3", 0), ("cancel", "4", 0)],
        release.created,
    )


def test_a_list_that_was_read_as_receipts_is_read_as_work_orders_if_it_has_numbers(tmp_path):
    with closing(sqlite3.connect(tmp_path / "steadyplan.sqlite")) as file, file:
        file.executescript(Path(__file__).with_name("format-4.sql").read_text(encoding="utf-8"))
        layout = json.dumps({"table": "receipts", "columns": {"When": "period"}, "mode": "replace"})
        file.executemany("INSERT INTO layouts VALUES (?, '', ?, 1)", [("a/", layout), ("b/", layout)])
    (tmp_path / "a.csv").write_text("Production order,Item,Quantity,When\nM1,007,5,2027-W02")
    (tmp_path / "b.csv").write_text("Item,Quantity,When\n007,6,2027-W02")
    import_files([tmp_path / "a.csv", tmp_path / "b.csv"], plant="Every table", workspace=tmp_path)
    plants = Workspace(tmp_path).plants
    plant = plants.load(plants.head(2).inputs)
    assert ([order.order for order in plant.work_orders], plant.tables["receipts"][-1]["quantity"]) == (["M1"], 6)


def test_each_format_has_the_figures_of_its_releases(old):
    (figures,) = old.releases.figures(1).values()
    assert (figures.money.cost.sum(), figures.change, figures.planned) == (55, 40, 30)


def test_format_6_keeps_the_figures_that_cannot_be_worked_out_again(tmp_path):
    old = stored_in(6, tmp_path)
    (plant_id,) = (key for key, name in old.plants.names().items() if name == "In money")
    (figures,) = old.releases.figures(plant_id).values()
    plant, (kept,) = old.plants.load(old.plants.head(plant_id).inputs), old.decisions.history(plant_id)
    assert (figures.extra_cost, figures.money.revenue.sum(), kept.money.revenue.sum()) == (0, 150, 150)
    assert (plant.forecast.tolist(), kept.note) == ([[10, 20]], "No news")
    assert list(old.acknowledgements.standing(plant_id, "2027-W01", ()).values()) == [("2027-W02", 5, 0, "Planning")]


def test_format_5_keeps_work_orders_their_changes_and_the_exports(tmp_path):
    old = stored_in(5, tmp_path)
    plant, release = old.plants.load(old.plants.head(3).inputs), old.releases.latest(3)
    assert [(order.order, order.status, order.quantity) for order in plant.work_orders] == [
        ("MO-1", "started", 35),
        ("MO-2", "planned", 50),
    ]
    (change,) = old.releases.changes(release)
    assert (change.order, change.quantity, change.to_dict()["due"], bool(release.exported)) == (
        "MO-2",
        50,
        "2027-03-17",
        True,
    )
    assert [len(plant.tables[name]) for name in ("known_exports", "stock_lines", "sales_lines")] == [4, 1, 1]
    assert old.scenarios.all(3)[0].changes == (LateOrder("MO-1", "", "JAM", 1),)


def test_a_restore_finds_the_releases_of_each_format(old):
    newest, *_, first = old.plants.history(1)
    old.undoing.carry_out(old.undoing.back_to(newest, first, "Back"))
    assert old.releases.latest(1) is None
    old.undoing.carry_out(old.undoing.back_to(old.plants.head(1), newest, "Forth"))
    assert [(r.name, bool(r.undone)) for r in old.releases.history(1)] == [("Cheap", False), ("Hasty", True)]
