"""Why a row is not among the best: the best rows that beat it."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from logicpref.backends.finite.relation import Relation
from logicpref.backends.one_row import one_row
from logicpref.backends.select import backend_of, kept_of
from logicpref.backends.sql.table import Storage, StoredTable, storage_of
from logicpref.backends.values import is_spark_frame
from logicpref.datalog.schema import Derived
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, suggestion, warn
from logicpref.queries.memory.cells import Positions
from logicpref.queries.memory.finding import WithRow, columns_read, position_of, row_named
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import PairsById, Query


def why_not(
    table: Any,
    prefs: Any,
    row: Any,
    *,
    id: str | None = None,
    by: str | Iterable[str] = (),
    missing: str = "error",
    time_limit: float | None = None,
) -> Any:
    """The best rows that beat a row, as the kind of table given. It is empty if the row is best.

    row: a mapping, a pandas Series or a table of one row, which need not be in the table. Or, with
        `id`, the row's value in that column; and without, its position from 0, or any other label
        of a pandas index.
    id: the column that names the rows. Pairs need it, and a formula may have it.

    The other arguments are those of `winnow`. If the preferences are no strict partial order, only
    beaten rows may beat the row. Then all those are returned, with a warning.

    >>> cars = [dict(year=2007, price=15), dict(year=2006, price=9), dict(year=2006, price=12)]
    >>> why_not(cars, "pareto(high(year), low(price))", cars[2])
    [{'year': 2006, 'price': 9}]
    >>> why_not(cars, "pareto(high(year), low(price))", 0)
    []
    """
    with time_limited(time_limit):
        is_pairs = backend_of(kept_of(prefs)).is_finite
        query = Query.of(prefs, id=id if is_pairs else None, by=by, missing=missing)
        if isinstance(table, StoredTable):
            return _why_not_stored(table, query, row, id)
        if is_spark_frame(table):
            from logicpref.queries.sql.stored import winnow_spark

            return winnow_spark(table, query, partial(_why_not_stored, row=row, id=id))
        source, cells = source_of(table), one_row(row)
        compared = source
        if id is not None and not source.has(id):
            source.labels(id)  # which names the columns that there are
        if cells is None:
            if id is None and hasattr(table, "iloc"):
                row = _position_in(table.index, row)
            position = row_named(source, row, id, columns_read(query))
        elif (position := position_of(source, cells, columns_read(query))) == len(source):
            compared = WithRow(source, cells)
        return source.take(best_beating(Ranking(compared, query), position, len(source)), {})


def best_beating(ranking: Ranking, row: int, size: int, best: ArrayLike | None = None) -> Positions:
    """Of the first `size` rows, the best that beat a row; failing those, all that do."""
    rivals = _beating(ranking, row, size)
    if not len(rivals):
        return rivals
    if best is None:
        rows, levels = ranking.order.levels(ranking.rows[ranking.rows < size], 1, None)
        best = rows[levels == 1]
    if len(found := rivals[np.isin(rivals, best)]):
        return found
    warn("These preferences are no strict partial order: every row that beats this one is beaten.")
    return rivals


def _beating(ranking: Ranking, row: int, size: int) -> Positions:
    if row in ranking.rows:
        return ranking.order.beating(ranking.rows[ranking.rows < size], row)
    if ranking.query.missing.is_dropped:
        raise LogicPrefError(
            f"{ranking.source.place(row)} lacks a value, so it is left out, and not beaten. To "
            "compare it, pass --missing worst (in Python, missing='worst')."
        )
    return ranking.rows[:0]


def _position_in(index: Any, name: Any) -> Any:
    """The position that a label of a pandas index stands for. A whole number is one already."""
    is_label = isinstance(name, Hashable) and name in index
    labelled = np.arange(len(index))[index.get_loc(name) if is_label else []].ravel().tolist()
    if isinstance(name, numbers.Integral):
        if labelled in ([], [name]):
            return name
        raise LogicPrefError(
            f"{name} could be a position or a label of the index. "
            f"Pass table.iloc[{name}] or table.loc[{name}]."
        )
    if len(labelled) > 1:
        raise LogicPrefError(
            f"{len(labelled):,} rows have the label {name!r}. Give the row itself."
        )
    if not labelled:
        raise LogicPrefError(
            f"{name!r} is no label of the index.{suggestion(name, index)} If it is in a column, "
            "name that with id=COLUMN."
        )
    return labelled[0]


def _why_not_stored(table: StoredTable, query: Query, row: Any, id: str | None) -> StoredTable:
    """The database finds the best rows. Only those are fetched, to be compared with the one."""
    from logicpref.queries.sql.stored import winnow_stored  # loads sqlglot

    storage, cells = storage_of(table), one_row(row)
    if cells is None:
        if id is None:
            raise LogicPrefError(
                "The rows of a table in a database have no positions. Give the row itself, or its "
                "id with id=COLUMN."
            )
        named = _fetched(_with_id(storage, id, row), [id, *columns_read(query)])
        cells = named[row_named(source_of(named), row, id, columns_read(query))]
    elif isinstance(row, StoredTable):
        [cells] = _fetched(storage_of(row), columns_read(query))
    asked, orders = _for_memory(query, cells), _enum_orders(storage, columns_read(query))

    def ranking(rows: Storage) -> Ranking:
        return Ranking(
            WithRow(source_of(_fetched(rows, columns_read(query))), cells, orders), asked
        )

    rows = winnow_stored(table, query)
    found = _beating(ranking(storage_of(rows)), len(rows), len(rows))
    stated = query.prefs.relation if isinstance(query.prefs, PairsById) else query.prefs
    if not len(found) and not stated.is_order():
        rows = winnow_stored(table, Query.of("false"))
        found = best_beating(ranking(storage_of(rows)), len(rows), len(rows))
    return StoredTable(_taken(storage_of(rows), found))


def _for_memory(query: Query, row: Mapping[str, Any]) -> Query:
    """Of pairs in a database, those over the row are enough if they are an order."""
    prefs = query.prefs
    if not isinstance(prefs, PairsById) or isinstance(prefs.relation, Relation):
        return query
    pairs, backend = prefs.relation, backend_of(prefs.relation)
    if (item := row.get(prefs.id)) is not None and pairs.is_order():
        [pairs] = backend.derive(Derived.OVER, pref=pairs, promoted=backend.single((item, item)))
    return query.under(Relation(pairs))


def _fetched(rows: Storage, names: list[str]) -> list[dict[str, Any]]:
    columns = {name: rows.column(name) for name in names} or rows.columns
    return list(iter(StoredTable(replace(rows, columns=columns))))  # uncounted


def _enum_orders(table: Storage, names: list[str]) -> dict[str, list[str]]:
    """The labels of each enum, the least first. Its cells are fetched as plain text."""
    orders = {}
    for name in (name for name in names if table.column(name).is_enum):
        cell = table.session.dialect.identifier("t", table.column(name).name)
        labels = f"CAST(ENUM_RANGE(MIN(COALESCE({cell}, NULL))) AS TEXT[])"
        [(orders[name],)] = table.session.fetch(f"SELECT {labels} FROM {table.rows} AS t")
    return orders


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
