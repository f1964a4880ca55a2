"""The cells of a column as an array of keys, which compare exactly as the cells do."""

import bisect
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.syntax import Value
from logicpref.deadline import check_deadline
from logicpref.errors import LogicPrefError
from logicpref.queries.query import ColumnKind, float_meaning, float_neighbours, note_false_digits
from logicpref.queries.stand_ins import StandIn

Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]
KeyColumns: TypeAlias = Mapping[str, "KeyColumn"]

_EXACT_TYPES = {str, int, bool, Decimal, Fraction}
_NUMBER_TYPES = {int, bool, Decimal, Fraction}
_WHOLE_FLOATS = 2**53
_FEW_VALUES = 256
_NEEDS = {"number": "a number", "text": "text", "open": "all text or all numbers"}
_NEEDS["ordered"] = _NEEDS["number"]


@dataclass(frozen=True, eq=False)
class Cells:
    """An array of NumPy numbers or of any objects. A missing cell may hold anything."""

    values: NDArray[Any]
    missing: Mask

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
        if types == {str}:
            return Cells(objects(values), np.zeros(len(values), np.bool_))
        return Cells(objects(values), np.fromiter(map(_is_missing, values), np.bool_))


@dataclass(frozen=True, eq=False)
class KeyColumn:
    """Keys that are the numbers themselves, unless a `locator` says what they stand for."""

    keys: NDArray[Any]
    missing: Mask
    locator: Callable[[Any], tuple[Any, bool]] | None = None

    @staticmethod
    def of(cells: Cells, name: str, kind: ColumnKind, place: Callable[[int], str]) -> "KeyColumn":
        """The keys of some cells, which must be of the kind. Labels need only be hashable."""
        if cells.values.dtype != object and kind != "text":
            return KeyColumn(cells.values, cells.missing)
        rows = np.flatnonzero(~cells.missing)
        values = cells.values[rows].tolist()
        if not set(map(type, values)) <= _EXACT_TYPES:
            values = list(map(_exact, values))
        if kind != "label" and (stray := _first_stray(values, kind)) is not None:
            row = int(rows[stray])
            raise LogicPrefError(
                f"{place(row)}: column {name!r} has {cells.values.item(row)!r}, but the formula "
                f"needs {_NEEDS[kind]}. Convert the column, or leave the row out.",
                [cells.values.item(row)],
            )
        try:
            distinct = list(dict.fromkeys(values)) if kind == "label" else sorted(set(values))
        except TypeError as error:
            raise LogicPrefError(
                f"Column {name!r} must hold plain values, such as text or numbers ({error})."
            ) from None
        index = dict(zip(distinct, range(len(distinct)), strict=True))
        keys = np.zeros(len(cells.values), np.intp)
        keys[rows] = np.fromiter(map(index.__getitem__, values), np.intp, len(rows))
        return KeyColumn(keys, cells.missing, partial(_index_in, distinct))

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
        note_false_digits(constant, self.keys.dtype.type)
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
            return (place, True) if sign == 0 else (rank + (is_new and sign < 0), is_exact)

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


def _exact(value: Any) -> Any:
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


def _first_stray(values: list[Any], kind: ColumnKind) -> int | None:
    is_text = kind == "text" or (kind == "open" and bool(values) and isinstance(values[0], str))
    allowed = {str} if is_text else _NUMBER_TYPES
    if set(map(type, values)) <= allowed:
        return None
    return next(at for at, value in enumerate(values) if type(value) not in allowed)
