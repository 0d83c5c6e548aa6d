"""Small controls that several pages need."""

from typing import Any

import streamlit as st

from planning_core.plant import InputError, Plant
from planning_core.plant.numbers import read_number


def number(label: str, default: float, key: str, **look: Any) -> float:
    """Returns a number of 0 or more. It is typed as text, because a number box would drop a decimal comma."""
    text = st.text_input(label, f"{default:.10g}", key=key, persist_state="session", **look)
    try:
        if (value := read_number(text.strip(" %") or "0")) < 0:
            raise ValueError(f"{text} is negative; it must be 0 or more")
    except ValueError as error:
        raise InputError.at(label, str(error)) from None
    return value


def pick_item(plant: Plant, key: str, default: int = 0) -> int:
    labels = {item: f"{item} {name}" for item, name in zip(plant.items, plant.descriptions, strict=True)}
    if st.session_state.get(key) not in labels:
        st.session_state[key] = plant.items[default]
    item = st.selectbox(
        "Item", plant.items, format_func=labels.__getitem__, key=key, persist_state="session",
        label_visibility="collapsed", width=300,
    )  # fmt: skip
    return plant.items.index(item)
