"""Strongly connected components, against networkx."""

import networkx as nx
import numpy as np
import pytest

from logicpref.backends.finite.matrix.graphs import strong_components
from logicpref.backends.finite.matrix.matrix import Matrix


@pytest.mark.parametrize("size", [0, 1, 2, 6, 30, 1500])
def test_components_are_those_of_networkx_and_in_topological_order(size):
    random = np.random.default_rng(size)
    for _ in range(4 if size > 100 else 40):
        ends = random.integers(size or 1, size=(2, random.integers(3 * size + 1)))
        # Most edges point one way, which leaves layers above and below the cycles.
        ends = np.where(random.random(ends.shape[1]) < 0.8, np.sort(ends, axis=0), ends)
        rows, columns = random.permutation(size)[ends]
        found = strong_components(size, Matrix.of(size, rows, columns).keys)
        graph = nx.DiGraph(zip(rows.tolist(), columns.tolist(), strict=True))
        graph.add_nodes_from(range(size))
        expected = set(map(frozenset, nx.strongly_connected_components(graph)))
        groups = {frozenset(np.flatnonzero(found == n).tolist()) for n in range(len(expected))}
        assert groups == expected
        assert (found[rows] <= found[columns]).all()


def test_a_long_path_and_a_long_cycle_need_no_recursion():
    items = np.arange(20_000)
    path = Matrix.of(len(items), items[:-1], items[1:])
    assert (strong_components(len(items), path.keys) == items).all()
    ring = Matrix.of(len(items), items, np.roll(items, 1))
    assert not strong_components(len(items), ring.keys).any()
