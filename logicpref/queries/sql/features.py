"""The attributes of a formula on a stored table, each as a column of numbers or text.

A time becomes its nanoseconds and an enum its position. An expression becomes its rank, which the
code for tables in memory works out from the distinct combinations of its columns.
"""

import bisect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from logicpref.backends.formula.formula import Formula, kinds_of
from logicpref.backends.formula.language.expressions import Expression, columns_of
from logicpref.backends.formula.language.syntax import Value
from logicpref.backends.formula.language.times import MOMENTS, moment_of
from logicpref.backends.formula.language.values import (
    KIND_NAMES,
    UNORDERED,
    AttributeKind,
    admits,
    remedy,
)
from logicpref.backends.sql.dialects import Column
from logicpref.backends.sql.fetching import fetch_cells
from logicpref.backends.sql.table import Storage
from logicpref.errors import LogicPrefError, warn
from logicpref.queries.memory.attributes import keys_of
from logicpref.queries.memory.cells import Cells, Positions
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import ColumnKind, constants_on, note_unknown_labels
from logicpref.queries.sql.times import INFINITY, PER_SECOND, in_nanoseconds, nanoseconds, time_type

_NUMBERS = ("boolean", "integer", "decimal", "single", "double")
_NEEDS = {"number": "numbers", "ordered": "numbers or times", "open": "text, numbers or times"}

_CAST = "Cast it, for instance in a view."

_WIDENED = "SELECT t.*, $more FROM $rows AS t"
_NO_RANKS = "SELECT CAST(0 AS BIGINT) AS id, CAST(0 AS BIGINT) AS item WHERE FALSE"
_RANKED = "SELECT t.*, NULLIF(r.item, -1) AS $rank FROM $rows AS t JOIN $ranks AS r ON r.id = t.$id"


class Features:
    """`table` has a column for each attribute. `converters` take its constants along."""

    def __init__(self, table: Storage, formula: Formula) -> None:
        self._given = self.table = table
        self._formula = formula
        self.converters: dict[str, Callable[[Value], Value]] = {}
        for name, kind in kinds_of(formula).items():
            if isinstance(name, Expression) or (cell := self._cell(name, kind)) is None:
                self._add_rank(name, kind)
            elif cell.type != table.column(name).type:
                self._add(name, cell)
                if time_type(table.session.dialect, table.column(name).type):
                    self.converters[name] = in_nanoseconds

    def _cell(self, name: str, kind: AttributeKind) -> Column | None:
        """A cell as SQL that compares as it should. None for times that are spelled as text."""
        table, column, value = self._given, self._given.column(name), self._given.value(name)
        dialect = table.session.dialect
        found: AttributeKind | None = None
        if time := time_type(dialect, column.type):
            if time.has_months and (sample := self._first(name, time.has_months.format(value))):
                raise self._misfit(name, f"has {sample}, and months have no fixed length")
            found, cell = time.kind, Column(nanoseconds(dialect, value, time), dialect.whole)
            kind = quoted_kind(self._formula, name) if kind == "text" else kind
        elif column.is_enum and kind not in UNORDERED:
            position = dialect.position.format(cell=f"t.{column.name}", rows=table.rows)
            found, cell = "number", Column(f"CAST({position} AS INT)", "integer")
        elif column.family == "text":
            found, cell = "text", Column(value, column.type)
            if kind == "text":
                self._note_unheld(name)
            is_ordered = kind not in (*UNORDERED, "number")
            if is_ordered and moment_of(self._first(name, "TRUE") or "P0D") is not None:
                return None
        elif column.family in _NUMBERS:
            found, cell = "number", Column(value, column.type)
        if found is None or not admits(kind, found):
            fault = f"is of the type {column.type}, but the formula needs "
            raise self._misfit(
                name, fault + _NEEDS.get(kind, KIND_NAMES[kind]), _advice(column, kind, found)
            )
        return cell

    def _note_unheld(self, name: str) -> None:
        """Warn of texts in the formula that no cell of the column can be."""
        column = self._given.column(name)
        if column.is_enum:
            note_unknown_labels(self._formula, name, self._given.labels(name))
        texts = map(str, constants_on(self._formula, name)) if column.is_padded else ()
        if padded := [text for text in texts if text.endswith(" ")]:
            warn(
                f"No row has {min(padded)!r} in column {name!r}: its text counts without the "
                "blanks that fill it up. Strip them, or fetch rows from db.table(...)."
            )

    def _first(self, name: str, wanted: str) -> str | None:
        """The text of some cell that meets a condition."""
        table, value = self._given, self._given.value(name)
        text = table.session.dialect.text_of(value)
        query = f"SELECT {text} FROM {table.rows} AS t WHERE {value} IS NOT NULL AND ({wanted})"
        return next((cell for (cell,) in table.session.fetch(f"{query} LIMIT 1")), None)

    def _misfit(self, name: str, fault: str, advice: str = _CAST) -> LogicPrefError:
        return LogicPrefError(
            f"The column {name!r} of the table {self._given.name!r} {fault}. {advice}", [name]
        )

    def _add(self, name: str, cell: Column) -> None:
        alias = f"a{list(kinds_of(self._formula)).index(name)}"
        rows = self.table.session.scratch(
            _WIDENED, rows=self.table.rows, more=f"{cell.name} AS {alias}"
        )
        self._replace(name, rows, Column(alias, cell.type))

    def _replace(self, name: str, rows: Any, column: Column) -> None:
        self.table = replace(self.table, rows=rows, columns={**self.table.columns, name: column})

    def _add_rank(self, name: str, kind: AttributeKind) -> None:
        given, session = self._given, self._given.session
        cells = {
            each: self._cell(each, "ordered" if isinstance(name, Expression) else kind)
            or Column(given.value(each), "text")
            for each in columns_of([name])
        }
        order = ", ".join(f"{cell.name} ASC" for cell in cells.values())
        self._add(
            name,
            Column(
                f"DENSE_RANK() OVER (PARTITION BY place IS NULL ORDER BY {order}) - 1", "bigint"
            ),
        )
        id, rows = self.table.column(name).name, self.table.rows
        firsts = f"SELECT MIN(place) FROM {rows} GROUP BY {id}"
        rest = f"FROM {rows} AS t WHERE place IN ({firsts}) ORDER BY {id} ASC"
        fetched = fetch_cells(session, list(cells.values()), rest)
        columns = {each: [row[at] for row in fetched] for at, each in enumerate(cells)}
        keys = keys_of(_Combinations(given, columns), name, kind)
        distinct = np.unique(keys.keys[~keys.missing])
        ranks = np.where(keys.missing, -1, distinct.searchsorted(keys.keys))
        uploaded = session.upload(ranks.tolist(), like=session.scratch(_NO_RANKS))
        rows = session.scratch(_RANKED, rows=rows, ranks=uploaded, id=id, rank=f"{id}_rank")
        self._replace(name, rows, Column(f"{id}_rank", "bigint"))

        def rank_of(constant: Value) -> Value:
            key, is_exact = keys.locate(constant)
            rank = bisect.bisect_left(distinct, key)
            is_found = is_exact and rank < len(distinct) and distinct[rank] == key
            return rank if is_found else rank - Fraction(1, 2)

        self.converters[name] = rank_of


