"""Prints a command's result: as one JSON object, or as a summary for a person."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from planning_core.files.saving import save
from planning_core.serialisation import plain_data


def print_result(
    given: Namespace, data: Callable[[], object], summary: Callable[[], None], warnings: Sequence[str]
) -> None:
    if given.json:
        print(json.dumps({**plain_data(data()), "warnings": warnings}, allow_nan=False))
        return
    summary()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def write_file(given: Namespace, path: Path, data: bytes, remark: str = "") -> None:
    save(path, data)
    print(json.dumps({"file": str(path)}) if given.json else f"{remark}\nWrote {path}".strip())
