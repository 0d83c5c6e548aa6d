"""Keeping, releasing and exporting a plan, and undoing a release."""

from functools import partial
from typing import Any, Literal

import streamlit as st

from planning_core.files.export import plan_csv, plan_workbook
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.order_tables import changes_sentence
from planning_core.mps.hand_edits import typed
from planning_core.mps.result import Result
from planning_core.mps.service import shortage_of
from planning_core.routine.exporting import ReleasedOrders, layouts_of, posting_layouts
from planning_core.schedule.actions import Movement, movement
from planning_core.text import count, file_name, money
from planning_core.ui.components import dialogs, order_downloads
from planning_core.ui.components.handover import decided_by
from planning_core.ui.components.messages import bullets, literal, when
from planning_core.ui.components.named_plans import ListedPlan, Selection
from planning_core.ui.navigation import THIS_WEEK, script
from planning_core.ui.session import Context
from planning_core.workspace.plans import RESERVED_NAMES
from planning_core.workspace.plants import LONGEST_NAME, checked_name
from planning_core.workspace.releases import Release


def buttons(context: Context, entry: Selection, width: Literal["stretch", "content"] = "stretch") -> None:
    with st.container(horizontal=True, gap="xsmall", width=width):
        release_button(context, entry, type="primary", width=width)
        help = "Give this plan a name, to compare it later."
        dialogs.button(
            "Save as",
            "Save this plan",
            partial(_keep, context, entry),
            help=help,
            width=width,
            disabled=bool(entry.unreadable),
        )
        export_entry(context, entry, "selected")


def moved(context: Context, result: Result) -> Movement:
    return movement(result.plant, context.workspace.releases.measured_against(context.plant_id, result.plant))


def export_entry(context: Context, entry: ListedPlan, key: str) -> None:
    if release := entry.release:
        export(
            context, release.name, context.workspace.plans.load(release.plan).result, key, release.note, release=release
        )
    else:
        export(context, entry.plan.name, entry.plan.result, key)


def release_plan(context: Context, entry: ListedPlan, name: str, note: str, author: str) -> None:
    """Releases the plan as it is on the screen. Edits that are part of it are then no longer unsaved."""
    is_edited = isinstance(entry, Selection) and entry.unedited is not None
    if is_edited:
        typed(context.unsaved.grids["schedule"])  # refuses text that is no quantity
    context.workspace.releases.release(context.head, name, note, entry.with_price, author)
    if is_edited:
        context.unsaved.grids["schedule"].clear()


def release_button(context: Context, entry: ListedPlan, label: str = "Release", **look: Any) -> None:
    label, disabled = "Released" if entry.release else label, entry.plan.stale or bool(entry.release)
    dialogs.button(label, "Release this plan", partial(_release, context, entry), disabled=disabled, **look)


def export(
    context: Context,
    name: str,
    result: Result,
    key: str,
    note: str = "",
    *,
    release: Release | None = None,
    label: str = "Export",
) -> None:
    """Shows the plan's downloads. Only a `release` has orders for the ERP."""
    stem, about = (
        file_name(context.name, result.plant.periods[0], name),
        {"Plant": context.name, "Plan": name, "Note": note},
    )
    with st.popover(label, key=f"export_{key}"):
        if release:
            released = ReleasedOrders.of(context.workspace, release)
            saved = layouts_of(context.workspace, context.head)
            offers = [("Order changes", posting_layouts(saved)), *((layout.name, [layout]) for layout in saved)]
            for k, (title, layouts) in enumerate(offers):
                order_downloads.button(
                    context, released, layouts, literal(title), type="tertiary", key=f"{key}_orders_{k}"
                )
        elif key == "selected":
            st.caption("The plan on this screen. Orders for the ERP come from the released plan.")
        download = partial(st.download_button, on_click="ignore", type="tertiary", icon=":material/download:")
        download(
            "Excel workbook",
            lambda: plan_workbook(result, about, moved(context, result)),
            f"{stem}.xlsx",
            XLSX_MIME,
            key=f"xlsx_{key}",
        )
        download("CSV file", partial(plan_csv, result), f"{stem}.csv", "text/csv", key=f"csv_{key}")


