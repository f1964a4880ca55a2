"""The numbering of users' items, so that engines only ever see small integers."""

import operator
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from logicpref.backends.protocol import Pair

_NO_ORDER = (TypeError, ValueError, ArithmeticError)


class Items:
    """Distinct items in a stable order, which does not depend on the order they came in."""

    def __init__(self, values: Iterable[Hashable]) -> None:
        distinct: list[Any] = values[:] if isinstance(values, list) else []
        # A reader's names come distinct and sorted, and hashing a million of them is slow.
        if not (is_ready := set(map(type, distinct[:1])) == {str} and _ascends(distinct)):
            distinct = list(dict.fromkeys(values))
            with suppress(*_NO_ORDER):
                distinct.sort()
        # Sets and NaN sort without an error, but into no single order.
        if not (is_ready or _ascends(distinct)):
            distinct.sort(key=_spelling)
        self.values: list[Any] = distinct

    @cached_property
    def ids(self) -> dict[Any, int]:
        return dict(zip(self.values, range(len(self.values)), strict=True))

    def __len__(self) -> int:
        return len(self.values)

    def extended(self, values: Iterable[Any]) -> "Items":
        """The same numbering, with further values after it, which are only ever described."""
        extended = Items(())
        extended.values, extended.ids = [*self.values, *values], self.ids
        return extended

    def pairs(self, keys: Iterable[int]) -> list[Pair]:
        return [(self.values[key >> 32], self.values[key & 0xFFFFFFFF]) for key in keys]

    def describe(self, better: int, worse: int) -> tuple[str, Pair]:
        """The pair with these numbers: as text for a message, and as its two items."""
        pair = self.values[better], self.values[worse]
        return " > ".join(map(item_name, pair)), pair


def _ascends(values: list[Any]) -> bool:
    with suppress(*_NO_ORDER):
        return all(map(operator.lt, values, islice(values, 1, None)))
    return False


def _spelling(value: object) -> tuple[str, str]:
    text = repr(sorted(map(_spelling, value))) if isinstance(value, frozenset) else repr(value)
    return type(value).__name__, text


def item_name(item: object) -> str:
    """An item as a message shows it: bare where that is unmistakable, quoted otherwise.

    >>> print(item_name("green tea"), item_name("a > b"), item_name(7))
    green tea 'a > b' 7
    """
    if isinstance(item, np.number | np.bool_):
        return str(item)
    if isinstance(item, str) and item.isprintable() and item == item.strip():
        return item if item and not set(item) & set(">,'\"") else repr(item)
    return repr(item)
