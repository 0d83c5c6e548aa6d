"""A page's address carries the plant and the plan in hand, so that it can be sent to a colleague."""

import math
from typing import Any

import streamlit as st

from planning_core.mps.choice import Choice
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.ui.state import Desk

MOST_COMPARED = 4
_KINDS: dict[str, Any] = {"suggested": "suggested", "lambda": "price", "epsilon": "epsilon", "point": "point"}
_LARGEST_VALUE = 1e12


def read_plan(desk: Desk) -> None:
    """Takes the plan in hand from the address. An address that makes no sense is ignored."""
    if names := st.query_params.get_all("compare"):
        desk.compared = names[:MOST_COMPARED]
    measure, kind, text = [*st.query_params.get("plan", "").split("_"), "0", "0"][:3]
    try:
        value = float(text)
    except ValueError:
        return
    if measure in MEASURES and kind in (*_KINDS, "saved") and math.isfinite(value) and 0 <= value <= _LARGEST_VALUE:
        desk.plan.measure = measure
        if kind == "saved":
            desk.plan.open_saved(int(value))
        else:
            desk.plan.choose(desk.plan.measure, Choice(_KINDS[kind], value))


def write_plan(desk: Desk, usual: Measure) -> None:
    measure = desk.plan.measure or usual
    choice = desk.plan.choices.get(measure)
    wanted = {"compare": desk.compared or [], "plan": []}
    if desk.plan.saved is not None:
        wanted["plan"] = [f"{measure}_saved_{desk.plan.saved}"]
    elif choice or measure != usual:
        choice = choice or Choice()
        kind = next(word for word, kind_of_word in _KINDS.items() if kind_of_word == choice.kind)
        wanted["plan"] = [f"{measure}_{kind}" if kind == "suggested" else f"{measure}_{kind}_{choice.value:.10g}"]
    for name, values in wanted.items():
        if st.query_params.get_all(name) != values:
            if values:
                st.query_params[name] = values
            else:
                del st.query_params[name]
