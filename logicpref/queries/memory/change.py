"""The best rows after a contraction, from those before it: the paper's Proposition 4."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.operators.contraction import Contraction
from logicpref.queries.memory.cells import Mask, Positions
from logicpref.queries.memory.earlier import earlier_best, require_beaten
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import Query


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
        change = Change(Ranking(source, query), contraction)
        earlier = earlier_best(change.before, source_of(best))
        rows, candidates = change.best(earlier)
        new = np.setdiff1d(rows, earlier, assume_unique=True)
        require_beaten(change.before, change.compared(earlier), change.compared(new))
        lost = _Lazy(new, lambda row: source.take(change.lost(row), {}))
        return Rewinnowed(
            source.take(rows, {}), source.take(new, {}), lost, candidates or 0, candidates is None
        )


class Change:
    """One table under the preferences before and after a contraction."""

    def __init__(self, before: Ranking, contraction: Contraction[Any]) -> None:
        self.before = before
        self.after = Ranking(before.source, replace(before.query, prefs=contraction.kept), before)
        self._removed = contraction.removed
        # Not so if the contraction brings in a column with missing values.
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
        # Item 3 would take the starts of the dropped pairs, but holds only for a prefix contractor.
        return self.after.under(self._removed).ends(self.after.rows)


class _Lazy(Sequence[Any]):
    """A function of each of some rows. All its values together could be quadratic in size."""

    def __init__(self, rows: Positions, value_of: Callable[[int], Any]) -> None:
        self._rows, self._value_of = rows.tolist(), value_of

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        rows = self._rows[index]
        return list(map(self._value_of, rows)) if isinstance(index, slice) else self._value_of(rows)

    def __repr__(self) -> str:
        return repr(list(self))
