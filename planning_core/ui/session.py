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
from planning_core.jobs.waiting import Waiting
from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.routine.defaults import with_dashboard_defaults
from planning_core.schedule.instability import Measure
from planning_core.text import count, listing
from planning_core.ui import address
from planning_core.ui.components import dialogs
from planning_core.ui.components.drafts import Unsaved
from planning_core.ui.components.messages import literal, problems_shown, show_announcement, show_notice, show_problems
from planning_core.ui.in_hand import PlanInHand
from planning_core.ui.navigation import THIS_WEEK, navigation, script
from planning_core.ui.sign_in import SignIn, current_sign_in, show_user, write_cookies
from planning_core.ui.state import Desk, start_afresh, tab, widget
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace.access import User
from planning_core.workspace.plants import EXAMPLE_NOTE, Revision
from planning_core.workspace.releases import Release

_CHECK_EVERY = 60  # seconds


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    supervisor: Supervisor
    waiting: Waiting
    name: str
    head: Revision
    shown: Revision  # by the run before this one
    inputs: str  # what is being planned from: the head's tables, or just after a release those before it
    toolbar: DeltaGenerator  # beside the title
    user: User
    desk: Desk
    unsaved: Unsaved
    release: Release | None  # of the horizon's first period

    @property
    def usual_measure(self) -> Measure:
        """The measure that pages open with: the released plan's, or else the plant's own."""
        if self.release:
            return self.workspace.plans.load(self.release.plan).options.measure
        return cast(Measure, self.plant.default_choice[0])

    @property
    def measure(self) -> Measure:
        return self.desk.plan.measure or self.usual_measure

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

    def check_is_as_shown(self) -> None:
        """Raises ConflictError if the plant has changed since the run whose button the planner has now pressed."""
        self.workspace.plants.check_is_head(self.shown)

    def keep_drafts(self) -> None:
        if self.workspace.database.may_write and self.plant_id in self.workspace.plants.names():
            self.unsaved.keep(self.workspace.drafts)

    def key(self, name: str) -> str:
        """Returns a key for a widget that belongs to this plant."""
        return f"{name}_{self.plant_id}"


class _Services:
    """What all sessions of a server share."""

    def __init__(self, folder: Path) -> None:
        self.workspace, self.waiting = Workspace(folder), Waiting()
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
    start_afresh(tab().user, tab().sign_in_token)


def add_example(workspace: Workspace, name: str) -> int:
    plant = read_plant(example_folder(name))
    if name == FIRST_EXAMPLE:  # the others are there to show a published model, or have their own settings
        plant = with_dashboard_defaults(plant, ProblemLog())
    return workspace.plants.create(workspace.plants.unused_name(EXAMPLES[name]), plant, EXAMPLE_NOTE)


def switch_to(workspace: Workspace, plant_id: int) -> None:
    tab().plant_id = plant_id
    workspace.plants.mark_opened(plant_id)


@contextmanager
def page(title: str) -> Iterator[Context]:
    own = tab()
    if not own.navigated:  # on a fresh server, a link straight to a page bypasses app.py
        st.switch_page(navigation(), query_params={name: st.query_params.get_all(name) for name in st.query_params})
    next_page, own.navigated, own.next_page = own.next_page, False, ""
    if next_page:
        st.switch_page(script(next_page))
    st.set_page_config(f"{title} · Steadyplan")
    try:
        context = _frame(title, current_sign_in())
    except InputError as error:
        show_problems(error, "Steadyplan cannot open")
        st.stop()
    top = st.container()
    with problems_shown():
        try:
            yield context
        finally:  # also when the page is run again or left
            context.keep_drafts()
    dialogs.show_open(context.keep_drafts)
    with top:
        show_notice()
    with st.sidebar:
        if unsaved := [name for name, draft in context.unsaved.tables.items() if draft.changed]:
            st.badge(
                f"Unsaved edits in {listing(unsaved, 1)}",
                color="red",
                help="Plans use them once you save on Plant data.",
            )
    show_announcement()


