"""Compiles the search's inner loops once for each installation, in another process, so that no search waits for it."""

import subprocess
import sys
import threading
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent
_LONGEST_COMPILATION = 120  # seconds
_CHECKING = threading.Lock()


@dataclass(frozen=True)
class Loops:
    """Modules are named within this package. Importing one loads Numba, so that is put off until they are asked for."""

    module: str  # it has a function `warm_up`, which calls `entry` once
    entry: str
    sources: tuple[str, ...] = ()  # the other modules that the machine code depends on

    def are_compiled(self, *, wait: bool = False) -> bool:
        """Returns whether the loops are ready. If not, it has them compiled, unless that is under way."""
        with _CHECKING:
            if wait:
                self.compile_now()
            if wait or self._mark("compiled").exists():
                _load(self)
                return True
            with suppress(OSError):
                started = self._mark("started")
                if not started.exists() or time.time() - started.stat().st_mtime > _LONGEST_COMPILATION:
                    started.parent.mkdir(parents=True, exist_ok=True)
                    started.touch()
                    command = [sys.executable, "-c", f"from {__name__} import Loops; {self!r}.compile_now()"]
                    quiet = subprocess.DEVNULL
                    process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=_HERE.parents[1])
                    threading.Thread(target=process.wait, daemon=True).start()
            return False

    def compile_now(self) -> None:
        """Returns once the loops are compiled and in Numba's cache."""
        if (mark := self._mark("compiled")).exists():
            return
        # Numba notices changes only in the file of the function that it caches.
        for stale in mark.parent.glob(f"*.{self.entry}-*.nb?"):
            stale.unlink(missing_ok=True)
        self.imported().warm_up()
        with suppress(OSError):
            mark.touch()

    def imported(self) -> Any:
        return import_module(f"{__package__}.{self.module}")

    def _mark(self, name: str) -> Path:
        """Returns a file beside Numba's cache, whose name changes with all that would make that cache stale."""
        files = [_HERE / f"{module.replace('.', '/')}.py" for module in (self.module, "jit", *self.sources)]
        versions = [sys.version, import_module("numba").__version__, *(file.stat().st_mtime for file in files)]
        folder = Path(getattr(self.imported(), self.entry).stats.cache_path)
        return folder / f"{self.entry}-{zlib.crc32(repr(versions).encode()):x}.{name}"


@cache
def _load(loops: Loops) -> None:
    """Loads the machine code, once in a process, so that this takes none of the time that a stage is given."""
    loops.imported().warm_up()


EXACT_PRICING = Loops("decomposition.piecewise", "best_paths")
COLUMN_CHOICE = Loops("decomposition.column_moves", "try_columns")
ANNEALING = Loops(
    "factory_search.annealing_moves", "try_moves", ("factory_search.annealing_state", "factory_search.annealing_costs")
)


def compile_all() -> None:
    """Returns once all loops are compiled."""
    for loops in (EXACT_PRICING, COLUMN_CHOICE, ANNEALING):
        loops.compile_now()
