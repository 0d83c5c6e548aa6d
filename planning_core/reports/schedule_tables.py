"""The schedule as an HTML table, which unlike a grid widget can show a cell's old and new quantity together."""

from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from planning_core.mps.result import Result
from planning_core.plant import Floats, Indices
from planning_core.schedule.instability import order_changes
from planning_core.schedule.item_record import record
from planning_core.text import amount

LEGEND = (
    '<span class="added">+ added</span><span class="cancelled"><s>cancelled</s></span>'
    '<span class="resized">▲▼ resized</span> against the released plan. '
    "<ins>Point at a cell for its old quantity.</ins> "
)
_FIXED = '<span class="pinned">pinned</span><span class="frozen">frozen</span>'


def _stacked(period: str) -> str:
    """The year above the week, so that a quarter fits a laptop's screen."""
    year, _, week = period.partition("-W")
    return f"<small>{year}</small>W{week}" if week else escape(period)


def period_table(label: str, corner: str, periods: Sequence[str], lines: Sequence[str], foot: str = "") -> str:
    """`lines` and `foot` are the cells of each row, as HTML."""
    header = "".join(f"<th>{_stacked(period)}</th>" for period in periods)
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return (
        f'<div class="sp-table"><table aria-label="{label}"><thead><tr><th>{escape(corner)}</th>{header}</tr></thead>'
        f"<tbody>{body}</tbody>{foot and f'<tfoot><tr>{foot}</tr></tfoot>'}</table></div>"
    )


def line(label: str, values: Floats, *, zeros: bool = False, bold: bool = False) -> str:
    cells = "".join(
        f"<td{' class=short' * (value < 0)}>{amount(value) if value or zeros else ''}</td>" for value in values.tolist()
    )
    return f"<th><b>{escape(label)}</b></th>{cells}" if bold else f"<th>{escape(label)}</th>{cells}"


def _lots(result: Result, rows: Indices, window: slice = slice(None)) -> Iterator[str]:
    plant = result.plant
    released = plant.released
    changed = {kind: cells[rows].tolist() for kind, cells in order_changes(plant, result.quantity).items()}
    holds = np.where(plant.pinned[rows], "pinned", np.where(plant.is_fixed[rows], "frozen", "")).tolist()
    for row, i in enumerate(rows.tolist()):
        cells = []
        for t, (new, held) in enumerate(zip(result.quantity[i].tolist(), holds[row], strict=True)):
            kind = next((kind for kind, flags in changed.items() if flags[row][t]), None)
            if kind and released:
                old = released.quantity[i, t]
                mark = {"added": "+ ", "resized": "▲ " if new > old else "▼ "}.get(kind)
                text = f"<i>{mark}</i>{amount(new)}" if mark else f"<s>{amount(old)}</s>"
                cells.append(f'<td class="{kind} {held}" title="Released {amount(old)}, now {amount(new)}">{text}</td>')
            else:
                cells.append(f"<td{held and f' class={held}'}>{amount(new) if new or held == 'pinned' else ''}</td>")
        yield "".join(cells[window])


def schedule_table(result: Result, rows: Indices, window: slice = slice(None)) -> str:
    plant = result.plant
    names = (f"<th><b>{escape(plant.items[i])}</b> {escape(plant.descriptions[i])}</th>" for i in rows)
    lines = [name + lots for name, lots in zip(names, _lots(result, rows, window), strict=True)]
    totals = line("Total shown", result.quantity[rows, window].sum(axis=0), zeros=True)
    legend = LEGEND * bool(plant.released) + _FIXED * bool(plant.is_fixed.any())
    return (
        period_table("Schedule", "Units to make", plant.periods[window], lines, totals)
        + f'<div class="sp-legend">{legend}</div>'
    )


def record_table(result: Result, i: int) -> str:
    plant, lines = result.plant, []
    for label, values in record(plant, result.audit).items():
        if label != "Schedule":
            lines.append(line(label, values[i], zeros=label == "Projected stock"))
            continue
        lines += [line("Released", plant.released.quantity[i])] if plant.released else []
        lines.append(f"<th><b>{label}</b></th>{next(_lots(result, np.array([i])))}")
    return period_table("Record", "Units", plant.periods, lines)
