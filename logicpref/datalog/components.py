"""The strongly connected components of a program's predicates, in topological order."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from logicpref.datalog.program import Clause

RuleMap = Mapping[str, Sequence[Clause]]


def by_head(clauses: Iterable[Clause]) -> dict[str, list[Clause]]:
    rules = defaultdict(list)
    for clause in clauses:
        rules[clause.head.predicate].append(clause)
    return dict(rules)


def components(rules: RuleMap, wanted: Iterable[str]) -> list[list[str]]:
    """The components that the wanted predicates depend on, each after those that it needs."""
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
    # Sorting the components by the size of their reach is a topological order.
    return [list(group) for group in sorted(groups, key=lambda g: (len(needs[g[0]]), g))]


def with_undecidable(rules: RuleMap, wanted: Iterable[str]) -> list[str]:
    """Also the predicates that recur through `not`: one left open is an error on every engine."""
    groups = components(rules, rules)
    return [*wanted, *(name for group in groups for name in negated_within(group, rules))]


def negated_within(group: Collection[str], rules: RuleMap) -> list[str]:
    """The members of a group that its own rules negate."""
    literals = (literal for name in group for clause in rules[name] for literal in clause.body)
    return sorted({each.predicate for each in literals if not each.positive} & set(group))


def _needed_by(name: str, rules: RuleMap) -> set[str]:
    needed, waiting = {name}, [name]
    while waiting:
        used = {literal.predicate for clause in rules[waiting.pop()] for literal in clause.body}
        fresh = (used & rules.keys()) - needed
        needed |= fresh
        waiting += fresh
    return needed
