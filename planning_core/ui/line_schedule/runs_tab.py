"""The chart of a period, and one line's runs, which the planner can move."""

from dataclasses import replace
from functools import lru_cache, partial

import streamlit as st

from planning_core.mps.moved_runs import moved, with_moves
from planning_core.mps.result import Result
from planning_core.reports import line_schedule
from planning_core.reports.charts.gantt import gantt
from planning_core.reports.html_tables import text_table
from planning_core.reports.line_schedule import DISPATCH_HEADER, ListedRun
from planning_core.schedule.listed_order import ListedOrders, RunKey
from planning_core.tables import TABLES, to_sheet
from planning_core.tables.run_orders import without_slots
from planning_core.text import amount, count, file_name, listing, period_name
from planning_core.ui.components import attention, fields, named_plans, plan_buttons
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.messages import announce, headline, literal, reported
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context
from planning_core.ui.state import tab, widget

_DATES_REST_ON = ("run_order", "shifts", "closures", "changeovers")
Runs = dict[int, list[ListedRun]]
_listed_runs = lru_cache(maxsize=4)(line_schedule.listed_runs)


def show(context: Context, chosen: Selection) -> None:
    before, desk = chosen.plan.result, context.desk
    plant = before.plant
    if not plant.resources:
        st.info("Only parts run on this plant's lines. Set plan_parts to together to see their runs here.")
        return
    desk.moves = {slot: rows for slot, rows in desk.moves.items() if slot[1] in plant.periods}
    result = with_moves(before, desk.moves) if desk.moves else before
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        named_plans.picker(context, chosen)
        period = st.selectbox(
            "Period", plant.periods, format_func=line_schedule.period_title, key=context.key("line_period"),
            persist_state="session", width=250, label_visibility="collapsed",
        )  # fmt: skip
        t = plant.periods.index(period)
        created = context.workspace.releases.changes(chosen.release) if chosen.release else ()
        runs = _listed_runs(result, t, tuple(created))
        headline(_sentence(result, t, runs), chosen.remark)
    release = chosen.release
    is_outdated = bool(release and context.changed_since(release.inputs_after, _DATES_REST_ON))
    if is_outdated:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("These times are no longer those that were released. Release again, so that the ERP gets them.")
            plan_buttons.release_button(context, replace(chosen, release=None), "Release again", type="primary")
    r, place = _chosen_run(context, result, runs)
    if result.timetable:
        key = f"gantt_{tab().renewals['gantt']}"
        with st.container(key="gantt"):
            st.plotly_chart(
                gantt(result, t, runs, (r, place)), config=CHART, key=key, selection_mode="points",
                on_select=partial(_clicked, context, result, runs, key), alt="Each line's runs by day",
            )  # fmt: skip
    else:
        st.info("Enter shifts under Calendar, and each run gets its day and time.")
    _controls(context, result, t, runs, r, place)
    _kept_order(context, result, before, r, t)
    st.html(text_table("Dispatch list", _shown_rows(result, runs[r]), names=1, css_class="sp-dispatch"))
    with st.container(horizontal=True):
        about = f"{context.name}, plan: {chosen.label}"
        about += ", with runs moved that are not kept" if desk.moves else ", changed since" * is_outdated
        for label, own in ((f"Print list for {plant.resources[r]}", {r: runs[r]}), ("Print lists for all lines", runs)):
            name = file_name("dispatch", plant.resources[r] if len(own) == 1 else context.name, period)
            document = partial(line_schedule.dispatch_lists, result, t, own, about)
            st.download_button(
                literal(label), document, f"{name}.html", "text/html", icon=":material/print:", on_click="ignore"
            )
    attention.line(context, before)
    if result.timetable and (reordering := result.timetable.reordering()):
        st.caption(literal(reordering))
    if plant.tables["bom"] and not plant.plans_parts:
        st.caption("Parts that MRP plans are not timed, and no run waits for them. Set plan_parts to together.")


def _sentence(result: Result, t: int, runs: Runs) -> str:
    plant, every = result.plant, [listed for own in runs.values() for listed in own]
    late = {plant.items[own.run.item]: own.timed.late_hours for own in every if own.timed and own.timed.late_hours}
    sentence = count(len(every), "run")
    if changed := sum(bool(listed.change) for listed in every):
        sentence += f", {changed:,} changed since the release"
    if late:
        return f"{sentence}. Late: {listing([f'{item} by {amount(hours)} h' for item, hours in late.items()], 2)}."
    return f"{sentence}. All end in time." if result.timetable and every else f"{sentence}."


