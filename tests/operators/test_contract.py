"""Each operator against a search of all subsets."""

import itertools

import pytest
from hypothesis import given

import logicpref as lp
from logicpref.datalog.loader import SHIPPED
from tests import oracle
from tests.oracle import requests


@pytest.mark.parametrize("method", oracle.OPERATORS)
@given(requests())
def test_operator_matches_its_definition(method, case):
    prefs, drop, protect = case
    for protection in (set(), protect):
        expected = oracle.OPERATORS[method](prefs, drop, protection)
        for engine in ("clingo", "matrix"):
            result = lp.contract(prefs, drop, protection, method, engine)
            assert result.removed == expected
            assert result.kept == prefs - expected


@pytest.mark.parametrize("engine", ["clingo", "matrix"])
@given(requests())
def test_stratum_by_stratum_gives_the_prefix_contractor(engine, case):
    prefs, drop, _ = case
    result = lp.contract(prefs, drop, engine=engine, rules=SHIPPED / "prefix_by_strata.lp")
    assert result.removed == oracle.prefix(prefs, drop)


@given(requests())
def test_parts_of_the_result_match_their_definitions(case):
    prefs, drop, protect = case
    result = lp.contract(prefs, drop, protect)
    assert result.detours == set(itertools.chain(*oracle.detours(prefs, drop)))
    assert list(result.strata) == oracle.strata(prefs, drop)
    assert result.q_set == oracle.q_set(prefs, drop, protect)
    assert result.c_p_plus == frozenset.intersection(*oracle.minimal_contractors(*case))
    items = set(itertools.chain(*prefs))
    assert set(result.best_before) == items - {worse for _, worse in prefs}
    assert set(result.best) == items - {worse for _, worse in prefs - set(result.removed)}


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet", "smallest"])
def test_empty_inputs_are_fine(method):
    assert lp.contract([], [], method=method).removed == set()
    result = lp.contract([(1, 2)], [], [(1, 2)], method=method)
    assert (result.kept, result.strata) == ({(1, 2)}, ())


@pytest.mark.parametrize("engine", ["clingo", "matrix", "pydatalog", "sql"])
def test_items_come_back_as_they_went_in(engine):
    items = [2**40, 2**40 + 2**32, 0.1 + 0.2, 0.3, 'a"\\\n\0b', "007", 7, None, (1, "x"), object()]
    result = lp.contract(lp.Relation.chain(items), [(items[0], items[-1])], engine=engine)
    assert result.removed == {(items[0], worse) for worse in items[1:]}
    assert all(any(worse is item for item in items) for _, worse in result.removed)


def test_auto_takes_clingo_for_few_pairs_and_matrices_for_many():
    assert lp.contract(lp.Relation.chain(range(5)), [(0, 4)]).engine == "clingo"
    assert lp.contract(lp.Relation.chain(range(100)), [(0, 4)]).engine == "matrix"


def test_as_many_strata_as_items_are_all_worked_through():
    # Only the last short step has no second step to spare it, so every other one goes.
    size = 1100
    drop = {(item, item + 2) for item in range(size - 2)}
    result = lp.contract(lp.Relation.chain(range(size)), drop)
    assert result.removed == drop | {(item, item + 1) for item in range(size - 3, -1, -2)}


def test_a_result_can_be_contracted_again():
    first = lp.contract(lp.Relation.chain("abcd"), [("a", "c")])
    assert lp.contract(first.kept, [("b", "d")]).kept == oracle.pairs("ad cd")
