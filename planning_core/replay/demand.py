"""What the planner knew in each cycle, and what then came. No forecast reads an actual of its own period or later."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planning_core.forecasting.backtest import Forecaster
from planning_core.forecasting.history import history_of
from planning_core.plant import Floats, InputError, Plant
from planning_core.plant.limits import MAX_PERIODS
from planning_core.plant.periods import Period, parse_period, span
from planning_core.plant.plant import Record
from planning_core.replay.policy import Policy
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.schema import TABLES
from planning_core.tolerances import MIN_DIVISOR

Source = Literal["forecasts", "smoothing", "forecaster", "noise"]

_BLOCK = 3  # cycles


@dataclass(frozen=True, eq=False)
class DemandPath:
    """Cycle c plans from period c of the stage."""

    forecasts: tuple[Floats, ...]  # by cycle, then by item and period
    actuals: Floats  # by item and cycle


def sources(plant: Plant) -> list[Source]:
    """Returns the sources of demand that the plant has data for, the most faithful first."""
    actuals = {row["period"] for row in plant.tables["actuals"]}
    issued = {row["issued"] for row in plant.tables["forecasts"]}
    found: list[Source] = ["forecasts"] if actuals and issued and min(issued) <= max(actuals) else []
    return [*found, *(("smoothing", "forecaster") if len(actuals) > 1 else ()), "noise"]


def stage(plant: Plant, first: Period, periods: int) -> Plant:
    """Returns the plant's costs, capacity and item rules over other periods, with no orders, receipts, pins or plans.

    Each item has its mean demand, and a resource its median capacity in periods that its table does not reach. A stage
    that begins today has today's work orders; in the past they did not exist.
    """
    if periods >= MAX_PERIODS:
        raise InputError.at(
            "Replay", f"cycles and horizon together span {periods} periods; the limit is {MAX_PERIODS - 1}"
        )
    tables = {name: plant.tables[name] for name in ("items", "routings", "suppliers", "costs", "settings")}
    tables |= {name: plant.tables[name] for name in ("shifts", "closures")}
    products = set(plant.items)
    tables |= {
        name: [row for row in tables[name] if row["item"] in products]
        for name in ("items", "routings", "suppliers", "costs")
    }
    tables["items"] = [{**row, "replaces": "", "first_period": None, "last_period": None} for row in tables["items"]]
    families = {row["family"] for row in tables["items"]}
    tables["changeovers"] = [
        row for row in plant.tables["changeovers"] if {row["family"], row["from_family"]} <= {*families, None}
    ]
    tables["resources"] = [
        row if row["set_up_for"] in products else {**row, "set_up_for": ""} for row in plant.tables["resources"]
    ]
    tables["bom"] = plant.tables["bom"] if plant.plans_parts else ()
    if str(first) == plant.periods[0]:
        tables["work_orders"] = [row for row in plant.tables["work_orders"] if row["item"] in products]
        tables["batches"] = [row for row in plant.tables["batches"] if row["item"] in products]
        bought = dict(zip(plant.items, plant.is_bought, strict=True))
        tables["items"] = [{**row, "procurement": "buy" if bought[row["item"]] else "make"} for row in tables["items"]]
    # Estimated setup costs, and safety stock from deviations, follow the demand table.
    deviations = [None if np.isnan(row).all() else float(np.nanmean(row)) for row in plant.sd]
    usual_demand = [
        {"item": item, "period": period, "quantity": quantity, "sd": sd}
        for item, quantity, sd in zip(plant.items, plant.own_demand.mean(axis=1).tolist(), deviations, strict=True)
        for period in span(first, first.shifted(periods))
    ]
    built = build_plant(to_sheets({**tables, "demand": usual_demand, "capacity": _with_usual_capacity(plant)}))
    # The policy under test replaces the plant's own. Leaving that out also lets cached runs outlive a change of it.
    settings = {name: value for name, value in built.settings.items() if name not in Policy().as_settings()}
    return replace(built, tables={}, all_items=None, simplified=None, warnings=(), settings=settings, frozen_periods=0)


def _with_usual_capacity(plant: Plant) -> list[Record]:
    """Returns the capacity table with a row for all periods for each resource: the median of its others."""
    rows = list(plant.tables["capacity"])
    standing = {row["resource"] for row in rows if row["period"] is None}
    numbers = [column.name for column in TABLES["capacity"].columns if column.kind == "number"]
    for name in (name for name in plant.resources if name not in standing and not plant.calendar.has_shifts(name)):
        own = [row for row in rows if row["resource"] == name and str(row["period"]) in plant.periods]
        usual = {key: _median(np.array([row[key] for row in own], dtype=float)) for key in numbers}
        rows.append({"resource": name, **usual})
    return rows


def _median(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmedian(values))


def from_history(came: Floats, predict: Callable[[int], Floats], warm_up: int) -> DemandPath:
    """Returns the actuals after the warm-up, with what `predict` makes of so many known periods."""
    return DemandPath(tuple(predict(known).round(6) for known in range(warm_up, came.shape[1])), came[:, warm_up:])


def by_smoothing(came: Floats, horizon: int, alpha: float, warm_up: int) -> DemandPath:
    """Returns the actuals with forecasts by exponential smoothing. The warm-up sets the level."""
    levels = [came[:, :warm_up].mean(axis=1)]
    for t in range(warm_up, came.shape[1]):
        levels.append(alpha * came[:, t] + (1 - alpha) * levels[-1])
    return from_history(came, lambda known: np.repeat(levels[known - warm_up][:, None], horizon, axis=1), warm_up)


def by_forecaster(came: Floats, horizon: int, kind: str, warm_up: int) -> DemandPath:
    forecaster = Forecaster(came, kind)
    return from_history(came, lambda known: forecaster.forecast(known, horizon), warm_up)


def resampled_actuals(path: DemandPath, seed: int, number: int) -> Floats:
    """Returns other actuals: each cycle's forecast, plus the errors of another cycle. Shape (items, cycles).

    Errors are drawn in blocks and for all items together, which keeps how they go together. Each item keeps its total.
    """
    expected = np.column_stack([forecast[:, 0] for forecast in path.forecasts])
    cycles = expected.shape[1]
    starts = np.random.default_rng([seed, number]).integers(cycles, size=-(-cycles // _BLOCK))
    drawn = (np.add.outer(starts, np.arange(_BLOCK)) % cycles).ravel()[:cycles]
    came = np.maximum(expected + (path.actuals - expected)[:, drawn], 0)
    came *= path.actuals.sum(axis=1, keepdims=True) / np.maximum(came.sum(axis=1, keepdims=True), MIN_DIVISOR)
    return np.where((path.actuals % 1 == 0).all(axis=1, keepdims=True), came.round(), came.round(6))


def from_forecasts(plant: Plant, horizon: int) -> tuple[Period, DemandPath]:
    """Returns the first period, and the actuals with the newest forecast issued by each cycle, as far as one
    reaches.
    """
    periods, came = history_of(plant.tables["actuals"], plant.items)
    by_issue: dict[Period, list[Record]] = {}
    for row in plant.tables["forecasts"]:
        by_issue.setdefault(row["issued"], []).append(row)
    by_issue.setdefault(parse_period(plant.periods[0]), list(plant.tables["demand"]))
    skipped = max(min(by_issue).ordinal - periods[0].ordinal, 0)
    reach = span(periods[skipped], periods[-1].shifted(horizon))
    known, forecasts = np.full((len(plant.items), len(reach)), np.nan), []
    waiting = sorted(by_issue)
    for cycle, now in enumerate(periods[skipped:]):
        while waiting and waiting[0] <= now:
            rows = by_issue[issued := waiting.pop(0)]
            last, held = max(row["period"] for row in rows), {row["item"] for row in rows}
            covers = np.outer([item in held for item in plant.items], [issued <= period <= last for period in reach])
            known = np.where(covers, np.nan_to_num(_grid(plant, rows, reach)), known)
        window = known[:, cycle : cycle + horizon]
        if not len(covered := np.flatnonzero(~np.isnan(window).all(axis=0))):
            break
        forecasts.append(np.nan_to_num(window[:, : covered[-1] + 1]))
    if not forecasts:
        raise InputError.at("forecasts", f"none reaches {periods[skipped]}, where the actuals begin; try smoothing")
    return periods[skipped], DemandPath(tuple(forecasts), came[:, skipped : skipped + len(forecasts)])


def from_noise(plant: Plant, horizon: int, cycles: int, variation: float, seed: int, replication: int) -> DemandPath:
    """Returns a path that strays from the repeated forecast by `variation`, of which each cycle reveals a part."""
    items, periods = len(plant.items), cycles + horizon - 1
    base = plant.own_demand[:, np.arange(periods) % len(plant.periods)]
    spread = np.sqrt(np.log1p(variation**2) / horizon)
    steps = np.random.default_rng([seed, replication]).normal(-(spread**2) / 2, spread, (periods, items, horizon))
    revealed = np.exp(np.pad(steps.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))).transpose(1, 0, 2) * base[:, :, None]
    whole = (base % 1 == 0).all(axis=1)[:, None, None]
    revealed, ahead = np.where(whole, np.round(revealed), np.round(revealed, 6)), np.arange(horizon)
    return DemandPath(
        tuple(revealed[:, c + ahead, horizon - 1 - ahead] for c in range(cycles)), revealed[:, :cycles, -1]
    )


def _grid(plant: Plant, rows: list[Record], periods: list[Period]) -> Floats:
    items, grid = {item: i for i, item in enumerate(plant.items)}, np.full((len(plant.items), len(periods)), np.nan)
    for row in rows:
        if row["item"] in items and 0 <= (t := row["period"].ordinal - periods[0].ordinal) < len(periods):
            grid[items[row["item"]], t] = row["quantity"]
    return grid
