"""The SQLite file, its schema and its transactions."""

import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from copy import copy
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from planning_core.plant import InputError
from planning_core.workspace import copies
from planning_core.workspace.access import User, account_holder
from planning_core.workspace.drives import is_on_network

_MIGRATION_BACKUPS = 3
P = ParamSpec("P")
T = TypeVar("T")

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
    UPDATE layouts SET layout = REPLACE(layout, '"table": "receipts"', '"table": "work_orders"');
    ALTER TABLE revisions ADD COLUMN author TEXT NOT NULL DEFAULT '';
    ALTER TABLE imports ADD COLUMN answers TEXT NOT NULL DEFAULT '[]';
    ALTER TABLE imports DROP COLUMN last_release;
    ALTER TABLE imports DROP COLUMN last_decision;
    ALTER TABLE scenarios ADD COLUMN finding_inputs TEXT NOT NULL DEFAULT '';
    ALTER TABLE jobs ADD COLUMN shared REAL;
    UPDATE jobs SET shared = asked;
    CREATE TABLE steps (
        kind TEXT NOT NULL,
        step INTEGER NOT NULL,
        revision INTEGER NOT NULL REFERENCES revisions ON DELETE CASCADE,
        stands INTEGER NOT NULL,
        PRIMARY KEY (kind, step, revision)
    );
    INSERT INTO steps
        SELECT kind, own.id, MAX(revisions.id), undone IS NULL FROM revisions JOIN (
            SELECT 'releases' AS kind, releases.id, plant, inputs_after, releases.created, undone
                FROM releases JOIN plans ON plan = plans.id
            UNION ALL SELECT 'decisions', id, plant, inputs_after, created, undone FROM decisions
            UNION ALL SELECT 'imports', id, plant, inputs_after, created, undone FROM imports
        ) AS own USING (plant)
        WHERE inputs = inputs_after AND julianday(revisions.created) <= julianday(own.created)
        GROUP BY kind, own.id;
    INSERT INTO steps
        SELECT 'scenarios', scenarios.id, MAX(revisions.id), 1 FROM revisions JOIN scenarios USING (plant)
        WHERE note = 'Adopted the scenario ' || name AND julianday(created) <= julianday(adopted)
        GROUP BY scenarios.id
    """,
    """
    ALTER TABLE releases ADD COLUMN figures TEXT;
    ALTER TABLE decisions ADD COLUMN figures TEXT;
    CREATE TABLE acknowledgements (
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        key TEXT NOT NULL,
        made_in TEXT NOT NULL,
        period TEXT,
        quantity REAL,
        delay REAL NOT NULL,
        author TEXT NOT NULL,
        PRIMARY KEY (plant, key)
    )
    """,
)


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Database:
    def __init__(self, folder: Path) -> None:
        """Opens the file and migrates it."""
        self.path = folder / copies.FILE_NAME
        self._who: Callable[[], User] = account_holder
        self._caches: dict[str, Callable[..., Any]] = {}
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
                        self.rows(statement)
                self.rows(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def for_user(self, who: Callable[[], User]) -> "Database":
        """Returns the same database for one user. `who` is asked at each write, and may raise InputError."""
        own = copy(self)
        own._who = who
        return own

    def cached(self, read: Callable[P, T], size: int) -> Callable[P, T]:
        """Returns the function with a cache that all users share. It must not depend on who asks."""
        return self._caches.setdefault(read.__qualname__, lru_cache(maxsize=size)(read))

    def rows(self, sql: str, *values: object) -> list[Any]:
        with self._connection() as connection:
            return connection.execute(sql, values).fetchall()

    def write(self, sql: str, *values: object) -> int:
        """Returns the id of the row that the statement inserted, or 0. All that planners store passes here."""
        self.author()
        return self.write_for_solving(sql, *values)

    def write_for_solving(self, sql: str, *values: object) -> int:
        """As `write`, for the jobs and their inputs, which viewers need too."""
        with self._connection() as connection:
            return connection.execute(sql, values).lastrowid or 0

    def author(self, typed: str = "") -> str:
        """Returns the name to record, or raises InputError if no planner is signed in at this moment.

        A `typed` name counts only where nobody signs in.
        """
        user = self._who()
        if user.role != "planner":
            raise InputError.at("Viewer", "only planners can change anything")
        return user.name if user.signed_in else typed.strip() or user.name

    @property
    def may_write(self) -> bool:
        try:
            self.author()
        except InputError:
            return False
        return True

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
                self._current.connection = connection
                yield connection
        except sqlite3.DatabaseError as error:
            raise copies.explained(self.path, error) from error
        finally:
            self._current.connection = None
