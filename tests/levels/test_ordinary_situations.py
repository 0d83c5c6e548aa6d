"""Situations that every plant meets, each with its plan worked out by hand."""

import pytest

from planning_core import solve
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.options import Options
from planning_core.parts.result import by_mrp
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.runner import Runner
from planning_core.schedule.lot_rules import RULES
from planning_core.tables.ignored_rules import ignored_rules
from tests.plants import plant_of


@pytest.mark.parametrize(
    ("orders", "settings", "demand"),
    [
        ("A,0,80", "", [180, 100, 100]),
        ("A,2,250", "", [100, 250, 100]),
        ("A,2,250", "|consume_backward,1", [0, 250, 100]),
        ("A,2,250", "|consume_backward,1|consume_forward,1", [0, 250, 50]),
        ("A,1,350", "|consume_forward,1", [350, 0, 100]),
    ],
)
def test_orders_consume_the_forecast(orders, settings, demand):
    tables = {"orders": f"item,period,quantity|{orders}", "settings": f"name,value{settings}"}
    assert plant_of(demand="item,1,2,3|A,100,100,100", **tables).demand.tolist() == [demand]


def part_orders(columns, values, rule="lot-for-lot", **tables):
    """Returns MRP's result, and the orders of B, of which A takes one for each of its 20 units a period."""
    items = f"item,holding_cost,{columns}|A,1{',' * len(values.split(','))}|B,0.01,{values}"
    plant = plant_of(items=items, demand="item,1,2,3,4|A,20,20,20,20", bom="parent,part,quantity|A,B,1", **tables)
    found = by_mrp(plant, Options(), rule, repair=True)
    lots = {int(row["period"]): row["quantity"] for row in found.plan if row["item"] == "B"}
    return found, [lots.get(period, 0) for period in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("pins", "expected"), [("B,1,70", [70, 0, 0, 10]), ("B,3,0", [20, 40, 0, 20]), ("B,2,5", [35, 5, 20, 20])]
)
def test_mrp_keeps_pins(pins, expected):
    assert part_orders("on_hand", "0", pins=f"item,period,quantity|{pins}")[1] == expected


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "lot-for-lot"])
def test_mrp_keeps_maximum_stock(rule):
    assert part_orders("setup_cost,max_stock", "100,30", rule)[1][:2] == [50, 0]
    assert not part_orders("setup_cost,max_stock", "100,30", rule)[0].notes


def test_mrp_builds_ahead_of_a_long_shutdown():
    shop = {"routings": "item,resource,run_time|B,P,1", "capacity": "resource,period,regular|P,,100|P,2,0|P,3,0"}
    found, orders = part_orders("on_hand", "0", **shop)
    assert (orders, found.backorders) == ([60, 0, 0, 20], 0)


def test_a_long_lead_time_matters_only_when_stock_runs_out():
    found, orders = part_orders("on_hand,lead_time", "500,16")
    assert (orders, found.notes) == ([0, 0, 0, 0], [])
    assert [(late.item, late.quantity) for late in part_orders("on_hand,lead_time", "50,16")[0].late] == [("B", 30)]


def test_topping_up_safety_stock_is_not_late():
    found, orders = part_orders("on_hand,safety_stock,lead_time", "25,10,1")
    assert (orders, found.late) == ([25, 20, 20, 0], [])


def test_a_late_receipt_is_to_be_pulled_in():
    found, _ = part_orders("on_hand", "20", receipts="item,period,quantity|B,3,60")
    assert "pull in receipts that come after they are needed: B from period 3 to period 2." in found.notes[0]


def test_a_level_names_what_it_ignores():
    plant = plant_of(items="item,lead_time,min_lot|A,2,5", demand="item,1|A,1")
    assert "ignored for A" in plant.warnings[0]
    assert ignored_rules(plant, "Capacity risk") == ["Capacity risk ignores what this plant says about lot sizes."]
    assert ignored_rules(plant, "A replay") == []


@pytest.mark.parametrize("items", [1, 20])
def test_overtime_that_was_not_granted_is_used_only_against_a_shortage(items):
    # Each item needs 30 hours beyond regular time in period 1. Later overtime would save setups, and is not granted.
    codes = [f"A{k}" for k in range(items)]
    result = solve(
        plant_of(
            items="|".join(["item,type,holding_cost,setup_cost", *(f"{code},T,0.01,50" for code in codes)]),
            demand="|".join(["item,1,2,3,4", *(f"{code},130,100,100,100" for code in codes)]),
            routings="|".join(["item,resource,run_time", *(f"{code},L,1" for code in codes)]),
            capacity=f"resource,regular,overtime,overtime_cost|L,{100 * items},{200 * items},0.01",
            volumes=f"type,period,quantity|T,1,{130 * items}",
            staffing="resource,period,overtime|L,1,0|L,2,0|L,3,0|L,4,0",
        ),
        gap=0.05,
    )
    assert (result.shortage, result.audit.overtime.sum()) == (0, pytest.approx(30 * items, rel=0.011))
    assert "more overtime than was granted" in off_aggregate_warning(result)


def test_a_replay_charges_the_opening_stock_that_it_uses():
    # Nothing is made. Four periods use 40 units worth 50 each, and hold 990 + 980 + 970 + 960 at 0.1.
    plant = plant_of(items="item,unit_cost,holding_cost,on_hand|B,50,0.1,1000", demand="item,1,2,3|B,10,10,10")
    options = ReplayOptions(horizon=3, cycles=4, variation=0, replications=1)
    assert replay(plant, ["cheapest"], options, Runner(1)).policies[0].executed_cost == pytest.approx(2000 + 390)
