"""Repair: overrules the cheapest set of stated pairs that leaves an order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from contextvars import Context
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from logicpref.backends.finite.feedback.cycles import Acyclic
from logicpref.backends.finite.matrix.graphs import strong_components
from logicpref.backends.finite.relation import FiniteBackend, Relation, matrix_of, to_ids
from logicpref.backends.order import located, shortest_path, show, subject
from logicpref.backends.protocol import Pair, declared_backend
from logicpref.backends.select import gather
from logicpref.datalog.loader import RuleChoice, Rules, has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import WEIGHT, Derived, Facts
from logicpref.deadline import Deadline, current_deadline, time_limited
from logicpref.errors import LogicPrefError, ProtectionError, RuleError, TimeLimitError, warn
from logicpref.files.pairs.edges import Edges
from logicpref.operators.methods import using
from logicpref.operators.repair_search import DEFAULT_SECONDS, OPTIONS, cheapest
from logicpref.operators.request import Request, why_no_preference
from logicpref.operators.weights import (
    Weights,
    cost_of,
    weights_as_facts,
    weights_of,
    with_whole_weights,
)

_WEIGHT_TITLES = {"cost", "count", "margin", "n", "times", "votes", "weight", "wins"}
_BACKEND = FiniteBackend()


@dataclass(frozen=True, eq=False)
class Repair:
    """Some stated pairs overruled, so that the others have no cycle.

    removed: the overruled pairs. Under the shipped rules, each would close a cycle if it came back.
    edges: the stated pairs that stay.
    optimal: whether no cheaper repair exists for sure.
    cost, lower_bound: the total weight of `removed`, and what every repair is proved to cost at
        least, as Fractions. With edited rules there is no bound.
    """

    removed: Relation
    edges: Relation = field(repr=False)
    optimal: bool
    cost: Fraction
    lower_bound: Fraction | None
    _weights: Weights = field(repr=False)

    @cached_property
    def kept(self) -> Relation:
        """The pairs that stay and all that they imply: a strict partial order."""
        return self.edges.closure()

    @cached_property
    def best(self) -> tuple[Any, ...]:
        """The items that nothing beats after the repair."""
        facts = Facts(pref=self.edges)
        if lone := _BACKEND.lone_items(self.edges):
            facts["item"] = lone
        return _BACKEND.members(_BACKEND.derive(Derived.BEST, **facts)[0])

    @cached_property
    def cycles(self) -> Mapping[Pair, tuple[Any, ...]]:
        """For each overruled pair, a shortest cycle that it closes with the pairs that stay.

        It starts with the pair, and ends where it began. A pair that closes none, which only
        edited rules overrule, has an empty one.
        """
        items, better, worse = to_ids(self.edges)
        ranks = strong_components(len(items), matrix_of(self.edges).keys).tolist()
        graph = Acyclic(ranks, zip(better.tolist(), worse.tolist(), strict=True))
        ids = {item: at for at, item in enumerate(items)}
        paths = {pair: graph.path(ids[pair[1]], ids[pair[0]]) for pair in self.removed}
        return {
            pair: (pair[0], *map(items.__getitem__, path)) if path else ()
            for pair, path in paths.items()
        }


def tally(result: Repair) -> tuple[Fraction, Fraction]:
    """The weight of all stated pairs, and that of the lighter of each two opposed pairs."""
    weights, stated = result._weights, result.edges | result.removed
    opposed = stated & Relation(pair[::-1] for pair in result.removed)
    lighter = {
        frozenset(pair): min(weights.get(pair, 1), weights.get(pair[::-1], 1))
        for pair in opposed
        if pair[0] != pair[1]
    }
    return len(stated) - len(weights) + cost_of(weights, weights), Fraction(sum(lighter.values()))


def repair(
    pairs: Relation | Iterable[Pair],
    weights: Mapping[Pair, Any] | None = None,
    *,
    protect: Iterable[Pair] = (),
    rules: RuleChoice = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> Repair:
    """Overrule the cheapest set of stated pairs that leaves no cycle: a minimum feedback arc set.

    pairs: any (better, worse) pairs. Repeats count as votes, also those of the file or frame that
        a Relation was read from. A mapping, such as a Counter, gives the pairs and their weights.
    weights: what overruling a pair costs, in place of its number of votes.
    protect: stated pairs that must stay.
    rules, facts, constants: as for `contract`. The rule file is repair.lp.
    time_limit: seconds to search, 10 by default. Then the best minimal repair so far is returned.

    >>> votes = [("tea", "coffee")] * 3 + [("coffee", "cola")] * 2 + [("cola", "tea")]
    >>> fixed = repair(votes)
    >>> fixed.removed, fixed.optimal
    (Relation([('cola', 'tea')]), True)
    >>> fixed.cycles["cola", "tea"]
    ('cola', 'tea', 'coffee', 'cola')
    """
    with time_limited(time_limit):
        limit = current_deadline()
    with using(rules, facts, constants) as source:
        for given in (pairs if isinstance(pairs, Mapping) else None, weights):
            source = source if given is None else source.given(weights_as_facts(given))
        # Outside any deadline, since the limit ends the search but never withholds an answer.
        return Context().run(_repair, pairs, () if protect is None else protect, source, limit)


def _repair(pairs: Any, protect: object, rules: Rules, limit: Deadline | None) -> Repair:
    pairs = list(pairs) if isinstance(pairs, Iterator) else pairs
    backend, (stated, fixed) = gather(pairs, protect)
    backend.require_search("Repair")
    _require_protectable(stated, fixed)
    program = rules.operator("repair")
    request = Request(backend, stated, stated - stated, fixed, fixed, bool(fixed))
    facts = request.facts_for(program, rules, "clingo")
    given = weights_of(request, program)
    weights = _with_votes(given, _repeats(pairs, stated))
    origin = backend.history(stated).origin
    if not given and isinstance(origin, Edges):
        for title in (x for x in origin.header if x.casefold() in _WEIGHT_TITLES):
            warn(
                "%s: each row is one vote, and the column %r was not used. To weigh the pairs, "
                "pass --weights with the columns better, worse and weight (in Python, weights=).",
                origin.name,
                title,
            )
    bound = None
    if rules.own or has_edits(program):
        removed, is_optimal = _as_written(request, program, facts, weights, limit)
    else:
        overruled, bound = cheapest(stated, fixed, weights, program, limit)
        removed, is_optimal = stated & overruled, cost_of(overruled, weights) == bound
    return Repair(removed, stated - removed, is_optimal, cost_of(removed, weights), bound, weights)


def _repeats(pairs: Any, stated: Relation) -> Mapping[Pair, int]:
    """How often each pair was stated, where that is more than once."""
    if declared_backend(pairs) is None:
        return {pair: count for pair, count in Counter(map(tuple, pairs)).items() if count > 1}
    history = _BACKEND.history(stated)
    # A closure knows its file too, but has other pairs.
    if history.stated is None and isinstance(history.origin, Edges):
        return history.origin.repeats()
    return {}


def _with_votes(weights: Weights, votes: Mapping[Pair, int]) -> Weights:
    if replaced := [pair for pair, count in votes.items() if weights.get(pair, count) != count]:
        warn(
            "%s is stated %s times, but its weight counts in place of those votes%s.",
            show(_BACKEND, replaced[0]),
            votes[replaced[0]],
            f", and likewise for {len(replaced) - 1:,} more" * (len(replaced) > 1),
        )
    return {**{pair: Fraction(count) for pair, count in votes.items()}, **weights}


def _require_protectable(stated: Relation, protect: Relation) -> None:
    if pair := _BACKEND.example(protect - stated):
        why = why_no_preference(_BACKEND, stated, pair)
        raise LogicPrefError(
            f"Cannot protect {located(_BACKEND, protect, pair)}: {why} "
            "A repair overrules only stated pairs, so protect those.",
            pair,
        )
    if cycle := _a_cycle(protect):
        raise ProtectionError(
            f"Cannot repair {subject(_BACKEND, stated, 'these pairs')}: every step of the cycle "
            f"{show(_BACKEND, cycle)} is protected. Protect less.",
            cycle,
        )


def _a_cycle(pairs: Relation) -> tuple[Any, ...]:
    cyclic = _BACKEND.example(_BACKEND.derive(Derived.CYCLIC, pref=pairs)[0])
    return shortest_path(_BACKEND, pairs, cyclic) if cyclic else ()


def _as_written(
    request: Request[Relation],
    program: Program,
    facts: Mapping[str, Relation],
    weights: Weights,
    limit: Deadline | None,
) -> tuple[Relation, bool]:
    """A user's rules may relate one component to another, so they get the whole input at once."""
    is_rounded = False
    if WEIGHT in program.mentioned:
        program, whole = with_whole_weights(request, program, request.prefs, weights)
        program, is_rounded = whole.given_to(program), whole.is_rounded
    elif weights:
        warn("%s does not read weight/3, so each pair counts once to it.", program.name)
    if request.protect and ("protect", 2) not in program.mentioned:
        warn("%s does not read protect/2.", program.name)
    options = ("--models=0", *OPTIONS) if program.optimises else ("--models=1",)
    deadline = limit or Deadline.after(DEFAULT_SECONDS)
    best, is_done = None, False
    try:
        with closing(_BACKEND.search(program, facts, options, deadline)) as found:
            for best in found:  # noqa: B007
                pass
        is_done = True
    except TimeLimitError:
        if best is None:
            raise
    if best is None:
        raise RuleError(f"{program.name} has no answer set for this input.")
    for problem, witness in (
        ("overrules a pair that was never stated", _BACKEND.example(best - request.prefs)),
        ("overrules a protected pair", _BACKEND.example(best & request.protect)),
        ("leaves a cycle", _a_cycle(request.prefs - best)),
    ):
        if witness:
            raise RuleError(f"{program.name} {problem}: {show(_BACKEND, witness)}.", witness)
    return best, is_done and program.optimises and not is_rounded
