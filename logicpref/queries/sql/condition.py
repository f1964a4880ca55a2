"""Writes a formula as an SQL condition on two rows, x and y.

Constants are exact, and a cell's type may be unable to hold one. So each test against a constant
is moved to the nearest values that the type has.
"""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from logicpref.backends.formula.formula import Formula, kinds_of, tree_of
from logicpref.backends.formula.language.syntax import (
    And,
    Bound,
    Comparison,
    Node,
    Not,
    Number,
    Operator,
    Or,
    Side,
)
from logicpref.backends.sql.dialects import DUCKDB, Column, Dialect
from logicpref.queries.query import float_meaning, float_neighbours, note_two_spellings

UNKNOWN_TYPE = ""

# Up to here, every whole number is a single-precision float that prints as itself.
_EXACT_IN_EVERY_TYPE = 2**24
# Below this, a decimal of 38 places would lose some of a double's 17 digits.
_TINY = Fraction(1, 10**20)
_CASTS = "CAST($text AS REAL)", "CAST($text AS DOUBLE)"
_HUGE = {"HUGEINT": (-(2**127), 2**127 - 1), "UHUGEINT": (0, 2**128 - 1)}


def condition(formula: Formula, dialect: Dialect, cell_of: Callable[[Side, str], Column]) -> str:
    """Whether x beats y, for rows without missing values. It can stand beside an AND.

    `cell_of` gives the SQL for an attribute of either row, with its type.
    """
    for name in kinds_of(formula):
        if cell_of("x", name).family == "single":
            note_two_spellings(formula, name, np.float32)

    def cell(side: Side, attribute: str) -> str:
        column = cell_of(side, attribute)
        is_text = column.family == "text" or kinds_of(formula)[attribute] == "text"
        return dialect.exact(column.name) if is_text else column.name

    def bound(atom: Bound) -> str:
        column, left = cell_of(atom.side, atom.attribute), cell(atom.side, atom.attribute)
        if isinstance(atom.constant, str):
            if not dialect.can_hold(atom.constant):
                return "FALSE" if atom.operator == "=" else "TRUE"
            return f"{left} {atom.operator} {dialect.text(atom.constant)}"
        if column.type == UNKNOWN_TYPE:
            return _compared_untyped(dialect, left, atom.operator, atom.constant)
        return _compared(dialect, left, column, atom.operator, atom.constant)

    def written(node: Node) -> str:
        match node:
            case Comparison(attribute, test):
                return f"{cell('x', attribute)} {test} {cell('y', attribute)}"
            case Bound():
                return bound(node)
            case And(parts):
                return " AND ".join(map(written, parts))
            case Or(parts):
                return f"({' OR '.join(map(written, parts))})"
            case Not(part):
                return f"NOT {written(part)}" if isinstance(part, Or) else f"NOT ({written(part)})"
        return "TRUE" if node.value else "FALSE"

    return written(tree_of(formula))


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
