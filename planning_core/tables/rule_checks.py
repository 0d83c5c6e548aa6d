"""Shop rules that contradict each other or the capacity, found before any solver runs."""

from collections.abc import Mapping

import numpy as np

from planning_core.plant import Flags, Floats
from planning_core.plant.limits import LARGEST_NUMBER
from planning_core.plant.plant import Plant
from planning_core.plant.problems import ProblemLog
from planning_core.schedule.lot_sizes import breaks_lot_rules, exceeds_largest_lot, smallest_lot
from planning_core.schedule.schedule import Schedule, committed_load, time_taken
from planning_core.schedule.stock import stock_level
from planning_core.tables.parse import ParsedTable
from planning_core.tables.routes import bill_of
from planning_core.text import amount, listing
from planning_core.tolerances import ROUNDOFF, SAME


def check_rules(plant: Plant, tables: Mapping[str, ParsedTable], log: ProblemLog) -> None:
    _requirements_are_within_limits(plant, tables["bom"], log)
    _item_rules_agree(plant, tables["items"], log)
    _pins_keep_rules(plant, tables["pins"], log)
    _pins_fit(plant, tables["pins"], log)


def _lot_rule(plant: Plant, i: int, k: int | None = None) -> str:
    """Returns the lot rules of one of an item's routes in words; by default, of its first."""
    k = plant.routes.first[i] if k is None else k
    rules = (("min_lot", plant.by_route.min_lot[k]), ("lot_multiple", plant.by_route.lot_multiple[k]))
    return " and ".join(f"{name} {amount(value)}" for name, value in rules if value)


def _requirements_are_within_limits(plant: Plant, bom: ParsedTable, log: ProblemLog) -> None:
    bill = bill_of(plant.tables["bom"], plant.items, plant.periods)
    starts = plant.routes.most_by_item(1 / plant.routes.yields)
    needed = np.maximum(plant.demand.sum(axis=1), 1.0)
    for rows in bill.levels[1:]:
        taken = bill.quantity.max(axis=1) * (starts * needed)[bill.parent]
        needed[rows] += np.bincount(bill.part, taken, len(needed))[rows]
        if len(beyond := rows[needed[rows] > LARGEST_NUMBER]):
            cause = f"the bill calls for more than {LARGEST_NUMBER:,.0f} of '{plant.items[beyond[0]]}'"
            row = bom.rows[bill.lines_of_part[beyond[0]][0]]
            log.error(bom.source, f"{cause}; check its quantities, or count it in a larger unit", row, "quantity")
            return


def _item_rules_agree(plant: Plant, items: ParsedTable, log: ProblemLog) -> None:
    routes, by_route = plant.routes, plant.by_route
    on_routes = np.maximum(by_route.min_lot, by_route.lot_multiple)
    smallest = -routes.most_by_item(-on_routes * routes.yields)
    available = (plant.regular + plant.overtime).max(axis=1, initial=0)
    too_long = Schedule(routes, on_routes[:, None]).load_by_route[:, :, 0] > available * (1 + ROUNDOFF)
    never_fits = ~routes.any_by_item(~too_long.any(axis=1))
    for i in np.flatnonzero(routes.any_by_item(by_route.max_lot < smallest_lot(by_route) * (1 - ROUNDOFF))).tolist():
        cause = f"with {_lot_rule(plant, i)}, no lot of '{plant.items[i]}' is within its max_lot"
        log.error(items.source, cause, items.rows[i], "max_lot", "largest")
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
    if over := [plant.items[i] for i in np.flatnonzero(_overfull(plant, 0 * plant.committed_lots).any(axis=1))]:
        log.warn(items.source, f"stock and receipts alone exceed max_stock for {listing(over)}")


def _overfull(plant: Plant, lots: Floats) -> Flags:
    level = stock_level(plant, lots)
    return level > plant.max_stock[:, None] * (1 + ROUNDOFF) + ROUNDOFF


