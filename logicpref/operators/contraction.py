"""The result of a contraction, which works out anything beyond the removed pairs on request."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Generic, cast

from logicpref.backends.order import (
    closure,
    descended,
    holds,
    located,
    shortest_path,
    show,
    vouch_for,
)
from logicpref.backends.protocol import Backend, Pair, V, require_pair
from logicpref.backends.select import Changed
from logicpref.datalog.edits import is_edited
from logicpref.datalog.loader import SHIPPED_RULES, Rules, has_edits
from logicpref.datalog.schema import Derived, Facts
from logicpref.errors import LogicPrefError, RuleError
from logicpref.operators.check import outer_edges
from logicpref.operators.request import Request, why_no_preference


@dataclass(frozen=True)
class Explanation:
    """The fate of one pair. `str()` gives it as a sentence.

    dropped: the dropped pair that cost it or, for a kept pair, one that put it at risk; or None.
    detour: the items along that dropped pair's detour through it; empty if there is none.
    path: with `close=True`, the items along that detour, or else the pair, by stated edges alone.
    """

    pair: Pair
    removed: bool
    dropped: Pair | None
    detour: tuple[Any, ...]
    reason: str
    path: tuple[Any, ...] = field(default=(), compare=False)
    _path_text: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        return self.reason + self._path_text


@dataclass(frozen=True)
class Patch(Generic[V]):
    """A contraction as an edit to the stated edges, after which they imply just what is kept.

    remove: the stated edges that no longer hold.
    add: the fewest new edges with which all that is kept is still implied.
    edges: the stated edges after the edit. No other is touched, even if it is redundant.
    """

    remove: V
    add: V
    edges: V = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Contraction(Changed, Generic[V]):
    """What `contract` and `promote` return. Its relations have the type of the preferences.

    removed: the contractor: the dropped pairs, and all that go with them.
    method: the method's name; for an operator of your own, the name of its file.
    engine: the engine that ran the operator.
    optimal: for the method `smallest`, whether no cheaper contractor exists for sure; else None.
    cost, lower_bound: for that method, the total weight of `removed`, and what every contractor is
        proved to cost at least, as Fractions. With edited rules there is no bound.
    """

    _request: Request[V]
    removed: V
    method: str
    engine: str
    _rules: Rules
    optimal: bool | None = None
    cost: Fraction | None = None
    lower_bound: Fraction | None = None
    _promoted: tuple[V, ...] = ()

    def __post_init__(self) -> None:
        self._sparing(self.removed, self._request.prefs, self.drop, self.protect)

    def _sparing(self, result: V, *inputs: V) -> V:
        backend = self._request.backend
        names = tuple(origin.name for each in inputs if (origin := backend.history(each).origin))
        backend.record(result, replace(backend.history(result), no_update_of=names))
        return result

    @property
    def prefs(self) -> V:
        """The preferences before the change. With `close=True`, this builds the whole closure."""
        return self._request.whole.prefs

    @property
    def drop(self) -> V:
        """The preferences that were given up, without any that were ignored."""
        return self._request.drop

    @property
    def protect(self) -> V:
        """The preferences that had to stay, as given: not closed."""
        return self._request.asked_to_protect

    @cached_property
    def kept(self) -> V:
        """The preferences after the change: a strict partial order again."""
        backend = self._request.backend
        # By the theorems, or else by the check that a user's own rules must pass.
        kept = vouch_for(backend, self.prefs - self.removed)
        return self._sparing(descended(backend, kept, self.prefs), self.drop, self.protect)

    @cached_property
    def patch(self) -> Patch[V]:
        """The edges to remove from the preferences as they were given, and those to add."""
        if (edges := self._edges) is None:
            raise RuleError(
                f"{self._rules.concept('closure').name} gives other pairs than the edges imply, "
                "so there is no edit to the edges. Use the kept pairs."
            )
        remove, add = self._request.backend.derive(
            Derived.WITHDRAWN, Derived.ADDED, rules=self._rules, pref=edges, removed=self.removed
        )
        return Patch(remove, add, (edges - remove) | add)

    @cached_property
    def detours(self) -> V:
        """The steps of all detours: every pair that could bring a dropped one back."""
        return self._derived(Derived.DETOUR)

    @cached_property
    def q_set(self) -> V:
        """The paper's Q: the last steps of two-step detours whose first step is protected."""
        return self._derived(Derived.Q_SET)

    @cached_property
    def c_p_plus(self) -> V:
        """The paper's C_P+: the pairs that are in every protecting contractor."""
        return self._derived(Derived.C_P_PLUS)

    @property
    def strata(self) -> tuple[V, ...]:
        """The dropped pairs by stratum, from stratum 0. An error if there is no finite number."""
        return self._require_all(*self._peeled)

    @cached_property
    def e_sets(self) -> tuple[V, ...]:
        """The paper's E_i: what each stratum costs. Their union is the prefix contractor.

        With protection, the strata are those of the dropped pairs together with the Q-set.
        """
        backend, rules, drop = self._request.backend, self._rules, self.drop | self.q_set
        program = rules.concept(Derived.E_SET.concept)
        if ("other_strata", 2) not in program.mentioned:
            if is_edited(program.files[0].source):
                raise RuleError(
                    f"{program.name} does not read other_strata/2, so it cannot give one stratum's "
                    "set. Compare it with the shipped file."
                )
            rules = SHIPPED_RULES
        facts = Facts(pref=self.prefs, drop=drop)
        return tuple(
            backend.derive(Derived.E_SET, rules=rules, **facts | {"other_strata": drop - each})[0]
            for each in self._require_all(*self._peel(drop))
        )

    @property
    def finitely_stratifiable(self) -> bool:
        """Whether the dropped pairs fall into finitely many strata, as finite ones always do."""
        return self._request.backend.is_finite or self._peeled[1] is None

    @cached_property
    def best(self) -> tuple[Any, ...]:
        """The items of a finite relation that nothing beats after the change."""
        return self._best(self.removed)

    @cached_property
    def best_before(self) -> tuple[Any, ...]:
        """The items of a finite relation that nothing beat before the change."""
        return self._best(self.removed - self.removed)

    def explain(self, pair: Pair) -> Explanation:
        """Why a preference went, or why it could stay. For formulas, give a pair of rows."""
        request, pair = self._request, require_pair(pair)
        found = explain(request.about(pair), self.removed, pair)
        backend, worse = request.backend, pair[1]
        if found.removed and any(holds(backend, x, (worse, worse)) for x in self._promoted):
            reason = f"{show(backend, pair)} goes: nothing may beat what was promoted."
            found = replace(found, reason=reason)
        elif not found.removed and self.method == "promote":
            reason = f"{show(backend, pair)} stays: only preferences over what was promoted go."
            found = replace(found, reason=reason)
        if request.stated is None or not request.backend.in_memory or self._edges is None:
            return found
        return _by_stated_edges(request.backend, self._edges, found)

    def outer_edges(self, pair: Pair) -> V:
        """The removed pairs that must come back if this one does: its outer edge set."""
        return outer_edges(self._request, self.removed, pair, self._rules)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from logicpref.pictures.draw import notebook_display

        return notebook_display(self)

    def __repr__(self) -> str:
        removed = repr(self.removed)
        if not self._request.backend.is_finite:
            from logicpref.backends.formula.formula import summary_of

            short = summary_of(cast(Any, self.removed))
            removed = removed if repr(short) in removed else short
        return f"<Contraction by {self.method} on {self.engine}: removed {removed}>"

    @cached_property
    def _edges(self) -> V | None:
        """The preferences as they were given, unless an edit makes them mean something else."""
        request = self._request
        if request.stated is None:
            return request.prefs
        if has_edits(self._rules.concept(Derived.CLOSURE.concept)):
            usual = closure(request.backend, request.stated)
            if usual - request.prefs or request.prefs - usual:
                return None
        return request.stated

    def _derived(self, wanted: Derived) -> V:
        is_own = has_edits(self._rules.concept(wanted.concept))
        request = self._request.whole if is_own else self._request.around(self.drop)
        return request.derive(wanted, rules=self._rules)[0]

    @cached_property
    def _peeled(self) -> tuple[tuple[V, ...], Pair | None]:
        return self._peel(self.drop)

    def _peel(self, rest: V) -> tuple[tuple[V, ...], Pair | None]:
        """The strata of some dropped pairs, and one that is in none."""
        backend = self._request.backend
        strata: list[V] = []
        while (left_over := backend.example(rest)) is not None:
            [lowest] = backend.derive(Derived.LOWEST, rules=self._rules, pref=self.prefs, drop=rest)
            if not lowest & rest:
                if backend.derive(Derived.LOWEST, pref=self.prefs, drop=rest)[0]:
                    raise RuleError(
                        f"{self._rules.concept('strata').name} puts none of the pairs that are "
                        f"left into stratum {len(strata)}, such as {show(backend, left_over)}. "
                        "The shipped file does, so check the edit.",
                        left_over,
                    )
                break
            rest = rest - lowest
            strata.append(backend.compact(lowest))
        return tuple(strata), left_over

    def _require_all(self, strata: tuple[V, ...], left_over: Pair | None) -> tuple[V, ...]:
        if left_over is not None:
            raise LogicPrefError(
                "The pairs to drop are not finitely stratifiable: paths of any length lead through "
                f"their ends, such as from the end of {show(self._request.backend, left_over)}.",
                left_over,
            )
        return strata

    def _best(self, removed: V) -> tuple[Any, ...]:
        backend = self._request.backend
        if not backend.in_memory:
            raise LogicPrefError(
                "Only a Relation in memory lists its own items. Use winnow(table, result.kept)."
            )
        is_own = has_edits(self._rules.concept(Derived.BEST.concept))
        if is_own or self._request.stated is None or (prefs := self._edges) is None:
            prefs = self.prefs
        elif removed:
            prefs = prefs | backend.derive(Derived.BEATS, pref=prefs, removed=removed)[0]
        facts = Facts(pref=prefs, removed=removed)
        if lone := backend.lone_items(prefs):
            facts["item"] = lone
        return backend.members(backend.derive(Derived.BEST, rules=self._rules, **facts)[0])


