import numpy as np
import pytest
from scipy.optimize import minimize

from planning_core import InputError, solve
from planning_core.mps.options import Options
from planning_core.parts.bom import bill_of_materials
from planning_core.parts.hierarchy import HierarchyOptions, flexible_inventory
from planning_core.parts.joint_disaggregation import share_jointly
from planning_core.parts.mrp import explode, orders_changed, pegging, rows_of_all_items
from planning_core.parts.result import LateOrder, by_hierarchy, by_mrp
from planning_core.schedule.lot_rules import RULES
from tests.plants import TINY, plant_of, table

BIKES = {
    "items": "item,holding_cost,on_hand,lead_time|Bike,9,0,0|Trike,9,0,0|Wheel,2,5,1|Spoke,1,100,1",
    "demand": "item,1,2,3,4|Bike,2,0,5,0|Trike,0,1,0,2",
    "bom": "parent,part,quantity|Bike,Wheel,2|Trike,Wheel,3|Wheel,Spoke,30",
}


def lots(found, item, periods):
    rows = {row["period"]: row["quantity"] for row in found.plan if row["item"] == item}
    return [rows.get(str(t), 0) for t in range(1, periods + 1)]


def one_part(demand, part, rule, repair=True, **tables):
    plant = plant_of(
        items=f"item,holding_cost,setup_cost,lead_time,on_hand|A,50,0,0,0|B,{part}",
        demand=table(("item", *range(1, len(demand) + 1)), ("A", *demand)),
        bom="parent,part,quantity|A,B,1",
        **tables,
    )
    return by_mrp(plant, Options(), rule, repair=repair)


def test_wagner_whitin():
    setups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    costs = table(("item", "period", "setup_cost"), *(("B", t, cost) for t, cost in enumerate(setups, 1)))
    assert (
        one_part([69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56], "1,0,0,0", "wagner-whitin", costs=costs).cost == 864
    )


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("silver-meal", [48, 0, 47, 0, 20]),
        ("part-period", [48, 0, 67, 0, 0]),  # holding 90 is nearer to 80 than 10 is
        ("eoq", [43, 43, 43, 0, 0]),  # the root of 2 x 80 x 23 / 2
        ("lot-for-lot", [18, 30, 42, 5, 20]),
    ],
)
def test_lot_rules(rule, expected):
    assert lots(one_part([18, 30, 42, 5, 20], "2,80,0,0", rule), "B", 5) == expected


def test_three_levels_by_hand():
    found = by_mrp(plant_of(**BIKES), Options(), "lot-for-lot", repair=True)
    assert lots(found, "Wheel", 4) == [2, 10, 6, 0]
    assert lots(found, "Spoke", 4) == [260, 180, 0, 0]
    assert (found.late, found.shortages) == ([], [])


def test_an_order_that_is_already_late_is_flagged_with_its_shortage():
    found = one_part([10, 10, 10], "1,0,2,12", "lot-for-lot")
    assert (lots(found, "B", 3), found.late) == ([18, 0, 0], [LateOrder("B", 8)])
    assert found.shortages == [{"item": "B", "period": "2", "quantity": 8}]


def test_pegging_goes_through_to_the_products():
    plant = plant_of(**BIKES)
    bill = bill_of_materials(plant)
    orders = explode(bill, rows_of_all_items(bill, plant, plant.demand), "lot-for-lot").audit.orders
    assert {i: own.tolist() for i, own in pegging(bill, orders, 3).items()} == {0: [0, 300, 0, 0], 1: [60, 0, 180, 0]}


@pytest.mark.parametrize(
    ("demand", "products", "parts", "repair"),
    [
        ([0, 15, 0], [0, 15, 0], [5, 10, 0], "parts earlier"),
        ([0, 10, 15], [0, 10, 15], [5, 10, 10], "parts earlier"),
        ([15, 0, 0], [10, 5, 0], [10, 5, 0], "parts earlier"),
    ],
)
def test_repairs(demand, products, parts, repair):
    capacity = {"routings": "item,resource,run_time|B,Press,1", "capacity": "resource,regular|Press,10"}
    found = one_part(demand, "1,0,0,0", "lot-for-lot", **capacity)
    assert (lots(found, "A", 3), lots(found, "B", 3), found.repair) == (products, parts, repair)
    assert "Press is overloaded" in one_part(demand, "1,0,0,0", "lot-for-lot", False, **capacity).notes[0]


def test_haas_flexibility_example():
    assert flexible_inventory(np.array([100.0 - 30, 50 - 30]), np.eye(2), np.array([0, 0])).tolist() == [20]


@pytest.mark.parametrize("split", ["joint", "knapsack", "erot"])
def test_the_hierarchy_builds_parts_ahead_of_a_peak_rather_than_pay_overtime(split):
    plant = plant_of(
        items="item,holding_cost,lead_time,on_hand|A,5,0,0|B,1,1,0",
        demand="item,1,2,3|A,0,4,16",
        bom="parent,part,quantity|A,B,1",
        routings="item,resource,run_time|B,Press,1",
        capacity="resource,regular,overtime,overtime_cost|Press,10,10,3",
    )
    found = by_hierarchy(plant, HierarchyOptions(split))
    assert (lots(found, "B", 3), found.cost) == (pytest.approx([10, 10, 0]), pytest.approx(6))
    assert by_mrp(plant, Options(), "lot-for-lot", repair=True).cost == 18


