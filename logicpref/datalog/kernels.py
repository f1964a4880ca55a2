"""A last pass for algebras with graph kernels: a closure, or just the part of it that is read."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from logicpref.datalog.plan import (
    Definition,
    Expression,
    LeastFixpoint,
    Step,
    apply,
    converse,
    read,
)


def with_kernels(steps: Sequence[Step], wanted: Collection[str]) -> Iterator[Step]:
    """The same plan. A closure that is only read in shapes that have a kernel is never built."""
    waiting = list(steps)
    while waiting:
        step = waiting.pop(0)
        if (closure := _plain_closure(step)) is None:
            yield step
            continue
        name, edges = closure
        without = _avoiding(read(name), edges)
        later = [_mapped(each, without) for each in waiting]
        if name in wanted or any(name in _names_read(each) for each in later):
            yield Definition(name, (apply("closure", edges),))
        else:
            waiting = later


def _plain_closure(step: Step) -> tuple[str, Expression] | None:
    """The predicate and its edges, if the step only joins paths of them."""
    if isinstance(step, LeastFixpoint) and len(step.seeds) == 1:
        [seed], [doubling] = step.seeds, step.rounds
        paths = read(seed.name)
        if len(seed.alternatives) == 1 and doubling.alternatives == (
            apply("compose", paths, paths),
        ):
            return seed.name, seed.alternatives[0]
    return None


def _avoiding(paths: Expression, edges: Expression) -> Callable[[Expression], Expression]:
    def kernel_for(expression: Expression) -> Expression | None:
        match expression.operation, expression.operands:
            case "intersection", (left, right) if (left, right) == (paths, apply("domain", paths)):
                return apply("cycles", edges)
            case "intersection", (left, right) if paths in (left, right):
                return apply("joined", edges, right if left == paths else left)
            case "compose", (left, right, mask) if mask == paths and right == converse(paths):
                return apply("first_legs", edges, left)
            case "compose", (left, right, mask) if mask == paths and left == converse(paths):
                return apply("last_legs", edges, right)
            case "compose", (left, right, mask) if {left, right} | {edges} == {paths, edges}:
                return apply("bypassed", edges, mask)
        return None

    def rewritten(expression: Expression) -> Expression:
        if kernel := kernel_for(expression):
            return _with_operands(kernel, rewritten)
        if kernel := kernel_for(converse(expression)):
            return apply("converse", _with_operands(kernel, rewritten))
        return _with_operands(expression, rewritten)

    return rewritten


def _with_operands(
    expression: Expression, change: Callable[[Expression], Expression]
) -> Expression:
    return expression._replace(operands=tuple(map(change, expression.operands)))


def _mapped(step: Step, change: Callable[[Expression], Expression]) -> Step:
    """Loops are left alone: each round would search again, where a closure is built once."""
    if isinstance(step, Definition):
        return replace(step, alternatives=tuple(map(change, step.alternatives)))
    return step


def _names_read(part: Step | Expression) -> set[str]:
    parts: Sequence[Step | Expression]
    if isinstance(part, Expression):
        if part.name:
            return {part.name}
        parts = part.operands
    elif isinstance(part, Definition):
        parts = part.alternatives
    else:
        parts = (*part.seeds, *part.rounds) if isinstance(part, LeastFixpoint) else part.steps
    return set().union(*map(_names_read, parts))
