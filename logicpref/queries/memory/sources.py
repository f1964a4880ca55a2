"""Every kind of table in memory that a query takes, behind one small interface."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.times import MOMENTS
from logicpref.backends.formula.language.values import remedy
from logicpref.backends.frames import declared_order, nanoseconds_of_day, narrow_floats, values_of
from logicpref.backends.sql.table import StoredTable
from logicpref.backends.values import plain
from logicpref.deadline import check_deadline
from logicpref.errors import FileError, LogicPrefError, import_optional, no_column, warn
from logicpref.files.tables.dates import MISSING, are_times
from logicpref.files.tables.numerals import Numbers, is_amount
from logicpref.files.tables.table import Table, column_of, order_of, place_of, times_of, with_column
from logicpref.queries.memory import times
from logicpref.queries.memory.cells import Cells, KeyColumn, Positions, objects
from logicpref.queries.query import ColumnKind

_CELLS_SEEN = 25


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

    def keys(self, name: str) -> KeyColumn:
        """A column whose values are only matched."""
        check_deadline()
        return KeyColumn.of(self.cells(name, "label"), name, are_labels=True)

    def spellings(self, name: str) -> list[str] | None:
        """A column as a file has it, if the table came from one."""
        return None

    def declared(self, name: str) -> Sequence[Any] | None:
        """The values that a column declares, from least to greatest."""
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
    if isinstance(table, np.ndarray) and not (table.size and hasattr(table.flat[0], "keys")):
        return _ArraySource(table)
    if isinstance(table, StoredTable):
        raise LogicPrefError(
            "This needs a table in memory. Fetch the rows with list(table); or, to stay in the "
            "database, use winnow or why_not."
        )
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
        "DataFrame, an Arrow Table, a NumPy array, or the path of a file."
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


class _ArraySource(TableSource):
    """A NumPy array. Its columns are its fields, or else c1, c2, ... A masked cell is missing."""

    def __init__(self, array: NDArray[Any]) -> None:
        fields = array.dtype.names
        if array.ndim not in ((1,) if fields else (1, 2)):
            raise _no_table(f"{'a structured' if fields else 'an'} array of shape {array.shape}")
        self._array = array
        if fields:
            self._columns = {name: array[name] for name in fields}
        else:
            grid = np.asarray(array) if isinstance(array, np.matrix) else array
            columns = grid.T if grid.ndim == 2 else [grid]
            self._columns = {f"c{at}": column for at, column in enumerate(columns, 1)}

    def __len__(self) -> int:
        return len(self._array)

    def has(self, name: str) -> bool:
        return name in self._columns

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        values, masked = self._column(name)
        if values.dtype.kind in "mM":
            cells = times.of_array(values)
        elif values.dtype.kind in "biuf":
            type = np.int8 if values.dtype == bool else values.dtype.newbyteorder("=")
            cells = Cells(np.ascontiguousarray(values, type), np.isnan(values))
        else:
            return Cells.of(self.labels(name))
        return replace(cells, missing=cells.missing | masked)

    def labels(self, name: str) -> list[Any]:
        values, masked = self._column(name)
        return [None if gap else plain(cell) for cell, gap in zip(values, masked, strict=True)]

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        taken = self._array[rows]
        for name, levels in added.items():
            taken = (_with_field if taken.dtype.names else _with_column)(taken, name, levels)
        return taken

    def _column(self, name: str) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        if name not in self._columns:
            raise LogicPrefError(no_column(name, list(self._columns), "The array"), [name])
        column = self._columns[name]
        if column.ndim > 1:  # a field that holds an array in each row
            return objects(column), np.zeros(len(column), np.bool_)
        return np.ma.getdata(column), np.ma.getmaskarray(column)


def _with_field(array: NDArray[Any], name: str, levels: Positions) -> Any:
    fields = array.dtype.names or ()
    type = np.dtype([*((each, array.dtype[each]) for each in fields), (name, np.int64)])
    wider = np.ma.zeros(len(array), type) if np.ma.isMA(array) else np.zeros_like(array, type)
    for each in fields:
        wider[each] = array[each]
    wider[name] = levels
    return wider


def _with_column(array: NDArray[Any], name: str, levels: Positions) -> Any:
    """All cells have one type, and a wider float would change what the others mean."""
    type, deepest = array.dtype, levels.max(initial=1)
    if type.kind in "biu":
        type = np.result_type(type, np.min_scalar_type(deepest))
    if type.kind not in "iuO" and not (type.kind == "f" and deepest <= 2 ** np.finfo(type).nmant):
        raise LogicPrefError(
            f"An array of {array.dtype} cannot hold the column {name!r} of levels. Convert it to "
            "a structured array or a data frame."
        )
    stack = np.ma.column_stack if np.ma.isMA(array) else np.column_stack
    return stack([array, levels.astype(type)])


class _FrameSource(TableSource):
    """A pandas, Polars, Arrow or lazy table, through narwhals, which no other has to load."""

    def __init__(self, native: Any) -> None:
        import narwhals as nw

        try:
            frame = nw.from_native(native)
        except TypeError:
            raise _no_table(f"a {type(native).__name__}") from None
        except ValueError as error:
            raise LogicPrefError(f"Give each column a name of its own. {error}") from None
        self._lazy = frame if isinstance(frame, nw.LazyFrame) else None
        self._frame = frame = _collected(frame) if isinstance(frame, nw.LazyFrame) else frame
        # pandas allows any label, and a formula can name one only by its text.
        labels = sorted(frame.columns, key=lambda label: isinstance(label, str))
        self._labels: dict[str, str] = {str(label): label for label in labels}

    def __len__(self) -> int:
        return len(self._frame)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        series = self._frame.get_column(self._label(name))
        cells = self._cells(series)
        order = None if kind in ("label", "text") else declared_order(series)
        return cells if order is None else replace(cells, order=order)

    def declared(self, name: str) -> Sequence[Any] | None:
        return declared_order(self._frame.get_column(self._label(name)))

    def _cells(self, series: Any) -> Cells:
        import narwhals as nw

        dtype = series.dtype
        if (narrow := narrow_floats(series)) is not None:
            return Cells(narrow, np.isnan(narrow))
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
        if (ticks := nanoseconds_of_day(series)) is not None:
            return Cells(ticks, ticks < 0, "time", Fraction(1, 10**9))
        if dtype.is_temporal() and (values := series.to_numpy()).dtype.kind in "mM":
            return times.of_array(values, getattr(dtype, "time_zone", None) is not None)
        cells = Cells.of(series.to_list())
        is_interval = "month_day_nano" in str(getattr(series.to_native(), "type", ""))
        return times.of_intervals(cells) if is_interval else cells

    def labels(self, name: str) -> list[Any]:
        return values_of(self._frame.get_column(self._label(name)))

    def has(self, name: str) -> bool:
        return name in self._labels

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        import narwhals as nw

        if self._frame.implementation.is_pyarrow():
            taken = nw.from_native(_arrow_rows(self._frame.to_native(), rows))
        else:
            taken = self._frame[rows]
        for name, values in added.items():
            series = nw.new_series(name, values, nw.Int64, backend=taken.implementation)
            taken = taken.with_columns(series)
        if self._lazy is None:
            return taken.to_native()
        if self._lazy.implementation.is_spark_like():
            return self._lazy.to_native().sparkSession.createDataFrame(taken.to_arrow())
        return taken.lazy(self._lazy.implementation).to_native()

    def _label(self, name: str) -> str:
        if name not in self._labels:
            raise LogicPrefError(no_column(name, self._frame.columns), [name])
        return self._labels[name]


def _collected(lazy: Any) -> Any:
    if not lazy.implementation.is_polars():
        import_optional("pyarrow", f"Reading a {type(lazy.to_native()).__name__}")
    return lazy.collect()


def _arrow_rows(table: Any, rows: Positions) -> Any:
    """Arrow can slice a column of any type, but cannot pick from some, such as Polars' text."""
    import pyarrow as pa

    def picked(column: Any) -> Any:
        try:
            return column.take(rows)
        except pa.ArrowNotImplementedError:
            firsts = np.flatnonzero(np.diff(rows, prepend=-2) != 1)
            runs = zip(
                rows[firsts].tolist(), np.diff(firsts, append=len(rows)).tolist(), strict=True
            )
            chunks = [chunk for run in runs for chunk in column.slice(*run).chunks]
            return pa.chunked_array(chunks, column.type)

    if not table.num_columns:
        return table.slice(0, len(rows))
    return pa.table(list(map(picked, table.columns)), schema=table.schema)


