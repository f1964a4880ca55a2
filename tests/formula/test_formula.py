"""A Formula as a value: calling, combining, comparing and copying it."""

import copy
import enum
import pickle
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from logicpref import Formula, FormulaError
from tests.formula import generate
from tests.formula.oracle import Oracle, minus, satisfiable, z3


class Make(enum.StrEnum):
    VW = "VW"


@pytest.mark.parametrize(
    ("constant", "cell"),
    [
        ("0.1", 0.1),
        ("0.1", np.float32(0.1)),
        ("0.1", np.float64(0.1)),
        ("0.1", Decimal("0.10")),
        ("1/3", Fraction(1, 3)),
        ("1", True),
        ("1", np.True_),
        ("18446744073709551615", np.uint64(2**64 - 1)),
        ("5e-324", 5e-324),
        ("0", Decimal("0e999")),
        ("'VW'", Make.VW),
        ("'VW'", np.str_("VW")),
    ],
)
def test_a_cell_equals_the_constant_it_was_typed_as(constant, cell):
    formula = Formula(f"x.a = {constant} and x.a = y.a")
    assert formula({"a": cell}, {"a": cell}) is True
    assert formula.simplified()({"a": cell}, {"a": cell}) is True


@pytest.mark.parametrize(
    ("text", "row", "message"),
    [
        ("low(price)", {"Price": 1}, "no attribute 'price'. Did you mean 'Price'"),
        ("low(a)", {"a": "2"}, "needs a finite number"),
        ("low(a)", {"a": None}, "needs a finite number"),
        ("low(a)", {"a": float("nan")}, "needs a finite number"),
        ("low(a)", {"a": float("inf")}, "needs a finite number"),
        ("low(a)", {"a": np.array([True])}, "needs a finite number"),
        ("low(a)", {"a": np.timedelta64(1, "ns")}, "both a duration, or both a number"),
        ("x.a = '1'", {"a": 1}, "needs text"),
        ("x.a = y.a", {"a": None}, "needs text, a finite number or a time"),
        ("x.a = y.a", {"a": "1"}, "'1' in one row and 1 in the other"),
        ("low(a)", (1,), "compares rows"),
    ],
)
def test_a_row_that_does_not_fit_is_refused(text, row, message):
    with pytest.raises(FormulaError, match=message):
        Formula(text)(row, {"a": 1, "price": 1})


@pytest.mark.parametrize("seed", range(30))
def test_comparisons_agree_with_z3_and_show_a_witness(seed):
    random, oracle = Random(seed), Oracle()
    everything = Formula("x.a <= y.a or x.a > y.a or x.b < y.b or x.m = 'p'")
    first, other = everything & generate.formula(random, 2), Formula(generate.formula(random, 2))
    second = random.choice([other, first | other, first - other, (first - other) | (other & first)])
    p, q = oracle.relation(first), oracle.relation(second)
    for verdict, excess in [
        (first.implies(second), minus(p, q)),
        (first.equivalent(second), p != q),
    ]:
        assert bool(verdict) != satisfiable(excess)
        assert verdict or oracle.holds(excess, verdict.witness)
    assert (first == second) != satisfiable(p != q)
    assert first != second or hash(first) == hash(second)


@pytest.mark.parametrize("seed", range(20))
def test_combinations_agree_with_z3_in_every_form(seed):
    random, oracle = Random(seed), Oracle()
    formula = Formula(generate.cases(random))
    expected = oracle.relation(formula)
    for _ in range(4):
        other = Formula(generate.cases(random))
        relation = oracle.relation(other)
        if random.random() < 0.3:
            formula, other = formula.simplified(), other.simplified()
        formula, expected = random.choice(
            [
                (formula | other, z3.Or(expected, relation)),
                (formula & other, z3.And(expected, relation)),
                (formula - other, minus(expected, relation)),
                (other - formula, minus(relation, expected)),
            ]
        )
    assert oracle.equal(formula, expected)
    assert not satisfiable(oracle.relation(formula) != expected)
    assert formula.equivalent(str(formula))
    for _ in range(10):
        pair = random.choices(generate.ROWS, k=2)
        assert formula(*pair) == oracle.holds(expected, pair)


@pytest.mark.parametrize(
    ("left", "text"),
    [
        ("pareto(low(a), low(b))", "pareto(low(a), low(b))"),
        ("x.a<y.a OR x.b<y.b", "(x.a<y.a OR x.b<y.b)"),
        ("x.a=1 and (x.b=1 or x.b=2)", "x.a=1 and (x.b=1 or x.b=2)"),
        ("(x.a=1)or(x.b=1)", "((x.a=1)or(x.b=1))"),
        ("x.color = 'red or # blue'", "x.color = 'red or # blue'"),
        ("x.m = '(' or x.m = ')'", "(x.m = '(' or x.m = ')')"),
        ("o'.a = 1 or o'.a = 2", "(o'.a = 1 or o'.a = 2)"),
        ("x.o='#' or o'.a=1 # it's cheap (or not", "(x.o='#' or o'.a=1)"),
        ("x.m = 'o'or x.m = '.'", "(x.m = 'o'or x.m = '.')"),
        ("# cars\nlow(a)\n", "low(a)"),
    ],
)
def test_a_difference_keeps_the_users_text(left, text):
    difference = Formula(left) - "x.c = 1 # why" - "x.c = 2"
    assert str(difference) == f"{text} and not (x.c = 1) and not (x.c = 2)"
    assert difference.equivalent(str(difference))


def test_formulas_that_disagree_on_a_kind_are_unequal_and_do_not_combine():
    number, text = Formula("x.a = 1"), Formula("x.a = '1'")
    assert number != text
    with pytest.raises(FormulaError, match="both as text and as a number"):
        number | text


def test_a_simplified_formula_needs_only_the_attributes_that_matter():
    formula = Formula("x.b < y.b and (x.a < 1 or x.a >= 1)")
    assert formula.attributes == ("b", "a")
    assert formula.simplified().attributes == ("b",)
    assert formula.simplified()({"b": 1}, {"b": 2})


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_every_form_can_be_copied(duplicate):
    written = Formula("low(a) # cheap")
    computed = Formula("x.m = 'p' and y.a > 1/3").simplified()
    for formula in (written, computed, written - computed):
        assert duplicate(formula) == formula
        assert str(duplicate(formula)) == str(formula)


def test_it_is_made_from_text_and_never_changes():
    formula = Formula("x.m = 'p'")
    assert Formula(formula) is formula
    assert repr(formula) == """Formula("x.m = 'p'")"""
    with pytest.raises(AttributeError):
        formula._source = None
    with pytest.raises(AttributeError):
        del formula._source
    with pytest.raises(FormulaError, match="from text, not from list"):
        Formula([("tea", "coffee")])
