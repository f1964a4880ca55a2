"""An item that is in no pair is still an item, though equality and length are about pairs."""

import io
import pickle

import networkx as nx
import pandas as pd
import pytest

import logicpref as lp

LONE = lp.Relation([("a", "b"), ("b", "c")], items=["z"])
ALL = ("a", "b", "c", "z")


def test_equality_and_length_are_about_pairs():
    pairs = frozenset([("a", "b"), ("b", "c")])
    assert (LONE, len(LONE), hash(LONE)) == (pairs, 2, hash(pairs))
    assert not lp.Relation(items=["z"])
    with pytest.raises(lp.LogicPrefError, match="list of items"):
        lp.Relation(items="tea")


def test_they_survive_every_change():
    changed = [LONE.closure(), LONE.reduction(), LONE - LONE, [("a", "c")] | LONE]
    changed += [pickle.loads(pickle.dumps(LONE)), lp.Relation(lp.Relation(set(LONE)), items=["z"])]
    changed += [lp.revise(LONE.closure(), add=[("a", "c")]).kept]
    assert [each.items for each in changed] == [ALL] * len(changed)


def test_what_is_taken_away_or_ignored_brings_no_item():
    assert (LONE - [("x", "y")]).items == ALL
    result = lp.contract(LONE, [("a", "b"), ("x", "y")], close=True, ignore_extra=True)
    assert (result.kept.items, result.removed.items) == (ALL, ("a", "b"))


@pytest.mark.parametrize("close", [False, True])
def test_a_lone_node_and_one_that_lost_its_pairs_are_in_best_pictures_and_graphs(close):
    graph = nx.DiGraph([("a", "b")])
    graph.add_node("z")
    result = lp.contract(lp.from_networkx(graph), [("a", "b")], close=close)
    assert (result.best_before, result.best) == (("a", "z"), ("a", "b", "z"))
    assert lp.contract(result.kept, []).best == ("a", "b", "z")
    for relation in (result.kept, result.patch.edges):
        assert sorted(lp.to_networkx(relation)) == ["a", "b", "z"]
    for subject in (result, result.kept, result.patch):
        assert all(f'label="{item}"' in lp.draw(subject).dot for item in "abz")


def test_a_row_that_a_formula_relates_to_nothing():
    rows = [{"id": "p", "a": 1, "b": 1}, {"id": "q", "a": 2, "b": 2}, {"id": "r", "a": 0, "b": 3}]
    prefs = lp.materialise(rows, "pareto(low(a), low(b))", id="id")
    assert (prefs, lp.contract(prefs, []).best) == ({("p", "q")}, ("p", "r"))


@pytest.mark.parametrize("none", ["NULL", "", "\\N"])
def test_a_root_without_a_parent(none, caplog):
    text = f"child,parent\nroot,{none}\na,root\nb,a\nz,{none}\n"
    edges = lp.read_relation(io.StringIO(text))
    assert (edges, edges.items) == ({("root", "a"), ("a", "b")}, ("a", "b", "root", "z"))
    assert ("is read as none" in caplog.text) == bool(none)


def test_a_root_in_a_frame_and_in_a_table(tmp_path):
    frame = pd.DataFrame({"child": [1, 2, 3, 9], "parent": [None, 1, 2, None]})
    assert repr(lp.from_frame(frame).items) == "(1, 2, 3, 9)"
    assert repr(lp.from_frame(frame)) == "Relation([(1, 2), (2, 3)])"
    frame.astype("Int64").to_parquet(tmp_path / "tree.parquet")
    assert lp.read_relation(tmp_path / "tree.parquet").items == ("1", "2", "3", "9")


def test_elsewhere_null_is_a_name_and_an_empty_cell_a_fault(caplog):
    assert lp.read_relation(io.StringIO("better,worse\nNULL,a\n")) == {("NULL", "a")}
    assert len(lp.read_relation(io.StringIO("parent,child\nSQL,NULL\nNULL,a\n"))) == 2
    assert not caplog.text
    assert lp.read_relation(io.StringIO("parent,child\nNA,Canada\n")) == {("NA", "Canada")}
    assert "NA is read as an item" in caplog.text
    for text in ("better,worse\n,a\n", "parent,child\na,\n"):
        with pytest.raises(lp.FileError, match="lacks one item"):
            lp.read_relation(io.StringIO(text))
