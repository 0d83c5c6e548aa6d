"""Policies replayed side by side."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from planning_core.jobs.tasks import ReplayTask
from planning_core.plant import Plant
from planning_core.replay.demand import sources
from planning_core.replay.experiment import ReplayOptions, usual_policies, usual_price
from planning_core.replay.policy import Policy
from planning_core.replay.result import ReplayResult
from planning_core.replay.tuning import TuningOptions
from planning_core.reports import replay_text
from planning_core.reports.charts import replay as charts
from planning_core.reports.html_tables import text_table
from planning_core.reports.replay_tables import successive_plans
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.ui.components import dialogs, job_status
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import number, pick_item, select_several
from planning_core.ui.components.messages import headline, problems_shown
from planning_core.ui.session import Context
from planning_core.workspace.jobs import Job

_RESTS_ON = (
    "items",
    "demand",
    "routings",
    "suppliers",
    "capacity",
    "shifts",
    "closures",
    "costs",
    "actuals",
    "forecasts",
    "bom",
    "resources",
    "changeovers",
    "families",
)
_OF_A_POLICY = (*Policy().as_settings(), "thawed_from", "opening_stock")  # a replay sets these itself
_ORDERS_FIRST = sorted(MEASURES, key=lambda measure: measure != "orders")
_KINDS = {
    "lambda": "A price of change (λ)",
    "epsilon": "Extra cost allowed (ε, %)",
    "best": "The best trade-off each cycle",
    "frozen": "A frozen fence (periods)",
    "mrp": "MRP with lot rules, and a fence (periods)",
}


def option_controls(context: Context) -> ReplayOptions:
    """Shows the source of demand and its settings, and returns what is chosen."""
    plant, usual = context.plant, ReplayOptions()
    offered = [source for source in replay_text.SOURCES if source in sources(plant)]
    source = st.selectbox(
        "Demand", offered, format_func=replay_text.SOURCES.__getitem__, key=context.key("source"),
        label_visibility="collapsed", width=330, persist_state="session",
    )  # fmt: skip
    whole_number: Callable[..., int] = partial(st.number_input, persist_state="session")
    slider: Callable[..., float] = partial(st.slider, persist_state="session")
    with st.popover("Settings", icon=":material/tune:"):
        horizon = whole_number("Periods planned ahead", 1, 104, min(len(plant.periods), 8), key=context.key("ahead"))
        if source == "noise":
            return ReplayOptions(
                horizon,
                source,
                cycles=whole_number("Cycles", 2, 260, usual.cycles, key="cycles"),
                variation=slider("Variation of demand (%)", 0, 100, 15, key="variation") / 100,
                replications=whole_number("Draws", 1, 200, 4, key="draws"),
                seed=whole_number("Seed", 0, 10**6, key="seed"),
            )
        resamples = whole_number(
            "Resampled histories",
            0,
            200,
            3,
            key="resamples",
            help="Made from the forecast errors of the real history. More narrow the intervals, and take longer.",
        )
        alpha = usual.alpha
        if source == "smoothing":
            alpha = slider("Weight of the latest period", 0.05, 1.0, alpha, 0.05, key="alpha")
    return ReplayOptions(horizon, source, alpha, resamples=resamples)


def show(context: Context, options: ReplayOptions) -> None:
    desk, job = context.desk, job_status.latest(context, ReplayTask.kind)
    usual = usual_policies(context.plant, "orders")
    if desk.policies is None:
        desk.policies = list(ReplayTask.of(job).policies) if job else usual
    with st.container(horizontal=True, vertical_alignment="center"):
        labels = {text: Policy.parse(text).label for text in (*usual, "orders:best", *desk.policies)}
        chosen = select_several("Policies", labels, desk.policies, partial(setattr, desk, "policies"), max_selections=8)
        dialogs.button(
            "Add",
            "Add a policy",
            partial(_add_policy, context),
            edits=False,
            icon=":material/add:",
            disabled=len(chosen) >= 8,
        )
        task = ReplayTask(tuple(chosen), options)
        current = job is not None and ReplayTask.of(job) == task and not is_outdated(context, job)
        pressed = st.button("Replay", type="secondary" if current else "primary", disabled=not chosen)
    if pressed:
        job, current = job_status.request(context, task, again=True), True
    if job is None:
        st.info("A replay plans each period again under each policy, and meets the demand that came. Press Replay.")
    elif result := job_status.result(context, job, ReplayResult, "Replaying"):
        if not current:
            st.warning("This replay was made with other tables or settings. Press Replay to bring it up to date.")
        _results(context, result, context.workspace.plants.load(job.inputs))


def is_outdated(context: Context, job: Job) -> bool:
    """Returns whether a table or setting that a replay reads has changed since the job."""
    then, now = (context.workspace.plants.load(inputs).settings for inputs in (job.inputs, context.head.inputs))
    is_set_otherwise = any(then[name] != now[name] for name in now if name not in _OF_A_POLICY)
    return is_set_otherwise or context.changed_since(job.inputs, _RESTS_ON)


def _add_policy(context: Context) -> None:
    plant, desk = context.plant, context.desk
    usual_prices: dict[str, float] = {name: float(f"{2 * usual_price(plant, name):.1g}") for name in MEASURES}
    kind = st.radio("Choose each cycle's plan by", list(_KINDS), format_func=_KINDS.__getitem__)
    is_fence = kind in ("frozen", "mrp")
    measure = kind if is_fence else measure_box("policy_measure")
    with problems_shown():
        rule = "best"
        if kind != "best":
            value = number(
                "Value", {"lambda": usual_prices.get(measure, 0), "epsilon": 1}.get(kind, 2), f"policy_{kind}_{measure}"
            )
            rule = f"{'periods' if is_fence else kind}={value / (100 if kind == 'epsilon' else 1)}"
        if not is_fence:
            rule += f",periods={number('Periods frozen as well', 0, 'policy_fence')}"
        if st.button("Add policy", type="primary"):
            desk.policies = list(dict.fromkeys([*(desk.policies or ()), str(Policy.parse(f"{measure}:{rule}"))]))
            dialogs.done()


def measure_box(key: str, label: str = "Count instability as") -> Measure:
    return st.selectbox(
        label, _ORDERS_FIRST, format_func=lambda m: MEASURES[m].label, key=key, persist_state="session", width=270
    )


def _results(context: Context, result: ReplayResult, plant: Plant) -> None:
    replayed = result.policies
    if sentence := replay_text.best_policy_sentence(replayed, TuningOptions().most_extra_cost):
        headline(sentence)
    views = ("Cost against instability", "Over the cycles", "One item's plans", "By periods ahead")
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.segmented_control("View", views, default=views[0], required=True, label_visibility="collapsed")
        pick: Callable[..., Any] = partial(st.selectbox, label_visibility="collapsed", width=260)
        if view == views[0]:
            measure = pick("Instability", _ORDERS_FIRST, format_func=lambda m: MEASURES[m].label)
            title = f"{MEASURES[measure].label}, all cycles ({MEASURES[measure].unit})"
            chart = charts.cost_against_instability(replayed, measure, title)
        elif view == views[1]:
            labels = {
                **replay_text.FIGURES,
                "cost": "Cost",
                "stock": "Stock (units)",
            }
            name = pick(
                "Figure",
                [name for name in labels if name in replayed[0].cycles],
                format_func=labels.get,
            )
            chart = charts.over_cycles(result, name, labels[name])
        elif view == views[3]:
            chart = charts.by_distance(result, in_units=pick("Counted in", ("Orders", "Units")) == "Units")
        else:
            i = pick_item(plant, context.key("replayed_item"))
            policy = replayed[pick("Policy", range(len(replayed)), format_func=lambda k: replayed[k].label)]
    if view == views[2]:
        st.html(successive_plans(result, policy, i))
        st.caption("The bold lot of each row was made. A tinted lot differs from the plan of the cycle before.")
    else:
        st.plotly_chart(chart, config=CHART, alt=view)
    st.html(text_table("Policies", replay_text.scorecard(replayed)))
    st.caption(
        f"{replay_text.scope_sentence(result)} Executed cost allows for the stock that each policy leaves at the end."
        " At like service, each policy and the cheapest get the safety stock that gives both the same fill rate."
    )
