"""Each operator has its defining property on random formulas, as z3 judges it."""

from contextlib import suppress
from itertools import pairwise
from random import Random

import pytest

import logicpref as lp
from tests.formula import generate
from tests.formula.oracle import Oracle, minus, satisfiable, z3


class Request:
    """A random order with some pairs to drop, for the product and for z3."""

    def __init__(self, seed):
        self.random, self.oracle = Random(seed), Oracle()
        self.prefs, self.r = self.some_pairs(generate.order, among=lp.Formula("true"))
        self.drop, self.c = self.some_pairs(generate.selection)

    def some_pairs(self, choose, among=None):
        attempts = ((among or self.prefs) & choose(self.random) for _ in range(100))
        pairs = next(pairs for pairs in attempts if satisfiable(self.oracle.relation(pairs)))
        return pairs, self.oracle.relation(pairs)

    def removed(self, method, protect=()):
        result = lp.contract(self.prefs, self.drop, protect, method)
        return self.oracle.relation(str(result.removed))

    def is_stratifiable(self, method):
        relations = self.r, self.c
        mirrored = map(self.oracle.converse, relations)
        return self.oracle.is_stratifiable(*(mirrored if method == "suffix" else relations))

    def assert_minimal_contractor(self, removed):
        assert self.oracle.is_contractor(self.r, self.c, removed)
        assert self.oracle.is_minimal(self.r, self.c, removed)


@pytest.mark.parametrize("seed", range(24))
def test_prefix_and_suffix_are_minimal_contractors_that_cut_at_their_end(seed):
    request = Request(seed)
    oracle, r, c = request.oracle, request.r, request.c
    method = "suffix" if seed % 3 == 0 else "prefix"
    try:
        removed = request.removed(method)
    except lp.UndecidedError:
        assert not request.is_stratifiable(method)
        return
    request.assert_minimal_contractor(removed)
    steps = [z3.BoolVal(False), minus(r, removed)]
    assert oracle.is_between(removed, r, c, *(steps if method == "prefix" else steps[::-1]))


@pytest.mark.parametrize("seed", range(100, 125))
def test_meet_and_strata_follow_theorems_6_and_3(seed):
    request = Request(seed)
    oracle, r, c = request.oracle, request.r, request.c
    result = lp.contract(request.prefs, request.drop, method="meet")
    removed = oracle.relation(str(result.removed))
    assert oracle.is_between(removed, r, c, minus(r, c))
    assert oracle.is_contractor(r, c, removed)
    assert result.finitely_stratifiable == oracle.is_stratifiable(r, c)
    if not result.finitely_stratifiable:
        with pytest.raises(lp.LogicPrefError, match="not finitely stratifiable") as caught:
            _ = result.strata
        assert oracle.holds(c, caught.value.witness)
        return
    # `rest` holds the dropped pairs whose end starts a path of at least i steps through ends.
    rest = c
    for stratum in result.strata:
        ends = oracle.converse(oracle.starts(oracle.converse(rest)))
        above_an_end = oracle.converse(oracle.starts(z3.And(r, ends)))
        assert oracle.equal(stratum, minus(rest, above_an_end))
        rest = minus(rest, oracle.relation(stratum))
    assert not satisfiable(rest)


@pytest.mark.parametrize("seed", range(200, 224))
def test_protection_follows_theorems_4_5_and_7(seed):
    request = Request(seed)
    oracle, r, c = request.oracle, request.r, request.c
    protect = request.some_pairs(generate.cases if seed % 4 == 0 else generate.selection)[0]
    protect -= request.drop
    closed = oracle.relation(protect.closure())
    assert not satisfiable(closed != oracle.closure(oracle.relation(protect)))
    if satisfiable(closed, c):
        with pytest.raises(lp.ProtectionError) as caught:
            request.removed("meet", protect)
        path = caught.value.witness
        assert request.drop(path[0], path[-1])
        assert all(protect(*step) for step in pairwise(path))
        return
    result = lp.contract(request.prefs, request.drop, protect, "meet")
    forced, meet = oracle.relation(result.c_p_plus), oracle.relation(result.removed)
    assert oracle.is_between(forced, r, c, closed)
    assert oracle.is_between(meet, minus(r, closed), c, minus(r, forced))
    method = "suffix" if seed % 2 else "prefix"
    try:
        removed = request.removed(method, protect)
    except lp.UndecidedError:
        assert not request.is_stratifiable(method)
        return
    request.assert_minimal_contractor(removed)
    assert not satisfiable(removed, z3.Or(closed, z3.Not(meet)))


