"""Editing the tables. Every cell is edited as text, because the grid would read a typed 23,4 as 234."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planning_core.files.writing import column_help, table_csv
from planning_core.plant import InputError
from planning_core.plant.periods import parse_period
from planning_core.tables import SETTINGS, TABLES, Sheet, to_sheet
from planning_core.tables.schema import Table
from planning_core.tables.typed import check_edits
from planning_core.text import count, listing
from planning_core.ui.components import estimates
from planning_core.ui.components.drafts import Draft
from planning_core.ui.components.messages import announce, folded_warning, literal, reported, show_problems
from planning_core.ui.session import Context
from planning_core.ui.state import has_widget, set_widget, tab, widget
from planning_core.workspace.plants import ConflictError


def show(context: Context) -> None:
    drafts = context.unsaved.tables
    if not has_widget("table"):
        set_widget("table", next((name for name, draft in drafts.items() if draft.changed), "demand"))
    with st.container(horizontal=True, vertical_alignment="center"):
        labels = {
            name: TABLES[name].title + ("" if rows else " (empty)") for name, rows in context.plant.tables.items()
        }
        name = st.selectbox(
            "Table", list(TABLES), format_func=labels.__getitem__,
            key="table", persist_state="session", label_visibility="collapsed", width=220,
        )  # fmt: skip
        table = TABLES[name]
        st.caption(table.help)
    actions, messages = st.container(horizontal=True, vertical_alignment="center"), st.container()

    draft = drafts[name] = _draft(context, table, drafts.get(name))
    st.data_editor(
        pd.DataFrame(list(draft.shown.rows), columns=list(draft.shown.header), dtype="str"),
        column_config=_columns(table, draft.shown),
        key=draft.editor_key,
        on_change=partial(_record, draft),
        num_rows="dynamic" if context.may_edit else "fixed",
        disabled=not context.may_edit,
        hide_index=True,
        height=min(440, 30 * len(draft.shown.rows) + 160),
        row_height=30,
        placeholder="",
        alt=f"The {name} table",
    )
    _take_over_editor(drafts, name)
    if name == "items":
        with st.container(horizontal=True, vertical_alignment="center"):
            estimates.remark(context)
    if name == "settings":
        st.caption("  \n".join(f"**{setting.name}**: {setting.help}" for setting in SETTINGS.values()))
    unsaved = {name: draft for name, draft in drafts.items() if draft.changed}
    with actions:
        save = st.button("Save changes", type="primary", disabled=not unsaved)
        only = f"Only those in {name}."
        st.button("Discard changes", on_click=_close, args=(context, [name]), disabled=name not in unsaved, help=only)
        if table.quantities:
            help = "Save or discard your edits to switch." if draft.changed else None
            st.toggle(
                "A column per period",
                True,
                key=f"wide_{name}",
                persist_state="session",
                disabled=draft.changed,
                help=help,
            )
        if table.quantities and "period" not in draft.current.header and context.may_edit:
            st.button("Add a period", on_click=_add_period, args=(drafts, name), icon=":material/add:", type="tertiary")
        csv = partial(table_csv, draft.current)
        st.download_button(
            "This table as CSV",
            csv,
            f"{name}.csv",
            "text/csv",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
        if name in unsaved:  # in this row, so that the first edit does not push the grid down
            st.caption(literal(f"Not saved yet: {listing(draft.changes(), 2)}."))
    with messages:
        if save:
            _save(context, unsaved)
        elif name in unsaved and context.changed_since(draft.inputs, [name]):
            st.warning(
                "This table has changed since you began, so its other figures here may be old. "
                "Saving stores only the cells that you changed."
            )
        if others := [other for other in unsaved if other != name]:
            st.caption(f"Save changes also saves your edits in {listing(others)}.")
        if any(other.saved.source == name for other in context.unsaved.other_drafts):
            st.info("Another tab left other edits of this table. They show once these are saved or discarded.")
    if warnings := context.workspace.plants.load(context.head.inputs).warnings:
        folded_warning(warnings, f"Worth a look: {count(len(warnings), 'remark')} on the tables.")


def _draft(context: Context, table: Table, draft: Draft | None) -> Draft:
    wide = table.quantities and widget(f"wide_{table.name}", True)
    if draft and draft.changed:
        return draft if draft.restored or has_widget(draft.editor_key) else draft.reopened()
    sheet = to_sheet(table, context.workspace.plants.load(context.head.inputs).tables[table.name], wide=wide)
    if draft and draft.saved == sheet and has_widget(draft.editor_key):
        return draft
    # A browser that was offline for long comes back to a new session, and must find its editor under the same key.
    key = f"editor_{context.head.inputs}_{table.name}_{wide}_{tab().renewals[table.name]}"
    return Draft(context.head.inputs, sheet, sheet, sheet, key, restored=True)


def _take_over_editor(drafts: dict[str, Draft], name: str) -> None:
    """In a new session, takes what the browser's editor still holds. After a reload it holds nothing, and is filled."""
    draft = drafts[name]
    if draft.restored:
        draft.restored = False
        if any(widget(draft.editor_key).values()):
            _record(draft)
        elif draft.shown != draft.current:
            drafts[name] = draft.reopened()
            st.rerun()


