"""The method `smallest`: clingo's optimisation, with weights and a time limit."""

import math
from collections.abc import Iterable, Mapping
from contextlib import closing
from fractions import Fraction
from typing import Any

from logicpref.backends.order import show
from logicpref.backends.protocol import Pair, require_pair
from logicpref.datalog.program import Program
from logicpref.datalog.schema import Derived
from logicpref.deadline import current_deadline
from logicpref.errors import LimitError, LogicPrefError, RuleError, TimeLimitError
from logicpref.operators.request import Request, why_no_preference

# clingo's weights are 32-bit integers, and it adds up those of pairs that always go together.
MAX_TOTAL_WEIGHT = 2**31 - 1
# Core-guided search proves an optimum far sooner than branch and bound does.
_OPTIONS = ("--models=0", "--opt-strategy=usc,stratify")


def smallest(
    request: Request[Any],
    program: Program,
    engine: str,
    weights: object,
    fallbacks: Iterable[Any],
) -> tuple[Any, bool]:
    """The cheapest minimal contractor found, and whether it is proved to be the cheapest of all.

    fallbacks: minimal contractors that are quick to find. They are read only under a time limit.
    """
    request.backend.require_search("The method smallest")
    if engine not in ("auto", "clingo"):
        raise RuleError(f"The method smallest optimises, so it runs on clingo, not on {engine}.")
    costs = _whole_weights(request, {} if weights is None else weights)
    deadline = current_deadline()
    # Grounding may take all the time there is, so have two minimal contractors in hand.
    known = list(fallbacks) if deadline else []
    best = None
    try:
        found = request.backend.search(program, request.facts, _OPTIONS, deadline, costs)
        with closing(found):
            for best in found:  # noqa: B007
                pass
    except TimeLimitError:
        known += [] if best is None else [best]
        return min(known, key=lambda each: sum(costs.get(pair, 1) for pair in each)), False
    if best is None:
        raise RuleError(f"{program.name} has no answer set for this input.")
    return best, True


def _whole_weights(request: Request[Any], weights: object) -> dict[Pair, int]:
    """The weight of each pair that could go, scaled to the least whole numbers."""
    if not isinstance(weights, Mapping):
        raise LogicPrefError("Weights are a mapping from (better, worse) pairs to numbers.")
    if not weights:
        return {}
    exact = {require_pair(pair): _exact(request, pair, weight) for pair, weight in weights.items()}
    [at_risk] = request.derive(Derived.DETOUR)
    relevant = {pair: exact.get(pair, Fraction(1)) for pair in at_risk}
    scale = Fraction(math.lcm(*(weight.denominator for weight in relevant.values())))
    scale /= math.gcd(*(int(weight * scale) for weight in relevant.values())) or 1
    if sum(relevant.values()) * scale > MAX_TOTAL_WEIGHT:
        raise LimitError(
            f"As whole numbers the weights add up to more than {MAX_TOTAL_WEIGHT:,}, clingo's "
            "limit. Round them to fewer digits."
        )
    return {pair: int(weight * scale) for pair, weight in relevant.items()}


def _exact(request: Request[Any], pair: Pair, weight: object) -> Fraction:
    backend, shown = request.backend, show(request.backend, require_pair(pair))
    if pair not in request.prefs:
        why = why_no_preference(backend, request.prefs, pair)
        raise LogicPrefError(f"Cannot weigh {shown}: {why}", pair)
    try:
        # Through its text, so that the float 0.1 weighs one tenth.
        exact = Fraction(str(weight))
    except (ValueError, ZeroDivisionError):
        exact = Fraction(-1)
    if exact < 0:
        raise LogicPrefError(
            f"The weight of {shown} must be a finite number, 0 or more, not {weight}.", pair
        )
    return exact
