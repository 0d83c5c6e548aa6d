"""Small controls that several pages need."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

from planning_core.plant import InputError, Plant
from planning_core.plant.numbers import read_typed, unmistakable
from planning_core.ui.state import set_widget, tab, widget

T = TypeVar("T")


def number(label: str, default: float, key: str, **look: Any) -> float:
    """Returns a number of 0 or more. It is typed as text, because a number box would drop a decimal comma."""
    text = st.text_input(label, unmistakable(f"{default:.10g}"), key=key, persist_state="session", **look)
    try:
        if (value := read_typed(text.strip(" %") or "0")) < 0:
            raise ValueError(f"{text} is negative; it must be 0 or more")
    except ValueError as error:
        raise InputError.at(label, str(error)) from None
    return value


def select(label: str, labels: Mapping[T, str], value: T, choose: Callable[[T], None], **look: Any) -> None:
    """Shows a value that is kept elsewhere, and may change there.

    Each value gets a widget of its own. Were a live one set, the browser could echo the old value as a choice.
    """
    options, renewals = list(labels), tab().renewals
    key = f"{label}_{labels[value]}_{renewals[label]}"

    def chosen() -> None:
        renewals[label] += 1
        choose(widget(key))

    st.selectbox(label, options, options.index(value), labels.__getitem__, key, on_change=chosen, **look)


def select_several(
    label: str, labels: Mapping[T, str], values: list[T], choose: Callable[[list[T]], None], **look: Any
) -> list[T]:
    """Returns those of the values that are on offer."""
    set_widget(label, [value for value in values if value in labels])
    return st.multiselect(
        label,
        list(labels),
        format_func=labels.__getitem__,
        key=label,
        on_change=lambda: choose(widget(label)),
        label_visibility="collapsed",
        **look,
    )


def pick_item(plant: Plant, key: str, default: int = 0) -> int:
    labels = {item: f"{item} {name}" for item, name in zip(plant.items, plant.descriptions, strict=True)}
    if widget(key) not in labels:
        set_widget(key, plant.items[default])
    item = st.selectbox(
        "Item", plant.items, format_func=labels.__getitem__, key=key, persist_state="session",
        label_visibility="collapsed", width=300,
    )  # fmt: skip
    return plant.items.index(item)
