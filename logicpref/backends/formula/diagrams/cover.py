"""Cover a relation with few and large cases, each a conjunction that is short to write."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from logicpref.backends.formula.diagrams.masks import (
    ANY_ORDER,
    EQUAL,
    GREATER,
    LESS,
    PairType,
    members,
)
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING, Workspace
from logicpref.backends.formula.language.values import UNORDERED
from logicpref.deadline import check_deadline


class Term(NamedTuple):
    """What a case says of one attribute: the cells of x, the orders, and the cells of y."""

    xs: int
    orders: int
    ys: int


Case: TypeAlias = tuple[Term, ...]  # a term for each level

_UNEQUAL = LESS | GREATER
_TEXT_ORDERS = (ANY_ORDER, EQUAL, _UNEQUAL)
_NUMBER_ORDERS = (ANY_ORDER, LESS, GREATER, EQUAL, LESS | EQUAL, GREATER | EQUAL, _UNEQUAL)


class Coverer:
    """Finds the cases for the relations of one workspace."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._masks: dict[tuple[int, Term], int] = {}
        self._widest: dict[tuple[int, PairType, int], list[Term]] = {}

    def cases(self, wanted: int, forbidden: int) -> Iterator[Case]:
        """Cases that together hold every wanted pair and no forbidden one."""
        while wanted != NOTHING:
            case = self._grow(self._seed(wanted), wanted, forbidden)
            wanted = self._workspace.difference(wanted, self.relation(case))
            yield case

    def needed(self, cases: list[Case], wanted: int) -> list[Case]:
        """The cases, without the ones and the intervals whose wanted pairs are in the others."""
        workspace = self._workspace
        relations = [self.relation(case) for case in cases]
        later = list(accumulate(reversed(relations), workspace.union, initial=NOTHING))[-2::-1]
        kept = []
        for case, relation, rest in zip(cases, relations, later, strict=True):
            own = workspace.difference(workspace.intersection(wanted, relation), rest)
            if own != NOTHING:
                kept.append(tuple(map(self._plainer, range(len(case)), case, self.hull(own))))
                wanted = workspace.difference(wanted, self.relation(kept[-1]))
        return kept

    def _plainer(self, level: int, term: Term, core: Term) -> Term:
        """A term between these two that is shorter to write."""
        masks = self._workspace.masks[level]
        if self._workspace.axes[level].kind not in UNORDERED:
            term = Term(_touching(term.xs, core.xs), term.orders, _touching(term.ys, core.ys))
        if any(side.bit_count() == 1 and not side & masks.infinite_cells for side in term[::2]):
            # Against a single value, an order is just a bound on the other side.
            table = masks.table(self._mask(level, term))
            return Term(table.xs, ANY_ORDER, table.ys)
        return term

    def hull(self, relation: int) -> Case:
        """The smallest case that holds all of a relation."""
        terms = []
        nodes = {relation}
        for level, masks in enumerate(self._workspace.masks):
            types = 0
            for node in nodes:
                types |= self._workspace.branches(node, level)[1]
            table = masks.table(types)
            orders = sum(order for order in (LESS, EQUAL, GREATER) if types & masks.ordered(order))
            if self._workspace.axes[level].kind in UNORDERED and orders & _UNEQUAL:
                orders |= _UNEQUAL
            terms.append(Term(table.xs, orders, table.ys))
            nodes = self._below(nodes, level, types)
        return tuple(terms)

    def relation(self, case: Case) -> int:
        """The pairs in a case."""
        return self._workspace.box([self._mask(level, term) for level, term in enumerate(case)])

    def _mask(self, level: int, term: Term) -> int:
        if (level, term) not in self._masks:
            masks = self._workspace.masks[level]
            self._masks[level, term] = masks.rectangle(term.xs, term.ys) & masks.ordered(
                term.orders
            )
            self._workspace.spend(300 + masks.byte_count)
        return self._masks[level, term]

    def _seed(self, relation: int) -> list[PairType]:
        seed = []
        for level, masks in enumerate(self._workspace.masks):
            edges, _ = self._workspace.branches(relation, level)
            pair, relation = min((masks.first(mask), child) for child, mask in edges)
            seed.append(pair)
        return seed

    def _grow(self, seed: list[PairType], wanted: int, forbidden: int) -> Case:
        """Widen one pair into a case, an attribute at a time, as far as it can go."""
        check_deadline()
        workspace = self._workspace
        bits = [pair.mask(axis.size) for pair, axis in zip(seed, workspace.axes, strict=True)]
        holds_seed = {NOTHING: False, EVERYTHING: True}

        def follow(node: int) -> bool:
            passed = []
            while node not in holds_seed:
                passed.append(node)
                bit = bits[workspace.levels[node]]
                node = next((child for child, mask in workspace.edges[node] if mask & bit), NOTHING)
            holds_seed.update(dict.fromkeys(passed, holds_seed[node]))
            return holds_seed[node]

        def types_in(nodes: set[int], level: int) -> int:
            """The types at this level of the pairs that fit the case at all the others."""
            types = 0
            for node in nodes:
                for child, mask in workspace.branches(node, level)[0]:
                    if follow(child):
                        types |= mask
            return types

        terms = []
        wanted_nodes, forbidden_nodes = {wanted}, {forbidden}
        for level, pair in enumerate(seed):
            gain, loss = types_in(wanted_nodes, level), types_in(forbidden_nodes, level)
            terms.append(self._best_term(level, pair, gain, loss))
            mask = self._mask(level, terms[-1])
            wanted_nodes = self._below(wanted_nodes, level, mask)
            forbidden_nodes = self._below(forbidden_nodes, level, mask)
        return tuple(terms)

    def _below(self, nodes: set[int], level: int, types: int) -> set[int]:
        edges = (edge for node in nodes for edge in self._workspace.branches(node, level)[0])
        return {child for child, mask in edges if mask & types}

    def _best_term(self, level: int, pair: PairType, wanted: int, forbidden: int) -> Term:
        if (level, pair, forbidden) not in self._widest:
            widest = dict.fromkeys(self._widest_terms(level, pair, forbidden))
            self._widest[level, pair, forbidden] = list(widest)
        all_cells = self._workspace.masks[level].all_cells

        def merit(term: Term) -> tuple[int, int, int]:
            mask = self._mask(level, term)
            limits = (term.xs != all_cells) + (term.orders != ANY_ORDER) + (term.ys != all_cells)
            return (mask & wanted).bit_count(), mask.bit_count(), -limits

        return max(self._widest[level, pair, forbidden], key=merit)

    def _widest_terms(self, level: int, pair: PairType, forbidden: int) -> Iterator[Term]:
        """Terms that hold the pair and no forbidden type, and can take no further cell."""
        masks = self._workspace.masks[level]
        ordered = self._workspace.axes[level].kind not in UNORDERED
        for orders in _NUMBER_ORDERS if ordered else _TEXT_ORDERS:
            if not orders & pair.order:
                continue
            blocked = masks.table(forbidden & masks.ordered(orders)).reach
            if blocked.get(pair.x, 0) >> pair.y & 1:
                continue
            for start in (masks.all_cells & ~blocked.get(pair.x, 0), 1 << pair.y):
                xs = ys = masks.all_cells
                for cell, row in blocked.items():
                    if row & start:
                        xs ^= 1 << cell
                    else:
                        ys &= ~row
                yield Term(xs, orders, ys)


def _touching(cells: int, core: int) -> int:
    return sum(run for run in runs(cells) if run & core)


def runs(cells: int) -> Iterator[int]:
    """The stretches of neighbouring cells in a set, in ascending order."""
    ends = members(cells ^ cells << 1)
    for start, stop in zip(ends, ends, strict=True):
        yield (1 << stop) - (1 << start)
