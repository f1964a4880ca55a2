"""Makes a failing case smaller, a step at a time, for as long as it still fails."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from logicpref.backends.finite.relation import Relation
from logicpref.workbench.referee.protocol import ROLES, Case, Pair


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """A failing case from which no one item or pair can be taken without curing it."""
    while smaller := next(filter(fails, _smaller(case)), None):
        case = smaller
    return case


def _smaller(case: Case) -> Iterator[Case]:
    for item in case.items:
        yield _without(case, {pair for pair in case.prefs if item in pair}, *ROLES)
    for role in ("protect", "drop"):
        for pair in getattr(case, role):
            yield _without(case, {pair}, role)
    # The order stays transitive only if the pair is implied by no others.
    for pair in Relation(case.prefs).reduction():
        yield _without(case, {pair}, *ROLES)


def _without(case: Case, pairs: set[Pair], *roles: str) -> Case:
    prefs, drop, protect = (
        tuple(pair for pair in getattr(case, role) if role not in roles or pair not in pairs)
        for role in ROLES
    )
    return replace(case, prefs=prefs, drop=drop, protect=protect)
