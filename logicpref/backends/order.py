"""Closure, reduction, and the test that a relation is a strict partial order."""

import itertools
from typing import Any

from logicpref.backends.finite.matrix.products import require_closable
from logicpref.backends.finite.relation import Relation, matrix_of
from logicpref.backends.protocol import Kind, Pair, V
from logicpref.backends.select import gather
from logicpref.backends.witness import shortest_path, show, triple
from logicpref.datalog.loader import shipped
from logicpref.errors import LimitError, OrderError
from logicpref.verdict import Verdict

_STEPS_LOCATED = 6


def closure(relation: V) -> V:
    """The transitive closure. A cycle is no error here: its items are paired with themselves."""
    kind, _ = gather(relation)
    if isinstance(relation, Relation):
        if relation._known_order:
            return relation
        require_closable(matrix_of(relation))
    found = kind.run(shipped("closure"), {"pref": relation}, ["closure", "cyclic"])
    closed: V = found["closure"]
    if isinstance(closed, Relation) and isinstance(relation, Relation):
        closed._origin = relation._origin
        closed._known_order = not found["cyclic"]
        closed._closure_of = (relation._closure_of or relation) if found["cyclic"] else None
    return closed


def reduction(relation: Relation) -> Relation:
    """The transitive reduction of a relation without a cycle, closed or not."""
    kind, (closed,) = gather(closure(relation))
    require_order(kind, closed)
    direct: Relation = kind.run(shipped("reduction"), {"pref": closed}, ["direct"])["direct"]
    return direct


def is_order(relation: Any) -> Verdict:
    kind, (gathered,) = gather(relation)
    try:
        require_order(kind, gathered)
    except OrderError as error:
        return Verdict(False, str(error), error.witness)
    return Verdict(True, "It is a strict partial order.")


def require_order(kind: Kind[V], prefs: V) -> None:
    """Raise OrderError, with a cycle or a broken triple, unless this is a strict partial order."""
    if isinstance(prefs, Relation) and prefs._known_order:
        return
    faults = kind.run(shipped("order"), {"pref": prefs}, ["loop", "gap"])
    loop, gap = kind.example(faults["loop"]), kind.example(faults["gap"])
    if loop is None and gap is None:
        if isinstance(prefs, Relation):
            prefs._known_order = True
        return
    # Closing cannot mend a cycle, so one is reported before any missing pair.
    if cyclic := loop or _cyclic_item(kind, prefs):
        stated = getattr(prefs, "_closure_of", None) or prefs
        cycle = shortest_path(kind, stated, cyclic)
        raise OrderError(
            f"{subject(prefs)} has a cycle: {show(kind, cycle)}{_lines(stated, cycle)}. "
            "No item can be better than itself, so one of these pairs must go.",
            cycle,
        )
    assert gap is not None
    path = triple(kind, prefs, prefs, gap)
    first, second = (located(kind, prefs, step) for step in itertools.pairwise(path))
    raise OrderError(
        f"{subject(prefs)} is not transitive: {first} and {second}, but not {show(kind, gap)}.\n"
        "Add that pair, or pass --close (in Python, call .closure()) to add every implied pair.",
        path,
    )


def subject(relation: object, otherwise: str = "The preference relation") -> str:
    """The relation's file, if it came from one."""
    origin = getattr(relation, "_origin", None)
    return str(origin.name) if origin else otherwise


def located(kind: Kind[V], relation: object, pair: Pair) -> str:
    """The pair as text, with its line if the relation came from a file."""
    return show(kind, pair) + _lines(relation, pair)


def _lines(relation: object, path: tuple[Any, ...]) -> str:
    origin = getattr(relation, "_origin", None)
    if origin is None or len(path) > _STEPS_LOCATED + 1:
        return ""
    lines = [
        str(line) for line in dict.fromkeys(map(origin.line, itertools.pairwise(path))) if line
    ]
    return f" (line{'s' * (len(lines) > 1)} {', '.join(lines)})" if lines else ""


def _cyclic_item(kind: Kind[V], prefs: V) -> Pair | None:
    try:
        if isinstance(prefs, Relation):
            require_closable(matrix_of(prefs))
        return kind.example(kind.run(shipped("closure"), {"pref": prefs}, ["cyclic"])["cyclic"])
    except LimitError:
        return None
