"""Judges someone's set of removed pairs: is it a contractor, is it minimal, does it protect?"""

from dataclasses import dataclass
from typing import Any, Generic

from logicpref.backends.protocol import Pair, V
from logicpref.backends.witness import show, triple
from logicpref.datalog.loader import shipped
from logicpref.deadline import time_limited
from logicpref.operators.request import Request, prepare
from logicpref.verdict import Verdict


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

    @property
    def valid(self) -> bool:
        """Whether the set is a contractor that protects."""
        return self.contractor and self.protects

    def __bool__(self) -> bool:
        return self.valid and self.minimal

    def __str__(self) -> str:
        return "\n".join(self.reasons) or "It is a minimal contractor."


def check(
    prefs: Any,
    drop: Any,
    removed: Any,
    protect: Any = (),
    *,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Check[Any]:
    """Whether `removed` is a minimal contractor of `prefs` by `drop` that spares `protect`.

    >>> from logicpref import Relation
    >>> print(check(Relation.chain("abc"), drop=[("a", "c")], removed=[("a", "c")]))
    Not a contractor: a > b and b > c stay, but a > c is removed.
    """
    with time_limited(time_limit):
        request, (removed,) = prepare(prefs, drop, protect, removed, ignore_extra=ignore_extra)
        return judge(request, removed)


def judge(request: Request[V], removed: V, *, minimality: bool = True) -> Check[V]:
    kind, facts = request.kind, request.facts | {"removed": removed}
    wanted = ["kept", "missing", "foreign", "broken", "unprotected"]
    found = kind.run(shipped("contractor"), facts, wanted)
    faults: list[Verdict] = []

    def report(pair: Pair | None, wording: str) -> bool:
        if pair is not None:
            faults.append(Verdict(False, wording.format(show(kind, pair)), pair))
        return pair is not None

    report(kind.example(found["missing"]), "Not a contractor: {} is dropped, but not removed.")
    report(kind.example(found["foreign"]), "Not a contractor: {} is removed, but no preference.")
    broken = None
    if pair := kind.example(found["broken"]):
        broken = triple(kind, found["kept"], found["kept"], pair)
        stay = f"{show(kind, broken[:2])} and {show(kind, broken[1:])} stay"
        reason = f"Not a contractor: {stay}, but {show(kind, pair)} is removed."
        faults.append(Verdict(False, reason, broken))
    is_contractor = not faults
    protects = not report(
        kind.example(found["unprotected"]), "Not protecting: {} is protected, but removed."
    )
    needless = restorable = removed - removed
    is_minimal = is_contractor and minimality
    if is_minimal:
        needless = kind.run(shipped("minimality"), facts, ["needless"])["needless"]
        if pair := kind.example(needless):
            is_minimal = False
            report(pair, "Not minimal: {} need not go, as it is the only cut in no detour.")
            asked = facts | {"asked": kind.single(pair)}
            restorable = kind.run(shipped("outer_edges"), asked, ["outer"])["outer"]
    return Check(
        contractor=is_contractor,
        protects=protects,
        minimal=is_minimal,
        missing=found["missing"],
        foreign=found["foreign"],
        unprotected=found["unprotected"],
        broken=broken,
        needless=needless,
        restorable=restorable,
        reasons=tuple(fault.reason for fault in faults),
        witness=faults[0].witness if faults else (),
    )
