"""A table is replaced only when it is certain that no source reads it."""

import duckdb
import pandas as pd
import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.databases.backends import only

BASE = "CREATE TABLE base AS SELECT * FROM (VALUES (1), (2)) AS t(a)"
PARTITIONS = (
    "CREATE TABLE whole (a int) PARTITION BY LIST (a);"
    "CREATE TABLE low PARTITION OF whole FOR VALUES IN (1, 2) PARTITION BY LIST (a);"
    "CREATE TABLE lowest PARTITION OF low DEFAULT;"
    "CREATE TABLE high PARTITION OF whole DEFAULT;"
    "INSERT INTO whole VALUES (1), (2), (3), (4)"
)


def replace(backend, source, destination):
    with lp.Database(backend.connection) as db:
        lp.winnow(db.table(source), "low(a)").save(destination, replace=True)


def require_refused(backend, source, message="an input"):
    with pytest.raises(lp.LogicPrefError, match=message):
        replace(backend, source, "base")
    assert sorted(backend.rows("base")) == [(1,), (2,)]


@only("duckdb")
@pytest.mark.parametrize(
    ("setup", "view"),
    [
        ("", "FROM query_table('base')"),
        ("", "FROM query('FROM ba' || 'se')"),
        ("", "SELECT a FROM range(1), LATERAL (FROM \"QUERY_TABLE\"('base'))"),
        ("CREATE MACRO m() AS TABLE FROM base", "FROM m()"),
        ("CREATE MACRO m() AS (SELECT MAX(a) FROM base)", "SELECT m() AS a"),
        ("CREATE MACRO m(x) AS (SELECT MAX(a) + x FROM base)", "SELECT (1).m() AS a"),
        ("CREATE MACRO range(n) AS TABLE FROM base", "FROM range(1)"),
        ("CREATE VIEW inner_view AS FROM query_table('base')", "FROM inner_view"),
        ("", "WITH base AS (FROM main.base) FROM base"),
        ("", "SELECT 1 AS a WHERE EXISTS (FROM BASE)"),
        ("", "SELECT COUNT(*) AS a FROM (SUMMARIZE base)"),
        ("", "SELECT a FROM (PIVOT base ON a IN (1 AS a) USING COUNT(*))"),
        ("", "SELECT b AS a FROM (UNPIVOT base ON a INTO NAME n VALUE b)"),
    ],
)
def test_duckdb_views_that_hide_their_table(backend, setup, view):
    backend.run(f"{BASE}; {setup}; CREATE VIEW seen AS {view}")
    require_refused(backend, "seen")


def test_duckdb_objects_of_python_that_hide_their_table():
    with duckdb.connect() as connection:
        connection.execute(BASE)
        connection.register("registered", connection.table("base").filter("a > 0"))
        connection.create_function("f", lambda: 1, [], "INTEGER")
        connection.execute("CREATE VIEW called AS SELECT f() AS a")
        for source in ("registered", "called"):
            with lp.Database(connection) as db, pytest.raises(lp.LogicPrefError, match="an input"):
                db.table(source).save("base", replace=True)


@only("duckdb")
def test_duckdb_sources_that_are_known_let_a_table_be_replaced(backend):
    backend.run(f"{BASE}; CREATE MACRO unused() AS 1; CREATE SCHEMA other")
    backend.run("CREATE TABLE other.base AS SELECT 7 AS a; CREATE TABLE t AS SELECT -8 AS base")
    backend.run("CREATE VIEW seen AS WITH w AS (FROM t) SELECT ABS(base) AS a FROM w, range(1)")
    for source, rows in ((("other", "base"), [(7,)]), ("seen", [(8,)])):
        replace(backend, source, "base")
        assert backend.rows("base") == rows


@pytest.mark.parametrize("reader", ["'{}'", "read_csv('{}')"])
def test_no_output_replaces_the_file_behind_a_view(tmp_path, capsys, reader):
    file, shop = tmp_path / "cars.csv", tmp_path / "shop.duckdb"
    pd.DataFrame({"a": [1, 2]}).to_csv(file, index=False)
    with duckdb.connect(shop) as connection:
        connection.execute(f"{BASE}; CREATE VIEW cars AS FROM {reader.format(file)}")

    def run(table, output):
        return main(["db", "winnow", str(shop), table, "--prefer", "low(a)", "-o", str(output)])

    (tmp_path / "link.csv").symlink_to(file)
    for output in (file, tmp_path / "link.csv"):
        assert run("cars", output) == 2 and "would replace the input" in capsys.readouterr().err
    assert file.read_text().split() == ["a", "1", "2"]
    assert run("cars", tmp_path / "new.csv") == run("cars", tmp_path / "new.csv") == 0
    with lp.Database(shop) as db:
        lp.winnow(db.table("cars"), "low(a)").save("base", replace=True)
        assert list(db.table("base")) == [{"a": 1}]


@pytest.mark.parametrize(
    "reader", ["'*.csv'", "read_csv('a' || '.csv')", "read_csv('b.csv'), read_csv('[a].csv')"]
)
def test_no_file_is_replaced_when_a_view_does_not_name_its_own(
    tmp_path, monkeypatch, capsys, reader
):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv", "[a].csv"):
        (tmp_path / name).write_text("a\n1\n2\n")
    with duckdb.connect("shop.db") as connection:
        connection.execute(f"CREATE VIEW v AS SELECT 1 AS a FROM {reader}")
    assert main(["db", "winnow", "shop.db", "v", "--prefer", "low(a)", "-o", "a.csv"]) == 2
    assert "may be an input" in capsys.readouterr().err


