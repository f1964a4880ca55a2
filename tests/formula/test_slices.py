"""Formulas that single out many rows: slices against diagrams, and a long sitting."""

import pickle
from itertools import islice
from random import Random

import pytest

import logicpref as lp
from logicpref import Formula
from logicpref.backends.formula import forms, reasoning
from logicpref.backends.formula.diagrams.algebra import DiagramAlgebra
from logicpref.backends.formula.diagrams.axis import make_axes
from logicpref.backends.formula.diagrams.workspace import Workspace
from logicpref.backends.formula.formula import is_long_formula, tree_of
from logicpref.backends.formula.language.syntax import constants_in, holds
from logicpref.backends.formula.slices.algebra import SliceAlgebra

FORDS = Formula("pareto(high(Year), low(Mileage), low(Price))")
KINDS = {"a": "number", "b": "number", "m": "text"}
PLAIN = [
    "pareto(low(a), high(b))",
    "prior(first(m = 'p'), low(a))",
    "x.a = y.a and x.b < y.b",
    "x.a = y.a and x.b = y.b and x.m != y.m",
    "x.a = y.a and x.b = y.b and x.m = y.m",
    "x.a = 1 and x.m = 'p' and y.b > 1",
    "x.m = y.m and y.a <= 1 and x.b >= y.b",
    "y.a = 1 and y.b = 2",
    "true",
]


def pin(random, side):
    a, b, m = random.randint(1, 2), random.randint(1, 2), random.choice("pq")
    return f"{side}.a = {a} and {side}.b = {b} and {side}.m = '{m}'"


def thin(random):
    def case():
        rest = random.choice([*PLAIN, pin(random, "y"), pin(random, "y"), pin(random, "x")])
        return f"{pin(random, random.choice('xxy'))} and {rest}"

    return " or ".join(case() for _ in range(random.randint(1, 3)))


def relation(random):
    shape = random.choice(["{0}", "{1}", "{0} and not ({1})", "{0} and not ({1}) or {2}"])
    return shape.format(random.choice(PLAIN), thin(random), thin(random))


STEPS = {"union": 2, "intersection": 2, "difference": 2, "converse": 1, "domain": 1, "compose": 3}


def agree(seed):
    random = Random(seed)
    trees = [tree_of(Formula(relation(random))) for _ in range(4)]
    workspace = Workspace(make_axes(KINDS, constants_in(trees)))
    algebras = SliceAlgebra(KINDS, trees), DiagramAlgebra(workspace)
    known = [(algebras[0].load(tree), workspace.build(tree)) for tree in trees]
    for _ in range(4):
        name = random.choice([*STEPS, "compose", "compose"])
        operands = random.choices(known, k=STEPS[name])
        if name == "compose" and random.random() < 0.3:
            operands[2] = None, None
        sliced, expected = (
            getattr(x, name)(*(o[at] for o in operands)) for at, x in enumerate(algebras)
        )
        assert workspace.build(sliced.tree()) == expected
        pair = algebras[0].example(sliced)
        assert algebras[1].is_empty(expected) if pair is None else holds(sliced.tree(), *pair)
        known.append((sliced, expected))


@pytest.mark.parametrize("seed", range(30))
def test_every_operation_agrees_with_diagrams(seed):
    agree(seed)


@pytest.mark.slow
def test_every_operation_agrees_with_diagrams_at_length():
    for seed in range(30, 900):
        agree(seed)


def sitting(seed, prefs, count):
    random, formula = Random(seed), Formula(prefs)
    rows = [{name: random.randrange(7) for name in "abc"} for _ in range(25)]
    pairs = [(x, y) for x in rows for y in rows if formula(x, y)]
    return rows, random.sample(pairs, count)


