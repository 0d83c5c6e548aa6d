"""Which of a plant's rules and tables each level of planning leaves out, so that it can say so."""

from collections.abc import Callable
from typing import Literal

from planning_core.plant import Plant
from planning_core.plant.plant import Record

Level = Literal["The aggregate plan", "The split into items", "The hierarchy", "Capacity risk", "A replay"]

_HAS: dict[str, Callable[[Plant], object]] = {
    "lot sizes": lambda plant: plant.min_lot.any() or plant.lot_multiple.any(),
    "maximum stock": lambda plant: (plant.max_stock < float("inf")).any(),
    "pins and frozen lots": lambda plant: plant.is_fixed.any(),
    "parts": lambda plant: plant.tables["bom"],
    "customer orders": lambda plant: plant.orders.any(),
    "receipts": lambda plant: plant.receipts.any(),
    "the parts' maximum stock": lambda plant: any(row["max_stock"] is not None for row in _parts(plant)),
}
_IGNORED: dict[Level, tuple[str, ...]] = {
    "The aggregate plan": ("lot sizes", "pins and frozen lots", "parts"),
    "The split into items": ("lot sizes", "pins and frozen lots", "parts"),
    "The hierarchy": ("lot sizes", "pins and frozen lots", "the parts' maximum stock"),
    "Capacity risk": ("lot sizes", "maximum stock", "pins and frozen lots", "parts"),
    "A replay": ("customer orders", "receipts", "pins and frozen lots", "parts"),
}


def ignored_rules(plant: Plant, level: Level) -> list[str]:
    """Returns a sentence on what the plant has and the level leaves out; none if there is nothing."""
    names = [name for name in _IGNORED[level] if _HAS[name](plant.with_parts)]
    return [f"{level} ignores what this plant says about {'; '.join(names)}."] if names else []


def _parts(plant: Plant) -> list[Record]:
    parts = {line["part"] for line in plant.tables["bom"]}
    return [row for row in plant.tables["items"] if row["item"] in parts]
