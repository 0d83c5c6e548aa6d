"""The ERP's orders in the plan, and the changes that a release asks for. Every figure is worked out by hand."""

import csv
import errno
import io
import os
from dataclasses import replace
from functools import cache
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning_core import InputError, export, import_files, read_plant, solve
from planning_core.files.order_layout import OrderColumn, OrderLayout
from planning_core.schedule.order_matching import Lot, steps
from planning_core.tables.erp_differences import erp_differences
from tests.plants import plant_of

HEADER = "Production order,Item,Quantity,Quantity done,Due date,Status"
WEEK_11 = {
    "forecast": "Item,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15,2027-W16|JAM,40,40,40,40,40,0",
    "stock": "Item,On hand|JAM,40",
}
AS_RELEASED = f"{HEADER}|MO-2,JAM,80,0,2027-03-24,Planned|MO-3,JAM,80,0,2027-04-09,Planned"
WEEKS = "item,2027-W10,2027-W11,2027-W12"
LINE = {"capacity": "resource,regular,overtime|L,100,0"}


def changes(result, *keys):
    keys = keys or ("action", "order", "quantity", "period")
    return [tuple(change[key] for key in keys) for change in result.to_dict()["order_changes"]]


def said(outcome, words):
    return any(words in warning for warning in outcome.warnings)


@pytest.fixture
def jam(empty):
    """A lot of 80 pays for two weeks, so 80 are released for weeks 10, 12 and 14."""
    forecast = "Item,2027-W10,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15|JAM,40,40,40,40,40,40"
    empty.take(forecast=forecast, items="Item,Setup cost,Holding cost|JAM,100,1", stock="Item,On hand|JAM,0")
    assert changes(empty.release()) == [("create", None, 80, f"2027-W{week}") for week in (10, 12, 14)]
    return empty


@pytest.fixture
def linked(jam):
    jam.take(**WEEK_11, production_orders=AS_RELEASED)
    return jam


def test_released_lots_that_come_back_are_left_alone(linked):
    assert (changes(linked.release()), erp_differences(linked.plant)) == ([], [])


@pytest.mark.parametrize("status", ["Firm planned", "Released", "REL PRC", "In progress"])
def test_a_lot_that_comes_back_firm_is_neither_cancelled_nor_made_again(jam, status):
    jam.take(**WEEK_11, production_orders=AS_RELEASED.replace("Planned", status, 1))
    plan = jam.release(lambda_=1000)
    assert (changes(plan), plan.quantity.tolist(), plan.total) == ([], [[0, 0, 0, 80, 0, 0]], 0)
    assert erp_differences(plan.plant) == []


def test_a_resized_order_keeps_its_number_and_its_day(linked):
    linked.take(forecast="item,period,quantity|JAM,2027-W13,50")
    assert changes(linked.release(), "action", "order", "quantity", "due") == [("change", "MO-2", 90, "2027-03-24")]


def test_a_moved_order_is_one_change(linked):
    linked.take(forecast="Item,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15,2027-W16|JAM,40,40,40,0,40,40")
    assert changes(linked.release(), "order", "start", "due") == [("MO-3", "2027-04-12", "2027-04-16")]


def test_the_erp_is_right_and_the_differences_are_shown(jam):
    imported = jam.take(**WEEK_11, production_orders=f"{HEADER}|MO-3,JAM,160,0,2027-03-19,Planned")
    assert erp_differences(jam.plant) == [
        ("JAM", "MO-3", "80 in 2027-W12", "160 in 2027-W11"),
        ("JAM", "", "80 in 2027-W14", ""),
    ]
    assert said(imported, "differs from the last release in 2 orders")
    assert changes(jam.release(lambda_=1000)) == []


def test_an_empty_list_says_that_the_erp_has_nothing(jam):
    jam.take(**WEEK_11, production_orders=HEADER)
    assert changes(jam.release()) == [("create", None, 80, "2027-W12"), ("create", None, 80, "2027-W14")]


def test_an_overdue_planned_order_is_moved_into_the_horizon():
    plant = plant_of(demand=f"{WEEKS}|A,10,0,0", work_orders="order,item,quantity,due|M1,A,10,2027-03-01")
    assert changes(solve(plant), "action", "order", "due") == [("change", "M1", "2027-03-12")]


