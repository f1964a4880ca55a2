"""The finite relation that a formula gives on the rows of a table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from logicpref.backends.finite.matrix.limits import require_pairs
from logicpref.backends.finite.relation import Relation, from_ids
from logicpref.backends.formula.formula import Formula
from logicpref.backends.select import kept_of
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.queries.memory.cells import Positions
from logicpref.queries.memory.dominance import BLOCK, Bits, Dominance
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import TableSource, source_of
from logicpref.queries.query import Query


def materialise(
    table: Any,
    formula: Formula | str,
    *,
    id: str | None = None,
    missing: str = "error",
    time_limit: float | None = None,
) -> Relation:
    """Every pair of rows (better, worse) that meets a formula.

    The items are the values of the column `id`, which must all differ, or else the positions of
    the rows from 0. With `missing` as `drop` or `incomparable`, a row that lacks a value is in no
    pair. Tables are as for `winnow`.

    >>> cars = [{"make": "VW", "price": 15}, {"make": "Kia", "price": 12}]
    >>> materialise(cars, "low(price)"), materialise(cars, "low(price)", id="make")
    (Relation([(1, 0)]), Relation([('Kia', 'VW')]))
    """
    with time_limited(time_limit):
        formula = Formula(kept_of(formula))
        query, source = Query.of(formula, missing=missing), source_of(table)
        items = range(len(source)) if id is None else _distinct_ids(source, id)
        ranking = Ranking(source, query)
        dominance = Dominance.of(formula, ranking.compared(query), len(source))
        count = 0
        for _, _, bits in _steps(dominance, ranking.rows):
            require_pairs(count := count + int(np.bitwise_count(bits).sum()))
        better, worse = np.empty((2, count), np.intp)
        for xs, ys, bits in _steps(dominance, ranking.rows):
            flags = np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), 1, bitorder="little")
            down, across = np.divmod(np.flatnonzero(flags.view(np.bool_)), flags.shape[1])
            part = slice(count - len(down), count)
            better[part], worse[part], count = xs[across], ys[down], part.start
        return from_ids(items, better, worse, all_items=True)


def _steps(dominance: Dominance, rows: Positions) -> Iterator[tuple[Positions, Positions, Bits]]:
    for start in range(0, len(rows), BLOCK):
        xs = rows[start : start + BLOCK]
        for ys, bits in dominance.bits(xs, rows):
            yield xs, ys, bits


def _distinct_ids(source: TableSource, id: str) -> Sequence[Any]:
    source.require_plain_key(id)
    missing = source.keys(id).missing
    labels = source.labels(id)
    seen = set()
    for row, label in enumerate(labels):
        if missing[row] or label in seen:
            fault = "is missing" if missing[row] else f"is {label!r} for the second time"
            raise LogicPrefError(
                f"{source.place(row)}: the id in column {id!r} {fault}. Name a column that tells "
                "all rows apart, or name none to number the rows."
            )
        seen.add(label)
    return labels
