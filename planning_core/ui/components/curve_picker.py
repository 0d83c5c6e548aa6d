"""The curve and the controls that pick a plan from it. Whichever one is moved, the others follow."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning_core.mps.choice import Choice, round_steps
from planning_core.mps.curve import Curve, P, Tradeoff
from planning_core.mps.key_figures import order_weights
from planning_core.mps.service import why_not_alike
from planning_core.plant.numbers import read_number
from planning_core.reports.charts.curve import as_unfinished, halo, trade_off
from planning_core.schedule.instability import Measure, is_measurable
from planning_core.ui.components import named_plans
from planning_core.ui.components.curve_search import current_limits
from planning_core.ui.components.messages import announce, literal
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context
from planning_core.ui.state import tab, widget

CHART = {"displayModeBar": False}
_AXES: dict[str, Measure | None] = {"As counted": None, "Orders": "orders", "Units": "change"}


def curve_and_controls(context: Context, curve: Curve, chosen: Selection) -> DeltaGenerator:
    """Returns the place under the controls."""
    options, result = chosen.candidate.options, chosen.plan.result
    hand = context.desk.plan
    is_searching = hand.shown is not None and hand.shown[1].active
    if not is_measurable(context.plant, options.measure) or (len(curve) == 1 and not is_searching):
        return st.container(width=420)
    choose = partial(hand.choose, options.measure)
    is_chosen = hand.saved is not None or options.measure in hand.choices
    chart, dials, controls = st.columns([2.5, 1.5, 1.1], gap="small")
    ceiling = None if tab().preferences.whole_curve else max(1.5 * current_limits().most_extra_cost, 0.01)
    dots = [entry for entry in chosen.others if not entry.plan.stale] + ([chosen] if chosen.unedited else [])
    dots = [entry for entry in dots if not why_not_alike(entry.plan.result, curve.plans[0])]
    against = _AXES[widget("against", "As counted")] if context.plant.released else None
    traces = {entry.plan.name: k for k, entry in enumerate(dots, 1)}

    def clicked(trace: int, total: float) -> None:
        if 0 < trace <= len(dots):
            named_plans.take(context, dots[trace - 1])
        else:
            choose(Choice("point", total))

    figure = trade_off(curve, [entry.plan for entry in dots], result, ceiling, against)
    _chart(chart, as_unfinished(figure, len(curve)) if is_searching else figure, clicked)
    place = (0, curve.plans.index(result)) if result in curve.plans else (traces.get(chosen.plan.name, -1), 0)
    chart.html(halo(*place, chosen.plan.colour))
    with dials.container(gap=None):
        _dials(curve, choose, chosen.choice, chosen.unedited or result)
        with st.container(horizontal=True, gap="small"):
            _back_to_suggested(
                choose, chosen.choice, "Suggested plan" if context.release else "Back to the suggested plan"
            )
            if context.release:
                st.button(
                    "Released plan",
                    on_click=hand.open_released,
                    disabled=not is_chosen,
                    type="tertiary",
                    icon=":material/undo:",
                )
    return controls.container(gap="xsmall")


def axis_and_remark(context: Context, curve: Curve, chosen: Selection) -> None:
    """Offers the curve's other axes, and says what its own counts or why it opened where it did."""
    options, result, hand = chosen.candidate.options, chosen.plan.result, context.desk.plan
    is_chosen = hand.saved is not None or options.measure in hand.choices
    if context.plant.released and len(curve) > 1:
        with st.container(horizontal=True, vertical_alignment="center", key="curve_axis"):
            st.markdown("Draw the curve against", width="content")
            against = st.segmented_control(
                "Read the curve against",
                list(_AXES),
                default="As counted",
                required=True,
                key="against",
                persist_state="session",
                label_visibility="collapsed",
            )
            explains_axis = options.measure == "orders-and-units" and not _AXES[against]
            remark = order_weights(context.plant) if explains_axis else curve.price_of_an_order(result)
            if chosen.choice.kind == "price" and not is_chosen and not context.release:
                is_own = context.workspace.plants.load(context.head.inputs).default_choice[1] is not None
                remark = f"This opened at {'your default λ' if is_own else 'the λ that was last released'}."
            st.caption(literal(remark))


def chart_and_dials(
    chart: DeltaGenerator,
    controls: DeltaGenerator,
    figure: Any,
    curve: Tradeoff[P],
    choose: Callable[[Choice], None],
    choice: Choice,
    result: P,
    colour: str,
) -> None:
    """Shows any level's curve with the controls for λ and ε."""
    _chart(chart, figure, lambda _, total: choose(Choice("point", total)))
    chart.html(halo(0, curve.plans.index(result), colour))
    with controls:
        _dials(curve, choose, choice, result)
        _back_to_suggested(choose, choice, "Back to the suggested plan")


def _chart(place: DeltaGenerator, figure: Any, on_click: Callable[[int, float], None]) -> None:
    """Shows the curve. A click gives the number of its trace, and its plan's instability."""

    def clicked() -> None:
        own = tab()
        if points := widget("curve").selection.points:
            own.clicked = points[0]["curve_number"], points[0]["customdata"]
        if own.clicked:  # a second click on a point arrives as an empty selection
            on_click(*own.clicked)

    place.plotly_chart(
        figure,
        key="curve",
        on_select=clicked,
        selection_mode="points",
        config=CHART,
        alt="Extra cost against instability, a point per plan",
    )


def _dials(curve: Tradeoff[P], choose: Callable[[Choice], None], choice: Choice, result: P) -> None:
    prices = [price for price, _ in curve.price_steps()[1:]] or [1.0]
    _dial(
        "Price of change (λ)",
        "What you would pay to avoid one order or unit of instability, as the curve counts it. "
        "Picks the least cost + λ × instability.",
        "price",
        choice.price(curve, result),
        round_steps(prices[len(prices) // 10], prices[-1]),
        lambda value: choose(Choice("price", value)),
    )
    _dial(
        "Extra cost allowed (ε)",
        "How much more than the cheapest plan you would pay, in percent of its total or its controllable cost, as "
        "Rules says. The steadiest plan within that is shown.",
        "epsilon",
        float(f"{100 * choice.epsilon(curve, result):.10g}"),
        round_steps(0.01, 100 * curve.extra_cost(curve.plans[-1])),
        lambda value: choose(Choice("epsilon", value / 100)),
        unit="%",
    )


def _back_to_suggested(choose: Callable[[Choice], None], choice: Choice, label: str) -> None:
    st.button(
        label,
        on_click=choose,
        args=(Choice(),),
        disabled=choice.kind == "suggested",
        type="tertiary",
        icon=":material/undo:",
    )


def _dial(
    label: str, help: str, key: str, value: float, steps: list[float], choose: Callable[[float], None], unit: str = ""
) -> None:
    """Shows a slider over round values, beside a box for an exact one."""
    renewals, slider = tab().renewals, _showing(f"{key}_slider", value)
    box = f"{key}_box_{renewals[key]}"

    # A widget also reports itself when a rerun cuts its first one short.
    def moved() -> None:
        if widget(slider, value) != value:
            choose(widget(slider))

    def typed() -> None:
        if not widget(box):
            return
        try:
            if (number := read_number(widget(box).strip(" %"))) < 0:
                raise ValueError("it must be 0 or more")
            choose(number)
            renewals[key] += 1  # an empty box takes this one's place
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
    keys = tab().slider_keys
    if name not in keys or widget(keys[name]) != value:
        keys[name] = f"{name}_{uuid.uuid4().hex}"
    return keys[name]
