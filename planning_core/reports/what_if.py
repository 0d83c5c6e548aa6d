"""A copy of the plant with other demand or less capacity."""

from dataclasses import dataclass

from planning_core.mps.curve import Curve
from planning_core.plant import Plant
from planning_core.plant.plant import Record
from planning_core.tables import build_plant, to_sheets
from planning_core.text import amount, money, percent


@dataclass(frozen=True)
class WhatIf:
    family: str | None = None  # all, if none
    demand: float = 0.0  # as a share, up or down
    resource: str | None = None  # likewise
    cut: float = 0.0

    def __str__(self) -> str:
        parts = []
        if self.demand:
            demand = f"{percent(abs(self.demand))} {'more' if self.demand > 0 else 'less'} demand"
            parts.append(f"{demand} for {self.family}" if self.family else demand)
        if self.cut:
            cut = f"{percent(self.cut)} less capacity"
            parts.append(f"{cut} on {self.resource}" if self.resource else cut)
        return " and ".join(parts)

    def applied_to(self, plant: Plant) -> Plant:
        """Returns the changed copy. Customer orders stay, as they are already booked."""
        items = {row["item"] for row in plant.tables["items"] if self.family in (None, row["family"])}

        def scaled(row: Record, factor: float, *columns: str) -> Record:
            return {**row, **{name: round(row[name] * factor, 6) for name in columns if row.get(name) is not None}}

        tables = dict(plant.tables)
        for name in ("demand", "outlook"):
            tables[name] = [
                scaled(row, 1 + self.demand if row["item"] in items else 1, "quantity", "sd") for row in tables[name]
            ]
        for name in ("capacity", "staffing", "reserves"):
            tables[name] = [
                scaled(row, 1 - self.cut if self.resource in (None, row["resource"]) else 1, "regular", "overtime")
                for row in tables[name]
            ]
        return build_plant(to_sheets(tables))

    def finding(self, today: Curve, then: Curve) -> str:
        before, after = today.suggested(), then.suggested()
        step = after.cost - before.cost
        cost = f"{money(abs(step), after.plant.currency)} {'more' if step >= 0 else 'less'}"
        short = f", and {amount(after.shortage)} units cannot be made in time" if after.shortage else ""
        return f"With {self}, the suggested plan costs {cost}{short}."
