"""A finite relation: an immutable set of (better, worse) pairs, held as compact arrays."""

import itertools
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from logicpref.backends.finite.items import Items, Pair, item_name
from logicpref.backends.finite.matrix.keys import Keys, columns_of, pack, rows_of
from logicpref.backends.finite.matrix.limits import require_pairs
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.errors import LogicPrefError, OrderError

if TYPE_CHECKING:
    from logicpref.verdict import Verdict


_ITERATION_CHUNK = 1 << 14
_PAIRS_IN_REPR = 20


class Origin(Protocol):
    """The file that a relation was read from, for error messages."""

    @property
    def name(self) -> str: ...

    def line(self, pair: Pair) -> int | None:
        """The line that states the pair, if one does."""


class Relation(Set[Pair]):
    """An immutable set of (better, worse) pairs of hashable items.

    It iterates in sorted order, and has the operators and comparisons of a frozenset.

    >>> drinks = Relation([("tea", "coffee"), ("coffee", "cola")])
    >>> drinks.closure() - drinks
    Relation([('tea', 'cola')])
    """

    __slots__ = ("_closure_of", "_items", "_known_order", "_matrix", "_origin")
    _items: Items
    _matrix: Matrix
    _origin: Origin | None
    # Remembered so that a relation is validated once, and a cycle is shown in the pairs as given.
    _known_order: bool
    _closure_of: "Relation | None"

    def __init__(self, pairs: Iterable[Iterable[Hashable]] = ()) -> None:
        if isinstance(pairs, Relation):
            for slot in Relation.__slots__:
                setattr(self, slot, getattr(pairs, slot))
            return
        flat = _flatten(pairs)
        items = _number(flat)
        ids = np.fromiter(map(items.ids.__getitem__, flat), np.int64, len(flat))
        self._fill(items, Matrix.of(len(items), ids[0::2], ids[1::2]))

    def _fill(self, items: Items, matrix: Matrix) -> None:
        self._items, self._matrix = items, matrix
        self._origin = self._closure_of = None
        self._known_order = False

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
        chain = from_ids(ranking, *np.triu_indices(len(ranking), 1))
        chain._known_order = True
        return chain

    def closure(self) -> "Relation":
        """These pairs and all that they imply: the transitive closure."""
        from logicpref.backends.order import closure

        return closure(self)

    def reduction(self) -> "Relation":
        """The fewest pairs with the same closure: the edges of the Hasse diagram.

        >>> Relation.chain("abc").reduction()
        Relation([('a', 'b'), ('b', 'c')])
        """
        from logicpref.backends.order import reduction

        return reduction(self)

    def is_order(self) -> "Verdict":
        """Whether this is a strict partial order; a no has the cycle or the triple as witness.

        >>> Relation([("a", "b"), ("b", "c")]).is_order().witness
        ('a', 'b', 'c')
        """
        from logicpref.backends.order import is_order

        return is_order(self)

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

    def _combine(self, other: Any, operation: Callable[[Matrix, Matrix], Matrix]) -> "Relation":
        items, (mine, theirs) = align([self, as_relation(other)])
        return from_matrix(items, operation(mine, theirs))

    def __or__(self, other: Iterable[Any]) -> "Relation":
        return self._combine(other, operator.or_)

    def __and__(self, other: Iterable[Any]) -> "Relation":
        return self._combine(other, operator.and_)

    def __sub__(self, other: Iterable[Any]) -> "Relation":
        return self._combine(other, operator.sub)

    def __le__(self, other: Set[Any]) -> bool:
        return not self - other if isinstance(other, Relation) else super().__le__(other)

    def __ge__(self, other: Set[Any]) -> bool:
        return not other - self if isinstance(other, Relation) else super().__ge__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_ids, to_ids(self)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from logicpref.pictures.draw import notebook_display

        return notebook_display(self)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, itertools.islice(self, _PAIRS_IN_REPR)))
        more = f", ... {len(self):,} pairs in all" if len(self) > _PAIRS_IN_REPR else ""
        return f"Relation([{shown}{more}])"


def from_matrix(items: Items, matrix: Matrix) -> Relation:
    relation = Relation.__new__(Relation)
    relation._fill(items, matrix)
    return relation


def from_ids(
    items: Sequence[Hashable], better: ArrayLike, worse: ArrayLike, origin: Origin | None = None
) -> Relation:
    """The pairs (items[better[i]], items[worse[i]]), without making a tuple of each."""
    numbered = _number(items)
    ids = np.fromiter(map(numbered.ids.__getitem__, items), np.int64, len(items))
    rows, columns = ids[np.asarray(better, np.intp)], ids[np.asarray(worse, np.intp)]
    require_pairs(len(rows))
    relation = from_matrix(numbered, Matrix.of(len(numbered), rows, columns))
    relation._origin = origin
    return relation


def to_ids(relation: Relation) -> tuple[Sequence[Any], Keys, Keys]:
    """The inverse of `from_ids`, in iteration order. Some items may be in no pair."""
    keys = relation._matrix.keys
    return relation._items.values, rows_of(keys), columns_of(keys)


def numbering_of(relation: Relation) -> Items:
    return relation._items


def matrix_of(relation: Relation) -> Matrix:
    return relation._matrix


def as_relation(pairs: Iterable[Any]) -> Relation:
    return pairs if isinstance(pairs, Relation) else Relation(pairs)


def renumbered_like(model: Relation, pairs: Iterable[Any]) -> Relation:
    """The pairs in the numbering of `model`, if that has all their items, to be combined often."""
    if isinstance(pairs, tuple | list) and not pairs:
        return from_matrix(model._items, Matrix.empty(len(model._items)))
    relation = as_relation(pairs)
    if relation._items is model._items or not relation._items.ids.keys() <= model._items.ids.keys():
        return relation
    renumbered = from_matrix(model._items, _renumber(relation, model._items))
    renumbered._origin = relation._origin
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


def _flatten(pairs: Any) -> list[Any]:
    """Better, worse, better, worse, ...; what only resembles a list of pairs is refused."""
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
