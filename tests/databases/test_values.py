"""A cell means one value on every path: single precision, times and the widest integers."""

import datetime
import sys
from fractions import Fraction
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import logicpref as lp
from tests.databases.backends import only, without_spark
from tests.databases.test_winnow import TESTS

# Each is the shortest spelling of a float32. DuckDB prints the second otherwise, and Java the last.
SINGLES = ["0.1", "211066.88", "1e-45", "3.4028235e38", "-1.0000001", "2.285692e9"]
CELLS = np.array(SINGLES, np.float32)
FRAMES = {
    "numpy": lambda: pd.DataFrame({"p": CELLS}),
    "nullable": lambda: pd.DataFrame({"p": pd.array(CELLS, "Float32")}),
    "categorical": lambda: pd.DataFrame({"p": pd.Categorical(CELLS)}),
    "sparse": lambda: pd.DataFrame({"p": pd.arrays.SparseArray(CELLS)}),
    "on arrow": lambda: pd.DataFrame({"p": pd.array(CELLS, "float32[pyarrow]")}),
    "polars": lambda: pl.DataFrame({"p": CELLS}),
    "arrow": lambda: pa.table({"p": CELLS}),
    "dictionary": lambda: pa.table({"p": pa.array(CELLS).dictionary_encode()}),
}
CHEAPER = {(float(a), float(b)) for a in SINGLES for b in SINGLES if Fraction(a) < Fraction(b)}


@pytest.mark.parametrize("kind", [*FRAMES, "parquet"])
def test_a_single_in_memory_means_what_it_prints_as(kind, tmp_path):
    pq.write_table(FRAMES["arrow"](), tmp_path / "cells.parquet")
    table = FRAMES[kind]() if kind in FRAMES else lp.read_table(tmp_path / "cells.parquet")
    for at, constant in enumerate(SINGLES):
        assert {x for x, _ in lp.materialise(table, f"first(p = {constant})")} == {at}
    assert lp.materialise(table, "low(p)", id="p") == CHEAPER
    assert len(lp.winnow(table, CHEAPER, id="p")) == 1
    assert len(lp.winnow(table, [tuple(CELLS[:2])], id="p")) == len(CELLS) - 1


def test_singles_as_items_of_a_frame():
    frame = pl.DataFrame({"better": CELLS[:1], "worse": CELLS[1:2]})
    assert list(lp.from_frame(frame)) == [(0.1, 211066.88)]
    assert len(lp.winnow(FRAMES["polars"](), frame.rows(), id="p")) == len(CELLS) - 1


def test_a_single_in_a_database_means_what_it_prints_as(backend, db):
    backend.create("cells", {"n": "int", "p": "real"}, list(enumerate(CELLS.tolist())))
    assert sorted(row["p"] for row in db.table("cells")) == sorted(map(float, SINGLES))
    own_cell = " or ".join(f"y.n = {at} and y.p = {text}" for at, text in enumerate(SINGLES))
    assert len(lp.winnow(db.table("cells"), own_cell)) == 0
    assert backend.run(lp.to_sql(f"x.n = 0 and ({own_cell})", "cells", dialect=backend.name)) == []


@without_spark
def test_two_fetched_rows_can_be_dropped_as_a_pair(backend, db):
    backend.create("cells", {"p": "real"}, [(0.1,), (0.2,)])
    result = lp.contract("low(p)", [tuple(db.table("cells"))])
    assert list(lp.winnow(db.table("cells"), result)) == [{"p": 0.1}, {"p": 0.2}]
    assert len(backend.run(lp.to_sql(result, "cells", dialect=backend.name))) == 2


