"""What an import would do. Nothing here writes to the workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from planning_core.files.database_source import DatabaseSource
from planning_core.files.formats.database_reading import read_database
from planning_core.files.formats.opening import File, open_files
from planning_core.files.grid import Grid, Layout, Mode
from planning_core.files.recognition.header import find_header
from planning_core.files.recognition.recall import recall
from planning_core.files.recognition.tables import guess_tables
from planning_core.files.understanding import Source, Understanding, prepared, understand
from planning_core.plant import InputError, Plant, Problem, ProblemLog
from planning_core.plant.problems import one_per_cause
from planning_core.routine import horizon
from planning_core.routine.attributes import with_attributes
from planning_core.routine.defaults import with_dashboard_defaults
from planning_core.routine.difference import Difference, difference_of, row_changes
from planning_core.routine.forecasting import with_forecast
from planning_core.routine.incoming import Incoming, incoming_tables
from planning_core.routine.modes import ORDER_BOOKS, SHORT_LIST, Treatment, is_whole
from planning_core.routine.update import Wishes, checked_start, sheets_of, updated
from planning_core.tables import TABLES, build_plant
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
    treatments: Mapping[str, Treatment] = field(default_factory=dict)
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
        elif grid.sheet in TABLES and (guess.table != grid.sheet or len(grids) == 1):
            layouts[k] = replace(layouts[k], table=grid.sheet)
        elif not guess.table:
            log.error(
                place, f"its columns are {listing(grid.rows[0], 8)}; name them as in the items table, such as on_hand"
            )
    return Upload(grids, layouts, log)


def preview(workspace: Workspace, upload: Upload, head: Revision | None, wishes: Wishes) -> Preview:
    """Returns what the files would make of a plant, or of none. Faults are returned with it, not raised."""
    log = ProblemLog(list(upload.log.errors), list(upload.log.warnings), list(upload.log.notes))
    before = workspace.plants.load(head.inputs) if head else None
    layouts = _without_doubtful_lines(upload, before, log)
    if wishes.as_in_the_dashboard and not before:
        layouts = _with_actuals_as_such(upload.grids, layouts)
    understood = understand(upload.grids, layouts, log, before)
    result = Preview(upload, head, understood.sources, log, wishes)
    try:
        understood = with_attributes(understood, before.with_parts.items if before else (), log)
        understood = with_forecast(understood, before, log)
        if not (head and before):
            plant = _started(upload, understood, wishes, log)
            plant = with_dashboard_defaults(plant, log) if wishes.as_in_the_dashboard else plant
            return replace(result, plant=plant, difference=Difference(row_changes({}, plant.tables, ())))
        incoming = incoming_tables(understood, log)
        if upload.grids and not incoming:
            raise InputError.at(listing(upload.files), "no table was recognised; say which each sheet holds (--table)")
        for name, table in incoming.items():
            if not table.records and name not in ORDER_BOOKS:
                log.warn(table.source, f"it has no rows for the {name} table")
        wishes = replace(wishes, modes={**_remembered_modes(understood, incoming, before), **wishes.modes})
        released = workspace.releases.measured_against(head.plant, before)
        past = horizon.Past(_stock_is_new(workspace, head, before), released and (released[0], released[1].schedule))
        of_reading = len(log.warnings)
        plant, base, treatments = updated(before, incoming, wishes, past, log)
        difference = difference_of(before, base, plant, incoming, log)
        log.warnings[:] = [*log.warnings[of_reading:], *log.warnings[:of_reading]]  # what changes matters most
        return replace(result, plant=plant, treatments=treatments, difference=difference)
    except InputError as error:
        return replace(result, errors=error.problems)


def is_about(upload: Upload, plant: Plant) -> bool:
    """Returns whether the files name any of the plant's items or resources, or lack a forecast to start another."""
    names = {*plant.with_parts.items, *plant.resources}
    if any(not names.isdisjoint(cells) for grid in upload.grids for cells in grid.rows):
        return True
    return all(guess.table != "demand" for guess in guess_tables(upload.grids, upload.layouts, needs_demand=False))


def _started(upload: Upload, understood: Understanding, wishes: Wishes, log: ProblemLog) -> Plant:
    if "demand" not in understood.sheets:
        log.raise_errors()
        cause = "a new plant needs a forecast or past sales; add that file, or say which sheet holds it (--sheet)"
        raise InputError.at(listing(upload.files) or "import", cause)
    if wishes.start is None:
        return build_plant(understood.sheets, log)
    incoming = incoming_tables(understood, log)
    for record in list(incoming["demand"].records.values())[:1]:
        checked_start(wishes.start, record["period"])
    incoming["demand"] = horizon.from_start(incoming["demand"], wishes.start, log)
    return build_plant(sheets_of({name: list(t.records.values()) for name, t in incoming.items()}, incoming), log)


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
        name: mode for name, mode in modes.items() if mode != "replace" or is_whole(incoming[name], plant.tables[name])
    }


def _stock_is_new(workspace: Workspace, head: Revision, plant: Plant) -> bool:
    """Returns whether most stock has been counted a second time in this period, and so is that of a later day."""
    release, done = workspace.releases.current(head), workspace.imports.latest(head.plant)
    earlier = release.inputs_after if release else done.inputs_before if done else None
    then = workspace.plants.load(earlier) if earlier else None
    if then is None or then.periods[0] != plant.periods[0] or then.has_uncounted_stock:
        return False
    stock = dict(zip(then.items, then.on_hand.tolist(), strict=True))
    now = zip(plant.items, plant.on_hand.tolist(), strict=True)
    pairs = [(stock[item], on_hand) for item, on_hand in now if stock.get(item)]
    return 2 * sum(was != on_hand for was, on_hand in pairs) > len(pairs)
