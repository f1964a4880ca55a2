"""Winnow in a database, and the printed query, against the definition."""

import csv
import json
import operator
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import logicpref as lp
from logicpref.queries.sql import in_process
from logicpref.queries.sql import stored as level_search
from tests.databases.backends import NUMBERED_PAIRS, only, without_spark

COLUMNS = {"n": "int", "a": "int", "b": "double", "c": "caseless", "g": "caseless", "id": "int"}
# Each with the columns that it reads, and its meaning. The last three are no orders.
FORMULAS = {
    "pareto(high(a), low(b))": (
        "ab",
        lambda x, y: x["a"] >= y["a"] and x["b"] <= y["b"] and (x["a"], x["b"]) != (y["a"], y["b"]),
    ),
    "pareto(high(a), low(b), high(id))": (
        ["a", "b", "id"],
        lambda x, y: (
            x["a"] >= y["a"]
            and x["b"] <= y["b"]
            and x["id"] >= y["id"]
            and (x["a"], x["b"], x["id"]) != (y["a"], y["b"], y["id"])
        ),
    ),
    "x.c = y.c and x.b < y.b and not (x.b = 0.1 and y.b > 0.25)": (
        "bc",
        lambda x, y: x["c"] == y["c"] and x["b"] < y["b"] and not (x["b"] == 0.1 and y["b"] > 0.25),
    ),
    "x.c = 'p' and y.c != 'p' or x.a > 5/2 and y.a = 1": (
        "ac",
        lambda x, y: (x["c"] == "p" and y["c"] != "p") or (x["a"] > 2.5 and y["a"] == 1),
    ),
    "x.a = 3 and y.a = 2 or x.a = 2 and y.a = 1 or x.a = 0 and y.a = 0": (
        "a",
        lambda x, y: (x["a"], y["a"]) in {(3, 2), (2, 1), (0, 0)},
    ),
    "true": ("", lambda x, y: True),
}
TESTS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def random_rows(draw, size=40):
    def cell(*values):
        return None if draw.random() < 0.08 else draw.choice(values)

    return [
        {
            "n": n,
            "a": cell(0, 1, 2, 3),
            "b": float("nan") if n == 7 else cell(0.1, 0.2, 0.3, -1.0, float("inf")),
            "c": cell("p", "P", "nan"),
            "g": cell("u", "U"),
            "id": cell(*range(8)),
        }
        for n in range(size)
    ]


def by_definition(rows, read, beats, by=(), levels=None, top=None, ties=True, missing="drop"):
    """The pairs (n, level) of the rows to return."""

    def is_complete(row):
        return all(row[name] is not None and row[name] == row[name] for name in read)

    def is_beaten(y, rivals):
        return is_complete(y) and any(is_complete(x) and beats(x, y) for x in rivals)

    groups, found = {}, []
    for row in rows:
        if missing != "drop" or is_complete(row):
            groups.setdefault(tuple(row[key] for key in by), []).append(row)
    for rest in groups.values():
        taken = []
        for level in range(1, 1 + (levels or (len(rows) if top else 1))):
            if top and len(taken) >= top:
                break
            best = [row["n"] for row in rest if not is_beaten(row, rest)]
            taken += [(n, level) for n in best]
            rest = [row for row in rest if row["n"] not in best]
        found += taken if ties else taken[:top]
    return sorted(found)


def random_options(draw):
    top = draw.choice([None, 1, 9, 20])
    return {
        "by": draw.choice([(), ("g",), ("g", "c")]),
        "levels": draw.choice([None, 2, 9]),
        "top": top,
        "ties": top is None or draw.random() < 0.5,
        "missing": draw.choice(["drop", "incomparable"]),
    }


def stored(backend, db, rows, name="rows"):
    backend.create(name, COLUMNS, [tuple(row.values()) for row in rows])
    return db.table(name)


def levels_of(table, prefs, **options):
    best = lp.winnow(table, prefs, level_column="level", **options)
    return [(row["n"], row["level"]) for row in best]


def test_winnow_by_a_formula_equals_the_definition(backend, db, monkeypatch):
    draw = random.Random(1)
    rows = random_rows(draw)
    table = stored(backend, db, rows)
    for round in range(1 if backend.name == "spark" else 3):
        monkeypatch.setattr(level_search, "SAMPLE_POINTS", 5 if round == 1 else 1000)
        for text, meaning in FORMULAS.items():
            options = random_options(draw) | ({"by": ()} if round == 2 else {})
            expected = by_definition(rows, *meaning, **options)
            assert levels_of(table, text, **options) == expected, (text, options)


