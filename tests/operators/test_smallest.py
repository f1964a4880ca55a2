"""The method `smallest` against a search of all subsets."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from tests import oracle
from tests.oracle import pairs, requests

ABC = lp.Relation.chain("abc"), [("a", "c")]


@given(requests(), st.data())
def test_it_is_a_minimal_contractor_of_the_least_weight(case, data):
    weighed = sorted(data.draw(oracle.some_of(case[0])))
    weights = {pair: data.draw(st.sampled_from([0, Fraction(1, 3), 2, 7])) for pair in weighed}
    minimal = oracle.minimal_contractors(*case)

    def cost(removed):
        return sum(weights.get(pair, 1) for pair in removed)

    result = lp.contract(*case, "smallest", weights=weights)
    assert set(result.removed) in minimal
    assert cost(result.removed) == min(map(cost, minimal))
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
        ({("a", "b"): 2**40}, "clingo's limit"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.contract(*ABC, method="smallest", weights=weights)


def test_under_a_time_limit_the_answer_is_minimal_and_says_if_it_is_proved():
    assert lp.contract(*ABC, method="smallest", time_limit=60).optimal is True
    request = lp.Relation.chain(range(400)), [(item, item + 200) for item in range(200)]
    hurried = lp.contract(*request, method="smallest", time_limit=1)
    assert hurried.optimal is False
    assert lp.check(*request, hurried.removed)
