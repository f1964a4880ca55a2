"""why_not on tables that stay in a database."""

import random
import time

import pytest

import logicpref as lp
from tests.databases.backends import PAIRS, only, without_spark
from tests.queries.test_why_not import BEATS, PARETO, ROWS, by_definition, random_rows

COLUMNS = {"id": "int", "a": "int", "b": "int", "g": "text"}


@pytest.mark.parametrize("prefs", BEATS)
def test_the_rows_are_those_of_the_definition(backend, db, prefs):
    rows = random_rows(random.Random(3))
    backend.create("t", COLUMNS, [tuple(row.values()) for row in rows])
    for name, row in ((4, rows[4]), [{"a": 2.5, "b": 1, "g": "u"}] * 2):
        found = lp.why_not(db.table("t"), prefs, name, id="id", by="g")
        assert sorted(found, key=lambda x: x["id"]) == by_definition(rows, BEATS[prefs], row)


def test_stored_pairs_and_ids_that_are_text(backend, db):
    backend.create("t", {"id": "text", "a": "int", "b": "int"}, [(*x.values(),) for x in ROWS])
    backend.create("p", PAIRS, [("r", "q"), ("q", "s"), ("r", "s")])
    table, pairs = db.table("t"), db.relation("p")
    assert list(lp.why_not(table, pairs, "s", id="id")) == [ROWS[2]]
    assert list(lp.why_not(table, lp.promote(pairs, "s"), "s", id="id")) == []
    with pytest.raises(lp.LogicPrefError, match="No row has"):
        lp.why_not(table, pairs, "it's", id="id")
    with pytest.raises(lp.LogicPrefError, match="no positions"):
        lp.why_not(table, PARETO, 3)


@without_spark
def test_enums_dates_and_expressions(backend, db):
    backend.run("CREATE TYPE wear AS ENUM ('poor', 'fair', 'good', 'new')")
    backend.run("CREATE TABLE t (id int, state wear, listed date, hp int)")
    backend.run(
        "INSERT INTO t VALUES (1, 'good', '2024-03-01', 118), (2, 'fair', '2024-02-01', 125), "
        "(3, 'new', '2024-01-01', 90), (4, NULL, '2024-01-01', 90)"
    )
    prefs = "pareto(high(state), high(listed), around(hp, 120))"
    offer = {"state": "poor", "listed": "2023-12-31", "hp": 150}
    for row, expected in ((2, {1}), (3, set()), (4, {1, 3}), (offer, {1, 3})):
        found = lp.why_not(db.table("t"), prefs, row, id="id", missing="worst")
        assert {each["id"] for each in found} == expected


@only("spark")
def test_a_spark_frame_gives_one(backend):
    frame = backend.connection.createDataFrame([(*x.values(),) for x in ROWS], list(ROWS[0]))
    found = lp.why_not(frame, PARETO, frame.where("id = 's'").first())
    assert [row.asDict() for row in found.collect()] == [ROWS[1]]


@pytest.fixture
def in_new_york(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "America/New_York")
        time.tzset()
        yield
    time.tzset()


@only("spark", "connect")
def test_moments_of_spark_in_the_hour_that_comes_twice(backend, db, in_new_york):
    """On the clock there, the first is at 01:45 and the second at 01:15."""
    moments = {1: "2024-11-03 05:45", 2: "2024-11-03 06:15", 3: "2024-12-01 12:00"}
    values = ", ".join(f"({n}, TIMESTAMP '{moment}:00Z')" for n, moment in moments.items())
    frame = backend.connection.sql(f"SELECT * FROM VALUES {values} AS t(id, at)")
    table, ones = db.table(frame), {n: frame.where(f"id = {n}") for n in moments}

    def rivals(row, prefs="low(at)"):
        return [each["id"] for each in lp.why_not(table, prefs, row, id="id")]

    assert (rivals(1), rivals(2)) == ([], [1])
    assert rivals(ones[2]) == rivals(db.table(ones[2])) == rivals(ones[3].first()) == [1]
    assert rivals({"at": "2024-11-03T06:00Z"}) == rivals(2, "first(at < 2024-11-03T06:00Z)") == [1]
    with pytest.raises(lp.LogicPrefError, match="clocks change"):
        rivals(ones[1].first())
    with pytest.raises(lp.LogicPrefError, match="DataFrame of one row"):
        lp.winnow(table, lp.promote("low(at)", ones[3].first()))
    assert {each["id"] for each in lp.winnow(table, lp.promote("low(at)", ones[2]))} == {1, 2}


@only("postgres")
def test_text_that_is_filled_up_with_blanks(backend, db, caplog):
    backend.create("t", {"code": "char(5)", "price": "int"}, [("ab", 1), ("cd", 2), ("cd", 1)])
    table, prefs = db.table("t"), "pareto(ranked(code, 'ab', 'cd'), low(price))"
    best, worst, middle = table
    assert list(lp.winnow(table, lp.promote(prefs, worst))) == [best, worst]
    assert list(lp.winnow(table, lp.contract(prefs, [(best, middle)]))) == [best, middle]
    padded = dict(zip(table.columns, backend.rows("t")[1], strict=True))
    for row in (worst, padded):
        assert list(lp.why_not(table, "low(price)", row, by="code")) == [middle]
    assert not caplog.text
    lp.winnow(table, lp.promote(prefs, padded))
    assert "No row has 'cd   '" in caplog.text


def test_calls_for_tables_in_memory_say_so(backend, db):
    backend.create("t", {"a": "int"}, [(1,)])
    with pytest.raises(lp.LogicPrefError, match=r"list\(table\)"):
        lp.materialise(db.table("t"), "low(a)")
    if backend.name == "spark":
        with pytest.raises(lp.LogicPrefError, match=r"db.relation\(frame\)"):
            lp.contract(backend.connection.table("t"), [])
        assert list(lp.from_frame(backend.connection.sql("SELECT 1 AS a, 2 AS b"))) == [(1, 2)]
