"""A source's queries into grids, through SQLAlchemy, on a connection that only reads."""

import re
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from importlib.util import find_spec
from typing import Any
from urllib.parse import quote, quote_plus

from planning_core.files.database_source import DatabaseSource, as_sent, further_statement
from planning_core.files.formats.workbook_reading import stored_cell
from planning_core.files.grid import Exact, Grid
from planning_core.plant import InputError
from planning_core.plant.limits import MAX_BYTES, MAX_FILE_CELLS

_BATCH = 2000  # rows
# By dialect: what makes the database itself refuse to write, and give up after so many milliseconds.
_GUARDS = {
    "postgresql": (
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
        "SET LOCAL statement_timeout = {milliseconds}",
    ),
    "mysql": ("SET SESSION max_execution_time = {milliseconds}", "START TRANSACTION READ ONLY"),
    "mariadb": ("SET SESSION max_statement_time = {seconds}", "START TRANSACTION READ ONLY"),
    "oracle": ("SET TRANSACTION READ ONLY",),
    "sqlite": ("PRAGMA query_only = ON", "BEGIN"),
}


def read_database(source: DatabaseSource) -> list[Grid]:
    """Returns a grid for each query. Whatever the driver does, it returns or raises within the source's timeout."""
    if not find_spec("sqlalchemy"):
        raise InputError.at(source.path.name, "reading a database needs SQLAlchemy: pip install 'steadyplan[database]'")
    reader, outcome = _Reader(source), Future[list[Grid]]()

    def read() -> None:
        try:
            outcome.set_result(reader.grids())
        except Exception as error:  # each driver has its own, and their texts may hold the password
            outcome.set_exception(InputError.at(reader.place, reader.cause_of(error)))

    threading.Thread(target=read, daemon=True).start()
    try:
        return outcome.result(reader.end - time.monotonic())
    except TimeoutError:
        raise InputError.at(reader.place, reader.cause_of(TimeoutError())) from None


class _Reader:
    def __init__(self, source: DatabaseSource) -> None:
        import sqlalchemy

        self._sqlalchemy, self._source, self.place = sqlalchemy, source, source.path.name
        text = source.resolved_url()
        try:
            self._url = sqlalchemy.make_url(text)
        except (sqlalchemy.exc.ArgumentError, ValueError):
            raise InputError.at(self.place, "its url is not of the form driver://user:password@host/database") from None
        for name, query in source.queries.items() if self._url.get_backend_name() in ("mssql", "sybase") else ():
            if word := further_statement(query):
                raise InputError.at(
                    f"{self.place}, query {name}", f"it must be one statement that only selects, but has {word}"
                )
        self.end, self._cells, self._size = time.monotonic() + source.timeout, 0, 0

    def grids(self) -> list[Grid]:
        with self._connection() as connection:
            return [self._grid(connection, name, query) for name, query in self._source.queries.items()]

    def cause_of(self, error: Exception) -> str:
        if isinstance(error, InputError):
            return error.problems[0].cause
        if time.monotonic() >= self.end or isinstance(error, TimeoutError):
            return f"the database did not answer within {self._source.timeout:g} s; the source's timeout can allow more"
        if isinstance(error, ImportError):
            return f"its database driver is not installed ({error.name})"
        text = str(getattr(error, "orig", None) or error)
        options = [str(value) for name, value in self._url.query.items() if re.search("(?i)pass|pwd|odbc", name)]
        for secret in sorted(filter(None, [self._url.password, *options, *self._source.secrets()]), key=len)[::-1]:
            for form in (secret, quote(secret, safe=""), quote_plus(secret)):
                text = text.replace(form, "***")
        first = " ".join(text.strip().partition("\n")[0].split())
        return f"the database says: {first[:400] or type(error).__name__}"

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        url = self._url
        if (dialect := url.get_backend_name()) == "sqlite" and "uri" not in url.query:
            if not (file := self._source.path.parent / (url.database or "")).is_file():  # connecting would create it
                raise InputError.at(self.place, f"there is no database file {file}")
            url = url.set(database=str(file))
        with self._connected(url) as connection:  # nothing is committed, so it ends by rolling back
            connection = connection.execution_options(no_parameters=True)  # a % in a query is then no placeholder
            milliseconds = int(1000 * self._source.timeout) + 1
            # Either server answers to a mysql URL, and each has its own name for the limit.
            for guard in _GUARDS.get("mariadb" if getattr(connection.dialect, "is_mariadb", False) else dialect, ()):
                connection.exec_driver_sql(guard.format(milliseconds=milliseconds, seconds=milliseconds / 1000))
            if dialect == "sqlite":
                driver: Any = connection.connection.driver_connection
                driver.set_progress_handler(lambda: time.monotonic() > self.end, 10_000)
            yield connection.execution_options(stream_results=True)

    def _connected(self, url: Any) -> Any:
        def connect(**arguments: bytes) -> Any:
            return self._sqlalchemy.create_engine(
                url, poolclass=self._sqlalchemy.NullPool, connect_args=arguments
            ).connect()

        if (url.password or "").isascii() or url.get_driver_name() != "pymysql":
            return connect()
        # PyMySQL sends a password as Latin-1, though nearly every account's was set in UTF-8.
        try:
            return connect(password=url.password.encode())
        except self._sqlalchemy.exc.OperationalError:
            if max(url.password) > "\xff":
                raise
            return connect()

    def _grid(self, connection: Any, name: str, query: str) -> Grid:
        self.place = f"{self._source.path.name}, query {name}"
        with connection.exec_driver_sql(as_sent(query)) as result:
            rows = [[*map(stored_cell, result.keys())]]
            for batch in result.partitions(_BATCH):
                rows += (texts := [[self._text(cell) for cell in row] for row in batch])
                self._cells += len(texts) * len(rows[0])
                self._size += sum(len(cell) + 1 for row in texts for cell in row)
                if self._cells > MAX_FILE_CELLS or self._size > MAX_BYTES:
                    cause = f"it returns more than {MAX_FILE_CELLS:,} cells or {MAX_BYTES // 10**6} MB; select less"
                    raise InputError.at(self.place, cause)
                if time.monotonic() > self.end:
                    raise TimeoutError
        return Grid(self._source.path.name, name, rows)

    def _text(self, cell: object) -> str:
        if isinstance(cell, Decimal):  # a long code must keep its digits
            cell = int(cell) if cell.is_finite() and cell == cell.to_integral_value() else float(cell)
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, int):
            return Exact(cell)
        if isinstance(cell, bytes | memoryview | list | dict):
            raise InputError.at(self.place, "a column holds binary data, an array or JSON; cast it to text or a number")
        return "" if cell is None else stored_cell(cell if isinstance(cell, float | date | timedelta) else str(cell))
