from datetime import date

import pytest

posting = pytest.importorskip(
    "docs.examples.tryton_posting", reason="Tryton is not installed; it comes with the dev extra"
)

HEADER = "action,order,line,reference,created_as,kind,item,route,quantity,period,start,due"


def march(day):
    return date(2027, 3, day)


def test_changes_are_posted_once_and_leave_started_orders_alone(works, tmp_path):
    def post(make, buy):
        (tmp_path / "order_changes").mkdir(exist_ok=True)
        for kind, rows in (("make", make), ("buy", buy)):
            (tmp_path / "order_changes" / f"{kind}.csv").write_text("\n".join([HEADER, *rows]), encoding="utf-8-sig")
        return [f"{o.result} {o.order} {o.reason}".strip() for o in posting.post_folder(tmp_path)]

    make = [
        "create,,,SP-A,,make,STOOL,,10,2027-03-08,2027-03-08,2027-03-12",
        "create,,,SP-B,,make,CHAIR,,20,2027-03-15,2027-03-15,2027-03-19",
        "create,,,SP-C,,make,LEG,,80,2027-03-08,2027-03-08,2027-03-12",
    ]
    buy = [
        "create,,,SP-D,,buy,SCREW,Parts Supplier,500,2027-03-15,2027-03-08,2027-03-15",
        "create,,,SP-E,,buy,TUBE,,40,2027-03-22,2027-03-15,2027-03-22",
        "create,,,SP-F,,buy,BOARD,,30,2027-03-29,2027-03-15,2027-03-29",
    ]
    created = [
        ("make", "1", "STOOL", 10, march(8), march(12), "waiting", "SP-A"),
        ("make", "2", "CHAIR", 20, march(15), march(19), "waiting", "SP-B"),
        ("make", "3", "LEG", 80, march(8), march(12), "waiting", "SP-C"),
        ("buy", "1", "SCREW", 500, march(8), march(15), "quotation", "SP-D"),
        ("buy", "2", "TUBE", 40, march(15), march(22), "quotation", "SP-E"),
        ("buy", "3", "BOARD", 30, march(15), march(29), "quotation", "SP-F"),
    ]
    for result in ("created", "skipped"):
        assert post(make, buy) == [f"{result} {number}" for number in "123123"]
        assert works.open_orders() == created

    works.set_stock({"LEG": 30, "BOARD": 10, "SCREW": 100})
    works.produce_half("1")
    assert posting.place_purchases(march(8)) == ["1"]
    # Ten stools take 30 legs, 10 boards and 60 screws when they start.
    assert works.stock() == {"TUBE": 0, "BOARD": 0, "SCREW": 40, "LEG": 0, "STOOL": 5, "CHAIR": 0, "TABLE": 0}

    make = [
        "change,1,,SP-G,,make,STOOL,,15,2027-03-08,2027-03-08,2027-03-12",
        "change,2,,SP-H,,make,CHAIR,,25,2027-03-22,2027-03-22,2027-03-26",
        "cancel,,,SP-I,SP-C,make,LEG,,0,2027-03-08,2027-03-08,2027-03-12",
        "cancel,9,,SP-J,,make,LEG,,0,2027-03-08,2027-03-08,2027-03-12",
    ]
    buy = [
        "cancel,1,,SP-K,,buy,SCREW,,0,2027-03-15,2027-03-08,2027-03-15",
        "change,,,SP-L,SP-E,buy,TUBE,,52.501,2027-03-29,2027-03-22,2027-03-29",
        "cancel,3,,SP-M,,buy,BOARD,,0,2027-03-29,2027-03-15,2027-03-29",
    ]
    for changed, cancelled in (("changed", "cancelled"), ("skipped", "skipped")):
        assert post(make, buy) == [
            "refused 1 the order is running",
            f"{changed} 2",
            f"{cancelled} 3",
            "refused 9 there is no such order",
            "refused 1 the order is processing",
            f"{changed} 2",
            f"{cancelled} 3",
        ]
        assert works.open_orders() == [
            ("make", "1", "STOOL", 5, march(8), march(12), "running", "SP-A"),
            ("make", "2", "CHAIR", 25, march(22), march(26), "waiting", "SP-B"),
            ("buy", "1", "SCREW", 500, march(8), march(15), "processing", "SP-D"),
            ("buy", "2", "TUBE", 52.51, march(22), march(29), "quotation", "SP-E"),
        ]
    # A chair takes 2 boards, 4 legs and 12 screws.
    assert works.production_moves("2") == [
        ("BOARD", 50, march(22), "draft"),
        ("LEG", 100, march(22), "draft"),
        ("SCREW", 300, march(22), "draft"),
        ("CHAIR", 25, march(26), "draft"),
    ]
