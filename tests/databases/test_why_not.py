"""why_not on tables that stay in a database."""

import random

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
