"""Reads the columns of pandas, Polars and Arrow tables where narwhals alone would change cells."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.values import plain
from logicpref.errors import LogicPrefError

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


def nanoseconds_of_day(series: "Series[Any]") -> NDArray[np.int64] | None:
    """The cells, -1 where missing, if they are times of day that Python's would round."""
    native = series.to_native()
    if series.implementation.is_polars():
        is_fine = str(native.dtype) == "Time"
        return np.asarray(native.to_physical().fill_null(-1)) if is_fine else None
    arrow = _arrow(native)
    if arrow is None or str(arrow.type) != "time64[ns]":
        return None
    return np.asarray(arrow.cast("int64").fill_null(-1))


def declared_order(series: "Series[Any]") -> list[Any] | None:
    """The values of an ordered categorical or an Enum, from least to greatest."""
    import narwhals as nw

    native = series.to_native()
    if series.implementation.is_polars():
        return list(native.dtype.categories) if series.dtype == nw.Enum else None
    if (arrow := _arrow(native)) is None:
        is_ordered = getattr(native.dtype, "ordered", False)
        lists = [native.dtype.categories.to_series()] if is_ordered else []
    else:
        import pyarrow as pa

        chunks = arrow.chunks if getattr(arrow.type, "ordered", False) else []
        lists = [pa.chunked_array([chunk.dictionary.drop_null()]) for chunk in chunks]
    orders = [values_of(nw.from_native(each, series_only=True)) for each in lists]
    longest = max(orders, key=len, default=[])
    for order in orders:
        rest = iter(longest)
        if not all(value in rest for value in order):
            raise LogicPrefError(
                f"The chunks of column {series.name!r} declare different orders. Give all one "
                "dictionary, or state the order with ranked(...)."
            )
    return list(dict.fromkeys(longest)) or None


def _arrow(native: Any) -> Any:
    """The chunked array of an Arrow column, or behind one of pandas; else None."""
    if hasattr(getattr(native, "dtype", None), "pyarrow_dtype"):
        return native.array.__arrow_array__()
    return native if hasattr(native, "chunks") else None
