"""Thins out a table with a few strong rows, which is right for any relation."""

import numpy as np

from logicpref.queries.cells import Positions
from logicpref.queries.pairs import BLOCK, Pairs
from logicpref.queries.shape import Shape

# Of so many rows at most, a few are tried as pivots, each against some others.
_ROWS_SCORED = 1 << 15
_PIVOTS_TRIED = 128
_ROWS_TRIED = 1024
# To pay for itself a pivot must remove this share of the rows, and a round of pivots that share.
_PIVOT_SHARE = 0.01
_ROUND_SHARE = 0.25


def sieve(pairs: Pairs, shape: Shape) -> tuple[Positions, Pairs]:
    """Rows among which are all the best, and their pairs. Chance decides only how few they are."""
    left, random = None, np.random.default_rng(0)
    while pairs.size > BLOCK and len(pivots := _pivots(pairs, shape, random)):
        kept = np.flatnonzero(~pairs.beaten_by_few(pivots))
        left, pairs = kept if left is None else left[kept], pairs.among(kept)
    return np.arange(pairs.size) if left is None else left, pairs


def _pivots(pairs: Pairs, shape: Shape, random: np.random.Generator) -> Positions:
    """A few rows that between them beat many, by a trial on a sample; or none."""
    count = min(max(pairs.size // 32, _ROWS_TRIED), _ROWS_SCORED)
    sample = random.integers(pairs.size, size=count)
    # The share of rows that each would beat under a Pareto order on independent columns.
    promise = np.ones(count)
    for name, is_high in shape.directions.items():
        worst_first = np.argsort(pairs.keys[name][sample])[:: 1 if is_high else -1]
        promise[worst_first] *= np.linspace(1 / count, 1, count)
    half = _PIVOTS_TRIED // 2
    tried = np.concatenate([sample[:half], sample[np.argpartition(promise, -half)[-half:]]])
    beats = pairs.grid(tried, random.integers(pairs.size, size=_ROWS_TRIED))
    unmet = np.packbits(beats, axis=1).view(np.uint64)
    pivots, removed = [], 0
    while (gains := np.bitwise_count(unmet).sum(axis=1)).max() >= _PIVOT_SHARE * _ROWS_TRIED:
        pivots.append(strongest := gains.argmax())
        removed += gains[strongest]
        unmet = unmet & ~unmet[strongest]
    return tried[pivots] if removed >= _ROUND_SHARE * _ROWS_TRIED else tried[:0]
