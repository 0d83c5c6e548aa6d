"""Writes the tutorial's exports, of a generated jam works: python -m data.generate_tutorial

The second week's lists are those of an ERP to which the first week's suggested plan was posted.
"""

import csv
import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import count
from pathlib import Path

import numpy as np

from planning_core import import_files
from planning_core.files.examples import TUTORIAL_FOLDER
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from planning_core.mps.result import Result
from planning_core.plant import Floats, ProblemLog
from planning_core.plant.periods import bucket_of
from planning_core.routine.defaults import with_dashboard_defaults
from planning_core.schedule.order_changes import order_changes
from planning_core.workspace import Workspace

Rows = Iterable[Sequence[object]]
MONDAY, WEEKS, SEED = date(2027, 3, 1), 10, 7
# code: description, family, line, cases a week
PRODUCTS = {
    "JAM-10": ("Strawberry jam", "Jams", "Filler 1", 520),
    "JAM-20": ("Raspberry jam", "Jams", "Filler 1", 380),
    "JAM-30": ("Apricot jam", "Jams", "Filler 1", 300),
    "JAM-40": ("Black cherry jam", "Jams", "Filler 1", 210),
    "JAM-50": ("Plum jam", "Jams", "Filler 1", 140),
    "MAR-10": ("Orange marmalade", "Marmalades", "Filler 2", 420),
    "MAR-20": ("Lemon marmalade", "Marmalades", "Filler 2", 190),
    "MAR-30": ("Ginger marmalade", "Marmalades", "Filler 2", 120),
    "CHU-10": ("Mango chutney", "Chutneys", "Filler 2", 330),
    "CHU-20": ("Onion chutney", "Chutneys", "Filler 2", 180),
}
# code: description, cost, lead time in weeks, weeks of stock
PARTS = {"JAR": ("Glass jars, tray of 12", 2.4, 2, 3.0), "LID": ("Lids, sleeve of 12", 0.6, 3, 4.4)}
CUSTOMERS = {"Corner shops": 2, "Hotel supplies": 3, "Supermarket North": 1}  # with their priorities
USUAL = np.array([product[-1] for product in PRODUCTS.values()], dtype=float)
PRODUCTION_HEADER = ("Production order", "Item", "Quantity", "Start date", "Due date", "Status")
PURCHASE_HEADER = ("Purchase order", "Item", "Quantity", "Delivery date", "Status")


def write(week: int, name: str, header: Sequence[str], rows: Rows) -> None:
    path = TUTORIAL_FOLDER / f"week-{week}" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def day(week: int, weekday: int = 0) -> date:
    return MONDAY + timedelta(weeks=week, days=weekday)


def master_data() -> None:
    header = ["Item", "Description", "Product group", "Planner", "Standard cost", "Selling price", "Holding cost"]
    header += ["Setup cost", "Safety stock", "Order multiple", "Lead time (weeks)"]
    items: list[Sequence[object]] = [
        (code, name, family, f"Desk {line[-1]}", 12 + k % 4, 21 + k % 4, 0.12, 110, round(cases / 4, -1), 10, 0)
        for k, (code, (name, family, line, cases)) in enumerate(PRODUCTS.items())
    ]
    items += [
        (code, name, "", "Buying", cost, "", cost / 100, 90, 0, 500, lead)
        for code, (name, cost, lead, _) in PARTS.items()
    ]
    write(1, "items", header, items)
    routings = [(code, product[2], 0.02, 1.5) for code, product in PRODUCTS.items()]
    write(1, "routings", ("Item", "Work center", "Run time (hours)", "Setup time (hours)"), routings)
    lines = [("Filler 1", 40, 8, 55), ("Filler 2", 40, 8, 55)]
    write(1, "work centers", ("Work center", "Hours per week", "Overtime", "Overtime cost"), lines)
    write(
        1, "bill of materials", ("Parent", "Component", "Quantity"), [(p, part, 1) for p in PRODUCTS for part in PARTS]
    )
    write(1, "settings", ("name", "value"), [("currency", "€"), ("unit_costs", "rolled-up")])


