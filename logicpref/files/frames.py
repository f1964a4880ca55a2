"""Reads the columns of pandas, Polars and Arrow tables where narwhals alone would change cells."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.values import plain

if TYPE_CHECKING:
    from narwhals import Series

_NARROW: dict[str, type[np.floating]] = {
    **dict.fromkeys(["float32", "float"], np.float32),
    **dict.fromkeys(["float16", "halffloat"], np.float16),
}


def narrow_floats(series: "Series[Any]") -> NDArray[np.floating] | None:
    """The cells, NaN where missing, if they have single or half precision under any encoding."""
    native, library = series.to_native(), series.implementation
    if library.is_polars():
        type = native.dtype
    elif library.is_pyarrow():
        type = native.type
    else:
        type = getattr(native.dtype, "categories", native).dtype
        type = getattr(type, "pyarrow_dtype", None) or getattr(type, "subtype", type)
    if "ListType" not in repr(type.__class__):
        type = getattr(type, "value_type", type)
    narrow = _NARROW.get(str(type).lower())
    if narrow is None:
        return None
    if series.dtype.is_float() and (values := series.to_numpy()).dtype == narrow:
        return values
    cells = series.to_list()
    return np.array([c if isinstance(c, float | np.floating) else np.nan for c in cells], narrow)


def values_of(series: "Series[Any]") -> list[Any]:
    """The cells as Python values. A narrow float gains no digits, and a time loses none."""
    if (floats := narrow_floats(series)) is not None:
        return [None if cell != cell else plain(cell) for cell in floats]
    cells = series.to_list()
    if series.implementation.is_polars() and getattr(series.dtype, "time_unit", "") == "ns":
        for row in np.flatnonzero((times := series.to_numpy()).view(np.int64) % 1000):
            cells[row] = None if cells[row] is None else times[row]
    return cells
