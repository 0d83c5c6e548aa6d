"""Units are converted where both sides are known, and asked for otherwise."""

import re

import pytest

from planning_core import InputError
from planning_core.plant.deviation import deviation

DEMAND = {"demand": "item,2027-W10,2027-W11|A,600,800"}
HOURS = "Work center,Capacity (h/week)|L,40"


@pytest.mark.parametrize(
    ("routing", "capacity", "choices", "expected"),
    [
        ("Run time (min),Setup time (min)|A,L,3,30", HOURS, {}, (0.05, 0.5, 40)),
        ("Cycle time (s),Setup (h)|A,L,36,2", HOURS, {}, (0.01, 2, 40)),
        ("Machine time (min),Base quantity|A,L,30,100", HOURS, {}, (0.005, 0, 40)),
        ("Run time (min/1000 pcs)|A,L,120", HOURS, {}, (0.002, 0, 40)),
        ("Rate (pcs/h)|A,L,200", HOURS, {}, (0.005, 0, 40)),
        ("Run time,Unit,Setup time,Unit|A,L,6,MIN,1,H", HOURS, {}, (0.1, 1, 40)),
        ("Run time,Setup time|A,L,90 s,0:45:00", HOURS, {}, (0.025, 0.75, 40)),
        ("Run time (h)|A,L,0.5", "Line,Available minutes|L,2400", {}, (30, 0, 2400)),
        ("Operation,Run time (min)|A,L,10,3|A,L,20,6", HOURS, {}, (0.15, 0, 40)),
        ("run_time|A,L,2", "Line,Hours per day|L,8", {"working_days": 5}, (2, 0, 40)),
        ("Run time (min)|A,L,3", "resource,regular|L,40", {"units": {"capacity": "hours"}}, (0.05, 0, 40)),
        ("Cycle time|A,L,36", HOURS, {"units": {"Cycle time": "seconds"}}, (0.01, 0, 40)),
        ("Speed|A,L,5", HOURS, {"units": {"Speed": "pieces per minute"}}, (1 / 300, 0, 40)),
        ("Run time (h)|A,L,1", "Line,Capacity (shifts)|L,10", {"units": {"Capacity (shifts)": "8 hours"}}, (1, 0, 80)),
    ],
)
def test_times(read_files, routing, capacity, choices, expected):
    files = {**DEMAND, "routings": f"Item,Work center,{routing}", "capacity": capacity}
    plant = read_files(files, **choices)
    assert (plant.run_time[0, 0], plant.setup_time[0, 0], plant.regular[0, 0]) == pytest.approx(expected)
    if choices:
        with pytest.raises(InputError, match=r"--unit|--working-days"):
            read_files(files)


def test_capacity_by_day_and_by_period_columns(read_files):
    routings = {**DEMAND, "routings": "item,resource,run_time|A,L,1"}
    by_day = "Line,Date,Hours|L,2027-03-08,8|L,2027-03-09,6|L,2027-03-15,7"
    assert read_files({**routings, "capacity": by_day}).regular.tolist() == [[14, 7]]
    assert read_files({**routings, "capacity": "Line,2027-W10,2027-W11|L,40,0"}).regular.tolist() == [[40, 0]]


@pytest.mark.parametrize(
    ("columns", "field", "expected"),
    [
        ("Lead time (days)|A,8", "lead_time", 2),
        ("Lead Time Calculation|A,21D", "lead_time", 3),
        ("Planned delivery time|A,14", "lead_time", 2),
        ("Safety stock (days)|A,14", "safety_stock", 1400),
        ("Safety stock (weeks)|A,0.5", "safety_stock", 350),
        ("Unit cost,Holding cost (%)|A,73,20", "holding_cost", 73 * 0.2 * 7 / 365),
        ("Unit cost,Holding cost|A,73,20% p.a.", "holding_cost", 73 * 0.2 * 7 / 365),
        ("Unit cost,Carrying rate|A,73,0.2", "holding_cost", 73 * 0.2 * 7 / 365),
        ("Annual holding cost|A,365", "holding_cost", 7),
    ],
)
def test_figures_of_items(read_files, columns, field, expected):
    plant = read_files({**DEMAND, "items": f"Item,{columns}"})
    assert getattr(plant, field).flat[0] == pytest.approx(expected)
    assert any("converted" in warning for warning in plant.warnings)


def test_days_need_the_length_of_a_numbered_period(read_files):
    files = {"demand": "item,1,2|A,70,70", "items": "item,Safety stock (days)|A,3"}
    with pytest.raises(InputError, match="--bucket"):
        read_files(files)
    assert read_files(files, bucket="week").safety_stock[0, 0] == pytest.approx(30)


def test_boxes_are_never_added_to_pieces(read_files):
    files = {"demand": "Item,Date,Qty,UOM|A,2027-03-08,5,BOX|A,2027-03-09,30,PCS|A,2027-03-09,1,EA"}
    with pytest.raises(InputError, match=re.escape("A is counted in BOX here and in PCS elsewhere")):
        read_files(files)
    assert read_files(files, units={"BOX": "12"}).demand.sum() == 91
    assert read_files(files, units={"A BOX": "10", "BOX": "12"}).demand.sum() == 81


def test_metric_units_factors_and_thousands(read_files):
    bill = {"items": "item,unit|A,EA|B,kg", "bom": "parent,part,quantity,unit|A,B,250,g"}
    assert read_files({**DEMAND, **bill}).tables["bom"][0]["quantity"] == 0.25
    assert read_files({"demand": "Item,Date,Qty,UOM,Conversion Factor|A,2027-03-08,5,Box,6"}).demand.sum() == 30
    assert read_files({"demand": "item,period,Forecast (000s)|A,1,1.5"}).demand.sum() == 1500


@pytest.mark.parametrize("text", ["0.2", "20%", "20 %", "20"])
def test_a_deviation_may_be_written_in_percent(read_files, text):
    plant = read_files({"demand": "item,W1|A,50", "settings": f"name,value|demand_variation,{text}"})
    assert deviation(plant)[0].tolist() == [[10]]
    assert ("read as 20%" in " ".join(plant.warnings)) == (text == "20")
