"""What the operators need of a kind of relation: pairs in memory, formulas, or database tables."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar, Unpack, cast

from logicpref.datalog.loader import SHIPPED_RULES, Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import Derived, Facts
from logicpref.deadline import Deadline
from logicpref.errors import LogicPrefError

Pair = tuple[Any, Any]


class AnyRelation(Protocol):
    """A relation of any kind, as users hold it. It is true if it has a pair."""

    def __or__(self, other: Self, /) -> Self: ...

    def __and__(self, other: Self, /) -> Self: ...

    def __sub__(self, other: Self, /) -> Self: ...

    def __bool__(self) -> bool: ...


V = TypeVar("V", bound=AnyRelation)


class Origin(Protocol):
    """The file or table that a relation was read from, for error messages."""

    @property
    def name(self) -> str: ...

    def line(self, pair: Pair) -> int | None:
        """The line that states the pair, if one does."""


@dataclass(frozen=True)
class History(Generic[V]):
    """What is known of a relation beyond its pairs.

    stated: if it is a closure with a cycle, the pairs as given, in which to show that cycle.
    is_order: it is sure to be a strict partial order, and so is never validated again.
    no_update_of: the files that it was worked out from, and must not be written over.
    earlier: of the formulas that it came from, the first to read each attribute, oldest first.
    """

    origin: Origin | None = None
    stated: V | None = None
    is_order: bool = False
    no_update_of: tuple[str, ...] = ()
    earlier: tuple[V, ...] = ()


class Backend(ABC, Generic[V]):
    """Runs rules on one kind of relation, and moves between its relations and single pairs.

    Operators find every witness with these alone, so each is written once for all kinds.
    """

    engine: str
    # Whether it relates finitely many named items, and whether Python holds those.
    is_finite: ClassVar[bool] = True
    in_memory: ClassVar[bool] = False
    type_name: ClassVar[str]

    @abstractmethod
    def gather(self, prefs: V, others: Sequence[object]) -> tuple[Self, list[V]]:
        """The preferences and a caller's other arguments as this kind, and a backend for all."""

    @abstractmethod
    def run(self, program: Program, facts: Mapping[str, V], wanted: Sequence[str]) -> dict[str, V]:
        """The wanted predicates. One of a single argument comes as pairs (item, item)."""

    @abstractmethod
    def example(self, relation: V) -> Pair | None:
        """A pair of the relation, the same on every call; None if it has none."""

    @abstractmethod
    def single(self, pair: Pair) -> V:
        """The relation of just this pair."""

    @abstractmethod
    def name(self, item: Any) -> str:
        """An item as messages show it."""

    def derive(
        self,
        *wanted: Derived,
        rules: Rules = SHIPPED_RULES,
        engine: str | None = None,
        **facts: Unpack[Facts[V]],
    ) -> list[V]:
        """Predicates of one rule file, in the order asked for."""
        program, given = rules.concept(wanted[0].concept), cast(Mapping[str, V], facts)
        names = [each.predicate for each in wanted]
        found = self.on_engine(engine, program, given).run(program, given, names)
        return [found[name] for name in names]

    def on_engine(self, engine: str | None, program: Program, facts: Mapping[str, V]) -> Self:
        """The backend for the engine that a user asked for; without one, for the quickest."""
        if engine not in (None, "auto", self.engine):
            raise LogicPrefError(
                f"These preferences run on the {self.engine} engine only, not on {engine}. "
                "Leave the engine at auto."
            )
        return self

    def require_search(self, purpose: str) -> None:
        """Refuse unless `search` works."""
        if not self.in_memory:
            raise LogicPrefError(
                f"{purpose} runs on clingo, so it needs a finite Relation in memory, "
                f"not a {self.type_name}."
            )

    def search(
        self,
        program: Program,
        facts: Mapping[str, V],
        options: Sequence[str],
        deadline: Deadline | None,
        *,
        lists_optima: bool = False,
    ) -> Generator[V, None, None]:
        """`removed` in each answer set, lazily. With #minimize: ever better, or just the optima."""
        raise NotImplementedError

    def members(self, items: V) -> tuple[Any, ...]:
        """The items of a set, which is given as pairs (item, item). Only for those in memory."""
        raise NotImplementedError

    def size(self, relation: V) -> int | None:
        """The number of pairs, if it is finite."""
        return None

    def history(self, relation: V) -> History[V]:
        return History()

    def record(self, relation: V, history: History[V]) -> None:
        """Let the relation remember this, if its kind can."""

    def as_contraction(self, relation: V) -> tuple[V, V] | None:
        """A simpler relation and the pairs to take from it, where those are quicker to validate."""
        return None

    def compact(self, relation: V) -> V:
        """The same pairs, in the form that is best to keep or to show."""
        return relation

    def among(self, pairs: V, model: V) -> V:
        """The pairs, less any that name an item unknown to `model`. Only for those in memory."""
        raise NotImplementedError

    def closure_size(self, edges: V) -> int | None:
        """The number of pairs that the edges imply, if they are cheap to count."""
        return None

    def lone_items(self, relation: V) -> V | None:
        """Its items that are in no pair, as pairs (item, item), if its kind has such."""
        return None

    def with_items_of(self, relation: V, model: V) -> V:
        """The relation, with every item of `model` that is in none of its pairs as a lone one."""
        return relation

    def path(self, steps: V, pair: Pair) -> tuple[Any, ...]:
        """A shortest path of steps that joins the pair, if this kind has a quick way to one."""
        return ()

    def unknown_item(self, prefs: V, pair: Pair, where: str) -> str:
        """A sentence on an item of the pair that the preferences lack, or nothing."""
        return ""

    def misspelling(self, prefs: V, pairs: V) -> str:
        """A sentence on a name in `pairs` that looks like a slip of the pen, or nothing."""
        return ""


@functools.singledispatch
def declared_backend(value: object) -> Backend[Any] | None:
    """The backend of a relation of some kind. Each kind registers its type with this."""
    return None


def require_pair(pair: object) -> Pair:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise LogicPrefError(f"{pair!r} is not a (better, worse) pair.")
    return pair[0], pair[1]
