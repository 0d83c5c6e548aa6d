"""A period's runs on each line as a planner reads them: with order numbers, and what has changed since the release."""

from collections.abc import Collection, Sequence
from datetime import datetime
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from planning_core.mps.result import Result
from planning_core.plant.periods import days_of, parse_period
from planning_core.reports.templating import render
from planning_core.schedule.days.timetable import TimedRun
from planning_core.schedule.instability import differs
from planning_core.schedule.listed_order import RunKey
from planning_core.schedule.order_changes import OrderChange
from planning_core.schedule.order_matching import is_same, numbered_orders, planned_lots, steps
from planning_core.schedule.run_order import Run, RunOrders
from planning_core.schedule.schedule import lots_of_plan
from planning_core.text import amount, cost_difference, count, listing, period_name

DISPATCH_HEADER = ("No.", "Start", "End", "Item", "Description", "Order", "Quantity", "Before it", "Note")
_ROWS_AT_FULL_SIZE, _FULL_SIZE, _SMALLEST_SIZE = 28, 10.0, 6.0  # of a printed list; the sizes are in points


class ListedRun(NamedTuple):
    run: Run
    timed: TimedRun | None  # on a line with shifts
    number: str  # of its order, in the ERP
    change: str  # since the release


def listed_runs(result: Result, t: int, created: Sequence[OrderChange] = ()) -> dict[int, list[ListedRun]]:
    """Returns a period's runs in order, by resource. `created` are the changes of the plan's release, if it has one."""
    plant, orders = result.plant, RunOrders(result.plant, result.audit.schedule)
    numbers, released = _order_numbers(result, t, created), plant.released
    before = np.full(len(plant.routes), np.nan)
    if released:
        before = np.where(released.covers[plant.routes.item, t], lots_of_plan(plant, released)[:, t], np.nan)
    by_the_clock: dict[int, list[TimedRun]] = {}
    for own in (own for own in result.timetable.runs if own.period == t) if result.timetable else ():
        by_the_clock.setdefault(own.resource, []).append(own)
    listed: dict[int, list[ListedRun]] = {}
    for r in range(len(plant.resources)):
        timed = {own.run: own for own in by_the_clock.get(r, ())}
        runs = list(timed) or [run for run in orders.on(r, t) if run.quantity]
        reordered = _out_of_order([run.key for run in runs], list(orders.listed.positions.get((r, t), ())))
        for run in runs:
            changes = ["in another place"] * (run.key in reordered)
            was = run.quantity if run.order or np.isnan(before[run.route]) else before[run.route]
            if not is_same(was, run.quantity):
                changes.insert(0, f"was {amount(was)}" if was else "new")
            number = run.order.label if run.order else " + ".join(numbers.get(run.route, ()))
            listed.setdefault(r, []).append(ListedRun(run, timed.get(run), number, ", ".join(changes)))
    return {r: listed.get(r, []) for r in range(len(plant.resources))}


def _out_of_order(runs: list[RunKey], listed: list[RunKey]) -> set[RunKey]:
    """Returns few runs without which the rest are in the listed order."""
    common = [key for key in runs if key in listed]
    blocks = SequenceMatcher(None, common, [key for key in listed if key in runs], autojunk=False).get_matching_blocks()
    return set(common) - {key for first, _, size in blocks for key in common[first : first + size]}


def _order_numbers(result: Result, t: int, created: Sequence[OrderChange]) -> dict[int, list[str]]:
    """Returns, by route, the orders that stay in the period or move to it; for a new one, our reference."""
    plant, schedule, numbers = result.plant, result.audit.schedule, dict[int, list[str]]()
    for i, orders in numbered_orders(plant, schedule).items():
        lots = planned_lots(schedule, i)
        if not (here := [lot.route for lot in lots if lot.t == t and lot.route is not None]):
            continue
        fates = {was: now for was, now in steps(orders, lots, lambda _, now: now.t < plant.release_periods) if was}
        for order in orders:
            if order.order and (now := fates.get(order, order)) and now.t == t:
                for k in here if now.route is None else [now.route]:
                    numbers.setdefault(k, []).append(order.order.label)
    references = {
        (c.item, c.route): c.reference for c in created if (c.action, c.period) == ("create", plant.periods[t])
    }
    for k in schedule.lots[:, t].nonzero()[0].tolist():
        if reference := references.get((plant.items[plant.routes.item[k]], plant.routes.names[k])):
            numbers.setdefault(k, []).append(reference)
    return numbers


