"""A rule file with all that it includes, as the engines receive it."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from logicpref.datalog.background import ANY_ARITY, NO_BACKGROUND, Background, Signature
from logicpref.datalog.schema import ITEM_SETS
from logicpref.datalog.source import Place, RuleText
from logicpref.errors import RuleError, suggestion

EQUALS = "="


class Literal(NamedTuple):
    """An atom over variables, or its negation. `X != Y` is the negation of the predicate `=`.

    A constant is a variable of its own, in the predicate `{tofu}` that holds just that value.
    """

    predicate: str
    variables: tuple[str, ...]
    positive: bool = True


@dataclass(frozen=True)
class Clause:
    """A rule of the plain Datalog shape. Each `_` has a name of its own that starts with `_`."""

    head: Literal
    body: tuple[Literal, ...]
    place: Place


class Position(NamedTuple):
    """One argument of a predicate."""

    predicate: str
    arity: int
    argument: int


class Need(Enum):
    """What a rule does with a value, beyond telling it from others."""

    NAMED = "names"
    ORDERED = "orders"
    COMPUTED = "computes with"


class Flow(NamedTuple):
    """Places that hold the same values: where they are needed, and which symbols are named."""

    slots: frozenset[Hashable]
    needs: Mapping[Need, Place] = {}
    names: Mapping[str, Place] = {}


def joined(flows: Iterable[Flow]) -> list[Flow]:
    """The flows, with those that share a slot merged."""
    flow_of: dict[Hashable, Flow] = {}
    for flow in flows:
        for met in {id(flow_of[x]): flow_of[x] for x in flow.slots if x in flow_of}.values():
            needs, names = {**flow.needs, **met.needs}, {**flow.names, **met.names}
            flow = Flow(flow.slots | met.slots, needs, names)
        flow_of |= dict.fromkeys(flow.slots, flow)
    return list({id(flow): flow for flow in flow_of.values()}.values())


class NotPortableError(RuleError):
    """A rule lies outside the subset that every engine runs."""

    @staticmethod
    def at(place: Place, construct: str) -> "NotPortableError":
        problem = f"{construct} is outside the portable rules, so only the clingo engine runs it"
        return NotPortableError(place.report(problem))


@dataclass(eq=False)
class ParsedFile:
    """What one file defines and uses, and its rules as clauses as far as they have that shape.

    facts: its ground facts, as the symbols of their arguments. They are not among the clauses.
    singletons: the symbols that its clauses name.
    other: the first statement that is no clause, and the construct that makes it so.
    shown_terms: the names of the terms that #show makes up.
    """

    source: RuleText
    clauses: list[Clause] = field(default_factory=list)
    facts: dict[Signature, list[Sequence[str]]] = field(default_factory=dict)
    singletons: set[str] = field(default_factory=set)
    other: tuple[Place, str] | None = None
    defined: dict[Signature, Place] = field(default_factory=dict)
    declared: set[Signature] = field(default_factory=set)
    used: dict[Signature, Place] = field(default_factory=dict)
    shown: set[Signature] = field(default_factory=set)
    shown_terms: dict[str, Place] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    optimises: bool = False


@dataclass(frozen=True, eq=False)
class Program:
    """The files of one program, the first being the one asked for, and what else it is given."""

    name: str
    files: tuple[ParsedFile, ...]
    shipped: bool
    background: Background = NO_BACKGROUND
    # What the compiler has worked out about the files. It goes when the program does.
    cache: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def optimises(self) -> bool:
        return any(file.optimises for file in self.files)

    @cached_property
    def has_values(self) -> bool:
        """Whether portable rules meet any value but through the relations that they are given."""
        return bool(self.background.facts) or any(x.facts or x.singletons for x in self.files)

    @cached_property
    def mentioned(self) -> set[Signature]:
        return {each for file in self.files for each in (*file.used, *file.defined, *file.shown)}

    @cached_property
    def constants(self) -> dict[str, str]:
        """The term of each #const, as the rules have it unless the user has set it."""
        own: dict[str, str] = dict(self.background.defaults)
        for file in self.files:
            for name, term in file.constants.items():
                if own.setdefault(name, term) != term:
                    raise RuleError(
                        f"{file.source.path} has #const {name}={term}, but another file has "
                        f"{own[name]}. Keep one of the two."
                    )
        return own | dict(self.background.constants)

    def arity(self, predicate: str) -> int:
        """The number of arguments of a predicate that the rules define."""
        for file in self.files:
            for name, arity in file.defined:
                if name == predicate:
                    return arity
        raise RuleError(f"{self.name} has no rule that defines {predicate}.")

    def clauses(self) -> Iterator[Clause]:
        """Every rule as a clause. Raises NotPortableError if some rule is none."""
        arities: dict[str, int] = {}
        for file in self.files:
            if file.other:
                raise NotPortableError.at(*file.other)
            for (name, arity), place in [*file.defined.items(), *file.used.items()]:
                if arities.setdefault(name, arity) != arity:
                    raise NotPortableError.at(place, f"using {name} with two arities")
            yield from file.clauses

    def missing_inputs(self, given: Collection[str]) -> Iterator[str]:
        """A message on each predicate that nothing supplies, which clingo takes to be empty."""
        known = {(name, 1 if name in ITEM_SETS else 2) for name in given}
        known |= {each.signature for each in self.background.facts}
        for file in self.files:
            known |= file.declared | file.defined.keys()
        for file in self.files:
            for (name, arity), place in file.used.items():
                if (name, arity) not in known and (name, ANY_ARITY) not in known:
                    offered = [f"{n}/{a}" for n, a in sorted(known | self.background.left_out)]
                    hint = suggestion(f"{name}/{arity}", offered)
                    problem = f"{name}/{arity} is neither an input nor defined by a rule"
                    yield place.report(problem) + hint.replace(" ", "\n", 1)

    def require_inputs(self, given: Collection[str]) -> None:
        for message in self.missing_inputs(given):
            raise RuleError(message)
