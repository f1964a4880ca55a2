"""Writes a formula as an SQL condition on two rows, x and y.

Constants are exact, and a cell's type may be unable to hold one. So each test against a constant
is moved to the nearest values that the type has.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from logicpref.backends.formula.language.syntax import (
    MIRRORED,
    NEGATED,
    TESTS,
    And,
    Bound,
    Comparison,
    Node,
    Not,
    Number,
    Operator,
    Or,
    Value,
)
from logicpref.backends.sql.dialects import DUCKDB, Column, Dialect
from logicpref.queries.query import float_meaning, float_neighbours
from logicpref.queries.stand_ins import StandIn

UNKNOWN_TYPE = ""

# Up to here, every whole number is a single-precision float that prints as itself.
_EXACT_IN_EVERY_TYPE = 2**24
# A decimal with no more digits is what its double prints as.
_FAITHFUL_DIGITS = 15
# Below this, a decimal of 38 places would lose some of a double's 17 digits.
_TINY = Fraction(1, 10**20)
_CASTS = "CAST($text AS REAL)", "CAST($text AS DOUBLE)"
_HUGE = {"HUGEINT": (-(2**127), 2**127 - 1), "UHUGEINT": (0, 2**128 - 1)}


class Attribute(ABC):
    """Tests of one attribute, on the rows of some aliases. Each can stand beside AND."""

    @abstractmethod
    def compared(self, x: str, test: Operator, y: str) -> str: ...

    @abstractmethod
    def bounded(self, row: str, test: Operator, constant: Value) -> str: ...

    @abstractmethod
    def has_value(self, row: str) -> str: ...

    def code(self, row: str, constants: Sequence[Value]) -> str:
        """2n + 1 at the nth of some sorted constants, and 2n just below it. Other text is 0."""

        def search(first: int, last: int) -> str:
            if first == last:
                return str(first)
            middle = (first + last + 1) // 2
            is_less = self.bounded(row, "<" if middle % 2 else "<=", constants[(middle - 1) // 2])
            less, more = search(first, middle - 1), search(middle, last)
            return f"CASE WHEN {is_less} THEN {less} ELSE {more} END"

        if not isinstance(constants[0], str):
            return search(0, 2 * len(constants))
        tests = (self.bounded(row, "=", constant) for constant in constants)
        cases = " ".join(f"WHEN {test} THEN {2 * at + 1}" for at, test in enumerate(tests))
        return f"CASE {cases} ELSE 0 END"


class Cell(Attribute):
    """An attribute that is one column.

    is_text: it is to be compared as exact text.
    convert: gives what a constant is among the column's values.
    present: the template of the test for a value, on a `$cell` of some `$type`.
    """

    def __init__(
        self,
        dialect: Dialect,
        column: Column,
        *,
        is_text: bool = False,
        convert: Callable[[Value], Value] | None = None,
        present: str = "NOT $cell IS NULL",
    ) -> None:
        self._dialect, self._column, self._is_text = dialect, column, is_text
        self._convert, self._present = convert, present

    def compared(self, x: str, test: Operator, y: str) -> str:
        return f"{self._of(x)} {test} {self._of(y)}"

    def bounded(self, row: str, test: Operator, constant: Value) -> str:
        dialect, column, cell = self._dialect, self._column, self._of(row)
        constant = self._convert(constant) if self._convert else constant
        if isinstance(constant, str):
            if not dialect.can_hold(constant):
                return "FALSE" if test == "=" else "TRUE"
            return f"{cell} {test} {dialect.text(constant)}"
        if column.type == UNKNOWN_TYPE:
            return _compared_untyped(dialect, cell, test, constant)
        return _compared(dialect, cell, column, test, constant)

    def has_value(self, row: str) -> str:
        cell = self._dialect.identifier(row, self._column.name)
        return self._dialect.sql(self._present, cell=cell, type=self._dialect.type_of.format(cell))

    def code(self, row: str, constants: Sequence[Value]) -> str:
        numbers = [each for each in constants if not isinstance(each, str) and _is_double(each)]
        if self._column.type == UNKNOWN_TYPE and len(numbers) == len(constants):
            return _code_untyped(self._dialect, self._of(row), numbers)
        return super().code(row, constants)

    def _of(self, row: str) -> str:
        cell = self._dialect.identifier(row, self._column.name)
        return self._dialect.exact(cell) if self._is_text else cell


@dataclass(frozen=True)
class Filled(Attribute):
    """An attribute whose missing values count as a stand-in."""

    given: Attribute
    stand_in: StandIn

    def compared(self, x: str, test: Operator, y: str) -> str:
        has_x, has_y = self.given.has_value(x), self.given.has_value(y)
        return (
            f"CASE WHEN {has_x} AND {has_y} THEN {self.given.compared(x, test, y)} "
            f"WHEN {has_x} THEN {self._against_stand_in(x, test)} "
            f"WHEN {has_y} THEN {self._against_stand_in(y, MIRRORED[test])} "
            f"ELSE {truth(TESTS[test](0, 0))} END"
        )

    def bounded(self, row: str, test: Operator, constant: Value) -> str:
        tested, otherwise = (
            self.given.bounded(row, test, constant),
            self.stand_in.passes(test, constant),
        )
        return f"CASE WHEN {self.given.has_value(row)} THEN {tested} ELSE {truth(otherwise)} END"

    def has_value(self, row: str) -> str:
        return "TRUE"

    def code(self, row: str, constants: Sequence[Value]) -> str:
        signs = list(map(self.stand_in.sign, constants))
        below = 0 if isinstance(constants[0], str) else signs.count(1)
        own = 2 * signs.index(0) + 1 if 0 in signs else 2 * below
        given = self.given.code(row, constants)
        return f"CASE WHEN {self.given.has_value(row)} THEN {given} ELSE {own} END"

    def _against_stand_in(self, row: str, test: Operator) -> str:
        constant, offset = self.stand_in.constant, self.stand_in.offset
        if constant is None or (offset and test in ("=", "!=")):
            return truth(TESTS[test](0, offset))
        if offset:
            # No value lies between the stand-in and its constant.
            less: Operator = "<=" if offset > 0 else "<"
            test = less if "<" in test else NEGATED[less]
        return self.given.bounded(row, test, constant)


class Condition:
    """Writes whether x beats y, for rows with all their values. `rows` are their two aliases."""

    def __init__(self, attributes: Mapping[str, Attribute], rows: Sequence[str]) -> None:
        self._attributes, self._rows = attributes, dict(zip("xy", rows, strict=True))

    def written(self, node: Node) -> str:
        """A text that can stand beside an AND."""
        match node:
            case Comparison(name, test):
                return self._attributes[name].compared(self._rows["x"], test, self._rows["y"])
            case Bound(side, name, test, constant):
                return self._attributes[name].bounded(self._rows[side], test, constant)
            case And(parts):
                return " AND ".join(map(self.written, parts))
            case Or(parts):
                return f"({' OR '.join(map(self.written, parts))})"
            case Not(part):
                text = self.written(part)
                return f"NOT {text}" if isinstance(part, Or) else f"NOT ({text})"
        return truth(node.value)


def truth(value: bool) -> str:
    return "TRUE" if value else "FALSE"


def _compared(dialect: Dialect, cell: str, column: Column, test: Operator, constant: Number) -> str:
    """The condition `cell test constant`, for a cell of a numeric column."""
    if column.family in ("single", "double"):
        return _on_floats(dialect, cell, test, constant, is_single=column.family == "single")
    if column.family == "integer":
        return _on_integers(cell, test, constant, column.type)
    if digits := re.findall(r"\d+", column.type):
        return _on_decimals(cell, test, constant, *map(int, digits))
    return _as_ratio(cell, test, constant)


def _compared_untyped(dialect: Dialect, cell: str, test: Operator, constant: Number) -> str:
    """The same for a cell of any numeric type."""
    # DuckDB fails on a large UHUGEINT beside a negative constant.
    least = 0 if dialect is DUCKDB else -_EXACT_IN_EVERY_TYPE
    if isinstance(constant, int) and least <= constant <= _EXACT_IN_EVERY_TYPE:
        return f"{cell} {test} {constant}"
    # Databases differ in the digits that they print of a float, so it is compared as a float.
    by_type = {
        type: _on_floats(dialect, dialect.sql(cast, text=cell), test, constant, is_single=is_single)
        for type, cast, is_single in zip(dialect.float_types, _CASTS, (True, False), strict=True)
    }
    if dialect is DUCKDB and not -(10**37) < constant < 10**37:
        for type in _HUGE:
            by_type[type.lower()] = _on_integers(
                f"TRY_CAST({cell} AS {type})", test, constant, type
            )
    cases = " ".join(f"WHEN '{type}' THEN {tested}" for type, tested in by_type.items())
    otherwise = _on_text(dialect, cell, test, constant)
    return f"CASE {dialect.type_of.format(cell)} {cases} ELSE {otherwise} END"


def _is_double(constant: Number) -> bool:
    """Whether a double means it, and no whole number with more digits rounds to that double."""
    return abs(constant) < 10**_FAITHFUL_DIGITS and float_meaning(float(constant)) == constant


def _code_untyped(dialect: Dialect, cell: str, constants: Sequence[Number]) -> str:
    """From arrays of floats: a test on the type for each constant would be too long to plan."""

    def count(value: str, type: type[np.floating], name: str) -> str:
        steps: list[np.floating] = []
        for constant in constants:
            below, above = float_neighbours(constant, type)
            steps += above, np.nextafter(below, type("inf"))
        listed = ",".join(str(float_meaning(step)) for step in sorted(steps))
        return dialect.count_up_to.format(value=value, list=listed, type=name)

    of_cell, text = dialect.type_of.format(cell), dialect.text_of(cell)
    single, double = dialect.float_types
    as_single, as_double = (dialect.sql(cast, text=cell) for cast in _CASTS)
    by_text = dialect.sql(_CASTS[1], text=text)
    value = f"CASE {of_cell} WHEN '{double}' THEN {as_double} ELSE {by_text} END"
    code = count(value, np.float64, double)
    # Rounding keeps the order, so only a long decimal that rounds to a constant is in doubt.
    is_long = f"LENGTH(TRIM(BOTH '0' FROM TRANSLATE({text}, '-.', ''))) > {_FAITHFUL_DIGITS}"
    in_doubt = dialect.fail("Use winnow, or round this decimal: ", cell, "INT")
    return (
        f"CASE WHEN {of_cell} = '{single}' THEN {count(as_single, np.float32, single)} "
        f"WHEN {of_cell} <> '{double}' AND {is_long} AND {code} % 2 = 1 THEN {in_doubt} "
        f"ELSE {code} END"
    )


def _on_text(dialect: Dialect, cell: str, test: Operator, constant: Number) -> str:
    """For an integer or a decimal of any size, by way of the text that it prints as."""
    text = dialect.sql("CAST($cell AS TEXT)", cell=cell)
    if (precision := dialect.longest_decimal) is None:
        return _as_ratio(f"CAST({text} AS NUMERIC)", test, constant)
    as_double = _on_floats(dialect, f"CAST({text} AS DOUBLE)", test, constant, is_single=False)
    size = abs(Fraction(constant))
    if not _TINY <= size < 10**precision:
        return as_double
    # A cell that does not fit beside the constant is far enough from it to compare as a double.
    scale = precision - len(str(math.floor(size)).lstrip("0"))
    decimal = f"TRY_CAST({text} AS DECIMAL({precision}, {scale}))"
    return f"COALESCE({_on_decimals(decimal, test, constant, precision, scale)}, {as_double})"


def _moved(cell: str, test: Operator, below: str | None, above: str | None) -> str:
    """The test, given the type's nearest values up to and from the constant, if it has any."""
    if below == above:
        return f"{cell} {test} {below}"
    if test in ("=", "!="):
        return "FALSE" if test == "=" else "TRUE"
    if below is not None:
        return f"{cell} {'<=' if '<' in test else '>'} {below}"
    return f"{cell} {'<' if '<' in test else '>='} {above}"


