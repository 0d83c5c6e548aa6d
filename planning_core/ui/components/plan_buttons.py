"""Keeping, releasing and exporting a plan, and undoing a release."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import streamlit as st

from planning_core.files.export import plan_csv, plan_workbook
from planning_core.files.formats.workbook_writing import XLSX_MIME
from planning_core.files.order_tables import changes_sentence
from planning_core.fulfilment.causes import explain_shortage
from planning_core.mps.hand_edits import typed
from planning_core.mps.result import Result
from planning_core.routine.exporting import ReleasedOrders, layouts_of, posting_layouts
from planning_core.schedule.actions import Movement, movement
from planning_core.tables.fence import where_the_fence_gave_way
from planning_core.tables.updates import overridden_pins
from planning_core.text import count, file_name, listing, money, period_name
from planning_core.ui.components import dialogs, handover, order_downloads, undo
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
            version=entry.edits,
        )
        export_entry(context, entry, "selected")


def moved(context: Context, result: Result) -> Movement:
    return movement(result.plant, context.workspace.releases.measured_against(context.plant_id, result.plant))


def export_entry(context: Context, entry: ListedPlan, key: str) -> None:
    """Offers the plan exactly as it is shown."""
    name, note = _name_of(entry), ""
    if release := entry.release:
        name, note = release.name + ", on today's tables" * (release.planned_from != context.inputs), release.note
    export(context, name, entry.plan.result, key, note, release=release)


def release_plan(context: Context, entry: ListedPlan, name: str, note: str, author: str) -> None:
    """Releases the plan as it was shown. Edits that are part of it are then no longer unsaved."""
    typed(_edits_of(entry))  # refuses text that is no quantity
    context.workspace.releases.release(context.head, name, note, entry.with_price, author)
    _drop_edits(context, entry)
    handover.forget_note(context, "release")


def release_button(context: Context, entry: ListedPlan, label: str = "Release", **look: Any) -> None:
    label, disabled = "Released" if entry.release else label, entry.plan.stale or bool(entry.release)
    dialogs.button(
        label,
        "Release this plan",
        partial(_release, context, entry),
        disabled=disabled,
        version=_edits_of(entry),
        **look,
    )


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
        st.caption(literal(name))
        if release:
            released = ReleasedOrders.of(context.workspace, release)
            saved = layouts_of(context.workspace, context.head)
            offers = [("Order changes", posting_layouts(saved)), *((layout.name, [layout]) for layout in saved)]
            for k, (title, layouts) in enumerate(offers):
                order_downloads.button(
                    context, released, layouts, literal(title), type="tertiary", key=f"{key}_orders_{k}"
                )
        elif key == "selected":
            st.caption("Orders for the ERP come from the released plan.")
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
    if entry.plan.name == "Released":
        return "Same lots"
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
            export(context, release.name, result, "released", release.note, release=release, label="Export as released")
        undo_button(context, release, key="undo_banner")


def undo_button(context: Context, release: Release, key: str) -> None:
    dialogs.button("Undo release", "Undo this release", partial(_undo, context, release), key=key)


def _name_of(entry: ListedPlan) -> str:
    return entry.label if isinstance(entry, Selection) else entry.plan.name


def _edits_of(entry: ListedPlan) -> Mapping[tuple[str, str], str]:
    return entry.edits if isinstance(entry, Selection) else {}


def _drop_edits(context: Context, entry: ListedPlan) -> None:
    """Drops the unsaved edits that are now stored with the plan."""
    edits = context.unsaved.grids["schedule"]
    for cell, text in _edits_of(entry).items():
        if edits.get(cell) == text:
            del edits[cell]


def _describe(entry: ListedPlan) -> None:
    result = entry.plan.result
    orders = ", ".join(f"{number:,} {kind}" for kind, number in result.audit.orders.items())
    touched = (
        f" It touches {count(sum(result.audit.orders.values()), 'order')}: {orders}." if result.plant.released else ""
    )
    costs = "It costs an estimated" if result.plant.cost_estimate else "It costs"
    st.markdown(
        f"**{literal(_name_of(entry))}.** " + literal(f"{costs} {money(result.cost, result.plant.currency)}.{touched}")
    )
    if isinstance(entry, Selection) and entry.remark:
        st.caption("The search has not finished, so there may be a better plan.")
    if shortage := explain_shortage(result.plant, result.audit):
        st.warning(literal(shortage))
    if gave_way := where_the_fence_gave_way(result.plant):
        st.warning(literal(gave_way))
    for text in result.clock_warnings:
        st.warning(literal(text))
    if result.audit.violations:
        st.warning(bullets(result.audit.violations), title="It breaks these rules")


def _keep(context: Context, entry: Selection) -> None:
    _describe(entry)
    taken = {plan.name for plan in context.workspace.plans.kept(context.plant_id)}
    proposal = next(name for k in range(1, len(taken) + 2) if (name := f"Plan {k}") not in taken)
    with st.form("keep", border=False):
        name = st.text_input("Name", proposal, max_chars=LONGEST_NAME)
        if st.form_submit_button("Save plan", type="primary"):
            plan_id = context.workspace.plans.keep(context.plant_id, name, entry.with_price)
            if entry.edits:
                _drop_edits(context, entry)
                context.desk.plan.open_saved(plan_id)
            dialogs.done(f"Saved {name}. It is now on the Compare page.")


def _release(context: Context, entry: ListedPlan) -> None:
    period = context.plant.periods[0]
    _describe(entry)
    if edits := len(context.unsaved.grids["schedule"]):
        if _edits_of(entry):
            st.info(f"It includes your {count(len(_edits_of(entry)), 'edit')}.")
        else:
            st.warning(f"It does not include your {count(edits, 'edit')} on Master schedule.")
    if pins := overridden_pins(context.plant, entry.plan.result.audit.schedule):
        cells = listing([f"{item} in {period_name(at)}" for item, at in pins])
        st.info(literal(f"It removes the pins that it does not keep: {cells}."))
    replaces = any(plan.issued == period for plan in context.workspace.plants.load(context.head.inputs).earlier_plans)
    replacing = f" It replaces the plan already issued for {period}." if replaces else ""
    posting = context.workspace.releases.posting(context.head, entry.plan.result.audit.schedule)
    st.caption(f"{changes_sentence(posting.changes)} Later plans are measured against it.{replacing}")
    name, note, author = handover.decision_fields(context, "release", release_name(entry))
    if st.button("Release plan", type="primary"):
        release_plan(context, entry, checked_name(name, (), "plan"), note, author)
        dialogs.done()


def _undo(context: Context, release: Release) -> None:
    st.markdown(f"**{literal(release.name)}** will no longer be the plan that change is measured against.")
    reversal = context.workspace.undoing.of_step(context.head, "releases", release.id)
    if reversal.plant.periods[0] != context.plant.periods[0]:
        st.markdown(f"The tables go back to {reversal.plant.periods[0]}. Today's stay in the history.")
    undo.confirm(context, reversal, f"Undid the release of {release.name}.")
