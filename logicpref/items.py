"""The numbering of users' items, so that engines only ever see small integers."""

from collections.abc import Hashable, Iterable
from typing import Any


class Items:
    """Distinct items in a stable order, which does not depend on the order they came in."""

    __slots__ = ("ids", "values")

    def __init__(self, values: Iterable[Hashable]) -> None:
        distinct: list[Any] = list(dict.fromkeys(values))
        try:
            distinct.sort()
        except (TypeError, ArithmeticError):
            distinct.sort(key=lambda value: (type(value).__name__, repr(value)))
        self.values: list[Any] = distinct
        self.ids: dict[Any, int] = dict(zip(distinct, range(len(distinct)), strict=True))

    def __len__(self) -> int:
        return len(self.values)

    def describe(self, better: int, worse: int) -> tuple[str, tuple[Any, Any]]:
        """The pair with these numbers: as text for a message, and as its two items."""
        pair = self.values[better], self.values[worse]
        return " > ".join(map(item_name, pair)), pair


def item_name(item: object) -> str:
    """An item as a message shows it: bare where that is unmistakable, quoted otherwise.

    >>> print(item_name("green tea"), item_name("a > b"), item_name(7))
    green tea 'a > b' 7
    """
    if isinstance(item, str) and item.isprintable() and item == item.strip():
        return item if item and not set(item) & set(">,'\"") else repr(item)
    return repr(item)