def _frame(title: str, sign_in: SignIn) -> Context:
    services, user, own = _services(default_folder()), sign_in.user, tab()
    if own.page != title:
        for desk in () if own.is_led else own.desks.values():  # what a link asked for holds only where it led
            desk.focus, desk.shows_attention = None, desk.shows_attention and title == "This week"
        own.is_led = False
        own.page, own.dialog, own.notice = title, None, None
    plant_id, names = _chosen_plant(services.workspace)
    workspace, desk = services.workspace.for_user(sign_in.who), own.desk(plant_id)
    head = workspace.plants.head(plant_id)
    heading = st.container(horizontal=True, vertical_alignment="center", key="heading")
    heading.title(title, anchor=False)
    with heading:
        write_cookies()
        st.fragment(_stay_current, run_every=_CHECK_EVERY)(sign_in)
    toolbar = heading.container(
        horizontal=True, horizontal_alignment="right", vertical_alignment="center", width="content"
    )
    if desk.unsaved is None:
        desk.unsaved = Unsaved(plant_id, user.name)
        if user.role == "planner":
            desk.unsaved.restore(workspace.drafts)
    inputs, release = workspace.releases.planning_inputs(head), workspace.releases.current(head)
    context = Context(
        workspace,
        services.supervisor,
        services.waiting,
        names[plant_id],
        head,
        desk.seen or head,
        inputs,
        toolbar,
        user,
        desk,
        desk.unsaved,
        release,
    )
    context.keep_drafts()  # which also brings in what this planner has typed in other tabs
    _follow_the_plant(context)
    if not own.address_read:
        own.address_read = True
        address.read(desk)
    desk.plan.rest_on(inputs)
    address.write(plan_text := address.text_of(desk.plan, context.usual_measure), desk.compared)
    if desk.unsaved.grids["schedule"]:
        desk.unsaved.remember("plan under the edits", desk.occasion, plan_text)
    picker = context.key("plant_picker")  # a new widget for each plant, or the browser could echo the old choice
    with st.sidebar:
        show_user(user)
        st.selectbox(
            "Plant",
            list(names),
            list(names).index(plant_id),
            format_func=names.__getitem__,
            key=picker,
            on_change=lambda: switch_to(workspace, widget(picker)),
            label_visibility="collapsed",
        )
        plant = context.plant
        size = f"{count(len(plant.items), 'item')}, {count(len(plant.resources), 'resource')}"
        st.caption(f"{size}  \n{plant.periods[0]} to {plant.periods[-1]}")
        if context.is_example:
            _example_badge(context, leads_on=title != "This week")
        if plant.cost_estimate:
            st.badge("Costs are estimated", color="orange", help=literal(plant.cost_estimate))
        if services.backups.problem and context.may_edit:
            st.error(literal(services.backups.problem))
    return context


def _example_badge(context: Context, *, leads_on: bool) -> None:
    """Also shows the way to one's own data, until the workspace has a plant that is no example."""
    plants = context.workspace.plants
    st.badge("Example data", color="gray", help="Try anything on it.")
    is_first = leads_on and context.may_edit and all(map(plants.is_example, plants.names()))
    if is_first and st.button("Use your own data", type="primary", icon=":material/upload:", width="stretch"):
        st.switch_page(script(THIS_WEEK))


def _stay_current(sign_in: SignIn) -> None:
    """Clears a tab whose sign-in has ended.

    A timer also makes the browser run the page when it finds a restarted server, which would ignore its next click.
    """
    if not sign_in.is_valid():
        st.rerun()


def _follow_the_plant(context: Context) -> None:
    """A point of the last period's curve means nothing now, and a new release is what everyone should see."""
    desk = context.desk
    period, release = now = context.plant.periods[0], context.release.id if context.release else None
    if desk.occasion is None:
        desk.compared = context.unsaved.recall("compared", now)
        if context.unsaved.grids["schedule"]:
            desk.plan = address.plan_from(context.unsaved.recall("plan under the edits", now) or "") or desk.plan
    elif period != desk.occasion[0] or release not in (None, desk.occasion[1]):
        desk.plan, desk.compared, desk.pin_message = PlanInHand(), None, None
    tab().news = context.head if context.shown != context.head else None
    desk.occasion, desk.seen = now, context.head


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
    wishes = (tab().plant_id, st.query_params.get("plant"), workspace.plants.last_opened())
    plant_id = tab().plant_id = next(by_text[str(wish)] for wish in wishes if str(wish) in by_text)
    if st.query_params.get("plant") != str(plant_id):
        st.query_params["plant"] = str(plant_id)
    return plant_id, names
