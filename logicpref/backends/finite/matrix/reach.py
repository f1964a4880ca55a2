"""Parts of the transitive closure, found without the whole.

A sweep follows the edges level by level from many items at once. Each has one bit of an integer,
which goes no further than the level of the last item that it is asked about.
"""

import heapq
from bisect import bisect_left
from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix import bits, keys
from logicpref.backends.finite.matrix.bits import Bits
from logicpref.backends.finite.matrix.closure import closure
from logicpref.backends.finite.matrix.digraph import Digraph, digraph_of
from logicpref.backends.finite.matrix.keys import Keys, columns_of, pack, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.finite.matrix.products import compose
from logicpref.deadline import check_deadline

T = TypeVar("T")
# A computation that announces the size of each step before it takes it.
Work = Generator[int, None, T]
Masks = dict[int, int]

# The bits of one sweep. More would save sweeps, but take memory at every item reached.
_BLOCK = 2048
# The favourite of a race gets this many turns for each of its rival's, so a tie wastes little.
_HANDICAP = 4
# With this many edges for each item, and so few items, the whole closure as bits is quicker.
_DENSE_DEGREE, _DENSE_ITEMS = 8, 10_000


def joined(steps: Matrix, within: Matrix) -> Matrix:
    """The entries of `within` that a path joins."""
    if _suits_closure(steps):
        return within & closure(steps)
    direct = within & steps
    return direct | bypassed(steps, within - direct)


def bypassed(steps: Matrix, within: Matrix) -> Matrix:
    """The entries of `within` that a path of two steps or more joins."""
    if not within:
        return within
    if _suits_closure(steps):
        return compose(steps, closure(steps), within)
    graph = digraph_of(steps)
    asked = _far_apart(graph, within.keys)
    starts, ends = rows_of(asked), columns_of(asked)
    ways = _reaches(graph, starts, ends), _reaches(graph.reversed, ends, starts)
    favourite = int(_breadth(graph, starts) > 2 * _breadth(graph.reversed, ends))
    return Matrix(steps.size, keys=asked[_race(ways, favourite)])


def first_legs(steps: Matrix, pairs: Matrix) -> Matrix:
    """(start, via) for each item `via` on a path from the start of one of the pairs to its end."""
    if _suits_closure(steps):
        closed = closure(steps)
        return compose(pairs, closed.transposed(), closed)
    graph = digraph_of(steps)
    found = _legs(graph, graph.reversed, pairs.keys)
    return Matrix(steps.size, keys=keys.collect(pack(start, via) for start, via in found))


def last_legs(steps: Matrix, pairs: Matrix) -> Matrix:
    """(via, end) for the same items."""
    if _suits_closure(steps):
        closed = closure(steps)
        return compose(closed.transposed(), pairs, closed)
    graph = digraph_of(steps)
    found = _legs(graph.reversed, graph, pairs.transposed().keys)
    return Matrix(steps.size, keys=keys.collect(pack(via, end) for end, via in found))


def _suits_closure(steps: Matrix) -> bool:
    is_dense = steps.size <= _DENSE_ITEMS and len(steps) > _DENSE_DEGREE * steps.size
    return steps.is_transitive or is_dense or not digraph_of(steps).is_acyclic


def _far_apart(graph: Digraph, pairs: Keys) -> Keys:
    """The pairs with a level between their ends, as only those can have an item between."""
    return pairs[graph.levels[columns_of(pairs)] - graph.levels[rows_of(pairs)] > 1]


def _breadth(graph: Digraph, starts: Keys) -> int:
    """A guess at the work. A hierarchy is quick to search upwards, and slow downwards."""
    return int(np.count_nonzero(np.bincount(starts))) * graph.most_followers


def _race(ways: Sequence[Work[T]], favourite: int) -> T:
    """The result of whichever way ends first, as they take turns."""
    spent = [0] * len(ways)
    while True:
        turn = spent.index(min(spent))
        try:
            spent[turn] += next(ways[turn]) * (1 if turn == favourite else _HANDICAP)
        except StopIteration as done:
            result: T = done.value
            return result


def _blocks(graph: Digraph, starts: Keys) -> Iterator[tuple[Keys, Keys, Keys]]:
    """For a block of distinct starts on nearby levels: they, where they occur, and which it is."""
    placed = pack(graph.levels[starts], starts)
    order = placed.argsort(kind="stable")
    placed = placed[order]
    distinct = keys.without_repeats(placed)
    for first in range(0, len(distinct), _BLOCK):
        block = distinct[first : first + _BLOCK]
        part = slice(*placed.searchsorted([block[0], block[-1] + 1]))
        yield columns_of(block), order[part], block.searchsorted(placed[part])


