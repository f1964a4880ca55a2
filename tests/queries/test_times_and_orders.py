"""Dates, times, durations and declared orders as attributes."""

import datetime as dt
import enum
import io
from random import Random
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import logicpref as lp
from tests.queries import constructs
from tests.queries.generate import best_positions, column, levels_of

HOUR, PLUS_TWO = dt.timedelta(hours=1), dt.timezone(dt.timedelta(hours=2))
# The cell for a count, the constant for the count 2, and the duration of one count.
TIMES = {
    "date": (lambda n: dt.date(2024, 2, 27) + 24 * n * HOUR, "2024-02-29", "P1D"),
    "plain": (lambda n: dt.datetime(1969, 12, 31, 22) + n * HOUR, "1970-01-01", "PT1H"),
    "zoned": (lambda n: dt.datetime(2024, 5, 1, n, tzinfo=PLUS_TWO), "2024-05-01T00:00Z", "PT1H"),
    "time": (lambda n: dt.time(9, n), "09:02", "PT1M"),
    "duration": (lambda n: (n - 1) * HOUR, "PT1H", "PT1H"),
}


def as_text(cell):
    if isinstance(cell, dt.timedelta):
        return f"{'-' * (cell.days < 0)}PT{abs(cell) // HOUR}H"
    return cell if cell is None or isinstance(cell, int) else cell.isoformat()


def texts(rows):
    return [{name: as_text(cell) for name, cell in row.items()} for row in rows]


def from_file(rows):
    return lp.read_table(io.StringIO(pd.DataFrame(texts(rows)).to_csv(index=False)))


TABLES = {
    "mappings": list,
    "text": texts,
    "file": from_file,
    "rows of a file": lambda rows: list(from_file(rows)),
    "pandas": pd.DataFrame,
    "pandas on arrow": lambda rows: pa.Table.from_pylist(rows).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "polars": pl.DataFrame,
    "arrow": pa.Table.from_pylist,
    "array": lambda rows: pd.DataFrame(rows).to_records(index=False),
}


