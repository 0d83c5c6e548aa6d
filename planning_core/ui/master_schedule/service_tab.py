"""Who is served by the plan on the screen, what would help, and what expires."""

from collections.abc import Sequence
from functools import lru_cache, partial

import streamlit as st

from planning_core.files.formats.csv_text import write_csv
from planning_core.fulfilment.causes import by_period
from planning_core.fulfilment.listings import (
    DELIVERY_HEADER,
    WRITE_OFF_HEADER,
    Row,
    deliveries_sentence,
    delivery_rows,
    remedy_sentence,
    write_off_rows,
)
from planning_core.fulfilment.remedies import Bottleneck, remedies
from planning_core.mps.comparison import NamedPlan
from planning_core.mps.result import Result
from planning_core.scenarios.changes import Change, relieving
from planning_core.text import file_name
from planning_core.ui.components import work_orders
from planning_core.ui.components.messages import literal, reported
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.workspace.plants import LONGEST_NAME

_MOST_BOTTLENECKS = 6


def show(context: Context, plan: NamedPlan) -> None:
    plant, audit = plan.result.plant, plan.result.audit
    focus = context.desk.focus  # a planner who came for an order or a batch finds it at the top
    if not focus and (bottlenecks := remedies(plant, audit).bottlenecks):
        _what_would_help(context, plan.result, bottlenecks)
    if plant.order_book:
        name = f"{file_name(context.name, plant.periods[0], plan.name, 'deliveries')}.csv"
        st.markdown(f"**Customer orders.** {deliveries_sentence(plant, audit)}")
        rows = _deliveries(plan.result)
        if focus and focus.order:
            rows = sorted(rows, key=lambda row: str(row[0]).partition("/")[0] != focus.order)
        _table(DELIVERY_HEADER, rows, "Each customer order line, the late ones first")
        csv = partial(write_csv, DELIVERY_HEADER, _deliveries(plan.result))
        st.download_button("Deliveries as CSV", csv, name, "text/csv", on_click="ignore", icon=":material/download:")
    else:
        st.caption("There are no customer orders. Import them to see what each one gets, and when.")
    if expiring := write_off_rows(plant, audit):
        st.markdown("**What expires** at the end of a period, with the oldest stock used first.")
        _table(WRITE_OFF_HEADER, expiring, "Stock that is written off")
    if focus and (bottlenecks := remedies(plant, audit).bottlenecks):
        _what_would_help(context, plan.result, bottlenecks)


@lru_cache(maxsize=4)
def _deliveries(result: Result) -> list[Row]:
    return delivery_rows(result.plant, result.audit)


def _table(header: Sequence[str], rows: Sequence[Row], alt: str) -> None:
    shown = [k for k, name in enumerate(header) if name == "On time" or any(row[k] for row in rows)]
    work_orders.table([header[k] for k in shown], [[row[k] for k in shown] for row in rows], alt)


def _what_would_help(context: Context, result: Result, bottlenecks: Sequence[Bottleneck]) -> None:
    def button(label: str, key: str, tried: Sequence[Bottleneck]) -> None:
        st.button(label, key, on_click=reported(try_as_scenario, context, tried), disabled=not context.may_edit)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**What would help.** These amounts are enough for this plan; another may need less.", width="stretch"
        )
        if len(bottlenecks) > 1:
            button(f"Try all {len(bottlenecks)}", "try_all", bottlenecks)
    for k, bottleneck in enumerate(bottlenecks[:_MOST_BOTTLENECKS]):
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                st.markdown(literal(remedy_sentence(result.plant, bottleneck)))
                st.caption(literal(by_period(bottleneck.lacks)))
            button("Try as a scenario", f"try_{k}", [bottleneck])
    if (others := len(bottlenecks) - _MOST_BOTTLENECKS) > 0:
        st.caption(f"{others:,} more hold back less.")


def try_as_scenario(context: Context, bottlenecks: Sequence[Bottleneck]) -> None:
    (first, *others) = bottlenecks
    name = "All that would help" if others else f"More {'hours on' if first.is_resource else 'of'} {first.name}"
    open_scenario(context, name, tuple(map(relieving, bottlenecks)))


def open_scenario(context: Context, name: str, changes: Sequence[Change]) -> None:
    name, scenarios = " ".join(name[:LONGEST_NAME].split()), context.workspace.scenarios
    same = next((s for s in scenarios.all(context.plant_id) if s.name == name and not s.adopted), None)
    context.desk.scenarios = [scenarios.save(context.head, name, changes, same)]
    tab().next_page = "scenarios"
