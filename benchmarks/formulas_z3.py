"""The paper's Algorithm 1 on z3's quantifier elimination: a peer, and an oracle for the tests."""

from functools import cache, partial

import z3

from logicpref import Formula
from logicpref.backends.formula.formula import tree_of
from logicpref.backends.formula.language.syntax import TESTS, And, Bound, Comparison, Not, Or, Value

Tuple = list[z3.ArithRef]


class Space:
    """Tuples of z3 variables. Text is numbered, since it too is infinite and only ever equated."""

    def __init__(self, attributes: tuple[str, ...]) -> None:
        self.attributes = attributes
        self.x, self.y = self.fresh(), self.fresh()
        self._texts: dict[str, int] = {}
        self._translate = cache(self._translate)  # z3's Python layer is slow to build terms

    def fresh(self) -> Tuple:
        """A tuple of new variables."""
        return [z3.FreshReal() for _ in self.attributes]

    def constant(self, value: Value) -> z3.ArithRef:
        if isinstance(value, str):
            value = self._texts.setdefault(value, len(self._texts))
        return z3.RealVal(str(value))

    def point(self, row: dict[str, Value]) -> Tuple:
        return [self.constant(row[attribute]) for attribute in self.attributes]

    def relation(self, formula: Formula | str) -> z3.BoolRef:
        """A formula as a condition on `x` and `y`."""
        return self._translate(tree_of(Formula(formula)))

    def at(self, relation: z3.BoolRef, x: Tuple, y: Tuple) -> z3.BoolRef:
        """The same condition on two other tuples."""
        return z3.substitute(relation, *zip(self.x + self.y, x + y, strict=True))

    def _translate(self, node: object) -> z3.BoolRef:
        match node:
            case And(parts):
                return z3.And(*map(self._translate, parts))
            case Or(parts):
                return z3.Or(*map(self._translate, parts))
            case Not(part):
                return z3.Not(self._translate(part))
            case Comparison(attribute, test):
                index = self.attributes.index(attribute)
                return TESTS[test](self.x[index], self.y[index])
            case Bound(side, attribute, test, constant):
                variable = getattr(self, side)[self.attributes.index(attribute)]
                return TESTS[test](variable, self.constant(constant))
        return z3.BoolVal(node.value)


def same(left: Tuple, right: Tuple) -> z3.BoolRef:
    """The two tuples are equal."""
    return z3.And([a == b for a, b in zip(left, right, strict=True)])


def satisfiable(*conditions: z3.BoolRef) -> bool:
    """Whether quantifier-free conditions can hold together."""
    solver = z3.SimpleSolver()
    solver.add(*conditions)
    outcome = solver.check()
    if outcome == z3.unknown:
        raise RuntimeError(f"z3 gave up: {solver.reason_unknown()}")
    return outcome == z3.sat


def exists(variables: Tuple, *conditions: z3.BoolRef) -> z3.BoolRef:
    """A quantifier-free condition for: some values of the variables meet all these."""
    return z3.Tactic("qe2")(z3.Exists(variables, z3.And(*conditions))).as_expr()


def algorithm_1(space: Space, prefs: z3.BoolRef, drop: z3.BoolRef) -> z3.BoolRef:
    """The prefix contractor of a finitely stratifiable `drop`.

    Strata are peeled off one by one, which takes one small elimination each, where the paper's
    Algorithm 2 quantifies over ever longer paths.
    """
    x, y, v = space.x, space.y, space.fresh()
    at_v = partial(space.at, x=x, y=v)
    removed = z3.BoolVal(False)
    ends = exists(x, drop)
    while satisfiable(ends):
        higher = exists(v, ends, space.at(prefs, y, v), at_v(ends))
        stratum = z3.And(ends, z3.Not(higher))
        open_step = space.at(z3.And(prefs, z3.Not(z3.Or(removed, drop))), y, v)
        edges = exists(v, at_v(stratum), at_v(drop), prefs, z3.Or(same(y, v), open_step))
        removed, ends = z3.Or(removed, edges), higher
    return removed
