"""Each kind of table is read exactly, comes back as it was given, or is refused with a reason."""

import datetime
import decimal
import io
import operator
import sqlite3
import tracemalloc
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import logicpref as lp
from tests.queries.generate import KINDS, best_positions, column

CARS = [
    {"make": "VW", "price": 15, "note": None},
    {"make": "Kia", "price": 12, "note": "x"},
    {"make": "VW", "price": 12, "note": "y"},
]


def rows_of(*values):
    return [{"a": value} for value in values]


def file_of(text):
    return lp.read_table(io.StringIO(text))


@pytest.mark.parametrize("kind", KINDS)
def test_rows_come_back_as_the_kind_given(kind):
    table = KINDS[kind](CARS)
    best = lp.winnow(table, "low(price)")
    assert type(best) is type(table)
    assert column(best, "note") == ["x", "y"]
    nothing = lp.winnow(table, "x.price <= y.price", level_column="level")
    assert (type(nothing), column(nothing, "level")) == (type(table), [])
    assert len(lp.winnow(nothing, "low(price)", by="make", top=2)) == 0


def test_mappings_are_the_same_objects_and_are_never_changed():
    rows = [defaultdict(int, a=2), defaultdict(int, a=1), defaultdict(int)]
    assert lp.winnow(iter(rows), "low(a)", missing="drop")[0] is rows[1]
    lp.winnow(rows, "low(a)", level_column="level", missing="drop")
    assert rows == [{"a": 2}, {"a": 1}, {}]


def test_rows_from_sqlite():
    database = sqlite3.connect(":memory:")
    database.row_factory = sqlite3.Row
    [best] = lp.winnow(database.execute("SELECT 2 AS a UNION SELECT 1"), "low(a)")
    database.close()
    assert best["a"] == 1


def test_pandas_keeps_its_index_labels_and_types():
    frame = pd.DataFrame({0: [3, 1, 2], "t": pd.Categorical(list("pqp"))}, index=["z", "z", "a"])
    expected = frame.iloc[1:].assign(level=[1, 2])
    pd.testing.assert_frame_equal(
        lp.winnow(frame, "low(`0`)", top=2, level_column="level"), expected
    )
    assert best_positions(frame, "first(x.t = 'q')") == [1]


def test_files_by_path(tmp_path):
    pq.write_table(pa.Table.from_pylist(CARS), tmp_path / "cars.parquet")
    (tmp_path / "cars.csv").write_text("make;price\nVW;15,00\nKia;9,50\n")
    assert list(lp.winnow(tmp_path / "cars.parquet", "low(price)")) == CARS[1:]
    assert lp.winnow(str(tmp_path / "cars.csv"), "low(price)").texts("price") == ["9,50"]


@pytest.mark.parametrize(
    "table",
    [
        rows_of(0.1, 0.2),
        rows_of(Decimal("0.10"), 0.2),
        rows_of(np.float32(0.1), Fraction(1, 5)),
        pd.DataFrame({"a": np.array([0.1, 0.2], np.float32)}),
        pd.DataFrame({"a": pd.array([0.1, 0.2], "Float32")}),
        pl.DataFrame({"a": [0.1, 0.2]}, schema={"a": pl.Float32}),
        pa.table({"a": [Decimal("0.1"), Decimal("0.2")]}),
        file_of("a,b\n0.1,0\n0.10000000000000000001,0\n"),
    ],
)
def test_the_constant_one_tenth_matches_a_cell_typed_so(table):
    assert best_positions(table, "first(x.a = 0.1)") == [0]
    assert best_positions(table, "first(x.a > 0.1)") == [1]


@pytest.mark.parametrize("dtype", ["float16", "float32", "float64", "int8", "uint8", "object"])
def test_constants_between_and_beyond_the_values_of_a_type(dtype):
    texts = ["0", "1", "2", "127"] + ["0.1", "0.3", "-0.1"] * dtype.startswith("float")
    frame = pd.DataFrame({"a": np.array(list(map(float, texts))).astype(dtype)})
    tests = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne}
    for constant in ["1", "1/3", "-1e-390", "1e390", "-1e390", "300", "0.3", f"0.1{'0' * 40}1"]:
        for symbol, test in tests.items():
            spared = [at for at, a in enumerate(texts) if not test(Fraction(a), Fraction(constant))]
            assert best_positions(frame, f"y.a {symbol} {constant}") == spared


