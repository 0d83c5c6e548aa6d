"""A workspace as one file, and back."""

import sqlite3
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path

from planning_core.plant import InputError
from planning_core.workspace import copies
from planning_core.workspace.copies import FILE_NAME, DamagedError
from planning_core.workspace.database import Database

_DAILY_BACKUPS = 7


def back_up(folder: Path, target: Path) -> None:
    """Writes the workspace as one file, and reads that back. A damaged or emptied workspace is refused."""
    if not (path := folder / FILE_NAME).exists():
        raise InputError.at(str(folder), "there is no workspace here")
    if not copies.check(path):
        raise InputError.at(str(path), "this workspace holds no plant, so there is nothing to back up")
    copies.write_copy(path, target)


def backup_bytes(folder: Path) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        back_up(folder, target := Path(scratch, FILE_NAME))
        return target.read_bytes()


def back_up_daily(folder: Path, *, hourly_too: bool = False) -> str:
    """Returns why today's backup could not be made; an empty text once it is there, or if there is no plant.

    A damaged workspace raises an error, since work must not go on in it.
    """
    try:
        if not copies.automatic_backup(folder, "daily").exists() and copies.check(folder / FILE_NAME):
            copies.keep_automatically(folder / FILE_NAME, "daily", _DAILY_BACKUPS)
        elif hourly_too and copies.check(folder / FILE_NAME):
            copies.keep_automatically(folder / FILE_NAME, "hourly", 1)
    except DamagedError:
        raise
    except InputError as error:
        return f"Today's backup failed. {error}"
    return ""


def restore(folder: Path, name: str, data: bytes) -> Path:
    """Replaces the whole workspace, sound or damaged. Returns the file in which what it held before is kept."""
    path, stamp = folder / FILE_NAME, f"{datetime.now():%Y%m%d-%H%M%S-%f}"
    with tempfile.TemporaryDirectory() as scratch:
        restored = _in_todays_format(Path(scratch), name, data)
        if not path.exists():
            Database(folder)
        try:
            copies.check(path)
            copies.write_copy(path, earlier := folder / f"before-restore-{stamp}.sqlite")
        except DamagedError:
            with copies.staged(path) as partial:
                copies.copy_pages(restored, partial)
                _set_aside(path, earlier := folder / f"before-restore-{stamp}-damaged.sqlite")
        else:
            copies.copy_pages(restored, path)  # in one transaction, so that a running server sees old or new
    return earlier


def _in_todays_format(scratch: Path, name: str, data: bytes) -> Path:
    try:
        (path := scratch / FILE_NAME).write_bytes(data)
        copies.check(path)
        Database(scratch)
        # A copy brings its kind of journal along, and a network drive cannot have the write-ahead log.
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
    except OSError as error:
        raise InputError.at(str(scratch), f"cannot be written, so nothing was changed: {error.strerror}") from None
    except DamagedError:
        raise InputError.at(name, "this is not a Steadyplan backup, or it is damaged; nothing was changed") from None
    except InputError as error:
        raise InputError.at(name, error.problems[0].cause) from None
    return path


def _set_aside(path: Path, target: Path) -> None:
    """Moves the file with its journals, which SQLite would otherwise apply to the restored one."""
    try:
        for suffix in ("", "-wal", "-shm", "-journal"):
            if (file := path.with_name(path.name + suffix)).exists():
                file.rename(target.with_name(target.name + suffix))
    except OSError as error:
        raise InputError.at(str(path), f"cannot be moved ({error.strerror}); stop its server first") from None
