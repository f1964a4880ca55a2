"""Why a row is not among the best: the best rows that beat it."""

import numbers
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np

from logicpref.backends.one_row import one_row
from logicpref.backends.select import backend_of, kept_of
from logicpref.backends.sql.table import StoredTable
from logicpref.backends.values import is_spark_frame
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, suggestion
from logicpref.queries.memory.finding import (
    WithRow,
    best_beating,
    columns_read,
    position_of,
    row_named,
)
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import Query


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
        if isinstance(table, StoredTable) or is_spark_frame(table):
            from logicpref.queries.sql.rivals import why_not_stored  # loads sqlglot
            from logicpref.queries.sql.stored import winnow_spark

            run = partial(why_not_stored, row=row, id=id)
            is_stored = isinstance(table, StoredTable)
            return run(table, query) if is_stored else winnow_spark(table, query, run)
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
