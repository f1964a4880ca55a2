"""A formula as a circuit on the keys of a table, to be run on many pairs of rows at once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from logicpref.backends.formula.diagrams.diagram import Diagram
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING
from logicpref.backends.formula.formula import Formula, diagram_of, from_diagram, tree_of
from logicpref.backends.formula.language.syntax import (
    And,
    Atom,
    Bound,
    Comparison,
    Node,
    Not,
    Or,
    negate,
)
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError
from logicpref.queries.memory.cells import Column


@dataclass(frozen=True, eq=False)
class Gate:
    """All of its parts, or any. One that is shared has several parents, and is run only once."""

    is_and: bool
    parts: "tuple[Circuit, ...]"
    is_shared: bool = False


# The constant of a Bound in a circuit is a key.
Circuit: TypeAlias = bool | Atom | Gate


def circuit_of(formula: Formula, columns: Mapping[str, Column]) -> tuple[Circuit, int]:
    """The circuit, and how many shared gates it has."""
    locate = cache(lambda attribute, constant: columns[attribute].locate(constant))
    try:
        return _of_tree(tree_of(formula), locate), 0
    except LimitError:
        check_deadline()
    # Too large to write out, so follow its diagram.
    diagram = diagram_of(formula)

    @cache
    def of_edge(level: int, mask: int) -> Circuit:
        node = max(EVERYTHING, NOTHING) + 1
        edge = Diagram((diagram.axes[level],), {node: (0, ((EVERYTHING, mask),))}, node)
        return _of_tree(from_diagram(edge)._tree, locate)

    made: dict[int, Circuit] = {NOTHING: False, EVERYTHING: True}
    for node, (level, edges) in diagram.nodes.items():
        cases = tuple(gate(True, [of_edge(level, mask), made[child]]) for child, mask in edges)
        made[node] = Gate(False, cases, is_shared=True)
    return made[diagram.root], len(diagram.nodes)


def gate(is_and: bool, parts: Iterable[Circuit]) -> Gate:
    """A gate with its tests of one row first, which are cheap and often settle it."""
    return Gate(is_and, tuple(sorted(parts, key=lambda part: not isinstance(part, bool | Bound))))


def run(circuit: Circuit, value_of: Callable[[Atom], Any]) -> Any:
    """The value of a circuit, given those of its atoms: each a bool, or an array for & and |."""
    return _run(circuit, value_of, {})


def _run(circuit: Circuit, value_of: Callable[[Atom], Any], known: dict[Circuit, Any]) -> Any:
    if isinstance(circuit, bool):
        return circuit
    if isinstance(circuit, Bound):
        return value_of(circuit)
    if circuit in known:
        return known[circuit]
    if isinstance(circuit, Comparison):
        return known.setdefault(circuit, value_of(circuit))
    neutral = circuit.is_and
    result: Any = neutral
    for part in circuit.parts:
        value = _run(part, value_of, known)
        if value is (not neutral):
            result = value
            break
        if result is neutral:
            result = value
        elif value is not neutral:
            result = result & value if circuit.is_and else result | value
    if circuit.is_shared:
        known[circuit] = result
    return result


def _of_tree(tree: Node, locate: Callable[[str, Any], tuple[Any, bool]]) -> Circuit:
    match tree:
        case And(parts) | Or(parts):
            return gate(isinstance(tree, And), (_of_tree(part, locate) for part in parts))
        case Not(And(parts) | Or(parts) as inner):
            return gate(isinstance(inner, Or), (_of_tree(negate(part), locate) for part in parts))
        case Not(part):
            return _of_tree(negate(part), locate)
        case Comparison():
            return tree
        case Bound(side, attribute, test, constant):
            key, is_exact = locate(attribute, constant)
            if is_exact:
                return Bound(side, attribute, test, key)
            if test in ("=", "!="):
                return test == "!="
            return Bound(side, attribute, "<" if "<" in test else ">=", key)
    return tree.value
