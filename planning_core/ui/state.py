"""All that a browser tab remembers between runs. No other module touches Streamlit's session state."""

import uuid
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st

from planning_core.mps.choice import Choice, SuggestionLimits
from planning_core.mps.options import Solver
from planning_core.plant import InputError
from planning_core.scenarios.changes import Change
from planning_core.schedule.lot_rules import RULES
from planning_core.ui.components.drafts import Edits, Unsaved
from planning_core.ui.in_hand import PlanInHand
from planning_core.workspace.access import User
from planning_core.workspace.jobs import Job
from planning_core.workspace.plants import Revision

if TYPE_CHECKING:
    from planning_core.mps.moved_runs import Moves
    from planning_core.schedule.listed_order import RunKey
    from planning_core.ui.master_schedule.pins import PinMessage
    from planning_core.ui.this_week.drop import Pending

_KEY = "tab"


@dataclass(frozen=True)
class Focus:
    """Where on the master schedule a concern has led."""

    view: str  # the tab
    item: str | None
    resource: str | None
    period: str | None
    order: str | None


@dataclass
class Desk:
    """What the tab has open for one plant."""

    plan: PlanInHand = field(default_factory=PlanInHand)
    occasion: tuple[str, int | None] | None = None  # the period and release for which the plan was chosen
    seen: Revision | None = None  # the latest that a page has shown
    unsaved: Unsaved | None = None
    compared: list[str] | None = None  # None until the planner picks
    aggregate_choice: Choice | None = None  # None for the released plan, or else the suggested one
    split_edits: dict[str, Edits] = field(default_factory=dict)
    scenarios: list[int] = field(default_factory=list)
    scenario_changes: list[Change] = field(default_factory=list)  # in the open editor
    policies: list[str] | None = None
    own_jobs: dict[str, int] = field(default_factory=dict)  # a viewer's, by kind; nobody else sees them
    seconds: int | None = None  # for a search
    pending: "Pending | None" = None
    pin_message: "PinMessage | None" = None
    moves: "Moves" = field(default_factory=dict)  # run orders that are being tried on the plan in hand
    chosen_run: "tuple[str, RunKey] | None" = None  # with its resource
    order_layout: str = ""
    shows_attention: bool = False  # on This week, in place of the step that is due
    focus: Focus | None = None
    plans_without_costs: bool = False


@dataclass
class Preferences:
    """Settings that are made on one page, and hold on all."""

    solver: Solver = "auto"
    limits: SuggestionLimits = field(default_factory=SuggestionLimits)
    whole_curve: bool = False
    folded: bool = False
    lot_rule: str = next(iter(RULES))


@dataclass
class Dialog:
    button: str  # that opened it
    title: str
    body: Callable[[], None] | None = None  # None until a run has passed its button
    version: object = None  # of what the body shows
    is_new: bool = True
    news: Revision | None = None  # a change of the plant that the page before it had not shown
    conflict: InputError | None = None  # that its last write met


@dataclass
class Tab:
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    user: User | None = None
    sign_in_token: str = ""
    navigated: bool = False
    address_read: bool = False
    page: str = ""
    next_page: str = ""  # where a callback sends the planner
    is_led: bool = False  # to the next page, by an entry of what needs attention
    plant_id: int | None = None
    desks: dict[int, Desk] = field(default_factory=dict)
    preferences: Preferences = field(default_factory=Preferences)
    dialog: Dialog | None = None
    news: Revision | None = None  # a change of the plant that this run is the first to show
    announcement: tuple[str, str] | None = None  # a text and its icon
    notice: InputError | str | None = None  # a refused write, or news; it stays in view until it is dismissed
    jobs: dict[str, int] = field(default_factory=dict)  # that it waits for, by purpose
    watched: dict[int, Job] = field(default_factory=dict)
    confirmed_command: str | None = None  # of the working grid
    clicked: tuple[int, float] | None = None  # the trace and instability of the curve's last click
    slider_keys: dict[str, str] = field(default_factory=dict)
    grid_cells: dict[str, list[list[str]]] = field(default_factory=dict)
    renewals: Counter[str] = field(default_factory=Counter)  # part of a widget's key: a new key is the way to empty it

    def desk(self, plant_id: int) -> Desk:
        return self.desks.setdefault(plant_id, Desk())


def tab() -> Tab:
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Tab()
    return st.session_state[_KEY]


def start_afresh(user: User | None, sign_in_token: str) -> None:
    """Forgets all that was chosen or typed, in widgets too."""
    st.session_state.clear()
    st.session_state[_KEY] = Tab(user=user, sign_in_token=sign_in_token)


def widget(key: str, default: Any = None) -> Any:
    """Returns a widget's value, for its callback or before it is drawn."""
    return st.session_state.get(key, default)


def has_widget(key: str) -> bool:
    return key in st.session_state


def set_widget(key: str, value: object) -> None:
    st.session_state[key] = value
