"""The step in which the released orders are exported."""

from functools import partial

import streamlit as st

from planning_core.files.orders import as_text
from planning_core.reports.html_tables import text_table
from planning_core.routine.exporting import ReleasedOrders, layouts_of
from planning_core.text import count
from planning_core.ui.components import notices, plan_buttons
from planning_core.ui.components.messages import literal
from planning_core.ui.session import Context
from planning_core.ui.this_week import order_layout_editor
from planning_core.workspace.releases import Release

_ROWS_SHOWN = 5


def show(context: Context, release: Release) -> None:
    plan_buttons.release_banner(context, leads_on=False, exports=False)
    notices.uncounted_stock(context, leads_on=False)
    released, layouts = ReleasedOrders.of(context.workspace, release), layouts_of(context.workspace, context.head)
    by_name, key = {layout.name: layout for layout in layouts}, context.key("order_layout")
    layout = by_name.get(st.session_state.get(key, ""), layouts[0])
    rows = released.rows(layout)
    with st.container(horizontal=True, vertical_alignment="center"):
        plan_buttons.orders_download(context, released, layout, "Download orders", type="primary")
        if len(layouts) > 1:
            box = f"layout_picker_{list(by_name)}_{layout.name}"
            st.selectbox(
                "Layout", list(by_name), layouts.index(layout), key=box, label_visibility="collapsed", width=240,
                on_change=lambda: st.session_state.update({key: st.session_state[box]}),
            )  # fmt: skip
        what = (
            f"{count(len(rows), 'change')} to the plan released before, new periods and items included"
            if layout.only_changes
            else count(len(rows), "order")
        )
        st.caption(f"{what}, as {layout.file_type.upper()}. It begins:" if rows else f"{what}.")
        plan_buttons.export(
            context,
            release.name,
            context.workspace.plans.load(release.plan).result,
            "released",
            release.note,
            label="Other formats",
        )
    header = [column.heading for column in layout.columns]
    st.html(
        text_table(
            "Orders",
            [header, *([as_text(layout, value) for value in row] for row in rows[:_ROWS_SHOWN])],
            css_class="sp-left",
        )
    )
    for remark in released.remarks(layout):
        st.caption(f":material/info: {literal(remark)}")
    if context.may_edit:
        with st.expander("Change the layout to suit your ERP"):
            order_layout_editor.show(context, layout, partial(st.session_state.__setitem__, key))
