"""One rule as one expression, by variable elimination.

The body is a graph with a node for each variable and an edge for each pair of variables that share
a literal. A variable with two neighbours becomes a composition between them, and one with a single
neighbour a condition on that neighbour.
"""

import functools
from collections import defaultdict
from dataclasses import dataclass, field

from logicpref.datalog.plan import EMPTY, Expression, apply, converse, read
from logicpref.datalog.program import EQUALS, Clause, Literal, NotPortableError

MAX_BODY_LITERALS = 40


@dataclass
class _Conditions:
    """What is asked of one variable, or of an ordered pair of them."""

    within: list[Expression] = field(default_factory=list)
    outside: list[Expression] = field(default_factory=list)
    unequal: bool = False

    def add(self, relation: Expression, positive: bool = True) -> None:
        (self.within if positive else self.outside).append(relation)

    def flipped(self) -> "_Conditions":
        return _Conditions(
            [*map(converse, self.within)], [*map(converse, self.outside)], self.unequal
        )

    def exclude_from(self, relation: Expression) -> Expression:
        for excluded in self.outside:
            relation = apply("difference", relation, excluded)
        return apply("difference", relation, _domain(relation)) if self.unequal else relation


def rule_expression(clause: Clause) -> Expression:
    """The pairs that the rule derives."""
    if len(clause.body) > MAX_BODY_LITERALS:
        raise NotPortableError.at(clause.place, f"a body of over {MAX_BODY_LITERALS} literals")
    head, literals = without_equalities(clause)
    if any(each.predicate == EQUALS and len(set(each.variables)) == 1 for each in literals):
        return EMPTY
    body = _Body(literals)
    while remaining := sorted(body.variables() - set(head.variables)):
        variable = min(remaining, key=body.cost)
        if len(body.neighbours(variable)) > 2:
            raise NotPortableError.at(clause.place, "a body that ties four variables together")
        body.eliminate(variable)
    first, last = head.variables[0], head.variables[-1]
    result = body.take_set(first) if first == last else body.take_restricted_edge(first, last)
    for proviso in body.provisos:
        result = apply("provided", result, proviso)
    for veto in body.vetoes:
        result = apply("unless", result, veto)
    return result


def without_equalities(clause: Clause) -> tuple[Literal, list[Literal]]:
    """The head and the body, with variables that `=` joins replaced by one of them."""
    literals = [clause.head, *clause.body]
    while equality := next((x for x in literals if x.predicate == EQUALS and x.positive), None):
        literals.remove(equality)
        # Sorted so that a named variable outlives an anonymous one.
        kept, gone = sorted(equality.variables)
        literals = [
            each._replace(
                variables=tuple(kept if name == gone else name for name in each.variables)
            )
            for each in literals
        ]
    return literals[0], literals[1:]


def _domain(relation: Expression) -> Expression:
    return relation if relation.operation == "domain" else apply("domain", relation)


def _meet(relations: list[Expression]) -> Expression:
    """The intersection, in which a composition takes all the rest as its mask."""
    relations = list(dict.fromkeys(relations))
    for relation in relations:
        if relation.operation == "compose" and len(relations) > 1:
            left, right, *mask = relation.operands
            rest = [other for other in relations if other is not relation]
            return apply("compose", left, right, _meet(mask + rest))
    return functools.reduce(functools.partial(apply, "intersection"), relations)


class _Body:
    def __init__(self, literals: list[Literal]) -> None:
        self.sets: dict[str, _Conditions] = defaultdict(_Conditions)
        self.edges: dict[tuple[str, str], _Conditions] = defaultdict(_Conditions)
        # Relations that must merely have a pair: parts of the body with no link to the head.
        self.provisos: list[Expression] = []
        # Relations that must have none, from literals such as `not p(_, _)`.
        self.vetoes: list[Expression] = []
        # A set that holds each variable, for the edges that only say what must not be.
        self.ranges: dict[str, Expression] = {}
        for literal in literals:
            self._add(literal)

    def _add(self, literal: Literal) -> None:
        relation, first, last = read(literal.predicate), literal.variables[0], literal.variables[-1]
        if literal.predicate == EQUALS:
            self.edges[min(first, last), max(first, last)].unequal = True
            return
        ends = {last: _domain(converse(relation)), first: _domain(relation)}
        named = [name for name in ends if not name.startswith("_")]
        if first == last:
            is_unary = len(literal.variables) == 1
            ends[first] = relation if is_unary else apply("intersection", relation, ends[first])
        if not literal.positive and not named:
            self.vetoes.append(relation)
        elif first == last:
            self.sets[first].add(ends[first], literal.positive)
        elif not literal.positive and len(named) == 1:
            self.sets[named[0]].add(ends[named[0]], positive=False)
        else:
            self._link(first, last, relation, literal.positive)
        if literal.positive:
            self.ranges = ends | self.ranges

    def _link(self, first: str, last: str, relation: Expression, positive: bool = True) -> None:
        if first < last:
            self.edges[first, last].add(relation, positive)
        else:
            self.edges[last, first].add(converse(relation), positive)

    def variables(self) -> set[str]:
        return set(self.sets).union(*self.edges)

    def neighbours(self, variable: str) -> list[str]:
        return sorted(b if a == variable else a for a, b in self.edges if variable in (a, b))

    def cost(self, variable: str) -> tuple[bool, int, int, bool]:
        """Least for a variable that needs no product of two sets, and whose result has a mask."""
        neighbours = self.neighbours(variable)
        products = sum(not each.within for ends, each in self.edges.items() if variable in ends)
        return len(neighbours) > 2, products, len(neighbours), tuple(neighbours) not in self.edges

    def eliminate(self, variable: str) -> None:
        match self.neighbours(variable):
            case []:
                self.provisos.append(self.take_set(variable))
            case [only]:
                step = self._restrict(self._take_edge(only, variable), variable, at_start=False)
                self.sets[only].add(_domain(step))
            case [first, last]:
                left, right = self._take_edge(first, variable), self._take_edge(variable, last)
                left = self._restrict(left, variable, at_start=False)
                self._link(first, last, apply("compose", left, right))

    def take_set(self, variable: str) -> Expression:
        conditions = self.sets.pop(variable, _Conditions())
        return conditions.exclude_from(_meet(conditions.within or [self.ranges[variable]]))

    def take_restricted_edge(self, first: str, last: str) -> Expression:
        edge = self._restrict(self._take_edge(first, last), first, at_start=True)
        return self._restrict(edge, last, at_start=False)

    def _take_edge(self, first: str, last: str) -> Expression:
        conditions = self.edges.pop((min(first, last), max(first, last)), _Conditions())
        if first > last:
            conditions = conditions.flipped()
        if not conditions.within:
            conditions.add(apply("product", self._range(first), self._range(last)))
        return conditions.exclude_from(_meet(conditions.within))

    def _range(self, variable: str) -> Expression:
        known = self.sets[variable].within if variable in self.sets else []
        return _meet(known) if known else self.ranges[variable]

    def _restrict(self, edge: Expression, variable: str, *, at_start: bool) -> Expression:
        """The pairs of the edge whose start, or end, meets the conditions on the variable."""
        conditions = self.sets.pop(variable, _Conditions())

        def through(items: Expression) -> Expression:
            return apply("compose", items, edge) if at_start else apply("compose", edge, items)

        if conditions.within:
            return through(conditions.exclude_from(_meet(conditions.within)))
        if conditions.outside:
            return through(conditions.exclude_from(_domain(edge if at_start else converse(edge))))
        return edge
