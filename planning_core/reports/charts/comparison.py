"""Plans side by side."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from planning_core.mps.comparison import NamedPlan, difference
from planning_core.mps.key_figures import key_figures
from planning_core.plant import Floats, Indices, Plant
from planning_core.reports.charts.style import LESS, MORE
from planning_core.reports.html import html_table
from planning_core.text import amount

_NO_YEAR = r"replace(datum.label, /^\d{4}-W/, 'W')"


def scorecard(plans: Sequence[NamedPlan]) -> str:
    """HTML: a row per figure, a column per plan, the lowest in bold."""
    figures = [key_figures(plan.result) for plan in plans]
    lines = []
    for name, figure in {name: figure for own in figures for name, figure in own.items()}.items():
        values = [own[name].value if name in own else None for own in figures]
        if not any(values):
            continue
        texts = ["–" if value is None else amount(value) for value in values]
        lowest = amount(min(value for value in values if value is not None)) if len(set(texts)) > 1 else None
        cells = "".join(f"<td>{f'<b>{text}</b>' if text == lowest else text}</td>" for text in texts)
        unit = f" <small>{escape(figure.unit)}</small>"
        lines.append(f'<th title="{escape(figure.help)}">{figure.label}{unit}</th>{cells}')
    return html_table("Figures", ["Lowest in bold", *map(swatch, plans)], lines)


def distance_table(names: Sequence[str], distances: Floats) -> str:
    labels = [escape(name) for name in names]
    lines = [
        f"<th>{label}</th>{''.join(f'<td>{amount(d) if j != k else str()}</td>' for j, d in enumerate(row))}"
        for k, (label, row) in enumerate(zip(labels, distances, strict=True))
    ]
    return html_table("Differences", ["Units that differ", *labels], lines)


def swatch(plan: NamedPlan) -> str:
    return f'<span style="color:{plan.colour}">●</span> {escape(plan.name)}'


def heat_map(plant: Plant, schedules: Mapping[str, Floats], reference: Floats, rows: Indices) -> Any:
    """A panel per schedule: how much more or less it makes than the reference."""
    labels = [f"{plant.items[i]} {plant.descriptions[i]}".strip() for i in rows]
    frames = [
        pd.DataFrame(
            {
                "plan": name,
                "item": np.repeat(labels, len(plant.periods)),
                "period": np.tile(plant.periods, len(rows)),
                "difference": difference(schedule, reference)[rows].ravel(),
                "quantity": schedule[rows].ravel(),
                "reference": reference[rows].ravel(),
            }
        )
        for name, schedule in schedules.items()
    ]
    cells = pd.concat(frames).dropna()
    sizes = cells["difference"].abs()
    reach = float(sizes[sizes > 0].quantile(0.9)) if sizes.any() else 1.0  # one huge change must not wash out the rest
    # No difference is transparent, so that it is the page's own colour in either theme.
    scale = alt.Scale(domain=[-reach, 0, reach], range=[LESS, "transparent", MORE], clamp=True, interpolate="rgb")
    legend = alt.Legend(
        orient="top", title="Units fewer or more", titleOrient="left", format="+,.0f", gradientLength=240
    )
    chart = alt.Chart(cells, width=min(780 // len(schedules), 40 * len(plant.periods)), height=alt.Step(16))
    return (
        chart.mark_rect(stroke="#80808030", strokeWidth=0.5)
        .encode(
            alt.X(
                "period:O",
                title=None,
                scale=alt.Scale(domain=plant.periods),
                axis=alt.Axis(labelOverlap=True, labelSeparation=4, orient="top", labelAngle=0, labelExpr=_NO_YEAR),
            ),
            alt.Y(
                "item:N", title=None, sort=labels, axis=alt.Axis(labelLimit=200, labelOverlap=False, labelFlush=False)
            ),
            alt.Color("difference:Q", scale=scale, legend=legend),
            tooltip=[
                *("item:N", "period:O"),
                *(alt.Tooltip(f"{name}:Q", format=",.2~f") for name in ("quantity", "reference", "difference")),
            ],
        )
        .facet(column=alt.Column("plan:N", title=None, sort=list(schedules), header=alt.Header(labelFontSize=14)))
    )
