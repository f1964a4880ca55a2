"""Relations in memory, and the choice among the engines that take them."""

import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from logicpref.backends.finite.engines import matrix
from logicpref.backends.finite.items import Pair, item_name
from logicpref.backends.finite.relation import Relation, align, from_matrix, matrix_of, numbering_of
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program

# `auto` stays with the reference engine for as long as that answers in a few milliseconds.
MATRIX_FROM_PAIRS = 500


@dataclass(frozen=True)
class FiniteKind:
    engine: str = "matrix"

    @staticmethod
    def choose(engine: str, program: Program, pairs: int) -> "FiniteKind":
        if engine == "auto":
            engine = "matrix" if pairs >= MATRIX_FROM_PAIRS and is_portable(program) else "clingo"
        return FiniteKind(engine)

    def run(
        self, program: Program, facts: Mapping[str, Relation], wanted: Sequence[str]
    ) -> dict[str, Relation]:
        items, matrices = align(list(facts.values()))
        run = matrix.run
        if self.engine != "matrix":
            run = importlib.import_module(f"{__package__}.engines.{self.engine}").run
        found = run(program, items, dict(zip(facts, matrices, strict=True)), wanted)
        return {name: from_matrix(items, each) for name, each in found.items()}

    def example(self, relation: Relation) -> Pair | None:
        if not relation:
            return None
        better, worse = matrix_of(relation).first()
        return numbering_of(relation).values[better], numbering_of(relation).values[worse]

    def single(self, pair: Pair) -> Relation:
        return Relation([pair])

    def name(self, item: Any) -> str:
        return item_name(item)
