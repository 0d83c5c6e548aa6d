"""Putting a question to a worker, and waiting for its answer."""

import streamlit as st

from planning_core.runner import Json
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import bullets, literal
from planning_core.ui.session import Context
from planning_core.workspace.jobs import Job


def ask(context: Context, kind: str, question: Json, *, again: bool = False) -> Job:
    """Asking the same twice costs nothing. `again` also restarts what was cancelled or failed."""
    jobs = context.workspace.jobs
    job = jobs.ask(kind, context.head.inputs, question, again=again)
    follow(context, f"{kind}_job", job)
    return job


def follow(context: Context, key: str, job: Job) -> None:
    """A tab waits for one job of each kind; the one that it waited for before must not hold up this one."""
    jobs, earlier = context.workspace.jobs, st.session_state.get(key, job.id)
    if earlier != job.id:
        jobs.withdraw(earlier)
    st.session_state[key] = job.id
    if job.state == "queued":
        context.supervisor.wake()


def answer(context: Context, job: Job | None, doing: str) -> Json | None:
    """Until there is one, shows progress, or why there is none."""
    jobs = context.workspace.jobs
    if job is None or job.state == "done":
        return jobs.answer(job.id) if job else None
    if job.active:
        st.fragment(_progress, run_every=None if dialogs.is_open() else 0.5)(context, job, doing)
        return None
    if job.state == "failed":
        lines = job.message.splitlines()
        st.error(bullets(lines) if len(lines) > 1 else literal(job.message), icon=":material/error:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if job.state == "cancelled":
            st.caption("Cancelled." + " Finished runs are kept." * bool(job.total))
        label = "Go on" if job.state == "cancelled" else "Try again"
        st.button(label, on_click=jobs.retry, args=(job.id,), key=f"retry_{job.id}", icon=":material/refresh:")
    return None


def watch(context: Context, shown: Job) -> Job:
    """For a fragment that polls: the job as it is now. The page runs again once there is something new to show."""
    job, key = context.workspace.jobs.get(shown.id), f"watching_{shown.id}"
    first_pass = st.session_state.get(key) is not shown  # a rerun now would swallow the planner's click
    st.session_state[key] = shown
    if not first_pass and (job is None or not job.active or job.version != shown.version):
        st.rerun()
    return job or shown


def _progress(context: Context, shown: Job, doing: str) -> None:
    job = watch(context, shown)
    runs = f"{job.done:,} of {job.total:,} runs, " if job.total else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        text = f"{doing}: {runs}{job.elapsed:.0f} s" if job.started else "Waiting for a solver"
        st.progress(job.done / job.total if job.total else job.elapsed / (job.elapsed + 10), text)
        st.button(
            "Cancel",
            on_click=context.workspace.jobs.cancel,
            args=(job.id,),
            key=f"cancel_{job.id}",
            disabled=not context.may_edit,
            type="tertiary",
        )
