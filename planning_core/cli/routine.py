"""The commands of the weekly routine, which act on a workspace. A command's docstring is its help."""

from argparse import Namespace
from dataclasses import replace

from planning_core.cli import summaries
from planning_core.cli.inputs import choices_of, search_options_of
from planning_core.cli.master_schedule import planned, print_plan
from planning_core.cli.output import print_result
from planning_core.files.order_tables import changes_sentence
from planning_core.plant import InputError
from planning_core.routine import commands
from planning_core.routine.wording import change_rows, difference_sentences
from planning_core.schedule.actions import movement
from planning_core.workspace.access import account_name
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.plants import checked_name


def import_(given: Namespace) -> None:
    """Start a stored plant from files, or update it."""
    workspace, wishes = commands.open_workspace(given.workspace), commands.wishes_of(dict(given.mode), given.start)
    seen = commands.run_import(workspace, given.files, given.plant, choices_of(given), wishes, given.dry_run)
    imported = commands.Imported.of(seen)

    def summary() -> None:
        summaries.text_table(change_rows(seen))
        print(*difference_sentences(seen), "Nothing was stored." if given.dry_run else "Stored.", sep="\n")

    data = {"changes": imported.changes, "modes": imported.modes, "exports": imported.exports}
    print_result(given, lambda: data, summary, imported.warnings)


def undo_import(given: Namespace) -> None:
    """Take back a stored plant's latest import, and any release since."""
    workspace = commands.open_workspace(given.workspace)
    head = commands.head_of(workspace, given.plant)
    if (done := workspace.imports.latest(head.plant)) is None:
        raise InputError.at(given.plant, "it has no import to undo")
    reversal = workspace.undoing.of_step(head, "imports", done.id)
    warnings = [f"this is undone too: {revision.label}" for revision in reversal.also_lost]
    workspace.undoing.carry_out(reversal)
    print_result(given, lambda: {"undone": done.note}, lambda: print(f"Undid: {done.note}"), warnings)


def release(given: Namespace) -> None:
    """Plan a stored plant as solve does, and release that plan."""
    options, deadline = search_options_of(given)
    workspace, name = commands.open_workspace(given.workspace), checked_name(given.name, (), "plan")
    head = commands.head_of(workspace, given.plant)
    inputs = workspace.releases.planning_inputs(head)
    plant = workspace.plants.load(inputs)
    since = movement(plant, workspace.releases.measured_against(head.plant, plant))
    result = planned(given, plant, options, deadline)
    posting = workspace.releases.release(
        head, name, given.note, PlanWithInputs.solved(result, inputs, options), account_name()
    )
    print_plan(given, replace(result, released_changes=posting.changes), options, since, posting.warning)
    if not given.json:
        print(f"Released {name} for {plant.periods[0]}. {changes_sentence(posting.changes)}")


def export(given: Namespace) -> None:
    """Write a stored plant's tables, and its released orders in each saved layout."""
    warnings = commands.export(given.folder, plant=given.plant, workspace=given.workspace)
    print_result(given, lambda: {"folder": str(given.folder)}, lambda: print(f"Wrote {given.folder}"), warnings)
