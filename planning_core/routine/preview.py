"""What an import would do. Nothing here writes to the workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from planning_core.files.choices import is_called
from planning_core.files.database_source import DatabaseSource
from planning_core.files.formats.database_reading import read_database
from planning_core.files.formats.opening import File, open_files
from planning_core.files.grid import Grid, Layout, Mode
from planning_core.files.lists.order_books import SHORT_LIST
from planning_core.files.lists.treatment import Treatment
from planning_core.files.order_layout import STANDARD_LISTS, OrderLayout
from planning_core.files.orders import is_own_export
from planning_core.files.recognition.header import find_header
from planning_core.files.recognition.recall import recall
from planning_core.files.recognition.tables import OWN_ORDERS, guess_tables
from planning_core.files.understanding import Source, Understanding, prepared, understand
from planning_core.garbage import collection_paused
from planning_core.plant import InputError, Plant, Problem, ProblemLog
from planning_core.plant.problems import one_per_cause
from planning_core.routine.attributes import with_attributes
from planning_core.routine.defaults import with_dashboard_defaults
from planning_core.routine.difference import Difference, difference_of, row_changes
from planning_core.routine.exporting import layouts_of
from planning_core.routine.forecasting import with_forecast
from planning_core.routine.incoming import Incoming, incoming_tables
from planning_core.routine.modes import is_whole
from planning_core.routine.past import past_of
from planning_core.routine.update import Wishes, started, updated
from planning_core.tables import TABLES, build_plant, to_sheets
from planning_core.tables.updates import with_settings
from planning_core.text import listing
from planning_core.workspace import Workspace
from planning_core.workspace.plants import Revision


@dataclass(frozen=True)
class Upload:
    """Files that have been opened, with how each of their sheets is to be read."""

    grids: Sequence[Grid] = ()
    layouts: Sequence[Layout] = ()
    log: ProblemLog = field(default_factory=ProblemLog)  # what opening them found

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(grid.file for grid in self.grids))


@dataclass(frozen=True)
class Preview:
    upload: Upload
    head: Revision | None  # None for a new plant
    sources: Sequence[Source]
    log: ProblemLog
    wishes: Wishes
    errors: Sequence[Problem] = ()
    plant: Plant | None = None  # after the import; None if there are errors
    treatments: Sequence[Treatment] = ()
    difference: Difference = field(default_factory=lambda: Difference({}))

    @property
    def warnings(self) -> list[Problem]:
        return one_per_cause(self.log.warnings)


def opened(
    workspace: Workspace, files: Sequence[File], encoding: str | None = None, sources: Sequence[Path] = ()
) -> Upload:
    """Returns the sheets of files and database sources, each with the answers given for the same export before."""
    log, memories, queried = ProblemLog(), workspace.layouts.all(), list[Grid]()
    for source in map(DatabaseSource.at, sources):
        if source.has_written_password:
            log.warn(source.path.name, "its url holds a password; write ${A_VARIABLE} instead, and set that")
        queried += read_database(source)
    grids = [*prepared(open_files(files, log, encoding)), *queried]
    layouts = [recall(grid, memories) or Layout() for grid in grids]
    guesses = guess_tables(grids, layouts, needs_demand=True) if queried else []
    # Nobody may be watching a refresh, so a query is never passed over, nor taken for another table.
    for k, (grid, guess) in enumerate(zip(grids, guesses, strict=False)):
        if grid not in queried:
            continue
        place = f"{grid.file}, query {grid.sheet}"
        if grid.sheet == "demand" and len(grid.rows) == 1:
            log.error(place, "it returned no rows, and last week's forecast must not pass for this week's")
        elif (grid.sheet, guess.table) == ("receipts", "work_orders"):
            layouts[k] = replace(layouts[k], table=guess.table)
        elif grid.sheet in TABLES and (guess.table != grid.sheet or len(grids) == 1):
            layouts[k] = replace(layouts[k], table=grid.sheet)
        elif not guess.table:
            log.error(
                place, f"its columns are {listing(grid.rows[0], 8)}; name them as in the items table, such as on_hand"
            )
    return Upload(grids, layouts, log)


@collection_paused()
def preview(workspace: Workspace, upload: Upload, head: Revision | None, wishes: Wishes) -> Preview:
    """Returns what the files would make of a plant, or of none. Faults are returned with it, not raised."""
    log = ProblemLog(list(upload.log.errors), list(upload.log.warnings), list(upload.log.notes))
    before = workspace.plants.load(head.inputs) if head else None
    saved = [*STANDARD_LISTS, *(layouts_of(workspace, head) if head else ())]
    layouts = _without_doubtful_lines(_without_own_exports(upload, saved, log), before, log)
    if wishes.as_in_the_dashboard and not before:
        layouts = _with_actuals_as_such(upload.grids, layouts)
    understood = understand(upload.grids, layouts, log, before)
    result = Preview(upload, head, understood.sources, log, wishes)
    try:
        understood = with_attributes(understood, before.with_parts.items if before else (), log)
        understood = with_forecast(understood, before, wishes, log)
        if before is None and "demand" not in understood.sheets:
            log.raise_errors()
            cause = "a new plant needs a forecast or past sales; add that file, or say which sheet holds it (--sheet)"
            raise InputError.at(listing(upload.files) or "import", cause)
        incoming = incoming_tables(understood, log)
        _check_modes(wishes, upload.grids)
        if not (head and before):
            plant, _, treatments = started(understood, incoming, wishes, log)
            plant = with_dashboard_defaults(plant, log) if wishes.as_in_the_dashboard else plant
            plant = _with_answer(plant, wishes)
            difference = Difference(row_changes({}, plant.tables, ()))
            return replace(result, plant=plant, treatments=treatments, difference=difference)
        if upload.grids and not (incoming or understood.lists):
            if all(is_own_export(grid, saved) for grid in upload.grids):
                raise InputError.at(listing(upload.files), f"there is nothing to import, since {OWN_ORDERS}")
            raise InputError.at(listing(upload.files), "no table was recognised; say which each sheet holds (--table)")
        for name, table in incoming.items():
            if not table.records:
                log.warn(table.source, f"it has no rows for the {name} table")
        remembered = replace(wishes, modes={**_remembered_modes(understood, incoming, before), **wishes.modes})
        of_reading = len(log.warnings)
        update = updated(before, incoming, understood.lists, remembered, past_of(workspace, head, before), log)
        difference = difference_of(before, update, incoming, log)
        log.warnings[:] = [*log.warnings[of_reading:], *log.warnings[:of_reading]]  # what changes matters most
        return replace(
            result, plant=_with_answer(update.plant, wishes), treatments=update.treatments, difference=difference
        )
    except InputError as error:
        return replace(result, errors=error.problems)


def _with_answer(plant: Plant, wishes: Wishes) -> Plant:
    if not wishes.unit_costs:
        return plant
    return build_plant({**to_sheets(plant.tables), "settings": with_settings(plant, {"unit_costs": wishes.unit_costs})})


def is_about(upload: Upload, plant: Plant) -> bool:
    """Returns whether the files name any of the plant's items or resources, or lack a forecast to start another."""
    names = {*plant.with_parts.items, *plant.resources}
    if any(not names.isdisjoint(cells) for grid in upload.grids for cells in grid.rows):
        return True
    return all(guess.table != "demand" for guess in guess_tables(upload.grids, upload.layouts, needs_demand=False))


