"""The audit's checks of the shop's rules. They share no code with the model's constraints, so each tests the other."""

from collections.abc import Callable, Iterator

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.carry_over import carried_out
from planning_core.schedule.expiry import may_waste, written_off
from planning_core.schedule.family_order import keeps_order
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import breaks_lot_rules, exceeds_largest_lot, lot_rules_apply
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.schedule import Schedule
from planning_core.schedule.stock import below_level, net_supply, round_off, stock_and_backlog
from planning_core.tolerances import ROUNDOFF

Check = Callable[[Plant, Schedule], Iterator[str]]
CHECKS: list[Check] = []


def check(function: Check) -> Check:
    """Registers a function that yields a sentence for each place in which a schedule breaks a rule."""
    CHECKS.append(function)
    return function


def violations(plant: Plant, schedule: Schedule) -> tuple[str, ...]:
    """Returns a sentence for each broken rule; none for a schedule that the plant can run."""
    return tuple(sentence for function in CHECKS for sentence in function(plant, schedule))


def item_sentences(plant: Plant, cause: str, cells: Flags) -> Iterator[str]:
    """Yields a sentence for each item that has a marked cell, naming its first such period."""
    for i in np.flatnonzero(cells.any(axis=1)):
        yield f"{plant.items[i]} {cause} in {plant.periods[cells[i].argmax()]}"


@check
def load_fits_capacity(plant: Plant, schedule: Schedule) -> Iterator[str]:
    load, available = schedule.load, plant.regular + plant.overtime
    for r, t in np.argwhere((load > available) & differs(load, available)):
        yield f"{plant.resources[r]} needs {load[r, t]:,.2f} in {plant.periods[t]} and has {available[r, t]:,.2f}"


@check
def lots_keep_their_sizes(plant: Plant, schedule: Schedule) -> Iterator[str]:
    lots, by_route, (sized, limited) = schedule.lots, plant.by_route, lot_rules_apply(plant)
    for cause, cells in {
        "is negative": lots < 0,
        "breaks its minimum lot or multiple": breaks_lot_rules(by_route, lots) & sized,
        "is above its largest lot": exceeds_largest_lot(by_route, lots) & limited,
    }.items():
        yield from item_sentences(plant, cause, plant.routes.any_by_item(cells))


@check
def fixed_lots_stand(plant: Plant, schedule: Schedule) -> Iterator[str]:
    def moved(lots: Floats, fixed: Floats) -> Flags:
        return np.abs(lots - fixed) > 100 * ROUNDOFF * (1 + fixed)  # never where `fixed` is NaN

    cells = moved(schedule.quantity, plant.fixed) | plant.routes.any_by_item(moved(schedule.lots, plant.fixed_by_route))
    yield from item_sentences(plant, "differs from its pinned or frozen quantity", cells)


@check
def stock_keeps_its_limits(plant: Plant, schedule: Schedule) -> Iterator[str]:
    most = max_cumulative_production(plant)
    if np.isfinite(most).any():
        wasted = written_off(plant, schedule.lots) * may_waste(plant)[:, None]
        too_much = net_supply(plant, schedule.lots).cumsum(axis=1) - wasted > most + round_off(plant, schedule.lots)
        yield from item_sentences(
            plant, "leaves more stock than max_stock, shelf_life or closing_stock allows", too_much
        )


@check
def parts_are_there(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """Free lots may take what free lots have brought, and what the fixed lots and firm orders leave of the rest."""
    if not plant.plans_parts:
        return
    routes, fixed = plant.routes, plant.committed_lots
    free = schedule.lots - fixed
    left = np.maximum(plant.on_hand, 0)[:, None] + (
        plant.receipts + net_supply(plant, fixed) - plant.firm_usage
    ).cumsum(axis=1)
    available = routes.arrivals(free).cumsum(axis=1) + np.maximum(left, written_off(plant, fixed))
    available -= written_off(plant, schedule.lots)
    taken = plant.bill.usage(routes.assembled(free)).cumsum(axis=1)
    lacking = plant.bill.is_part[:, None] & (taken > available + round_off(plant, schedule.lots))
    yield from item_sentences(plant, "is used before it is there", lacking)


@check
def service_is_held(plant: Plant, schedule: Schedule) -> Iterator[str]:
    if np.isfinite(plant.held_level).any():
        lack = below_level(plant, *stock_and_backlog(plant, schedule.lots), plant.held_level)
        yield from item_sentences(plant, "is served worse than it can be", lack > 0)


@check
def setups_can_be_carried(plant: Plant, schedule: Schedule) -> Iterator[str]:
    routes, carried, setups = plant.routes, schedule.carried, schedule.setups
    if not carried.any():
        return
    uses = routes.uses.astype(np.float32)
    was_ready = np.column_stack([routes.set_up_at_start, (carried | setups)[:, :-1]])
    disturbed = uses @ (uses.T @ setups) > 0
    for cause, cells in {
        "cannot carry its setup into": carried & ~(was_ready & plant.may_carry),
        "cannot carry its setup on past another setup in": carried & carried_out(carried) & disturbed,
    }.items():
        for k, t in np.argwhere(cells):
            yield f"{plant.items[routes.item[k]]} {cause} {plant.periods[t]}"
    for r, t in np.argwhere(uses.T @ carried > 1):
        yield f"{plant.resources[r]} carries more than one setup into {plant.periods[t]}"


@check
def families_run_in_order(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """A setup is carried only into a period that opens in its family, and an order that the planner keeps stands."""
    matrices, way = plant.routes.matrices, schedule.walk
    for line, r in enumerate(matrices.resource):
        if not way:
            yield f"{plant.resources[r]} has no order for its families"
            continue
        family = matrices.family_of[line, :, None]
        for k, t in np.argwhere(schedule.carried & (family >= 0) & (family != way.opening[line, :-1])):
            item = plant.items[plant.routes.item[k]]
            yield f"{item} cannot carry its setup past another family into {plant.periods[t]}"
        for t in np.flatnonzero((matrices.kept[line] >= 0).any(axis=0)):
            if not keeps_order(matrices.kept[line, :, t], np.array([way.families[line][t]], dtype=np.intp)).all():
                yield f"{plant.resources[r]} leaves the run order that is kept in {plant.periods[t]}"
