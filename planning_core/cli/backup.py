"""The commands that keep and replace the workspace. A command's docstring is its help."""

import json
from argparse import Namespace

from planning_core.cli.output import write_file
from planning_core.plant import InputError
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace import backup as backups
from planning_core.workspace.database import FILE_NAME


def backup(given: Namespace) -> None:
    """Write the workspace as one file."""
    if not ((folder := given.workspace or default_folder()) / FILE_NAME).exists():
        raise InputError.at(str(folder), "there is no workspace here")
    if given.file.exists():
        raise InputError.at(str(given.file), "it already exists; choose another name")
    write_file(given, given.file, backups.backup(Workspace(folder).database))


def restore(given: Namespace) -> None:
    """Replace the workspace with a backup. Stop its server first, or restore from the dashboard."""
    try:
        data = given.file.read_bytes()
    except OSError as error:
        raise InputError.at(str(given.file), f"cannot be read: {error.strerror}") from None
    earlier = backups.restore(Workspace(given.workspace or default_folder()).database, str(given.file), data)
    print(
        json.dumps({"earlier": str(earlier)})
        if given.json
        else f"Restored. What the workspace held is kept in {earlier}"
    )