def _check_modes(wishes: Wishes, grids: Sequence[Grid]) -> None:
    for name, mode in wishes.modes.items():
        if name not in TABLES and not any(is_called(grid, name) for grid in grids):
            raise InputError.at("mode", f"'{name}={mode}' names neither a table nor one of these files or sheets")


def _without_own_exports(upload: Upload, saved: Sequence[OrderLayout], log: ProblemLog) -> Upload:
    """Returns the upload without our own released orders, which would else pass for customers' orders."""
    layouts = list(upload.layouts)
    for k, grid in enumerate(upload.grids):
        if layouts[k].table is None and is_own_export(grid, saved):
            advice = f'if it is something else, name its table (--table "{grid.name}=TABLE")'
            log.warn(grid.source, f"left out, since {OWN_ORDERS}; {advice}")
            layouts[k] = replace(layouts[k], table="")
    return replace(upload, layouts=layouts)


def _without_doubtful_lines(upload: Upload, plant: Plant | None, log: ProblemLog) -> list[Layout]:
    """Returns the layouts. A few lines that do not say what they are may be orders or forecast, so it asks."""
    layouts = list(upload.layouts)
    guesses = guess_tables(upload.grids, layouts, needs_demand=False) if plant else []
    for k, guess in enumerate(guesses):
        grid = upload.grids[k]
        if plant and guess.undecided and (header := find_header(TABLES["demand"], grid, layouts[k])).shape == "long":
            lines = sum(map(any, grid.rows[header.row :]))
            if lines <= SHORT_LIST and 2 * lines <= plant.forecast.size:
                cause = "nothing says whether these lines are orders, receipts or forecast; choose"
                log.error(grid.source, f'{cause} (--table "{grid.name}=orders")')
                layouts[k] = replace(layouts[k], table="")
    return layouts


def _with_actuals_as_such(grids: Sequence[Grid], layouts: Sequence[Layout]) -> list[Layout]:
    """Returns the layouts. For want of a forecast, past sales would be read as one; here they are forecast from."""
    guesses = guess_tables(grids, layouts, needs_demand=False)
    return [
        replace(layout, table="actuals") if guess.table == "actuals" else layout
        for layout, guess in zip(layouts, guesses, strict=True)
    ]


def _remembered_modes(understood: Understanding, incoming: Mapping[str, Incoming], plant: Plant) -> dict[str, Mode]:
    """Returns the modes that were chosen for these exports before. A few rows never replace a table unasked."""
    readings = [source.reading for source in understood.sources if source.reading]
    modes = {reading.table.name: reading.layout.mode for reading in readings if reading.layout.mode}
    return {
        name: mode
        for name, mode in modes.items()
        if name in incoming and (mode != "replace" or is_whole(incoming[name], plant.tables[name]))
    }
