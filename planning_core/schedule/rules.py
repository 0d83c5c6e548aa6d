"""The audit's checks of the shop's rules. They share no code with the model's constraints, so each tests the other."""

from collections.abc import Callable, Iterator

import numpy as np

from planning_core.plant import Flags, Floats, Plant
from planning_core.schedule.factory_rules import carry_over_breaks, factory_rule_breaks
from planning_core.schedule.instability import differs
from planning_core.schedule.lot_sizes import breaks_lot_rules
from planning_core.schedule.requirements import max_cumulative_production
from planning_core.schedule.schedule import Schedule
from planning_core.tolerances import ROUNDOFF, SOLVER_NOISE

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


def item_rule_breaks(plant: Plant, quantity: Floats) -> dict[str, Flags]:
    """Returns the cells that break an item's lot sizes, fixed lots or stock limits, by cause."""
    most, fixed = max_cumulative_production(plant), plant.fixed_lots
    moved = np.abs(quantity - fixed) > ROUNDOFF * (1 + fixed)
    too_much = quantity.cumsum(axis=1) > most * (1 + ROUNDOFF) + SOLVER_NOISE
    return {
        "is negative": quantity < 0,
        "breaks its minimum lot or multiple": breaks_lot_rules(plant, quantity) & ~plant.is_fixed,
        "differs from its pinned or frozen quantity": plant.is_fixed & moved,
        "leaves more stock than max_stock, shelf_life or closing_stock allows": too_much,
    }


@check
def load_fits_capacity(plant: Plant, schedule: Schedule) -> Iterator[str]:
    load, available = schedule.load, plant.regular + plant.overtime
    for r, t in np.argwhere((load > available) & differs(load, available)):
        yield f"{plant.resources[r]} needs {load[r, t]:,.2f} in {plant.periods[t]} and has {available[r, t]:,.2f}"


@check
def items_keep_their_rules(plant: Plant, schedule: Schedule) -> Iterator[str]:
    factory = plant.factory
    breaks = factory_rule_breaks(plant, factory, schedule) if factory else item_rule_breaks(plant, schedule.quantity)
    for cause, cells in breaks.items():
        yield from item_sentences(plant, cause, cells)


@check
def lots_have_setups(plant: Plant, schedule: Schedule) -> Iterator[str]:
    without_setup = schedule.routes.summed_by_item(np.where(schedule.setups | schedule.carried, 0.0, schedule.lots))
    yield from item_sentences(plant, "is made without a setup", without_setup > 0)


@check
def setups_can_be_carried(plant: Plant, schedule: Schedule) -> Iterator[str]:
    if plant.factory and schedule.carried.any():
        yield from carry_over_breaks(plant, plant.factory, schedule)
