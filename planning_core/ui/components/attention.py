"""What needs attention in the plan in hand, and the one line that leads to the list."""

from typing import NamedTuple

import streamlit as st
from markupsafe import Markup

from planning_core.attention.concern import HURTS_CUSTOMERS, Matter
from planning_core.attention.matters import Acknowledged, is_quiet, keys_of, matters_of
from planning_core.mps.result import Result
from planning_core.text import count
from planning_core.ui.navigation import THIS_WEEK
from planning_core.ui.session import Context
from planning_core.ui.state import tab


class Attention(NamedTuple):
    open: list[Matter]
    quiet: list[Matter]
    acknowledged: dict[str, Acknowledged]


def attention_for(context: Context, result: Result) -> Attention:
    matters, store, period = matters_of(result), context.workspace.acknowledgements, context.plant.periods[0]
    if acknowledged := store.standing(context.plant_id, period, None) if matters else {}:
        acknowledged = store.standing(context.plant_id, period, keys_of_last_period(context))
    found = Attention([], [], acknowledged)
    for matter in matters:
        (found.quiet if is_quiet(matter, acknowledged) else found.open).append(matter)
    return found


def keys_of_last_period(context: Context) -> set[str] | None:
    """Returns the concerns of the last plan that was released before this period; None if there is none."""
    releases = context.workspace.releases.history(context.plant_id)
    earlier = next((r for r in releases if not r.undone and r.period != context.plant.periods[0]), None)
    return keys_of(matters_of(context.workspace.plans.load(earlier.plan).result)) if earlier else None


def line(context: Context, result: Result) -> None:
    if not (matters := attention_for(context, result).open):
        return
    needs = f"{count(len(matters), 'thing')} {'needs' if len(matters) == 1 else 'need'} attention."
    key = "attention_grave" if matters[0].gravity == HURTS_CUSTOMERS else "attention"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=key):
        text = Markup('<p class="sp-one-line" title="{1}"><b>{0}</b> {1}</p>').format(needs, matters[0].reason.cause)
        st.html(text)
        st.button(
            "See what to do", on_click=_open_list, args=(context,), type="tertiary", icon=":material/arrow_forward:"
        )


def _open_list(context: Context) -> None:
    own = tab()
    context.desk.shows_attention = True
    own.renewals["week_tab"] += 1
    own.next_page = "" if own.page == "This week" else THIS_WEEK
