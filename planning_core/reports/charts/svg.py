"""The review pack's charts as plain SVG, which needs no script and prints as it looks."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from planning_core.mps.choice import round_steps
from planning_core.reports.charts.style import LESS, NEUTRAL, SELECTED, shortened
from planning_core.reports.review import Review
from planning_core.reports.templating import render

_LEFT, _RIGHT, _TOP, _BOTTOM = 80, 580, 25, 250  # the plot's edges within the chart
_MOST_LABELS = 7


def _ticks(values: Sequence[float]) -> list[float]:
    """Returns about five round values, from 0 to at least the largest of `values`."""
    top = max(*values, 0.001) if any(values) else 1
    step = next((s for s in round_steps(top / 5, top) if s >= top / 5 and f"{s:e}"[:3] in ("1.0", "2.0", "5.0")), top)
    return np.arange(0, top + step, step).tolist()


def curve(review: Review) -> Markup:
    """Returns the curve as SVG, with the named plans marked."""
    shown, least, measure = review.in_view(), review.curve.plans[0].cost, review.chosen.result.measure
    named = sorted(review.marked(), key=lambda plan: plan is not review.chosen)
    results = [*shown, *(plan.result for plan in named)]
    changes = _ticks([result.audit.totals[measure] for result in results])
    costs = _ticks([result.cost - least for result in results])

    def x_of(change: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * change / changes[-1])

    def y_of(extra_cost: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * max(extra_cost, 0) / costs[-1])

    places = [(x_of(result.audit.totals[measure]), y_of(result.cost - least)) for result in results]
    line, of_named = places[: len(shown)], places[len(shown) :]
    marks = [(plan, shortened(plan.name), x, y) for plan, (x, y) in zip(named, of_named, strict=True)]
    return render(
        "review_curve.svg",
        review=review,
        left=_LEFT,
        right=_RIGHT,
        change_ticks=[(tick, x_of(tick)) for tick in changes],
        cost_ticks=[(tick, y_of(tick)) for tick in costs],
        line=line,
        line_colour=NEUTRAL,
        marks=marks,
    )


def bars(title: str, labels: Sequence[str], values: Sequence[float | None], limits: Sequence[float] = ()) -> Markup:
    """Returns a bar for each label, and a line across each at its limit. What exceeds the limit has another colour."""
    ticks = _ticks([*(value or 0.0 for value in values), *limits])
    step = (_RIGHT - _LEFT) / len(labels)
    width = min(0.7 * step, 60)

    def y_of(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP - 15) * value / ticks[-1], 1)

    middles = [_LEFT + (k + 0.5) * step for k in range(len(labels))]
    blocks = []
    for x, value, limit in zip(middles, values, limits or values, strict=True):
        if value and limit is not None:
            blocks.append(
                (x - width / 2, y_of(value), _BOTTOM - y_of(value), LESS if value > limit * 1.001 else SELECTED)
            )
    every = -(-len(labels) // _MOST_LABELS)
    return render(
        "review_bars.svg",
        title=title,
        left=_LEFT,
        right=_RIGHT,
        width=width,
        blocks=blocks,
        ticks=[(tick, y_of(tick)) for tick in ticks],
        labels=list(zip(labels, middles, strict=True))[::every],
        limits=[(x - step / 2, y_of(limit), step) for x, limit in zip(middles, limits, strict=False)],
    )
