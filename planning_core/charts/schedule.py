"""The schedule as an HTML table, which unlike a grid widget can show a cell's old and new quantity together."""

from html import escape

from planning_core.mps.audit import order_changes
from planning_core.mps.result import Result
from planning_core.plant import Indices
from planning_core.text import amount

LEGEND = (
    '<div class="sp-legend"><span class="added">+ added</span><span class="cancelled"><s>cancelled</s></span>'
    '<span class="resized">▲▼ resized</span> against the released plan. Point at a cell for its old quantity.</div>'
)


def _stacked(period: str) -> str:
    """The year above the week, so that a quarter fits a laptop's screen."""
    year, _, week = period.partition("-W")
    return f"<small>{year}</small>W{week}" if week else period


def schedule_table(result: Result, rows: Indices) -> str:
    plant = result.plant
    released = plant.released
    changed = {kind: cells[rows].tolist() for kind, cells in order_changes(plant, result.quantity).items()}
    lines = []
    for row, i in enumerate(rows.tolist()):
        cells = [f"<th><b>{escape(plant.items[i])}</b> {escape(plant.descriptions[i])}</th>"]
        for t, new in enumerate(result.quantity[i].tolist()):
            kind = next((kind for kind, flags in changed.items() if flags[row][t]), None)
            if kind and released:
                old = released.quantity[i, t]
                mark = {"added": "+ ", "resized": "▲ " if new > old else "▼ "}.get(kind)
                text = f"<i>{mark}</i>{amount(new)}" if mark else f"<s>{amount(old)}</s>"
                cells.append(f'<td class="{kind}" title="Released {amount(old)}, now {amount(new)}">{text}</td>')
            else:
                cells.append(f"<td>{amount(new) if new else ''}</td>")
        lines.append(f"<tr>{''.join(cells)}</tr>")
    header = "".join(f"<th>{_stacked(period)}</th>" for period in plant.periods)
    totals = "".join(f"<td>{amount(total)}</td>" for total in result.quantity[rows].sum(axis=0))
    return (
        f'<div class="sp-table"><table aria-label="Schedule"><thead><tr><th>Units to make</th>{header}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody><tfoot><tr><th>Total shown</th>{totals}</tr></tfoot></table></div>"
        f"{LEGEND if released else ''}"
    )
