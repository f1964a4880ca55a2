"""Write a syntax tree or a row as text that parses back."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from logicpref.backends.formula.language.expressions import show_attribute
from logicpref.backends.formula.language.syntax import (
    MIRRORED,
    And,
    Atom,
    Bound,
    Comparison,
    Node,
    Not,
    Operator,
    Or,
    Truth,
)
from logicpref.backends.formula.language.values import exact_value, show_value


def show(tree: Node) -> str:
    """The text of a tree, with comparisons joined into chains such as `1 <= x.a < y.a`."""
    match tree:
        case Truth(value):
            return "true" if value else "false"
        case Not(part):
            return f"not ({show(part)})"
        case Or(parts):
            return " or ".join(map(show, parts))
        case And(parts):
            return " and ".join(_conjuncts(parts))
    return " ".join(_link(tree))


def show_row(row: Mapping[str, Any]) -> str:
    """A tuple as messages show it.

    >>> show_row({"make": "VW", "unit price": 0.5})
    "(make='VW', `unit price`=0.5)"
    """
    cells = []
    for attribute, cell in row.items():
        value = exact_value(cell)
        shown = repr(cell) if value is None else show_value(value)
        cells.append(f"{show_attribute(attribute)}={shown}")
    return f"({', '.join(cells)})"


class _Link(NamedTuple):
    left: str
    operator: Operator
    right: str


def _link(atom: Atom) -> _Link:
    if isinstance(atom, Comparison):
        of_x, of_y = (show_attribute(atom.attribute, side) for side in "xy")
        return _Link(of_x, atom.operator, of_y)
    name = show_attribute(atom.attribute, atom.side)
    return _Link(name, atom.operator, show_value(atom.constant))


def _conjuncts(parts: tuple[Node, ...]) -> Iterator[str]:
    by_attribute: dict[str, list[Atom]] = {}
    compound = []
    for part in parts:
        if isinstance(part, Comparison | Bound):
            by_attribute.setdefault(part.attribute, []).append(part)
        else:
            compound.append(f"({show(part)})" if isinstance(part, Or) else show(part))
    for atoms in by_attribute.values():
        yield from _chains(atoms)
    yield from compound


def _chains(atoms: list[Atom]) -> Iterator[str]:
    """The comparisons of one attribute, with those that ascend through a variable joined."""
    chains: list[tuple[int, list[str]]] = []
    for position, atom in sorted(enumerate(atoms), key=lambda entry: _place_in_chain(entry[1])):
        left, test, right = _link(atom)
        if ">" in test:
            left, test, right = right, MIRRORED[test], left
        continued = (
            words for _, words in chains if "<" in test and "<" in words[-2] and words[-1] == left
        )
        if _place_in_chain(atom) and (words := next(continued, None)):
            words += test, right
        else:
            chains.append((position, [left, test, right]))
    for position, words in sorted(chains):
        yield " ".join(words if len(words) > 3 else _link(atoms[position]))


def _place_in_chain(atom: Atom) -> int:
    if isinstance(atom, Comparison):
        return 1
    return 0 if ">" in atom.operator else 2
