"""Repairs, against a search of all subsets and against networkx."""

import itertools
import random
import time
from collections import Counter
from fractions import Fraction

import networkx as nx
import pandas
import pytest

import logicpref as lp
from logicpref.backends.finite.feedback import cycles, ranking
from logicpref.operators import repair_search
from tests.plain_clingo import answer_sets

RING = [("a", "b"), ("b", "c"), ("c", "a")]


def is_acyclic(pairs):
    while pairs and (tops := {a for a, _ in pairs} - {b for _, b in pairs}):
        pairs = [pair for pair in pairs if pair[0] not in tops]
    return not pairs


def least_cost(weights, protect=()):
    free = [pair for pair in weights if pair not in protect]
    subsets = (s for n in range(len(free) + 1) for s in itertools.combinations(free, n))
    return min(sum(map(weights.get, s)) for s in subsets if is_acyclic(weights.keys() - set(s)))


def small_case(seed):
    draw = random.Random(seed)
    possible = list(itertools.product(range(draw.randint(3, 6)), repeat=2))
    pairs = [(a, b) for a, b in draw.sample(possible, 9) if a != b or draw.random() < 0.3]
    choices = draw.choice([[1], [0, 1], [0, 1, 2, 5], [Fraction(1, 3), Fraction(5, 2), 1]])
    protect = [pair for pair in pairs if draw.random() < 0.2]
    return {pair: draw.choice(choices) for pair in pairs}, protect if is_acyclic(protect) else []


def noisy(items, votes, seed=0):
    draw = random.Random(seed)
    matches = (sorted(draw.sample(range(items), 2)) for _ in range(votes))
    return Counter((a, b) if draw.random() < 0.7 else (b, a) for a, b in matches)


def assert_minimal_repair(result, weights, protect=()):
    removed = set(result.removed)
    assert removed <= weights.keys() - set(protect)
    assert result.edges == weights.keys() - removed
    assert result.lower_bound <= result.cost == sum(weights[pair] for pair in removed)
    assert result.optimal == (result.cost == result.lower_bound)
    graph = nx.DiGraph(list(result.edges))
    graph.add_nodes_from(itertools.chain(*weights))
    assert nx.is_directed_acyclic_graph(graph)
    assert result.cycles.keys() == removed
    for pair, cycle in result.cycles.items():
        assert cycle[:2] == pair and cycle[-1] == cycle[0] and nx.is_path(graph, cycle[1:])
        assert len(cycle) - 2 == nx.shortest_path_length(graph, pair[1], pair[0])
    return graph


@pytest.fixture
def no_exact_search(monkeypatch):
    monkeypatch.setattr(repair_search, "_FIRST_TRY_PAIRS", 0)
    monkeypatch.setattr(repair_search, "_HOPELESS_PAIRS", 0)
    monkeypatch.setattr(ranking, "_SURE_MOVES", 0)


def test_repairs_match_a_search_of_all_subsets():
    for weights, protect in map(small_case, range(80)):
        result = lp.repair(list(weights), weights, protect=protect)
        graph = assert_minimal_repair(result, weights, protect)
        assert result.optimal and result.cost == least_cost(weights, protect)
        assert result.kept == set(nx.transitive_closure_dag(graph).edges)
        assert set(result.best) == {item for item, beaten in graph.in_degree if not beaten}


def test_a_ranking_gives_a_minimal_repair_and_a_true_bound(no_exact_search):
    for weights, protect in map(small_case, range(100, 180)):
        result = lp.repair(weights, protect=protect, time_limit=1e-9)
        assert_minimal_repair(result, weights, protect)
        assert result.lower_bound <= least_cost(weights, protect) <= result.cost


def test_any_ranking_is_trimmed_to_a_minimal_repair_block_by_block(monkeypatch):
    monkeypatch.setattr(cycles, "_BLOCK", 9)
    votes = noisy(40, 130)
    ranks = random.Random(0).sample(range(40), 40)
    cut = cycles.minimal_against(ranks, list(votes), votes)
    graph = nx.DiGraph(list(votes.keys() - set(cut)))
    assert nx.is_directed_acyclic_graph(graph)
    assert all(ranks[a] > ranks[b] and nx.has_path(graph, b, a) for a, b in cut)


@pytest.mark.parametrize("cut", [[], [(0, 1), (1, 2)]])
def test_the_rules_judge_what_a_ranking_gives(no_exact_search, monkeypatch, cut):
    monkeypatch.setattr(repair_search, "minimal_against", lambda *_: cut)
    with pytest.raises(lp.RuleError, match="reject"):
        lp.repair(RING)


def test_the_rule_file_runs_on_plain_clingo():
    pairs = [*RING, ("b", "a"), ("d", "d")]
    report = answer_sets("repair", {"pref": pairs})
    atoms = report["Call"][0]["Witnesses"][-1]["Value"]
    assert {x for x in atoms if x.startswith("removed")} == {"removed(a,b)", "removed(d,d)"}
    assert lp.repair(pairs).removed == {("a", "b"), ("d", "d")}


