"""Run portable rules on infinite relations, exactly, as decision diagrams."""

from collections.abc import Mapping, Sequence
from typing import Any

from logicpref.backends.formula.diagrams.diagram import build_diagram, load, save, workspace_for
from logicpref.backends.formula.diagrams.witness import witness
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING, Workspace
from logicpref.backends.formula.formula import Formula, diagram_of, from_diagram, kinds_of
from logicpref.backends.formula.language.printer import show_row
from logicpref.backends.formula.language.syntax import Bound, all_of
from logicpref.backends.formula.language.values import kind_of, merge_kinds, read_rows
from logicpref.backends.protocol import Pair
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.program import Program


class FormulaKind:
    """Relations between tuples over all the attributes of the given formulas."""

    engine = "formula"

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self._kinds = merge_kinds(kinds_of(formula) for formula in formulas)

    def run(
        self, program: Program, facts: Mapping[str, Formula], wanted: Sequence[str]
    ) -> dict[str, Formula]:
        workspace = self._workspace(list(facts.values()))
        loaded = {name: load(workspace, diagram_of(formula)) for name, formula in facts.items()}
        results = evaluate(program, DiagramAlgebra(workspace), loaded, wanted)
        return {name: from_diagram(save(workspace, result)) for name, result in results.items()}

    def example(self, relation: Formula) -> Pair | None:
        if relation.is_empty():
            return None
        workspace = self._workspace([relation])
        return witness(workspace, load(workspace, diagram_of(relation)))

    def single(self, pair: Pair) -> Formula:
        x, y = read_rows(self._kinds, *pair)
        pinned = [Bound("x", attribute, "=", value) for attribute, value in x.items()]
        pinned += [Bound("y", attribute, "=", value) for attribute, value in y.items()]
        kinds = {attribute: kind_of(value) for attribute, value in x.items()}
        return from_diagram(build_diagram(all_of(pinned), kinds))

    def name(self, item: Mapping[str, Any]) -> str:
        return show_row({attribute: item[attribute] for attribute in self._kinds})

    def _workspace(self, formulas: Sequence[Formula]) -> Workspace:
        kinds = merge_kinds([self._kinds, *(kinds_of(formula) for formula in formulas)])
        return workspace_for(kinds, [diagram_of(formula) for formula in formulas])


class DiagramAlgebra:
    """The engine interface on the nodes of one workspace."""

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
