"""Policies replayed side by side, and the search for the best one."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import streamlit as st

from planning_core.plant import Plant
from planning_core.replay.demand import sources
from planning_core.replay.experiment import ReplayOptions, usual_policies
from planning_core.replay.policy import Policy
from planning_core.replay.tuning import TuningOptions
from planning_core.reports import replay_text
from planning_core.reports.charts import replay as charts
from planning_core.reports.html import text_table
from planning_core.runner import Json
from planning_core.schedule.instability import MEASURES
from planning_core.tables.updates import with_settings
from planning_core.ui.components import dialogs, job_status
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import number, pick_item
from planning_core.ui.components.messages import headline, literal, problems_shown
from planning_core.ui.session import Context

_TABLES = ("items", "demand", "routings", "capacity", "costs", "actuals", "forecasts")
_DIALS = {"lambda": "λ", "epsilon": "ε"}
_STARTS_ITSELF = 40  # items
_KINDS = {
    "lambda": "A price of change (λ)",
    "epsilon": "Extra cost allowed (ε, %)",
    "best": "The best trade-off each cycle",
    "frozen": "A frozen fence (periods)",
}


def design_controls(context: Context) -> Json:
    plant, usual = context.plant, ReplayOptions()
    keep: dict[str, Any] = {"persist_state": "session"}
    source = st.selectbox(
        "Demand", sources(plant), format_func=replay_text.SOURCES.__getitem__, key=context.key("source"),
        label_visibility="collapsed", width=270, **keep,
    )  # fmt: skip
    with st.popover("Settings", icon=":material/tune:"):
        design: Json = {"source": source}
        design["horizon"] = st.number_input(
            "Periods planned ahead", 1, 104, min(len(plant.periods), 8), key=context.key("ahead"), **keep
        )
        if source == "smoothing":
            design["alpha"] = st.slider(
                "Weight of the latest period", 0.05, 1.0, usual.alpha, 0.05, key="alpha", **keep
            )
        if source == "noise":
            design["cycles"] = st.number_input("Cycles", 2, 260, usual.cycles, key="cycles", **keep)
            design["variation"] = st.slider("Variation of demand (%)", 0, 100, 15, key="variation", **keep) / 100
            design["replications"] = st.number_input("Draws", 1, 200, usual.replications, key="draws", **keep)
            design["seed"] = st.number_input("Seed", 0, 10**6, key="seed", **keep)
    return asdict(ReplayOptions(**design))


def policies(context: Context, design: Json) -> None:
    state, key = st.session_state, context.key("policies")
    job = context.workspace.jobs.latest("replay", context.plant_id)
    usual = usual_policies(context.plant)
    state.setdefault(key, job.question["policies"] if job else usual)
    chosen: list[str] = state[key]
    state["policy_picker"] = chosen
    with st.container(horizontal=True, vertical_alignment="center"):
        st.multiselect(
            "Policies",
            list(dict.fromkeys([*usual, "change:best", *chosen])),
            format_func=lambda text: Policy.parse(text).label,
            key="policy_picker",
            on_change=lambda: state.__setitem__(key, state["policy_picker"]),
            max_selections=8,
            label_visibility="collapsed",
        )
        dialogs.button(
            "Add",
            "Add a policy",
            partial(_add_policy, key),
            edits=False,
            icon=":material/add:",
            disabled=len(chosen) >= 8,
        )
        question = {"policies": chosen, "design": design}
        current = job is not None and job.question == question and not context.changed_since(job.inputs, _TABLES)
        pressed = st.button("Replay", type="secondary" if current else "primary", disabled=not chosen)
    if pressed or (job is None and chosen and len(context.plant.items) <= _STARTS_ITSELF):
        job, current = job_status.ask(context, "replay", question, again=True), True
    if job is None:
        st.info("A replay plans each period again under each policy, and meets the demand that came. Press Replay.")
    elif answer := job_status.answer(context, job, "Replaying"):
        if not current:
            st.warning("This replay was made with other tables or settings. Press Replay to bring it up to date.")
        _results(context, answer, context.workspace.plants.load(job.inputs))


def _add_policy(key: str) -> None:
    kind = st.radio("Choose each cycle's plan by", list(_KINDS), format_func=_KINDS.__getitem__)
    measure = "frozen" if kind == "frozen" else _measure("policy_measure")
    with problems_shown():
        rule = "best"
        if kind != "best":
            value = number("Value", {"lambda": 0.2, "epsilon": 1, "frozen": 2}[kind], f"policy_{kind}")
            rule = f"{'periods' if kind == 'frozen' else kind}={value / (100 if kind == 'epsilon' else 1)}"
        if st.button("Add policy", type="primary"):
            st.session_state[key] = list(
                dict.fromkeys([*st.session_state[key], str(Policy.parse(f"{measure}:{rule}"))])
            )
            dialogs.done()


def _measure(key: str, label: str = "Count instability as") -> Any:
    return st.selectbox(
        label, list(MEASURES), format_func=lambda m: MEASURES[m].label, key=key, persist_state="session", width=270
    )


def _results(context: Context, answer: Json, plant: Plant) -> None:
    found = answer["policies"]
    if sentence := replay_text.finding(found, TuningOptions().most_extra_cost, TuningOptions().most_fill_drop):
        headline(sentence)
    views = ("Cost against instability", "Over the cycles", "One item's plans")
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.segmented_control("View", views, default=views[0], required=True, label_visibility="collapsed")
        pick: Callable[..., Any] = partial(st.selectbox, label_visibility="collapsed", width=260)
        if view == views[0]:
            measure = pick("Instability", list(MEASURES), format_func=lambda m: MEASURES[m].label)
            title = f"{MEASURES[measure].label}, all cycles ({MEASURES[measure].unit})"
            chart = charts.cost_against_instability(found, measure, title)
        elif view == views[1]:
            labels = {
                "cost": "Cost",
                **replay_text.FIGURES,
                "stock": "Stock (units)",
                "orders_touched": "Orders touched",
            }
            name = pick(
                "Figure",
                ["change", *(n for n in labels if n in found[0]["cycles"] and n != "change")],
                format_func=labels.get,
            )
            chart = charts.over_cycles(answer, name, labels[name])
        else:
            i = pick_item(plant, context.key("replayed_item"))
            own = found[pick("Policy", range(len(found)), format_func=lambda k: found[k]["label"])]
    if view == views[2]:
        st.html(charts.successive_plans(answer, own, i))
        st.caption("The bold lot of each row was made. A tinted lot differs from the plan of the cycle before.")
    else:
        st.plotly_chart(chart, config=CHART, alt=view)
    st.html(text_table("Policies", replay_text.scorecard(found)))
    st.caption(f"{replay_text.setting(answer)} Executed cost allows for the stock that each policy leaves at the end.")


def tuning(context: Context, design: Json) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        aim = {
            "measure": _measure("tuned_measure", "Keep down"),
            "dial": st.selectbox("By tuning", ("lambda", "epsilon"), format_func=_DIALS.__getitem__, width=100),
            "most_extra_cost": number("Cost may rise by (%)", 3, "tuned_cost", width=170) / 100,
            "most_fill_drop": number("Fill rate may fall by (points)", 1, "tuned_fill", width=200) / 100,
        }
        pressed = st.button("Tune for me", type="primary")
    job = context.workspace.jobs.latest("tune", context.plant_id)
    if pressed:
        job = job_status.ask(context, "tune", {"aim": aim, "design": design}, again=True)
    if job is None:
        st.info(
            "Searches for the steadiest policy within your limits, against always taking the cheapest plan. It then "
            "checks that policy and the best frozen fence on periods or draws that the search did not use."
        )
    elif answer := job_status.answer(context, job, "Tuning"):
        if context.changed_since(job.inputs, _TABLES):
            st.warning("The tables have changed since this search.")
        _tuned(context, answer, job.question["aim"]["most_extra_cost"])


def _tuned(context: Context, answer: Json, limit: float) -> None:
    (st.success if answer["confirmed"] else st.warning)(literal(answer["verdict"]))
    with st.container(horizontal=True):
        for policy in (Policy.parse(answer[name]) for name in ("policy", "fence") if answer[name] != "cheapest"):
            saved = policy == Policy.default_of(context.workspace.plants.load(context.head.inputs))
            label = f"{policy.label} is the default" if saved else f"Save {policy.label} as the default"
            if st.button(
                literal(label),
                disabled=saved or not context.may_edit,
                help="The master schedule then opens with this policy.",
            ):
                plants = context.workspace.plants
                sheet = with_settings(plants.load(context.head.inputs), policy.as_settings())
                plants.save(context.plant_id, {"settings": sheet}, {}, f"Made {policy.label} the default")
                for name in ("measure", f"choice_{policy.measure}"):
                    st.session_state.pop(context.key(name), None)
                dialogs.done(f"The master schedule now opens with {policy.label}.")
    measure = MEASURES[answer["measure"]]
    title = f"{measure.label} ({measure.unit}), searched on {answer['searched_on']}"
    chart = charts.cost_against_instability(answer["search"], answer["measure"], title, limit)
    st.plotly_chart(chart, config=CHART, alt="Every policy that the search tried")
    st.caption(f"Confirmed on {answer['confirmed_on']}:")
    st.html(text_table("Confirmation", replay_text.scorecard(answer["confirmation"])))
