"""One policy on one path of demand."""

from dataclasses import replace

import numpy as np

from planning_core.mps.cycle import plan_cycle
from planning_core.mps.options import Deadline, Options
from planning_core.plant import EarlierPlan, Floats, Plant
from planning_core.plant.numbers import read_number
from planning_core.replay.demand import DemandPath
from planning_core.replay.mrp_policy import mrp_plan
from planning_core.replay.policy import Policy
from planning_core.replay.result import Exposure, Run
from planning_core.replay.stock_by_date import StockByDate
from planning_core.schedule.audit import Audit, audit
from planning_core.schedule.costs import item_costs
from planning_core.schedule.instability import change_by_period
from planning_core.schedule.run_order import last_routes
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.stock import net_supply
from planning_core.tolerances import FLOAT_ERROR


def simulate(stage: Plant, path: DemandPath, policy: Policy, options: Options) -> Run:
    """Returns each cycle's figures and plan. `options.time_limit` is for all cycles together."""
    deadline, cycles = Deadline.after(options.time_limit), len(path.forecasts)
    options = replace(options, measure=policy.measure, price=policy.price, epsilon=policy.epsilon)
    level, schedules, figures = stage.on_hand, list[Schedule](), list[dict[str, float]]()
    by_distance, levels = np.zeros((2, max(forecast.shape[1] for forecast in path.forecasts))), list[Floats]()
    lateness, ages = _lateness_cost(stage), StockByDate(stage)
    for cycle, forecast in enumerate(path.forecasts):
        free = ages.laid_over(_seen_in(cycle, stage, forecast, level, schedules), cycle)
        allowed = deadline.share(2 / (cycles - cycle + 1))
        choice = {"best": policy.best, "as_printed": policy.as_printed}
        fenced = _fenced(free, policy.frozen)
        plan, cheapest = (mrp_plan(fenced), np.inf) if policy.mrp else plan_cycle(fenced, options, allowed, **choice)
        if policy.frozen or policy.mrp:
            cheapest = min(cheapest, plan_cycle(free, replace(options, price=None, epsilon=None), allowed)[1])
        schedules.append(plan.schedule)

        came, opening = path.actuals[:, cycle], level
        executed = replace(
            free,
            demand=np.column_stack([came, forecast[:, 1:]]) + free.firm_usage,
            backlog_cost=lateness[:, cycle : cycle + forecast.shape[1]],
        )
        done = audit(executed, plan.schedule)
        levels.append(level := (done.stock - done.backlog)[:, 0])
        ages.carry_on(cycle, free.receipts[:, 0] + free.routes.arrivals(plan.schedule.lots)[:, 0], done.stock[:, 0])
        by_distance[:, : forecast.shape[1]] += change_by_period(free, plan.schedule)
        served = np.clip(
            opening + free.receipts[:, 0] - free.firm_usage[:, 0] + net_supply(free, plan.schedule.lots)[:, 0], 0, came
        )
        usual = path.actuals[:, : cycle + 1].mean(axis=1)
        plain = audit(free.unweighted, plan.schedule)
        stage = _with_first_period_run(stage, cycle, free, plan.schedule)
        owned = level + stage.receipts[:, cycle + 1 :].sum(axis=1)
        figures.append(
            {
                "cost": _cost_of_first_period(executed, done),
                "demand": came.sum(),
                "served": served.sum(),
                "stock": done.stock[:, 0].sum(),
                "stock_value": float(free.unit_value @ done.stock[:, 0]),
                "write_off_value": float(free.unit_value @ done.write_offs[:, 0]),
                "backlog": done.backlog[:, 0].sum(),
                "planned_cost": plan.cost,
                "cheapest_cost": cheapest,
                "orders_touched": sum(plain.orders.values()),
                "opening_value": figures[-1]["closing_value"] if figures else _worth(free, opening, usual),
                "closing_value": _worth(free, owned, usual),
                **{str(measure): total for measure, total in plain.totals.items()},
                **plain.indices,
            }
        )
    by_name = {name: np.array([row[name] for row in figures], dtype=float) for name in figures[0]}
    errors = path.actuals[:, :cycles] - np.column_stack([forecast[:, 0] for forecast in path.forecasts])
    exposure = Exposure(
        np.column_stack(levels), path.actuals[:, :cycles], errors, stage.holding_cost[:, :cycles], lateness[:, :cycles]
    )
    return Run(by_name, [schedule.quantity for schedule in schedules], exposure, *by_distance)


