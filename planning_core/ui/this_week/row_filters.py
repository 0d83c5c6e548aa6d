"""Columns with a few recurring values, each with a control that says which rows count."""

from dataclasses import replace

import streamlit as st

from planning_core.files.grid_reading import Filter
from planning_core.routine.preview import Preview
from planning_core.ui.components.messages import literal
from planning_core.ui.state import widget
from planning_core.ui.this_week.drop import Pending


def show(pending: Pending, seen: Preview) -> None:
    """Shows the open questions and the answered ones. A column that only describes items is folded away."""
    found = [(k, own) for k, source in enumerate(seen.sources) if source.reading for own in source.reading.filters]
    asked = [(k, own) for k, own in found if own.is_open or own.name in pending.upload.layouts[k].filters]
    if asked:
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Which rows count?** The selected ones are read and added up. Your answer is remembered.")
            for k, own in asked:
                _control(pending, k, own)
    if others := [pair for pair in found if pair not in asked]:
        with st.expander(literal(f"Read only some rows, by {', '.join(dict.fromkeys(own.name for _, own in others))}")):
            for k, own in others:
                _control(pending, k, own)


def _control(pending: Pending, k: int, own: Filter) -> None:
    layout, key = pending.upload.layouts[k], f"filter_{pending.key}_{k}_{own.name}_{own.kept}"

    def keep(values: list[str]) -> None:
        answers = {**layout.filters.get(own.name, {}), **{value: value in values for value in own.rows}}
        pending.set_layout(k, replace(layout, filters={**layout.filters, own.name: answers}))

    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        st.pills(
            literal(f"{own.name}, in {pending.upload.grids[k].source}"),
            list(own.rows),
            selection_mode="multi",
            default=own.kept,
            format_func=lambda value: literal(f"{'✓ ' * (value in own.kept)}{value} ({own.rows[value]:,})"),
            key=key,
            on_change=lambda: keep(widget(key)),
        )
        if own.is_open:
            st.button("That is right", f"{key}_confirm", on_click=keep, args=(own.kept,))