def request_of(contraction: Contraction[V]) -> Request[V]:
    return contraction._request


def with_promoted(contraction: Contraction[V], promoted: tuple[V, ...]) -> Contraction[V]:
    """The contraction, knowing the sets of items for whose sake some pairs were dropped."""
    return replace(contraction, _promoted=promoted) if promoted else contraction


def explain(request: Request[V], removed: V, pair: Pair) -> Explanation:
    backend, shown = request.backend, show(request.backend, pair)
    if not holds(backend, request.prefs, pair):
        why = why_no_preference(backend, request.prefs, pair)
        raise LogicPrefError(f"Cannot explain {shown}: {why}", pair)
    is_removed = holds(backend, removed, pair)
    detour, reason = (_why_removed if is_removed else _why_kept)(request, removed, pair)
    dropped = (detour[0], detour[-1]) if detour else None
    verb = "goes" if is_removed else "stays"
    return Explanation(pair, is_removed, dropped, detour, f"{shown} {verb}: {reason}.")


def _by_stated_edges(backend: Backend[V], edges: V, found: Explanation) -> Explanation:
    stops = found.detour or found.pair
    path = stops[:1]
    for step in pairwise(stops):
        path += shortest_path(backend, edges, step)[1:]
    text = f"\nBy the stated edges: {located(backend, edges, path)}." * (path != stops)
    return replace(found, path=path, _path_text=text)


