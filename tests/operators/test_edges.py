"""`close=True` gives the answers of the closed route, and the patch is the least edit."""

import random
import shutil

import networkx as nx
import pytest

import logicpref as lp
from logicpref.backends.finite.engines.matrix import MatrixAlgebra
from logicpref.backends.finite.matrix.closure import closure
from logicpref.operators.methods import METHODS
from tests.conftest import ROOT

DRINKS = [("tea", "coffee"), ("coffee", "juice"), ("juice", "cola"), ("cola", "water")]


def closed(edges):
    return set(nx.transitive_closure(nx.DiGraph(list(edges))).edges)


def cases(seed, count):
    """Edges with shortcuts, drops that overlap, and protection inside and outside of them."""
    rng = random.Random(seed)
    while count:
        items = rng.sample(range(20), rng.randint(4, 10))
        share = rng.choice([0.3, 0.5, 0.7])
        near = [(a, b) for at, a in enumerate(items) for b in items[at + 1 : at + 4]]
        edges = [pair for pair in near if rng.random() < share]
        if len(pairs := sorted(closed(edges))) >= 5:
            drop = rng.sample(pairs, rng.randint(1, 4))
            protect = rng.sample(pairs, rng.choice([0, 0, 2, 4]))
            count -= 1
            yield rng, edges, pairs, drop, protect


def outcome(work, *arguments, **options):
    try:
        return work(*arguments, **options)
    except lp.LogicPrefError as error:
        return type(error), str(error), error.witness


def assert_the_same(method, seed, count):
    for rng, edges, pairs, drop, protect in cases(seed, count):
        local = outcome(lp.contract, edges, drop, protect, method, "auto", close=True)
        whole = outcome(lp.contract, pairs, drop, protect, method)
        if isinstance(whole, tuple):
            assert local == whole
            continue
        assert (local.removed, local.best) == (whole.removed, whole.best)
        for pair in [*rng.sample(pairs, 3), min(whole.removed), pairs[0][::-1]]:
            assert outcome(local.explain, pair) == outcome(whole.explain, pair)
            assert outcome(local.outer_edges, pair) == outcome(whole.outer_edges, pair)
        names = "best_before engine optimal drop protect detours q_set c_p_plus strata prefs kept"
        for name in names.split():
            assert getattr(local, name) == getattr(whole, name), name


@pytest.mark.parametrize("method", METHODS)
def test_the_local_route_equals_the_closed_one(method):
    assert_the_same(method, method, 15)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_local_route_equals_the_closed_one_on_many_graphs(method):
    assert_the_same(method, 1, 200)


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet"])
def test_the_patched_edges_close_to_what_is_kept_and_none_is_needless(method):
    for _, edges, pairs, drop, _ in cases(method, 60):
        result = lp.contract(edges, drop, method=method, engine="matrix", close=True)
        patch, kept = result.patch, set(pairs) - set(result.removed)
        patched = set(edges) - set(patch.remove) | set(patch.add)
        assert (patch.edges, closed(patched)) == (patched, kept)
        assert patch.remove == set(edges) - kept
        assert patch.add == set(nx.transitive_reduction(nx.DiGraph(list(kept))).edges) - set(edges)


def test_a_new_edge_may_join_two_items_that_both_lost_a_pair():
    edges = [("a", "b"), ("b", "c"), ("c", "d")]
    patch = lp.contract(edges, [("a", "b"), ("c", "d")], close=True).patch
    assert patch.add == {("a", "c"), ("b", "d"), ("a", "d")}


def test_check_judges_any_set_as_on_the_closure():
    for rng, edges, pairs, drop, protect in cases(0, 50):
        removed = set(lp.contract(pairs, drop, engine="matrix").removed)
        removed ^= set(rng.sample([*pairs, pairs[0][::-1], (0, 99)], rng.choice([0, 1, 3])))
        local = outcome(lp.check, edges, drop, removed, protect, close=True)
        assert local == outcome(lp.check, pairs, drop, removed, protect)


def test_an_explanation_follows_stated_edges():
    result = lp.contract(DRINKS, [("tea", "water")], close=True)
    why = result.explain(("tea", "juice"))
    assert (why.detour, why.path) == (("tea", "juice", "water"), ("tea", *dict(DRINKS).values()))
    assert str(why).endswith("\nBy the stated edges: tea > coffee > juice > cola > water.")


@pytest.mark.parametrize("role", ["drop", "protect"])
@pytest.mark.parametrize("pair", [("water", "tea"), ("tea", "cofee"), ("tea", "tea")])
def test_a_pair_that_is_no_preference_is_refused_or_skipped_alike(role, pair):
    given = {"drop": [("tea", "cola")], "protect": [("tea", "juice")]}
    given[role] = [*given[role], pair]
    whole = closed(DRINKS)
    assert outcome(lp.contract, DRINKS, close=True, **given) == outcome(lp.contract, whole, **given)
    local = lp.contract(DRINKS, close=True, ignore_extra=True, **given)
    assert local.removed == {("tea", "cola"), ("tea", "coffee"), ("juice", "cola")}
    assert (local.drop, local.protect) == ({("tea", "cola")}, {("tea", "juice")})


