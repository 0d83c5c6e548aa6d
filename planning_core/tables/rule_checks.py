"""Shop rules that contradict each other or the capacity, found before any solver runs."""

from collections.abc import Mapping

import numpy as np

from planning_core.plant import Flags, Floats
from planning_core.plant.plant import Plant
from planning_core.plant.problems import ProblemLog
from planning_core.schedule.lot_sizes import breaks_lot_rules, exceeds_largest_lot, smallest_lot
from planning_core.schedule.requirements import shelf_life_slack
from planning_core.schedule.schedule import Schedule, committed_load, routes_of
from planning_core.schedule.stock import net_supply, projected_stock
from planning_core.tables.parse import ParsedTable
from planning_core.text import amount, listing
from planning_core.tolerances import ROUNDOFF, SAME


def check_rules(plant: Plant, tables: Mapping[str, ParsedTable], log: ProblemLog) -> None:
    _item_rules_agree(plant, tables["items"], log)
    _pins_keep_rules(plant, tables["pins"], log)
    _fixed_lots_fit(plant, tables["pins"].source, log)


def _lot_rule(plant: Plant, i: int) -> str:
    rules = (("min_lot", plant.min_lot[i]), ("lot_multiple", plant.lot_multiple[i]))
    return " and ".join(f"{name} {amount(value)}" for name, value in rules if value)


def _item_rules_agree(plant: Plant, items: ParsedTable, log: ProblemLog) -> None:
    smallest = np.maximum(plant.min_lot, plant.lot_multiple)
    available = (plant.regular + plant.overtime).max(axis=1, initial=0)
    routes = routes_of(plant)
    lots = smallest[routes.item, None]
    too_long = Schedule(routes, lots, lots > 0).load_by_route[:, :, 0] > available * (1 + ROUNDOFF)
    never_fits = routes.summed_by_item((~too_long.any(axis=1)).astype(float)) == 0
    for i in np.flatnonzero(plant.max_lot < smallest_lot(plant) * (1 - ROUNDOFF)).tolist():
        cause = f"with {_lot_rule(plant, i)}, no lot of '{plant.items[i]}' is within its max_lot"
        log.error(items.source, cause, items.rows[i], "max_lot", "largest")
    if old := [plant.items[i] for i in np.flatnonzero(_outlasts_shelf_life(plant))]:
        log.warn(
            items.source, f"stock, receipts or fixed lots outlast the shelf life of {listing(old)}, and still count"
        )
    for i in np.flatnonzero(plant.max_stock < plant.safety_stock[:, 0]).tolist():
        cause = f"'{plant.items[i]}' has a safety_stock of {amount(plant.safety_stock[i, 0])}, above its max_stock"
        log.error(items.source, f"{cause} of {amount(plant.max_stock[i])}", items.rows[i], "max_stock", "safety")
    for i in np.flatnonzero(smallest > plant.max_stock + plant.demand.max(axis=1)).tolist():
        cause = f"with {_lot_rule(plant, i)}, a lot of {plant.items[i]} does not fit under its max_stock"
        log.warn(
            items.source, f"{cause} of {amount(plant.max_stock[i])}, so it may run short", items.rows[i], kind="max"
        )
    for i, r in np.argwhere(too_long[routes.first] & never_fits[:, None]):
        cause = f"with {_lot_rule(plant, i)}, a lot of {plant.items[i]} never fits on {plant.resources[r]}"
        log.warn(items.source, f"{cause}, so it cannot be made", items.rows[i], kind="fit")
    if over := [plant.items[i] for i in np.flatnonzero(_overfull(plant, 0 * plant.demand).any(axis=1))]:
        log.warn(items.source, f"stock and receipts alone exceed max_stock for {listing(over)}")


def _outlasts_shelf_life(plant: Plant) -> Flags:
    """Returns whether each item's supply outlasts its shelf life. For a part, that depends on the plan."""
    is_part = plant.factory.bill.is_part if plant.factory else np.zeros(len(plant.items), dtype=bool)
    return ~is_part & (shelf_life_slack(plant.by_arrival, plant.shelf_life).min(axis=1) < -SAME)


