"""The SQLite file, its schema and its transactions."""

import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from planning_core.plant import InputError
from planning_core.workspace import copies
from planning_core.workspace.drives import is_on_network

_MIGRATION_BACKUPS = 3

# Step n takes a workspace from format n to n + 1. A released step is never edited: add another.
MIGRATIONS = (
    """
    CREATE TABLE inputs (digest TEXT PRIMARY KEY, tables BLOB NOT NULL);
    CREATE TABLE plants (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, opened REAL NOT NULL);
    CREATE TABLE revisions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        inputs TEXT NOT NULL REFERENCES inputs,
        note TEXT NOT NULL,
        created TEXT NOT NULL
    );
    CREATE INDEX revisions_by_plant ON revisions (plant, id);
    CREATE TABLE plans (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        name TEXT NOT NULL,
        inputs TEXT NOT NULL REFERENCES inputs,
        options TEXT NOT NULL,
        status TEXT NOT NULL,
        gap REAL NOT NULL,
        quantity BLOB NOT NULL,
        kept INTEGER NOT NULL,
        created TEXT NOT NULL
    );
    CREATE UNIQUE INDEX kept_names ON plans (plant, name) WHERE kept;
    CREATE TABLE releases (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
        period TEXT NOT NULL,
        note TEXT NOT NULL,
        author TEXT NOT NULL,
        cost REAL NOT NULL,
        change REAL,
        made REAL NOT NULL,
        inputs_before TEXT NOT NULL REFERENCES inputs,
        inputs_after TEXT NOT NULL REFERENCES inputs,
        created TEXT NOT NULL,
        undone TEXT
    );
    CREATE TABLE decisions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        level TEXT NOT NULL,
        name TEXT NOT NULL,
        note TEXT NOT NULL,
        author TEXT NOT NULL,
        cost REAL NOT NULL,
        tables TEXT NOT NULL,
        inputs_before TEXT NOT NULL REFERENCES inputs,
        inputs_after TEXT NOT NULL REFERENCES inputs,
        created TEXT NOT NULL,
        undone TEXT
    );
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        inputs TEXT NOT NULL REFERENCES inputs,
        options TEXT NOT NULL,
        engine TEXT NOT NULL,
        state TEXT NOT NULL,
        message TEXT NOT NULL DEFAULT '',
        version INTEGER NOT NULL DEFAULT 0,
        question TEXT NOT NULL DEFAULT '',
        answer BLOB,
        done INTEGER NOT NULL DEFAULT 0,
        total INTEGER NOT NULL DEFAULT 0,
        asked REAL,
        started REAL,
        seen REAL
    );
    CREATE INDEX jobs_by_inputs ON jobs (inputs);
    CREATE TABLE points (
        job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
        digest TEXT NOT NULL,
        status TEXT NOT NULL,
        gap REAL NOT NULL,
        quantity BLOB NOT NULL,
        PRIMARY KEY (job, digest)
    );
    CREATE TABLE layouts (
        name TEXT NOT NULL,
        headings TEXT NOT NULL,
        layout TEXT NOT NULL,
        used REAL NOT NULL,
        PRIMARY KEY (name, headings)
    )
    """,
    # Results are in the result cache, and the jobs table is only the queue.
    """
    DROP TABLE points;
    DROP TABLE jobs;
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        inputs TEXT NOT NULL REFERENCES inputs,
        options TEXT NOT NULL,
        task TEXT NOT NULL,
        engine TEXT NOT NULL,
        state TEXT NOT NULL,
        message TEXT NOT NULL DEFAULT '',
        version INTEGER NOT NULL DEFAULT 0,
        done INTEGER NOT NULL DEFAULT 0,
        total INTEGER NOT NULL DEFAULT 0,
        asked REAL,
        started REAL,
        seen REAL
    );
    CREATE INDEX jobs_by_inputs ON jobs (inputs)
    """,
    """
    CREATE TABLE imports (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        note TEXT NOT NULL,
        inputs_before TEXT REFERENCES inputs,
        inputs_after TEXT NOT NULL REFERENCES inputs,
        last_release INTEGER NOT NULL,
        last_decision INTEGER NOT NULL,
        created TEXT NOT NULL,
        undone TEXT
    );
    CREATE TABLE order_layouts (
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        name TEXT NOT NULL,
        layout TEXT NOT NULL,
        PRIMARY KEY (plant, name)
    );
    CREATE TABLE drafts (
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        author TEXT NOT NULL,
        name TEXT NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (plant, author, name)
    )
    """,
    """
    CREATE TABLE scenarios (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        name TEXT NOT NULL,
        changes TEXT NOT NULL,
        finding TEXT NOT NULL DEFAULT '',
        finding_period TEXT NOT NULL DEFAULT '',
        adopted TEXT
    );
    ALTER TABLE releases ADD COLUMN touched INTEGER;
    ALTER TABLE releases ADD COLUMN adherence REAL
    """,
    # Earlier releases count as exported. A list that was read as receipts holds work orders, if it has numbers.
    """
    ALTER TABLE releases ADD COLUMN changes TEXT;
    ALTER TABLE releases ADD COLUMN exported TEXT;
    UPDATE releases SET exported = created;
    UPDATE layouts SET layout = REPLACE(layout, '"table": "receipts"', '"table": "work_orders"')
    """,
)


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _only_solving(action: int, table: str | None, *_: str | None) -> int:
    writes = action in (sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE)
    allowed = table == "jobs" or (table == "inputs" and action == sqlite3.SQLITE_INSERT)
    return sqlite3.SQLITE_DENY if writes and not allowed else sqlite3.SQLITE_OK


