"""The steadyplan command."""

import gc
import io
import logging
import os
import sys
from collections.abc import Sequence

from planning_core.cli.arguments import parser
from planning_core.plant import InputError

_CLOSED_PIPE = 141  # as a shell reports it


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack λ, or an item's letters
    try:
        try:
            exit_code = run_command(sys.argv[1:])
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would flush into it again
        exit_code = _CLOSED_PIPE
    gc.freeze()  # spares the interpreter a last collection, which takes a tenth of a second
    sys.exit(exit_code)


def run_command(arguments: Sequence[str]) -> int:
    """Returns the exit code: 0 with a result, and 2 for bad input."""
    given = parser().parse_args(arguments)
    if given.verbose:
        logging.basicConfig(format="%(relativeCreated)6.0f ms  %(message)s")
        logging.getLogger("planning_core").setLevel(logging.INFO)
    try:
        given.run(given)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
