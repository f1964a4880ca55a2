"""Closure, reduction and the test for a strict partial order, with the paths that show a fault."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from logicpref.backends.protocol import Backend, History, Pair, V
from logicpref.datalog.loader import SHIPPED_RULES, Rules, has_edits
from logicpref.datalog.schema import Derived
from logicpref.errors import LimitError, OrderError, RuleError
from logicpref.verdict import Verdict

_ITEMS_SHOWN = 12
_STEPS_LOCATED = 6


def closure(backend: Backend[V], relation: V, rules: Rules = SHIPPED_RULES) -> V:
    """The transitive closure. A cycle is no error here: its items are paired with themselves."""
    history = backend.history(relation)
    if has_edits(program := rules.concept(Derived.CLOSURE.concept)):
        [closed] = backend.derive(Derived.CLOSURE, rules=rules, pref=relation)
        closed = backend.with_items_of(closed, relation)
        if not (verdict := is_order(backend, closed)):
            require_order(backend, closure(backend, relation))
            reason = verdict.reason.partition("\n")[0]
            raise RuleError(f"{program.name} gives no order. {reason}", verdict.witness)
        backend.record(closed, History(history.origin, is_order=True))
        return closed
    if history.is_order:
        return relation
    closed, cyclic = backend.derive(Derived.CLOSURE, Derived.CYCLIC, pref=relation)
    closed = backend.with_items_of(closed, relation)
    stated = (history.stated or relation) if cyclic else None
    backend.record(closed, History(history.origin, stated, is_order=not cyclic))
    return closed


def reduction(backend: Backend[V], relation: V) -> V:
    """The transitive reduction of a relation without a cycle, closed or not."""
    require_acyclic(backend, relation)
    return backend.with_items_of(backend.derive(Derived.DIRECT, pref=relation)[0], relation)


def implied(backend: Backend[V], edges: V, pairs: V, rules: Rules = SHIPPED_RULES) -> V:
    """Those of the pairs that are in the closure of some edges in memory."""
    if has_edits(rules.concept(Derived.CLOSURE.concept)):
        return pairs & closure(backend, edges, rules)
    return backend.derive(Derived.FOLLOWS, pref=edges, asked=backend.among(pairs, edges))[0]


def is_order(backend: Backend[V], relation: V) -> Verdict:
    try:
        require_order(backend, relation)
    except OrderError as error:
        return Verdict(False, str(error), error.witness)
    return Verdict(True, "It is a strict partial order.")


def vouch_for(backend: Backend[V], order: V) -> V:
    """The relation, which is known to be a strict partial order and will not be validated."""
    backend.record(order, replace(backend.history(order), is_order=True))
    return order


def descended(backend: Backend[V], new: V, old: V) -> V:
    """The new relation, in which a missing value is to stand for the same as in the old one."""
    if not backend.is_finite:
        earlier = (*backend.history(old).earlier, old)
        backend.record(new, replace(backend.history(new), earlier=earlier))
    return new


def require_order(backend: Backend[V], prefs: V) -> None:
    """Raise OrderError, with a cycle or a broken triple, unless this is a strict partial order."""
    if backend.history(prefs).is_order:
        return
    if (parts := backend.as_contraction(prefs)) and is_order(backend, parts[0]):
        whole, removed = parts
        if not backend.derive(Derived.BROKEN, pref=whole, drop=removed, removed=removed)[0]:
            vouch_for(backend, prefs)
            return
    loop, gap = map(backend.example, backend.derive(Derived.LOOP, Derived.GAP, pref=prefs))
    if loop is None and gap is None:
        vouch_for(backend, prefs)
        return
    # Closing cannot mend a cycle, so one is reported before any missing pair.
    if cyclic := loop or _cyclic_item(backend, prefs):
        raise _cycle_error(backend, prefs, cyclic)
    assert gap is not None
    path = triple(backend, prefs, prefs, gap)
    first, second = (located(backend, prefs, step) for step in itertools.pairwise(path))
    raise OrderError(
        f"{subject(backend, prefs)} is not transitive: {first} and {second}, "
        f"but not {show(backend, gap)}.\n"
        "Add that pair, or pass --close (in Python, call .closure()) to add every implied pair.",
        path,
    )


def require_acyclic(backend: Backend[V], edges: V) -> None:
    """Raise OrderError with a cycle, unless the closure is a strict partial order."""
    is_order = backend.history(edges).is_order
    if not is_order and (cyclic := backend.example(backend.derive(Derived.CYCLIC, pref=edges)[0])):
        raise _cycle_error(backend, edges, cyclic)


def _cycle_error(backend: Backend[V], prefs: V, cyclic: Pair) -> OrderError:
    stated = backend.history(prefs).stated or prefs
    cycle = shortest_path(backend, stated, cyclic)
    remedy = "To overrule the fewest pairs, run logicpref repair (in Python, call repair)."
    if len(cycle) == 2:
        remedy += " To leave out such self-pairs, pass --self-pairs skip (self_pairs='skip')."
    return OrderError(
        f"{subject(backend, prefs)} has a cycle: {located(backend, stated, cycle)}. "
        "No item can be better than itself, so one of these pairs must go."
        + f"\n{remedy}"
        * backend.in_memory,
        cycle,
    )


def _cyclic_item(backend: Backend[V], prefs: V) -> Pair | None:
    try:
        return backend.example(backend.derive(Derived.CYCLIC, pref=prefs)[0])
    except LimitError:
        return None


def show(backend: Backend[V], path: Iterable[Any]) -> str:
    """A pair or a path as text, with the middle of a long one left out."""
    items = list(path)
    if len(items) <= _ITEMS_SHOWN:
        return " > ".join(map(backend.name, items))
    half = _ITEMS_SHOWN // 2
    first, last = show(backend, items[:half]), show(backend, items[-half:])
    return f"{first} > ... {len(items) - _ITEMS_SHOWN:,} more ... > {last}"


def located(backend: Backend[V], relation: V, path: tuple[Any, ...]) -> str:
    """A pair or a path as text, with its lines if the relation came from a file."""
    origin, lines = backend.history(relation).origin, []
    if origin is not None and len(path) <= _STEPS_LOCATED + 1:
        stated = dict.fromkeys(map(origin.line, itertools.pairwise(path)))
        lines = [str(line) for line in stated if line]
    where = f" (line{'s' * (len(lines) > 1)} {', '.join(lines)})" if lines else ""
    return show(backend, path) + where


def subject(backend: Backend[V], relation: V, otherwise: str = "The preference relation") -> str:
    """The relation's file or table, if it came from one."""
    origin = backend.history(relation).origin
    return otherwise if origin is None else origin.name


