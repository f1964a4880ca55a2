"""Runs a plan on any algebra of relations. Every loop ends by itself; none has a fixed depth."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, Generic, Protocol, TypeVar

from logicpref.datalog.plan import (
    Alternation,
    Definition,
    Expression,
    LeastFixpoint,
    Step,
    assumed,
    given,
    new,
)
from logicpref.datalog.planner import plan_for
from logicpref.datalog.program import Program
from logicpref.deadline import check_deadline
from logicpref.errors import UndecidedError

R = TypeVar("R")


class Algebra(Protocol[R]):
    """Binary relations of one representation. Values are never changed in place.

    A set of items is the relation that pairs each of them with itself. Rules are safe, so no
    operation needs to know the universe of all items.
    """

    def empty(self) -> R:
        """The relation without pairs."""

    def is_empty(self, relation: R) -> bool:
        """Whether it has no pair."""

    def union(self, left: R, right: R) -> R:
        """The pairs in either."""

    def intersection(self, left: R, right: R) -> R:
        """The pairs in both."""

    def difference(self, left: R, right: R) -> R:
        """The pairs in `left` alone."""

    def converse(self, relation: R) -> R:
        """(y, x) for each (x, y)."""

    def compose(self, left: R, right: R, within: R | None) -> R:
        """(x, z) for each (x, y) in `left` and (y, z) in `right`; only those in `within`."""

    def domain(self, relation: R) -> R:
        """(x, x) for each (x, y)."""

    def product(self, left: R, right: R) -> R:
        """(x, y) for each (x, x) in `left` and (y, y) in `right`. Both are sets of items."""

    def describe(self, relation: R) -> tuple[str, tuple[Any, Any]]:
        """One pair of a relation that has some: as text for a message, and as its two items."""


def evaluate(
    program: Program,
    algebra: Algebra[R],
    facts: Mapping[str, R],
    wanted: Sequence[str],
    *,
    kernels: bool = False,
) -> dict[str, R]:
    """The wanted predicates in the well-founded model of the program and the facts.

    kernels: the algebra also has the operations that `with_kernels` picks.
    """
    run = _Run(program, algebra, facts)
    for step in plan_for(program, facts, wanted, kernels).steps:
        run.perform(step)
        run.results.clear()
    return {name: run.relations[name] for name in wanted}


def undecided(program: Program, name: str, shown: str, pair: tuple[Any, Any]) -> UndecidedError:
    """The error for a pair that is neither in a predicate nor out of it."""
    return UndecidedError(
        f"{program.name} leaves {name} undecided for {shown}: "
        "the recursion through 'not' never settles there.",
        pair,
    )


class _Run(Generic[R]):
    def __init__(self, program: Program, algebra: Algebra[R], facts: Mapping[str, R]) -> None:
        self.program = program
        self.algebra = algebra
        self.relations = {**facts, **{given(name): facts[name] for name in facts}}
        # The last operands and result of each expression: loops reuse what has not changed.
        self.results: dict[Expression, tuple[list[R], R]] = {}

    def perform(self, step: Step) -> None:
        if isinstance(step, Definition):
            self.relations[step.name] = self._union(step)
        elif isinstance(step, LeastFixpoint):
            self._grow(step)
        else:
            self._alternate(step)

    def _grow(self, step: LeastFixpoint) -> None:
        algebra, relations = self.algebra, self.relations
        for seed in step.seeds:
            relations[seed.name] = relations[new(seed.name)] = self._union(seed)
        while True:
            added = {
                each.name: algebra.difference(self._union(each), relations[each.name])
                for each in step.rounds
            }
            if all(map(algebra.is_empty, added.values())):
                return
            for name, pairs in added.items():
                relations[new(name)] = pairs
                relations[name] = algebra.union(relations[name], pairs)

    def _alternate(self, step: Alternation) -> None:
        """Assuming too little derives too much, and the reverse, so two bounds close in."""
        lower = {name: self.algebra.empty() for name in step.negated}
        while True:
            upper = self._assuming(step, lower)
            if self._excess(upper, lower) is None:
                return
            raised = self._assuming(step, upper)
            if (gap := self._excess(upper, raised)) is None:
                return
            if self._excess(raised, lower) is None:
                raise undecided(self.program, gap[0], *self.algebra.describe(gap[1]))
            lower = raised

    def _assuming(self, step: Alternation, assumption: dict[str, R]) -> dict[str, R]:
        for name, relation in assumption.items():
            self.relations[assumed(name)] = relation
        for inner in step.steps:
            self.perform(inner)
        return {name: self.relations[name] for name in assumption}

    def _excess(self, larger: dict[str, R], smaller: dict[str, R]) -> tuple[str, R] | None:
        for name, relation in larger.items():
            if not self.algebra.is_empty(
                excess := self.algebra.difference(relation, smaller[name])
            ):
                return name, excess
        return None

    def _union(self, definition: Definition) -> R:
        check_deadline()
        if not definition.alternatives:
            return self.algebra.empty()
        result = self._value(definition.alternatives[0])
        for alternative in definition.alternatives[1:]:
            result = self.algebra.union(result, self._value(alternative))
        return result

    def _value(self, expression: Expression) -> R:
        if expression.name:
            # A predicate that is only declared has no pairs.
            if expression.name not in self.relations:
                self.relations[expression.name] = self.algebra.empty()
            return self.relations[expression.name]
        operands = [self._value(operand) for operand in expression.operands]
        known = self.results.get(expression)
        if known is None or not all(map(operator.is_, known[0], operands)):
            known = self.results[expression] = operands, self._apply(expression.operation, operands)
        return known[1]

    def _apply(self, operation: str, operands: list[R]) -> R:
        algebra = self.algebra
        if operation == "compose":
            return algebra.compose(operands[0], operands[1], operands[2] if operands[2:] else None)
        if operation in ("provided", "unless"):
            holds = algebra.is_empty(operands[1]) == (operation == "unless")
            return operands[0] if holds else algebra.empty()
        result: R = getattr(algebra, operation)(*operands)
        return result
