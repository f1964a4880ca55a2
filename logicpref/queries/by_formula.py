"""Which rows of a table beat which, under a formula."""

from collections.abc import Mapping

import numpy as np

from logicpref.formula.diagram import load, save, workspace_for
from logicpref.formula.formula import Formula, from_diagram
from logicpref.formula.workspace import EVERYTHING
from logicpref.queries.cells import Column, Positions, combinations
from logicpref.queries.pairs import BLOCK, Pairs
from logicpref.queries.shape import Shape
from logicpref.queries.skyline import skyline

# The sieve tries this many rows as pivots, each against so many others.
_PIVOTS_TRIED = 128
_ROWS_TRIED = 1024
# A pivot must remove this share of the rows, and a round of pivots that share, to pay.
_PIVOT_SHARE = 0.02
_ROUND_SHARE = 0.2
# With more columns moocore is little quicker than bits, and no time limit can stop it.
_MOST_SKYLINE_COLUMNS = 5


class ByFormula:
    """A formula on the rows of one table. It need not be a strict partial order."""

    def __init__(
        self, formula: Formula, columns: Mapping[str, Column], size: int, groups: Positions | None
    ) -> None:
        self._formula, self._columns, self._groups = formula, columns, groups
        self._pairs = Pairs.of(formula, columns, size)
        self._shape = Shape(formula)

    def unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        """The rows of `ys` that no row of `xs` in their group beats, in order."""
        if not len(xs) or not len(ys):
            return ys
        if self._groups is None:
            return self._unbeaten(xs, ys)
        xs, ys = (rows[np.argsort(self._groups[rows], kind="stable")] for rows in (xs, ys))
        y_groups = self._groups[ys]
        beaten = np.zeros(self._pairs.size, np.bool_)
        for start in range(0, len(xs), BLOCK):
            block = xs[start : start + BLOCK]
            first, last = self._groups[block[[0, -1]]]
            near = ys[y_groups.searchsorted(first) : y_groups.searchsorted(last, "right")]
            near = near[~beaten[near]]
            beaten[near] = True
            beaten[self._unbeaten(block, near)] = False
        return np.sort(ys[~beaten[ys]])

    def beating(self, xs: Positions, y: int) -> Positions:
        """The rows of `xs` that beat one row."""
        if self._groups is not None:
            xs = xs[self._groups[xs] == self._groups[y]]
        return xs[self._pairs.grid(xs, np.array([y]))[:, 0]]

    def ends(self, rows: Positions) -> tuple[Positions, Positions]:
        """The rows that are preferred to some tuple, and those to which some tuple is."""
        diagram = self._formula._diagram
        workspace = workspace_for(diagram.kinds, [diagram])
        relation = load(workspace, diagram)

        def pointed_at(relation: int) -> Positions:
            by_anyone = from_diagram(save(workspace, workspace.compose(EVERYTHING, relation)))
            pairs = Pairs.of(by_anyone, self._columns, self._pairs.size)
            return rows[pairs.beaten_by_few(rows[:1])[rows]] if len(rows) else rows

        return pointed_at(workspace.converse(relation)), pointed_at(relation)

    def levels(self, rows: Positions, depth: int, top: int | None) -> Positions:
        """The level of every row of the table among these, or 0. See `Ranking.levels`."""
        levels = np.zeros(self._pairs.size, np.intp)
        groups = self._groups
        is_plain = depth == 1 and groups is None
        if not is_plain and len(rows) and self._shape.is_lexicographic:
            levels[rows] = self._sorted_levels(rows)
            return levels
        groups = np.zeros(len(levels), np.intp) if groups is None else groups
        for level in range(1, depth + 1):
            levels[best := self._best(rows)] = level
            if level == depth or not len(best):
                break
            rows = rows[levels[rows] == 0]
            if top is not None:
                found = np.bincount(groups[levels > 0], minlength=len(levels))
                rows = rows[found[groups[rows]] < top]
        return levels

    def _unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        rows = np.concatenate([xs, ys])
        pairs = self._pairs.among(rows)
        if self._groups is not None:
            pairs = pairs.within(self._groups[rows])
        return rows[pairs.unbeaten(np.arange(len(xs)), np.arange(len(xs), len(rows)))]

    def _best(self, rows: Positions) -> Positions:
        if self._groups is None:
            return self._best_of_group(rows)
        groups = self._groups[rows]
        is_small = np.bincount(groups)[groups] <= BLOCK
        small, large = rows[is_small], rows[~is_small]
        large = large[np.argsort(self._groups[large], kind="stable")]
        apart = np.split(large, np.flatnonzero(np.diff(self._groups[large])) + 1)
        return np.concatenate([self.unbeaten(small, small), *map(self._best_of_group, apart)])

    def _best_of_group(self, rows: Positions) -> Positions:
        everyone = self._pairs if len(rows) == self._pairs.size else self._pairs.among(rows)
        left, pairs = _sieve(everyone)
        if everyone.size <= BLOCK:
            return rows[pairs.unbeaten(left, left)]
        if not self._shape.is_order:
            # Without transitivity, a beaten row may be the only one to beat another.
            return rows[everyone.unbeaten(np.arange(everyone.size), left)]
        is_narrow = self._shape.is_pareto and len(self._shape.directions) <= _MOST_SKYLINE_COLUMNS
        if is_narrow and pairs.size > BLOCK:
            return rows[left[skyline(pairs.keys, self._shape.directions)]]
        return rows[left[_best_in_order(pairs)]]

    def _sorted_levels(self, rows: Positions) -> Positions:
        """The levels of a lexicographic order: the ranks of the rows' values, group by group."""
        columns = []
        for name, is_high in self._shape.directions.items():
            column = self._columns[name]
            if is_high:  # ~ reverses integers without overflow
                keys = column.keys
                column = Column(-keys if keys.dtype.kind == "f" else ~keys, column.missing)
            columns.append(column)
        if self._groups is None:
            return combinations(columns, rows) + 1
        ranks = combinations([Column(self._groups, columns[0].missing), *columns], rows)
        first = np.full(self._pairs.size, len(rows))
        np.minimum.at(first, self._groups[rows], ranks)
        levels: Positions = ranks - first[self._groups[rows]] + 1
        return levels


