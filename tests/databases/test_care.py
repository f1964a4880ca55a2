"""What belongs to the user stays as it was: tables, transactions, connections, files, passwords."""

import itertools
import os
import signal
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

import logicpref as lp
from tests.databases.backends import NUMBERED_PAIRS, only, without_spark

CHAIN = list(itertools.combinations(range(5), 2))
ENDLESS = {
    "duckdb": "SELECT MAX(HASH(i)) AS a FROM RANGE(10000000000000) AS t(i)",
    "postgres": "SELECT 1 AS a FROM PG_SLEEP(10000)",
    "spark": "SELECT MAX(HASH(id)) AS a FROM RANGE(10000000000000)",
}


@pytest.fixture
def prefs(backend, db):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    return db.relation("prefs")


def test_no_table_is_replaced_unasked_and_no_input_ever(backend, db, prefs):
    prefs.save("out")
    few = prefs & [(0, 1)]
    with pytest.raises(lp.LogicPrefError, match="'out' exists"):
        few.save("out")
    assert sorted(backend.rows("out")) == CHAIN
    few.save("out", replace=True)
    db.table("out")
    schema = {"duckdb": "main", "postgres": "public", "spark": "default"}[backend.name]
    for name in ["prefs", "out", (schema, "out"), *["OUT"] * (backend.name != "postgres")]:
        with pytest.raises(lp.LogicPrefError, match="is an input"):
            prefs.save(name, replace=True)
    assert (backend.rows("out"), sorted(backend.rows("prefs"))) == ([(0, 1)], CHAIN)


def test_the_table_behind_an_input_view_is_not_replaced(backend, db, prefs):
    prefs.save("base")
    prefs.save("bas")
    backend.run("CREATE VIEW seen AS SELECT a.* FROM base a JOIN base b USING (better, worse)")
    few = db.relation("seen") & [(0, 1)]
    with pytest.raises(lp.LogicPrefError, match="may be an input: 'seen' reads it"):
        few.save("base", replace=True)
    few.save("bas", replace=True)
    assert (sorted(backend.rows("base")), backend.rows("bas")) == (CHAIN, [(0, 1)])
    backend.run("DROP VIEW seen")


def test_a_view_is_not_replaced(backend, prefs):
    backend.run(f"CREATE {'TEMPORARY' * (backend.name == 'spark')} VIEW seen AS SELECT 1 AS a")
    with pytest.raises(lp.LogicPrefError, match="is a view"):
        prefs.save("seen", replace=True)
    assert backend.rows("seen") == [(1,)]
    backend.run("DROP VIEW seen")


@without_spark
def test_a_relation_keeps_its_pairs_when_the_table_changes(backend, prefs):
    backend.run("DELETE FROM prefs")
    assert list(prefs) == CHAIN


@without_spark
def test_scratch_tables_do_not_pile_up(backend, prefs):
    counts = []
    for _ in range(3):
        lp.contract(prefs, [(0, 3)])
        list(prefs)
        counts.append(len(backend.scratch()))
    assert counts[0] == counts[2] < 6


def test_a_time_limit_cancels_the_running_statement(backend):
    backend.run(f"CREATE VIEW endless AS {ENDLESS[backend.name]}")
    with lp.Database(backend.connection) as db:
        table = db.table("endless")
        with pytest.raises(lp.TimeLimitError):
            lp.winnow(table, "low(a)", time_limit=2 if backend.name == "spark" else 0.2)
    assert not backend.scratch()
    backend.run("DROP VIEW endless")


@without_spark
def test_ctrl_c_stops_the_statement_and_leaves_nothing(backend):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    backend.run(f"CREATE VIEW endless AS {ENDLESS[backend.name]}")
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), lp.Database(backend.connection) as db:
            held, table = db.relation("prefs"), db.table("endless")
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            lp.winnow(table, "low(a)")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(held) == len(CHAIN) and not backend.scratch()


@without_spark
def test_a_drivers_error_becomes_ours(backend, db):
    backend.create("words", {"word": "text"}, [("one",)])
    backend.run("CREATE VIEW broken AS SELECT CAST(word AS INT) AS a FROM words")
    with pytest.raises(lp.LogicPrefError, match=r"says: .*one"):
        lp.winnow(db.table("broken"), "low(a)")
    assert len(db.table("words")) == 1


@without_spark
def test_an_open_transaction_is_neither_committed_nor_aborted(backend):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    backend.run("BEGIN")
    backend.run("DELETE FROM prefs WHERE better = 0")
    with lp.Database(backend.connection) as db:
        for bad in ([(2**70, 1)], [(object(), 1)], [(b"x", 1)]):
            with pytest.raises(lp.LogicPrefError):
                lp.contract(db.relation("prefs"), bad)
        lp.contract(db.relation("prefs"), [(1, 2)]).kept.save("kept")
    assert len(backend.rows("kept")) == 5
    backend.run("ROLLBACK")
    assert len(backend.rows("prefs")) == len(CHAIN)
    assert not backend.run("SELECT 1 FROM information_schema.tables WHERE table_name = 'kept'")


