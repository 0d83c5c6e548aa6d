"""Importing the order lists of a large ERP, beside only reading the same files with pandas."""

import json
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.process import measured, row
from data.generate import Rows, write
from planning_core.plant.periods import bucket_of

ITEMS, WEEKS, LINES = 2000, 26, 50_000
_FIRST_MONDAY = date(2027, 3, 8)
_SHARES = {"sales_orders": 0.5, "production_orders": 0.3, "purchase_orders": 0.2}  # of the lines


def order_lines(scratch: Path) -> None:
    row("Work", "Took", "Peak memory", header=True)
    for week, title in enumerate(("The first import", "The next week's")):
        write(folder := scratch / f"week-{week}", _exports(week))
        run = measured(
            "planning_core", "import", folder, "--plant", "Large", "--workspace", scratch / "space", "--json"
        )
        row(title, f"{run.seconds:.1f} s", f"{run.megabytes:,.0f} MB")
    run = measured("benchmarks.orders", folder)
    row("pandas, only reading the files", f"{run.seconds:.1f} s", f"{run.megabytes:,.0f} MB")


def _exports(week: int) -> dict[str, Rows]:
    """Returns a forecast, stock and three order lists. Each week, every order has a new quantity and date."""
    random, monday = np.random.default_rng(week), _FIRST_MONDAY + timedelta(7 * week)
    codes, weeks = [f"P{i:05d}" for i in range(ITEMS)], [monday + timedelta(7 * t) for t in range(WEEKS)]
    made, bought = codes[: ITEMS // 2], codes[ITEMS // 2 :]
    tables: dict[str, Rows] = {
        "forecast": [
            ("Item", *(bucket_of(day, "week") for day in weeks)),
            *((code, *random.integers(50, 200, WEEKS).tolist()) for code in codes),
        ],
        "stock": [("Item", "On hand"), *((code, int(random.integers(500))) for code in codes)],
    }
    for name, number, items, statuses in (
        ("sales_orders", "Sales order", codes, ("Open",)),
        ("production_orders", "Production order", made, ("Planned", "Planned", "Released")),
        ("purchase_orders", "Purchase order", bought, ("Draft", "Confirmed")),
    ):
        tables[name] = [(number, "Line", "Item", "Quantity", "Delivered", "Due date", "Status")]
        for k in range(int(LINES * _SHARES[name])):
            due, quantity = monday + timedelta(int(random.integers(7 * WEEKS))), int(random.integers(10, 99))
            order = f"{number[:2].upper()}-{k // 5}"
            tables[name].append(
                (order, k % 5 + 1, items[k % len(items)], quantity, 0, due, statuses[k % len(statuses)])
            )
    return tables


if __name__ == "__main__":
    import pandas as pd

    print(json.dumps([len(pd.read_csv(path)) for path in Path(sys.argv[1]).glob("*.csv")]))
