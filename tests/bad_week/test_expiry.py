"""Stock with dates, and what is written off."""

import pytest

from planning_core import solve
from planning_core.mps.goal import CHEAPEST
from planning_core.plant import InputError
from planning_core.replay.experiment import ReplayOptions, replay
from planning_core.runner import Runner
from tests.mps.searches import search_with
from tests.plants import plant_of, table

DEMAND = "item,2027-W10,2027-W11,2027-W12|YOGURT,30,30,30"
ITEMS = "item,holding_cost,unit_cost|YOGURT,1,2"


@pytest.mark.parametrize(
    "stock",
    [
        "Item,Batch,On hand,Expiry date|YOGURT,B-1,100,2027-03-14|YOGURT,B-2,20,2027-05-21",
        "Material,Lot,Warehouse,Quantity,Best before|YOGURT,7,N,60,14.03.2027|YOGURT,7,S,40,14.03.2027"
        "|YOGURT,8,N,20,31.12.9999",
        "Item,On hand,Expiration date|YOGURT,20,|YOGURT,100,03/14/2027",
    ],
)
def test_a_stock_list_gives_the_dates(stock):
    plan = solve(plant_of(demand=DEMAND, items=ITEMS, stock=stock))
    assert (plan.quantity.tolist(), plan.audit.write_offs.tolist()) == ([[0, 10, 30]], [[70, 0, 0]])
    assert (plan.audit.costs["write_off"], plan.cost) == (70 * 2, 70 * 2 + 40 * 2 + 20)


def test_batches_alone_are_the_stock_and_what_has_expired_is_not_used():
    plant = plant_of(
        demand=DEMAND, items=ITEMS, batches="item,batch,quantity,expires|YOGURT,1,50,2027-W09|YOGURT,2,40,2027-W11"
    )
    plan = solve(plant)
    assert (plan.quantity.tolist(), plan.audit.write_offs.tolist()) == ([[0, 20, 30]], [[50, 0, 0]])
    assert "expired before 2027-W10" in plant.warnings[0]


@pytest.mark.parametrize("name", ["stock", "batches"])
def test_a_date_that_cannot_be_read_is_named_by_row(name):
    header = {"stock": "Item,Batch,On hand,Expiry date", "batches": "item,batch,quantity,expires"}[name]
    with pytest.raises(InputError, match=r"row 3.*'spring'"):
        plant_of(demand=DEMAND, items=ITEMS, **{name: f"{header}|YOGURT,1,5,2027-03-14|YOGURT,2,5,spring"})


def test_a_smallest_lot_is_made_although_some_of_it_expires():
    plant = plant_of(items="item,holding_cost,unit_cost,min_lot,shelf_life|A,1,2,100,1", demand="item,1,2,3|A,30,30,30")
    plan = solve(plant)
    assert (plan.quantity.tolist(), plan.audit.write_offs.tolist()) == ([[100, 0, 100]], [[0, 40, 0]])
    assert (plan.shortage, plan.cost, plan.status) == (0, 400 + 80 + 70 + 70, "optimal")


KETTLE = {
    "items": "item,holding_cost,unit_cost,min_lot,shelf_life|BOTTLE,9,0,,|SAUCE,0.1,1,100,0",
    "bom": "parent,part,quantity|BOTTLE,SAUCE,1",
    "settings": "name,value|plan_parts,together",
}


def test_the_rest_of_the_kettle_is_poured_away_and_not_bottled_for_nobody():
    plan = solve(
        plant_of(**KETTLE | {"items": KETTLE["items"].replace("BOTTLE,9", "BOTTLE,0.1")}, demand="item,1|BOTTLE,60")
    )
    assert (plan.quantity.tolist(), plan.to_dict()["write_offs"]) == (
        [[60], [100]],
        [{"item": "SAUCE", "period": "1", "quantity": 40}],
    )


@pytest.mark.parametrize("method", ["Annealing", "Replanning"])
def test_annealing_alone_cooks_a_kettle_for_each_period(method):
    plant = plant_of(**KETTLE, demand=table(("item", *range(1, 9)), ("BOTTLE", *[60] * 8)))
    plan = search_with(plant, "change", [method]).minimise(CHEAPEST)
    assert plan.audit.quantity.tolist() == [[60] * 8, [100] * 8]


def test_a_parts_batch_expires_unless_its_parent_uses_it():
    """Bottling 20 early costs 1 each to hold, and saves writing off and buying again sauce worth 5."""
    plant = plant_of(
        **KETTLE | {"items": "item,holding_cost,unit_cost,on_hand|BOTTLE,1,0,0|SAUCE,0.1,5,50"},
        batches="item,batch,quantity,expires|SAUCE,1,50,1",
        demand="item,1,2|BOTTLE,10,20",
    )
    plan = solve(plant)
    assert (plan.quantity.tolist(), plan.audit.write_offs[1].tolist()) == ([[30, 0], [0, 0]], [20, 0])


def test_a_replay_keeps_the_age_of_stock():
    """Of each lot of 100, 30 are sold in each of its two periods. A stock that counted as fresh would never expire."""
    plant = plant_of(items="item,holding_cost,unit_cost,min_lot,shelf_life|A,1,2,100,1", demand="item,1,2,3|A,30,30,30")
    options = ReplayOptions(source="noise", variation=0, cycles=4, replications=1)
    with Runner(1) as runner:
        (policy,) = replay(plant, ["cheapest"], options, runner).policies
    assert [row["quantity"] for row in policy.executed] == [100, 100]
    assert (policy.write_off_value, policy.fill_rate) == (40, 1)
