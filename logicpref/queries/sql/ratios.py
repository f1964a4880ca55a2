"""Expressions in a printed query, as exact ratios of cells whose types are unknown.

A value is numerator / denominator * 10^exponent, with a positive denominator. With the exponent
apart, a ratio of two doubles fits the 38 digits of DuckDB and Spark. What does not fit stops the
query. PostgreSQL has decimals of any length, and needs no exponent.
"""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, cast

from logicpref.backends.formula.language.expressions import Expression, Operand
from logicpref.backends.formula.language.syntax import Number, Operator, Value
from logicpref.backends.formula.language.values import AttributeKind, admits, show_value
from logicpref.backends.sql.dialects import POSTGRES, SPARK
from logicpref.errors import FormulaError, LimitError
from logicpref.queries.sql.condition import Attribute
from logicpref.queries.sql.untyped import KINDS, Steps, decimal_text, kind_letter

# Past so many ways in which the columns could be numbers and times, the others stop the query.
_MOST_TYPINGS = 200
_TOO_LONG = "An exact value needs more than 38 digits. Round the columns, or use winnow: "

_Typing = dict[str, AttributeKind]


class _Ratio(NamedTuple):
    """SQL for each part. The numerator is NULL if the value is missing.

    rough: the value as a double, if that is at hand.
    """

    numerator: str
    denominator: str = "1"
    exponent: str = "0"
    rough: str | None = None


