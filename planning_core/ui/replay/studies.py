"""Published studies, run from the page."""

import streamlit as st

from planning_core.jobs.tasks import StudyTask
from planning_core.reports.html_tables import text_table
from planning_core.studies import STUDIES
from planning_core.studies.common import StudyOptions, StudyResult
from planning_core.ui.components import job_status
from planning_core.ui.components.messages import bullets, literal
from planning_core.ui.session import Context


def show(context: Context) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Study", list(STUDIES), format_func=STUDIES.__getitem__, key="study", persist_state="session",
            label_visibility="collapsed", width=600,
        )  # fmt: skip
        variants = name in ("rolling-mps", "sop-policies") and st.toggle("With our variants")
        task = StudyTask(name, StudyOptions(variants=variants))
        job = context.workspace.jobs.for_any_plant(task.kind, task)
        if st.button("Run the study", type="primary", disabled=job is not None and job.state in ("done", "running")):
            job = job_status.request(context, task, again=True)
    if job is None:
        st.info(
            "Runs the paper's own experiment, and sets our figures beside the printed ones. Your plant is not used."
        )
    elif result := job_status.result(context, job, StudyResult, "Running the study"):
        for table in result.tables:
            st.markdown(f"**{literal(table.title)}**")
            st.html(text_table(table.title, table.as_text(), sum(isinstance(cell, str) for cell in table.rows[0])))
        st.markdown(f"**Where we disagree**\n{bullets(result.disagreements or ['Nowhere.'])}")
        st.markdown(f"**What we assume**\n{bullets(result.assumptions)}")
