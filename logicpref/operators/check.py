"""Judges someone's set of removed pairs: is it a contractor, is it minimal, does it protect?"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic

from logicpref.backends.order import show, triple
from logicpref.backends.protocol import Pair, V, require_pair
from logicpref.datalog.loader import SHIPPED_RULES, Rules, has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import Derived
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, RuleError
from logicpref.operators.local import prepare_edges
from logicpref.operators.request import Request, prepare
from logicpref.verdict import Verdict

_FAULTS = Derived.KEPT, Derived.MISSING, Derived.FOREIGN, Derived.BROKEN, Derived.UNPROTECTED


@dataclass(frozen=True)
class Check(Generic[V]):
    """The three answers of `check`. It is true when the set is valid and minimal.

    contractor: the set holds drop, lies within the preferences, and leaves a transitive relation.
    protects: it has no protected pair.
    minimal: it is a contractor, and no smaller set is.
    missing, foreign, unprotected: its pairs that are dropped but absent, no preference, protected.
    broken: a triple (a, b, c) with a > b and b > c kept but a > c removed, or None.
    needless: the pairs that need not go, each taken on its own. Empty if it is no contractor.
    restorable: needless pairs that can all come back at once (an outer edge set).
    reasons: one sentence for each fault.
    witness: the items of the first of them.
    """

    contractor: bool
    protects: bool
    minimal: bool
    missing: V
    foreign: V
    unprotected: V
    broken: tuple[Any, Any, Any] | None
    needless: V
    restorable: V
    reasons: tuple[str, ...]
    witness: tuple[Any, ...]
    _outer_edges: Callable[[object], V] = field(repr=False, compare=False)

    @property
    def valid(self) -> bool:
        """Whether the set is a contractor that protects."""
        return self.contractor and self.protects

    def outer_edges(self, pair: Pair) -> V:
        """The pairs of the set that must come back if this one does: its outer edge set."""
        return self._outer_edges(pair)

    def __bool__(self) -> bool:
        return self.valid and self.minimal

    def __str__(self) -> str:
        return "\n".join(self.reasons) or "It is a minimal contractor."


def check(
    prefs: object,
    drop: object,
    removed: object,
    protect: object = (),
    *,
    close: bool = False,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Check[Any]:
    """Whether `removed` is a minimal contractor of `prefs` by `drop` that spares `protect`.

    close: `prefs` are edges that stand for all that they imply, as for `contract`.

    >>> from logicpref import Relation
    >>> print(check(Relation.chain("abc"), drop=[("a", "c")], removed=[("a", "c")]))
    Not a contractor: a > b and b > c stay, but a > c is removed.
    """
    with time_limited(time_limit):
        validate = prepare_edges if close else prepare
        request, (given,) = validate(prefs, drop, protect, removed, ignore_extra=ignore_extra)
        return judge(request, given)


def require_right(
    request: Request[V], program: Program, removed: V, minimality: bool, advice: str = ""
) -> None:
    """Refuse what some rules removed, unless it is a contractor that protects."""
    if (verdict := judge(request, removed, minimality=minimality)).reasons:
        message = f"{program.name} gives a wrong set. {verdict}\n{advice}".rstrip()
        raise RuleError(message, verdict.witness, removed)


def outer_edges(request: Request[V], removed: V, pair: object, rules: Rules = SHIPPED_RULES) -> V:
    backend, asked = request.backend, request.backend.single(pair := require_pair(pair))
    if not removed & asked:
        raise LogicPrefError(
            f"{show(backend, pair)} is not removed, so it has no outer edge set.", pair
        )
    is_edited = has_edits(rules.concept(Derived.OUTER.concept))
    request = request.whole if is_edited else request.around(removed)
    return request.derive(Derived.OUTER, rules=rules, removed=removed, asked=asked)[0]


def judge(request: Request[V], removed: V, *, minimality: bool = True) -> Check[V]:
    backend, request = request.backend, request.around(removed)
    kept, missing, foreign, implied, unprotected = request.derive(*_FAULTS, removed=removed)
    faults: list[Verdict] = []

    def report(pair: Pair | None, wording: str) -> bool:
        if pair is not None:
            faults.append(Verdict(False, wording.format(show(backend, pair)), pair))
        return pair is not None

    report(backend.example(missing), "Not a contractor: {} is dropped, but not removed.")
    report(backend.example(foreign), "Not a contractor: {} is removed, but no preference.")
    broken = None
    if pair := backend.example(implied):
        broken = triple(backend, kept, kept, pair)
        stay = f"{show(backend, broken[:2])} and {show(backend, broken[1:])} stay"
        reason = f"Not a contractor: {stay}, but {show(backend, pair)} is removed."
        faults.append(Verdict(False, reason, broken))
    is_contractor = not faults
    protects = not report(
        backend.example(unprotected), "Not protecting: {} is protected, but removed."
    )
    needless = restorable = backend.compact(removed - removed)
    is_minimal = is_contractor and minimality
    if is_minimal:
        [needless] = request.derive(Derived.NEEDLESS, removed=removed)
        if pair := backend.example(needless):
            is_minimal = False
            report(pair, "Not minimal: {} need not go, as it is the only cut in no detour.")
            restorable = outer_edges(request, removed, pair)
    return Check(
        contractor=is_contractor,
        protects=protects,
        minimal=is_minimal,
        missing=missing,
        foreign=foreign,
        unprotected=unprotected,
        broken=broken,
        needless=needless,
        restorable=restorable,
        reasons=tuple(fault.reason for fault in faults),
        witness=faults[0].witness if faults else (),
        _outer_edges=partial(outer_edges, request, removed),
    )
