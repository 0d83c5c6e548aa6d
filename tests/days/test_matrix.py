"""Changeovers from family to family, with the other rules. Every figure is worked out by hand."""

import pytest

from planning_core import InputError, solve
from planning_core.mps.moved_runs import moved, with_moves
from planning_core.mps.options import Options
from planning_core.mps.packing import PackedPlan
from planning_core.plant.periods import parse_period
from planning_core.replay.demand import DemandPath, stage
from planning_core.replay.policy import Policy
from planning_core.replay.simulation import simulate
from planning_core.tables.rolling import resources_after
from planning_core.tables.updates import with_release
from tests.days.plants import PAINT, plan_of, times
from tests.plants import plant_of

HEADER = "from_family,family,resource,setup_time,setup_cost"
ONE_WEEK = {"demand": "item,2027-W10|WHITE,8|RED,8|BLACK,8"}


def order(plan):
    return "".join(item[0] for (item,) in times(plan, "item"))


def test_a_week_opens_in_the_colour_that_the_last_one_closed_in():
    # White, black, red and then red, white, black: 10 + 70 + 60 + 10. White, red, black and then black, white, red:
    # 10 + 10 + 100 + 10. Black, red, white in the second week: 20 + 70 + 60.
    plan = plan_of(PAINT)
    assert (order(plan), plan.cost) == ("WRBBWR", 130)
    assert order(PackedPlan.of(plan).unpacked(plan.plant, "change")) == "WRBBWR"
    assert resources_after(with_release(plan.plant, plan.audit.schedule), 1, None)[0]["set_up_for"] == "BLACK"


def test_a_line_remembers_its_family_through_an_idle_week():
    demand = "item,2027-W10,2027-W11,2027-W12|BLACK,8,0,0|WHITE,0,0,8|RED,0,0,0"
    assert plan_of(PAINT, demand=demand).cost == 10 + 100
    assert plan_of(PAINT, demand=demand, resources="resource,keeps_setup|L,no").cost == 0


def test_the_row_with_no_family_before_fills_the_gaps_and_is_for_a_line_that_is_set_up_for_nothing():
    changeovers = f"{HEADER}|white,red,L,1,10|,red,L,2,20|,white,L,3,30|,black,L,4,40"
    plan = plan_of(PAINT | ONE_WEEK, changeovers=changeovers, resources="resource,keeps_setup|L,yes")
    assert (plan.cost, plan.audit.load[0, 0], plan.plant.warnings) == (30 + 10 + 40, 24 + 3 + 1 + 4, ())


def test_a_missing_pair_is_named_and_as_dear_as_any():
    plant = plant_of(**PAINT | {"changeovers": PAINT["changeovers"].replace("|red,white,L,4,60", "")})
    assert "lacks 1 pair: red to white" in plant.warnings[0]
    assert (plant.routes.matrices.time[0, 1, 0], plant.routes.matrices.cost[0, 1, 0]) == (6, 100)


def test_an_unknown_family_is_named_by_row():
    with pytest.raises(InputError, match="row 8, column from_family: no item has the family 'pink'"):
        plant_of(**PAINT | {"changeovers": PAINT["changeovers"] + "|pink,red,L,1,1"})


def test_a_started_order_comes_first_and_a_firm_one_takes_its_place_among_the_families():
    orders = "order,item,quantity,done,due,status|MO-1,BLACK,10,2,2027-03-09,started|MO-2,WHITE,8,0,2027-03-12,firm"
    plan = plan_of(PAINT | ONE_WEEK, work_orders=orders)
    # From black, white and then red cost 100 + 10; red and then white 70 + 60.
    assert plan.cost == 110
    assert times(plan, "order", "start", "changeover_hours") == [
        ("MO-1", "2027-03-08T06:00", 0),
        ("MO-2", "2027-03-09T12:00", 6),
        (None, "2027-03-10T13:00", 1),
    ]


def test_firm_orders_that_leave_no_time_to_change_over_still_give_a_plan():
    orders = "order,item,quantity,due,status|MO-1,BLACK,30,2027-03-12,firm|MO-2,RED,30,2027-03-12,firm"
    for closures in ("from|2027-03-08", "from|2027-W10"):
        plan = plan_of(PAINT, work_orders=orders, closures=closures)
        assert not plan.audit.violations and plan.timetable.late_runs


