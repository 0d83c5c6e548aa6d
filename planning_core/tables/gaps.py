"""Figures that most items or lines have, and some lack."""

from typing import NamedTuple

from planning_core.plant import Plant
from planning_core.tables.estimates import items_without
from planning_core.tables.shaping import successors_without_forecast
from planning_core.text import count, listing

_COSTS = {"unit_cost": "unit cost", "holding_cost": "holding cost"}


class Gap(NamedTuple):
    table: str  # where the figure belongs
    noun: str  # item or resource
    names: list[str]
    lack: str
    effect: str

    def __str__(self) -> str:
        return f"{count(len(self.names), self.noun)} with no {self.lack}, so {self.effect}: {listing(self.names)}"


def gaps_of(plant: Plant) -> list[Gap]:
    """Returns the gaps. A figure that no item has is none: the plant is then planned without it."""
    tables = plant.tables
    routed = {row["item"] for row in tables["routings"]}
    parts = {row["part"] for row in tables["bom"]} - {row["parent"] for row in tables["bom"]}
    bought = {row["item"] for row in tables["suppliers"]}
    bought |= {row["item"] for row in tables["items"] if (row["procurement"] or "").lower() == "buy"}
    needed = {row["item"] for name in ("demand", "orders") for row in tables[name] if row["quantity"]}
    needed |= {row["part"] for row in tables["bom"]}
    wanted = [item for item in plant.items if item in needed]
    unrouted = [item for item in wanted if routed and item not in routed and item not in parts and item not in bought]
    gaps = [Gap("routings", "item", unrouted, "routing", "no line limits their plan")]
    for column, name in _COSTS.items():
        is_priced = dict(zip(plant.items, getattr(plant, column).any(axis=1).tolist(), strict=True))
        blank = set(items_without(tables, column)) if column != "unit_cost" else set(wanted)
        lacking = [item for item in wanted if item in blank and not is_priced[item] and item not in bought]
        if any(is_priced.values()):
            gaps.append(Gap("items", "item", lacking, name, "that counts as 0"))
    gaps.append(Gap("demand", "item", successors_without_forecast(plant), "forecast yet", "they replace nothing"))
    hours = (plant.regular + plant.overtime + plant.firm_regular + plant.firm_overtime).sum(axis=1)
    closed = [resource for resource, own in zip(plant.resources, hours, strict=True) if not own]
    gaps.append(Gap("capacity", "resource", closed, "hours in any period", "nothing can be made there"))
    return [gap for gap in gaps if gap.names]
