"""A Relation behaves as a frozenset of pairs."""

import operator
import pickle
from collections.abc import Set

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp

PAIRS = st.frozensets(st.tuples(*[st.sampled_from([0, 1, 2, "a", "b", None, (1, 2)])] * 2))
OPERATORS = ["or_", "and_", "sub", "xor", "le", "lt", "ge", "gt", "eq", "ne"]


@given(PAIRS, PAIRS, st.sampled_from(OPERATORS))
def test_operators_match_those_of_frozenset(left, right, name):
    operation = getattr(operator, name)
    expected = operation(left, right)
    assert operation(lp.Relation(left), lp.Relation(right)) == expected
    assert operation(lp.Relation(left), right) == operation(left, lp.Relation(right)) == expected


@given(PAIRS)
def test_it_is_a_hashable_set_whose_order_ignores_that_of_the_input(pairs):
    relation = lp.Relation(list(pairs) * 2)
    assert isinstance(relation, Set)
    assert (len(relation), hash(relation)) == (len(pairs), hash(pairs))
    assert all(pair in relation for pair in pairs)
    assert list(relation) == list(lp.Relation(reversed(list(pairs))))
    assert pickle.loads(pickle.dumps(relation)) == pairs


def test_only_pairs_are_members():
    relation = lp.Relation.chain("ab")
    assert not any(other in relation for other in ("ab", ("b", "a"), ("a",), ([], "b"), None))


def test_a_chain_lists_each_item_once():
    with pytest.raises(lp.OrderError, match="b twice"):
        lp.Relation.chain("abcb")


def test_a_large_relation_has_a_short_repr():
    assert repr(lp.Relation.chain(range(100))).endswith("(0, 20), ... 4,950 pairs in all])")


@pytest.mark.parametrize("unordered", [{"a", "b"}, 5])
def test_a_chain_needs_an_order_to_follow(unordered):
    with pytest.raises(lp.LogicPrefError, match="best first"):
        lp.Relation.chain(unordered)


def test_items_that_sort_only_partly_still_have_one_order():
    pairs = [(frozenset(letters), frozenset("z")) for letters in ("ab", "c", "a", "bc")]
    assert list(lp.Relation(pairs)) == list(lp.Relation(pairs[::-1]))
