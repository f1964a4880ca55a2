"""The paper's loop through the Python API."""

import pytest
from hypothesis import given

import logicpref as lp
from tests import oracle
from tests.oracle import pairs


@given(oracle.requests(most_items=5, most_pairs=9))
def test_alternatives_are_all_the_minimal_contractors_each_once(case):
    prefs, drop, protect = case
    with lp.Explorer(prefs) as explorer:
        explorer.protect(protect)
        seen = [explorer.drop(drop), *iter(explorer.next_alternative, None)]
    assert sorted(sorted(each.removed) for each in seen) == sorted(
        map(sorted, oracle.minimal_contractors(*case))
    )


def test_a_failed_step_changes_nothing_and_undo_goes_back_to_the_start():
    explorer = lp.Explorer(lp.Relation.chain("abc"))
    before = explorer.drop(pairs("ac"))
    with pytest.raises(lp.ProtectionError):
        explorer.protect(pairs("ab bc"))
    assert explorer.result is before
    assert explorer.undo().removed == set()
    with pytest.raises(lp.LogicPrefError, match="nothing to undo"):
        explorer.undo()


def test_a_formula_offers_prefix_and_suffix(tmp_path):
    explorer = lp.Explorer("x.p < y.p")
    explorer.drop("x.p = 0 and y.p = 3")
    assert explorer.next_alternative().removed.equivalent("0 <= x.p < 3 and y.p = 3")
    assert explorer.next_alternative() is None
    with pytest.raises(lp.LogicPrefError, match=r"\.pref file"):
        explorer.save(tmp_path / "kept.csv")


def test_a_pair_of_rows_keeps_the_attributes_of_earlier_steps():
    explorer = lp.Explorer("low(p)")
    explorer.drop("x.p = 1 and y.p = 3 and x.m = 'a' and y.m = 'a'")
    kept = explorer.drop([({"p": 5, "m": "a"}, {"p": 7, "m": "a"})]).kept
    assert [kept({"p": 5, "m": m}, {"p": 7, "m": m}) for m in "ab"] == [False, True]
