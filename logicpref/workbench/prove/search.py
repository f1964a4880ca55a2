"""The search for a counterexample: clingo chooses the order and the request itself."""

import functools
import string
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import clingo

from logicpref.datalog.schema import OPERATOR_INPUTS
from logicpref.errors import RuleError
from logicpref.workbench.prove.question import REQUEST, VIOLATION, Operator, Question
from logicpref.workbench.prove.syntax import Literal

ITEMS = string.ascii_lowercase

Pairs = frozenset[tuple[str, ...]]
# The arguments of the atoms of each predicate, as clingo writes them.
Atoms = dict[str, Pairs]

_NONE: Pairs = frozenset()
_SHOW_REQUEST = "#show given_pref/2. #show given_drop/2. #show given_protect/2."
# The first model is then one from which no pair can be left out.
_FEW_PAIRS = """
#heuristic given_drop(A,B) : given_pref(A,B). [3,false]
#heuristic given_protect(A,B) : given_pref(A,B). [2,false]
#heuristic given_pref(A,B) : given_item(A), given_item(B). [1,false]
"""


class Case(NamedTuple):
    pref: Pairs
    drop: Pairs
    protect: Pairs


@dataclass(frozen=True)
class Finding:
    """A request on which the claim fails.

    violation: the arguments of a violation; None if `operator` has no answer.
    is_undecided: it has none as recursion through `not` leaves a pair open.
    beside: the other relations that the witness needs, by the claim's names for them.
    """

    case: Case
    operator: Operator
    removed: Pairs = _NONE
    violation: tuple[str, ...] | None = None
    is_undecided: bool = False
    beside: Atoms = field(default_factory=dict)


def counterexample(question: Question, size: int) -> Finding | None:
    """One on exactly that many items, confirmed by running the operators as they are written."""
    requests = _requests(question, size)
    for operator in question.judged:
        if not operator.is_opaque and (found := _unanswered(operator, requests)):
            return found
    if found := _violation(question, requests):
        return _violation(question, requests + _FEW_PAIRS) or found
    for operator in question.judged:
        if operator.is_opaque and (found := _unanswered_by_listing(operator, requests)):
            return found
    return None


def applies(question: Question, size: int) -> bool:
    """Whether the claim's constraints let any request on that many items through."""
    return _first(_requests(question, size) + question.text + "#show.") is not None


def never_hold(question: Question, text: str, bodies: Sequence[Iterable[Literal]]) -> list[int]:
    """The numbers of the bodies that hold in no answer set of the text on four items."""
    tests = (f"test({at}) :- {', '.join(map(str, body))}." for at, body in enumerate(bodies))
    program = "".join([_requests(question, 4), text, *tests, "#show test/1."])
    seen = _NONE.union(*(x.get("test", ()) for x in _models(program, "--enum-mode=brave")))
    return [at for at in range(len(bodies)) if (str(at),) not in seen]


def _requests(question: Question, size: int) -> str:
    # Every finite order can be numbered so that better items come first.
    text = "".join(f'given_item("{item}").' for item in ITEMS[:size]) + (
        f"{{ given_pref(A,B) }} :- given_item(A), given_item(B), "
        f"A {'!=' if question.compares else '<'} B."
        ":- given_item(A), not given_pref(A,_), not given_pref(_,A)."
        "{ given_drop(A,B) } :- given_pref(A,B)."
    )
    if question.is_protecting:
        text += "{ given_protect(A,B) } :- given_pref(A,B). :- not given_protect(_,_)."
    return text


def _unanswered(operator: Operator, requests: str) -> Finding | None:
    start = requests + REQUEST + _SHOW_REQUEST
    if not operator.settles:
        # The well-founded model is the widest pair of bounds in which each gives the other.
        bounds = operator.text("sure_", under_not="maybe_")
        bounds += operator.text("maybe_", under_not="sure_")
        for head in dict.fromkeys(rule.head for rule in operator.rules if rule.head):
            variables = tuple(f"V{at}" for at in range(len(head.variables)))
            atom = Literal(head.predicate.removeprefix("run0_"), variables)
            bounds += f"undecided :- maybe_{atom}, not sure_{atom}."
        if (atoms := _first(f"{start}{bounds} :- not undecided.")) is not None:
            return Finding(_case(atoms, "given_"), operator, is_undecided=True)
    if operator.restricts:
        # With no choice there is one candidate, and a constraint that fires leaves no answer.
        atoms = _first(f"{start}{operator.marking_stuck} :- not stuck.")
        if atoms is not None:
            return _confirmed_unanswered(operator, _case(atoms, "given_"))
    return None


def _unanswered_by_listing(operator: Operator, requests: str) -> Finding | None:
    every = requests + REQUEST + _SHOW_REQUEST
    answered = every + operator.text("run0_")
    if _count(every) == _count(answered):
        return None
    cases = [{_case(x, "given_") for x in _models(text, "--project")} for text in (every, answered)]
    left = sorted(
        cases[0] - cases[1], key=lambda x: [(len(part), sorted(part)) for part in x[::-1]]
    )
    return _confirmed_unanswered(operator, left[0]) if left else None


