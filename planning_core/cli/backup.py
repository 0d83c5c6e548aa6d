"""The commands that keep and replace the workspace. A command's docstring is its help."""

import json
from argparse import Namespace

from planning_core.plant import InputError
from planning_core.text import listing
from planning_core.workspace import Workspace, default_folder
from planning_core.workspace import backup as backups


def backup(given: Namespace) -> None:
    """Write the workspace as one file, and check it."""
    if given.file.exists():
        raise InputError.at(str(given.file), "it already exists; choose another name")
    backups.back_up(given.workspace or default_folder(), given.file)
    print(json.dumps({"file": str(given.file)}) if given.json else f"Wrote and checked {given.file}")


def restore(given: Namespace) -> None:
    """Replace the workspace with a backup. Stop its server first, or restore from the dashboard."""
    try:
        data = given.file.read_bytes()
    except OSError as error:
        raise InputError.at(str(given.file), f"cannot be read: {error.strerror}") from None
    earlier = backups.restore(folder := given.workspace or default_folder(), str(given.file), data)
    plants = listing(list(Workspace(folder).plants.names().values()), 10) or "no plant"
    print(
        json.dumps({"earlier": str(earlier)})
        if given.json
        else f"Restored {plants}. What the workspace held is kept in {earlier}"
    )
