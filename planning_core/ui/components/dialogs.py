"""Dialogs that stay open through reruns, and act on what the planner saw when opening them."""

from collections.abc import Callable
from typing import Any, NoReturn

import streamlit as st

from planning_core.ui.components.messages import announce, problems_shown
from planning_core.ui.sign_in import may_edit


def button(
    label: str,
    title: str,
    body: Callable[[], None],
    *,
    edits: bool = True,
    on_open: Callable[[], None] = lambda: None,
    **look: Any,
) -> None:
    """Shows a button that opens a dialog. `body` keeps this run's plan, even if the curve improves meanwhile."""
    look["disabled"] = look.get("disabled") or (edits and not may_edit())

    def open_dialog() -> None:
        on_open()
        st.session_state["dialog"] = title, body

    st.button(label, on_click=open_dialog, **look)


def is_open() -> bool:
    return "dialog" in st.session_state


def show_open() -> None:
    if is_open():
        title, body = st.session_state["dialog"]

        st.dialog(title, on_dismiss=_close)(_guarded)(body)


def _guarded(body: Callable[[], None]) -> None:
    with problems_shown():
        body()


def done(message: str = "") -> NoReturn:
    _close()
    announce(message)
    st.rerun()


def _close() -> None:
    st.session_state.pop("dialog", None)