@pytest.mark.parametrize("missing", ["drop", "incomparable"])
def test_a_sieved_pareto_winnow_equals_the_definition(backend, db, monkeypatch, missing):
    if backend.name == "spark" and missing == "drop":
        pytest.skip("the other mode runs the same statements")
    monkeypatch.setattr(level_search, "SAMPLE_POINTS", 60)
    monkeypatch.setattr(level_search, "_SAMPLES_LEFT", 1)
    monkeypatch.setattr(in_process, "MOST_ROWS", 2)  # so that DuckDB falls back on the sieve
    rows = random_rows(random.Random(4), size=150)
    table = stored(backend, db, rows)
    for text in list(FORMULAS)[: 1 if backend.name == "spark" else 2]:
        expected = by_definition(rows, *FORMULAS[text], missing=missing)
        assert levels_of(table, text, missing=missing) == expected


@only("duckdb")
@pytest.mark.parametrize("most", [25, 100, 150])
def test_a_pareto_winnow_holds_few_rows_in_memory(backend, db, monkeypatch, most):
    """Whole, in chunks, or in SQL when the chunks leave too many."""
    sizes, ranking = [], in_process.Ranking
    monkeypatch.setattr(in_process, "MOST_ROWS", most)
    monkeypatch.setattr(
        in_process, "Ranking", lambda rows, query: sizes.append(len(rows)) or ranking(rows, query)
    )
    draw = random.Random(most)
    rows = random_rows(draw, size=150)
    table = stored(backend, db, rows)
    backend.run("SET default_order = 'desc'; SET preserve_insertion_order = false")
    for round, text in enumerate(list(FORMULAS)[:2] * 4):
        options = random_options(draw) | ({"top": None, "ties": True} if round < 5 else {})
        expected = by_definition(rows, *FORMULAS[text], **options)
        assert levels_of(table, text, **options) == expected, (text, options)
    assert max(sizes) == most


@only("duckdb")
@pytest.mark.parametrize(
    ("type", "less", "more"),
    [
        ("boolean", "false", "true"),
        ("real", "1", "1.0000001"),
        ("double", "-inf", "-0.0"),
        ("bigint", -(2**63), 1 - 2**63),
        ("ubigint", 2**64 - 2, 2**64 - 1),
        ("hugeint", 2**127 - 2, 2**127 - 1),
        ("uhugeint", 2**128 - 2, 2**128 - 1),
        ("decimal(18, 0)", 10**18 - 2, 10**18 - 1),
        ("decimal(38, 25)", "0.1", "0.1" + "0" * 23 + "1"),
    ],
)
def test_a_pareto_winnow_tells_the_nearest_values_apart(backend, db, type, less, more):
    cells = f"(0, '{less}'), (1, '{more}'), (2, NULL), (3, '{more}')"
    backend.run(f"CREATE TABLE t AS SELECT n, v::{type} AS v, 1 AS w FROM (VALUES {cells}) t(n, v)")
    table = db.table("t")
    assert levels_of(table, "pareto(high(v), low(w))", missing="drop") == [(1, 1), (3, 1)]
    assert levels_of(table, "low(v)", missing="incomparable") == [(0, 1), (2, 1)]
    # The same preference as low(v), with a constant that is no rank.
    assert levels_of(table, "x.v < y.v or x.v < 2 and y.v >= 2", missing="drop") == [(0, 1)]
    idle = "x.n < y.n and (x.v < 1 or x.v >= 1)"
    assert levels_of(table, idle, missing="incomparable") == [(0, 1), (2, 1)]


def test_winnow_by_pairs_equals_the_definition(backend, db, monkeypatch):
    draw = random.Random(2)
    rows = random_rows(draw)
    table = stored(backend, db, rows)
    monkeypatch.setattr(level_search, "SAMPLE_POINTS", 7)
    for round in range(1 if backend.name == "spark" else 4):
        pairs = {(draw.randrange(1, 10), draw.randrange(1, 10)) for _ in range(round * 2 + 5)}
        backend.create(f"pairs{round}", NUMBERED_PAIRS, list(pairs))
        prefs, options = pairs if round % 2 else db.relation(f"pairs{round}"), random_options(draw)
        expected = by_definition(
            rows, ["id"], lambda x, y, pairs=pairs: (x["id"], y["id"]) in pairs, **options
        )
        assert levels_of(table, prefs, id="id", **options) == expected, (pairs, options)
    everyone = [(row["n"], 1) for row in rows]
    assert levels_of(table, [], id="id", missing="incomparable") == everyone


