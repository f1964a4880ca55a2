"""The method `smallest`: clingo's optimisation, with weights and a time limit."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

from logicpref.backends.order import show
from logicpref.backends.protocol import Pair, require_pair
from logicpref.datalog.background import Background, Supplied
from logicpref.datalog.loader import has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import WEIGHT, Derived
from logicpref.datalog.terms import Digits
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
    facts: Mapping[str, Any],
    engine: str,
    fallbacks: Iterable[Any],
) -> tuple[Any, bool]:
    """The cheapest minimal contractor found, and whether it is proved to be the cheapest of all.

    fallbacks: minimal contractors that are quick to find. They are read only under a time limit.
    """
    request.backend.require_search("The method smallest")
    if engine not in ("auto", "clingo"):
        raise RuleError(f"The method smallest optimises, so it runs on clingo, not on {engine}.")
    program, costs = with_whole_weights(request, program)
    deadline = current_deadline()
    # Grounding may take all the time there is, so have two minimal contractors in hand.
    known = list(fallbacks) if deadline else []
    best = None
    try:
        found = request.backend.search(program, facts, _OPTIONS, deadline)
        with closing(found):
            for best in found:  # noqa: B007
                pass
    except TimeLimitError:
        known += [] if best is None else [best]
        return min(known, key=lambda each: sum(costs.get(pair, 1) for pair in each)), False
    if best is None:
        raise RuleError(f"{program.name} has no answer set for this input.")
    return best, True


def weights_as_facts(weights: object) -> Background:
    if not isinstance(weights, Mapping):
        raise LogicPrefError("Weights are a mapping from (better, worse) pairs to numbers.")
    rows = [(*require_pair(pair), weight) for pair, weight in weights.items()]
    return Background((Supplied(WEIGHT, rows, "the weights"),))


def with_whole_weights(
    request: Request[Any], program: Program, at_risk: Iterable[Pair] | None = None
) -> tuple[Program, dict[Pair, int]]:
    """The program with weights that clingo can add up, and those of the pairs that could go."""
    given = [row for each in program.background.only([WEIGHT]).facts for row in each.rows]
    if not given:
        return program, {}
    exact: dict[Pair, Fraction] = {}
    for pair, weight in _by_pair(request, given):
        if exact.setdefault(pair, value := _exact(request, pair, weight)) != value:
            raise LogicPrefError(f"{show(request.backend, pair)} has two weights. Keep one.", pair)
    if has_edits(program) and all(each.denominator == 1 for each in exact.values()):
        # An edit may read more from a weight than its share of the sum.
        return program, {pair: int(weight) for pair, weight in exact.items()}
    costs = _scaled(exact, request.derive(Derived.DETOUR)[0] if at_risk is None else at_risk)
    background = program.background.without([WEIGHT]) | weights_as_facts(costs)
    return replace(program, background=background), costs


def _by_pair(request: Request[Any], rows: list[tuple[Any, ...]]) -> Iterator[tuple[Pair, Any]]:
    """A file spells its items, so the 7 of one is the cell 7 of another."""
    items: dict[str, Any] = {}
    for better, worse, weight in rows:
        if (better, worse) not in request.prefs and {type(better), type(worse)} & {Digits, int}:
            items = items or {str(item): item for pair in request.prefs for item in pair}
            better, worse = (_spelled_alike(each, items.get(str(each))) for each in (better, worse))
        yield (better, worse), weight


def _spelled_alike(value: Any, item: Any) -> Any:
    return item if item is not None and Digits in (type(value), type(item)) else value


def _scaled(exact: Mapping[Pair, Fraction], at_risk: Iterable[Pair]) -> dict[Pair, int]:
    """The least whole numbers in the same proportion."""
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
