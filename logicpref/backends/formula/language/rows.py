"""The exact values that a formula reads from a row."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from enum import Enum
from typing import Any

import numpy as np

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
from logicpref.backends.one_row import OrderedText, one_row
from logicpref.errors import FormulaError, suggestion, warn

_FAITHFUL_LENGTH = 13  # a float that prints longer, and is a float32 too, is hardly so by chance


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


def note_widened_cells(kinds: Kinds, rows: Iterable[Any]) -> None:
    """Warn if an expression reads a float32 that became a double, which a table cannot undo."""
    columns = columns_of(name for name in kinds if isinstance(name, Expression))
    for row in map(_mapping, rows if columns else ()):
        for name in columns:
            if type(cell := row.get(name)) is not float or not 1e-30 < abs(cell) < 1e30:
                continue
            single = np.float32(cell)
            if float(single) == cell != float(str(single)) and len(repr(cell)) > _FAITHFUL_LENGTH:
                warn(
                    f"{cell!r} in {name!r} looks like the float32 {single!s}, widened. An "
                    f"expression takes it as given, so for a float32 column write {single!s}, or "
                    "give each row as a table of one row."
                )
                return


def _mapping(row: Any) -> Mapping[Any, Any]:
    if type(row) is dict:
        return row
    if (cells := one_row(row)) is None:
        raise FormulaError(
            f"A formula compares rows, not {row!r}. Give a mapping from attributes to values."
        )
    return cells


def _read_row(kinds: Kinds, given: Any) -> dict[str, Value]:
    row = _mapping(given)

    def read(attribute: str, kind: AttributeKind, hint: AttributeKind) -> Value:
        if attribute in row:  # a witness has even the expressions, since no real row may give them
            return _as_kind(row[attribute], attribute, kind, hint)
        if not isinstance(attribute, Expression):
            raise FormulaError(
                f"A row has no attribute {attribute!r}.{suggestion(attribute, row)} "
                f"Give a value for each of: {', '.join(columns_of(kinds))}."
            )
        try:
            return worked_out(attribute, kind, "ordered")
        except FormulaError as error:
            with suppress(FormulaError):  # a file's 01:30:00 or `2 days` may be a duration
                return worked_out(attribute, kind, "duration")
            raise error from None

    def worked_out(expression: Expression, kind: AttributeKind, hint: AttributeKind) -> Value:
        value = expression.value({name: read(name, "ordered", hint) for name in expression.columns})
        if value is None:
            raise FormulaError(f"{expression} divides by zero in a row. Leave the row out.")
        return _as_kind(value, expression, kind, kind)

    return {attribute: read(attribute, kind, kind) for attribute, kind in kinds.items()}


def _as_kind(cell: Any, attribute: str, kind: AttributeKind, hint: AttributeKind) -> Value:
    value = exact_value(cell)
    needs_order = isinstance(value, str) and kind not in UNORDERED
    if isinstance(cell, Enum) and (value is None or needs_order):
        members = list(type(cell))
        value = members.index(cell) + 1 if cell in members else None
    elif needs_order and isinstance(cell, OrderedText):
        value = value if (meaning := cell.meaning(hint)) is None else meaning
    elif needs_order and (time := moment_of(value)) is not None:
        value = time
    if value is None or not admits(kind, kind_of(value)):
        advice = "Convert the value, or leave the row out."
        if isinstance(value, str) and kind in ("ordered", "number"):
            advice = (
                "A row alone does not say how texts are ordered. Use ranked(...), or if its column "
                "declares an order, give the row as a table of one row, as in frame.iloc[[3]]."
            )
        elif value is not None and (kind, kind_of(value)) != ("text", "number"):
            advice = remedy(kind, kind_of(value))
        raise FormulaError(
            f"The attribute {attribute!r} is {cell!r} in a row, but the formula needs "
            f"{KIND_NAMES[kind].replace('a number', 'a finite number')}. {advice}"
        )
    return value
