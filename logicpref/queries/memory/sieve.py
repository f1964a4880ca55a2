"""Thins out a table with a few strong rows, which is right for any relation."""

from dataclasses import replace

import numpy as np

from logicpref.backends.formula.language.syntax import MIRRORED, Comparison, Operator
from logicpref.queries.memory.cells import Positions
from logicpref.queries.memory.circuit import Circuit, gate
from logicpref.queries.memory.dominance import BLOCK, Pairs
from logicpref.queries.memory.shape import Shape

# Of so many rows at most, a few are tried as pivots, each against some others.
_ROWS_SCORED = 1 << 13
_PIVOTS_TRIED = 64
_ROWS_TRIED = 512
# To pay for itself a pivot must remove this share of the rows, and a round of pivots that share.
_PIVOT_SHARE = 0.01
_ROUND_SHARE = 0.25
# Over the cube of its columns: what a skyline method finishes sooner than more pivots would.
_BLOCKS_LEFT_TO_SKYLINE = 1024


def sieve(pairs: Pairs, shape: Shape) -> tuple[Positions, Pairs]:
    """Rows among which are all the best, and their pairs. Chance decides only how few they are."""
    left, random = None, np.random.default_rng(0)
    blocks = _BLOCKS_LEFT_TO_SKYLINE // len(shape.directions) ** 3 if shape.is_pareto else 1
    enough = BLOCK * max(1, blocks)
    # The last circuit is the formula's own, which the result therefore has.
    for circuit in [_most_of_pareto(shape)] * shape.is_pareto + [pairs.circuit]:
        pairs = replace(pairs, circuit=circuit)
        while pairs.size > enough and len(pivots := _pivots(pairs, shape, random)):
            kept = np.flatnonzero(~pairs.beaten_by_few(pivots))
            left, pairs = kept if left is None else left[kept], pairs.among(kept)
    return np.arange(pairs.size) if left is None else left, pairs


def _most_of_pareto(shape: Shape) -> Circuit:
    """Half the comparisons, which miss only the pairs that tie in the first column."""
    tests: list[Circuit] = []
    for name, is_high in shape.directions.items():
        test: Operator = "<=" if tests else "<"
        tests.append(Comparison(name, MIRRORED[test] if is_high else test))
    return gate(True, tests)


def _pivots(pairs: Pairs, shape: Shape, random: np.random.Generator) -> Positions:
    """A few rows that between them beat many, by a trial on a sample; or none."""
    count = min(max(pairs.size // 32, 2 * _ROWS_TRIED), _ROWS_SCORED)
    sample = random.integers(pairs.size, size=count)
    # The share of rows that each would beat under a Pareto order on independent columns.
    promise = np.ones(count)
    shares = np.arange(1, count + 1) / count
    for name, is_high in shape.directions.items():
        worst_first = np.argsort(pairs.keys[name][sample])[:: 1 if is_high else -1]
        promise[worst_first] *= shares
    half = _PIVOTS_TRIED // 2
    tried = np.append(sample[:half], sample[np.argpartition(promise, -half)[-half:]])
    beats = pairs.grid(tried, random.integers(pairs.size, size=_ROWS_TRIED))
    unmet = np.packbits(beats, axis=1).view(np.uint64)
    pivots, removed = [], 0
    while (gains := np.bitwise_count(unmet).sum(axis=1)).max() >= _PIVOT_SHARE * _ROWS_TRIED:
        pivots.append(strongest := gains.argmax())
        removed += gains[strongest]
        unmet = unmet & ~unmet[strongest]
    return tried[pivots] if removed >= _ROUND_SHARE * _ROWS_TRIED else tried[:0]
