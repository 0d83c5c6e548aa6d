"""The commands that write a file to keep or to hand on. A command's docstring is its help."""

import json
from argparse import Namespace
from pathlib import Path

from planning_core.cache import cached
from planning_core.cli.master_schedule import search_of
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import trace_curve
from planning_core.plant import InputError
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace import backup as backups
from planning_core.workspace.database import FILE_NAME


def report(given: Namespace) -> None:
    """Write the review pack for the suggested plan."""
    from planning_core.mps.comparison import NamedPlan
    from planning_core.reports.charts.style import CURVE_PLANS
    from planning_core.reports.review import Review
    from planning_core.reports.review_page import review_html  # the charts' libraries are slow to load
    from planning_core.reports.review_workbook import review_workbook

    if not (write := {".html": review_html, ".xlsx": review_workbook}.get(given.out.suffix.lower())):
        raise InputError.at("--out", f"{given.out} must end in .html or .xlsx")
    if not given.out.resolve().parent.is_dir():
        raise InputError.at("--out", f"there is no folder {given.out.parent}")
    plant, options, deadline = search_of(given)
    curve = Curve(
        tuple(cached(given.cache, "frontier", plant, options, lambda: trace_curve(plant, options, deadline).plans))
    )
    results = (curve.plans[0], curve.suggested(), curve.plans[-1])[: 3 if len(curve) > 1 else 1]
    plans = [
        NamedPlan(name, result, colour) for (name, colour), result in zip(CURVE_PLANS.items(), results, strict=False)
    ]
    review = Review(given.plant.resolve().stem, curve, plans, plans[min(len(plans) - 1, 1)])
    _write(given, given.out, write(review), review.recommendation())


def backup(given: Namespace) -> None:
    """Write the workspace as one file."""
    if not ((folder := given.workspace or default_folder()) / FILE_NAME).exists():
        raise InputError.at(str(folder), "there is no workspace here")
    if given.file.exists():
        raise InputError.at(str(given.file), "it already exists; choose another name")
    _write(given, given.file, backups.backup(Workspace(folder).database))


def restore(given: Namespace) -> None:
    """Replace the workspace with a backup. Stop its server first, or restore from the dashboard."""
    try:
        data = given.file.read_bytes()
    except OSError as error:
        raise InputError.at(str(given.file), f"cannot be read: {error.strerror}") from None
    earlier = backups.restore(Workspace(given.workspace or default_folder()).database, str(given.file), data)
    print(
        json.dumps({"earlier": str(earlier)})
        if given.json
        else f"Restored. What the workspace held is kept in {earlier}"
    )


def _write(given: Namespace, path: Path, data: bytes, remark: str = "") -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError.at(str(path), f"cannot be written: {error.strerror}") from None
    print(json.dumps({"file": str(path)}) if given.json else f"{remark}\nWrote {path}".strip())
