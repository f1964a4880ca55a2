"""What the values of other libraries are to us. Frames and databases all agree on it."""

import sys
from typing import Any

import numpy as np


def is_spark_frame(value: object) -> bool:
    """Whether it is a DataFrame of Spark or Spark Connect. None exists before pyspark is loaded."""
    return "pyspark.sql" in sys.modules and isinstance(value, sys.modules["pyspark.sql"].DataFrame)


def plain(cell: Any) -> Any:
    """A value without NumPy's type, where Python has one that means the same.

    A narrow float means what it prints as. A time with nanoseconds stays NumPy's.

    >>> plain(np.float32(0.1)), plain(np.datetime64("2020-01-02", "ns"))
    (0.1, datetime.datetime(2020, 1, 2, 0, 0))
    """
    if isinstance(cell, np.float32 | np.float16):
        return float(str(cell))
    if getattr(cell, "nanosecond", None) and cell.tzinfo is None:
        cell = cell.to_datetime64()  # from pandas
    if isinstance(cell, np.datetime64) and isinstance(cell.item(), int):
        coarse = cell.astype("datetime64[us]")
        return coarse.item() if coarse == cell else cell
    return cell.item() if isinstance(cell, np.generic) else cell


def unwidened(cell: Any, type: type) -> Any:
    """What a cell of a column of narrow floats means, if a library has widened it to a double.

    >>> unwidened(0.10000000149011612, np.float32), unwidened(0.100000001, np.float32)
    (0.1, 0.100000001)
    """
    if type not in (np.float32, np.float16) or not isinstance(cell, float):
        return cell
    with np.errstate(over="ignore"):
        return plain(type(cell)) if float(type(cell)) == cell else cell