def test_a_weight_may_be_on_any_preference_and_on_no_other_pair():
    weights = {("tea", "coffee"): 5, ("coffee", "water"): 9}
    options = {"drop": [("tea", "juice")], "method": "smallest", "close": True}
    result = lp.contract(DRINKS, weights=weights, **options)
    assert result.removed == {("tea", "juice"), ("coffee", "juice")}
    with pytest.raises(lp.LogicPrefError, match="the opposite, coffee > water, is"):
        lp.contract(DRINKS, weights={("water", "coffee"): 1}, **options)


def test_a_cycle_far_from_the_change_is_refused():
    with pytest.raises(lp.OrderError, match="x > y > x"):
        lp.contract([*DRINKS, ("x", "y"), ("y", "x")], [("tea", "cola")], close=True)


@pytest.fixture(scope="module")
def chain():
    """Its closure has 200 million pairs, twice the limit."""
    return lp.Relation((item, item + 1) for item in range(20_000))


@pytest.mark.parametrize("method", METHODS)
def test_drops_at_the_top_and_the_bottom_do_not_pull_in_the_middle(chain, method, monkeypatch):
    built = []
    monkeypatch.setattr(MatrixAlgebra, "closure", lambda _, x: built.append(len(x)) or closure(x))
    drop, protect = [(0, 2), (19_998, 20_000)], [(0, 1), (5, 15_000), (19_999, 20_000)]
    result = lp.contract(chain, drop, protect, method, close=True)
    assert result.removed == {*drop, (1, 2), (19_998, 19_999)}
    assert (result.patch.remove, result.best) == ({(1, 2), (19_998, 19_999)}, (0, 2))
    assert result.patch.add == {(1, 3), (19_997, 19_999)}
    assert max(built) == 2
    if method == "prefix":
        assert lp.check(chain, drop, result.removed, protect, close=True)
        assert result.explain((5, 15_000)).reason == "5 > 15000 stays: it is protected."
        with pytest.raises(lp.LimitError):
            result.kept  # noqa: B018


def test_prefix_reads_no_middle_steps(chain):
    patch = lp.contract(chain, [(0, 20_000)], close=True).patch
    assert (patch.remove, patch.add) == ({(0, 1)}, set())


def test_own_rules_get_the_whole_closure(chain):
    rules = "removed(A, B) :- drop(A, _), pref(A, B)."
    result = lp.contract(DRINKS, [("coffee", "juice")], rules=rules, close=True)
    assert result.removed == {("coffee", item) for item in ("juice", "cola", "water")}
    assert (result.patch.remove, result.patch.add) == ({("coffee", "juice")}, {("tea", "juice")})
    with pytest.raises(lp.LimitError, match="they need the whole closure"):
        lp.contract(chain, [(0, 2)], rules=rules, close=True)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "rules", tmp_path / "rules")


def test_a_copy_of_the_rules_is_local_until_it_is_edited(chain, folder):
    assert len(lp.contract(chain, [(0, 3)], rules=folder, close=True).removed) == 3
    with (folder / "prefix.lp").open("a") as file:
        file.write("removed(A, B) :- drop(A, _), pref(A, B).")
    assert len(lp.contract(DRINKS, [("tea", "coffee")], rules=folder, close=True).removed) == 4


def test_edited_parts_read_the_whole_closure(folder):
    (folder / "detours.lp").write_text("detour(A, B) :- drop(A, _), pref(A, B).")
    rule = "1 { best(B) : pref(tea, B), item(milk), B = water } 1."
    (folder / "best.lp").write_text(f"#defined item/1. {rule}")
    edges = lp.Relation(DRINKS, items=["milk"])
    result = lp.contract(edges, [("tea", "coffee")], rules=folder, close=True)
    assert (len(result.detours), result.best) == (4, ("water",))


def test_an_edited_closure_is_used_and_has_no_patch(folder):
    with (folder / "closure.lp").open("a") as file:
        file.write("closure(A, B) :- pref(A, _), pref(_, B), not pref(B, _).")
    edges = [("a", "b"), ("x", "y")]
    result = lp.contract(edges, [("a", "y")], rules=folder, close=True)
    assert result.kept == {*edges, ("x", "b")}
    assert result.explain(("x", "b")).path == ()
    with pytest.raises(lp.RuleError, match="no edit to the edges"):
        result.patch  # noqa: B018


def test_the_shipped_methods_take_no_background_for_the_preferences_unchecked():
    facts = {"pref": [("tea", "water")]}
    assert len(lp.contract(DRINKS, [("tea", "juice")], facts=facts, close=True).removed) == 2


def test_a_formula_is_closed_whole():
    steps = "x.a = 1 and y.a = 2 or x.a = 2 and y.a = 3"
    patch = lp.contract(steps, "x.a = 1 and y.a = 2", close=True).patch
    assert patch.add == lp.Formula("x.a = 1 and y.a = 3")
