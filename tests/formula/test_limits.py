"""Large input works up to each stated limit and is refused past it; calls share no state."""

import functools
import gc
import operator
import pickle
import re
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import logicpref as lp
from logicpref import Formula, LimitError
from logicpref.backends.formula import limits
from logicpref.backends.formula.diagrams import nodes, simplify
from logicpref.deadline import time_limited
from tests.conftest import ROOT


def nested(depth):
    text = "x.a < y.a"
    for level in range(depth):
        text = f"x.a != {level} and ({text})" if level % 2 else f"y.a = {level} or ({text})"
    return text


def lexicographic(count):
    return f"prior({', '.join(f'low(a{index})' for index in range(count))})"


def parity(count):
    """Its diagram is tiny, but it has exponentially many cases, and as many exceptions."""
    odd = Formula("false")
    for index in range(count):
        flip = Formula(f"x.a{index} = 1")
        odd = ((odd - flip) | (flip - odd)).simplified()
    return odd


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("true" + " " * limits.MAX_LENGTH, "characters"),
        (nested(limits.MAX_NESTING + 1), "nested"),
        (nested(1100), "nested"),
        ("not (" * 3000 + "true" + ")" * 3000, "nested"),
        ("pareto(" * 3000 + "low(a)" + ")" * 3000, "nested"),
        ("prior(low(b), low(c), pareto(low(d), " * 60 + "low(a)" + "))" * 60, "nested"),
        (
            "pareto(low(b), prior(" * 30
            + f"ranked(a, {str([*range(2000)])[1:-1]})"
            + ", low(c)))" * 30,
            "comparisons",
        ),
        (lexicographic(limits.MAX_ATTRIBUTES + 1), "attributes"),
        ("x.a < 1e999999999", "digits"),
        ("x.a < 1e-" + "9" * 30, "digits"),
        ("x.a < 1/" + "9" * 5000, "digits"),
        ("x.a < 1" + "0" * limits.MAX_DIGITS, "digits"),
    ],
    ids=lambda value: value[:20],
)
def test_text_past_a_limit_is_refused(text, message):
    with pytest.raises(LimitError, match=message):
        Formula(text)


def test_the_documented_limits_are_those_in_force():
    page = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| ([0-9,]+)( MB)? \|\n", page)
    assert sorted(
        int(number.replace(",", "")) * (2**20 if unit else 1) for number, unit in stated
    ) == sorted(value for name, value in vars(limits).items() if name.startswith("MAX_"))


def test_the_deepest_formula_works_throughout():
    formula = Formula(nested(limits.MAX_NESTING))
    assert formula({"a": 0.5}, {"a": 0.75})
    assert not formula({"a": 0.75}, {"a": 0.5})
    assert pickle.loads(pickle.dumps(formula)).equivalent(formula)


def test_the_widest_formula_works_throughout():
    prefs = Formula(lexicographic(limits.MAX_ATTRIBUTES))
    assert prefs.is_order()
    assert prefs.equivalent(str(prefs.simplified()))


def test_idle_brackets_and_negations_are_no_nesting():
    assert Formula("(" * 3000 + "not " * 3001 + "x.a < 1" + ")" * 3000).equivalent("x.a >= 1")


def test_a_long_run_of_one_operation_stays_flat():
    parts = [Formula(f"x.a = {value % 50}") for value in range(1500)]
    union = functools.reduce(operator.or_, parts)
    rest = functools.reduce(operator.sub, parts, Formula("true"))
    assert (union & rest).is_empty()
    assert union({"a": 49}, {"a": 0})


def test_operations_that_nest_too_deeply_are_refused():
    formula = part = Formula("x.a < y.a")
    with pytest.raises(LimitError, match="simplified"):
        for _ in range(limits.MAX_NESTING):
            formula = (formula | part) & part
    assert pickle.loads(pickle.dumps(formula)).equivalent(str(formula))
    assert formula({"a": 1}, {"a": 2})


def test_too_many_constants_can_be_evaluated_but_not_reasoned_about():
    formula = Formula(" or ".join(f"x.a > {n}" for n in range(limits.MAX_CONSTANTS + 1)))
    assert formula({"a": 7}, {"a": 0})
    with pytest.raises(LimitError, match="'a' is compared with 501 constants"):
        formula.is_empty()


def test_a_diagram_that_explodes_is_refused(monkeypatch):
    monkeypatch.setattr(nodes, "MAX_DIAGRAM_BYTES", 2**21)
    apart = " and ".join(f"x.a{n} >= 0" for n in range(30))
    paired = " or ".join(f"x.a{n} = 1 and x.b{n} = 1" for n in range(30))
    with pytest.raises(LimitError, match="outgrow 2 MB"):
        Formula(f"{apart} and ({paired})").is_empty()


def test_a_relation_too_intricate_for_one_condition_is_written_in_parts(monkeypatch):
    monkeypatch.setattr(simplify, "MAX_CASES", 16)
    odd = parity(12)
    with pytest.raises(LimitError, match="more than 16 cases"):
        lp.to_sql(odd, "t")
    assert Formula(str(odd)) == odd
    assert Formula(str(Formula("low(b)") - odd)) == Formula("low(b)") - odd
    row = dict.fromkeys(odd.attributes, 0)
    assert pickle.loads(pickle.dumps(odd))(row | {"a3": 1}, row)
    assert not odd(row | {"a3": 1, "a4": 1}, row)


def test_the_time_limit_reaches_diagrams_and_printing():
    formula, odd = Formula(nested(20)), parity(4)
    for work in (formula.is_empty, odd.__str__):
        with time_limited(1e-9), pytest.raises(lp.TimeLimitError):
            work()
        assert work() is not None


def contracted(prefs, price):
    return str(lp.contract(prefs, f"x.p = 0 and y.p = {price}").removed)


def test_threads_can_share_a_formula():
    prefs, prices = Formula("low(p)"), range(1, 41)
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(functools.partial(contracted, prefs), prices))
    assert texts == [f"x.p = 0 and 0 < y.p <= {price}" for price in prices]


def test_calls_with_ever_new_constants_leave_nothing_behind():
    prefs = Formula("low(p)")
    contracted(prefs, 1)
    tracemalloc.start()
    try:
        for price in range(2, 42):
            contracted(prefs, price)
        gc.collect()
        # The interpreter's own cache of attribute names takes thousands of calls to fill.
        getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
        left, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert left < 4000
