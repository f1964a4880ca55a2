"""Expressions, times, enums and worst missing values, stored and printed, against brute force."""

import datetime as dt
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import logicpref as lp
from tests.databases.test_winnow import by_definition, levels_of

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
    "high(i / j)": lambda i, j: j and -ratio(i, j) if j else None,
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
    rows = random_rows(seed, CELLS)
    create(backend, rows, {name: type for name, (type, _) in CELLS.items()})
    compare(backend, db, rows, keys, seed)