def _overfull(plant: Plant, quantity: Floats) -> Flags:
    level = projected_stock(plant, net_supply(plant, quantity))
    return level > plant.max_stock[:, None] * (1 + ROUNDOFF) + ROUNDOFF


def _pins_keep_rules(plant: Plant, pins: ParsedTable, log: ProblemLog) -> None:
    fixed = plant.fixed_lots
    pinned = fixed * plant.pinned
    rows = {(record["item"], str(record["period"])): row for row, record in pins}

    def refuse(i: int, t: int, cause: str) -> None:
        pin = f"the pin of {amount(fixed[i, t])} for {plant.items[i]} in {plant.periods[t]}"
        log.error(pins.source, f"{pin} {cause}", rows[plant.items[i], plant.periods[t]], "quantity", cause[:6])

    for i, t in np.argwhere(breaks_lot_rules(plant, pinned)):
        refuse(i, t, f"breaks its {_lot_rule(plant, i)}")
    routes = routes_of(plant)
    if plant.factory:
        lots = np.nan_to_num(plant.factory.fixed) * plant.pinned[routes.item]
        wrong = exceeds_largest_lot(plant.by_route, lots) | (
            breaks_lot_rules(plant.by_route, lots) & routes.has_choice[routes.item, None]
        )
        too_large = pinned > (plant.max_lot * np.bincount(routes.item))[:, None] * (1 + ROUNDOFF)
        for i, t in np.argwhere(too_large | (routes.summed_by_item(wrong.astype(float)) > 0)):
            limit = f"max_lot {amount(plant.max_lot[i])}" if np.isfinite(plant.max_lot[i]) else ""
            rules = " or ".join(filter(None, (_lot_rule(plant, i), limit)))
            cause = f"a pin for '{plant.items[i]}' in {plant.periods[t]} breaks its {rules}"
            log.error(pins.source, cause, rows[plant.items[i], plant.periods[t]], "quantity", "route")
    for i, t in np.argwhere((pinned > 0) & plant.is_product[:, None] & _overfull(plant, pinned)):
        refuse(i, t, f"takes stock above its max_stock of {amount(plant.max_stock[i])}")

    frozen = fixed - pinned
    for cells, rule in ((breaks_lot_rules(plant, frozen), "lot rules"), (_overfull(plant, fixed), "max_stock")):
        if names := [plant.items[i] for i in np.flatnonzero((cells & (frozen > 0)).any(axis=1))]:
            log.warn("settings", f"frozen_periods keeps lots that break the {rule} of {listing(names)}")
    if plant.frozen_periods and not plant.released:
        log.warn("settings", "frozen_periods has no effect until a plan is released")
    elif plant.released:
        moved = (plant.pinned & plant.released.covers & (pinned != plant.released.quantity))[:, : plant.frozen_periods]
        if cells_moved := [f"{plant.items[i]} in {plant.periods[t]}" for i, t in np.argwhere(moved)]:
            log.warn(pins.source, f"pins override frozen_periods for {listing(cells_moved)}")


def _fixed_lots_fit(plant: Plant, source: str, log: ProblemLog) -> None:
    fixed = plant.fixed_lots
    load, available = committed_load(plant), plant.regular + plant.overtime
    for r, t in np.argwhere(load > available + SAME * np.maximum(available, 1)):
        users = (fixed[:, t] > 0) & (plant.run_time[:, r] + plant.setup_time[:, r] > 0)
        pins, frozen = (
            [plant.items[i] for i in np.flatnonzero(users & (plant.pinned[:, t] == kind))] for kind in (1, 0)
        )
        lots = [f"{what} {listing(names)}" for what, names in (("pins for", pins), ("frozen lots of", frozen)) if names]
        cause = f"{' and '.join(lots)} need {amount(load[r, t])} on {plant.resources[r]} in {plant.periods[t]}"
        remedy = "pin less" if pins else "pin smaller lots, or lower frozen_periods"
        log.error(source if pins else "settings", f"{cause}, which has {amount(available[r, t])}; {remedy}")
