"""All minimal contractors, one by one."""

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from numbers import Integral
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Pair
from logicpref.datalog.loader import RuleChoice, Rules, has_edits
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.deadline import Deadline, current_deadline, time_limited
from logicpref.errors import LogicPrefError, RuleError
from logicpref.operators.check import require_right
from logicpref.operators.methods import using
from logicpref.operators.request import Request, prepare
from logicpref.operators.weights import with_whole_weights

Progress = Callable[[int], object]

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
    require_limit(limit)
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


def require_limit(limit: object) -> None:
    if limit is not None and not (isinstance(limit, Integral) and int(limit) >= 0):
        raise LogicPrefError(f"A limit is a whole number, 0 or more, not {limit!r}.")