def release_name(entry: ListedPlan) -> str:
    return f"{entry.plan.name} plan" if entry.plan.name in RESERVED_NAMES else entry.plan.name


def release_banner(context: Context, *, leads_on: bool = True, exports: bool = True) -> None:
    """Shows the current period's released plan, if it has one."""
    if (release := context.release) is None:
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
        if leads_on and st.button("Next period", icon=":material/skip_next:", disabled=not context.may_edit):
            st.switch_page(script(THIS_WEEK))
        if exports:
            result = context.workspace.plans.load(release.plan).result
            export(context, release.name, result, "released", release.note, release=release)
        undo_button(context, release, key="undo_banner")


def undo_button(context: Context, release: Release, key: str) -> None:
    dialogs.button("Undo release", "Undo this release", partial(_undo, context, release), key=key)


def _describe(result: Result) -> None:
    orders = ", ".join(f"{number:,} {kind}" for kind, number in result.audit.orders.items())
    touched = (
        f" It touches {count(sum(result.audit.orders.values()), 'order')}: {orders}." if result.plant.released else ""
    )
    costs = "It costs an estimated" if result.plant.cost_estimate else "It costs"
    st.markdown(literal(f"{costs} {money(result.cost, result.plant.currency)}.{touched}"))
    if shortage := shortage_of(result):
        st.warning(literal(shortage))
    if result.audit.violations:
        st.warning(bullets(result.audit.violations), title="It breaks these rules")


def _keep(context: Context, entry: ListedPlan) -> None:
    _describe(entry.plan.result)
    taken = {plan.name for plan in context.workspace.plans.kept(context.plant_id)}
    proposal = next(name for k in range(1, len(taken) + 2) if (name := f"Plan {k}") not in taken)
    with st.form("keep", border=False):
        name = st.text_input("Name", proposal, max_chars=LONGEST_NAME)
        if st.form_submit_button("Save plan", type="primary"):
            context.workspace.plans.keep(context.plant_id, name, entry.candidate)
            dialogs.done(f"Saved {name}. It is now on the Compare page.")


def _release(context: Context, entry: ListedPlan) -> None:
    period = context.plant.periods[0]
    _describe(entry.plan.result)
    if edits := len(context.unsaved.grids["schedule"]):
        if entry.plan.name == "Edited":
            st.info(f"It includes your {count(edits, 'edit')}.")
        else:
            st.warning(f"It does not include your {count(edits, 'edit')} on Master schedule.")
    replaces = any(plan.issued == period for plan in context.workspace.plants.load(context.head.inputs).earlier_plans)
    replacing = f" It replaces the plan already issued for {period}." if replaces else ""
    posting = context.workspace.releases.posting(context.head, entry.plan.result.audit.schedule)
    st.caption(f"{changes_sentence(posting.changes)} Later plans are measured against it.{replacing}")
    with st.form("release", border=False):
        name = st.text_input("Name", release_name(entry), max_chars=LONGEST_NAME)
        note = st.text_area("Note", placeholder="Why this plan?")
        author = decided_by(context)
        if st.form_submit_button("Release plan", type="primary"):
            release_plan(context, entry, checked_name(name, (), "plan"), note, author)
            dialogs.done()


def _undo(context: Context, release: Release) -> None:
    st.markdown(f"**{literal(release.name)}** will no longer be the plan that change is measured against.")
    if release.exported:
        st.warning(
            f"Its orders were exported on {when(release.exported)}. If they were posted, import the ERP's open orders "
            "before you release again."
        )
    if context.workspace.releases.has_moved_on(context.head, release):
        st.warning(
            f"The tables go back to {release.period}, as they were before the release. Today's stay in the history."
        )
    if st.button("Undo it", type="primary"):
        context.workspace.releases.undo(context.head, release)
        dialogs.done(f"Undid the release of {release.name}.")
