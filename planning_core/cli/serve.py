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

from planning_core.files.database_source import DatabaseSource, configured_sources
from planning_core.plant import InputError
from planning_core.resources import APP_SCRIPT
from planning_core.workspace import WORKSPACE_VARIABLE, Workspace, default_folder
from planning_core.workspace.access import Access
from planning_core.workspace.copies import check
from planning_core.workspace.drives import is_on_network

_FIRST_PORT = 8501


def serve(host: str, port: int | None, folder: Path | None, secrets: Path | None, *, open_browser: bool) -> None:
    access = Access.configured()
    access.check_host(host)
    if access.addresses:
        _check_oidc(secrets)
    folder = (folder or default_folder()).resolve()
    # Faults in the set-up are better reported here than in the browser.
    check(Workspace(folder).database.path)
    if is_on_network(folder):
        print("The workspace is on a network drive. That is slower, and safe only from one computer at a time.")
    for source in configured_sources():
        DatabaseSource.at(source).resolved_url()
    os.environ[WORKSPACE_VARIABLE] = str(folder)
    candidates = [port] if port else range(_FIRST_PORT, _FIRST_PORT + 100)
    free = next((number for number in candidates if _is_free(host, number)), None)
    if free is None:
        raise InputError.at("--port", f"port {candidates[0]} of {host} is in use or not allowed; choose another")
    print(f"Steadyplan is starting at {_address(host, free)} with the workspace {folder}. Ctrl+C stops it.", flush=True)
    if open_browser:
        threading.Thread(
            target=_open_when_ready, args=({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), free), daemon=True
        ).start()
    sys.argv = ["streamlit", "run", str(APP_SCRIPT), *streamlit_flags(host, free, access, secrets)]
    # In this process, so that stopping it leaves nothing behind.
    runpy.run_module("planning_core.ui", run_name="__main__")


def streamlit_flags(host: str, port: int, access: Access, secrets: Path | None) -> list[str]:
    """Returns the settings that guard the server. Flags outrank every config file and variable of the user's own."""
    flags = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "server.enableCORS": "true",
        "server.corsAllowedOrigins": "http://localhost",  # Streamlit allows that anyway, and a flag cannot be empty
        "server.enableXsrfProtection": "true",
        "server.xsrfCookieSameSite": "lax",
        "server.trustedUserHeaders": "{}",  # a header could otherwise pass for a signed-in address
        "server.enableStaticServing": "false",
        "server.enableAgentApi": "false",
        "browser.serverAddress": "localhost",  # it counts as an allowed origin
        "browser.gatherUsageStats": "false",
        "global.developmentMode": "false",
        "client.showErrorDetails": "none",
        "logger.hideWelcomeMessage": "true",
    } | ({"secrets.files": str(secrets.resolve())} if secrets else {})
    # Where sign-in guards the pages, the server may go by any name.
    names = dict.fromkeys([host, "127.0.0.1", "::1", "localhost"]) if access.is_open else ["*"]
    return [*(f"--{name}={value}" for name, value in flags.items()), *(f"--server.allowedHosts={n}" for n in names)]


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _check_oidc(secrets: Path | None) -> None:
    if secrets is None:
        raise InputError.at(
            "--secrets", "sign-in by address needs the OIDC provider's settings; see docs/developer/server.md"
        )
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
            webbrowser.open(_address(host, port))
            return
