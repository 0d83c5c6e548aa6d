"""Runs by the clock. Every time is worked out by hand."""

from tests.days.plants import JAM, SAUCE, plan_of, times


def test_a_run_follows_its_setup_and_pauses_over_nights_and_holidays():
    plan = plan_of(JAM, routings="item,resource,run_time,setup_time|JAM,L,1,8", closures="from|2027-03-10")
    assert times(plan) == [("JAM", "09T06:00", "11T08:00"), ("JAM", "16T06:00", "17T08:00")]


def test_times_in_minutes():
    plan = plan_of(
        JAM, routings="item,resource,run_time,setup_time|JAM,L,3,20", settings="name,value|time_unit,minutes"
    )
    assert times(plan)[0] == ("JAM", "08T06:20", "08T06:50")


def test_overtime_is_worked_evenly_after_each_day():
    plan = plan_of(JAM, demand="item,2027-W10|JAM,45", capacity="resource,overtime|L,10")
    assert times(plan, "end", "late_hours") == [("2027-03-12T15:00", 0)]


def test_hours_that_suffice_may_not_fit_in_their_order():
    # The kettle takes 30 hours and the filler 15, so the filler has 10 of them left.
    plan = plan_of(SAUCE, demand="item,2027-W10|BOTTLE,15")
    assert times(plan) == [("BOTTLE", "11T12:00", "15T11:00"), ("SAUCE", "08T06:00", "11T12:00")]
    assert "BOTTLE of 2027-W10 on FILLER by 5 working hours (Mon 15 Mar 11:00)" in plan.clock_warnings[0]
    assert "wait for SAUCE" in plan.clock_warnings[0]


def test_parts_are_made_in_the_order_in_which_they_are_needed():
    plan = plan_of(
        SAUCE,
        items="item,holding_cost|MILD,1|HOT,1|CHILLI,1|TOMATO,1",
        demand="item,2027-W10|MILD,8|HOT,8",
        routings="item,resource,run_time|MILD,FILLER,1|HOT,FILLER,1|CHILLI,KETTLE,1|TOMATO,KETTLE,1",
        bom="parent,part,quantity|MILD,TOMATO,1|HOT,CHILLI,1",
    )
    assert [run[:2] for run in times(plan)] == [
        ("MILD", "09T06:00"),
        ("HOT", "10T06:00"),
        ("TOMATO", "08T06:00"),
        ("CHILLI", "09T06:00"),
    ]


def test_a_run_does_not_wait_for_parts_that_are_in_stock():
    items = "item,holding_cost,on_hand,safety_stock|BOTTLE,1,0,0|SAUCE,1,10,10|LID,1,0,0"
    assert times(plan_of(SAUCE, items=items))[0] == ("BOTTLE", "08T06:00", "09T08:00")


def test_a_part_on_its_parents_line_runs_first():
    plan = plan_of(SAUCE, routings="item,resource,run_time|BOTTLE,L,1|SAUCE,L,2")
    assert (times(plan), plan.clock_warnings) == (
        [("SAUCE", "08T06:00", "10T10:00"), ("BOTTLE", "10T10:00", "11T12:00")],
        [],
    )


def test_a_part_that_the_cheapest_order_puts_after_its_parent_goes_first_and_says_so():
    plan = plan_of(
        SAUCE,
        items="item,family,holding_cost|BOTTLE,b,1|SAUCE,s,1|LID,,1",
        routings="item,resource,run_time|BOTTLE,L,1|SAUCE,L,2",
        changeovers="from_family,family,resource,setup_time,setup_cost|b,s,L,1,1|s,b,L,4,50",
    )
    assert times(plan) == [("SAUCE", "08T06:00", "10T10:00"), ("BOTTLE", "11T06:00", "12T08:00")]
    assert "run before their turn" in plan.clock_warnings[0]


def test_a_route_finishes_each_stage_before_the_next_and_runs_alike_ones_side_by_side():
    routings = "item,resource,run_time,stage|JAM,COOK,0.5,1|JAM,CREW,0.2,1|JAM,FILL,0.1,2"
    assert times(plan_of(JAM, routings=routings, demand="item,2027-W10|JAM,10")) == [
        ("JAM", "08T06:00", "08T11:00"),
        ("JAM", "08T06:00", "08T08:00"),
        ("JAM", "08T11:00", "08T12:00"),
    ]


def test_a_firm_purchase_can_be_used_from_the_working_day_after_its_date():
    orders = "order,item,kind,quantity,due|PO-1,LID,buy,10,2027-03-10"
    assert times(plan_of(SAUCE, work_orders=orders))[0] == ("BOTTLE", "11T06:00", "12T08:00")


def test_a_pinned_lot_names_the_part_that_it_lacks():
    items = "item,holding_cost,lead_time|BOTTLE,1,0|SAUCE,1,0|LID,1,1"
    plan = plan_of(SAUCE, items=items, pins="item,period,quantity|BOTTLE,2027-W10,10")
    assert times(plan, "item", "lacks")[0] == ("BOTTLE", "LID")
