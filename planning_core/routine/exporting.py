"""The released orders in a plant's layouts, and a folder with those and its tables."""

import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from planning_core.files.order_layout import STANDARD_LISTS, OrderLayout
from planning_core.files.orders import (
    Order,
    Value,
    changed_orders,
    lots_as_orders,
    order_file,
    order_rows,
    unplanned_parts_remark,
)
from planning_core.files.saving import remove_unfinished, save, staged
from planning_core.files.writing import table_csv
from planning_core.mps.result import Result
from planning_core.plant import InputError, Plant
from planning_core.plant.work_orders import KINDS
from planning_core.routine.first_layout import first_layout
from planning_core.schedule.order_changes import OrderChange
from planning_core.text import file_name, listing
from planning_core.workspace import Workspace
from planning_core.workspace.plants import Revision
from planning_core.workspace.releases import Release

_WRITTEN = ".steadyplan-export"  # lists the files of the last export, which alone may be overwritten
_FOLDERS = ("released", "order_changes")  # for the plant's own layouts, and for the standard lists


@dataclass(frozen=True)
class ReleasedOrders:
    release: Release
    result: Result
    before: Plant  # with the plan that the shop worked to
    changes: Sequence[OrderChange]

    @classmethod
    def of(cls, workspace: Workspace, release: Release) -> "ReleasedOrders":
        result = workspace.plans.load(release.plan).result
        return cls(release, result, workspace.plants.load(release.inputs_before), workspace.releases.changes(release))

    @property
    def plant(self) -> Plant:
        """As it was planned."""
        return self.result.plant

    def orders(self, layout: OrderLayout) -> list[Order]:
        if layout.by_order:
            orders = changed_orders(layout, self.changes)
        else:
            orders = lots_as_orders(layout, self.plant, self.result.audit.schedule, self.before)
        return [order for order in orders if layout.kind in ("", order.kind)]

    def rows(self, layout: OrderLayout) -> list[list[Value]]:
        return order_rows(layout, self.plant, self.orders(layout))

    def file(self, layout: OrderLayout) -> bytes:
        return order_file(layout, self.rows(layout))

    def archive(self, layouts: Sequence[OrderLayout]) -> bytes:
        """Returns a zip file with these layouts, each where an export would put it."""
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for layout in layouts:
                archive.writestr(path_of(layout), self.file(layout))
        return data.getvalue()

    def remarks(self, layout: OrderLayout) -> list[str]:
        """Returns what the file lacks that its reader may expect."""
        remarks = []
        ordered = {order.item for order in self.orders(layout)}
        for column in (column for column in layout.columns if column.field == "attribute"):
            given = {row["item"] for row in self.plant.tables["attributes"] if row["name"] == column.value}
            if lacking := sorted(ordered - given):
                remarks.append(f"{layout.name}, column {column.heading}: empty for {listing(lacking, 4)}")
        if self.before.planned_orders and not layout.by_order:
            remarks.append(
                f"{layout.name} lists lots, some of which the ERP has as orders. Post the order changes instead."
            )
        return [*remarks, *filter(None, [unplanned_parts_remark(self.plant)])]


def path_of(layout: OrderLayout) -> str:
    """Returns where in an export's folder the layout's file is."""
    return f"{_FOLDERS[layout in STANDARD_LISTS]}/{file_name(layout.name)}.{layout.file_type}"


def layouts_of(workspace: Workspace, head: Revision) -> list[OrderLayout]:
    """Returns the plant's saved layouts, or a plain one if it has none."""
    return workspace.order_layouts.all(head.plant) or [first_layout(workspace.plants.load(head.inputs))]


def posting_layouts(saved: Sequence[OrderLayout]) -> list[OrderLayout]:
    """Returns the layouts that hold all order changes between them: the planner's own, or else the standard ones."""
    own = [layout for layout in saved if layout.by_order]
    covered = {kind for layout in own for kind in KINDS if layout.kind in ("", kind)}
    return [*own, *(layout for layout in STANDARD_LISTS if layout.kind not in covered)]


def export_folder(workspace: Workspace, head: Revision, folder: Path) -> list[str]:
    """Returns warnings, once the tables and the latest release's orders are in the folder."""
    files = {f"{name}.csv": table_csv(s) for name, s in workspace.plants.sheets(head.inputs).items() if s.rows}
    warnings = []
    if release := workspace.releases.latest(head.plant):
        released = ReleasedOrders.of(workspace, release)
        for layout in (*layouts_of(workspace, head), *STANDARD_LISTS):
            files[path_of(layout)] = released.file(layout)
            warnings += released.remarks(layout)
        if release.inputs_after != head.inputs:
            warnings.append(f"the orders are those released for {release.period}; the tables have changed since")
    else:
        warnings.append("no plan has been released, so there are no orders to write")
    try:
        _write(folder, files)
    except OSError as error:
        raise InputError.at(str(error.filename or folder), f"cannot be written: {error.strerror}") from None
    if release:
        workspace.releases.mark_exported(release)
    return list(dict.fromkeys(warnings))


def _write(folder: Path, files: dict[str, bytes]) -> None:
    """No file of the last export goes before all of this one are written. The record of ours is never behind."""
    folders = [folder, *(folder / name for name in _FOLDERS)]
    present = [path.relative_to(folder).as_posix() for own in folders for path in own.glob("*") if path.is_file()]
    earlier = _written_before(folder, files)
    if foreign := [name for name in present if name in files and name not in earlier]:
        raise InputError.at(str(folder), f"it holds {listing(foreign)}, which no export wrote; choose another folder")
    for own in {folder, *((folder / name).parent for name in files)}:
        own.mkdir(parents=True, exist_ok=True)
        remove_unfinished(own)
    with staged({folder / name: data for name, data in files.items()}):
        save(folder / _WRITTEN, json.dumps(sorted({*earlier, *files})).encode())
        for name in (name for name in present if name in earlier and name not in files):
            (folder / name).unlink()  # last week's orders must not pass for this week's
    save(folder / _WRITTEN, json.dumps(list(files)).encode())


def _written_before(folder: Path, files: dict[str, bytes]) -> set[str]:
    """Returns the files that exports have written here. A record that was cut off still shows the folder to be ours."""
    try:
        return set(map(str, json.loads((folder / _WRITTEN).read_bytes())))
    except FileNotFoundError:
        return set()
    except (ValueError, TypeError):
        return set(files)