@only("duckdb")
def test_a_cell_that_another_library_widened_means_that_cell(backend, db, caplog):
    backend.create("cells", {"p": "real"}, [(0.1,), (0.2,)])
    frame = pl.DataFrame({"p": np.array([0.1, 0.2], np.float32)})
    for table in (frame, db.table("cells")):
        caplog.clear()
        lp.winnow(table, "first(p = 0.1 or p = 1/3 or p = 0.5)")
        result = lp.contract("low(p)", [frame.to_dicts()])
        assert len(lp.winnow(table, result)) == 2
        assert not caplog.text
        lp.winnow(table, "first(p = 0.1 or p = 0.10000000149011612)")
        assert "0.10000000149011612" in caplog.text and "Write 0.1 " in caplog.text
    assert len(backend.run(lp.to_sql(result, "cells", dialect=backend.name))) == 2


@without_spark
def test_singles_as_stored_items(backend, db):
    backend.create("prefs", {"better": "real", "worse": "real"}, [(0.1, 211066.88)])
    prefs = db.relation("prefs")
    assert list(prefs) == [(0.1, 211066.88)]
    assert all(pair in prefs for pair in [*prefs, tuple(CELLS[:2]), CELLS[:2].tolist()])
    with pytest.raises(lp.LogicPrefError, match="cannot hold"):
        prefs - [(0.1000000001, 1.0)]


@only("postgres")
def test_a_domain_over_singles(backend):
    backend.run("CREATE DOMAIN amount AS real")
    backend.create("cells", {"p": "amount"}, [(211066.88,), (1,)])
    backend.run("SET extra_float_digits = 0")
    assert len(backend.run(lp.to_sql("first(p = 211066.88)", "cells", dialect="postgres"))) == 1


@only("duckdb")
@pytest.mark.parametrize("type", ["date", "timestamp", "timestamptz", "timestamp_ns"])
@pytest.mark.parametrize("end", ["infinity", "-infinity"])
def test_infinite_items_are_not_fetched(backend, db, type, end):
    pairs = [(end, "2020-01-01"), ("2020-01-01", "2021-01-01")]
    backend.create("prefs", {"better": type, "worse": type}, pairs)
    backend.run("CREATE VIEW finite AS FROM prefs WHERE ISFINITE(better)")
    prefs = db.relation("prefs")
    with pytest.raises(lp.LogicPrefError, match="is infinite"):
        list(prefs)
    assert len(list(prefs & db.relation("finite"))) == 1
    prefs.save("copy")
    assert backend.run("SELECT COUNT(*) FROM copy WHERE ISINF(better)") == [(1,)]


NANOS = np.datetime64("2020-01-01", "ns") + np.arange(3)


@only("duckdb")
def test_items_a_nanosecond_apart_stay_apart(backend, db):
    a, b, c = datetime.datetime(2020, 1, 1), *NANOS[1:]
    texts = list(map(str, NANOS))
    backend.create(
        "prefs", {"better": "timestamp_ns", "worse": "timestamp_ns"}, [texts[:2], texts[1:]]
    )
    prefs = db.relation("prefs").closure()
    assert list(prefs) == [(a, b), (a, c), (b, c)] and len(lp.Relation(prefs)) == 3
    for drop in ((a, c), (NANOS[0], c), (pd.Timestamp(a), pd.Timestamp(c))):
        assert list(lp.contract(prefs, [drop]).removed) == [(a, b), (a, c)]
    assert [row["worse"] for row in db.table("prefs")] == [b, c]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_items_a_nanosecond_apart_in_a_frame(frame):
    prefs = lp.from_frame(frame({"better": NANOS[:2], "worse": NANOS[1:]}))
    assert len(prefs.closure()) == 3 and prefs.closure().is_order()
    for pairs in (prefs, [tuple(NANOS[:2]), tuple(NANOS[1:])]):
        assert len(lp.winnow(frame({"id": NANOS}), pairs, id="id")) == 1


@only("duckdb")
def test_items_that_python_would_merge_are_not_fetched(backend, db):
    backend.run(
        f"CREATE TABLE prefs AS SELECT ['{NANOS[1]}'::timestamp_ns] AS better, "
        f"['{NANOS[2]}'::timestamp_ns] AS worse"
    )
    with pytest.raises(lp.LogicPrefError, match=r"take 2 items .* for one"):
        list(db.relation("prefs"))