class Arithmetic:
    """Adds the steps that work out expressions, once for each row."""

    def __init__(self, steps: Steps, kinds: dict[Expression, AttributeKind]) -> None:
        self._steps, self.dialect = steps, steps.dialect
        self._is_limited = self.dialect is not POSTGRES
        self._typings = {each: _fitting(each, kind) for each, kind in kinds.items()}
        self._known: dict[str, _Ratio] = {}

    def attribute(self, expression: Expression) -> Attribute:
        value, cells = self._value(expression), list(map(self._steps.cell, expression.columns))
        found = " || ".join(self._steps.let(kind_letter(self.dialect, cell)) for cell in cells)
        allowed = ", ".join(
            "'" + "".join(KINDS[typing[name]] for name in expression.columns) + "'"
            for typing in self._typings[expression]
        )
        types = " || ', ' || ".join(map(self.dialect.type_of.format, cells))
        misfit = self.dialect.fail(f"The formula cannot use {expression} on the types ", types)
        numerator = self._steps.let(
            f"CASE WHEN {found} IN ({allowed}) THEN {value.numerator} "
            f"ELSE CAST({misfit} AS {self.dialect.whole}) END"
        )
        value = value._replace(numerator=numerator)
        return _Computed(self, self._with_rough(value) if self._is_limited else value)

    def constant(self, value: Number) -> _Ratio:
        if not self._is_limited:
            return _Ratio(*(f"({x})" if x < 0 else str(x) for x in value.as_integer_ratio()))
        *parts, exponent, rough = self._spelled(value)
        numerator, denominator = (f"CAST('{part}' AS {self.dialect.whole})" for part in parts)
        denominator = "1" if parts[1] == "1" else denominator
        return _Ratio(numerator, denominator, f"({exponent})", f"({rough})")

    def code_on_spark(self, value: _Ratio, constants: Sequence[Number]) -> str:
        """From a list of the constants: Spark runs out of memory on a test for each."""
        listed = ",".join(" ".join(self._spelled(constant)) for constant in constants)
        types = enumerate((self.dialect.whole, self.dialect.whole, "INT", "DOUBLE"), 1)
        each = _Ratio(*(f"CAST(SPLIT_PART(part, ' ', {at}) AS {type})" for at, type in types))
        tests = self.compared(value, ">=", each), self.compared(value, ">", each)
        return " + ".join(f"SIZE(FILTER(SPLIT('{listed}', ','), part -> {x}))" for x in tests)

    def _spelled(self, value: Number) -> list[str]:
        """The four parts of a constant."""
        parts, exponent = list(value.as_integer_ratio()), 0
        for at, step in enumerate((1, -1)):
            while parts[at] and parts[at] % 10 == 0:
                parts[at] //= 10
                exponent += step
        if max(map(abs, parts)) >= 10**38 or abs(exponent) > 200:
            raise LimitError(
                f"The constant {show_value(value)} has too many digits for {self.dialect.title}. "
                "Round it, or use winnow in place of the printed query."
            )
        return [*map(str, parts), str(exponent), f"{float(value):.17e}"]

    def compared(self, a: _Ratio, test: Operator, b: _Ratio) -> str:
        """Doubles decide what is far apart, so that only near ties are multiplied out."""
        left, right, _ = self._aligned(a, b)
        exact = self._checked(f"{left} {test} {right}", a, b, type="BOOLEAN")
        if a.rough is None or b.rough is None:
            return exact
        same = " AND ".join(f"{x} = {y}" for x, y in zip(a[1:3], b[1:3], strict=True) if x != y)
        return (
            f"CASE WHEN ABS({a.rough} - {b.rough}) >= 1e-12 * ABS({a.rough}) "
            f"THEN {a.rough} {test} {b.rough} "
            f"WHEN {same or 'TRUE'} THEN {a.numerator} {test} {b.numerator} ELSE {exact} END"
        )

    def _value(self, operand: Operand) -> _Ratio:
        if not isinstance(operand, str):
            return self.constant(operand)
        if operand not in self._known:
            if isinstance(operand, Expression):
                values = list(map(self._value, operand.operands))
                self._known[operand] = self._applied(operand.operation, values)
            else:
                self._known[operand] = self._column(operand)
        return self._known[operand]

    def _column(self, name: str) -> _Ratio:
        let, whole = self._steps.let, self.dialect.whole
        typings = itertools.chain(*self._typings.values())
        text = decimal_text(self._steps, name, {each[name] for each in typings if name in each})
        if not self._is_limited:
            return _Ratio(let(f"CAST({text} AS NUMERIC)"))
        mantissa = f"SPLIT_PART({text}, 'e', 1)"
        digits = let(f"TRIM(TRAILING '0' FROM REPLACE({mantissa}, '.', ''))")
        # As many places as stood before the point, less the digits that are left.
        exponent = (
            f"CAST(COALESCE(NULLIF(SPLIT_PART({text}, 'e', 2), ''), '0') AS INT) "
            f"+ LENGTH(SPLIT_PART({mantissa}, '.', 1)) - LENGTH({digits})"
        )
        numerator = f"CAST(CASE WHEN {digits} IN ('', '-') THEN '0' ELSE {digits} END AS {whole})"
        return _Ratio(let(numerator), "1", let(exponent))

    def _applied(self, operation: str, values: list[_Ratio]) -> _Ratio:
        if operation in ("min", "max"):
            return reduce(lambda a, b: self._chosen(a, operation, b), values)
        a, b = values[0], values[-1]
        denominator = _product(a.denominator, b.denominator)
        if operation == "abs":
            return self._let(_signed(a.numerator, a.numerator), a.denominator, a.exponent, a)
        if operation == "floor":
            top, bottom, _ = self._aligned(a, self.constant(1))
            top, bottom, *_ = self._let(top, bottom, "0", a)
            multiple = f"{top} - ({top} % {bottom} + {bottom}) % {bottom}"
            return self._let(self.dialect.quotient.format(multiple, bottom), "1", "0", a)
        if operation == "*":
            exponent = f"{a.exponent} + {b.exponent}"
            return self._let(_product(a.numerator, b.numerator), denominator, exponent, a, b)
        if operation == "/":
            b = b._replace(numerator=f"NULLIF({b.numerator}, 0)")
            numerator = _signed(_product(a.numerator, b.denominator), b.numerator)
            denominator = _product(a.denominator, _signed(b.numerator, b.numerator))
            return self._let(numerator, denominator, f"{a.exponent} - {b.exponent}", a, b)
        left, right, exponent = self._aligned(a, b)
        return self._let(f"{left} {operation} {right}", denominator, exponent, a, b)

    def _chosen(self, a: _Ratio, operation: str, b: _Ratio) -> _Ratio:
        if self._is_limited:
            a, b = self._with_rough(a), self._with_rough(b)
        is_first = self._steps.let(self.compared(a, "<" if operation == "min" else ">", b))
        numerator, denominator, exponent = (
            x
            if x == y == "1"
            else f"CASE WHEN {is_first} THEN {x} WHEN NOT {is_first} THEN {y} END"
            for x, y in zip(a[:3], b[:3], strict=True)
        )
        return self._let(numerator, denominator, exponent)

    def _aligned(self, a: _Ratio, b: _Ratio) -> tuple[str, str, str]:
        """The numerators over one denominator, and their common exponent."""

        def scaled(own: _Ratio, other: _Ratio) -> str:
            numerator = _product(own.numerator, other.denominator)
            if not self._is_limited:
                return numerator
            zeros = f"REPEAT('0', CAST(GREATEST({own.exponent} - {other.exponent}, 0) AS INT))"
            return f"{numerator} * CAST('1' || {zeros} AS {self.dialect.whole})"

        return scaled(a, b), scaled(b, a), f"LEAST({a.exponent}, {b.exponent})"

    def _with_rough(self, value: _Ratio) -> _Ratio:
        if value.rough is not None:
            return value
        numerator, denominator, exponent, _ = value
        too_long = self.dialect.fail(_TOO_LONG, numerator, "DOUBLE")
        rough = (
            f"CASE WHEN ABS({exponent}) > 200 AND {numerator} IS NOT NULL THEN {too_long} "
            f"ELSE CAST({numerator} AS DOUBLE) / CAST({denominator} AS DOUBLE) "
            f"* POWER(10, {exponent}) END"
        )
        return value._replace(rough=self._steps.let(rough))

    def _let(self, numerator: str, denominator: str, exponent: str, *operands: _Ratio) -> _Ratio:
        def let(sql: str, write: Callable[[str], str] = str) -> str:
            return sql if sql in ("0", "1") else self._steps.let(write(sql))

        def checked(sql: str) -> str:
            return self._checked(sql, *operands, type=self.dialect.whole)

        exponent = let(exponent) if self._is_limited else "0"
        return _Ratio(let(numerator, checked), let(denominator, checked), exponent)

    def _checked(self, sql: str, *operands: _Ratio, type: str) -> str:
        """Outside its ANSI mode, Spark gives NULL for an overflow."""
        if not self.dialect.overflows_silently or not operands:
            return sql
        present = " AND ".join(f"{each.numerator} IS NOT NULL" for each in operands)
        too_long = self.dialect.fail(_TOO_LONG, operands[0].numerator, type)
        return f"CASE WHEN {present} THEN COALESCE({sql}, {too_long}) END"


