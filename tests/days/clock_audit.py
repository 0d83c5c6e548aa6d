"""Checks a plan's `sequence` against its tables, on a grid of minutes. It shares no code with the scheduler."""

from collections import defaultdict
from datetime import date, datetime, timedelta

import numpy as np

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKS_BEYOND, SLACK = 12, 2  # the second is minutes, for times that were rounded


def monday_of(week):
    return datetime.combine(date.fromisocalendar(int(week[:4]), int(week[-2:]), 1), datetime.min.time())


class Clock:
    def __init__(self, case):
        self.case, self.origin = case, monday_of(case["weeks"][0])

    def minute(self, text):
        return round((datetime.fromisoformat(text) - self.origin) / timedelta(minutes=1))

    def open_minutes(self, resource):
        days = 7 * (len(self.case["weeks"]) + WEEKS_BEYOND)
        is_open = np.zeros(1440 * (days + 2), dtype=bool)
        for day in range(days):
            today = (self.origin + timedelta(day)).date().isoformat()
            if any(name in ("", resource) and first <= today <= last for name, first, last in self.case["closures"]):
                continue
            for name, weekday, start, end in self.case["shifts"]:
                if name in ("", resource) and weekday == DAYS[day % 7]:
                    is_open[1440 * day + 60 * start : 1440 * day + 60 * (end + 24 * (end <= start))] = True
        return is_open


def faults(case, plan):
    """Yields a sentence for each thing that is wrong. The case has no overtime, and one route for each item."""
    clock = Clock(case)
    runs = [{**run, "from": clock.minute(run["start"]), "to": clock.minute(run["end"])} for run in plan["sequence"]]
    lots = {(lot["item"], lot["period"]): lot["quantity"] for lot in plan["lots"] if lot["quantity"]}
    wanted = {(item, period, resource) for item, period in lots for resource in case["routings"].get(item, ())}
    if sorted(wanted) != sorted((run["item"], run["period"], run["resource"]) for run in runs):
        yield "the runs are not those of the lots"
    for resource in {run["resource"] for run in runs}:
        yield from _on_a_line(case, clock, resource, [run for run in runs if run["resource"] == resource])
    by_lot = defaultdict(list)
    for run in runs:
        by_lot[run["item"], run["period"]].append(run)
    yield from _stages(case, by_lot)
    yield from _parts(case, lots, by_lot)


def _on_a_line(case, clock, resource, runs):
    is_open, before, keeps = clock.open_minutes(resource), None, resource in case["keeping"]
    for run in sorted(runs, key=lambda run: run["from"]):
        name, (run_time, setup, _) = f"{run['item']} in {run['period']}", case["routings"][run["item"]][resource]
        week_start = round((monday_of(run["period"]) - clock.origin) / timedelta(minutes=1))
        if not (is_open[run["from"] : run["from"] + SLACK].any() and is_open[run["to"] - SLACK : run["to"]].any()):
            yield f"{name} starts or ends outside the shifts"
        if abs(is_open[run["from"] : run["to"]].sum() - 60 * run_time * run["quantity"]) > SLACK:
            yield f"{name} does not get its run time"
        if before and run["from"] < before["to"]:
            yield f"{name} overlaps {before['item']}"
        previous = before["item"] if before and (keeps or before["period"] == run["period"]) else ""
        families = case["families"].get(previous, ""), case["families"][run["item"]]
        needed = 0 if families[0] == families[1] else case["changeovers"].get((resource, *families), 0)
        is_still_set_up = previous == run["item"] and set(case["routings"][run["item"]]) <= case["keeping"]
        needed += 0 if is_still_set_up else setup
        if is_open[max(before["to"] if before else 0, week_start) : run["from"]].sum() < 60 * needed - SLACK:
            yield f"{name} starts before its changeover and setup are done"
        late = is_open[_end_of_week(week_start) : run["to"]].sum()
        if abs(late - 60 * run["late_hours"]) > SLACK:
            yield f"{name} is {late} minutes late, and says {run['late_hours']} hours"
        before = run


def _end_of_week(week_start):
    """Returns when the next week's shifts may start. No shift of a case starts before 06:00."""
    return week_start + 7 * 1440 + 6 * 60


def _stages(case, by_lot):
    for (item, period), runs in by_lot.items():
        stage = {resource: figures[2] for resource, figures in case["routings"][item].items()}
        if any(stage[a["resource"]] < stage[b["resource"]] and a["to"] > b["from"] for a in runs for b in runs):
            yield f"{item} in {period} starts a stage before the last is done"


def _parts(case, lots, by_lot):
    events = defaultdict(list)
    for (item, period), quantity in lots.items():
        runs, week = by_lot.get((item, period)), case["weeks"].index(period)
        done = max(run["to"] for run in runs) if runs else 0
        events[item].append((max(done, 7 * 1440 * (week + case["lead"][item])), 0, quantity))
        for (parent, part), each in case["bom"].items():
            if parent == item:
                events[part].append((min(run["from"] for run in runs), 1, -each * quantity))
    for part, own in events.items():
        if (case["on_hand"][part] + np.cumsum([units for *_, units in sorted(own)]) < -1e-4).any():
            yield f"{part} is used before it is there"
