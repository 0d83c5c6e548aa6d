"""What a released aggregate plan, and a reservation of capacity, hand to the master schedule."""

from dataclasses import replace

import numpy as np

from planning_core.plant import Floats
from planning_core.plant.months import month_of
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Plant, VolumeBands
from planning_core.schedule.schedule import committed_load
from planning_core.tables.sheet import cell_text
from planning_core.tolerances import MIN_DIVISOR


def released_monthly_values(
    plant: Plant, table: str, names: tuple[str, ...], months: tuple[str, ...], column: str
) -> Floats:
    """Returns a column of `volumes` or `staffing` per period of the plant. Shape (names, months); NaN for none."""
    key = "type" if table == "volumes" else "resource"
    rows, columns = ({name: k for k, name in enumerate(axis)} for axis in (names, months))
    grid = np.full((len(names), len(months)), np.nan)
    for row in plant.tables.get(table, ()):
        if row[key] in rows and str(row["period"]) in columns and row[column] is not None:
            spread = 1 if column in ("workers", "stock") else row["periods"] or 1
            grid[rows[row[key]], columns[str(row["period"])]] = row[column] / spread
    return grid


def volumes_to_plan(
    plant: Plant, types: tuple[str, ...], months: tuple[str, ...], periods: Floats, firm: Floats
) -> Floats:
    """Returns the released volumes over so many periods of each month, less what `firm` orders now make of them."""
    then = sum(released_monthly_values(plant, "volumes", types, months, column) for column in ("quantity", "firm"))
    return np.maximum(then * periods - firm, 0)


def volume_bands_of(plant: Plant) -> VolumeBands:
    """Returns the released volumes and their limits. A month that lies partly in the horizon gets that share."""
    labels = [str(month_of(parse_period(period))) for period in plant.periods]
    months, types = tuple(dict.fromkeys(labels)), tuple(dict.fromkeys(plant.types))
    in_month = np.array([[label == month for month in months] for label in labels], dtype=float)
    of_type = np.array([[of_item == name for of_item in plant.types] for name in types], dtype=float) * plant.is_product
    planned = volumes_to_plan(plant, types, months, in_month.sum(axis=0), of_type @ plant.firm_output @ in_month)
    tolerance = read_number(plant.settings["aggregate_tolerance"])
    lower, upper = np.nan_to_num(planned * (1 - tolerance)), np.nan_to_num(planned * (1 + tolerance), nan=np.inf)
    return VolumeBands(types, months, of_type, in_month, planned, lower, upper)


def bands_to_follow(plant: Plant) -> VolumeBands | None:
    """Returns the bands that the master schedule must keep to, or None if it follows no aggregate plan."""
    if plant.settings["follow_aggregate"].lower() != "yes" or not plant.tables["volumes"]:
        return None
    bands = volume_bands_of(plant)
    return None if np.isnan(bands.planned).all() else bands


def with_handovers(plant: Plant, *, follow_aggregate: bool) -> Plant:
    """Returns the plant with the capacity, receipts and safety stock that were handed over, or itself if none were."""
    handed = _with_reservation(with_aggregate_plan(plant) if follow_aggregate else plant)
    if handed is plant:
        return plant
    # Pinned and frozen lots stand, even where they need more overtime than was granted.
    committed = committed_load(plant)
    overtime, granted = (
        np.maximum(hours, committed - handed.regular) for hours in (handed.overtime, handed.granted_overtime)
    )
    return replace(handed, overtime=overtime, granted_overtime=granted)


def _with_reservation(plant: Plant) -> Plant:
    """Returns the plant with the reserved overtime and safety stock.

    What an aggregate plan has granted stays, and no reservation gets more out of its crew than that can work.
    """
    if not (plant.tables["reserves"] or plant.tables["cushions"]):
        return plant
    hours = {(row["resource"], str(row["period"])): row["overtime"] for row in plant.tables["reserves"]}
    overtime, granted = plant.overtime.copy(), plant.granted_overtime.copy()
    for_firm_orders = np.clip(plant.firm_load - plant.regular, 0, plant.overtime)  # the reservation came on top
    for r, t in np.ndindex(overtime.shape):
        if (reserved := hours.get((plant.resources[r], plant.periods[t]))) is not None:
            allowed = reserved + for_firm_orders[r, t]
            if np.isfinite(granted[r, t]):
                allowed = min(max(allowed, granted[r, t]), overtime[r, t])
            overtime[r, t], granted[r, t] = allowed, np.inf
    stocks = {(row["item"], cell_text(row["period"])): row["safety_stock"] for row in plant.tables["cushions"]}
    handed = [[stocks.get((item, t), stocks.get((item, ""), 0.0)) for t in plant.periods] for item in plant.items]
    safety = np.clip(handed, plant.safety_stock, plant.max_stock[:, None])
    return replace(plant, overtime=overtime, granted_overtime=granted, safety_stock=safety)


def with_aggregate_plan(plant: Plant) -> Plant:
    """Returns the plant with the released workers, overtime and subcontracting."""
    bands = volume_bands_of(plant)

    def by_period(table: str, names: tuple[str, ...], column: str) -> Floats:
        return released_monthly_values(plant, table, names, bands.months, column)[:, bands.in_month.argmax(axis=1)]

    usual = {row["resource"]: row["workers"] for row in plant.tables["workforce"]}
    crew = np.array([usual.get(name) or np.nan for name in plant.resources]).reshape(-1, 1)
    scale = np.nan_to_num(by_period("staffing", plant.resources, "workers") / crew, nan=1.0)
    granted = by_period("staffing", plant.resources, "overtime") * (
        1 + read_number(plant.settings["aggregate_tolerance"])
    )

    wanted = plant.demand.sum(axis=1) * bands.of_type
    shares = wanted / np.maximum(wanted.sum(axis=1, keepdims=True), MIN_DIVISOR)
    bought = shares.T @ np.nan_to_num(by_period("volumes", bands.types, "subcontracted"))
    return replace(
        plant,
        regular=np.maximum(plant.regular * scale + plant.firm_regular * (scale - 1), 0),
        overtime=np.maximum(plant.overtime * scale + plant.firm_overtime * (scale - 1), 0),
        granted_overtime=np.fmin(granted, np.inf),
        receipts=plant.receipts + bought,
    )
