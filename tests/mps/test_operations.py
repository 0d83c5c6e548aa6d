"""Yield and suppliers, from import to order changes and the next week, on cases that are worked out by hand."""

import numpy as np
import pytest

from planning_core import InputError, solve
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.solve import aggregate
from planning_core.files.orders import lots_as_orders, order_rows
from planning_core.fulfilment.item_record import record
from planning_core.mps.key_figures import key_figures
from planning_core.mps.options import Options
from planning_core.mps.packing import PackedPlans
from planning_core.parts.result import by_mrp
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.routine.first_layout import first_layout
from planning_core.runner import Runner
from planning_core.schedule.actions import movement
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.explanation import explanations
from planning_core.tables.erp_differences import erp_differences
from planning_core.tables.ignored_rules import ignored_rules
from planning_core.tables.rolling import expected_stock, lots_on_their_way
from planning_core.tables.updates import with_release
from tests.plants import plant_of

# One jar in five breaks, so 50 are started for 40, and take 50 lids.
BREAKAGE = {
    "items": "item,holding_cost,unit_cost|JAR,1,2|LID,0.1,1",
    "demand": "item,1,2|JAR,40,40",
    "routings": "item,resource,run_time,yield|JAR,Filler,1,0.8",
    "capacity": "resource,regular|Filler,60",
    "bom": "parent,part,quantity|JAR,LID,1",
    "settings": "name,value|plan_parts,together",
}
# The line makes 30 a week at 2. A co-packer asks 5 and two weeks, so it is the only way to 100 in the third.
MAKE_OR_BUY = {
    "items": "item,holding_cost|JAR,4|LID,0.1",
    "demand": "item,2027-W10,2027-W11,2027-W12|JAR,30,30,100",
    "routings": "item,resource,run_time,run_cost|JAR,Filler,1,2",
    "capacity": "resource,regular|Filler,30",
    "bom": "parent,part,quantity|JAR,LID,1",
    "suppliers": "item,supplier,price,lead_time|JAR,Packer,5,2",
    "settings": "name,value|plan_parts,together",
}


def changes(plant):
    found = solve(plant, lambda_=0.001).to_dict()["order_changes"]
    return [(row["action"], row["kind"], row["item"], row["route"], row["period"], row["quantity"]) for row in found]


def test_a_lot_is_what_is_started_and_pays_hours_parts_and_cost_for_that():
    plan = solve(plant := plant_of(**BREAKAGE))
    assert (plan.quantity.tolist(), plan.audit.load.tolist(), plan.cost) == ([[50, 50], [50, 50]], [[50, 50]], 300)
    assert record(plant, plan.audit, 0)["Lost to yield"].tolist() == [10, 10]
    assert explanations(plant, plan.audit, 0, movement(plant))[0].startswith("This lot of 50, which yields 40, covers")


def test_the_yields_of_a_routes_rows_multiply():
    routings = "item,resource,run_time,yield|JAR,Filler,1,0.8|JAR,Capper,0,50%"
    plant = plant_of(**{**BREAKAGE, "routings": routings, "capacity": "resource,regular|Filler,200|Capper,1"})
    assert solve(plant).quantity[0].tolist() == [100, 100]


def test_a_firm_order_brings_its_good_units_and_takes_parts_for_all():
    plant = plant_of(**BREAKAGE, work_orders="order,item,quantity,due,status|MO1,JAR,50,1,firm")
    assert solve(plant).quantity.tolist() == [[0, 50], [50, 50]]


def test_mrp_and_the_aggregate_plan_allow_for_the_yield():
    routings = BREAKAGE["routings"] + "|LID,Press,0.1,0.5"
    tables = {**BREAKAGE, "routings": routings, "capacity": "resource,regular|Filler,60|Press,99"}
    plant = plant_of(**{**tables, "settings": "name,value|plan_parts,after"})
    lots = by_mrp(plant, Options(), "lot-for-lot", repair=False).plan
    assert [(row["item"], row["quantity"]) for row in lots] == [("JAR", 50), ("JAR", 50), ("LID", 100), ("LID", 100)]
    assert aggregate(plant, AggregateOptions()).cost == pytest.approx(100 * 2)
    assert "counts good units" in " ".join(ignored_rules(plant, "The aggregate plan"))


