"""The algebra of relations on slices, by which rules run on formulas that single out many rows.

A join through finitely many middle points is a union of products of slices. Diagrams of relations,
whose cost grows with the square of the constants, are left only the outlines.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from logicpref.backends.formula.diagrams.axis import make_axes
from logicpref.backends.formula.diagrams.diagram import save
from logicpref.backends.formula.diagrams.nodes import EVERYTHING, NOTHING
from logicpref.backends.formula.diagrams.simplify import simplify
from logicpref.backends.formula.diagrams.witness import Row, witness
from logicpref.backends.formula.diagrams.workspace import Workspace
from logicpref.backends.formula.language.printer import show_row
from logicpref.backends.formula.language.syntax import (
    FALSE,
    TRUE,
    And,
    Bound,
    Comparison,
    Node,
    Not,
    Or,
    Side,
    Value,
    all_of,
    any_of,
    constants_in,
    holds,
    negate,
)
from logicpref.backends.formula.language.values import Kinds
from logicpref.backends.formula.slices import relations
from logicpref.backends.formula.slices.regions import Images, Point, Regions
from logicpref.backends.formula.slices.relations import SIDES, Plain, Sliced, Thin
from logicpref.backends.protocol import Pair
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError

# With more points to leave out of a join, diagrams do the whole work better.
_MOST_BARRED = 24


class SliceAlgebra:
    """For the relations of some trees, and all that follows from those."""

    intersection = staticmethod(relations.intersection)
    difference = staticmethod(relations.difference)

    def __init__(self, kinds: Kinds, trees: Sequence[Node]) -> None:
        self._kinds = kinds
        self._regions = Regions(make_axes(kinds, constants_in(trees), math.inf))
        self._leads: dict[Sliced, _Leads] = {}

    def load(self, tree: Node) -> Sliced:
        found = self.empty() if tree == FALSE else self._singled_out(tree, {})
        return Plain(self._regions, tree) if found is None else found

    def empty(self) -> Sliced:
        return Thin(self._regions, {})

    def is_empty(self, relation: Sliced) -> bool:
        return self.example(relation) is None

    def union(self, left: Sliced, right: Sliced) -> Sliced:
        return relations.union(self._regions, [left, right])

    def converse(self, relation: Sliced) -> Sliced:
        return relation.converse()

    def compose(self, left: Sliced, right: Sliced, within: Sliced | None) -> Sliced:
        check_deadline()
        within = Plain(self._regions, TRUE) if within is None else within
        if not (left and right and within):
            return self.empty()
        if isinstance(left, Thin):
            return self._from_thin(left, right, within)
        if isinstance(right, Thin):
            return self._from_thin(right.converse(), left.converse(), within.converse()).converse()
        steps = {"x": (left, right), "y": (right.converse(), left.converse())}

        def exact(side: Side, point: Point, wanted: int) -> int:
            first, second = steps[side]
            return self._image(second, first.slice("x", point), wanted)

        if isinstance(within, Thin):
            return within.changed(exact)
        rough = self._by_outlines(left, right, within)
        singular = {s: [*steps[s][0].singular("x"), *within.singular(s)] for s in SIDES}
        slices = {side: {p: within.slice(side, p) for p in singular[side]} for side in SIDES}
        doubtful = Thin(self._regions, slices)
        true = doubtful.changed(exact)
        false = self.intersection(self.difference(doubtful, true), rough)
        return self.union(self.difference(rough, false), self.difference(true, rough))

    def domain(self, relation: Sliced) -> Sliced:
        same = Plain(self._regions, all_of(Comparison(name, "=") for name in self._kinds))
        starts = relations.product(self._regions, self._starts(relation), EVERYTHING)
        return self.intersection(starts, same)

    def product(self, left: Sliced, right: Sliced) -> Sliced:
        return relations.product(self._regions, self._starts(left), self._starts(right))

    def describe(self, relation: Sliced) -> tuple[str, Pair]:
        pair = self.example(relation)
        assert pair is not None
        return " > ".join(map(show_row, pair)), pair

    def example(self, relation: Sliced) -> tuple[Row, Row] | None:
        regions = self._regions
        for side in SIDES:
            for point in relation.singular(side):
                if region := relation.slice(side, point):
                    own, other = regions.row(point), regions.sample(region)
                    return (own, other) if side == "x" else (other, own)
        if isinstance(relation, Thin):
            return None
        ordinary = [negate(regions.pin(side, p)) for side in SIDES for p in relation.singular(side)]
        for case in relation.cases():
            if pair := self._meeting([*_conjuncts(case.tree(outline=True)), *ordinary]):
                return pair
        return None

    def _meeting(self, conditions: list[Node]) -> tuple[Row, Row] | None:
        """A pair that meets all. Each joins the diagram only once an example has failed it."""
        conditions.sort(key=lambda condition: condition.size)
        tried: Node = TRUE
        while True:
            workspace = Workspace(make_axes(self._kinds, constants_in([tried])))
            if (relation := workspace.build(tried)) == NOTHING:
                return None
            x, y = witness(workspace, relation)
            if (
                failed := next((each for each in conditions if not holds(each, x, y)), None)
            ) is None:
                return x, y
            tried = all_of([tried, failed])

    def _singled_out(self, tree: Node, known: Mapping[tuple[Side, str], Value]) -> Sliced | None:
        """The relation, where the `known` values hold; None if it singles out no row."""
        regions, known = self._regions, {**known, **_equalities(tree)}
        for side in SIDES:
            if all((side, name) in known for name in self._kinds):
                point = tuple(known[side, name] for name in self._kinds)
                return Thin(regions, {side: {point: regions.slice(tree, side, point)}})
        if not isinstance(tree, And | Or | Not):
            return None
        plain: list[Node] = []
        wanted: list[Sliced] = []
        unwanted: list[Sliced] = []
        for part in [tree] if isinstance(tree, Not) else tree.parts:
            is_negated = isinstance(part, Not) and not isinstance(tree, Or)
            if (found := self._singled_out(negate(part) if is_negated else part, known)) is None:
                plain.append(part)
            else:
                (unwanted if is_negated else wanted).append(found)
        if not wanted and not unwanted:
            return None
        if isinstance(tree, Or):
            return relations.union(regions, [Plain(regions, any_of(plain))] * bool(plain) + wanted)
        met = relations.in_all([Plain(regions, all_of(plain)), *wanted])
        return self.difference(met, relations.union(regions, unwanted))

    def _from_thin(self, left: Thin, right: Sliced, within: Sliced) -> Sliced:
        regions = self._regions
        rows = {p: self._image(right, x, within.slice("x", p)) for p, x in left.at["x"].items()}
        through = [
            relations.product(regions, starts, right.slice("x", middle))
            for middle, starts in left.at["y"].items()
        ]
        return self.union(Thin(regions, {"x": rows}), self._inside(through, within))

    def _inside(self, parts: Sequence[Sliced], within: Sliced) -> Sliced:
        """The union of some relations within another. The thin ones stay thin."""
        thin = relations.union(self._regions, [x for x in parts if isinstance(x, Thin)])
        wide = relations.union(self._regions, [x for x in parts if not isinstance(x, Thin)])
        return self.union(self.intersection(thin, within), self.intersection(wide, within))

    def _by_outlines(self, left: Sliced, right: Sliced, within: Sliced) -> Sliced:
        """The composition, but for pairs at the singular points of its ends and its mask."""
        regions = self._regions
        middles = dict.fromkeys([*left.singular("y"), *right.singular("x")])
        trees = [each.tree(outline=True) for each in (left, right, within)]
        first, second, mask = (Plain(regions, tree) for tree in trees)
        starts, ends = self._starts(mask), self._starts(mask.converse())
        # The outlines must not join through a singular point, where any pair in question could.
        passed = self._image(first, starts, self._image(second.converse(), ends))
        if len(barred := [point for point in middles if regions.has(passed, point)]) > _MOST_BARRED:
            raise LimitError("The rules join through too many single rows.")
        trees[0] = all_of([trees[0], *(negate(regions.pin("y", point)) for point in barred)])
        workspace = Workspace(make_axes(self._kinds, constants_in(trees)))
        joined = save(workspace, workspace.compose(*map(workspace.build, trees)))
        meet = regions.intersection
        sides = ((left.slice("y", point), right.slice("x", point)) for point in middles)
        through = [relations.product(regions, meet(xs, starts), meet(ys, ends)) for xs, ys in sides]
        return self._inside([self.load(simplify(joined)), *through], within)

    def _starts(self, relation: Sliced) -> int:
        return self._image(relation.converse(), EVERYTHING)

    def _image(self, relation: Sliced, region: int, wanted: int = EVERYTHING) -> int:
        """The wanted tuples to which the relation leads from a region."""
        regions = self._regions
        if not wanted:
            return NOTHING
        if (points := regions.points(region)) is not None:
            return regions.intersection(
                wanted, regions.join(relation.slice("x", p) for p in points)
            )
        if relation not in self._leads:
            self._leads[relation] = _Leads(relation, self._kinds)
        return self._leads[relation].image(region, wanted)


class _Leads:
    """Where a relation leads from an infinite region: as its outline does, with corrections."""

    def __init__(self, relation: Sliced, kinds: Kinds) -> None:
        self._relation, regions, tree = relation, relation.regions, relation.tree(outline=True)
        workspace = Workspace(make_axes(kinds, constants_in([tree])))
        self._images, self._outline = Images(regions, workspace), workspace.build(tree)
        self._lost_and_gained = {}
        for point in relation.singular("x"):
            usual, actual = regions.slice(tree, "x", point), relation.slice("x", point)
            both = regions.difference(usual, actual), regions.difference(actual, usual)
            self._lost_and_gained[point] = both

    def image(self, region: int, wanted: int) -> int:
        relation, regions = self._relation, self._relation.regions
        meet = regions.intersection
        apart, parts = [], []
        for point, (lost, gained) in self._lost_and_gained.items():
            if regions.has(region, point):
                is_apart = meet(lost, wanted)
                apart += [point] * bool(is_apart)
                parts.append(meet(wanted, relation.slice("x", point) if is_apart else gained))
        rest = regions.difference(region, regions.of_points(apart))
        found = regions.join([meet(wanted, self._images.of(rest, self._outline)), *parts])
        ends = [point for point in relation.singular("y") if regions.has(wanted, point)]
        reached = (point for point in ends if meet(region, relation.slice("y", point)))
        found = regions.difference(found, regions.of_points(ends))
        return regions.union(found, regions.of_points(reached))


def singled_out(tree: Node, attributes: int) -> int:
    """How many parts of a tree give one tuple a value in each of so many attributes."""
    if isinstance(tree, Not):
        return singled_out(tree.part, attributes)
    if not isinstance(tree, And | Or):
        return int(attributes == len(_equalities(tree)))
    counts = Counter(side for side, _ in _equalities(tree))
    return max(sum(singled_out(x, attributes) for x in tree.parts), attributes in counts.values())


def _equalities(tree: Node) -> dict[tuple[Side, str], Value]:
    parts = tree.parts if isinstance(tree, And) else [tree]
    bounds = (part for part in parts if isinstance(part, Bound) and part.operator == "=")
    return {(bound.side, bound.attribute): bound.constant for bound in bounds}


def _conjuncts(tree: Node) -> Iterator[Node]:
    match tree:
        case And(parts):
            yield from (each for part in parts for each in _conjuncts(part))
        case Not(Or(parts)):
            yield from (each for part in parts for each in _conjuncts(negate(part)))
        case _:
            yield tree
