"""The version, and where the dashboard's script and the examples are: in the installed package, or in a checkout."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.2.0"

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle" / "app.py").exists() else _PACKAGE.parent

APP_SCRIPT = _ROOT / "app.py"
EXAMPLE_FOLDER = _ROOT / "data"
IMPORT_ROOT = _PACKAGE.parent
_ENGINE = (
    "plant",
    "schedule",
    "tables",
    "solvers",
    "mps",
    "aggregate",
    "disaggregate",
    "parts",
    "capacity_risk",
    "replay",
    "studies",
    "jobs",
)


@cache
def engine_digest() -> str:
    """Returns a digest of all code that could change a result, so that no cached result outlives a correction."""
    sources = sorted(path for part in _ENGINE for path in (_PACKAGE / part).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)).hexdigest()[:16]
