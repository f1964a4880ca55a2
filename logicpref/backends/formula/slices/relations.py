"""Relations that are known by their slices: the region that each is, with one side a given point.

Each has an *outline*, a formula that is right for every pair but those at its *singular* points.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias

from logicpref.backends.formula.diagrams.nodes import NOTHING
from logicpref.backends.formula.language.syntax import (
    FALSE,
    OTHER,
    Node,
    Side,
    all_of,
    any_of,
    mirrored,
    negate,
)
from logicpref.backends.formula.slices.regions import Point, Regions

Slices: TypeAlias = Mapping[Side, Mapping[Point, int]]

SIDES: tuple[Side, Side] = ("x", "y")


class Sliced(ABC):
    def __init__(self, regions: Regions) -> None:
        self.regions = regions
        self._slices: dict[tuple[Side, Point], int] = {}

    def slice(self, side: Side, point: Point) -> int:
        """The tuples on the other side of the pairs that have the point on this side."""
        if (found := self._slices.get((side, point))) is None:
            found = self._slices[side, point] = self._slice(side, point)
        return found

    @abstractmethod
    def _slice(self, side: Side, point: Point) -> int: ...

    @abstractmethod
    def converse(self) -> "Sliced": ...

    @abstractmethod
    def tree(self, *, outline: bool = False) -> Node: ...

    def singular(self, side: Side) -> Sequence[Point]:
        return ()

    def cases(self) -> Iterator["Sliced"]:
        """Smaller relations whose union it is."""
        yield self


class Plain(Sliced):
    """A formula without singular points."""

    def __init__(self, regions: Regions, tree: Node) -> None:
        super().__init__(regions)
        self._tree = tree

    def _slice(self, side: Side, point: Point) -> int:
        return self.regions.slice(self._tree, side, point)

    def converse(self) -> Sliced:
        return Plain(self.regions, mirrored(self._tree))

    def tree(self, *, outline: bool = False) -> Node:
        return self._tree


class Product(Sliced):
    """Every pair from one region to another."""

    def __init__(self, regions: Regions, starts: int, ends: int) -> None:
        super().__init__(regions)
        self._sides = {"x": starts, "y": ends}

    def _slice(self, side: Side, point: Point) -> int:
        return self._sides[OTHER[side]] if self.regions.has(self._sides[side], point) else NOTHING

    def converse(self) -> Sliced:
        return Product(self.regions, self._sides["y"], self._sides["x"])

    def tree(self, *, outline: bool = False) -> Node:
        return all_of(self.regions.tree(self._sides[side], side) for side in SIDES)


class Thin(Sliced):
    """Pairs at singular points only: for each such point, the region that it is paired with."""

    def __init__(self, regions: Regions, at: Slices) -> None:
        super().__init__(regions)
        self.at = {side: {p: x for p, x in at.get(side, {}).items() if x} for side in SIDES}

    def __bool__(self) -> bool:
        return any(self.at.values())

    def changed(self, change: Callable[[Side, Point, int], int]) -> "Thin":
        at = {side: {p: change(side, p, x) for p, x in self.at[side].items()} for side in SIDES}
        return Thin(self.regions, at)

    def _slice(self, side: Side, point: Point) -> int:
        regions = self.regions
        across = (other for other, x in self.at[OTHER[side]].items() if regions.has(x, point))
        return regions.union(self.at[side].get(point, NOTHING), regions.of_points(across))

    def converse(self) -> "Thin":
        return Thin(self.regions, {OTHER[side]: at for side, at in self.at.items()})

    def tree(self, *, outline: bool = False) -> Node:
        if outline:
            return FALSE
        regions, by_ends = self.regions, Thin(self.regions, {"y": self.at["y"]})
        return any_of(
            all_of([regions.pin(side, point), regions.tree(region, OTHER[side])])
            for side in SIDES
            for point, region in sorted(self.at[side].items())
            if side == "y" or regions.difference(region, by_ends.slice("x", point))
        )

    def singular(self, side: Side) -> Sequence[Point]:
        return list(self.at[side])


class Joined(Sliced):
    """The union of some relations; or the first one's pairs that are in, or not in, the second."""

    def __init__(self, word: Literal["or", "and", "and not"], parts: Sequence[Sliced]) -> None:
        super().__init__(parts[0].regions)
        self.word, self.parts = word, parts

    def _slice(self, side: Side, point: Point) -> int:
        if self.word == "or":
            return self.regions.join(part.slice(side, point) for part in self.parts)
        first = self.parts[0].slice(side, point)
        operation = self.regions.intersection if self.word == "and" else self.regions.difference
        return first and operation(first, self.parts[1].slice(side, point))

    def converse(self) -> Sliced:
        return Joined(self.word, [part.converse() for part in self.parts])

    def tree(self, *, outline: bool = False) -> Node:
        trees = [part.tree(outline=outline) for part in self.parts]
        if self.word == "or":
            return any_of(trees)
        return all_of([trees[0], trees[1] if self.word == "and" else negate(trees[1])])

    def singular(self, side: Side) -> Sequence[Point]:
        return self._singular[side]

    @cached_property
    def _singular(self) -> dict[Side, list[Point]]:
        return {s: [*dict.fromkeys(p for x in self.parts for p in x.singular(s))] for s in SIDES}

    def cases(self) -> Iterator[Sliced]:
        if self.word == "or":
            yield from (case for part in self.parts for case in part.cases())
        else:
            operation = intersection if self.word == "and" else difference
            yield from (operation(case, self.parts[1]) for case in self.parts[0].cases())


def union(regions: Regions, relations: Sequence[Sliced]) -> Sliced:
    at: dict[Side, dict[Point, int]] = {side: {} for side in SIDES}
    others = []
    for relation in relations:
        is_union = isinstance(relation, Joined) and relation.word == "or"
        for part in relation.parts if isinstance(relation, Joined) and is_union else [relation]:
            if not isinstance(part, Thin):
                others.append(part)
                continue
            for side in SIDES:
                for point, region in part.at[side].items():
                    at[side][point] = regions.union(at[side].get(point, NOTHING), region)
    thin = Thin(regions, at)
    parts = [thin, *others] if thin or not others else others
    return Joined("or", parts) if len(parts) > 1 else parts[0]


def intersection(left: Sliced, right: Sliced) -> Sliced:
    if not left or not right:
        return Thin(left.regions, {})
    if isinstance(left, Thin):
        meet = left.regions.intersection
        return left.changed(lambda side, point, own: meet(own, right.slice(side, point)))
    return intersection(right, left) if isinstance(right, Thin) else Joined("and", [left, right])


def in_all(relations: Sequence[Sliced]) -> Sliced:
    """The intersection of one or more, by halves so that it stays shallow."""
    half = len(relations) // 2
    return (
        intersection(in_all(relations[:half]), in_all(relations[half:])) if half else relations[0]
    )


def difference(left: Sliced, right: Sliced) -> Sliced:
    if not right:
        return left
    if isinstance(left, Thin):
        less = left.regions.difference
        return left.changed(lambda side, point, own: less(own, right.slice(side, point)))
    if isinstance(left, Joined) and left.word == "and not":  # so that a long run stays shallow
        return Joined("and not", [left.parts[0], union(left.regions, [left.parts[1], right])])
    return Joined("and not", [left, right])


def product(regions: Regions, starts: int, ends: int) -> Sliced:
    if (points := regions.points(starts)) is not None:
        return Thin(regions, {"x": dict.fromkeys(points, ends)})
    if (points := regions.points(ends)) is not None:
        return Thin(regions, {"y": dict.fromkeys(points, starts)})
    return Product(regions, starts, ends)
