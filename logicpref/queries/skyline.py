"""The best rows under a Pareto order, through moocore."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.queries.cells import Positions


def skyline(keys: Mapping[str, NDArray[Any]], directions: Mapping[str, bool]) -> Positions:
    """The rows that none dominates, given for each column whether high is better."""
    import moocore

    points = np.column_stack([_floats(keys[name]) for name in directions])
    maximise = list(directions.values())
    return np.flatnonzero(moocore.is_nondominated(points, maximise=maximise, keep_weakly=True))


def _floats(keys: NDArray[Any]) -> NDArray[np.float64]:
    """Keys as floats in the same order: their ranks, if any is infinite or would be rounded."""
    if keys.dtype.itemsize > 8 or max(-float(keys.min()), float(keys.max())) >= 2**53:
        keys = np.unique(keys, return_inverse=True)[1]
    return keys.astype(np.float64, copy=False)
