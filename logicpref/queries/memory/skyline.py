"""The best rows under a Pareto order, whose columns are all turned so that low is better."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.syntax import Comparison
from logicpref.queries.memory.cells import Positions, combinations
from logicpref.queries.memory.circuit import gate
from logicpref.queries.memory.dominance import BLOCK, Pairs

# moocore's time grows more slowly with the rows than the sweep's, but faster with the columns,
# and no time limit can stop it. It takes over past so many rows, for each number of columns.
_MOST_ROWS_SWEPT = {2: math.inf, 3: 0, 4: 20_000, 5: 200_000}
_ROWS_PER_CELL = 4


def skyline(columns: Sequence[NDArray[Any]]) -> Positions:
    """The rows that none dominates."""
    if len(columns) == 1:
        return np.flatnonzero(columns[0] == columns[0].min())
    if len(columns) not in _MOST_ROWS_SWEPT:
        return _sweep(columns)
    floats = list(map(_floats, columns))
    left = _unshadowed(floats)
    floats = [column.take(left) for column in floats]
    if len(left) <= _MOST_ROWS_SWEPT[len(columns)]:
        return left[_sweep(floats)]
    import moocore

    return left.compress(moocore.is_nondominated(np.column_stack(floats), keep_weakly=True))


def _unshadowed(columns: Sequence[NDArray[np.float64]]) -> Positions:
    """On a grid over all columns but the last, the rows below all those in lower cells."""
    *axes, last = columns
    side = max(1, int((len(last) / _ROWS_PER_CELL) ** (1 / len(axes))))
    cells = np.zeros(len(last), np.intp)
    for axis in axes:
        shifted = axis - axis.min()
        cells *= side + 2
        cells += (shifted / (shifted.max() or 1) * side).astype(np.intp)
    # Each row is entered one cell further along every axis, so it shadows only higher cells.
    least = np.full([side + 2] * len(axes), np.inf)
    np.minimum.at(least.reshape(-1), cells + sum(least.strides) // least.itemsize, last)
    for dimension in range(len(axes)):
        least = np.minimum.accumulate(least, axis=dimension)
    return np.flatnonzero(last < least.take(cells))


def _floats(keys: NDArray[Any]) -> NDArray[np.float64]:
    """Keys as floats in the same order: their ranks, if any is infinite or would be rounded."""
    if keys.dtype.itemsize > 8 or max(-float(keys.min()), float(keys.max())) >= 2**53:
        keys = np.unique(keys, return_inverse=True)[1]
    return keys.astype(np.float64, copy=False)


def _sweep(columns: Sequence[NDArray[Any]]) -> Positions:
    """In lexicographic order, a distinct point can lose only to an earlier one."""
    point_of = combinations(columns)
    count = int(point_of.max()) + 1
    row_of = np.empty(count, np.intp)
    row_of[point_of] = np.arange(len(point_of))
    if len(columns) == 2:
        second = columns[1][row_of]
        is_best = np.append(True, second[1:] < np.minimum.accumulate(second)[:-1])
        return np.flatnonzero(is_best[point_of])
    keys = {str(number): column[row_of] for number, column in enumerate(columns[1:])}
    no_worse = Pairs(gate(True, (Comparison(name, "<=") for name in keys)), keys, count)
    is_best = np.zeros(count, np.bool_)
    left = np.arange(count)
    while len(left):
        block, left = left[:BLOCK], left[BLOCK:]
        best = block[no_worse.among(block).also("<", block).best()]
        is_best[best] = True
        left = no_worse.unbeaten(best, left)
    return np.flatnonzero(is_best[point_of])
