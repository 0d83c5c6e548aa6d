"""Shifts and closures give the hours of every level. Every figure is worked out by hand."""

import pytest

from planning_core import InputError
from planning_core.aggregate.monthly import monthly
from planning_core.plant.periods import parse_period
from planning_core.replay.demand import stage
from planning_core.scenarios import changes
from planning_core.tables.calendar import read_time, read_weekdays
from planning_core.tables.calendar_forms import public_holidays
from planning_core.tables.rolling import continued
from tests.days.plants import DAY_SHIFT, JAM, plan_of, times
from tests.plants import plant_of

MONDAY_OFF = "resource,from,to|,2027-03-08,"


@pytest.mark.parametrize(
    ("tables", "regular", "overtime"),
    [
        ({}, [40, 40], [0, 0]),
        ({"closures": MONDAY_OFF}, [32, 40], [0, 0]),
        ({"closures": "resource,from,to|L,2027-03-12,2027-03-16|,2027-03-16,2027-03-16"}, [32, 24], [0, 0]),
        ({"closures": "resource,from|L,2027-W11"}, [40, 0], [0, 0]),
        ({"shifts": f"{DAY_SHIFT}|L,Sun,22:00,06:00", "closures": MONDAY_OFF}, [40, 48], [0, 0]),
        ({"capacity": "resource,overtime|L,10", "closures": MONDAY_OFF}, [32, 40], [8, 10]),
        ({"capacity": "resource,period,regular|L,2027-W11,30"}, [40, 30], [0, 0]),
        ({"capacity": "resource,regular|L,30", "closures": MONDAY_OFF}, [24, 30], [0, 0]),
        ({"settings": "name,value|time_unit,minutes"}, [2400, 2400], [0, 0]),
        ({"demand": "item,2027-02,2027-03|JAM,1,1"}, [160, 184], [0, 0]),
    ],
)
def test_hours(tables, regular, overtime):
    plant = plant_of(**JAM | tables)
    assert (plant.regular[0].tolist(), plant.overtime[0].tolist()) == (pytest.approx(regular), pytest.approx(overtime))


def test_without_shifts_a_closure_takes_its_share_of_monday_to_friday():
    tables = {name: text for name, text in JAM.items() if name != "shifts"}
    plan = plan_of(tables, capacity="resource,regular|L,100", closures="from,to|2027-03-11,2027-03-14")
    assert plan.plant.regular.tolist() == [[60, 100]]
    assert "sequence" not in plan.to_dict()


@pytest.mark.parametrize(("week", "hours", "end"), [("W12", 7, "03-28T06:00"), ("W43", 9, "10-31T04:00")])
def test_the_night_in_which_the_clocks_change(week, hours, end):
    night = {"shifts": "day,start,end|Sat,22:00,06:00", "demand": f"item,2027-{week}|JAM,7"}
    plan = plan_of(JAM | night, settings="name,value|time_zone,Europe/Berlin")
    assert (plan.plant.regular[0, 0], times(plan, "end", "late_hours")) == (hours, [(f"2027-{end}", 0)])
    assert plant_of(**JAM | night).regular[0, 0] == 8


def test_the_aggregate_plan_sees_a_shutdown_beyond_the_horizon():
    # March has weeks 9 to 12, and April 13 to 17. A Monday is lost in the horizon, and two weeks in April.
    outlook, closures = "item,2027-03,2027-04|JAM,40,50", f"{MONDAY_OFF}|,2027-04-05,2027-04-18"
    assert monthly(plant_of(**JAM, outlook=outlook, closures=closures)).plant.regular.tolist() == [[112, 120]]


def test_a_replay_has_the_calendar_of_its_own_weeks():
    plant = plant_of(**JAM, closures="from|2027-02-23")
    assert stage(plant, parse_period("2027-W07"), 2).regular.tolist() == [[40, 32, 40]]


def test_a_scenario_takes_a_share_of_what_is_open_and_adds_whole_hours():
    plant = plant_of(**JAM, closures=f"{MONDAY_OFF}|,2027-W11,")
    wanted = [changes.LineDown("L", "2027-W10", "2027-W10", 0.5), changes.ExtraShift("L", "2027-W10", "2027-W11", 6)]
    assert changes.with_changes(plant, wanted).plant.regular.tolist() == [[22, 6]]


@pytest.mark.parametrize(("hours", "repeated"), [([40, 40, 40, 0], 40), ([40] * 5 + [30] * 4, 30), ([40, 40, 48], 48)])
def test_a_shutdown_in_the_last_week_does_not_repeat(hours, repeated):
    weeks = [parse_period("2027-W10").shifted(t) for t in range(len(hours) + 1)]
    rows = [{"resource": "L", "period": week, "regular": own} for week, own in zip(weeks, hours, strict=False)]
    assert continued(rows, weeks[-2], weeks[1], weeks[-1])[-1]["regular"] == repeated


def test_public_holidays_are_offered_once_from_the_horizon_on():
    rows = public_holidays(plant_of(**JAM, closures="from|2027-03-26"), "DE", "BY")
    assert [str(row["from"]) for row in rows[:3]] == ["2027-03-29", "2027-05-01", "2027-05-06"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"shifts": f"{DAY_SHIFT}|L,Fri,13:00,20:00"}, "row 3, column start: this shift overlaps that of Fri 06:00"),
        ({"shifts": f"{DAY_SHIFT}|,Sun,23:00,07:00"}, "row 3, column start: this shift overlaps that of Mon 06:00"),
        ({"shifts": "day,start,end|Someday,06:00,14:00"}, "row 2, column day: 'Someday' is not a weekday"),
        ({"shifts": "day,start,end|Mon,06:00,25:00"}, "row 2, column end: '25:00' is not a time"),
        ({"shifts": "day,start,end|Mon,0.25,14:00"}, "row 2, column start: '0.25' is not a time"),
        ({"closures": "from,to|2027-03-10,2027-03-09"}, "row 2, column to: it ends on 2027-03-09, before its start"),
        ({"shifts": "resource,day,start,end|M,Mon,6,14"}, "'L' is not in the capacity table and has no shifts"),
        ({"demand": "item,1,2|JAM,1,1"}, "a calendar needs periods with dates"),
        ({"settings": "name,value|time_zone,Middle/Earth"}, "row 2, column value: time_zone is 'Middle/Earth'"),
    ],
)
def test_a_fault_is_named_by_its_row(tables, words):
    with pytest.raises(InputError, match=words):
        plant_of(**JAM | tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"shifts": "day,start,end|Mon,14:00,06:00"}, "row 2, column end: its end is not after its start"),
        ({"closures": "resource,from|Line,2027-03-08"}, "row 2, column resource: no routing uses 'Line'"),
        ({"capacity": "resource,regular|L,80"}, "'L' has 80 in 2027-W10, and its shifts only 40"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(tables, words):
    assert any(words in warning for warning in plant_of(**JAM | tables).warnings)


def test_days_and_times_as_people_write_them():
    assert [read_weekdays(text) for text in ("Mo-Mi", "Sat, Sun", "Sun to Tue", "friday")] == [
        [0, 1, 2],
        [5, 6],
        [6, 0, 1],
        [4],
    ]
    assert [read_time(text) for text in ("6", "06:30:00", "6.30", "2:00 PM", "12 am", "24:00")] == [
        360,
        390,
        390,
        840,
        0,
        1440,
    ]
