"""Missing values as worst, all levels, and formulas with many cases, against the definition."""

import csv
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import logicpref as lp
from logicpref.cli.main import main
from logicpref.queries.sql import cases, in_process
from logicpref.queries.sql import printed as printing
from logicpref.queries.sql import stored as level_search
from tests.databases.backends import only, without_spark
from tests.databases.test_attributes import printed
from tests.databases.test_winnow import NUMBERS, TESTS, by_definition, levels_of
from tests.queries import constructs

COLUMNS = {"n": "int", "a": "int", "b": "double", "c": "int", "t": "text", "g": "int"}
CELLS = {"a": range(4), "b": [0.1, 0.2, 1.0, -1.0], "c": range(3), "t": "pqr", "g": range(2)}


def things(backend, draw, size=24):
    rows = [
        {"n": n} | {x: None if draw.random() < 0.1 else draw.choice(v) for x, v in CELLS.items()}
        for n in range(size)
    ]
    backend.create("things", COLUMNS, [tuple(row.values()) for row in rows])
    return rows


@pytest.mark.parametrize("rounds", [3, pytest.param(40, marks=pytest.mark.slow)])
def test_random_preferences_equal_the_definition(backend, db, monkeypatch, rounds):
    draw = random.Random(rounds)
    rows, table = things(backend, draw), db.table("things")
    choices = [*map(constructs.on_number, "abc"), constructs.on_text("t")]
    choices.append(constructs.on_expressions("a", "b"))
    for round in range(3 if backend.name == "spark" else rounds):
        for module in (cases, printing):
            monkeypatch.setattr(module, "LONG", 2 if round % 3 == 1 else 1000)
        case, options = constructs.random_case(draw, choices), constructs.random_options(draw)
        options |= {"missing": "worst"} if round % 2 else {}
        expected = sorted(case.levels(rows, **options).items())
        assert levels_of(table, case.text, **options) == expected, (case.text, options)
        options = {name: options[name] for name in ("by", "missing")}
        expected = sorted(case.levels(rows, **options).items())
        assert printed(backend, case.text, **options) == expected, (case.text, options)


@without_spark
def test_the_sieve_keeps_rows_whose_missing_values_are_worst(backend, db, monkeypatch):
    monkeypatch.setattr(level_search, "SAMPLE_POINTS", 60)
    monkeypatch.setattr(level_search, "_SAMPLES_LEFT", 1)
    monkeypatch.setattr(in_process, "MOST_ROWS", 2)
    rows = [(n, n % 7, n % 5) for n in range(150)] + [(150, -1, None), (151, None, 0)]
    backend.create("things", {"n": "int", "a": "int", "b": "int"}, rows)
    found = levels_of(db.table("things"), "pareto(low(a), low(b))", missing="worst")
    assert [n for n, _ in found] == [0, 35, 70, 105, 140, 150]


def test_a_row_without_an_id_is_worst_under_pairs(backend, db):
    rows = [(0, 1, 0), (1, 2, 0), (2, None, 0), (3, 9, 0), (4, None, 1)]
    backend.create("things", {"n": "int", "id": "int", "g": "int"}, rows)
    options = {"id": "id", "by": "g", "missing": "worst"}
    found = levels_of(db.table("things"), [(1, 2)], levels="all", **options)
    assert found == [(0, 1), (1, 2), (2, 3), (3, 1), (4, 1)]
    assert printed(backend, [(1, 2)], **options) == [(0, 1), (3, 1), (4, 1)]


@only("duckdb")
def test_an_attribute_without_a_worst_value_is_an_error_only_if_it_has_gaps(backend, db):
    backend.create("things", {"n": "int", "a": "int"}, [(0, 1), (1, 2), (2, None)])
    options = {"missing": "worst"}
    prefs = "x.n = 1 and y.n = 2 or x.n = 3 and y.n = 4"
    found = levels_of(db.table("things"), prefs, **options)
    assert printed(backend, prefs, **options) == found == [(0, 1), (1, 1)]
    prefs = prefs.replace(".n", ".a")
    with pytest.raises(lp.LogicPrefError, match="no worst value of 'a'"):
        lp.winnow(db.table("things"), prefs, **options)
    with pytest.raises(Exception, match="without a value in a: 1"):
        printed(backend, prefs, **options)


