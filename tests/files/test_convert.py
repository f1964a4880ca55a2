"""Relations to and from graphs and data frames."""

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import logicpref as lp

FRAMES = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table]


def test_a_graph_has_an_edge_from_better_to_worse():
    pairs = {("tea", 7), (7, (1, 2))}
    assert set(lp.to_networkx(pairs).edges) == pairs
    assert set(lp.from_networkx(nx.MultiDiGraph([*pairs, *pairs]))) == pairs


@pytest.mark.parametrize("graph", [nx.Graph([(1, 2)]), [(1, 2)]])
def test_only_a_directed_graph_is_taken(graph):
    with pytest.raises(lp.LogicPrefError, match="graph"):
        lp.from_networkx(graph)


@pytest.mark.parametrize("make", FRAMES)
def test_columns_are_found_by_name_or_order(make):
    assert set(lp.from_frame(make({"on": [0], "Loser": [1], "Winner": [2**60]}))) == {(2**60, 1)}
    assert set(lp.from_frame(make({"p": ["007"], "q": ["a"]}))) == {("007", "a")}
    frame = make({"p": [1], "q": [2], "r": [3]})
    assert set(lp.from_frame(frame, columns=("r", 1))) == {(3, 1)}
    with pytest.raises(lp.LogicPrefError, match="columns="):
        lp.from_frame(frame)
    with pytest.raises(lp.LogicPrefError, match="must differ"):
        lp.from_frame(frame, columns=("p", "p"))


def test_integer_labels_are_names_before_they_are_positions():
    assert set(lp.from_frame(pd.DataFrame([["a", "b", "c"]]), columns=(2, 0))) == {("c", "a")}


@pytest.mark.parametrize("make", FRAMES)
@pytest.mark.parametrize("gap", [None, float("nan")])
def test_a_missing_item_is_refused(make, gap):
    with pytest.raises(lp.LogicPrefError, match="missing values in column 'worse'"):
        lp.from_frame(make({"better": [1.0, 2.0], "worse": [3.0, gap]}))


def test_what_is_no_frame_is_refused():
    with pytest.raises(lp.LogicPrefError, match="Expected a data frame"):
        lp.from_frame([(1, 2)])


@pytest.mark.parametrize(
    ("library", "kind"), [("pandas", pd.DataFrame), ("polars", pl.DataFrame), ("pyarrow", pa.Table)]
)
@pytest.mark.parametrize("pairs", [set(), {("007", "NA")}, {(2**60 + 1, 1)}])
def test_pairs_survive_a_frame(library, kind, pairs):
    frame = lp.to_frame(pairs, library=library)
    assert isinstance(frame, kind)
    assert set(lp.from_frame(frame)) == pairs


def test_mixed_items_are_kept_or_refused_but_never_converted():
    pairs = [(2**60 + 1, "a"), (2.5, (1, 2))]
    assert set(lp.from_frame(lp.to_frame(pairs))) == set(pairs)
    with pytest.raises(lp.LogicPrefError, match="cannot hold"):
        lp.to_frame(pairs, library="polars")
