"""Shortcuts to the best rows: recognising a skyline query, sieving a table, and the skyline."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.diagrams.diagram import build_diagram, load, workspace_for
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING
from logicpref.backends.formula.formula import (
    Formula,
    diagram_of,
    from_diagram,
    is_long_formula,
    outline_of,
)
from logicpref.backends.formula.language.shorthands import Preference, high, low, pareto, prior
from logicpref.backends.formula.language.syntax import MIRRORED, Comparison, Operator
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError
from logicpref.queries.memory.cells import Positions, combinations
from logicpref.queries.memory.dominance import BLOCK, Circuit, Dominance, gate

# The sieve scores a sample of rows, and tries a few of them as pivots against a second sample.
_ROWS_SCORED = 1 << 13
_PIVOTS_TRIED = 64
_ROWS_TRIED = 512
# To pay for itself a pivot must remove this share of the rows, and a round of pivots that share.
_PIVOT_SHARE = 0.01
_ROUND_SHARE = 0.25
# Below this many blocks, divided by the cube of the columns, `skyline` is quicker than more pivots.
_BLOCKS_LEFT_TO_SKYLINE = 1024

# moocore's time grows more slowly with the rows than the sweep's, but faster with the columns,
# and no time limit can stop it. It takes over past so many rows, for each number of columns.
_MOST_ROWS_SWEPT = {2: math.inf, 3: 0, 4: 20_000, 5: 200_000}
_ROWS_SWEPT_IN_AN_IMPORT = 20_000  # of moocore, which loads an HTTP client
_ROWS_PER_CELL = 4


class Shape:
    """What is known of a formula. One that is too large to analyse has no special shape."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula

    @cached_property
    def is_order(self) -> bool:
        """Whether it is sure to be a strict partial order."""
        return self.is_pareto or _proves(lambda: self._formula.is_order())

    @cached_property
    def is_pareto(self) -> bool:
        """Whether it is pareto(...) of the `directions`."""
        return self._means(pareto)

    @cached_property
    def is_lexicographic(self) -> bool:
        """Whether it is prior(...) of the `directions`."""
        return len(self.directions) == 1 if self.is_pareto else self._means(prior)

    @cached_property
    def is_weak_order(self) -> bool:
        """Whether it is an order in which, if x beats z, x beats any y or that beats z."""

        def is_negatively_transitive() -> bool:
            diagram = diagram_of(self._formula)
            workspace = workspace_for(diagram.kinds, [diagram])
            others = workspace.difference(EVERYTHING, beats := load(workspace, diagram))
            return workspace.compose(others, others, within=beats) == NOTHING

        is_short = not is_long_formula(self._formula)
        return is_short and self.is_order and _proves(is_negatively_transitive)

    @cached_property
    def directions(self) -> Mapping[str, bool]:
        """A guess at whether high is better in each attribute, the weightiest first."""
        outline = outline_of(self._formula)
        if is_long_formula(outline) or not _proves(lambda: diagram_of(outline)):
            return {}
        diagram = diagram_of(outline)
        zero = dict.fromkeys(diagram.kinds, 0)
        steps = {name: 1 if diagram.holds(zero | {name: 1}, zero) else -1 for name in zero}

        def outweighed_by(name: str) -> int:
            return sum(
                diagram.holds(zero | {other: steps[other]}, zero | {name: steps[name]})
                for other in zero
            )

        return {name: steps[name] > 0 for name in sorted(zero, key=outweighed_by)}

    def _means(self, combine: Callable[[list[Preference]], Preference]) -> bool:
        def is_equivalent() -> object:
            is_plain = self.directions and not is_long_formula(self._formula)
            kinds = diagram_of(self._formula).kinds if is_plain else {}
            if not kinds or {"open", "text"} & set(kinds.values()):
                return False
            parts = [(high if is_high else low)(name) for name, is_high in self.directions.items()]
            return self._formula.equivalent(
                from_diagram(build_diagram(combine(parts).better, kinds))
            )

        return _proves(is_equivalent)


def _proves(test: Callable[[], object]) -> bool:
    try:
        return bool(test())
    except LimitError:
        check_deadline()
        return False


def sieve(dominance: Dominance, shape: Shape) -> tuple[Positions, Dominance]:
    """The rows that a few strong pivots do not beat, and the dominance among them.

    All the best rows are left, under any relation. Chance decides only how many others are.
    """
    left, random = None, np.random.default_rng(0)
    blocks = _BLOCKS_LEFT_TO_SKYLINE // len(shape.directions) ** 3 if shape.is_pareto else 1
    enough = BLOCK * max(1, blocks)
    # The formula's own circuit comes last, so that it is the one returned.
    for circuit in [_most_of_pareto(shape)] * shape.is_pareto + [dominance.circuit]:
        dominance = replace(dominance, circuit=circuit)
        while dominance.size > enough and len(pivots := _pivots(dominance, shape, random)):
            kept = np.flatnonzero(~dominance.beaten_by_few(pivots))
            left, dominance = kept if left is None else left[kept], dominance.among(kept)
    return np.arange(dominance.size) if left is None else left, dominance


