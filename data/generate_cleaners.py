"""Writes the example with alternative lines, a calendar, a matrix and parts again: python -m data.generate_cleaners

Names, costs and demand are invented. The earlier plan is what Steadyplan found for that week's forecast.
"""

from itertools import permutations

import numpy as np

from data.generate import FOLDER, Rows, build, revised, write
from planning_core import solve
from planning_core.plant import Floats
from planning_core.plant.periods import parse_period
from planning_core.tables import TABLES
from planning_core.tables.rolling import expected_stock, lots_on_their_way, resources_after
from planning_core.tables.updates import with_release

WEEKS = 10
# family: code prefix, usual line, other line, and products with their litres a case and weekly demand in cases
FAMILIES = {
    "Dish soap": ("DS", "Line 1", "Line 2",
                  {"Lemon 500 ml": (6, 820), "Lemon 1 l": (12, 400), "Aloe 500 ml": (6, 330)}),
    "Glass cleaner": ("GC", "Line 1", "", {"Spray 750 ml": (9, 520), "Refill 1 l": (12, 190)}),
    "Floor cleaner": ("FC", "Line 2", "Line 1",
                      {"Pine 1 l": (12, 480), "Citrus 1 l": (12, 300), "Wood 750 ml": (9, 150)}),
    "Laundry liquid": ("LL", "Line 2", "", {"Colour 1 l": (12, 610), "White 1 l": (12, 370)}),
}  # fmt: skip
# A line is rinsed on the way to a family that leaves more residue, and washed on the way back: hours and cost.
BY_RESIDUE = ("Glass cleaner", "Floor cleaner", "Dish soap", "Laundry liquid")
RINSE, WASH = (1.5, 120), (4, 360)
ITEM_COLUMNS = ("item", "description", "family", "holding_cost", "backlog_cost", "setup_cost", "safety_stock")
RULE_COLUMNS = ("lot_multiple", "max_lot", "shelf_life", "lead_time", "on_hand")


