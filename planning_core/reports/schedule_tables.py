"""The schedule as an HTML table, for the review pack."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from planning_core.mps.result import Result
from planning_core.plant import Flags, Indices
from planning_core.reports.html_tables import Cell, number_row, period_table
from planning_core.reports.templating import render
from planning_core.schedule.instability import changed_cells
from planning_core.text import amount


def schedule_table(result: Result, items: Indices, window: slice = slice(None)) -> Markup:
    """Returns the lots of some items in a window of periods, with their changes marked, and a legend."""
    plant = result.plant
    rows = [
        [Cell(Markup("<b>{}</b> {}").format(plant.items[i], plant.descriptions[i])), *lots[window]]
        for i, lots in zip(items, _lot_cells(result, items), strict=True)
    ]
    totals = number_row("Total shown", result.quantity[items, window].sum(axis=0), zeros=True)
    table = period_table("Schedule", "Units to make or buy", plant.periods[window], rows, totals)
    return render("schedule.html", table=table, plant=plant)


def _lot_cells(result: Result, items: Indices) -> Iterator[list[Cell]]:
    """Yields each item's cells, one for each period."""
    plant, changed = result.plant, changed_cells(result.plant, result.quantity)
    released = plant.released.quantity if plant.released else result.quantity
    rerouted = rerouted_cells(result)
    for i in items:
        changes = np.select([cells[i] for cells in changed.values()], list(changed), "")
        changes = np.where((changes == "") & rerouted[i], "rerouted", changes)
        holds = np.select([plant.pinned[i], plant.is_fixed[i]], ["pinned", "frozen"], "")
        yield list(map(lot_cell, result.quantity[i].tolist(), released[i].tolist(), changes.tolist(), holds.tolist()))


def rerouted_cells(result: Result) -> Flags:
    """Returns where an item's lots are not on the routes that were released. Shape (items, periods)."""
    schedule, of_routes = result.audit.schedule, result.plant.compared[1]
    changed = np.logical_or.reduce(list(changed_cells(of_routes or result.plant.by_route, schedule.lots).values()))
    return (schedule.routes.summed_by_item(changed.astype(float)) > 0) & schedule.routes.has_choice[:, None]


def lot_cell(new: float, old: float, change: str, hold: str) -> Cell:
    if not change:
        return Cell(amount(new) if new or hold == "pinned" else "", hold)
    if change == "rerouted":
        return Cell(Markup("<i>⇄ </i>{}").format(amount(new)), f"resized {hold}", "Moved to another line")
    if change == "cancelled":
        text = Markup("<s>{}</s>").format(amount(old))
    else:
        mark = "+" if change == "added" else "▲" if new > old else "▼"
        text = Markup("<i>{} </i>{}").format(mark, amount(new))
    return Cell(text, f"{change} {hold}", f"Released {amount(old)}, now {amount(new)}")
