"""Finds the TableSource for any kind of table in memory, and adapts lists and files."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from logicpref.files.tables.table import Table, column_of, place_of, with_column
from logicpref.queries.memory.cells import Cells, Positions, TableSource, missing_column, no_table
from logicpref.queries.query import ColumnKind


def source_of(table: Any) -> TableSource:
    """The source for anything that a caller may pass as a table."""
    if isinstance(table, str | os.PathLike):
        from logicpref.files.api import read_table

        table = read_table(table)
    if isinstance(table, Table):
        return _FileSource(table)
    if hasattr(type(table), "columns"):
        from logicpref.queries.memory.frames import FrameSource

        return FrameSource(table)
    if isinstance(table, Mapping | bytes) or not isinstance(table, Iterable):
        raise no_table(f"a {type(table).__name__}")
    rows = list(table)
    for row_type in set(map(type, rows)):
        if not hasattr(row_type, "keys"):
            raise no_table(f"rows of type {row_type.__name__}")
    return _MappingsSource(rows)


def require_plain_keys(source: TableSource, names: Iterable[str]) -> None:
    """Refuse a file's column that tells rows apart in one way as text and another as numbers."""
    if isinstance(source, _FileSource):
        for name in names:
            column, rows = column_of(source._table, name)
            column.require_one_spelling(rows)


class _MappingsSource:
    """A list of rows, in which an absent key is a missing value."""

    def __init__(self, rows: list[Any]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        return Cells.of(self.labels(name))

    def labels(self, name: str) -> list[Any]:
        if self._rows and not self.has(name):
            raise missing_column(
                name, list({key: None for row in self._rows for key in _dict(row)})
            )
        return [(row if type(row) is dict else _dict(row)).get(name) for row in self._rows]

    def spellings(self, name: str) -> None:
        return None

    def has(self, name: str) -> bool:
        return any(name in _dict(row) for row in self._rows)

    def place(self, row: int) -> str:
        return f"Row at position {row}"

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> list[Any]:
        taken = [self._rows[row] for row in rows.tolist()]
        for name, values in added.items():
            taken = [{**row, name: v} for row, v in zip(taken, values.tolist(), strict=True)]
        return taken


def _dict(row: Any) -> Mapping[Any, Any]:
    """A row such as sqlite3's has keys, but is no Mapping."""
    return row if isinstance(row, Mapping) else dict(row)


class _FileSource:
    """A Table, whose cells are read as text or as numbers, as the formula needs."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        table = self._table
        is_boolean = column_of(table, name)[0].sql_type == "BOOLEAN"
        if kind != "text" and not is_boolean and (kind == "number" or table.is_numeric(name)):
            numbers = table.numbers(name)
            return Cells(numbers.values, numbers.missing)
        cells = Cells.of(self.labels(name))
        return Cells(Cells.of(table.texts(name)).values, cells.missing) if kind == "text" else cells

    def labels(self, name: str) -> list[Any]:
        column, rows = column_of(self._table, name)
        return column.values(rows)

    def spellings(self, name: str) -> list[str]:
        return self._table.texts(name)

    def has(self, name: str) -> bool:
        return name in self._table.columns

    def place(self, row: int) -> str:
        return place_of(self._table, row)

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Table:
        taken = self._table.take(rows)
        for name, values in added.items():
            taken = with_column(taken, name, values.tolist())
        return taken