def sales(week: int, forecast: Floats) -> None:
    """Writes the forecast from this week on, and the orders that customers have placed against it."""
    first = week - 1
    weeks = [str(bucket_of(day(first + t), "week")) for t in range(WEEKS)]
    rows = [(code, *map(int, row[first : first + WEEKS])) for code, row in zip(PRODUCTS, forecast, strict=True)]
    write(week, "forecast", ("Item", *weeks), rows)
    orders = [
        (f"SO-{4100 + 30 * t + 3 * i + c}", customer, priority, code, day(t, 3), int(round(0.4 * USUAL[i], -1)))
        for t in range(first, first + 3)
        for i, code in enumerate(PRODUCTS)
        for c, (customer, priority) in enumerate(CUSTOMERS.items())
        if (i + t + c) % 3
    ]
    write(week, "customer orders", ("Sales order", "Customer", "Priority", "Item", "Due date", "Quantity"), orders)


def first_week(random: np.random.Generator) -> Floats:
    """Returns the forecast, with one week more than is written."""
    planned = (USUAL[:, None] * random.uniform(0.9, 1.1, (len(USUAL), WEEKS + 1))).round(-1)
    forecast = (planned * random.lognormal(0, 0.08, planned.shape)).round(-1)
    sales(1, planned)
    stock = [(code, int(round(1.2 * cases, -1))) for code, cases in zip(PRODUCTS, USUAL, strict=True)]
    stock += [(code, int(round(weeks * USUAL.sum(), -2))) for code, (*_, weeks) in PARTS.items()]
    write(1, "stock", ("Item", "On hand"), stock)
    purchases = [("PO-301", "JAR", 6000, day(2), "Confirmed"), ("PO-302", "LID", 9000, day(2), "Confirmed")]
    write(1, "purchase orders", PURCHASE_HEADER, purchases)
    # The ERP's production orders are the cheapest plan for an older forecast.
    (TUTORIAL_FOLDER / "week-1" / "production orders.csv").unlink(missing_ok=True)
    older = suggested_plan().quantity[: len(PRODUCTS)]
    codes, numbers = list(PRODUCTS), count(7001)
    production = [
        (f"MO-{next(numbers)}", codes[i], int(older[i, t]), day(t), day(t, 4), "Planned")
        for t, i in np.argwhere(older.T).tolist()
    ]
    write(1, "production orders", PRODUCTION_HEADER, production)
    sales(1, forecast)
    return forecast


def suggested_plan() -> Result:
    with tempfile.TemporaryDirectory() as folder:
        import_files([TUTORIAL_FOLDER / "week-1"], plant="Jam works", workspace=folder)
        plants = Workspace(Path(folder)).plants
        (plant_id,) = plants.names()
        plant = with_dashboard_defaults(plants.load(plants.head(plant_id).inputs), ProblemLog())
    return trace_curve(plant, Options("orders-and-units"), Deadline.after(60)).suggested()


def second_week(plan: Result, forecast: Floats, random: np.random.Generator) -> None:
    plant = plan.plant
    revised = (forecast * random.lognormal(0, 0.05, forecast.shape)).round(-1)
    sales(2, revised)
    sold = (forecast[:, 0] * random.uniform(0.9, 1.08, len(USUAL))).round()
    write(2, "actuals", ("Item", plant.periods[0]), zip(PRODUCTS, map(int, sold), strict=True))
    stock = plan.audit.stock[:, 0] + np.pad(plant.demand[: len(sold), 0] - sold, (0, len(PARTS)))
    write(2, "stock", ("Item", "On hand"), zip(plant.items, map(int, stock), strict=True))
    orders = {
        order.order: (order.item, order.quantity, order.start, order.due, "", order.stands)
        for order in plant.work_orders
    }
    numbers = {"make": count(7101), "buy": count(311)}
    for change in order_changes(plant, plan.audit.schedule):
        number = change.order or f"{'MO' if change.kind == 'make' else 'PO'}-{next(numbers[change.kind])}"
        orders[number] = (change.item, change.quantity, *change.dates(), change.reference, False)
    production, purchases = [], []
    for number, (item, quantity, start, due, reference, stands) in orders.items():
        if quantity and isinstance(due, date) and due >= day(1):
            if item in PRODUCTS:
                production.append((number, item, int(quantity), start, due, "Planned", reference))
            else:
                is_placed = stands or (isinstance(start, date) and start < day(1))
                purchases.append((number, item, int(quantity), due, "Confirmed" if is_placed else "Planned", reference))
    write(2, "production orders", (*PRODUCTION_HEADER, "Reference"), production)
    write(2, "purchase orders", (*PURCHASE_HEADER, "Reference"), purchases)


if __name__ == "__main__":
    generator = np.random.default_rng(SEED)
    master_data()
    first_forecast = first_week(generator)
    second_week(suggested_plan(), first_forecast, generator)
