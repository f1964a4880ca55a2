"""A table whose rows stay in a database, and the winnow of one."""

from collections.abc import Iterator, Mapping
from typing import Any

from logicpref.backends.formula.formula import Formula, kinds_of
from logicpref.backends.sql import catalog
from logicpref.backends.sql.catalog import TableName
from logicpref.backends.sql.column import Column
from logicpref.backends.sql.numbering import Numbering
from logicpref.backends.sql.relation import StoredKind
from logicpref.backends.sql.session import Scratch, Session
from logicpref.errors import LogicPrefError, column_named
from logicpref.queries.query import Query
from logicpref.queries.sql.condition import condition
from logicpref.queries.sql.stored import Contest, levelled

_NUMBERS = ("boolean", "integer", "decimal", "single", "double")
_ACCEPTED = {"number": _NUMBERS, "text": ("text",), "open": ("text", *_NUMBERS)}
_NEEDS = {"number": "numbers", "text": "text", "open": "text or numbers"}

_COPY = "SELECT $place AS place, $cells FROM $table AS t"
_GROUPED = "SELECT t.*, $more FROM $rows AS t WHERE $wanted"
_POINTED = """
    SELECT g.*, MIN(place) OVER (PARTITION BY $alike) AS point,
        COUNT(*) OVER (PARTITION BY $alike) AS weight
    FROM ($grouped) AS g
"""
_ID = "(SELECT DISTINCT $id AS item FROM $rows AS t WHERE NOT $id IS NULL)"
_WITH_ID = "(SELECT t.*, k.id FROM $rows AS t LEFT JOIN $known AS k ON k.item = $id)"
_BEATEN_IDS = """
    (SELECT DISTINCT r.grp, p.worse FROM $points AS r JOIN $pairs AS p ON p.better = r.f0)
"""


