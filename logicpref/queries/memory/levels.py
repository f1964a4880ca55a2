"""Many levels of a Pareto order at once: non-dominated sorting."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.syntax import Comparison
from logicpref.deadline import current_deadline
from logicpref.queries.memory.cells import Positions, combinations, distinct_rows
from logicpref.queries.memory.dominance import BLOCK, Dominance, gate
from logicpref.queries.memory.skyline import as_floats

# For each number of columns, up to so many levels are quicker one by one.
_MOST_LEVELS_PEELED = {2: 2, 3: 4, 4: 8, 5: 8}
_ROWS_PER_SAMPLED = 16
# Repeated rows are merged first, if so many of a block of rows are repeats, for so many columns.
_REPEATS_TO_MERGE = {2: BLOCK // 8, 3: BLOCK // 32, 4: BLOCK // 256, 5: BLOCK // 256}


def is_sorting_quicker(width: int, depth: int) -> bool:
    """Under a time limit only for two columns: with more it takes long, and cannot be stopped."""
    return depth > _MOST_LEVELS_PEELED.get(width, depth) and (width == 2 or not current_deadline())


def pareto_levels(
    columns: Sequence[NDArray[Any]], groups: Positions | None, depth: int
) -> Positions:
    """The level of each row in its group, or 0 past the depth. Low is better in every column."""
    columns = list(columns)
    if groups is not None:
        # Each group is made worse than the last in one column and better in another.
        for at, sign in enumerate((1, -1)):
            columns[at] = combinations([columns[at]]) + sign * groups * len(groups)
    block = [column[:: max(1, len(column) // BLOCK)][:BLOCK] for column in columns]
    if len(block[0]) - combinations(block).max() <= _REPEATS_TO_MERGE[len(columns)]:
        return _levels(np.column_stack(list(map(as_floats, columns))), depth)
    distinct, copy_of = distinct_rows(columns)
    return _levels(np.column_stack([as_floats(each[distinct]) for each in columns]), depth)[copy_of]


def _levels(points: NDArray[np.float64], depth: int) -> Positions:
    import moocore

    count, width = points.shape
    sample, left = points[::_ROWS_PER_SAMPLED], None
    if width > 2 and depth < len(sample) and count > BLOCK:
        # No row has a lower level in the table than in a sample, so what these beat is too deep.
        last = sample[_levels(sample, depth) == depth]
        left = _undominated(points, last[:BLOCK]) if len(last) else None
    levels, some = np.zeros(count, np.intp), slice(None) if left is None else left
    ranks = moocore.pareto_rank(points[some]) + 1
    levels[some] = ranks * (ranks <= depth)
    return levels


def _undominated(points: NDArray[np.float64], rivals: NDArray[np.float64]) -> Positions:
    """At least the points that no rival dominates."""
    keys = {
        str(at): np.append(*both) for at, both in enumerate(zip(points.T, rivals.T, strict=True))
    }
    beats = gate(True, (Comparison(name, "<" if name == "0" else "<=") for name in keys))
    rows = np.arange(len(points) + len(rivals))
    return Dominance(beats, keys, len(rows)).unbeaten(rows[len(points) :], rows[: len(points)])
