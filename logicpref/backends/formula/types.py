"""Formulas as sets of types: splits them, and lists their types with the table of compositions."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import islice, starmap
from operator import or_
from typing import Any

from logicpref.backends.formula.diagrams.diagram import load, save, workspace_for
from logicpref.backends.formula.diagrams.masks import EQUAL, GREATER, LESS, PairType, members
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING, Workspace
from logicpref.backends.formula.formula import Formula, diagram_of, from_diagram, kinds_of
from logicpref.backends.formula.language.values import UNORDERED, merge_kinds
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError

MAX_TYPES = 20_000
MAX_COMPOSITIONS = 1_000_000

# The type of two tuples is that of their values in each attribute.
Type = tuple[PairType, ...]


class Types:
    """The types over the attributes and constants of some formulas.

    On an attribute without an order, "less" and "greater" are the one type "different".
    """

    def __init__(self, formulas: Sequence[Formula], ordering: Collection[str] = ()) -> None:
        """`ordering` names open attributes that are to have an order all the same."""
        diagrams = [diagram_of(formula) for formula in formulas]
        kinds = merge_kinds([*map(kinds_of, formulas), dict.fromkeys(ordering, "ordered")])
        self.kinds = {name: kinds[name] for diagram in diagrams for name in diagram.kinds}
        self._workspace = workspace_for(self.kinds, diagrams)
        self._is_ordered = [kind not in UNORDERED for kind in self.kinds.values()]

    def split(self, relation: Formula) -> list[Formula]:
        """A relation in two or three parts, by order before cells; in none if it is one type."""
        space = Workspace(self._workspace.axes)
        node = load(space, diagram_of(relation))
        present = _projections(space, node)
        levels = list(reversed(range(len(present))))
        for cuts in (self._by_order, self._by_cells):
            for level in levels:
                masks = [mask for mask in cuts(level, present[level]) if mask & present[level]]
                if len(masks) > 1:
                    parts = (space.node(level, {EVERYTHING: mask}) for mask in masks)
                    return [from_diagram(save(space, space.intersection(node, x))) for x in parts]
        return []

    def _by_order(self, level: int, _: int) -> list[int]:
        orders = (EQUAL, LESS, GREATER) if self._is_ordered[level] else (LESS | GREATER, EQUAL)
        return list(map(self._workspace.masks[level].ordered, orders))

    def _by_cells(self, level: int, mask: int) -> list[int]:
        masks = self._workspace.masks[level]
        table = masks.table(mask)
        is_start = table.xs.bit_count() > 1
        cells = list(members(table.xs if is_start else table.ys))
        lower = (1 << cells[len(cells) // 2]) - 1
        halves = masks.all_cells - lower, lower
        if is_start:
            return [masks.rectangle(half, masks.all_cells) for half in halves]
        return [masks.rectangle(masks.all_cells, half) for half in halves]

    def listed(self, relation: Formula) -> list[Type]:
        """Its types, in ascending order."""
        space = self._workspace
        found: list[tuple[Type, int]] = [((), load(space, diagram_of(relation)))] * bool(relation)
        for level in range(len(space.axes)):
            longer: list[tuple[Type, int]] = []
            for start, node in found:
                for child, mask in space.branches(node, level)[0]:
                    longer += [((*start, one), child) for one in self._singles(level, mask)]
                if len(longer) > MAX_TYPES:
                    raise LimitError(f"The search has over {MAX_TYPES:,} types, its limit.")
            found = longer
        return sorted(each for each, _ in found)

    def _singles(self, level: int, mask: int) -> list[PairType]:
        found, masks = [], self._workspace.masks[level]
        while mask:
            found.append(masks.first(mask))
            mask &= ~self._mask(level, found[-1])
        return found

    def _mask(self, level: int, one: PairType) -> int:
        masks = self._workspace.masks[level]
        mask = one.mask(masks.size)
        return mask if self._is_ordered[level] or one.x != one.y else mask | masks.converse(mask)

    def compositions(
        self, steps: Mapping[Type, int], wholes: Mapping[Type, int]
    ) -> list[tuple[int, int, int]]:
        """The numbers of every two steps, and of each of the wholes that they compose to."""

        @cache
        def products(level: int, first: PairType, second: PairType) -> list[PairType]:
            left, right = self._mask(level, first), self._mask(level, second)
            return self._singles(level, self._workspace.masks[level].compose(left, right))

        def walk(level: int, firsts: Any, seconds: Any, ends: Any) -> Iterator[Any]:
            if level == len(self.kinds):
                yield firsts, seconds, ends
                return
            check_deadline()
            for start, from_start in firsts.items():
                for first, more in from_start.items() if start in ends else ():
                    for second, others in seconds.get(first.y, {}).items():
                        for whole in products(level, first, second):
                            if whole in ends[start]:
                                yield from walk(level + 1, more, others, ends[start][whole])

        trie = _trie(steps)
        found = list(islice(walk(0, trie, trie, _trie(wholes)), MAX_COMPOSITIONS + 1))
        if len(found) > MAX_COMPOSITIONS:
            raise LimitError(f"The search has over {MAX_COMPOSITIONS:,} compositions, its limit.")
        return found

    def union(self, types: Iterable[Type]) -> Formula:
        space = self._workspace
        boxes = [space.box(list(starmap(self._mask, enumerate(each)))) for each in types]
        return from_diagram(save(space, space.fold(space.union, [NOTHING, *boxes])))


def _trie(numbers: Mapping[Type, int]) -> dict[Any, Any]:
    """The numbers, under two keys for each attribute: the cell of x, and the type."""
    root: dict[Any, Any] = {}
    for each, number in numbers.items():
        *path, last = (key for one in each for key in (one.x, one))
        reduce(lambda node, key: node.setdefault(key, {}), path, root)[last] = number
    return root


def _projections(space: Workspace, relation: int) -> list[int]:
    """For each attribute, the types that the pairs of a relation have there."""
    nodes, masks = {relation}, []
    for level in range(len(space.axes)):
        edges = [edge for node in nodes for edge in space.branches(node, level)[0]]
        nodes = {child for child, _ in edges}
        masks.append(reduce(or_, (mask for _, mask in edges)))
    return masks