def test_a_status_is_mapped_once_for_its_export(jam):
    orders = AS_RELEASED.replace("Planned", "Z1")
    assert said(jam.take({"dry_run": True}, **WEEK_11, production_orders=orders), "counted as firm")
    jam.take({"statuses": {"production_orders.csv:z1": "planned"}}, **WEEK_11, production_orders=orders)
    jam.take(production_orders=orders.replace("80", "70", 1))
    assert [(order.status, order.quantity) for order in jam.plant.work_orders] == [("planned", 70), ("planned", 80)]


def test_a_draft_sale_counts_once_it_is_mapped(works):
    sales = "Sales order,Item,Quantity,Period,Status|S1,A,50,2,Draft"
    works.take({"statuses": {"draft": "open"}}, sales_orders=sales)
    assert works.plant.orders.sum() == 50


@pytest.mark.parametrize(
    ("name", "word", "status"),
    [
        *(
            ("production_orders", word, "planned")
            for word in ("", "Draft", "Created", "Request", "Waiting", "Confirmed")
        ),
        *(("purchase_orders", word, "firm") for word in ("", "Confirmed", "Open", "Processing")),
        *(("purchase_orders", word, "planned") for word in ("Draft", "RFQ", "Planned")),
        ("production_orders", "Not started", "planned"),
        ("production_orders", "Running", "started"),
        ("incoming", "Released", "firm"),
    ],
)
def test_what_erp_words_mean(works, name, word, status):
    works.take(**{name: f"Document,Item,Quantity,Period,Status|7,A,5,2,{word}"})
    assert [order.status for order in works.plant.work_orders] == [status]


# Firm and started orders


def test_a_firm_order_takes_its_setup_and_a_started_one_only_what_is_left_to_run():
    orders = "order,item,quantity,done,due,status|M1,A,50,30,2027-W10,|M2,A,40,0,2027-W11,firm"
    plant = plant_of(
        demand=f"{WEEKS}|A,20,40,0", routings="item,resource,run_time,setup_time|A,L,2,5", work_orders=orders, **LINE
    )
    assert (plant.regular.tolist(), plant.receipts.tolist()) == ([[60, 15, 100]], [[20, 40, 0]])


def test_a_long_started_order_runs_on_from_now():
    orders = "order,item,quantity,due,status|M1,A,150,2027-W12,started"
    plant = plant_of(demand=f"{WEEKS}|A,0,0,150", routings="item,resource,run_time|A,L,1", work_orders=orders, **LINE)
    assert plant.firm_load.tolist() == [[100, 50, 0]]


@pytest.mark.parametrize("pins", [{}, {"pins": "item,period,quantity|B,2027-W10,10"}])
def test_an_overload_by_firm_orders_is_named_and_there_is_still_a_plan(pins):
    plant = plant_of(
        items="item,holding_cost|A,1|B,1",
        demand=f"{WEEKS}|A,130,0,0|B,10,20,0",
        routings="item,resource,run_time|A,L,1|B,L,1",
        work_orders="order,item,quantity,due,status|M1,A,130,2027-W10,firm",
        **LINE,
        **pins,
    )
    plan = solve(plant)
    assert said(plant, f"L is overloaded by {40 if pins else 30} hours in 2027-W10: firm and started orders (M1)")
    assert (plan.shortage, plan.line_load.overload[0, 0]) == ((0, 40) if pins else (10, 30))


def test_a_free_lot_never_takes_the_parts_of_a_firm_order():
    """The 100 lids would make 200 pies, which is less shortage, but the jam has been promised them."""
    plant = plant_of(
        items="item,holding_cost,on_hand,lead_time|JAM,1,0,0|PIE,1,0,0|LID,0,100,9",
        demand=f"{WEEKS}|JAM,0,50,0|PIE,200,0,0",
        bom="parent,part,quantity|JAM,LID,2|PIE,LID,0.5",
        work_orders="order,item,quantity,due,status|M1,JAM,50,2027-W11,firm",
        settings="name,value|plan_parts,together",
    )
    assert solve(plant).to_dict()["shortages"] == {"PIE": 200}


