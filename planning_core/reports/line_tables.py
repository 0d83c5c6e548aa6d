"""A schedule by line: each resource's lots, and its runs in order."""

import numpy as np
from markupsafe import Markup

from planning_core.mps.result import Result
from planning_core.reports.html_tables import Cell, number_row, period_table
from planning_core.reports.schedule_tables import lot_cell
from planning_core.schedule.instability import changed_cells
from planning_core.schedule.run_order import Run, RunOrders
from planning_core.text import amount


def line_table(result: Result, r: int, window: slice = slice(None)) -> Markup:
    """Returns the lots on one resource, marked against the released plan where that names routes."""
    plant, schedule = result.plant, result.audit.schedule
    of_items, of_routes = plant.compared
    item, has_choice = schedule.routes.item, schedule.routes.has_choice
    changes = changed_cells(of_items, schedule.quantity), changed_cells(of_routes or plant.by_route, schedule.lots)
    rows = []
    for k in np.flatnonzero(plant.routes.uses[:, r]):
        i = item[k]
        view, row, changed = (of_routes, k, changes[1]) if has_choice[i] else (of_items, i, changes[0])
        released = view.released.quantity[row] if view and view.released else schedule.lots[k]
        kinds = np.select([cells[row] for cells in changed.values()], list(changed), "")
        cells = [
            lot_cell(*cell, "")
            for cell in zip(schedule.lots[k].tolist(), released.tolist(), kinds.tolist(), strict=True)
        ]
        cells = [
            cell._replace(text=Markup("<i>→ </i>{}").format(cell.text)) if is_carried else cell
            for cell, is_carried in zip(cells, schedule.carried[k], strict=True)
        ]
        if any(cell.text for cell in cells):
            rows.append([Cell(Markup("<b>{}</b> {}").format(plant.items[i], plant.descriptions[i])), *cells[window]])
    load = number_row("Load (hours)", result.line_load.load[r, window].round(1), zeros=True)
    return period_table("Schedule of the line", f"Units on {plant.resources[r]}", plant.periods[window], rows, load)


def run_order_rows(result: Result, r: int, periods: int | None = None) -> list[tuple[str, str]]:
    """Returns a header, and for each period the resource's runs in words."""
    plant, orders = result.plant, RunOrders(result.plant, result.audit.schedule)

    def worded(run: Run) -> str:
        lot = f"{plant.items[run.item]} ({amount(run.quantity) if run.quantity else 'none made'})"
        return (
            f"still on {lot}"
            if run.carried
            else f"change to {plant.families[run.item]}: {lot}"
            if run.changes_family
            else lot
        )

    rows = []
    for t, period in enumerate(plant.periods[:periods]):
        firm = [f"firm and started orders ({amount(plant.firm_load[r, t])} h)"] if plant.firm_load[r, t] else []
        runs = [*firm, *map(worded, orders.lots_on(r, t))]
        rows.append((period, ", then ".join(runs) or "Idle"))
    return [("Period", f"Run order on {plant.resources[r]}"), *rows]