def _advice(column: Column, needed: AttributeKind, found: AttributeKind | None) -> str:
    if found is None:
        return _CAST
    if column.is_fetched_local and needed == "timestamp":
        return (
            f"{remedy(needed, found)} Spark hands out rows without their zone: to drop or promote "
            "such rows, give each as a DataFrame of one row."
        )
    if needed == "ordered":
        return "To put texts in order, use ranked(...). If they are numbers, cast it in a view."
    if needed in MOMENTS and found in MOMENTS:
        return remedy(needed, found)
    return f"Compare it with {KIND_NAMES[found]}, or cast it, for instance in a view."


def quoted_kind(formula: Formula, name: str) -> AttributeKind:
    """The kind of time that all the constants of a text attribute spell. Else it is just text."""
    moments = map(moment_of, constants_on(formula, name))
    kinds: set[AttributeKind] = {"text" if moment is None else moment.kind for moment in moments}
    return kinds.pop() if len(kinds) == 1 else "text"


class _Combinations(TableSource):
    """Fetched columns of a table, with times as nanoseconds."""

    def __init__(self, table: Storage, columns: Mapping[str, list[Any]]) -> None:
        self._table, self._columns = table, columns

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def has(self, name: str) -> bool:
        return name in self._columns

    def labels(self, name: str) -> list[Any]:
        return self._columns[name]

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        column, values = self._table.column(name), self._columns[name]
        if column.family == "single":
            return Cells(singles := np.array(values, np.float32), np.isnan(singles))
        if (time := time_type(self._table.session.dialect, column.type)) is None:
            return Cells.of(values)
        cells = Cells.of([None if count is None else int(count) for count in values])
        if cells.values.dtype == object:
            cells.values[cells.values == INFINITY] = math.inf
            cells.values[cells.values == -INFINITY] = -math.inf
        return replace(cells, time=time.kind, unit=Fraction(1, PER_SECOND))

    def place(self, row: int) -> str:
        return f"A row of the table {self._table.name!r}"

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Positions:
        return rows
