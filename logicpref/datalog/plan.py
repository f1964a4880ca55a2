"""A plan: expressions in the algebra of binary relations, and the order to evaluate them in."""

from dataclasses import dataclass
from textwrap import indent
from typing import Literal, NamedTuple

Operation = Literal[
    "read",
    "empty",
    "union",
    "intersection",
    "difference",
    "converse",
    "compose",
    "domain",
    "product",
    "provided",
    "unless",
    "closure",
    "cycles",
    "joined",
    "bypassed",
    "first_legs",
    "last_legs",
]
_SIGNS = {
    "union": "|",
    "intersection": "&",
    "difference": "-",
    "product": "x",
    "provided": "if",
    "unless": "unless",
}


class Expression(NamedTuple):
    """An operation of `Algebra` on operands, or one of three that the evaluator does itself.

    `read` is the relation called `name`. `provided` is its first operand if its second has a pair,
    and otherwise empty; `unless` is the opposite. A third operand of `compose` is the mask.
    The operations from `closure` on are the graph kernels, which only some algebras have.
    """

    operation: Operation
    operands: tuple["Expression", ...] = ()
    name: str = ""

    def __str__(self) -> str:
        if not self.operands:
            return self.name or "{}"
        if self.operation not in (*_SIGNS, "converse", "compose"):
            return f"{self.operation}({', '.join(map(str, self.operands))})"
        shown = [
            f"({each})"
            if len(each.operands) > 1
            else str(each)  # a binary operation needs brackets
            for each in self.operands
        ]
        if self.operation == "converse":
            return f"{shown[0]}^"
        if self.operation == "compose":
            return f"{shown[0]} ; {shown[1]}" + "".join(f" within {mask}" for mask in shown[2:])
        return f" {_SIGNS[self.operation]} ".join(shown)


EMPTY = Expression("empty")


def read(name: str) -> Expression:
    return Expression("read", name=name)


def apply(operation: Operation, *operands: Expression) -> Expression:
    return Expression(operation, operands)


def converse(expression: Expression) -> Expression:
    """The converse, pushed down to the named relations, whose converses engines can keep."""
    operation, operands = expression.operation, expression.operands
    match operation:
        case "read" | "closure" | "cycles" | "joined" | "bypassed" | "first_legs" | "last_legs":
            return apply("converse", expression)
        case "converse":
            return operands[0]
        case "empty" | "domain":
            return expression
        case "product":
            return apply(operation, operands[1], operands[0])
        case "provided" | "unless":
            return apply(operation, converse(operands[0]), operands[1])
        case "compose":
            return apply(operation, *map(converse, (operands[1], operands[0], *operands[2:])))
        case _:
            return apply(operation, *map(converse, operands))


def given(name: str) -> str:
    """The facts of a predicate that has rules as well."""
    return f"given({name})"


def new(name: str) -> str:
    """What the last round of a least fixpoint added."""
    return f"new({name})"


def assumed(name: str) -> str:
    """What the last round of an alternating fixpoint found."""
    return f"assumed({name})"


@dataclass(frozen=True)
class Definition:
    """A predicate as the union of its alternatives."""

    name: str
    alternatives: tuple[Expression, ...]

    def __str__(self) -> str:
        joint = "\n" + " " * len(self.name) + " | "
        return f"{self.name} = {joint.join(map(str, self.alternatives or [EMPTY]))}"


@dataclass(frozen=True)
class LeastFixpoint:
    """Start from the seeds, and add what the rounds derive until they derive nothing new."""

    seeds: tuple[Definition, ...]
    rounds: tuple[Definition, ...]

    def __str__(self) -> str:
        rounds = "\n".join(map(str, self.rounds))
        heading = "add until nothing is new:"
        return "\n".join([*map(str, self.seeds), heading, indent(rounds, "    ")])


@dataclass(frozen=True)
class Alternation:
    """Recursion through `not`: repeat the steps, each time assuming the previous result."""

    negated: tuple[str, ...]
    steps: tuple[Definition | LeastFixpoint, ...]

    def __str__(self) -> str:
        heading = f"alternate from nothing until {', '.join(self.negated)} settles:"
        return heading + "\n" + indent("\n".join(map(str, self.steps)), "    ")


Step = Definition | LeastFixpoint | Alternation


@dataclass(frozen=True)
class Plan:
    """The steps that lead from the facts to the wanted predicates."""

    steps: tuple[Step, ...]

    def __str__(self) -> str:
        return "\n".join(map(str, self.steps))