@pytest.mark.parametrize("seed", range(300, 316))
def test_check_agrees_with_the_definitions(seed):
    request = Request(seed)
    oracle, r, c = request.oracle, request.r, request.c
    extra = request.some_pairs(generate.selection)[0]
    meet = lp.contract(request.prefs, request.drop, method="meet").removed
    removed = [meet, meet - extra, request.drop | extra, request.prefs][seed % 4]
    d = oracle.relation(removed)
    verdict = lp.check(request.prefs, request.drop, removed)
    assert verdict.valid == oracle.is_contractor(r, c, d)
    if verdict.valid:
        assert verdict.needless.implies(removed)
        assert oracle.is_between(minus(d, oracle.relation(verdict.needless)), d, c, minus(r, d))
        assert verdict.minimal == verdict.needless.is_empty()
    if verdict.broken:
        assert all(oracle.holds(minus(r, d), step) for step in pairwise(verdict.broken))
        assert oracle.holds(d, verdict.broken[::2])
    assert bool(verdict.witness) != bool(verdict)


@pytest.mark.parametrize("seed", range(30))
def test_the_order_test_agrees_with_z3_and_shows_a_witness(seed):
    random, oracle = Random(seed), Oracle()
    formula = lp.Formula(generate.order(random))
    formula = [formula, formula & generate.formula(random, 1), formula | generate.cases(random)]
    formula = formula[seed % 3]
    relation = oracle.relation(formula)
    verdict = formula.is_order()
    assert bool(verdict) == (
        oracle.is_transitive(relation) and not satisfiable(relation, oracle.identity)
    )
    if not verdict:
        start, *_, end = verdict.witness
        assert all(formula(*step) for step in pairwise(verdict.witness))
        assert start == end or not formula(start, end)


def test_undecided_pairs_are_an_error_that_suggests_minimal():
    prefs, drop = "x.a < y.a", "x.a < y.a and x.b = y.b"
    with pytest.raises(lp.UndecidedError, match="--method minimal") as caught:
        lp.contract(prefs, drop)
    assert (lp.Formula(prefs) - drop)(*caught.value.witness)
    assert lp.contract(prefs, drop, method="meet").removed.equivalent(prefs)


def test_dropping_beyond_the_preference_is_an_error_unless_ignored():
    prefs, drop = lp.Formula("low(p)"), lp.Formula("x.p = 0 and y.p <= 3")
    with pytest.raises(lp.LogicPrefError, match="ignore_extra") as caught:
        lp.contract(prefs, drop)
    assert (drop - prefs)(*caught.value.witness)
    result = lp.contract(prefs, drop, ignore_extra=True)
    assert result.removed.equivalent("x.p = 0 and 0 < y.p <= 3")


def test_protection_reaches_through_the_closure():
    protect = "x.p = 0 and y.p = 1 or x.p = 1 and y.p = 2"
    result = lp.contract("low(p)", "x.p = 0 and y.p = 3", protect)
    assert result.removed.equivalent(
        "x.p = 0 and 0 < y.p <= 3 and y.p != 1 and y.p != 2 "
        "or x.p = 1 and 1 < y.p <= 3 and y.p != 2 or x.p = 2 and 2 < y.p <= 3"
    )
    with pytest.raises(lp.ProtectionError) as caught:
        lp.contract("low(p)", "x.p = 0 and y.p = 2", protect)
    assert caught.value.witness == ({"p": 0}, {"p": 1}, {"p": 2})


def test_explain_names_a_detour_through_rows_with_new_values():
    result = lp.contract("x.m = y.m and x.p < y.p", "x.m = y.m and x.p = 0 and y.p = 3")
    start, via, end = ({"m": "VW", "p": price} for price in (0, 2.5, 3))
    gone, stays = result.explain((start, via)), result.explain((via, end))
    assert (gone.removed, stays.removed) == (True, False)
    assert gone.detour == stays.detour == (start, via, end)
    assert "(m='VW', p=0) > (m='VW', p=2.5) goes" in str(gone)


def test_a_result_can_be_contracted_again():
    first = lp.contract("low(p)", "x.p = 0 and y.p = 3")
    second = lp.contract(first.kept, "x.p = 1 and y.p = 2")
    assert str(second.kept) == (
        "low(p) and not (x.p = 0 and 0 < y.p <= 3) and not (x.p = 1 and 1 < y.p <= 2)"
    )


def test_the_empty_relations_in_a_check_print_as_false():
    verdict = lp.check("low(p)", "x.p = 0 and y.p = 3", "x.p = 0 and 0 < y.p <= 3")
    assert str(verdict.restorable) == str(verdict.needless) == "false"


def test_whatever_prefix_and_suffix_decide_is_minimal_even_without_finite_strata():
    endless = 0
    for seed in range(20):
        random = Random(seed)
        prefs, drop = generate.order(random), generate.cases(random)
        protect = generate.cases(random) if seed % 3 == 0 else ()
        with suppress(lp.UndecidedError, lp.ProtectionError):
            method = random.choice(["prefix", "suffix"])
            result = lp.contract(prefs, drop, protect, method, ignore_extra=True)
            assert lp.check(prefs, result.drop, result.removed, result.protect)
            endless += not result.finitely_stratifiable
    assert endless >= 3