class Database:
    def __init__(self, folder: Path, *, viewing: bool = False) -> None:
        """Opens the file and migrates it. While `viewing`, SQLite refuses every change but those that solving needs."""
        self.path, self.viewing = folder / copies.FILE_NAME, viewing
        self._current = threading.local()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError.at(str(folder), f"cannot be used as a workspace: {error.strerror}") from None
        if self.path.exists() and not self.path.stat().st_size and copies.automatic_backups(folder):
            raise copies.damaged(self.path, "it is empty")
        if is_remote := is_on_network(folder):
            self._leave_write_ahead_log()
        found = self._format()
        if 0 < found < len(MIGRATIONS):
            copies.check(self.path)
            copies.keep_automatically(self.path, "before-migration", _MIGRATION_BACKUPS)
        if not is_remote:
            with suppress(InputError):  # it works without, if another user is in the way
                self.rows("PRAGMA journal_mode = WAL")  # pages read while workers write
        if found < len(MIGRATIONS):
            with self.transaction():
                for step in MIGRATIONS[self._format() :]:
                    for statement in step.split(";"):
                        self.write(statement)
                self.write(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def rows(self, sql: str, *values: object) -> list[Any]:
        with self._connection() as connection:
            return connection.execute(sql, values).fetchall()

    def write(self, sql: str, *values: object) -> int:
        """Returns the id of the row that the statement inserted, or 0."""
        with self._connection() as connection:
            return connection.execute(sql, values).lastrowid or 0

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keeps all that this thread writes inside, or none of it. Transactions may nest."""
        with self._connection() as connection:
            if connection.in_transaction:
                yield
                return
            connection.execute("BEGIN IMMEDIATE")
            yield
            connection.execute("COMMIT")  # closing without it rolls back

    @contextmanager
    def unpacking(self) -> Iterator[None]:
        """Reports compressed data that cannot be read as the damage that it is."""
        try:
            yield
        except zlib.error:
            raise copies.damaged(self.path, "a stored table or plan cannot be read") from None

    def _leave_write_ahead_log(self) -> None:
        """Changes to a rollback journal. The log needs shared memory, which a network drive cannot give."""
        with suppress(InputError):
            if self.rows("PRAGMA journal_mode")[0][0] != "wal":
                return
        with self._connection() as connection:  # an exclusive lock lets SQLite read the log without that memory
            connection.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = DELETE")

    def _format(self) -> int:
        found = self.rows("PRAGMA user_version")[0][0]
        if found > len(MIGRATIONS):
            raise InputError.at(str(self.path), f"this workspace has format {found}; it needs a newer Steadyplan")
        return found

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if shared := getattr(self._current, "connection", None):
            yield shared
            return
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.set_authorizer(_only_solving if self.viewing else None)
                self._current.connection = connection
                yield connection
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_AUTH:
                raise InputError.at("Viewer", "only planners can change anything") from None
            raise copies.explained(self.path, error) from error
        finally:
            self._current.connection = None
