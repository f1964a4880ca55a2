"""Enumeration, and the published counts."""

from itertools import islice

import pytest
from hypothesis import given

import logicpref as lp
from logicpref.datalog.loader import shipped
from logicpref.operators.request import prepare
from tests import oracle
from tests.oracle import requests
from tests.plain_clingo import answer_sets


@given(requests())
def test_every_encoding_lists_each_minimal_contractor_once(case):
    expected = sorted(map(sorted, oracle.minimal_contractors(*case)))
    for by_definition in (False, True):
        found = lp.minimal_contractors(*case, by_definition=by_definition)
        assert sorted(map(sorted, found)) == expected
    request, _ = prepare(*case, ignore_extra=False)
    found = request.backend.search(shipped("minimal_cuts"), request.facts, ["--models=0"], None)
    assert sorted(map(sorted, found)) == expected
    outcome = lp.verify_meet(*case)
    assert (outcome.status, outcome.way, outcome.count) == ("equal", "listed", len(expected))


@pytest.mark.parametrize(("size", "count"), list(enumerate([1, 2, 7, 40, 357, 4824, 96428], 1)))
def test_a_chain_has_as_many_transitive_subrelations_as_oeis_a006455(size, count):
    found = answer_sets("all_contractors", {"pref": oracle.chain(range(size))}, "0", "--quiet")
    assert found["Models"]["Number"] == count


@pytest.mark.parametrize("size", [2, 3, 6, 12])
def test_dropping_the_ends_of_a_chain_has_a_power_of_two(size):
    request = lp.Relation.chain(range(size)), [(0, size - 1)]
    assert lp.count_minimal_contractors(*request) == 2 ** (size - 2)
    assert len(list(lp.minimal_contractors(*request, by_definition=True))) == 2 ** (size - 2)


def test_enumeration_is_lazy_limited_and_reports_progress():
    request = lp.Relation.chain(range(60)), [(0, 59)]
    assert len(set(islice(lp.minimal_contractors(*request), 3))) == 3
    counts = []
    assert lp.count_minimal_contractors(*request, limit=4, progress=counts.append) == 4
    assert counts == [1, 2, 3, 4]
    assert list(lp.minimal_contractors(*request, limit=0)) == []


def test_bad_input_is_refused_at_the_call():
    with pytest.raises(lp.OrderError):
        lp.minimal_contractors([(1, 1)], [])
    with pytest.raises(lp.LogicPrefError, match="finite Relation"):
        lp.minimal_contractors("x.a < y.a", "false")
