"""Results on disk, for scripts that ask the same question twice. The dashboard has its jobs instead."""

import hashlib
import os
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from planning_core.mps.options import Options
from planning_core.mps.result import Result
from planning_core.plant import InputError, Plant
from planning_core.resources import engine_digest
from planning_core.schedule.audit import audit_quantities
from planning_core.tables import to_sheets
from planning_core.workspace.codec import pack_options, pack_sheets


def cached(
    folder: Path | None, question: str, plant: Plant, options: Options, search: Callable[[], Sequence[Result]]
) -> Sequence[Result]:
    if folder is None:
        return search()
    key = f"{question} {pack_options(options)} {engine_digest()}".encode() + pack_sheets(
        to_sheets(plant.tables, wide=True)
    )
    path = folder / f"{hashlib.sha256(key).hexdigest()}.npz"
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        found = zip(stored["quantity"], stored["status"].tolist(), stored["gap"].tolist(), strict=True)
        return [
            Result(plant, options.measure, audit_quantities(plant, quantity), status, gap)
            for quantity, status, gap in found
        ]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (partial := path.with_suffix(f".{os.getpid()}.part")).open("wb") as file:
            plans = search()
            columns = {name: [getattr(plan, name) for plan in plans] for name in ("quantity", "status", "gap")}
            np.savez_compressed(file, allow_pickle=False, **columns)
        partial.replace(path)
    except OSError as error:
        raise InputError.at(str(folder), f"cannot be used as a cache: {error.strerror}") from None
    return plans
