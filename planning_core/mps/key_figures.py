"""A plan's key figures and its changes, worded once for the dashboard, the exports and the command line."""

from dataclasses import dataclass

import numpy as np

from planning_core.mps.result import Result
from planning_core.plant import Floats, Indices, Plant
from planning_core.schedule.instability import (
    MEASURES,
    ORDER_MEASURES,
    changed_cells,
    is_measurable,
    unit_of,
    usual_lots,
)
from planning_core.text import amount, count


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: float
    unit: str
    help: str


def key_figures(result: Result) -> dict[str, KeyFigure]:
    """Returns the figures by name, without those that mean nothing here, such as change with no earlier plan."""
    plant, audit = result.plant, result.audit
    money = plant.currency
    mark = " (estimated)" if plant.cost_estimate else ""
    help = f"Production, setups, holding, backlog and overtime. {plant.cost_estimate}".rstrip()
    figures = {"cost": KeyFigure(f"Total cost{mark}", audit.cost, money, help)}
    if audit.costs["production"]:
        help = "The cost, less the unit costs of what any plan has to make or buy."
        figures["controllable"] = KeyFigure(f"Controllable cost{mark}", result.controllable_cost, money, help)
    for kind, cost in audit.costs.items():
        figures[f"{kind}_cost"] = KeyFigure(
            f"{cost_name(kind)} cost{mark if kind in ('holding', 'setup') else ''}",
            cost,
            money,
            "Over the whole horizon.",
        )
    for measure, total in result.totals.items():
        if is_measurable(plant, measure) and (measure == result.measure or measure not in ORDER_MEASURES):
            figures[measure] = KeyFigure(
                MEASURES[measure].label, total, unit_of(plant, measure), MEASURES[measure].help
            )
    if plant.released:
        touched = "Orders added, cancelled or resized against the released plan."
        figures["touched"] = KeyFigure("Orders touched", sum(audit.orders.values()), "orders", touched)
        for kind, number in audit.orders.items():
            figures[kind] = KeyFigure(f"Orders {kind}", number, "orders", "Against the released plan.")
    figures |= {
        "setups": KeyFigure(
            "Setups",
            int(audit.schedule.setups[~plant.routes.is_supplier].sum()),
            "orders",
            "The lots that need a setup. Orders from the suppliers table do not.",
        ),
        "stock": average_stock(result),
        "backlog": KeyFigure(
            "Peak backlog", audit.backlog.sum(axis=0).max(), "units", "The most owed at a period's end."
        ),
        "overtime": KeyFigure("Overtime", audit.overtime.sum(), "hours", "In the unit of the capacity table."),
        "shortage": KeyFigure(
            "Shortage", audit.shortage, "units", "The most that each item owes when it may not be late, added up."
        ),
        "unsafe": KeyFigure("Below safety stock", audit.below_safety.sum(), "units", "Summed over items and periods."),
        "I": KeyFigure(
            "Worst item's swings",
            audit.indices["I"],
            "units",
            "Of the item that swings most between periods. Herrera's index I.",
        ),
    }
    for name, what in (("NG", "change from all earlier plans"), ("NL", "change in the first period")):
        if is_measurable(plant, "global"):
            help = f"The worst item's {what}, divided by its demand. Herrera's index {name}."
            figures[name] = KeyFigure(f"Worst item's {what}", audit.indices[name], "× demand", help)
    return figures


def cost_name(kind: str) -> str:
    return {"write_off": "Write-off"}.get(kind, kind.replace("_", " ").capitalize())


def average_stock(result: Result) -> KeyFigure:
    """Returns the stock's value; where no item has one, the periods that it lasts. Unlike units do not add up."""
    plant, stock = result.plant, result.audit.stock.mean(axis=1)
    if plant.unit_value.any():
        without = int(((plant.unit_value == 0) & (stock > 0)).sum())
        help = (
            "At the end of a period, at unit costs with the parts'."
            + f" It leaves out {count(without, 'item')} with no unit cost." * bool(without)
        )
        return KeyFigure("Average stock value", float(plant.unit_value @ stock), plant.currency, help)
    rate = (plant.demand + plant.bill.usage(result.audit.schedule.assembled)).mean(axis=1)
    cover = float((stock[rate > 0] / rate[rate > 0]).mean()) if rate.any() else 0.0
    return KeyFigure(
        "Average stock",
        cover,
        "periods",
        "The periods that an item's stock lasts, on average. With unit costs, this is a value.",
    )


def changes(plant: Plant, quantity: Floats) -> list[tuple[str, str, str, str, float, float]]:
    """Returns period, item, description, kind of change, released quantity and new quantity; the earliest first."""
    if plant.released is None:
        return []
    before = plant.released.quantity
    cells = sorted(
        (t, i, kind) for kind, flags in changed_cells(plant, quantity).items() for i, t in np.argwhere(flags)
    )
    return [
        (plant.periods[t], plant.items[i], plant.descriptions[i], kind, float(before[i, t]), float(quantity[i, t]))
        for t, i, kind in cells
    ]


def matching_items(plant: Plant, family: str | None, text: str, largest_first: Floats | None = None) -> Indices:
    """Returns the items of a family whose code or description holds the text."""
    text = text.strip().casefold()
    named = zip(plant.items, plant.descriptions, plant.families, strict=True)
    rows = np.flatnonzero(
        [family in (None, of_item) and text in f"{item} {name}".casefold() for item, name, of_item in named]
    )
    return rows if largest_first is None else rows[np.argsort(-largest_first[rows], kind="stable")]


def order_weights(plant: Plant) -> str:
    """Returns a sentence on how the measure orders-and-units weighs this plant's units against its orders."""
    usual = usual_lots(plant)
    typical = amount(float(f"{np.median(usual[usual > 0]):.3g}")) if usual.any() else "0"
    return f"An order counts 1, plus its change in the item's usual lots (median {typical} units)."
