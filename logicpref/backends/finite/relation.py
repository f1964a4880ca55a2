"""A finite relation, held as compact arrays, and the backend that runs rules on it."""

import itertools
from collections.abc import (
    Generator,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
    Set,
)
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from logicpref.backends import order
from logicpref.backends.finite.engines import portable
from logicpref.backends.finite.items import Items, item_name
from logicpref.backends.finite.matrix.closure import closure
from logicpref.backends.finite.matrix.digraph import digraph_of
from logicpref.backends.finite.matrix.keys import Keys, columns_of, pack, rows_of
from logicpref.backends.finite.matrix.limits import require_pairs
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.protocol import Backend, History, Origin, Pair, declared_backend
from logicpref.backends.values import is_spark_frame
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_OUTPUT
from logicpref.deadline import Deadline, check_deadline
from logicpref.errors import LimitError, LogicPrefError, OrderError, suggestion
from logicpref.verdict import Verdict

Flags = NDArray[np.bool_]

_ITERATION_CHUNK = 1 << 14
_PAIRS_IN_REPR = 20
# `auto` stays with the reference engine for as long as that answers in a few milliseconds.
MATRIX_FROM_PAIRS = 500
_ORDER = ("pref", "add")
# Counting a closure of this size takes under a second.
_CHEAP_PAIRS = 10_000_000


_NO_HISTORY: "History[Relation]" = History()


