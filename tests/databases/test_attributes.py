"""Expressions, times, enums and worst missing values, stored and printed, against brute force."""

import datetime as dt
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import logicpref as lp
from logicpref.queries.sql import in_process
from tests.databases.backends import only, without_spark
from tests.databases.test_winnow import by_definition, levels_of

ALL = ("duckdb", "postgres", "spark")
MODES = ("worst", "drop", "incomparable")
HOUR, DAY = dt.timedelta(hours=1), dt.timedelta(days=1)
# Berlin skips 02:30 on the first day, and has it twice on the second.
SPRING, AUTUMN = dt.datetime(2024, 3, 31, 2, 30), dt.datetime(2024, 10, 27, 0, 30, tzinfo=dt.UTC)
TICK = dt.timedelta(microseconds=1)
SIZES = ["small", "medium", "large"]
CELLS = {
    "i": ("bigint", [0, 1, 2, 3, 6, -3, -7]),
    "j": ("int", [0, 1, 2, 3, 6, -2]),
    "f": ("double", [0.1, 0.2, 0.3, 0.0, -0.1, 0.30000000000000004, 1e-7, float("nan")]),
    "s": ("real", [0.1, 0.2, 0.0, 0.3, 2.5]),
    "m": ("decimal(20, 10)", [Decimal(x) for x in ("0.1", "0.3", "0", "-2.5", "1200")]),
    "day": ("date", [dt.date(2024, 6, 1) + n * DAY for n in (-30000, -2, -1, 0, 1, 2)]),
    "depart": ("naive", [SPRING + n * HOUR for n in (-1, 0, 1)] + [SPRING + TICK]),
    "arrive": ("naive", [SPRING + n * HOUR for n in (1, 2, 3, 24)]),
    "seen": ("zoned", [AUTUMN, AUTUMN + HOUR, AUTUMN + HOUR / 2, AUTUMN + HOUR + TICK]),
    "wait": ("span", [-HOUR, 0 * HOUR, HOUR, 2 * HOUR, DAY, DAY + TICK]),
    "g": ("text", ["u", "v"]),
}


def ratio(a, b):
    return None if b == 0 else Fraction(a) / b


