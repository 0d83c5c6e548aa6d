"""The version, and where the dashboard's script and the examples are: in the installed package, or in a checkout."""

import hashlib
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

VERSION = "0.2.0"

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle" / "app.py").exists() else _PACKAGE.parent

APP_SCRIPT = _ROOT / "app.py"
EXAMPLE_FOLDER = _ROOT / "data"
IMPORT_ROOT = _PACKAGE.parent
# What only shows, stores or carries results. All other code, and these libraries, could change one.
_OUTSIDE_THE_ENGINE = ("cli", "files", "reports", "routine", "ui", "workspace", "_bundle")
_SOLVING_LIBRARIES = ("highspy", "numba", "numpy", "pyomo", "scipy", "statsmodels", "swiglpk")


@cache
def engine_digest() -> str:
    """Returns a digest of all that could change a result, so that no cached result outlives a correction."""
    sources = sorted(p for p in _PACKAGE.rglob("*.py") if p.relative_to(_PACKAGE).parts[0] not in _OUTSIDE_THE_ENGINE)
    digest = hashlib.sha256(b"".join(path.read_bytes().replace(b"\r", b"") for path in sources))
    for library in _SOLVING_LIBRARIES:
        with suppress(PackageNotFoundError):
            digest.update(f"{library} {version(library)}".encode())
    return digest.hexdigest()[:16]
