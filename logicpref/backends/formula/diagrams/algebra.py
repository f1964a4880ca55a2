"""The algebra of relations on decision diagrams, by which rules run on formulas."""

from logicpref.backends.formula.diagrams.witness import witness
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING, Workspace
from logicpref.backends.formula.language.printer import show_row
from logicpref.backends.protocol import Pair


class DiagramAlgebra:
    """A relation is a node of one workspace."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def empty(self) -> int:
        return NOTHING

    def is_empty(self, relation: int) -> bool:
        return relation == NOTHING

    def union(self, left: int, right: int) -> int:
        return self._workspace.union(left, right)

    def intersection(self, left: int, right: int) -> int:
        return self._workspace.intersection(left, right)

    def difference(self, left: int, right: int) -> int:
        return self._workspace.difference(left, right)

    def converse(self, relation: int) -> int:
        return self._workspace.converse(relation)

    def compose(self, left: int, right: int, within: int | None) -> int:
        return self._workspace.compose(left, right, EVERYTHING if within is None else within)

    def domain(self, relation: int) -> int:
        return self._workspace.compose(relation, EVERYTHING, self._workspace.identity())

    def product(self, left: int, right: int) -> int:
        compose = self._workspace.compose
        return self.intersection(compose(left, EVERYTHING), compose(EVERYTHING, right))

    def describe(self, relation: int) -> tuple[str, Pair]:
        x, y = witness(self._workspace, relation)
        return f"{show_row(x)} > {show_row(y)}", (x, y)