class _Search:
    """Where some bits start, and for each the level from which it need not go on."""

    def __init__(self, graph: Digraph, seeds: Keys, bit: Keys, horizons: Keys) -> None:
        self._graph = graph
        self._seeds: Masks = {}
        for item, number in zip(seeds.tolist(), bit.tolist(), strict=True):
            self._seeds[item] = self._seeds.get(item, 0) | 1 << number
        order = np.argsort(-horizons)
        self._horizons = (-horizons[order]).tolist()
        self._alive = [0]
        for number in order.tolist():
            self._alive.append(self._alive[-1] | 1 << number)

    def run(self, only: Mapping[int, int] | None = None) -> Work[Masks]:
        """The bits that arrive at each item by a step or more; with `only`, just through those."""
        graph, seeds = self._graph, self._seeds
        offsets, ends, level_of = graph.offsets.data, graph.ends.data, graph.levels.data
        arrived = dict.fromkeys(seeds, 0)
        layers: dict[int, list[int]] = {}
        for item in seeds:
            layers.setdefault(level_of[item], []).append(item)
        waiting = sorted(layers)
        while waiting:
            check_deadline()
            layer = layers.pop(level := heapq.heappop(waiting))
            yield len(layer)
            alive = self._alive[bisect_left(self._horizons, -level)]
            for item in layer:
                mask = arrived[item]
                if only is not None:
                    mask = arrived[item] = mask & only.get(item, 0)
                if not (mask := (mask | seeds[item] if item in seeds else mask) & alive):
                    continue
                for end in ends[offsets[item] : offsets[item + 1]]:
                    if end in arrived:
                        arrived[end] |= mask
                    elif only is None or end in only:
                        arrived[end] = mask
                        if (lower := level_of[end]) in layers:
                            layers[lower].append(end)
                        else:
                            layers[lower] = [end]
                            heapq.heappush(waiting, lower)
        return arrived


def _furthest(count: int, bit: Keys, levels: Keys) -> Keys:
    horizons = np.zeros(count, np.int64)
    np.maximum.at(horizons, bit, levels)
    return horizons


def _as_bits(masks: list[int], count: int) -> Bits:
    width = bits.words_per_row(count)
    content = b"".join([mask.to_bytes(8 * width, "little") for mask in masks])
    return np.frombuffer(content, np.dtype("<u8")).reshape(-1, width)


def _reaches(graph: Digraph, starts: Keys, ends: Keys) -> Work[NDArray[np.bool_]]:
    """Whether a follower of each start has a path to its end."""
    answers = np.zeros(len(starts), np.bool_)
    for block, asked, bit in _blocks(graph, starts):
        owners, seeds = graph.followers(block)
        yield len(seeds)
        horizons = _furthest(len(block), bit, graph.levels[ends[asked]])
        arrived = yield from _Search(graph, seeds, owners, horizons).run()
        goals = keys.distinct(ends[asked])
        rows = _as_bits([arrived.get(goal, 0) for goal in goals.tolist()], len(block))
        answers[asked] = bits.holds(rows, pack(goals.searchsorted(ends[asked]), bit))
    return answers


def _legs(down: Digraph, up: Digraph, pairs: Keys) -> Iterator[tuple[Keys, Keys]]:
    """Each start with the items that both it and one of its ends reach, from their two sides."""
    pairs = _far_apart(down, pairs)
    for block, asked, bit in _blocks(down, rows_of(pairs)):
        ends = columns_of(pairs[asked])
        # A bit can stop one level early: only the items between are wanted.
        horizons = _furthest(len(block), bit, down.levels[ends]) - 1
        from_above = _Search(down, block, np.arange(len(block)), horizons)
        from_below = _Search(up, ends, bit, up.levels[block] - 1)
        ways = _both(from_above, from_below), _both(from_below, from_above)
        between = _race(ways, int(down.most_followers > 2 * up.most_followers))
        vias = np.fromiter(between, np.int64, len(between))
        found = bits.to_keys(_as_bits(list(between.values()), len(block)))
        yield block[columns_of(found)], vias[rows_of(found)]


def _both(first: _Search, second: _Search) -> Work[Masks]:
    reached = yield from first.run()
    # The second search stays among the items of the first, so the race is over.
    return _race([second.run(reached)], 0)
