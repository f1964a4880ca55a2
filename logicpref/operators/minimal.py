"""The search for a minimal contractor of a formula, where prefix and suffix have none.

Pairs are taken back until no whole type can follow. If every attribute has an order, what is left
is minimal (docs/concepts.md has the proof). Otherwise it may not be. Then they are taken back in
another order and, if that fails too, clingo decides.
"""

from collections.abc import Collection
from contextlib import closing, suppress

from logicpref.backends.formula.formula import Formula, summary_of
from logicpref.backends.formula.language.values import UNORDERED, show_name
from logicpref.backends.formula.types import Types
from logicpref.datalog.encoding import Encoding
from logicpref.datalog.loader import Rules, has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import COMPOSITION, REMOVED_TYPE, TYPE_INPUTS, Derived
from logicpref.datalog.solver import keyed_models
from logicpref.datalog.solving import job_for, solve
from logicpref.deadline import current_deadline
from logicpref.errors import LimitError, RuleError, TimeLimitError, warn
from logicpref.operators.check import require_right
from logicpref.operators.request import Request

MAX_STEPS = 2_000
_LONGEST_SHOWN = 600
_ASK_LESS = "Use fewer constants or attributes, or drop fewer cases at a time."


class UnsettledError(LimitError, RuleError):
    """The search is too large to tell whether there is an answer. `removed` is the best so far."""


def search(request: Request[Formula], rules: Rules) -> Formula:
    """A minimal contractor, which has passed the check; or an error that offers the next best."""
    found = _attempt(request, rules)
    if not isinstance(found, RuleError):
        return found
    # An attribute that is only tested for equality may hold numbers, whose order can help.
    ordering = unsettled = [name for name, kind in _types(request).kinds.items() if kind == "open"]
    removed = _attempt(request, rules, ordering) if ordering else found
    if isinstance(removed, RuleError):
        raise type(removed)(f"{removed}\n{_offer(request, found.removed)}", (), found.removed)
    for name in ordering:
        fewer = [other for other in ordering if other != name]
        if fewer and not isinstance(plainer := _attempt(request, rules, fewer), RuleError):
            ordering, removed = fewer, plainer
    warn(
        "This contractor uses an order of %s, so it suits only numbers and times there. "
        "With text in %s:\n%s\n%s",
        *(" and ".join(map(repr, names)) for names in (ordering, unsettled)),
        found,
        _offer(request, found.removed, is_error=False),
    )
    return removed


def restored(
    request: Request[Formula], rules: Rules, *wanted: Formula, ordering: Collection[str] = ()
) -> tuple[Formula, Formula]:
    """A contractor from which no wanted type can come back, and its needless pairs.

    What is wanted first is tried first.
    """
    types = Types([request.prefs, request.drop, request.protect, *wanted], ordering)
    removed = request.prefs.simplified() - request.protected.simplified()
    [needless] = request.derive(Derived.NEEDLESS, removed=removed)
    parts, steps = [each.simplified() for each in reversed(wanted)], 0
    while parts:
        if not (part := parts.pop() & needless):
            continue
        if (steps := steps + 1) > MAX_STEPS:
            problem = f"The search takes over {MAX_STEPS:,} steps, its limit. {_ASK_LESS}"
            raise UnsettledError(f"{problem}\n{_offer(request, removed)}", (), removed)
        [smaller] = request.derive(Derived.SMALLER, rules=rules, removed=removed, asked=part)
        if removed - smaller:
            removed = smaller
            [needless] = request.derive(Derived.NEEDLESS, removed=removed)
        if part := part & needless:
            parts += reversed(types.split(part))
    return removed, needless


def _types(request: Request[Formula], ordering: Collection[str] = ()) -> Types:
    return Types([request.prefs, request.drop, request.protect], ordering)


def _attempt(
    request: Request[Formula], rules: Rules, ordering: Collection[str] = ()
) -> Formula | RuleError:
    """The answer if these open attributes have an order, or why there is none."""
    best, needless = restored(request, rules, request.prefs, ordering=ordering)
    if needless:
        steps = request.derive(Derived.AFTER, Derived.BEFORE, rules=rules, asked=needless)
        other, still_needless = restored(request, rules, *steps, request.prefs, ordering=ordering)
        if not still_needless:
            best, needless = other, still_needless
    require_right(request, rules.concept(Derived.SMALLER.concept), best, not needless)
    program = rules.concept("minimal_types")
    if not needless and not has_edits(program):
        return best
    try:
        removed = _solved(request, program, _types(request, ordering))
    except TimeLimitError:
        raise
    except LimitError as error:
        return UnsettledError(f"{error} {_ASK_LESS}", (), best)
    if removed is None:
        return RuleError(_no_answer(request, program), (), best)
    require_right(request, program, removed, True)
    return removed


def _solved(request: Request[Formula], program: Program, types: Types) -> Formula | None:
    near = request.on_detours()
    listed = types.listed(near.prefs)
    numbers = {each: number for number, each in enumerate(listed)}
    dropped, protected = types.listed(near.drop), types.listed(near.protect)
    facts = [
        f"{name}({numbers[each]})."
        for name, given in zip(TYPE_INPUTS, (listed, dropped, protected), strict=True)
        for each in given
    ]
    steps = {each: numbers[each] for each in types.listed(near.prefs - near.drop)}
    facts += [f"{COMPOSITION}({a},{b},{c})." for a, b, c in types.compositions(steps, numbers)]
    more = ["".join(facts), Encoding(program).code(), f"#show {REMOVED_TYPE}/1."]
    job = job_for(program, more, [f"--models={int(not program.optimises)}"], lists_optima=False)
    wanted = {REMOVED_TYPE: 1}, len(listed), None
    removed = None
    answers = solve(program, len(facts), current_deadline(), keyed_models, job, *wanted)
    with closing(answers):
        for keys, strays in answers:
            if strays:
                raise RuleError(f"{program.name} derives {strays[0]}, but there is no such type.")
            removed = [listed[key >> 32] for key in keys[REMOVED_TYPE]]
    return None if removed is None else types.union(removed)


def _no_answer(request: Request[Formula], program: Program) -> str:
    if has_edits(program):
        return f"{program.name} has no answer set for this input."
    kinds = _types(request).kinds
    unordered = [name for name, kind in kinds.items() if kind in UNORDERED]
    name = show_name(max(unordered or kinds, key=request.drop.attributes.__contains__))
    return (
        "No minimal contractor can be written with the attributes and constants of these "
        "formulas. Further constants may allow one: limit the pairs to drop to the texts that "
        f"occur, as in (x.{name} = 'a' or x.{name} = 'b'), or name some in pairs to protect."
    )


def _offer(request: Request[Formula], removed: Formula, is_error: bool = True) -> str:
    offer = "The best contractor found is valid, though it removes more than it must."
    with suppress(LimitError):
        kept = (request.prefs - removed).simplified()
        offer += f" It keeps {f'only {summary_of(kept)}' if kept else 'no preference at all'}."
    offer += "\nTo use it, drop it in place of your pairs"
    offer += ". In Python it is the error's .removed" * is_error
    with suppress(LimitError):
        if len(text := str(removed)) <= _LONGEST_SHOWN:
            return f"{offer}:\n    {text}"
    return f"{offer}."
