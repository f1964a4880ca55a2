"""Union, intersection and difference on decision diagrams with one level for each attribute.

A diagram is a node, named by an int. Each edge of a node carries the mask of the cases that lead to
its child; edges to NOTHING are left out, and a level that decides nothing is skipped. Equal sets
are the same node.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from logicpref.backends.formula.diagrams.axis import Axis
from logicpref.backends.formula.language.syntax import And, Atom, Node, Not, Or, Part, Truth
from logicpref.backends.formula.limits import MAX_DIAGRAM_BYTES
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError

Edges: TypeAlias = tuple[tuple[int, int], ...]  # (child, mask), in order of the children

NOTHING, EVERYTHING = 0, 1

# What CPython takes for each, roughly.
_NODE_BYTES, _EDGE_BYTES, RESULT_BYTES = 300, 100, 150


class Nodes(ABC):
    """The nodes and caches of one computation. It belongs to one thread, and is then dropped."""

    full: Sequence[int]  # for each level, the mask of all cases

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes = tuple(axes)
        self.budget = Budget()
        self.spend = self.budget.spend
        self.level_of = {axis.attribute: level for level, axis in enumerate(axes)}
        self.levels = [len(axes), len(axes)]
        self.edges: list[Edges] = [(), ()]
        self.parts: dict[str, int] = {}
        self._covered = [0, 0]
        self._nodes: dict[tuple[int, Edges], int] = {}
        self._atoms: dict[Atom, int] = {}
        self._unions: dict[tuple[int, int], int] = {}
        self._intersections: dict[tuple[int, int], int] = {}
        self._differences: dict[tuple[int, int], int] = {}

    @abstractmethod
    def _atom(self, atom: Atom) -> int:
        """The diagram of one comparison."""

    def node(self, level: int, branches: dict[int, int]) -> int:
        """The relation that goes to each child under its mask. The masks are disjoint."""
        branches.pop(NOTHING, None)
        if not branches:
            return NOTHING
        edges = tuple(sorted(branches.items()))
        if edges[0][1] == self.full[level]:
            return edges[0][0]
        node = self._nodes.setdefault((level, edges), len(self.edges))
        if node == len(self.edges):
            self.levels.append(level)
            self.edges.append(edges)
            self._covered.append(sum(branches.values()))
            mask_bytes = self.full[level].bit_length() // 8
            self.spend(_NODE_BYTES + mask_bytes + len(edges) * (_EDGE_BYTES + mask_bytes))
        return node

    def branches(self, relation: int, level: int) -> tuple[Edges, int]:
        """The edges of a relation at its own level or one it skips, and all their types."""
        if self.levels[relation] == level:
            return self.edges[relation], self._covered[relation]
        full = self.full[level]
        return ((relation, full),), full

    def box(self, masks: Sequence[int]) -> int:
        """The pairs whose type at each level is in that level's mask."""
        relation = EVERYTHING
        for level in reversed(range(len(masks))):
            relation = self.node(level, {relation: masks[level]} if masks[level] else {})
        return relation

    def build(self, tree: Node | Part) -> int:
        """The relation of a syntax tree whose constants are all on the axes."""
        match tree:
            case And(parts):
                return self.fold(self.intersection, map(self.build, parts))
            case Or(parts):
                return self.fold(self.union, map(self.build, parts))
            case Not(part):
                return self.difference(EVERYTHING, self.build(part))
            case Part(name):
                return self.parts[name]
            case Truth(value):
                return EVERYTHING if value else NOTHING
        relation = self._atoms.get(tree)
        if relation is None:
            relation = self._atoms[tree] = self._atom(tree)
        return relation

    def fold(self, operation: Callable[[int, int], int], relations: Iterable[int]) -> int:
        """Combine one or more relations in a balanced tree, which keeps the steps small."""
        layer = list(relations)
        while len(layer) > 1:
            layer = [*map(operation, layer[0::2], layer[1::2]), *layer[len(layer) // 2 * 2 :]]
        return layer[0]

    def union(self, left: int, right: int) -> int:
        if left > right:
            left, right = right, left
        if left in (NOTHING, right):
            return right
        if left == EVERYTHING:
            return left
        found = self._unions.get((left, right))
        if found is None:
            found = self._unions[left, right] = self._merge(self.union, left, right, True, True)
        return found

    def intersection(self, left: int, right: int) -> int:
        if left > right:
            left, right = right, left
        if left in (EVERYTHING, right):
            return right
        if left == NOTHING:
            return left
        found = self._intersections.get((left, right))
        if found is None:
            found = self._merge(self.intersection, left, right, False, False)
            self._intersections[left, right] = found
        return found

    def difference(self, left: int, right: int) -> int:
        if left in (NOTHING, right) or right == EVERYTHING:
            return NOTHING
        if right == NOTHING:
            return left
        found = self._differences.get((left, right))
        if found is None:
            found = self._merge(self.difference, left, right, True, False)
            self._differences[left, right] = found
        return found

    def _merge(
        self,
        operation: Callable[[int, int], int],
        left: int,
        right: int,
        keep_left: bool,
        keep_right: bool,
    ) -> int:
        """One level of a set operation. The flags keep the types that only one side has."""
        self.spend(RESULT_BYTES)
        level = min(self.levels[left], self.levels[right])
        lefts, left_types = self.branches(left, level)
        rights, right_types = self.branches(right, level)
        branches: dict[int, int] = {}
        for left_child, left_mask in lefts:
            shared = left_mask & right_types
            if keep_left and shared != left_mask:
                branches[left_child] = branches.get(left_child, 0) | left_mask ^ shared
            for right_child, right_mask in rights:
                if not shared:
                    break
                if mask := shared & right_mask:
                    child = operation(left_child, right_child)
                    branches[child] = branches.get(child, 0) | mask
                    shared ^= mask
        if keep_right and (alone := right_types & ~left_types):
            for right_child, right_mask in rights:
                if mask := right_mask & alone:
                    branches[right_child] = branches.get(right_child, 0) | mask
        return self.node(level, branches)

    def overlay(self, level: int, pieces: dict[int, int]) -> int:
        """Like `node`, but where masks overlap, their children are united."""
        branches: dict[int, int] = {}
        covered = 0
        for child, mask in pieces.items():
            if mask & covered:
                check_deadline()
                earlier, branches = branches, {}
                for other, other_mask in earlier.items():
                    if shared := mask & other_mask:
                        both = self.union(child, other)
                        branches[both] = branches.get(both, 0) | shared
                    if shared != other_mask:
                        branches[other] = branches.get(other, 0) | other_mask ^ shared
            if fresh := mask & ~covered:
                branches[child] = branches.get(child, 0) | fresh
                covered |= fresh
        return self.node(level, branches)


class Budget:
    """Counts memory. Apart from its workspace, so that no cycle delays freeing the caches."""

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, byte_count: int) -> None:
        check_deadline()
        self.spent += byte_count
        if self.spent > MAX_DIAGRAM_BYTES:
            raise LimitError(
                f"The decision diagrams for these formulas outgrow {MAX_DIAGRAM_BYTES // 2**20} "
                "MB. Use fewer constants or attributes, or drop fewer cases at a time."
            )