def test_what_is_bought_takes_no_hours_and_no_parts_and_comes_after_its_lead_time():
    plan = solve(plant := plant_of(**MAKE_OR_BUY))
    assert (plan.lots.tolist(), plan.cost) == ([[30, 30, 30], [70, 0, 0], [30, 30, 30]], 90 * 2 + 70 * 5)
    (bought,) = (row for row in plan.to_dict()["order_changes"] if row["route"] == "Packer")
    assert (bought["kind"], bought["start"], bought["due"]) == ("buy", "2027-03-08", "2027-03-22")
    assert PackedPlans.of([plan]).unpacked(plant, "change")[0].lots.tolist() == plan.lots.tolist()


def test_mrp_orders_no_parts_for_what_is_bought():
    plant = plant_of(**{**MAKE_OR_BUY, "settings": "name,value|plan_parts,after"})
    result = by_mrp(plant, Options(), "lot-for-lot", repair=False)
    assert ([row["quantity"] for row in result.plan if row["item"] == "LID"], result.backorders) == ([30] * 3, 0)


def test_the_plan_weighs_a_suppliers_price_against_its_order_cost_and_multiple():
    """25 from the shop cost 75. The wholesaler's 40 cost 40 + 20, and 15 left over cost 1.5."""
    suppliers = "item,supplier,price,lot_multiple,order_cost|A,Shop,3,,|A,Wholesale,1,40,20"
    plan = solve(plant_of(items="item,holding_cost,unit_cost|A,0.1,9", demand="item,1|A,25", suppliers=suppliers))
    assert (plan.lots.tolist(), plan.cost) == ([[0], [40]], 61.5)


def test_a_suppliers_blanks_are_as_in_items_unless_the_item_is_also_made():
    tables = {"items": "item,min_lot,setup_cost,unit_cost|A,30,7,2", "demand": "item,1|A,10"}
    assert solve(plant_of(**tables, suppliers="item,supplier|A,S")).cost == 30 * 2 + 7
    made = {"routings": "item,resource,run_time|A,L,1", "capacity": "resource,regular|L,0"}
    assert solve(plant_of(**tables, **made, suppliers="item,supplier|A,S")).cost == 10 * 2


def test_after_a_release_nothing_changes_and_the_purchase_is_on_its_way():
    plant = plant_of(**MAKE_OR_BUY)
    released = with_release(plant, solve(plant).audit.schedule)
    assert changes(released) == []
    assert expected_stock(released, 1) == {"JAR": 0, "LID": 0}
    assert [(str(row["period"]), row["quantity"]) for row in lots_on_their_way(released, 1)] == [("2027-W12", 70)]


def test_a_purchase_is_not_ordered_again_where_the_erp_lists_only_production_orders():
    plant = plant_of(**MAKE_OR_BUY, work_orders="order,item,kind,quantity,due|MO1,JAR,make,30,2027-W10")
    released = with_release(plant, solve(plant).audit.schedule)
    assert (changes(released), erp_differences(released)) == ([], [])


def test_a_purchase_order_is_read_on_its_supplier_and_never_becomes_a_production_order():
    orders = "order,item,kind,route,quantity,due,status|PO1,JAR,buy,packer,90,2027-W12,planned"
    assert ("change", "buy", "JAR", "packer", "2027-W10", 70) in changes(plant_of(**MAKE_OR_BUY, work_orders=orders))
    calm = plant_of(**{**MAKE_OR_BUY, "demand": "item,2027-W10,2027-W11,2027-W12|JAR,30,0,0"}, work_orders=orders)
    assert [row[:2] for row in changes(calm) if row[2] == "JAR"] == [("create", "make"), ("cancel", "buy")]


