"""All minimal contractors, one by one, and the check of the meet contractor against them."""

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

from logicpref.backends.finite.relation import Relation
from logicpref.backends.order import show
from logicpref.backends.protocol import Pair
from logicpref.backends.select import ENGINES
from logicpref.datalog.loader import SHIPPED_RULES, RuleChoice, Rules, has_edits
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.deadline import Deadline, current_deadline, time_limited
from logicpref.errors import LogicPrefError, RuleError, TimeLimitError, require_choice
from logicpref.operators.check import require_right
from logicpref.operators.contract import run_method
from logicpref.operators.methods import MEET, using
from logicpref.operators.request import Request, prepare
from logicpref.operators.smallest import with_whole_weights

Progress = Callable[[int], object]

VERIFY_LIMIT = 10_000
# The definition grounds every chain of three items: gigabytes, not far beyond this many pairs.
MAX_PAIRS_BY_DEFINITION = 30_000
_SUBSET_MINIMAL = ("--enum-mode=domRec",)


def minimal_contractors(
    prefs: Iterable[Pair],
    drop: Iterable[Pair],
    protect: Iterable[Pair] = (),
    *,
    limit: int | None = None,
    by_definition: bool = False,
    progress: Progress | None = None,
    rules: RuleChoice = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Generator[Relation, None, None]:
    """Every minimal contractor that protects, lazily. Bad input is refused at the call.

    limit: stop after this many.
    by_definition: use the definition alone, not the quick test of Corollary 1.
    progress: called with the number found so far.
    rules, facts, constants: as for `contract`. Rules with #minimize list only the optimal sets.
    time_limit: seconds from this call, after which asking for another raises TimeLimitError.

    >>> sorted(map(sorted, minimal_contractors(Relation.chain("abc"), drop=[("a", "c")])))
    [[('a', 'b'), ('a', 'c')], [('a', 'c'), ('b', 'c')]]
    """
    _require_limit(limit)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        request, _ = prepare(prefs, drop, protect, ignore_extra=ignore_extra)
        found = contractors_of(request, source, by_definition, current_deadline())
    return _counted(found, limit, progress)


def count_minimal_contractors(
    prefs: Iterable[Pair], drop: Iterable[Pair], protect: Iterable[Pair] = (), **options: Any
) -> int:
    """How many contractors `minimal_contractors` lists, with any of its options.

    >>> count_minimal_contractors(Relation.chain(range(8)), drop=[(0, 7)])
    64
    """
    return sum(1 for _ in minimal_contractors(prefs, drop, protect, **options))


@dataclass(frozen=True)
class MeetVerification:
    """What `verify_meet` found. It is true only if the status is `equal`.

    count: the minimal contractors enumerated.
    missing: pairs in one of them that the meet lacks.
    extra: pairs of the meet that are in none; empty unless all were enumerated.
    """

    status: Literal["equal", "different", "incomplete"]
    count: int
    meet: Relation
    missing: Relation
    extra: Relation
    reason: str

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
    """Whether the meet contractor is the union of the minimal ones, enumerated by definition.

    `engine` and `rules` choose the meet under test. With more than `limit` minimal contractors,
    or past the time limit, the status is `incomplete`, which is no pass.

    >>> print(verify_meet(Relation.chain("abcd"), drop=[("a", "d")]))
    Verified: the meet contractor is the union of all 4 minimal contractors.
    """
    _require_limit(limit)
    require_choice("engine", engine, ENGINES)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        request, _ = prepare(prefs, drop, protect, ignore_extra=ignore_extra)
        request.backend.require_search("Verifying the meet")
        meet = run_method(request, MEET, engine, source).removed
        union, count, obstacle = _union_by_definition(request, limit, progress)
    backend = request.backend
    missing, extra = union - meet, Relation() if obstacle else meet - union
    status: Literal["equal", "different", "incomplete"] = "different"
    if pair := backend.example(missing):
        reason = f"Different: the meet lacks {show(backend, pair)} of a minimal contractor."
    elif pair := backend.example(extra):
        reason = f"Different: {show(backend, pair)} of the meet is in no minimal contractor."
    elif obstacle:
        status, reason = "incomplete", f"Not verified: {obstacle}."
    else:
        status = "equal"
        union_of = (
            f"all {count:,} minimal contractors" if count > 1 else "the one minimal contractor"
        )
        reason = f"Verified: the meet contractor is the union of {union_of}."
    return MeetVerification(status, count, meet, missing, extra, reason)


def contractors_of(
    request: Request[Relation], rules: Rules, by_definition: bool, deadline: Deadline | None
) -> Generator[Relation, None, None]:
    request.backend.require_search("Enumerating contractors")
    program = rules.operator("enumerate_by_definition" if by_definition else "enumerate")
    if rules.own and is_portable(program):
        raise RuleError(
            f"{program.name} makes no choice, so it has one answer and cannot list contractors. "
            "Name an edited copy of enumerate.lp, or a folder of rules."
        )
    options = ("--models=0", *(_SUBSET_MINIMAL if by_definition else ()))
    facts = request.facts_for(program, rules, "clingo")
    if program.optimises and not has_edits(program):
        program, _ = with_whole_weights(request, program)
    found = request.backend.search(program, facts, options, deadline, lists_optima=True)
    is_own = rules.is_custom or program.background.facts
    return _checked(found, request, program) if is_own else found


def _checked(
    found: Generator[Relation, None, None], request: Request[Relation], program: Program
) -> Generator[Relation, None, None]:
    with closing(found):
        for removed in found:
            require_right(request, program, removed, minimality=True)
            yield removed


def _counted(
    found: Generator[Relation, None, None], limit: int | None, progress: Progress | None
) -> Generator[Relation, None, None]:
    with closing(found):
        count = 0
        while count != limit and (removed := next(found, None)) is not None:
            count += 1
            if progress is not None:
                progress(count)
            yield removed


def _union_by_definition(
    request: Request[Relation], limit: int | None, progress: Progress | None
) -> tuple[Relation, int, str]:
    """The union of the minimal contractors found, their number, and why not all were."""
    union, count = request.prefs - request.prefs, 0
    if len(request.prefs) > MAX_PAIRS_BY_DEFINITION:
        most = f"{MAX_PAIRS_BY_DEFINITION:,}"
        return union, 0, f"{len(request.prefs):,} pairs are too many to enumerate (at most {most})"
    found = contractors_of(request, SHIPPED_RULES, True, current_deadline())
    try:
        with closing(found):
            for removed in found:
                if count == limit:
                    return union, count, f"there are over {count:,} minimal contractors, the limit"
                union, count = union | removed, count + 1
                if progress is not None:
                    progress(count)
    except TimeLimitError:
        return union, count, f"the time limit passed after {count:,} minimal contractors"
    return union, count, ""


def _require_limit(limit: object) -> None:
    if limit is not None and not (isinstance(limit, Integral) and int(limit) >= 0):
        raise LogicPrefError(f"A limit is a whole number, 0 or more, not {limit!r}.")