ORDERS = ["pareto(low(a), high(b), low(c))", "prior(low(a), pareto(first(b > 2), around(c, 3)))"]


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet"])
@pytest.mark.parametrize("prefs", ORDERS)
def test_a_contraction_is_the_same_on_slices_as_on_diagrams(monkeypatch, prefs, method):
    _, pairs = sitting(1, prefs, 6)
    on_diagrams = lp.contract(prefs, pairs[1:], pairs[:1], method)
    with monkeypatch.context() as patch:
        patch.setattr(forms, "MANY_ROWS", 0)
        patch.setattr(reasoning, "check_deadline", lambda: pytest.fail("slices gave up"))
        text = str(lp.contract(prefs, pairs[1:], pairs[:1], method).kept)
    monkeypatch.setattr(forms, "MANY_ROWS", 1000)
    assert Formula(text) == on_diagrams.kept


def test_a_long_formula_that_is_no_order_is_found_out():
    _, pairs = sitting(2, ORDERS[0], 14)
    result = lp.contract(ORDERS[0], pairs)
    assert is_long_formula(result.drop)
    a, b, c = Formula(str(result.prefs - result.drop)).is_order().witness
    assert result.prefs(a, b) and result.prefs(b, c) and result.drop(a, c)


@pytest.fixture
def fords(shared):
    """Rows, and 201 pairs of them that are preferences."""
    table = lp.read_table(shared / "data" / "used_fords.csv")
    rows = [{name: row[name] for name in FORDS.attributes} for row in table]
    rows, random = [row for row in rows if None not in row.values()], Random(1)
    tries = (random.sample(rows, 2) for _ in range(10_000))
    return rows, list(islice((pair for pair in tries if FORDS(*pair)), 201))


def test_a_long_sitting_is_saved_read_back_and_continued(fords, tmp_path):
    rows, pairs = fords
    with lp.Explorer(FORDS) as explorer:
        explorer.drop(pairs[:200])
        explorer.save(tmp_path / "kept.pref")
    kept = Formula((tmp_path / "kept.pref").read_text())
    assert not any(kept(*pair) for pair in pairs[:200])
    order = lp.materialise(rows, kept)
    assert order.is_order()
    beaten = {worse for _, worse in order}
    best = [row for at, row in enumerate(rows) if at not in beaten]
    assert lp.winnow(rows, pickle.loads(pickle.dumps(explorer.result.kept))) == best
    assert not lp.contract(kept, pairs[200:]).kept(*pairs[200])
    assert hash(kept) == hash(explorer.result.kept)
    better, worse = pairs[200]
    assert lp.revise(explorer.result, [(worse, better)], resolve=True).kept(worse, better)


@pytest.mark.slow
def test_a_saved_sitting_takes_a_new_preference(fords):
    _, (*dropped, (better, worse)) = fords
    result = lp.contract(FORDS, dropped)
    assert lp.check(FORDS, dropped, result.removed)
    kept = lp.Explorer(str(result.kept)).add([(worse, better)]).kept
    assert kept(worse, better) and not any(kept(*pair) for pair in dropped)
    with pytest.raises(lp.LimitError, match="given without Color"):
        lp.contract(result.kept, "x.Color = 'red' and y.Color = 'blue'", ignore_extra=True)


@pytest.mark.slow
def test_a_long_result_runs_as_sql(fords):
    duckdb = pytest.importorskip("duckdb")
    rows, pairs = fords
    result = lp.contract(FORDS, pairs)
    with duckdb.connect() as db:
        db.execute("CREATE TABLE t (Year INT, Mileage INT, Price INT)")
        db.execute(f"INSERT INTO t VALUES {', '.join(str(tuple(x.values())) for x in rows)}")
        found = db.execute(lp.to_sql(result, "t")).fetchall()
    assert sorted(found) == sorted(tuple(row.values()) for row in lp.winnow(rows, result))


@pytest.mark.slow
def test_contractions_can_be_chained_at_length(fords):
    kept, pairs = FORDS, fords[1][:100]
    for pair in pairs:
        kept = lp.contract(kept, [pair], ignore_extra=True).kept
    assert Formula(str(kept)).is_order()
    assert not any(kept(*pair) for pair in pairs)
