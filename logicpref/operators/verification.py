"""The check of the meet contractor against the union of the minimal ones."""

from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Literal

from logicpref.backends.finite.relation import Relation
from logicpref.backends.order import show
from logicpref.backends.protocol import Pair
from logicpref.backends.select import ENGINES
from logicpref.datalog.loader import SHIPPED_RULES, RuleChoice, shipped
from logicpref.deadline import current_deadline, time_limited
from logicpref.errors import TimeLimitError, require_choice
from logicpref.operators.contract import run_operator
from logicpref.operators.enumeration import Progress, contractors_of, require_limit
from logicpref.operators.methods import MEET, using
from logicpref.operators.request import Request, prepare

Way = Literal["listed", "covered"]

VERIFY_LIMIT = 10_000
# The definition grounds every chain of three items. Past the first of these sizes it gets only
# the pairs on detours, and may list only a few contractors; past the second it is not tried.
_SMALL_PAIRS, _MAX_LISTED_PAIRS, _FEW = 200, 5_000, 64
# Each answer is the union so far. A fresh random start makes a handful of them enough.
_COVER = (
    "--models=0",
    "--enum-mode=brave",
    "--sign-def=rnd",
    "--save-progress=0",
    "--restart-on-model",
)

_DEFINITION = "the definition of a minimal contractor"
_DETOURS = "the fact that only pairs on a detour can go"
_TEST = "the minimality test (Corollary 1)"


@dataclass(frozen=True)
class MeetVerification:
    """What `verify_meet` found. It is true only if the status is `equal`.

    count: the minimal contractors that were listed, or that made the cover.
    missing: pairs in one of them that the meet lacks.
    extra: pairs of the meet that are in none; empty unless the search was complete.
    way: `listed`, for every minimal contractor; or `covered`, for enough of them to make their
        union, with the solver's proof that no other adds to it.
    relied_on: what was taken for granted. The meet theorems never are.
    """

    status: Literal["equal", "different", "incomplete"]
    count: int
    meet: Relation
    missing: Relation
    extra: Relation
    reason: str
    way: Way = "listed"
    relied_on: tuple[str, ...] = (_DEFINITION,)

    def __bool__(self) -> bool:
        return self.status == "equal"

    def __str__(self) -> str:
        return self.reason


def verify_meet(
    prefs: Iterable[Pair],
    drop: Iterable[Pair],
    protect: Iterable[Pair] = (),
    *,
    limit: int | None = VERIFY_LIMIT,
    progress: Progress | None = None,
    engine: str = "auto",
    rules: RuleChoice = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> MeetVerification:
    """Whether the meet contractor is the union of the minimal ones.

    Where they are few, all are listed by definition. Otherwise just enough are listed to cover
    their union. `engine` and `rules` choose the meet under test. If even the cover takes more than
    `limit` contractors, or the time limit passes, the status is `incomplete`, which is no pass.

    >>> print(verify_meet(Relation.chain("abcd"), drop=[("a", "d")]))
    Verified: the meet contractor is the union of all 4 minimal contractors.
    Listed every one, relying on the definition of a minimal contractor.
    >>> verify_meet(Relation.chain(range(30)), drop=[(0, 29)]).way
    'covered'
    """
    require_limit(limit)
    require_choice("engine", engine, ENGINES)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        request, _ = prepare(prefs, drop, protect, ignore_extra=ignore_extra)
        request.backend.require_search("Verifying the meet")
        # Unchecked: a meet that is not even a contractor differs in some pair too.
        meet, _ = run_operator(request, MEET.program(source, request.is_protecting), engine, source)
        union = _union(request, limit, progress)
    backend = request.backend
    missing, extra = union.pairs - meet, Relation() if union.obstacle else meet - union.pairs
    status: Literal["equal", "different", "incomplete"] = "different"
    if pair := backend.example(missing):
        reason = f"Different: the meet lacks {show(backend, pair)} of a minimal contractor."
    elif pair := backend.example(extra):
        reason = f"Different: {show(backend, pair)} of the meet is in no minimal contractor."
    elif union.obstacle:
        status, reason = "incomplete", f"Not verified: {union.obstacle}."
    else:
        status, reason = "equal", f"Verified: the meet contractor is the union of {union.whole}."
    if status != "incomplete":
        reason += f"\n{union.how}, relying on {' and on '.join(union.relied_on)}."
    return MeetVerification(
        status, union.count, meet, missing, extra, reason, union.way, union.relied_on
    )


@dataclass
class _Union:
    """The union of the minimal contractors found in one way, and why it may lack some pairs."""

    way: Way
    relied_on: tuple[str, ...]
    pairs: Relation
    count: int = 0
    obstacle: str = ""

    def gather(
        self,
        found: Generator[Relation, None, None],
        most: int | None,
        progress: Progress | None,
        told: int = 0,
    ) -> "_Union":
        """`progress` has been told of `told` contractors already."""
        try:
            with closing(found):
                for removed in found:
                    if self.count == most:
                        self.obstacle = f"over {most:,} minimal contractors, the limit, were needed"
                        break
                    self.pairs, self.count = self.pairs | removed, self.count + 1
                    if progress is not None and self.count > told:
                        progress(self.count)
        except TimeLimitError:
            self.obstacle = f"the time limit passed after {self.count:,} minimal contractors"
        return self

    @property
    def whole(self) -> str:
        if self.way == "covered":
            return "all minimal contractors"
        return (
            f"all {self.count:,} minimal contractors"
            if self.count > 1
            else "the one minimal contractor"
        )

    @property
    def how(self) -> str:
        if self.way == "listed":
            return "Listed every one"
        proof = "" if self.obstacle else " and proved that no other has a further pair"
        return f"Listed {self.count:,} of them{proof}"


def _union(request: Request[Relation], limit: int | None, progress: Progress | None) -> _Union:
    """The cover comes first: it is quick, and stands if the full list proves too long."""
    nothing, deadline = request.drop - request.drop, current_deadline()
    near = request.on_detours()
    found = request.backend.search(shipped("minimal_cuts"), near.facts, _COVER, deadline)
    cover = _Union("covered", (_TEST, _DETOURS), nothing).gather(found, limit, progress)
    if cover.obstacle or len(near.prefs) > _MAX_LISTED_PAIRS:
        return cover
    most, listed = (
        VERIFY_LIMIT if limit is None else limit,
        _Union("listed", (_DEFINITION,), nothing),
    )
    if len(request.prefs) > _SMALL_PAIRS:
        request, most, listed.relied_on = near, min(most, _FEW), (_DEFINITION, _DETOURS)
    found = contractors_of(request, SHIPPED_RULES, True, deadline)
    return cover if listed.gather(found, most, progress, cover.count).obstacle else listed
