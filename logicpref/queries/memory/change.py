"""The best rows after a contraction, from those before it: the paper's Proposition 4."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.expressions import Expression, columns_of
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.operators.contraction import Contraction
from logicpref.queries.memory.by_relation import items_of
from logicpref.queries.memory.cells import Cells, KeyColumn, Mask, Positions, groups_of
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import TableSource, source_of
from logicpref.queries.query import ColumnKind, PairsById, Query

# Checking the earlier best rows costs as much as the query, so past both limits it is sampled.
_ROWS_CHECKED = 1024
_PAIRS_CHECKED = 2_000_000
_HASH_BITS = 18
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Rewinnowed:
    """What `rewinnow` returns. All rows are in their order, as the kind of table given.

    best: the best rows after the change.
    new: those of them that were not best before.
    lost: for each new row, the rows that used to beat it. Each entry is worked out when read.
    candidates: how many rows the query ran on.
    skipped: whether it did not have to run, as no earlier best row lost a preference.
    """

    best: Any
    new: Any
    lost: Sequence[Any] = field(repr=False)
    candidates: int
    skipped: bool


def rewinnow(
    table: Any,
    best: Any,
    contraction: Contraction[Any],
    *,
    id: str | None = None,
    by: str | Iterable[str] = (),
    missing: str = "error",
    time_limit: float | None = None,
) -> Rewinnowed:
    """The winnow of a table in memory after a contraction, and what changed.

    `best` is what `winnow(table, contraction.prefs)` returned with the same options. Those rows
    stay best, and only a row at the end of a removed preference can join them. Wrong `best` rows
    are an error, but in a large table only a sample is checked: winnow a changed table anew.

    >>> import logicpref as lp
    >>> rows = [{"p": 1}, {"p": 2}, {"p": 3}, {"p": 4}]
    >>> result = lp.contract("low(p)", "x.p = 0 and y.p = 3", method="suffix")
    >>> change = rewinnow(rows, lp.winnow(rows, "low(p)"), result)
    >>> change.best, change.new, change.candidates
    ([{'p': 1}, {'p': 3}], [{'p': 3}], 2)
    >>> change.lost[0]
    [{'p': 1}, {'p': 2}]
    """
    if not isinstance(contraction, Contraction):
        raise LogicPrefError(
            f"Expected what contract() returns, not a {type(contraction).__name__}. "
            "For any other preferences, call winnow."
        )
    with time_limited(time_limit):
        source = source_of(table)
        query = Query.of(contraction.prefs, id=id, by=by, missing=missing)
        change = RankingChange(Ranking(source, query), contraction)
        earlier = _earlier_best(change.before, source_of(best))
        rows, candidates = change.best(earlier)
        new = np.setdiff1d(rows, earlier, assume_unique=True)
        _require_beaten(change.before, change.compared(earlier), change.compared(new))
        lost = _LazyByRow(new, lambda row: source.take(change.lost(row), {}))
        return Rewinnowed(
            source.take(rows, {}), source.take(new, {}), lost, candidates or 0, candidates is None
        )


class RankingChange:
    """One table under the preferences before and after a contraction."""

    def __init__(self, before: Ranking, contraction: Contraction[Any]) -> None:
        self.before = before
        self.after = Ranking(before.source, before.query.under(contraction.kept), before)
        self._removed = self.after.query.under(contraction.removed)
        # The rows differ if the contraction brings in a column with missing values.
        self._has_same_rows = np.array_equal(before.rows, self.after.rows)

    def best(self, earlier: Positions) -> tuple[Positions, int | None]:
        """The best rows now, and on how many the query ran: None if it was skipped."""
        if not self._has_same_rows:
            return self.after.levels()[0], len(self.after.rows)
        starts, ends = self._ends
        if not np.isin(earlier, starts, kind="table").any():
            return earlier, None
        others = ends[~np.isin(ends, earlier, kind="table")]
        order = self.after.order
        unbeaten = order.unbeaten(self.compared(earlier), others)
        rows, levels = order.levels(unbeaten, 1, None)
        return np.sort(np.append(earlier, rows[levels == 1])), len(earlier) + len(others)

    def compared(self, rows: Positions) -> Positions:
        """Some rows, less those that lacked a value before."""
        return rows[self._is_compared[0][rows]]

    def lost(self, row: int) -> Positions:
        """The rows that beat a row before, and no longer do."""
        compared_before, compared_after = self._is_compared
        rivals = self._ends[0] if self._has_same_rows else self.before.rows
        former = self.before.order.beating(rivals if compared_before[row] else rivals[:0], row)
        still = self.after.order.beating(former[compared_after[former] & compared_after[row]], row)
        return np.setdiff1d(former, still, assume_unique=True)

    @cached_property
    def _is_compared(self) -> list[Mask]:
        masks = np.zeros((2, len(self.before.source)), np.bool_)
        masks[0][self.before.rows] = masks[1][self.after.rows] = True
        return list(masks)

    @cached_property
    def _ends(self) -> tuple[Positions, Positions]:
        """The rows at which some removed preference starts, and those at which one ends."""
        # Proposition 4, item 3, looks only at the starts of the dropped pairs, but that is right
        # only for a prefix contractor.
        return self.after.under(self._removed).ends(self.after.rows)


class _LazyByRow(Sequence[Any]):
    """A function of each of some rows. All its values together could be quadratic in size."""

    def __init__(self, rows: Positions, value_of: Callable[[int], Any]) -> None:
        self._rows, self._value_of = rows.tolist(), value_of

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int | slice) -> Any:
        rows = self._rows[index]
        return list(map(self._value_of, rows)) if isinstance(index, slice) else self._value_of(rows)

    def __repr__(self) -> str:
        return repr(list(self))


def _earlier_best(ranking: Ranking, best: TableSource) -> Positions:
    """Where the rows that an earlier winnow returned are in the table, checked to be the best.

    Rows are matched by the columns that the query reads: those that agree in them are best alike.
    """
    rows = ranking.rows
    if len(ranking.incomparable):
        rows = np.arange(len(ranking.source))
    columns: list[KeyColumn] = []
    for name, ours, theirs in _cells(ranking, best):
        joined = KeyColumn.of(ours.joined(rows, theirs), name, are_labels=True)
        alike = _among(joined.keys, joined.keys[len(rows) :]) | joined.missing
        columns = [KeyColumn(each.keys[alike], each.missing[alike]) for each in [*columns, joined]]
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


def _require_beaten(ranking: Ranking, best: Positions, others: Positions) -> None:
    """In a strict partial order, a best row beats each other row."""
    if len(left_out := ranking.order.unbeaten(best, others)):
        raise _stale(f"none of them beats this one: {ranking.source.place(int(left_out[0]))}")


def _spot_check(ranking: Ranking, found: Positions) -> None:
    if len(left_out := np.setdiff1d(ranking.incomparable, found, assume_unique=True)):
        raise _stale(f"they lack this one: {ranking.source.place(int(left_out[0]))}")
    best = np.setdiff1d(found, ranking.incomparable, assume_unique=True)
    count = max(_ROWS_CHECKED, _PAIRS_CHECKED // max(1, len(best)))
    others = _sample(ranking.rows, count)
    _require_beaten(ranking, best, np.setdiff1d(others, best, assume_unique=True))
    tried = _sample(best, count)
    if len(beaten := np.setdiff1d(tried, ranking.order.unbeaten(tried, tried), True)):
        raise _stale(f"another of them beats this one: {ranking.source.place(int(beaten[0]))}")


def _sample(rows: Positions, count: int) -> Positions:
    """All rows, or else evenly spread ones and the last, where a table is likeliest to be new."""
    if len(rows) <= count:
        return rows
    half = count // 2
    return np.append(rows[np.linspace(0, len(rows) - half - 1, half, dtype=np.intp)], rows[-half:])


def _cells(ranking: Ranking, best: TableSource) -> Iterator[tuple[str, Cells, Cells]]:
    query = ranking.query

    def read(source: TableSource, name: str, kind: ColumnKind) -> Cells:
        cells = source.cells(name, kind)
        if isinstance(query.prefs, PairsById) and name == query.prefs.id:
            return Cells(items_of(source, query.prefs), cells.missing)
        return cells

    columns: list[tuple[str, ColumnKind]] = []
    for name, kind in query.kinds.items():
        is_plain = not isinstance(name, Expression)
        columns += [(name, kind)] if is_plain else [(x, "ordered") for x in columns_of([name])]
    for name, kind in dict.fromkeys([*columns, *((name, "label") for name in query.by)]):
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


def _stale(cause: str) -> LogicPrefError:
    return LogicPrefError(
        f"The rows given as best are not the best before the change: {cause}.\n"
        "Pass what winnow(table, contraction.prefs) returns, with the same options."
    )
