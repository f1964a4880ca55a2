"""The values of an expression in all rows at once, ranked exactly.

Integers and short decimals are worked out as fractions. Other floats are slow to spell out, so
interval arithmetic first tells most rows apart, and only near ties are worked out.
"""

import bisect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, reduce
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.expressions import Expression, Operand
from logicpref.backends.formula.language.syntax import Number
from logicpref.backends.formula.language.values import exact_number
from logicpref.deadline import check_deadline
from logicpref.queries.memory.cells import (
    Cells,
    KeyColumn,
    Mask,
    Positions,
    distinct_rows,
    exact_cell,
    objects,
)

Integers: TypeAlias = NDArray[Any]  # int64 below _SAFE, or else Python's
Floats: TypeAlias = NDArray[np.float64]
Interval: TypeAlias = tuple[Floats, Floats]  # NaN where nothing is known
T = TypeVar("T")

_SAFE = 2**62
_WHOLE_FLOATS = 2**53
_FAITHFUL_DIGITS = 15  # a decimal with no more is what its double prints as
_CELLS_TRIED = 256
_CELLS_PER_CHECK = 1 << 14


@dataclass(frozen=True, eq=False)
class Ratios:
    """Fractions, not reduced. An array of one stands for all rows.

    No denominator is negative. Over 0 is an infinity, and 0 over 0 is a missing value.
    """

    above: Integers
    below: Integers

    @staticmethod
    def of(pairs: list[tuple[int, int]]) -> "Ratios":
        parts = objects(pair[0] for pair in pairs), objects(pair[1] for pair in pairs)
        return Ratios(*(x.astype(np.int64) if _size(x) < _SAFE else x for x in parts))

    def __getitem__(self, rows: Positions) -> "Ratios":
        return Ratios(*(x if len(x) == 1 else x[rows] for x in (self.above, self.below)))

    def __neg__(self) -> "Ratios":
        return Ratios(-self.above, self.below)

    def __add__(self, other: "Ratios") -> "Ratios":
        if len(self.below) == 1 and np.array_equal(self.below, other.below) and self.below[0]:
            return Ratios(_product(self.above, 1, 2) + _product(other.above, 1, 2), self.below)
        above = _product(self.above, other.below, 2) + _product(other.above, self.below, 2)
        if not self.below.all() and not other.below.all():
            signs = np.sign(self.above)
            alike = (self.below == 0) & (other.below == 0) & (signs == np.sign(other.above))
            above = np.where(alike, signs, above)
        return Ratios(above, _product(self.below, other.below))

    def __mul__(self, other: "Ratios") -> "Ratios":
        return Ratios(_product(self.above, other.above), _product(self.below, other.below))

    def inverse(self) -> "Ratios":
        return Ratios(self.below * np.sign(self.above), abs(self.above))

    def floor(self) -> "Ratios":
        if self.below.all():
            return Ratios(self.above // self.below, np.ones(1, np.int64))
        return Ratios(self.above // np.maximum(self.below, 1), np.sign(self.below))

    def least(self, other: "Ratios") -> "Ratios":
        is_less = ((self + -other).above < 0) | self.is_missing()
        above = np.where(is_less, self.above, other.above)
        if np.array_equal(self.below, other.below):
            return Ratios(above * ~other.is_missing(), self.below)
        return Ratios(above, np.where(is_less, self.below, other.below))

    def is_missing(self) -> Mask:
        return np.asarray((self.above == 0) & (self.below == 0))

    def rounded(self) -> Floats:
        """The nearest floats, which thus never contradict the order. NaN where missing."""
        above, below = np.broadcast_arrays(self.above, self.below)
        if max(_size(self.above), _size(self.below)) <= _WHOLE_FLOATS:
            return above.astype(np.float64) / below.astype(np.float64)
        return np.fromiter(map(_quotient, above.tolist(), below.tolist()), np.float64, len(above))

    def values(self) -> list[Any]:
        """As Fractions, or else as floats that are not finite."""
        above, below = (x.tolist() for x in np.broadcast_arrays(self.above, self.below))
        return [Fraction(a, b) if b else _quotient(a, b) for a, b in zip(above, below, strict=True)]


_EXACT: Mapping[str, Callable[..., Ratios]] = {
    "+": Ratios.__add__,
    "-": lambda left, right: left + -right,
    "*": Ratios.__mul__,
    "/": lambda left, right: left * right.inverse(),
    "abs": lambda inner: Ratios(abs(inner.above), inner.below),
    "floor": Ratios.floor,
    "min": lambda *parts: reduce(Ratios.least, parts),
    "max": lambda *parts: -reduce(Ratios.least, (-part for part in parts)),
}


def _size(integers: Integers) -> int:
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


def _product(left: Integers, right: Any, room: int = 1) -> Integers:
    """The products, in a type that would hold `room` times as much."""
    right = np.atleast_1d(right)
    fits = object not in (left.dtype, right.dtype) and _size(left) * _size(right) * room < _SAFE
    return np.asarray((left if fits else left.astype(object, copy=False)) * right)


def _quotient(above: Any, below: int) -> float:
    try:
        return float(above / below)
    except (OverflowError, ZeroDivisionError):
        return math.inf if above > 0 else -math.inf if above else math.nan


def _widened(*bounds: NDArray[Any]) -> Interval:
    """The interval around some rounded results."""
    low, high = reduce(np.minimum, bounds), reduce(np.maximum, bounds)
    return np.nextafter(low, -np.inf), np.nextafter(high, np.inf)


def _divided(left: Interval, right: Interval) -> Interval:
    is_nonzero = (right[0] > 0) | (right[1] < 0)
    divisors = [np.where(is_nonzero, bound, np.nan) for bound in right]
    return _widened(*(bound / divisor for bound in left for divisor in divisors))


_BOUNDED: Mapping[str, Callable[..., Any]] = {
    "+": lambda left, right: _widened(left[0] + right[0], left[1] + right[1]),
    "-": lambda left, right: _widened(left[0] - right[1], left[1] - right[0]),
    "*": lambda left, right: _widened(*(one * other for one in left for other in right)),
    "/": _divided,
    "abs": lambda x: (np.maximum(np.maximum(x[0], -x[1]), 0), np.maximum(-x[0], x[1])),
    "floor": lambda inner: tuple(map(np.floor, inner)),
    "min": lambda *parts: tuple(reduce(np.minimum, ends) for ends in zip(*parts, strict=True)),
    "max": lambda *parts: tuple(reduce(np.maximum, ends) for ends in zip(*parts, strict=True)),
}


def _evaluated(
    operand: Operand, operations: Mapping[str, Callable[..., T]], of_leaf: Callable[[Operand], T]
) -> T:
    if not isinstance(operand, Expression):
        return of_leaf(operand)
    parts = [_evaluated(each, operations, of_leaf) for each in operand.operands]
    check_deadline()
    return operations[operand.operation](*parts)


def _short(cells: Cells) -> Ratios | None:
    """All cells as fractions, unless they are floats with many digits."""
    values = np.where(cells.missing, 0, cells.values)
    if values.dtype.kind == "f":
        for scale in (10**digits for digits in range(_FAITHFUL_DIGITS * (values.itemsize == 8))):
            if _are_whole(values[:_CELLS_TRIED], scale) and _are_whole(values, scale):
                return Ratios(np.rint(values * scale).astype(np.int64), np.array([scale]))
        return None
    if values.dtype == object:
        ratios = _ratios(values)
    else:
        ratios = Ratios(values.astype(np.int64 if _size(values) < _SAFE else object), np.array([1]))
    return ratios * Ratios.of([_ratio(cells.unit)]) if cells.unit != 1 else ratios


def _are_whole(values: Floats, scale: int) -> bool:
    scaled = np.rint(values * scale)
    return bool(((abs(scaled) < 10**_FAITHFUL_DIGITS) & (scaled / scale == values)).all())


def _ratios(numbers: NDArray[Any]) -> Ratios:
    pairs: list[tuple[int, int]] = []
    for start in range(0, len(numbers), _CELLS_PER_CHECK):
        check_deadline()
        pairs += map(_ratio, numbers[start : start + _CELLS_PER_CHECK])
    return Ratios.of(pairs)


def _ratio(number: Any) -> tuple[int, int]:
    if not isinstance(number, int | Fraction):
        number = exact_cell(number)
    if isinstance(number, Decimal):
        if number.is_infinite():
            return -1 if number < 0 else 1, 0
        number = exact_number(number)
    return number.numerator, number.denominator


class Arithmetic:
    """An expression on columns of numbers or ticks."""

    def __init__(self, expression: Expression, columns: Mapping[str, Cells]) -> None:
        self._expression, self._columns = expression, columns
        self._missing: Mask = np.logical_or.reduce([cells.missing for cells in columns.values()])
        with np.errstate(all="ignore"):
            self._short = {name: _short(cells) for name, cells in columns.items()}

    @np.errstate(all="ignore")
    def keys(self) -> KeyColumn:
        rows = np.flatnonzero(~self._missing)
        if None in self._short.values():
            floats, original, near = self._told_apart(rows)
            exact = self._exact(rows[near])
        else:
            exact, original, near = self._exact(rows), None, np.arange(len(rows))
            if len(exact.below) == 1 and exact.below[0] and exact.above.dtype != object:
                keys = np.zeros(len(self._missing), np.int64)
                keys[rows] = exact.above
                return KeyColumn(keys, self._missing).scaled(Fraction(1, int(exact.below[0])))
            floats = np.empty(len(rows))
        floats[near] = exact.rounded()
        ranks = _ranks(floats, near, exact)
        if original is not None:
            floats, ranks = floats[original], ranks[original]
        keys, missing = np.zeros(len(self._missing), np.intp), self._missing.copy()
        keys[rows], missing[rows] = ranks, ranks < 0
        # For each rank, a row that has it and a float near its value. The last is a spare for -1.
        row_of = np.empty(ranks.max(initial=-1) + 2, np.intp)
        row_of[ranks] = np.arange(len(rows))
        row_of, guesses = rows[row_of[:-1]], floats[row_of[:-1]]

        @np.errstate(all="ignore")
        def locate(constant: Number) -> tuple[int, bool]:
            def value(rank: int) -> Any:
                return self._exact(row_of[[rank]]).values()[0]

            guess = _quotient(*_ratio(constant))
            start = max(0, int(guesses.searchsorted(guess)) - 1)
            end = min(len(row_of), int(guesses.searchsorted(guess, "right")) + 1)
            rank = bisect.bisect_left(range(end), constant, start, key=value)
            return rank, rank < end and value(rank) == constant

        return KeyColumn(keys, missing, locate)

    @np.errstate(all="ignore")
    def floats(self) -> Floats:
        """Each row's value, rounded; NaN where it is missing."""
        floats, rows = np.full(len(self._missing), np.nan), np.flatnonzero(~self._missing)
        floats[rows] = self._exact(rows).rounded()
        return floats

    def _exact(self, rows: Positions) -> Ratios:
        @cache
        def of_leaf(leaf: Operand) -> Ratios:
            if not isinstance(leaf, str):
                return Ratios.of([_ratio(leaf)])
            if (short := self._short[leaf]) is not None:
                return short[rows]
            distinct, indices = np.unique(self._columns[leaf].values[rows], return_inverse=True)
            return _ratios(distinct)[indices]

        if not len(rows):
            return Ratios.of([])
        ratios = _evaluated(self._expression, _EXACT, of_leaf)
        return Ratios(np.broadcast_to(ratios.above, len(rows)), ratios.below)

    def _bounds(self, rows: Positions) -> Interval:
        def of_leaf(leaf: Operand) -> Interval:
            if not isinstance(leaf, str):
                floats = np.array([_quotient(*_ratio(leaf))])
                return (floats, floats) if floats.item() == leaf else _widened(floats)
            short = self._short[leaf]
            floats = self._columns[leaf].values[rows] if short is None else short[rows].rounded()
            floats = np.where(np.isfinite(floats), floats, np.nan)
            low, high = _widened(floats.astype(np.float64) if floats.itemsize > 8 else floats)
            return low.astype(np.float64, copy=False), high.astype(np.float64, copy=False)

        low, high = _evaluated(self._expression, _BOUNDED, of_leaf)
        unknown = np.flatnonzero(~np.isfinite(high - low))
        low[unknown], high[unknown] = _widened(self._exact(rows[unknown]).rounded())
        return low, high

    def _told_apart(self, rows: Positions) -> tuple[Floats, Positions, Positions]:
        """A float for each row, the row that it is known to equal, and those in near ties.

        The float is NaN if the value is missing or a copy. Outside near ties, the floats are in
        the order of the values.
        """
        low, high = self._bounds(rows)
        original, points = np.arange(len(rows)), np.flatnonzero(low == high)
        distinct, copy_of = distinct_rows([low[points]])
        original[points] = points[distinct[copy_of]]
        is_own = (original == np.arange(len(rows))) & ~np.isnan(low)
        order = np.flatnonzero(is_own)[np.argsort(low[is_own])]
        overlaps = low[order[1:]] <= np.maximum.accumulate(high[order[:-1]])
        is_near = np.zeros(len(rows), np.bool_)
        is_near[order[1:][overlaps]] = is_near[order[:-1][overlaps]] = True
        near = np.flatnonzero(is_near)
        inputs = (
            KeyColumn.of(cells, name).keys[rows[near]] for name, cells in self._columns.items()
        )
        distinct, copy_of = distinct_rows(inputs)
        original[near] = near[distinct[copy_of]]
        is_own &= original == np.arange(len(rows))
        return np.where(is_own, low, np.nan), original[original], near[distinct]


def _ranks(floats: Floats, near: Positions, exact: Ratios) -> Positions:
    """The ranks of the floats, or -1 for NaN. Equal ones are among `near`, whose values decide."""
    present = np.flatnonzero(~np.isnan(floats))
    order = present[np.argsort(floats[present])]
    is_new = np.append(True, floats[order[1:]] != floats[order[:-1]])[: len(order)]
    # Two fractions with such small terms differ by more than rounding does.
    if _size(exact.above) * _size(exact.below) >= _WHOLE_FLOATS // 4:
        index = np.zeros(len(floats), np.intp)
        index[near] = np.arange(len(near))
        tied, starts = np.flatnonzero(~is_new), np.append(np.flatnonzero(is_new), len(order))
        differs = (exact[index[order[tied]]] + -exact[index[order[tied - 1]]]).above != 0
        for run in np.unique(starts.searchsorted(tied[differs]) - 1) if differs.any() else ():
            check_deadline()
            part = slice(starts[run], starts[run + 1])
            values = exact[index[order[part]]].values()
            places = sorted(range(len(values)), key=values.__getitem__)
            order[part] = order[part][places]
            is_new[part][1:] = [values[a] != values[b] for a, b in pairwise(places)]
    ranks = np.full(len(floats), -1)
    ranks[order] = np.cumsum(is_new) - 1
    return ranks
