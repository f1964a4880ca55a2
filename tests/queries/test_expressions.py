"""Expressions are exact on every kind of table."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import logicpref as lp
from tests.queries import constructs
from tests.queries.generate import KINDS, best_positions, column, levels_of, random_rows

INF = math.inf


def ranks(prefs, **columns):
    frame = pd.DataFrame(columns).assign(n=lambda frame: range(len(frame)))
    found = levels_of(frame, prefs, levels="all", missing="drop")
    return [found.get(n) for n in frame["n"]]


@pytest.mark.parametrize("kind", [*KINDS, "array", "file"])
def test_against_the_definitions(kind, tmp_path):
    random = Random(kind)
    choices = [constructs.on_expressions("a", "c"), constructs.on_expressions("b", "d")]
    for turn in range(8):
        rows = random_rows(random, 14, gaps=0.1)
        if turn % 2:
            rows[0]["c"] = rows[1]["d"] = 1 / 3  # too long to be worked out in bulk
        case = constructs.random_case(random, [*choices, constructs.on_number("e")])
        options = constructs.random_options(random)
        frame = pd.DataFrame(rows)
        if kind == "file":
            frame.to_csv(table := tmp_path / "rows.csv", index=False)
        else:
            table = frame.to_records(index=False) if kind == "array" else KINDS[kind](rows)
        assert levels_of(table, case.text, **options) == case.levels(rows, **options), case.text


POOLS = [
    [0.1, 0.2, 0.3, 0.30000000000000004, 0.7, 1.0, 0.0, -0.1, 1 / 3, 2 / 3, 0.9999999999999999],
    [0, 1, 2, -3, 2**31, 2**53, 2**53 + 1, 2**62, 2**63 - 1, -(2**63)],
    [0.0, 1e-320, 1e-200, 1e200, 1.7e308, -1.7e308, 1.0, 3.0],
    [Decimal("0.1"), Fraction(1, 3), 10**30, 10**30 + 1, 0.2, 0, np.int8(2)],
    list(np.array([0.1, 0.2, 0.3, 0, 1.3, 16777216, 211066.88], np.float32)),
    [0.1, 0.2, 0.3, 1.3, 0.0, 123456789012.345],
]


@pytest.mark.parametrize("rounds", [2, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize("pool", range(len(POOLS)))
def test_awkward_numbers(pool, rounds):
    random, cases = Random(pool), constructs.on_expressions("a", "b")
    for _ in range(rounds):
        other = random.choice([POOLS[pool], *POOLS])
        rows = [
            {"n": n, "a": random.choice(POOLS[pool]), "b": random.choice(other)} for n in range(20)
        ]
        exact = [{name: Fraction(str(value)) for name, value in row.items()} for row in rows]
        case, options = random.choice(cases), {"levels": "all", "missing": "worst"}
        assert levels_of(rows, case.text, **options) == case.levels(exact, **options), case.text


@pytest.mark.parametrize("long", [1.0, 1.0000000000000002])
def test_floats_mean_what_they_print_as(long):
    assert ranks("low(a + b)", a=[0.1, 0.3, long], b=[0.2, 0.0, 0.0]) == [1, 1, 2]
    assert ranks("low(a / b)", a=[1.0, 0.2, long], b=[3.0, 0.6, 0.0]) == [1, 1, None]
    assert ranks("low(floor(a / 0.1))", a=[0.3, 0.39, 0.29, long]) == [2, 2, 1, 3]
    assert ranks("first(a * 3 = 0.3)", a=[0.1, 0.2, long]) == [1, 2, 2]


@pytest.mark.parametrize(
    ("prefs", "expected"),
    [
        ("low(a + b)", [3, None, 3, 2, 1, 3]),
        ("low(a * b)", [3, 1, None, 2, 3, 3]),
        ("low(a / b)", [None, None, None, 2, None, 1]),
        ("low(max(a, b))", [3, 3, 3, 2, 1, 3]),
        ("low(floor(min(a, b)))", [4, 1, 2, 3, 1, 3]),
        ("low(min(a - b, 0))", [None, 2, 2, 2, None, 1]),
    ],
)
def test_infinities(prefs, expected):
    a, b = [INF, INF, INF, 1.0, -INF, 1.0], [INF, -INF, 0.0, 1.0, -INF, INF]
    assert ranks(prefs, a=a, b=b) == expected


def test_booleans_count_as_0_and_1():
    assert ranks("low(a + 1)", a=[np.True_, np.False_, Decimal("0.5")]) == [3, 1, 2]


def test_a_division_by_zero_is_named_and_an_empty_table_is_no_error():
    with pytest.raises(lp.LogicPrefError, match=r"position 1 .* a / b .* divides by zero in 1 row"):
        lp.winnow([{"a": 1, "b": 1}, {"a": 1, "b": 0}], "low(a / b)")
    assert lp.winnow([], "first(a / b < 2)") == []
    for rows in ([{"a": 1, "b": 0}], [{"a": 1, "b": None}]):
        assert lp.winnow(rows, "first(a / b < 2)", missing="worst") == rows


def test_a_column_that_is_spelled_like_an_expression():
    rows = [{"a": 1, "b": 1, "a / b": 9}, {"a": 2, "b": 1, "a / b": 0}]
    assert best_positions(rows, "pareto(low(a / b), low(`a / b`))") == [0, 1]


def test_pairs_of_rows_under_an_expression():
    flats = pl.DataFrame({"price": [200, 150, 400, 300], "area": [100, 50, 100, 100]})
    result = lp.contract("low(price / area)", [flats.to_dicts()[:2]])
    change = lp.rewinnow(flats, lp.winnow(flats, result.prefs), result)
    assert column(change.new, "price") == [150, 300]
    assert set(lp.materialise(flats, result.kept)) == {(0, 2), (1, 2), (3, 2)}


def test_rprefs_answers_for_mtcars(shared):
    cars = lp.read_table(shared / "data/mtcars.csv")
    assert column(lp.winnow(cars, "around(mpg, 20)"), "mpg") == [19.7]
    assert column(lp.winnow(cars, "between(hp, 110, 120)"), "hp") == [110, 110, 110, 113]
    assert column(lp.winnow(cars, "between(hp, 115, 122)"), "hp") == [123, 123]
    power = "pareto(prior(first(am = 1), high(gear)), high(hp / cyl))"
    best = lp.winnow(cars, power, levels=3, level_column="level")
    cases = json.loads((shared / "cases/mtcars.json").read_text())
    for level, case in enumerate((case for case in cases if "hp/cyl" in case["query"]), 1):
        assert [car["name"] for car in best if car["level"] == level] == case["expected"]
    assert level == 3


@pytest.mark.parametrize("kind", ["polars", "pandas", "arrow", "parquet"])
def test_two_widened_rows_dropped_as_a_pair_are_both_best(kind, tmp_path, caplog):
    cells = {"p": np.array([0.1, 0.2, 0.3], np.float32)}
    pl.DataFrame(cells).write_parquet(tmp_path / "cells.parquet")
    makers = {"polars": pl.DataFrame, "pandas": pd.DataFrame, "arrow": pa.table}
    table = makers[kind](cells) if kind in makers else tmp_path / "cells.parquet"
    fetched = pl.DataFrame(cells).to_dicts()
    assert best_positions(table, lp.contract("low(p)", [fetched[:2]])) == [0, 1]
    assert not caplog.text
    lp.contract("high(floor(p * 10))", [fetched[1::-1]])
    assert "float32 0.2, widened" in caplog.text
    caplog.clear()
    frame = pl.DataFrame(cells)
    assert best_positions(table, lp.contract("around(p, 0)", [(frame[0], frame[1])])) == [0, 1]
    assert not caplog.text
    lp.winnow(table, "first(0.1000000001 < p < 0.10000000149011612)")
    assert "Write 0.1 " in caplog.text