@only("duckdb")
def test_the_command_keeps_the_stand_ins_from_before_a_drop(backend, capsys):
    """In what is left, the worst value would be 5."""
    backend.create("things", {"n": "int", "a": "int"}, [(0, 1), (1, None)])
    drop = "x.a < y.a and y.a > 5"
    assert main(["sql", "things", "--prefer", "low(a)", "--drop", drop, "--missing", "worst"]) == 0
    assert sorted(backend.run(capsys.readouterr().out)) == [(0, 1), (1, None)]


def random_tree(draw, depth):
    """The text of a condition, and its meaning."""
    if depth:
        texts, tests = zip(*(random_tree(draw, depth - 1) for _ in range(3)), strict=True)
        word, join = ("or", any) if depth % 2 == 0 else ("and", all)
        is_negated = draw.random() < 0.2
        text = f"{'not ' * is_negated}({f' {word} '.join(texts)})"
        return text, lambda x, y: join(test(x, y) for test in tests) != is_negated
    name, side = draw.choice(["a", "b", "t", "c + a"]), draw.randrange(3)
    sign = draw.choice(["=", "!="] if name == "t" else list(TESTS))
    spelled = [" + ".join(f"{row}.{each}" for each in name.split(" + ")) for row in "xy"]

    def value(row):
        return row["c"] + row["a"] if "+" in name else row[name]

    if side == 2:
        return f" {sign} ".join(spelled), lambda x, y: TESTS[sign](value(x), value(y))
    constant = draw.choice("pq" if name == "t" else [0.1, 0.5, 1, 2])
    text = f"{spelled[side]} {sign} {constant!r}"
    return text, lambda *rows: TESTS[sign](value(rows[side]), constant)


@pytest.mark.parametrize("rounds", [1, pytest.param(30, marks=pytest.mark.slow)])
def test_any_formula_can_travel_as_boxes(backend, db, monkeypatch, rounds):
    for module in (cases, printing):
        monkeypatch.setattr(module, "LONG", 4)
    draw = random.Random(rounds)
    rows, table = things(backend, draw, size=40), db.table("things")
    queries = []
    for _ in range(1 if backend.name == "spark" else rounds):
        text, test = random_tree(draw, draw.choice([2, 3]))
        prefs = f"x.n < y.n and ({text})"
        read = lp.Formula(prefs).attributes
        meaning = read, lambda x, y, test=test: x["n"] < y["n"] and test(x, y)
        queries.append(lp.to_sql(prefs, "things"))
        options = {"by": ("g", "c"), "missing": "drop"}
        assert printed(backend, prefs, **options) == by_definition(rows, *meaning, **options), text
        options["levels"] = 2
        assert levels_of(table, prefs, **options) == by_definition(rows, *meaning, **options), text
    assert any("ARRAY_AGG" in query for query in queries)


@pytest.mark.slow
@pytest.mark.parametrize("type", NUMBERS)
def test_the_constants_of_a_long_formula_are_exact(backend, monkeypatch, type):
    """A row is beaten when it passes the test that it is labelled with."""
    for module in (cases, printing):
        monkeypatch.setattr(module, "LONG", 4)
    tests = [(sign, x) for sign in TESTS for x in ("0", "-2.5", "0.33333334", "16777217", "1e-30")]
    number = {"bigint": int, "real": float, "double": float}.get(type, Decimal)
    labelled = list(enumerate((at, cell) for at in range(len(tests)) for cell in NUMBERS[type]))
    rows = [(n, at, number(cell)) for n, (at, cell) in labelled]
    backend.create("things", {"n": "int", "test": "int", "v": type}, rows)
    prefs = " or ".join(f"y.test = {at} and y.v {s} {c}" for at, (s, c) in enumerate(tests))
    assert printed(backend, f"x.n = 0 and ({prefs})") == [
        (n, 1)
        for n, (at, cell) in labelled
        if not TESTS[tests[at][0]](Fraction(cell), Fraction(tests[at][1]))
    ]
    if type == "decimal(38, 25)":
        with pytest.raises(Exception, match=r"round this decimal: 0\.10*1"):
            printed(backend, f"{prefs} or y.v = 0.1")


