"""Each operation of the formula engine agrees with z3."""

from fractions import Fraction
from random import Random

import pytest

from logicpref import Formula, FormulaError
from logicpref.backends.formula.diagrams.algebra import DiagramAlgebra
from logicpref.backends.formula.diagrams.diagram import load, save, workspace_for
from logicpref.backends.formula.formula import FormulaBackend, from_diagram
from logicpref.datalog.loader import Rules
from tests.formula import generate
from tests.formula.oracle import Oracle, minus, satisfiable, z3

KINDS = {"a": "number", "b": "number", "m": "text"}


@pytest.mark.parametrize("seed", range(40))
def test_every_operation_agrees_with_z3(seed):
    random, oracle = Random(seed), Oracle()
    texts = [generate.cases(random), generate.cases(random), generate.formula(random)]
    diagrams = [Formula(text)._diagram for text in texts]
    workspace = workspace_for(KINDS, diagrams)
    algebra = DiagramAlgebra(workspace)
    f, g, h = (load(workspace, diagram) for diagram in diagrams)
    p, q, r = map(oracle.relation, texts)
    composed, starts_p, starts_q = oracle.compose(p, q), oracle.starts(p), oracle.starts(q)
    expectations = {
        "empty": (algebra.empty(), z3.BoolVal(False)),
        "union": (algebra.union(f, h), z3.Or(p, r)),
        "intersection": (algebra.intersection(f, h), z3.And(p, r)),
        "difference": (algebra.difference(h, f), minus(r, p)),
        "converse": (algebra.converse(f), oracle.converse(p)),
        "compose": (algebra.compose(f, g, None), composed),
        "compose within": (algebra.compose(f, g, h), z3.And(composed, r)),
        "domain": (algebra.domain(f), z3.And(starts_p, oracle.identity)),
        "product": (
            algebra.product(algebra.domain(f), algebra.domain(g)),
            z3.And(starts_p, oracle.converse(starts_q)),
        ),
    }
    for name, (result, expected) in expectations.items():
        assert oracle.equal(from_diagram(save(workspace, result)), expected), (name, texts)
        assert algebra.is_empty(result) != satisfiable(expected)
        if not algebra.is_empty(result):
            assert oracle.holds(expected, algebra.describe(result)[1])


@pytest.mark.parametrize("constants", [(), ("1",), ("1", "2")])
def test_composing_any_two_types_of_one_attribute_agrees_with_a_search(constants):
    # Three values in each interval show every arrangement of x, y and z.
    values = [Fraction(n, 4) for n in range(1, 4 * len(constants) + 4)]

    def type_of(x, y):
        tests = [f"x.a {sign(x, y)} y.a"]
        for constant in constants:
            tests += [f"x.a {sign(x, int(constant))} {constant}"]
            tests += [f"y.a {sign(y, int(constant))} {constant}"]
        return " and ".join(tests)

    def sign(left, right):
        return "<" if left < right else ">" if left > right else "="

    expected = {}
    for x in values:
        for y in values:
            for z in values:
                expected.setdefault((type_of(x, y), type_of(y, z)), set()).add(type_of(x, z))
    diagrams = {text: Formula(text)._diagram for text, _ in expected}
    workspace = workspace_for({"a": "number"}, diagrams.values())
    nodes = {text: load(workspace, diagram) for text, diagram in diagrams.items()}
    for first in nodes:
        for second in nodes:
            product = workspace.compose(nodes[first], nodes[second])
            found = {text for text in nodes if workspace.intersection(product, nodes[text])}
            assert found == expected.get((first, second), set())


def test_a_users_own_rules_run_unchanged(tmp_path):
    rules = tmp_path / "own.lp"
    rules.write_text(
        "start(Item) :- drop(Item, _).\n"
        "removed(Better, Worse) :- pref(Better, Worse), start(Better).\n"
    )
    facts = {"pref": Formula("low(a)"), "drop": Formula("1 < x.a < y.a <= 2 and x.m = y.m")}
    found = FormulaBackend(list(facts.values())).run(
        Rules.at(rules).operator("own"), facts, ["start", "removed"]
    )
    assert found["start"].equivalent("1 < x.a = y.a < 2 and x.m = y.m")
    assert found["removed"].equivalent("1 < x.a < 2 and x.a < y.a")


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("0 < x.a < y.a < 3", ({"a": 1}, {"a": 2})),
        ("0 < y.a < x.a < 2", ({"a": Fraction(3, 2)}, {"a": 1})),
        ("0 < x.a < 1 and y.a = 5 or x.a = y.a = 7", ({"a": 7}, {"a": 7})),
        ("x.a < -2.5 and y.a > 2.5", ({"a": -3}, {"a": 3})),
        ("'other' != x.m != y.m != 'other'", ({"m": "other 2"}, {"m": "other 3"})),
        ("true", ({}, {})),
        ("x.a < 1 < x.a", None),
    ],
)
def test_examples_have_friendly_values(text, pair):
    formula = Formula(text)
    assert FormulaBackend([formula]).example(formula) == pair


def test_an_example_has_every_attribute_of_the_request():
    formulas = [Formula("x.a < y.a"), Formula("x.m = 'p' and x.b != y.b")]
    better, worse = FormulaBackend(formulas).example(formulas[0])
    assert list(better) == list(worse) == ["a", "m", "b"]
    assert isinstance(better["m"], str)
    assert better["a"] < worse["a"]


def test_a_single_pair_brings_its_own_constants_and_settles_open_kinds():
    prefs = Formula("x.m = y.m and x.a < y.a")
    kind = FormulaBackend([prefs])
    single = kind.single(({"m": "VW", "a": 0.1, "extra": None}, {"m": "VW", "a": 2}))
    assert single.equivalent("x.m = y.m = 'VW' and x.a = 1/10 and y.a = 2")
    better, worse = kind.example(single & prefs)
    assert (better, worse) == ({"m": "VW", "a": Fraction(1, 10)}, {"m": "VW", "a": 2})
    assert kind.name(better) == "(m='VW', a=0.1)"


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (({"a": 1}, {"b": 1}), "no attribute 'a'"),
        (("tea", "coffee"), "compares rows"),
    ],
)
def test_a_malformed_pair_is_refused(pair, message):
    with pytest.raises(FormulaError, match=message):
        FormulaBackend([Formula("low(a)")]).single(pair)


def test_formulas_of_one_request_must_agree_on_kinds():
    with pytest.raises(FormulaError, match="'a' is used both as text and as a number"):
        FormulaBackend([Formula("x.a = y.a"), Formula("low(a)"), Formula("x.a = 'p'")])
