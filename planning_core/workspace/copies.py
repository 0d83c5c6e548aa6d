"""Checked copies of the workspace's file, whatever its format."""

import os
import sqlite3
import uuid
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime
from pathlib import Path

from planning_core.plant import InputError

FILE_NAME = "steadyplan.sqlite"
BACKUP_FOLDER = "backups"
BEFORE_COMMAND = ". Run: "  # in a message; a page shows what follows as code
_COMPRESSED = {"inputs": "tables", "plans": "quantity", "drafts": "content"}
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class DamagedError(InputError):
    """The file itself is at fault, and not the disk or another user."""


def automatic_backups(folder: Path, kind: str = "*") -> list[Path]:
    """Returns the automatic backups of a workspace, the oldest first."""
    return sorted((folder / BACKUP_FOLDER).glob(f"????-??-??-{kind}.sqlite"), key=lambda p: (p.stat().st_mtime, p.name))


def damaged(path: Path, cause: object) -> InputError:
    """Returns the error for a damaged workspace, which says how to restore it."""
    latest = automatic_backups(path.parent)[-1:]
    command = f'steadyplan restore "{latest[0] if latest else "YOUR-BACKUP"}" --workspace "{path.parent}"'
    which = "a backup of your own, as there is no automatic one"
    if latest:
        which = f"the automatic backup of {datetime.fromtimestamp(latest[0].stat().st_mtime):%Y-%m-%d %H:%M}"
    advice = f"Stop the server, and restore {which}. The damaged file is kept{BEFORE_COMMAND}{command}"
    return DamagedError.at(str(path), f"the workspace is damaged ({cause}). {advice}")


def explained(path: Path, error: sqlite3.DatabaseError) -> InputError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in _DAMAGE:
        return damaged(path, error)
    if code == sqlite3.SQLITE_FULL:
        return InputError.at(str(path), "the disk is full, so nothing was stored; free some space and try again")
    advice = "; the disk may be full or faulty" if code == sqlite3.SQLITE_IOERR else ""
    return InputError.at(str(path), f"cannot be read or written: {error}{advice}")


def check(path: Path) -> int:
    """Returns the number of plants, once every page and every stored table and plan has proved sound."""
    try:
        if not path.stat().st_size:  # SQLite would take it for a new file, and delete its journal
            raise damaged(path, "it is empty")
        with closing(sqlite3.connect(path, timeout=30)) as file:
            if (verdict := file.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise damaged(path, verdict.splitlines()[-1])
            kinds = dict(file.execute("SELECT name, type FROM sqlite_master"))
            if not ({"plants", "revisions", "inputs"} <= set(kinds) and set(kinds.values()) <= {"table", "index"}):
                raise damaged(path, "it does not hold Steadyplan's tables")
            # SQLite checks how its pages are linked, and not what they hold.
            for table in _COMPRESSED.keys() & kinds.keys():
                for (data,) in file.execute(f"SELECT {_COMPRESSED[table]} FROM {table}"):
                    zlib.decompress(data)
            return int(file.execute("SELECT count(*) FROM plants").fetchone()[0])
    except (zlib.error, TypeError, UnicodeError):
        raise damaged(path, "a stored table or plan cannot be read") from None
    except sqlite3.DatabaseError as error:
        is_of_content = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) == sqlite3.SQLITE_ERROR
        raise (damaged(path, error) if is_of_content else explained(path, error)) from None
    except OSError as error:
        raise InputError.at(str(path), f"cannot be read: {error.strerror}") from None


def write_copy(source: Path, target: Path) -> None:
    """Writes a sound copy without the jobs, consistent even while others work. It appears whole or not at all.

    The caller has checked the source, so damage in the copy is the target disk's.
    """
    with staged(target) as partial:
        copy_pages(source, partial)
        try:
            with closing(sqlite3.connect(partial, isolation_level=None)) as copy:
                copy.executescript("PRAGMA journal_mode = DELETE; DELETE FROM jobs; VACUUM")
            check(partial)
        except sqlite3.DatabaseError as error:
            raise explained(target, error) from None
        except DamagedError:
            raise InputError.at(str(target), "what was written does not read back; the disk may be faulty") from None


def keep_automatically(source: Path, kind: str, most: int) -> None:
    """Writes today's backup of this kind, and removes all but the latest `most`."""
    write_copy(source, automatic_backup(source.parent, kind))
    with suppress(OSError):  # another process may be doing the same
        for old in automatic_backups(source.parent, kind)[:-most]:
            old.unlink()


def automatic_backup(folder: Path, kind: str) -> Path:
    return folder / BACKUP_FOLDER / f"{date.today()}-{kind}.sqlite"


def copy_pages(source: Path, target: Path) -> None:
    try:
        with closing(sqlite3.connect(source, timeout=30)) as a, closing(sqlite3.connect(target, timeout=30)) as b:
            a.backup(b)
    except sqlite3.DatabaseError as error:
        raise explained(target, error) from None


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yields a path beside the target, which takes the target's place if all goes well."""
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        if target.parent.name == BACKUP_FOLDER:
            target.parent.mkdir(exist_ok=True)
        partial.touch()
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError.at(str(target), f"cannot be written: {error.strerror}") from None
    except InputError as error:
        if error.problems[0].source != str(partial):
            raise
        raise InputError.at(str(target), error.problems[0].cause) from None
    finally:
        with suppress(OSError):
            for leftover in partial.parent.glob(f"{partial.name}*"):
                leftover.unlink()
