"""A page's address carries the plant and the plan in hand, so that it can be sent to a colleague."""

from typing import Any

import streamlit as st

from planning_core.mps.choice import Choice
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.ui.in_hand import PlanInHand
from planning_core.ui.state import Desk

MOST_COMPARED = 4
_KINDS: dict[str, Any] = {"suggested": "suggested", "lambda": "price", "epsilon": "epsilon", "point": "point"}
_LARGEST_VALUE = 1e12


def read(desk: Desk) -> None:
    if names := st.query_params.get_all("compare"):
        desk.compared = names[:MOST_COMPARED]
    desk.plan = plan_from(st.query_params.get("plan", "")) or desk.plan


def plan_from(text: str) -> PlanInHand | None:
    """Returns the plan that an address names; None if the text makes no sense."""
    measure, kind, number = [*text.split("_"), "0", "0"][:3]
    try:
        value = float(number)
    except ValueError:
        return None
    if measure not in MEASURES or kind not in (*_KINDS, "saved") or not 0 <= value <= _LARGEST_VALUE:
        return None
    if kind == "saved":
        return PlanInHand(measure, saved=int(value))
    return PlanInHand(measure, {measure: Choice(_KINDS[kind], value)})


def text_of(plan: PlanInHand, usual: Measure) -> str:
    """Returns the plan as an address names it; an empty text for the plan that a page opens with anyway."""
    measure = plan.measure or usual
    if plan.saved is not None:
        return f"{measure}_saved_{plan.saved}"
    if measure == usual and measure not in plan.choices:
        return ""
    choice = plan.choices.get(measure, Choice())
    kind = next(word for word, kind_of_word in _KINDS.items() if kind_of_word == choice.kind)
    return f"{measure}_{kind}" if kind == "suggested" else f"{measure}_{kind}_{choice.value:.10g}"


def write(plan: str, compared: list[str] | None) -> None:
    wanted = {"compare": compared or [], "plan": [plan] if plan else []}
    for name, values in wanted.items():
        if st.query_params.get_all(name) != values:
            if values:
                st.query_params[name] = values
            else:
                del st.query_params[name]
