"""A plant with shifts beside its ERP: the dates that go out, and come back. All are worked out by hand."""

import csv

from planning_core import export
from tests.days.plants import PAINT, SAUCE

TWO_WEEKS = SAUCE | {"demand": "item,2027-W10,2027-W11|BOTTLE,10,2"}


def dates(result, *keys):
    keys = keys or ("action", "item", "start", "due")
    return [tuple(change[key] for key in keys) for change in result.to_dict()["order_changes"]]


def as_the_erp_lists(changes):
    rows = (
        f"O-{k},{c['item']},{c['kind']},{c['quantity']},{c['start']},{c['due']},planned" for k, c in enumerate(changes)
    )
    return "|".join(["order,item,kind,quantity,start,due,status", *rows])


def test_orders_have_the_days_of_their_runs_and_a_purchase_comes_the_working_day_before(empty, tmp_path):
    empty.take(**TWO_WEEKS, closures="from|2027-03-12")
    assert dates(empty.release()) == [
        ("create", "BOTTLE", "2027-03-10", "2027-03-11"),
        ("create", "LID", "2027-03-08", "2027-03-09"),
        ("create", "SAUCE", "2027-03-08", "2027-03-10"),
        ("create", "BOTTLE", "2027-03-15", "2027-03-15"),
        ("create", "LID", "2027-03-11", "2027-03-11"),
        ("create", "SAUCE", "2027-03-15", "2027-03-15"),
    ]
    export(tmp_path / "out", **empty.where)
    first = next(csv.DictReader((tmp_path / "out/order_changes/make.csv").read_text("utf-8-sig").splitlines()))
    assert [first[key] for key in ("start_time", "end_time", "position")] == ["10:00", "12:00", "1"]
    assert "2027-03-09" in next((tmp_path / "out/released").iterdir()).read_text("utf-8-sig")


def test_orders_that_come_back_with_our_dates_are_left_alone(empty):
    # The first week's bottles end on the second Monday, and the second week's lids are due in the first.
    empty.take(**TWO_WEEKS | {"demand": "item,2027-W10,2027-W11|BOTTLE,15,2"})
    changes = empty.release().to_dict()["order_changes"]
    assert changes[0]["due"] == "2027-03-15"
    empty.take(work_orders=as_the_erp_lists(changes))
    assert dates(empty.release()) == []


def test_an_order_is_dated_again_only_if_its_dates_would_mislead(empty):
    orders = (
        "order,item,kind,quantity,start,due,status|MO-1,BOTTLE,make,10,2027-03-08,2027-03-12,planned"
        "|MO-2,SAUCE,make,10,2027-03-09,2027-03-12,planned|PO-1,LID,buy,10,2027-03-08,2027-03-11,planned"
    )
    empty.take(**SAUCE, work_orders=orders)
    assert dates(empty.release(), "action", "order", "start", "due") == [
        ("change", "PO-1", "2027-03-08", "2027-03-09"),
        ("change", "MO-2", "2027-03-08", "2027-03-10"),
    ]


def test_the_run_order_is_released_undone_and_rolled_on(empty):
    empty.take(**PAINT)
    empty.release()
    assert [row["item"][0] for row in empty.plant.tables["run_order"]] == list("WRBBWR")
    empty.undo("releases")
    assert not empty.plant.tables["run_order"]
    empty.release()
    empty.roll_forward("last")
    assert [row["item"][0] for row in empty.plant.tables["run_order"]] == list("BWR")
    # With a week to follow, another order pays: 70 + 60 and then 10 + 10, against 100 + 10 and then 60 + 10.
    assert [run["item"][0] for run in empty.release().to_dict()["sequence"]] == list("BRWWRB")
