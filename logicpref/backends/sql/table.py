"""A table whose rows stay in a database.

Importing this loads no SQL library, so that winnow can tell such a table from one in memory.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from logicpref.errors import column_named

if TYPE_CHECKING:
    from logicpref.backends.sql.catalog import TableName
    from logicpref.backends.sql.dialects import Column
    from logicpref.backends.sql.session import Record, Scratch, Session


@dataclass(frozen=True, eq=False)
class Storage:
    """Where the rows of a StoredTable are. In SQL, they have the alias `t`.

    rows: the name of a user's table, or a scratch table with the column `place` for its order.
    columns: by the names that the user knows, which need not be those in `rows`.
    """

    session: "Session"
    name: str
    rows: "str | Scratch"
    columns: "Mapping[str, Column]"

    def column(self, name: str) -> "Column":
        return self.columns[column_named(name, self.columns, f"The table {self.name!r}")]

    def cells(self) -> list[str]:
        return [self.session.dialect.identifier("t", each.name) for each in self.columns.values()]

    def value(self, name: str) -> str:
        """A cell, which is NULL if it is missing."""
        return self.column(name).value(self.session.dialect, "t")

    def labels(self, name: str) -> list[str]:
        """Those of an enum, the least first."""
        cell = self.session.dialect.identifier("t", self.column(name).name)
        labels = f"CAST(ENUM_RANGE(MIN(COALESCE({cell}, NULL))) AS TEXT[])"
        return list(self.session.fetch(f"SELECT {labels} FROM {self.rows} AS t")[0][0])

    def select(self) -> str:
        return f"SELECT {', '.join(self.cells())} {self._in_order()}"

    def fetch(self) -> "list[Record]":
        from logicpref.backends.sql.fetching import fetch_cells, with_positions

        named = zip(self.columns.values(), self.cells(), strict=True)
        cells = [column._replace(name=cell) for column, cell in named]
        enums = [at for at, cell in enumerate(cells) if cell.is_enum]
        position = partial(self.session.dialect.position.format, rows=self.rows)
        places = [cells[at]._replace(name=position(cell=cells[at].name), type="") for at in enums]
        rows = fetch_cells(self.session, cells + places, self._in_order())
        return with_positions(rows, enums) if enums else rows

    def _in_order(self) -> str:
        order = "" if isinstance(self.rows, str) else " ORDER BY place ASC"
        return f"FROM {self.rows} AS t{order}"


class StoredTable:
    """Rows in a database, from `Database.table` or from `winnow` of one.

    Iteration fetches them, each as a dict.
    """

    def __init__(self, storage: Storage) -> None:
        self._storage = storage

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns, in their order."""
        return tuple(self._storage.columns)

    def save(self, table: "TableName", replace: bool = False) -> None:
        """Write the rows to a new table."""
        from logicpref.backends.sql.catalog import save

        save(self._storage.session, table, replace, self._storage.select(), self.columns)

    def to_spark(self) -> Any:
        """The rows as a Spark DataFrame, which outlives the Database. Only for a table in Spark."""
        return self._storage.session.frame(self._storage.select(), self.columns)

    def __len__(self) -> int:
        session, rows = self._storage.session, self._storage.rows
        if isinstance(rows, str):
            return int(session.fetch(f"SELECT COUNT(*) FROM {rows}")[0][0])
        return rows.size

    def __iter__(self) -> Iterator[dict[str, Any]]:
        rows = self._storage.fetch()
        return (dict(zip(self._storage.columns, row, strict=True)) for row in rows)

    def __repr__(self) -> str:
        name, database = self._storage.name, self._storage.session.dialect.title
        return f"<Rows of {name} in {database}: {', '.join(self.columns)}>"


def storage_of(table: StoredTable) -> Storage:
    return table._storage