class _FileSource(TableSource):
    """A Table, whose cells are read as text or as numbers, as the formula needs."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        table = self._table
        column, needs_order = column_of(table, name)[0], kind not in ("open", "label", "text")
        if needs_order and (order := order_of(table, name)) is not None:
            if all(isinstance(each, str) for each in order):
                return replace(Cells.of(self.labels(name)), order=order)
            return replace(Cells((read := table.numbers(name)).values, read.missing), order=order)
        is_timed = (column.sql_type or "").startswith(("DATE", "TIME"))
        if (needs_order or (kind == "text" and is_timed)) and (
            found := times_of(table, name, "ordered" if is_timed and kind == "number" else kind)
        ):
            return times.of_file(found)
        if (
            kind != "text"
            and column.sql_type != "BOOLEAN"
            and (needs_order or table.is_numeric(name))
        ):
            numbers = self._numbers(name, kind)
            if column.per_second and kind == "number":
                warn(
                    f"Column {name!r} holds durations, and a number counts them in units of "
                    f"{1 / column.per_second:g} seconds. A duration is written PT2H."
                )
            is_single = column.sql_type == "FLOAT" and numbers.values.dtype != object
            return Cells(
                numbers.values.astype(np.float32) if is_single else numbers.values, numbers.missing
            )
        cells = Cells.of(self.labels(name))
        return Cells(Cells.of(table.texts(name)).values, cells.missing) if kind == "text" else cells

    def _numbers(self, name: str, kind: ColumnKind) -> Numbers:
        try:
            return self._table.numbers(name)
        except FileError as error:
            first = [cell for cell in self._table[:_CELLS_SEEN].texts(name) if cell not in MISSING]
            if kind in MOMENTS or are_times(first):
                error.args = (f"{error} {remedy(kind)}",)
            elif first and not any(map(is_amount, first)):
                error.args = (f"{error} {remedy('text')}",)
            raise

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

    def declared(self, name: str) -> Sequence[Any] | None:
        return order_of(self._table, name)
