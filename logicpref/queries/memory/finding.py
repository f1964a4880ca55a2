"""Finds the row that a caller means in a table, or adds it; and the rows that beat it."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from logicpref.backends.formula.formula import Formula
from logicpref.backends.values import plain, unwidened
from logicpref.errors import LogicPrefError, suggestion, warn
from logicpref.queries.memory.cells import Cells, Positions
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import ColumnKind, Query


def columns_read(query: Query) -> list[str]:
    """Rows that agree in these are alike to the query."""
    prefs = query.prefs
    return [*(prefs.attributes if isinstance(prefs, Formula) else [prefs.id]), *query.by]


def row_named(source: TableSource, name: Any, id: str | None, read: list[str]) -> int:
    """The row with an id, or without that column the one at a position."""
    if id is None:
        if isinstance(name, bool) or not isinstance(name, numbers.Integral):
            raise LogicPrefError(
                f"{name!r} is neither a row nor a position. If it is an id, name its column with "
                "id=COLUMN."
            )
        if not -len(source) <= int(name) < len(source):
            raise LogicPrefError(f"There is no position {name} in {len(source):,} rows, from 0.")
        return int(name) % len(source)
    rows = _having(source, {id: name}, np.arange(len(source)))
    if not len(rows) and (spellings := source.spellings(id)):
        rows = np.flatnonzero([each == name for each in spellings])
    if not len(rows):
        hint = suggestion(name, source.labels(id))
        raise LogicPrefError(f"No row has {name!r} in column {id!r}.{hint}", [name])
    first = {column: source.labels(column)[rows[0]] for column in read if len(rows) > 1}
    if len(_having(source, first, rows)) < len(rows):
        raise LogicPrefError(
            f"{len(rows):,} rows have {name!r} in column {id!r}, and they differ. "
            "Give the row itself.",
            [name],
        )
    return int(rows[0])


def position_of(source: TableSource, row: Mapping[Any, Any], read: list[str]) -> int:
    """The first row that is like this one in the columns read, or else the table's length."""
    cells = {name: _cell(source, row, name) for name in read}
    rows = _having(source, cells, np.arange(len(source)))
    return int(rows[0]) if len(rows) else len(source)


class WithRow(TableSource):
    """A table, and one more row after its last. `orders` are declared for some of its columns."""

    def __init__(
        self,
        source: TableSource,
        row: Mapping[Any, Any],
        orders: Mapping[str, list[str]] | None = None,
    ) -> None:
        self._source, self._row, self._orders = source, row, orders or {}

    def __len__(self) -> int:
        return len(self._source) + 1

    def has(self, name: str) -> bool:
        return self._source.has(name)

    def labels(self, name: str) -> list[Any]:
        return [*self._source.labels(name), _cell(self._source, self._row, name)]

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        cells, cell = self._source.cells(name, kind), _cell(self._source, self._row, name)
        cells = cells.joined(slice(None), Cells.of([unwidened(cell, cells.values.dtype.type)]))
        return replace(cells, order=self._orders.get(name, cells.order))

    def spellings(self, name: str) -> list[str] | None:
        texts = self._source.spellings(name)
        return texts and [*texts, str(_cell(self._source, self._row, name))]

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        return self._source.take(rows, added)

    def place(self, row: int) -> str:
        return self._source.place(row) if row < len(self._source) else "The row asked about"


def _cell(source: TableSource, row: Mapping[Any, Any], name: str) -> Any:
    """Only a row of a list may leave out a key, for a missing value."""
    cells = {str(key): value for key, value in row.items()}
    alike = [name] if name in cells else [x for x in cells if x.casefold() == name.casefold()]
    if len(alike) == 1:
        return plain(cells[alike[0]])
    lacking = source.take(_having(source, {name: None}, np.arange(len(source))), {})
    if isinstance(lacking, list) and row in lacking:
        return None
    raise LogicPrefError(
        f"The row has no {name!r}.{suggestion(name, cells)} Give the whole row, or its id with "
        "id=COLUMN.",
        [name],
    )


def _having(source: TableSource, cells: Mapping[str, Any], rows: Positions) -> Positions:
    """Those of some rows that have these values."""
    for name, value in cells.items():
        column = source.cells(name, "label")
        if Cells.of([value]).missing[0]:
            rows = rows[column.missing[rows]]
            continue
        rows, labels = rows[~column.missing[rows]], source.labels(name)
        value = unwidened(value, column.values.dtype.type)
        rows = rows[np.array([plain(labels[row]) == value for row in rows.tolist()], np.bool_)]
    return rows


def best_beating(ranking: Ranking, row: int, size: int, best: ArrayLike | None = None) -> Positions:
    """Of the first `size` rows, the best that beat a row; failing those, all that do."""
    rivals = beating(ranking, row, size)
    if not len(rivals):
        return rivals
    if best is None:
        rows, levels = ranking.order.levels(ranking.rows[ranking.rows < size], 1, None)
        best = rows[levels == 1]
    if len(found := rivals[np.isin(rivals, best)]):
        return found
    warn("These preferences are no strict partial order: every row that beats this one is beaten.")
    return rivals


def beating(ranking: Ranking, row: int, size: int) -> Positions:
    """Those of the first `size` rows that beat a row."""
    if row in ranking.rows:
        return ranking.order.beating(ranking.rows[ranking.rows < size], row)
    if ranking.query.missing.is_dropped:
        raise LogicPrefError(
            f"{ranking.source.place(row)} lacks a value, so it is left out, and not beaten. To "
            "compare it, pass --missing worst (in Python, missing='worst')."
        )
    return ranking.rows[:0]
