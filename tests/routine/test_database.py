"""Sources, on SQLite and on a real PostgreSQL and MariaDB. `.ci/run` starts those two."""

import os
import sqlite3
import uuid
from contextlib import closing

import pytest
import sqlalchemy

from planning_core import InputError, import_files
from planning_core.routine.preview import opened
from tests.test_cli import steadyplan
from tests.workspace.test_jobs import eventually

ERP = (
    "CREATE TABLE stock (code VARCHAR(20), qty NUMERIC(12, 3), cost NUMERIC(12, 3))",
    "INSERT INTO stock VALUES ('007', 1.234, 2), ('B 5%', NULL, 3)",
    "CREATE TABLE sales (code VARCHAR(20), due DATE, qty INTEGER)",
    "INSERT INTO sales VALUES ('007', '2027-01-04', 10), ('007', '2027-01-11', 20), ('B 5%', '2027-01-11', 5)",
)
QUERIES = {
    "items": "select code as item, qty as on_hand, cost as holding_cost from stock where code not like 'X%:y;'",
    "demand": "select code as item, due as period, qty as quantity from sales order by 1, 2;",
}
PASSWORD = "p@ss/wörd€:#%41?"
ENDLESS = (
    "with recursive n(i) as (select 1 union all select i + 1 from n where i < 999) "
    "select max(a.i + b.i + c.i + d.i) from n a, n b, n c, n d"
)


class Erp:
    def __init__(self, folder, url, engine):
        self.path, self.url, self.engine = folder / "erp.toml", url, engine
        self.run(*ERP)

    def run(self, *statements):
        with self.engine.begin() as connection:
            results = [connection.execute(sqlalchemy.text(statement)) for statement in statements]
            return results[-1].scalar() if results[-1].returns_rows else None

    def source(self, timeout=30, url=None, **queries):
        lines = [f'{name} = """{query}"""' for name, query in (queries or QUERIES).items()]
        self.path.write_text("\n".join([f"url = '{url or self.url}'", f"timeout = {timeout}", "[queries]", *lines]))
        return self.path


def sqlite_erp(tmp_path):
    engine = sqlalchemy.create_engine(f"sqlite:///{tmp_path / 'erp.db'}", poolclass=sqlalchemy.NullPool)
    return Erp(tmp_path, "sqlite:///erp.db", engine)


@pytest.fixture
def sqlite(tmp_path):
    return sqlite_erp(tmp_path)


@pytest.fixture
def postgresql(tmp_path, monkeypatch):
    if not (admin_url := os.environ.get("STEADYPLAN_TEST_POSTGRESQL")):
        pytest.skip("there is no PostgreSQL to test on; .ci/run starts one, or set STEADYPLAN_TEST_POSTGRESQL")
    admin = sqlalchemy.create_engine(admin_url, isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool)
    name = f"erp_{uuid.uuid4().hex}"
    with admin.connect().execution_options(no_parameters=True) as connection:
        connection.exec_driver_sql(f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
        connection.exec_driver_sql(f"CREATE DATABASE {name} OWNER {name}")
        own = admin.url.set(username=name, password=PASSWORD, database=name)
        monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
        url = f"postgresql+psycopg://{name}:${{ERP_PASSWORD}}@{own.host}:{own.port}/{name}"
        yield Erp(tmp_path, url, sqlalchemy.create_engine(own, poolclass=sqlalchemy.NullPool))
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
        connection.exec_driver_sql(f"DROP ROLE {name}")


@pytest.fixture
def mariadb(tmp_path, monkeypatch):
    if not (admin_url := os.environ.get("STEADYPLAN_TEST_MARIADB")):
        pytest.skip("there is no MariaDB to test on; .ci/run starts one, or set STEADYPLAN_TEST_MARIADB")
    admin = sqlalchemy.create_engine(admin_url, isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool)
    name = f"erp_{uuid.uuid4().hex}"
    with admin.connect().execution_options(no_parameters=True) as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        connection.exec_driver_sql(f"GRANT ALL ON {name}.* TO {name}@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'")
        monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
        url = f"mysql+pymysql://{name}:${{ERP_PASSWORD}}@{admin.url.host}:{admin.url.port}/{name}"
        yield Erp(tmp_path, url, sqlalchemy.create_engine(admin.url.set(database=name), poolclass=sqlalchemy.NullPool))
        connection.exec_driver_sql(f"DROP DATABASE {name}")
        connection.exec_driver_sql(f"DROP USER {name}@'127.0.0.1'")


@pytest.fixture(params=["sqlite", "postgresql", "mariadb"])
def erp(request):
    return request.getfixturevalue(request.param)


def test_a_source_starts_and_updates_a_plant(erp, empty):
    import_files(erp.source(), **empty.where)
    plant = empty.plant
    assert (plant.items, plant.periods) == (("007", "B 5%"), ("2027-W01", "2027-W02"))
    assert (plant.on_hand.tolist(), plant.demand.tolist()) == ([1.234, 0], [[10, 20], [0, 5]])
    erp.run("UPDATE stock SET qty = 9")
    imported = import_files(erp.source(stock="select code as item, qty as on_hand from stock"), **empty.where)
    assert imported.changes == {"items": {"added": 0, "changed": 2, "removed": 0}}
    assert (empty.plant.on_hand.tolist(), empty.plant.holding_cost[:, 0].tolist()) == ([9, 9], [2, 3])


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("select nothing from nowhere", "erp.toml, query demand: the database says"),
        ("select code as item, due as period, 'many' as quantity from sales", "many"),
        ("select code as item, due as period, qty as quantity from sales where 1 = 0", "returned no rows"),
        ("delete from sales", "begins with SELECT"),
        ("select 1; delete from sales", "one statement"),
        ("with gone as (select 1) delete from sales", "the database says"),
        (ENDLESS, "within 2 s"),
    ],
)
def test_a_failed_refresh_changes_nothing_here_or_there(erp, empty, query, words):
    import_files(erp.source(), **empty.where)
    erp.run("UPDATE stock SET qty = 9")
    before = empty.head
    with pytest.raises(InputError, match=words):
        import_files(erp.source(2, items=QUERIES["items"], demand=query), **empty.where)
    assert (empty.head, erp.run("SELECT count(*) FROM sales")) == (before, 3)


