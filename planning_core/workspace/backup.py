"""A workspace as one file, and back."""

import sqlite3
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path

from planning_core.plant import InputError
from planning_core.workspace.database import FILE_NAME, Database


def backup(database: Database) -> bytes:
    """Returns the workspace as one file, without its jobs. The copy is consistent even while others work."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        _copy(database.path, path)
        with closing(sqlite3.connect(path, isolation_level=None)) as copy:
            copy.executescript("DELETE FROM jobs; PRAGMA journal_mode = DELETE; VACUUM")
        return path.read_bytes()


def restore(database: Database, name: str, data: bytes) -> Path:
    """Replaces the whole workspace. Returns the file in which what it held before is kept."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, FILE_NAME)).write_bytes(data)
        try:
            with closing(sqlite3.connect(path)) as file:
                kinds = dict(file.execute("SELECT name, type FROM sqlite_master"))
                sound = file.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        except sqlite3.DatabaseError:
            kinds, sound = {}, False
        if not (
            sound and {"plants", "revisions", "inputs"} <= set(kinds) and set(kinds.values()) <= {"table", "index"}
        ):
            raise InputError.at(name, "this is not a Steadyplan backup, or it is damaged; nothing was changed")
        try:
            Database(Path(folder))  # brings an older format up to date
        except InputError as error:
            raise InputError.at(name, error.problems[0].cause) from None
        earlier = database.path.with_name(f"before-restore-{datetime.now():%Y%m%d-%H%M%S-%f}.sqlite")
        try:
            earlier.write_bytes(backup(database))
        except OSError as error:
            raise InputError.at(str(earlier), f"cannot be written, so nothing was changed: {error.strerror}") from None
        _copy(path, database.path)
    return earlier


def _copy(source: Path, target: Path) -> None:
    try:
        with closing(sqlite3.connect(source, timeout=30)) as a, closing(sqlite3.connect(target, timeout=30)) as b:
            a.backup(b)
    except sqlite3.DatabaseError as error:
        raise InputError.at(str(source), f"cannot be copied: {error}") from None
