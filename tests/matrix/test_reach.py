"""The graph kernels against networkx, and the shapes of rule for which the planner picks them."""

import random

import networkx as nx
import pytest

import logicpref as lp
from logicpref.backends.finite.matrix import closure, limits, reach
from logicpref.backends.finite.relation import FiniteBackend
from logicpref.datalog.loader import Rules, shipped
from logicpref.datalog.planner import plan_for
from tests.matrix.test_kernels import entries, matrix


def random_graph(rng, size, used, degree, span, cyclic):
    items = rng.sample(range(size), used)
    steps = [(a, a + rng.randint(1, span)) for a in range(used) for _ in range(degree)]
    steps += [(a, a - rng.randint(0, span)) for a in range(used) if cyclic and rng.random() < 0.1]
    return items, {(items[a], items[b]) for a, b in steps if 0 <= b < used and rng.random() < 0.8}


@pytest.mark.parametrize("size", [60, 1100, 60_000])
@pytest.mark.parametrize("cyclic", [False, True])
def test_kernels_match_a_search_from_every_item(size, cyclic, monkeypatch):
    monkeypatch.setattr(reach, "_BLOCK", 70)
    monkeypatch.setattr(closure, "_FIRST_FORECAST", 50)
    rng = random.Random(size)
    for degree, span in [(1, 3), (2, 6), (2, 90), (14, 40)]:
        items, edges = random_graph(rng, size, min(size, 130), degree, span, cyclic)
        graph = nx.DiGraph(edges)
        graph.add_nodes_from(items)
        reached = {a: nx.descendants(graph, a) | {a} for a in items}
        below = {a: set().union(*(reached[b] for b in graph[a])) for a in items}
        closed = {(a, b) for a in items for b in below[a]}
        asked = {(rng.choice(items), rng.choice(items)) for _ in range(300)} | edges
        triples = {(a, via, b) for a, b in asked for via in below[a] if b in below[via]}
        steps, mask = matrix(size, edges), matrix(size, asked)
        assert entries(closure.closure(steps)) == closed
        assert entries(closure.cycles(steps)) == {(a, b) for a, b in closed if a == b}
        assert entries(reach.joined(steps, mask)) == closed & asked
        assert entries(reach.bypassed(steps, mask)) == {(a, b) for a, _, b in triples}
        assert entries(reach.first_legs(steps, mask)) == {(a, via) for a, via, _ in triples}
        assert entries(reach.last_legs(steps, mask)) == {(via, b) for _, via, b in triples}


def test_a_closure_of_just_the_limit_is_built(monkeypatch):
    steps = {(a, b) for a in range(40) for b in range(a + 1, min(40, a + 3))}
    monkeypatch.setattr(closure, "_FIRST_FORECAST", 1)
    monkeypatch.setattr(limits, "MAX_PAIRS", 40 * 39 // 2)
    assert len(closure.closure(matrix(60_000, steps))) == 780
    monkeypatch.setattr(limits, "MAX_PAIRS", 779)
    with pytest.raises(lp.LimitError):
        closure.closure(matrix(60_000, steps))


@pytest.mark.parametrize(
    ("concept", "wanted"),
    [
        ("closure", ["cyclic"]),
        ("reduction", ["direct"]),
        ("nearby", ["follows", "outer_step", "any_step"]),
        ("patch", ["withdrawn", "added", "beats"]),
    ],
)
def test_these_rules_never_build_a_closure(concept, wanted):
    plan = str(plan_for(shipped(concept), ["pref", "asked", "removed"], wanted, kernels=True))
    assert "closure" not in plan
    assert "until nothing is new" not in plan


@pytest.mark.parametrize(
    "body",
    [
        "p(A, B), drop(A, B)",
        "p(B, A), drop(B, A)",
        "drop(A, B), p(A, C), p(C, B)",
        "drop(B, A), p(B, C), pref(C, A)",
        "drop(A, C), p(A, B), p(B, C)",
        "drop(B, C), p(B, A), p(A, C)",
        "drop(C, B), p(C, A), p(A, B)",
        "drop(A, C), p(A, B), pref(B, C)",
        "p(A, B), p(A, C), p(C, B)",
        "p(A, A), pref(A, B)",
        "drop(A, B), not p(A, B)",
    ],
)
def test_a_kernel_gives_what_clingo_does(body):
    paths = "p(A, B) :- pref(A, B). p(A, C) :- p(A, B), pref(B, C)."
    program = Rules.at(f"{paths} out(A, B) :- {body}.").program()
    rng = random.Random(body)
    for cyclic in (False, True):
        items, edges = random_graph(rng, 14, 14, 2, 4, cyclic)
        drop = [(rng.choice(items), rng.choice(items)) for _ in range(30)]
        facts = {"pref": lp.Relation(edges), "drop": lp.Relation(drop)}
        ours, theirs = (FiniteBackend(x).run(program, facts, ["out"]) for x in ("matrix", "clingo"))
        assert ours == theirs


def test_a_long_path_is_reduced_and_tested_without_its_closure():
    path = lp.Relation((item, item + 1) for item in range(15_000))
    assert (path | [(0, 15_000)]).reduction() == path
    with pytest.raises(lp.OrderError, match="has a cycle: 0 > 1 > ") as caught:
        (path | [(15_000, 0)]).reduction()
    assert caught.value.witness == (*range(15_001), 0)
    assert "cycle" in (path | [(15_000, 0)]).is_order().reason
