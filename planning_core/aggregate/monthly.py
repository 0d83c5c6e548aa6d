"""The plant month by month, out to the end of its outlook."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.bill import Bill
from planning_core.plant.deviation import deviation
from planning_core.plant.months import month_of, periods_in
from planning_core.plant.order_book import OrderBook
from planning_core.plant.periods import Period, parse_period, span
from planning_core.tables.shaping import shape_of
from planning_core.tolerances import FLOAT_ERROR, MIN_DIVISOR, ROUNDOFF


@dataclass(frozen=True, eq=False)
class Monthly:
    plant: Plant  # whose periods are months
    length: Floats  # periods in each month
    in_month: Floats  # by period of the horizon and month
    cycle_stock: Floats  # by item: what economic lots leave at a period's end, on average


def by_own_periods(plant: Plant) -> Monthly:
    """Returns a view in which each of the plant's periods counts as a month, with setup times spread over units."""
    items, periods = plant.demand.shape
    lot = np.maximum(plant.demand.mean(axis=1), ROUNDOFF)[:, None]
    run_time = plant.run_time + plant.setup_time / lot * plant.demand.any(axis=1, keepdims=True)
    plant = plant.with_times(run_time, plant.setup_time)
    return Monthly(plant, np.ones(periods), np.eye(periods), np.zeros(items))


def monthly(plant: Plant) -> Monthly:
    """Returns the plant by month, to the end of its outlook.

    Beyond the horizon, costs and capacity are their medians, and the calendar holds.
    """
    plant = plant.for_upper_levels
    horizon, items = [parse_period(label) for label in plant.periods], {item: i for i, item in enumerate(plant.items)}
    outlook = [
        row
        for row in plant.tables.get("outlook", ())
        if row["period"] >= month_of(horizon[-1]) and row["item"] in items
    ]
    months = span(month_of(horizon[0]), max([month_of(horizon[-1]), *(row["period"] for row in outlook)]))
    in_month = np.array([[month_of(period) == month for month in months] for period in horizon], dtype=float)
    whole = np.array([len(periods_in(month, horizon[0].kind)) for month in months])
    later_periods = [
        [period for period in periods_in(month, horizon[0].kind) if outlook and period > horizon[-1]]
        for month in months
    ]
    beyond = np.array([len(periods) for periods in later_periods], dtype=float)
    later = np.zeros((len(items), len(months)))
    for row in outlook:
        later[items[row["item"]], row["period"].ordinal - months[0].ordinal] = row["quantity"]
    later = _shaped(plant, later / whole, later_periods)
    length = in_month.sum(axis=0) + beyond

    def summed(values: Floats) -> Floats:
        return (
            values @ in_month + np.median(values, axis=1, keepdims=True) * beyond if len(values) else values @ in_month
        )

    sd, demand = deviation(plant)[0], plant.demand @ in_month + later * beyond
    share = np.sqrt((sd**2).sum(axis=1) / np.maximum((plant.demand**2).sum(axis=1), MIN_DIVISOR))[:, None]
    blank = np.zeros(demand.shape)
    arrays: dict[str, Any] = {name: summed(getattr(plant, name)) for name in ("holding_cost", "backlog_cost")}
    # Work orders lie within the horizon, so the months beyond it have all their hours.
    of_orders = ("receipts", "firm_usage", "firm_output", "firm_load", "firm_regular", "firm_overtime")
    arrays |= {name: getattr(plant, name) @ in_month for name in of_orders}
    for name in ("regular", "overtime"):
        own = getattr(plant, name)
        arrays[name] = own @ in_month + _hours_beyond(plant, own + getattr(plant, f"firm_{name}"), later_periods)
    arrays |= {
        name: summed(getattr(plant, name)) / length
        for name in ("unit_cost", "setup_cost", "overtime_cost", "regular_cost")
    }
    arrays |= {"demand": demand, "forecast": demand, "orders": blank, "shipped": blank}
    arrays |= {"dated_stock": blank, "parts_cost": blank, "order_book": OrderBook.empty()}
    arrays |= {"held_level": blank - np.inf, "wanted_level": blank - np.inf}
    arrays |= {"fixed": blank * np.nan, "pinned": blank > 0, "period_weight": np.ones(len(months))}
    arrays["sd"] = np.sqrt(sd**2 @ in_month + (share * later) ** 2 * beyond)
    last_period = np.where(in_month.any(axis=0), len(horizon) - 1 - in_month[::-1].argmax(axis=0), len(horizon) - 1)
    arrays["safety_stock"] = plant.safety_stock[:, last_period]
    ever_late = plant.may_be_late.any(axis=1, keepdims=True)
    arrays["may_be_late"] = ever_late & (np.arange(len(months)) < len(months) - 1)
    # The aggregate has no setups, so each unit carries its share of an economic lot's.
    usual = plant.demand.mean(axis=1)
    economic = np.sqrt(
        2 * plant.setup_cost.mean(axis=1) * usual / np.maximum(plant.holding_cost.mean(axis=1), FLOAT_ERROR)
    )
    lot = np.maximum.reduce([np.minimum(economic, plant.demand.sum(axis=1)), usual, plant.min_lot])
    run_time = plant.run_time + plant.setup_time / np.where(lot > 0, lot, np.inf)[:, None]
    arrays["bill"] = Bill.empty(*demand.shape)
    arrays["capacity_columns"] = {}  # they are by period, and the aggregate plan has no rule that reads them
    arrays["work_orders"] = ()
    plant = plant.with_times(run_time, 0 * run_time)
    by_month = replace(plant, **arrays, periods=tuple(map(str, months)), earlier_plans=(), earlier_forecasts=())
    return Monthly(by_month, length, in_month, (lot - usual) / 2)


