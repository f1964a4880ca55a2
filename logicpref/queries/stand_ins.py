"""The value that the missing cells of an attribute stand for under `missing="worst"`.

It is found from the meaning of the formula, so that every spelling gives the same rows. And as it
is one value like any other, a strict partial order stays one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from logicpref.backends.formula.diagrams.axis import Axis, TextAxis
from logicpref.backends.formula.diagrams.diagram import Diagram, load, reachable, workspace_for
from logicpref.backends.formula.diagrams.masks import EQUAL, Unpacked
from logicpref.backends.formula.formula import Formula, diagram_of, outline_of
from logicpref.backends.formula.language.syntax import TESTS, Operator, Value
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError, LogicPrefError

_REMEDY = "Fill in the missing values, or pass --missing drop (in Python, missing='drop')."


@dataclass(frozen=True)
class StandIn:
    """A constant, or with an offset of 1 or -1 a value nearer above or below it than any other.

    Without a constant it is above or below all values, infinities too. Among texts, ABOVE is a
    text that equals no other.
    """

    constant: Value | None
    offset: int = 0

    def sign(self, value: Value) -> int:
        """1, 0 or -1, as it is above, at or below a value."""
        if self.constant is None or self.constant == value:
            return self.offset
        return 1 if self.constant > value else -1  # type: ignore[operator]

    def passes(self, test: Operator, value: Value) -> bool:
        """Whether `stand-in test value` holds.

        >>> StandIn(5, -1).passes("<", 5), StandIn(5, -1).passes("<", 4), ABOVE.passes("=", "red")
        (True, False, False)
        """
        return bool(TESTS[test](self.sign(value), 0))


ABOVE, BELOW = StandIn(None, 1), StandIn(None, -1)


def stand_in_of(formula: Formula, attribute: str) -> StandIn:
    """The worst value of an attribute: it beats none, and all that beat any value beat it.

    But a contraction takes preferences away. So an end that beats none comes before any value
    inside, if it is the only such end, or the only one that is beaten.

    >>> stand_in_of(Formula("high(a)"), "a") == BELOW
    True
    >>> stand_in_of(Formula("first(x.color != 'red')"), "color")
    StandIn(constant='red', offset=0)
    """
    try:
        diagram = diagram_of(outline_of(formula))
        if attribute not in diagram.kinds:
            return ABOVE
        level = list(diagram.kinds).index(attribute)
        liking = _liking(diagram, level)
    except LimitError as error:
        check_deadline()
        raise LimitError(
            f"The formula is too large to tell which value of {attribute!r} is worst. {_REMEDY}"
        ) from error
    beaten = {}
    for stand_in, cell, is_top in _candidates(diagram.axes[level]):
        own = 1 << cell
        beats_inside, loses_inside = liking.less & own, liking.greater & own
        if is_top:
            beats_inside, loses_inside = loses_inside, beats_inside
        if not beats_inside and not liking.reach.get(cell, 0) & ~own:
            rivals = (each for each, cells in liking.reach.items() if each != cell and cells & own)
            beaten[stand_in] = loses_inside | sum(1 << each for each in rivals)
    worst = [each for each, rivals in beaten.items() if rivals == liking.xs]
    ends = [end for end in (ABOVE, BELOW) if end in beaten]
    ends = [end for end in ends if end in worst] or [end for end in ends if beaten[end]] or ends
    if ends and beaten[ends[0]] == beaten[ends[-1]] and (beaten[ends[0]] or len(ends) == 1):
        return ends[0]
    if not worst:
        raise LogicPrefError(
            f"The formula has no worst value of {attribute!r} for a missing one to stand for. "
            + _REMEDY,
            [attribute],
        )
    return worst[0]


def _candidates(axis: Axis) -> Iterator[tuple[StandIn, int, bool]]:
    """The extremes of each cell, with the cell and whether at its top.

    Constants come last, since a dropped pair of rows may single one out.
    """
    yield ABOVE, axis.size - 1, True
    if not isinstance(axis, TextAxis):
        yield BELOW, 0, False
    for constant in () if isinstance(axis, TextAxis) else axis.constants:
        yield StandIn(constant, -1), axis.cell_of(constant) - 1, True
        yield StandIn(constant, 1), axis.cell_of(constant) + 1, False
    yield from ((StandIn(each), axis.cell_of(each), True) for each in axis.constants)


def _liking(diagram: Diagram, level: int) -> Unpacked:
    """The pairs of values of one attribute that win only this way round.

    That is between rows that agree in all else; or between any, if those are never compared.
    """
    workspace = workspace_for(diagram.kinds, [diagram])
    masks = workspace.masks[level]
    swapped = {
        node: (at, tuple((child, masks.converse(mask)) for child, mask in edges))
        for node, (at, edges) in diagram.nodes.items()
        if at == level
    }
    other_way = load(workspace, replace(diagram, nodes={**diagram.nodes, **swapped}))
    one_way = workspace.difference(load(workspace, diagram), other_way)
    alike = [each.full if each is masks else each.ordered(EQUAL) for each in workspace.masks]
    liking = 0
    for node in reachable(
        workspace, workspace.intersection(one_way, workspace.box(alike)) or one_way
    ):
        if workspace.levels[node] == level:
            liking |= workspace.branches(node, level)[1]
    return masks.table(liking)