@only("postgres")
def test_a_psycopg_connection_is_left_as_it_was(backend):
    import psycopg

    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    settings = {"row_factory": psycopg.rows.dict_row, "cursor_factory": psycopg.RawCursor}
    with psycopg.connect(backend.url, **settings) as connection:
        with lp.Database(connection) as db:
            assert list(lp.contract(db.relation("prefs"), [(0, 1)]).removed) == [(0, 1)]
        assert connection.info.transaction_status == psycopg.pq.TransactionStatus.IDLE
        with pytest.raises(psycopg.Error):
            connection.execute("SELECT 1 / 0")
        with lp.Database(connection) as db, pytest.raises(lp.LogicPrefError, match="Roll it back"):
            db.relation("prefs")
        connection.rollback()


@only("postgres")
@pytest.mark.parametrize("scheme", ["postgresql", "postgresql+psycopg", "Postgres+psycopg2"])
def test_a_url_opens_a_connection_that_keeps_what_is_saved(backend, scheme):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    with lp.Database(backend.url.replace("postgresql", scheme, 1)) as db:
        db.relation("prefs").save("copy")
    assert sorted(backend.rows("copy")) == CHAIN


@without_spark
def test_threads_can_share_a_database(prefs):
    def removed(number):
        drop = [(0, 4), (number, -number)]
        return set(lp.contract(prefs, drop, ignore_extra=True).removed)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(removed, range(10, 16))) == [set(CHAIN[:4])] * 6


def test_threads_can_use_the_sql_engine_at_once():
    def removed(size):
        return lp.contract(lp.Relation.chain(range(size)), [(0, size - 1)], engine="sql").removed

    with ThreadPoolExecutor(4) as pool:
        for size, found in enumerate(pool.map(removed, range(2, 8)), start=2):
            assert found == {(0, worse) for worse in range(1, size)}


@only("duckdb")
def test_a_closed_database_says_so(db, prefs):
    db.close()
    with pytest.raises(lp.LogicPrefError, match="is closed"):
        list(prefs)


def test_only_an_existing_duckdb_file_is_opened(tmp_path):
    with pytest.raises(lp.FileError, match="no DuckDB file"):
        lp.Database(tmp_path / "mistyped.duckdb")
    assert not list(tmp_path.iterdir())
    for name, text in (("prefs.csv", "better,worse\na,b\n"), ("empty.duckdb", "")):
        (tmp_path / name).write_text(text)
        with pytest.raises(lp.FileError, match=name):
            lp.Database(tmp_path / name)
        assert (tmp_path / name).read_text() == text


def test_duckdb_may_download_no_extension(tmp_path):
    duckdb.connect(tmp_path / "shop.duckdb").close()
    for target in (None, tmp_path / "shop.duckdb"):
        with lp.Database(target) as db:
            query = "SELECT CURRENT_SETTING('autoinstall_known_extensions')"
            assert db._session.fetch(query) == [(False,)]


def refusal_of(target):
    with pytest.raises(lp.LogicPrefError) as caught:
        lp.Database(target)
    assert caught.value.__context__ is None
    return "".join(traceback.format_exception_only(caught.value))


@pytest.mark.parametrize(
    "target",
    ["mysql://me:hunter2@/shop", "user=me password=hunter2", "UID=me;PWD=hunter2", b"hunter2"],
)
def test_an_unknown_target_is_not_quoted(target):
    assert "hunter2" not in refusal_of(target)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@/shop?host={}",
        "postgresql://me:hunter2%zz@/shop?host={}",
        "postgresql://me:hunter2@[/shop?host={}",
        "postgresql:///shop?host={}&password=a&hunter2=b",
        "postgresql:///shop?host={}&PASSWORD=hunter2%zz",
        "postgresql:///shop?host={}&pass%77ord=hunter2%00",
        "postgresql:///shop?host={}&sslPassword=it's%zz\"hunter2",
        "postgresql:///shop?host={}&PWD=hunter2%",
        "PostgreSQL+psycopg://me:hunter2%zz@/shop?host={}",
    ],
)
def test_a_failed_connection_shows_no_password(postgres_url, tmp_path, url):
    message = refusal_of(url.format(tmp_path))
    assert "Cannot connect" in message and "hunter2" not in message


def test_a_missing_driver_gets_its_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(lp.LogicPrefError, match=r"pip install .*\[postgres\]"):
        lp.Database(f"postgresql:///shop?host={tmp_path}")
