"""A Pareto winnow on DuckDB, which runs in our process: the skyline code ranks its columns.

SQL can only test every row against every best one. So the places and the compared values come out
as arrays, and the places of the winners go back to be joined with their rows.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.formula import Formula
from logicpref.backends.sql.duckdb import DuckDBSession
from logicpref.backends.sql.session import Scratch
from logicpref.backends.sql.table import Storage
from logicpref.queries.memory.cells import Cells, Positions
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import ColumnKind, Query

# No more rows than this are in memory at once.
MOST_ROWS = 2_000_000

_JOINED = """
    SELECT t.*, CAST(w.tier AS INT) AS tier
    FROM $rows AS t JOIN (SELECT $places AS place, $tiers AS tier) AS w
        ON CAST(w.place AS BIGINT) = t.place
"""
_NO_ROWS = "SELECT t.*, 1 AS tier FROM $rows AS t WHERE FALSE"


class _Arrays(TableSource):
    """Fetched columns, in which NULL is masked."""

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns["place"])

    def has(self, name: str) -> bool:
        return name in self._columns

    def labels(self, name: str) -> list[Any]:
        return list(self._columns[name].tolist())

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        column = self._columns[name]
        return Cells(np.ma.filled(column, 0), np.ma.getmaskarray(column))

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> tuple[Positions, Positions]:
        return self._columns["place"][rows], added["tier"]


def skyline_rows(table: Storage, is_high: Mapping[str, bool], query: Query) -> Scratch | None:
    """The rows that the query asks for, with their level as `tier`. None if too many compete."""
    session = table.session
    assert isinstance(session, DuckDBSession) and isinstance(table.rows, Scratch)
    rows = table.rows if table.rows.size <= MOST_ROWS else _thinned(session, table, is_high, query)
    if rows is None:
        return None
    winners = _winners(session, replace(table, rows=rows), is_high, query)
    return _joined(session, table, *winners)


def _thinned(
    session: DuckDBSession, table: Storage, is_high: Mapping[str, bool], query: Query
) -> Scratch | None:
    """The winners of each chunk: a row's level in the table is no earlier than in its chunk."""
    if query.top is not None:  # a row outside the top of its chunk may be in that of the table
        return None
    [(last,)] = session.fetch(f"SELECT MAX(place) FROM {table.rows}")
    places = np.arange(0)
    for start in range(0, last, MOST_ROWS):
        chunk = f"(FROM {table.rows} WHERE place > {start} AND place <= {start + MOST_ROWS})"
        places = np.append(places, _winners(session, replace(table, rows=chunk), is_high, query)[0])
        if len(places) > MOST_ROWS:
            return None
    return _joined(session, table, places, np.ones_like(places))


def _winners(
    session: DuckDBSession, table: Storage, is_high: Mapping[str, bool], query: Query
) -> tuple[Positions, Positions]:
    """The places of the rows that the query asks for, and their levels."""
    cells = ["place", *(f"{_key(table, name)} AS f{at}" for at, name in enumerate(is_high))]
    if query.by:
        keys = ", ".join(map(table.value, query.by))
        cells.append(f"MIN(place) OVER (PARTITION BY {keys}) AS grp")
    # Only a cut within a level depends on the order.
    order = "" if query.ties else " ORDER BY place ASC"
    arrays = session.fetch_arrays(f"SELECT {', '.join(cells)} FROM {table.rows} AS t{order}")
    # Written anew, since the user's spelling may have constants, which mean nothing to a rank.
    parts = (f"{'high' if high else 'low'}(f{at})" for at, high in enumerate(is_high.values()))
    prefs, by = Formula(f"pareto({', '.join(parts)})"), ("grp",) if query.by else ()
    query = replace(query, prefs=prefs, by=by, level_column="tier", earlier=())
    ranking = Ranking(_Arrays(arrays), query)
    places, levels = ranking.take(*ranking.levels())
    return places, levels


def _key(table: Storage, name: str) -> str:
    """A cell as a number that NumPy holds exactly: its rank, if the driver would round it."""
    column, value = table.column(name), table.value(name)
    if column.family == "boolean":
        return f"CAST({value} AS TINYINT)"
    if column.family == "decimal" or column.type.endswith("HUGEINT"):
        return f"CASE WHEN {value} IS NOT NULL THEN DENSE_RANK() OVER (ORDER BY {value} ASC) END"
    return value


def _joined(session: DuckDBSession, table: Storage, places: Positions, tiers: Positions) -> Scratch:
    def listed(numbers: Positions) -> str:
        return session.dialect.each_listed.format(",".join(map(str, numbers.tolist())))

    template = _JOINED if len(places) else _NO_ROWS
    return session.scratch(template, rows=table.rows, places=listed(places), tiers=listed(tiers))
