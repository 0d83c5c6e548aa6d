"""Compiles the annealing loops once for each installation, in another process, so that no search waits for it."""

import subprocess
import sys
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

_HERE = Path(__file__).parent
_SOURCES = ("annealing_state.py", "annealing_costs.py", "annealing_moves.py")
_LONGEST_COMPILATION = 120  # seconds
_CHECKING = threading.Lock()


def is_compiled() -> bool:
    """Returns whether the loops load at once. If not, it has them compiled, unless that is under way."""
    with _CHECKING:
        if _mark("compiled").exists():
            return True
        with suppress(OSError):
            started = _mark("started")
            if not started.exists() or time.time() - started.stat().st_mtime > _LONGEST_COMPILATION:
                started.parent.mkdir(parents=True, exist_ok=True)
                started.touch()
                command, quiet = [sys.executable, "-c", f"import {__name__} as m; m.compile_now()"], subprocess.DEVNULL
                process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=_HERE.parents[2])
                threading.Thread(target=process.wait, daemon=True).start()
        return False


def compile_now() -> None:
    """Returns once the loops are compiled and in Numba's cache."""
    if _mark("compiled").exists():
        return
    from planning_core.mps.factory_search.annealing_moves import try_moves
    from planning_core.mps.factory_search.annealing_state import state_of
    from planning_core.mps.goal import Goal, Solution
    from planning_core.schedule.audit import audit_quantities
    from planning_core.tables import build_plant
    from planning_core.tables.sheet import sheets_from

    plant = build_plant(sheets_from(items=[("item", "max_lot"), ("A", 1)], demand=[("item", 1), ("A", 1)]))
    assert plant.factory is not None
    start = Solution.of(audit_quantities(plant, plant.demand), "change")
    # Numba notices changes only in the file of the function that it caches.
    for stale in _mark("compiled").parent.glob("annealing_moves.*.nb?"):
        stale.unlink(missing_ok=True)
    try_moves(state_of(plant, plant.factory, "change", Goal({"cost": 1.0}), 0.0, start, 0), 0, 1.0)
    with suppress(OSError):
        _mark("compiled").touch()


def _mark(name: str) -> Path:
    """Returns a file beside Numba's cache, whose name changes with all that would make that cache stale."""
    import numba

    from planning_core.mps.factory_search.annealing_moves import try_moves

    versions = [sys.version, numba.__version__, *((_HERE / source).stat().st_mtime for source in _SOURCES)]
    return Path(cast(Any, try_moves).stats.cache_path) / f"annealing-{zlib.crc32(repr(versions).encode()):x}.{name}"
