"""The method `smallest` against a search of all subsets."""

import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from logicpref.cli.main import main
from logicpref.operators.descent import Descent
from logicpref.operators.forks import Forks
from logicpref.operators.request import prepare
from tests import oracle
from tests.conftest import ROOT
from tests.oracle import pairs, requests
from tests.plain_clingo import answer_sets

ABC = lp.Relation.chain("abc"), [("a", "c")]
ABCD = lp.Relation.chain("abcd"), [("a", "d")]
# Far too large to ground in a second or two.
LONG = lp.Relation.chain(range(250))
WIDE = LONG, random.Random(0).sample(sorted(LONG), 1000)
WEIGHTS = st.sampled_from([0, Fraction(1, 3), 2, 7])


@given(requests(), st.data())
def test_it_is_a_minimal_contractor_of_the_least_weight(case, data):
    weighed = sorted(data.draw(oracle.some_of(case[0])))
    weights = {pair: data.draw(WEIGHTS) for pair in weighed}
    minimal = oracle.minimal_contractors(*case)

    def cost(removed):
        return sum(weights.get(pair, 1) for pair in removed)

    result = lp.contract(*case, "smallest", weights=weights)
    assert set(result.removed) in minimal
    assert cost(result.removed) == min(map(cost, minimal)) == result.cost == result.lower_bound
    assert (result.optimal, result.engine) == (True, "clingo")
    assert len(lp.contract(*case, "smallest").removed) == min(map(len, minimal))


