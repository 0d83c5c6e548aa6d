"""Starts the dashboard on this machine only."""

import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from planning_core.plant import InputError
from planning_core.resources import APP_SCRIPT
from planning_core.workspace import WORKSPACE_VARIABLE, Workspace, default_folder

_HOST = "127.0.0.1"
_FIRST_PORT = 8501


def serve(port: int | None, folder: Path | None, *, open_browser: bool) -> None:
    folder = (folder or default_folder()).resolve()
    Workspace(folder)  # a bad folder is better reported here than in the browser
    os.environ[WORKSPACE_VARIABLE] = str(folder)
    candidates = [port] if port else range(_FIRST_PORT, _FIRST_PORT + 100)
    free = next(filter(_is_free, candidates), None)
    if free is None:
        raise InputError.at("--port", f"port {candidates[0]} is in use or not allowed; choose another")
    print(f"Steadyplan is starting at http://{_HOST}:{free} with the workspace {folder}. Ctrl+C stops it.", flush=True)
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(free,), daemon=True).start()
    # Flags outrank every config file and variable, so no other setting can widen what is served or sent.
    flags = {
        "server.address": _HOST,
        "server.port": free,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    sys.argv = ["streamlit", "run", str(APP_SCRIPT), *(f"--{name}={value}" for name, value in flags.items())]
    runpy.run_module("streamlit", run_name="__main__")  # in this process, so that stopping it leaves nothing behind


def _is_free(port: int) -> bool:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError:
        return False
    return True


def _open_when_ready(port: int) -> None:
    for _ in range(300):
        try:
            socket.create_connection((_HOST, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{_HOST}:{port}")
            return
