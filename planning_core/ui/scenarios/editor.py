"""The dialog in which a scenario is put together."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.scenarios.changes import (
    CellEdit,
    Change,
    DemandShift,
    ExtraShift,
    LateOrder,
    LateReceipt,
    LineDown,
    RushOrder,
)
from planning_core.tables import TABLES
from planning_core.tables.schema import SETTINGS
from planning_core.tables.sheet import cell_text
from planning_core.text import amount, period_name
from planning_core.ui.components import dialogs
from planning_core.ui.components.fields import number, pick_item
from planning_core.ui.components.messages import literal, problems_shown
from planning_core.ui.session import Context
from planning_core.workspace.plants import LONGEST_NAME
from planning_core.workspace.scenarios import Scenario, own_name, usual_name


def show(context: Context, scenario: Scenario | None) -> None:
    desk, plant = context.desk, context.workspace.plants.load(context.head.inputs)
    changes = desk.scenario_changes
    for k, change in enumerate(changes):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(literal(f"With {change}"), width="stretch")
            st.button("Remove", key=f"remove_change_{k}", on_click=changes.__delitem__, args=(k,), type="tertiary")
    forms = {label: form for label, (form, needs) in _FORMS.items() if plant.tables[needs]}
    kind = st.selectbox(
        "And also" if changes else "What if",
        list(forms),
        None if changes else 0,
        key=f"change_kind_{len(changes)}",
        placeholder="Nothing more",
    )
    new = None
    with problems_shown():
        new = forms[kind](plant) if kind else None
    name = st.text_input(
        "Name",
        own_name(scenario) if scenario else "",
        key="scenario_name",
        max_chars=LONGEST_NAME,
        placeholder="As the change says",
    )
    with st.container(horizontal=True):
        save = st.button("Save scenario", type="primary", disabled=not (new or (changes and not kind)))
        st.button("Add another change", on_click=changes.append, args=(new,), disabled=not new)
    if save:
        whole = [*changes, *([new] if new else [])]
        saved = context.workspace.scenarios.save(context.head, name or usual_name(whole), whole, scenario)
        desk.scenarios = [saved, *(other for other in desk.scenarios if other != saved)][:MOST_COMPARED]
        dialogs.done()


def button(context: Context, label: str, scenario: Scenario | None, **look: Any) -> None:
    def start() -> None:
        context.desk.scenario_changes = list(scenario.changes) if scenario else []

    dialogs.button(label, "Scenario", partial(show, context, scenario), on_open=start, **look)


def _periods(plant: Plant) -> tuple[str, str]:
    left, right = st.columns(2)
    first = left.selectbox("From", plant.periods)
    return first, right.selectbox("To", plant.periods[plant.periods.index(first) :])


def _line_down(plant: Plant) -> Change:
    choices = [*plant.resources, None]
    resource = st.selectbox("Line", range(len(choices)), format_func=lambda k: choices[k] or "Every line")
    return LineDown(choices[resource], *_periods(plant), st.slider("Time lost", 5, 100, 100, 5, "%d%%") / 100)


def _extra_shift(plant: Plant) -> Change:
    resource, periods = st.selectbox("Line", plant.resources), _periods(plant)
    help = "In the unit of the capacity table. They count as regular time, so their wages are not in the cost."
    return ExtraShift(resource, *periods, number("Hours added in each period", 8, "shift_hours", help=help))


def _rush_order(plant: Plant) -> Change | None:
    item = plant.items[pick_item(plant, "rush_item")]
    left, right = st.columns(2)
    period = right.selectbox("Wanted in", plant.periods)
    with left:
        quantity = number("Quantity, on top of the forecast", 0, "rush_quantity")
    return RushOrder(item, period, quantity) if quantity else None


def _late_receipt(plant: Plant) -> Change | None:
    first, late = parse_period(plant.periods[0]), dict[str, Callable[[int], Change]]()
    for order in (order for order in plant.work_orders if order.stands):
        label = (
            f"{order.label}: {amount(order.quantity)} of {order.item} in {period_name(first.shifted(order.arrival))}"
        )
        late[label] = partial(LateOrder, order.order or order.reference, order.line, order.item)
    for row in plant.tables["receipts"]:
        label = f"{amount(row['quantity'])} of {row['item']} in {period_name(row['period'])}"
        late[label] = partial(LateReceipt, row["item"], str(row["period"]))
    if not late:
        st.info("Nothing is on its way: there is no receipt, and no firm or started order.")
        return None
    return late[st.selectbox("Receipt", list(late))](st.number_input("Periods late", 1, 104))


def _demand(plant: Plant) -> Change | None:
    family = st.selectbox("Family", sorted(set(plant.families) - {""}), None, placeholder="All families")
    share = st.slider("Demand changes by", -100, 100, 10, 5, "%+d%%") / 100
    return DemandShift(family, share) if share else None


def _cell(plant: Plant) -> Change | None:
    names = [name for name, table in TABLES.items() if not table.kept_by_imports]
    table = TABLES[st.selectbox("Table", names, format_func=lambda name: TABLES[name].title)]
    key = []
    for column in (column for column in table.columns if column.key):
        known = (
            list(plant.with_parts.items)
            if column.refers_to == "items"
            else [row[column.name] for row in plant.tables[column.refers_to or table.name]]
        )
        known += (
            plant.periods
            if column.kind == "period" and not column.monthly
            else SETTINGS
            if table.name == "settings"
            else ()
        )
        label, options = (
            column.name.replace("_", " ").capitalize(),
            list(dict.fromkeys(map(cell_text, filter(None, known)))),
        )
        key.append(
            st.selectbox(
                label, options, None, placeholder=column.blank.capitalize() or "Choose or type", accept_new_options=True
            )
            or ""
        )
    name = st.selectbox(
        "Column", [c.name for c in table.columns if not c.key], format_func=lambda n: n.replace("_", " ").capitalize()
    )
    row = next((row for row in plant.tables[table.name] if [cell_text(row[k]) for k in table.keys] == key), {})
    text = st.text_input("New value", placeholder=f"Now {cell_text(row.get(name)) or 'empty'}")
    is_complete = all(
        text or column.blank for text, column in zip(key, (c for c in table.columns if c.key), strict=True)
    )
    return CellEdit(table.name, tuple(key), name, text.strip()) if is_complete and (text or row.get(name)) else None


MOST_COMPARED = 3
# Each kind of change, with its form and the table that it needs.
_FORMS: dict[str, tuple[Callable[[Plant], Change | None], str]] = {
    "A line is down": (_line_down, "routings"),
    "A rush order comes": (_rush_order, "demand"),
    "An extra shift is worked": (_extra_shift, "routings"),
    "A receipt is late": (_late_receipt, "demand"),
    "Demand rises or falls": (_demand, "demand"),
    "Any cell of a table changes": (_cell, "demand"),
}
