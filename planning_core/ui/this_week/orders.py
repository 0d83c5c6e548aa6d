"""The step in which the released orders are exported."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from planning_core.files.order_layout import STANDARD_LISTS, OrderLayout
from planning_core.files.order_tables import CHANGE_HEADER, change_rows, changes_sentence
from planning_core.files.orders import as_text
from planning_core.reports.html_tables import text_table
from planning_core.routine.exporting import ReleasedOrders, layouts_of, posting_layouts
from planning_core.text import count
from planning_core.ui.components import attention, fields, notices, order_downloads, plan_buttons, work_orders
from planning_core.ui.components.messages import headline, literal, when
from planning_core.ui.session import Context
from planning_core.ui.this_week import order_layout_editor
from planning_core.workspace.releases import Release

_ROWS_SHOWN = 5
_CHANGES_SHOWN = 6
_LISTS = {"make": "To make", "buy": "To buy"}


def show(context: Context, release: Release) -> None:
    plan_buttons.release_banner(context, leads_on=False, exports=False)
    notices.uncounted_stock(context, leads_on=False)
    attention.line(context, context.workspace.plans.load(release.plan).result)
    released, layouts = ReleasedOrders.of(context.workspace, release), layouts_of(context.workspace, context.head)
    if released.before.is_in_erp.any():
        _changes(context, released, layouts)
        with st.expander("Layouts for your ERP"):
            _layouts(context, released, layouts, is_main=False)
    else:
        _layouts(context, released, layouts, is_main=True)
        with st.expander("As changes by order number"):
            st.caption("Import your open production and purchase orders, and these carry the ERP's numbers.")
            _changes(context, released, layouts, is_main=False)


def _changes(context: Context, released: ReleasedOrders, saved: Sequence[OrderLayout], *, is_main: bool = True) -> None:
    release, plant = released.release, released.plant
    if is_main:
        headline(changes_sentence(released.changes))
    with st.container(horizontal=True, vertical_alignment="center"):
        layouts = [layout for layout in posting_layouts(saved) if released.orders(layout)]
        if layouts:
            look = {"type": "primary" if is_main else "secondary", "key": "changes"}
            order_downloads.button(context, released, layouts, "Download changes", **look)
        window = (
            f" Lots from {plant.periods[plant.release_periods]} on are not orders yet."
            if plant.release_periods < len(plant.periods)
            else ""
        )
        again = f"Exported on {when(release.exported)}. " if release.exported else ""
        st.caption(f"{again}Each change keeps its reference, so that none need be posted twice.{window}")
        if is_main:
            _other_formats(context, released)
    if earlier := context.workspace.releases.exported_before(release):
        sent = f"These come on top of the changes of “{earlier.name}”, exported on {when(earlier.exported or '')}."
        st.info(literal(f"{sent} If you never posted those, undo both releases and release again."))
    for kind, title in _LISTS.items():
        if changes := [change for change in released.changes if change.kind == kind]:
            st.markdown(f"**{title}** ({len(changes):,})")
            work_orders.table(CHANGE_HEADER, change_rows(changes), title, _CHANGES_SHOWN)
    for remark in released.remarks(STANDARD_LISTS[0]) if is_main else ():
        st.caption(f":material/info: {literal(remark)}")


def _layouts(context: Context, released: ReleasedOrders, layouts: list[OrderLayout], *, is_main: bool) -> None:
    layout = next((layout for layout in layouts if layout.name == context.desk.order_layout), layouts[0])
    open_layout = partial(setattr, context.desk, "order_layout")
    rows = released.rows(layout)
    with st.container(horizontal=True, vertical_alignment="center"):
        order_downloads.button(
            context, released, [layout], "Download orders", type="primary" if is_main else "secondary"
        )
        if len(layouts) > 1:
            names = {own.name: own.name for own in layouts}
            fields.select("Layout", names, layout.name, open_layout, label_visibility="collapsed", width=240)
        what = count(len(rows), "change" if layout.by_order else "order")
        if layout.only_changes and not layout.by_order:
            what = f"{count(len(rows), 'change')} to the plan released before, new periods and items included"
        st.caption(f"{what}, as {layout.file_type.upper()}. It begins:" if rows else f"{what}.")
        if is_main:
            _other_formats(context, released)
    header = [column.heading for column in layout.columns]
    first_rows = ([as_text(layout, value) for value in row] for row in rows[:_ROWS_SHOWN])
    st.html(text_table("Orders", [header, *first_rows], css_class="sp-left"))
    for remark in released.remarks(layout):
        st.caption(f":material/info: {literal(remark)}")
    if context.may_edit:
        with st.expander("Change the layout to suit your ERP") if is_main else st.container():
            order_layout_editor.show(context, layout, open_layout)


def _other_formats(context: Context, released: ReleasedOrders) -> None:
    release = released.release
    plan_buttons.export(context, release.name, released.result, "released", release.note, label="Other formats")
