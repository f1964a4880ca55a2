"""The predicates of a program in the order of their dependencies, grouped where they recur."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from logicpref.datalog.program import Clause


def by_head(clauses: Iterable[Clause]) -> dict[str, list[Clause]]:
    rules = defaultdict(list)
    for clause in clauses:
        rules[clause.head.predicate].append(clause)
    return dict(rules)


def components(rules: Mapping[str, Sequence[Clause]], wanted: Iterable[str]) -> list[list[str]]:
    """The groups of mutually recursive predicates that the wanted ones need, the needed first."""
    needs: dict[str, set[str]] = {}
    waiting = [name for name in wanted if name in rules]
    while waiting:
        if (name := waiting.pop()) not in needs:
            needs[name] = _needed_by(name, rules)
            waiting += needs[name]
    groups = {
        tuple(sorted(other for other in needed if name in needs[other]))
        for name, needed in needs.items()
    }
    # A group needs strictly more predicates than any group that it needs.
    return [list(group) for group in sorted(groups, key=lambda g: (len(needs[g[0]]), g))]


def with_undecidable(rules: Mapping[str, Sequence[Clause]], wanted: Iterable[str]) -> list[str]:
    """Also the predicates that recur through `not`: one left open is an error on every engine."""
    groups = components(rules, rules)
    return [*wanted, *(name for group in groups for name in negated_within(group, rules))]


def negated_within(group: Collection[str], rules: Mapping[str, Sequence[Clause]]) -> list[str]:
    """The members of a group that its own rules negate."""
    literals = (literal for name in group for clause in rules[name] for literal in clause.body)
    return sorted({each.predicate for each in literals if not each.positive} & set(group))


def _needed_by(name: str, rules: Mapping[str, Sequence[Clause]]) -> set[str]:
    needed, waiting = {name}, [name]
    while waiting:
        used = {literal.predicate for clause in rules[waiting.pop()] for literal in clause.body}
        fresh = (used & rules.keys()) - needed
        needed |= fresh
        waiting += fresh
    return needed
