"""A page's address carries the plant and the chosen plan, so that it can be sent to a colleague."""

import math
from typing import Any

import streamlit as st

from planning_core.mps.choice import Choice
from planning_core.schedule.instability import MEASURES

_KINDS: dict[str, Any] = {"suggested": "suggested", "lambda": "price", "epsilon": "epsilon", "point": "point"}


def read_plan(plant_id: int) -> None:
    """Takes the chosen plan from the address, once, when a tab opens. An address that makes no sense is ignored."""
    state = st.session_state
    if state.get("address_read"):
        return
    state["address_read"] = True
    if names := st.query_params.get_all("compare"):
        state[f"compared_{plant_id}"] = names[:4]
    measure, kind, text = [*st.query_params.get("plan", "").split("_"), "0", "0"][:3]
    try:
        value = float(text)
    except ValueError:
        return
    if measure in MEASURES and kind in _KINDS and math.isfinite(value) and 0 <= value <= 1e12:
        state[f"measure_{plant_id}"], state[f"choice_{measure}_{plant_id}"] = measure, Choice(_KINDS[kind], value)


def write_plan(plant_id: int, usual: str) -> None:
    state = st.session_state
    measure = state.get(f"measure_{plant_id}", usual)
    choice = state.get(f"choice_{measure}_{plant_id}")
    wanted = {"compare": state.get(f"compared_{plant_id}", []), "plan": []}
    if choice or measure != usual:
        choice = choice or Choice()
        kind = next(word for word, kind_of_word in _KINDS.items() if kind_of_word == choice.kind)
        wanted["plan"] = [f"{measure}_{kind}" if kind == "suggested" else f"{measure}_{kind}_{choice.value:.10g}"]
    for name, values in wanted.items():
        if st.query_params.get_all(name) != values:
            if values:
                st.query_params[name] = values
            else:
                del st.query_params[name]
