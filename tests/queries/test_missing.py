"""Missing values that count as worst."""

import math
from random import Random

import pytest

import logicpref as lp
from tests.queries.constructs import random_case, random_options
from tests.queries.definition import levels_by_definition
from tests.queries.generate import (
    KINDS,
    best_positions,
    column,
    levels_of,
    random_pairs,
    random_rows,
)


def ranks(values, prefs):
    rows = [{"n": n, "a": value} for n, value in enumerate(values)]
    return list(levels_of(rows, prefs, levels="all", missing="worst").values())


@pytest.mark.parametrize("kind", KINDS)
def test_shorthands_and_their_plain_spelling(kind):
    random = Random(kind)
    for _ in range(10):
        rows, case = random_rows(random, 14, gaps=0.2), random_case(random)
        options = random_options(random) | {"missing": "worst"}
        expected = case.levels(rows, **options)
        assert levels_of(KINDS[kind](rows), case.text, **options) == expected, case.text
        plain = str(lp.Formula(case.text).simplified())
        assert levels_of(rows, plain, **options) == expected, plain


@pytest.mark.parametrize(
    ("values", "prefs", "expected"),
    [
        ([None, math.inf, 1.0, math.nan], "low(a)", [3, 2, 1, 3]),
        ([None, -math.inf, 1.0], "high(a)", [3, 2, 1]),
        ([None, -(2**63), 2**63 - 1], "low(a)", [3, 1, 2]),
        ([None, None], "low(a)", [1, 1]),
        ([None, 1, 0], "x.a = 1 and y.a = 0", [2, 1, 2]),
        ([None, 4.999, 5, 9], "prior(first(x.a >= 5), low(a))", [4, 3, 1, 2]),
        ([None, 5.001, 5, 1], "prior(first(x.a <= 5), high(a))", [4, 3, 1, 2]),
    ],
)
def test_a_missing_value_comes_last(values, prefs, expected):
    assert ranks(values, prefs) == expected


def test_attributes_that_never_decide_alone():
    rows = [{"m": m, "p": p} for m, p in [("VW", 1), (None, 2), (None, 3), ("VW", None)]]
    assert best_positions(rows, "x.m = y.m and x.p < y.p", missing="worst") == [0, 1]
    rows = [{"a": 1, "b": 1}, {"a": None, "b": 0}, {"a": 2, "b": None}]
    assert best_positions(rows, "x.a < y.a and x.b > y.b", missing="worst") == [0]


def test_a_formula_without_a_worst_value_is_refused_only_if_one_is_needed():
    peak = "5 <= x.a < y.a or y.a < x.a <= 5"
    assert ranks([5, 6], peak) == [1, 2]
    rows = [{"a": 5}, {"a": None}]
    with pytest.raises(lp.LogicPrefError, match=r"no worst value of 'a'.*missing='drop'"):
        lp.winnow(rows, peak, missing="worst")
    assert lp.winnow(rows, peak, missing="drop") == rows[:1]
    with pytest.raises(lp.LogicPrefError, match="--missing worst"):
        lp.winnow(rows, "low(a)")


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet"])
def test_a_contraction_keeps_the_stand_ins(method):
    result = lp.contract(
        "pareto(low(a), high(b))", "x.a <= 0 and y.a >= 3 and x.b = y.b", method=method
    )
    rows = random_rows(Random(method), 25, gaps=0.2)
    filled = [
        {
            **row,
            "a": 99 if row["a"] is None else row["a"],
            "b": -99 if row["b"] is None else row["b"],
        }
        for row in rows
    ]
    expected = levels_by_definition(filled, result.kept, levels=25)
    for prefs in (result, str(result.kept)):
        assert levels_of(rows, prefs, levels="all", missing="worst") == expected
    earlier = lp.winnow(rows, result.prefs, missing="worst")
    change = lp.rewinnow(rows, earlier, result, missing="worst")
    assert column(change.best, "n") == [n for n, level in expected.items() if level == 1]
    assert lp.materialise(rows, result.kept, missing="worst") == lp.materialise(filled, result.kept)


def test_a_missing_value_is_not_taken_for_that_of_a_dropped_row():
    rows = [{"a": 5, "b": 0}, {"a": 1, "b": 1}, {"a": None, "b": 1}]
    result = lp.contract("pareto(first(a <= 0 or a >= 2), low(b))", [rows[:2]], method="suffix")
    for prefs in (result, str(result.kept)):
        assert best_positions(rows, prefs, missing="worst") == [0, 1]


def test_a_missing_text_stays_unlisted_after_a_contraction():
    drop = "x.a = 'p' and y.a != 'p' and y.a != 'q'"
    result = lp.contract("ranked(a, 'p', 'q')", drop, method="suffix")
    assert ranks(["p", "q", "r", None], result) == [1, 2, 1, 1]


@pytest.mark.parametrize("seed", range(12))
def test_a_row_without_an_id_is_below_all_that_have_one(seed):
    random = Random(seed)
    pairs, rows = random_pairs(random, 6, is_order=seed % 2), random_rows(random, 15, gaps=0.2)
    options = random_options(random) | {"missing": "worst", "levels": random.choice([1, 2, 15])}

    def beats(x, y):
        return x["a"] is not None and (y["a"] is None or (x["a"], y["a"]) in pairs)

    assert levels_of(rows, pairs, id="a", **options) == levels_by_definition(rows, beats, **options)


@pytest.mark.parametrize(
    ("prefs", "drop", "stand_in"),
    [
        ("low(p)", "x.p < y.p and y.p > 5", 99),
        ("high(p)", "x.p > y.p and y.p < 5", -99),
        ("prior(first(p > 5), low(p))", "x.p > 5 and y.p <= 5", 5),
    ],
)
def test_a_missing_value_stands_for_the_same_after_every_step(prefs, drop, stand_in):
    cells = [1, 2, 7, 9]
    rows, filled = ([{"p": p} for p in [*cells, last]] for last in (None, stand_in))
    result = lp.contract(prefs, drop)
    later = lp.promote(result, rows[1])
    saved = [str(result.kept), str(later.kept)] if abs(stand_in) == 99 else []
    for each in (result, result.kept, later, lp.contract(later, ()).kept, *saved):
        assert best_positions(rows, each, missing="worst") == best_positions(filled, each)
