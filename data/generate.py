"""Writes the generated example plants again: python -m data.generate

Names, costs and demand are invented. Each earlier plan is what Steadyplan found for that week's forecast.
"""

import csv
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planning_core import solve
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.result import released_tables
from planning_core.aggregate.solve import aggregate
from planning_core.parts.bom import bill_of_materials
from planning_core.parts.mrp import mrp, rows_of_all_items
from planning_core.plant import Floats, Plant
from planning_core.plant.months import periods_in
from planning_core.plant.periods import days_of, parse_period
from planning_core.studies import haas
from planning_core.tables import build_plant
from planning_core.tables.sheet import cell_text, sheets_from

Rows = list[Sequence[object]]
FOLDER = Path(__file__).parent
HISTORY = 26  # weeks of earlier forecasts and actual demand
STAGES = ("Coating", "Slitting")
ITEM_COLUMNS = ("unit_cost", "holding_cost", "backlog_cost", "setup_cost", "on_hand")
ROUTING_COLUMNS = ("item", "resource", "run_time", "setup_time")

# family: type, code prefix, line, products with their usual weekly demand in cases
SAUCES = {
    "Pasta sauces": ("Jars", "PS", "Jar line", {
        "Tomato and basil 500 g": 920, "Arrabbiata 500 g": 510, "Bolognese 500 g": 740,
        "Roasted garlic 500 g": 300, "Four cheese 350 g": 210, "Green pesto 190 g": 430,
    }),
    "Chutneys": ("Jars", "CH", "Jar line", {
        "Mango chutney 320 g": 380, "Red onion chutney 300 g": 240, "Apple chutney 300 g": 110,
        "Tomato relish 310 g": 190, "Lime pickle 280 g": 90,
    }),
    "Table sauces": ("Bottles", "TS", "Bottle line", {
        "Ketchup 460 g": 1100, "Ketchup 910 g": 480, "Brown sauce 425 g": 350,
        "Smoky barbecue 480 g": 420, "Sweet chilli 300 ml": 310,
    }),
    "Dressings": ("Bottles", "DR", "Bottle line", {
        "Caesar 250 ml": 330, "French 250 ml": 260, "Honey mustard 250 ml": 200, "Balsamic 250 ml": 120,
    }),
}  # fmt: skip


def build(tables: dict[str, Rows]) -> Plant:
    return build_plant(sheets_from(**tables))