def test_a_firm_order_runs_on_the_line_that_the_erp_names():
    plant = plant_of(
        demand=f"{WEEKS}|A,10,0,0",
        routings="item,route,resource,run_time|A,main,L1,1|A,spare,L2,2",
        capacity="resource,regular|L1,30|L2,30",
        work_orders="order,item,route,quantity,due,status|M1,A,L2,10,2027-W10,firm",
    )
    assert plant.firm_load[:, 0].tolist() == [0, 20]


def test_an_order_changes_its_route_under_its_number():
    plant = plant_of(
        items="item,holding_cost|A,9",
        demand=f"{WEEKS}|A,10,0,0",
        routings="item,route,resource,run_time|A,main,L1,1|A,spare,L2,2",
        capacity="resource,regular|L1,0|L2,30",
        work_orders="order,item,route,quantity,due|M1,A,main,10,2027-W10",
    )
    assert changes(solve(plant), "action", "order", "route") == [("change", "M1", "spare")]


def test_a_purchase_is_due_on_the_first_day_of_its_use():
    plant = plant_of(
        items="item,holding_cost,lead_time|JAM,1,0|LID,1,1",
        demand=f"{WEEKS}|JAM,0,0,50",
        bom="parent,part,quantity|JAM,LID,2",
        settings="name,value|plan_parts,together",
    )
    assert changes(solve(plant), "kind", "quantity", "start", "due") == [
        ("buy", 100, "2027-03-15", "2027-03-22"),
        ("make", 50, "2027-03-22", "2027-03-26"),
    ]


def test_what_was_shipped_has_used_up_the_first_forecast(empty):
    empty.take(
        forecast=f"{WEEKS}|A,100,100,100",
        sales_orders="Order,Item,Quantity,Open quantity,Due date,Status|1,A,30,5,2027-03-09,Open"
        "|2,A,20,0,2027-03-10,Delivered|3,A,70,0,2027-03-01,Delivered|4,A,50,40,2027-03-16,Open",
    )
    assert (empty.plant.demand.tolist(), empty.plant.orders.tolist()) == ([[55, 100, 100]], [[5, 40, 0]])


# The release window, and releasing more than once


def test_only_lots_within_the_window_become_orders(empty):
    empty.take(
        forecast="Item,2027-W10,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15|JAM,40,40,40,40,40,40",
        items="Item,Setup cost,Holding cost|JAM,100,1",
        settings="name,value|release_periods,2",
    )
    assert changes(empty.release()) == [("create", None, 80, "2027-W10")]
    empty.take(**WEEK_11, production_orders=HEADER)
    plan = empty.release(lambda_=1000)
    assert (changes(plan), plan.total, erp_differences(plan.plant)) == ([("create", None, 80, "2027-W12")], 0, [])


RUSH = {"forecast": "item,period,quantity|JAM,2027-W16,300"}


def test_a_release_that_was_not_exported_is_not_taken_as_posted(linked):
    linked.take(**RUSH)
    first = changes(linked.release(), "action", "quantity", "reference")
    assert [change[:2] for change in first] == [("create", 300)]
    linked.take(forecast="item,period,quantity|JAM,2027-W13,50")
    second = changes(linked.release(), "action", "quantity", "reference")
    assert (second[0][:2], second[1:]) == (("change", 90), first)


def test_a_release_after_an_export_asks_only_for_the_rest(linked, tmp_path):
    linked.take(**RUSH)
    ((reference,),) = changes(linked.release(), "reference")
    export(tmp_path / "out", **linked.where)
    assert changes(linked.release()) == []
    linked.take(forecast="item,period,quantity|JAM,2027-W16,320")
    assert changes(linked.release(), "action", "order", "created_as", "quantity") == [("change", None, reference, 320)]


def test_a_list_that_is_older_than_the_posting_gets_the_same_references(linked, tmp_path):
    linked.take(**RUSH)
    first = changes(linked.release(), "reference")
    export(tmp_path / "out", **linked.where)
    assert said(linked.take(production_orders=AS_RELEASED), "export its lists only after posting")
    assert changes(linked.release(), "reference") == first


def test_a_change_that_is_made_again_after_its_reversal_is_a_new_one(linked, tmp_path):
    references = []
    for demand in (50, 40, 50):
        linked.take(forecast=f"item,period,quantity|JAM,2027-W13,{demand}")
        references += changes(linked.release(), "reference")
        export(tmp_path / "out", **linked.where)
    assert len(set(references)) == 3


