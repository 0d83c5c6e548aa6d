"""The routine as programs and the command line call it; docs/api.md lists these functions."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, get_args

from planning_core.files.choices import Choices, filters_of
from planning_core.files.database_source import SOURCE_SUFFIX
from planning_core.files.formats.opening import files_at
from planning_core.files.grid import Layout, Mode
from planning_core.mps.options import SOLVE_GAP, SOLVE_SECONDS, Deadline, Options, Solver
from planning_core.mps.result import Result
from planning_core.mps.solve import solve_plant
from planning_core.plant import InputError, ProblemLog
from planning_core.plant.periods import parse_period
from planning_core.routine.difference import RowChanges
from planning_core.routine.exporting import export_folder
from planning_core.routine.preview import Preview, opened, preview
from planning_core.routine.storing import store
from planning_core.routine.update import Wishes
from planning_core.schedule.instability import Measure
from planning_core.tables import TABLES
from planning_core.text import listing
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace.access import account_name
from planning_core.workspace.backup import back_up_daily
from planning_core.workspace.plans import PlanWithInputs
from planning_core.workspace.plants import Revision, checked_name

Location = str | PathLike[str]
RELEASE_NAME = "Scheduled plan"


class ListMode(TypedDict):
    source: str
    table: str
    mode: Mode


@dataclass(frozen=True)
class Imported:
    changes: Mapping[str, RowChanges]  # by table
    modes: Mapping[str, Mode]
    warnings: tuple[str, ...]
    exports: Sequence[ListMode] = ()

    @classmethod
    def of(cls, seen: Preview) -> "Imported":
        treatments = [treatment for treatment in seen.treatments if not TABLES[treatment.table].kept_by_imports]
        modes: dict[str, Mode] = {}
        for treatment in treatments if seen.head else ():
            modes.setdefault(treatment.table, "replace" if treatment.mode == "full" else treatment.mode)
        exports = [ListMode(source=t.source, table=t.table, mode=t.mode) for t in treatments if t.export]
        return cls(seen.difference.tables, modes, seen.log.remarks(), exports)


def import_files(
    files: Location | Sequence[Location],
    *,
    plant: str,
    workspace: Location | None = None,
    dry_run: bool = False,
    modes: Mapping[str, Mode] | None = None,
    start: str | None = None,
    sheet: str | None = None,
    tables: Mapping[str, str] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
    skip_rows: Mapping[str, str] | None = None,
    **reading: Any,
) -> Imported:
    """Returns what the files changed in the plant, which they start if there is none. `reading` is as in read_plant."""
    paths = [files] if isinstance(files, str | PathLike) else files
    layout = Layout(
        filters=filters_of(only or {}), **{name: value for name, value in reading.items() if value is not None}
    )
    choices = Choices(layout, sheet, tables or {}, skip_rows or {})
    return Imported.of(run_import(open_workspace(workspace), paths, plant, choices, wishes_of(modes, start), dry_run))


def release(
    *,
    plant: str,
    workspace: Location | None = None,
    measure: Measure = "change",
    lambda_: float | None = None,
    epsilon: float | None = None,
    solver: Solver = "auto",
    gap: float = SOLVE_GAP,
    time_limit: float = SOLVE_SECONDS,
    name: str = RELEASE_NAME,
    note: str = "",
) -> Result:
    """Returns the plan that `solve` would find for the stored plant, once it is released."""
    space, options = open_workspace(workspace), Options(measure, solver, gap, time_limit, lambda_, epsilon)
    head, name = head_of(space, plant), checked_name(name, (), "plan")
    inputs = space.releases.planning_inputs(head)
    result = solve_plant(space.plants.load(inputs), options, Deadline.after(time_limit))
    posting = space.releases.release(head, name, note, PlanWithInputs.solved(result, inputs, options), account_name())
    if posting.warning:
        logging.getLogger(__name__).warning("Warning: %s", posting.warning)
    return replace(result, released_changes=posting.changes)


def export(folder: Location, *, plant: str, workspace: Location | None = None) -> list[str]:
    """Returns warnings, once the plant's tables and its released orders are in the folder."""
    space = open_workspace(workspace)
    return export_folder(space, head_of(space, plant), Path(folder))


def open_workspace(folder: Location | None) -> Workspace:
    """Returns the workspace, once it has today's backup."""
    workspace = Workspace(Path(folder) if folder else default_folder())
    if problem := back_up_daily(workspace.folder):
        logging.getLogger(__name__).warning("Warning: %s", problem)
    return workspace


def head_of(workspace: Workspace, name: str) -> Revision:
    """Returns the latest revision of the plant of this name."""
    plant_id = workspace.plants.id_of(name)
    if plant_id is None:
        names = listing(list(workspace.plants.names().values()), 20) or "none"
        raise InputError.at("plant", f"there is none named '{name}'; {workspace.folder} has {names}")
    return workspace.plants.head(plant_id)


def wishes_of(modes: Mapping[str, Any] | None, start: str | None) -> Wishes:
    for table, mode in (modes or {}).items():
        if mode not in get_args(Mode):
            raise InputError.at("mode", f"'{table}={mode}' is not a table with update, add, full or replace")
    try:
        return Wishes(modes or {}, parse_period(start) if start else None)
    except ValueError as error:
        raise InputError.at("start", str(error)) from None


def run_import(
    workspace: Workspace, paths: Sequence[Location], name: str, choices: Choices, wishes: Wishes, dry_run: bool
) -> Preview:
    """Returns the import's preview, and stores it unless this is a dry run."""
    choices.check()
    name, log = checked_name(name, (), "plant"), ProblemLog()
    sources = [path for path in map(Path, paths) if path.suffix.lower() == SOURCE_SUFFIX]
    files = [file for path in map(Path, paths) if path not in sources for file in files_at(path, log)]
    upload = opened(workspace, files, choices.layout.encoding, sources)
    upload.log.raise_errors()
    upload.log.warnings += log.warnings
    upload.log.notes += log.notes
    upload = replace(upload, layouts=choices.layouts_for(upload.grids, upload.layouts))
    plant_id = workspace.plants.id_of(name)
    seen = preview(workspace, upload, None if plant_id is None else workspace.plants.head(plant_id), wishes)
    if seen.errors:
        raise InputError(seen.errors)
    if not dry_run:
        store(workspace, seen, name)
    return seen
