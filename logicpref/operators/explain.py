"""Why one preference went in a contraction, or why it could stay."""

from dataclasses import dataclass
from typing import Any

from logicpref.backends.protocol import Pair, V
from logicpref.backends.witness import holds, show
from logicpref.datalog.loader import shipped
from logicpref.errors import LogicPrefError
from logicpref.operators.request import Request, why_no_preference


@dataclass(frozen=True)
class Explanation:
    """The fate of one pair. `str()` gives it as a sentence.

    dropped: the dropped pair that cost it or, for a kept pair, one that put it at risk; or None.
    detour: the items along that dropped pair's detour through it; empty if there is none.
    """

    pair: Pair
    removed: bool
    dropped: Pair | None
    detour: tuple[Any, ...]
    reason: str

    def __str__(self) -> str:
        return self.reason


def explain(request: Request[V], removed: V, pair: Pair) -> Explanation:
    kind, shown = request.kind, show(request.kind, pair)
    if not holds(kind, request.prefs, pair):
        why = why_no_preference(kind, request.prefs, pair)
        raise LogicPrefError(f"Cannot explain {shown}: {why}", pair)
    is_removed = holds(kind, removed, pair)
    detour, reason = (_why_removed if is_removed else _why_kept)(request, removed, pair)
    dropped = (detour[0], detour[-1]) if detour else None
    verb = "goes" if is_removed else "stays"
    return Explanation(pair, is_removed, dropped, detour, f"{shown} {verb}: {reason}.")


def _why_removed(request: Request[V], removed: V, pair: Pair) -> tuple[tuple[Any, ...], str]:
    kind = request.kind
    if holds(kind, request.drop, pair):
        return pair, "it was dropped"

    def cost(detour: tuple[Any, ...]) -> str:
        dropped = show(kind, (detour[0], detour[-1]))
        return f"the detour {show(kind, detour)} would bring back the dropped {dropped}"

    if detour := _detour(request, request.prefs - removed, pair):
        return detour, f"with it, {cost(detour)}"
    forced = kind.run(shipped("c_p_plus"), request.facts, ["c_p_plus"])["c_p_plus"]
    if detour := _detour(request, request.prefs - forced, pair):
        return detour, f"{cost(detour)}, and some minimal contractor cuts it at this step"
    return (), "the rules remove it, though no minimal contractor needs to"


def _why_kept(request: Request[V], removed: V, pair: Pair) -> tuple[tuple[Any, ...], str]:
    kind = request.kind
    if holds(kind, request.protect, pair):
        return (), "it is protected"
    if holds(kind, request.protected, pair):
        return (), "it follows from protected pairs"
    if not (detour := _detour(request, request.prefs, pair)):
        return (), "it is on no detour of a dropped pair"
    cut = detour[:2] if holds(kind, removed, detour[:2]) else detour[-2:]
    return detour, (
        f"each detour through it is cut elsewhere, as {show(kind, detour)} is at {show(kind, cut)}"
    )


def _detour(request: Request[V], open_steps: V, pair: Pair) -> tuple[Any, ...]:
    """A shortest detour through the pair whose other steps are open, or none."""
    kind = request.kind
    facts = {"drop": request.drop, "open": open_steps, "asked": kind.single(pair)}
    blamed = kind.run(shipped("blame"), facts, ["as_first", "as_last", "as_middle"])
    if dropped := kind.example(blamed["as_first"]):
        return *pair, dropped[1]
    if dropped := kind.example(blamed["as_last"]):
        return dropped[0], *pair
    if dropped := kind.example(blamed["as_middle"]):
        return dropped[0], *pair, dropped[1]
    return ()
