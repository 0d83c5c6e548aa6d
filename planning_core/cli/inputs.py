"""From parsed arguments to the plant, the options and the runner that a command works with."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import TYPE_CHECKING, TypeVar

from planning_core.cache import ResultCache
from planning_core.files.choices import Choices, filters_of
from planning_core.files.grid import Layout
from planning_core.files.reading import read_with
from planning_core.mps.options import Deadline, Options
from planning_core.plant import Plant
from planning_core.runner import Runner
from planning_core.workspace import default_folder

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

T = TypeVar("T", bound="DataclassInstance")


def choices_of(given: Namespace) -> Choices:
    names = ["header_row", "decimal", "dates", "bucket", "encoding", "series", "year", "working_days"]
    names += ["period_format", "week_dates"]
    only = {name: [value for other, value in given.only if other == name] for name, _ in given.only}
    layout = Layout(
        columns=dict(given.column),
        units=dict(given.unit),
        statuses=dict(given.status),
        filters=filters_of(only),
        **{name: getattr(given, name) for name in names},
    )
    return Choices(layout, given.sheet, dict(given.table), dict(given.skip_rows))


def plant_of(given: Namespace) -> Plant:
    return read_with(given.plant, choices_of(given))


def options_of(kind: type[T], given: Namespace) -> T:
    """Returns options with the flags of the same names. A flag that was not given leaves its field at the default."""
    return kind(**{f.name: value for f in fields(kind) if (value := getattr(given, f.name, None)) is not None})


def search_options_of(given: Namespace) -> tuple[Options, Deadline]:
    """Returns how to search. The time limit is for the whole command, and starting Python has used some of it."""
    options = options_of(Options, given)
    return options, Deadline.after(options.time_limit - min(time.process_time(), 1.0))


def search_of(given: Namespace) -> tuple[Plant, Options, Deadline]:
    options, deadline = search_options_of(given)
    return plant_of(given), options, deadline


@contextmanager
def runner_of(given: Namespace) -> Iterator[Runner]:
    """Yields a runner. Without --cache, finished runs are kept only until the command has ended well."""

    def progress(done: int, total: int) -> None:
        if sys.stderr.isatty():
            print(f"\r{done:,} of {total:,} runs" if done < total else "\r\x1b[K", end="", file=sys.stderr, flush=True)

    cache = ResultCache(given.cache or default_folder())
    with Runner(given.workers, given.scheduler, cache, progress, given.time_limit) as runner:
        yield runner
        if not given.cache:
            runner.forget()
