"""Sets of tuples, as decision diagrams whose masks are sets of cells.

Such a mask has one bit for each cell, where that of a relation has one for each pair of cells. So
thousands of constants cost little here.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from logicpref.backends.formula.diagrams.axis import Axis, enclosing_cells
from logicpref.backends.formula.diagrams.factor import in_cells
from logicpref.backends.formula.diagrams.masks import Unpacked, members
from logicpref.backends.formula.diagrams.nodes import EVERYTHING, NOTHING, Nodes
from logicpref.backends.formula.diagrams.witness import Row, plainest
from logicpref.backends.formula.diagrams.workspace import Workspace
from logicpref.backends.formula.language.syntax import (
    FALSE,
    MIRRORED,
    TESTS,
    TRUE,
    And,
    Atom,
    Bound,
    Comparison,
    Node,
    Not,
    Or,
    Side,
    Value,
    all_of,
    any_of,
    negate,
)

Point: TypeAlias = tuple[Value, ...]  # one tuple, each of whose values is a constant of its axis


class Regions(Nodes):
    """Each node is a set of tuples."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        super().__init__(axes)
        self.full = [(1 << axis.size) - 1 for axis in axes]
        self._infinite = [axis.infinite_cells for axis in axes]
        self._bits: dict[Point, list[int]] = {}
        self._points: dict[tuple[int, int], list[Point] | None] = {}
        self._trees: dict[tuple[int, Side], Node] = {}

    def _atom(self, atom: Atom) -> int:
        assert isinstance(atom, Bound)
        level = self.level_of[atom.attribute]
        cells = self.axes[level].cells_where(atom.operator, atom.constant)
        return self.node(level, {EVERYTHING: cells})

    def slice(self, tree: Node, side: Side, point: Point) -> int:
        """The tuples that meet a formula on its other side, when this side is the point."""
        match tree:
            case Bound(own, attribute, test, constant) if own == side:
                return int(TESTS[test](point[self.level_of[attribute]], constant))
            case Comparison(attribute, test):
                test = MIRRORED[test] if side == "x" else test
                return self.build(Bound("y", attribute, test, point[self.level_of[attribute]]))
            case Not(part):
                return self.difference(EVERYTHING, self.slice(part, side, point))
            case Or(parts):
                return self.join(self.slice(part, side, point) for part in parts)
            case And(parts):
                region = EVERYTHING
                for part in reversed(parts):  # the lowest level first, as a rule
                    if not (region := self.intersection(region, self.slice(part, side, point))):
                        break
                return region
        return self.build(tree)

    def join(self, regions: Iterable[int]) -> int:
        return self.fold(self.union, [*filter(None, regions)] or [NOTHING])

    def of_points(self, points: Iterable[Point]) -> int:
        return self.join(self.box(self._bits_of(point)) for point in points)

    def has(self, region: int, point: Point) -> bool:
        bits = self._bits_of(point)
        while region > EVERYTHING:
            bit = bits[self.levels[region]]
            for child, mask in self.edges[region]:
                if mask & bit:
                    region = child
                    break
            else:
                return False
        return region == EVERYTHING

    def points(self, region: int, level: int = 0) -> list[Point] | None:
        """All its tuples, from a level down; None if there are infinitely many."""
        if region == NOTHING or level == len(self.axes):
            return [()] * region
        if (region, level) not in self._points:
            self._points[region, level] = None
            edges, cells = self.branches(region, level)
            if cells & self._infinite[level]:
                return None
            found: list[Point] = []
            for child, mask in edges:
                if (rests := self.points(child, level + 1)) is None:
                    return None
                values = (self.axes[level].samples(cell)[0] for cell in members(mask))
                found += [(value, *rest) for value in values for rest in rests]
            self._points[region, level] = found
        return self._points[region, level]

    def sample(self, region: int) -> Row:
        """A tuple of a region that has some, with constants for values where it can."""
        row: Row = {}
        for level, axis in enumerate(self.axes):
            _, cell, region = min(
                (not (named := mask & ~self._infinite[level]), next(members(named or mask)), child)
                for child, mask in self.branches(region, level)[0]
            )
            row[axis.attribute] = plainest(axis, cell)
        return row

    def row(self, point: Point) -> Row:
        return dict(zip(self.level_of, point, strict=True))

    def pin(self, side: Side, point: Point) -> Node:
        """That one side is the point."""
        return all_of(Bound(side, name, "=", value) for name, value in self.row(point).items())

    def tree(self, region: int, side: Side) -> Node:
        """That one side is in the region: case by case or, if shorter, as a box with gaps."""
        cases = self._cases(region, side)
        if cases.size <= 2 * len(self.axes):
            return cases
        nodes, masks = {region}, []
        for level in range(len(self.axes)):
            edges = [edge for node in nodes for edge in self.branches(node, level)[0]]
            nodes = {child for child, _ in edges}
            masks.append(self.fold(int.__or__, (mask for _, mask in edges)))
        box = self.box(masks)
        gaps = self._cases(self.difference(box, region), side)
        return min(cases, all_of([self._cases(box, side), negate(gaps)]), key=lambda x: x.size)

    def _cases(self, region: int, side: Side) -> Node:
        if region <= EVERYTHING:
            return TRUE if region else FALSE
        if (region, side) not in self._trees:
            axis, edges = self.axes[self.levels[region]], self.edges[region]
            self._trees[region, side] = any_of(
                all_of([in_cells(axis, side, mask), self._cases(child, side)])
                for child, mask in sorted(edges, key=lambda edge: edge[1])
            )
        return self._trees[region, side]

    def _bits_of(self, point: Point) -> list[int]:
        if (bits := self._bits.get(point)) is None:
            both = zip(self.axes, point, strict=True)
            bits = self._bits[point] = [1 << axis.cell_of(value) for axis, value in both]
        return bits


