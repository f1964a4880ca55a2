"""The exact values that a formula reads from a row."""

from collections.abc import Callable
from enum import Enum
from typing import Any

from logicpref.backends.formula.language.expressions import Expression, columns_of
from logicpref.backends.formula.language.syntax import Value
from logicpref.backends.formula.language.times import moment_of
from logicpref.backends.formula.language.values import (
    KIND_NAMES,
    UNORDERED,
    AttributeKind,
    Kinds,
    admits,
    exact_value,
    kind_of,
    remedy,
)
from logicpref.errors import FormulaError, suggestion


class OrderedText(str):
    """A cell such as 01/02/2024, which only its column can place in an order.

    `meaning(kind)` gives its time or its declared position, or None. A copy is plain text.
    """

    meaning: Callable[[str], Value | None]

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def read_rows(kinds: Kinds, better: Any, worse: Any) -> tuple[dict[str, Value], dict[str, Value]]:
    """The exact values of these attributes in two rows. Other keys are ignored."""
    x, y = _read_row(kinds, better), _read_row(kinds, worse)
    for attribute in kinds:
        if (of_x := kind_of(x[attribute])) != (of_y := kind_of(y[attribute])):
            raise FormulaError(
                f"The attribute {attribute!r} is {x[attribute]!r} in one row and "
                f"{y[attribute]!r} in the other. Make both {KIND_NAMES[of_x]}, or both "
                f"{KIND_NAMES[of_y]}."
            )
    return x, y


def _read_row(kinds: Kinds, row: Any) -> dict[str, Value]:
    if not hasattr(row, "keys"):
        raise FormulaError(
            f"A formula compares rows, not {row!r}. Give a mapping from attributes to values."
        )
    keys = row.keys()

    def read(attribute: str, kind: AttributeKind) -> Value:
        # A witness has the values of the expressions themselves, since no row may give them.
        if isinstance(attribute, Expression) and attribute not in list(keys):
            value = attribute.value({name: read(name, "ordered") for name in attribute.columns})
            if value is None:
                raise FormulaError(f"{attribute} divides by zero in a row. Leave the row out.")
            return _as_kind(value, attribute, kind)
        if attribute not in keys:
            raise FormulaError(
                f"A row has no attribute {attribute!r}.{suggestion(attribute, keys)} "
                f"Give a value for each of: {', '.join(columns_of(kinds))}."
            )
        return _as_kind(row[attribute], attribute, kind)

    return {attribute: read(attribute, kind) for attribute, kind in kinds.items()}


def _as_kind(cell: Any, attribute: str, kind: AttributeKind) -> Value:
    value = exact_value(cell)
    needs_order = isinstance(value, str) and kind not in UNORDERED
    if isinstance(cell, Enum) and (value is None or needs_order):
        members = list(type(cell))
        value = members.index(cell) + 1 if cell in members else None
    elif needs_order and isinstance(cell, OrderedText):
        value = value if (meaning := cell.meaning(kind)) is None else meaning
    elif needs_order and (time := moment_of(value)) is not None:
        value = time
    if value is None or not admits(kind, kind_of(value)):
        advice = "Convert the value, or leave the row out."
        if value is not None and (kind, kind_of(value)) != ("text", "number"):
            advice = remedy(kind, kind_of(value))
        raise FormulaError(
            f"The attribute {attribute!r} is {cell!r} in a row, but the formula needs "
            f"{KIND_NAMES[kind].replace('a number', 'a finite number')}. {advice}"
        )
    return value
