"""The commands `db contract`, `db winnow` and `sql`."""

import json
import shlex
import shutil

import duckdb
import pytest

from logicpref.cli.main import main
from tests.conftest import ROOT
from tests.databases.backends import PAIRS, only

CARS = f"--prefer {ROOT}/examples/cars.pref --drop {ROOT}/examples/cars_drop.pref"


@pytest.fixture
def run(capsys):
    def run(words, status=0):
        assert main(shlex.split(words)) == status
        captured = capsys.readouterr()
        return captured.err if status else captured.out

    return run


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("original") / "shop.db"
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE cars AS FROM read_csv(?)", [f"{ROOT}/examples/cars.csv"])
        connection.execute(
            "CREATE TABLE prefs AS FROM (VALUES ('t1', 't2'), ('t2', 't3')) AS t(better, worse);"
            "CREATE TABLE unwanted AS SELECT 't1' AS better, 't3' AS worse"
        )
    return path


@pytest.fixture(autouse=True)
def shop(original, tmp_path, monkeypatch):
    shutil.copy(original, tmp_path)
    monkeypatch.chdir(tmp_path)


def rows(query):
    with duckdb.connect("shop.db") as connection:
        return sorted(connection.execute(query).fetchall())


def test_contract_prints_or_saves(run):
    command = "db contract shop.db prefs --drop unwanted --close"
    assert json.loads(run(f"{command} --format json"))["removed"] == [["t1", "t2"], ["t1", "t3"]]
    assert "Saved 1 pair in out" in run(f"{command} --show kept --into out")
    assert rows("FROM out") == [("t2", "t3")]
    assert "--replace" in run(f"{command} --into out", status=2)
    run(f"{command} --method suffix --into out --replace")
    assert rows("FROM out") == [("t1", "t3"), ("t2", "t3")]
    assert "is an input" in run(f"{command} --into unwanted --replace", status=2)


def test_winnow_prints_or_saves(run):
    assert run(f"db winnow shop.db cars {CARS} --format csv").splitlines() == [
        "id,make,year,price",
        "t1,VW,2007,15000",
        "t4,Kia,2007,12000",
    ]
    options = "--prefer prefs --id id --by make --top 2 --level-column level --schema main"
    run(f"db winnow shop.db cars {options} --into best")
    assert rows("SELECT id, level FROM best") == [("t1", 1), ("t2", 2), ("t3", 1), ("t4", 1)]


def test_text_shows_the_levels_and_a_saved_table_does_not(run):
    command = "db winnow shop.db cars --prefer 'low(price)' --levels all"
    lines = [line.split() for line in run(command).splitlines()]
    by_price = sorted({int(line[3]) for line in lines[1:]})
    assert lines[0][-1] == "level"
    assert all(by_price[int(line[-1]) - 1] == int(line[3]) for line in lines[1:])
    run(f"{command} --into ranked")
    assert rows("FROM ranked") == rows("FROM cars")


def test_rows_are_dropped_by_their_ids(run, tmp_path):
    (tmp_path / "cheap.pref").write_text("low(price)")
    for prefer in ("'low(price)'", "cheap.pref"):
        command = f"db winnow shop.db cars --prefer {prefer} --id id --format csv"
        # t4 alone is cheaper than t1, and t3 costs the same as t1.
        lines = run(f"{command} --drop 't4 > t1'").splitlines()
        assert [line.split(",")[0] for line in lines] == ["id", "t1", "t3", "t4"]
        assert "No row has 't9'" in run(f"{command} --drop 't4 > t9'", 2)
        assert "takes no id column" in run(command, 2)


