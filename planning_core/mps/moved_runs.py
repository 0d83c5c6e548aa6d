"""A plan whose runs the planner has put into another order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from planning_core.mps.result import Result
from planning_core.plant import InputError
from planning_core.plant.plant import Record
from planning_core.schedule.audit import audit
from planning_core.schedule.listed_order import RunKey, with_orders_kept
from planning_core.schedule.run_order import RunOrders
from planning_core.schedule.schedule import Schedule
from planning_core.tables.run_orders import rows_of_runs, without_slots

Moves = Mapping[tuple[str, str], Sequence[Record]]  # rows of the run_order table, by resource and period


def moved(result: Result, r: int, t: int, key: RunKey, step: int) -> list[Record]:
    """Returns the rows of the order in which a run comes one place earlier, with a `step` of -1, or later.

    On a line with changeovers a family stays together, so a run at the edge of its family takes that along.
    """
    plant, orders = result.plant, RunOrders(result.plant, result.audit.schedule)
    runs = [run for run in orders.on(r, t) if run.quantity][::step]
    position = next(position for position, run in enumerate(runs) if run.key == key)
    name = plant.items[runs[position].item]
    if position + 1 == len(runs):
        raise InputError.at(name, f"it is the {'last' if step > 0 else 'first'} run of its period already")
    if any(run.is_started for run in runs[position : position + 2]):
        raise InputError.at(name, "a started order stays first")
    is_by_family = r in plant.routes.usual_changeovers.resource
    if is_by_family and orders.family[runs[position].route] != orders.family[runs[position + 1].route]:
        families = [list(own) for _, own in groupby(runs, lambda run: (orders.family[run.route], run.is_started))]
        at = next(at for at, own in enumerate(families) if runs[position] in own)
        families[at : at + 2] = families[at + 1], families[at]
        runs = [run for own in families for run in own]
    else:
        runs[position : position + 2] = runs[position + 1], runs[position]
    return rows_of_runs(plant, r, t, runs[::step], is_kept=True)


def with_moves(result: Result, moves: Moves) -> Result:
    """Returns the same lots in these orders, audited."""
    plant = result.plant
    rows = [*without_slots(plant, moves), *(row for own in moves.values() for row in own)]
    plant = with_orders_kept(replace(plant, tables={**plant.tables, "run_order": rows}))
    schedule = Schedule.of_lots(plant, result.lots, result.audit.schedule)
    return Result.unsearched(plant, result.measure, audit(plant, schedule))
