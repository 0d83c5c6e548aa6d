"""Tables and options as stored bytes. These formats are part of the workspace's format."""

import json
from collections.abc import Mapping
from dataclasses import asdict

from planning_core.mps.options import Options
from planning_core.tables import Sheet


def pack_sheets(sheets: Mapping[str, Sheet]) -> bytes:
    """Returns the tables as JSON. It is not yet compressed, since the digest must not depend on the compressor."""
    return json.dumps({name: [sheet.header, *sheet.rows] for name, sheet in sheets.items() if sheet.rows}).encode()


def unpack_sheets(data: bytes) -> dict[str, Sheet]:
    return {name: Sheet(name, tuple(rows[0]), tuple(map(tuple, rows[1:]))) for name, rows in json.loads(data).items()}


def pack_options(options: Options) -> str:
    return json.dumps(asdict(options), sort_keys=True)


def unpack_options(text: str) -> Options:
    return Options(**json.loads(text))