class Relation(Set[Pair]):
    """An immutable set of (better, worse) pairs of hashable items.

    It iterates in sorted order, and has the operators and comparisons of a frozenset. `items` are
    further items, which may be in no pair. They count in `best`, pictures and graphs, but never
    in equality or length.

    >>> drinks = Relation([("tea", "coffee"), ("coffee", "cola")])
    >>> drinks.closure() - drinks
    Relation([('tea', 'cola')])
    """

    __slots__ = ("_history", "_items", "_listed", "_matrix")
    _items: Items
    # Which numbers are items of it even without a pair. The numbering may hold strangers too.
    _listed: Flags | None
    _matrix: Matrix
    _history: "History[Relation]"

    def __init__(
        self, pairs: Iterable[Iterable[Hashable]] = (), *, items: Iterable[Hashable] = ()
    ) -> None:
        if isinstance(items, str | bytes) or not isinstance(items, Iterable):
            raise LogicPrefError(f"Expected a list of items, but got {items!r}.")
        listed = list(items)
        if isinstance(pairs, Relation):
            source = pairs | Relation(items=listed) if listed else pairs
            self._fill(source._items, source._matrix, source._listed)
            self._history = pairs._history
            return
        flat = _flatten(pairs)
        numbered = _number(itertools.chain(flat, listed))
        ids = np.fromiter(map(numbered.ids.__getitem__, flat), np.int64, len(flat))
        matrix = Matrix.of(len(numbered), ids[0::2], ids[1::2])
        self._fill(numbered, matrix, np.ones(len(numbered), np.bool_) if listed else None)

    def _fill(self, items: Items, matrix: Matrix, listed: Flags | None) -> None:
        self._items, self._matrix, self._listed = items, matrix, listed
        self._history = _NO_HISTORY

    @property
    def items(self) -> tuple[Any, ...]:
        """Every item in sorted order, with those in no pair. `|` and `-` lose none.

        >>> (Relation([("tea", "cola")], items=["milk"]) - [("tea", "cola")]).items
        ('cola', 'milk', 'tea')
        """
        return tuple(itertools.compress(self._items.values, members_in(self, self._items).tolist()))

    @property
    def _origin(self) -> Origin | None:
        return self._history.origin

    @staticmethod
    def chain(items: Iterable[Hashable]) -> "Relation":
        """The total order of the items, best first.

        >>> Relation.chain(["a", "b", "c"])
        Relation([('a', 'b'), ('a', 'c'), ('b', 'c')])
        """
        is_unordered = isinstance(items, set | frozenset) or hasattr(items, "columns")
        if is_unordered or not isinstance(items, Iterable):
            raise LogicPrefError(f"A chain needs a list, best first, not a {type(items).__name__}.")
        ranking = list(items)
        require_pairs(len(ranking) * (len(ranking) - 1) // 2)
        if len(_number(ranking)) < len(ranking):
            twice = next(item for at, item in enumerate(ranking) if ranking.index(item) < at)
            raise OrderError(f"The chain has {item_name(twice)} twice. List it once.", [twice])
        chain = from_ids(ranking, *np.triu_indices(len(ranking), 1), all_items=True)
        return order.vouch_for(FiniteBackend(), chain)

    def closure(self) -> "Relation":
        """These pairs and all that they imply: the transitive closure."""
        return order.closure(FiniteBackend(), self)

    def reduction(self) -> "Relation":
        """The fewest pairs with the same closure: the edges of the Hasse diagram.

        >>> Relation.chain("abc").reduction()
        Relation([('a', 'b'), ('b', 'c')])
        """
        return order.reduction(FiniteBackend(), self)

    def is_order(self) -> Verdict:
        """Whether this is a strict partial order; a no has the cycle or the triple as witness.

        >>> Relation([("a", "b"), ("b", "c")]).is_order().witness
        ('a', 'b', 'c')
        """
        return order.is_order(FiniteBackend(), self)

    def __len__(self) -> int:
        return len(self._matrix)

    def __bool__(self) -> bool:
        return bool(self._matrix)

    def __iter__(self) -> Iterator[Pair]:
        keys, value = self._matrix.keys, self._items.values.__getitem__
        for start in range(0, len(keys), _ITERATION_CHUNK):
            chunk = keys[start : start + _ITERATION_CHUNK]
            better, worse = rows_of(chunk).tolist(), columns_of(chunk).tolist()
            yield from zip(map(value, better), map(value, worse), strict=True)

    def __contains__(self, pair: object) -> bool:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            return False
        try:
            key = self._items.ids[pair[0]] << 32 | self._items.ids[pair[1]]
        except (KeyError, TypeError):
            return False
        return bool(self._matrix.holds(np.array([key], np.int64))[0])

    def __or__(self, other: Iterable[Any]) -> "Relation":
        items, (mine, theirs) = align(both := [self, as_relation(other)])
        listed = [_flags_in(x._listed, x._items, items) for x in both if x._listed is not None]
        return from_matrix(items, mine | theirs, listed[0] | listed[-1] if listed else None)

    def __ror__(self, other: Iterable[Any]) -> "Relation":
        return self | other

    def __and__(self, other: Iterable[Any]) -> "Relation":
        items, (mine, theirs) = align([self, as_relation(other)])
        return from_matrix(items, mine & theirs)

    def __sub__(self, other: Iterable[Any]) -> "Relation":
        items, (mine, theirs) = align([self, as_relation(other)])
        return from_matrix(items, mine - theirs, members_in(self, items))

    def __le__(self, other: Set[Any]) -> bool:
        return not self - other if isinstance(other, Relation) else super().__le__(other)

    def __ge__(self, other: Set[Any]) -> bool:
        return not other - self if isinstance(other, Relation) else super().__ge__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __reduce__(self) -> tuple[Any, ...]:
        state = None, {"_history": self._history}  # the origin holds the votes
        if self._listed is None:
            return from_ids, to_ids(self), state
        pairs = from_matrix(self._items, self._matrix)
        return partial(Relation, items=self.items), (pairs,), state

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from logicpref.pictures.draw import notebook_display

        return notebook_display(self)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, itertools.islice(self, _PAIRS_IN_REPR)))
        more = f", ... {len(self):,} pairs in all" if len(self) > _PAIRS_IN_REPR else ""
        return f"Relation([{shown}{more}])"


