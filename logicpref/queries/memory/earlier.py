"""Finds in a table the rows that an earlier winnow returned, and checks that they are best."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import LogicPrefError
from logicpref.queries.memory.by_relation import items_of
from logicpref.queries.memory.cells import Cells, Column, Mask, Positions, groups_of, objects
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import Source

# A full check costs as much as the query, so past both of these a table is checked in part.
_ROWS_CHECKED = 1024
_PAIRS_CHECKED = 2_000_000
_HASH_BITS = 18
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


def earlier_best(ranking: Ranking, best: Source) -> Positions:
    """Their positions. Rows that agree in the columns that count are best together, or not."""
    rows = ranking.rows
    if len(ranking.incomparable):
        rows = np.arange(len(ranking.source))
    columns: list[Column] = []
    for name, ours, theirs in _cells(ranking, best):
        joined = Column.of(_joined(ours, rows, theirs), name, "label", best.place)
        alike = _among(joined.keys, joined.keys[len(rows) :]) | joined.missing
        columns = [Column(each.keys[alike], each.missing[alike]) for each in [*columns, joined]]
        rows = rows[alike[: len(rows)]]
    codes = groups_of(columns) if columns else np.zeros(len(rows) + len(best), np.intp)
    in_table, in_best = np.split(codes, [len(rows)])
    wanted = np.bincount(in_best, minlength=len(codes))
    held = np.bincount(in_table, minlength=len(codes))
    if len(odd := np.flatnonzero(wanted[in_best] != held[in_best])):
        code = in_best[odd[0]]
        raise _stale(
            f"the table has {held[code]} like the one at position {odd[0]}, not {wanted[code]}"
        )
    found = rows[wanted[in_table] > 0]
    _spot_check(ranking, found)
    return found


def require_beaten(ranking: Ranking, best: Positions, others: Positions) -> None:
    """In a strict partial order, a best row beats each other row."""
    if len(left_out := ranking.order.unbeaten(best, others)):
        raise _stale(f"none of them beats this one: {ranking.source.place(int(left_out[0]))}")


def _spot_check(ranking: Ranking, found: Positions) -> None:
    if len(left_out := np.setdiff1d(ranking.incomparable, found)):
        raise _stale(f"they lack this one: {ranking.source.place(int(left_out[0]))}")
    best = np.setdiff1d(found, ranking.incomparable, assume_unique=True)
    count = max(_ROWS_CHECKED, _PAIRS_CHECKED // max(1, len(best)))
    others = _sample(ranking.rows, count)
    require_beaten(ranking, best, np.setdiff1d(others, best, assume_unique=True))
    tried = _sample(best, count)
    if len(beaten := np.setdiff1d(tried, ranking.order.unbeaten(tried, tried))):
        raise _stale(f"another of them beats this one: {ranking.source.place(int(beaten[0]))}")


def _sample(rows: Positions, count: int) -> Positions:
    """All rows, or else evenly spread ones and the last, where a table is likeliest to be new."""
    if len(rows) <= count:
        return rows
    half = count // 2
    return np.append(rows[np.linspace(0, len(rows) - half - 1, half, dtype=np.intp)], rows[-half:])


def _cells(ranking: Ranking, best: Source) -> Iterator[tuple[str, Cells, Cells]]:
    query = ranking.query

    def read(source: Source, name: str, kind: str) -> Cells:
        cells = source.cells(name, kind)
        if name == query.id:
            return Cells(items_of(source, name, query.prefs), cells.missing)
        return cells

    for name, kind in [*ranking.kinds.items(), *((name, "label") for name in query.by)]:
        yield name, read(ranking.source, name, kind), read(best, name, kind)


def _among(keys: NDArray[Any], wanted: NDArray[Any]) -> Mask:
    """As np.isin, which would sort all the keys: a table of hashes rules out most of them first."""
    hashes = []
    for each in (keys, wanted):
        bits = (each + 0.0).astype(np.float64, copy=False).view(np.uint64)  # -0.0 becomes 0.0
        hashes.append((bits * _GOLDEN_RATIO >> np.uint64(64 - _HASH_BITS)).view(np.int64))
    is_wanted = np.zeros(1 << _HASH_BITS, np.bool_)
    is_wanted[hashes[1]] = True
    among: Mask = is_wanted.take(hashes[0])
    among[among] = np.isin(keys[among], wanted)
    return among


def _joined(ours: Cells, rows: Positions, theirs: Cells) -> Cells:
    parts = [ours.values.take(rows), theirs.values]
    if parts[0].dtype != parts[1].dtype:  # a common type could round
        parts = list(map(objects, parts))
    return Cells(np.concatenate(parts), np.append(ours.missing.take(rows), theirs.missing))


def _stale(cause: str) -> LogicPrefError:
    return LogicPrefError(
        f"The rows given as best are not the best before the change: {cause}.\n"
        "Pass what winnow(table, contraction.prefs) returns, with the same options."
    )
