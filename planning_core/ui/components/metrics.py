"""A plan's key figures, beside another plan's."""

import streamlit as st

from planning_core.mps.curve import Curve
from planning_core.mps.key_figures import KeyFigure, key_figures
from planning_core.mps.result import Result
from planning_core.mps.service import why_not_alike
from planning_core.schedule.instability import MEASURES, ORDER_MEASURES, is_worst_item
from planning_core.text import amount, money
from planning_core.ui.components.messages import literal

_SHORT_LABELS = {"change": "Change", "global": "Change, all plans", "local": "First-period change", "smooth": "Swings"}
_SHORT_LABELS |= {measure: "Worst item" for measure in MEASURES if is_worst_item(measure)}


def metric(name: str, figure: KeyFigure, other: KeyFigure | None = None) -> None:
    is_money = name == "cost" or (name == "stock" and figure.unit != "periods")

    def worded(value: float) -> str:
        return money(value, figure.unit) if is_money else amount(value)

    step = figure.value - other.value if other else 0.0
    unit = "" if is_money or name in ("touched", "setups") else f" ({figure.unit})"
    st.metric(
        literal(_SHORT_LABELS.get(name, figure.label) + unit),
        literal(worded(figure.value)),
        ("+" if step > 0 else "-") + literal(worded(abs(step))) if amount(step) != "0" else None,
        delta_color="inverse",
        width="content",
        help=figure.help + (" The arrow compares with the cheapest plan." if other else ""),
    )


def key_metrics(curve: Curve, result: Result) -> None:
    plant = result.plant
    figures, cheapest = key_figures(result), key_figures(curve.plans[0])
    last = "shortage" if result.shortage else "overtime" if plant.overtime.any() else "setups"
    total = "change" if result.measure in ORDER_MEASURES else result.measure
    names = [name for name in ("cost", total, "touched", "stock", "backlog", last) if name in figures]
    names = [name for name in names if name != "cost" or result.cost]
    row = st.container(horizontal=True, gap="medium")  # which wraps on a tablet, where columns would cut figures off
    for name in names:
        with row.container(width="content"):
            is_alike = name != "cost" or not why_not_alike(result, curve.plans[0])
            metric(name, figures[name], cheapest[name] if is_alike else None)