@pytest.mark.parametrize("missing", ["drop", "incomparable"])
def test_the_printed_query_equals_the_definition(backend, missing):
    rows = random_rows(random.Random(3))
    columns = COLUMNS | {"c": "text", "g": "text"}
    backend.create("rows", columns, [tuple(row.values()) for row in rows])
    formulas = FORMULAS | {"x.b != y.b": ("b", lambda x, y: x["b"] != y["b"])}
    for number, (text, meaning) in enumerate(formulas.items()):
        by = ["g"] if number % 2 else []
        query = lp.to_sql(text, "rows", dialect=backend.name, by=by, missing=missing)
        expected = by_definition(rows, *meaning, by=by, missing=missing)
        assert sorted((row[0], 1) for row in backend.run(query)) == expected, text


@only("duckdb")
@pytest.mark.parametrize("seed", range(3))
def test_the_printed_query_where_duckdb_has_missed_rivals(backend, seed):
    rows = random_rows(random.Random(seed), size=12 * 3**seed)
    rows = [row for row in rows if None not in (row["a"], row["c"], row["id"])]
    backend.create("rows", COLUMNS | {"c": "text", "g": "text"}, [tuple(r.values()) for r in rows])
    for text, beats in {
        "x.c != y.c and x.a < y.a": lambda x, y: x["c"] != y["c"] and x["a"] < y["a"],
        "x.a != y.a and x.id != y.id": lambda x, y: x["a"] != y["a"] and x["id"] != y["id"],
        "low(a)": lambda x, y: x["a"] < y["a"],
    }.items():
        for by in ((), ("g",)):
            found = sorted((row[0], 1) for row in backend.run(lp.to_sql(text, "rows", by=by)))
            assert found == by_definition(rows, (), beats, by=by), (text, by)


def test_missing_values_are_an_error_by_default(backend, db):
    backend.create("cars", {"price": "double"}, [(1.0,), (None,), (float("nan"),)])
    with pytest.raises(lp.LogicPrefError, match=r"'price' .* no value in 2 of 3 rows"):
        lp.winnow(db.table("cars"), "low(price)")
    with pytest.raises(Exception, match="Rows without a value in price: 2"):
        backend.run(lp.to_sql("low(price)", "cars", dialect=backend.name))


def test_example_1_has_one_best_car_before_and_two_after(backend, db):
    cars = [("t1", 2007, 15000), ("t2", 2007, 20000), ("t3", 2006, 15000), ("t4", 2007, 12000)]
    backend.create("cars", {"id": "text", "year": "int", "price": "int"}, cars)
    prefs = "prior(high(year), low(price))"
    result = lp.contract(prefs, "x.year = y.year = 2007 and x.price = 12000 and y.price = 15000")
    assert [row["id"] for row in lp.winnow(db.table("cars"), prefs)] == ["t4"]
    best = lp.winnow(db.table("cars"), result)
    assert (len(db.table("cars")), len(best), best.columns) == (4, 2, ("id", "year", "price"))
    best.save("best")
    assert sorted(backend.rows("best")) == [cars[0], cars[3]]
    assert sorted(backend.run(lp.to_sql(result, "cars", dialect=backend.name))) == cars[::3]
    assert [row["id"] for row in lp.winnow(best, "high(price)")] == ["t1"]


