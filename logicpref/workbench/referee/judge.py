"""Whether an answer is right, by `contract` and `check`, and what is wrong with one that is not."""

import functools
from dataclasses import dataclass

from logicpref.backends.finite.items import item_name
from logicpref.backends.finite.relation import Relation
from logicpref.datalog.loader import SHIPPED_RULES
from logicpref.errors import ProtectionError
from logicpref.operators.check import check
from logicpref.operators.contract import run_method
from logicpref.operators.contraction import Contraction
from logicpref.operators.request import prepare
from logicpref.workbench.referee.protocol import ANY_MINIMAL, METHODS, Answer, Case, Pair, Refusal

# These accept any one of several sets.
OPEN_METHODS = (ANY_MINIMAL, *(name for name, method in METHODS.items() if method.optimises))
_PAIRS_EXPLAINED = 20


@dataclass(frozen=True)
class Difference:
    """The pairs that an answer lacks and has too many, and the lines that say why."""

    missing: Relation
    extra: Relation
    lines: tuple[str, ...]


# Room for a default run, which a test suite may well repeat for several implementations.
@functools.lru_cache(maxsize=8192)
def expected(case: Case) -> Answer:
    """The right answer or, for an open method, one of them."""
    try:
        return frozenset(_contraction(case).removed)
    except ProtectionError as error:
        return Refusal(str(error))


def is_right(case: Case, answer: Answer) -> bool:
    right = expected(case)
    if isinstance(right, Refusal) or isinstance(answer, Refusal):
        return type(right) is type(answer)
    if answer == right or case.method not in OPEN_METHODS:
        return answer == right
    if METHODS[case.method].optimises and len(answer) != len(right):
        return False
    return bool(check(case.prefs, case.drop, answer, case.protect))


def difference(case: Case, answer: Answer) -> Difference:
    """What is wrong with an answer that is not right."""
    right, nothing = expected(case), Relation()
    if isinstance(right, Refusal):
        return Difference(nothing, nothing, (f"The answer must be an error. {right.message}",))
    if isinstance(answer, Refusal):
        line = "An error is right only where protection is impossible, and here it is possible."
        return Difference(nothing, nothing, (line,))

    result = _contraction(case)
    verdict = check(case.prefs, case.drop, answer, case.protect)
    missing, extra, needless = Relation(right - answer), Relation(answer - right), nothing
    if case.method in OPEN_METHODS:
        # Only these are wrong whichever contractor was meant.
        needless = verdict.needless - verdict.unprotected
        missing, extra = verdict.missing, verdict.foreign | verdict.unprotected | needless

    def reason(pair: Pair) -> str:
        if pair in verdict.foreign:
            return f"{shown(pair)} is no preference."
        if pair in needless:
            return f"{shown(pair)} need not go: it is the only cut in no detour."
        return str(result.explain(pair))

    lines = []
    for heading, pairs in (("Missing:", list(missing)), ("Extra:", list(extra))):
        lines += [heading] * bool(pairs)
        lines += [f"  {reason(pair)}" for pair in pairs[:_PAIRS_EXPLAINED]]
        if len(pairs) > _PAIRS_EXPLAINED:
            lines.append(f"  and {len(pairs) - _PAIRS_EXPLAINED:,} more")
    if verdict and METHODS[case.method].optimises:
        lines.append(f"It is minimal, but has {len(answer)} pairs where {len(right)} are enough.")
    elif verdict:
        lines.append(f"It is a minimal contractor, but not the {case.method} contractor.")
    elif not verdict.contractor or METHODS[case.method].is_minimal:
        lines += verdict.reasons
    return Difference(missing, extra, tuple(lines))


def shown(pair: Pair) -> str:
    return " > ".join(map(item_name, pair))


def _contraction(case: Case) -> Contraction[Relation]:
    engine = "clingo" if METHODS[case.method].optimises else "matrix"
    request, _ = prepare(case.prefs, case.drop, case.protect, ignore_extra=False)
    return run_method(request, METHODS[case.method], engine, SHIPPED_RULES, warns=False)
