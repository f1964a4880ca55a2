"""What losing a pair costs: exactly, and as the whole numbers that clingo can add up."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from logicpref.backends.order import show
from logicpref.backends.protocol import Pair, require_pair
from logicpref.datalog.background import Background, Supplied
from logicpref.datalog.loader import has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import WEIGHT, Derived
from logicpref.datalog.terms import Digits
from logicpref.errors import LogicPrefError, warn
from logicpref.operators.request import Request, why_no_preference

Weights = Mapping[Pair, Fraction]

# clingo's weights are 32-bit integers, and it adds up those of pairs that always go together.
MAX_TOTAL_WEIGHT = 2**31 - 1
# A float with all its digits in use may stand for a fraction such as 2/3.
_LONG_DENOMINATOR, _SHORT_DENOMINATOR = 10**12, 1000


@dataclass(frozen=True)
class Whole:
    """Each weight as a number of units, rounded down where the exact ones would be too large."""

    costs: dict[Pair, int]
    unit: Fraction = Fraction(1)
    is_rounded: bool = False

    @staticmethod
    def of(weights: Weights, at_risk: Iterable[Pair]) -> "Whole":
        """The least whole numbers in the same proportion, or else the largest that fit."""
        one = Fraction(1)
        exact = {pair: weights.get(pair, one) for pair in at_risk}
        finest = sum(exact.values(), Fraction(0)) / MAX_TOTAL_WEIGHT
        unit = Fraction(0)
        for weight in set(exact.values()):
            numerator = math.gcd(unit.numerator, weight.numerator)
            unit = Fraction(numerator, math.lcm(unit.denominator, weight.denominator))
            if 0 < unit < finest:
                break
        if is_rounded := unit < finest:
            unit = Fraction(10) ** math.floor(
                math.log10(finest.numerator) - math.log10(finest.denominator)
            )
            while unit < finest:
                unit *= 10
        unit = unit or one
        return Whole({pair: weight // unit for pair, weight in exact.items()}, unit, is_rounded)

    def given_to(self, program: Program) -> Program:
        background = program.background.without([WEIGHT])
        return replace(program, background=background | weights_as_facts(self.costs))

    def state_rounding(self) -> None:
        if self.is_rounded:
            warn(
                "The weights have more digits than clingo can add up, so it searched with each "
                "rounded down to a multiple of %s.",
                decimal_text(self.unit),
            )


def weights_as_facts(weights: object) -> Background:
    if not isinstance(weights, Mapping):
        raise LogicPrefError("Weights are a mapping from (better, worse) pairs to numbers.")
    rows = [(*require_pair(pair), weight) for pair, weight in weights.items()]
    return Background((Supplied(WEIGHT, rows, "the weights"),))


def weights_of(request: Request[Any], program: Program) -> Weights:
    """The weights that the program was given, checked."""
    given = [row for each in program.background.only([WEIGHT]).facts for row in each.rows]
    exact: dict[Pair, Fraction] = {}
    for pair, weight in _by_pair(request, given):
        if exact.setdefault(pair, value := _exact(request, pair, weight)) != value:
            raise LogicPrefError(f"{show(request.backend, pair)} has two weights. Keep one.", pair)
    meant = {
        each: short for each in dict.fromkeys(exact.values()) if (short := _short_fraction(each))
    }
    if not meant:
        return exact
    long, short = next(iter(meant.items()))
    others = f", and {len(meant) - 1:,} more likewise" * (len(meant) > 1)
    warn("The weight %r was rounded to the fraction %s%s.", float(long), short, others)
    return {pair: meant.get(weight, weight) for pair, weight in exact.items()}


def with_whole_weights(
    request: Request[Any],
    program: Program,
    at_risk: Iterable[Pair] | None = None,
    weights: Weights | None = None,
) -> tuple[Program, Whole]:
    """The program with weights that clingo can add up, and those of the pairs that could go."""
    weights = weights_of(request, program) if weights is None else weights
    if not weights:
        return program, Whole({})
    if has_edits(program) and all(each.denominator == 1 for each in weights.values()):
        # An edit may read more from a weight than its share of the sum.
        return program, Whole({pair: int(weight) for pair, weight in weights.items()})
    whole = Whole.of(weights, request.derive(Derived.DETOUR)[0] if at_risk is None else at_risk)
    whole.state_rounding()
    return whole.given_to(program), whole


def cost_of(pairs: Iterable[Pair], weights: Mapping[Pair, Fraction | int]) -> Fraction:
    return Fraction(sum(weights.get(pair, 1) for pair in pairs))


def decimal_text(number: Fraction | int) -> str:
    """To 15 digits, rounded down, so that a lower bound remains one."""
    return f"{Context(15, ROUND_FLOOR).divide(number.numerator, number.denominator):,g}"


def _short_fraction(weight: Fraction) -> Fraction | None:
    """The fraction whose nearest float is spelled like the weight, if a short one is."""
    if weight.denominator < _LONG_DENOMINATOR or weight > _LONG_DENOMINATOR:
        return None
    short = weight.limit_denominator(_SHORT_DENOMINATOR)
    return short if Fraction(repr(float(short))) == weight else None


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


def _exact(request: Request[Any], pair: Pair, weight: object) -> Fraction:
    backend = request.backend
    if pair not in request.prefs:
        why = why_no_preference(backend, request.prefs, pair)
        raise LogicPrefError(f"Cannot weigh {show(backend, pair)}: {why}", pair)
    try:
        # Through its text, so that the float 0.1 weighs one tenth.
        exact = Fraction(weight if isinstance(weight, int | Fraction) else str(weight))
    except (ValueError, ZeroDivisionError):
        exact = Fraction(-1)
    if exact < 0:
        raise LogicPrefError(
            f"The weight of {show(backend, pair)} must be a finite number, 0 or more, "
            f"not {weight}.",
            pair,
        )
    return exact
