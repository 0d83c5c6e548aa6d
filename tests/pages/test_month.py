"""The levels together, and the record that they leave."""

import io

import openpyxl
import pytest

from planning_core import import_files, release
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import released_tables
from planning_core.aggregate.solve import aggregate
from planning_core.capacity_risk.flow_shop import flow_shop_of
from planning_core.disaggregate.comparison import released_volumes, weekly_plan, with_splits
from planning_core.disaggregate.splitter import SplitOptions, split
from planning_core.jobs.tasks import CostWithoutAggregateTask
from planning_core.mps.options import Deadline, Options
from planning_core.mps.solve import solve_plant
from planning_core.plant.periods import parse_period
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.rolling import tables_from
from tests.plants import TINY, plant_of, write_plant

WEEKS = ",".join(f"2027-W0{week}" for week in range(1, 9))
LEVELS = {
    "items": "item,family,type,unit_cost,holding_cost|A,FA,T,10,0.5|B,FB,T,10,0.5|JAR,,,1,0.1",
    "demand": f"item,{WEEKS}|A{',35' * 8}|B{',15' * 8}",
    "bom": "parent,part,quantity|A,JAR,2|B,JAR,1",
    "routings": "item,resource,run_time|A,Crew,1|B,Crew,1",
    "capacity": "resource,regular,overtime,overtime_cost|Crew,100,50,3",
    "workforce": "resource,workers,wage,hiring_cost,layoff_cost|Crew,10,100,50,50",
    "settings": "name,value|plan_parts,together|aggregate_tolerance,0",
}


def changed(plant, sheets):
    return build_plant({**to_sheets(plant.tables), **sheets})


def cheapest(plant):
    return solve_plant(plant, Options(), Deadline.after(20))


def test_the_chain_from_the_aggregate_plan_to_the_parts_across_a_months_end():
    plant = plant_of(**LEVELS)
    plan = aggregate(plant, AggregateOptions("workforce"))
    plant = changed(plant, released_tables(plan, plan))
    # A worker gives 10 hours and 5 of overtime, so 50 hours take 3.33 of them.
    shop = flow_shop_of(plant)
    assert (shop.regular[0, 0], shop.overtime[0, 0]) == pytest.approx((100 / 3, 50 / 3), abs=0.01)
    nothing = plant_of(
        **LEVELS, reserves=f"resource,period,overtime{''.join(f'|Crew,{w},0' for w in WEEKS.split(','))}"
    )
    plant = changed(plant, {"reserves": to_sheets(nothing.tables)["reserves"]})
    for start, weeks in (("2027-W01", 8), ("2027-W04", 5), ("2027-W05", 4)):
        now = build_plant(to_sheets(tables_from(plant, parse_period(start), None)))
        _, schedule = split(now, released_volumes(now), SplitOptions())
        for result in (weekly_plan(now, schedule), cheapest(now)):
            assert result.quantity.sum(axis=1) == pytest.approx([35 * weeks, 15 * weeks, 85 * weeks], abs=0.1)
            assert (result.shortage, result.audit.violations) == (pytest.approx(0, abs=0.1), ())


def test_a_reservation_is_no_cost_of_following_the_aggregate_plan():
    volumes = "type,period,periods,quantity|T,2027-01,4,210|T,2027-02,4,200"
    plant = plant_of(**LEVELS, volumes=volumes, cushions="item,safety_stock|A,10")
    assert CostWithoutAggregateTask().run(plant, None) == pytest.approx(cheapest(plant).cost)


HELD = {**LEVELS, "volumes": "type,period,periods,quantity|T,2027-01,4,340|T,2027-02,4,200"}


def test_a_hold_shrinks_with_its_month():
    plant = plant_of(**HELD)
    plant = changed(plant, {"splits": with_splits(plant, "family", {("FA", "2027-01"): 200})})
    plant = build_plant(to_sheets(tables_from(plant, parse_period("2027-W02"), None)))
    found, _ = split(plant, released_volumes(plant), SplitOptions())
    assert found.by_family[:, 0] == pytest.approx([150, 105])


def test_holds_are_marked_freed_singly_and_go_with_their_release(open_page, stored, workspace):
    plant_id = stored(**LEVELS)
    page = open_page("aggregate_plan", plant=plant_id)
    page.press("Release")
    page.press("Release plan")
    page.go("families_and_items")
    page.edit_cell(0, 1, "500")
    page.edit_cell(1, 2, "70")
    assert "FA is held at 500 in 2027-01, and gets" in page.text
    page.press("Free FA in 2027-01")
    assert (page.cell(0, 1), page.cell(1, 2)) == ("140", "held 70")
    page.go("aggregate_plan")
    page.press("Undo release")
    assert "Fixed 1 family quantity" in page.text
    page.press("Undo", -1)
    assert not workspace.plants.load(workspace.plants.head(plant_id).inputs).tables["splits"]


