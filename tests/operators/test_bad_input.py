"""Bad input is refused with its cause, and a witness in the user's own names."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from tests import oracle

DRINKS = lp.Relation.chain(["tea", "coffee", "juice", "cola"])


@given(st.sets(st.tuples(*[st.integers(0, 5)] * 2), max_size=9))
def test_any_relation_is_an_order_or_has_a_true_witness(relation):
    closed = oracle.closure(relation)
    assert lp.Relation(relation).closure() == closed
    verdict = lp.Relation(relation).is_order()
    assert bool(verdict) == oracle.is_order(relation)
    if not verdict:
        start, *_, end = verdict.witness
        assert set(pairwise(verdict.witness)) <= relation
        assert (start, end) not in relation if oracle.is_order(closed) else start == end


@pytest.mark.parametrize("close", [False, True])
def test_a_cycle_is_shown_in_the_pairs_as_given(close):
    prefs = lp.Relation([("rock", "scissors"), ("scissors", "paper"), ("paper", "rock")])
    with pytest.raises(lp.OrderError, match="cycle: paper > rock > scissors > paper"):
        lp.contract(prefs.closure() if close else prefs, [])


def test_a_long_cycle_is_abridged_but_its_witness_is_whole():
    with pytest.raises(lp.OrderError, match=r"0 > 1 .* 289 more .* 299 > 0") as caught:
        lp.contract([(item, (item + 1) % 300) for item in range(300)], [])
    assert caught.value.witness == (*range(300), 0)


def test_a_missing_pair_comes_with_the_hint_to_close():
    message = r"(?s)tea > coffee and coffee > cola, but not tea > cola.*--close"
    with pytest.raises(lp.OrderError, match=message):
        lp.contract([("tea", "coffee"), ("coffee", "cola")], [])


@pytest.mark.parametrize("role", ["drop", "protect"])
def test_a_pair_that_is_no_preference_is_refused_or_ignored(role):
    request = {"drop": [("tea", "juice")], "protect": [("tea", "coffee")]}
    expected = lp.contract(DRINKS, **request).removed
    request[role] += [("cola", "tea"), ("tea", "water")]
    with pytest.raises(lp.LogicPrefError, match=f"{role} cola > tea.*opposite") as caught:
        lp.contract(DRINKS, **request)
    assert caught.value.witness == ("cola", "tea")
    assert lp.contract(DRINKS, **request, ignore_extra=True).removed == expected


def test_an_unknown_item_gets_the_nearest_name():
    with pytest.raises(lp.LogicPrefError, match=r"no item 'cofee'.*Did you mean 'coffee'"):
        lp.contract(DRINKS, [("tea", "cofee")])


def test_protecting_a_whole_detour_shows_it():
    with pytest.raises(lp.ProtectionError, match="tea > coffee > juice > cola") as caught:
        lp.contract(DRINKS, [("tea", "cola")], DRINKS.reduction())
    assert caught.value.witness == ("tea", "coffee", "juice", "cola")
    with pytest.raises(lp.ProtectionError, match="same pair"):
        lp.contract(DRINKS, [("tea", "cola")], [("tea", "cola")])


@pytest.mark.parametrize(
    "drop", [("ab", "cd"), "tea", 7, None, [("a", "b", "c")], [{"a", "b"}], [([], 1)], {"a": "b"}]
)
def test_what_only_resembles_pairs_is_refused(drop):
    with pytest.raises(lp.LogicPrefError, match=r"pair|hashable"):
        lp.contract(lp.Relation.chain("abcd"), drop)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "prefx"}, "Did you mean 'prefix'"),
        ({"engine": "numpy"}, "Choose from"),
        ({"engine": "formula"}, "takes formulas"),
        ({"time_limit": 0}, "positive number"),
        ({"weights": {}}, "smallest"),
        ({"method": "smallest", "engine": "matrix"}, "runs on clingo"),
        ({"rules": "no/such/place"}, "no rule file"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.contract(DRINKS, [], **options)


def test_a_misspelt_attribute_gets_the_nearest_name():
    with pytest.raises(lp.LogicPrefError, match=r"not mention 'prise'\. Did you mean 'price'"):
        lp.contract("low(price)", "x.prise = 1 and y.prise = 2")


def test_a_likely_slip_in_a_valid_formula_gets_a_warning(caplog):
    lp.contract("low(price)", "x.price = 1 and y.price = 2 and y.make = 'VW'")
    assert not caplog.text
    lp.contract("low(price)", "x.price = 1 and y.price = 2 and y.prise = 2")
    assert "Did you mean 'price'" in caplog.text


def test_a_path_is_not_parsed_as_a_formula():
    with pytest.raises(lp.LogicPrefError, match="read_relation"):
        lp.contract(__file__, [])


def test_numpy_numbers_serve_as_items_and_as_options():
    zero, one, two = np.arange(3)
    request = lp.Relation.chain([zero, one, two]), [(zero, two)]
    assert str(lp.contract(*request).explain((zero, two))) == "0 > 2 goes: it was dropped."
    assert lp.count_minimal_contractors(*request, limit=one, time_limit=np.int64(60)) == 1
    assert len(lp.Relation([(one, (1, 2))])) == 1
