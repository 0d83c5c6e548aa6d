"""A doubt about a sheet, with the one control that settles it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from planning_core.files.grid import Layout
from planning_core.files.grid_reading import Question, Reading
from planning_core.files.recognition.header import VALUES, roles_for
from planning_core.files.steps.quantity_column import EACH, ONCE
from planning_core.files.steps.shop_floor import ALTERNATIVES
from planning_core.ui.components.messages import literal, without_flag
from planning_core.ui.state import widget
from planning_core.ui.this_week import layout_form
from planning_core.ui.this_week.drop import Pending


def ask(pending: Pending, k: int, reading: Reading) -> None:
    question, layout = reading.questions[0], pending.upload.layouts[k]
    subject, options = question.subject, {option: option for option in question.options}
    key = f"answer_{pending.key}_{k}_{question.topic}_{subject}_{hash(repr(layout))}"
    st.info(without_flag(question.problem), icon=":material/help:")

    def select(label: str, choices: Mapping[Any, str], change: Callable[[Any], Layout], *, free: bool = False) -> None:
        def answered() -> None:
            if (value := widget(key)) is not None:
                pending.set_layout(k, change(value))

        st.selectbox(
            literal(label), list(choices), None, lambda value: choices.get(value, value), key, on_change=answered,
            accept_new_options=free, placeholder="Choose, or type" if free else "Choose", width=360,
        )  # fmt: skip

    def unit(text: str) -> Layout:
        return replace(layout, units={**layout.units, subject: text.strip()})

    match question.topic:
        case "column" if subject:
            label = f"The column with the {subject.replace('_', ' ')}"
            if subject in (VALUES, "period") and VALUES in roles_for(reading.table):
                st.caption("If its periods are headings that were not recognised, say below how they are written.")
            select(label, options, lambda title: replace(layout, columns={**layout.columns, title: subject}))
        case "column":
            dropped = replace(layout, columns={**layout.columns, question.options[0]: ""})
            st.button(
                literal(f"Leave out {question.options[0]} of this sheet"),
                key,
                on_click=pending.set_layout,
                args=(k, dropped),
            )
        case "table":
            _overlap(pending, k, question)
        case "series":
            select("The one to read", options, lambda name: replace(layout, series=name))
        case "unit" if ALTERNATIVES in options:
            select("These resources are used as", options, unit)
        case "unit" if ONCE in options:
            select(
                "Such a figure counts", {ONCE: "Once: it is the item's total", EACH: "On each row: add them up"}, unit
            )
        case "unit" if options:
            select(f"The unit of {subject}", options, unit, free=True)
        case "unit":
            st.text_input(
                literal(f"What {subject} comes to"), key=key, width=360,
                placeholder="10 hours per week" if subject in reading.header.titles else "12",
                on_change=lambda: pending.set_layout(k, unit(widget(key))),
            )  # fmt: skip
        case topic:
            label, choices = layout_form.CHOICES[topic]
            select(label, choices, lambda value: replace(layout, **{topic: value}))
            if topic == "year" and layout.year and not layout.bucket:
                st.button(
                    "These are weeks",
                    f"{key}_weeks",
                    on_click=pending.set_layout,
                    args=(k, replace(layout, bucket="week")),
                )


def _overlap(pending: Pending, k: int, question: Question) -> None:
    grids = pending.upload.grids
    other = next(j for j, grid in enumerate(grids) if grid.name == question.subject and j != k)

    def assign(table: str, *positions: int) -> None:
        for j in positions:
            pending.set_layout(j, replace(pending.upload.layouts[j], table=table))

    with st.container(horizontal=True):
        for j in (k, other):
            st.button(literal(f"Leave out {grids[j].name}"), f"without_{k}_{j}", on_click=assign, args=("", j))
        for table in filter(None, question.options):
            st.button("Add them up", f"both_{k}", on_click=assign, args=(table, k, other))
