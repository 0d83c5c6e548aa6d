"""The curve and the controls that pick a plan from it. Whichever one is moved, the others follow."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning_core.mps.choice import Choice, round_steps
from planning_core.mps.curve import Curve, P, Tradeoff
from planning_core.mps.key_figures import order_weights
from planning_core.mps.options import Options
from planning_core.plant.numbers import read_number
from planning_core.reports.charts.curve import halo, trade_off
from planning_core.schedule.instability import Measure, is_measurable
from planning_core.ui.components import named_plans
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.components.messages import announce, literal
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.session import Context

CHART = {"displayModeBar": False}
_AXES: dict[str, Measure | None] = {"As counted": None, "Orders": "orders", "Units": "change"}


@dataclass(frozen=True, eq=False)
class Selection(ListedPlan):
    others: Sequence[ListedPlan] = ()


def selection(context: Context, curve: Curve, options: Options) -> Selection:
    entries = named_plans.named(context, curve, options)
    chosen = named_plans.selected(context, curve, options, entries)
    return Selection(chosen.plan, chosen.candidate, price=chosen.price, others=entries)


def curve_and_controls(context: Context, curve: Curve, chosen: Selection) -> DeltaGenerator:
    """Returns the place under the controls."""
    options, result = chosen.candidate.options, chosen.plan.result
    if not is_measurable(context.plant, options.measure):
        return st.container(width=420)
    key, choice = named_plans.choice_key(context, options), named_plans.current_choice(context, options)
    chart, controls = st.columns([1.85, 1], gap="medium")
    ceiling = None if st.session_state.get("whole_curve") else max(1.5 * current_limits().most_extra_cost, 0.01)
    named = [entry.plan for entry in chosen.others if not entry.plan.stale]
    against = _AXES[st.session_state.get("against", "As counted")] if context.plant.released else None
    figure = trade_off(curve, named, result, ceiling, against)
    chart_and_dials(chart, controls, figure, curve, key, choice, result, chosen.plan.colour)
    if context.plant.released:
        with chart.container(horizontal=True, vertical_alignment="center", key="curve_axis"):
            st.segmented_control(
                "Read the curve against",
                list(_AXES),
                default="As counted",
                required=True,
                key="against",
                persist_state="session",
                label_visibility="collapsed",
            )
            explains_axis = options.measure == "orders-and-units" and not against
            remark = order_weights(context.plant) if explains_axis else curve.price_of_an_order(result)
            if choice.kind == "price" and key not in st.session_state:
                remark = "This opened at the plant's own λ, or else at the one last released."
            st.caption(literal(remark))
    return controls


def chart_and_dials(
    chart: DeltaGenerator,
    controls: DeltaGenerator,
    figure: Any,
    curve: Tradeoff[P],
    key: str,
    choice: Choice,
    result: P,
    colour: str,
) -> None:
    """Shows the curve with the controls for λ and ε. A new choice is stored in the session under `key`."""

    def choose(kind: Any, value: float = 0.0) -> None:
        st.session_state[key] = Choice(kind, value)

    def clicked() -> None:
        state = st.session_state
        if points := state["curve"].selection.points:
            state["clicked"] = points[0]["customdata"]
        if "clicked" in state:  # a second click on a point arrives as an empty selection
            choose("point", state["clicked"])

    chart.plotly_chart(
        figure,
        key="curve",
        on_select=clicked,
        selection_mode="points",
        config=CHART,
        alt="Extra cost against instability, a point per plan",
    )
    st.html(halo(curve.plans.index(result), colour))
    with controls:
        prices = [price for price, _ in curve.price_steps()[1:]] or [1.0]
        _dial(
            "Price of change (λ)",
            "What you would pay to avoid one order or unit of instability, as the curve counts it. "
            "Picks the least cost + λ × instability.",
            "price",
            choice.price(curve, result),
            round_steps(prices[len(prices) // 10], prices[-1]),
            lambda value: choose("price", value),
        )
        _dial(
            "Extra cost allowed (ε)",
            "How much more than the cheapest plan you would pay, in percent. The steadiest plan within that is shown.",
            "epsilon",
            float(f"{100 * choice.epsilon(curve, result):.10g}"),
            round_steps(0.01, 100 * curve.extra_cost(curve.plans[-1])),
            lambda value: choose("epsilon", value / 100),
            unit="%",
        )
        st.button(
            "Back to the suggested plan",
            on_click=choose,
            args=("suggested",),
            disabled=choice.kind == "suggested",
            type="tertiary",
            icon=":material/undo:",
        )


def _dial(
    label: str, help: str, key: str, value: float, steps: list[float], choose: Callable[[float], None], unit: str = ""
) -> None:
    """Shows a slider over round values, beside a box for an exact one."""
    state, slider, box = (
        st.session_state,
        _showing(f"{key}_slider", value),
        _showing(f"{key}_box", text := f"{value:.10g}"),
    )
    state[f"{key}_shown"] = value

    # A widget also reports itself when a rerun cuts its first one short.
    def moved() -> None:
        if state.get(slider, value) != value:
            choose(state[slider])

    def typed() -> None:
        if state.get(box, text) == text:
            return
        try:
            if (number := read_number(state[box].strip(" %"))) < 0:
                raise ValueError("it must be 0 or more")
            choose(number)
        except ValueError as error:
            announce(f"{label}: {error}.", icon="error")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.select_slider(
            label,
            sorted({*steps, value}),
            value,
            format_func=lambda step: f"{step:,.10g}{unit}",
            key=slider,
            on_change=moved,
            help=help,
        )
        st.text_input(  # a number box would drop a decimal comma
            f"{label}, exact value",
            text,
            key=box,
            on_change=typed,
            label_visibility="collapsed",
            width=76,
        )


def _showing(name: str, value: float | str) -> str:
    """Returns the key of a widget that shows this value: a new one, unless the planner set the value there.

    Setting a live widget's state instead lets the browser echo the old value, which would pass for a choice.
    """
    state = st.session_state
    if name not in state or state.get(state[name]) != value:
        state[name] = f"{name}_{uuid.uuid4().hex}"
    return state[name]
