"""The commands that are made of many runs. A command's docstring is its help."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from planning_core.cli import summaries
from planning_core.cli.master_schedule import plant_of, report
from planning_core.replay import experiment, tuning
from planning_core.reports import replay_text
from planning_core.runner import Runner
from planning_core.studies import run_study
from planning_core.studies.common import StudyOptions, as_text
from planning_core.workspace import default_folder


def replay(given: Namespace) -> None:
    """Replay policies on past or simulated demand."""
    plant = plant_of(given)
    policies = [text for texts in given.policy for text in texts] or experiment.usual_policies(plant)
    with runner_of(given) as runner:
        found = experiment.replay(plant, policies, options_of(experiment.ReplayOptions, given), runner)

    def summary() -> None:
        summaries.text_table(replay_text.scorecard(found["policies"]))
        print(replay_text.setting(found))

    report(given, lambda: found, summary, list(plant.warnings))


def tune(given: Namespace) -> None:
    """Find the steadiest policy within limits on executed cost and fill rate."""
    plant = plant_of(given)
    with runner_of(given) as runner:
        found = tuning.tune(
            plant, options_of(tuning.TuningOptions, given), options_of(experiment.ReplayOptions, given), runner
        )

    def summary() -> None:
        summaries.text_table(replay_text.scorecard(found["confirmation"]))
        print(f"{found['verdict']}\nPolicy: {found['policy']}")

    report(given, lambda: found, summary, list(plant.warnings))


def study(given: Namespace) -> None:
    """Run a published experiment, and show our figures beside the printed ones."""
    with runner_of(given) as runner:
        found = run_study(given.name, options_of(StudyOptions, given), runner)

    def summary() -> None:
        print(found["title"])
        for table in found["tables"]:
            print(f"\n{table['title']}")
            summaries.text_table(as_text(table))
        for title, lines in (
            ("Disagreements", found["disagreements"] or ["None."]),
            ("Assumptions", found["assumptions"]),
        ):
            print(f"\n{title}", *(f"- {line}" for line in lines), sep="\n")

    report(given, lambda: found, summary, [])


def options_of(kind: Any, given: Namespace) -> Any:
    """A flag that was not given leaves its field at the default."""
    return kind(**{f.name: value for f in fields(kind) if (value := getattr(given, f.name, None)) is not None})


@contextmanager
def runner_of(given: Namespace) -> Iterator[Runner]:
    """Without --cache, finished runs are kept only until the command has ended well."""

    def progress(done: int, total: int) -> None:
        if sys.stderr.isatty():
            print(f"\r{done:,} of {total:,} runs" if done < total else "\r\x1b[K", end="", file=sys.stderr, flush=True)

    with Runner(given.workers, given.scheduler, given.cache or default_folder() / "runs", progress) as runner:
        yield runner
        if not given.cache:
            runner.forget()
