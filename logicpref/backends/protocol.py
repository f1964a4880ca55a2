"""What the operators need of a kind of relation: pairs in memory, formulas, or database tables."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar

from logicpref.backends.finite.items import Pair as Pair
from logicpref.datalog.program import Program


class Pairs(Protocol):
    """A relation as users hold it."""

    def __or__(self, other: Self, /) -> Self: ...

    def __and__(self, other: Self, /) -> Self: ...

    def __sub__(self, other: Self, /) -> Self: ...


V = TypeVar("V", bound=Pairs)


class Kind(Protocol[V]):
    """Runs rules on one kind of relation, and moves between its relations and single pairs.

    Operators find every witness with these alone, so each is written once for all kinds.
    """

    @property
    def engine(self) -> str:
        """The name of the engine behind `run`."""

    def run(self, program: Program, facts: Mapping[str, V], wanted: Sequence[str]) -> dict[str, V]:
        """The wanted predicates. One of a single argument comes as pairs (item, item)."""

    def example(self, relation: V) -> Pair | None:
        """A pair of the relation, the same on every call; None if it has none."""

    def single(self, pair: Pair) -> V:
        """The relation of just this pair."""

    def name(self, item: Any) -> str:
        """An item as messages show it."""