def test_a_created_order_is_known_again_among_changes(linked, tmp_path):
    linked.take(**RUSH)
    linked.release()
    export(tmp_path / "out", **linked.where)
    linked.take(new_production_orders=f"{HEADER}|MO-4,JAM,300,0,2027-04-23,Planned")
    assert [order.order for order in linked.plant.work_orders] == ["MO-2", "MO-3", "MO-4"]


def test_undoing_a_release_gives_the_erps_orders_back(linked):
    before = linked.plant.tables["work_orders"]
    linked.take(forecast="item,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15,2027-W16|JAM,40,40,50,0,0,0")
    assert [change[0] for change in changes(linked.release())] == ["change", "cancel"]
    linked.take(items="item,safety_stock|JAM,1")
    linked.undo("releases")
    assert (linked.plant.tables["work_orders"], linked.plant.safety_stock[0, 0]) == (before, 1)


def test_rolling_forward_keeps_the_numbers_of_what_is_still_to_come(empty):
    empty.take(
        items="item,holding_cost,lead_time,on_hand|A,9,0,0|P,1,2,60",
        demand=f"{WEEKS}|A,40,20,20",
        bom="parent,part,quantity|A,P,1",
        settings="name,value|plan_parts,together",
        production_orders=f"{HEADER}|M1,A,40,0,2027-03-12,Firm|M2,A,20,0,2027-03-19,|M3,A,20,0,2027-03-26,",
        purchase_orders="Purchase order,Item,Quantity,Delivery date,Status|P1,P,20,2027-03-22,Draft",
    )
    assert changes(empty.release()) == []
    empty.roll_forward("zero")
    plant = empty.plant
    assert [(order.order, order.status) for order in plant.work_orders] == [
        ("M2", "planned"),
        ("M3", "planned"),
        ("P1", "firm"),
    ]
    assert (plant.on_hand.tolist(), plant.receipts[1].tolist(), changes(empty.release())) == ([0, 20], [0, 20, 0], [])


# Bad rows


@pytest.mark.parametrize(
    ("row", "words", "orders"),
    [
        ("MO-9,TEA,5,0,2027-03-26,", "row 4, column Item: order 'MO-9' is for 'TEA', which is no item", 3),
        ("MO-9,JAM,5,7,2027-03-26,", "row 4, column Quantity done: order 'MO-9' has 7 done of 5 ordered", 3),
        ("MO-9,JAM,5,0,,", "row 4, column Due date: order 'MO-9' has no date", 3),
    ],
)
def test_a_doubtful_row_is_named_and_kept_and_changes_nothing(jam, row, words, orders):
    imported = jam.take(**WEEK_11, production_orders=f"{AS_RELEASED}|{row}", purchases="PO,Item,Qty,Due date")
    assert said(imported, f"production_orders.csv, {words}")
    assert (len(jam.plant.tables["work_orders"]), changes(jam.release())) == (orders, [])


def test_a_repeated_number_is_refused_by_row(linked):
    before = linked.head
    with pytest.raises(InputError, match="row 4, column Production order: order 'MO-2' is already in row 2"):
        linked.take(production_orders=f"{AS_RELEASED}|MO-2,JAM,5,0,2027-03-26,")
    assert linked.head == before


def test_a_production_and_a_purchase_may_share_a_number(works):
    works.take(productions="Number,Item,Quantity,Period|1,A,5,2", purchases="Number,Item,Quantity,Period|1,B,6,2")
    assert [(order.kind, order.quantity) for order in works.plant.work_orders] == [("make", 5), ("buy", 6)]


def test_deliveries_below_an_order_tell_what_is_done_and_when_the_rest_comes(jam):
    jam.take(
        purchase_lines="Purchase/Number,Product/Code,Quantity,Delivery Date,Moves/Quantity,Moves/Date,Moves/State"
        "|7,JAM,100,2027-03-08,60,2027-03-23,Draft|,,,,40,2027-03-08,Done"
    )
    assert [(order.quantity, order.arrival) for order in jam.plant.work_orders] == [(60, 2)]


# Files


