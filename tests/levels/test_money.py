"""Every figure of money, by hand."""

import numpy as np
import pytest

from planning_core import read_plant
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.solve import aggregate
from planning_core.files.examples import example_folder
from planning_core.fulfilment.money import money_of
from planning_core.mps.result import Result
from planning_core.reports.money_tables import Earlier, money_by_family, money_by_month
from planning_core.reports.review import whole_load
from planning_core.schedule.audit import audit
from planning_core.schedule.schedule import Schedule
from tests.plants import plant_of

# W04 is January's last week. JAM takes 1 jar and TEA 3, so a jar is shared 30 to 30.
WORKS = {
    "items": "item,family,price,unit_cost,holding_cost,backlog_cost,setup_cost"
    "|JAM,Sweet,5,2,1,3,7|TEA,Drinks,10,4,1,3,0|JAR,,,0.5,0.1,,6",
    "demand": "item,2027-W04,2027-W05,2027-W06|JAM,10,10,10|TEA,5,5,0",
    "bom": "parent,part,quantity|JAM,JAR,1|TEA,JAR,3",
    "routings": "item,resource,run_time|JAM,Line,1|TEA,Line,1|JAR,Moulder,2",
    "capacity": "resource,regular,overtime,overtime_cost|Line,15,10,2|Moulder,30,5,0",
}
LOTS = [[20, 0, 10], [0, 10, 0], [30, 20, 10]]


def planned(lots, **changes):
    plant = plant_of(**WORKS | changes)
    return Result.unsearched(plant, "change", audit(plant, Schedule.of_lots(plant, np.array(lots, dtype=float))))


def money(lots, **changes):
    result = planned(lots, **changes)
    return money_of(result.plant, result.audit)


TOGETHER = {"settings": "name,value|plan_parts,together", "capacity": WORKS["capacity"].replace("30,5,0", "99,0,0")}


def test_a_schedule_in_money_by_family_and_month():
    found = money(LOTS, **TOGETHER)
    assert (found.families, found.months) == (("Sweet", "Drinks", "Shared costs"), ["2027-01", "2027-02"])
    assert found.by_month("revenue").tolist() == [[50, 100], [0, 100], [0, 0]]
    assert found.by_month("at_risk").tolist() == [[0, 0], [50, 0], [0, 0]]
    # January's jars cost 15 + 6 + 1, and February's 15 + 12. Its overtime is 5 hours at 2.
    sweet, drinks = [50 - (40 + 7 + 10) - 11, 100 - (20 + 7) - 13.5], [0 - 15 - 11, 100 - 40 - 13.5]
    assert found.by_month("margin") == pytest.approx(np.array([sweet, drinks, [-10, 0]]))
    assert found.by_month("stock").tolist() == [[10 * 2.5 + 2.5, 0], [2.5, 0], [0, 0]]


def test_parts_that_mrp_plans_come_off_the_margin_and_load_their_lines():
    result = planned(LOTS[:2])
    found = money_of(result.plant, result.audit)
    assert found.of("margin").sum() - found.of("after_parts").sum() == pytest.approx(30 * 0.5 + 10 * 1.5)
    load = whole_load(result)
    assert (load["Line"].load.tolist(), load["Moulder"].load.sum()) == ([20, 20], 2 * 60)


def test_only_the_weeks_that_both_plans_cover_are_set_against_each_other():
    earlier = Earlier("last month's", money(LOTS[:2]))
    later = money([[12, 10, 10], [5, 0, 0]], demand="item,2027-W05,2027-W06,2027-W07|JAM,12,10,10|TEA,5,0,0")
    rows = money_by_month({"New": later}, earlier, "€").rows
    assert rows[:2] == [["Revenue", "New", 210, 210], ["", "above last month's", 160 - 200, -40]]
    by_family = money_by_family(later, earlier, "€").rows
    assert by_family[:2] == [["Revenue", "Sweet", 160, 160, 10], ["Revenue", "Drinks", 50, 50, -50]]


def test_without_prices_there_is_stock_and_a_word_on_what_they_would_add():
    table = money_by_month({"Plan": money(LOTS[:2], items="item,unit_cost|JAM,2|TEA,4|JAR,0")}, None, "")
    assert (table.rows, "Selling prices would add" in table.note) == ([["Stock value", "Plan", 20, 0, 0]], True)


def test_the_aggregate_plan_in_money_and_with_its_parts_load():
    found = aggregate(plant_of(**WORKS), AggregateOptions("hours"))
    assert (found.revenue, found.margin) == pytest.approx((250, 250 - 100))
    assert found.money.by_month("margin") == pytest.approx(np.array([[30, 60], [30, 30], [0, 0]]))
    assert found.load_with_parts["Moulder"].load == pytest.approx([2 * 25, 2 * 35])
    assert found.overloads_by_parts == ["With the parts, Moulder lacks up to 15 hours in 2027-01."]


def test_what_an_aggregate_plan_cannot_make_is_revenue_at_risk():
    short = {"items": "item,price,unit_cost|JAM,5,2", "demand": "item,2027-01,2027-02|JAM,100,0"}
    plant = plant_of(**short, routings="item,resource,run_time|JAM,L,1", capacity="resource,regular|L,40")
    found = aggregate(plant, AggregateOptions("hours"))
    assert (found.revenue, found.money.at_risk.sum(), found.margin) == pytest.approx((400, 300, 240))


def test_red_tomato_earns_what_the_textbook_says():
    found = aggregate(read_plant(example_folder("red-tomato")), AggregateOptions("workforce"))
    assert (found.revenue, found.margin) == pytest.approx((640_000, 217_725))
