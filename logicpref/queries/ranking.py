"""Ranking: a query's preference, applied to the columns that it reads from one table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from logicpref.errors import LogicPrefError
from logicpref.formula.formula import Formula
from logicpref.queries.by_formula import ByFormula
from logicpref.queries.by_relation import ByRelation, items_of
from logicpref.queries.cells import Column, Positions, combinations
from logicpref.queries.query import Query
from logicpref.queries.sources import Source
from logicpref.relation import Relation


class Ranking:
    """`rows` are those that can be compared, and `incomparable` the others that count."""

    def __init__(self, source: Source, query: Query) -> None:
        if not isinstance(query.prefs, Formula | Relation):
            raise LogicPrefError(
                "The preferences are in a database, but the table is not. Put both in one place."
            )
        self.source, self.query = source, query
        kinds = query.prefs._kinds if query.id is None else {query.id: "label"}
        self.columns = read_columns(source, kinds)
        self.rows, gaps = complete_rows(source, self.columns, query.missing)
        self.incomparable = gaps if query.missing == "incomparable" else gaps[:0]
        self.groups = None
        if query.by:
            labels = read_columns(source, dict.fromkeys(query.by, "label"))
            self.groups = combinations(labels.values(), np.arange(len(source)))
        self.order = self.under(query.prefs)

    def under(self, prefs: Any) -> ByFormula | ByRelation:
        """Preferences that read the same columns or fewer, on the same rows and groups."""
        if self.query.id is None:
            return ByFormula(prefs, self.columns, len(self.source), self.groups)
        return ByRelation(prefs, items_of(self.source, self.query.id, prefs), self.groups)

    def levels(self) -> tuple[Positions, Positions]:
        """The rows that the query returns, in order, and their levels.

        The order may leave at 0, or may give, any level that `depth` and `top` rule out.
        """
        query = self.query
        depth = min(bound for bound in (query.levels, query.top) if bound is not None)
        depth = max(1, min(depth, len(self.rows)))
        levels = self.order.levels(self.rows, depth, query.top)
        levels[self.incomparable] = 1
        rows = np.flatnonzero(levels > 0)
        rows = rows[levels[rows] <= depth]
        if query.top is not None:
            rows = self._top(rows, levels[rows], query.top)
        return rows, levels[rows]

    def _top(self, rows: Positions, levels: Positions, top: int) -> Positions:
        groups = np.zeros_like(rows) if self.groups is None else self.groups[rows]
        tiers = groups * (len(self.source) + 1) + levels
        order = np.argsort(tiers, kind="stable")
        tiers, groups = tiers[order], groups[order]
        earlier = tiers.searchsorted(tiers) if self.query.ties else np.arange(len(rows))
        return np.sort(rows[order[earlier - groups.searchsorted(groups) < top]])


def read_columns(source: Source, kinds: Mapping[str, str]) -> dict[str, Column]:
    """The columns with these names, each for its kind of attribute."""
    return {
        name: Column.of(source.cells(name, kind), name, kind, source.place)
        for name, kind in kinds.items()
    }


def complete_rows(
    source: Source, columns: Mapping[str, Column], missing: str
) -> tuple[Positions, Positions]:
    """The rows with a value in each of the columns, and the others if those are allowed."""
    gaps = {name: column.missing for name, column in columns.items() if column.missing.any()}
    if not gaps:
        return np.arange(len(source)), np.arange(0)
    has_gap = np.logical_or.reduce(list(gaps.values()))
    if missing == "error":
        counts = {name: int(np.count_nonzero(mask)) for name, mask in gaps.items()}
        listed = ", and ".join(
            f"column {name!r} has {count:,} missing value{'s' * (count > 1)}"
            for name, count in counts.items()
        )
        raise LogicPrefError(
            f"{source.place(int(has_gap.argmax()))} cannot be compared: {listed}.\n"
            "Pass --missing drop to leave such rows out, or --missing incomparable to keep them "
            "(in Python, missing='drop' or missing='incomparable').",
            gaps,
        )
    return np.flatnonzero(~has_gap), np.flatnonzero(has_gap)
