"""One plant, written in a random one of many forms, reads back as the same plant."""

import csv
import datetime
import io

import numpy as np
import pytest

from tests.files.workbooks import xlsx

MONDAYS = [datetime.date(2026, 12, 14) + datetime.timedelta(7 * t) for t in range(5)]
ITEM = ("item", "Item No.", "ITEM_CD", "Material", "SKU", "product_id", "Item Code")
RESOURCE = ("resource", "Work Center", "WORK_CENTER_ID", "Machine")
PERIODS = (
    lambda day: "{}-W{:02d}".format(*day.isocalendar()),
    lambda day: "KW {1:02d}/{0}".format(*day.isocalendar()),
    datetime.date.isoformat,
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day:%d-%b-%y}",
)


@pytest.mark.parametrize("seed", range(120))
def test_every_form_reads_alike(read_files, seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    codes = ["0017", "Tür-2", "B 3"]
    demand = random.integers(1, 4000, (3, 5)) + 0.25
    stock, cost, minutes = random.integers(2, 900, 3), random.integers(1, 90, 3) + 0.5, random.integers(1, 9, 3)
    label = pick(*PERIODS)
    labels = [label(day) for day in MONDAYS]
    cells = [[code, labels[t], demand[i, t]] for i, code in enumerate(codes) for t in range(5)]
    wide = [[pick(*ITEM), *labels], *([code, *row] for code, row in zip(codes, demand, strict=True))]
    forecast = pick(
        wide,
        [["Forecast of December"], [], *wide, [pick("Total", "All items"), *demand.sum(axis=0)]],
        [[pick(*ITEM), pick("period", "Due Date", "WEEK"), pick("Qty", "demand_units", "Forecast")], *cells],
        [["Week", *codes], *([labels[t], *demand[:, t]] for t in range(5))],
    )
    unit, factor, base = *pick(("min", 1), ("s", 60), ("hours", 1 / 60)), pick(1, 100)
    tables = {
        pick("demand", "Forecast", "Demand (2)"): forecast,
        pick("items", "Products", "Export 1"): [
            [pick(*ITEM), "Description", pick("unit_cost", "Standard Cost", "UNIT_COST")],
            *([code, "Thing", cost[i]] for i, code in enumerate(codes)),
        ],
        pick("Stock", "MB52", "Export 2"): [
            [pick(*ITEM), pick("Warehouse", "Storage Location"), pick("On hand", "Unrestricted", "QTY_ON_HAND")],
            *([code, place, share] for i, code in enumerate(codes) for place, share in (("N", 1), ("S", stock[i] - 1))),
        ],
        pick("routings", "Operations", "Export 3"): [
            [pick(*ITEM), pick(*RESOURCE), f"{pick('Run time', 'Machine time')} ({unit})", "Base quantity"],
            *([code, "Line 1", minutes[i] * factor * base, base] for i, code in enumerate(codes)),
        ],
        pick("capacity", "Work centers", "Export 4"): [
            [pick(*RESOURCE), "Capacity (hours)"],
            [pick("Line 1", "LINE 1"), 80],
        ],
        pick("orders", "Sales Orders"): [
            [pick(*ITEM), "Delivery Date", "Qty", "Delivered Qty", "Status"],
            [codes[1], labels[1], 100, 60, pick("Open", "Released")],
            [codes[2], labels[2], 500, 0, pick("Closed", "cancelled", "Draft")],
        ],
    }
    case = pick(str, str.upper, str.lower)
    for rows in tables.values():
        if rows[0][0] != "Week":
            rows[0] = [cell if cell in labels else case(cell) for cell in rows[0]]
    tables = {
        name: [[c.item() if isinstance(c, np.generic) else c for c in row] for row in rows]
        for name, rows in tables.items()
    }
    if pick(True, False, False):
        files = {"plant.xlsx": xlsx(**tables)}
    else:
        separator, encoding = pick(",", ";", "\t"), pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
        comma = separator != "," and pick(True, False)
        files = {f"{name}.csv": as_csv(rows, separator, comma).encode(encoding) for name, rows in tables.items()}

    plant = read_files(files)
    assert (plant.items, plant.periods[0], plant.periods[-1]) == (tuple(codes), "2026-W51", "2027-W02")
    assert (plant.forecast.tolist(), plant.on_hand.tolist()) == (demand.tolist(), stock.tolist())
    assert (plant.unit_cost[:, 0].tolist(), plant.regular.tolist()) == (cost.tolist(), [[80] * 5])
    assert plant.run_time[:, 0] == pytest.approx(minutes / 60)
    assert (plant.orders[1, 1], plant.orders.sum()) == (40, 40)


def as_csv(rows, separator, comma):
    def text(cell):
        return f"{cell:.10f}".replace(".", "," if comma else ".") if isinstance(cell, float) else cell

    csv.writer(out := io.StringIO(), delimiter=separator).writerows([map(text, row) for row in rows])
    return out.getvalue()
