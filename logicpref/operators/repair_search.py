"""Runs the shipped repair rules on each strongly connected component, for as long as is useful."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from logicpref.backends.finite.feedback.cycles import Edge, minimal_against, packed
from logicpref.backends.finite.feedback.ranking import Ranking
from logicpref.backends.finite.matrix.graphs import strong_components
from logicpref.backends.finite.relation import FiniteBackend, Relation, matrix_of, to_ids
from logicpref.backends.protocol import Pair
from logicpref.datalog.program import Program
from logicpref.datalog.schema import Derived
from logicpref.deadline import Deadline
from logicpref.errors import LimitError, RuleError
from logicpref.operators.weights import Weights, Whole

# Core-guided search proves an optimum far sooner than branch and bound does.
OPTIONS = ("--opt-strategy=usc,disjoint,succinct,stratify",)
# How long the hard components get, if no limit is given.
DEFAULT_SECONDS = 10.0

# Small components share a run, since starting one takes longer than solving them.
_SMALL_PAIRS, _SHARED_PAIRS = 100, 1_000
# A first try is bounded by conflicts, so that it needs no clock, and no process to kill.
_FIRST_TRY_PAIRS, _FIRST_TRY = 5_000, "--solve-limit=5000"
# Beyond this many pairs, or this many reversed majorities, clingo proves nothing in any fair time.
_HOPELESS_PAIRS, _HOPELESS_UPSETS = 200_000, 1_000

_BACKEND = FiniteBackend()


class Found(NamedTuple):
    removed: list[Pair]
    lower_bound: Fraction


def cheapest(
    pairs: Relation, protect: Relation, weights: Weights, program: Program, limit: Deadline | None
) -> Found:
    """A minimal repair, whatever the limit, and the cheapest one that is found within it."""
    parts = [_Part(each, protect, weights, program) for each in _cyclic_parts(pairs)]
    rounded = [part.whole for part in parts if part.whole.is_rounded]
    if rounded:
        max(rounded, key=lambda whole: whole.unit).state_rounding()
    hard = [part for part in parts if not part.solve_at_once(limit)]
    end = (limit.moment if limit else time.monotonic() + DEFAULT_SECONDS) if hard else 0
    for part, share in _sharing(hard, end):
        part.start(share)
    for part, share in _sharing([part for part in hard if not part.is_solved], end):
        part.improve(share, is_patient=limit is not None)
    bound = sum((part.bound * part.whole.unit for part in parts), Fraction(0))
    return Found([pair for part in parts for pair in part.removed], bound)


def _cyclic_parts(pairs: Relation) -> Iterator[list[Pair]]:
    """The pairs within each large component, and within several small ones, the smallest first."""
    items, better, worse = to_ids(pairs)
    components = strong_components(len(items), matrix_of(pairs).keys)
    cyclic = np.flatnonzero(components[better] == components[worse])
    groups: dict[int, list[Pair]] = {}
    for component, first, second in zip(
        *(each[cyclic].tolist() for each in (components[better], better, worse)), strict=True
    ):
        groups.setdefault(component, []).append((items[first], items[second]))
    part: list[Pair] = []
    for group in sorted(groups.values(), key=len):
        if part and (len(group) > _SMALL_PAIRS or len(part) + len(group) > _SHARED_PAIRS):
            yield part
            part = []
        part += group
    if part:
        yield part


def _sharing(parts: list["_Part"], end: float) -> Iterator[tuple["_Part", float]]:
    """Each part, with the moment at which its share of the time that is left will end."""
    pairs_left = sum(len(part.edges) for part in parts)
    for part in parts:
        yield part, _moment(end, len(part.edges) / pairs_left)
        pairs_left -= len(part.edges)


def _moment(end: float, share: float) -> float:
    now = time.monotonic()
    return now + (end - now) * share


def _until(end: float, share: float = 1) -> Callable[[], bool]:
    moment = _moment(end, share)
    return lambda: time.monotonic() < moment


class _Part:
    """Some components, with their items numbered, and the best repair of them so far.

    bound: what every repair of them costs at least, in the units of `whole`.
    """

    def __init__(
        self, pairs: list[Pair], protect: Relation, weights: Weights, program: Program
    ) -> None:
        ids: dict[object, int] = {}
        self.edges = [(ids.setdefault(a, len(ids)), ids.setdefault(b, len(ids))) for a, b in pairs]
        self._pairs, self._size = dict(zip(self.edges, pairs, strict=True)), len(ids)
        self._fixed = [edge for edge in self.edges if protect and self._pairs[edge] in protect]
        own = {edge: weights[pair] for edge, pair in self._pairs.items() if pair in weights}
        fixed = set(self._fixed)
        self.whole = Whole.of(own, (edge for edge in self.edges if edge not in fixed))
        self._program = program
        self._cut: list[Edge] = []
        self._cost = math.inf
        self.bound = 0

    @property
    def removed(self) -> list[Pair]:
        return [self._pairs[edge] for edge in self._cut]

    @property
    def is_solved(self) -> bool:
        return self._cost == self.bound

    def solve_at_once(self, limit: Deadline | None) -> bool:
        """Whether the rules settle this part with little search."""
        if len(self.edges) <= _FIRST_TRY_PAIRS:
            self._solve(limit if len(self.edges) > _SHARED_PAIRS else None, _FIRST_TRY)
        return self.is_solved

    def start(self, end: float) -> None:
        """Have some minimal repair and a bound in hand, even if that takes past the end."""
        self._certain, self._margins = _margins(self.whole.costs, self._fixed)
        self._ranking = Ranking(self._size, self._margins, self._fixed)
        self._ranking.descend(_until(end, 0.25))
        began = time.monotonic()
        self._adopt_ranking()
        # A bound is worth as much time again, even past the end.
        self._raise_bound(_until(max(_moment(end, 0.4), 2 * time.monotonic() - began + 0.01)))
        self._seconds_to_finish = time.monotonic() - began

    def improve(self, end: float, is_patient: bool) -> None:
        """Search for a better ranking, and then for a proof if there is any hope of one."""
        is_hopeless = len(self.edges) > _HOPELESS_PAIRS or (
            sum(edge in self._margins for edge in self._cut) > _HOPELESS_UPSETS
        )
        before, has_time = self._ranking.cost, _until(end - 1.2 * self._seconds_to_finish)
        if not is_hopeless:
            has_time = _until(end - self._seconds_to_finish, 0.3)
        patience = math.inf if is_hopeless and is_patient else 2
        self._ranking.anneal(has_time, self.bound - self._certain, patience)
        if self._ranking.cost < before:
            self._adopt_ranking()
            self._raise_bound(_until(end))
        if not (is_hopeless or self.is_solved):
            self._solve(Deadline(end - time.monotonic(), end))

    def _solve(self, deadline: Deadline | None, *options: str) -> None:
        if deadline and deadline.moment <= time.monotonic():
            return
        facts = {"pref": Relation(self.edges), "protect": Relation(self._fixed)}
        costs = {edge: cost for edge, cost in self.whole.costs.items() if cost != 1}
        program, options = Whole(costs).given_to(self._program), ("--models=1", *OPTIONS, *options)
        try:
            with closing(
                _BACKEND.search(program, facts, options, deadline, lists_optima=True)
            ) as found:
                optimum = next(found, None)
        except LimitError:  # of time, or of memory
            return
        if optimum is not None:
            self._cut = list(optimum)
            self._cost = self.bound = sum(self.whole.costs[edge] for edge in self._cut)

    def _adopt_ranking(self) -> None:
        cut = minimal_against(self._ranking.ranks.tolist(), self.edges, self.whole.costs)
        if (cost := sum(self.whole.costs[edge] for edge in cut)) < self._cost:
            self._judge(Relation(cut))
            self._cut, self._cost = cut, cost

    def _raise_bound(self, has_time: Callable[[], bool]) -> None:
        more = packed(self._ranking.ranks.tolist(), self._margins, self._fixed, has_time)
        self.bound = max(self.bound, self._certain + more)

    def _judge(self, cut: Relation) -> None:
        """What comes from a ranking counts only if the rules accept it."""
        pairs, fixed = Relation(self.edges), Relation(self._fixed)
        if _BACKEND.derive(Derived.FAULT, pref=pairs, protect=fixed, removed=cut)[0]:
            raise RuleError("The rules reject the repair that was found. This is a bug: report it.")


def _margins(costs: dict[Edge, int], fixed: list[Edge]) -> tuple[int, dict[Edge, int]]:
    """What the cycles of one or two pairs cost in any case, and what each pair costs beyond it."""
    opposing = {(worse, better) for better, worse in fixed}
    certain, margins = 0, {}
    for edge, cost in costs.items():
        better, worse = edge
        against = costs.get((worse, better), 0)
        if better == worse or edge in opposing or (cost, better) < (against, worse):
            certain += cost
        elif cost > against:
            margins[edge] = cost - against
    return certain, margins
