"""Messages in which users' text stays text."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime

import streamlit as st
from markupsafe import Markup

from planning_core.plant import InputError, Plant
from planning_core.plant.problems import Problem
from planning_core.tables.ignored_rules import Level, ignored_rules
from planning_core.ui.state import tab
from planning_core.workspace.copies import BEFORE_COMMAND, DamagedError

_MOST_LINES = 30
_ONE_LINE = 150  # letters
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji and arrows after undoing escapes; an invisible joiner breaks them up.
_LIVE = re.compile(r"(?<=:)(?=\S*[:/\[])|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: str) -> str:
    """Returns Markdown that shows exactly this text."""
    return _PUNCTUATION.sub(r"\\\g<0>", _LIVE.sub("\u2060", " ".join(text.split())))


def without_flag(line: object) -> str:
    """Returns a message without the command-line flag at its end, which means nothing in a browser."""
    return literal(re.sub(r" \(--.*\)$", "", str(line)))


def bullets(lines: Sequence[object]) -> str:
    shown = [f"- {without_flag(line)}" for line in lines[:_MOST_LINES]]
    if len(lines) > _MOST_LINES:
        shown.append(f"- and {len(lines) - _MOST_LINES:,} more")
    return "\n".join(shown)


def show_problems(error: InputError, title: str | None = None) -> None:
    if isinstance(error, DamagedError):  # escaping would spoil the command for whoever copies it
        advice, _, command = str(error).partition(BEFORE_COMMAND)
        st.error(f"{literal(advice)}. Run:", title=title, icon=":material/error:")
        st.code(command, language=None, wrap_lines=True)
        return
    text = without_flag(error) if len(error.problems) == 1 else bullets(error.problems)
    st.error(text, title=title, icon=":material/error:")


@contextmanager
def problems_shown(title: str | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show_problems(error, title)


def announce(text: str, icon: str = "check") -> None:
    """Has a message shown on the next run of any page."""
    tab().announcement = text, icon


def show_announcement() -> None:
    own = tab()
    (text, icon), own.announcement = own.announcement or ("", ""), None
    if text:
        st.toast(literal(text), icon=f":material/{icon}:")


def reported(write: Callable[..., object], *arguments: object) -> Callable[[], None]:
    """Returns a callback whose refusal is shown. As a callback, a write acts on the page that the planner saw."""

    def call() -> None:
        own = tab()
        try:
            write(*arguments)
            own.notice = None
        except InputError as error:
            own.notice = error

    return call


def folded_warning(lines: Sequence[object], summary: str) -> None:
    """Shows one warning as it is, and several as one line that unfolds."""
    if len(lines) == 1 and len(str(lines[0])) <= _ONE_LINE:
        st.warning(literal(str(lines[0])))
    elif lines:
        st.expander(f":orange[{literal(summary)}]", icon=":material/warning:").markdown(bullets(lines))


@contextmanager
def as_typed(form: str, labels: Mapping[str, str]) -> Iterator[None]:
    """Words a table's refusal for a form, which has no rows, and has `labels` in place of the table's names."""
    try:
        yield
    except InputError as error:
        if type(error) is not InputError:  # a conflict, or damage
            raise
        causes = (re.sub(r"^\w+", lambda name: labels.get(name[0], name[0]), own.cause) for own in error.problems)
        raise InputError(Problem(form, cause) for cause in causes) from None


def show_notice() -> None:
    own = tab()
    if own.notice:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if isinstance(own.notice, str):
                st.info(literal(own.notice))
            else:
                show_problems(own.notice)
            st.button("Dismiss", on_click=setattr, args=(own, "notice", None), type="tertiary")


def headline(sentence: str, remark: str = "") -> None:
    mark = Markup(' <span class="sp-remark">{}</span>').format(remark) if remark else ""
    st.html(Markup('<p class="sp-headline">{}{}</p>').format(sentence, mark))


def when(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M}"


def show_ignored_rules(plant: Plant, level: Level) -> None:
    for sentence in ignored_rules(plant, level):
        st.caption(f":material/info: {sentence}")
