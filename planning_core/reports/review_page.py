"""The review pack as one HTML file. Its chart is plain SVG, so it needs no script and prints as it looks."""

from collections.abc import Sequence
from datetime import date
from html import escape

import numpy as np

from planning_core.mps.choice import round_steps
from planning_core.reports.charts.style import NEUTRAL
from planning_core.reports.html import text_table
from planning_core.reports.review import Released, Review
from planning_core.reports.schedule_tables import schedule_table
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import instability
from planning_core.text import amount, count

_MOST_ROWS = 30
_TOLERANCE = 0.05
_STYLE = """
@page { size: A4 landscape; margin: 14mm; }
body { font: 14px/1.4 system-ui, sans-serif; color: #222; background: #fff; max-width: 1060px; margin: 1.5em auto;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; }
h1 { margin: 0; } h2 { font-size: 1.15em; margin: 1.2em 0 .4em; break-after: avoid; }
.lead { font-size: 1.3em; font-weight: 600; border-left: 5px solid #009E73; padding-left: .7em; }
.pair { display: grid; grid-template-columns: 1.15fr 1fr; gap: 2em; align-items: center; break-inside: avoid; }
table { border-collapse: collapse; width: 100%; } tr { break-inside: avoid; } tfoot { display: table-row-group; }
th, td { padding: .2em .45em; border-bottom: 1px solid #ddd; text-align: right; font-variant-numeric: tabular-nums; }
tr > th:first-child, tbody th, .sp-names-2 th, .sp-names-5 th:nth-child(-n + 5) { text-align: left; }
tbody th { font-weight: 400; } thead small { display: block; }
.schedule { font-size: .8em; } .schedule td { white-space: nowrap; } .page { break-before: page; }
ins { text-decoration: none; }
i { font-style: normal; font-size: .75em; } .sp-legend span { padding: .1em .4em; margin-right: .4em; }
.added { background: #0072B238; } .cancelled { background: #D55E0038; } .resized { background: #F0E44255; }
.pinned { outline: 2px solid #0072B2; outline-offset: -2px; } .frozen { background: #8883; }
@media print { body { margin: 0; max-width: none; font-size: 12px; } ins { display: none; } }
"""
_PERIODS_ACROSS = 14


def scorecard_table(review: Review) -> str:
    rows = [["", *(plan.name for plan in review.plans)], *([line.label, *line.texts()] for line in review.scorecard())]
    chosen = f".sp-scorecard tr > :nth-child({review.plans.index(review.chosen) + 2})"
    style = f"<style>{chosen} {{ background: #009E7326; font-weight: 600; }}</style>"
    return f'<div class="sp-scorecard">{text_table("Scorecard", rows)}{style}</div>'


def decisions_table(releases: Sequence[Released]) -> str:
    rows = [
        [r.period, r.name, r.author, r.when, r.note, amount(r.cost), "" if r.change is None else amount(r.change)]
        for r in releases
    ]
    return text_table("Decisions", [["Period", "Plan", "Who", "When", "Why", "Cost", "Units changed"], *rows], names=5)


def review_html(review: Review) -> bytes:
    plant, result = review.plant, review.chosen.result
    risks = "".join(f"<li>{escape(risk)}</li>" for risk in review.risks() or ["None were found."])
    scope = f"{plant.periods[0]} to {plant.periods[-1]}, {count(len(plant.items), 'item')}"
    parts = [
        f"<h1>Plan review: {escape(review.name)}</h1>",
        f"<p>{scope}. Prepared on {date.today()}.</p>",
        f'<p class="lead">{escape(review.recommendation())}</p>',
        f'<div class="pair">{_curve(review)}{scorecard_table(review)}</div>',
        f"<h2>Main risks</h2><ul>{risks}</ul>",
    ]
    if review.releases:
        parts.append(f"<h2>Decisions so far</h2>{decisions_table(review.releases[-_MOST_ROWS:])}")
    shown = np.sort(np.argsort(-instability(plant, result.measure, result.quantity), kind="stable")[:_MOST_ROWS])
    title = "The schedule" + f" of the {_MOST_ROWS} items that change most" * (len(shown) < len(plant.items))
    parts.append(f'<h2 class="page">{title}</h2>')
    for first in range(0, len(plant.periods), _PERIODS_ACROSS):
        parts.append(
            f'<div class="schedule">{schedule_table(result, shown, slice(first, first + _PERIODS_ACROSS))}</div>'
        )
    if to_do := actions(plant, result.quantity, _TOLERANCE):
        rows = [["Item", "What to do"], *([action.item, str(action)] for action in to_do[:_MOST_ROWS])]
        title = f"The most urgent of {count(len(to_do), 'action')}, leaving out changes of up to {_TOLERANCE:.0%}"
        parts.append(f"<h2>{title}</h2>{text_table('Actions', rows, names=2)}")
    head = f'<meta charset="utf-8"><title>Plan review: {escape(review.name)}</title><style>{_STYLE}</style>'
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(parts)}</body></html>'.encode()


def _ticks(top: float) -> Sequence[float]:
    step = next((s for s in round_steps(top / 5, top) if s >= top / 5 and f"{s:e}"[:3] in ("1.0", "2.0", "5.0")), top)
    return np.arange(0, top + step, step).tolist()


def _curve(review: Review) -> str:
    shown, least, measure = review.in_view(), review.curve.plans[0].cost, review.chosen.result.measure
    named = [plan for plan in review.plans if plan.result.cost <= shown[-1].cost or plan is review.chosen]
    points = [(p.audit.totals[measure], p.cost - least) for p in (*shown, *(plan.result for plan in named))]
    across, up = (_ticks(max(max(values), 1e-3) if any(values) else 1) for values in zip(*points, strict=True))
    places = [(80 + 440 * x / across[-1], 250 - 225 * max(y, 0) / up[-1]) for x, y in points]
    marks = []
    for tick in up:
        y = 250 - 225 * tick / up[-1]
        marks.append(
            f'<path d="M80 {y:.0f}H520" stroke="#ddd"/>'
            f'<text x="72" y="{y + 4:.0f}" text-anchor="end">{amount(tick)}</text>'
        )
    marks += [
        f'<text x="{80 + 440 * t / across[-1]:.0f}" y="270" text-anchor="middle">{amount(t)}</text>' for t in across
    ]
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in places[: len(shown)])
    marks.append(f'<polyline points="{path}" fill="none" stroke="{NEUTRAL}" stroke-width="2"/>')
    for k, (plan, (x, y)) in enumerate(zip(named, places[len(shown) :], strict=True)):
        lift = 10 + 14 * places[len(shown) : len(shown) + k].count((x, y))
        marks.append(
            f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{9 if plan is review.chosen else 6}" fill="{plan.colour}"/>'
        )
        marks.append(
            f'<text x="{x + 8:.0f}" y="{y - lift:.0f}" font-size="14" font-weight="600">{escape(plan.name)}</text>'
        )
    currency = f" ({review.plant.currency})" if review.plant.currency else ""
    marks.append(f'<text x="300" y="294" text-anchor="middle">{escape(review.axis)}</text>')
    marks.append(
        f'<text transform="translate(14 140) rotate(-90)" text-anchor="middle">Extra cost{escape(currency)}</text>'
    )
    frame = 'viewBox="0 0 600 300" role="img" aria-label="Extra cost against change" font-size="12"'
    return f"<svg {frame}>{''.join(marks)}</svg>"