def _shaped(plant: Plant, rate: Floats, later_periods: list[list[Period]]) -> Floats:
    """Returns the outlook for a mean period of each month, with the adjustments. Shape (items, months), like `rate`."""
    shaped = rate.copy()
    for m, periods in enumerate(later_periods):
        if periods:
            plain = np.repeat(rate[:, [m]], len(periods), axis=1)
            shaped[:, m] = shape_of(plant.tables, plant.items, periods, plain).laid_over(plain).mean(axis=1)
    return shaped


def _hours_beyond(plant: Plant, hours: Floats, later_periods: list[list[Period]]) -> Floats:
    """Returns each month's hours after the horizon, given those within it. Shape (resources, months)."""
    calendar, later = plant.calendar, np.zeros((len(plant.resources), len(later_periods)))

    def open_time(resource: str, period: Period) -> float:
        return (calendar.shift_time(resource, period) or 1.0) * calendar.open_share(resource, period)

    for r, resource in enumerate(plant.resources):
        within = np.array([open_time(resource, parse_period(label)) for label in plant.periods])
        usual = np.median(hours[r, within > 0] / within[within > 0]) if within.any() else 0.0
        later[r] = [usual * sum(open_time(resource, period) for period in periods) for periods in later_periods]
    return later


def groups(names: tuple[str, ...]) -> tuple[tuple[str, ...], Indices]:
    """Returns the distinct names, and the position of each item's among them."""
    distinct = {name: k for k, name in enumerate(dict.fromkeys(names))}
    return tuple(distinct), np.array([distinct[name] for name in names], dtype=np.intp)


def by_group(group: Indices, values: Floats) -> Floats:
    """Returns the rows of `values` summed by group. `group` has the shape (rows,)."""
    sums = np.zeros((group.max(initial=-1) + 1, *values.shape[1:]))
    np.add.at(sums, group, values)
    return sums


def mean_by_group(group: Indices, values: Floats, demand: Floats) -> Floats:
    """Returns each group's mean of `values`, weighted by demand, or evenly in a group that has none."""
    weights = np.where(by_group(group, demand)[group] > 0, demand, 1.0).reshape(-1, *[1] * (values.ndim - 1))
    return by_group(group, weights * values) / by_group(group, weights)
