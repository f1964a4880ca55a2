"""Ever cheaper minimal contractors, from the prefix and suffix rules on chosen sub-problems."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import copy_context
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix.keys import columns_of, holds, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.finite.relation import Relation, align, from_matrix
from logicpref.backends.protocol import Pair
from logicpref.datalog.loader import SHIPPED_RULES
from logicpref.datalog.schema import OPERATOR_OUTPUT
from logicpref.errors import TimeLimitError
from logicpref.operators.methods import PREFIX, SUFFIX, Method
from logicpref.operators.request import Request

Mask = NDArray[np.bool_]

_IDLE_SWEEPS = 30


def minimal_within(request: Request[Relation], cut: Relation) -> Relation:
    """A minimal contractor among pairs that cut every detour: prefix, protecting all the others."""
    return _contracted(request, PREFIX, request.drop, request.prefs - cut)


def _contracted(
    request: Request[Relation], method: Method, drop: Relation, protect: Relation
) -> Relation:
    program = method.program(SHIPPED_RULES, bool(protect))
    facts = {"pref": request.prefs, "drop": drop, "protect": protect}
    backend = request.backend.on_engine(None, program, facts)
    return backend.run(program, facts, [OPERATOR_OUTPUT])[OPERATOR_OUTPUT]


class Descent:
    """A local search. A move decides anew the pairs of one item, and is taken if it costs no more.

    No two-step path has two incomparable items, so the moves of an antichain are independent.

    best: the cheapest minimal contractor so far; at first, the better of prefix and suffix.
    """

    def __init__(self, request: Request[Relation], weights: Mapping[Pair, Fraction]) -> None:
        self._request, self._dice = request, np.random.default_rng(0)
        self._items, [matrix] = align([request.prefs])
        self._keys = matrix.keys
        self._better, self._worse = rows_of(matrix.keys), columns_of(matrix.keys)
        self._costs = np.ones(len(matrix))
        if weights:
            most = max([Fraction(1), *weights.values()])
            pairs = self._items.pairs(matrix.keys.tolist())
            self._costs = np.array([float(weights.get(pair, 1) / most) for pair in pairs])
        self._dropped, self._protected = self._mask(request.drop), self._mask(request.protected)
        self._costs[self._dropped] = 0
        self.starts = [
            _contracted(request, method, request.drop, request.protected)
            for method in (PREFIX, SUFFIX)
        ]
        self.best = min(self.starts, key=lambda each: self._cost(self._mask(each)))

    @contextmanager
    def running(self) -> Iterator[threading.Thread]:
        """Search beside the block, which is meant to wait for a child process."""
        stop = threading.Event()
        thread = threading.Thread(target=copy_context().run, args=(self._search, stop), daemon=True)
        thread.start()
        try:
            yield thread
        finally:
            stop.set()
            thread.join()

    def steps(self) -> Iterator[None]:
        """Improve `best` step by step, until that has long been in vain."""
        removed, sweep, last_gain = self._mask(self.best), 0, 0
        least = self._cost(removed)
        while sweep < last_gain + _IDLE_SWEEPS:
            for chosen in self._antichains():
                for method in (PREFIX, SUFFIX):
                    removed = self._moved(removed, chosen, method, is_bold=sweep % 3 == 0)
                if self._cost(removed) < least:
                    self.best = minimal_within(self._request, self._relation(removed))
                    removed, last_gain = self._mask(self.best), sweep
                    least = self._cost(removed)
                yield
            sweep += 1

    def _search(self, stop: threading.Event) -> None:
        with suppress(TimeLimitError):
            for _ in self.steps():
                if stop.is_set():
                    return

    def _moved(self, removed: Mask, chosen: Mask, method: Method, *, is_bold: bool) -> Mask:
        """Prefix gives up an item's pairs from above for those below, and suffix the reverse."""
        from_above, to_below = chosen[self._worse], chosen[self._better]
        is_free = from_above | to_below
        owner = np.where(from_above, self._worse, self._better)
        held = ~is_free
        if not is_bold:
            odds = self._dice.random(len(chosen))[owner]
            held |= (from_above if method is PREFIX else to_below) & (
                self._dice.random(len(owner)) < odds
            )
        drop = self._relation(self._dropped | removed & ~is_free)
        protect = self._relation(self._protected | held & ~removed)
        proposed = self._mask(_contracted(self._request, method, drop, protect))
        change = np.bincount(owner, self._costs * (proposed.astype(np.int8) - removed), len(chosen))
        return np.where(is_free & (change[owner] <= 0), proposed, removed)

    def _antichains(self) -> Iterator[Mask]:
        """Random sets of items with no pair among them, which have every item once."""
        size = len(self._items)
        waiting = np.bincount(np.concatenate([self._better, self._worse]), minlength=size) > 0
        while waiting.any():
            rank, chosen = self._dice.permutation(size), np.zeros(size, np.bool_)
            open_, better, worse = waiting.copy(), self._better, self._worse
            while open_.any():
                is_live = open_[better] & open_[worse]
                better, worse, first = better[is_live], worse[is_live], open_.copy()
                first[np.where(rank[better] < rank[worse], worse, better)] = False
                chosen |= first
                open_ &= ~first
                open_[better[first[worse]]] = open_[worse[first[better]]] = False
            waiting &= ~chosen
            yield chosen

    def _cost(self, removed: Mask) -> float:
        return float(self._costs[removed].sum())

    def _mask(self, relation: Relation) -> Mask:
        return holds(align([self._request.prefs, relation])[1][1].keys, self._keys)

    def _relation(self, mask: Mask) -> Relation:
        return from_matrix(self._items, Matrix(len(self._items), keys=self._keys[mask]))
