"""The commands that are made of many runs. A command's docstring is its help."""

from argparse import Namespace

from planning_core.cli import summaries
from planning_core.cli.inputs import options_of, plant_of, runner_of
from planning_core.cli.output import print_result
from planning_core.replay import experiment, tuning
from planning_core.replay.result import ReplayScope
from planning_core.reports import replay_text
from planning_core.serialisation import plain_data
from planning_core.studies import run_study
from planning_core.studies.common import StudyOptions
from planning_core.tables.ignored_rules import ignored_rules


def replay(given: Namespace) -> None:
    """Replay policies on past or simulated demand."""
    plant = plant_of(given)
    policies = [text for texts in given.policy for text in texts] or experiment.usual_policies(plant, "change")
    with runner_of(given) as runner:
        result = experiment.replay(plant, policies, options_of(experiment.ReplayOptions, given), runner)

    def summary() -> None:
        summaries.text_table(replay_text.scorecard(result.policies))
        best = replay_text.best_policy_sentence(result.policies, tuning.TuningOptions().most_extra_cost)
        print(f"{replay_text.scope_sentence(result)}\n{best}".strip())

    print_result(
        given,
        lambda: _with_flat_policies(result, "policies"),
        summary,
        [*plant.warnings, *ignored_rules(plant, "A replay")],
    )


def tune(given: Namespace) -> None:
    """Find the steadiest policy within limits on executed cost and fill rate."""
    plant = plant_of(given)
    options, replay_options = options_of(tuning.TuningOptions, given), options_of(experiment.ReplayOptions, given)
    with runner_of(given) as runner:
        result = tuning.tune(plant, options, replay_options, runner)

    def summary() -> None:
        summaries.text_table(replay_text.scorecard(result.confirmation))
        print(f"{result.verdict}\nPolicy: {result.policy}")

    print_result(
        given,
        lambda: _with_flat_policies(result, "search", "confirmation"),
        summary,
        [*plant.warnings, *ignored_rules(plant, "A replay")],
    )


def study(given: Namespace) -> None:
    """Run a published experiment, and show our figures beside the printed ones."""
    with runner_of(given) as runner:
        result = run_study(given.name, options_of(StudyOptions, given), runner)

    def summary() -> None:
        print(result.title)
        for table in result.tables:
            print(f"\n{table.title}")
            summaries.text_table(table.as_text())
        for title, lines in (("Disagreements", result.disagreements or ["None."]), ("Assumptions", result.assumptions)):
            print(f"\n{title}", *(f"- {line}" for line in lines), sep="\n")

    print_result(given, lambda: result, summary, [])


def _with_flat_policies(result: ReplayScope, *lists: str) -> object:
    """Returns the result as docs/api.md has it, with each measure and index as a key of its policy."""
    data = plain_data(result)
    for name in lists:
        for policy in data[name]:
            policy.update(policy.pop("instability"))
    return data
