"""A rule file with all that it includes, as the engines receive it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from logicpref.datalog.source import Place, RuleText
from logicpref.errors import RuleError, suggestion

# The name and the number of arguments of a predicate.
Signature = tuple[str, int]
EQUALS = "="


class Literal(NamedTuple):
    """An atom over variables, or its negation. `X != Y` is the negation of the predicate `=`."""

    predicate: str
    variables: tuple[str, ...]
    positive: bool = True


@dataclass(frozen=True)
class Clause:
    """A rule of the plain Datalog shape. Each `_` has a name of its own that starts with `_`."""

    head: Literal
    body: tuple[Literal, ...]
    place: Place


class NotPortableError(RuleError):
    """A rule lies outside the subset that every engine runs."""

    @staticmethod
    def at(place: Place, construct: str) -> "NotPortableError":
        problem = f"{construct} is outside the portable rules, so only the clingo engine runs it"
        return NotPortableError(place.report(problem))


@dataclass(frozen=True)
class ParsedFile:
    """What one file defines and uses, and its rules as clauses as far as they have that shape."""

    source: RuleText
    clauses: tuple[Clause, ...]
    # The first statement that is no clause, and the construct that makes it so.
    other: tuple[Place, str] | None
    defined: dict[Signature, Place]
    declared: frozenset[Signature]
    used: dict[Signature, Place]
    optimises: bool


@dataclass(frozen=True, eq=False)
class Program:
    """The files of one program; the first is the one that was asked for."""

    name: str
    files: tuple[ParsedFile, ...]
    shipped: bool
    # What the compiler has worked out about this program. It goes when the program does.
    cache: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def optimises(self) -> bool:
        return any(file.optimises for file in self.files)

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

    def require_inputs(self, given: Collection[str]) -> None:
        """Refuse a predicate that nothing supplies: clingo would quietly take it to be empty."""
        known = {(name, 2) for name in given}
        for file in self.files:
            known |= file.declared | file.defined.keys()
        for file in self.files:
            for (name, arity), place in file.used.items():
                if (name, arity) not in known:
                    hint = suggestion(f"{name}/{arity}", [f"{n}/{a}" for n, a in sorted(known)])
                    problem = f"{name}/{arity} is neither an input nor defined by a rule"
                    raise RuleError(place.report(problem) + hint.replace(" ", "\n", 1))