def test_a_layout_by_order_number(linked, tmp_path):
    columns = [OrderColumn(field.upper(), field) for field in ("action", "order", "item", "quantity", "due_date")]
    layout = OrderLayout("To ERP", tuple(columns), "DD.MM.YYYY", by_order=True, kind="make", due_day=3)
    linked.workspace.order_layouts.save(linked.head.plant, layout)
    linked.workspace.order_layouts.save(linked.head.plant, replace(layout, name="Buy", kind="buy"))
    linked.take(forecast="item,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15,2027-W16|JAM,40,40,50,0,0,300")
    linked.release()
    export(tmp_path / "out", **linked.where)
    assert (tmp_path / "out/released/To-ERP.csv").read_text("utf-8-sig").splitlines()[1:] == [
        "change,MO-2,JAM,90,24.03.2027",
        "change,MO-3,JAM,300,22.04.2027",
    ]
    assert len((tmp_path / "out/released/Buy.csv").read_text().splitlines()) == 1
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out/order_changes/make.csv").read_text("utf-8-sig"))))
    assert [(row["order"], row["start"], row["due"]) for row in rows][1] == ("MO-3", "2027-04-19", "2027-04-23")


def test_our_own_export_comes_back_as_what_it_is(linked, tmp_path):
    linked.take(sales_orders="Order,Item,Quantity,Due date|S1,JAM,50,2027-03-31", **RUSH)
    linked.take(sales_history="Invoice,Invoice date,Item,Quantity sold|I1,2027-03-01,JAM,5")
    linked.release()
    export(tmp_path / "out", **linked.where)
    before = linked.plant.tables
    import_files(tmp_path / "out", **linked.where)
    assert linked.plant.tables == before == read_plant(tmp_path / "out").tables
    for name in ("released/Orders.csv", "order_changes/make.csv"):
        with pytest.raises(InputError, match="the orders that Steadyplan exported"):
            import_files(tmp_path / "out" / name, **linked.where)


def test_a_full_disk_leaves_the_last_export_whole(linked, tmp_path, monkeypatch):
    def contents():
        return {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}

    linked.release()
    export(tmp_path / "out", **linked.where)
    before, room = contents(), iter(range(4))

    def fill_up(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    linked.take(**RUSH)
    linked.release()
    monkeypatch.setattr("planning_core.files.saving.os.fsync", fill_up)
    with pytest.raises(InputError, match="No space left"):
        export(tmp_path / "out", **linked.where)
    assert (contents(), linked.workspace.releases.latest(linked.head.plant).exported) == (before, None)


def test_a_folder_whose_record_was_cut_off_is_not_locked(linked, tmp_path):
    export(tmp_path / "out", **linked.where)
    (tmp_path / "out/.steadyplan-export").write_text("")
    (tmp_path / "out/.items.csv.7.unfinished").write_text("it")
    export(tmp_path / "out", **linked.where)
    assert not list((tmp_path / "out").glob("*.unfinished"))


# The fewest changes


@cache
def fewest_changes(orders, lots):
    """Tries every way to give each lot an order of its own, or none."""
    size = len(orders) + len(lots)
    left, right = ([*side, *[None] * (size - len(side))] for side in (orders, lots))
    return min(sum(a != b for a, b in zip(left, other, strict=True)) for other in set(permutations(right)))


_CELLS = st.dictionaries(st.tuples(st.integers(0, 2), st.integers(0, 1)), st.sampled_from([10.0, 20.0]), max_size=3)


@settings(max_examples=300)
@given(_CELLS, _CELLS)
def test_the_steps_reach_the_plan_and_are_as_few_as_brute_force_finds(ordered, planned):
    orders, lots = (tuple(Lot(*cell, quantity) for cell, quantity in cells.items()) for cells in (ordered, planned))
    found = steps(orders, lots, lambda *_: True)
    after = {*orders} - {step.was for step in found} | {step.now for step in found if step.now}
    assert (after, len(found)) == (set(lots), fewest_changes(orders, lots))


@pytest.mark.parametrize(("lot", "touched"), [(80, []), (90, [(50, 60)]), (50, [(30, 0)]), (20, [(30, 20), (50, 0)])])
def test_a_lot_that_the_erp_holds_as_two_orders(lot, touched):
    found = steps([Lot(0, 0, 30), Lot(0, 0, 50)], [Lot(0, 0, lot)], lambda *_: True)
    assert [(was.quantity, now.quantity if now else 0) for was, now in found] == touched
