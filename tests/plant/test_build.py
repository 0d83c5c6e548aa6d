import pytest

from planning_core import InputError
from planning_core.plant.periods import parse_period, span
from tests.plants import TINY, plant_of


def problems(**tables):
    with pytest.raises(InputError) as raised:
        plant_of(**tables)
    return [str(problem) for problem in raised.value.problems]


def test_long_and_wide_agree_and_repeated_rows_add_up():
    wide = plant_of(demand="item,1,2|A,5,|B,0,7")
    long = plant_of(demand="item,period,quantity|A,1,2|B,2,7|A,1,3")
    assert wide.demand.tolist() == long.demand.tolist() == [[5, 0], [0, 7]]


def test_codes_stay_text():
    assert plant_of(demand="item,1|0017,1|17,2|NA,3|1e3,4").items == ("0017", "17", "NA", "1e3")


def test_every_fault_is_reported_with_its_place():
    assert problems(items="item,holding_cost|A,much|A,-1", demand="item,period,quantity|A,1,5|Z,1,5|A,soon,inf") == [
        "demand.csv, row 3, column item: item 'Z' is not in the items table",
        "demand.csv, row 4, column period: 'soon' is not a period; write a whole number (7), an ISO week (2027-W01) "
        "or a month (2027-01)",
        "demand.csv, row 4, column quantity: 'inf' is not a number",
        "items.csv, row 2, column holding_cost: 'much' is not a number",
        "items.csv, row 3, column holding_cost: -1 is negative; it must be 0 or more",
        "items.csv, row 3, column item: item 'A' is already in row 2",
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"routings": "item,resource|A,M"}, "resource 'M' is not in the capacity table"),
        ({"routings": "item,resource|A,M", "capacity": "resource,period,regular|M,2,9"}, "no capacity for 3, 4"),
        ({"plans": "issued,item,period,quantity|2027-W01,A,2027-W02,1"}, "is a week"),
        ({"demand": "item,1,9999|A,1,1"}, "more than 520 periods"),
        ({"settings": "name,value|closing_stock,none"}, "must be free or zero"),
    ],
)
def test_faults_between_tables(tables, words):
    assert words in problems(**{**TINY, **tables})[0]


def test_period_rows_override_standing_ones():
    plant = plant_of(
        **TINY,
        routings="item,resource,run_time|A,M,1",
        capacity="resource,period,regular|M,,40|M,3,0",
        costs="item,period,setup_cost,backlog_cost|A,3,0,2|A,4,,",
    )
    assert plant.regular.tolist() == [[40, 0, 40]]
    assert plant.setup_cost.tolist() == [[25, 0, 25]]
    assert plant.may_be_late.tolist() == [[False, True, False]]


def test_a_plant_cannot_be_altered(tiny):
    with pytest.raises(ValueError, match="read-only"):
        tiny.demand[0, 0] = 1


@pytest.mark.parametrize(
    "labels", [["2026-W52", "2026-W53", "2027-W01"], ["2027-W52", "2028-W01"], ["2027-12", "2028-01"], ["9", "10"]]
)
def test_periods_run_over_the_years_end(labels):
    assert list(map(str, span(parse_period(labels[0]), parse_period(labels[-1])))) == labels
