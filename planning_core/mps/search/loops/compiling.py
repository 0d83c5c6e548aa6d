"""Compiles the inner loops once for each installation, in another process, so that no search waits for it."""

import subprocess
import sys
import threading
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from planning_core.resources import IMPORT_ROOT

_LONGEST_COMPILATION = 180  # seconds
_CHECKING = threading.Lock()


def are_compiled() -> bool:
    """Returns whether the loops are ready. If not, it has them compiled, unless that is under way."""
    with _CHECKING:
        if _mark("compiled").exists():
            _load()
            return True
        with suppress(OSError):
            started = _mark("started")
            if not started.exists() or time.time() - started.stat().st_mtime > _LONGEST_COMPILATION:
                started.parent.mkdir(parents=True, exist_ok=True)
                started.touch()
                _start_compiling()
        return False


def _start_compiling() -> None:
    """Starts a process that outlives this one, and its console."""
    command, quiet = [sys.executable, "-m", __name__], subprocess.DEVNULL
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    process = subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=IMPORT_ROOT, creationflags=flags, start_new_session=True
    )
    threading.Thread(target=process.wait, daemon=True).start()


def is_compiling(command: Sequence[str]) -> bool:
    """Returns whether a command line is that of the process that compiles."""
    return __name__ in command


def wait_until_compiled(meanwhile: Callable[[], object]) -> None:
    """Returns once the loops are ready, or have had their time. `meanwhile` is called every second."""
    end = time.monotonic() + _LONGEST_COMPILATION
    while time.monotonic() < end and not are_compiled():
        meanwhile()
        time.sleep(1)


def compile_all() -> None:
    """Returns once the loops are compiled and in Numba's cache."""
    with _CHECKING:
        if (mark := _mark("compiled")).exists():
            return
        # Numba notices changes only in the file of the function that it caches. Another processor's code stays.
        if not any(mark.parent.glob(f"{mark.stem.rpartition('-')[0]}-*.compiled")):
            for stale in mark.parent.glob("*.nb?"):
                stale.unlink(missing_ok=True)
        _load()
        with suppress(OSError):
            mark.touch()


def _entries() -> Any:
    return import_module(f"{__package__}.entries")


@cache
def _load() -> None:
    _entries().warm_up()


def _mark(name: str) -> Path:
    """Returns a file beside Numba's cache, whose name changes with all that would make that cache stale."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    versions = [sys.version, import_module("numba").__version__, *(file.stat().st_mtime for file in files)]
    folder = Path(_entries().try_moves.stats.cache_path)
    source, processor = (zlib.crc32(repr(facts).encode()) for facts in (versions, _processor()))
    return folder / f"loops-{source:x}-{processor:x}.{name}"


@cache
def _processor() -> object:
    """Returns what Numba keeps its machine code by, as a home folder may be shared among machines."""
    return import_module("numba.core.registry").cpu_target.target_context.codegen().magic_tuple()


if __name__ == "__main__":
    compile_all()
