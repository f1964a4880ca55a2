"""The matrix engine: plans run on boolean matrices."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix import closure, products, reach
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.program import Program


class MatrixAlgebra:
    is_empty = staticmethod(operator.not_)
    union = staticmethod(Matrix.__or__)
    intersection = staticmethod(Matrix.__and__)
    difference = staticmethod(Matrix.__sub__)
    converse = staticmethod(Matrix.transposed)
    compose = staticmethod(products.compose)
    domain = staticmethod(products.domain)
    product = staticmethod(products.outer)
    cycles = staticmethod(closure.cycles)
    closure = staticmethod(closure.closure)
    joined = staticmethod(reach.joined)
    bypassed = staticmethod(reach.bypassed)
    first_legs = staticmethod(reach.first_legs)
    last_legs = staticmethod(reach.last_legs)

    def __init__(self, items: Items) -> None:
        self.items = items

    def empty(self) -> Matrix:
        return Matrix.empty(len(self.items))

    def describe(self, relation: Matrix) -> tuple[str, tuple[Any, Any]]:
        return self.items.describe(*relation.first())


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    return evaluate(program, MatrixAlgebra(items), facts, wanted, kernels=True)