def _confirmed_unanswered(operator: Operator, case: Case) -> Finding:
    if _cost(operator, case) is not None:
        raise unconfirmed(operator)
    return Finding(case, operator)


def unconfirmed(operator: Operator) -> RuleError:
    return RuleError(
        f"The search and a plain run of {operator.name} disagree, so there is no verdict. "
        "Please report this, with the rules."
    )


def _violation(question: Question, requests: str) -> Finding | None:
    lines = [requests, question.text, _SHOW_REQUEST, ":- not violated."]
    for arity in sorted({1, *question.arities}):
        lines += [f"violated :- {Literal(VIOLATION + '/', ('_',) * arity)}."]
        lines += [f"#show {VIOLATION}/{arity}."]
    lines += [f"#show claim_{name}/{arity}." for name, arity in question.shown]
    for number in range(len(question.runs)):
        for name in (f"asked{number}_pref", f"asked{number}_drop", f"run{number}_removed"):
            lines += [f"#show {name}/2. #project {name}/2."]
        lines += [f"#show asked{number}_raw_{role}/2." for role in ("pref", "drop")]
    lines += [_SHOW_REQUEST.replace("#show", "#project")]
    with closing(_models("\n".join(lines), "--project=project")) as models:
        return next(filter(None, (_confirmed(question, atoms) for atoms in models)), None)


def _confirmed(question: Question, atoms: Atoms) -> Finding | None:
    """The search ignores #minimize, so this is also where answers that are not optimal fall out."""
    case = _case(atoms, "given_")
    answers = [atoms.get(f"run{at}_removed", _NONE) for at in range(len(question.runs))]
    beside = {name: atoms.get(f"claim_{name}", _NONE) for name, _ in question.shown}
    for number, (run, removed) in enumerate(zip(question.runs, answers, strict=True)):
        asked = _case(atoms, f"asked{number}_") if run.asks else case
        if not _is_answer(run.operator, asked, removed):
            if run.operator.optimises:
                return None
            raise unconfirmed(run.operator)
        if run.label:
            stated = _case(atoms, f"asked{number}_raw_") if run.asks else asked
            beside |= {run.label + role: getattr(stated, role) for role in run.asks}
            if stated == asked:  # else the request is faulty, and has no answer to show
                beside[f"{run.label}removed"] = removed
    if question.compares_answers and all(
        _is_answer(run.operator, case, removed)
        for run, removed in zip(question.runs, answers[::-1], strict=True)
    ):
        return None
    violation = min(atoms[VIOLATION])
    return Finding(case, question.runs[0].operator, answers[0], violation, beside=beside)


def _case(atoms: Atoms, prefix: str) -> Case:
    return Case(*(atoms.get(x, _NONE) for x in (f"{prefix}pref", f"{prefix}drop", "given_protect")))


def _is_answer(operator: Operator, case: Case, removed: Pairs) -> bool:
    cost = _cost(operator, case, removed)
    return cost is not None and (not operator.optimises or cost == _cost(operator, case))


@functools.lru_cache(maxsize=4096)
def _cost(operator: Operator, case: Case, removed: Pairs | None = None) -> list[int] | None:
    """The least cost of an answer set of the rules as written, or of one with that answer."""
    lines = [
        f"{x}({a},{b})." for x, pairs in zip(OPERATOR_INPUTS, case, strict=True) for a, b in pairs
    ]
    if removed is not None:
        lines += [f":- not removed({a},{b})." for a, b in removed]
        lines += [":- removed(A,B)", *(f", (A,B) != ({a},{b})" for a, b in removed), "."]
    control = _grounded(
        [*operator.codes, "".join(lines)], f"--models={int(not operator.optimises)}"
    )
    cost = None
    with control.solve(yield_=True) as models:
        for model in models:
            if not (cost := model.cost):
                break  # there is nothing to improve
    return cost


def _grounded(codes: Iterable[str], *options: str) -> clingo.Control:
    messages: list[str] = []
    control = clingo.Control(["--warn=none", *options], logger=lambda _, x: messages.append(x))
    try:
        for code in codes:
            control.add("base", [], code)
        control.ground([("base", [])])
    except RuntimeError as error:
        raise RuleError(f"clingo rejects these rules: {''.join(messages) or error}") from None
    return control


def _models(text: str, *options: str) -> Generator[Atoms, None, None]:
    steered = ["--heuristic=Domain"] if _FEW_PAIRS in text else []
    # The handle does not keep its control alive, and without one it finds no model.
    control = _grounded([text], "--models=0", *options, *steered)
    with control.solve(yield_=True) as models:
        for model in models:
            atoms: dict[str, set[tuple[str, ...]]] = {}
            for symbol in model.symbols(shown=True):
                atoms.setdefault(symbol.name, set()).add(tuple(map(str, symbol.arguments)))
            yield {name: frozenset(each) for name, each in atoms.items()}


def _first(text: str) -> Atoms | None:
    with closing(_models(text)) as models:
        return next(models, None)


def _count(text: str) -> int:
    control = _grounded([text], "--models=0", "--project")
    control.solve()
    return int(control.statistics["summary"]["models"]["enumerated"])