def write(folder: Path, tables: dict[str, Rows]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in tables.items():
        with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(map(cell_text, row) for row in rows)


def rolled(tables: dict[str, Rows], first: str, forecasts: Sequence[Floats], price: float) -> dict[str, Rows]:
    """Plans each forecast but the last, carries the stock on, and returns the last week's tables."""
    header, *items = tables["items"]
    codes = [row[0] for row in items]
    horizon = forecasts[0].shape[1]
    periods = [str(parse_period(first).shifted(t)) for t in range(horizon + len(forecasts) - 1)]
    plans: Rows = [("issued", "item", *periods[:-1])]
    for cycle, forecast in enumerate(forecasts):
        demand: Rows = [
            ("item", *periods[cycle : cycle + horizon]),
            *((c, *row) for c, row in zip(codes, forecast, strict=True)),
        ]
        current = {**tables, "items": [header, *items], "demand": demand, "plans": list(plans)}
        if cycle < len(forecasts) - 1:
            lots = np.round(solve(build(current), lambda_=price, gap=0.02).quantity)
            after = [""] * (len(periods) - 1 - cycle - horizon)
            plans += [
                (periods[cycle], code, *[""] * cycle, *row, *after) for code, row in zip(codes, lots, strict=True)
            ]
            items = [(*row[:-1], max(row[-1] + lots[i, 0] - forecast[i, 0], 0)) for i, row in enumerate(items)]
    return current


def revised(mean: Floats, cycles: int, error: float, random: np.random.Generator) -> list[Floats]:
    """Each week's forecast is the last one, moved on a period and revised."""
    horizon, forecasts, mean = mean.shape[1] - cycles + 1, [], mean.copy()
    for cycle in range(cycles):
        window = mean[:, cycle : cycle + horizon]
        window *= random.lognormal(-(error**2) / 2, error, window.shape)
        forecasts.append(np.round(window))
    return forecasts


def sauces() -> dict[str, Rows]:
    random = np.random.default_rng(2027)
    items: Rows = [("item", "description", "family", "type", "safety_stock", "min_lot", "lot_multiple", *ITEM_COLUMNS)]
    routings: Rows = [ROUTING_COLUMNS]
    weeks, mean = np.arange(-HISTORY, 13), []
    for family, (kind, prefix, line, products) in SAUCES.items():
        for number, (name, usual) in enumerate(products.items(), 1):
            code, holding = f"{prefix}-{100 + 10 * number}", round(random.uniform(0.22, 0.42), 2)
            setup, stock = 10 * round(random.uniform(28, 70)), round(usual * random.uniform(1.2, 2.4))
            rules = (round(usual / 4, -1), 400 * (family == "Dressings"), 60 if family == "Chutneys" else "")
            items.append((code, name, family, kind, *rules, 0, holding, round(8 * holding, 2), setup, stock))
            routings.append((code, line, round(random.uniform(0.011, 0.016), 4), random.choice([1.5, 2.0, 2.5])))
            if family != "Dressings":
                routings.append((code, "Kettles", round(random.uniform(0.009, 0.013), 4), 1.0))
            promotions = np.where(random.random(len(weeks)) < 0.08, 1.6, 1.0)
            mean.append(usual * season(family, weeks) * promotions * random.uniform(0.9, 1.1, len(weeks)))
    capacity: Rows = [
        ("resource", "period", "regular", "overtime", "overtime_cost"),
        ("Kettles", "", 108, 16, 45),
        ("Jar line", "", 84, 16, 60),
        ("Bottle line", "", 76, 16, 60),
        ("Jar line", "2027-W08", 48, 16, 60),  # a week with maintenance
    ]
    settings: Rows = [("name", "value"), ("currency", "€")]
    tables = {"items": items, "routings": routings, "capacity": capacity, "settings": settings}
    forecasts = revised(np.array(mean), HISTORY + 1, 0.08, random)
    codes, labels = (
        [row[0] for row in items[1:]],
        [str(parse_period("2027-W02").shifted(week)) for week in weeks.tolist()],
    )

    def wide(periods: Sequence[str], values: Floats) -> Rows:
        return [("item", *periods), *((code, *np.round(row)) for code, row in zip(codes, values, strict=True))]

    booked = forecasts[-1][:, :4] * [0.9, 0.6, 0.3, 0.1] * random.uniform(0.6, 1.15, (len(codes), 4))
    came = np.array([forecast[:, 0] for forecast in forecasts[:-1]]).T * random.lognormal(0, 0.1, (len(codes), HISTORY))
    tables = rolled(tables, "2026-W52", forecasts[-4:], 0.03)
    tables |= {
        "orders": wide(labels[HISTORY : HISTORY + 4], booked),
        "receipts": [("item", "period", "quantity"), ("TS-120", labels[HISTORY + 1], 480)],
        "actuals": wide(labels[:HISTORY], came),
        "forecasts": [
            ("issued", "item", *labels[:-1]),
            *(
                (labels[k], code, *[""] * k, *row, *[""] * (HISTORY - 1 - k))
                for k, forecast in enumerate(forecasts[:-1])
                for code, row in zip(codes, forecast, strict=True)
            ),
        ],
    }
    tables = with_part_orders(with_parts(with_upper_levels(tables)))
    return {**tables, "work_orders": work_orders(build(tables))}


def with_upper_levels(tables: dict[str, Rows]) -> dict[str, Rows]:
    """An outlook to the year's end, crews and materials, and an aggregate plan made for an earlier outlook."""
    random, months = np.random.default_rng(12), [parse_period("2027-04").shifted(step) for step in range(9)]
    now, usual = parse_period("2027-W02").ordinal, {n: u for *_, own in SAUCES.values() for n, u in own.items()}
    weeks = [np.array([week.ordinal - now for week in periods_in(month, "week")]) for month in months]
    products = [row for row in tables["items"][1:] if row[1] in usual]
    outlook = np.array(
        [[1.05 * usual[str(row[1])] * season(str(row[2]), own).sum() for own in weeks] for row in products]
    )

    def with_outlook(factors: Floats | float) -> dict[str, Rows]:
        rows = [(row[0], *own) for row, own in zip(products, np.round(outlook * factors), strict=True)]
        return {**tables, "outlook": [("item", *months), *rows]}

    tables["families"] = [("family", "setup_cost"), *((name, 300 * len(own[-1])) for name, own in SAUCES.items())]
    tables["types"] = [
        ("type", "closing_stock", "subcontract_cost", "material_cost", "material_holding_cost", "material_on_hand"),
        ("Jars", 3000, 7.5, 4.2, 0.02, 18_000),
        ("Bottles", 2500, 6.5, 3.6, 0.02, 14_000),
    ]
    tables["workforce"] = [
        ("resource", "workers", "wage", "hiring_cost", "layoff_cost"),
        *((line, workers, 620, 1500, 2500) for line, workers in (("Jar line", 6), ("Bottle line", 5))),
    ]
    tables["settings"] = [*tables["settings"], ("follow_aggregate", "no"), ("storage_limit", 70_000)]
    tables["settings"] += [("cycle_stock", "yes"), ("hours_margin", 0.15)]
    answer = aggregate(build(with_outlook(random.lognormal(0, 0.08, len(months)))), AggregateOptions("workforce"))
    released: dict[str, Rows] = {
        name: [sheet.header, *((*row[:2], *(cell and round(float(cell), 1) for cell in row[2:])) for row in sheet.rows)]
        for name, sheet in released_tables(answer, answer).items()
    }
    return with_outlook(1.0) | released


def with_part_orders(tables: dict[str, Rows]) -> dict[str, Rows]:
    """Adds the parts' orders to the last released plan, as MRP has them."""
    plant = build(tables)
    bill, released, (header, *rows) = bill_of_materials(plant), plant.earlier_plans[-1], tables["plans"]
    orders = mrp(bill, rows_of_all_items(bill, plant, released.quantity), "silver-meal").audit.orders
    for j in np.flatnonzero(bill.is_part):
        lots = dict(zip(plant.periods, np.ceil(orders[j]), strict=True))
        rows.append((released.issued, bill.plant.items[j], *(lots.get(str(period), "") for period in header[2:])))
    return {**tables, "plans": [header, *rows]}


def work_orders(plant: Plant) -> Rows:
    """The last released plan as an ERP would hold it. One lot is running, and the next and some purchases are firm."""
    whole = plant.with_parts
    released, numbers = whole.earlier_plans[-1].quantity, {"make": count(4101), "buy": count(7201)}
    last_week = parse_period(whole.periods[0]).shifted(-1)
    running = next(r for r in whole.tables["plans"] if r["issued"] == r["period"] == last_week and r["quantity"])
    lots = [(running["item"], last_week, running["quantity"])]
    lots += [(whole.items[i], parse_period(whole.periods[t]), released[i, t]) for t, i in np.argwhere(released.T)]
    orders: Rows = [("order", "item", "kind", "quantity", "done", "start", "due", "status")]
    for item, period, quantity in lots:
        i = whole.items.index(item)
        kind = "buy" if whole.is_bought[i] else "make"
        arrival = days_of(period.shifted(1 if period == last_week else int(whole.lead_time[i])))
        due, done = arrival[4 if whole.is_product[i] else 0], round(0.9 * quantity) if period == last_week else 0
        is_placed = period <= last_week.shifted(2) if kind == "buy" else len(orders) == 2
        status = "started" if done else "firm" if is_placed else "planned"
        number = f"{'PO' if kind == 'buy' else 'MO'}-{next(numbers[kind])}"
        orders.append((number, item, kind, float(quantity), done, days_of(period)[0], due, status))
    return orders


def with_parts(tables: dict[str, Rows]) -> dict[str, Rows]:
    """Packaging, and a tomato base that is cooked from paste."""
    products = tables["items"][1:]
    tomato = [row[0] for row in products if any(word in str(row[1]) for word in ("omato", "Ketchup", "Arrab", "Bolog"))]
    packed = {kind: [row[0] for row in products if row[3] == kind] for kind in ("Jars", "Bottles")}
    # code: description, type, holding cost, setup cost, weeks of stock, lead time, parents, quantity
    parts = {
        "JAR": ("Glass jars, tray", "Glass", 0.03, 180, 4.2, 2, packed["Jars"], 1),
        "BOTTLE": ("Bottles, tray", "Glass", 0.025, 180, 3.6, 2, packed["Bottles"], 1),
        "LID": ("Twist lids, sleeve", "Closures", 0.008, 120, 5.0, 3, packed["Jars"], 1),
        "CAP": ("Flip caps, sleeve", "Closures", 0.008, 120, 4.5, 3, packed["Bottles"], 1),
        "BASE": ("Tomato base, kg", "Cooked", 0.02, 350, 2.6, 1, tomato, 2.5),
    }
    weekly = {row[0]: float(np.mean(np.array(row[1:], dtype=float))) for row in tables["demand"][1:]}
    use = {code: own[7] * sum(weekly[parent] for parent in own[6]) for code, own in parts.items()}
    parts["PASTE"], use["PASTE"] = (
        ("Tomato paste, kg", "Ingredients", 0.015, 250, 5.0, 2, ["BASE"], 0.4),
        0.4 * use["BASE"],
    )
    header = (*tables["items"][0], "lead_time")
    added = [
        (
            code,
            name,
            "",
            kind,
            round(0.2 * use[code], -2),
            0,
            "",
            0,
            holding,
            "",
            setup,
            round(weeks * use[code], -2),
            lead,
        )
        for code, (name, kind, holding, setup, weeks, lead, _, _) in parts.items()
    ]
    return tables | {
        "items": [header, *((*row, 0) for row in products), *added],
        "bom": [("parent", "part", "quantity"), *((p, code, own[7]) for code, own in parts.items() for p in own[6])],
        "routings": [*tables["routings"], ("BASE", "Cook house", 0.004, 2)],
        "capacity": [*tables["capacity"], ("Cook house", "", 64, 24, 45)],
    }


def season(family: str, weeks: NDArray[np.int_]) -> Floats:
    """Dressings and table sauces peak in summer, the others in winter. Week 0 is in January."""
    swing = {"Dressings": -0.3, "Table sauces": -0.12, "Chutneys": 0.2}.get(family, 0.08)
    return 1 + swing * np.cos(2 * np.pi * weeks / 52)


def five_items() -> dict[str, Rows]:
    """Herrera gives the costs and the demand; times and capacity are our assumption."""
    random = np.random.default_rng(5)
    codes = [f"P{number}" for number in range(1, 6)]
    ranges = ((5, 15), (10, 25), (20, 40), (1900, 2200))
    tables: dict[str, Rows] = {
        "items": [
            ("item", *ITEM_COLUMNS),
            *((code, *(round(random.uniform(*r)) for r in ranges), 0) for code in codes),
        ],
        "routings": [ROUTING_COLUMNS, *((code, "line", 1, 50) for code in codes)],
        "capacity": [("resource", "regular"), ("line", 7350)],
    }
    return rolled(tables, "1", [np.round(random.normal(1200, 180, (5, 8))) for _ in range(5)], 0.0)


def film(families: int = 5, items: int = 20) -> dict[str, Rows]:
    """Costs and demand in Aghezzaf's ranges. Mean demand takes 105% of regular time after the first week."""
    random, weeks = np.random.default_rng(2010), range(1, 7)
    codes = [(f"F{k + 1}-{j + 1:02d}", k) for k in range(families) for j in range(items)]
    demand, sd = (random.integers(*ends, (len(codes), len(weeks))) for ends in ((150, 251), (1, 51)))
    unit, area = np.round(random.uniform(5, 10, len(codes)), 2), np.round(random.uniform(0.6, 1.4, len(codes)), 1)
    hours = np.round(random.uniform(0.003, 0.005, (families, 2)), 4)[[k for _, k in codes]] * area[:, None]
    regular = demand.mean(axis=1) @ hours / 1.05
    return {
        "items": [
            ("item", "family", "unit_cost", "holding_cost", "on_hand"),
            *(
                (code, f"Film {k + 1}", unit[i], round(0.2 * unit[i], 3), demand[i, 0])
                for i, (code, k) in enumerate(codes)
            ),
        ],
        "demand": [
            ("item", "period", "quantity", "sd"),
            *(
                (code, week, demand[i, t], sd[i, t])
                for i, (code, _) in enumerate(codes)
                for t, week in enumerate(weeks)
            ),
        ],
        "families": [
            ("family", "setup_cost"),
            *((f"Film {k + 1}", random.integers(750, 1001)) for k in range(families)),
        ],
        "routings": [
            ("item", "resource", "run_time", "stage"),
            *(
                (code, name, round(hours[i, r], 6), r + 1)
                for i, (code, _) in enumerate(codes)
                for r, name in enumerate(STAGES)
            ),
        ],
        "capacity": [
            ("resource", "regular", "overtime", "overtime_cost"),
            *((name, round(time), round(time * 3 / 7), 110) for name, time in zip(STAGES, regular, strict=True)),
        ],
        "settings": [("name", "value"), ("sub_periods", 7), ("currency", "€")],
    }


if __name__ == "__main__":
    write(FOLDER / "sauces", sauces())
    pencil_parts = {
        "Wood": (0.5, 0.1, 1200.0),
        "Eraser": (0.1, 0.02, 500),
        "Lead 1": (0.6, 0.05, 1000),
        "Lead 2": (0.6, 0.05, 700),
    }
    write(FOLDER / "pencils", haas.pencils("low", pencil_parts, 50))
    write(FOLDER / "film", film())
    write(FOLDER / "five-items", five_items())
