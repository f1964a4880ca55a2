"""Revision, and the postulates for restricted preference states."""

import random
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings

import logicpref as lp
from tests import oracle
from tests.oracle import closure, is_order, orders, pairs, requests, some_of

NEW_PAIRS = some_of(set(permutations("abcdef", 2)), 3)


@given(orders(), NEW_PAIRS)
def test_adding_is_the_closure_of_the_union_or_shows_a_cycle(prefs, add):
    union = closure(prefs | add)
    if is_order(union):
        result = lp.revise(prefs, add)
        assert (result.kept, result.added, result.removed) == (union, union - prefs, set())
        return
    with pytest.raises(lp.OrderError, match="cycle") as caught:
        lp.revise(prefs, add)
    cycle = caught.value.witness
    assert cycle[0] == cycle[-1]
    assert set(pairwise(cycle)) <= prefs | add


@settings(max_examples=300)
@given(requests(most_pairs=10), NEW_PAIRS)
def test_resolving_loses_a_minimal_set(case, add):
    prefs, drop, protect = case

    def fits(old):
        return is_order(union := closure(old | add)) and not union & drop

    if not fits(protect):
        with pytest.raises(lp.LogicPrefError, match="added or protected"):
            lp.revise(prefs, add, drop, protect=protect, resolve=True)
        return
    result = lp.revise(prefs, add, drop, protect=protect, resolve=True, engine="matrix")
    old = prefs - set(result.removed)
    assert result.kept == closure(old | add)
    assert protect <= old
    assert fits(old)
    assert not any(fits(old | {pair}) for pair in result.removed)


def test_a_cycle_through_two_new_pairs_costs_one_old_pair():
    result = lp.revise(pairs("ab cd"), add=pairs("bc da"), resolve=True)
    assert set(result.removed) in (pairs("ab"), pairs("cd"))
    assert result.kept.is_order()


def test_the_method_chooses_what_makes_room():
    request = lp.Relation.chain("abc"), pairs("ca")
    assert lp.revise(*request, resolve=True).kept == oracle.chain("bca")
    assert lp.revise(*request, resolve=True, method="suffix").kept == oracle.chain("cab")
    with pytest.raises(lp.OrderError, match="--resolve"):
        lp.revise(*request)


def test_the_method_also_chooses_where_a_cycle_takes_two_new_pairs():
    middle = ["m1", "m2", "m3", "m4", "m5"]
    first, last = {("c", m) for m in middle}, {(m, "d") for m in middle}
    prefs, add = pairs("ab cd") | first | last, pairs("bc da")
    assert lp.revise(prefs, add, resolve=True, method="smallest").removed == pairs("ab")
    weights = {"weight": {("a", "b"): 9, **dict.fromkeys(first, 0.5)}}
    cheapest = lp.revise(prefs, add, resolve=True, method="smallest", facts=weights)
    assert cheapest.removed == first | pairs("cd")
    for method, steps in (("prefix", first), ("suffix", last)):
        lost = lp.revise(prefs, add, protect=pairs("ab"), resolve=True, method=method).removed
        assert lost == steps | pairs("cd")
    assert lp.revise(pairs("ab cd"), add, resolve=True, method="meet").removed == pairs("ab cd")


@pytest.mark.parametrize("seed", range(12))
def test_each_method_makes_room_as_a_search_of_all_subsets_says(seed):
    rng = random.Random(seed)
    # Two orders, which the new pairs join into a ring: no pair of either is opposed on its own.
    prefs = set()
    for a, b, c, d in ("abcd", "wxyz"):
        steps = [(a, b), (b, c), (c, d), (a, c), (b, d)]
        prefs |= closure({(a, d), *rng.sample(steps, 2)})
    add, protect = pairs("dw za"), set(rng.sample(sorted(prefs - pairs("ad")), seed % 2))
    if not is_order(closure(protect | add)) or ("a", "d") in closure(protect):
        protect = set()
    fitting = [x for x in oracle.subsets(prefs - protect) if is_order(closure(prefs - x | add))]
    minimal = oracle.least(fitting)

    def lost(method):
        return set(lp.revise(prefs, add, protect=protect, resolve=True, method=method).removed)

    assert lost("prefix") in minimal and lost("suffix") in minimal
    assert lost("smallest") in minimal and len(lost("smallest")) == min(map(len, minimal))
    assert lost("meet") == prefs - closure(prefs - set().union(*minimal) | add)


def test_dropping_comes_first_and_a_dropped_pair_must_not_return():
    assert lp.revise(pairs("ab"), add=pairs("ba"), drop=pairs("ab")).kept == pairs("ba")
    with pytest.raises(lp.LogicPrefError, match="brings back the dropped a > c: a > b > c"):
        lp.revise(pairs("ab ac"), add=pairs("bc"), drop=pairs("ac"))


def test_formulas_are_revised_by_the_same_rules():
    result = lp.revise("x.a = 1 and y.a = 2", add="x.a = 2 and y.a > 2")
    assert result.kept.equivalent("x.a = 1 and y.a >= 2 or x.a = 2 and y.a > 2")
    with pytest.raises(lp.OrderError, match="cycle") as caught:
        lp.revise("x.a < y.a", add="x.a = 2 and y.a = 1")
    either = lp.Formula("x.a < y.a or x.a = 2 and y.a = 1")
    assert all(either(*step) for step in pairwise(caught.value.witness))
    assert lp.revise("x.a < y.a", add="false", resolve=True).kept.equivalent("x.a < y.a")


@given(orders(), NEW_PAIRS)
def test_states_follow_propositions_5_to_7(prefs, sentences):
    union = closure(prefs | sentences)
    positive = lp.revise_state(prefs, positive=sentences)
    negative = lp.revise_state(prefs, negative=sentences)
    # Proposition 5.
    assert positive == (union if is_order(union) else set())
    assert negative == prefs - oracle.meet(prefs, sentences & prefs)
    # Proposition 6: closure, limited success, vacuity.
    assert is_order(set(positive))
    assert is_order(set(negative))
    assert positive >= sentences or not is_order(union)
    assert not negative & sentences
    assert lp.revise_state(prefs, positive=sentences & prefs) == prefs
    assert lp.revise_state(prefs, negative=sentences - prefs) == prefs
    # Proposition 7: Harper's identity, which carries closure and success over; vacuity; Levi's.
    assert lp.contract_state(prefs, positive=sentences) == negative
    assert lp.contract_state(prefs, negative=sentences) == positive
    assert lp.contract_state(prefs, positive=sentences - prefs) == prefs
    assert lp.contract_state(prefs, negative=sentences & prefs) == prefs
    without = lp.contract_state(prefs, positive=sentences)
    assert lp.revise_state(without, negative=sentences) == negative
    if is_order(union):
        within = lp.contract_state(prefs, negative=sentences)
        assert lp.revise_state(within, positive=sentences) == positive


def test_sentences_are_all_of_one_sign():
    with pytest.raises(lp.LogicPrefError, match="either positive or negative"):
        lp.revise_state(pairs("ab"), positive=pairs("bc"), negative=pairs("ab"))


def test_a_formula_revision_reports_plainly_what_changed():
    result = lp.revise("x.p = 1 and y.p = 2", add="x.p = 0 and y.p = 2")
    assert (str(result.added), str(result.removed)) == ("x.p = 0 and y.p = 2", "false")
    assert (bool(result.added), bool(result.removed)) == (True, False)
