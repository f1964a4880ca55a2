"""`prove`: searches for a counterexample, smallest first, and then for a proof."""

import contextlib
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import overload

from logicpref import child
from logicpref.backends.finite.relation import Relation
from logicpref.datalog.loader import RuleChoice, RulePath
from logicpref.deadline import current_deadline, time_limited
from logicpref.errors import (
    LimitError,
    LogicPrefError,
    RuleError,
    TimeLimitError,
    UndecidedError,
    warn,
)
from logicpref.operators.contract import run_operator
from logicpref.operators.request import prepare
from logicpref.workbench.prove import search
from logicpref.workbench.prove.question import Question
from logicpref.workbench.prove.reading import CLAIMS, SAME, Reading, read, subject_of
from logicpref.workbench.prove.result import BOUNDED, PROVED, REFUTED, Counterexample, Proof

DEFAULT_ITEMS = 8
# Where requests are taken one by one: there are thousands on four items, and millions on six.
_SLOW_ITEMS, _MOST_SLOW_ITEMS = 4, 5
_NO_Z3 = 'z3 is not installed. Install it with: pip install ".[prove]" (in the logicpref folder)'


@overload
def prove(
    operator: RuleChoice,
    claim: RulePath,
    *,
    same_as: RuleChoice = None,
    items: int | None = None,
    rules: RulePath | None = None,
    time_limit: float | None = None,
) -> Proof: ...


@overload
def prove(
    operator: RuleChoice,
    *,
    same_as: RulePath | Sequence[RulePath],
    items: int | None = None,
    rules: RulePath | None = None,
    time_limit: float | None = None,
) -> Proof: ...


@overload
def prove(
    operator: RuleChoice,
    *,
    items: int | None = None,
    rules: RulePath | None = None,
    time_limit: float | None = None,
) -> dict[str, Proof]: ...


def prove(
    operator: RuleChoice,
    claim: RulePath | None = None,
    *,
    same_as: RuleChoice = None,
    items: int | None = None,
    rules: RulePath | None = None,
    time_limit: float | None = None,
) -> Proof | dict[str, Proof]:
    """Prove a claim about an operator for all finite orders, or refute it on the fewest items.

    operator: a method's name, or whatever `contract` takes as `rules`.
    claim: a shipped claim's name, or a file or text of rules that derive `violation`. With neither
        this nor `same_as`, the result is a dictionary with the verdict on each shipped claim.
    same_as: a second operator, claimed to give the same answers.
    items: search for a counterexample on up to this many; by default 8.
    rules: an edited copy of the rules folder, from which `operator` is taken.
    time_limit: seconds. Then TimeLimitError is raised.

    >>> proof = prove("prefix", "smallest")
    >>> proof.status, proof.items
    ('refuted', 4)
    """
    is_whole = isinstance(items, Integral) and not isinstance(items, bool)
    if items is not None and not (is_whole and 2 <= items <= len(search.ITEMS)):
        raise LogicPrefError(
            f"The number of items is from 2 to {len(search.ITEMS)}, not {items!r}."
        )
    subject, other = subject_of(operator, rules), None if same_as is None else subject_of(same_as)
    verdict: Proof | dict[str, Proof]
    with time_limited(time_limit):
        if claim is None and other is None:
            verdict = {name: _judge(read(subject, name, None), items) for name in CLAIMS}
        else:
            verdict = _judge(read(subject, SAME if claim is None else claim, other), items)
    for notice in (*subject.rules.unused(), *(other.rules.unused() if other else ())):
        warn(notice)
    return verdict


def _judge(reading: Reading, items: int | None) -> Proof:
    most, limited = items or DEFAULT_ITEMS, ""
    if any(question.is_slow for question in reading.questions):
        most = min(items or _SLOW_ITEMS, _MOST_SLOW_ITEMS)
        limited = (
            " These rules must be run on one request after another, so the search takes "
            f"{_SLOW_ITEMS} items unless asked, and {_MOST_SLOW_ITEMS} at most."
        )
    cleared, outcome = 0, None
    steps = child.stream(_steps, (reading.questions, most, reading.claim), current_deadline())
    try:
        with contextlib.closing(steps):
            for cleared, outcome in steps:  # noqa: B007
                pass
    except TimeLimitError as error:
        so_far = f' "{reading.claim}" has no counterexample on up to {cleared} items.'
        raise TimeLimitError(f"{error}{so_far * bool(cleared)}") from None
    status, found, reason = REFUTED, None, ""
    if isinstance(outcome, search.Finding):
        found = _counterexample(reading, outcome)
        reason = found.reason
    elif isinstance(outcome, set):
        inductions = " and ".join(sorted(outcome))
        status = PROVED
        reason = (
            "There is always an answer, and z3 derives the claim from the completion of the rules"
            f"{', by induction ' * bool(outcome)}{inductions}."
        )
    else:
        status, reason = BOUNDED, f"It is not proved: {outcome}.{limited}"
    return Proof(
        status, reading.operator, reading.claim, cleared, found, reading.assumptions, reason
    )


def _steps(
    questions: Sequence[Question], most: int, claim: str
) -> Iterator[tuple[int, search.Finding | set[str] | str | None]]:
    """In a child process: each size as it is cleared, and last a finding, a proof or an excuse."""
    # An item exists only through its pairs, so no order has just one.
    sizes = [0, *range(2, most + 1)]
    try:
        for size in sizes:
            for question in questions:
                if found := search.counterexample(question, size):
                    yield size, found
                    return
            yield size, None
        if not any(search.applies(each, size) for size in sizes for each in questions):
            raise RuleError(
                f'The claim "{claim}" has no answer set for any request on up to {most} items, so '
                "nothing could violate it. Derive violation where it has a constraint."
            )
    except MemoryError:
        raise LimitError("clingo ran out of memory. Try fewer items.") from None
    yield most, _proof(questions)


def _proof(questions: Sequence[Question]) -> set[str] | str:
    try:
        from logicpref.workbench.prove.completion import attempt
    except ImportError:
        return _NO_Z3
    used: set[str] = set()
    for question in questions:
        if isinstance(outcome := attempt(question), str):
            return outcome
        used |= outcome
    return used


def _counterexample(reading: Reading, finding: search.Finding) -> Counterexample:
    prefs, drop, protect, removed = (
        Relation(sorted(map(_names, pairs))) for pairs in (*finding.case, finding.removed)
    )
    if finding.violation is not None:
        witness = _names(finding.violation)
        items = {item for pair in prefs for item in pair}
        is_worded = witness and finding.violation[0][0] == '"' and witness[0] not in items
        reason, witness = (witness[0], witness[1:]) if is_worded else ("a violation", witness)
        beside = {name: frozenset(map(_names, each)) for name, each in finding.beside.items()}
        return Counterexample(prefs, drop, protect, removed, reason, witness, beside)
    reason, witness = f"{finding.operator.name} has no answer set", ()
    if finding.is_undecided:
        request, _ = prepare(prefs, drop, protect, ignore_extra=False)
        program, rules = reading.programs[finding.operator]
        try:
            run_operator(request, program, "matrix", rules)
        except UndecidedError as error:
            reason = (
                f"left undecided by {finding.operator.name}, so the matrix engine has no answer"
            )
            witness = error.witness
        else:
            raise search.unconfirmed(finding.operator)
    return Counterexample(prefs, drop, protect, None, reason, witness, {})


def _names(terms: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(term.replace('"', "") for term in terms)