def test_frozen_lots_give_way_to_their_changeovers():
    plans = "issued,item,2027-W10|2027-W09,WHITE,10|2027-W09,RED,10|2027-W09,BLACK,20"
    plan = plan_of(PAINT | ONE_WEEK, plans=plans, settings="name,value|frozen_periods,1")
    assert (plan.quantity.sum(), plan.shortage) == (38, 0)


def test_a_replay_carries_the_last_family_into_the_next_cycle():
    # Each cycle sees one week: to black, and then back to white.
    plant = plant_of(**PAINT | {"demand": "item,2027-W10,2027-W11|WHITE,0,8|RED,0,0|BLACK,8,0"})
    path = DemandPath([plant.demand[:, :1], plant.demand[:, 1:]], plant.demand)
    run = simulate(stage(plant, parse_period("2027-W10"), 2), path, Policy(), Options())
    assert run.figures["cost"].tolist() == [10, 100]


def test_a_move_shows_its_hours_and_cost_and_a_kept_order_holds():
    plan = plan_of(PAINT | ONE_WEEK)
    rows = moved(plan, 0, 0, (0, ""), 1)
    tried = with_moves(plan, {("L", "2027-W10"): rows})
    assert (order(tried), tried.cost, tried.audit.load[0, 0]) == ("RWB", 10 + 60 + 10, 24 + 1 + 4 + 1)
    kept = "resource,period,position,item,kept|" + "|".join(f"L,2027-W10,{r['position']},{r['item']},yes" for r in rows)
    assert order(plan_of(PAINT | ONE_WEEK, run_order=kept)) == "RWB"


@pytest.mark.parametrize("released", ["WRB", "WBR"])
def test_a_released_order_stays_unless_another_pays(released):
    items = {name[0]: name for name in ("WHITE", "RED", "BLACK")}
    listed = "resource,period,position,item|" + "|".join(
        f"L,2027-W10,{k},{items[c]}" for k, c in enumerate(released, 1)
    )
    alike = PAINT["changeovers"].replace("black,red,L,4,70", "black,red,L,1,10")
    assert order(plan_of(PAINT | ONE_WEEK, run_order=listed, changeovers=alike)) == released
    assert order(plan_of(PAINT | ONE_WEEK, run_order=listed)) == "WRB"


def test_many_families_are_put_in_order_too():
    shades = range(12)
    plan = solve(
        plant_of(
            items="item,family|" + "|".join(f"I{k},f{k}" for k in reversed(shades)),
            demand="item,1|" + "|".join(f"I{k},1" for k in shades),
            routings="item,resource,run_time|" + "|".join(f"I{k},L,1" for k in shades),
            capacity="resource,regular|L,100",
            resources="resource,keeps_setup,set_up_for|L,yes,I0",
            changeovers=f"{HEADER}|"
            + "|".join(f"f{a},f{b},L,0,{1 if b > a else 50}" for a in shades for b in shades if a != b),
        ),
        time_limit=10,
    )
    assert plan.cost == 11


@pytest.mark.parametrize(
    "files",
    [
        {"changeovers": "From / To (min),white,red,black|white,-,60,60|red,240,-,60|black,360,240,-"},
        {"changeovers": "resource,from_family,white,red,black|L,white,0,1,1|L,red,4,0,1|L,black,6,4,0"},
        {"wash_times_L": "from,white,red,black|white,,1,1|red,4,,1|black,6,4,"},
        {"changeovers": "From,To,Hours|white,red,1|white,black,1|red,black,1|red,white,4|black,red,4|black,white,6"},
    ],
)
def test_a_matrix_is_read_as_a_grid_or_a_list(files):
    tables = {name: text for name, text in PAINT.items() if name != "changeovers"}
    costs = ",white,red,black|white,,10,10|red,60,,10|black,100,70,"
    matrices = plant_of(**tables, **files, changeover_costs=costs).routes.matrices
    assert matrices.time[0, :3].tolist() == [[0, 1, 1], [4, 0, 1], [6, 4, 0]]
    assert matrices.cost[0, :3].tolist() == [[0, 10, 10], [60, 0, 10], [100, 70, 0]]


def test_a_grid_with_no_unit_is_asked_about_where_other_times_are_in_minutes():
    tables = {"routings": "item,resource,run_time (min)|WHITE,L,60|RED,L,60|BLACK,L,60"}
    with pytest.raises(InputError, match="names no unit"):
        plant_of(**PAINT | tables | {"changeovers": ",white,red,black|white,,60,60|red,240,,60|black,360,240,"})
