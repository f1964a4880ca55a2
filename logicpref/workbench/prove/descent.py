"""Shows that recursion through `not` always settles, because it moves along the order.

This is the size-change principle of Lee, Jones and Ben-Amram. If some item moves strictly down, or
strictly up, on every cycle of rules through `not`, then no ground atom depends on its own negation.
The rules are locally stratified on every finite order, so they have one answer set, and the
well-founded model leaves nothing undecided.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from logicpref.workbench.prove.syntax import Literal, Rule, dependencies

_MOST_GRAPHS = 2_000


class _Graph(NamedTuple):
    """How an atom's arguments relate to those of one that it depends on.

    arcs: (position, position, direction, whether the move is strict).
    """

    start: str
    end: str
    is_negated: bool
    arcs: frozenset[tuple[int, int, str, bool]]


def within(rules: Sequence[Rule], order: Collection[str]) -> set[str]:
    """The binary predicates that hold only pairs of the order, by induction on derivations.

    order: the inputs that do so.
    """
    heads = {rule.head.predicate for rule in rules if rule.head and len(rule.head.variables) == 2}
    inside = {*order, *heads}
    while outside := {
        rule.head.predicate
        for rule in rules
        if rule.head and rule.head.predicate in inside
        if rule.head.variables not in _above(rule, inside)
    }:
        inside -= outside
    return inside


def settles(rules: Sequence[Rule], order: Collection[str]) -> bool:
    """Whether the rules are sure to be locally stratified on every finite order."""
    inside, reach = within(rules, order), dependencies(rules)
    steps = {
        _graph(rule.head, literal, _above(rule, inside))
        for rule in rules
        if rule.head
        for literal in rule.body
        if rule.head.predicate in reach.get(literal.predicate, ())
    }
    # Recursion that never passes `not` is a least fixpoint, wherever its items move.
    negated = {step.start for step in steps if step.is_negated}
    steps = {step for step in steps if any(step.start in reach[name] for name in negated)}
    paths, newest = set(steps), steps
    while newest and len(paths) <= _MOST_GRAPHS:
        newest = {_then(a, b) for a in newest for b in steps if a.end == b.start} - paths
        paths |= newest
    return not newest and all(
        any(start == end and is_strict for start, end, _, is_strict in path.arcs)
        for path in paths
        if path.is_negated and path.start == path.end and _then(path, path) == path
    )


def _above(rule: Rule, inside: Collection[str]) -> set[tuple[str, ...]]:
    """The pairs of variables that the body puts in order."""
    pairs = {x.variables for x in rule.body if x.predicate in inside and not x.negations}
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs:
        pairs |= more
    return pairs


def _graph(head: Literal, literal: Literal, above: set[tuple[str, ...]]) -> _Graph:
    arcs = {
        (start, end, direction, pair in above)
        for start, first in enumerate(head.variables)
        for end, second in enumerate(literal.variables)
        for direction, pair in (("down", (first, second)), ("up", (second, first)))
        if first == second or pair in above
    }
    return _Graph(head.predicate, literal.predicate, literal.negations > 0, frozenset(arcs))


def _then(first: _Graph, second: _Graph) -> _Graph:
    arcs = {
        (start, end, direction, is_strict or is_strict_too)
        for start, via, direction, is_strict in first.arcs
        for via_too, end, direction_too, is_strict_too in second.arcs
        if (via, direction) == (via_too, direction_too)
    }
    strongest = {arc for arc in arcs if arc[3] or (*arc[:3], True) not in arcs}
    is_negated = first.is_negated or second.is_negated
    return _Graph(first.start, second.end, is_negated, frozenset(strongest))
