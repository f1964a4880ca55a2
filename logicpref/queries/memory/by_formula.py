"""Which rows of a table beat which, under a formula."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.diagrams.diagram import load, save, workspace_for
from logicpref.backends.formula.diagrams.workspace import EVERYTHING
from logicpref.backends.formula.formula import Formula, diagram_of, from_diagram, is_long_formula
from logicpref.queries.memory.cells import KeyColumns, Positions, combinations, distinct_rows
from logicpref.queries.memory.dominance import BLOCK, Dominance
from logicpref.queries.memory.levels import (
    can_sort,
    is_sorting_quicker,
    pareto_levels,
    rows_before,
    spread,
)
from logicpref.queries.memory.skyline import Shape, sieve, skyline

# After so many levels, it pays to ask whether the others can be sorted.
_LEVELS_PEELED = 16


class ByFormula:
    """A formula on the rows of one table. It need not be a strict partial order."""

    def __init__(
        self, formula: Formula, columns: KeyColumns, size: int, groups: Positions | None
    ) -> None:
        self._formula, self._columns, self._groups = formula, columns, groups
        self._dominance = Dominance.of(formula, columns, size)
        self._shape = Shape(formula)

    def unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        """The rows of `ys` that no row of `xs` in their group beats, in order."""
        if not len(xs) or not len(ys):
            return ys
        if min(len(xs), len(ys)) <= BLOCK:
            return self._unbeaten_in_groups(xs, ys)
        distinct, copy_of = self._distinct(ys)
        unbeaten = self._unbeaten_in_groups(self._distinct(xs)[0], distinct)
        return ys.compress(np.isin(distinct, unbeaten, kind="table")[copy_of])

    def beating(self, xs: Positions, y: int) -> Positions:
        """The rows of `xs` that beat one row."""
        if self._groups is not None:
            xs = xs[self._groups[xs] == self._groups[y]]
        return xs[self._dominance.grid(xs, np.array([y]))[:, 0]]

    def ends(self, rows: Positions) -> tuple[Positions, Positions]:
        """The rows that are preferred to some tuple, and those to which some tuple is.

        Under a long formula these are all the rows, which is quicker than telling.
        """
        if is_long_formula(self._formula):
            return rows, rows
        diagram = diagram_of(self._formula)
        workspace = workspace_for(diagram.kinds, [diagram])
        relation = load(workspace, diagram)

        def beaten_under(relation: int) -> Positions:
            by_anyone = from_diagram(save(workspace, workspace.compose(EVERYTHING, relation)))
            dominance = Dominance.of(by_anyone, self._columns, self._dominance.size)
            return rows[dominance.beaten_by_few(rows[:1])[rows]] if len(rows) else rows

        return beaten_under(workspace.converse(relation)), beaten_under(relation)

    def levels(self, rows: Positions, depth: int, top: int | None) -> tuple[Positions, Positions]:
        """Some of `rows` and their levels: at least those that `depth` and `top` allow."""
        if depth == 1 and self._groups is None:
            best = self._best(rows)
            return best, np.ones_like(best)
        if len(rows) and self._shape.is_lexicographic:
            return rows, self._sorted_levels(rows, self._low_is_better(self._dominance.among(rows)))
        levels = self._peeled(rows, depth, top)
        placed = rows if levels.all() else np.flatnonzero(levels)
        return placed, levels if placed is rows else levels[placed]

    def _peeled(self, rows: Positions, depth: int, top: int | None) -> Positions:
        """Each row's level, or 0. The best rows are taken off, until sorting is quicker."""
        levels = np.zeros(self._dominance.size, np.intp)
        groups = np.zeros_like(levels) if self._groups is None else self._groups
        found = np.zeros(1 if self._groups is None else groups.max(initial=0) + 1, np.intp)
        wanted = depth if top is None else 1
        for done in range(depth):
            if self._sorts(rows, min(wanted, depth - done)):
                columns = self._low_is_better(self._among(rows))
                sorted_levels = pareto_levels(columns, self._groups_of(rows)) + done
                if len(rows) == len(levels):
                    return sorted_levels
                levels[rows] = sorted_levels
                break
            if done == _LEVELS_PEELED and len(rows) and self._shape.is_weak_order:
                levels[rows] = self._sorted_levels(rows, [rows_before(self._among(rows))]) + done
                break
            levels[best := self._best(rows)] = done + 1
            if done + 1 == depth or not len(best):
                break
            np.add.at(found, groups[best], 1)
            rows, wanted = rows[levels[rows] == 0], 1  # without `top`, the choice is made once
            if top is not None and len(rows := rows[found[groups[rows]] < top]):
                # At the pace so far, `top` takes so many more levels.
                pace = max(found[groups[spread(rows)]].mean(), 1) / (done + 1)
                wanted = int(min(top, len(levels)) / pace) - done - 1
        return levels

    def _sorts(self, rows: Positions, depth: int) -> bool:
        shape, block = self._shape, spread(rows)
        if depth <= 2 or len(rows) <= BLOCK or not shape.is_pareto:
            return False
        return can_sort(len(shape.directions)) and is_sorting_quicker(
            self._low_is_better(self._among(block)), self._groups_of(block), len(rows), depth
        )

    def _groups_of(self, rows: Positions) -> Positions | None:
        return None if self._groups is None else self._groups[rows]

    def _among(self, rows: Positions) -> Dominance:
        """Some rows, in ascending order."""
        whole = self._dominance
        return whole if len(rows) == whole.size else whole.among(rows)

    def _unbeaten_in_groups(self, xs: Positions, ys: Positions) -> Positions:
        if self._groups is None:
            return self._unbeaten(xs, ys)
        xs, ys = (rows[np.argsort(self._groups[rows], kind="stable")] for rows in (xs, ys))
        y_groups = self._groups[ys]
        beaten = np.zeros(self._dominance.size, np.bool_)
        for start in range(0, len(xs), BLOCK):
            block = xs[start : start + BLOCK]
            first, last = self._groups[block[[0, -1]]]
            near = ys[y_groups.searchsorted(first) : y_groups.searchsorted(last, "right")]
            near = near[~beaten[near]]
            beaten[near] = True
            beaten[self._unbeaten(block, near)] = False
        return np.sort(ys[~beaten[ys]])

    def _unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        rows = np.concatenate([xs, ys])
        dominance = self._dominance.among(rows)
        if self._groups is not None:
            dominance = dominance.also("=", self._groups[rows])
        return rows[dominance.unbeaten(np.arange(len(xs)), np.arange(len(xs), len(rows)))]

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
        everyone = self._among(rows)
        if everyone.size <= BLOCK:
            return rows[everyone.best()]
        left, dominance = sieve(everyone, self._shape)
        if not self._shape.is_order:
            # Without transitivity, a beaten row may be the only one to beat another.
            return self.unbeaten(rows, rows[left])
        if self._shape.is_pareto:
            return rows[left[skyline(self._low_is_better(dominance))]]
        distinct, copy_of = self._distinct(rows[left])
        best = distinct[_best_in_order(self._among(distinct))]
        return rows[left[np.isin(distinct, best, kind="table")[copy_of]]]

    def _distinct(self, rows: Positions) -> tuple[Positions, Positions]:
        """One of each set of rows that nothing tells apart, and each row's index among those."""
        columns = [
            *self._dominance.keys.values(),
            *([] if self._groups is None else [self._groups]),
        ]
        firsts, copy_of = distinct_rows([column[rows] for column in columns] or [rows * 0])
        return rows[firsts], copy_of

    def _sorted_levels(self, rows: Positions, columns: list[NDArray[Any]]) -> Positions:
        """The levels of a lexicographic order: the ranks of the rows' values, group by group."""
        if self._groups is None:
            return combinations(columns) + 1
        groups = self._groups[rows]
        ranks = combinations([groups, *columns])
        first = np.full(self._dominance.size, len(rows))
        np.minimum.at(first, groups, ranks)
        levels: Positions = ranks - first[groups] + 1
        return levels

    def _low_is_better(self, dominance: Dominance) -> list[NDArray[Any]]:
        return [
            _reversed(dominance.keys[name]) if is_high else dominance.keys[name]
            for name, is_high in self._shape.directions.items()
        ]


def _reversed(keys: NDArray[Any]) -> NDArray[Any]:
    # Negation would overflow on unsigned integers, and on the least signed one.
    return -keys if keys.dtype.kind == "f" else ~keys


def _best_in_order(dominance: Dominance) -> Positions:
    """Block nested loops: in a strict partial order, a beaten row is not needed as a rival."""
    left = np.arange(dominance.size)
    # Shuffled, or a table that is sorted worst first would take every row as a rival.
    waiting = np.random.default_rng(0).permutation(left)
    while len(waiting):
        left = dominance.unbeaten(waiting[:BLOCK], left)
        waiting = waiting[BLOCK:][np.isin(waiting[BLOCK:], left, kind="table")]
    return left
