"""Which of a plant's rules and tables each level of planning leaves out, so that it can say so."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from planning_core.plant import Flags, Plant
from planning_core.plant.plant import Record
from planning_core.tables.routes import made_items
from planning_core.tables.shaping import is_shaped
from planning_core.text import count

Level = Literal["The aggregate plan", "The split into items", "The hierarchy", "Capacity risk", "A replay", "MRP"]

_HAS: dict[str, Callable[[Plant], object]] = {
    "lot sizes": lambda plant: any(
        row["min_lot"] or row["lot_multiple"] for name in ("items", "suppliers") for row in plant.tables[name]
    ),
    "adjustments and items' first and last periods, unless its demand is noise around today's forecast": (
        lambda plant: is_shaped(plant.tables)
    ),
    "maximum stock": lambda plant: (plant.max_stock < float("inf")).any(),
    "pins and frozen lots": lambda plant: plant.is_fixed.any(),
    "parts": lambda plant: plant.tables["bom"],
    "parts that MRP plans": lambda plant: plant.tables["bom"] and plant.settings["plan_parts"].lower() == "after",
    "kept setups and changeovers": lambda plant: plant.tables["resources"] or plant.tables["changeovers"],
    "the costs of alternative routes": lambda plant: _has_alternatives(plant),
    "the choice of supplier, and of making or buying": lambda plant: _has_choice_of_supplier(plant),
    "largest lots": lambda plant: np.isfinite(plant.max_lot).any(),
    "shelf life": lambda plant: np.isfinite(plant.shelf_life).any(),
    "the dates of batches": lambda plant: plant.dated_stock.any(),
    "the priorities of orders": lambda plant: np.isfinite(plant.order_book.priority).any(),
    "the pricing of shortage": lambda plant: plant.prices_shortage,
    "when a part is valid": lambda plant: any(row["valid_from"] or row["valid_to"] for row in plant.tables["bom"]),
    "the products' lead times": lambda plant: plant.lead_time[plant.is_product & _waits_for_its_lots(plant)].any(),
    "customer orders": lambda plant: plant.orders.any(),
    "run orders that are kept": lambda plant: any(row["kept"] for row in plant.tables["run_order"]),
    "receipts": lambda plant: plant.tables["receipts"],
    "work orders, unless its demand is noise around today's forecast": lambda plant: plant.work_orders,
    "the parts' maximum stock": lambda plant: any(row["max_stock"] is not None for row in _parts(plant)),
}
_OF_THE_SCHEDULE = (
    "the costs of alternative routes",
    "the choice of supplier, and of making or buying",
    "kept setups and changeovers",
    "largest lots",
    "shelf life",
    "the dates of batches",
    "the products' lead times",
    "the priorities of orders",
    "the pricing of shortage",
)
_IGNORED: dict[Level, tuple[str, ...]] = {
    "The aggregate plan": ("lot sizes", "pins and frozen lots", "parts", *_OF_THE_SCHEDULE),
    "The split into items": ("lot sizes", "pins and frozen lots", "parts", *_OF_THE_SCHEDULE),
    "The hierarchy": (
        "lot sizes",
        "pins and frozen lots",
        "the parts' maximum stock",
        "when a part is valid",
        *_OF_THE_SCHEDULE,
    ),
    "Capacity risk": ("lot sizes", "maximum stock", "pins and frozen lots", "parts", *_OF_THE_SCHEDULE),
    "A replay": (
        "customer orders",
        "receipts",
        "work orders, unless its demand is noise around today's forecast",
        "adjustments and items' first and last periods, unless its demand is noise around today's forecast",
        "pins and frozen lots",
        "parts that MRP plans",
        "run orders that are kept",
    ),
    "MRP": _OF_THE_SCHEDULE,
}


def ignored_rules(plant: Plant, level: Level) -> list[str]:
    """Returns sentences on what the plant has and the level leaves out or simplifies; none if there is nothing."""
    names = [name for name in _IGNORED[level] if _HAS[name](plant.with_parts)]
    sentences = [f"{level} ignores what this plant says about {'; '.join(names)}."] if names else []
    if level != "A replay" and (standing := sum(order.stands for order in plant.work_orders)):
        sentences.append(
            f"{level} plans around {count(standing, 'firm or started order')}: "
            "their units, hours and parts are counted, and their cost is not."
        )
    if level != "A replay" and _has_alternatives(plant):
        sentences.append(
            f"{level} shares an item among its routes in fixed proportions, which even out the lines' load."
        )
    if level not in ("A replay", "MRP") and (plant.with_parts.starts_per_unit > 1).any():
        sentences.append(f"{level} counts good units, with the hours and parts that the yield loses on top.")
    return sentences


def _waits_for_its_lots(plant: Plant) -> Flags:
    """Returns the items whose lead time the master schedule keeps."""
    supplied = [row["item"] for row in plant.tables["suppliers"]]
    return np.isin(plant.items, supplied) | (plant.settings["plan_parts"].lower() == "together")


def _has_choice_of_supplier(plant: Plant) -> bool:
    supplied = [row["item"] for row in plant.tables["suppliers"]]
    return len(supplied) > len(set(supplied) - made_items(plant.tables))


def _has_alternatives(plant: Plant) -> bool:
    routes = {(row["item"], row["route"]) for row in plant.tables["routings"]}
    return len(routes) > len({item for item, _ in routes})


def _parts(plant: Plant) -> list[Record]:
    parts = {line["part"] for line in plant.tables["bom"]}
    return [row for row in plant.tables["items"] if row["item"] in parts]