def _sieve(pairs: Pairs) -> tuple[Positions, Pairs]:
    """The rows that a few strong rows do not beat, and their pairs. It is right for any relation."""
    left, random = None, np.random.default_rng(0)
    while pairs.size > BLOCK and len(pivots := _pivots(pairs, random)):
        kept = np.flatnonzero(~pairs.beaten_by_few(pivots))
        left, pairs = kept if left is None else left[kept], pairs.among(kept)
    return np.arange(pairs.size) if left is None else left, pairs


def _pivots(pairs: Pairs, random: np.random.Generator) -> Positions:
    """A few rows that between them beat many, by a trial on a sample; or none."""
    tried = random.integers(pairs.size, size=_PIVOTS_TRIED)
    beats = pairs.grid(tried, random.integers(pairs.size, size=_ROWS_TRIED))
    unmet = np.packbits(beats, axis=1).view(np.uint64)
    pivots, removed = [], 0
    while (gains := np.bitwise_count(unmet).sum(axis=1)).max() >= _PIVOT_SHARE * _ROWS_TRIED:
        pivots.append(strongest := gains.argmax())
        removed += gains[strongest]
        unmet = unmet & ~unmet[strongest]
    return tried[pivots] if removed >= _ROUND_SHARE * _ROWS_TRIED else tried[:0]


def _best_in_order(pairs: Pairs) -> Positions:
    """In a strict partial order a best row beats each other row, so a beaten row can be ignored."""
    left = np.arange(pairs.size)
    # Shuffled, or a table that is sorted worst first would take every row as a rival.
    waiting = np.random.default_rng(0).permutation(left)
    while len(waiting):
        left = pairs.unbeaten(waiting[:BLOCK], left)
        waiting = waiting[BLOCK:][np.isin(waiting[BLOCK:], left, kind="table")]
    return left
