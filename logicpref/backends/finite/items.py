"""The numbering of users' items, so that engines only ever see small integers."""

import operator
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from logicpref.backends.protocol import Pair


class Items:
    """Distinct items in a stable order, which does not depend on the order they came in."""

    __slots__ = ("ids", "values")

    def __init__(self, values: Iterable[Hashable]) -> None:
        distinct: list[Any] = list(dict.fromkeys(values))
        try:
            distinct.sort()
            # Sets and NaN sort without an error, but into no single order.
            is_sorted = all(map(operator.lt, distinct, distinct[1:]))
        except (TypeError, ValueError, ArithmeticError):
            is_sorted = False
        if not is_sorted:
            distinct.sort(key=_spelling)
        self.values: list[Any] = distinct
        self.ids: dict[Any, int] = dict(zip(distinct, range(len(distinct)), strict=True))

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
