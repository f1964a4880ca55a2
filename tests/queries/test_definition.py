"""Every path through winnow gives what the definition gives."""

from random import Random

import numpy as np
import pandas as pd
import pytest

import logicpref as lp
from logicpref.backends.formula import forms as sources
from logicpref.backends.formula.formula import tree_of
from logicpref.queries.memory import by_formula, skyline
from logicpref.queries.memory.skyline import Shape
from tests.queries.definition import levels_by_definition
from tests.queries.generate import (
    KINDS,
    NO_ORDERS,
    ORDERS,
    best_positions,
    column,
    contractions,
    random_options,
    random_pairs,
    random_rows,
)


def assert_as_defined(formula, seed, rounds=5):
    random = Random(seed)
    for turn in range(rounds):
        rows = random_rows(random, random.randrange(1, 30), gaps=0.04)
        options = random_options(random) if turn else {"missing": "drop"}
        table = KINDS[random.choice(list(KINDS))](rows)
        best = lp.winnow(table, formula, level_column="level", **options)
        expected = levels_by_definition(rows, formula, formula.attributes, **options)
        assert list(zip(column(best, "n"), column(best, "level"), strict=True)) == [
            *expected.items()
        ]


@pytest.mark.parametrize("text", ORDERS + NO_ORDERS)
def test_small_tables(text):
    assert_as_defined(lp.Formula(text), text)


@pytest.mark.parametrize("text", ORDERS + NO_ORDERS)
@pytest.mark.parametrize("has_sieve", [True, False])
def test_the_paths_for_large_tables(text, has_sieve, tiny_blocks, monkeypatch):
    if not has_sieve:
        monkeypatch.setattr(by_formula, "sieve", lambda pairs, _: (np.arange(pairs.size), pairs))
    assert_as_defined(lp.Formula(text), f"{text} {has_sieve}", rounds=4)


@pytest.mark.parametrize("case", range(6))
def test_contracted_formulas(case, tiny_blocks):
    assert_as_defined(contractions()[case].kept, case)


@pytest.mark.parametrize("case", range(6))
def test_formulas_that_are_too_large_to_write_out(case, tiny_blocks, monkeypatch):
    kept = contractions()[case].kept.simplified()
    formula = lp.Formula("true").simplified() & kept

    def simplify(diagram, simplify=sources.simplify):
        if diagram is formula._diagram:
            raise lp.LimitError("too many cases")
        return simplify(diagram)

    monkeypatch.setattr(sources, "simplify", simplify)
    with pytest.raises(lp.LimitError):
        tree_of(formula)
    assert_as_defined(formula, case)


def test_a_formula_with_too_many_constants_to_analyse(tiny_blocks):
    formula = f"ranked(a, {', '.join(map(str, range(600, 0, -1)))})"
    rows = [{"a": value} for value in (3, 0, 599, 700, 12, 599, 1)]
    assert best_positions(rows, formula) == [2, 5]


@pytest.mark.parametrize("seed", range(40))
def test_finite_relations_with_and_without_cycles(seed):
    random = Random(seed)
    relation = random_pairs(random, 8, is_order=seed % 2)
    rows, options = random_rows(random, 25, gaps=0.05), random_options(random)
    table = KINDS[random.choice(list(KINDS))](rows)
    best = lp.winnow(table, relation, id="a", level_column="level", **options)
    expected = levels_by_definition(
        rows, lambda x, y: (x["a"], y["a"]) in relation, ["a"], **options
    )
    assert list(zip(column(best, "n"), column(best, "level"), strict=True)) == [*expected.items()]


def dominance(points):
    """Whether each point (down) dominates each (across), with low better."""
    no_worse = np.logical_and.reduce([axis[:, None] <= axis for axis in points.T])
    return no_worse & ~no_worse.T


def traded_points(count, width, span, seed=0):
    random = np.random.default_rng(seed)
    points = random.dirichlet(np.ones(width), count) * random.normal(span, span / 30, (count, 1))
    return points.astype(np.int64)


@pytest.mark.parametrize("width", range(1, 8))
@pytest.mark.parametrize("span", [6, 300])
@pytest.mark.parametrize("most_swept", [0, 10**6])
def test_each_skyline_method_with_ties_and_duplicates(width, span, most_swept, monkeypatch):
    for columns in (3, 4, 5):
        monkeypatch.setitem(skyline._MOST_ROWS_SWEPT, columns, most_swept)
    points = traded_points(1500, width, span)
    expected = np.flatnonzero(~dominance(points).any(axis=0))
    assert skyline.skyline(list(points.T)).tolist() == expected.tolist()


@pytest.mark.parametrize("width", [2, 3, 4, 6])
def test_large_pareto_queries_on_awkward_numbers(width):
    points = traded_points(2500, width, 40)
    turned = [
        lambda axis: np.uint64(2**64 - 1) - axis.astype(np.uint64),
        lambda axis: np.where(axis == 0, np.inf, -axis.astype(np.float32)),
        lambda axis: np.iinfo(np.int64).min + (axis.max() - axis),
    ]
    frame = pd.DataFrame({f"c{i}": turned[i % 3](points[:, i]) for i in range(width)})
    formula = f"pareto({', '.join(f'high({name})' for name in frame)})"
    expected = np.flatnonzero(~dominance(points).any(axis=0))
    assert best_positions(frame, formula) == expected.tolist()


@pytest.mark.parametrize("group_count", [1, 2, 300])
@pytest.mark.parametrize("is_order", [True, False])
def test_several_full_blocks_in_groups(group_count, is_order):
    points = traded_points(3000, 3, 200)
    frame = pd.DataFrame(points, columns=list("abc"))
    frame["g"] = groups = (
        np.arange(3000) % 5 // 4 if group_count == 2 else points[:, 2] % group_count
    )
    a = points[:, 0]
    if is_order:
        extra, holds = "x.a < 50", (a < 50)[:, None]
    else:
        extra, holds = "not (x.a < 50 and y.a > 52)", ~((a < 50)[:, None] & (a > 52))
    beats = dominance(points) & holds & (groups[:, None] == groups)
    formula = lp.Formula("pareto(low(a), low(b), low(c))") & extra
    assert bool(formula.is_order()) == is_order
    by = ["g"] if group_count > 1 else []
    assert best_positions(frame, formula, by=by) == np.flatnonzero(~beats.any(axis=0)).tolist()


def test_a_beaten_row_still_beats_others_in_a_large_table():
    rows = [{"a": 0}, {"a": 2}, {"a": 3}] + [{"a": 1}] * 3000
    assert best_positions(rows, "x.a = 0 and y.a = 1 or x.a = 1 and y.a = 2") == [0, 2]


@pytest.mark.parametrize(
    ("text", "is_pareto", "is_lexicographic"),
    [
        ("x.a < y.a and x.b >= y.b or x.a <= y.a and x.b > y.b", True, False),
        ("pareto(low(a), high(b)) and (x.c = y.c or x.c != y.c)", True, False),
        ("x.b = y.b and x.a < y.a or x.b > y.b", False, True),
        ("x.a < y.a and x.b < y.b", False, False),
        ("pareto(low(a), high(b)) and x.a != 77", False, False),
    ],
)
def test_shapes_are_recognised_by_meaning(text, is_pareto, is_lexicographic):
    shape = Shape(lp.Formula(text))
    assert (shape.is_pareto, shape.is_lexicographic) == (is_pareto, is_lexicographic)