def test_postgresql_itself_refuses_a_select_that_writes(postgresql, empty):
    postgresql.run("CREATE SEQUENCE numbers")
    with pytest.raises(InputError, match="read-only"):
        import_files(postgresql.source(demand="select nextval('numbers')"), **empty.where)


def test_the_password_is_in_no_message_and_no_file(postgresql, workspace, monkeypatch):
    def run(source):
        done = steadyplan("import", source, "--plant", "Works", "--workspace", workspace.folder)
        return done.returncode, done.stdout + done.stderr

    assert run(postgresql.source())[0] == 0
    code, said = run(postgresql.source(demand=f"select cast('{PASSWORD}' as integer)"))
    assert code == 2 and "***" in said and PASSWORD not in said
    monkeypatch.setenv("ERP_PASSWORD", "another secret")
    code, said = run(postgresql.source())
    assert code == 2 and "authentication failed" in said and "another secret" not in said
    with closing(sqlite3.connect(workspace.database.path)) as stored:
        assert not any("postgresql" in line or PASSWORD in line for line in stored.iterdump())


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("sqlite:///other.db", "no database file"),
        ("sqlite:///${NOT_SET_ANYWHERE}", "NOT_SET_ANYWHERE is not set"),
        ("planner:hunter2@erp", "not of the form"),
        ("nodriver://planner:hunter2@127.0.0.1/live", "nodriver"),
    ],
)
def test_a_bad_url_is_named_and_not_repeated(sqlite, empty, url, words):
    with pytest.raises(InputError, match=words) as refusal:
        import_files(sqlite.source(url=url), **empty.where)
    assert "hunter2" not in str(refusal.value) and not sqlite.path.with_name("other.db").exists()


def test_a_result_is_limited_like_a_file(sqlite, empty, monkeypatch):
    monkeypatch.setattr("planning_core.files.formats.database_reading.MAX_FILE_CELLS", 10)
    with pytest.raises(InputError, match="more than 10 cells"):
        import_files(sqlite.source(), **empty.where)


def test_a_source_among_dropped_files_is_never_run(sqlite, workspace):
    upload = opened(workspace, [("erp.toml", sqlite.source().read_bytes())])
    assert not upload.grids and "--source" in str(upload.log.errors[0])


def test_a_misspelt_column_does_not_drop_a_stock_list(sqlite, empty):
    import_files(sqlite.source(), **empty.where)
    with pytest.raises(InputError, match="sheet stock, row 1: no heading says which column has the stock: onhnad"):
        import_files(sqlite.source(stock="select code as item, qty as onhnad from stock"), **empty.where)


def test_mariadb_gives_up_a_query_that_has_timed_out(mariadb, empty):
    with pytest.raises(InputError, match="within 1 s"):
        import_files(mariadb.source(1, demand=ENDLESS), **empty.where)
    running = "SELECT count(*) FROM information_schema.processlist WHERE db = database() AND info LIKE 'with rec%'"
    eventually(lambda: mariadb.run(running) == 0)


@pytest.mark.parametrize("server", ["postgresql", "mariadb"])
def test_a_time_keeps_its_fractions_of_a_second(request, server, workspace):
    source = request.getfixturevalue(server).source(routings="select cast('00:00:01.25' as time(3)) as run_time")
    assert opened(workspace, [], sources=[source]).grids[0].rows[1] == ["00:00:01.250000"]


def test_a_semicolon_before_with_is_allowed(sqlite, empty):
    import_files(
        sqlite.source(demand="-- T-SQL's habit\n;WITH d AS (select 'A' item, 1 period, 5 quantity) select * from d"),
        **empty.where,
    )
    assert empty.plant.demand.tolist() == [[5]]


@pytest.mark.parametrize(
    ("query", "word"),
    [
        ("select 1 delete from sales", "DELETE"),
        ("select 1commit", "COMMIT"),
        ("select * into copy from sales", "INTO"),
        ("select 1 as [it's] drop table sales --'", "DROP"),
        ("select 1 select 2", "SELECT"),
        (";with a as (select 1 as [delete]) select 'drop' from a union all select (select 2) -- exec", ""),
    ],
)
def test_t_sql_needs_no_semicolon_between_statements(sqlite, empty, query, word):
    source = sqlite.source(url="mssql+nodriver://", demand=query)
    with pytest.raises(InputError, match=f"only selects, but has {word}" if word else "nodriver"):
        import_files(source, **empty.where)