def test_the_record_of_three_weeks(open_page, workspace, tmp_path):
    def week(name, **tables):
        import_files([write_plant(tmp_path / name, **tables)], plant="P", workspace=workspace.folder)
        release(plant="P", workspace=workspace.folder)

    week(
        "first",
        items="item,holding_cost,price|A,1,5|JAR,1,",
        bom="parent,part,quantity|A,JAR,2",
        settings="name,value|plan_parts,together",
        demand="item,2027-W01,2027-W02,2027-W03|A,100,100,100",
    )
    # 80 were wanted and 10 are left, so 90 of 100 were made.
    later = "item,2027-W02,2027-W03,2027-W04,2027-W05|A,100,100,100,100"
    week("second", demand=later, actuals="item,2027-W01|A,80", stock="item,on_hand|A,10|JAR,0")
    release(plant="P", workspace=workspace.folder)
    (plant_id,) = (key for key, name in workspace.plants.names().items() if name == "P")
    page = open_page("review", plant=plant_id)
    page.tab("History")
    assert page.row("Attainment", "2027-W01") == ["100", "90", "90.0%", "100.0%", "25.0%", "25.0%"]
    # Of two open orders each of A and JAR, the first of each shrinks.
    rows = page.table("Decisions")[1:]
    assert [("(replaced)" in row[1], row[6], row[9]) for row in rows] == [
        (False, "4", "50.0%"),
        (True, "4", "50.0%"),
        (False, "3", ""),
    ]
    book = openpyxl.load_workbook(io.BytesIO(page.download("Workbook, with charts")))
    assert list(book["Plans against what came"].values)[1] == ("2027-W01", 100, 100, 80)
    assert {"Money by month", "Money by family", "Attainment", "Decisions"} <= set(book.sheetnames)
    assert "Made as planned" in page.download("Web page").decode()


def test_attainment_from_the_erps_lists(workspace, tmp_path):
    def bring(name, **tables):
        import_files([write_plant(tmp_path / name, **tables)], plant="P", workspace=workspace.folder)

    work, orders = "order,item,quantity,done,due,status|", "order,item,period,quantity|"
    bring(
        "first",
        demand="item,2027-W01,2027-W02|A,100,0",
        work_orders=work + "M1,A,100,0,2027-01-08,firm",
        orders=orders + "S1,A,2027-W01,60|S2,A,2027-W01,40",
    )
    release(plant="P", workspace=workspace.folder)
    bring(
        "second",
        demand="item,2027-W02,2027-W03|A,0,0",
        work_orders=work + "M1,A,100,70,2027-01-15,started",
        orders=orders + "S2,A,2027-W01,40",
    )
    found = workspace.releases.attainment_so_far(workspace.plants.head(1))
    assert (found.planned, found.made, found.kept, found.on_time) == (100, 70, 0.7, 0.5)


def test_review_recommends_the_suggested_plan_and_records_keeping_the_released_one(open_page, stored):
    page = open_page("review", plant=stored(**TINY), plan="change_lambda_0.5")
    assert page.headline.startswith("Release the cheapest plan.")
    costs = dict(zip(page.table("Scorecard")[0][1:], page.row("Scorecard", "Total cost"), strict=True))
    assert (costs["Suggested"], costs["Cheapest"], costs["As released before"]) == ("55", "55", "75")
    page.press("Keep the released plan")
    page.enter("Note", "The audit is on")
    page.press("Record this decision")
    assert "to keep the released plan. The reason: “The audit is on”" in page.headline


def test_the_price_of_stability_is_recorded(open_page, stored):
    page = open_page("review", plant=stored(**TINY), plan="change_lambda_0.5")
    page.press("Record the decision")
    page.press("Release plan")
    page.tab("History")
    assert "the choice in 1 release costs 5 more" in page.text


def test_an_adjustment_is_added_and_removed_on_the_forecast_page(open_page, stored):
    page = open_page("forecast", plant=stored(**LEVELS))
    page.press("Add an adjustment")
    page.choose("To", "2027-W02")
    page.enter("By (%)", "20")
    page.enter("Reason", "Offer")
    page.press("Add adjustment")
    assert ("from 400 to 414 units" in page.headline, "FA: 20% more from 2027-W01 to 2027-W02. Offer" in page.text) == (
        True,
        True,
    )
    page.press("Remove")
    assert "no adjustment" in page.headline
