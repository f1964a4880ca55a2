"""The syntax tree of a formula, with its shorthands written out.

`x` is the better tuple and `y` the worse. No tree can be built past the limits on depth and size,
so plain recursion over one is safe.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Literal, TypeAlias

from logicpref.backends.formula.limits import MAX_COMPARISONS, MAX_NESTING
from logicpref.errors import LimitError

Number: TypeAlias = int | Fraction  # an int whenever it is whole, unless it is a Moment
Value: TypeAlias = Number | str
Side: TypeAlias = Literal["x", "y"]
Operator: TypeAlias = Literal["=", "!=", "<", "<=", ">", ">="]

OTHER: Mapping[Side, Side] = {"x": "y", "y": "x"}
TESTS: Mapping[Operator, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
MIRRORED: Mapping[Operator, Operator] = {
    "=": "=",
    "!=": "!=",
    "<": ">",
    "<=": ">=",
    ">": "<",
    ">=": "<=",
}
NEGATED: Mapping[Operator, Operator] = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
}


@dataclass(frozen=True)
class _Leaf:
    depth: ClassVar[int] = 0
    size: ClassVar[int] = 1


@dataclass(frozen=True)
class Truth(_Leaf):
    """`true` or `false`."""

    value: bool


@dataclass(frozen=True)
class Part(_Leaf):
    """The use of a named part. A tree that has one only ever becomes a diagram."""

    name: str


@dataclass(frozen=True)
class Comparison(_Leaf):
    """`x.attribute operator y.attribute`, always with x on the left."""

    attribute: str
    operator: Operator


@dataclass(frozen=True)
class Bound(_Leaf):
    """`side.attribute operator constant`. Text is only ever tested with `=` and `!=`."""

    side: Side
    attribute: str
    operator: Operator
    constant: Value


@dataclass(frozen=True)
class _Connective:
    depth: int = field(init=False, repr=False, compare=False)
    size: int = field(init=False, repr=False, compare=False)

    def _measure(self, parts: "tuple[Node, ...]") -> None:
        object.__setattr__(self, "depth", 1 + max(part.depth for part in parts))
        object.__setattr__(self, "size", sum(part.size for part in parts))
        require_shallow(self.depth)
        if self.size > MAX_COMPARISONS:
            raise LimitError(
                f"Written out, the formula has more than {MAX_COMPARISONS:,} comparisons. "
                "Use fewer or shorter shorthands."
            )


@dataclass(frozen=True)
class And(_Connective):
    """Two or more parts, which all hold."""

    parts: "tuple[Node, ...]"

    def __post_init__(self) -> None:
        self._measure(self.parts)


@dataclass(frozen=True)
class Or(_Connective):
    """Two or more parts, of which at least one holds."""

    parts: "tuple[Node, ...]"

    def __post_init__(self) -> None:
        self._measure(self.parts)


@dataclass(frozen=True)
class Not(_Connective):
    """A part that does not hold."""

    part: "Node"

    def __post_init__(self) -> None:
        self._measure((self.part,))


Atom: TypeAlias = Comparison | Bound
Node: TypeAlias = Truth | Comparison | Bound | And | Or | Not

TRUE = Truth(True)
FALSE = Truth(False)


def require_shallow(depth: int) -> None:
    """Refuse nesting past the limit."""
    if depth > MAX_NESTING:
        raise LimitError(
            f"The formula is nested more than {MAX_NESTING} levels deep. Write it flatter, "
            "or build it in steps and call simplified() on each."
        )


def all_of(parts: Iterable[Node]) -> Node:
    """The conjunction, flattened and without constant parts."""
    return _join(And, parts, neutral=TRUE)


def any_of(parts: Iterable[Node]) -> Node:
    """The disjunction, flattened and without constant parts."""
    return _join(Or, parts, neutral=FALSE)


def _join(connective: type[And] | type[Or], parts: Iterable[Node], neutral: Truth) -> Node:
    flat: list[Node] = []
    for part in parts:
        if isinstance(part, connective):
            flat += part.parts
        elif not isinstance(part, Truth):
            flat.append(part)
        elif part != neutral:
            return part
    if len(flat) > 1:
        return connective(tuple(flat))
    return flat[0] if flat else neutral


def negate(node: Node) -> Node:
    """The negation, which needs a `Not` only around `And` and `Or`."""
    match node:
        case Truth(value):
            return Truth(not value)
        case Comparison(attribute, test):
            return Comparison(attribute, NEGATED[test])
        case Bound(side, attribute, test, constant):
            return Bound(side, attribute, NEGATED[test], constant)
        case Not(part):
            return part
    return Not(node)


def mirrored(tree: Node) -> Node:
    """The tree with x and y exchanged."""
    match tree:
        case Comparison(attribute, test):
            return Comparison(attribute, MIRRORED[test])
        case Bound(side, attribute, test, constant):
            return Bound(OTHER[side], attribute, test, constant)
        case And(parts) | Or(parts):
            return type(tree)(tuple(map(mirrored, parts)))
        case Not(part):
            return Not(mirrored(part))
    return tree


def atoms(tree: Node) -> Iterator[Atom]:
    """Every comparison in the tree, from left to right."""
    pending = [tree]
    while pending:
        match node := pending.pop():
            case And(parts) | Or(parts):
                pending += reversed(parts)
            case Not(part):
                pending.append(part)
            case Comparison() | Bound():
                yield node


def constants_in(trees: Iterable[Node]) -> Iterator[tuple[str, Value]]:
    """Each attribute that is compared with a constant, and that constant."""
    bounds = (atom for tree in trees for atom in atoms(tree) if isinstance(atom, Bound))
    return ((bound.attribute, bound.constant) for bound in bounds)


def holds(tree: Node, x: Mapping[str, Value], y: Mapping[str, Value]) -> bool:
    """Whether the tree is true of two tuples of exact values."""
    match tree:
        case Comparison(attribute, test):
            return bool(TESTS[test](x[attribute], y[attribute]))
        case Bound(side, attribute, test, constant):
            return bool(TESTS[test]((x if side == "x" else y)[attribute], constant))
        case And(parts):
            return all(holds(part, x, y) for part in parts)
        case Or(parts):
            return any(holds(part, x, y) for part in parts)
        case Not(part):
            return not holds(part, x, y)
    return tree.value