@pytest.mark.parametrize("kind", TIMES)
@pytest.mark.parametrize("table", TABLES)
def test_times_against_the_definitions(kind, table):
    (cell, two, step), read, random = TIMES[kind], constructs.cell("t"), Random(kind + table)
    cases = [
        constructs.scored("high(t)", read, lambda n: -n),
        constructs.scored(f"around(t, {two})", read, lambda n: abs(n - 2)),
        constructs.scored(f"first(t > {two})", read, lambda n: n <= 2, True),
        constructs.scored(f"first(t != {two})", read, lambda n: n == 2, True),
        constructs.scored(f"low(floor((t - {two}) / {step} / 2))", read, lambda n: n // 2),
    ]
    counts = [{"n": n, "t": t} for n, t in enumerate([3, None, 2, 0, 4, 1, 2, None])]
    rows = [{**row, "t": None if row["t"] is None else cell(row["t"])} for row in counts]
    for case in random.sample(cases, 2):
        options = {"levels": "all", "missing": random.choice(["worst", "drop"])}
        found = levels_of(TABLES[table](rows), case.text, **options)
        assert found == case.levels(counts, **options), case.text


NANOSECONDS = np.array([2, 1, 3])


@pytest.mark.parametrize(
    ("table", "constant"),
    [
        (pd.DataFrame({"c1": NANOSECONDS.astype("M8[ns]")}), "1970-01-01T00:00:00.000000002"),
        (pl.DataFrame({"c1": NANOSECONDS}).cast(pl.Time), "00:00:00.000000002"),
        (pa.table({"c1": pa.array(NANOSECONDS, pa.time64("ns"))}), "00:00:00.000000002"),
        (pa.table({"c1": pa.array([2, 1, 3], pa.time32("s"))}), "00:00:02"),
        (
            pa.table({"c1": pa.array(NANOSECONDS, pa.timestamp("s", "Asia/Tokyo"))}),
            "1970-01-01T09:00:02+09:00",
        ),
        (pl.DataFrame({"c1": NANOSECONDS}).cast(pl.Duration("ms")), "PT0.002S"),
        ([{"c1": pd.Timedelta(int(n))} for n in NANOSECONDS], "PT0.000000002S"),
        (NANOSECONDS.astype("M8[M]"), "1970-03-01"),
        (NANOSECONDS.astype("m8[10s]"), "PT20S"),
        (
            [{"c1": x} for x in (dt.date(2024, 1, 2), "2024-01-01", np.datetime64("2025"))],
            "2024-01-02",
        ),
    ],
)
def test_every_unit(table, constant):
    assert best_positions(table, "low(c1)") == [1]
    assert best_positions(table, f"first(c1 >= {constant})") == [0, 2]
    assert best_positions(table, f"first(c1 = '{constant}')") == [0]


def test_the_hour_that_comes_twice():
    first = dt.datetime(2024, 10, 27, 2, 30, tzinfo=ZoneInfo("Europe/Berlin"))
    assert best_positions([{"t": first}, {"t": first.replace(fold=1)}], "high(t)") == [1]


PLAIN, ZONED = dt.datetime(2024, 5, 1), dt.datetime(2024, 5, 1, tzinfo=dt.UTC)


@pytest.mark.parametrize(
    ("cells", "prefs", "message"),
    [
        ([PLAIN, ZONED], "low(t)", "position 1.* Give all of them a zone"),
        (["2024-05-01T10:00Z", "2024-05-01T10:00"], "low(t)", "position 1.* a zone"),
        ([PLAIN], "first(t < 2024-05-01T00:00Z)", "Give all of them a zone"),
        ([ZONED], "first(t = '2024-05-01')", "Give all of them a zone"),
        ([ZONED], "around(t, 2024-05-01)", "Give all of them a zone"),
        ([PLAIN], "first(t < 2024)", "needs a number. A date is written"),
        ([PLAIN], "first(t = 'soon')", "which 'soon' is not"),
        ([2024], "first(t < 2024-05-01)", "has 2024, but the formula needs a date"),
        ([2024], "first(t + 1 < 2024-05-01)", "t \\+ 1 is a number in this table"),
        (["2024-05-01", "2024-02-30"], "low(t)", "position 1: column 't' has '2024-02-30'"),
        (["2024-05-01", "01/02/2024"], "low(t)", "position 1"),
        ([1, HOUR], "low(t)", "position 1"),
        ([PLAIN], "low(t * 2)", "Cannot work out"),
    ],
)
def test_kinds_do_not_mix(cells, prefs, message):
    rows = [{"t": cell} for cell in cells]
    for table in (rows, pd.DataFrame(rows)):
        with pytest.raises(lp.LogicPrefError, match=message):
            lp.winnow(table, prefs)


def test_dates_in_files(shared):
    best = lp.winnow(shared / "cases/saved/dates.xlsx", "high(listed)")
    assert column(best, best.columns[0]) == ["a"]


def test_the_spellings_of_a_file_in_its_rows_and_in_expressions():
    table = lp.read_table(io.StringIO("day,lap\n13/01/2024,00:01:40\n01/02/2024,00:01:25\n"))
    for rows in (table, list(table)):
        assert best_positions(rows, "pareto(high(day), around(lap, PT90S))") == [1]
    result = lp.contract("high(day)", [(table[1], table[0])])
    assert list(lp.rewinnow(table, [table[1]], result).new) == [table[0]]


def test_earlier_best_rows_may_hold_their_times_in_another_type():
    frame = pl.DataFrame({"t": [PLAIN, PLAIN + HOUR], "g": [ZONED] * 2})
    result = lp.contract("low(t)", [frame.to_dicts()])
    assert len(lp.rewinnow(frame, frame.to_dicts()[:1], result, by="g").best) == 2


Size = enum.Enum("Size", {"small": "s", "medium": "m", "large": "l"})
Named = enum.StrEnum("Named", ["small", "medium", "large"])
SIZES, CELLS = ["small", "medium", "large"], ["large", None, "small", "medium", "small"]


def categorical(cells, order):
    return pd.DataFrame({"n": range(len(cells)), "a": pd.Categorical(cells, order, ordered=True)})


def from_parquet(frame):
    pl.DataFrame(frame).write_parquet(stream := io.BytesIO())
    return lp.read_table(io.BytesIO(stream.getvalue()), format="parquet")


ENUM = pl.DataFrame({"n": range(5), "a": pl.Series(CELLS, dtype=pl.Enum(SIZES))})
ORDERED = {
    "pandas": lambda: categorical(CELLS, SIZES),
    "arrow": lambda: pa.table(categorical(CELLS, SIZES)),
    "pandas on arrow": lambda: ORDERED["arrow"]().to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda: ENUM,
    "parquet": lambda: from_parquet(ENUM),
    "rows of a file": lambda: list(from_parquet(ENUM)),
    "enum": lambda: [{"n": n, "a": cell and Size[cell]} for n, cell in enumerate(CELLS)],
    "text enum": lambda: [{"n": n, "a": cell and Named[cell]} for n, cell in enumerate(CELLS)],
}


@pytest.mark.parametrize("kind", ORDERED)
def test_a_declared_order_of_texts(kind):
    def ranks(prefs):
        return list(levels_of(ORDERED[kind](), prefs, levels="all", missing="worst").values())

    assert ranks("low(a)") == [3, 4, 1, 2, 1]
    assert ranks("high(a)") == [1, 4, 3, 2, 3]
    assert ranks("around(a, 2)") == [2, 3, 2, 1, 2]
    assert ranks(lp.contract("low(a)", "x.a = 1 and y.a = 2")) == [2, 3, 1, 1, 1]
    assert kind == "enum" or ranks("first(a = 'medium')") == [2, 2, 2, 1, 2]


@pytest.mark.parametrize("make", [lambda frame: frame, pa.table])
def test_a_declared_order_of_numbers(make):
    table = make(categorical([1, 3, 5, 4], [3, 1, 5, 4]))
    assert best_positions(table, "low(a)") == [1]
    assert best_positions(table, "ranked(a, 4, 3, 1)") == [3]
    assert best_positions(table, "prior(first(a != 3), low(a))") == [0]
    assert best_positions(table, "prior(first(a != 2), high(a))") == [3]
    assert best_positions(table, "first(a <= 1)") == [0, 1]
    assert best_positions(table, lp.contract("low(a)", "x.a = 3 and y.a = 5")) == [0, 1]
    for prefs in ("first(a < 2)", "low(a + 1)", lp.contract("low(a)", "x.a = 1 and y.a = 3")):
        with pytest.raises(lp.LogicPrefError, match="declares an order that is not that of its"):
            lp.winnow(table, prefs)
    assert best_positions(make(categorical([10, 30], [10, 20, 30])), "around(a, 25)") == [1]


def test_bins_are_ordered_and_plain_categories_are_not():
    assert best_positions(pd.DataFrame({"a": pd.cut([7, 2], [0, 5, 10])}), "low(a)") == [1]
    unordered = pd.DataFrame({"a": pd.Categorical(SIZES)})
    for table in (unordered, pa.table(unordered), ENUM.cast({"a": pl.Categorical})):
        with pytest.raises(lp.LogicPrefError, match=r"Text has no order.*ranked\(a, "):
            lp.winnow(table, "low(a)")
    chunks = [pa.table(categorical(["a"], order)) for order in (["a", "b"], ["b", "a"])]
    with pytest.raises(lp.LogicPrefError, match="declare different orders"):
        lp.winnow(pa.concat_tables(chunks), "low(a)")


def test_the_intervals_of_a_duckdb_relation():
    query = "FROM (VALUES (INTERVAL 1 DAY), (NULL), (INTERVAL 25 HOUR), (INTERVAL {})) t(a)"
    with duckdb.connect() as db:
        assert best_positions(db.sql(query.format("24 HOUR")), "low(a)", missing="worst") == [0, 3]
        with pytest.raises(lp.LogicPrefError, match="Convert the column"):
            lp.winnow(db.sql(query.format("1 MONTH")), "low(a)", missing="worst")


def test_hints_for_the_text_of_a_file(caplog):
    table = lp.read_table(io.StringIO("day,make\n13/01/2024,VW\n14/01/2024,Kia\n"))
    assert best_positions(table, "first(day = '14/01/2024')") == [1]
    assert not caplog.text
    lp.winnow(table, "first(day = '2024-01-14')")
    assert "write 2024-01-14 without quotes" in caplog.text
    assert best_positions(table, "first(day = 2024-01-14)") == [1]
    for prefs, hint in (("low(make)", "use ranked"), ("first(day < 3)", "A date is written")):
        with pytest.raises(lp.FileError, match=hint):
            lp.winnow(table, prefs)
