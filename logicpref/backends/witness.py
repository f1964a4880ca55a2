"""Concrete triples and paths that show a fault, found alike on every kind of relation."""

from collections.abc import Iterable
from typing import Any

from logicpref.backends.protocol import Kind, Pair, V
from logicpref.datalog.loader import shipped

_ITEMS_SHOWN = 12


def show(kind: Kind[V], path: Iterable[Any]) -> str:
    """A pair or a path as text, with the middle of a long one left out."""
    items = list(path)
    if len(items) <= _ITEMS_SHOWN:
        return " > ".join(map(kind.name, items))
    half = _ITEMS_SHOWN // 2
    hidden = len(items) - _ITEMS_SHOWN
    return f"{show(kind, items[:half])} > ... {hidden:,} more ... > {show(kind, items[-half:])}"


def holds(kind: Kind[V], relation: V, pair: Pair) -> bool:
    return kind.example(relation & kind.single(pair)) is not None


def sure_example(kind: Kind[V], relation: V) -> Pair:
    """A pair of a relation that the mathematics says is not empty."""
    pair = kind.example(relation)
    assert pair is not None
    return pair


def triple(kind: Kind[V], first: V, second: V, pair: Pair) -> tuple[Any, Any, Any]:
    """A path between the pair's items with one step in `first` and then one in `second`."""
    facts = {"first": first, "second": second, "asked": kind.single(pair)}
    _, via = sure_example(kind, kind.run(shipped("paths"), facts, ["leg"])["leg"])
    return pair[0], via, pair[1]


def shortest_path(kind: Kind[V], steps: V, pair: Pair) -> tuple[Any, ...]:
    """The items along a shortest path of steps, for a pair that is in their closure."""
    start, end = pair
    # The union keeps the numbering of `steps`, so that no round has to translate between two.
    nothing = steps - steps
    goal = nothing | kind.single(pair)
    layers = [nothing | kind.single((start, start))]
    seen = nothing
    while len(layers) == 1 or kind.example(layers[-1] & goal) is None:
        facts = {"first": layers[-1], "second": steps}
        layers.append(kind.run(shipped("paths"), facts, ["reached"])["reached"] - seen)
        sure_example(kind, layers[-1])
        seen = seen | layers[-1]
    path = [end]
    for layer in reversed(layers[1:-1]):
        path.append(triple(kind, layer, steps, (start, path[-1]))[1])
    return start, *reversed(path)
