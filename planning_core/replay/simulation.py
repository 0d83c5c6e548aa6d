"""One policy on one path of demand."""

from dataclasses import replace

import numpy as np

from planning_core.mps.cycle import plan_cycle
from planning_core.mps.options import Deadline, Options
from planning_core.plant import EarlierPlan, Floats, Plant
from planning_core.replay.demand import DemandPath
from planning_core.replay.policy import Policy
from planning_core.replay.result import Run
from planning_core.schedule.audit import audit_quantities
from planning_core.tolerances import FLOAT_ERROR


def simulate(stage: Plant, path: DemandPath, policy: Policy, options: Options) -> Run:
    """Returns each cycle's figures and plan. `options.time_limit` is for all cycles together."""
    deadline, cycles = Deadline.after(options.time_limit), len(path.forecasts)
    options = replace(options, measure=policy.measure, price=policy.price, epsilon=policy.epsilon)
    level, plans, figures = stage.on_hand, list[Floats](), list[dict[str, float]]()
    for cycle, forecast in enumerate(path.forecasts):
        free = _seen_in(cycle, stage, forecast, level, plans)
        allowed = deadline.share(2 / (cycles - cycle + 1))
        choice = {"best": policy.best, "as_printed": policy.as_printed}
        plan, cheapest = plan_cycle(_fenced(free, policy.frozen), options, allowed, **choice)
        if policy.frozen:
            cheapest = min(cheapest, plan_cycle(free, replace(options, price=None, epsilon=None), allowed)[1])
        plans.append(plan.quantity)

        came, lots = path.actuals[:, cycle], plan.quantity[:, 0]
        period = replace(stage.during(cycle, 1), on_hand=level, demand=came[:, None])
        done = audit_quantities(period, lots[:, None])
        served, level = np.clip(level + lots, 0, came), (done.stock - done.backlog)[:, 0]
        usual = path.actuals[:, : cycle + 1].mean(axis=1)
        plain = audit_quantities(free.unweighted, plan.quantity)
        figures.append(
            {
                "cost": done.cost,
                "demand": came.sum(),
                "served": served.sum(),
                "stock": done.stock.sum(),
                "backlog": done.backlog.sum(),
                "planned_cost": plan.cost,
                "cheapest_cost": cheapest,
                "orders_touched": sum(plain.orders.values()),
                "opening_value": figures[-1]["closing_value"] if figures else _worth(period, stage.on_hand, usual),
                "closing_value": _worth(period, level, usual),
                **{str(measure): total for measure, total in plain.totals.items()},
                **plain.indices,
            }
        )
    return Run({name: np.array([row[name] for row in figures], dtype=float) for name in figures[0]}, plans)


def _seen_in(cycle: int, stage: Plant, forecast: Floats, level: Floats, plans: list[Floats]) -> Plant:
    horizon, earlier = forecast.shape[1], []
    for issued, lots in enumerate(plans):
        if (rest := lots[:, cycle - issued :][:, :horizon]).size or issued == cycle - 1:
            padding = ((0, 0), (0, horizon - rest.shape[1]))
            earlier.append(
                EarlierPlan(stage.periods[issued], np.pad(rest, padding), np.pad(np.ones(rest.shape, bool), padding))
            )
    return replace(
        stage.during(cycle, horizon), on_hand=level, demand=forecast, forecast=forecast, earlier_plans=tuple(earlier)
    )


def _fenced(plant: Plant, periods: int) -> Plant:
    if not (periods and plant.released):
        return plant
    frozen = plant.released.covers & (np.arange(len(plant.periods)) < periods)
    return replace(plant, fixed=np.where(frozen, plant.released.quantity, np.nan), frozen_periods=periods)


def _worth(period: Plant, level: Floats, usual: Floats) -> float:
    """Returns the value of stock, negative for backlog: its unit cost, and a share of an economic lot's setup."""
    setup, holding = period.setup_cost[:, 0], period.holding_cost[:, 0]
    lot = np.maximum(np.sqrt(2 * setup * usual / np.maximum(holding, FLOAT_ERROR)), usual)
    share = np.divide(level - period.safety_stock, lot, out=np.zeros(len(lot)), where=lot > 0)
    return float(period.unit_cost[:, 0] @ level + setup @ np.clip(share, -1, 1))
