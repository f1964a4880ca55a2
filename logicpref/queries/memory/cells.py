"""The cells of a column as an array of keys, which compare exactly as the cells do."""

import bisect
import datetime as dt
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.syntax import Number, Value
from logicpref.backends.formula.language.times import MOMENTS, TimeKind, moment_of
from logicpref.backends.formula.language.values import AttributeKind
from logicpref.backends.one_row import OrderedText
from logicpref.deadline import check_deadline
from logicpref.errors import LogicPrefError
from logicpref.queries.query import NARROW_FLOATS, float_meaning, float_neighbours
from logicpref.queries.stand_ins import StandIn

Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]
KeyColumns: TypeAlias = Mapping[str, "KeyColumn"]

_EXACT_TYPES = {str, int, bool, Decimal, Fraction}
_NEVER_MISSING = {str, dt.date, dt.datetime, dt.time, dt.timedelta}
_WHOLE_FLOATS = 2**53
_FEW_VALUES = 256


@dataclass(frozen=True, eq=False)
class Cells:
    """An array of NumPy numbers or of any objects. A missing cell may hold anything.

    time: the kind of time, if the values are ticks of `unit` seconds.
    order: the values from least to greatest, if the column declares that.
    """

    values: NDArray[Any]
    missing: Mask
    time: TimeKind | None = None
    unit: Number = 1
    order: Sequence[Any] | None = None

    @staticmethod
    def of(values: Sequence[Any]) -> "Cells":
        """Python values, held as NumPy numbers if that rounds none."""
        types = set(map(type, values))
        if types <= {int, bool, float, type(None)}:
            missing = np.zeros(len(values), np.bool_)
            if type(None) in types:
                missing = np.array([value is None for value in values])
                values = [0 if value is None else value for value in values]
            if (array := _unrounded(values, types)) is not None:
                return Cells(array, missing | np.isnan(array))
            return Cells(objects(values), missing | [value != value for value in values])
        for narrow in NARROW_FLOATS:
            if types <= {narrow, type(None)}:
                return Cells(array := np.array(values, narrow), np.isnan(array))
        if types <= _NEVER_MISSING:
            return Cells(objects(values), np.zeros(len(values), np.bool_))
        missing = np.fromiter(map(_is_missing, values), np.bool_)
        first: Any = values[int(missing.argmin())]
        has_order = isinstance(first, Enum) and not isinstance(first, numbers.Number)
        return Cells(objects(values), missing, order=list(first.__class__) if has_order else None)

    @property
    def kind(self) -> AttributeKind:
        """What they are, if not text."""
        return self.time or "number"

    def joined(self, rows: Positions | slice, other: "Cells") -> "Cells":
        """Some of these cells, and then all the others, with none rounded."""
        parts = [self.values[rows], other.values]
        missing = np.append(self.missing[rows], other.missing)
        if (parts[0].dtype, self.time, self.unit) == (parts[1].dtype, other.time, other.unit):
            return replace(self, values=np.concatenate(parts), missing=missing)
        for at, each in enumerate((self, other)):
            if each.time is not None:
                parts[at] = objects(MOMENTS[each.time](x * each.unit) for x in parts[at].tolist())
            elif time := self.time or other.time:
                moments = (moment_of(meant(cell, time)) for cell in parts[at])
                both = zip(moments, parts[at], strict=True)
                parts[at] = objects(cell if moment is None else moment for moment, cell in both)
        return Cells(np.concatenate(list(map(objects, parts))), missing, order=self.order)


