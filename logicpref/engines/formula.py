"""Run portable rules on infinite relations, exactly, as decision diagrams."""

from collections.abc import Mapping, Sequence
from typing import Any

from logicpref.compiler.evaluate import evaluate
from logicpref.compiler.program import Program
from logicpref.engines.kind import Pair
from logicpref.formula.diagram import diagram_of, load, save, workspace_for
from logicpref.formula.formula import Formula, from_diagram
from logicpref.formula.printer import show_row
from logicpref.formula.syntax import Bound, all_of
from logicpref.formula.values import kind_of, merge_kinds, read_rows
from logicpref.formula.witness import witness
from logicpref.formula.workspace import EVERYTHING, NOTHING, Workspace


class FormulaKind:
    """Relations between tuples over all the attributes of the given formulas."""

    engine = "formula"

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self._kinds = merge_kinds(formula._kinds for formula in formulas)

    def run(
        self, program: Program, facts: Mapping[str, Formula], wanted: Sequence[str]
    ) -> dict[str, Formula]:
        workspace = self._workspace(list(facts.values()))
        loaded = {name: load(workspace, formula._diagram) for name, formula in facts.items()}
        results = evaluate(program, DiagramAlgebra(workspace), loaded, wanted)
        return {name: from_diagram(save(workspace, result)) for name, result in results.items()}

    def example(self, relation: Formula) -> Pair | None:
        if relation.is_empty():
            return None
        workspace = self._workspace([relation])
        return witness(workspace, load(workspace, relation._diagram))

    def single(self, pair: Pair) -> Formula:
        x, y = read_rows(self._kinds, *pair)
        pinned = [Bound("x", attribute, "=", value) for attribute, value in x.items()]
        pinned += [Bound("y", attribute, "=", value) for attribute, value in y.items()]
        kinds = {attribute: kind_of(value) for attribute, value in x.items()}
        return from_diagram(diagram_of(all_of(pinned), kinds))

    def name(self, item: Mapping[str, Any]) -> str:
        return show_row({attribute: item[attribute] for attribute in self._kinds})

    def _workspace(self, formulas: Sequence[Formula]) -> Workspace:
        kinds = merge_kinds([self._kinds, *(formula._kinds for formula in formulas)])
        return workspace_for(kinds, [formula._diagram for formula in formulas])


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