class StoredTable:
    """Rows in a database, from `Database.table` or from `winnow` of one.

    Iteration fetches them, each as a dict.
    """

    def __init__(
        self, session: Session, name: str, rows: str | Scratch, columns: Mapping[str, Column]
    ) -> None:
        """`rows` is a user's table, or else has the column `place` for its order."""
        self._session = session
        self._name = name
        self._rows = rows
        self._columns = columns

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns, in their order."""
        return tuple(self._columns)

    def save(self, table: TableName, replace: bool = False) -> None:
        """Write the rows to a new table."""
        catalog.save(self._session, table, replace, self._query(), self.columns)

    def __len__(self) -> int:
        if isinstance(self._rows, Scratch):
            return self._rows.size
        return int(self._session.fetch(f"SELECT COUNT(*) FROM {self._rows}")[0][0])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        rows = self._session.fetch(self._query())
        return (dict(zip(self._columns, row, strict=True)) for row in rows)

    def __repr__(self) -> str:
        return f"<Rows of {self._name} in {self._session.dialect.title}: {', '.join(self.columns)}>"

    def _query(self) -> str:
        order = " ORDER BY place" if isinstance(self._rows, Scratch) else ""
        return f"SELECT {', '.join(self._cells())} FROM {self._rows} AS t{order}"

    def _cells(self) -> list[str]:
        return [self._session.dialect.identifier("t", each.name) for each in self._columns.values()]

    def _column(self, name: str) -> Column:
        return self._columns[column_named(name, self._columns, f"The table {self._name!r}")]

    def _winnow(self, query: Query) -> "StoredTable":
        for name in (*query.columns, *query.by):
            self._column(name)
        if query.id is None:
            self._require_types(query.prefs)
        added = {} if query.level_column is None else self._level_column(query.level_column)
        copy = self._copy()
        if query.missing == "error":
            copy._require_values(query.columns)
        rows, contest = copy._contest(query)
        found = levelled(self._session, rows, contest, query)
        return StoredTable(self._session, self._name, found, {**copy._columns, **added})

    def _require_types(self, formula: Formula) -> None:
        for attribute, kind in kinds_of(formula).items():
            if (column := self._column(attribute)).family not in _ACCEPTED[kind]:
                raise LogicPrefError(
                    f"The column {attribute!r} of the table {self._name!r} is of the type "
                    f"{column.type}, but the formula needs {_NEEDS[kind]}. "
                    "Cast it, for instance in a view.",
                    [attribute],
                )

    def _level_column(self, name: str) -> dict[str, Column]:
        # Most databases would take two names that differ in case alone for one.
        if self._session.dialect.require_name(name).lower() in map(str.lower, self._columns):
            raise LogicPrefError(
                f"The table {self._name!r} has a column {name!r} already. "
                "Give the levels another name."
            )
        return {name: Column("tier", "integer")}

    def _copy(self) -> "StoredTable":
        """The rows as they are now, under column names of ours, which none of a user's can hide."""
        cells = ", ".join(f"{cell} AS c{at}" for at, cell in enumerate(self._cells()))
        place = "place" if isinstance(self._rows, Scratch) else self._session.dialect.row_number
        rows = self._session.scratch(_COPY, place=place, cells=cells, table=self._rows)
        columns = {
            name: Column(f"c{at}", column.type)
            for at, (name, column) in enumerate(self._columns.items())
        }
        return StoredTable(self._session, self._name, rows, columns)

    def _value(self, name: str) -> str:
        return self._column(name).value(self._session.dialect, "t")

    def _require_values(self, names: tuple[str, ...]) -> None:
        counts = ", ".join(["COUNT(*)", *(f"COUNT({self._value(name)})" for name in names)])
        [(size, *present)] = self._session.fetch(f"SELECT {counts} FROM {self._rows} AS t")
        for name, count in zip(names, present, strict=True):
            if count < size:
                raise LogicPrefError(
                    f"The column {name!r} of the table {self._name!r} has no value in "
                    f"{size - count:,} of {size:,} rows. Pass --missing drop to leave those out, "
                    'or --missing incomparable to keep them (in Python, missing="drop").',
                    [name],
                )

    def _contest(self, query: Query) -> tuple[Scratch, Contest]:
        """The rows as `levelled` takes them, and how they compete."""
        if query.id is None:
            return self._by_formula(query)
        session, dialect, id = self._session, self._session.dialect, self._value(query.id)
        ids = dialect.sql(_ID, rows=self._rows, id=id)
        numbering = Numbering(session, ids, self._column(query.id).type)
        pairs = StoredKind(numbering).adopted(query.prefs)._pairs
        rows = dialect.sql(_WITH_ID, rows=self._rows, known=numbering.table, id=id)
        contest = Contest(["f0"], "x.worse = y.f0", _BEATEN_IDS, pairs)
        return self._pointed(rows, ["t.id"], query), contest

    def _by_formula(self, query: Query) -> tuple[Scratch, Contest]:
        features = {name: f"f{at}" for at, name in enumerate(query.columns)}
        booleans = {name for name in features if self._column(name).family == "boolean"}

        def cell_of(side: str, name: str) -> Column:
            type = "integer" if name in booleans else self._column(name).type
            return Column(f"{side}.{features[name]}", type)

        values = [
            f"CAST({self._value(name)} AS INT)" if name in booleans else self._value(name)
            for name in features
        ]
        # As one opaque test: DuckDB 2.0 misses rivals in an anti join on three inequalities.
        beats = f"COALESCE({condition(query.prefs, self._session.dialect, cell_of)}, FALSE)"
        return self._pointed(self._rows, values, query), Contest(list(features.values()), beats)

    def _pointed(self, rows: object, values: list[str], query: Query) -> Scratch:
        keys = ", ".join(map(self._value, query.by))
        is_missing = " OR ".join(f"{value} IS NULL" for value in values) or "FALSE"
        more = [
            f"MIN(place) OVER (PARTITION BY {keys}) AS grp" if keys else "0 AS grp",
            f"({is_missing}) AS is_missing",
            *(f"{value} AS f{at}" for at, value in enumerate(values)),
        ]
        wanted = f"NOT ({is_missing})" if query.missing == "drop" else "TRUE"
        sql = self._session.dialect.sql
        grouped = sql(_GROUPED, rows=rows, more=", ".join(more), wanted=wanted)
        alike = ", ".join(["grp", *(f"f{at}" for at in range(len(values)))])
        return self._session.scratch(_POINTED, grouped=grouped, alike=alike)


def open_table(session: Session, table: TableName) -> StoredTable:
    path = catalog.source(session, table)
    rows = session.dialect.identifier(*path)
    return StoredTable(session, path[-1], rows, {each.name: each for each in session.columns(rows)})
