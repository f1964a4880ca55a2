"""Two-step detours, each of which costs one of its steps: a lower bound on every contractor."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from logicpref.backends.finite.matrix.keys import NO_KEYS, columns_of, pack, rows_of
from logicpref.backends.finite.relation import Relation, align
from logicpref.backends.protocol import Pair
from logicpref.deadline import check_deadline

N = TypeVar("N", int, Fraction)

# Fewer forks only weaken the bound, and each takes 40 bytes.
_MAX_FORKS = 4_000_000
_BATCH = 50_000


class Forks:
    """The two-step detours of the dropped pairs whose steps are both among `steps`."""

    def __init__(self, steps: Relation, drop: Relation) -> None:
        items, (matrix, dropped) = align([steps, drop])
        keys = matrix.keys
        self._pairs = list(items.pairs(keys.tolist()))
        firsts, lasts, count = [NO_KEYS], [NO_KEYS], 0
        row_at = rows_of(keys).searchsorted(np.arange(len(items) + 1))
        for start, end in zip(rows_of(dropped.keys), columns_of(dropped.keys), strict=True):
            check_deadline()
            first = np.arange(row_at[start], row_at[start + 1])
            onward = pack(columns_of(keys[first]), end)
            last = keys.searchsorted(onward)
            is_step = keys.take(last, mode="clip") == onward
            firsts.append(first[is_step])
            lasts.append(last[is_step])
            if (count := count + len(lasts[-1])) > _MAX_FORKS:
                break
        forks = np.stack([np.concatenate(firsts), np.concatenate(lasts)], axis=1)
        # Serving first those whose steps few others want leaves the most for the rest.
        demand = np.bincount(forks.ravel())
        self._forks = forks[np.argsort(demand[forks].sum(axis=1), kind="stable")]

    def shares(self, costs: Mapping[Pair, N]) -> Iterator[tuple[Any, Any, Any, N | int]]:
        """(start, via, end, share), where no step gives more than its cost to its forks in all.

        Every contractor has a step of each fork, and so costs at least the sum of the shares.
        """
        left: list[N | int] = [costs.get(pair, 1) for pair in self._pairs]
        for at in range(0, len(self._forks), _BATCH):
            check_deadline()
            for first, last in self._forks[at : at + _BATCH].tolist():
                if left[first] and left[last]:
                    share = min(left[first], left[last])
                    left[first] -= share
                    left[last] -= share
                    (start, via), (_, end) = self._pairs[first], self._pairs[last]
                    yield start, via, end, share