@without_spark
def test_zoned_items_in_the_hour_that_comes_twice(backend, db, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytz", None)
    backend.run(
        "CREATE TABLE prefs AS SELECT TIMESTAMPTZ '2020-10-25 00:30:00+00' AS better, "
        "TIMESTAMPTZ '2020-10-25 01:30:00+00' AS worse"
    )
    backend.run("SET TimeZone = 'Europe/Berlin'")
    pair = tuple(datetime.datetime(2020, 10, 25, hour, 30, tzinfo=datetime.UTC) for hour in (0, 1))
    prefs = db.relation("prefs")
    assert list(prefs) == [pair] == [tuple(row.values()) for row in db.table("prefs")]
    assert tuple(each.astimezone(ZoneInfo("Europe/Berlin")) for each in pair) in prefs


@only("duckdb")
def test_the_widest_unsigned_integers(backend, db):
    cells = [0, 2**127 - 1, 2**127, 2**128 - 2, 2**128 - 1]
    backend.create("cells", {"v": "uhugeint"}, [(str(cell),) for cell in cells])
    assert list(lp.winnow(db.table("cells"), "high(v)")) == [{"v": cells[-1]}]
    for constant in (-1, 2**127 - 1, 2**128 - 2, 2**128):
        for sign in ("<", "="):
            spared = [cell for cell in cells if not TESTS[sign](cell, constant)]
            prefs = f"y.v {sign} {constant}"
            assert [row["v"] for row in lp.winnow(db.table("cells"), prefs)] == spared
            assert sorted(v for (v,) in backend.run(lp.to_sql(prefs, "cells"))) == spared
    pairs = [(cells[3], cells[4]), (cells[1], cells[2])]
    assert [row["v"] for row in lp.winnow(db.table("cells"), pairs, id="v")] == [0, *cells[1::2]]
    backend.run("CREATE VIEW mixed AS SELECT v AS better, 1 AS worse FROM cells")
    with pytest.raises(lp.LogicPrefError, match="cannot be matched"):
        db.relation("mixed")


CARS = {
    "make": ["VW", "Kia", "VW", "Kia"],
    "price": [15, 12, 12, 13],
    "tags": [["a"], [], None, ["b"]],
}


def test_a_lazy_frame_comes_back_lazy():
    best = lp.winnow(pl.LazyFrame(CARS), "low(price)", level_column="level")
    assert best.collect()["make", "level"].rows() == [("Kia", 1), ("VW", 1)]
    with duckdb.connect() as connection:
        best = lp.winnow(connection.from_arrow(pa.table(CARS)), "low(price)")
        assert best.fetchall() == [("Kia", 12, []), ("VW", 12, None)]


@pytest.mark.parametrize("text", [pl.String, pl.Categorical])
def test_an_arrow_table_made_from_polars(text):
    table = pa.table(pl.DataFrame(CARS, schema_overrides={"make": text}))
    rows = table.to_pylist()
    for prefs, options, expected in [
        ("low(price)", {"by": "make"}, [1, 2]),
        ("first(make = 'VW')", {}, [0, 2]),
        ([("VW", "Kia")], {"id": "make"}, [0, 2]),
        ("true", {}, []),
    ]:
        best = lp.winnow(table, prefs, **options)
        assert (best.schema, best.to_pylist()) == (table.schema, [rows[at] for at in expected])


def test_a_widened_row_does_not_beat_itself(backend, db):
    backend.create("t", {"p": "real", "q": "int"}, [(0.1, 1), (0.3, 1)])
    frame = pd.DataFrame({"p": np.float32([0.1, 0.3]), "q": 1})
    for table in (db.table("t"), frame):
        for q, rivals in ((0, 0), (1, 0), (2, 1)):
            row = {"p": float(np.float32(0.1)), "q": q}
            assert len(lp.why_not(table, "prior(low(p), low(q))", row)) == rivals
