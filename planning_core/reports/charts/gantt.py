"""A period's lines by day, with their runs, changeovers and closed time."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from planning_core.mps.result import Result
from planning_core.plant.calendar import Span
from planning_core.plant.periods import days_of, parse_period
from planning_core.plant.work_orders import REFERENCE_MARK
from planning_core.reports.charts.style import CHANGEOVER, FAMILY_COLOURS, SETUP, figure, plain, shortened
from planning_core.reports.line_schedule import ListedRun, day_and_time, notes_of, preparation_text
from planning_core.schedule.days.timetable import Timetable
from planning_core.schedule.days.working_time import WorkingTime
from planning_core.tables.calendar import reason_of_closure
from planning_core.text import units

# Time in which no line works is drawn shorter: as so many hours at most, and a closed day as these.
_LONGEST_GAP, _CLOSED_DAY = 0.6, 7.0
_SHORTEST_DAY = 23  # hours, when the clocks go forward
_ROW_HEIGHT, _LOW_ROW_HEIGHT, _MOST_HIGH_ROWS = 54, 34, 6
_MOST_IN_LEGEND, _MOST_DAYS_NAMED = 8, 12
_OFF, _CLOSED, _OVERTIME, _CHANGED, _LATE, _CHOSEN = "#8882", "#8885", "#F0A202", "#9467DD", "#D1242F", "#111"
_MARK = 0.1  # the height of a mark above or below a run, in rows


class _Bar(NamedTuple):
    row: int
    span: Span
    label: str = ""
    hover: str = ""
    run: tuple[int, int] | None = None  # its resource and its place, for a click


def gantt(result: Result, t: int, runs: dict[int, list[ListedRun]], chosen: tuple[int, int] | None) -> go.Figure:
    """Returns the chart. `chosen` is the resource and the place, from 0, of the run to outline."""
    plant, timetable = result.plant, result.timetable
    assert timetable
    lines, days = list(timetable.working_times), days_of(parse_period(plant.periods[t]))
    ends = [listed.timed.end for own in runs.values() for listed in own if listed.timed]
    first = plant.calendar.moment(days[0])
    last = max([plant.calendar.moment(days[-1] + timedelta(1)), *ends])
    axis = _Axis(timetable, first, last)
    bars: dict[str, list[_Bar]] = {}
    for row, r in enumerate(lines):
        for name, bar in (*_background(timetable, axis, row, r), *_runs(result, row, r, runs[r], chosen)):
            bars.setdefault(name, []).append(bar)
    for timed in timetable.runs:  # an earlier period's that is still running
        if timed.period < t and timed.end > first:
            hover = plain(f"{plant.items[timed.run.item]} of {plant.periods[timed.period]}, still running")
            for span in timetable.working_times[timed.resource].within(max(timed.start, first), min(timed.end, last)):
                bar = _Bar(lines.index(timed.resource), span, plain(plant.items[timed.run.item]), hover)
                bars.setdefault("From before", []).append(bar)

    families = sorted({f"{family or 'Runs'} " for family in plant.families})
    in_legend = len(bars.keys() & families) <= _MOST_IN_LEGEND
    looks: dict[str, dict[str, Any]] = {
        "No shift": {"marker_color": _OFF, "width": 1.0},
        "Closed": {"marker_color": _CLOSED, "width": 1.0},
        **{
            name: {"marker_color": colour, "showlegend": in_legend}
            for name, colour in zip(families, cycle(FAMILY_COLOURS), strict=False)
        },
        "From before": {"marker_color": "#DDE1E5"},
        "Changeover": {"marker_color": CHANGEOVER},
        "Setup": {"marker_color": SETUP},
        "Overtime": {"marker_color": _OVERTIME, "width": _MARK / 2, "offset": 0.44},
        "Changed": {"marker_color": _CHANGED, "width": _MARK, "offset": -0.46},
        "Late": {"marker_color": _LATE, "width": _MARK, "offset": 0.34},
        "Chosen": {"marker": {"color": "rgba(0,0,0,0)", "line": {"color": _CHOSEN, "width": 2}}, "showlegend": False},
    }
    height = _ROW_HEIGHT if len(lines) <= _MOST_HIGH_ROWS else _LOW_ROW_HEIGHT
    return figure(
        _traces(bars, looks, axis, families if not in_legend else ()),
        70 + height * len(lines),
        barmode="overlay",
        uniformtext={"minsize": 9, "mode": "hide"},
        legend={"orientation": "h", "yanchor": "top", "y": 0, "x": 0, "itemclick": False, "itemdoubleclick": False},
        xaxis=axis.layout(),
        yaxis={
            "tickvals": list(range(len(lines))),
            "ticktext": [plain(shortened(plant.resources[r], 20)) for r in lines],
            "range": [len(lines) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
    )


def _traces(
    bars: dict[str, list[_Bar]], looks: dict[str, dict[str, Any]], axis: "_Axis", merged: Sequence[str]
) -> list[go.Bar]:
    """Returns a trace for each kind of bar. Those that are `merged` share one, since each takes long to draw."""
    if shared := [(bar, looks[name]["marker_color"]) for name in merged for bar in bars.pop(name, ())]:
        bars[merged[0]] = [bar for bar, _ in shared]
        looks[merged[0]]["marker_color"] = [colour for _, colour in shared]
    traces = []
    for name in (name for name in looks if name in bars):
        rows, spans, labels, hovers, places = zip(*bars[name], strict=True)
        starts, ends = axis.place(np.array(spans)).T
        trace = go.Bar(
            y=rows, base=starts, x=ends - starts, text=labels, hovertext=hovers, customdata=places, name=plain(name),
            orientation="h", hoverinfo="text" if any(hovers) else "skip", width=0.68, textposition="inside",
            insidetextanchor="middle", textangle=0, textfont={"color": "#111", "size": 11},
            marker={"line": {"color": "white", "width": 0.5 * any(places)}}, unselected={"marker": {"opacity": 1}},
        )  # fmt: skip
        traces.append(trace.update(looks[name]))
    return traces


class _Axis:
    """Time from left to right. Where no line works, it runs faster."""

    def __init__(self, timetable: Timetable, first: float, last: float) -> None:
        calendar, self.first, self.last = timetable.plant.calendar, first, last
        self.calendar, start = calendar, calendar.local(first).date()
        self.days = [start + timedelta(n) for n in range((calendar.local(last).date() - start).days + 1)]
        worked = [span for time in timetable.working_times.values() for span in time.within(first, last)]
        midnights = [min(calendar.moment(day), last) for day in self.days]
        self.moments = sorted({last, *midnights, *(moment for span in worked for moment in span)})
        self.starts: dict[date, float] = {}  # of each day's work
        lengths = []
        for start_of, end in pairwise(self.moments):
            day = calendar.local(start_of).date()
            if any(a <= start_of and end <= b for a, b in worked):
                self.starts.setdefault(day, start_of)
                lengths.append(end - start_of)
            elif end - start_of >= _SHORTEST_DAY and any(calendar.spans(name, day) for name in calendar.resources):
                self.starts[day] = start_of
                lengths.append(_CLOSED_DAY)
            else:
                lengths.append(min(end - start_of, _LONGEST_GAP))
        self.places = np.concatenate([[0.0], np.cumsum(lengths)])

    def place(self, moments: Any) -> Any:
        return np.interp(moments, self.moments, self.places)

    def layout(self) -> dict[str, Any]:
        is_crowded = len(self.starts) > _MOST_DAYS_NAMED
        names = [str(day.day) if is_crowded else f"{day:%a} {day.day}" for day in self.starts]
        return {
            "range": [0, self.places[-1]],
            "tickvals": self.place(list(self.starts.values())),
            "ticktext": names,
            "ticklabelposition": "outside right",
            "tickangle": 0,
            "side": "top",
            "showgrid": True,
            "gridcolor": "#8888",
            "fixedrange": True,
            "zeroline": False,
        }


def _background(timetable: Timetable, axis: _Axis, row: int, r: int) -> Iterator[tuple[str, _Bar]]:
    plant, time = timetable.plant, timetable.working_times[r]
    edges = [axis.first, *(moment for span in time.within(axis.first, axis.last) for moment in span), axis.last]
    yield from (("No shift", _Bar(row, span)) for span in zip(edges[::2], edges[1::2], strict=True))
    for day in axis.days:
        if (spans := plant.calendar.spans(plant.resources[r], day)) and plant.calendar.is_closed(
            plant.resources[r], day
        ):
            reason = plain(reason_of_closure(plant.tables, plant.resources[r], day) or "Closed")
            whole_day = plant.calendar.moment(day), plant.calendar.moment(day + timedelta(1))
            is_for_all = not plant.calendar.is_working_day(day)
            yield "Closed", _Bar(row, whole_day if is_for_all else (spans[0][0], spans[-1][1]), reason, reason)
    yield from (("Overtime", _Bar(row, span)) for span in time.overtime if axis.first <= span[0] < axis.last)


def _runs(
    result: Result, row: int, r: int, runs: list[ListedRun], chosen: tuple[int, int] | None
) -> Iterator[tuple[str, _Bar]]:
    plant, timetable = result.plant, result.timetable
    assert timetable
    time: WorkingTime = timetable.working_times[r]
    for place, listed in enumerate(runs):
        run, timed = listed.run, listed.timed
        assert timed
        when = " to ".join(day_and_time(plant.calendar.local(moment)) for moment in (timed.start, timed.end))
        title = f"{plant.items[run.item]} {plant.descriptions[run.item]}"
        lines = (title, f"{units(run.quantity)}, {when}", listed.number, *notes_of(result, listed))
        hover, pieces = "<br>".join(map(plain, filter(None, lines))), time.within(timed.start, timed.end)
        # Our own references are long, and a label that does not fit is hidden whole.
        number = "" if listed.number.startswith(REFERENCE_MARK) else listed.number
        label = "<br>".join(map(plain, filter(None, (plant.items[run.item], number))))
        preparing = plain(f"For {plant.items[run.item]}: {preparation_text(result, listed)}")
        for name, span in (("Changeover", (timed.begins, timed.sets_up)), ("Setup", (timed.sets_up, timed.is_set_up))):
            yield from ((name, _Bar(row, piece, "", preparing, (r, place))) for piece in time.within(*span))
        marks = {"Changed": listed.change, "Late": timed.late_hours, "Chosen": chosen == (r, place)}
        for piece in pieces:
            yield f"{plant.families[run.item] or 'Runs'} ", _Bar(row, piece, label, hover, (r, place))
            yield from ((name, _Bar(row, piece)) for name, is_marked in marks.items() if is_marked)
