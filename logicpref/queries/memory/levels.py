"""All levels at once: of a Pareto order by non-dominated sorting, and of a weak one by samples."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.deadline import current_deadline
from logicpref.queries.memory.cells import Positions, combinations, distinct_rows
from logicpref.queries.memory.dominance import BLOCK, Dominance
from logicpref.queries.memory.skyline import as_floats

# Up to so many levels are quicker one by one. With more than two columns, so is this share of all.
_FEW_LEVELS = 6
_SHARE_OF_LEVELS = 0.3
# For each number of columns, the share of repeats in a block from which merging rows pays.
_SHARE_OF_REPEATS = {2: 1 / 8, 3: 1 / 32, 4: 1 / 256, 5: 1 / 256}
_MOST_PIVOTS = 64


def can_sort(width: int) -> bool:
    """Under a time limit only two columns: more take long, and moocore cannot be stopped."""
    return width in _SHARE_OF_REPEATS and (width == 2 or not current_deadline())


def spread(rows: NDArray[Any]) -> NDArray[Any]:
    """A block of some rows, from all over."""
    return rows[:: max(1, len(rows) // BLOCK)][:BLOCK]


def is_sorting_quicker(
    block: Sequence[NDArray[Any]], groups: Positions | None, size: int, depth: int
) -> bool:
    """Whether sorting `size` rows like those of a block beats taking off `depth` levels in turn."""
    if _has_repeats(block) or (depth > _FEW_LEVELS and (len(block) == 2 or depth >= size)):
        return True
    if groups is not None and len(np.unique(groups)) > len(groups) // 2:
        return True  # small groups are slow to take in turn
    if depth <= _FEW_LEVELS:
        return False
    # The levels grow about as a power of the rows.
    levels = size ** math.log(pareto_levels(block, groups).max(), len(block[0]))
    return bool(depth > _SHARE_OF_LEVELS * levels)


def pareto_levels(columns: Sequence[NDArray[Any]], groups: Positions | None) -> Positions:
    """The level of each row in its group. Low is better in every column."""
    import moocore

    columns, copy_of = list(columns), None
    if groups is not None:
        # Each group is made worse than the last in one column and better in another.
        for at, sign in enumerate((1, -1)):
            columns[at] = combinations([columns[at]]) + sign * groups * len(groups)
    if _has_repeats(list(map(spread, columns))):
        distinct, copy_of = distinct_rows(columns)
        columns = [column[distinct] for column in columns]
    ranks = moocore.pareto_rank(np.column_stack(list(map(as_floats, columns))))
    levels: Positions = np.add(ranks, 1, dtype=np.intp)
    return levels if copy_of is None else levels[copy_of]


def rows_before(dominance: Dominance) -> Positions:
    """How many rows beat each row, in a weak order. It is a sample sort."""
    before, random = np.zeros(dominance.size, np.intp), np.random.default_rng(0)
    unsorted = [np.arange(dominance.size)]
    while unsorted:
        rows = unsorted.pop()
        tried = np.arange(len(rows))
        if len(rows) > BLOCK:
            tried = random.choice(tried, min(4 * len(rows) // BLOCK, _MOST_PIVOTS))
        pivots = rows[tried]
        scores = dominance.grid(pivots, rows).sum(axis=0) - dominance.grid(rows, pivots).sum(axis=1)
        _, bucket, sizes = np.unique(scores, return_inverse=True, return_counts=True)
        before[rows] += (sizes.cumsum() - sizes)[bucket]
        # The rows in the bucket of a pivot all tie with it.
        unsorted += (rows[bucket == at] for at in np.setdiff1d(bucket, bucket[tried]))
    return before


def _has_repeats(block: Sequence[NDArray[Any]]) -> bool:
    distinct = int(combinations(block).max()) + 1
    return 1 - distinct / len(block[0]) >= _SHARE_OF_REPEATS[len(block)]
