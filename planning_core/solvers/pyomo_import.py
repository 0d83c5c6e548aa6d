"""Loads Pyomo without the second that it spends importing parts of SciPy that no model here uses."""

import sys
from importlib import import_module
from types import ModuleType

_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


def load_pyomo() -> None:
    """The placeholders are gone again on return, so whoever needs those modules later gets the real ones."""
    if "pyomo.core" in sys.modules:
        return
    import_module("scipy.sparse")
    placeholders = {name: ModuleType(name) for name in _UNUSED if name not in sys.modules}
    sys.modules.update(placeholders)
    try:
        import_module("pyomo.core")
    finally:
        for name in placeholders:
            del sys.modules[name]