def _why_removed(request: Request[V], removed: V, pair: Pair) -> tuple[tuple[Any, ...], str]:
    backend = request.backend
    if holds(backend, request.drop, pair):
        return pair, "it was dropped"

    def cost(detour: tuple[Any, ...]) -> str:
        dropped = show(backend, (detour[0], detour[-1]))
        return f"the detour {show(backend, detour)} would bring back the dropped {dropped}"

    if detour := _detour(request, request.prefs - removed, pair):
        return detour, f"with it, {cost(detour)}"
    [forced] = request.derive(Derived.C_P_PLUS)
    if detour := _detour(request, request.prefs - forced, pair):
        return detour, f"{cost(detour)}, and some minimal contractor cuts it at this step"
    return (), "the rules remove it, though no minimal contractor needs to"


def _why_kept(request: Request[V], removed: V, pair: Pair) -> tuple[tuple[Any, ...], str]:
    backend = request.backend
    if holds(backend, request.protect, pair):
        return (), "it is protected"
    if holds(backend, request.protected, pair):
        return (), "it follows from protected pairs"
    if not (detour := _detour(request, request.prefs, pair)):
        return (), "it is on no detour of a dropped pair"
    cut = detour[:2] if holds(backend, removed, detour[:2]) else detour[-2:]
    instance = f"{show(backend, detour)} is at {show(backend, cut)}"
    return detour, f"each detour through it is cut elsewhere, as {instance}"


def _detour(request: Request[V], open_steps: V, pair: Pair) -> tuple[Any, ...]:
    """A shortest detour through the pair whose other steps are open, or none."""
    backend = request.backend
    wanted = Derived.AS_FIRST, Derived.AS_LAST, Derived.AS_MIDDLE
    as_first, as_last, as_middle = backend.derive(
        *wanted, drop=request.drop, open=open_steps, asked=backend.single(pair)
    )
    if dropped := backend.example(as_first):
        return *pair, dropped[1]
    if dropped := backend.example(as_last):
        return dropped[0], *pair
    if dropped := backend.example(as_middle):
        return dropped[0], *pair, dropped[1]
    return ()