def _lateness_cost(stage: Plant) -> Floats:
    """Returns the cost of a unit owed. Shape (items, periods).

    An item that may never be late has none of its own. It gets the one at which the service level would just pay.
    """
    service_level = read_number(stage.settings["service_level"])
    may_be_late = stage.may_be_late.any(axis=1, keepdims=True)
    return np.where(may_be_late, stage.backlog_cost, stage.holding_cost * service_level / (1 - service_level))


def _cost_of_first_period(plant: Plant, done: Audit) -> float:
    costs = [by_cell[:, 0].sum() for by_cell in item_costs(plant, done.schedule, done.stock, done.backlog).values()]
    changeovers = done.schedule.changeover_costs[0]
    write_offs = plant.unit_value @ done.write_offs[:, 0]
    return float(sum(costs) + changeovers + write_offs + plant.overtime_cost[:, 0] @ done.overtime[:, 0])


def _with_first_period_run(stage: Plant, cycle: int, plant: Plant, schedule: Schedule) -> Plant:
    """Returns the stage with the lots that are now on their way as receipts, and the setups that are left standing."""
    routes, run = stage.routes, np.zeros((len(stage.routes), len(stage.periods)))
    run[:, cycle] = schedule.lots[:, 0] * (routes.lead > 0)
    is_off = routes.uses & ~routes.set_up_at_start[:, None]
    for r, k in last_routes(plant, schedule, 1).items() if routes.keeps_setup.any() else ():
        is_off[:, r] = routes.uses[:, r] & (np.arange(len(is_off)) != k)
    routes = replace(routes, set_up_at_start=routes.keeps_setup & ~is_off.any(axis=1))
    if schedule.walk:
        routes = replace(routes, matrices=replace(routes.matrices, opening=schedule.walk.opening[:, 1]))
    return replace(stage, receipts=stage.receipts + routes.arrivals(run), routes=routes)


def _seen_in(cycle: int, stage: Plant, forecast: Floats, level: Floats, schedules: list[Schedule]) -> Plant:
    horizon, earlier = forecast.shape[1], []
    for issued, schedule in enumerate(schedules):
        if (rest := schedule.lots[:, cycle - issued :][:, :horizon]).size or issued == cycle - 1:
            lots, routes = np.pad(rest, ((0, 0), (0, horizon - rest.shape[1]))), schedule.routes
            covers = np.broadcast_to(np.arange(horizon) < rest.shape[1], forecast.shape)
            by_route = np.where(routes.has_choice[routes.item, None], lots, np.nan)
            earlier.append(EarlierPlan(stage.periods[issued], routes.summed_by_item(lots), covers, by_route))
    if not schedules and (orders := stage.released):  # the first plan is measured against the ERP's
        ordered = None if orders.lots is None else orders.lots[:, :horizon]
        earlier = [EarlierPlan(orders.issued, orders.quantity[:, :horizon], orders.covers[:, :horizon], ordered)]
    window = stage.during(cycle, horizon)
    demand = forecast + window.firm_usage
    return replace(window, on_hand=level, demand=demand, forecast=forecast, earlier_plans=tuple(earlier))


def _fenced(plant: Plant, periods: int) -> Plant:
    if not (periods and plant.released):
        return plant
    frozen = plant.released.covers & (np.arange(len(plant.periods)) < periods)
    fixed, lots = np.where(frozen, plant.released.quantity, np.nan), plant.released.lots
    on_routes = None if lots is None else np.where(frozen[plant.routes.item], lots, np.nan)
    return replace(plant, fixed=fixed, fixed_routes=on_routes, frozen_periods=periods)


def _worth(period: Plant, level: Floats, usual: Floats) -> float:
    """Returns the value of stock, negative for backlog: its unit cost, and a share of an economic lot's setup."""
    setup, holding = period.setup_cost[:, 0], period.holding_cost[:, 0]
    lot = np.maximum(np.sqrt(2 * setup * usual / np.maximum(holding, FLOAT_ERROR)), usual)
    share = np.divide(level - period.safety_stock[:, 0], lot, out=np.zeros(len(lot)), where=lot > 0)
    return float(period.unit_cost[:, 0] @ level + setup @ np.clip(share, -1, 1))
