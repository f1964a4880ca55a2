"""Pick a pair of concrete tuples from a relation."""

from fractions import Fraction
from typing import TypeAlias

from logicpref.backends.formula.diagrams.axis import Axis
from logicpref.backends.formula.diagrams.diagram import reachable
from logicpref.backends.formula.diagrams.masks import EQUAL, GREATER, LESS, Masks, PairType
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, Workspace
from logicpref.backends.formula.language.syntax import Value

Row: TypeAlias = dict[str, Value]


def witness(workspace: Workspace, relation: int) -> tuple[Row, Row]:
    """A pair of a relation that has some, with fractions in as few attributes as possible.

    The choice depends only on the relation and the axes, not on how the nodes are numbered.
    """
    whole = list(map(_whole_types, workspace.axes, workspace.masks))
    fractions = {EVERYTHING: 0}

    def options(node: int, level: int) -> list[tuple[int, PairType, int]]:
        first = workspace.masks[level].first
        return [
            (
                fractions[child] + (not mask & whole[level]),
                first(mask & whole[level] or mask),
                child,
            )
            for child, mask in workspace.branches(node, level)[0]
        ]

    for node in reachable(workspace, relation):
        fractions[node] = min(options(node, workspace.levels[node]))[0]
    x: Row = {}
    y: Row = {}
    for level, axis in enumerate(workspace.axes):
        _, pair, relation = min(options(relation, level))
        x[axis.attribute], y[axis.attribute] = _values(axis, pair)
    return x, y


def _whole_types(axis: Axis, masks: Masks) -> int:
    """The types that have a pair without a fraction."""
    one = two = 0
    for cell in range(axis.size):
        lower, upper = (not isinstance(value, Fraction) for value in axis.samples(cell))
        one |= lower << cell
        two |= (lower and upper) << cell
    types = masks.rectangle(one, one)
    for cell in range(axis.size):
        if (one & ~two) >> cell & 1:
            for order in (LESS, GREATER):
                types &= ~PairType(cell, cell, order).mask(axis.size)
    return types


def _values(axis: Axis, pair: PairType) -> tuple[Value, Value]:
    lower, upper = axis.samples(pair.x)
    if pair.x != pair.y or pair.order == EQUAL:
        return plainest(axis, pair.x), plainest(axis, pair.y)
    return (lower, upper) if pair.order == LESS else (upper, lower)


def plainest(axis: Axis, cell: int) -> Value:
    """The value nearest to the constants."""
    below_all = cell == 0 and bool(axis.constants)
    return axis.samples(cell)[below_all]
