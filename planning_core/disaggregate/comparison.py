"""The released volumes split by each method, to choose between them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planning_core.aggregate.monthly import by_group, groups, monthly
from planning_core.disaggregate.methods import FAMILY_METHODS, ITEM_METHODS
from planning_core.disaggregate.splitter import Split, SplitOptions, Splitter, split
from planning_core.disaggregate.weeks import WEEK_METHODS
from planning_core.mps.result import Result
from planning_core.plant import Floats, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.plant import aligned_to
from planning_core.schedule.audit import audit
from planning_core.schedule.construction import repaired
from planning_core.schedule.instability import swings
from planning_core.schedule.lot_rules import lot_for_lot
from planning_core.schedule.requirements import running_maximum
from planning_core.schedule.stock import stock_and_backlog
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.tables.handovers import released_monthly_values, volumes_to_plan
from planning_core.text import amount
from planning_core.tolerances import ROUNDOFF

LABELS = {
    "family": {name: label for name, (label, _) in FAMILY_METHODS.items()},
    "item": {name: label for name, (label, _) in ITEM_METHODS.items()},
    "week": WEEK_METHODS,
}


def released_volumes(plant: Plant) -> Floats | None:
    """Returns what is made or bought in, by type and month, for as long as every type has a volume."""
    view = monthly(plant)
    (types, group), labels = groups(view.plant.types), view.plant.periods
    made = volumes_to_plan(plant, types, labels, view.length, by_group(group, view.plant.firm_output))
    volumes = made + released_monthly_values(plant, "volumes", types, labels, "subcontracted") * view.length
    months = int(np.logical_and.accumulate(~np.isnan(volumes).any(axis=0)).sum())
    return volumes[:, :months] if months else None


def weekly_plan(plant: Plant, schedule: Floats) -> Result:
    """Returns the weekly split as a plan, repaired to keep lot rules and weekly capacity. Parts follow lot for lot."""
    wanted, routes = np.nan_to_num(aligned_to(plant, plant.for_upper_levels, schedule)), plant.routes
    bought = plant.receipts - plant.without_handovers.receipts
    due = running_maximum((wanted - bought).cumsum(axis=1)) * ~plant.bill.is_part[:, None]
    started = shifted(due, -routes.lead[routes.first], np.nan)
    started = np.where(np.isnan(started), due[:, -1:], started) / routes.yields[routes.first, None]
    lots = plant.on_routes(np.diff(started, axis=1, prepend=0))
    return Result.unsearched(plant, "change", audit(plant, repaired(plant, lots, parts_by=lot_for_lot)))


def side_by_side(plant: Plant, volumes: Floats, methods: SplitOptions, step: str) -> list[list[str]]:
    """Returns a header, and a row of figures for each method of one step, with the other steps as chosen."""
    rows = [
        [
            "Method",
            "Family setups",
            "Their cost",
            "Month-end stock (units)",
            "Below safety stock (units)",
            "Weekly swings (units)",
        ]
    ]
    for name, label in LABELS[step].items():
        options = replace(methods, **{step: name})
        found, schedule = split(plant, volumes, options)
        figures = (*_monthly_figures(found, options), swings(schedule).sum())
        rows.append([label, *map(amount, figures)])
    return rows


def _monthly_figures(found: Split, methods: SplitOptions) -> tuple[float, float, float, float]:
    months, setups = found.by_item.shape[1], found.by_family > ROUNDOFF
    stock, _ = stock_and_backlog(found.view.plant.during(0, months), found.by_item)
    lacking = sum(breach.by for breach in found.breaches if breach.bound == "lower")
    return (
        setups.sum(),
        Splitter(found.view, methods).setup_cost @ setups.sum(axis=1),
        stock.sum(axis=0).mean(),
        lacking,
    )


def with_splits(plant: Plant, level: str, cells: Mapping[tuple[str, str], float | None]) -> Sheet:
    """Returns the splits table with these cells held, by name and month. None frees a cell."""
    view = monthly(plant)
    lengths = dict(zip(view.plant.periods, view.length.tolist(), strict=True))
    rows = [
        row for row in plant.tables["splits"] if row["level"] != level or (row["name"], str(row["period"])) not in cells
    ]
    rows += [
        {"level": level, "name": name, "period": month, "quantity": quantity, "periods": lengths.get(month)}
        for (name, month), quantity in cells.items()
        if quantity is not None
    ]
    return to_sheet(TABLES["splits"], rows)
