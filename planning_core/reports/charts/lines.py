"""One line's periods, with its runs, setups and changeovers in order."""

from itertools import cycle

import plotly.graph_objects as go

from planning_core.mps.result import Result
from planning_core.reports.charts.style import CHANGEOVER, FAMILY_COLOURS, NEUTRAL, SETUP, figure, plain
from planning_core.schedule.run_order import RunOrders
from planning_core.text import amount, units

_FIRM = "Firm orders"
_LOSSES = {_FIRM: NEUTRAL, "Changeover": CHANGEOVER, "Setup": SETUP}
_MOST_IN_LEGEND = 8


def runs(result: Result, r: int) -> go.Figure:
    plant, bars = result.plant, dict[str, list[tuple[str, float, float, str, str]]]()
    orders = RunOrders(plant, result.audit.schedule)
    for t, period in enumerate(plant.periods):
        if start := float(plant.firm_load[r, t]):
            bars.setdefault(_FIRM, []).append((period, 0.0, start, "", f"Firm and started orders, {amount(start)} h"))
        for run in orders.lots_on(r, t):
            item, family = plant.items[run.item], plant.families[run.item] or "Runs"
            about = f"{item} {plant.descriptions[run.item]}: {units(run.quantity)}"
            for name, time, label, hover in (
                ("Changeover", run.changeover_time, "", f"Changeover to {family}"),
                ("Setup", run.setup_time, "", f"Setup for {item}"),
                (
                    f"{family} ",
                    run.run_time,
                    item,
                    about + (", on the setup of the period before" if run.carried else ""),
                ),
            ):
                if time:
                    bars.setdefault(name, []).append(
                        (period, start, time, plain(label), plain(f"{hover}, {amount(time)} h"))
                    )
                    start += time
    families = sorted(set(bars) - set(_LOSSES))
    on_any_line = sorted({f"{family or 'Runs'} " for family in plant.families})
    colours = dict(zip(on_any_line, cycle(FAMILY_COLOURS), strict=False)) | _LOSSES
    traces: list[go.Bar | go.Scatter] = []
    for name in (name for name in colours if name in bars):
        periods, starts, times, labels, hovers = zip(*bars[name], strict=True)
        traces.append(
            go.Bar(
                y=periods, base=starts, x=times, text=labels, hovertext=hovers, name=plain(name), orientation="h",
                hoverinfo="text", textposition="inside", insidetextanchor="middle", textangle=0,
                textfont={"color": "#111", "size": 11},
                marker={"color": colours[name], "line": {"color": "white", "width": 0.5}},
                showlegend=name in _LOSSES or len(families) <= _MOST_IN_LEGEND,
            )
        )  # fmt: skip
    mark = {"symbol": "line-ns", "size": 16, "line": {"color": NEUTRAL, "width": 2}}
    traces.append(
        go.Scatter(y=plant.periods, x=result.line_load.regular[r], name="Regular capacity", mode="markers", marker=mark)
    )
    return figure(
        traces,
        80 + 28 * len(plant.periods),
        barmode="overlay",
        bargap=0.1,
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis={"title": "Hours", "fixedrange": True, "rangemode": "tozero"},
        yaxis={"type": "category", "categoryarray": plant.periods, "autorange": "reversed", "fixedrange": True},
    )
