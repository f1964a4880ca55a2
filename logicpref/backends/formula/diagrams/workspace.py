"""Relation algebra on decision diagrams, whose masks are sets of types.

Attributes are independent, so composing masks level by level is exact quantifier elimination.
"""

from collections.abc import Sequence

from logicpref.backends.formula.diagrams.axis import Axis
from logicpref.backends.formula.diagrams.masks import EQUAL, ORDERS, Masks
from logicpref.backends.formula.diagrams.nodes import EVERYTHING as EVERYTHING
from logicpref.backends.formula.diagrams.nodes import NOTHING as NOTHING
from logicpref.backends.formula.diagrams.nodes import RESULT_BYTES, Nodes
from logicpref.backends.formula.language.syntax import Atom, Comparison


class Workspace(Nodes):
    """Each node is a relation."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        super().__init__(axes)
        self.masks = [self.masks_of(axis) for axis in axes]
        self.full = [masks.full for masks in self.masks]
        self._compositions: dict[tuple[int, int, int], int] = {}
        self._converses = {NOTHING: NOTHING, EVERYTHING: EVERYTHING}

    def masks_of(self, axis: Axis) -> Masks:
        """Operations on the masks of an axis, whose memory counts toward this workspace."""
        return Masks(axis.size, axis.infinite_cells, self.spend)

    def _atom(self, atom: Atom) -> int:
        level = self.level_of[atom.attribute]
        masks = self.masks[level]
        if isinstance(atom, Comparison):
            mask = masks.ordered(ORDERS[atom.operator])
        else:
            cells = self.axes[level].cells_where(atom.operator, atom.constant)
            sides = (cells, masks.all_cells) if atom.side == "x" else (masks.all_cells, cells)
            mask = masks.rectangle(*sides)
        return self.node(level, {EVERYTHING: mask})

    def converse(self, relation: int) -> int:
        if relation not in self._converses:
            level = self.levels[relation]
            flip = self.masks[level].converse
            branches = {self.converse(child): flip(mask) for child, mask in self.edges[relation]}
            flipped = self.node(level, branches)
            self._converses[relation], self._converses[flipped] = flipped, relation
        return self._converses[relation]

    def compose(self, left: int, right: int, within: int = EVERYTHING) -> int:
        if NOTHING in (left, right, within):
            return NOTHING
        if left == right == EVERYTHING:
            return within
        found = self._compositions.get((left, right, within))
        if found is None:
            found = self._compositions[left, right, within] = self._compose(left, right, within)
        return found

    def _compose(self, left: int, right: int, within: int) -> int:
        self.spend(RESULT_BYTES)
        level = min(self.levels[left], self.levels[right], self.levels[within])
        step = self.masks[level].compose
        rights, _ = self.branches(right, level)
        limits, allowed = self.branches(within, level)
        pieces: dict[int, int] = {}
        for left_child, left_mask in self.branches(left, level)[0]:
            for right_child, right_mask in rights:
                product = step(left_mask, right_mask) & allowed
                for limit, limit_mask in limits:
                    if not product:
                        break
                    if mask := product & limit_mask:
                        product ^= mask
                        if child := self.compose(left_child, right_child, limit):
                            pieces[child] = pieces.get(child, 0) | mask
        return self.overlay(level, pieces)

    def identity(self) -> int:
        """Each tuple paired with itself."""
        return self.box([masks.ordered(EQUAL) for masks in self.masks])
