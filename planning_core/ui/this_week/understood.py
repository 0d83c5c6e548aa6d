"""How each sheet was read, with each fault beside the control that mends it."""

from functools import partial

import streamlit as st

from planning_core.files.recognition.tables import FITS_NO_TABLE
from planning_core.files.understanding import Source
from planning_core.plant import InputError, Problem
from planning_core.plant.problems import one_per_cause
from planning_core.reports.html_tables import text_table
from planning_core.routine.preview import Preview
from planning_core.routine.wording import reading_rows
from planning_core.ui.components.messages import bullets, literal, show_problems
from planning_core.ui.this_week import layout_form, questions
from planning_core.ui.this_week.drop import Pending


def show(pending: Pending, seen: Preview) -> None:
    if seen.sources:
        st.html(text_table("What was understood", reading_rows(seen.sources), names=4))
    others = list(seen.errors)
    for k, source in enumerate(seen.sources):
        own = [problem for problem in others if problem.source == source.grid.source]
        others = [problem for problem in others if problem not in own]
        if source.reading and source.reading.questions:
            with st.container(border=True):
                questions.ask(pending, k, source.reading)
                with st.expander("Or point at its header, columns and rows yourself", type="compact"):
                    _form(pending, k, source, "faulty")
        elif own or _is_unplaced(source, pending, k, is_stuck=bool(seen.errors)):
            with st.container(border=True):
                _mend(pending, k, source, own)
    if others:
        show_problems(InputError(others), "Nothing can be imported yet")


def details(pending: Pending, seen: Preview) -> None:
    if not seen.sources:
        return
    if notes := one_per_cause(seen.log.notes):
        st.expander(f"What was converted or left out ({len(notes)})").markdown(bullets(notes))
    with st.expander("Correct how a sheet is read"):
        names = [source.grid.source for source in seen.sources]
        k = st.selectbox(
            "Sheet", range(len(names)), format_func=names.__getitem__, key=f"sheet_{pending.key}", width=460
        )
        _form(pending, k, seen.sources[k], "corrected")


def _is_unplaced(source: Source, pending: Pending, k: int, *, is_stuck: bool) -> bool:
    may_be_needed = source.guess.undecided or (is_stuck and source.guess.reason == FITS_NO_TABLE)
    return may_be_needed and not source.reading and pending.upload.layouts[k].table is None


def _mend(pending: Pending, k: int, source: Source, problems: list[Problem]) -> None:
    if problems:
        show_problems(InputError(problems))
    else:
        st.markdown(f"**{literal(source.grid.source)}** is left out, since {literal(source.guess.reason)}.")
    if source.reading:
        st.caption("Correct the file and drop it again, or change how it is read:")
    _form(pending, k, source, "faulty")


def _form(pending: Pending, k: int, source: Source, place: str) -> None:
    layout, key = pending.upload.layouts[k], f"{place}_{pending.key}_{k}"
    layout_form.show(key, pending.upload.grids[k], layout, source.reading, partial(pending.set_layout, k))