def cleaners() -> dict[str, Rows]:
    random = np.random.default_rng(16)
    items: Rows = [(*ITEM_COLUMNS, *RULE_COLUMNS)]
    routings: Rows = [("item", "route", "resource", "run_time", "setup_time", "run_cost")]
    bom: Rows = [("parent", "part", "quantity", "scrap", "valid_from", "valid_to")]
    changeovers: Rows = [("from_family", "family", "resource", "setup_time", "setup_cost")]
    blends: Rows = []
    sold: dict[str, float] = {}
    for family, (prefix, usual, other, products) in FAMILIES.items():
        blend, litres = f"{prefix}-BULK", sum(size * cases for size, cases in products.values())
        for number, (name, (size, cases)) in enumerate(products.items(), 1):
            code, holding = f"{prefix}-{10 * number}", round(0.02 * size + 0.08, 2)
            sold[code], stock = cases, round(cases * random.uniform(1.3, 2.6))
            costs = (holding, round(8 * holding, 2), 120)
            items.append((code, f"{family}, {name}", family, *costs, cases // 40 * 10, "", "", "", 0, stock))
            run = round(0.008 + 0.0008 * size, 4)
            routings.append((code, usual, usual, run, 1, 0))
            routings += [(code, other, other, round(1.25 * run, 4), 1, 0.08)] if other else []
            bom += [(code, blend, size, 0.02, "", ""), (code, "BOTTLE", 1, 0, "", "")]
            bom += [(code, "CAP", 1, 0, "", "2027-W06"), (code, "CAP-T", 1, 0, "2027-W07", "")]
        blends.append(
            (blend, f"{family} in bulk, litres", "", 0.006, "", 160, 0, 500, 24_000, 2, 1, round(2.2 * litres, -2))
        )
        routings.append((blend, "", "Mixer", 0.0009, 2.5, 0))
        bom.append((blend, "SURF", 0.12, 0, "", ""))
    for line in ("Line 1", "Line 2"):
        on_it = [family for family in BY_RESIDUE if line in FAMILIES[family][1:3]]
        for before, after in permutations(on_it, 2):
            changeovers.append((before, after, line, *(RINSE if on_it.index(before) < on_it.index(after) else WASH)))
    weekly = sum(sold.values())
    items += [
        *blends,
        ("BOTTLE", "Bottles, tray of 12", "", 0.02, "", 200, 0, 500, "", "", 2, round(4.5 * weekly, -2)),
        ("CAP", "Screw caps, 12", "", 0.005, "", 120, 0, 1000, "", "", 1, round(3.5 * weekly, -2)),
        ("CAP-T", "Tethered caps, 12", "", 0.006, "", 120, 0, 1000, "", "", 2, 0),
        ("SURF", "Surfactant, kg", "", 0.012, "", 250, 0, 1000, "", "", 1, 16_000),
    ]
    sold["DS-BULK"] = 900  # in drums, to a caterer
    tables: dict[str, Rows] = {
        "items": items,
        "routings": routings,
        "bom": bom,
        "changeovers": changeovers,
        "capacity": [
            ("resource", "period", "regular", "overtime", "overtime_cost"),
            *((name, "", "", 8, 70) for name in ("Line 1", "Line 2", "Mixer")),
        ],
        "shifts": [
            ("resource", "day", "start", "end"),
            ("Line 1", "Mon-Fri", "06:00", "15:00"),
            ("Line 2", "Mon-Fri", "06:00", "15:00"),
            ("Mixer", "Mon-Fri", "05:00", "17:00"),
        ],
        "closures": [
            ("resource", "from", "to", "reason"),
            ("", "2027-01-06", "", "Epiphany"),
            ("", "2027-03-26", "2027-03-29", "Easter"),
        ],
        "resources": [
            ("resource", "keeps_setup", "set_up_for"),
            ("Line 1", "yes", "DS-10"),
            ("Line 2", "yes", "LL-10"),
        ],
        "settings": [
            ("name", "value"),
            ("currency", "€"),
            ("time_unit", "hours"),
            ("plan_parts", "together"),
            ("whole_units", "yes"),
        ],
    }
    weeks = [parse_period("2027-W01").shifted(t) for t in range(WEEKS + 1)]
    mean = np.array(list(sold.values()))[:, None] * random.uniform(0.85, 1.15, (len(sold), WEEKS + 1))
    earlier, latest = revised(mean, 2, 0.12, random)

    def demand(first: int, forecast: Floats) -> Rows:
        return [
            ("item", *weeks[first : first + WEEKS]),
            *((code, *row) for code, row in zip(sold, forecast, strict=True)),
        ]

    plant = build({**tables, "demand": demand(0, earlier)})
    schedule = solve(plant, time_limit=20).audit.schedule
    released = with_release(plant, schedule)
    expected = expected_stock(released, 1) or {}
    plans = [(r["issued"], r["item"], r["route"], r["period"], r["quantity"]) for r in released.tables["plans"]]
    return {
        **tables,
        "items": [items[0], *((*row[:-1], round(expected[str(row[0])])) for row in items[1:])],
        "demand": demand(1, latest),
        "closures": [*tables["closures"], ("Line 2", "2027-02-01", "2027-02-03", "Maintenance")],  # news this week
        "plans": [
            ("issued", "item", "route", "period", "quantity"),
            *(row for row in plans if row[4] or row[3] == weeks[0]),
        ],
        "run_order": [
            TABLES["run_order"].names,
            *(tuple(row.values()) for row in released.tables["run_order"] if row["period"] > weeks[0]),
        ],
        "receipts": [("item", "period", "quantity"), *(tuple(row.values()) for row in lots_on_their_way(released, 1))],
        "resources": [
            tables["resources"][0],
            *(tuple(row.values()) for row in resources_after(released, 1, (plant, schedule))),
        ],
    }


if __name__ == "__main__":
    write(FOLDER / "cleaners", cleaners())
