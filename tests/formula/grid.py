"""The definitions by brute force, on a grid of rows that is fine enough to be exact."""

import itertools
import operator
from fractions import Fraction

import numpy as np

import logicpref as lp
from logicpref.backends.formula.formula import kinds_of, tree_of
from logicpref.backends.formula.language.syntax import And, Bound, Comparison, Not, Or, atoms

TESTS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


def axis(constants, is_ordered):
    """(Cell, value, is it inner) for each value. Two others fit around and between inner ones."""
    if not is_ordered:
        others = [(-1, f"other {at}", at < 2) for at in range(4)]
        return [(cell, each, True) for cell, each in enumerate(constants)] + others
    ends = [min(constants, default=0) - 9, *constants, max(constants, default=0) + 9]
    values = [(-1 - cell, each, True) for cell, each in enumerate(constants)]
    for cell, (low, high) in enumerate(itertools.pairwise(ends)):
        values += [(cell, low + Fraction(high - low, 9) * at, at % 3 == 0) for at in range(1, 9)]
    return values


def compose(left, right):
    return left.astype(np.float32) @ right.astype(np.float32) > 0


class Grid:
    """Formulas are read from their text. Every type has a pair of inner rows."""

    def __init__(self, *formulas):
        whole = lp.Formula(" or ".join(f"({each})" for each in formulas))
        bounds = [atom for atom in atoms(tree_of(whole)) if isinstance(atom, Bound)]
        self.ordered = {
            name: kind not in ("text", "open") for name, kind in kinds_of(whole).items()
        }
        self.axes = {
            name: axis(sorted({x.constant for x in bounds if x.attribute == name}), is_ordered)
            for name, is_ordered in self.ordered.items()
        }
        shape = [len(each) for each in self.axes.values()]
        self.size = int(np.prod(shape))
        self.at = dict(zip(self.axes, np.indices(shape).reshape(len(shape), -1), strict=True))
        self.inner = np.all([self.column(name, 2) for name in self.axes], axis=0)

    def column(self, name, part):
        return np.array([each[part] for each in self.axes[name]])[self.at[name]]

    def matrix(self, formula):
        return np.broadcast_to(self.of(tree_of(lp.Formula(str(formula)))), (self.size, self.size))

    def of(self, node):
        if isinstance(node, And | Or):
            result, *others = map(self.of, node.parts)
            for other in others:
                result = result & other if isinstance(node, And) else result | other
            return result
        if isinstance(node, Not):
            return ~self.of(node.part)
        if not isinstance(node, Bound | Comparison):
            return np.array(node.value)
        test, at = getattr(operator, TESTS[node.operator]), self.at[node.attribute]
        values = [each[1] for each in self.axes[node.attribute]]
        if isinstance(node, Comparison):
            return np.array([[test(x, y) for y in values] for x in values])[at][:, at]
        passes = np.array([test(value, node.constant) for value in values])[at]
        return passes[:, None] if node.side == "x" else passes[None, :]

    def is_transitive(self, kept):
        inner = self.inner
        return not (compose(kept[inner], kept[:, inner]) & ~kept[inner][:, inner]).any()

    def is_contractor(self, prefs, drop, protect, removed):
        faults = drop & ~removed | removed & ~prefs | removed & protect
        return not faults.any() and self.is_transitive(prefs & ~removed)

    def is_minimal(self, drop, kept, removed):
        """No removed pair can come back: with the kept pairs, it would imply a dropped one."""
        step, inner = kept | np.eye(self.size, dtype=bool), self.inner
        implies = compose(compose(step.T[inner], drop), step.T[:, inner])
        return not (removed[inner][:, inner] & ~implies).any()

    def types(self):
        """A number for each pair, the same just where no formula can tell two pairs apart."""
        numbers = np.zeros((self.size, self.size), int)
        for name, is_ordered in self.ordered.items():
            cell, at = self.column(name, 0), self.at[name]
            order = np.sign(at[:, None] - at) if is_ordered else at[:, None] != at
            order = order * (cell[:, None] == cell)
            numbers = ((numbers * 20 + cell[:, None] + 10) * 20 + cell + 10) * 3 + order + 1
        return numbers
