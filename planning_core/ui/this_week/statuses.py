"""What each export's words for a status are taken to mean, with a control for each."""

from dataclasses import replace

import streamlit as st

from planning_core.files.grid_reading import Reading
from planning_core.routine.preview import Preview
from planning_core.ui.components.messages import literal
from planning_core.ui.state import widget
from planning_core.ui.this_week.drop import Pending

_OF_WORK_ORDERS = {
    "planned": "Planned: may change",
    "firm": "Firm: stays",
    "started": "Started",
    "closed": "Finished: left out",
    "cancelled": "Cancelled: left out",
}
_OF_OTHER_LINES = {"open": "Open: counts", "closed": "Delivered", "cancelled": "Left out"}
_MOST_WORDS = 16


def show(pending: Pending, seen: Preview) -> None:
    readings = {k: s.reading for k, s in enumerate(seen.sources) if s.reading and s.reading.statuses}
    if not readings:
        return
    # Words that nobody has confirmed yet are in view the first time, and whenever one is not known.
    is_new = any(t.is_new and t.table == "work_orders" for t in seen.treatments)
    is_unknown = any("unknown" in reading.statuses.values() for reading in readings.values())
    with st.expander(
        "What the statuses mean", is_new or is_unknown or any(r.layout.statuses for r in readings.values())
    ):
        for k, reading in readings.items():
            st.markdown(f"**{literal(reading.grid.name)}**")
            with st.container(horizontal=True, gap="xsmall"):
                for word in sorted(reading.statuses)[:_MOST_WORDS]:
                    _control(pending, k, reading, word)


def _control(pending: Pending, k: int, reading: Reading, word: str) -> None:
    meaning, layout = reading.statuses[word], pending.upload.layouts[k]
    if reading.table.name == "work_orders":
        plain = {"make": "planned", "buy": "firm", None: "open"}[reading.kind]
        labels = _OF_WORK_ORDERS | ({} if reading.kind else {"open": "Planned, or firm if bought"})
        meaning = {"open": plain, "unknown": "firm"}.get(meaning, meaning)
    else:
        labels, meaning = _OF_OTHER_LINES, {"draft": "cancelled", "unknown": "open"}.get(meaning, meaning)
    is_unknown = reading.statuses[word] == "unknown"
    key = f"status_{pending.key}_{k}_{word}_{reading.statuses[word]}"

    def choose() -> None:
        pending.set_layout(k, replace(layout, statuses={**layout.statuses, word: widget(key)}))

    st.selectbox(
        literal(word),
        list(labels),
        None if is_unknown else list(labels).index(meaning),
        labels.__getitem__,
        key,
        on_change=choose,
        placeholder=f"Unknown: {meaning}",
        width=190,
    )
