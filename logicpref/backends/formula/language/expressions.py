"""Arithmetic on the cells of one row. To all else, an expression is one more attribute."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self, TypeAlias

from logicpref.backends.formula.language.syntax import Number, Value, require_shallow
from logicpref.backends.formula.language.times import MOMENTS, moment_of
from logicpref.backends.formula.language.values import (
    KIND_NAMES,
    AttributeKind,
    Kinds,
    exact_number,
    kind_of,
    remedy,
    show_name,
    show_value,
)
from logicpref.errors import FormulaError

# The name of a column, an Expression, or a constant.
Operand: TypeAlias = str | Number

FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "abs": abs,
    "min": min,
    "max": max,
    "floor": math.floor,
}
_SIGNS: Mapping[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
}
_TIGHTNESS = {"+": 1, "-": 1, "*": 2, "/": 2}

# The kind of each result that is not just arithmetic on numbers.
_WITH_TIMES: dict[tuple[str, ...], AttributeKind] = {
    ("abs", "duration"): "duration",
    ("*", "duration", "number"): "duration",
    ("*", "number", "duration"): "duration",
    ("/", "duration", "number"): "duration",
    ("/", "duration", "duration"): "number",
    **{("-", time.kind, time.kind): "duration" for time in MOMENTS.values()},
    **{("+", "duration", time.kind): time.kind for time in MOMENTS.values()},
    **{(sign, time.kind, "duration"): time.kind for time in MOMENTS.values() for sign in "+-"},
}


class Expression(str):
    """An attribute that is worked out from columns. As text it is its spelling, with even spacing.

    It never equals the name of a column, though a column may be spelled just like it.
    """

    operation: str
    operands: tuple[Operand, ...]
    columns: tuple[str, ...]
    depth: int

    def __new__(cls, operation: str, operands: Sequence[Operand]) -> Self:
        depth = 1 + max(each.depth if isinstance(each, Expression) else 0 for each in operands)
        require_shallow(depth)
        self = super().__new__(cls, _spelled(operation, operands, ""))
        self.operation, self.operands, self.depth = operation, tuple(operands), depth
        self.columns = columns_of(each for each in operands if isinstance(each, str))
        return self

    def kind(self, kinds: Kinds) -> AttributeKind:
        """What it gives, where each column is a number or one kind of time."""

        def of(operand: Operand) -> AttributeKind:
            if isinstance(operand, Expression):
                return operand.kind(kinds)
            return kinds[operand] if isinstance(operand, str) else kind_of(operand)

        return _result_kind(self.operation, self.operands, list(map(of, self.operands)))

    def value(self, row: Mapping[str, Value]) -> Number | None:
        """Its exact value in a row of numbers and Moments; None if it divides by zero."""
        values: list[Any] = [
            x.value(row) if isinstance(x, Expression) else row[x] if isinstance(x, str) else x
            for x in self.operands
        ]
        return None if None in values else _applied(self.operation, self.operands, values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Expression, (self.operation, self.operands)


def expression(operation: str, operands: Sequence[Operand]) -> Operand | None:
    """The Expression or, if it reads no column, its value; None if that divides by zero."""
    constants = [each for each in operands if not isinstance(each, str)]
    if len(constants) < len(operands):
        return None if operation == "/" and operands[1] == 0 else Expression(operation, operands)
    return _applied(operation, operands, constants)


def columns_of(attributes: Iterable[str]) -> tuple[str, ...]:
    """The columns that some attributes read, in order of first use."""
    each = (x.columns if isinstance(x, Expression) else (x,) for x in attributes)
    return tuple(dict.fromkeys(column for columns in each for column in columns))


def show_attribute(attribute: str, side: str = "") -> str:
    """An attribute as it is written of one tuple or, without a side, in a shorthand.

    >>> show_attribute(Expression("/", [Expression("+", ["price", 5]), "floor area"]), "x")
    '(x.price + 5) / x.`floor area`'
    """
    if isinstance(attribute, Expression):
        return _spelled(attribute.operation, attribute.operands, side) if side else str(attribute)
    # Alone, P3D would be a duration.
    name = show_name(attribute) if side or not _is_duration(attribute) else f"`{attribute}`"
    return f"{side}.{name}" if side else name


def _is_duration(word: str) -> bool:
    return word[:1] == "P" and moment_of(word) is not None


def _spelled(operation: str, operands: Sequence[Operand], side: str) -> str:
    texts = [show_attribute(x, side) if isinstance(x, str) else show_value(x) for x in operands]
    if operation in FUNCTIONS:
        return f"{operation}({', '.join(texts)})"
    for at, operand in enumerate(operands):
        inner = operand.operation if isinstance(operand, Expression) else ""
        if not isinstance(operand, str) and "/" in texts[at]:
            inner = "/"
        if _TIGHTNESS.get(inner, 3) < _TIGHTNESS[operation] + at:
            texts[at] = f"({texts[at]})"
    return f" {operation} ".join(texts)


def _applied(operation: str, operands: Sequence[Operand], values: list[Number]) -> Number | None:
    kind = _result_kind(operation, operands, list(map(kind_of, values)))
    if operation == "/" and values[1] == 0:
        return None
    result = exact_number((FUNCTIONS.get(operation) or _SIGNS[operation])(*values))
    return result if kind == "number" else MOMENTS[kind](result)


def _result_kind(
    operation: str, operands: Sequence[Operand], kinds: list[AttributeKind]
) -> AttributeKind:
    if set(kinds) == {"number"} or (operation in ("min", "max") and len(set(kinds)) == 1):
        return kinds[0]
    if (operation, *kinds) in _WITH_TIMES:
        return _WITH_TIMES[operation, *kinds]
    advice = remedy(*kinds)
    if operation in ("floor", "/") and "text" not in kinds:
        advice = "To count whole weeks, write something like floor((listed - 2024-01-01) / P7D)."
    given = " and ".join(KIND_NAMES[kind] for kind in dict.fromkeys(kinds))
    raise FormulaError(
        f"Cannot work out {_spelled(operation, operands, '')}, which is {operation} on {given}. "
        + advice
    )
