"""The kinds of attribute, and the exact values that a formula reads from a row."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from logicpref.backends.formula.language.syntax import Number, Value
from logicpref.backends.formula.limits import MAX_ATTRIBUTES, MAX_DIGITS
from logicpref.errors import FormulaError, LimitError, suggestion

# An attribute is open while it is only compared by = and != between x and y.
AttributeKind: TypeAlias = Literal["number", "text", "open"]
Kinds: TypeAlias = Mapping[str, AttributeKind]

_TOO_LARGE = 10**MAX_DIGITS


def kind_of(value: Value) -> AttributeKind:
    """The kind of attribute that takes this value."""
    return "text" if isinstance(value, str) else "number"


def settle(kinds: dict[str, AttributeKind], attribute: str, kind: AttributeKind) -> None:
    """Record one more use of an attribute, unless it contradicts the earlier ones."""
    known = kinds.setdefault(attribute, kind)
    if known == "open":
        kinds[attribute] = kind
    elif kind not in (known, "open"):
        raise FormulaError(
            f"The attribute {attribute!r} is used both as text and as a number. Text is quoted "
            "and has no order; to put texts in order, use ranked(...)."
        )
    if len(kinds) > MAX_ATTRIBUTES:
        raise LimitError(
            f"More than {MAX_ATTRIBUTES} attributes are in use. Leave out those that matter least."
        )


def merge_kinds(several: Iterable[Kinds]) -> dict[str, AttributeKind]:
    """The attributes of several formulas, in order of first use."""
    merged: dict[str, AttributeKind] = {}
    for kinds in several:
        for attribute, kind in kinds.items():
            settle(merged, attribute, kind)
    return merged


def exact_number(number: Fraction | Decimal) -> Number:
    """A finite number as an int or a Fraction, if it is within the limit on digits."""
    if isinstance(number, Decimal) and number and abs(number.adjusted()) > MAX_DIGITS:
        raise too_many_digits()  # before writing it out, which is what would take the memory
    return _exact_ratio(*number.as_integer_ratio())


def _exact_ratio(numerator: int, denominator: int) -> Number:
    if max(abs(numerator), denominator) >= _TOO_LARGE:
        raise too_many_digits()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def too_many_digits() -> LimitError:
    """The refusal of a number past the limit."""
    return LimitError(f"A number has more than {MAX_DIGITS} digits. Round it, or rescale it.")


def exact_value(value: Any) -> Value | None:
    """A cell as text or an exact number; None if it is neither. A float means what it prints as.

    >>> exact_value(0.1), exact_value(2.0), exact_value(True), exact_value(float("nan"))
    (Fraction(1, 10), 2, 1, None)
    """
    if isinstance(value, str):
        return str.__str__(value)  # the plain text of a subclass, such as an enum
    if type(value).__module__ == "numpy" and (value.ndim or value.dtype.kind not in "iuf"):
        # NumPy's booleans do not count as numbers, and its time spans do.
        return int(value) if value.dtype.kind == "b" and not value.ndim else None
    if isinstance(value, numbers.Rational):
        return _exact_ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        decimal = Decimal(str(value))
        return exact_number(decimal) if decimal.is_finite() else None
    return None


def read_rows(kinds: Kinds, better: Any, worse: Any) -> tuple[dict[str, Value], dict[str, Value]]:
    """The exact values of these attributes in two rows. Other keys are ignored."""
    x, y = _read_row(kinds, better), _read_row(kinds, worse)
    for attribute in kinds:
        if kind_of(x[attribute]) != kind_of(y[attribute]):
            raise FormulaError(
                f"The attribute {attribute!r} is {x[attribute]!r} in one row and "
                f"{y[attribute]!r} in the other. Make both text, or both numbers."
            )
    return x, y


def _read_row(kinds: Kinds, row: Any) -> dict[str, Value]:
    if not hasattr(row, "keys"):
        raise FormulaError(
            f"A formula compares rows, not {row!r}. Give a mapping from attributes to values."
        )
    keys = row.keys()
    values = {}
    for attribute, kind in kinds.items():
        if attribute not in keys:
            raise FormulaError(
                f"A row has no attribute {attribute!r}.{suggestion(attribute, keys)} "
                f"Give a value for each of: {', '.join(kinds)}."
            )
        value = exact_value(row[attribute])
        if value is None or kind not in ("open", kind_of(value)):
            needed = {"number": "a finite number", "text": "text"}.get(kind, "text or a number")
            raise FormulaError(
                f"The attribute {attribute!r} is {row[attribute]!r} in a row, but the formula "
                f"needs {needed}. Convert the value, or leave the row out."
            )
        values[attribute] = value
    return values