class Images:
    """Where the relations of a workspace lead from a region, whose axes have all its constants."""

    def __init__(self, regions: Regions, workspace: Workspace) -> None:
        self._regions, self._workspace = regions, workspace
        self._known: dict[tuple[int, int], int] = {}
        self._pieces = [[0] * coarse.size for coarse in workspace.axes]
        for pieces, fine, coarse in zip(self._pieces, regions.axes, workspace.axes, strict=True):
            for cell, around in enumerate(enclosing_cells(fine, coarse)):
                pieces[around] |= 1 << cell

    def of(self, region: int, relation: int) -> int:
        """The tuples y for which some x in the region has (x, y) in the relation."""
        if NOTHING in (region, relation) or relation == EVERYTHING:
            return int(NOTHING not in (region, relation))
        if (region, relation) not in self._known:
            regions, workspace = self._regions, self._workspace
            level = min(regions.levels[region], workspace.levels[relation])
            reached: dict[int, int] = {}
            for step, mask in workspace.branches(relation, level)[0]:
                types = workspace.masks[level].table(mask)
                for child, cells in regions.branches(region, level)[0]:
                    if (ends := self._cells(level, cells, types)) and (
                        rest := self.of(child, step)
                    ):
                        reached[rest] = reached.get(rest, 0) | ends
            self._known[region, relation] = regions.overlay(level, reached)
        return self._known[region, relation]

    def _cells(self, level: int, cells: int, types: Unpacked) -> int:
        pieces, infinite = self._pieces[level], self._regions.axes[level].infinite_cells
        ends = 0
        for coarse, targets in types.reach.items():
            if not (part := cells & pieces[coarse]):
                continue
            own, lowest, highest = 1 << coarse, part & -part, 1 << part.bit_length() - 1
            ends |= sum(pieces[target] for target in members(targets & ~own))
            if types.equal & own:
                ends |= part
            if types.less & own:
                ends |= pieces[coarse] & -2 * lowest | lowest & infinite
            if types.greater & own:
                ends |= pieces[coarse] & highest - 1 | highest & infinite
        return ends