@pytest.mark.slow
def test_the_constants_of_an_expression_in_a_long_formula_are_exact(backend, monkeypatch):
    for module in (cases, printing):
        monkeypatch.setattr(module, "LONG", 4)
    tests = [(sign, x) for sign in TESTS for x in ("0", "-2/3", "1/3", "0.3333333333333333", "100")]
    cells = [(at, cell) for at in range(len(tests)) for cell in (0, -2, 1, 300, 5)]
    rows = [(n, *row) for n, row in enumerate(cells)]
    backend.create("things", dict.fromkeys(("n", "test", "v"), "int"), rows)
    prefs = " or ".join(f"y.test = {at} and y.v / 3 {s} {c}" for at, (s, c) in enumerate(tests))
    assert printed(backend, f"x.n = 0 and ({prefs})") == [
        (n, 1)
        for n, at, v in rows
        if not TESTS[tests[at][0]](Fraction(v, 3), Fraction(tests[at][1]))
    ]


@pytest.mark.slow
def test_hundreds_of_dropped_pairs_of_cars(backend, db, shared):
    with (shared / "data" / "used_fords.csv").open(newline="") as file:
        cells = [(car["Year"], car["Mileage"], car["Price"]) for car in csv.DictReader(file)]
    cars = np.array([row for row in cells if all(row)], int)
    columns = dict.fromkeys(["n", "year", "mileage", "price"], "int")
    backend.create("things", columns, [(n, *car) for n, car in enumerate(cars.tolist())])
    costs = cars * [-1, 1, 1]
    no_worse = (costs[:, None] <= costs).all(axis=2)
    beats = no_worse & ~no_worse.T
    pairs = sorted(np.argwhere(beats).tolist(), key=lambda pair: beats[:, pair[1]].sum())[:400]
    texts = []
    for better, worse in pairs:
        x = "x.year = {} and x.mileage = {} and x.price = {}".format(*cars[better])
        y = "y.year >= {} and y.mileage <= {} and y.price <= {}".format(*cars[worse])
        texts.append(f"{x} and {y}")
        beats[np.ix_((cars == cars[better]).all(axis=1), no_worse[:, worse])] = False
    prefs = f"pareto(high(year), low(mileage), low(price)) and not ({' or '.join(texts)})"
    expected = [(n, 1) for n in np.flatnonzero(~beats.any(axis=0))]
    assert printed(backend, prefs) == levels_of(db.table("things"), prefs) == expected


@pytest.mark.slow
@only("duckdb")
def test_many_reversed_pairs_of_rows(backend, db):
    draw, prefs = random.Random(1), "pareto(low(a), low(b), low(c))"
    rows = [{"n": n} | {name: draw.randrange(1000) for name in "abc"} for n in range(60)]
    backend.create("things", dict.fromkeys("nabc", "int"), [(*row.values(),) for row in rows])
    explorer = lp.Explorer(prefs)
    for better, worse in draw.sample(list(lp.materialise(rows, prefs)), 16):
        result = explorer.add([(rows[worse], rows[better])])
    kept = result.kept
    expected = [(y["n"], 1) for y in rows if not any(kept(x, y) for x in rows)]
    assert printed(backend, result) == levels_of(db.table("things"), result) == expected
