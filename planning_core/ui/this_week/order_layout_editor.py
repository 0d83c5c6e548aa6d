"""Editing a layout for orders. Each change is saved at once, so nothing typed can be lost."""

import calendar
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from planning_core.files.order_layout import FIELDS, OrderColumn, OrderLayout
from planning_core.plant import InputError
from planning_core.plant.periods import parse_period
from planning_core.routine.exporting import layouts_of
from planning_core.text import file_name
from planning_core.ui.components.messages import announce, reported
from planning_core.ui.session import Context
from planning_core.ui.state import tab, widget
from planning_core.workspace.plants import LONGEST_NAME, unused_name

_DATE_FORMATS = ("YYYY-MM-DD", "DD.MM.YYYY", "DD/MM/YYYY", "MM/DD/YYYY", "M/D/YYYY", "YYYYMMDD")
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"}
_ENCODINGS = {"utf-8-sig": "UTF-8, for Excel", "utf-8": "UTF-8, plain", "cp1252": "Windows Latin"}
_DAYS = dict(enumerate(calendar.day_name))

Change = Callable[[OrderLayout, Any], OrderLayout]


@dataclass(frozen=True)
class _Editor:
    context: Context
    layout: OrderLayout
    open_layout: Callable[[str], None]

    def apply(self, change: Change, value: object = None) -> None:
        """Changes the layout as it is stored now, since one run may bring two changes."""
        context = self.context
        layouts = {layout.name: layout for layout in layouts_of(context.workspace, context.head)}
        old = layouts.pop(self.layout.name, self.layout)
        new, store = change(old, value), context.workspace.order_layouts
        try:
            if file_name(new.name).casefold() in (file_name(name).casefold() for name in layouts):
                raise InputError.at("Name", f"there is already a layout named '{new.name}'")
            with context.workspace.database.transaction():
                store.delete(context.plant_id, old.name)
                store.save(context.plant_id, new)
            self.open_layout(" ".join(new.name.split()))
        except InputError as error:
            announce(f"Not changed. {error}", icon="error")
            tab().renewals["order layout"] += 1

    def _wiring(self, name: str, value: object, change: Change) -> dict[str, Any]:
        key = f"order_{self.layout.name}_{name}_{value}_{tab().renewals['order layout']}"
        return {"key": key, "on_change": lambda: self.apply(change, widget(key))}

    def text(self, label: str, value: str, change: Change, **look: Any) -> None:
        st.text_input(label, value, **self._wiring(label, value, change), **look)

    def select(self, label: str, value: Any, options: Mapping[Any, str], change: Change, **look: Any) -> None:
        values = list(dict.fromkeys([*options, value]))
        st.selectbox(
            label,
            values,
            values.index(value),
            lambda v: options.get(v, v),
            **self._wiring(label, value, change),
            **look,
        )

    def option(self, label: str, name: str, options: Mapping[Any, str], **look: Any) -> None:
        self.select(
            label, getattr(self.layout, name), options, lambda old, new: replace(old, **{name: new}), width=160, **look
        )


def show(context: Context, layout: OrderLayout, open_layout: Callable[[str], None]) -> None:
    editor = _Editor(context, layout, open_layout)
    left, right = st.columns([1.75, 1], gap="medium")
    with left.container(gap="xxsmall"):
        st.caption("Each column's heading and content. Changes are saved at once.")
        for k, column in enumerate(layout.columns):
            _column(editor, k, column)
        added = partial(editor.apply, lambda old, _: replace(old, columns=(*old.columns, OrderColumn("", "constant"))))
        st.button("Add a column", on_click=added, type="tertiary", icon=":material/add:")
    with right:
        _options(editor)
        with st.container(horizontal=True):
            st.button("Add a copy", on_click=reported(_copy, editor))
            if len(layouts_of(context.workspace, context.head)) > 1:
                st.button(
                    "Delete", on_click=reported(context.workspace.order_layouts.delete, context.plant_id, layout.name)
                )


