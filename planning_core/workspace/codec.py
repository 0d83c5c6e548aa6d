"""Tables, options and schedules as stored bytes. These formats are part of the workspace's format."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from planning_core.mps.options import Options
from planning_core.mps.result import Result, Status
from planning_core.plant import Floats, Plant
from planning_core.schedule.audit import audit_quantities
from planning_core.schedule.instability import Measure
from planning_core.tables import Sheet


def pack_sheets(sheets: Mapping[str, Sheet]) -> bytes:
    """Not yet compressed, since the digest must not depend on the compressor."""
    return json.dumps({name: [sheet.header, *sheet.rows] for name, sheet in sheets.items() if sheet.rows}).encode()


def unpack_sheets(data: bytes) -> dict[str, Sheet]:
    return {name: Sheet(name, tuple(rows[0]), tuple(map(tuple, rows[1:]))) for name, rows in json.loads(data).items()}


def pack_options(options: Options) -> str:
    return json.dumps(asdict(options), sort_keys=True)


def unpack_options(text: str) -> Options:
    return Options(**json.loads(text))


def pack_quantity(quantity: Floats) -> bytes:
    return zlib.compress(quantity.astype("<f8").tobytes(), 1)


def unpack_result(plant: Plant, measure: Measure, status: Status, gap: float, data: bytes) -> Result:
    """Only quantities are stored, so every figure is audited afresh."""
    quantity = np.frombuffer(zlib.decompress(data), dtype="<f8").reshape(plant.demand.shape)
    return Result(plant, measure, audit_quantities(plant, quantity), status, gap)
