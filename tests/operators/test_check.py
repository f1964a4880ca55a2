"""`check` and `explain` against the definitions: every answer is right, and every witness true."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from tests import oracle
from tests.oracle import pairs, requests


@given(requests(most_items=5, most_pairs=8))
def test_every_subset_is_judged_as_the_definition_does(case):
    prefs, drop, protect = case
    minimal = oracle.minimal_contractors(prefs, drop)
    relation = lp.Relation(prefs)
    for removed in (drop | more for more in oracle.subsets(prefs - drop)):
        verdict = lp.check(relation, drop, removed, protect)
        assert verdict.contractor == oracle.is_contractor(prefs, drop, removed)
        assert verdict.minimal == (removed in minimal)
        assert verdict.unprotected == removed & protect
        assert verdict.valid == (verdict.contractor and not removed & protect)
        assert bool(verdict) == (not verdict.reasons) == (not verdict.witness)
        if not verdict.contractor:
            start, _, end = verdict.broken
            assert set(pairwise(verdict.broken)) <= prefs - removed
            assert (start, end) in removed
        elif not verdict.minimal:
            smaller = [each for each in minimal if each <= removed]
            assert verdict.needless == removed - frozenset.intersection(*smaller)
            assert verdict.restorable
            assert oracle.is_contractor(prefs, drop, removed - set(verdict.restorable))


def test_a_set_must_lie_between_drop_and_prefs():
    verdict = lp.check(pairs("ab"), pairs("ab"), pairs("ba"))
    assert (verdict.valid, verdict.missing, verdict.foreign) == (False, pairs("ab"), pairs("ba"))
    assert "a > b is dropped, but not removed" in str(verdict)


@given(requests(), st.sampled_from(["prefix", "suffix", "meet"]))
def test_every_pair_has_a_true_explanation(case, method):
    prefs, drop, protect = case
    result = lp.contract(*case, method, "matrix")
    on_detours = {step for detour in oracle.detours(prefs, drop) for step in detour}
    for pair in prefs:
        why = result.explain(pair)
        steps = set(pairwise(why.detour))
        assert why.removed == (pair in result.removed)
        assert bool(steps) == (pair in on_detours - oracle.closure(protect))
        if not steps:
            continue
        assert pair in steps <= prefs
        assert why.dropped == (why.detour[0], why.detour[-1])
        assert why.dropped in drop
        if not why.removed:
            [cut] = [step for step in steps if f"is at {step[0]} > {step[1]}." in str(why)]
            assert cut in result.removed
        elif method == "meet":
            assert any(steps & each == {pair} for each in oracle.minimal_contractors(*case))
        else:
            assert steps & set(result.removed) == {pair}


def test_explanations_read_as_sentences():
    result = lp.contract(lp.Relation.chain("abcd"), pairs("ac"), pairs("bc cd"))
    assert [str(result.explain(tuple(pair))) for pair in ("ac", "ab", "bc", "bd", "ad")] == [
        "a > c goes: it was dropped.",
        "a > b goes: with it, the detour a > b > c would bring back the dropped a > c.",
        "b > c stays: it is protected.",
        "b > d stays: it follows from protected pairs.",
        "a > d stays: it is on no detour of a dropped pair.",
    ]
    with pytest.raises(lp.LogicPrefError, match="Cannot explain b > a"):
        result.explain(("b", "a"))
