"""Dialogs that stay open through reruns, and act on what they show."""

from collections.abc import Callable
from typing import Any, NoReturn

import streamlit as st

from planning_core.plant import InputError
from planning_core.ui.components.messages import announce, literal, show_problems
from planning_core.ui.sign_in import may_edit
from planning_core.ui.state import Dialog, tab
from planning_core.workspace.plants import ConflictError


def button(
    label: str,
    title: str,
    body: Callable[[], None],
    *,
    edits: bool = True,
    on_open: Callable[[], None] = lambda: None,
    version: object = None,
    **look: Any,
) -> None:
    """Shows a button that opens a dialog.

    The dialog takes its `body` from the run after the click, which has whatever was typed just before. It keeps that
    body, and so the tables that it shows, until its `version` changes or storing meets a conflict.
    """
    look["disabled"] = look.get("disabled") or (edits and not may_edit())
    own, name = tab(), f"{label} {title} {look.get('key')}"

    def open_dialog() -> None:
        tab().dialog, tab().notice = Dialog(name, title), None

    st.button(label, on_click=open_dialog, **look)
    dialog = own.dialog
    if dialog and dialog.button == name and (dialog.body is None or dialog.version != version):
        dialog.body, dialog.version = None if look["disabled"] else body, version
        if dialog.is_new:
            on_open()
        dialog.is_new, dialog.news = False, own.news or dialog.news


def is_open() -> bool:
    return tab().dialog is not None


def show_open(keep_drafts: Callable[[], None]) -> None:
    if (dialog := tab().dialog) is None:
        return
    if dialog.body is None:  # the page no longer offers what was asked for
        _close()
        tab().notice = dialog.conflict or InputError.at("Plant", "it changed meanwhile. Look again first")
        st.rerun()  # behind a dialog, the page has not polled its jobs
    st.dialog(dialog.title, on_dismiss=_close)(_guarded)(dialog, dialog.body, keep_drafts)


def _guarded(dialog: Dialog, body: Callable[[], None], keep_drafts: Callable[[], None]) -> None:
    with st.container():  # it stays, so that the fields below keep what was typed
        if dialog.conflict:
            show_problems(dialog.conflict)
        elif dialog.news:
            st.warning(literal(f"The plant has just changed ({dialog.news.label}). This is how things stand now."))
    try:
        body()
    except ConflictError as error:
        dialog.body, dialog.conflict = None, error
        st.rerun()
    except InputError as error:
        show_problems(error)
    finally:
        keep_drafts()


def done(message: str = "") -> NoReturn:
    _close()
    announce(message)
    st.rerun()


def _close() -> None:
    tab().dialog = None