def since(a, b):
    return Fraction((a - b) // TICK, 10**6)


def midnight(day):
    return dt.datetime.combine(day, dt.time())


# Each with the key of a row, of which less is better.
NUMBERS = {
    "low(f + s)": lambda f, s: f + s,
    "high(i / j)": lambda i, j: -ratio(i, j) if j else None,
    "around(f * 3 - m, 0.3)": lambda f, m: abs(f * 3 - m - Fraction(3, 10)),
    "low(floor(i / j + f))": lambda i, j, f: math.floor(ratio(i, j) + f) if j else None,
    "low(max(m / j, s, 1/3))": lambda m, j, s: max(m / j, s, Fraction(1, 3)) if j else None,
    "high(min(i, f / s))": lambda i, f, s: -min(i, f / s) if s else None,
    "between(i * j, 2, 6)": lambda i, j: max(2 - i * j, 0, i * j - 6),
    "first(i / j = 1/3 or i / j > 2)": lambda i, j: (
        not (3 * i == j or ratio(i, j) > 2) if j else None
    ),
    "first(f + s <= 0.3)": lambda f, s: f + s > Fraction(3, 10),
}
TIMES = {
    "high(day)": lambda day: -day.toordinal(),
    "low(seen)": lambda seen: seen,
    "low(arrive - depart)": lambda arrive, depart: arrive - depart,
    "around(day, 2024-06-01)": lambda day: abs(day - dt.date(2024, 6, 1)),
    "around(seen, 2024-10-27T02:00+01:00)": lambda seen: abs(since(seen, AUTUMN + HOUR / 2)),
    "low(depart + wait - day)": lambda depart, wait, day: depart + wait - midnight(day),
    "low(floor(wait / PT2H) * j)": lambda wait, j: wait // (2 * HOUR) * j,
    "first(day > 2024-05-31T12:00)": lambda day: day < dt.date(2024, 6, 1),
    "first(depart = '2024-03-31 02:30')": lambda depart: depart != SPRING,
    "first(seen >= 2024-10-27T01:30Z)": lambda seen: seen < AUTUMN + HOUR,
    "first(wait <= P1D)": lambda wait: wait > DAY,
}


def create(backend, rows, columns):
    """From text, so that no driver converts a time."""
    types = {"naive": "timestamp", "zoned": "timestamptz", "span": "interval"} | backend.types
    if backend.name == "spark":
        types |= {"naive": "timestamp_ntz", "zoned": "timestamp_ltz", "span": "decimal(20, 6)"}

    def text(cell):
        if isinstance(cell, dt.timedelta):
            return f"{cell.total_seconds():.6f}" + " seconds" * (backend.name != "spark")
        return None if cell is None else str(cell)

    def cast(name, type):
        cell = f"CAST({name} AS {types.get(type, type)})"
        is_seconds = (backend.name, type) == ("spark", "span")
        return f"CAST({cell} AS INTERVAL DAY TO SECOND)" if is_seconds else cell

    columns = {"n": "int"} | columns
    texts = [tuple(text(row[name]) for name in columns) for row in rows]
    backend.create("texts", dict.fromkeys(columns, "text"), texts)
    cells = ", ".join(f"{cast(*column)} AS {column[0]}" for column in columns.items())
    if backend.name == "spark":
        backend.connection.sql(f"SELECT {cells} FROM texts").createTempView("things")
        backend.views.add("things")
    else:
        backend.run(f"CREATE TABLE things AS SELECT {cells} FROM texts")


def random_rows(seed, cells, size=30):
    draw = random.Random(seed)
    return [
        {"n": n}
        | {x: None if draw.random() < 0.1 else draw.choice(each) for x, (_, each) in cells.items()}
        for n in range(size)
    ]


def key_of(key, row):
    cells = [row[name] for name in key.__code__.co_varnames[: key.__code__.co_argcount]]
    if any(cell is None or cell != cell for cell in cells):
        return None
    return key(*(Fraction(str(x)) if isinstance(x, float | Decimal) else x for x in cells))


def expected(rows, keys, missing, **options):
    """Under the Pareto order of some keys. One that is a condition fails for a missing value."""
    columns = []
    for key in keys:
        values = [key_of(key, row) for row in rows]
        order = sorted(set(values) - {None})
        worst = len(order) - (True in order and isinstance(order[0], bool))
        stand_in = worst if missing == "worst" else None
        columns.append([stand_in if x is None else order.index(x) for x in values])
    ranked = [row | dict(enumerate(ranks)) for row, *ranks in zip(rows, *columns, strict=True)]
    read = range(len(keys))

    def beats(x, y):
        return all(x[at] <= y[at] for at in read) and any(x[at] < y[at] for at in read)

    return by_definition(ranked, read, beats, missing=missing, **options)


def printed(backend, prefs, table="things", **options):
    query = lp.to_sql(prefs, table, dialect=backend.name, **options)
    return sorted((n, 1) for (n,) in backend.run(f"SELECT n FROM ({query}) AS best"))


def compare(backend, db, rows, keys, seed):
    draw, table, is_slow = random.Random(seed), db.table("things"), backend.name == "spark"
    texts = draw.sample(list(keys), len(keys))
    for at in range(0, len(texts), 2):
        parts, missing = texts[at : at + 2], MODES[(at // 2 + seed) % 3]
        prefs, meaning = f"pareto({', '.join(parts)})", [keys[part] for part in parts]
        options = {"by": draw.choice([(), ("g",)]), "missing": missing}
        assert printed(backend, prefs, **options) == expected(rows, meaning, **options), prefs
        found = levels_of(table, prefs, levels=2 if is_slow else "all", **options)
        levels = 2 if is_slow else len(rows)
        assert found == expected(rows, meaning, levels=levels, **options), (prefs, options)


@pytest.fixture
def in_berlin(backend):
    """With other settings under which a time prints otherwise."""
    if backend.name == "spark":
        zone = backend.connection.conf.get("spark.sql.session.timeZone")
        backend.connection.conf.set("spark.sql.session.timeZone", "Europe/Berlin")
        yield
        backend.connection.conf.set("spark.sql.session.timeZone", zone)
        return
    backend.run("SET TimeZone = 'Europe/Berlin'")
    if backend.name == "postgres":
        backend.run("SET DateStyle = 'SQL, DMY'; SET IntervalStyle = 'sql_standard'")
    else:
        backend.run("SET default_order = 'desc'; SET integer_division = true")
    yield


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
@pytest.mark.parametrize("keys", [NUMBERS, TIMES], ids=["numbers", "times"])
def test_expressions_and_times_equal_the_definition(backend, db, in_berlin, keys, seed):
    if seed and backend.name == "spark":
        pytest.skip("one round takes Spark a minute")
    rows = random_rows(seed, CELLS)
    create(backend, rows, {name: type for name, (type, _) in CELLS.items()})
    compare(backend, db, rows, keys, seed)


def column(backend, type, *cells):
    rows = [{"n": n, "v": cell} for n, cell in enumerate(cells)]
    create(backend, rows, {"v": type})


def best(backend, db, prefs, **options):
    """The numbers of the best rows, on which the stored and the printed query agree."""
    found = levels_of(db.table("things"), prefs, **options)
    assert printed(backend, prefs, **options) == found, prefs
    return [n for n, _ in found]


def assert_refused(backend, db, prefs, stored, in_print):
    with pytest.raises(lp.LogicPrefError, match=stored):
        lp.winnow(db.table("things"), prefs)
    with pytest.raises(Exception, match=in_print):
        printed(backend, prefs)


@pytest.mark.parametrize(("type", "float_type"), [("double", np.float64), ("real", np.float32)])
def test_a_float_in_an_expression_means_what_python_prints(backend, type, float_type):
    """Each database prints some of these otherwise. Only a wrong row could beat the last."""
    draw = np.random.default_rng(0)
    floats = [*draw.random(200) * 10.0 ** draw.integers(-9, 19, 200), 6687.28125, 36882152, 2e23]
    texts = [str(float_type(each)) for each in floats]
    parts = [Decimal(text).normalize().as_tuple() for text in texts]
    rows = [
        {"n": n, "v": text, "digits": "".join(map(str, digits)), "scale": f"1e{exponent}"}
        for n, (text, (_, digits, exponent)) in enumerate(zip(texts, parts, strict=True))
    ]
    create(backend, rows, {"v": type, "digits": "bigint", "scale": "double"})
    assert len(printed(backend, "low(v - digits * scale)")) == len(rows)


def test_ratios_of_long_floats_are_exact(backend, db):
    a, b = 0.12345678901234566, 1234.5678901234567
    pairs = [(a, b), (a, b), (math.nextafter(a, 1), math.nextafter(b, 2000))]
    pairs += [(1.2345678901234567e-30, 3), (1.2345678901234567e30, 7.654321098765432e-9)]
    pairs += [(0.1111111111111111, 0.3333333333333333), (2, 6), (1, 3.0000000000000004)]
    rows = [{"n": n, "a": float(a), "b": float(b)} for n, (a, b) in enumerate(pairs)]
    create(backend, rows, {"a": "double", "b": "double"})
    assert best(backend, db, "first(a / b = 1/3)") == [5, 6]
    for word, sign in (("low", 1), ("high", -1)):
        found = best(backend, db, f"pareto({word}(a / b), {word}(n))")
        keys = [lambda a, b, *, sign=sign: sign * a / b, lambda n, *, sign=sign: sign * n]
        assert found == [n for n, _ in expected(rows, keys, "drop")]


def test_38_digits_are_exact_and_more_are_exact_or_fail(backend, db):
    most = 10**38 - 1
    column(backend, "decimal(38, 0)", -most, 1 - most, 2 - most)
    assert best(backend, db, "low(abs(v + 1))") == [2]
    assert best(backend, db, "high(abs(v) / 7)") == [0]
    assert levels_of(db.table("things"), "low(v * v)") == [(2, 1)]
    if backend.name == "postgres":
        assert printed(backend, "low(v * v)") == [(2, 1)]
        return
    for ansi in ("false", "true"):
        if backend.name == "spark":
            backend.connection.conf.set("spark.sql.ansi.enabled", ansi)
        with pytest.raises(Exception, match=r"Overflow|38 digits|OUT_OF_RANGE"):
            printed(backend, "low(v * v)", missing="drop")


@only("duckdb")
def test_division_by_zero_is_a_missing_value(backend, db):
    column(backend, "int", 0, 1)
    assert_refused(backend, db, "low(1 / v)", "'1 / v' .* in 1 of 2 rows", "value in 1 / v: 1")


@pytest.mark.parametrize(
    ("backend", "type", "less", "more"),
    [
        ("duckdb", "timestamp_s", "2024-05-01 10:00:00", "2024-05-01 10:00:01"),
        ("duckdb", "timestamp_ms", "1969-05-01 10:00:00.001", "1969-05-01 10:00:00.002"),
        ("duckdb", "timestamp_ns", "2024-05-01 10:00:00", "2024-05-01 10:00:00.000000001"),
        ("duckdb", "time_ns", "10:00:00", "10:00:00.000000001"),
        *((name, "time", "10:00", "10:00:00.000001") for name in ("duckdb", "postgres")),
        *((name, "naive", "0001-01-02 00:00", "9999-12-30 10:00:00.000001") for name in ALL),
        *((name, "zoned", "1800-01-01 00:00:00Z", "2024-05-01 10:00:00Z") for name in ALL),
    ],
    indirect=["backend"],
)
def test_times_keep_every_digit(backend, db, in_berlin, type, less, more):
    column(backend, type, less, more)
    less, more = less.replace(" ", "T"), more.replace(" ", "T")
    assert best(backend, db, "high(v)") == [1]
    assert best(backend, db, f"first({less} < v <= {more})") == [1]
    assert best(backend, db, f"first(v - {less} = PT0S)") == [0]


@without_spark
@pytest.mark.parametrize("type", ["date", "naive", "zoned"])
def test_infinite_times_lie_beyond_all_others(backend, db, type):
    column(backend, type, "infinity", "2024-05-01", "-infinity", None, "infinity")
    constant = "2030-01-01T00:00" + "Z" * (type == "zoned")
    early = f"first(v < {constant})"
    assert printed(backend, "high(v)", missing="worst") == [(0, 1), (4, 1)]
    assert printed(backend, early, missing="worst") == [(1, 1), (2, 1)]
    table, options = db.table("things"), {"missing": "worst", "levels": "all"}
    for prefs, levels in {
        "low(v)": "32143",
        f"low(v - {constant})": "32143",
        early: "21122",
    }.items():
        # Saved, because psycopg fetches no infinite time.
        lp.winnow(table, prefs, level_column="level", **options).save("levels", replace=True)
        assert backend.run("SELECT level FROM levels ORDER BY n") == [(int(x),) for x in levels]
    with pytest.raises(Exception, match="infinite value, as in v"):
        printed(backend, f"low(v - {constant})", missing="worst")


@without_spark
def test_months_have_no_length(backend, db):
    column(backend, "span", "1 month", "2 days")
    for prefs in ("first(v > P1D)", "low(v * 2)"):
        assert_refused(backend, db, prefs, "months have no fixed length", "Months have no fixed")


def test_times_of_different_kinds_do_not_mix(backend, db):
    row = {"n": 0, "seen": AUTUMN, "depart": SPRING, "i": 1, "g": "u"}
    create(backend, [row], {"seen": "zoned", "depart": "naive", "i": "int", "g": "text"})
    for prefs, stored, in_print in [
        ("low(seen - depart)", "all of them a zone", "cannot use seen - depart on the types"),
        ("first(seen < 2024-05-01)", "all of them a zone", "without a zone in seen"),
        ("first(seen = '2024-05-01')", "all of them a zone", "without a zone in seen"),
        ("around(i, 2024-05-01)", "Cannot work out", "cannot use"),
        ("low(depart + 1)", "Cannot work out", "cannot use"),
        ("first(i > 10:30)", "needs a time of day", "needs a time of day"),
        ("low(g * 2)", "needs numbers", "cannot use"),
    ]:
        assert_refused(backend, db, prefs, stored, in_print)


def test_iso_text_is_a_time_where_it_needs_an_order(backend, db):
    column(backend, "text", "2024-05-01T10:00+02:00", "2024-05-01T09:00Z", "2024-05-01T08:00Z")
    table = db.table("things")
    assert levels_of(table, "low(v)") == [(0, 1), (2, 1)]
    assert levels_of(table, "low(v)", by="v") == [(0, 1), (1, 1), (2, 1)]
    assert levels_of(table, "first(v > 2024-05-01T08:30Z)") == [(1, 1)]
    assert levels_of(table, "around(v, 2024-05-01T12:00Z)") == [(1, 1)]
    assert best(backend, db, "first(v = '2024-05-01T08:00Z')") == [2]


@without_spark
def test_an_enum_ranks_by_its_declared_order(backend, db):
    backend.run(f"CREATE TYPE size AS ENUM {tuple(SIZES)}")
    cells = {"v": ("size", SIZES)} | {name: CELLS[name] for name in "jg"}
    rows = random_rows(0, cells)
    create(backend, rows, {name: type for name, (type, _) in cells.items()})
    for keys in (
        {"high(v)": lambda v: -SIZES.index(v), "low(j)": lambda j: j},
        {"first(v = 'medium')": lambda v: v != "medium", "low(j)": lambda j: j},
    ):
        compare(backend, db, rows, keys, seed=0)
    for prefs, key in {
        "first(v <= 2)": lambda v: v == "large",
        "first(v = 2)": lambda v: v != "medium",
        "first(v > 1.5)": lambda v: v == "small",
        "around(v, 2.5)": lambda v: 2 * (v == "small"),
    }.items():
        found = levels_of(db.table("things"), prefs, missing="drop")
        assert found == expected(rows, [key], "drop")
        with pytest.raises(Exception, match=r"(?i)enum|size|convert|invalid input"):
            printed(backend, prefs, missing="drop")


@without_spark
def test_a_label_that_is_not_declared_is_named(backend, db, caplog, tmp_path):
    backend.run(f"CREATE TYPE size AS ENUM {tuple(SIZES)}")
    create(backend, [{"n": 0, "v": "small"}], {"v": "size"})
    frame = pd.DataFrame({"v": pd.Categorical(["small"], SIZES, ordered=True)})
    frame.to_parquet(tmp_path / "sizes.parquet")
    for table in (db.table("things"), frame, tmp_path / "sizes.parquet"):
        lp.winnow(table, "ranked(v, 'large', 'small')")
        assert not caplog.text
        lp.winnow(table, "ranked(v, 'lrage', 'small')")
        [message] = caplog.messages
        assert "no label 'lrage'" in message and "Did you mean 'large'?" in message
        caplog.clear()


@without_spark
def test_fetched_rows_can_be_dropped_as_a_pair_and_asked_about(backend, db):
    backend.run(f"CREATE TYPE size AS ENUM {tuple(SIZES)}")
    cells = [
        ("small", "2024-05-02", 1, 3),
        ("large", "2024-05-01", 2, 3),
        ("large", "2020-01-01", 5, 3),
    ]
    rows = [dict(zip("nvdij", (n, *row), strict=True)) for n, row in enumerate(cells)]
    create(backend, rows, {"v": "size", "d": "date", "i": "int", "j": "int"})
    table, prefs = db.table("things"), "pareto(low(v), high(d), low(i / j))"
    first, second, _ = sorted(table, key=lambda row: row["n"])
    assert [row["n"] for row in lp.why_not(table, prefs, second)] == [0]
    assert levels_of(table, lp.contract(prefs, [(first, second)])) == [(0, 1), (1, 1)]
    contracted = lp.contract("pareto(high(d), low(i / j))", [(first, second)])
    assert best(backend, db, contracted) == [0, 1]


@only("duckdb")
def test_an_ordered_categorical_of_text_reaches_duckdb_as_an_enum(backend, db):
    sizes = pd.Categorical(["large", "small", "medium"], SIZES, ordered=True)
    backend.connection.register("things", pd.DataFrame({"n": range(3), "v": sizes}))
    assert best(backend, db, "low(v)") == [1]


@only("duckdb")
def test_expressions_and_times_take_the_shortcut_for_pareto(backend, db, monkeypatch):
    calls, ranking = [], in_process.Ranking
    monkeypatch.setattr(in_process, "Ranking", lambda *given: calls.append(1) or ranking(*given))
    rows = random_rows(3, CELLS)
    create(backend, rows, {name: type for name, (type, _) in CELLS.items()})
    keys = [NUMBERS["high(i / j)"], TIMES["high(day)"]]
    found = levels_of(db.table("things"), "pareto(high(i / j), high(day))", missing="worst")
    assert calls and found == expected(rows, keys, "worst")
