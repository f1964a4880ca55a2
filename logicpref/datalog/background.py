"""Background knowledge: the further facts and the constants that a user gives to the rules."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from logicpref.errors import RuleError

# The name and the number of arguments of a predicate.
Signature = tuple[str, int]
# Of a predicate that was given with no fact at all.
ANY_ARITY = -1


@dataclass(frozen=True, eq=False)
class Supplied:
    """The facts of one predicate from one source, each a tuple of Python values.

    titles: the header of the table that they came from.
    is_used: the source's own rules read them, so they are not idle if no others do.
    """

    signature: Signature
    rows: Sequence[tuple[Any, ...]]
    source: str
    titles: Sequence[str] = ()
    is_used: bool = False

    def is_among(self, signatures: Collection[Signature]) -> bool:
        name, arity = self.signature
        return any(name == other and arity in (count, ANY_ARITY) for other, count in signatures)


@dataclass(frozen=True)
class Grounded:
    """A .lp file of data, which was read on its own, and so must need nothing from elsewhere."""

    source: str
    reads: frozenset[Signature]
    words: frozenset[str]
    own_constants: frozenset[str]


@dataclass(frozen=True, eq=False)
class Background:
    """`constants` maps names to symbols. Those of `defaults` came from a #const in the data."""

    facts: tuple[Supplied, ...] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    grounded: tuple[Grounded, ...] = ()
    # The predicates that `only` has left out, for the hint on a mistyped one.
    left_out: frozenset[Signature] = frozenset()

    def __or__(self, other: "Background") -> "Background":
        for name in self.defaults.keys() & other.defaults.keys():
            if self.defaults[name] != other.defaults[name]:
                raise RuleError(f"Two files give #const {name} different values. Keep one.")
        return Background(
            self.facts + other.facts,
            {**self.constants, **other.constants},
            {**self.defaults, **other.defaults},
            self.grounded + other.grounded,
        )

    def only(self, signatures: Collection[Signature]) -> "Background":
        left_out = frozenset(each.signature for each in self.without(signatures).facts)
        facts = tuple(each for each in self.facts if each.is_among(signatures))
        return replace(self, facts=facts, left_out=left_out)

    def without(self, signatures: Collection[Signature]) -> "Background":
        return replace(self, facts=tuple(x for x in self.facts if not x.is_among(signatures)))

    def require_independent(self, derived: Collection[Signature], consts: Collection[str]) -> None:
        """Refuse data that would mean something else if it were grounded with the rules."""
        for file in self.grounded:
            others = [each.signature for each in self.facts if each.source != file.source]
            if shared := file.reads & {*derived, *others}:
                name, arity = min(shared)
                raise RuleError(
                    f"The rules in {file.source} read {name}/{arity}, which another file adds to. "
                    "Data is grounded on its own, and would miss that. Move them to a rule file."
                )
            settled = {*self.constants, *file.own_constants}
            if unset := (file.words & {*consts, *self.defaults}) - settled:
                raise RuleError(
                    f"{file.source} uses {min(unset)}, which is a #const of another file. Data is "
                    f"read on its own, so rename one, or give both a value: -c {min(unset)}=VALUE."
                )


NO_BACKGROUND = Background()
