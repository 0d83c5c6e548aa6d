"""The audit's checks of routes, kept setups and parts. Each yields a sentence for each place that breaks its rule."""

from collections.abc import Iterator

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.plant.factory import Factory
from planning_core.schedule.carry_over import carried_out
from planning_core.schedule.lot_sizes import breaks_lot_rules, exceeds_largest_lot, lot_rules_apply
from planning_core.schedule.requirements import max_cumulative_production, most_owed_by_parts, shelf_life_slack
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.stock import round_off, stock_and_backlog
from planning_core.tolerances import ROUNDOFF


def factory_rule_breaks(plant: Plant, factory: Factory, schedule: Schedule) -> dict[str, Flags]:
    """Returns the cells that break a rule of their item, by cause. Shapes (items, periods)."""
    lots, quantity, by_route = schedule.lots, schedule.quantity, plant.by_route

    def of_items(cells: Flags) -> Flags:
        return factory.routes.summed_by_item(cells.astype(float)) > 0

    def moved(values: Floats, fixed: Floats) -> Flags:
        return np.abs(values - fixed) > 100 * ROUNDOFF * (1 + fixed)  # never where `fixed` is NaN

    noise, (sized, limited) = round_off(plant, quantity), lot_rules_apply(plant)
    too_much = factory.net_supply(quantity).cumsum(axis=1) > max_cumulative_production(plant.by_arrival) + noise
    return {
        "is negative": of_items(lots < 0),
        "breaks its minimum lot or multiple": of_items(breaks_lot_rules(by_route, lots) & sized),
        "is above its largest lot": of_items(exceeds_largest_lot(by_route, lots) & limited),
        "differs from its pinned or frozen quantity": moved(quantity, plant.fixed)
        | of_items(moved(lots, factory.fixed)),
        "leaves more stock than max_stock, shelf_life or closing_stock allows": too_much,
        "is used before it is there": stock_and_backlog(plant, quantity)[1] > most_owed_by_parts(plant) + noise,
        "is kept beyond its shelf life": _expiring_parts(plant, factory, schedule),
    }


def carry_over_breaks(plant: Plant, factory: Factory, schedule: Schedule) -> Iterator[str]:
    carried, setups, uses = schedule.carried, schedule.setups, factory.uses.astype(np.float32)
    was_ready = np.column_stack([factory.set_up_at_start, (carried | setups)[:, :-1]])
    disturbed = uses @ (uses.T @ setups) > 0
    for cause, cells in {
        "cannot carry its setup into": carried & ~(was_ready & factory.keeps_setup[:, None]),
        "cannot carry its setup on past another setup in": carried & carried_out(carried) & disturbed,
        "is set up without a lot in": setups & (schedule.lots <= 0),
    }.items():
        for k, t in np.argwhere(cells):
            yield f"{plant.items[factory.routes.item[k]]} {cause} {plant.periods[t]}"
    for r, t in np.argwhere(uses.T @ carried > 1):
        yield f"{plant.resources[r]} carries more than one setup into {plant.periods[t]}"


def _expiring_parts(plant: Plant, factory: Factory, schedule: Schedule) -> Flags:
    """Returns where a free lot of a part arrives that, oldest first, is not used up within its shelf life."""
    expiring = np.zeros(plant.demand.shape, dtype=bool)
    perishable = np.flatnonzero(factory.bill.is_part & (plant.shelf_life < len(plant.periods)))
    if len(perishable):
        free = factory.arrivals(schedule.quantity - plant.fixed_lots)
        used, noise = factory.bill.usage(schedule.quantity).cumsum(axis=1), round_off(plant, schedule.quantity)
        slack = shelf_life_slack(plant.by_arrival, plant.shelf_life)
        for j in perishable:
            life = int(plant.shelf_life[j])
            end = len(plant.periods) - life
            left = np.where(free[j] > 0, slack[j], np.maximum(slack[j], 0))[:end] + used[j, life:]
            expiring[j, :end] = free[j].cumsum()[:end] > left + noise[j, life:]
    return expiring
