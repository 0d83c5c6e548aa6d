"""Starts the dashboard: on this machine only, unless another host is asked for and sign-in is set up."""

import os
import runpy
import socket
import sys
import threading
import time
import tomllib
import webbrowser
from importlib.util import find_spec
from pathlib import Path

from planning_core.plant import InputError
from planning_core.resources import APP_SCRIPT
from planning_core.workspace import WORKSPACE_VARIABLE, Workspace, default_folder
from planning_core.workspace.access import Access

_FIRST_PORT = 8501


def serve(host: str, port: int | None, folder: Path | None, secrets: Path | None, *, open_browser: bool) -> None:
    access = Access.configured()
    access.check_host(host)
    if access.addresses:
        _check_oidc(secrets)
    folder = (folder or default_folder()).resolve()
    Workspace(folder)  # a bad folder is better reported here than in the browser
    os.environ[WORKSPACE_VARIABLE] = str(folder)
    candidates = [port] if port else range(_FIRST_PORT, _FIRST_PORT + 100)
    free = next((number for number in candidates if _is_free(host, number)), None)
    if free is None:
        raise InputError.at("--port", f"port {candidates[0]} of {host} is in use or not allowed; choose another")
    print(f"Steadyplan is starting at http://{host}:{free} with the workspace {folder}. Ctrl+C stops it.", flush=True)
    if open_browser:
        threading.Thread(
            target=_open_when_ready, args=("127.0.0.1" if host == "0.0.0.0" else host, free), daemon=True
        ).start()
    # Flags outrank every config file and variable, so no other setting can widen what is served or sent.
    flags = {
        "server.address": host,
        "server.port": free,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    if not access.is_open:  # sign-in guards the pages, so the server may go by any name
        flags["server.allowedHosts"] = "*"
    if secrets:
        flags["secrets.files"] = str(secrets.resolve())
    sys.argv = ["streamlit", "run", str(APP_SCRIPT), *(f"--{name}={value}" for name, value in flags.items())]
    # In this process, so that stopping it leaves nothing behind.
    runpy.run_module("planning_core.ui", run_name="__main__")


def _check_oidc(secrets: Path | None) -> None:
    if secrets is None:
        raise InputError.at("--secrets", "sign-in by address needs the OIDC provider's settings; see docs/server.md")
    try:
        auth = tomllib.loads(secrets.read_text(encoding="utf-8")).get("auth", {})
    except (OSError, ValueError) as error:
        raise InputError.at(str(secrets), f"cannot be read: {error}") from None
    keys = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
    if missing := [key for key in keys if not (isinstance(auth, dict) and auth.get(key))]:
        raise InputError.at(str(secrets), f"its [auth] section needs {', '.join(missing)}")
    if not find_spec("authlib"):
        raise InputError.at("Sign-in", "OIDC needs more packages: pip install 'steadyplan[oidc]'")


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError:
        return False
    return True


def _open_when_ready(host: str, port: int) -> None:
    for _ in range(300):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{host}:{port}")
            return
