"""A connection gives the same answers whatever its owner has set, or has done, or may do."""

import datetime
import itertools
import subprocess
import sys
from contextlib import contextmanager
from decimal import Decimal

import duckdb
import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.databases.backends import NUMBERED_PAIRS, PAIRS, only

CHAIN = list(itertools.combinations(range(4), 2))
SETTINGS = {
    "duckdb": (
        "SET default_order = 'desc'; SET default_null_order = 'nulls_first';"
        "SET default_collation = 'nocase'; SET preserve_insertion_order = false;"
        "SET integer_division = true; SET old_implicit_casting = true;"
        "SET TimeZone = 'Asia/Tokyo'; SET Calendar = 'japanese'"
    ),
    "postgres": (
        "SET extra_float_digits = -5; SET DateStyle = 'German'; SET IntervalStyle = 'iso_8601';"
        "SET TimeZone = 'Asia/Tokyo'; SET client_encoding = 'LATIN1'; SET bytea_output = 'escape';"
        "SET quote_all_identifiers = on; SET standard_conforming_strings = off"
    ),
}
ITEMS = {
    "double": (0.1 + 0.2, 0.3),
    "real": (1.0000001, 1.0),
    "text": ("茶", "\\é"),
    "timestamptz": tuple(datetime.datetime(2020, 1, d, tzinfo=datetime.UTC) for d in (2, 3)),
    "interval": (datetime.timedelta(-1, 5), datetime.timedelta(2)),
}


@only("duckdb", "postgres")
@pytest.mark.parametrize("in_transaction", [False, True])
def test_settings_change_no_answer_and_stay(backend, in_transaction, tmp_path):
    (tmp_path / "named.lp").write_text("removed(X, Y) :- drop(X, Y). removed(0, Y) :- pref(0, Y).")
    backend.create("cars", {"n": "int", "p": "int"}, [(0, 9), (1, 5), (2, 9)])
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    for type, pair in ITEMS.items():
        backend.create(f"of_{type}", dict.fromkeys(PAIRS, type), [pair])
    backend.run(SETTINGS[backend.name])
    catalog = {"duckdb": "value FROM duckdb_settings()", "postgres": "setting FROM pg_settings"}
    backend.run("BEGIN" if in_transaction else "SELECT 1")
    before = backend.run(f"SELECT name, {catalog[backend.name]}")
    with lp.Database(backend.connection) as db:
        for ties, expected in ((True, [0, 1, 2]), (False, [0, 1])):
            best = lp.winnow(db.table("cars"), "low(p)", top=2, ties=ties)
            assert [row["n"] for row in best] == expected
        assert list(lp.contract(db.relation("prefs"), [(0, 3)]).removed) == CHAIN[:3]
        named = lp.contract(db.relation("prefs"), [(0, 3)], rules=tmp_path / "named.lp")
        assert list(named.removed) == CHAIN[:3]
        for type, pair in ITEMS.items():
            prefs = db.relation(f"of_{type}")
            assert list(prefs) == [pair] and pair in prefs
    assert backend.run(f"SELECT name, {catalog[backend.name]}") == before
    backend.run("COMMIT" if in_transaction else "SELECT 1")


@only("duckdb")
def test_a_temporary_table_hides_a_lasting_one_in_any_default_order(backend, db):
    backend.run("CREATE TABLE t AS SELECT 1 AS a; CREATE TEMP VIEW t AS SELECT 2 AS a")
    backend.run("SET default_order = 'desc'")
    assert list(db.table("t")) == [{"a": 2}]


@only("postgres")
def test_the_owners_loaders_round_no_cell(backend, db):
    from psycopg.types.numeric import FloatLoader

    cell = Decimal("0.1000000000000000000001")
    backend.create("cells", {"a": "numeric"}, [(cell,)])
    backend.connection.adapters.register_loader("numeric", FloatLoader)
    assert (list(db.table("cells")), backend.rows("cells")) == ([{"a": cell}], [(0.1,)])


