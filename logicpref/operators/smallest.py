"""The method `smallest`: clingo's optimisation, with hints, a lower bound and a time limit."""

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from logicpref.backends.finite.relation import Relation
from logicpref.datalog.background import Background, Supplied
from logicpref.datalog.loader import has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import ANY_CUT, FORK, WEIGHT, Derived
from logicpref.deadline import current_deadline
from logicpref.errors import LimitError, RuleError, TimeLimitError, warn
from logicpref.operators.check import judge, require_right
from logicpref.operators.descent import Descent, minimal_within
from logicpref.operators.forks import Forks
from logicpref.operators.request import Request
from logicpref.operators.weights import Weights, Whole, cost_of, weights_of, with_whole_weights

# Core-guided search proves an optimum far sooner than branch and bound does.
_OPTIONS = ("--models=0", "--opt-strategy=usc,disjoint,succinct")
# Rules from before there were hints choose among equal optima as they always did.
_UNHINTED_OPTIONS = ("--models=0", "--opt-strategy=usc,stratify")


class Cheapest(NamedTuple):
    """The best set found. Edited rules may minimise anything, so they have no `lower_bound`."""

    removed: Relation
    optimal: bool
    cost: Fraction
    lower_bound: Fraction | None


def smallest(
    request: Request[Any], program: Program, facts: Mapping[str, Any], engine: str
) -> Cheapest:
    """The cheapest minimal contractor that the rules give in the time."""
    request.backend.require_search("The method smallest")
    if engine not in ("auto", "clingo"):
        raise RuleError(f"The method smallest optimises, so it runs on clingo, not on {engine}.")
    weights = weights_of(request, program)
    is_own = has_edits(program) or bool(program.background.without([WEIGHT]).facts)
    if is_own or FORK not in program.mentioned:
        return _as_written(request, program, facts, weights, is_own)
    return _Search(request.on_detours(), program, weights).run()


class _Search:
    """The shipped rules, spared all the work that is known to leave their optimum as it is."""

    def __init__(self, request: Request[Relation], program: Program, weights: Weights) -> None:
        self._request, self._program, self._weights = request, program, weights
        [self._forced] = request.derive(Derived.C_P_PLUS)
        self._free = request.prefs - self._forced - request.protected
        self._bound = cost_of(self._forced, weights)
        self._found: list[Relation] = []

    def run(self) -> Cheapest:
        if current_deadline() is None:
            self._solve()
        else:
            self._solve_in_time()
        best = min(self._found, key=lambda each: cost_of(each, self._weights))
        cost = cost_of(best, self._weights)
        return Cheapest(best, cost == self._bound, cost, self._bound)

    def _solve_in_time(self) -> None:
        """Grounding may take all the time there is, so a local search runs meanwhile."""
        descent = Descent(self._request, self._weights)
        with descent.running() as thread:
            try:
                self._solve()
            except TimeLimitError:
                pass
            except LimitError as error:
                warn("%s The search goes on without it.", error)
                thread.join()
        self._found += [descent.best, *descent.starts]

    def _solve(self) -> None:
        forks, weights = Forks(self._free, self._request.drop), self._weights
        certain = self._bound
        self._bound += sum(share for *_, share in forks.shares(weights))
        whole = Whole.of(weights, self._free if weights else ())
        try:
            while True:
                best = self._optimum(forks, whole) - self._forced
                self._bound = max(self._bound, certain + whole.unit * cost_of(best, whole.costs))
                # A pair that costs more than a whole answer is in no optimum. Its weight can be
                # lowered, which leaves more digits for the others.
                ceiling = 2 * cost_of(best, weights)
                heaviest = max(whole.costs.values(), default=0) * whole.unit
                if not (whole.is_rounded and 0 < 10 * ceiling < heaviest):
                    return
                lowered = {x: min(ceiling, weights.get(x, Fraction(1))) for x in self._free}
                whole = Whole.of(lowered, self._free)
        finally:
            whole.state_rounding()

    def _optimum(self, forks: Forks, whole: Whole) -> Relation:
        # Trimming an answer afterwards is far quicker than grounding the minimality test.
        program = _with(_hinted(whole.given_to(self._program), forks, whole), ANY_CUT, [()])
        with closing(_answers(self._request, program, self._request.facts)) as found:
            for cut in found:
                self._found.append(minimal_within(self._request, cut))
        return self._found[-1]


def _as_written(
    request: Request[Relation],
    program: Program,
    facts: Mapping[str, Relation],
    weights: Weights,
    is_own: bool,
) -> Cheapest:
    """Other rules get the whole input. If they are the user's own, nothing else may answer."""
    program, whole = with_whole_weights(request, program, weights=weights)
    is_hurried = current_deadline() is not None
    starts = Descent(request.on_detours(), weights).starts if is_hurried and not is_own else []
    if FORK in program.mentioned:
        steps = request.derive(Derived.DETOUR)[0] - request.drop
        program = _hinted(program, Forks(steps, request.drop), whole)
    in_hand: list[Relation] = []
    try:
        with closing(_answers(request, program, facts)) as found:
            for best in found:
                # Checked as they come, since no time is left for that at the limit.
                if is_hurried and not judge(request, best, minimality=False).reasons:
                    in_hand = [best]
        require_right(request, program, best, minimality=False)
        is_optimal, bound = not whole.is_rounded, whole.unit * cost_of(best, whole.costs)
    except TimeLimitError:
        if not in_hand + starts:
            raise
        best = min(in_hand + starts, key=lambda each: cost_of(each, weights))
        is_optimal, bound = False, cost_of(request.drop, weights)
    return Cheapest(best, is_optimal, cost_of(best, weights), None if is_own else bound)


def _answers(
    request: Request[Relation], program: Program, facts: Mapping[str, Relation]
) -> Generator[Relation, None, None]:
    """Ever better answer sets, of which the last is optimal."""
    options = _OPTIONS if FORK in program.mentioned else _UNHINTED_OPTIONS
    with closing(request.backend.search(program, facts, options, current_deadline())) as found:
        if (first := next(found, None)) is None:
            raise RuleError(f"{program.name} has no answer set for this input.")
        yield first
        yield from found


def _hinted(program: Program, forks: Forks, whole: Whole) -> Program:
    return _with(program, FORK, list(forks.shares(whole.costs)))


def _with(program: Program, signature: tuple[str, int], rows: list[tuple[Any, ...]]) -> Program:
    more = Background((Supplied(signature, rows, "the method smallest"),))
    return replace(program, background=program.background | more)
