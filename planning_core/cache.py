"""The result cache, shared by `--cache`, the runs of a replay or study, and the dashboard's jobs.

It is one SQLite file, which may be deleted at any time: whatever is missing is computed again.
"""

import hashlib
import sqlite3
import zlib
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from msgspec import Struct, structs

from planning_core.plant import InputError
from planning_core.resources import engine_digest
from planning_core.serialisation import from_json, to_json

T = TypeVar("T")
CACHE_FILE = "results.sqlite"
_MOST_BYTES = 300_000_000
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cache_key(*inputs: object) -> str:
    """Returns a key that changes with any of the inputs, and with any code that could change a result."""
    return _fingerprint((engine_digest(), inputs))


class ResultCache:
    def __init__(self, folder: Path) -> None:
        self.path = folder / CACHE_FILE
        self._pruned = False

    def __contains__(self, key: str) -> bool:
        return bool(self._execute("SELECT 1 FROM results WHERE key = ?", key))

    def get(self, key: str, kind: type[T]) -> T | None:
        """Returns the stored result, or None if there is none or it is damaged."""
        for (data,) in self._execute("SELECT value FROM results WHERE key = ?", key):
            with suppress(zlib.error):
                return from_json(zlib.decompress(data), kind)
            self.forget([key])
        return None

    def put(self, key: str, result: object) -> None:
        """Stores a result. The first call also drops the oldest ones, if the cache has outgrown its limit."""
        if not self._pruned:
            sizes = "SELECT rowid AS id, sum(length(value)) OVER (ORDER BY rowid DESC) AS size FROM results"
            self._execute(f"DELETE FROM results WHERE rowid IN (SELECT id FROM ({sizes}) WHERE size > ?)", _MOST_BYTES)
            self._pruned = True
        self._execute("REPLACE INTO results VALUES (?, ?)", key, zlib.compress(to_json(result), 1))

    def forget(self, keys: Iterable[str]) -> None:
        self._execute("DELETE FROM results WHERE key IN (SELECT value FROM json_each(?))", to_json([*keys]).decode())

    def _execute(self, sql: str, *values: object) -> list[Any]:
        """Returns the rows of one statement. A damaged file is replaced by an empty one."""
        try:
            try:
                return self._execute_once(sql, values)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode not in _DAMAGED:
                    raise
                self.path.unlink(missing_ok=True)
                return self._execute_once(sql, values)
        except (OSError, sqlite3.DatabaseError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise InputError.at(str(self.path.parent), f"cannot be used as a cache: {cause}") from None

    def _execute_once(self, sql: str, values: tuple[object, ...]) -> list[Any]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as connection:
            connection.execute("PRAGMA synchronous = OFF")  # a power cut can only cost what is easily made again
            connection.execute("CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, value BLOB NOT NULL)")
            return connection.execute(sql, values).fetchall()


def _fingerprint(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(str(value.shape).encode() + value.tobytes()).hexdigest()
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    elif isinstance(value, Struct):
        value = structs.astuple(value)
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return hashlib.sha256(",".join(map(_fingerprint, value)).encode()).hexdigest()
    return repr(value)