@dataclass(frozen=True)
class _Computed(Attribute):
    arithmetic: Arithmetic
    value: _Ratio

    def compared(self, x: str, test: Operator, y: str) -> str:
        return self.arithmetic.compared(self._of(x), test, self._of(y))

    def bounded(self, row: str, test: Operator, constant: Value) -> str:
        assert not isinstance(constant, str)
        return self.arithmetic.compared(self._of(row), test, self.arithmetic.constant(constant))

    def has_value(self, row: str) -> str:
        return f"{self._of(row).numerator} IS NOT NULL"

    def code(self, row: str, constants: Sequence[Value]) -> str:
        if self.arithmetic.dialect is not SPARK:
            return super().code(row, constants)
        return self.arithmetic.code_on_spark(self._of(row), cast(Sequence[Number], constants))

    def _of(self, row: str) -> _Ratio:
        numerator, denominator, exponent, rough = self.value
        parts = (Steps.of(row, part) for part in (numerator, denominator, exponent))
        return _Ratio(*parts)._replace(rough=rough and Steps.of(row, rough))


def _product(a: str, b: str) -> str:
    return b if a == "1" else a if b == "1" else f"{a} * {b}"


def _signed(value: str, by: str) -> str:
    """A value times the sign of another. Spark's own ABS and minus sign round to 34 digits."""
    return f"CASE WHEN {by} >= 0 THEN {value} WHEN {by} < 0 THEN 0 - {value} END"


def _fitting(expression: Expression, kind: AttributeKind) -> list[_Typing]:
    """The kinds that its columns can have, if it is to give one of this kind."""
    found = [each for each in _typings(expression) if admits(kind, expression.kind(each))]
    if not found:
        expression.kind(dict.fromkeys(expression.columns, "number"))  # which may tell why
        raise FormulaError(
            f"No columns give {expression} a value like its constants. Change those."
        )
    return found


def _typings(operand: Operand) -> list[_Typing]:
    if not isinstance(operand, Expression):
        return [{operand: kind} for kind in KINDS] if isinstance(operand, str) else [{}]
    operation, parts = operand.operation, operand.operands
    if len(parts) > 2:
        halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
        parts = tuple(each[0] if len(each) == 1 else Expression(operation, each) for each in halves)
    found: list[_Typing] = []
    for typings in itertools.product(*map(_typings, parts)):
        merged = typings[0] | typings[-1]
        if len(found) < _MOST_TYPINGS and typings[0].items() <= merged.items():
            with suppress(FormulaError):
                operand.kind(merged)
                found.append(merged)
    return found