@dataclass(frozen=True, eq=False)
class KeyColumn:
    """Keys that are the numbers themselves, unless a `locator` says what they stand for.

    order: the values from least to greatest, if the column declares another order than the keys'.
    """

    keys: NDArray[Any]
    missing: Mask
    locator: Callable[[Any], tuple[Any, bool]] | None = None
    order: Sequence[Any] | None = None

    @staticmethod
    def of(cells: Cells, name: str, *, are_labels: bool = False) -> "KeyColumn":
        """The keys of cells that are all text or all numbers. Labels need only be hashable."""
        if cells.values.dtype != object:
            return KeyColumn(cells.values, cells.missing)
        rows = np.flatnonzero(~cells.missing)
        values = cells.values[rows].tolist()
        if not set(map(type, values)) <= _EXACT_TYPES:
            values = list(map(exact_cell, values))
        try:
            distinct = list(dict.fromkeys(values)) if are_labels else sorted(set(values))
        except TypeError as error:
            raise LogicPrefError(
                f"Column {name!r} must hold plain values, such as text or numbers ({error})."
            ) from None
        index = dict(zip(distinct, range(len(distinct)), strict=True))
        keys = np.zeros(len(cells.values), np.intp)
        keys[rows] = np.fromiter(map(index.__getitem__, values), np.intp, len(rows))
        return KeyColumn(keys, cells.missing, partial(_index_in, distinct))

    def scaled(self, unit: Number) -> "KeyColumn":
        """The same keys for values that are `unit` times as large."""
        return replace(self, locator=lambda constant: self.locate(Fraction(constant) / unit))

    def locate(self, constant: Value) -> tuple[Any, bool]:
        """The least key that stands for the constant or more, and whether for just that.

        >>> KeyColumn(np.array([0.5]), np.array([False])).locate(Fraction(1, 10))
        (np.float64(0.1), True)
        """
        if self.locator is not None:
            return self.locator(constant)
        assert not isinstance(constant, str)
        if self.keys.dtype.kind != "f":
            return math.ceil(constant), constant.denominator == 1
        below, above = float_neighbours(constant, self.keys.dtype.type)
        return above, bool(below == above)

    def filled(self, stand_in: StandIn) -> "KeyColumn":
        """The column with a value in each missing cell. Its keys are ranks."""
        present, ranks = np.unique(self.keys[~self.missing], return_inverse=True)

        def rank_of(constant: Value) -> tuple[int, bool]:
            key, is_exact = self.locate(constant)
            rank = bisect.bisect_left(present, True, key=lambda each: each >= key)
            return rank, is_exact and rank < len(present) and bool(present[rank] == key)

        if stand_in.constant is None:
            place, is_present = len(present) * (stand_in.offset > 0), False
        else:
            place, is_present = rank_of(stand_in.constant)
            place += is_present and stand_in.offset > 0
        is_new = not is_present or stand_in.offset != 0

        def locate(constant: Value) -> tuple[int, bool]:
            rank, is_exact = rank_of(constant)
            sign = stand_in.sign(constant)
            is_above = rank > place or (rank == place and (is_exact or sign < 0))
            return (place, True) if sign == 0 else (rank + (is_new and is_above), is_exact)

        keys = np.full(len(self.keys), place)
        keys[~self.missing] = ranks + is_new * (ranks >= place)
        return KeyColumn(keys, np.zeros_like(self.missing), locator=locate)


def objects(values: Iterable[Any]) -> NDArray[Any]:
    """An array with each value as it is, even a tuple."""
    return np.fromiter(values, object)


def combinations(columns: Iterable[NDArray[Any]]) -> Positions:
    """The rank of each row from 0 in lexicographic order. Rows that agree in all share theirs."""
    first, *others = columns
    count, ranks = _ranks(first)
    for column in others:
        if count < len(ranks):
            check_deadline()
            count, digits = _ranks(column)
            count, ranks = _ranks(ranks * count + digits)
    return ranks


def _ranks(values: NDArray[Any]) -> tuple[int, Positions]:
    """How many values differ, and the rank of each. Close integers are counted, not sorted."""
    if values.dtype.kind == "i" and len(values):
        least = values.min()
        if int(values.max()) - int(least) < 2 * len(values):
            offsets = np.subtract(values, least, dtype=np.intp)
            counts = np.cumsum(np.bincount(offsets) > 0)
            return int(counts[-1]), (counts - 1).take(offsets)
    # Sorting with the positions is slow on many repeats.
    if len(values) > _FEW_VALUES and len(np.unique(values[:_FEW_VALUES])) < _FEW_VALUES // 2:
        distinct = np.unique(values)
        return len(distinct), distinct.searchsorted(values)
    distinct, ranks = np.unique(values, return_inverse=True)
    return len(distinct), ranks


def distinct_rows(columns: Iterable[NDArray[Any]]) -> tuple[Positions, Positions]:
    """One row for each combination of values, ascending, and each row's index among those."""
    codes = combinations(columns)
    row_of = np.empty(codes.max(initial=-1) + 1, np.intp)
    row_of[codes] = np.arange(len(codes))
    is_chosen = np.zeros(len(codes), np.bool_)
    is_chosen[row_of] = True
    return np.flatnonzero(is_chosen), (np.cumsum(is_chosen) - 1)[row_of][codes]


def groups_of(columns: Iterable[KeyColumn]) -> Positions:
    """A number from 0 for each row, shared by the rows with equal or equally missing cells."""
    parts = []
    for column in columns:
        if column.missing.any():
            parts += [np.where(column.missing, 0, column.keys), column.missing]
        else:
            parts.append(column.keys)
    return combinations(parts)


def _index_in(ascending: Sequence[Any], constant: Value) -> tuple[int, bool]:
    index = bisect.bisect_left(ascending, constant)
    return index, index < len(ascending) and ascending[index] == constant


def _unrounded(values: Sequence[Any], types: set[type]) -> NDArray[Any] | None:
    try:
        array = np.array(values, np.float64 if float in types else np.int64)
    except OverflowError:
        return None
    may_round = {int, float} <= types and bool((np.abs(array) >= _WHOLE_FLOATS).any())
    return None if may_round else array


def _is_missing(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, numbers.Real | np.datetime64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def meant(cell: Any, kind: str) -> Any:
    """The time or position that a text has in the file that it came from; else the cell."""
    meaning = cell.meaning(kind) if isinstance(cell, OrderedText) else None
    return cell if meaning is None else meaning


def exact_cell(value: Any) -> Any:
    """The value in a type that Python compares exactly."""
    if isinstance(value, str):
        return str.__str__(value)
    if type(value) in _EXACT_TYPES or isinstance(value, np.timedelta64):
        return value
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational):
        return Fraction(value)
    return float_meaning(value) if isinstance(value, numbers.Real | Decimal) else value
