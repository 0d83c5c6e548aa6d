"""The curve and the controls that pick a plan from it. Whichever one is moved, the others follow."""

import uuid
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning_core.mps.choice import Choice, round_steps
from planning_core.mps.curve import Curve, P, Tradeoff
from planning_core.mps.key_figures import order_weights
from planning_core.mps.service import why_not_alike
from planning_core.plant.numbers import read_number
from planning_core.reports.charts.curve import halo, trade_off
from planning_core.schedule.instability import Measure, is_measurable
from planning_core.ui.components import named_plans
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.components.messages import announce, literal
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context

CHART = {"displayModeBar": False}
_AXES: dict[str, Measure | None] = {"As counted": None, "Orders": "orders", "Units": "change"}


def curve_and_controls(context: Context, curve: Curve, chosen: Selection) -> DeltaGenerator:
    """Returns the place under the controls."""
    options, result = chosen.candidate.options, chosen.plan.result
    if not is_measurable(context.plant, options.measure):
        return st.container(width=420)
    key = named_plans.choice_key(context, options)
    chart, controls = st.columns([1.85, 1], gap="medium")
    ceiling = None if st.session_state.get("whole_curve") else max(1.5 * current_limits().most_extra_cost, 0.01)
    named = [entry.plan for entry in chosen.others if not entry.plan.stale] + ([chosen.plan] if chosen.unedited else [])
    named = [plan for plan in named if not why_not_alike(plan.result, curve.plans[0])]
    against = _AXES[st.session_state.get("against", "As counted")] if context.plant.released else None
    traces = {plan.name: k for k, plan in enumerate(named, 1)}
    _chart(chart, trade_off(curve, named, result, ceiling, against), key, traces.get("Released"))
    place = (0, curve.plans.index(result)) if result in curve.plans else (traces.get(chosen.plan.name, -1), 0)
    chart.html(halo(*place, chosen.plan.colour))
    with controls:
        _dials(curve, key, chosen.choice, chosen.unedited or result)
        with st.container(horizontal=True, gap="small"):
            _back_to_suggested(
                key, chosen.choice, "Suggested plan" if context.release else "Back to the suggested plan"
            )
            if context.release:
                st.button(
                    "Released plan",
                    on_click=st.session_state.pop,
                    args=(key, None),
                    disabled=key not in st.session_state,
                    type="tertiary",
                    icon=":material/undo:",
                )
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
            if chosen.choice.kind == "price" and key not in st.session_state and not context.release:
                is_own = context.workspace.plants.load(context.head.inputs).default_choice[1] is not None
                remark = f"This opened at {'your default λ' if is_own else 'the λ that was last released'}."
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
    """Shows any level's curve with the controls for λ and ε. A new choice is stored in the session under `key`."""
    _chart(chart, figure, key)
    chart.html(halo(0, curve.plans.index(result), colour))
    with controls:
        _dials(curve, key, choice, result)
        _back_to_suggested(key, choice, "Back to the suggested plan")


def _choose(key: str, kind: Any, value: float = 0.0) -> None:
    st.session_state[key] = Choice(kind, value)


def _chart(place: DeltaGenerator, figure: Any, key: str, released_trace: int | None = None) -> None:
    def clicked() -> None:
        state = st.session_state
        if points := state["curve"].selection.points:
            state["clicked"] = points[0]["curve_number"], points[0]["customdata"]
        if "clicked" in state:  # a second click on a point arrives as an empty selection
            trace, total = state["clicked"]
            if trace == released_trace:
                state.pop(key, None)
            else:
                _choose(key, "point", total)

    place.plotly_chart(
        figure,
        key="curve",
        on_select=clicked,
        selection_mode="points",
        config=CHART,
        alt="Extra cost against instability, a point per plan",
    )


def _dials(curve: Tradeoff[P], key: str, choice: Choice, result: P) -> None:
    prices = [price for price, _ in curve.price_steps()[1:]] or [1.0]
    _dial(
        "Price of change (λ)",
        "What you would pay to avoid one order or unit of instability, as the curve counts it. "
        "Picks the least cost + λ × instability.",
        "price",
        choice.price(curve, result),
        round_steps(prices[len(prices) // 10], prices[-1]),
        lambda value: _choose(key, "price", value),
    )
    _dial(
        "Extra cost allowed (ε)",
        "How much more than the cheapest plan you would pay, in percent. The steadiest plan within that is shown.",
        "epsilon",
        float(f"{100 * choice.epsilon(curve, result):.10g}"),
        round_steps(0.01, 100 * curve.extra_cost(curve.plans[-1])),
        lambda value: _choose(key, "epsilon", value / 100),
        unit="%",
    )


def _back_to_suggested(key: str, choice: Choice, label: str) -> None:
    st.button(
        label,
        on_click=_choose,
        args=(key, "suggested"),
        disabled=choice.kind == "suggested",
        type="tertiary",
        icon=":material/undo:",
    )


def _dial(
    label: str, help: str, key: str, value: float, steps: list[float], choose: Callable[[float], None], unit: str = ""
) -> None:
    """Shows a slider over round values, beside a box for an exact one."""
    state, slider = st.session_state, _showing(f"{key}_slider", value)
    box = f"{key}_box_{state.get(f'{key}_entries', 0)}"
    state[f"{key}_shown"] = value

    # A widget also reports itself when a rerun cuts its first one short.
    def moved() -> None:
        if state.get(slider, value) != value:
            choose(state[slider])

    def typed() -> None:
        if not state.get(box):
            return
        try:
            if (number := read_number(state[box].strip(" %"))) < 0:
                raise ValueError("it must be 0 or more")
            choose(number)
            state[f"{key}_entries"] = state.get(f"{key}_entries", 0) + 1  # an empty box takes this one's place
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
        # A number box would drop a decimal comma. The value is only the placeholder, so a new one never replaces
        # typing.
        st.text_input(
            f"{label}, exact value",
            placeholder=f"{value:.10g}",
            key=box,
            on_change=typed,
            label_visibility="collapsed",
            width=76,
        )


def _showing(name: str, value: float) -> str:
    """Returns the key of a widget that shows this value: a new one, unless the planner set the value there.

    Setting a live widget's state instead lets the browser echo the old value, which would pass for a choice.
    """
    state = st.session_state
    if name not in state or state.get(state[name]) != value:
        state[name] = f"{name}_{uuid.uuid4().hex}"
    return state[name]
