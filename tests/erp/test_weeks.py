"""Five weeks beside a real ERP: its lists are imported, a plan is released, and the changes are posted."""

from collections import Counter
from datetime import timedelta

import pytest

from planning_core import export, import_files, release
from planning_core.plant.periods import bucket_of

FORECAST = {"STOOL": [20] * 12, "CHAIR": [15] * 12, "TABLE": [0, 6] * 6}
STOCK = {"TUBE": 100, "BOARD": 170, "SCREW": 900, "LEG": 120, "STOOL": 25, "CHAIR": 10, "TABLE": 6}
# Tryton's lists have no lead times, setups or hours, so the planner keeps these in files of their own.
OWN_FILES = {
    "items.csv": "item,holding_cost,setup_cost,lead_time|TUBE,0.05,20,1|BOARD,0.1,20,2|SCREW,0.01,20,1|LEG,0.05,15,0"
    "|STOOL,0.6,30,0|CHAIR,0.9,40,0|TABLE,1.4,40,0",
    "routings.csv": "item,resource,run_time,setup_time|LEG,Shop,0.05,1|STOOL,Shop,0.3,1"
    "|CHAIR,Shop,0.5,1|TABLE,Shop,0.8,1",
    "capacity.csv": "resource,regular|Shop,70",
    "settings.csv": "name,value|plan_parts,together|whole_units,yes",
}
STEADY = {"measure": "orders", "lambda_": 25, "gap": 0.01, "time_limit": 120}


class Planner:
    def __init__(self, works, posting, folder):
        self.works, self.posting, self.folder = works, posting, folder
        self.where = {"plant": "Furniture", "workspace": folder / "workspace"}

    def take_lists(self, *further):
        """Imports all that Tryton exports, with no answer to any question."""
        self.works.export(self.folder / "lists")
        return import_files([self.folder / "lists", *further], **self.where)

    def release_and_post(self):
        """Returns the changes, once Tryton holds exactly the plan and wants nothing more."""
        standing = self.standing()
        plan = release(**self.where, **STEADY)
        export(self.folder / "outbox", **self.where)
        outcomes = self.posting.post_folder(self.folder / "outbox")
        changes = plan.to_dict()["order_changes"]
        assert [outcome.result for outcome in outcomes if outcome.result in ("refused", "skipped")] == []
        assert len(outcomes) == len(changes)
        lots = {(lot["item"], lot["period"]): lot["quantity"] for lot in plan.to_dict()["lots"]}
        assert (self.planned(), self.standing()) == (pytest.approx(lots), standing)

        orders = self.works.open_orders()
        export(self.folder / "outbox", **self.where)
        self.posting.post_folder(self.folder / "outbox")
        assert self.works.open_orders() == orders

        assert not any("differs" in warning for warning in self.take_lists().warnings)
        assert release(**self.where, **STEADY).to_dict()["order_changes"] == []
        return changes

    def planned(self):
        lots = Counter()
        for order in self.works.open_orders():
            if order.state in ("waiting", "quotation"):
                lots[order.item, str(bucket_of(order.start, "week"))] += order.quantity
        return dict(lots)

    def standing(self):
        return [order for order in self.works.open_orders() if order.state not in ("waiting", "quotation")]


def work_the_week(works, posting, *, half=None, late=None):
    """Places and receives purchases, makes what is due, parts first, and ships. Returns the odd orders' numbers."""
    friday, odd = works.today + timedelta(4), {}
    posting.place_purchases(works.today)
    for order in works.open_orders():
        if order.kind == "buy" and order.due <= works.today:
            works.receive(order.number)
    if late:
        order = next(o for o in works.open_orders() if o.kind == "buy" and o.state != "quotation")
        works.delay_purchase(order.number, order.due + timedelta(7))
        odd["late"] = order
    due = [order for order in works.open_orders() if order.kind == "make" and order.start <= friday]
    for order in sorted(due, key=lambda order: order.item != "LEG"):
        if half and order.item != "LEG" and "half" not in odd:
            works.produce_half(order.number)
            odd["half"] = order
        else:
            works.produce(order.number)
    works.today = friday
    works.ship_due()
    return odd


def test_five_weeks(works, tmp_path):
    from docs.examples import tryton_posting as posting
    from tests.erp.tryton_works import monday

    planner = Planner(works, posting, tmp_path)
    works.set_stock(STOCK)
    works.set_forecast(FORECAST)
    for week in range(5):
        works.add_sale("STOOL", 20, monday(week) + timedelta(4))
        works.add_sale("CHAIR", 15, monday(week) + timedelta(4))
    large_sale = works.add_sale("TABLE", 30, monday(5) + timedelta(2))
    for name, text in OWN_FILES.items():
        (tmp_path / name).write_text(text.replace("|", "\n"))

    planner.take_lists(*(tmp_path / name for name in OWN_FILES))
    first = planner.release_and_post()
    assert {change["action"] for change in first} == {"create"}
    assert {change["kind"] for change in first} == {"make", "buy"}
    half = work_the_week(works, posting, half=True)["half"]

    works.go_to_week(1)
    assert any(f"overdue, and taken to arrive in 2027-W11: {half.number}" in w for w in planner.take_lists().warnings)
    assert half.number not in [change["order"] for change in planner.release_and_post() if change["kind"] == "make"]
    late = work_the_week(works, posting, late=True)["late"]

    works.go_to_week(2)
    planner.take_lists()
    changes = planner.release_and_post()
    assert late.number not in [change["order"] for change in changes if change["kind"] == "buy"]
    work_the_week(works, posting)

    works.go_to_week(3)
    moved = max((o for o in works.open_orders() if o.item == "STOOL"), key=lambda order: order.due)
    works.move_production(moved.number, moved.start - timedelta(7), moved.due - timedelta(7))
    assert any(f"in 1 order, and is taken as right: {moved.number}" in w for w in planner.take_lists().warnings)
    planner.release_and_post()
    work_the_week(works, posting)

    works.go_to_week(4)
    tables = sum(order.quantity for order in works.open_orders() if order.item == "TABLE")
    works.cancel_sale(large_sale)
    planner.take_lists()
    changes = planner.release_and_post()
    assert any(change["item"] == "TABLE" and change["order"] for change in changes)
    assert sum(order.quantity for order in works.open_orders() if order.item == "TABLE") < tables
    work_the_week(works, posting)
    assert works.ship_due() == {}  # every sale that was due has left
