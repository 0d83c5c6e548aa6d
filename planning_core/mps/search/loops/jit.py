"""Decorators that compile a function with Numba. Importing this loads it."""

from collections.abc import Callable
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
    return cast(F, numba.njit(**_OPTIONS, cache=True)(function))


def inlined(function: F) -> F:
    """For functions that take less time than passing them their arguments."""
    return _for_any_number(numba.njit(**_INTERNAL, forceinline=True)(function))
