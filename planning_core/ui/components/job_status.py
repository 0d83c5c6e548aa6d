"""Handing a task to a worker, and showing its progress until there is a result."""

from typing import TypeVar

import streamlit as st

from planning_core.jobs.tasks import Task
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import announce, bullets, literal
from planning_core.ui.session import Context
from planning_core.ui.state import tab
from planning_core.workspace.jobs import Job

T = TypeVar("T")


def request(context: Context, task: Task, *, again: bool = False) -> Job:
    """Returns the task's job. Asking twice costs nothing; `again` also restarts one that was cancelled or failed."""
    job = context.workspace.jobs.request_task(task.kind, context.head.inputs, task, again=again)
    follow(context, task.kind, job)
    if again and not context.may_edit:
        context.desk.own_jobs[task.kind] = job.id
    return job


def latest(context: Context, kind: str) -> Job | None:
    """Returns the plant's last job of a kind that a planner asked for, or this viewer's own."""
    jobs = context.workspace.jobs
    return jobs.get(context.desk.own_jobs.get(kind, 0)) or jobs.latest(kind, context.plant_id)


def follow(context: Context, purpose: str, job: Job) -> None:
    """Makes this the tab's job. The one before would hold it up, and is withdrawn unless another tab waits for it."""
    own = tab()
    earlier, own.jobs[purpose] = own.jobs.get(purpose, job.id), job.id
    if earlier != job.id and context.waiting.leave(earlier, own.id):
        context.workspace.jobs.withdraw(earlier)
    if job.active:
        context.waiting.note(job.id, own.id)
    if job.state == "queued":
        context.supervisor.wake()


def result(context: Context, job: Job, result_type: type[T], doing: str) -> T | None:
    """Returns the job's result. Until there is one, it shows progress or the reason, and returns None."""
    jobs = context.workspace.jobs
    if job.state == "done":
        return jobs.result(job, result_type)
    if job.active:
        st.fragment(_progress, run_every=None if dialogs.is_open() else 0.5)(context, job, doing)
        return None
    if job.state == "failed":
        lines = job.message.splitlines()
        st.error(bullets(lines) if len(lines) > 1 else literal(job.message), icon=":material/error:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if job.state == "cancelled":
            st.caption("Cancelled. Finished runs are kept." if job.total else "Cancelled.")
        label = "Go on" if job.state == "cancelled" else "Try again"
        st.button(label, on_click=jobs.retry, args=(job.id,), key=f"retry_{job.id}", icon=":material/refresh:")
    return None


def watch(context: Context, shown: Job) -> Job:
    """Returns the job as it is now, for a fragment that polls. It reruns the page once there is something new."""
    job, own = context.workspace.jobs.get(shown.id), tab()
    first_pass = own.watched.get(shown.id) is not shown  # a rerun now would swallow the planner's click
    own.watched[shown.id] = shown
    context.waiting.note(shown.id, own.id)
    # Behind a dialog the page stands still, so running it again would only find the same news.
    if not (first_pass or dialogs.is_open()) and (job is None or not job.active or job.version != shown.version):
        st.rerun()
    return job or shown


def _progress(context: Context, shown: Job, doing: str) -> None:
    job = watch(context, shown)
    runs = f"{job.done:,} of {job.total:,} runs, " if job.total else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        text = f"{doing}: {runs}{job.elapsed:.0f} s" if job.started else "Waiting for a solver"
        st.progress(job.done / job.total if job.total else job.elapsed / (job.elapsed + 10), text)
        cancel_button(context, job)


def cancel_button(context: Context, job: Job) -> None:
    def cancel() -> None:  # as a callback, it is not lost when the same run finds a better plan and starts again
        if context.waiting.leave(job.id, tab().id):
            context.workspace.jobs.cancel(job.id)
        else:
            announce("Another tab is waiting for this search, so it goes on.", icon="info")
        st.rerun()

    st.button("Cancel", key=f"cancel_{job.id}", on_click=cancel, disabled=not context.may_edit, type="tertiary")
