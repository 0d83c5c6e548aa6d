"""Decorators that compile a function with Numba. Importing this loads it."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
# No compiled function allocates, so reference counting is left out; it would take most of the time.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _for_any_number(dispatcher: Any) -> Any:
    """Returns the dispatcher, kept from compiling its function anew for each plain number that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: template(tuple(map(numba.types.unliteral, args)), named)
    return dispatcher


def compiled(function: F) -> F:
    """For a function that only other compiled ones call."""
    return _for_any_number(numba.njit(**_INTERNAL)(function))


def cached(function: F) -> F:
    """For the function that Python calls. Its machine code is kept on disk, with all that it calls."""
    try:
        return cast(F, numba.njit(**_OPTIONS, cache=True)(function))
    except RuntimeError:  # neither the installation nor the home folder can be written to
        os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())  # which the compiling process inherits
        numba.config.reload_config()
        return cast(F, numba.njit(**_OPTIONS, cache=True)(function))


def _private_folder() -> Path:
    """Returns a temporary folder that only this user can write to, since what it holds is run as code."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows each user has a temporary folder
    folder = Path(tempfile.gettempdir(), f"steadyplan-loops-{user or 0}")
    with suppress(OSError):
        folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        found = folder.lstat()
        if user is None or (found.st_uid == user and found.st_mode == stat.S_IFDIR | stat.S_IRWXU):
            return folder
    return Path(tempfile.mkdtemp(prefix=folder.name))


def inlined(function: F) -> F:
    """For functions that take less time than passing them their arguments."""
    return _for_any_number(numba.njit(**_INTERNAL, forceinline=True)(function))