@only("duckdb")
def test_a_namesake_is_not_called_an_input(backend):
    backend.run(f"{BASE}; CREATE SCHEMA s; CREATE TABLE s.base (a int)")
    backend.run("CREATE VIEW seen AS FROM main.base")
    with pytest.raises(lp.LogicPrefError, match="may be an input"):
        replace(backend, "seen", ("s", "base"))


@only("postgres")
def test_postgres_functions_with_a_tracked_body_let_a_table_be_replaced(backend):
    backend.run(f"{BASE}; CREATE FUNCTION g(int) RETURNS int IMMUTABLE RETURN $1 * 2")
    backend.run("CREATE DOMAIN d AS int CHECK (g(VALUE) > 0)")
    backend.run("CREATE VIEW seen AS SELECT g(4)::d AS a")
    replace(backend, "seen", "base")
    assert backend.rows("base") == [(8,)]


@only("postgres")
def test_no_partition_and_no_parent_is_replaced(backend):
    backend.run(PARTITIONS)
    for source, destination in [
        ("whole", "high"),
        ("whole", "lowest"),
        ("high", "whole"),
        ("lowest", "whole"),
        ("high", "low"),
    ]:
        with pytest.raises(lp.LogicPrefError, match="partition"):
            replace(backend, source, destination)
    assert len(backend.rows("whole")) == 4
    backend.run(BASE)
    replace(backend, "whole", "base")
    assert backend.rows("base") == [(1,)]


@only("postgres")
@pytest.mark.parametrize(
    "setup",
    [
        "CREATE VIEW seen AS SELECT f() AS a",
        "CREATE VIEW v AS SELECT a FROM f() AS a; CREATE VIEW seen AS TABLE v",
        "CREATE OPERATOR @@@ (FUNCTION = g, RIGHTARG = int); CREATE VIEW seen AS SELECT @@@ 1 AS a",
        "CREATE VIEW seen AS SELECT LENGTH(QUERY_TO_XML('TABLE base', TRUE, TRUE, '')::text) AS a",
        "CREATE TABLE seen (a int); ALTER TABLE base INHERIT seen",
        "CREATE TABLE seen (a int); CREATE POLICY p ON seen USING (a = g(a))",
        "CREATE MATERIALIZED VIEW seen AS TABLE base",
        "CREATE VIEW seen AS SELECT 1::d AS a",
        "CREATE DOMAIN e AS d; CREATE VIEW seen AS SELECT CARDINALITY('{1}'::text::e[]) AS a",
        "CREATE TYPE c AS (x d); CREATE VIEW seen AS SELECT ('(1)'::text::c).x + 0 AS a",
        "CREATE FUNCTION h(date) RETURNS int LANGUAGE sql AS 'TABLE base';"
        "CREATE CAST (date AS int) WITH FUNCTION h; CREATE VIEW seen AS SELECT CURRENT_DATE::int a",
        "CREATE FUNCTION h() RETURNS int STABLE RETURN g(1); CREATE VIEW seen AS SELECT h() AS a",
        "CREATE FUNCTION h() RETURNS int STABLE RETURN (SELECT MAX(a) FROM base);"
        "CREATE VIEW seen AS SELECT h() AS a",
        "CREATE DOMAIN e AS int CHECK (QUERY_TO_XML('TABLE base', TRUE, TRUE, '') IS NOT NULL);"
        "CREATE VIEW seen AS SELECT 1::e AS a",
    ],
)
def test_postgres_sources_that_hide_their_table(backend, setup):
    backend.run(BASE)
    backend.run("CREATE FUNCTION f() RETURNS SETOF int LANGUAGE sql AS 'TABLE base'")
    backend.run("CREATE FUNCTION g(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'TABLE base'")
    backend.run("CREATE DOMAIN d AS int CHECK (g(VALUE) > 0)")
    backend.run(setup)
    require_refused(backend, "seen", "an input|inherits")


@only("spark", "connect")
def test_spark_sources_that_hide_their_table(backend, tmp_path):
    spark = backend.connection
    backend.run(BASE)
    [folder] = [row[1] for row in backend.run("DESCRIBE EXTENDED base") if row[0] == "Location"]
    (tmp_path / "link").symlink_to(folder.removeprefix("file:"))
    backend.run(f"CREATE VIEW on_files AS SELECT * FROM parquet.`{folder}`")
    backend.run(f"CREATE TABLE twin (a int) USING parquet LOCATION '{tmp_path}/link'")
    sources = ["on_files", "twin", spark.sql("SELECT (SELECT MAX(a) FROM base) AS a")]
    if spark is backend.server:
        sources.append(spark.createDataFrame(spark.table("base").rdd))
    for source in sources:
        require_refused(backend, source)
    with pytest.raises(lp.LogicPrefError, match="is a view"):
        replace(backend, "base", "on_files")
    replace(backend, spark.createDataFrame([(7,)], "a int"), "base")
    assert backend.rows("base") == [(7,)]