def _pins_keep_rules(plant: Plant, pins: ParsedTable, log: ProblemLog) -> None:
    fixed = plant.fixed_lots
    pinned = fixed * plant.pinned
    rows = {(record["item"], str(record["period"])): row for row, record in pins}

    def refuse(i: int, t: int, cause: str) -> None:
        pin = f"the pin of {amount(fixed[i, t])} for {plant.items[i]} in {plant.periods[t]}"
        log.error(pins.source, f"{pin} {cause}", rows[plant.items[i], plant.periods[t]], "quantity", cause[:6])

    routes, by_route = plant.routes, plant.by_route
    on_each = np.where(np.isnan(plant.fixed_by_route), pinned[routes.item], plant.fixed_by_route)
    is_uneven = breaks_lot_rules(by_route, on_each * plant.pinned[routes.item])
    by_name = is_uneven & ~np.isnan(plant.fixed_by_route) & routes.has_choice[routes.item, None]
    for i, t in np.argwhere(~routes.any_by_item(~is_uneven) & ~routes.any_by_item(by_name)):
        refuse(i, t, f"breaks its {_lot_rule(plant, i)}")
    too_large = exceeds_largest_lot(by_route, np.nan_to_num(plant.fixed_by_route) * plant.pinned[routes.item])
    too_large[routes.first] |= pinned > (plant.max_lot * np.bincount(routes.item))[:, None] * (1 + ROUNDOFF)
    for k, t in np.argwhere(too_large | by_name):
        i = routes.item[k]
        limit = f"max_lot {amount(plant.max_lot[i])}" if np.isfinite(plant.max_lot[i]) else ""
        rules = " or ".join(filter(None, (_lot_rule(plant, i, k), limit)))
        cause = f"a pin for '{plant.items[i]}' in {plant.periods[t]} breaks its {rules}"
        log.error(pins.source, cause, rows[plant.items[i], plant.periods[t]], "quantity", "route")
    for i, t in np.argwhere(
        (pinned > 0) & plant.is_product[:, None] & _overfull(plant, plant.committed_lots * plant.pinned[routes.item])
    ):
        refuse(i, t, f"takes stock above its max_stock of {amount(plant.max_stock[i])}")

    frozen = fixed - pinned
    uneven = routes.any_by_item(breaks_lot_rules(by_route, plant.committed_lots))
    for cells, rule in ((uneven, "lot rules"), (_overfull(plant, plant.committed_lots), "max_stock")):
        if names := [plant.items[i] for i in np.flatnonzero((cells & (frozen > 0)).any(axis=1))]:
            log.warn("settings", f"frozen_periods keeps lots that break the {rule} of {listing(names)}")
    if plant.frozen_periods and not plant.released:
        log.warn("settings", "frozen_periods has no effect until a plan is released")
    elif plant.released:
        moved = (plant.pinned & plant.released.covers & (pinned != plant.released.quantity))[:, : plant.frozen_periods]
        if cells_moved := [f"{plant.items[i]} in {plant.periods[t]}" for i, t in np.argwhere(moved)]:
            log.warn(pins.source, f"pins override frozen_periods for {listing(cells_moved)}")


def _pins_fit(plant: Plant, pins: ParsedTable, log: ProblemLog) -> None:
    """Frozen lots have given way by now, so only pins can be too much. The error is on the row of the largest."""
    load, available, routes = committed_load(plant), plant.regular + plant.overtime, plant.routes
    rows = {(record["item"], str(record["period"])): row for row, record in pins}
    for r, t in np.argwhere(load > available + SAME * np.maximum(available, 1)):
        lots = plant.committed_lots[:, t]
        hours = routes.summed_by_item(time_taken(routes.run_time[:, r], routes.setup_time[:, r], lots, lots > 0))
        names = listing([plant.items[i] for i in np.flatnonzero(hours)])
        cause = f"pins for {names} need {amount(load[r, t])} on {plant.resources[r]} in {plant.periods[t]}"
        largest = rows.get((plant.items[int((hours * plant.pinned[:, t]).argmax())], plant.periods[t]))
        log.error(pins.source, f"{cause}, which has {amount(available[r, t])}; pin less", largest, kind=cause)
