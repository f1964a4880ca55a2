"""Contraction: picks the rule file of a method, and runs it on an engine."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, cast, overload

from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Pair, V
from logicpref.backends.select import ENGINES
from logicpref.datalog.loader import RuleChoice, Rules, has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_OUTPUT, WEIGHT, Derived
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, UndecidedError, require_choice, warn
from logicpref.operators.check import judge, require_right
from logicpref.operators.contraction import Contraction
from logicpref.operators.local import prepare_edges
from logicpref.operators.methods import PREFIX, SUFFIX, Method, method_for, using
from logicpref.operators.request import Request, prepare
from logicpref.operators.smallest import smallest
from logicpref.operators.weights import weights_as_facts

if TYPE_CHECKING:
    from logicpref.backends.formula.formula import Formula

_CHOOSE_MINIMAL = "pass --method minimal (in Python, method='minimal')"


@overload
def contract(
    prefs: "Formula | str",
    drop: object,
    protect: object = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RuleChoice = None,
    *,
    close: bool = False,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> "Contraction[Formula]": ...


@overload
def contract(
    prefs: Relation | Iterable[Pair],
    drop: Iterable[Pair],
    protect: Iterable[Pair] = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RuleChoice = None,
    *,
    weights: Mapping[Pair, Any] | None = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    close: bool = False,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Contraction[Relation]: ...


@overload
def contract(
    prefs: object,
    drop: object,
    protect: object = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RuleChoice = None,
    **options: Any,
) -> Contraction[Any]: ...


def contract(  # type: ignore[misc]
    prefs: object,
    drop: object,
    protect: object = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RuleChoice = None,
    *,
    weights: Mapping[Pair, Any] | None = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    close: bool = False,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Contraction[Any]:
    """Give up the preferences in `drop`, and whatever must go with them to stay transitive.

    prefs: a strict partial order, as pairs (better, worse) or as a formula. A Contraction or a
        Revision stands for what it kept.
    protect: preferences that must stay.
    method: `prefix` or `suffix` cuts each detour at its first or last step, and `smallest` removes
        the fewest pairs, or the least total of `weights`. These are minimal. `meet` removes every
        pair that some minimal contractor does. `prefix_by_strata` is the paper's algorithm.
        `minimal` is prefix or, on a formula where that has no answer, another minimal contractor.
    engine: `auto`, `clingo`, `pydatalog`, `matrix` or `sql`.
    rules: an edited copy of the rules folder; or an operator of your own, as a file, the name of a
        shipped file, the rules as text, or a list of those.
    facts: further facts for the rules, as in {"vegan": ["tofu"], "brand": [("tofu", "acme")]}; or
        the path of a .lp file or of a table; or a list of those.
    constants: values for #const.
    close: `prefs` are edges that stand for all that they imply. The shipped methods then build
        only the part of the closure that they read, and `.patch` is the edit to the edges.
    ignore_extra: skip pairs to drop or protect that are no preference, in place of an error.
    time_limit: seconds. Then TimeLimitError is raised, or `smallest` returns its best so far.

    >>> result = contract(Relation.chain(["tea", "coffee", "cola"]), drop=[("tea", "cola")])
    >>> result.removed
    Relation([('tea', 'coffee'), ('tea', 'cola')])
    >>> result.best
    ('coffee', 'tea')
    """
    require_choice("engine", engine, ENGINES)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        chosen = method_for(method, source)
        if weights is not None:
            source = source.given(weights_as_facts(weights))
        validate = partial(prepare_edges, method=chosen, rules=source) if close else prepare
        request, _ = validate(prefs, drop, protect, ignore_extra=ignore_extra)
        read = chosen.program(source, request.is_protecting).mentioned
        if weights is not None and WEIGHT not in read:
            raise LogicPrefError(
                "Only the method smallest takes weights, or rules that read weight/3."
            )
        return run_method(request, chosen, engine, source)


def run_method(
    request: Request[V], method: Method, engine: str, rules: Rules, *, warns: bool = True
) -> Contraction[V]:
    """The contraction, checked wherever no theorem vouches for it. It `warns` of an empty meet."""
    program, name = method.program(rules, request.is_protecting), rules.own_name or method.name
    if method.optimises:
        best = smallest(request, program, request.facts_for(program, rules, "clingo"), engine)
        removed = cast(V, best.removed)
        return Contraction(
            request, removed, name, "clingo", rules, best.optimal, best.cost, best.lower_bound
        )
    if method.falls_back and not request.backend.is_finite:
        removed = _any_minimal(request, engine, rules)
        return Contraction(request, removed, name, request.backend.engine, rules)
    is_own = rules.is_custom or any(x.signature != WEIGHT for x in program.background.facts)
    try:
        removed, engine = run_operator(request, program, engine, rules)
    except UndecidedError as error:
        if is_own:
            raise
        raise UndecidedError(f"{error}\n{_try_minimal(method)}", error.witness) from None
    unproved = method.needs_strata and not request.backend.is_finite and not is_own
    if is_own or unproved:
        require_right(request, program, removed, unproved, _try_minimal(method) * unproved)
    if warns and not method.is_minimal and _is_all_lost(request, removed):
        warn(
            "The meet keeps none of the preferences. To keep as many as possible, "
            f"{_CHOOSE_MINIMAL}."
        )
    return Contraction(request, removed, name, engine, rules)


def run_operator(
    request: Request[V], program: Program, engine: str | None, rules: Rules
) -> tuple[V, str]:
    """What an operator's rules remove, unchecked, and the engine that ran them."""
    backend = request.backend_for(engine, program)
    facts = request.facts_for(program, rules, backend.engine)
    try:
        return backend.run(program, facts, [OPERATOR_OUTPUT])[OPERATOR_OUTPUT], backend.engine
    except UndecidedError:
        # There may be one answer set all the same, and `auto` must not depend on the size.
        if engine != "auto" or backend.engine != "matrix":
            raise
    solver = backend.on_engine("clingo", program, facts)
    return solver.run(program, facts, [OPERATOR_OUTPUT])[OPERATOR_OUTPUT], solver.engine


def _any_minimal(request: Request[Any], engine: str, rules: Rules) -> Any:
    from logicpref.operators.minimal import search

    for method in (PREFIX, SUFFIX):
        program = method.program(rules, request.is_protecting)
        with suppress(UndecidedError):
            removed, _ = run_operator(request, program, engine, rules)
            if judge(request, removed):
                return removed
        if has_edits(program):
            warn("%s gives no minimal contractor here, so its answer was not used.", program.name)
    return search(request, rules)


def _is_all_lost(request: Request[V], removed: V) -> bool:
    """Whether nothing is left though not all was dropped. Stated edges are not closed for it."""
    backend, edges = request.backend, request.stated or request.prefs
    if (backend.size(removed) or 0) < (backend.size(edges) or 0) or edges - removed:
        return False
    if not removed - request.drop:
        return False
    if request.stated is None:
        return True
    return not backend.derive(Derived.REACHED, first=edges, second=removed)[0] - removed


def _try_minimal(method: Method) -> str:
    return (
        f"The pairs to drop are not finitely stratifiable{method.stratified_by}, and the rules "
        f"find no {method.name} contractor. To search for another, {_CHOOSE_MINIMAL}. "
        "A meet always exists, but may keep nothing."
    )
