"""Dates, times and durations in memory, as whole ticks of one unit."""

import datetime as dt
import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.times import TimeKind, moment_of
from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.raw.spans import Spans
from logicpref.files.tables import dates
from logicpref.queries.memory.cells import Cells, objects

_MICROSECOND = dt.timedelta(microseconds=1)
_EPOCH = dt.datetime(1970, 1, 1)
_AS_ZEROS = str.maketrans("123456789", "0" * 9)


def of_array(times: NDArray[Any], is_zoned: bool = False) -> Cells:
    """NumPy's times. Spans in months have no length in seconds, and stay as they are."""
    is_span = times.dtype.kind == "m"
    if not is_span and np.datetime_data(times.dtype)[0] in ("Y", "M"):
        times = times.astype("datetime64[D]")
    if (unit := moment_of(np.ones((), times.dtype.str.replace("M8", "m8"))[()])) is None:
        return Cells(objects(times), np.isnat(times))
    kind: TimeKind = "duration" if is_span else "zoned" if is_zoned else "timestamp"
    return Cells(times.astype(np.int64), np.isnat(times), kind, Fraction(unit))


def of_intervals(cells: Cells) -> Cells:
    """Arrow's months, days and nanoseconds, as DuckDB gives durations, if none has months."""
    parts = [(0, 0, 0) if cell is None else cell for cell in cells.values]
    if any(months for months, _, _ in parts):
        return cells
    ticks = Cells.of([days * 86_400 * 10**9 + rest for _, days, rest in parts]).values
    return Cells(ticks, cells.missing, "duration", Fraction(1, 10**9))


def of_file(times: dates.Times) -> Cells:
    return Cells(times.ticks, times.missing, times.kind, Fraction(1, times.per_second))


def of_objects(cells: Cells, refusal: Callable[[int], Exception]) -> Cells:
    """Times of any library, or ISO text. `refusal` is for a row that is unlike the first."""
    rows = np.flatnonzero(~cells.missing)
    values = cells.values[rows].tolist()
    if (found := _in_bulk(values)) is None:
        # Not for other types: to Python, both passes of an hour that comes twice are equal.
        read = cache(moment_of) if set(map(type, values)) <= {str, dt.time} else moment_of
        moments: list[Any] = list(map(read, values))
        types = list(map(type, moments))
        if strays := set(types) - {types[0]}:
            raise refusal(int(rows[min(map(types.index, strays))]))
        per_second = math.lcm(*{moment.denominator for moment in moments})
        ticks = [moment.numerator * (per_second // moment.denominator) for moment in moments]
        found = Cells.of(ticks).values, moments[0].kind, per_second
    filled = np.zeros(len(cells.values), found[0].dtype)
    filled[rows] = found[0]
    return Cells(filled, cells.missing, found[1], Fraction(1, found[2]))


def shape_of(text: str) -> str:
    return text.translate(_AS_ZEROS)


def _in_bulk(values: list[Any]) -> tuple[NDArray[Any], TimeKind, int] | None:
    """The ticks, their kind and how many make a second, for the usual columns of one type."""
    types, first = set(map(type, values)), moment_of(values[0])
    assert first is not None
    if types == {dt.date}:
        return (
            (np.array(list(map(dt.date.toordinal, values))) - _EPOCH.toordinal()) * 86_400,
            first.kind,
            1,
        )
    if types in ({dt.datetime}, {dt.timedelta}):
        zero = {"timestamp": _EPOCH, "zoned": _EPOCH.replace(tzinfo=dt.UTC)}
        origin = zero.get(first.kind, dt.timedelta())
        with suppress(TypeError):  # zoned beside plain
            ticks = [(value - origin) // _MICROSECOND for value in values]
            return Cells.of(ticks).values, first.kind, 10**6
    if types == {str} and first.kind in ("timestamp", "zoned"):
        # The reader of files takes other spellings too, so one cell of each shape is checked.
        shapes = shape_of("\n".join(values)).split("\n")
        if len(shapes) == len(values) and all(
            type(moment_of(each)) is type(first)
            for each in dict(zip(shapes, values, strict=True)).values()
        ):
            with suppress(FileError):
                times = dates.parse(Spans.of(values), "", Options(), str)
                return times.ticks, times.kind, times.per_second
    return None
