"""The steadyplan command."""

import io
import sys

from planning_core.cli.commands import app
from planning_core.plant import InputError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack λ, or an item's letters
    try:
        app(prog_name="steadyplan")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
