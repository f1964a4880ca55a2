"""A sparse matrix as adjacency lists with topological levels, which are worked out once."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from logicpref.backends.finite.matrix import keys
from logicpref.backends.finite.matrix.graphs import row_offsets
from logicpref.backends.finite.matrix.keys import Keys, columns_of, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.deadline import check_deadline

# One round of array operations costs about as much as following this many edges in Python.
_EDGES_PER_ROUND = 100


class Digraph:
    """The followers of an item are `ends[offsets[item] : offsets[item + 1]]`."""

    def __init__(self, size: int, edges: Keys, levels: Keys | None = None) -> None:
        self.size, self.edges = size, edges
        self.offsets, self.ends = row_offsets(size, rows_of(edges)), columns_of(edges)
        self._levels = levels

    @property
    def levels(self) -> Keys:
        """Numbers that rise along every edge; -1 on a cycle and below one."""
        if self._levels is None:
            self._levels = self._longest_paths()
        return self._levels

    @cached_property
    def is_acyclic(self) -> bool:
        return bool(self.levels.min(initial=0) >= 0)

    @cached_property
    def most_followers(self) -> int:
        return int(np.diff(self.offsets).max(initial=0))

    @cached_property
    def reversed(self) -> "Digraph":
        """An acyclic graph with every edge turned round."""
        levels = self.levels.max(initial=0) - self.levels
        return Digraph(self.size, keys.transpose(self.edges), levels)

    def followers(self, items: Keys) -> tuple[Keys, Keys]:
        """Every edge from the items: the position of its start among them, and its end."""
        starts = self.offsets[items]
        lengths = self.offsets[items + 1] - starts
        owners = np.arange(len(items)).repeat(lengths)
        shifts = starts - lengths.cumsum() + lengths
        return owners, self.ends[np.arange(len(owners)) + shifts[owners]]

    def shortest_path(self, start: int, end: int) -> list[int]:
        """By breadth-first search, each item reached from the least one before it; or empty."""
        offsets, ends = self.offsets.data, self.ends.data
        levels = self.levels.data if self.is_acyclic else None
        before: dict[int, int] = {}
        layer = [start]
        while layer and end not in before:
            check_deadline()
            reached = []
            for item in layer:
                if levels is None or levels[item] < levels[end]:
                    for follower in ends[offsets[item] : offsets[item + 1]]:
                        if follower not in before:
                            before[follower] = item
                            reached.append(follower)
            layer = sorted(reached)
        if end not in before:
            return []
        path = [end, before[end]]
        while path[-1] != start:
            path.append(before[path[-1]])
        return path[::-1]

    def _longest_paths(self) -> Keys:
        """Kahn's algorithm: on arrays where a layer is wide, and edge by edge where it is not."""
        levels = np.full(self.size, -1, np.int64)
        waiting = np.bincount(self.ends, minlength=self.size)
        layer, level = np.flatnonzero(waiting == 0), 0
        while len(layer):
            check_deadline()
            levels[layer] = level
            ends = self.followers(layer)[1]
            np.subtract.at(waiting, ends, 1)
            layer, level = keys.distinct(ends[waiting[ends] == 0]), level + 1
            if len(ends) < _EDGES_PER_ROUND:
                layer, level = self._while_narrow(layer.tolist(), level, levels, waiting)
        return levels

    def _while_narrow(
        self, layer: list[int], level: int, levels: Keys, waiting: Keys
    ) -> tuple[Keys, int]:
        offsets, ends, level_of, left = self.offsets.data, self.ends.data, levels.data, waiting.data
        while layer and sum([offsets[x + 1] - offsets[x] for x in layer]) < _EDGES_PER_ROUND:
            freed = []
            for item in layer:
                level_of[item] = level
                for end in ends[offsets[item] : offsets[item + 1]]:
                    left[end] -= 1
                    if not left[end]:
                        freed.append(end)
            layer, level = freed, level + 1
        return np.array(layer, np.int64), level


_KNOWN: "WeakKeyDictionary[Matrix, Digraph]" = WeakKeyDictionary()


def digraph_of(matrix: Matrix) -> Digraph:
    if (graph := _KNOWN.get(matrix)) is None:
        graph = _KNOWN[matrix] = Digraph(matrix.size, matrix.keys)
    return graph