@without_spark
def test_the_published_answers_for_mtcars(backend, db, shared):
    with (shared / "data" / "mtcars.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    columns = {"name": "text"} | dict.fromkeys(header[1:], "double")
    backend.create("mtcars", columns, [(name, *map(float, cells)) for name, *cells in rows])
    cases = json.loads((shared / "cases" / "mtcars.json").read_text())
    table = db.table("mtcars")
    for case, prefs in enumerate(["high(hp)", "high(hp), low(qsec)"]):
        best = lp.winnow(table, f"pareto(high(mpg), {prefs})")
        assert [row["name"] for row in best] == cases[case]["expected"]
    best = lp.winnow(table, "pareto(high(hp), high(mpg))", by="cyl")
    assert sorted([r["cyl"], r["hp"], r["mpg"]] for r in best) == sorted(cases[-1]["expected"])


NUMBERS = {
    "real": ["0.1", "0.33333334", "0.3333333", "16777216", "1e-30", "-2.5"],
    "double": ["0.1", "0.3333333333333333", "0.33333333333333337", "9007199254740992", "1e-30"],
    "decimal(38, 25)": ["0.1", "0.1" + "0" * 23 + "1", "0." + "3" * 25, "-2.5", "0"],
    "decimal(38, 0)": ["0", "1", "-3", "9007199254740993", "9" * 38],
    "bigint": ["0", "1", "-3", "9007199254740992", "9007199254740993", str(-(2**63))],
}
CONSTANTS = ["0.1", "1/3", "-2.5", "16777217", "9007199254740993", "1e-30", "1e60", "-1e350"]


@pytest.mark.parametrize("type", NUMBERS)
def test_constants_are_exact(backend, db, type):
    """In one query: a row is beaten when it passes the test that it is labelled with."""
    tests = [(sign, constant) for sign in TESTS for constant in CONSTANTS]
    number = {"bigint": int, "real": float, "double": float}.get(type, Decimal)
    cases = [(at, cell) for at in range(len(tests)) for cell in NUMBERS[type]]
    rows = [(n, at, number(cell)) for n, (at, cell) in enumerate(cases)]
    backend.create("cells", {"n": "int", "test": "int", "v": type}, rows)
    prefs = " or ".join(f"y.test = {at} and y.v {s} {c}" for at, (s, c) in enumerate(tests))
    expected = [
        n
        for n, (at, cell) in enumerate(cases)
        if not TESTS[tests[at][0]](Fraction(cell), Fraction(tests[at][1]))
    ]
    assert [row["n"] for row in lp.winnow(db.table("cells"), prefs)] == expected
    printed = lp.to_sql(f"x.n = 0 and ({prefs})", "cells", dialect=backend.name)
    assert sorted(row[0] for row in backend.run(printed)) == expected


@without_spark
def test_booleans_count_as_0_and_1(backend, db):
    backend.create("cars", {"manual": "boolean"}, [(False,), (True,)])
    for prefs in ("high(manual)", "x.manual = 1 and y.manual < 1/2"):
        assert list(lp.winnow(db.table("cars"), prefs)) == [{"manual": True}]


@without_spark
@pytest.mark.parametrize(
    ("prefs", "options", "message"),
    [
        ("low(prise)", {}, "no column 'prise'. Did you mean 'price'"),
        ("low(price)", {"by": "maek"}, "Did you mean 'make'"),
        ("low(make)", {}, "'make' .* needs numbers"),
        ("x.price = 'cheap'", {}, "'price' .* needs text"),
        ("low(price)", {"level_column": "Make"}, "already"),
        ([("a", "b")], {"id": "price"}, "cannot hold 'a'"),
    ],
)
def test_bad_queries_are_refused(backend, db, prefs, options, message):
    backend.create("cars", {"make": "text", "price": "int"}, [("VW", 1)])
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.winnow(db.table("cars"), prefs, **options)


@only("duckdb")
def test_an_empty_table_has_no_best_rows(backend, db):
    assert levels_of(stored(backend, db, []), "low(a)", top=10**30) == []


def test_pairs_need_an_id_and_the_dialect_must_be_known():
    with pytest.raises(lp.LogicPrefError, match="Name the column"):
        lp.to_sql([("a", "b")], "cars")
    with pytest.raises(lp.LogicPrefError, match="Did you mean 'postgres'"):
        lp.to_sql("low(price)", "cars", dialect="postgresql")


def test_the_printed_query_for_pairs_equals_the_definition(backend, db):
    rows = random_rows(random.Random(3))
    stored(backend, db, rows)
    for pairs in ({(1, 2), (2, 3), (5, 5), (7, 4)}, set()):
        expected = by_definition(
            rows, ["id"], lambda x, y, pairs=pairs: (x["id"], y["id"]) in pairs, missing="drop"
        )
        for prefs in (pairs, [*(map(str, pair) for pair in pairs), ("it's", "'); --")]):
            query = lp.to_sql(prefs, "rows", dialect=backend.name, id="id", missing="drop")
            assert sorted((row[0], 1) for row in backend.run(query)) == expected
