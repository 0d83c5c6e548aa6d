"""Releasing another level's plan to the master schedule, and taking it back."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from planning_core.fulfilment.money import Money
from planning_core.tables import Sheet
from planning_core.ui.components import dialogs, undo
from planning_core.ui.components.messages import literal, when
from planning_core.ui.session import Context
from planning_core.ui.state import has_widget, set_widget, tab, widget
from planning_core.workspace.decisions import Decision
from planning_core.workspace.plants import LONGEST_NAME


def decision_fields(context: Context, level: str, proposal: str) -> tuple[str, str, str]:
    """Returns the name, note and author to record. The note is a draft until `forget_note`, so no refusal loses it."""
    name = st.text_input("Name", proposal, max_chars=LONGEST_NAME)
    note = note_field(context, level, st.text_area)
    author = st.text_input("Decided by", context.user.name, max_chars=LONGEST_NAME, disabled=context.user.signed_in)
    return name, note, author


def note_field(context: Context, level: str, field: Callable[..., Any], **look: Any) -> str:
    texts, name, key = context.unsaved.texts, f"{level}_note", note_key(context, level)
    if not has_widget(key):
        set_widget(key, texts.get(name, ""))
    return field(
        "Note", key=key, placeholder="Why this plan?", on_change=lambda: texts.update({name: widget(key)}), **look
    )


def note_key(context: Context, level: str) -> str:
    return context.key(f"{level}_note_{tab().renewals[f'{level}_note']}")


def forget_note(context: Context, level: str) -> None:
    context.unsaved.texts.pop(f"{level}_note", None)
    tab().renewals[f"{level}_note"] += 1


def form(
    context: Context,
    level: str,
    proposal: str,
    cost: float,
    sheets: Callable[[], Mapping[str, Sheet]],
    on_release: Callable[[], None] = lambda: None,
    *,
    money: Money | None = None,
) -> None:
    name, note, author = decision_fields(context, level, proposal)
    if st.button("Release plan", type="primary"):
        context.workspace.decisions.make(
            context.head, level, sheets(), name=name, note=note, author=author, cost=cost, money=money
        )
        on_release()
        forget_note(context, level)
        dialogs.done(f"Released {name}.")


def banner(context: Context, level: str, rests_on: Sequence[str]) -> None:
    if decision := context.workspace.decisions.latest(context.plant_id, level):
        text = f"**{literal(decision.name)}** was released on {when(decision.created)}."
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if context.changed_since(decision.inputs_after, rests_on):
                st.warning(f"{text} It is stale: the tables have changed since.")
            else:
                st.success(text)
            dialogs.button("Undo release", "Undo this release", partial(_undo, context, decision))


def _undo(context: Context, decision: Decision) -> None:
    st.markdown(f"What **{literal(decision.name)}** handed to the master schedule is taken back.")
    reversal = context.workspace.undoing.of_step(context.head, "decisions", decision.id)
    undo.confirm(context, reversal, f"Undid the release of {decision.name}.")
