"""One row against a stored table. The database finds the best rows, and only those are fetched."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.backends.one_row import one_row
from logicpref.backends.select import backend_of
from logicpref.backends.sql.dialects import Column
from logicpref.backends.sql.fetching import IN_UTC
from logicpref.backends.sql.table import Storage, StoredTable, storage_of
from logicpref.backends.values import plain, unwidened
from logicpref.datalog.schema import Derived
from logicpref.errors import LogicPrefError
from logicpref.queries.memory.cells import Positions
from logicpref.queries.memory.finding import WithRow, beating, best_beating, columns_read, row_named
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import PairsById, Query
from logicpref.queries.sql.stored import winnow_stored


def why_not_stored(table: StoredTable, query: Query, row: Any, id: str | None) -> StoredTable:
    storage, cells, read = storage_of(table), one_row(row), columns_read(query)
    # An id is matched with items as they are fetched.
    as_fetched = query.prefs.id if isinstance(query.prefs, PairsById) else None
    if cells is None:
        cells = row_with_id(storage, id, row, read, as_fetched)
    elif isinstance(row, StoredTable):
        [cells] = _fetched(storage_of(row), read, as_fetched)
    else:
        columns = {name.casefold(): storage.column(name) for name in read if name != as_fetched}
        cells = {key: _as_stored(x, columns.get(str(key).casefold())) for key, x in cells.items()}
    asked = _for_memory(query, cells)
    orders = {name: storage.labels(name) for name in read if storage.column(name).is_enum}

    def ranking(rows: StoredTable) -> Ranking:
        fetched = _fetched(storage_of(rows), read, as_fetched)
        return Ranking(WithRow(source_of(fetched), cells, orders), asked)

    rows = winnow_stored(table, query)
    found = beating(ranking(rows), len(rows), len(rows))
    stated = query.prefs.relation if isinstance(query.prefs, PairsById) else query.prefs
    if not len(found) and not stated.is_order():
        rows = winnow_stored(table, Query.of("false"))
        found = best_beating(ranking(rows), len(rows), len(rows))
    return StoredTable(_taken(storage_of(rows), found))


def row_with_id(
    table: Storage, id: str | None, value: object, read: list[str], as_fetched: str | None = None
) -> dict[str, Any]:
    """Some cells of the row with an id."""
    if id is None:
        raise LogicPrefError(
            "The rows of a table in a database have no positions. Give the row itself, or its "
            "id with id=COLUMN."
        )
    value = value if id == as_fetched else _as_stored(value, table.column(id))
    named = _fetched(_with_id(table, id, value), [id, *read], as_fetched)
    if isinstance(value, str):  # as a date is typed, or any other value
        value = next((row[id] for row in named if str(row[id]) == value), value)
    return named[row_named(source_of(named), value, id, read)]


def _as_stored(cell: Any, column: Column | None) -> Any:
    """What a cell that the database's own driver gave is in its column."""
    if column and column.family == "single":
        return unwidened(plain(cell), np.float32)
    if column and column.is_padded and isinstance(cell, str):
        return cell.rstrip(" ")
    if column and column.is_fetched_local and type(cell) is datetime.datetime and not cell.tzinfo:
        moment = cell.astimezone(datetime.UTC)
        if moment != cell.replace(fold=1).astimezone(datetime.UTC):
            raise LogicPrefError(
                f"{cell} has no zone, and is no single moment here, as the clocks change then. "
                "Give the row's id, or the row as a DataFrame of one row."
            )
        return moment
    return cell


def _for_memory(query: Query, row: Mapping[str, Any]) -> Query:
    """Of pairs in a database, those over the row are enough if they are an order."""
    prefs = query.prefs
    if not isinstance(prefs, PairsById) or isinstance(prefs.relation, Relation):
        return query
    pairs, backend = prefs.relation, backend_of(prefs.relation)
    if (item := row.get(prefs.id)) is not None and pairs.is_order():
        [pairs] = backend.derive(Derived.OVER, pref=pairs, promoted=backend.single((item, item)))
    return query.under(Relation(pairs))


def _fetched(rows: Storage, names: Sequence[str], as_fetched: str | None) -> list[dict[str, Any]]:
    """Some columns, whose moments all have their zone."""
    columns = {name: rows.column(name) for name in names} or dict(rows.columns)
    for name, column in columns.items():
        if column.is_fetched_local and name != as_fetched:
            columns[name] = column._replace(type=IN_UTC)
    return list(iter(StoredTable(replace(rows, columns=columns))))  # uncounted


def _with_id(table: Storage, id: str, value: object) -> Storage:
    """At least the rows that have an id. Text and whole numbers spell it alike everywhere."""
    dialect, family = table.session.dialect, table.column(id).family
    if (family, type(value)) not in (("text", str), ("integer", int)):
        return table
    test = f"{dialect.exact(table.value(id))} = {dialect.text(str(value))}"
    wanted = test if dialect.can_hold(str(value)) else "FALSE"
    return replace(table, rows=f"(SELECT * FROM {table.rows} AS t WHERE {wanted})")


def _taken(table: Storage, positions: Positions) -> Storage:
    places = table.session.fetch(f"SELECT place FROM {table.rows} AS t ORDER BY place ASC")
    listed = ", ".join(str(places[at][0]) for at in positions) or "-1"
    query = "SELECT * FROM $rows AS t WHERE place IN ($listed)"
    return replace(table, rows=table.session.scratch(query, rows=table.rows, listed=listed))
