"""Where the dashboard's script and the example plants are: in the installed package, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle" / "app.py").exists() else _PACKAGE.parent

APP_SCRIPT = _ROOT / "app.py"
EXAMPLES = _ROOT / "data"
IMPORT_ROOT = _PACKAGE.parent
