"""Published studies, run from the page."""

from dataclasses import asdict

import streamlit as st

from planning_core.reports.html import text_table
from planning_core.studies import STUDIES
from planning_core.studies.common import StudyOptions, as_text
from planning_core.ui.components import job_status
from planning_core.ui.components.messages import bullets, literal
from planning_core.ui.session import Context


def show(context: Context) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Study", list(STUDIES), format_func=STUDIES.__getitem__, key="study", persist_state="session",
            label_visibility="collapsed", width=600,
        )  # fmt: skip
        variants = name == "rolling-mps" and st.toggle("With our variants")
        question = {"name": name, "setup": asdict(StudyOptions(variants=variants))}
        job = context.workspace.jobs.asked("study", question)
        if st.button("Run the study", type="primary", disabled=job is not None and job.state in ("done", "running")):
            job = job_status.ask(context, "study", question, again=True)
    if job is None:
        st.info(
            "Runs the paper's own experiment, and sets our figures beside the printed ones. Your plant is not used."
        )
    elif answer := job_status.answer(context, job, "Running the study"):
        for table in answer["tables"]:
            st.markdown(f"**{literal(table['title'])}**")
            st.html(text_table(table["title"], as_text(table), sum(isinstance(cell, str) for cell in table["rows"][0])))
        st.markdown(f"**Where we disagree**\n{bullets(answer['disagreements'] or ['Nowhere.'])}")
        st.markdown(f"**What we assume**\n{bullets(answer['assumptions'])}")