@pytest.mark.parametrize("light", [0.1, Decimal("0.99"), 0])
def test_fractional_weights_are_exact(light):
    for pair in pairs("ab bc"):
        assert pair in lp.contract(*ABC, method="smallest", weights={pair: light}).removed


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({("a", "b"): -1}, "0 or more"),
        ({("a", "b"): float("nan")}, "0 or more"),
        ({("b", "a"): 1}, "Cannot weigh b > a"),
        ({("a", "b"): float("inf")}, "0 or more"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.contract(*ABC, method="smallest", weights=weights)


def test_under_a_time_limit_the_answer_is_minimal_and_says_if_it_is_proved():
    assert lp.contract(*ABC, method="smallest", time_limit=60).optimal is True
    hurried = lp.contract(*WIDE, method="smallest", time_limit=1)
    assert hurried.optimal is False
    assert len(WIDE[1]) <= hurried.lower_bound < hurried.cost == len(hurried.removed)
    assert lp.check(*WIDE, hurried.removed)


@given(requests(), st.data())
def test_the_local_search_keeps_to_minimal_contractors_and_the_bound_holds(case, data):
    weights = {pair: Fraction(data.draw(WEIGHTS)) for pair in sorted(case[0])}
    minimal = oracle.minimal_contractors(*case)
    request = prepare(*case, ignore_extra=False)[0].on_detours()
    descent, costs = Descent(request, weights), []
    for _ in islice(descent.steps(), 6):
        assert set(descent.best) in minimal
        costs.append(sum(map(weights.get, descent.best)))
    assert costs == sorted(costs, reverse=True)
    shares = Forks(request.prefs - request.drop, request.drop).shares(weights)
    bound = sum(map(weights.get, request.drop)) + sum(share for *_, share in shares)
    assert bound <= min(sum(map(weights.get, each)) for each in minimal)


def test_the_local_search_improves_step_by_step_on_prefix_and_suffix():
    prefs = lp.Relation.chain(range(30))
    drop = random.Random(0).sample(sorted(prefs), 40)
    descent = Descent(prepare(prefs, drop, (), ignore_extra=False)[0].on_detours(), {})
    sizes = {len(descent.best) for _ in islice(descent.steps(), 30)}
    quick = min(len(lp.contract(prefs, drop, method=m).removed) for m in ("prefix", "suffix"))
    assert len(sizes) > 3 and max(sizes) <= quick and lp.check(prefs, drop, descent.best)


def test_floats_that_stand_for_fractions_are_read_as_those_with_a_notice(caplog):
    weights = {("a", "b"): 2 / 3, ("b", "c"): 1 / 7}
    result = lp.contract(*ABC, method="smallest", weights=weights)
    assert (result.removed, result.optimal, result.cost) == (pairs("ac bc"), True, Fraction(8, 7))
    assert "0.6666666666666666 was rounded to the fraction 2/3, and 1 more" in caplog.text


@given(requests(), st.data())
def test_any_floats_serve_and_optimal_is_claimed_only_where_it_is_true(case, data):
    floats = st.sampled_from(
        [0.0, 5e-324, 1e-9, math.pi, math.pi + 1e-12, math.e, 2.0**40, 1.7e308]
    )
    weights = {pair: data.draw(floats) for pair in sorted(case[0])}
    minimal = oracle.minimal_contractors(*case)

    def cost(removed):
        return sum(Fraction(repr(weights[pair])) for pair in removed)

    result, least = lp.contract(*case, "smallest", weights=weights), min(map(cost, minimal))
    assert set(result.removed) in minimal and result.cost == cost(result.removed)
    assert result.lower_bound <= least <= result.cost <= result.lower_bound * Fraction("1.0001")
    assert result.optimal == (result.cost == result.lower_bound)


def test_rounding_is_stated_and_a_huge_weight_does_not_drown_the_others(caplog):
    assert lp.contract(*ABC, method="smallest", weights={("a", "b"): math.pi}).optimal
    assert "rounded down to a multiple of 1e-8" in caplog.text
    weights = {("a", "b"): 1e300, ("a", "c"): 3, ("b", "c"): 2, ("c", "d"): 4}
    result = lp.contract(*ABCD, method="smallest", weights=weights)
    assert (result.removed, result.optimal) == (pairs("ad bd cd"), True)


def test_the_command_gives_the_cost_and_the_lower_bound(tmp_path, capsys):
    case = tmp_path / "case.json"
    case.write_text(json.dumps({"prefs": list(ABCD[0]), "drop": ABCD[1]}))
    command = ["contract", str(case), "--method", "smallest"]
    assert main(command) == 0
    assert "Proved optimal. It costs 3, which is the lower bound." in capsys.readouterr().out
    assert main([*command, "--format", "json"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["optimal"], told["cost"], told["lower_bound"]) == (True, 3, 3)


def test_plain_clingo_and_enumerate_list_exactly_the_optima_whatever_the_hints():
    optima = [sorted(pairs(each)) for each in ("ab ac ad", "ab ad cd", "ad bd cd")]
    report = answer_sets("smallest", {"pref": ABCD[0], "drop": ABCD[1]}, "0", "--opt-mode=optN")
    assert (report["Models"]["Optimal"], report["Models"]["Costs"]) == (3, [3])
    forks = [("a", "b", "d", 5), ("a", "c", "d", -2), ("a", "b", "c", 9), ("a", "d", "d", 1)]
    for facts in (None, {"fork": forks}):
        found = lp.minimal_contractors(*ABCD, rules=ROOT / "rules" / "smallest.lp", facts=facts)
        assert sorted(map(sorted, found)) == optima
    free = {"weight": [(*pair, 0) for pair in ABCD[0]]}
    assert lp.count_minimal_contractors(*ABCD, rules="smallest", facts=free) == 4


def test_an_edited_file_decides_and_nothing_else_answers_for_it(tmp_path):
    folder = lp.copy_rules(tmp_path / "rules")
    file = folder / "smallest.lp"
    shipped = file.read_text()
    file.write_text(f"{shipped}:- not removed(b, c).")
    result = lp.contract(*ABCD, method="smallest", rules=folder, time_limit=60)
    assert (result.removed, result.optimal) == (pairs("ac ad bc bd"), True)
    assert (result.cost, result.lower_bound) == (4, None)
    file.write_text(f"{shipped}#maximize {{ 1@2, A, B : removed(A, B) }}.")
    assert lp.contract(*ABCD, method="smallest", rules=folder).removed == pairs("ac ad bc bd")
    with pytest.raises(lp.TimeLimitError):
        lp.contract(*WIDE, method="smallest", rules=folder, time_limit=0.5)


def test_a_released_copy_still_answers_under_a_time_limit():
    released = {"method": "smallest", "rules": ROOT / "tests" / "release" / "dfd69a4" / "rules"}
    result = lp.contract(*ABCD, **released, weights={("a", "b"): 0.5, ("c", "d"): 0.5})
    assert (result.removed, result.optimal, result.lower_bound) == (pairs("ab ad cd"), True, 2)
    hurried = lp.contract(*WIDE, **released, time_limit=1)
    assert hurried.optimal is False and lp.check(*WIDE, hurried.removed)


def test_items_of_any_kind_pass_through_the_hints():
    items = [1, "1", 2.5, None, ("a", 2**40), "Not a word"]
    result = lp.contract(lp.Relation.chain(items), [(1, "Not a word")], method="smallest")
    assert (result.cost, result.optimal) == (5, True)


def test_a_weight_may_have_thousands_of_digits():
    request = lp.Relation.chain("abc"), [("a", "c")]
    result = lp.contract(*request, method="smallest", weights={("a", "b"): 10**5000})
    assert result.removed == {("a", "c"), ("b", "c")}
