"""A source: a database's URL and a query for each table, whose results are read as a workbook's sheets would be."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from planning_core.files.recognition.names import COST_LIST, STOCK_LIST, table_named
from planning_core.plant import InputError, ProblemLog
from planning_core.tables import TABLES
from planning_core.text import listing

SOURCE_SUFFIX = ".toml"
SOURCES_VARIABLE = "STEADYPLAN_SOURCES"
_USUAL_SECONDS, _MOST_SECONDS = 60, 3600
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_SECRET_NAME = re.compile("PASS|PWD|SECRET|TOKEN|KEY|URL|DSN", re.IGNORECASE)
_TEXTS_AND_COMMENTS = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_TSQL_TEXTS = re.compile(rf"\[(?:[^\]]|\]\])*\]|{_TEXTS_AND_COMMENTS.pattern}", re.DOTALL)
_TSQL_STATEMENTS = frozenset(  # reserved words all, so none is a column's name
    """; alter backup begin bulk checkpoint commit create dbcc declare delete deny drop exec execute grant if insert
    into kill merge openquery openrowset print raiserror reconfigure restore revert revoke rollback save set setuser
    shutdown truncate update updatetext use waitfor while writetext""".split()  # noqa: SIM905
)
_URL = re.compile(r"(?P<scheme>[^/]*://)(?P<login>[^/?]*@)?(?P<place>[^?]*)(?P<options>.*)", re.DOTALL)


@dataclass(frozen=True)
class DatabaseSource:
    path: Path
    url: str = field(repr=False)  # with ${VARIABLES} still in it
    queries: Mapping[str, str]
    timeout: float  # seconds, for all queries together

    @classmethod
    def at(cls, path: Path) -> "DatabaseSource":
        try:
            given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise InputError.at(str(path), f"cannot be read: {error.strerror}") from None
        except UnicodeError:
            raise InputError.at(path.name, "save it as UTF-8") from None
        except (ValueError, RecursionError) as error:
            raise InputError.at(path.name, f"this is not valid TOML: {error}") from None
        url, queries, timeout = given.get("url"), given.get("queries"), given.get("timeout", _USUAL_SECONDS)
        log = ProblemLog()
        if unknown := sorted(given.keys() - {"url", "queries", "timeout"}):
            log.error(path.name, f"{listing(unknown)} has no place here; a source has url, timeout and [queries]")
        if not (isinstance(url, str) and url):
            log.error(path.name, 'it needs a url, such as "postgresql+psycopg://planner:${ERP_PASSWORD}@erp/live"')
        if type(timeout) not in (int, float) or not 0 < timeout <= _MOST_SECONDS:
            log.error(path.name, f"timeout must be more than 0 and at most {_MOST_SECONDS} seconds")
        if not (isinstance(queries, dict) and queries):
            log.error(path.name, "it needs a [queries] section, with a query for each table")
            queries = {}
        for name, query in queries.items():
            if name not in TABLES and table_named(name) not in (STOCK_LIST, COST_LIST):
                log.error(path.name, f"'{name}' is not a table; use stock, or one of {', '.join(TABLES)}")
            elif not _is_one_select(query):
                log.error(f"{path.name}, query {name}", "it must be one statement that begins with SELECT or WITH")
        log.raise_errors()
        return cls(path, str(url), queries, timeout)

    @property
    def has_written_password(self) -> bool:
        login = (parts["login"] or "") if (parts := _URL.fullmatch(self.url)) else ""
        return bool(_VARIABLE.sub("", login.partition(":")[2]).removesuffix("@"))

    def resolved_url(self) -> str:
        """Returns the URL with its variables filled in. A password may hold any character."""
        if missing := [name for name in _VARIABLE.findall(self.url) if name not in os.environ]:
            raise InputError.at(self.path.name, f"the environment variable {listing(missing)} is not set")

        def filled(text: str, *, quoted: bool) -> str:
            return _VARIABLE.sub(lambda m: quote(os.environ[m[1]], safe="") if quoted else os.environ[m[1]], text)

        if not (parts := _URL.fullmatch(self.url)):  # it may be one variable
            return filled(self.url, quoted=False)
        return "".join(
            filled(text or "", quoted=name in ("login", "options")) for name, text in parts.groupdict().items()
        )

    def secrets(self) -> list[str]:
        """Returns the values from the environment that no message may hold."""
        return [os.environ.get(name, "") for name in _VARIABLE.findall(self.url) if _SECRET_NAME.search(name)]


def _is_one_select(query: object) -> bool:
    bare = _TEXTS_AND_COMMENTS.sub(" ", query).strip().strip(";") if isinstance(query, str) else ""
    return ";" not in bare and bool(re.match(r"[(\s]*(select|with)\b", bare, re.IGNORECASE))


def as_sent(query: str) -> str:
    """Returns a query without the semicolons around it. T-SQL's users put one before WITH."""
    return re.sub(r"\A((?:\s|--[^\n]*\n|/\*(?:(?!\*/).)*\*/)*);", r"\1", query.strip(), flags=re.DOTALL).removesuffix(
        ";"
    )


def further_statement(query: str) -> str:
    """Returns the word with which a T-SQL query goes on to do more than select, which needs no semicolon there."""
    if any("/*" in text[2:] for text in _TSQL_TEXTS.findall(query) if text.startswith("/*")):
        return "a comment within a comment"
    depth, selects, before = 0, 0, ""
    for word in re.findall(
        r"[@#]*[^\W\d][\w@#$]*|0x[\da-f]*|[\d.]+(?:e\d*)?|\S", _TSQL_TEXTS.sub(" ", as_sent(query)).lower()
    ):
        depth += {"(": 1, ")": -1}.get(word, 0)
        selects += word == "select" and not depth and before not in ("union", "all", "except", "intersect")
        if word in _TSQL_STATEMENTS or selects > 1:
            return word.upper()
        before = word
    return ""


def configured_sources() -> list[Path]:
    """Returns the sources that whoever runs the server has set up. No page can add to them."""
    return [Path(text) for text in os.environ.get(SOURCES_VARIABLE, "").split(os.pathsep) if text]