def test_the_callers_decimal_context_plays_no_part():
    with decimal.localcontext(prec=2, traps=[decimal.Inexact]):
        assert best_positions(rows_of(0.5, 0.12345), "first(x.a = 0.12345)") == [1]


BIG = 2**63 - 2


@pytest.mark.parametrize(
    "table",
    [
        rows_of(BIG, BIG + 1, None),
        rows_of(float(2**53), 2**53 + 1, float("nan")),
        rows_of(10**400 // 100, 10**400 // 100 + 1, pd.NA),
        rows_of(99999999999999991611392, 1e23, Decimal("NaN")),
        rows_of(1e308, float("inf"), np.float32("nan")),
        rows_of(Fraction(1, 3), Decimal("Infinity"), None),
        rows_of(False, np.True_, None),
        pd.DataFrame({"a": pd.array([BIG, BIG + 1, None], "Int64")}),
        pd.DataFrame({"a": pd.array([BIG, BIG + 1, None], "int64[pyarrow]")}),
        pd.DataFrame({"a": pd.array([False, True, None], "boolean")}),
        pd.DataFrame({"a": pd.array([1.5, 2.5, None], "Float64")}),
        pd.DataFrame({"a": pd.Categorical([BIG, BIG + 1, None])}),
        pl.DataFrame({"a": [2**64 - 2, 2**64 - 1, None]}, schema={"a": pl.UInt64}),
        pl.DataFrame({"a": [2**100, 2**100 + 1, None]}, schema={"a": pl.Int128}),
        pl.DataFrame({"a": [1.0, 2.0, float("nan")]}),
        pa.table({"a": [BIG, BIG + 1, None]}),
        pa.table({"a": pa.array([BIG, BIG + 1, None]).dictionary_encode()}),
        pa.table({"a": [False, True, None]}),
        file_of(f"a,b\n{10**30},0\n{10**30 + 1},0\nNA,0\n"),
        file_of('[{"a": false}, {"a": true}, {"a": null}]'),
    ],
)
def test_close_numbers_stay_apart_beside_a_missing_one(table):
    assert best_positions(table, "high(a)", missing="drop") == [1]
    assert best_positions(table, "high(a)", missing="incomparable", levels=1, by=()) == [1, 2]
    assert best_positions(table, "high(a)", missing="drop", top=1, levels=2) == [1]
    assert best_positions(table, "true and false", by="a", top=1, ties=False) == [0, 1, 2]
    with pytest.raises(lp.LogicPrefError, match="column 'a' has 1 missing value"):
        lp.winnow(table, "high(a)")


def test_groups_by_any_values_with_all_missing_keys_together():
    day = datetime.date(2020, 1, 1)
    keys = [None, float("nan"), day, day, 1, 1.0, "1", (1, 2)]
    rows = [{"g": key, "a": at} for at, key in enumerate(keys)]
    assert best_positions(rows, "low(a)", by="g") == [0, 2, 4, 6, 7]
    times = pl.Series([1, 2, 2, None, None]).cast(pl.Datetime("ns"))
    assert best_positions(pl.DataFrame({"g": times, "a": range(5)}), "low(a)", by="g") == [0, 1, 3]


def test_a_file_gives_text_or_numbers_as_the_formula_needs():
    table = file_of("zip,a\n02134,1.10\n2134,1.1\n")
    assert best_positions(table, "first(x.zip = '02134')") == [0]
    assert best_positions(table, "first(x.a = '1.1')") == [1]
    assert best_positions(table, "first(x.a = 1.1)") == [0, 1]


def test_ids_in_a_file_match_as_written_or_as_numbers():
    table = file_of("id,a\n1.10,0\n1.1,0\n7,0\n8,0\n")
    assert best_positions(table, [("1.1", "1.10"), ("8", "7")], id="id") == [1, 3]
    assert best_positions(table, [(7, 8)], id="id") == [0, 1, 2]


@pytest.mark.parametrize(
    ("table", "prefs", "options", "message"),
    [
        (CARS, "low(prize)", {}, "no column 'prize'. Did you mean 'price'"),
        (pd.DataFrame(CARS), "low(price)", {"by": "mark"}, "Did you mean 'make'"),
        (file_of("price,b\n1,2\n"), "low(prize)", {}, "Did you mean 'price'"),
        (CARS, "low(make)", {}, "position 0: column 'make' has 'VW', but the formula needs a num"),
        (pl.DataFrame(CARS), "x.price = 'low'", {}, "has 15, but the formula needs text"),
        (rows_of(1, "1"), "x.a != y.a", {}, "all text, all numbers or all times"),
        (pd.DataFrame({"a": pd.to_datetime(["2020-01-01"])}), "x.a < 3", {}, "needs a number"),
        (rows_of([1]), "false", {"by": "a"}, "must hold plain values"),
        (rows_of([1]), [(1, 2)], {"id": "a"}, "must hold plain values"),
        (rows_of(1, 2), [("1", "2")], {"id": "a"}, "has 1 where the preferences have '1'"),
        (rows_of("1", "2"), [(1, 2)], {"id": "a"}, "has '1' where the preferences have 1"),
        (CARS, [("VW", "Kia")], {}, "Name the column that holds the items"),
        (CARS, "low(price)", {"id": "make"}, "takes no id column"),
        (CARS, "low(price)", {"levels": 0}, "levels is a whole number"),
        (CARS, "low(price)", {"top": True}, "top is a whole number"),
        (CARS, "low(price)", {"ties": False}, "Give top as well"),
        (CARS, "low(price)", {"missing": "dorp"}, "Did you mean 'drop'"),
        (CARS, "low(price)", {"by": 3}, "named by text"),
        (CARS, "low(price)", {"level_column": "note"}, "has a column 'note' already"),
        ({"a": [1]}, "low(a)", {}, "Expected a table, but got a dict"),
        ([(1, 2)], "low(a)", {}, "rows of type tuple"),
        (None, "low(a)", {}, "Expected a table"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "low(a)", {}, "a name of its own"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, prefs, options, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.winnow(table, prefs, **options)


def test_a_time_limit_stops_the_query():
    with pytest.raises(lp.TimeLimitError):
        lp.winnow(CARS, "low(price)", time_limit=1e-9)


def test_calls_from_several_threads():
    def best(shift):
        a = (np.arange(3000) + shift) % 3000
        frame = pd.DataFrame({"a": a, "b": -np.minimum(a, 1999), "c": 0})
        return sorted(lp.winnow(frame, formula)["a"])

    formula = lp.Formula("pareto(low(a), low(b), low(c))")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(best, range(8))) == [list(range(2000))] * 8


def test_memory_is_linear_when_every_row_is_best():
    count = 20_000
    frame = pd.DataFrame({"a": np.arange(count), "b": -np.arange(count)})
    lp.winnow(frame[:2000], "x.a < y.a and x.b < y.b")
    tracemalloc.start()
    try:
        assert len(lp.winnow(frame, "x.a < y.a and x.b < y.b")) == count
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 400 * count  # one bit for each pair would be 2,500 bytes a row


def test_a_text_that_misses_a_cell_by_its_case_is_named(caplog):
    rows = [{"n": "Ann"}, {"n": "Bob"}]
    assert lp.winnow(rows, "ranked(n, 'Bob', 'Cy')") == rows[1:] and not caplog.text
    assert lp.winnow(rows, "ranked(n, 'ann', 'Cy')") == rows
    assert caplog.messages == ["No row has 'ann' in column 'n'. Did you mean 'Ann'?"]
    lp.winnow([{"n": "St Paul"}], "first(n = 'St. Paul')")
    assert "Did you mean 'St Paul'?" in caplog.text


def test_a_number_beside_the_durations_of_a_file_names_their_unit(caplog, tmp_path):
    pq.write_table(pa.table({"t": pa.array([1, 5], pa.duration("ms"))}), tmp_path / "t.parquet")
    assert list(lp.winnow(tmp_path / "t.parquet", "first(t < 2)")) == [{"t": 1}]
    assert "units of 0.001 seconds" in caplog.text