def test_the_printed_query_runs(run):
    assert [row[0] for row in rows(run(f"sql cars {CARS}"))] == ["t1", "t4"]
    assert "FROM `s`.`cars`" in run(f"sql cars {CARS} --dialect spark --schema s")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("db contract shop.db prefs --drop unwanted", "pass --close"),
        ("db contract shop.db prefs --drop unwanted --columns better", "two names"),
        ("db contract shop.db prefs --drop unwanted --replace", "--into"),
        ("db contract shop.db prefs --drop unwanted --into a -o a.csv", "Leave out"),
        ("db winnow shpo.db cars --prefer true", "no DuckDB file shpo.db"),
        ("sql cars --prefer true --protect true", "without --drop"),
    ],
)
def test_bad_input_has_status_2(run, words, message):
    assert message in run(words, status=2)


@only("postgres")
def test_a_url_names_a_server(run, backend):
    backend.create("prefs", PAIRS, [("a", "b")])
    run(f"db contract {backend.url} prefs --drop prefs --into removed")
    assert backend.rows("removed") == [("a", "b")]


def test_the_output_never_replaces_the_database(run, original, tmp_path):
    copy = shutil.copy(original, tmp_path / "copy.db")
    assert "would replace" in run(f"db winnow {copy} cars --prefer 'low(price)' -o {copy}", 2)
    assert copy.read_bytes() == original.read_bytes()


def test_the_output_never_replaces_the_log_of_the_database(run, tmp_path):
    command, log = "db winnow shop.db cars --prefer 'low(price)' -o", tmp_path / "shop.db.wal"
    assert "write-ahead log" in run(f"{command} shop.db.wal", 2) and not log.exists()
    with duckdb.connect("shop.db") as connection:
        connection.execute("PRAGMA disable_checkpoint_on_shutdown; CREATE TABLE late AS SELECT 1")
    (tmp_path / "link").hardlink_to(log)
    for output in ("shop.db.wal", "link"):
        assert "write-ahead log" in run(f"{command} {output}", 2)
    assert rows("FROM late") == [(1,)]


def test_a_csv_file_is_no_database(run):
    shutil.copy(ROOT / "examples/cars.csv", "cars.csv")
    assert "is no DuckDB database" in run("db winnow cars.csv cars --prefer true", 2)


def test_a_query_that_may_not_be_the_intended_one_gets_a_note(original, capsys):
    main(shlex.split(f"db winnow {original} cars --prefer 'x.price <= y.price'"))
    assert "no strict partial order" in capsys.readouterr().err
    main(shlex.split(f"db winnow {original} cars --prefer prefs --close --id make"))
    assert "No row is beaten" in capsys.readouterr().err


def test_pairs_from_a_file_are_printed_as_a_query(run, original, tmp_path):
    (tmp_path / "case.json").write_text(
        '{"prefs": [["t1", "t2"], ["t2", "t3"]], "drop": [["t1", "t2"]]}'
    )
    query = run(
        f"sql cars --prefer {tmp_path}/case.json --drop {tmp_path}/case.json --close --id id"
    )
    with duckdb.connect(original) as connection:
        assert sorted(row[0] for row in connection.sql(query).fetchall()) == ["t1", "t2", "t4"]


def test_a_date_serves_as_an_id(run):
    with duckdb.connect("shop.db") as connection:
        connection.execute(
            "CREATE TABLE days AS SELECT DATE '2024-01-01' + p AS day, p FROM "
            "(VALUES (0), (1), (2)) AS t(p)"
        )
    options = "--prefer 'low(p)' --id day --drop '2024-01-01 > 2024-01-02' --format csv"
    lines = run(f"db winnow shop.db days {options}").split()
    assert lines == ["day,p", "2024-01-01,0", "2024-01-02,1"]


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("db winnow shop.db cars --prefer 'low(price)' --columns a,b", "--columns"),
        (
            f"winnow {ROOT}/examples/cars.csv --prefer 'low(price)' --self-pairs skip",
            "--self-pairs",
        ),
        (f"convert {ROOT}/examples/drinks.csv --header drop=no", "--header"),
    ],
    ids=["db", "winnow", "convert"],
)
def test_an_option_without_its_input_is_named(words, flag, capsys, caplog):
    assert main(shlex.split(words)) == 0
    assert flag in capsys.readouterr().err + caplog.text
