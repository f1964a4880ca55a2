"""Table: the rows of a file, held by column, with every cell as it was written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from logicpref.deadline import check_deadline
from logicpref.errors import FileError, column_named
from logicpref.files.options import Options
from logicpref.files.raw.spans import TEXT
from logicpref.files.tables.column import FileColumn, FileContext, RowIndices
from logicpref.files.tables.dates import Times
from logicpref.files.tables.numerals import Numbers

_BATCH_ROWS = 2**13


class Table(Sequence[Mapping[str, Any]]):
    """An immutable sequence of rows, each a mapping from column names to values.

    A row gives numbers in a numeric column, text in any other, and None for a missing value. The
    cells themselves stay as they were written.

    >>> import io, logicpref as lp
    >>> cars = lp.read_table(io.StringIO("code;price\\n007;9,50\\n008;n/a\\n"))
    >>> cars.columns, cars[0]
    (('code', 'price'), {'code': '007', 'price': 9.5})
    >>> cars.texts("price"), cars.numbers("price").missing.tolist()
    (['9,50', 'n/a'], [False, True])
    """

    def __init__(self, name: str, columns: Mapping[str, tuple[FileColumn, RowIndices]]) -> None:
        self._name = name
        self._columns = dict(columns)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns, in their order."""
        return tuple(self._columns)

    def take(self, indices: ArrayLike) -> "Table":
        """The rows at some positions, in the order given. Columns keep their meaning."""
        positions = np.asarray(indices)
        positions = positions if positions.size else np.empty(0, np.intp)
        shared = {id(rows): rows for _, rows in self._columns.values()}
        taken = {key: rows[positions] for key, rows in shared.items()}
        return Table(
            self._name,
            {name: (column, taken[id(rows)]) for name, (column, rows) in self._columns.items()},
        )

    def texts(self, column: str) -> list[str]:
        """The cells of any column as they were written, less spaces around them."""
        cells, rows = column_of(self, column)
        return cells.texts(rows)

    def numbers(self, column: str) -> Numbers:
        """A column as exact numbers: arrays of `.values` and of which are `.missing`.

        Empty cells and markers such as NA are missing. Any other cell that is no number raises a
        FileError with its line. A column is parsed once, however often it is asked for.
        """
        cells, rows = column_of(self, column)
        return cells.numbers(rows)

    def is_numeric(self, column: str) -> bool:
        """Whether rows give a column as numbers: it has nothing else, and no code like 007."""
        return column_of(self, column)[0].is_numeric

    def __len__(self) -> int:
        return next((len(rows) for _, rows in self._columns.values()), 0)

    @overload
    def __getitem__(self, index: int) -> Mapping[str, Any]: ...

    @overload
    def __getitem__(self, index: slice) -> "Table": ...

    def __getitem__(self, index: int | slice) -> "Mapping[str, Any] | Table":
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        position = [range(len(self))[index]]
        return {
            name: column.row_values(rows[position])[0]
            for name, (column, rows) in self._columns.items()
        }

    def __iter__(self) -> Iterator[Mapping[str, Any]]:
        for batch in batches_of(self):
            values = [column.row_values(rows) for column, rows in batch._columns.values()]
            for row in zip(*values, strict=True):
                yield dict(zip(self._columns, row, strict=True))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        return self.columns == other.columns and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self._columns)}>"


# Users hold Tables, so what only the package needs is a function, not a public method.


def table_of(name: str, columns: Sequence[FileColumn]) -> Table:
    """The table of all rows of some columns. Messages call it by the name."""
    rows = np.arange(len(columns[0].cells) if columns else 0)
    return Table(name, {column.name: (column, rows) for column in columns})


def column_from(values: Iterable[Any], name: str, table_name: str) -> FileColumn:
    """A column of Python values, as if a file held their text. None is an empty cell."""
    cells = np.array(["" if value is None else str(value) for value in values], TEXT)
    return FileColumn(name, cells, FileContext(table_name, Options()))


def column_of(table: Table, name: str) -> tuple[FileColumn, RowIndices]:
    """A whole column of the file, and the positions in it of the table's rows."""
    return table._columns[column_named(name, table._columns, table._name, FileError)]


def times_of(table: Table, name: str, kind: str = "ordered") -> Times | None:
    """A column as exact times; None if it holds none, and an error if they are in doubt.

    `kind` is what the formula needs. Only if that is a kind of time are cells such as `2 days` no
    numbers. It also settles whether 01:30:00 is a time of day or a duration.
    """
    column, rows = column_of(table, name)
    return column.times(kind, rows)


def order_of(table: Table, name: str) -> Sequence[Any] | None:
    """The texts or numbers of a column from least to greatest, if its file declares an order."""
    order = column_of(table, name)[0].order
    return order() if order else None


def place_of(table: Table, row: int) -> str:
    """Where the file has a row, for a message: "cars.csv, line 7"."""
    column, rows = next(iter(table._columns.values()))
    return column.context.place(int(rows[row]))


def batches_of(table: Table) -> Iterator[Table]:
    """The table in slices, with a look at the time limit before each."""
    for start in range(0, len(table), _BATCH_ROWS):
        check_deadline()
        yield table[start : start + _BATCH_ROWS]


def with_column(table: Table, name: str, values: Sequence[Any]) -> Table:
    """The table with a last column added, which has one value for each row."""
    if name in table._columns:
        raise FileError(f"{table._name} has a column {name!r} already. Rename that column.")
    if len(values) != len(table):
        raise ValueError(f"{len(values)} values for {len(table)} rows")
    column = column_from(values, name, table._name)
    return Table(table._name, {**table._columns, name: (column, np.arange(len(table)))})
