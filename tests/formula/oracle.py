"""Relation algebra and the paper's definitions, stated for z3 over the random formulas."""

from itertools import pairwise

import pytest

from tests.formula.generate import ATTRIBUTES

z3 = pytest.importorskip("z3")

from benchmarks.formulas_z3 import Space, algorithm_1, exists, same, satisfiable  # noqa: E402

__all__ = ["Oracle", "algorithm_1", "satisfiable", "z3"]


def minus(left, right):
    return z3.And(left, z3.Not(right))


class Oracle(Space):
    def __init__(self):
        super().__init__(ATTRIBUTES)
        self.identity = same(self.x, self.y)

    def equal(self, formula, expected):
        """Whether the printed formula means the z3 relation."""
        return not satisfiable(self.relation(str(formula)) != expected)

    def holds(self, relation, pair):
        return satisfiable(self.at(relation, *map(self.point, pair)))

    def converse(self, relation):
        return self.at(relation, self.y, self.x)

    def compose(self, left, right):
        via = self.fresh()
        return exists(via, self.at(left, self.x, via), self.at(right, via, self.y))

    def starts(self, relation):
        """The pairs whose x starts a pair of the relation."""
        end = self.fresh()
        return exists(end, self.at(relation, self.x, end))

    def is_transitive(self, relation):
        via = self.fresh()
        steps = self.at(relation, self.x, via), self.at(relation, via, self.y)
        return not satisfiable(*steps, z3.Not(relation))

    def closure(self, relation):
        while not self.is_transitive(relation):
            relation = z3.Or(relation, self.compose(relation, relation))
        return relation

    def is_contractor(self, prefs, drop, removed):
        """Definition 3."""
        nested = not satisfiable(z3.Or(minus(drop, removed), minus(removed, prefs)))
        return nested and self.is_transitive(minus(prefs, removed))

    def between(self, prefs, drop, steps):
        """The pairs on a detour of a dropped pair whose other steps are among `steps`."""
        back = self.converse(z3.Or(steps, self.identity))
        return z3.And(prefs, self.compose(back, self.compose(drop, back)))

    def is_minimal(self, prefs, drop, removed):
        """Corollary 1."""
        return not satisfiable(minus(removed, self.between(prefs, drop, minus(prefs, removed))))

    def is_stratifiable(self, prefs, drop):
        """Theorem 3: no disjunct of the order among the ends has a path of three steps.

        The disjuncts are those of the full normal form, each of which decides every atom.
        """
        path = [self.fresh() for _ in range(4)]
        steps = list(pairwise(path))
        atoms = [x < y for x, y in zip(self.x[:2], self.y, strict=False)]
        atoms += [x == y for x, y in zip(self.x, self.y, strict=True)]
        for *numbers, text in (self.x, self.y):
            atoms += [text == self.constant(constant) for constant in "pq"]
            for number in numbers:
                for constant in (0, 1, 1.5, 3):
                    atoms += number < constant, number == constant
        signs = [z3.FreshBool() for _ in atoms]
        disjunct = z3.And(prefs, *(sign == atom for sign, atom in zip(signs, atoms, strict=True)))
        ends = [self.at(drop, self.fresh(), item) for item in path]
        return not satisfiable(*ends, *(self.at(disjunct, *step) for step in steps))
