"""What every page begins with: the workspace, the chosen plant and the frame around the page."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning_core.files.examples import EXAMPLES, FIRST_EXAMPLE, example_folder
from planning_core.files.reading import read_plant
from planning_core.jobs.daily_backups import DailyBackups
from planning_core.jobs.supervisor import Supervisor
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.routine.defaults import with_dashboard_defaults
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.text import count, listing
from planning_core.ui import address
from planning_core.ui.components.drafts import Unsaved
from planning_core.ui.components.messages import literal, problems_shown, show_announcement, show_problems
from planning_core.ui.navigation import navigation
from planning_core.ui.sign_in import KEPT_STATE, User, current_user, show_user, write_cookies
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace.plants import EXAMPLE_NOTE, Revision
from planning_core.workspace.releases import Release


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    supervisor: Supervisor
    name: str
    head: Revision
    inputs: str  # what is being planned from: the head's tables, or just after a release those before it
    toolbar: DeltaGenerator  # beside the title
    user: User
    unsaved: Unsaved
    release: Release | None  # of the horizon's first period

    @property
    def usual_measure(self) -> Measure:
        """The measure that pages open with: the released plan's, or else the plant's own."""
        if self.release:
            return self.workspace.plans.load(self.release.plan).options.measure
        return cast(Measure, self.plant.default_choice[0])

    @property
    def may_edit(self) -> bool:
        return self.user.role == "planner"

    @property
    def is_example(self) -> bool:
        return self.workspace.plants.is_example(self.plant_id)

    @property
    def plant_id(self) -> int:
        return self.head.plant

    @property
    def plant(self) -> Plant:
        return self.workspace.plants.load(self.inputs)

    def changed_since(self, inputs: str, tables: Sequence[str]) -> bool:
        then, now = (self.workspace.plants.sheets(digest) for digest in (inputs, self.head.inputs))
        return any(then[name] != now[name] for name in tables)

    def key(self, name: str) -> str:
        """Returns a key for session state that belongs to this plant."""
        return f"{name}_{self.plant_id}"


class _Services:
    """What all sessions of a server share."""

    def __init__(self, folder: Path) -> None:
        self.workspace, self.for_viewers = Workspace(folder), Workspace(folder, viewing=True)
        self.supervisor, self.backups = Supervisor(self.workspace), DailyBackups(folder)

    def close(self) -> None:
        self.backups.close()
        self.supervisor.close()


@st.cache_resource(show_spinner=False, on_release=_Services.close)
def _services(folder: Path) -> _Services:
    return _Services(folder)


def reopen_workspace() -> None:
    """Drops all that is cached or chosen. After a restore, ids no longer mean what they did."""
    _services.clear()
    for key in set(st.session_state) - set(KEPT_STATE):
        del st.session_state[key]


def add_example(workspace: Workspace, name: str) -> int:
    plant = read_plant(example_folder(name))
    if name == FIRST_EXAMPLE:  # the others are there to show a published model, or have their own settings
        plant = with_dashboard_defaults(plant, ProblemLog())
    return workspace.plants.create(workspace.plants.unused_name(EXAMPLES[name]), plant, EXAMPLE_NOTE)


def switch_to(workspace: Workspace, plant_id: int) -> None:
    st.session_state["plant_id"] = plant_id
    workspace.plants.mark_opened(plant_id)


@contextmanager
def page(title: str) -> Iterator[Context]:
    if not st.session_state.pop("navigated", False):  # on a fresh server, a link straight to a page bypasses app.py
        st.switch_page(navigation(), query_params=st.query_params.to_dict())
    st.set_page_config(f"{title} · Steadyplan")
    try:
        context = _frame(title, current_user())
    except InputError as error:
        show_problems(error, "Steadyplan cannot open")
        st.stop()
    with problems_shown():
        try:
            yield context
        finally:  # also when the page is run again or left
            if context.may_edit and context.plant_id in context.workspace.plants.names():
                context.unsaved.keep(context.workspace.drafts)
    with st.sidebar:
        if unsaved := [name for name, draft in context.unsaved.tables.items() if draft.changed]:
            st.badge(
                f"Unsaved edits in {listing(unsaved, 1)}",
                color="red",
                help="Plans use them once you save on Plant data.",
            )
    show_announcement()


def _frame(title: str, user: User) -> Context:
    services = _services(default_folder())
    plant_id, names = _chosen_plant(services.workspace)
    workspace = services.workspace if user.role == "planner" else services.for_viewers
    address.read_plan(plant_id)
    head = workspace.plants.head(plant_id)
    heading = st.container(horizontal=True, vertical_alignment="center", key="heading")
    heading.title(title, anchor=False)
    with heading:
        write_cookies()
    toolbar = heading.container(
        horizontal=True, horizontal_alignment="right", vertical_alignment="center", width="content"
    )
    unsaved = (
        Unsaved.of(workspace.drafts, plant_id, user.name) if user.role == "planner" else Unsaved(plant_id, user.name)
    )
    inputs, release = workspace.releases.planning_inputs(head), workspace.releases.current(head)
    context = Context(workspace, services.supervisor, names[plant_id], head, inputs, toolbar, user, unsaved, release)

    _forget_outdated_choices(context)
    address.write_plan(plant_id, context.usual_measure)
    picker = context.key("plant_picker")  # a new widget for each plant, or the browser could echo the old choice
    with st.sidebar:
        st.selectbox(
            "Plant",
            list(names),
            list(names).index(plant_id),
            format_func=names.__getitem__,
            key=picker,
            on_change=lambda: switch_to(workspace, st.session_state[picker]),
        )
        plant = context.plant
        size = f"{count(len(plant.items), 'item')}, {count(len(plant.resources), 'resource')}"
        st.caption(f"{size}  \n{plant.periods[0]} to {plant.periods[-1]}")
        if context.is_example:
            st.badge("Example data", color="gray")
        if plant.cost_estimate:
            st.badge("Costs are estimated", color="orange", help=literal(plant.cost_estimate))
        if services.backups.problem and context.may_edit:
            st.error(literal(services.backups.problem))
        show_user(user)
    return context


def _forget_outdated_choices(context: Context) -> None:
    """A point of the last period's curve means nothing now, and a new release is what everyone should see."""
    state, key = st.session_state, context.key("choices_for")
    period, release = now = context.plant.periods[0], context.release and context.release.id
    last_period, last_release = state.get(key, now)
    if is_new_release := release and release != last_release:
        state[context.key("measure")] = context.usual_measure
    if is_new_release or period != last_period:
        for name in (*(f"choice_{measure}" for measure in MEASURES), "compared"):
            state.pop(context.key(name), None)
    state[key] = now


def _chosen_plant(workspace: Workspace) -> tuple[int, dict[int, str]]:
    """Returns the plant's id, and all plants' names. An empty workspace gets the example.

    The plant is this tab's choice, else the address's, else the one last opened.
    """
    if not workspace.plants.names():
        with workspace.database.transaction():
            if not workspace.plants.names():
                add_example(workspace, FIRST_EXAMPLE)
    names = workspace.plants.names()
    by_text = {str(plant_id): plant_id for plant_id in names}
    wishes = (st.session_state.get("plant_id"), st.query_params.get("plant"), workspace.plants.last_opened())
    plant_id = st.session_state["plant_id"] = next(by_text[str(wish)] for wish in wishes if str(wish) in by_text)
    if st.query_params.get("plant") != str(plant_id):
        st.query_params["plant"] = str(plant_id)
    return plant_id, names
