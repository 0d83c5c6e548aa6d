"""The steadyplan command."""

import gc
import io
import sys

from planning_core.cli.arguments import parser
from planning_core.plant import InputError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack λ, or an item's letters
    given = parser().parse_args()
    try:
        given.run(given)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()  # spares the interpreter a last collection, which takes a tenth of a second