@pytest.mark.parametrize("seed", range(8))
def test_the_joint_disaggregation_agrees_with_a_general_convex_solver(seed, solver):
    random, group = np.random.default_rng(seed), np.array([0, 0, 0, 1, 1, 2, 2])
    weights, inside = random.uniform(100, 5000, 7), random.uniform(20, 60, 7)
    matrix = np.hstack([random.integers(0, 3, (2, 5)), -np.eye(2)])
    most, totals = np.maximum(matrix @ inside + 2, 0), np.bincount(group, inside)
    rules = [
        {"type": "eq", "fun": lambda x: np.bincount(group, x) - totals},
        {"type": "ineq", "fun": lambda x: most - matrix @ x},
    ]
    general = minimize(lambda x: (weights / x).sum(), inside, bounds=[(10, 90)] * 7, constraints=rules, tol=1e-12)
    found = share_jointly(weights, (np.full(7, 10.0), np.full(7, 90.0)), group, totals, (matrix, most), solver)
    assert (weights / found).sum() == pytest.approx(general.fun, rel=1e-5)
    assert found == pytest.approx(general.x, abs=0.2)


@pytest.mark.parametrize("seed", range(15))
def test_no_plan_uses_a_part_before_it_exists_without_saying_so(seed):
    random, names, periods = np.random.default_rng(seed), "ABCDEFGH", 6
    bom = [
        (names[random.integers(j if j > 4 else 3)], names[j], random.integers(1, 3)) for j in range(3, 8) for _ in "12"
    ]
    bom = list({row[:2]: row for row in bom}.values())
    lead = {name: random.integers(3) * (name > "C") for name in names}
    stock = {name: random.integers(40) for name in names}
    plant = plant_of(
        items=table(
            ("item", "family", "type", "holding_cost", "setup_cost", "on_hand", "lead_time"),
            *(
                (n, "FGG"[k] if k < 3 else "", "TP"[k > 2], 1, random.integers(60), stock[n], lead[n])
                for k, n in enumerate(names)
            ),
        ),
        demand=table(("item", *range(1, periods + 1)), *((name, *random.integers(0, 20, periods)) for name in "ABC")),
        bom=table(("parent", "part", "quantity"), *bom),
        routings="item,resource,run_time,setup_time|D,Press,1,2|G,Press,0.5,0|A,Line,1,0",
        capacity=f"resource,regular,overtime|Press,{random.integers(20, 90)},10|Line,30,0",
    )
    options = HierarchyOptions(("joint", "knapsack", "erot")[seed % 3], bool(seed % 2), seed % 5 > 0)
    for found in (by_mrp(plant, Options(), list(RULES)[seed % 5], repair=bool(seed % 2)), by_hierarchy(plant, options)):
        orders = {name: lots(found, name, periods) for name in names}
        reported = {(row["item"], row["period"]): row["quantity"] for row in found.shortages}
        for part in names[3:]:
            for t in range(1, periods + 1):
                used = sum(quantity * sum(orders[parent][:t]) for parent, own, quantity in bom if own == part)
                lacking = used - stock[part] - sum(orders[part][: max(t - lead[part], 0)])
                assert reported.get((part, str(t)), 0) == pytest.approx(max(lacking, 0), abs=1e-3)


def test_a_steadier_schedule_changes_fewer_part_orders():
    plant = plant_of(**{**TINY, "items": TINY["items"] + "|B,1,0"}, bom="parent,part,quantity|A,B,2")
    changed = [
        orders_changed(bill_of_materials(plant), plant, solve(plant, lambda_=price).quantity, "lot-for-lot")
        for price in (0, 0.5, 1)
    ]
    assert (plant.items, changed) == (("A",), [(3, 80), (2, 40), (0, 0)])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"bom": BIKES["bom"] + "|Spoke,Bike,1"}, "circular: .*Wheel needs Spoke"),
        ({"bom": BIKES["bom"] + "|Bike,Bell,1"}, "row 5, column part: part 'Bell' is not in the items table"),
    ],
)
def test_faults_are_named(tables, words):
    with pytest.raises(InputError, match=words):
        bill_of_materials(plant_of(**{**BIKES, **tables}))


def test_parts_are_planned_with_the_crew_that_the_aggregate_plan_released():
    # Two workers give 20 hours. Each period needs 10 hours for the product and 20 for its part, which takes three.
    plant = plant_of(
        items="item,holding_cost|A,1|B,1",
        demand="item,1,2|A,10,10",
        bom="parent,part,quantity|A,B,1",
        routings="item,resource,run_time|A,Crew,1|B,Crew,2",
        capacity="resource,regular|Crew,20",
        workforce="resource,workers,wage|Crew,2,1",
        volumes="type,period,quantity|All items,1,10|All items,2,10",
        staffing="resource,period,workers,overtime|Crew,1,3,0|Crew,2,3,0",
        settings="name,value|follow_aggregate,yes",
    )
    found = by_mrp(plant, Options(), "lot-for-lot", repair=True)
    assert plant.with_parts.regular.tolist() == [[30, 30]]
    assert (found.repair, found.backorders, found.notes) == ("", 0, [])
    assert lots(found, "A", 2) == lots(found, "B", 2) == [10, 10]
