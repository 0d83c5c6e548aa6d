"""Keeping, releasing and exporting a plan; rolling forward and undoing."""

from functools import partial
from typing import Any

import streamlit as st

from planning_core.files.export import plan_csv, plan_workbook
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.mps.result import Result
from planning_core.plant.periods import parse_period
from planning_core.schedule.shortage import explain_shortage
from planning_core.tables.updates import NewDemand
from planning_core.text import count, money
from planning_core.ui.components import dialogs
from planning_core.ui.components.handover import decided_by
from planning_core.ui.components.messages import file_name, literal, when
from planning_core.ui.components.named_plans import ListedPlan
from planning_core.ui.master_schedule.actions import moved
from planning_core.ui.session import Context
from planning_core.workspace.plans import RESERVED_NAMES
from planning_core.workspace.plants import LONGEST_NAME, checked_name
from planning_core.workspace.releases import Release

_NEW_DEMAND: dict[NewDemand, str] = {
    "average": "Each item's average",
    "last": "As in the period before",
    "zero": "None",
}


def buttons(context: Context, entry: ListedPlan) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        release_button(context, entry, type="primary", width="stretch")
        help = "Give this plan a name, to compare it later."
        dialogs.button("Keep", "Keep this plan", partial(_keep, context, entry), help=help, width="stretch")
        export(context, entry.plan.name, entry.plan.result, key="selected")


def release_button(context: Context, entry: ListedPlan, label: str = "Release", **look: Any) -> None:
    dialogs.button(label, "Release this plan", partial(_release, context, entry), disabled=entry.plan.stale, **look)


def export(context: Context, name: str, result: Result, key: str, note: str = "") -> None:
    stem, about = (
        file_name(context.name, result.plant.periods[0], name),
        {"Plant": context.name, "Plan": name, "Note": note},
    )
    with st.popover("Export", key=f"export_{key}"):
        download = partial(st.download_button, on_click="ignore", type="tertiary", icon=":material/download:")
        download(
            "Excel workbook",
            lambda: plan_workbook(result, about, moved(context, result)),
            f"{stem}.xlsx",
            XLSX_MIME,
            key=f"xlsx_{key}",
        )
        download("CSV file", partial(plan_csv, result), f"{stem}.csv", "text/csv", key=f"csv_{key}")


def release_banner(context: Context) -> None:
    """Shows the current period's released plan, if it has one."""
    releases = context.workspace.releases
    release = releases.latest(context.plant_id)
    if release is None or releases.has_moved_on(context.head, release):
        return
    edited = (
        ""
        if release.inputs_after == context.head.inputs
        else " The tables have changed since; change now counts from it."
    )
    stale = context.changed_since(release.inputs_after, ("volumes", "staffing"))
    edited = " It is stale: the aggregate plan has changed since." if stale else edited
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        text = f"**{literal(release.name)}** was released for {release.period} on {when(release.created)}.{edited}"
        (st.warning if stale else st.success)(text)
        dialogs.button("Roll forward", "Roll forward", partial(_roll_forward, context), icon=":material/skip_next:")
        export(context, release.name, context.workspace.plans.load(release.plan).result, "released", release.note)
        undo_button(context, release, key="undo_banner")


def undo_button(context: Context, release: Release, key: str) -> None:
    dialogs.button("Undo release", "Undo this release", partial(_undo, context, release), key=key)


def _describe(result: Result) -> None:
    orders = ", ".join(f"{number:,} {kind}" for kind, number in result.audit.orders.items())
    touched = (
        f" It touches {count(sum(result.audit.orders.values()), 'order')}: {orders}." if result.plant.released else ""
    )
    st.markdown(literal(f"It costs {money(result.cost, result.plant.currency)}.{touched}"))
    if shortage := explain_shortage(result.plant, result.audit):
        st.warning(literal(shortage))


def _keep(context: Context, entry: ListedPlan) -> None:
    _describe(entry.plan.result)
    taken = {plan.name for plan in context.workspace.plans.kept(context.plant_id)}
    proposal = next(name for k in range(1, len(taken) + 2) if (name := f"Plan {k}") not in taken)
    with st.form("keep", border=False):
        name = st.text_input("Name", proposal, max_chars=LONGEST_NAME)
        if st.form_submit_button("Keep plan", type="primary"):
            context.workspace.plans.keep(context.plant_id, name, entry.candidate)
            dialogs.done(f"Kept {name}. It is now on the Compare page.")


def _release(context: Context, entry: ListedPlan) -> None:
    period = context.plant.periods[0]
    _describe(entry.plan.result)
    replaces = any(plan.issued == period for plan in context.workspace.plants.load(context.head.inputs).earlier_plans)
    replacing = f" It replaces the plan already issued for {period}." if replaces else ""
    st.caption(f"Later plans are measured against it.{replacing}")
    with st.form("release", border=False):
        proposal = f"{entry.plan.name} plan" if entry.plan.name in RESERVED_NAMES else entry.plan.name
        name = st.text_input("Name", proposal, max_chars=LONGEST_NAME)
        note = st.text_area("Note", placeholder="Why this plan?")
        author = decided_by(context)
        if st.form_submit_button("Release plan", type="primary"):
            context.workspace.releases.release(
                context.head, checked_name(name, (), "plan"), note, entry.candidate, author
            )
            dialogs.done()


def _roll_forward(context: Context) -> None:
    first, last = (parse_period(context.plant.periods[t]) for t in (0, -1))
    st.markdown(
        f"The horizon moves to start in **{first.shifted(1)}**. Opening stock becomes what the released plan leaves "
        f"at the end of {first}. Import the real stock and the new forecast when you have them."
    )
    new_demand = st.radio(
        f"Demand in the new last period, {last.shifted(1)}", list(_NEW_DEMAND), format_func=_NEW_DEMAND.__getitem__
    )
    if st.button(f"Move to {first.shifted(1)}", type="primary"):
        context.workspace.releases.roll_forward(context.head, new_demand)
        dialogs.done(f"Now planning from {first.shifted(1)}.")


def _undo(context: Context, release: Release) -> None:
    st.markdown(f"**{literal(release.name)}** will no longer be the plan that change is measured against.")
    if context.workspace.releases.has_moved_on(context.head, release):
        st.warning(
            f"The tables go back to {release.period}, as they were before the release. Today's stay in the history."
        )
    if st.button("Undo it", type="primary"):
        context.workspace.releases.undo(context.head, release)
        dialogs.done(f"Undid the release of {release.name}.")