def holds(backend: Backend[V], relation: V, pair: Pair) -> bool:
    return bool(relation & backend.single(pair))


def triple(backend: Backend[V], first: V, second: V, pair: Pair) -> tuple[Any, Any, Any]:
    """A path between the pair's items with one step in `first` and then one in `second`."""
    [legs] = backend.derive(Derived.LEG, first=first, second=second, asked=backend.single(pair))
    leg = backend.example(legs)
    assert leg is not None
    return pair[0], leg[1], pair[1]


def shortest_path(backend: Backend[V], steps: V, pair: Pair) -> tuple[Any, ...]:
    """The items along a shortest path of steps, by breadth-first search. There must be one."""
    if found := backend.path(steps, pair):
        return found
    start, end = pair
    # The union keeps the numbering of `steps`, so that no round has to translate between two.
    nothing = steps - steps
    goal = nothing | backend.single(pair)
    layers = [nothing | backend.single((start, start))]
    seen = nothing
    while len(layers) == 1 or not layers[-1] & goal:
        [reached] = backend.derive(Derived.REACHED, first=layers[-1], second=steps)
        layers.append(reached - seen)
        assert layers[-1]
        seen = seen | layers[-1]
    path = [end]
    for layer in reversed(layers[1:-1]):
        path.append(triple(backend, layer, steps, (start, path[-1]))[1])
    return start, *reversed(path)
