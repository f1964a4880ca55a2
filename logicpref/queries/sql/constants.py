"""Compares a cell with an exact constant, which the cell's type may be unable to hold.

A float means what it prints as. So each test is moved to the nearest values that the type has.
"""

import math
import re
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from logicpref.backends.formula.language.syntax import Number, Operator
from logicpref.backends.sql.column import Column
from logicpref.backends.sql.dialects import Dialect

# Up to here, every whole number is a single-precision float that prints as itself.
_EXACT_IN_EVERY_TYPE = 2**24
# Below this, a decimal of 38 places would lose some of a double's 17 digits.
_TINY = Fraction(1, 10**20)


def compared(dialect: Dialect, cell: str, column: Column, test: Operator, constant: Number) -> str:
    """The condition `cell test constant`, for a cell of a numeric column."""
    if column.family in ("single", "double"):
        return _on_floats(dialect, cell, test, constant, is_single=column.family == "single")
    if column.family == "integer":
        largest = 2**127 - 1 if column.type == "HUGEINT" else 2**64
        below, above = _whole_neighbours(constant, -largest - 1, largest)
        return _moved(cell, test, *(None if each is None else str(each) for each in (below, above)))
    if digits := re.findall(r"\d+", column.type):
        return _on_decimals(cell, test, constant, *map(int, digits))
    return _as_ratio(cell, test, constant)


def compared_untyped(dialect: Dialect, cell: str, test: Operator, constant: Number) -> str:
    """The same for a cell of any numeric type, by way of the text that it prints as."""
    if isinstance(constant, int) and abs(constant) <= _EXACT_IN_EVERY_TYPE:
        return f"{cell} {test} {constant}"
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
    def meaning(number: Any) -> Decimal:
        return Decimal(str(number))

    type: Any = np.float32 if is_single else np.float64
    with np.errstate(over="ignore", under="ignore"):
        above = type(str(Context(prec=20).divide(constant.numerator, constant.denominator)))
        while meaning(above) >= constant:
            above = np.nextafter(above, type("-inf"))
        while meaning(above) < constant:
            below, above = above, np.nextafter(above, type("inf"))
    if meaning(above) == constant:
        below = above
    cast = "CAST($text AS REAL)" if is_single else "CAST($text AS DOUBLE)"
    spelled = (dialect.sql(cast, text=f"'{meaning(each)}'") for each in (below, above))
    return _moved(cell, test, *spelled)
