"""From a fresh clone to the dashboard, with nothing but Python.

python run.py         sets up .venv and opens the dashboard; other arguments go to the steadyplan command
python run.py test    also fetches the test tools and a browser, then runs the tests
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def succeeds(*command: str) -> bool:
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def install(extras: str) -> None:
    """Installs the pinned versions into .venv, unless the same were installed before."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "constraints.txt", "pyproject.toml"))
    stamp = VENV / f"installed{extras}-{hashlib.sha256(wanted + bytes(ROOT)).hexdigest()[:12]}"
    if stamp.exists() and Path(PYTHON).exists():
        return
    print("Installing Steadyplan into .venv; this takes a minute or two, once.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, "--constraint", "constraints.txt", "--editable", f".{extras}"):
        sys.exit("The installation failed; pip's messages are above.")
    stamp.touch()
    # The search's loops take most of a minute to compile, once. Nothing waits for that.
    subprocess.Popen(
        [PYTHON, "-c", "from planning_core.mps.search.loops.compiling import compile_all; compile_all()"], cwd=ROOT
    )


def can_use_apt() -> bool:
    return bool(shutil.which("apt-get")) and os.geteuid() == 0


def has_system_browser() -> bool:
    """Returns whether Chromium or Chrome is installed, after trying Debian's package. Ubuntu has none by this name."""
    if any(map(shutil.which, BROWSERS)):
        return True
    apt_install = ("apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium", "fonts-liberation")
    return can_use_apt() and succeeds("apt-get", "update", "-qq") and succeeds(*apt_install)


def install_test_tools() -> None:
    with ThreadPoolExecutor(1) as thread:
        browser = thread.submit(has_system_browser)
        install("[dev]")
    libraries = ["--with-deps"] if can_use_apt() else []
    if not (browser.result() or succeeds(PYTHON, "-m", "playwright", "install", *libraries, "chromium")):
        sys.exit("No browser could be fetched for the tests. Install Chromium or Chrome, and run this again.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Steadyplan needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install_test_tools()
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already use every core
        # A browser test needs the machine to itself; the others can share it.
        runs = (
            [arguments[1:]]
            if arguments[1:]
            else [["-n", "2", "--dist", "worksteal", "--ignore", "tests/browser"], ["tests/browser"]]
        )
        return max(abs(subprocess.call([PYTHON, "-m", "pytest", *run], cwd=ROOT)) for run in runs)
    install("")
    command = [PYTHON, "-m", "planning_core", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
