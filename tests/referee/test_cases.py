"""The cases cover what a report says that they do."""

import json
from itertools import combinations, permutations, product

import pytest

from logicpref.workbench.referee.cases import Extent, generate, orders, requests
from tests.referee.implementations import closure


def shape(size, *relations):
    return min(
        tuple(tuple(sorted((names[x], names[y]) for x, y in pairs)) for pairs in relations)
        for names in permutations(range(size))
    )


def is_order(pairs):
    return closure(pairs) == set(pairs) and all(x != y for x, y in pairs)


@pytest.mark.parametrize(("size", "count"), [(1, 1), (2, 2), (3, 5), (4, 16), (5, 63)])
def test_orders_up_to_renaming_have_the_known_counts(size, count):
    """OEIS A000112."""
    assert all(map(is_order, orders(size)))
    assert len(orders(size)) == len({shape(size, order) for order in orders(size)}) == count


def test_every_small_request_occurs_once_up_to_renaming():
    for order in orders(4):
        subsets = [subset for count in range(4) for subset in combinations(order, count)]
        wanted = {shape(4, order, (), ())} | {
            shape(4, order, drop, protect)
            for drop, protect in product(subsets, repeat=2)
            if drop and len(drop + protect) <= (2 if set(drop) & set(protect) else 3)
        }
        assert sorted(shape(4, order, *each) for each in requests(order, 4, 3)) == sorted(wanted)


def test_default_cases_are_well_formed_and_varied():
    cases = list(generate("prefix", Extent(random=60)))
    assert all(map(is_order, {case.prefs for case in cases}))
    assert all({*case.drop, *case.protect} <= set(case.prefs) for case in cases)
    assert len({case.prefs for case in cases if "63 orders" in case.group}) == 63
    larger = cases[-60:]
    assert {len(case.items) for case in larger} == set(range(6, 13))
    assert any(closure(case.protect) != set(case.protect) for case in larger)
    assert any(closure(case.protect) & set(case.drop) for case in larger)
    assert any(list(case.prefs) != sorted(case.prefs) for case in larger)


def test_the_seed_decides_the_random_cases():
    first, again, other = (list(generate("meet", Extent(0, 5, seed))) for seed in (1, 1, 2))
    assert first == again != other


def test_the_examples_are_those_of_the_paper(shared):
    published = json.loads((shared / "cases" / "paper_finite.json").read_text())
    roles = ("prefs", "drop", "protect")
    ours = [case.as_json() for case in generate("prefix", Extent(0, 0))]
    assert [[sorted(case[role]) for role in roles] for case in ours] == [
        [sorted(case[role]) for role in roles] for case in published
    ]
    numbered = [case.example for case in generate("prefix", Extent(0, 0))]
    assert numbered == [case["name"] for case in published]
