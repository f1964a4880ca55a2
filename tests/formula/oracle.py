"""Relation algebra and the paper's definitions, stated for z3 over the random formulas."""

from fractions import Fraction
from itertools import pairwise

import pytest

from tests.formula.generate import ATTRIBUTES, NUMBERS

z3 = pytest.importorskip("z3")

from benchmarks.formulas_z3 import Space, exists, same, satisfiable  # noqa: E402

__all__ = ["Oracle", "satisfiable", "z3"]


CUTS = [Fraction(number) for number in NUMBERS]


def minus(left, right):
    return z3.And(left, z3.Not(right))


def _in_terms_of(model, landmarks, variables):
    """For each variable, a term over the landmarks that lies in the same place in the model."""

    def value(term):
        return model.eval(term, True).as_fraction()

    marks = {value(landmark): landmark for landmark in reversed(landmarks)}
    for variable in variables:
        own = value(variable)
        rank = 1 + sum(value(other) < own for other in variables)
        below = max((mark for mark in marks if mark < own), default=None)
        above = min((mark for mark in marks if mark > own), default=None)
        if own in marks:
            yield variable, marks[own]
        elif below is None:
            yield variable, marks[above] - 3 + rank
        elif above is None:
            yield variable, marks[below] + rank
        else:
            yield variable, (marks[below] * (3 - rank) + marks[above] * rank) / 3


class Oracle(Space):
    def __init__(self, attributes=ATTRIBUTES, cuts=CUTS):
        super().__init__(attributes)
        self.cuts = cuts
        self.identity = same(self.x, self.y)
        self._texts.update(p=0, q=1)  # so that the texts are among the cuts too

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

    def is_between(self, pairs, among, drop, before, after=None):
        """Whether these are just the pairs, among some, on a detour with other steps as given.

        z3 can take minutes to eliminate a detour's two ends, so they are found case by case.
        """
        start, end = self.fresh(), self.fresh()
        first = self.at(z3.Or(before, self.identity), start, self.x)
        last = self.at(z3.Or(before if after is None else after, self.identity), self.y, end)
        detour = z3.And(among, self.at(drop, start, end), first, last)
        unexplained, detours = z3.SimpleSolver(), z3.SimpleSolver()
        unexplained.add(pairs)
        detours.add(detour)
        while unexplained.check() != z3.unsat:
            pair = unexplained.model()
            if detours.check([v == pair.eval(v, True) for v in self.x + self.y]) != z3.sat:
                return False
            terms, cuts = [], list(map(self.constant, self.cuts))
            for x, y, *ends in zip(self.x, self.y, start, end, strict=True):
                terms += _in_terms_of(detours.model(), [x, y, *cuts], ends)
            unexplained.add(z3.Not(z3.substitute(detour, *terms)))
        return not satisfiable(detour, z3.Not(pairs))

    def is_minimal(self, prefs, drop, removed):
        """Corollary 1."""
        return self.is_between(removed, removed, drop, minus(prefs, removed))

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
                for constant in CUTS:
                    atoms += number < constant, number == constant
        signs = [z3.FreshBool() for _ in atoms]
        disjunct = z3.And(prefs, *(sign == atom for sign, atom in zip(signs, atoms, strict=True)))
        ends = [self.at(drop, self.fresh(), item) for item in path]
        return not satisfiable(*ends, *(self.at(disjunct, *step) for step in steps))