@dataclass(frozen=True)
class FiniteBackend(Backend[Relation]):
    engine: str = "matrix"
    in_memory = True
    type_name = "Relation"

    def gather(
        self, prefs: Relation, others: Sequence[object]
    ) -> tuple["FiniteBackend", list[Relation]]:
        for each in others:
            if isinstance(each, str) or not (declared_backend(each) or self).is_finite:
                raise LogicPrefError(
                    "The preferences are a finite set of pairs, so the pairs that go with them "
                    "cannot be text or a formula. Give a list of pairs, as in [('a', 'b')]."
                )
        return self, [prefs, *(_renumbered_like(prefs, each) for each in others)]

    def on_engine(
        self, engine: str | None, program: Program, facts: Mapping[str, Relation]
    ) -> "FiniteBackend":
        if engine == "formula":
            raise LogicPrefError("The formula engine takes formulas, not a finite set of pairs.")
        if engine is None or engine == "auto":
            is_small = engine and sum(len(facts.get(n, ())) for n in _ORDER) < MATRIX_FROM_PAIRS
            engine = "clingo" if is_small or not is_portable(program) else "matrix"
        return self if engine == self.engine else FiniteBackend(engine)

    def run(
        self, program: Program, facts: Mapping[str, Relation], wanted: Sequence[str]
    ) -> dict[str, Relation]:
        items, matrices = align(list(facts.values()))
        given = dict(zip(facts, matrices, strict=True))
        if self.engine == "clingo":
            from logicpref.backends.finite.engines import clingo

            found = clingo.run(program, items, given, wanted)
        else:
            found = portable.run(self.engine, program, items, given, wanted)
        return {name: from_matrix(items, each) for name, each in found.items()}

    def search(
        self,
        program: Program,
        facts: Mapping[str, Relation],
        options: Sequence[str],
        deadline: Deadline | None,
        *,
        lists_optima: bool = False,
    ) -> Generator[Relation, None, None]:
        from logicpref.backends.finite.engines import clingo

        items, matrices = align(list(facts.values()))
        given = dict(zip(facts, matrices, strict=True))
        wanted = [OPERATOR_OUTPUT]
        answers = clingo.search(
            program, items, given, wanted, options, deadline, lists_optima=lists_optima
        )
        with closing(answers):
            for answer in answers:
                yield from_matrix(items, answer[OPERATOR_OUTPUT])

    def example(self, relation: Relation) -> Pair | None:
        if not relation:
            return None
        better, worse = relation._matrix.first()
        return relation._items.values[better], relation._items.values[worse]

    def single(self, pair: Pair) -> Relation:
        return Relation([pair])

    def name(self, item: Any) -> str:
        return item_name(item)

    def members(self, items: Relation) -> tuple[Any, ...]:
        return tuple(item for item, _ in items)

    def size(self, relation: Relation) -> int:
        return len(relation)

    def history(self, relation: Relation) -> History[Relation]:
        return relation._history

    def record(self, relation: Relation, history: History[Relation]) -> None:
        relation._history = history
        relation._matrix.is_transitive |= history.is_order

    def compact(self, relation: Relation) -> Relation:
        return from_matrix(relation._items, relation._matrix.compact())

    def among(self, pairs: Relation, model: Relation) -> Relation:
        if pairs._items is model._items:
            return pairs
        values, better, worse = to_ids(pairs)
        ids = np.array([model._items.ids.get(item, -1) for item in values], np.int64)
        is_known = (ids[better] >= 0) & (ids[worse] >= 0)
        rows, columns = ids[better[is_known]], ids[worse[is_known]]
        return from_matrix(model._items, Matrix.of(len(model._items), rows, columns))

    def closure_size(self, edges: Relation) -> int | None:
        try:
            return len(closure(edges._matrix, _CHEAP_PAIRS))
        except LimitError:
            check_deadline()
            return None

    def lone_items(self, relation: Relation) -> Relation | None:
        if relation._listed is None:
            return None
        lone = np.flatnonzero(relation._listed & ~relation._matrix.used())
        return from_matrix(relation._items, Matrix.of(len(relation._items), lone, lone))

    def with_items_of(self, relation: Relation, model: Relation) -> Relation:
        nothing = Matrix.empty(len(model._items))
        whole = relation | from_matrix(model._items, nothing, members_in(model, model._items))
        whole._history = relation._history
        return whole

    def path(self, steps: Relation, pair: Pair) -> tuple[Any, ...]:
        ids, values = steps._items.ids, steps._items.values
        path = digraph_of(steps._matrix).shortest_path(ids[pair[0]], ids[pair[1]])
        return tuple(values[item] for item in path)

    def unknown_item(self, prefs: Relation, pair: Pair, where: str) -> str:
        for item in pair:
            if item not in prefs._items.ids:
                hint = suggestion(item, prefs._items.values)
                return f"there is no item {item!r} in {where}.{hint}"
        return ""


declared_backend.register(Relation, lambda _: FiniteBackend())


def from_matrix(items: Items, matrix: Matrix, listed: Flags | None = None) -> Relation:
    relation = Relation.__new__(Relation)
    relation._fill(items, matrix, listed)
    return relation


def from_ids(
    items: Sequence[Hashable],
    better: ArrayLike,
    worse: ArrayLike,
    origin: Origin | None = None,
    *,
    all_items: bool = False,
) -> Relation:
    """The pairs (items[better[i]], items[worse[i]]), without making a tuple of each.

    all_items: those that are in no pair are items of the relation too.
    """
    numbered = _number(items)
    rows, columns = np.asarray(better, np.int64), np.asarray(worse, np.int64)
    if numbered.values != items:
        ids = np.fromiter(map(numbered.ids.get, items), np.int64, len(items))
        rows, columns = ids[rows], ids[columns]
    require_pairs(len(rows))
    listed = np.ones(len(numbered), np.bool_) if all_items else None
    relation = from_matrix(numbered, Matrix.of(len(numbered), rows, columns), listed)
    relation._history = History(origin)
    return relation