@pytest.mark.parametrize("policy", ["cheapest", "mrp"])
def test_a_replay_receives_good_units_after_the_lead_time(policy):
    plant = plant_of(
        items="item,holding_cost,on_hand|A,1,10|B,1,0",
        demand="item,1,2,3,4|A,10,10,10,10|B,8,8,8,8",
        suppliers="item,supplier,price,lead_time|A,S,1,1",
        routings="item,resource,run_time,yield|B,L,1,0.8",
        capacity="resource,regular|L,10",
    )
    options = ReplayOptions(horizon=4, cycles=4, variation=0, replications=1)
    (run,) = replay(plant, [policy], options, Runner(1)).policies
    assert [row["quantity"] for row in run.executed] == pytest.approx([10] * 8)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"routings": "item,resource,run_time,yield|JAR,Filler,1,95"}, "write 0.95 for 95%"),
        ({"routings": "item,resource,run_time,yield|JAR,Filler,1,0"}, "share above 0"),
        ({"suppliers": "item,supplier,lead_time|JAR,S,1.5"}, "not a whole number"),
        ({"routings": "item,resource,route|JAR,Filler,S", "suppliers": "item,supplier|JAR,S"}, "also has a route"),
        ({"bom": "parent,part,quantity|JAR,LID,1e11"}, "more than 1,000,000,000,000 of 'LID'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tables, words):
    with pytest.raises(InputError, match=words):
        plant_of(**{**BREAKAGE, **tables})


def test_a_part_that_a_pinned_lot_has_used_is_not_there_for_the_next():
    plant = plant_of(
        items="item,holding_cost,on_hand,lead_time|A,1,0,0|C,0.5,10,2",
        demand="item,1,2,3|A,20,20,0",
        bom="parent,part,quantity|A,C,0.5",
        pins="item,period,quantity|A,1,20",
        settings="name,value|plan_parts,together",
    )
    twice = audit_quantities(plant, np.array([[20, 20, 0], [10, 0, 0]]))
    assert twice.violations == ("C is used before it is there in 2",)
    assert solve(plant).quantity[0].tolist() == [20, 0, 20]


def test_a_pin_on_a_route_may_outlast_the_shelf_life_as_any_pin_may():
    plant = plant_of(
        items="item,holding_cost,on_hand,shelf_life|C,1,40,1",
        demand="item,1,2,3|C,20,14,20",
        routings="item,route,resource,run_time|C,a,L1,1|C,b,L2,1",
        capacity="resource,regular|L1,100|L2,100",
        pins="item,period,quantity,route|C,1,20,a",
    )
    plan = solve(plant)
    assert (plan.quantity.tolist(), plan.audit.write_offs.tolist()) == ([[20, 0, 20]], [[0, 26, 0]])


# 100 jars a week go into the jam. Stock covers the first, and the slow supplier nothing before the fourth.
TWO_SUPPLIERS = {
    "items": "item,on_hand,holding_cost|JAM,0,2|JAR,100,0.05",
    "demand": "item,2027-W10,2027-W11,2027-W12,2027-W13|JAM,90,90,90,90",
    "routings": "item,resource,run_time,yield|JAM,Line,0.1,0.9",
    "capacity": "resource,regular|Line,40",
    "bom": "parent,part,quantity|JAM,JAR,1",
    "suppliers": "item,supplier,price,lead_time|JAR,Slow,1,3|JAR,Quick,1.5,1",
    "settings": "name,value|plan_parts,together",
}


def test_the_record_and_the_setups_tell_purchases_apart():
    plan = solve(plant := plant_of(**TWO_SUPPLIERS))
    lines = record(plant, plan.audit, 1)
    assert [lines[f"Ordered from {name}"].tolist() for name in ("Slow", "Quick")] == [[100, 0, 0, 0], [100, 100, 0, 0]]
    assert key_figures(plan)["setups"].value == 4


def test_a_file_of_lots_names_the_supplier_and_has_purchases_due_when_their_week_begins():
    plan = solve(plant := plant_of(**TWO_SUPPLIERS))
    layout = first_layout(plant)
    rows = order_rows(layout, plant, lots_as_orders(layout, plant, plan.audit.schedule, plant))
    bought = [(supplier, str(due)) for item, _, supplier, _, _, due in rows if item == "JAR"]
    assert bought == [("Quick", "2027-03-15"), ("Slow", "2027-03-29"), ("Quick", "2027-03-22")]


def test_making_for_nothing_beside_a_price_is_warned_of():
    tables = {**MAKE_OR_BUY, "routings": "item,resource,run_time|JAR,Filler,1", "bom": "parent,part,quantity"}
    assert any("making JAR has no unit cost" in warning for warning in plant_of(**tables).warnings)
    assert not any("no unit cost" in warning for warning in plant_of(**MAKE_OR_BUY).warnings)
