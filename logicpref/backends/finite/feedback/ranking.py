"""Local search for a ranking of the items that leaves little weight pointing upwards."""

import heapq
import math
from collections.abc import Callable, Mapping

import numpy as np

from logicpref.backends.finite.feedback.cycles import Edge
from logicpref.backends.finite.matrix.graphs import row_offsets
from logicpref.backends.finite.matrix.keys import Keys

# This many moves are made however little time there is.
_SURE_MOVES = 5_000
_FIRST_SWEEPS = 8
# The starting temperature, in typical margins.
_HEAT = 0.6


class Ranking:
    """The best ranking found so far of the numbers below `size`: `ranks` has each one's place.

    margins: what it costs if an edge points upwards. Those in `fixed` never do.
    """

    def __init__(self, size: int, margins: Mapping[Edge, int], fixed: list[Edge]) -> None:
        self._heat = _HEAT * float(np.median(list(margins.values()) or [1]))
        weights = {**margins, **dict.fromkeys(fixed, sum(margins.values()) + 1)}
        self._better, self._worse = np.array(list(weights), np.int64).reshape(-1, 2).T
        self._weights = np.fromiter(weights.values(), np.int64, len(weights))
        owners = np.concatenate((self._better, self._worse))
        by_owner = owners.argsort(kind="stable")
        self._offsets: list[int] = row_offsets(size, owners).tolist()
        self._neighbours = np.concatenate((self._worse, self._better))[by_owner]
        # What it costs an item to pass that neighbour on its way down.
        self._tolls = np.concatenate((self._weights, -self._weights))[by_owner].astype(float)
        self._random = np.random.default_rng(0)
        self._moves = 0
        self.ranks = _respecting(fixed, self._greedy(size))
        self.cost = self._cost(self.ranks)

    def descend(self, has_time: Callable[[], bool]) -> None:
        """Move each item to its best place, for as long as that helps."""
        while self._moves < _SURE_MOVES or has_time():
            before = self.cost
            self._sweep(self.ranks, 0)
            if self.cost == before:
                break
        self.anneal(lambda: self._moves < _SURE_MOVES, 0, patience=2)

    def anneal(self, has_time: Callable[[], bool], floor: int, patience: float) -> None:
        """Simulated annealing, twice as slow each time, until so many runs in a row are in vain."""
        sweeps, in_vain = _FIRST_SWEEPS, 0
        while in_vain < patience:
            ranks, before = self.ranks, self.cost
            for heat in np.linspace(self._heat, 0, sweeps).tolist() + [0] * (sweeps // 4):
                if self.cost <= floor or not has_time():
                    return
                ranks = self._sweep(ranks, heat)
            sweeps, in_vain = 2 * sweeps, in_vain + 1 if self.cost == before else 0

    def _cost(self, ranks: Keys) -> int:
        return int(self._weights[ranks[self._better] > ranks[self._worse]].sum())

    def _sweep(self, ranks: Keys, heat: float) -> Keys:
        """Put each item into a gap between its neighbours: with no heat, into a cheapest one."""
        random, size = self._random, len(ranks)
        places = ranks.astype(float)
        # The Gumbel-max trick draws a gap by its Boltzmann weight. Tolls are whole numbers, so
        # noise below 1 only breaks ties.
        count = len(self._tolls) + size
        noise = heat * random.gumbel(size=count) if heat else random.random(count)
        shares = random.uniform(0.1, 0.9, size).tolist()
        for item in random.permutation(size).tolist():
            start, end = self._offsets[item], self._offsets[item + 1]
            if start == end:
                continue
            around = places[self._neighbours[start:end]]
            order = around.argsort()
            gains = noise[start + item : end + item + 1]
            gains[1:] -= self._tolls[start:end][order].cumsum()
            gap = int(gains.argmax())
            above = around[order[gap - 1]] if gap else around[order[0]] - 1
            below = around[order[gap]] if gap < end - start else above + 1
            places[item] = above + shares[item] * (below - above)
        self._moves += size
        ranks = places.argsort().argsort()
        if (cost := self._cost(ranks)) <= self.cost:
            self.ranks, self.cost = ranks, cost
        return ranks

    def _greedy(self, size: int) -> list[int]:
        """The order of Eades, Lin and Smyth: take sinks, sources, or the largest net winner."""
        offsets, neighbours, tolls = self._offsets, self._neighbours.tolist(), self._tolls.tolist()
        wins = np.bincount(self._better, self._weights, size).tolist()
        losses = np.bincount(self._worse, self._weights, size).tolist()

        def priority(item: int) -> float:
            return losses[item] - wins[item] if wins[item] and losses[item] else -math.inf

        heap = sorted((priority(item), item) for item in range(size))
        is_left = [True] * size
        top: list[int] = []
        bottom: list[int] = []
        while heap:
            stated, item = heapq.heappop(heap)
            if not is_left[item] or stated != priority(item):
                continue
            is_left[item] = False
            (top if wins[item] else bottom).append(item)
            for at in range(offsets[item], offsets[item + 1]):
                if is_left[other := neighbours[at]]:
                    (losses if tolls[at] > 0 else wins)[other] -= abs(tolls[at])
                    heapq.heappush(heap, (priority(other), other))
        return top + bottom[::-1]


def _respecting(fixed: list[Edge], order: list[int]) -> Keys:
    """Each item's place in the order, once it has waited for those that are fixed above it."""
    ranks = np.argsort(order)
    if not fixed:
        return ranks
    below: list[list[int]] = [[] for _ in order]
    waiting = [0] * len(order)
    for better, worse in ranks[np.array(fixed)].tolist():
        below[better].append(worse)
        waiting[worse] += 1
    ready, settled = [place for place, count in enumerate(waiting) if not count], []
    while ready:
        settled.append(order[place := heapq.heappop(ready)])
        for other in below[place]:
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(ready, other)
    return np.argsort(settled)
