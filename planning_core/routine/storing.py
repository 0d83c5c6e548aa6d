"""Storing an import that has been previewed."""

from dataclasses import replace

from planning_core.files.grid import Layout
from planning_core.files.lists.export_list import LISTED_TABLES
from planning_core.files.recognition.recall import memory_of, recall
from planning_core.files.recognition.tables import guess_tables
from planning_core.garbage import collection_paused
from planning_core.plant import InputError
from planning_core.routine.first_layout import first_layout
from planning_core.routine.preview import Preview
from planning_core.text import listing
from planning_core.workspace import Workspace


@collection_paused()
def store(workspace: Workspace, preview: Preview, name: str = "") -> int:
    """Returns the plant's id, once the import and its answers are stored. `name` is that of a new plant."""
    if preview.plant is None:
        raise InputError(preview.errors)
    files = preview.upload.files
    note = f"Imported {listing(files)}" if files else f"Rolled forward to {preview.plant.periods[0]}"
    with workspace.database.transaction():
        if preview.head:
            plant_id = preview.head.plant
            import_id = workspace.imports.update(preview.head, preview.plant, note)
        else:
            plant_id = workspace.plants.create(name, preview.plant, note)
            import_id = workspace.imports.record_start(workspace.plants.head(plant_id))
            workspace.order_layouts.save(plant_id, first_layout(preview.plant, preview.sources))
        _remember_answers(workspace, preview, import_id)
    return plant_id


def _remember_answers(workspace: Workspace, preview: Preview, import_id: int | None) -> None:
    upload, memories = preview.upload, workspace.layouts.all()
    unaided = guess_tables(upload.grids, upload.layouts, needs_demand=False)
    for source, layout, guess in zip(preview.sources, upload.layouts, unaided, strict=True):
        if source.guess.table != guess.table:  # known only as the one sheet that could be the forecast
            layout = replace(layout, table=source.guess.table)
        is_stock_list = source.guess.partial and source.reading and "on_hand" in source.reading.roles
        if source.guess.table in LISTED_TABLES or is_stock_list:  # the plant remembers how it is taken
            layout = replace(layout, mode=None)
        elif mode := preview.wishes.modes.get(source.guess.table):
            layout = replace(layout, mode=mode)
        if layout != Layout() or recall(source.grid, memories):
            header_row = source.reading.header.row if source.reading else None
            workspace.layouts.remember(*memory_of(source.grid, layout, header_row), import_id)
