"""One attribute, cut by its constants into cells whose values no formula can tell apart."""

import bisect
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from logicpref.backends.formula.language.syntax import Number, Operator, Value
from logicpref.backends.formula.language.times import MOMENTS
from logicpref.backends.formula.language.values import AttributeKind, Kinds
from logicpref.backends.formula.limits import MAX_CONSTANTS
from logicpref.errors import LimitError


@dataclass(frozen=True)
class NumberAxis:
    """Odd cells are the constants, in order; even cells are the open intervals around them."""

    attribute: str
    kind: AttributeKind  # an open attribute has no constants, so its one cell suits text too
    constants: tuple[Number, ...]

    @property
    def size(self) -> int:
        return 2 * len(self.constants) + 1

    @property
    def infinite_cells(self) -> int:
        """The cells with more than one value, as a set of bits."""
        return (1 << self.size + 1) // 3  # every other bit

    def cell_of(self, value: Value) -> int:
        if isinstance(value, str):
            return 0
        index = bisect.bisect_left(self.constants, value)
        return 2 * index + (self.constants[index : index + 1] == (value,))

    def cells_where(self, test: Operator, constant: Value) -> int:
        """The cells whose values pass a test against one of the constants."""
        point = 1 << self.cell_of(constant)
        below = point - 1
        above = (1 << self.size) - 2 * point
        if test == "!=":
            return below | above
        return below * ("<" in test) | point * ("=" in test) | above * (">" in test)

    def samples(self, cell: int) -> tuple[Value, Value]:
        """Two values of a cell, whole if possible. They ascend, if the cell is infinite."""
        index = cell // 2
        if cell % 2:
            return self.constants[index], self.constants[index]
        ends = (None, *self.constants, None)[index : index + 2]
        if (time := MOMENTS.get(self.kind)) is None:
            return _two_between(*ends)
        lower, upper = _two_between(*(end and Fraction(end, time.step) for end in ends))
        return time(lower * time.step), time(upper * time.step)


def _two_between(low: Number | None, high: Number | None) -> tuple[Number, Number]:
    if low is None:
        top = 1 if high is None else math.ceil(high) - 1
        return top - 1, top
    start: Number = math.floor(low) + 1
    if high is None or start + 1 < high:
        return start, start + 1
    if start >= high:
        start = Fraction(low + high, 2)
    return start, Fraction(start + high, 2)


@dataclass(frozen=True)
class TextAxis:
    """A cell for each constant, and a last one for all other texts."""

    attribute: str
    kind: AttributeKind
    constants: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.constants) + 1

    @property
    def infinite_cells(self) -> int:
        """The cells with more than one value, as a set of bits."""
        return 1 << len(self.constants)

    def cell_of(self, value: Value) -> int:
        return self.constants.index(value) if value in self.constants else len(self.constants)

    def cells_where(self, test: Operator, constant: Value) -> int:
        """The cells whose values pass a test against one of the constants."""
        point = 1 << self.cell_of(constant)
        return point if test == "=" else (1 << self.size) - 1 - point

    def samples(self, cell: int) -> tuple[Value, Value]:
        """Two values of a cell. They differ, if the cell is infinite."""
        if cell < len(self.constants):
            return self.constants[cell], self.constants[cell]
        names = itertools.chain(["other"], (f"other {count}" for count in itertools.count(2)))
        fresh = (name for name in names if name not in self.constants)
        return next(fresh), next(fresh)


Axis = NumberAxis | TextAxis


def make_axes(
    kinds: Kinds, constants: Iterable[tuple[str, Value]], most: float = MAX_CONSTANTS
) -> tuple[Axis, ...]:
    """An axis for each attribute, cut at the given (attribute, constant) pairs."""
    cuts: dict[str, dict[Value, None]] = {attribute: {} for attribute in kinds}
    for attribute, constant in constants:
        cuts[attribute][constant] = None
    axes: list[Axis] = []
    for attribute, values in cuts.items():
        if len(values) > most:
            raise LimitError(
                f"The attribute {attribute!r} is compared with {len(values):,} constants, and the "
                f"limit is {MAX_CONSTANTS}. For that many separate values, use a Relation."
            )
        if kinds[attribute] == "text":
            axes.append(TextAxis(attribute, "text", tuple(map(str, values))))
        else:
            numbers = sorted(value for value in values if not isinstance(value, str))
            axes.append(NumberAxis(attribute, kinds[attribute], tuple(numbers)))
    return tuple(axes)


def enclosing_cells(fine: Axis, coarse: Axis) -> list[int]:
    """For each cell of an axis, the cell around it on an axis with only some of its constants."""
    if isinstance(fine, TextAxis):
        return [*map(coarse.cell_of, fine.constants), coarse.size - 1]
    kept = set(coarse.constants)
    cells = [0]
    for constant in fine.constants:
        last = cells[-1]
        cells += (last + 1, last + 2) if constant in kept else (last, last)
    return cells
