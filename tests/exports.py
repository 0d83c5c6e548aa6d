"""Three weeks of generated exports, in the styles of two ERPs. Each week is a mapping of file names to contents."""

import datetime

import numpy as np

from tests.files.workbooks import xlsx

ITEMS, WEEKS = 8, 6
FIRST_MONDAY = datetime.date(2027, 1, 4)
FORECAST = np.random.default_rng(0).integers(80, 400, (3, ITEMS, WEEKS)).tolist()  # by week of issue
STOCK = np.random.default_rng(1).integers(100, 500, (3, ITEMS)).tolist()


def mondays(week):
    return [FIRST_MONDAY + datetime.timedelta(7 * (week + t)) for t in range(WEEKS)]


def as_csv(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def sap_style(week):
    """One workbook with no costs. The third week comes in three files, one of them a rush order."""
    codes = [f"{100200 + i:010d}" for i in range(ITEMS)]
    stock = [
        ["MB52 Stock overview"],
        [],
        ["Material", "Material Description", "Plant", "Base Unit", "MRP Controller", "Unrestricted", "Rounding value"],
        *([code, f"Soap {i}", "1000", "EA", "P01", STOCK[week][i], 12] for i, code in enumerate(codes)),
    ]
    forecast = [["Material", *map(str, mondays(week))], *([c, *FORECAST[week][i]] for i, c in enumerate(codes))]
    if week == 1:
        return {"week-2.xlsx": xlsx(MB52=stock, Forecast=forecast)}
    if week == 2:
        return {
            "week-3-forecast.xlsx": xlsx(Forecast=forecast),
            "week-3-stock.csv": as_csv([["Material", "On hand"], *zip(codes, STOCK[2], strict=True)]),
            "rush-order.csv": as_csv([["Material", "Delivery date", "Order quantity"], [codes[1], "01.02.2027", 1500]]),
        }
    others = {
        "Routing": [
            ["Material", "Work Center", "Setup time (min)", "Machine time (min)", "Base quantity"],
            *([code, "FILL01", 30, 30, 100] for code in codes),
        ],
        "Work centers": [["Work Center", "Available capacity (h/week)"], ["FILL01", 80]],
        "MPS last week": [
            ["Material", *(f"{day:%d.%m.%Y}" for day in mondays(-1))],
            *([code, *[0, 480] * (WEEKS // 2)] for code in codes),
        ],
    }
    return {"week-1.xlsx": xlsx(MB52=stock, Forecast=forecast, **others)}


def business_central_style(week):
    """Long lists with semicolons, decimal commas and unit costs. The routing's times name no unit."""
    codes, stamp = [f"FG-{i}" for i in range(ITEMS)], f"{mondays(week)[0]:%Y%m%d}"
    tables = {
        f"Items {stamp}.csv": [
            ["No.", "Description", "Base Unit of Measure", "Unit Cost", "Inventory", "Planner Code"],
            *([code, f"Stühl {i}", "PCS", f"{20 + i},50", STOCK[week][i], "AB"] for i, code in enumerate(codes)),
        ],
        f"Demand Forecast Entries {stamp}.csv": [
            ["Item No.", "Forecast Date", "Forecast Quantity"],
            *(
                [code, f"{day:%d/%m/%Y}", FORECAST[week][i][t]]
                for i, code in enumerate(codes)
                for t, day in enumerate(mondays(week))
            ),
        ],
        f"Sales Lines {stamp}.csv": [
            ["Document No.", "Customer", "Item No.", "Shipment Date", "Quantity", "Outstanding Quantity"],
            *([f"SO-{week}{i}", "C1", codes[i], f"{mondays(week)[2]:%d/%m/%Y}", 90, 50 + week] for i in range(3)),
        ],
    }
    if not week:
        tables["Routing Lines.csv"] = [
            ["Item No.", "Work Center No.", "Changeover", "Cycle time"],
            *([code, "ASSY", 45, "0,5"] for code in codes),
        ]
        tables["Work Centers.csv"] = [["Work Center No.", "Capacity (hours)"], ["ASSY", 40]]
    return {name: as_csv(rows, ";") for name, rows in tables.items()}


def written(folder, files):
    """Returns the paths of the files, once they are in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return [folder / name for name in files]
