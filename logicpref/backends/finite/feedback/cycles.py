"""The cycles that further edges close with an acyclic graph: as witnesses, and as a lower bound."""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix import keys
from logicpref.backends.finite.matrix.graphs import strong_components
from logicpref.backends.finite.matrix.keys import Keys

Edge = tuple[int, int]

# The edges that one pass over the graph decides. Each takes a bit at every item.
_BLOCK = 4096


class Acyclic:
    """A graph with each item's place in a topological order, which confines every search."""

    def __init__(self, ranks: list[int], edges: Iterable[Edge]) -> None:
        self._ranks = ranks
        self._below: list[set[int]] = [set() for _ in ranks]
        self._above: list[set[int]] = [set() for _ in ranks]
        for better, worse in edges:
            self._below[better].add(worse)
            self._above[worse].add(better)

    def path(self, start: int, end: int) -> list[int] | None:
        """A shortest path, by breadth-first search from both ends."""
        if start == end:
            return [start]
        ranks, first, last = self._ranks, self._ranks[start], self._ranks[end]
        if end in self._below[start]:
            return [start, end]
        steps, came_from = (self._below, self._above), ({start: start}, {end: end})
        layers = [[start], [end]]
        while layers[0] and layers[1]:
            side = int((len(layers[1]), len(came_from[1])) < (len(layers[0]), len(came_from[0])))
            own, other, layer = came_from[side], came_from[1 - side], []
            for item in layers[side]:
                for reached in steps[side][item]:
                    if reached in own or not first <= ranks[reached] <= last:
                        continue
                    own[reached] = item
                    if reached in other:
                        head, tail = (_trail(each, reached) for each in came_from)
                        return head[::-1] + tail[1:]
                    layer.append(reached)
            layers[side] = layer
        return None

    def discard(self, better: int, worse: int) -> None:
        self._below[better].discard(worse)
        self._above[worse].discard(better)


def minimal_against(ranks: list[int], edges: list[Edge], costs: Mapping[Edge, int]) -> list[Edge]:
    """The edges that point upwards, less those that can come back, the dearest first."""
    downward = {edge for edge in edges if ranks[edge[0]] < ranks[edge[1]]}
    cut = [edge for edge in edges if edge[::-1] in downward]
    doubtful = [edge for edge in edges if edge not in downward and edge[::-1] not in downward]
    doubtful.sort(key=lambda edge: -costs[edge])
    kept = _keys_of(downward)
    for first in range(0, len(doubtful), _BLOCK):
        block, returned = doubtful[first : first + _BLOCK], []
        leads_to = _leads_to(len(ranks), kept, block)
        for at, edge in enumerate(block):
            has_path = leads_to[at:, at >> 3] & 1 << (at & 7)
            if has_path[0]:
                cut.append(edge)
            else:
                returned.append(edge)
                leads_to[at + has_path.nonzero()[0]] |= leads_to[at]
        kept = keys.union(kept, _keys_of(returned))
    return cut


def _leads_to(size: int, kept: Keys, block: list[Edge]) -> NDArray[np.uint8]:
    """For each edge of the block, as bits: those whose start its end reaches by kept edges."""
    masks = [0] * size
    for bit, (better, _) in enumerate(block):
        masks[better] |= 1 << bit
    bottom_up = kept[np.argsort(-strong_components(size, kept)[keys.rows_of(kept)])]
    sides = keys.rows_of(bottom_up).tolist(), keys.columns_of(bottom_up).tolist()
    for better, worse in zip(*sides, strict=True):
        if mask := masks[worse]:
            masks[better] |= mask
    rows = bytearray().join(
        masks[worse].to_bytes(len(block) + 7 >> 3, "little") for _, worse in block
    )
    return np.frombuffer(rows, np.uint8).reshape(len(block), -1)


def _keys_of(edges: Iterable[Edge]) -> Keys:
    return np.sort(np.fromiter((better << 32 | worse for better, worse in edges), np.int64))


def packed(
    ranks: list[int], costs: Mapping[Edge, int], fixed: list[Edge], has_time: Callable[[], bool]
) -> int:
    """The total of shares given to cycles, such that no edge pays out more than it costs.

    Each cycle loses an edge, so no feedback arc set is cheaper. `fixed` edges can pay any amount.
    """
    left = {**costs, **dict.fromkeys(fixed, sum(costs.values()) + 1)}
    graph = Acyclic(ranks, (edge for edge in left if ranks[edge[0]] < ranks[edge[1]]))
    upward = [edge for edge in costs if ranks[edge[0]] > ranks[edge[1]]]
    total = 0
    for better, worse in sorted(upward, key=lambda edge: ranks[edge[0]] - ranks[edge[1]]):
        while left[better, worse] and has_time() and (path := graph.path(worse, better)):
            cycle = list(pairwise([better, *path]))
            total += (share := min(left[edge] for edge in cycle))
            for edge in cycle:
                left[edge] -= share
                if not left[edge]:
                    graph.discard(*edge)
    return total


def _trail(came_from: dict[int, int], item: int) -> list[int]:
    trail = [item]
    while came_from[trail[-1]] != trail[-1]:
        trail.append(came_from[trail[-1]])
    return trail