def day_and_time(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"


def preparation_text(result: Result, listed: ListedRun) -> str:
    run, timed, per_hour = listed.run, listed.timed, result.plant.calendar.units_per_hour
    hours = (
        (timed.changeover_hours, timed.setup_hours)
        if timed
        else (run.changeover_time / per_hour, run.setup_time / per_hour)
    )
    return ", ".join(f"{name} {amount(own)} h" for name, own in zip(("changeover", "setup"), hours, strict=True) if own)


def notes_of(result: Result, listed: ListedRun) -> list[str]:
    items, run, timed = result.plant.items, listed.run, listed.timed
    notes = [run.order.status if run.order else listed.change]
    if timed and timed.lacks is not None:
        notes.append(f"lacks {items[timed.lacks]}")
    if timed and timed.waits_for is not None:
        notes.append(f"waits for {'its earlier stage' if timed.waits_for == run.item else items[timed.waits_for]}")
    if timed and timed.late_hours:
        notes.append(f"ends {amount(timed.late_hours)} h late")
    return list(filter(None, notes))


def dispatch_rows(result: Result, runs: Sequence[ListedRun]) -> list[tuple[str, ...]]:
    """Returns the cells below DISPATCH_HEADER."""
    plant, rows = result.plant, list[tuple[str, ...]]()
    for number, listed in enumerate(runs, 1):
        run, timed = listed.run, listed.timed
        times = [day_and_time(plant.calendar.local(at)) for at in (timed.start, timed.end)] if timed else ["", ""]
        about = plant.items[run.item], plant.descriptions[run.item], listed.number, amount(run.quantity)
        preparation = preparation_text(result, listed)
        if timed and preparation:
            begins = plant.calendar.local(timed.begins)
            preparation += f", from {begins:%a %H:%M}"
        rows.append((str(number), *times, *about, preparation, "; ".join(notes_of(result, listed))))
    return rows


def period_title(label: str) -> str:
    """Returns a period's name, for a week with its days."""
    if (period := parse_period(label)).kind != "week":
        return period_name(label).capitalize()
    first, *_, last = days_of(period)
    return f"{label}: {first.day} {first:%b} to {last.day} {last:%b}"


def dispatch_lists(result: Result, t: int, runs: dict[int, list[ListedRun]], about: str) -> Markup:
    """Returns an HTML document that prints each of these lines on a page of its own. `about` names the plan."""
    lines = [
        {
            "name": result.plant.resources[r],
            "rows": dispatch_rows(result, own),
            "size": round(max(_FULL_SIZE * min(_ROWS_AT_FULL_SIZE / max(len(own), 1), 1) ** 0.6, _SMALLEST_SIZE), 1),
        }
        for r, own in runs.items()
    ]
    period = period_title(result.plant.periods[t])
    return render("dispatch_lists.html", lines=lines, header=DISPATCH_HEADER, period=period, about=about)


def effect_of_moves(moved: Result, before: Result, slots: Collection[tuple[str, str]]) -> str:
    """Returns what another order of the same lots does to the hours, the cost and the lots that end late."""
    plant = moved.plant
    hours = float((moved.audit.load - before.audit.load).sum()) / plant.calendar.units_per_hour
    takes = (
        "takes the same hours"
        if amount(hours) == "0"
        else f"takes {amount(abs(hours))} h {'more' if hours > 0 else 'less'}"
    )
    where = listing([f"{resource} in {period_name(period)}" for resource, period in slots], 2)
    sentence = f"Your run order on {where} {takes} and {cost_difference(moved.cost - before.cost, plant.currency)}"
    touched = np.flatnonzero(differs(moved.audit.load, before.audit.load).any(axis=0))
    later = [plant.periods[t] for t in touched if plant.periods[t] not in {period for _, period in slots}]
    sentence += f", with what it does to the changeovers of {listing(later, 2)}." if later else "."
    if moved.timetable and before.timetable:
        now, then = (len(own.late_runs) for own in (moved.timetable, before.timetable))
        sentence += f" It leaves {count(now, 'lot')} late, against {then:,}." * (now != then)
    if broken := [text for text in moved.audit.violations if text not in before.audit.violations]:
        sentence += f" It does not fit: {broken[0]}. If you keep it, lots are planned again to make room."
    return sentence
