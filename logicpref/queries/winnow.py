"""Winnow: the rows of a table that no other row is preferred to."""

from collections.abc import Iterable
from typing import Any, Literal

from logicpref.backends.sql.table import StoredTable
from logicpref.backends.values import is_spark_frame
from logicpref.deadline import time_limited
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import Query


def winnow(
    table: Any,
    prefs: Any,
    *,
    id: str | None = None,
    by: str | Iterable[str] = (),
    levels: int | Literal["all"] | None = None,
    top: int | None = None,
    ties: bool = True,
    level_column: str | None = None,
    missing: str = "error",
    time_limit: float | None = None,
) -> Any:
    """The rows that no row beats: unchanged, in their order, as the kind of table given.

    table: a list of mappings, a pandas, Polars or Arrow table, a lazy frame, a Spark DataFrame, a
        table in a database, or what `read_table` takes or returns.
    prefs: a formula; or pairs (better, worse) of the values in the column `id`; or a contraction,
        which stands for what it kept. It need not be a strict partial order.
    by: compare only rows that agree in these columns. `levels` and `top` count in each group.
    levels: return this many levels, or "all". Each is the best of what the earlier ones left.
    top: return whole levels until there are this many rows. Without `ties`, cut the last level
        to its earliest rows, so that there are no more.
    level_column: the name of a column to add, with each row's level from 1.
    missing: for rows without a value in a column that `prefs` reads: `error`; `drop`;
        `incomparable`, which keeps them at level 1; or `worst`, which ranks the value last.
    time_limit: seconds. Then TimeLimitError is raised.

    >>> cars = [dict(year=2007, price=15), dict(year=2006, price=9), dict(year=2006, price=20)]
    >>> winnow(cars, "pareto(high(year), low(price))")
    [{'year': 2007, 'price': 15}, {'year': 2006, 'price': 9}]
    >>> winnow(cars, "low(price)", top=2, level_column="level")
    [{'year': 2007, 'price': 15, 'level': 2}, {'year': 2006, 'price': 9, 'level': 1}]
    """
    with time_limited(time_limit):
        query = Query.of(
            prefs,
            id=id,
            by=by,
            levels=levels,
            top=top,
            ties=ties,
            level_column=level_column,
            missing=missing,
        )
        if isinstance(table, StoredTable):
            from logicpref.queries.sql.stored import winnow_stored  # loads sqlglot

            return winnow_stored(table, query)
        if is_spark_frame(table):
            from logicpref.queries.sql.stored import winnow_spark

            return winnow_spark(table, query)
        ranking = Ranking(source_of(table), query)
        return ranking.take(*ranking.levels())