def to_ids(relation: Relation) -> tuple[Sequence[Any], Keys, Keys]:
    """The inverse of `from_ids`, in iteration order. Some items may be in no pair."""
    keys = relation._matrix.keys
    return relation._items.values, rows_of(keys), columns_of(keys)


def numbering_of(relation: Relation) -> Items:
    return relation._items


def matrix_of(relation: Relation) -> Matrix:
    return relation._matrix


def members_in(relation: Relation, items: Items) -> Flags:
    """Which items of a numbering are the relation's, with or without a pair."""
    flags = relation._listed
    if flags is None or not flags.all():
        flags = relation._matrix.used() if flags is None else flags | relation._matrix.used()
    return _flags_in(flags, relation._items, items)


def _flags_in(flags: Flags, old: Items, new: Items) -> Flags:
    if old is new:
        return flags
    moved = np.zeros(len(new), np.bool_)
    moved[[new.ids[item] for item in itertools.compress(old.values, flags.tolist())]] = True
    return moved


def as_relation(pairs: object) -> Relation:
    return pairs if isinstance(pairs, Relation) else Relation(cast(Iterable[Pair], pairs))


def _renumbered_like(model: Relation, pairs: object) -> Relation:
    """The pairs in the numbering of `model`, if that has all their items, to be combined often."""
    if isinstance(pairs, tuple | list) and not pairs:
        return from_matrix(model._items, Matrix.empty(len(model._items)))
    relation = as_relation(pairs)
    if relation._items is model._items or not relation._items.ids.keys() <= model._items.ids.keys():
        return relation
    renumbered = from_matrix(model._items, _renumber(relation, model._items))
    renumbered._history = History(relation._origin)
    return renumbered


def align(relations: Sequence[Relation]) -> tuple[Items, list[Matrix]]:
    """The relations as matrices over one numbering: that of the first, if it has every item."""
    items = relations[0]._items
    others = [relation._items for relation in relations if relation._items is not items]
    if any(not other.ids.keys() <= items.ids.keys() for other in others):
        items = Items(itertools.chain(items.values, *(other.values for other in others)))
    return items, [_renumber(relation, items) for relation in relations]


def _renumber(relation: Relation, items: Items) -> Matrix:
    if relation._items is items or relation._items.values == items.values:
        return relation._matrix
    if not relation:
        return Matrix.empty(len(items))
    values, better, worse = to_ids(relation)
    ids = np.fromiter(map(items.ids.__getitem__, values), np.int64, len(values))
    return Matrix(len(items), keys=np.sort(pack(ids[better], ids[worse])))


def _flatten(pairs: object) -> list[Any]:
    """Better, worse, better, worse, ...; what only resembles a list of pairs is refused."""
    if is_spark_frame(pairs):
        raise LogicPrefError(
            "A Spark DataFrame is no list of pairs. Give db.relation(frame), where db is "
            "Database(frame.sparkSession); or fetch the pairs with from_frame(frame)."
        )
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise LogicPrefError(f"Expected (better, worse) pairs, but got {pairs!r}.")
    for attribute, converter in (("adjacency", "from_networkx"), ("columns", "from_frame")):
        if hasattr(pairs, attribute):
            raise LogicPrefError(
                f"A {type(pairs).__name__} is no list of pairs. Convert it with {converter}()."
            )
    flat: list[Any] = []
    for pair in pairs:
        # Text would split into letters, and a set or a mapping has no first and second.
        if type(pair) is tuple or not isinstance(pair, str | bytes | Set | Mapping):
            try:
                better, worse = pair
            except (TypeError, ValueError):
                pass
            else:
                flat += (better, worse)
                continue
        raise LogicPrefError(
            f"{pair!r} is not a (better, worse) pair. Give a list of pairs, as in [('a', 'b')]."
        )
    return flat


def _number(values: Iterable[Any]) -> Items:
    try:
        return Items(values)
    except TypeError as error:
        raise LogicPrefError(
            f"Items must be hashable, such as text, numbers or tuples ({error})."
        ) from None
