"""The handful of operations that an engine supplies in order to run every portable rule file."""

from typing import Any, Protocol, TypeVar

R = TypeVar("R")


class Algebra(Protocol[R]):
    """Binary relations of one representation. Values are never changed in place.

    A set of items is the relation that pairs each of them with itself. Rules are safe, so no
    operation needs to know the universe of all items.
    """

    def empty(self) -> R:
        """The relation without pairs."""

    def is_empty(self, relation: R) -> bool:
        """Whether it has no pair."""

    def union(self, left: R, right: R) -> R:
        """The pairs in either."""

    def intersection(self, left: R, right: R) -> R:
        """The pairs in both."""

    def difference(self, left: R, right: R) -> R:
        """The pairs in `left` alone."""

    def converse(self, relation: R) -> R:
        """(y, x) for each (x, y)."""

    def compose(self, left: R, right: R, within: R | None) -> R:
        """(x, z) for each (x, y) in `left` and (y, z) in `right`; only those in `within`."""

    def domain(self, relation: R) -> R:
        """(x, x) for each (x, y)."""

    def product(self, left: R, right: R) -> R:
        """(x, y) for each (x, x) in `left` and (y, y) in `right`. Both are sets of items."""

    def describe(self, relation: R) -> tuple[str, tuple[Any, Any]]:
        """One pair of a relation that has some: as text for a message, and as its two items."""
