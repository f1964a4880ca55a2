"""Ranking: a query's preference, applied to the columns that it reads from one table."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from logicpref.backends.formula.formula import Formula
from logicpref.backends.formula.language.expressions import Expression
from logicpref.errors import LogicPrefError
from logicpref.queries.memory.attributes import in_declared_order, keys_of
from logicpref.queries.memory.by_formula import ByFormula
from logicpref.queries.memory.by_relation import ByRelation, WithoutIdLast, in_memory
from logicpref.queries.memory.cells import KeyColumn, Positions, groups_of
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import (
    NARROW_FLOATS,
    ColumnKind,
    PairsById,
    Query,
    atoms_on,
    note_two_spellings,
    note_unknown_labels,
)

Order: TypeAlias = ByFormula | ByRelation | WithoutIdLast


class Ranking:
    """`rows` are those that can be compared, and `incomparable` the others that count."""

    def __init__(self, source: TableSource, query: Query, earlier: "Ranking | None" = None) -> None:
        """An earlier ranking with the same table and options saves reading its columns again."""
        query.require_new_column(source.has)
        if isinstance(query.prefs, PairsById):
            in_memory(query.prefs)
        self.source, self.query = source, query
        self._read: dict[tuple[str, ColumnKind], KeyColumn] = earlier._read if earlier else {}
        unread = [name for name, kind in query.kinds.items() if (name, kind) not in self._read]
        plain = (name for name in unread if not isinstance(name, Expression))
        either_type = [name for name in plain if query.kinds[name] == "open"]
        for name in either_type if earlier else [*query.by, *either_type]:
            source.require_plain_key(name)
        self.rows, gaps = self._complete_rows()
        self.incomparable = gaps if query.missing.is_incomparable else gaps[:0]
        self.groups: Positions | None = earlier.groups if earlier else None
        if query.by and not earlier:
            self.groups = groups_of(self.columns(dict.fromkeys(query.by, "label")).values())

    @cached_property
    def order(self) -> Order:
        """The query's own preferences on the table."""
        return self.under(self.query)

    def under(self, query: Query) -> Order:
        """The preferences of any query, on the same table and groups."""
        if isinstance(query.prefs, Formula):
            return ByFormula(query.prefs, self.compared(query), len(self.source), self.groups)
        order = ByRelation(query.prefs, self.source, self.groups)
        if query.missing.is_worst:
            lacks_id = self.columns(query.kinds)[query.prefs.id].missing
            return WithoutIdLast(order, lacks_id, self.groups)
        return order

    def levels(self) -> tuple[Positions, Positions]:
        """The rows that the query returns, in order, and their levels."""
        query = self.query
        depth = min(filter(None, (query.levels, query.top, len(self.rows) or 1)))
        rows, levels = self.order.levels(self.rows, depth, query.top)
        if levels.max(initial=0) > depth:
            rows, levels = rows[levels <= depth], levels[levels <= depth]
        if len(rows) == len(self.source) and query.top is None and (rows == self.rows).all():
            return rows, levels
        rows = np.append(rows, self.incomparable)
        levels = np.append(levels, np.ones_like(self.incomparable))
        order = np.argsort(rows, kind="stable")
        if query.top is not None:
            order = order[self._top(rows[order], levels[order], query.top)]
        return rows[order], levels[order]

    def take(self, rows: Positions, levels: Positions) -> Any:
        """Some rows as the kind of table given, with their levels if the query asks for those."""
        name = self.query.level_column
        return self.source.take(rows, {} if name is None else {name: levels})

    def columns(self, kinds: Mapping[str, ColumnKind]) -> dict[str, KeyColumn]:
        for name, kind in kinds.items():
            if (name, kind) not in self._read:
                self._read[name, kind] = keys_of(self.source, name, kind)
        return {name: self._read[name, kind] for name, kind in kinds.items()}

    def compared(self, query: Query) -> dict[str, KeyColumn]:
        """The attributes of a formula: in any declared order, and with any stand-ins."""
        assert isinstance(query.prefs, Formula)
        columns = self.columns(query.kinds)
        for name, column in columns.items():
            if column.keys.dtype in NARROW_FLOATS and query is self.query:
                note_two_spellings(query.prefs, name, column.keys.dtype.type)
            if query.kinds[name] == "text" and query is self.query:
                self._note_unknown_labels(query.prefs, name)
            if column.order is not None:
                formulas = (*query.earlier, query.prefs)
                tests = [atom for formula in formulas for atom in atoms_on(formula, name)]
                column = in_declared_order(column, name, tests)
            if query.missing.is_worst and column.missing.any():
                column = column.filled(query.stand_in(name))
            columns[name] = column
        return columns

    def _note_unknown_labels(self, formula: Formula, name: str) -> None:
        try:
            labels = self.source.declared(name)
        except LogicPrefError:  # an order that cannot be read is no obstacle to matching texts
            return
        if labels:
            note_unknown_labels(formula, name, labels)

    def _top(self, rows: Positions, levels: Positions, top: int) -> Positions:
        """The indices of the rows that have fewer than `top` before them in their group."""
        groups = np.zeros_like(rows) if self.groups is None else self.groups[rows]
        tiers = groups * (len(self.source) + 1) + levels
        order = np.argsort(tiers, kind="stable")
        tiers, groups = tiers[order], groups[order]
        earlier = tiers.searchsorted(tiers) if self.query.ties else np.arange(len(rows))
        return np.sort(order[earlier - groups.searchsorted(groups) < top])

    def _complete_rows(self) -> tuple[Positions, Positions]:
        """The rows with a value in each column read, and the others if those are allowed."""
        columns = self.columns(self.query.kinds)
        gaps = {name: column.missing for name, column in columns.items() if column.missing.any()}
        if not gaps or self.query.missing.is_worst:
            return np.arange(len(self.source)), np.arange(0)
        has_gap = np.logical_or.reduce(list(gaps.values()))
        if self.query.missing.is_refused:
            counts = {name: int(np.count_nonzero(mask)) for name, mask in gaps.items()}
            listed = ", and ".join(
                f"{name} lacks a cell or divides by zero in {count:,} row{'s' * (count > 1)}"
                if isinstance(name, Expression)
                else f"column {name!r} has {count:,} missing value{'s' * (count > 1)}"
                for name, count in counts.items()
            )
            raise LogicPrefError(
                f"{self.source.place(int(has_gap.argmax()))} cannot be compared: {listed}.\n"
                "Pass --missing worst to rank a missing value last, --missing drop to leave such "
                "rows out, or --missing incomparable to keep them all (in Python, missing='worst', "
                "missing='drop' or missing='incomparable').",
                gaps,
            )
        return np.flatnonzero(~has_gap), np.flatnonzero(has_gap)
