"""Every kind of table in memory that a query takes, behind one small interface."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from logicpref.deadline import check_deadline
from logicpref.errors import LogicPrefError, no_column
from logicpref.files.tables.table import Table, column_of, place_of, with_column
from logicpref.queries.memory.cells import Cells, KeyColumn, Positions
from logicpref.queries.query import ColumnKind


class TableSource(Protocol):
    """A table, read by column."""

    def __len__(self) -> int: ...

    def has(self, name: str) -> bool:
        """Whether a column has just this name."""

    def labels(self, name: str) -> list[Any]:
        """A column as Python values."""

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        """Some rows, as the kind of table that was given, with any further columns."""

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        return Cells.of(self.labels(name))

    def keys(self, name: str, kind: ColumnKind) -> KeyColumn:
        check_deadline()
        return KeyColumn.of(self.cells(name, kind), name, kind, self.place)

    def spellings(self, name: str) -> list[str] | None:
        """A column as a file has it, if the table came from one."""
        return None

    def require_plain_key(self, name: str) -> None:
        """Refuse a column that tells rows apart in one way as text and another as numbers."""
        return

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"Row at position {row}"


def source_of(table: Any) -> TableSource:
    """The source for anything that a caller may pass as a table."""
    if isinstance(table, str | os.PathLike):
        from logicpref.files.api import read_table

        table = read_table(table)
    if isinstance(table, Table):
        return _FileSource(table)
    if hasattr(type(table), "columns"):
        return _FrameSource(table)
    if isinstance(table, Mapping | bytes) or not isinstance(table, Iterable):
        raise _no_table(f"a {type(table).__name__}")
    rows = list(table)
    for row_type in set(map(type, rows)):
        if not hasattr(row_type, "keys"):
            raise _no_table(f"rows of type {row_type.__name__}")
    return _MappingsSource(rows)


def _no_table(given: str) -> LogicPrefError:
    return LogicPrefError(
        f"Expected a table, but got {given}. Give a list of mappings, a pandas or Polars "
        "DataFrame, an Arrow Table, or the path of a file."
    )


class _MappingsSource(TableSource):
    """A list of rows, in which an absent key is a missing value."""

    def __init__(self, rows: list[Any]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def labels(self, name: str) -> list[Any]:
        if self._rows and not self.has(name):
            known = {key: None for row in self._rows for key in _dict(row)}
            raise LogicPrefError(no_column(name, list(known)), [name])
        return [(row if type(row) is dict else _dict(row)).get(name) for row in self._rows]

    def has(self, name: str) -> bool:
        return any(name in _dict(row) for row in self._rows)

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> list[Any]:
        taken = [self._rows[row] for row in rows.tolist()]
        for name, values in added.items():
            taken = [{**row, name: v} for row, v in zip(taken, values.tolist(), strict=True)]
        return taken


def _dict(row: Any) -> Mapping[Any, Any]:
    """A row such as sqlite3's has keys, but is no Mapping."""
    return row if isinstance(row, Mapping) else dict(row)


class _FrameSource(TableSource):
    """A pandas, Polars or Arrow table, through narwhals, which no other table has to load."""

    def __init__(self, native: Any) -> None:
        import narwhals as nw

        try:
            frame = nw.from_native(native)
        except TypeError:
            raise _no_table(f"a {type(native).__name__}") from None
        except ValueError as error:
            raise LogicPrefError(f"Give each column a name of its own. {error}") from None
        if not isinstance(frame, nw.DataFrame):
            raise LogicPrefError(
                f"A {type(native).__name__} holds no rows yet. Collect it into a DataFrame first."
            )
        self._frame = frame
        # pandas allows any label, and a formula can name one only by its text.
        labels = sorted(frame.columns, key=lambda label: isinstance(label, str))
        self._labels = {str(label): label for label in labels}

    def __len__(self) -> int:
        return len(self._frame)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        import narwhals as nw

        series = self._frame.get_column(self._label(name))
        dtype = series.dtype
        if dtype.is_float() and (values := series.to_numpy()).dtype.kind == "f":
            return Cells(values, np.isnan(values))
        if dtype == nw.Boolean or (dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128)):
            # Nulls would turn the integers into floats, and round the large ones.
            missing = np.asarray(series.is_null().to_numpy(), np.bool_)
            if missing.any():
                series = series.fill_null(False if dtype == nw.Boolean else 0)
            values = series.to_numpy()
            return Cells(values.astype(np.int8) if dtype == nw.Boolean else values, missing)
        # Python's own times would lose the nanoseconds.
        if kind == "label" and dtype.is_temporal() and series.to_numpy().dtype.kind in "mM":
            return Cells(series.to_numpy().view(np.int64), np.isnat(series.to_numpy()))
        return Cells.of(series.to_list())

    def labels(self, name: str) -> list[Any]:
        return self._frame.get_column(self._label(name)).to_list()

    def has(self, name: str) -> bool:
        return name in self._labels

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        import narwhals as nw

        taken = self._frame[rows]
        for name, values in added.items():
            series = nw.new_series(name, values, nw.Int64, backend=taken.implementation)
            taken = taken.with_columns(series)
        return taken.to_native()

    def _label(self, name: str) -> str:
        if name not in self._labels:
            raise LogicPrefError(no_column(name, self._frame.columns), [name])
        return self._labels[name]


class _FileSource(TableSource):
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

    def require_plain_key(self, name: str) -> None:
        column, rows = column_of(self._table, name)
        column.require_one_spelling(rows)

    def has(self, name: str) -> bool:
        return name in self._table.columns

    def place(self, row: int) -> str:
        return place_of(self._table, row)

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Table:
        taken = self._table.take(rows)
        for name, values in added.items():
            taken = with_column(taken, name, values.tolist())
        return taken
