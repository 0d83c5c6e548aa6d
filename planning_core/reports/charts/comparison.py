"""Plans side by side."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from planning_core.mps.comparison import difference
from planning_core.plant import Floats, Indices, Plant
from planning_core.reports.charts.style import LESS, MORE

_NO_YEAR = r"replace(datum.label, /^\d{4}-W/, 'W')"


def heat_map(plant: Plant, schedules: Mapping[str, Floats], reference: Floats, rows: Indices) -> Any:
    """Returns a panel per schedule: how much more or less it makes than the reference."""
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
        orient="top", title="Units fewer or more", titleOrient="left", format="+,.2~f", gradientLength=240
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