def _close(context: Context, names: list[str]) -> None:
    for name in names:
        context.unsaved.close_table(name)
    tab().renewals.update(names)


def _record(draft: Draft) -> None:
    """Runs before the page does, so an edit is kept even if the same click leaves the table or the page."""
    edits, header = widget(draft.editor_key), draft.shown.header

    def filled(row: tuple[str, ...], cells: dict[str, Any]) -> tuple[str, ...]:
        return tuple(str(cells.get(title, old) or "") for title, old in zip(header, row, strict=True))

    deleted = set(edits["deleted_rows"])
    rows = [
        filled(row, edits["edited_rows"][k]) if k in edits["edited_rows"] else row
        for k, row in enumerate(draft.shown.rows)
    ]
    rows = [row for k, row in enumerate(rows) if k not in deleted]
    rows += [filled(("",) * len(header), cells) for cells in edits["added_rows"]]
    draft.current = replace(draft.shown, rows=tuple(rows))


def _columns(table: Table, sheet: Sheet) -> dict[str, Any]:
    declared = {column.name: column for column in table.columns}
    return {
        title: st.column_config.TextColumn(
            help=column_help(column) if (column := declared.get(title)) else None,
            pinned=title in (*table.row_keys, "route"),
            alignment="right" if column is None or column.kind == "number" else "left",
        )
        for title in sheet.header
    }


def _add_period(drafts: dict[str, Draft], name: str) -> None:
    sheet = drafts[name].current
    header = (*sheet.header, str(parse_period(sheet.header[-1]).shifted(1)))
    drafts[name] = drafts[name].reopened(replace(sheet, header=header, rows=tuple((*row, "") for row in sheet.rows)))


def _save(context: Context, unsaved: dict[str, Draft]) -> None:
    try:
        _store(context, unsaved)
    except ConflictError as error:
        show_problems(error)
        help = "Your values replace theirs in these rows. Their other changes stay."
        st.button("Save mine anyway", on_click=reported(_overwrite, context, unsaved), help=help)
    except InputError as error:
        show_problems(error, "Nothing was saved; your edits are still here")
    else:
        st.rerun()


def _overwrite(context: Context, unsaved: dict[str, Draft]) -> None:
    context.workspace.plants.check_is_head(context.head)
    _store(context, unsaved, overwrite=True)


def _store(context: Context, unsaved: dict[str, Draft], *, overwrite: bool = False) -> None:
    for name, draft in unsaved.items():
        check_edits(name, draft.saved, draft.current)
    sheets = {name: draft.current for name, draft in unsaved.items()}
    began_from, names = {name: draft.inputs for name, draft in unsaved.items()}, listing(list(unsaved))
    context.workspace.plants.save(context.head, sheets, f"Edited {names}", began_from=began_from, overwrite=overwrite)
    _close(context, list(unsaved))
    announce(f"Saved {names}.")
