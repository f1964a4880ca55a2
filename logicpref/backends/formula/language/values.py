"""The kinds of attribute, and their exact values."""

import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from logicpref.backends.formula.language.syntax import Number, Value
from logicpref.backends.formula.language.times import Moment, TimeKind, moment_of
from logicpref.backends.formula.limits import MAX_ATTRIBUTES, MAX_DIGITS
from logicpref.errors import FormulaError, LimitError

# An attribute is open while it is only compared by = and != between x and y, and ordered while it
# is only compared between x and y. A constant settles it.
AttributeKind: TypeAlias = Literal["open", "text", "ordered", "number"] | TimeKind
Kinds: TypeAlias = Mapping[str, AttributeKind]

UNORDERED = ("open", "text")
KIND_NAMES: Mapping[str, str] = {
    "open": "text, a number or a time",
    "text": "text",
    "ordered": "a number or a time",
    "number": "a number",
    "timestamp": "a date or time without a zone",
    "zoned": "a time with a zone",
    "time": "a time of day",
    "duration": "a duration",
}

_TOO_LARGE = 10**MAX_DIGITS
_DECIMAL_PLACES = 20  # beyond which a fraction is easier to read


def kind_of(value: Value) -> AttributeKind:
    """The kind of attribute that takes this value."""
    if isinstance(value, str):
        return "text"
    return value.kind if isinstance(value, Moment) else "number"


def admits(kind: AttributeKind, narrower: AttributeKind) -> bool:
    """Whether an attribute of one kind can turn out to be of the other."""
    return kind in (narrower, "open") or (kind == "ordered" and narrower not in UNORDERED)


def settle(kinds: dict[str, AttributeKind], attribute: str, kind: AttributeKind) -> None:
    """Record one more use of an attribute, unless it contradicts the earlier ones."""
    known = kinds.setdefault(attribute, kind)
    if admits(known, kind):
        kinds[attribute] = kind
    elif not admits(kind, known):
        first, second = sorted((known, kind), key=list(KIND_NAMES).index)
        raise FormulaError(
            f"The attribute {attribute!r} is used both as {KIND_NAMES[first]} and as "
            f"{KIND_NAMES[second]}. {remedy(first, second)}"
        )
    if len(kinds) > MAX_ATTRIBUTES:
        raise LimitError(
            f"More than {MAX_ATTRIBUTES} attributes are in use. Leave out those that matter least."
        )


def remedy(*kinds: str) -> str:
    """What to do about values of kinds that do not go together."""
    if "text" in kinds:
        return (
            "To put texts in order, use ranked(...); in an order that a column declares, write the "
            "position from 1. A date is written 2024-05-01, without quotes."
        )
    if {"time", "duration"} <= set(kinds):
        return "A duration is written PT1H30M, or in a file 1:30:00; 01:30 is a time of day."
    if {"timestamp", "zoned"} <= set(kinds):
        return "Give all of them a zone, as in 2024-05-01T00:00Z, or none."
    return "A date is written 2024-05-01, a time of day 09:30, and a duration P3D or PT2H30M."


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
    """A cell as text, an exact number or a Moment; else None. A float means what it prints as.

    >>> exact_value(0.1), exact_value(2.0), exact_value(True), exact_value(float("nan"))
    (Fraction(1, 10), 2, 1, None)
    """
    if type(value) is int:
        return _exact_ratio(value, 1)
    if isinstance(value, str):
        return str.__str__(value)  # the plain text of a subclass, such as an enum
    if (moment := moment_of(value)) is not None:
        return moment
    if type(value).__module__ == "numpy" and (value.ndim or value.dtype.kind not in "iuf"):
        # NumPy's booleans do not count as numbers, and its time spans do.
        return int(value) if value.dtype.kind == "b" and not value.ndim else None
    if isinstance(value, numbers.Rational):
        return _exact_ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        decimal = Decimal(str(value))
        return exact_number(decimal) if decimal.is_finite() else None
    return None


def show_value(value: Value) -> str:
    """A constant: quoted text, a whole number, a short decimal, a fraction or a time.

    >>> show_value("it's"), show_value(Fraction(-1, 8)), show_value(Fraction(1, 3))
    ("'it''s'", '-0.125', '1/3')
    """
    if isinstance(value, str):
        return _quoted(value, "'")
    if type(value) is Fraction and 10**_DECIMAL_PLACES % value.denominator == 0:
        whole, part = divmod(int(abs(value) * 10**_DECIMAL_PLACES), 10**_DECIMAL_PLACES)
        return f"{'-' * (value < 0)}{whole}.{part:0{_DECIMAL_PLACES}}".rstrip("0")
    return str(value)


def show_name(column: str) -> str:
    """The name of a column, in backquotes unless it is one word."""
    return column if re.fullmatch(r"[^\W\d]\w*", column) else _quoted(column, "`")


def _quoted(text: str, quote: str) -> str:
    return quote + text.replace(quote, quote * 2) + quote