def _whole_neighbours(constant: Number, least: int, most: int) -> tuple[int | None, int | None]:
    below = None if constant < least else min(math.floor(constant), most)
    above = None if constant > most else max(math.ceil(constant), least)
    return below, above


def _on_integers(cell: str, test: Operator, constant: Number, type: str) -> str:
    neighbours = _whole_neighbours(constant, *_HUGE.get(type, (-(2**64) - 1, 2**64)))
    # DuckDB would compare a UHUGEINT with a signed constant as a double.
    spelling = "CAST('{}' AS UHUGEINT)" if type == "UHUGEINT" else "{}"
    return _moved(cell, test, *(None if n is None else spelling.format(n) for n in neighbours))


def _on_decimals(cell: str, test: Operator, constant: Number, precision: int, scale: int) -> str:
    def spelled(units: int | None) -> str | None:
        if units is None:
            return None
        digits = format(Decimal(f"{units}e{-scale}"), "f")
        shortest = digits.rstrip("0").rstrip(".") if scale else digits
        return f"CAST('{shortest}' AS DECIMAL({precision}, {scale}))"

    most = 10**precision - 1
    return _moved(cell, test, *map(spelled, _whole_neighbours(constant * 10**scale, -most, most)))


def _as_ratio(cell: str, test: Operator, constant: Number) -> str:
    """For decimals without a limit on digits."""
    factor = "" if constant.denominator == 1 else f" * {constant.denominator}"
    return f"{cell}{factor} {test} {constant.numerator}"


def _on_floats(
    dialect: Dialect, cell: str, test: Operator, constant: Number, *, is_single: bool
) -> str:
    neighbours = float_neighbours(constant, np.float32 if is_single else np.float64)
    cast = _CASTS[0 if is_single else 1]
    spelled = (dialect.sql(cast, text=f"'{float_meaning(each)}'") for each in neighbours)
    return _moved(cell, test, *spelled)
