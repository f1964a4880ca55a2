"""Computed formulas print short, without redundancy, and as text that parses back."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from logicpref import Formula
from logicpref.backends.formula.language.printer import show
from logicpref.backends.formula.language.syntax import FALSE, TRUE, And, Bound, Not, Or
from tests.formula import generate
from tests.formula.oracle import Oracle, satisfiable


def with_a_part_replaced(tree):
    """Each tree that has `true` or `false` for one of the comparisons."""
    match tree:
        case And(parts) | Or(parts):
            for index, part in enumerate(parts):
                for changed in with_a_part_replaced(part):
                    yield type(tree)((*parts[:index], changed, *parts[index + 1 :]))
        case Not(part):
            yield from map(Not, with_a_part_replaced(part))
        case _:
            yield from {TRUE, FALSE} - {tree}


@pytest.mark.parametrize("seed", range(40))
def test_the_text_means_the_same_and_no_comparison_can_go(seed):
    random, oracle = Random(seed), Oracle()
    text = [generate.formula, generate.cases, generate.order, generate.selection][seed % 4](random)
    expected = oracle.relation(text)
    printed = Formula(str(Formula(text).simplified()))
    assert oracle.equal(printed, expected)
    for shorter in with_a_part_replaced(printed._tree):
        assert satisfiable(oracle.relation(show(shorter)) != expected), show(shorter)


@pytest.mark.parametrize("seed", range(100))
def test_printing_any_tree_keeps_its_meaning(seed):
    formula = Formula(generate.formula(Random(seed), 4))
    assert formula.equivalent(show(formula._tree))
    assert formula.equivalent(str(formula.simplified()))


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("1 <= x.a < 2 or x.a = 2 or 2 < x.a < 3", "1 <= x.a < 3"),
        ("x.a < 1 or x.a > 1", "x.a != 1"),
        ("0 < x.a < 1 or 1 < x.a < 2", "0 < x.a < 2 and x.a != 1"),
        ("x.a < y.a or x.a = y.a", "x.a <= y.a"),
        ("x.a < 1 and y.a > 2 and x.a < y.a", "x.a < 1 and y.a > 2"),
        ("x.a > y.a and 1 <= x.a <= 2 and 1 <= y.a <= 2", "1 <= y.a < x.a <= 2"),
        ("x.a = 1 and x.b = 2 or x.a = 1 and x.c = 3", "x.a = 1 and (x.b = 2 or x.c = 3)"),
        ("x.m = 'p' and x.m != 'q' or x.m = 'p' and x.a = 1", "x.m = 'p'"),
        ("x.m = 'p' and x.m = y.m", "x.m = 'p' and y.m = 'p'"),
        ("x.a < 1 or x.a >= 1", "true"),
        ("x.m = 'p' and x.m = 'q'", "false"),
        ("prior(high(a), low(b))", "x.a > y.a or x.a = y.a and x.b < y.b"),
        (
            "pareto(low(a), low(b), high(c))",
            "x.a <= y.a and x.b <= y.b and x.c >= y.c and (x.a < y.a or x.b < y.b or x.c > y.c)",
        ),
    ],
)
def test_intervals_merge_and_common_factors_come_out(text, simple):
    assert str(Formula(text).simplified()) == simple


def test_a_bracket_that_only_some_choices_share_is_written_once():
    printed = str(Formula("x.a = 0 or (x.b = 1 or x.c = 2) and (x.d = 3 or x.e = 4)").simplified())
    assert printed.count("=") == 5


def test_a_relation_with_exponentially_many_cases_prints_by_its_exceptions():
    text = " and ".join(f"(x.a{n} < y.a{n} or x.b{n} = 1)" for n in range(14))
    printed = str(Formula(text).simplified())
    assert len(printed) <= 1.25 * len(text)
    assert Formula(text).equivalent(printed)


@given(st.text(), st.text() | st.fractions() | st.floats(allow_nan=False, allow_infinity=False))
def test_any_name_and_constant_parse_back(name, value):
    if not isinstance(value, str):
        value = Fraction(str(value))
        value = int(value) if value.denominator == 1 else value
    bound = Bound("y", name, "=", value)
    assert Formula(show(bound))._tree == bound
