"""Releases, and every saved state of the tables."""

from functools import partial

import streamlit as st

from planning_core.ui.components import dialogs, plan_buttons, undo
from planning_core.ui.components.messages import literal, when
from planning_core.ui.components.undo_import import undo_import_button
from planning_core.ui.session import Context
from planning_core.workspace.plants import Revision


def show(context: Context) -> None:
    st.subheader("Releases", anchor=False)
    _releases(context)
    if decisions := context.workspace.decisions.history(context.plant_id):
        st.subheader("Releases of other levels", anchor=False)
        rows = [
            {
                "Level": d.level.capitalize(),
                "Plan": d.name,
                "Note": d.note,
                "By": d.author,
                "Released": when(d.created),
                "Undone": d.undone and when(d.undone),
            }
            for d in decisions
        ]
        st.dataframe(rows, hide_index=True, placeholder="", alt="Releases of other levels, newest first")
    st.subheader("Changes to the tables", anchor=False)
    _revisions(context)
    if done := context.workspace.imports.latest(context.plant_id):
        undo_import_button(context, done)


def _releases(context: Context) -> None:
    workspace = context.workspace
    releases = workspace.releases.history(context.plant_id)
    if not releases:
        st.caption("No plan has been released here yet.")
        return
    rows = [
        {
            "Period": r.period,
            "Plan": r.name,
            "Note": r.note,
            "By": r.author,
            "Released": when(r.created),
            "Undone": r.undone and when(r.undone),
        }
        for r in releases
    ]
    st.dataframe(rows, hide_index=True, placeholder="", alt="Releases, newest first")
    with st.container(horizontal=True):
        labels = {
            r.id: f"{r.name}, released {when(r.created)} (no. {len(releases) - k})" for k, r in enumerate(releases)
        }
        chosen = st.selectbox(
            "Release", list(labels), format_func=labels.__getitem__, label_visibility="collapsed", width=480
        )
        release = next(release for release in releases if release.id == chosen)
        plan_buttons.export(
            context,
            release.name,
            workspace.plans.load(release.plan).result,
            "history",
            release.note,
            release=None if release.undone else release,
        )
        if release == workspace.releases.latest(context.plant_id):
            plan_buttons.undo_button(context, release, key="undo_history")
    if release.note:
        st.caption(f"Note: {literal(release.note)}")


def _revisions(context: Context) -> None:
    revisions = context.workspace.plants.history(context.plant_id)
    rows = [
        {"No.": len(revisions) - k, "Saved": when(r.created), "What": r.note, "By": r.author}
        for k, r in enumerate(revisions)
    ]
    st.dataframe(rows, hide_index=True, alt="Saved states of the tables, newest first")
    if len(revisions) > 1:
        with st.container(horizontal=True):
            labels = {k: f"No. {row['No.']}: {row['What']}" for k, row in enumerate(rows) if k}
            k = st.selectbox(
                "Earlier state", list(labels), format_func=labels.__getitem__, label_visibility="collapsed", width=480
            )
            dialogs.button("Restore", "Restore the tables", partial(_restore, context, revisions[k]))


def _restore(context: Context, revision: Revision) -> None:
    st.markdown(
        f"All tables, plans too, go back to their state of {when(revision.created)}. Today's stay in the history."
    )
    note = f"Restored the tables of {when(revision.created)}"
    undo.confirm(
        context,
        context.workspace.undoing.back_to(context.head, revision, note),
        "Restored the tables.",
        "Restore tables",
    )
