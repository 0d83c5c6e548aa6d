"""The released orders in a plant's layouts, and a folder with those and its tables."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from planning_core.files.order_layout import OrderLayout
from planning_core.files.orders import Order, Value, order_file, order_rows, orders_of
from planning_core.files.writing import table_csv
from planning_core.plant import InputError, Plant
from planning_core.routine.first_layout import first_layout
from planning_core.text import file_name, listing
from planning_core.workspace import Workspace
from planning_core.workspace.plants import Revision
from planning_core.workspace.releases import Release

_WRITTEN = ".steadyplan-export"  # lists the files of the last export, which alone may be overwritten


@dataclass(frozen=True)
class ReleasedOrders:
    plant: Plant  # as it was planned
    orders: list[Order]

    @classmethod
    def of(cls, workspace: Workspace, release: Release) -> "ReleasedOrders":
        result = workspace.plans.load(release.plan).result
        return cls(
            result.plant, orders_of(result.plant, result.audit.schedule, workspace.plants.load(release.inputs_before))
        )

    def rows(self, layout: OrderLayout) -> list[list[Value]]:
        return order_rows(layout, self.plant, self.orders)

    def file(self, layout: OrderLayout) -> bytes:
        return order_file(layout, self.rows(layout))

    def remarks(self, layout: OrderLayout) -> list[str]:
        """Returns what the file lacks that its reader may expect."""
        remarks = []
        ordered = {order.item for order in self.orders if order.quantity or layout.only_changes}
        for column in (column for column in layout.columns if column.field == "attribute"):
            given = {row["item"] for row in self.plant.tables["attributes"] if row["name"] == column.value}
            if lacking := sorted(ordered - given):
                remarks.append(f"{layout.name}, column {column.heading}: empty for {listing(lacking, 4)}")
        if self.plant.tables["bom"] and not self.plant.plans_parts:
            remarks.append("These are the master schedule's orders. Those for parts are planned under Parts.")
        return remarks


def layouts_of(workspace: Workspace, head: Revision) -> list[OrderLayout]:
    """Returns the plant's saved layouts, or a plain one if it has none."""
    return workspace.order_layouts.all(head.plant) or [first_layout(workspace.plants.load(head.inputs))]


def export_folder(workspace: Workspace, head: Revision, folder: Path) -> list[str]:
    """Returns warnings, once the tables and the latest release's orders are in the folder."""
    files = {f"{name}.csv": table_csv(s) for name, s in workspace.plants.sheets(head.inputs).items() if s.rows}
    warnings = []
    if release := workspace.releases.latest(head.plant):
        released = ReleasedOrders.of(workspace, release)
        for layout in layouts_of(workspace, head):
            files[f"released/{file_name(layout.name)}.{layout.file_type}"] = released.file(layout)
            warnings += released.remarks(layout)
        if release.inputs_after != head.inputs:
            warnings.append(f"the orders are those released for {release.period}; the tables have changed since")
    else:
        warnings.append("no plan has been released, so there are no orders to write")
    try:
        _write(folder, files)
    except OSError as error:
        raise InputError.at(str(error.filename or folder), f"cannot be written: {error.strerror}") from None
    return list(dict.fromkeys(warnings))


def _write(folder: Path, files: dict[str, bytes]) -> None:
    earlier: list[object] = []
    with suppress(FileNotFoundError, ValueError, TypeError):
        earlier = list(json.loads((folder / _WRITTEN).read_bytes()))
    present = [path.relative_to(folder).as_posix() for path in (*folder.glob("*"), *folder.glob("released/*"))]
    if foreign := [name for name in present if name in files and name not in earlier]:
        raise InputError.at(str(folder), f"it holds {listing(foreign)}, which no export wrote; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name in (name for name in present if name in earlier and name not in files):
        (folder / name).unlink()  # last week's orders must not pass for this week's
    (folder / _WRITTEN).write_text(json.dumps(list(files)), encoding="utf-8")
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
