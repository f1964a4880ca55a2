"""What a printed query works out once for each row, from cells whose types it does not know.

Every branch of a CASE on the type must be valid for every type, so most go by way of text.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from logicpref.backends.formula.language.syntax import Operator, Value
from logicpref.backends.formula.language.times import MOMENTS
from logicpref.backends.formula.language.values import KIND_NAMES, AttributeKind
from logicpref.backends.sql.dialects import POSTGRES, Column, Dialect
from logicpref.queries.sql.condition import Attribute, Cell
from logicpref.queries.sql.times import by_time_type, in_nanoseconds

KINDS: Mapping[AttributeKind, str] = {
    "number": "n",
    "duration": "d",
    "timestamp": "p",
    "zoned": "z",
    "time": "t",
}
_NUMBER_TYPES = "^(u?(tiny|small|big|huge)?int(eger)?|decimal.*|numeric|float|real|double.*)$"
# The most digits that always read back from a float, and the fewest that always suffice.
_DIGITS = (6, 9), (15, 17)
# A text, or a name from `Steps.let`.
_NAMES = re.compile(r"'[^']*'|\b(v\d+)\b")


class Steps:
    """A chain of queries, each with the rows of the one before and more columns."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._names: dict[str, str] = {}
        self._depths: dict[str, int] = {}
        self._queries: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._names)

    def cell(self, column: str) -> str:
        """Our name for a column of the table, which none of the user's can hide."""
        return self._named(self.dialect.identifier("logicpref_row", column), 0)

    def let(self, sql: str) -> str:
        """A name for a value, which is written in terms of earlier names."""
        depth = max((self._depths[name] for name in _NAMES.findall(sql) if name), default=0)
        return self._named(sql, 1 + depth)

    @staticmethod
    def of(row: str, sql: str) -> str:
        """A name in the row of some alias. A constant stays as it is."""
        return f"{row}.{sql}" if re.fullmatch(r"v\d+", sql) else sql

    def start(self, table: str) -> str:
        """Write the steps for all the names, and give the last. The table's row is `whole`."""
        kept, source = f"{self.dialect.packed} AS whole", f"{table} AS logicpref_row"
        for depth in sorted(set(self._depths.values())):
            named = (f"{x} AS {at}" for x, at in self._names.items() if self._depths[at] == depth)
            columns = ",\n    ".join([kept, *named])
            kept, source = "*", self.then(f"SELECT {columns}\n  FROM {source}")
        return source

    def then(self, query: str) -> str:
        """Add a step, and give its name. It is kept apart, so that it is worked out just once."""
        name = f"logicpref_{len(self._queries) + 1}"
        self._queries.append(f"{name} AS {self.dialect.apart.format(query)}")
        return name

    def __str__(self) -> str:
        return f"WITH {', '.join(self._queries)}\n"

    def _named(self, sql: str, depth: int) -> str:
        name = self._names.setdefault(sql, f"v{len(self._names)}")
        self._depths[name] = depth
        return name


def kind_letter(dialect: Dialect, cell: str) -> str:
    """The letter of a cell's kind in KINDS, or a question mark."""
    letters = {
        type: f"'{KINDS[kind]}'"
        for kind in KINDS
        if kind in MOMENTS
        for type in by_time_type(dialect, cell, kind)
    }
    return _by_type(
        dialect, cell, letters, f"CASE WHEN {_is_number(dialect, cell)} THEN 'n' ELSE '?' END"
    )


def decimal_text(steps: Steps, column: str, kinds: Collection[AttributeKind]) -> str:
    """A name for a number or the seconds of a time, such as 1.5e-3. NULL if it is missing."""
    dialect, cell = steps.dialect, steps.cell(column)
    text = f"LOWER({dialect.text_of(cell)})"
    texts = {
        type: _shortest(dialect, cell, is_single=at == 0)
        for at, type in enumerate(dialect.float_types)
    }
    for kind in filter(kinds.__contains__, MOMENTS):
        for type, value in by_time_type(dialect, cell, kind).items():
            texts[type] = f"{dialect.text_of(value)} || 'e-9'"
    otherwise = f"CASE WHEN {_is_number(dialect, cell)} THEN {text} END"
    infinite = dialect.fail(f"An expression cannot use an infinite value, as in {column}: ", cell)
    return steps.let(
        f"CASE WHEN {cell} IS NULL OR {text} IN ('nan', '-nan') THEN NULL "
        f"WHEN {text} IN ('inf', '-inf', 'infinity', '-infinity') THEN {infinite} "
        f"ELSE {_by_type(dialect, cell, texts, otherwise)} END"
    )


def time_attribute(steps: Steps, column: str, kind: str, as_text: Attribute | None) -> Attribute:
    """A column that is compared with times. If those are in quotes, it may be text instead."""
    dialect, cell = steps.dialect, steps.cell(column)
    message = f"The formula needs {KIND_NAMES[kind]} in {column}, which is of the type "
    misfit = dialect.fail(message, dialect.type_of.format(cell), dialect.whole)
    if as_text:
        misfit = f"CASE WHEN {steps.let(kind_letter(dialect, cell))} <> '?' THEN {misfit} END"
    value = steps.let(_by_type(dialect, cell, by_time_type(dialect, cell, kind), misfit))
    as_time = Cell(dialect, Column(value, dialect.whole), convert=in_nanoseconds)
    return _TimeOrText(as_time, as_text) if as_text else as_time


@dataclass(frozen=True)
class _TimeOrText(Attribute):
    time: Attribute
    text: Attribute

    def compared(self, x: str, test: Operator, y: str) -> str:
        return f"COALESCE({self.time.compared(x, test, y)}, {self.text.compared(x, test, y)})"

    def bounded(self, row: str, test: Operator, constant: Value) -> str:
        time, text = (each.bounded(row, test, constant) for each in (self.time, self.text))
        return f"CASE WHEN {self.time.has_value(row)} THEN {time} ELSE {text} END"

    def has_value(self, row: str) -> str:
        return self.text.has_value(row)


def _by_type(dialect: Dialect, cell: str, values: Mapping[str, str], otherwise: str) -> str:
    types: dict[str, list[str]] = {}
    for type, value in values.items():
        types.setdefault(value, []).append(f"'{type}'")
    of_cell = dialect.type_of.format(cell)
    cases = (f"WHEN {of_cell} IN ({', '.join(each)}) THEN {x}" for x, each in types.items())
    return "\n      ".join(["CASE", *cases, f"ELSE {otherwise} END"])


def _is_number(dialect: Dialect, cell: str) -> str:
    return dialect.sql(
        f"REGEXP_MATCHES($type, '{_NUMBER_TYPES}')", type=dialect.type_of.format(cell)
    )


def _shortest(dialect: Dialect, cell: str, *, is_single: bool) -> str:
    """What a float prints as in Python. Each database prints some with more digits than that."""
    type = "REAL" if is_single else "DOUBLE PRECISION" if dialect is POSTGRES else "DOUBLE"
    number = f"CAST({dialect.text_of(cell)} AS {type})"
    least, most = _DIGITS[not is_single]
    *shorter, longest = (dialect.scientific(number, count) for count in range(least, most + 1))
    cases = [f"WHEN CAST({text} AS {type}) = {number} THEN {text}" for text in shorter]
    if dialect is POSTGRES:
        rounded = dialect.fail("Set extra_float_digits to 1, or floats are rounded: ", cell)
        cases.insert(
            0, f"WHEN CAST(CURRENT_SETTING('extra_float_digits') AS INT) < 1 THEN {rounded}"
        )
    return f"CASE {' '.join(cases)} ELSE {longest} END"