@only("spark")
def test_names_that_differ_in_case_on_a_spark_that_minds(backend, db):
    spark = backend.connection
    spark.conf.set("spark.sql.caseSensitive", "true")
    try:
        for name in "Tt":
            spark.sql(f"SELECT '{name}' AS a").createTempView(name)
        assert [list(db.table(name)) for name in "Tt"] == [[{"a": "T"}], [{"a": "t"}]]
        spark.catalog.dropTempView("t")
        with pytest.raises(lp.LogicPrefError, match="no table 't'"):
            db.table("t")
    finally:
        for name in "Tt":
            spark.catalog.dropTempView(name)
        spark.conf.unset("spark.sql.caseSensitive")


def locks(backend):
    return backend.run("SELECT COUNT(*) FROM pg_locks WHERE pid = PG_BACKEND_PID()")[0][0]


@only("postgres")
@pytest.mark.parametrize("rounds", [4, pytest.param(130, marks=pytest.mark.slow)])
def test_contractions_in_a_transaction_take_no_more_and_more_locks(backend, rounds):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    backend.run("BEGIN")
    counts = []
    for _ in range(rounds):
        with lp.Database(backend.connection) as db:
            assert list(lp.contract(db.relation("prefs"), [(0, 3)]).removed) == CHAIN[:3]
        counts.append(locks(backend))
    assert counts[-1] == counts[1] < 100
    backend.run("COMMIT")


@only("postgres")
@pytest.mark.parametrize("levels", [30, pytest.param(1500, marks=pytest.mark.slow)])
def test_levels_in_a_transaction_take_no_more_and_more_locks(backend, db, levels):
    backend.create("cars", {"p": "int"}, [(p,) for p in range(levels)])
    backend.run("BEGIN")
    best = lp.winnow(db.table("cars"), "low(p)", levels=levels, level_column="level")
    assert locks(backend) < 100
    backend.run("COMMIT")
    assert list(best) == [{"p": p, "level": p + 1} for p in range(levels)]


@only("postgres")
def test_a_table_that_is_used_again_has_the_right_types(backend, db):
    types = {"numeric(3, 1)": Decimal("1.5"), "numeric(5, 3)": Decimal("1.234"), "text": "1"}
    backend.run("BEGIN")
    for at, (type, cell) in enumerate(types.items()):
        backend.create(f"t{at}", {"a": type}, [(cell,)])
        assert list(lp.winnow(db.table(f"t{at}"), "false")) == [{"a": cell}]
    backend.run("ROLLBACK")


@only("postgres")
@pytest.mark.parametrize(
    "limit",
    [
        "SET TRANSACTION READ ONLY",
        "CREATE ROLE reader; GRANT USAGE ON SCHEMA public TO reader;"
        "GRANT SELECT ON cars TO reader;"
        "REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC; SET LOCAL ROLE reader",
    ],
)
def test_an_account_that_only_reads_is_pointed_to_the_printed_query(backend, db, limit):
    backend.create("cars", {"p": "int"}, [(1,), (2,)])
    backend.run(f"BEGIN; {limit}")
    with pytest.raises(lp.LogicPrefError, match="logicpref sql --dialect postgres"):
        lp.winnow(db.table("cars"), "low(p)")
    assert backend.run(lp.to_sql("low(p)", "cars", dialect="postgres")) == [(1,)]
    backend.run("ROLLBACK")


@contextmanager
def read_elsewhere(path):
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], True); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as reader:
        assert reader.stdout.readline()
        try:
            yield
        finally:
            reader.communicate(b"\n")


def test_a_duckdb_file_that_another_process_reads(tmp_path, capsys):
    path = tmp_path / "shop.duckdb"
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE cars AS FROM range(2) AS t(p)")
    with read_elsewhere(path):
        assert main(["db", "winnow", str(path), "cars", "--prefer=high(p)", "--format=csv"]) == 0
        assert capsys.readouterr().out.split() == ["p", "1"]
        with lp.Database(path) as db:
            best = lp.winnow(db.table("cars"), "low(p)")
            assert list(best) == [{"p": 0}]
            with pytest.raises(lp.LogicPrefError, match="open in no other program"):
                best.save("best")