def _column(editor: _Editor, k: int, column: OrderColumn) -> None:
    def with_column(old: OrderLayout, **changes: str) -> OrderLayout:
        return replace(old, columns=tuple(replace(c, **changes) if j == k else c for j, c in enumerate(old.columns)))

    def with_content(old: OrderLayout, content: str) -> OrderLayout:
        field, _, name = content.partition(":")
        return with_column(old, field=field, value=name, heading=column.heading or name or FIELDS[field])

    def moved_up(old: OrderLayout, _: object) -> OrderLayout:
        return replace(old, columns=(*old.columns[: k - 1], old.columns[k], old.columns[k - 1], *old.columns[k + 1 :]))

    def removed(old: OrderLayout, _: object) -> OrderLayout:
        return replace(old, columns=old.columns[:k] + old.columns[k + 1 :])

    names = [row["name"] for row in editor.context.plant.tables["attributes"]]
    names += [column.value] if column.field == "attribute" else []
    contents = {field: label for field, label in FIELDS.items() if field != "attribute"}
    contents |= {f"attribute:{name}": f"Imported: {name}" for name in names}
    content = f"attribute:{column.value}" if column.field == "attribute" else column.field
    bare: dict[str, Any] = {"label_visibility": "collapsed"}
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        editor.text(
            f"Heading {k + 1}",
            column.heading,
            lambda old, new: with_column(old, heading=new),
            width=190,
            placeholder="Heading",
            **bare,
        )
        editor.select(f"Content {k + 1}", content, contents, with_content, **bare)
        if column.field == "constant":
            editor.text(
                f"Constant {k + 1}",
                column.value,
                lambda old, new: with_column(old, value=new),
                width=120,
                placeholder="Text",
                **bare,
            )
        st.button(
            "Up",
            f"up_{k}",
            on_click=partial(editor.apply, moved_up),
            disabled=not k,
            type="tertiary",
            icon=":material/arrow_upward:",
        )
        st.button("Remove", f"remove_{k}", on_click=partial(editor.apply, removed), type="tertiary")


def _options(editor: _Editor) -> None:
    layout = editor.layout
    with st.container(horizontal=True, gap="xsmall"):
        editor.text(
            "Name of the layout",
            layout.name,
            lambda old, new: replace(old, name=new),
            max_chars=LONGEST_NAME,
            width=160,
        )
        editor.select(
            "Which orders",
            "by order" if layout.by_order else "changes" if layout.only_changes else "all",
            {"by order": "By order number", "all": "All", "changes": "Only changes"},
            _with_scope,
            width=160,
            help="By order number: what to create, change and cancel. The others list the plan's lots.",
        )
        editor.option("To make or to buy", "kind", {"": "Both", "make": "To make", "buy": "To buy"})
        editor.option("File", "file_type", {"csv": "CSV", "xlsx": "Excel workbook"})
        editor.option("Dates", "date_format", {form: form for form in _DATE_FORMATS}, accept_new_options=True)
        if parse_period(editor.context.plant.periods[0]).kind == "week":
            editor.option("Orders start on", "start_day", _DAYS)
            editor.option("Orders are due on", "due_day", _DAYS)
        if layout.file_type == "csv":
            editor.option("Separator", "separator", _SEPARATORS)
            editor.option("Decimal mark", "decimal", {"point": "Point", "comma": "Comma"})
            editor.option("Encoding", "encoding", _ENCODINGS)


def _with_scope(layout: OrderLayout, scope: str) -> OrderLayout:
    """Returns the layout with the columns that the scope needs. With no action, a change would pass for an order."""
    needed = {"by order": ("action", "order", "reference"), "changes": ("action",), "all": ()}[scope]
    fields = {column.field for column in layout.columns}
    added = [OrderColumn(FIELDS[field], field) for field in needed if field not in fields]
    columns = (*layout.columns, *added)
    return replace(layout, by_order=scope == "by order", only_changes=scope == "changes", columns=columns)


def _copy(editor: _Editor) -> None:
    context = editor.context
    layouts = layouts_of(context.workspace, context.head)
    copy = replace(editor.layout, name=unused_name(editor.layout.name[:70], {layout.name for layout in layouts}))
    for layout in (*layouts, copy):  # the first may not have been stored yet
        context.workspace.order_layouts.save(context.plant_id, layout)
    editor.open_layout(copy.name)
