"""Action messages, and one item's record."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from planning_core.files.export import action_rows, actions_csv
from planning_core.mps.result import Result
from planning_core.reports.schedule_tables import record_table
from planning_core.schedule.actions import Movement, actions, movement
from planning_core.schedule.instability import instability_by_item
from planning_core.text import amount, count, file_name, period_name
from planning_core.ui.components.fields import pick_item
from planning_core.ui.components.messages import literal
from planning_core.ui.session import Context

_TOLERANCES = (0, 1, 2, 5, 10, 20, 50)


def moved(context: Context, result: Result) -> Movement:
    return movement(result.plant, context.workspace.releases.measured_against(context.plant_id, result.plant))


def action_list(context: Context, result: Result) -> None:
    plant = result.plant
    if not plant.earlier_plans:
        st.info("No plan has been released yet, so every lot in the schedule is a new order.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        tolerance = st.selectbox(
            "Tolerance",
            _TOLERANCES,
            format_func=lambda share: f"Ignore resizing up to {share}%" if share else "Show every change",
            key="tolerance",
            persist_state="session",
            label_visibility="collapsed",
            width=240,
        )
        found, since = actions(plant, result.audit.schedule, tolerance / 100), moved(context, result)
        name = f"{file_name(context.name, plant.periods[0], 'actions')}.csv"
        csv = partial(actions_csv, plant, found, since)
        st.download_button("Actions as CSV", csv, name, "text/csv", on_click="ignore", icon=":material/download:")
        now = sum(action.due_in == 0 for action in found)
        st.caption(f"{count(len(found), 'action')}, {now:,} for {period_name(plant.periods[0])}; most urgent first.")
    if not found:
        st.success("There is nothing to do: the released orders stand.")
        return
    rows = action_rows(plant, found, since)
    frame = pd.DataFrame(
        {
            "When": ["Now" if a.due_in == 0 else f"In {count(a.due_in, 'period')}" for a in found],
            "Item": [f"{row['item']} {row['description']}" for row in rows],
            "Action": [action.action.capitalize() for action in found],
            "What to do": list(map(str, found)),
            "Demand moved": [row["demand_moved"] for row in rows],
            "Stock moved": [row["stock_moved"] for row in rows],
        }
    ).dropna(axis=1, how="all")
    helps = {
        "Demand moved": "Units more or less than at the release, over the periods that both cover.",
        "Stock moved": "Opening stock, against what the released plan expected.",
    }
    columns = {title: st.column_config.NumberColumn(format="%+,.0f", help=text) for title, text in helps.items()}
    st.dataframe(frame, column_config=columns, hide_index=True, row_height=28, placeholder="", alt="Action messages")


def item_record(context: Context, result: Result) -> None:
    plant = result.plant
    with st.container(horizontal=True, vertical_alignment="center"):
        most_changed = int(instability_by_item(plant, "change", result.audit.schedule).argmax())
        i, since = pick_item(plant, context.key("record_item"), most_changed), moved(context, result)
        rules = {"safety stock": plant.safety_stock, "maximum": plant.max_stock, "minimum lot": plant.min_lot}
        facts = [
            f"{name} {amount(v[i])}"
            for name, v in {**rules, "multiple": plant.lot_multiple}.items()
            if 0 < v[i] < np.inf
        ]
        st.caption(", ".join([f"Opening stock {amount(plant.on_hand[i])}", *facts]) + ".")
    st.html(record_table(result, i))
    shifts = {"demand": (since.demand[i], "than was forecast"), "opening stock": (since.stock[i], "than was expected")}
    news = [
        f"{what} is {amount(abs(by))} {'higher' if by > 0 else 'lower'} {than}"
        if amount(by) != "0"
        else f"{what} is unchanged"
        for what, (by, than) in shifts.items()
        if not np.isnan(by)
    ]
    if news:
        st.caption(literal(f"Since the release of {plant.earlier_plans[-1].issued}, {' and '.join(news)}."))