def _chosen_run(context: Context, result: Result, runs: Runs) -> tuple[int, int]:
    """Returns the resource that is shown, and the place of the chosen run on it."""
    resources, (name, key) = result.plant.resources, context.desk.chosen_run or ("", None)
    r = resources.index(name) if name in resources else 0
    return r, next((place for place, listed in enumerate(runs[r]) if listed.run.key == key), 0)


def _choose(context: Context, resource: str, key: RunKey = (-1, "")) -> None:
    context.desk.chosen_run = resource, key


def _clicked(context: Context, result: Result, runs: Runs, key: str) -> None:
    for point in widget(key)["selection"]["points"]:
        if places := point.get("customdata"):
            r, place = places.values() if isinstance(places, dict) else places
            _choose(context, result.plant.resources[r], runs[r][place].run.key)
    tab().renewals["gantt"] += 1


def _controls(context: Context, result: Result, t: int, runs: Runs, r: int, place: int) -> None:
    plant, own = result.plant, runs[r]
    resource = plant.resources[r]
    with st.container(horizontal=True, vertical_alignment="center"):
        lines = {name: name for name in plant.resources}
        fields.select("Line", lines, resource, partial(_choose, context), width=250, label_visibility="collapsed")
        if not own:
            return
        labels = {
            listed.run.key: f"{number}. {plant.items[listed.run.item]} {plant.descriptions[listed.run.item]}"
            for number, listed in enumerate(own, 1)
        }
        key = own[place].run.key
        fields.select("Run", labels, key, partial(_choose, context, resource), width=300, label_visibility="collapsed")
        help = "On a line with changeovers, a run that passes another family takes its own family along."
        for label, step, icon in (("Earlier", -1, "arrow_back"), ("Later", 1, "arrow_forward")):
            move = reported(_move, context, result, r, t, key, step)
            st.button(label, on_click=move, disabled=not 0 <= place + step < len(own), icon=f":material/{icon}:")
        load, regular, available = (amount(hours[r, t] / plant.calendar.units_per_hour) for hours in result.line_load)
        overtime = f", or {available} with overtime" * (available != regular)
        st.caption(f"The line takes {load} of {regular} hours{overtime}.", help=help)


def _move(context: Context, result: Result, r: int, t: int, key: RunKey, step: int) -> None:
    plant, desk = result.plant, context.desk
    desk.moves = {**desk.moves, (plant.resources[r], plant.periods[t]): moved(result, r, t, key, step)}
    _choose(context, plant.resources[r], key)


def _kept_order(context: Context, result: Result, before: Result, r: int, t: int) -> None:
    slot = result.plant.resources[r], result.plant.periods[t]
    with st.container(horizontal=True, vertical_alignment="center"):
        if context.desk.moves:
            st.info(literal(line_schedule.effect_of_moves(result, before, context.desk.moves)))
            st.button(
                "Keep this run order", type="primary", on_click=reported(_keep, context), disabled=not context.may_edit
            )
            st.button("Discard", on_click=setattr, args=(context.desk, "moves", {}))
        elif ListedOrders.of(result.plant).is_kept(r, t):
            st.caption(
                literal(f"Every plan keeps this run order on {slot[0]} in {period_name(slot[1])}."), width="content"
            )
            st.button("Free it", on_click=reported(_free, context, slot), disabled=not context.may_edit)


def _keep(context: Context) -> None:
    plants, moves = context.workspace.plants, context.desk.moves
    rows = [*without_slots(plants.load(context.head.inputs), moves), *(row for own in moves.values() for row in own)]
    note = f"Kept the run order of {listing([f'{name} in {period_name(period)}' for name, period in moves], 3)}"
    plants.save(context.head, {"run_order": to_sheet(TABLES["run_order"], rows)}, note)
    context.desk.moves = {}
    announce(f"{note}.")


def _free(context: Context, slot: tuple[str, str]) -> None:
    plants = context.workspace.plants
    rows = without_slots(plants.load(context.head.inputs), [slot])
    note = f"Freed the run order of {slot[0]} in {period_name(slot[1])}"
    plants.save(context.head, {"run_order": to_sheet(TABLES["run_order"], rows)}, note)
    announce(f"{note}.")


def _shown_rows(result: Result, runs: list[ListedRun]) -> list[tuple[str, ...]]:
    """Returns the dispatch list with its header, and without the columns that are empty."""
    rows = line_schedule.dispatch_rows(result, runs)
    filled = [k for k in range(len(DISPATCH_HEADER)) if not rows or any(row[k] for row in rows)]
    return [tuple(row[k] for k in filled) for row in (DISPATCH_HEADER, *rows)]