def test_each_component_is_solved_whatever_the_others_are():
    hard = noisy(110, 6000)
    easy = {((n, a), (n, b)): 1 + (a != "c") for n in range(5) for a, b in RING}
    protect = [(a, b) for a, b in hard if a == b + 1]
    result = lp.repair(hard | Counter(easy), protect=protect, time_limit=0.2)
    assert_minimal_repair(result, {**hard, **easy}, protect)
    assert not result.optimal
    assert result.removed & easy == {((n, "c"), (n, "a")) for n in range(5)}
    opposed = sum(min(count, hard[b, a]) for (a, b), count in hard.items() if a < b)
    assert opposed < result.lower_bound
    # The votes were drawn around the order of the numbers, which is the ranking to beat.
    assert lp.repair(hard, time_limit=1e-9).cost < sum(n for (a, b), n in hard.items() if a > b)


def test_a_search_without_a_limit_ends_too(monkeypatch):
    monkeypatch.setattr(repair_search, "DEFAULT_SECONDS", 0.5)
    votes, start = noisy(60, 1200), time.monotonic()
    result = lp.repair(votes)
    assert_minimal_repair(result, votes)
    assert not result.optimal and time.monotonic() - start < 60


def test_a_proof_that_needs_more_than_a_first_try_is_found(monkeypatch):
    votes = noisy(7, 60, seed=3)
    monkeypatch.setattr(repair_search, "_FIRST_TRY_PAIRS", 0)
    monkeypatch.setattr(repair_search, "packed", lambda *_: 0)
    result = lp.repair(votes, time_limit=60)
    assert result.optimal
    assert result.cost == min(
        sum(votes[b, a] for a, b in itertools.combinations(order, 2))
        for order in itertools.permutations(range(7))
    )


@pytest.mark.parametrize("lightest", RING)
def test_repeats_are_votes_in_every_form(lightest, tmp_path):
    rows = RING + [pair for pair in RING if pair != lightest]
    (tmp_path / "votes.txt").write_text("".join(f"{a} > {b}\n" for a, b in rows))
    frame = lp.from_frame(pandas.DataFrame(rows, columns=["winner", "loser"]))
    for votes in (rows, iter(rows), Counter(rows), lp.read_relation(tmp_path / "votes.txt"), frame):
        assert lp.repair(votes).removed == {lightest}


def test_a_weight_replaces_the_votes_with_a_notice(caplog):
    assert lp.repair([*RING, RING[0]], {RING[0]: 0.5}).removed == {RING[0]}
    assert "a > b is stated 2 times" in caplog.text


def test_float_weights_are_rounded_with_a_notice_and_a_true_bound(caplog):
    result = lp.repair(dict(zip(RING, (2**0.5, 3**0.5, 0.5**0.5), strict=True)))
    assert result.removed == {RING[2]} and "rounded" in caplog.text
    assert 0 <= result.cost - result.lower_bound < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"protect": RING}, "every step of the cycle a > b > c > a is protected"),
        ({"protect": [("a", "c")]}, "Cannot protect a > c"),
        ({"weights": {("a", "c"): 1}}, "Cannot weigh a > c"),
        ({"weights": {("a", "b"): -1}}, "0 or more"),
        ({"time_limit": 0}, "positive number"),
        ({"rules": "removed(A, B) :- pref(A, B), pref(B, A)."}, "leaves a cycle: a > b > c > a"),
        ({"rules": "removed(B, A) :- pref(A, B)."}, "never stated"),
        ({"rules": "removed(A, B) :- pref(A, B).", "protect": RING[:1]}, "a protected pair"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.repair(RING, **options)


def test_only_pairs_in_memory_are_repaired():
    with pytest.raises(lp.LogicPrefError, match="finite Relation"):
        lp.repair("x.price < y.price")
    assert not lp.repair([]).removed and lp.repair([]).optimal


def test_an_edited_rule_file_runs_on_the_whole_input(tmp_path, caplog):
    lp.copy_rules(tmp_path / "mine")
    with (tmp_path / "mine" / "repair.lp").open("a") as file:
        file.write(":- removed(A, _), pref(A, Star), star(Star).\n")
    pairs = [*RING, *RING[:2], ("c", "z"), ("a", "z")]
    result = lp.repair(pairs, rules=tmp_path / "mine", facts={"star": ["z"]})
    assert (result.removed, result.optimal, result.lower_bound) == ({("b", "c")}, True, None)
    assert not caplog.text


def test_what_the_rules_do_not_read_is_reported(tmp_path, caplog):
    lp.copy_rules(tmp_path / "mine")
    (tmp_path / "mine" / "repair_faults.lp").write_text("fault(A, B) :- pref(A, B).")
    weights = {"weight": [("b", "c", 0)], "star": ["a"]}
    assert lp.repair(RING, rules=tmp_path / "mine", facts=weights).removed == {("b", "c")}
    assert "not used here: repair_faults.lp" in caplog.text
    assert "No rule reads star/1" in caplog.text and "weight" not in caplog.text


def test_the_cycle_error_points_to_repair():
    with pytest.raises(lp.OrderError, match="logicpref repair"):
        lp.contract(RING, RING[:1])
