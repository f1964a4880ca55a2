"""A single row, as callers hold it: a mapping, a pandas Series, or a table of one row."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.frames import declared_order, values_of
from logicpref.errors import LogicPrefError


class OrderedText(str):
    """A cell such as 01/02/2024, which only its column can place in an order.

    `meaning(kind)` gives its time, number or declared position, or None. A copy is plain text.
    """

    meaning: Callable[[str], Any]

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def one_row(value: Any) -> Mapping[Any, Any] | None:
    """The cells by column, or None if the value is neither a row nor a table."""
    if isinstance(value, np.ndarray | np.void) and value.shape + (value.dtype.names or ()):
        return _of_array(np.asarray(value))
    for method in ("_asdict", "asDict"):  # of a named tuple, and of Spark's rows
        if hasattr(type(value), method):
            return dict(getattr(value, method)())
    is_listed = isinstance(value, Sequence) and not isinstance(value, str | bytes | tuple)
    if is_listed and all(hasattr(row, "keys") for row in value[:1]):
        _require_one(len(value))
        value = value[0]
    elif hasattr(type(value), "columns"):
        return _of_frame(value)
    return dict(value) if hasattr(value, "keys") else None


def _of_array(array: NDArray[Any]) -> Mapping[Any, Any]:
    rows = np.atleast_1d(array) if array.dtype.names else np.atleast_2d(array)
    _require_one(len(rows))
    names = array.dtype.names or [f"c{at + 1}" for at in range(rows.shape[1])]
    return dict(zip(names, rows[0], strict=True))


def _of_frame(native: Any) -> Mapping[Any, Any] | None:
    import narwhals as nw

    frame = nw.from_native(native, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        return one_row(list(native))  # the rows of a table in a database
    _require_one(len(frame))
    return {str(name): _cell(frame.get_column(name)) for name in frame.columns}


def _cell(series: Any) -> Any:
    [cell] = values_of(series)
    if isinstance(cell, str) and (order := declared_order(series)):
        place, cell = order.index(cell) + 1, OrderedText(cell)
        cell.meaning = lambda _: place
    return cell


def _require_one(count: int) -> None:
    if count != 1:
        raise LogicPrefError(f"Expected one row, but got a table of {count:,}. Pick one row.")