def _most_of_pareto(shape: Shape) -> Circuit:
    """Pareto dominance in half the comparisons, less the pairs that tie in the first column."""
    tests: list[Circuit] = []
    for name, is_high in shape.directions.items():
        test: Operator = "<=" if tests else "<"
        tests.append(Comparison(name, MIRRORED[test] if is_high else test))
    return gate(True, tests)


def _pivots(dominance: Dominance, shape: Shape, random: np.random.Generator) -> Positions:
    """A few rows that between them beat many, by a trial on a sample; or none."""
    count = min(max(dominance.size // 32, 2 * _ROWS_TRIED), _ROWS_SCORED)
    sample = random.integers(dominance.size, size=count)
    # The share of rows that each would beat under a Pareto order on independent columns.
    promise = np.ones(count)
    shares = np.arange(1, count + 1) / count
    for name, is_high in shape.directions.items():
        worst_first = np.argsort(dominance.keys[name][sample])[:: 1 if is_high else -1]
        promise[worst_first] *= shares
    half = _PIVOTS_TRIED // 2
    tried = np.append(sample[:half], sample[np.argpartition(promise, -half)[-half:]])
    beats = dominance.grid(tried, random.integers(dominance.size, size=_ROWS_TRIED))
    unmet = np.packbits(beats, axis=1).view(np.uint64)
    pivots, removed = [], 0
    while (gains := np.bitwise_count(unmet).sum(axis=1)).max() >= _PIVOT_SHARE * _ROWS_TRIED:
        pivots.append(strongest := gains.argmax())
        removed += gains[strongest]
        unmet = unmet & ~unmet[strongest]
    return tried[pivots] if removed >= _ROUND_SHARE * _ROWS_TRIED else tried[:0]


def skyline(columns: Sequence[NDArray[Any]]) -> Positions:
    """The rows that none dominates, where low is better in every column."""
    if len(columns) == 1:
        return np.flatnonzero(columns[0] == columns[0].min())
    if len(columns) not in _MOST_ROWS_SWEPT:
        return _sweep(columns)
    floats = list(map(as_floats, columns))
    left = _unshadowed(floats)
    floats = [column.take(left) for column in floats]
    spared = 0 if "moocore" in sys.modules else _ROWS_SWEPT_IN_AN_IMPORT
    if len(left) <= max(_MOST_ROWS_SWEPT[len(columns)], spared):
        return left[_sweep(floats)]
    import moocore

    return left.compress(moocore.is_nondominated(np.column_stack(floats), keep_weakly=True))


def _unshadowed(columns: Sequence[NDArray[np.float64]]) -> Positions:
    """A grid filter: the rows whose last column is lower than any in a wholly lower grid cell."""
    *axes, last = columns
    side = max(1, int((len(last) / _ROWS_PER_CELL) ** (1 / len(axes))))
    cells = np.zeros(len(last), np.intp)
    for axis in axes:
        shifted = axis - axis.min()
        cells *= side + 2
        cells += (shifted / (shifted.max() or 1) * side).astype(np.intp)
    # Each row is entered one cell further along every axis, so it shadows only higher cells.
    least = np.full([side + 2] * len(axes), np.inf)
    np.minimum.at(least.reshape(-1), cells + sum(least.strides) // least.itemsize, last)
    for dimension in range(len(axes)):
        least = np.minimum.accumulate(least, axis=dimension)
    return np.flatnonzero(last < least.take(cells))


def as_floats(keys: NDArray[Any]) -> NDArray[np.float64]:
    """Keys as floats in the same order: their ranks, if any is infinite or would be rounded."""
    if keys.dtype.itemsize > 8 or max(-float(keys.min()), float(keys.max())) >= 2**53:
        keys = np.unique(keys, return_inverse=True)[1]
    return keys.astype(np.float64, copy=False)


def _sweep(columns: Sequence[NDArray[Any]]) -> Positions:
    """Sort-filter-skyline: in lexicographic order, only an earlier point can dominate."""
    point_of = combinations(columns)
    count = int(point_of.max()) + 1
    row_of = np.empty(count, np.intp)
    row_of[point_of] = np.arange(len(point_of))
    if len(columns) == 2:
        second = columns[1][row_of]
        is_best = np.append(True, second[1:] < np.minimum.accumulate(second)[:-1])
        return np.flatnonzero(is_best[point_of])
    keys = {str(number): column[row_of] for number, column in enumerate(columns[1:])}
    no_worse = Dominance(gate(True, (Comparison(name, "<=") for name in keys)), keys, count)
    is_best = np.zeros(count, np.bool_)
    left = np.arange(count)
    while len(left):
        block, left = left[:BLOCK], left[BLOCK:]
        best = block[no_worse.among(block).also("<", block).best()]
        is_best[best] = True
        left = no_worse.unbeaten(best, left)
    return np.flatnonzero(is_best[point_of])
