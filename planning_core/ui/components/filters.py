"""Narrowing thousands of items down to a readable page. The choices hold across tabs and pages."""

from typing import Any

import streamlit as st

from planning_core.mps.key_figures import matching_items
from planning_core.plant import Floats, Indices, Plant
from planning_core.ui.state import tab

_COMPACT: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}


def item_filter(plant: Plant, changes: Floats | None = None) -> Indices:
    """Returns the items that match the filters shown. With `changes`, of shape (items,), they can be sorted."""
    suffix = tab().plant_id
    family = None
    if families := sorted(set(plant.families) - {""}):
        family = st.selectbox(
            "Family", families, None, placeholder="All families", key=f"family_{suffix}", width=200, **_COMPACT
        )
    text = st.text_input(
        "Find an item",
        placeholder="Find an item",
        icon=":material/search:",
        key=f"find_{suffix}",
        width=220,
        **_COMPACT,
    )
    if changes is not None and changes.any():
        largest_first = st.toggle(
            "Largest changes first", len(plant.items) > 40, key=f"sorted_{suffix}", persist_state="session"
        )
        changes = changes if largest_first else None
    return matching_items(plant, family, text, changes)


def one_page(rows: Indices, size: int) -> Indices:
    if not len(rows):
        st.caption("No item matches.")
    if len(rows) <= size:
        return rows
    first = st.selectbox(
        "Items shown",
        range(0, len(rows), size),
        format_func=lambda first: f"Items {first + 1:,} to {min(first + size, len(rows)):,} of {len(rows):,}",
        label_visibility="collapsed",
        width=260,
    )
    return rows[first : first + size]
