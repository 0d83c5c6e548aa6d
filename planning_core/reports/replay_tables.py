"""A replay's plans as an HTML table."""

from markupsafe import Markup

from planning_core.replay.result import ReplayedPolicy, ReplayResult
from planning_core.reports.html_tables import Cell, number_row, period_table
from planning_core.text import amount


def successive_plans(result: ReplayResult, policy: ReplayedPolicy, item: int) -> Markup:
    """Returns a row for each cycle, with the lot that was made in bold and those that changed marked."""
    rows = [number_row("Actual demand", result.actuals[item], zeros=True)]
    planned_before: list[str] = []
    for cycle, plan in enumerate(policy.plans):
        lots = [amount(lot) if lot else "·" for lot in plan[item].tolist()]
        row = [Cell(f"Planned in {result.periods[cycle]}"), *[Cell()] * cycle]
        for t, lot in enumerate(lots):
            changed = t < len(planned_before) and lot != planned_before[t]
            row.append(Cell(lot, "resized" if changed else "", bold=t == 0))
        rows.append(row)
        planned_before = lots[1:]
    return period_table("Successive plans", "Units", result.reach[:-1], rows)
