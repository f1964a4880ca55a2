"""Graph algorithms on sorted keys, without recursion and without the closure."""

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix import keys
from logicpref.backends.finite.matrix.keys import Keys, columns_of, rows_of
from logicpref.deadline import check_deadline

# One round of array operations costs about as much as following this many edges in Python.
_EDGES_PER_ROUND = 64


def strong_components(size: int, edges: Keys) -> Keys:
    """The number of each item's strongly connected component, from 0 up, in topological order.

    So without a cycle this is each item's place in a topological order. An edge is on a cycle
    exactly if its two ends have the same number.

    >>> edges = keys.pack(np.array([0, 1, 2, 3]), np.array([1, 0, 0, 2]))
    >>> strong_components(4, edges).tolist()
    [2, 2, 1, 0]
    """
    is_left = np.ones(size, np.bool_)
    top = _peel(edges, is_left)
    edges = edges[is_left[rows_of(edges)]]
    bottom = _peel(keys.transpose(edges), is_left)
    edges = edges[is_left[columns_of(edges)]]
    place = is_left.cumsum() - 1
    middle = _tarjan(int(is_left.sum()), place[rows_of(edges)], place[columns_of(edges)])
    components = np.empty(size, np.int64)
    components[top] = np.arange(len(top))
    components[is_left] = len(top) + middle
    first_of_bottom = len(top) + middle.max(initial=-1) + 1
    components[bottom[::-1]] = first_of_bottom + np.arange(len(bottom))
    return components


def row_offsets(size: int, rows: Keys) -> Keys:
    """Where each item's edges start among sorted edges, and lastly where they all end."""
    return np.concatenate(([0], np.bincount(rows, minlength=size).cumsum()))


def _peel(edges: Keys, is_left: NDArray[np.bool_]) -> Keys:
    """Take off items that nothing leads to, by Kahn's algorithm, while the layers are wide."""
    offsets = row_offsets(len(is_left), rows_of(edges))
    lengths = np.diff(offsets)
    waiting = np.bincount(columns_of(edges), minlength=len(is_left))
    layer = np.flatnonzero(is_left & (waiting == 0))
    layers = [keys.NO_KEYS]
    # A hierarchy is narrow at its root, so the first rounds are on credit.
    credit = len(edges) // 16
    while len(layer) and credit >= 0:
        layers.append(layer)
        is_left[layer] = False
        reached = [ends for _, ends in keys.expand(edges, (offsets[layer], lengths[layer]))]
        ends = np.concatenate(reached)
        np.subtract.at(waiting, ends, 1)
        layer = keys.distinct(ends[waiting[ends] == 0])
        credit += len(ends) - _EDGES_PER_ROUND
    return np.concatenate(layers)


def _tarjan(size: int, rows: Keys, columns: Keys) -> Keys:
    """Tarjan's algorithm with a stack of its own, for edges that are sorted by row."""
    offsets, ends = row_offsets(size, rows).tolist(), columns.tolist()
    # 0 before the visit; then the lowest place on the stack that it reaches; then above any place.
    low = [0] * size
    finished = 2 * size
    stack: list[int] = []
    for root in range(size):
        if low[root]:
            continue
        stack.append(root)
        low[root] = 1
        path = [(root, 1, iter(ends[offsets[root] : offsets[root + 1]]))]
        while path:
            item, place, followers = path[-1]
            for end in followers:
                if not low[end]:
                    stack.append(end)
                    low[end] = len(stack)
                    path.append((end, len(stack), iter(ends[offsets[end] : offsets[end + 1]])))
                    break
                if low[end] < low[item]:
                    low[item] = low[end]
            else:
                path.pop()
                if low[item] < place:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[item])
                    continue
                while len(stack) >= place:
                    low[stack.pop()] = finished
                finished -= 1
                if not finished & 0xFFFF:
                    check_deadline()
    return np.array(low, np.int64) - finished - 1
