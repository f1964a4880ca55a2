"""Contraction: picks the rule file of a method, and runs it on an engine."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, overload

from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Pair, V
from logicpref.backends.select import ENGINES
from logicpref.datalog.loader import SHIPPED_RULES, RulePath, Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_OUTPUT
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, RuleError, UndecidedError, require_choice
from logicpref.operators.check import judge
from logicpref.operators.contraction import Contraction
from logicpref.operators.methods import PREFIX, SUFFIX, Method, method_and_rules
from logicpref.operators.request import Request, prepare
from logicpref.operators.smallest import smallest

if TYPE_CHECKING:
    from logicpref.backends.formula.formula import Formula


@overload
def contract(
    prefs: "Formula | str",
    drop: object,
    protect: object = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RulePath | None = None,
    *,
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
    rules: RulePath | None = None,
    *,
    weights: Mapping[Pair, Any] | None = None,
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
    rules: RulePath | None = None,
    **options: Any,
) -> Contraction[Any]: ...


def contract(  # type: ignore[misc]
    prefs: object,
    drop: object,
    protect: object = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RulePath | None = None,
    *,
    weights: Mapping[Pair, Any] | None = None,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Contraction[Any]:
    """Give up the preferences in `drop`, and whatever must go with them to stay transitive.

    prefs: a strict partial order, as pairs (better, worse) or as a formula.
    protect: preferences that must stay.
    method: `prefix` or `suffix` cuts each detour at its first or last step, and `smallest` removes
        the fewest pairs, or the least total of `weights`. These are minimal. `meet` removes every
        pair that some minimal contractor does.
    engine: `auto`, `clingo`, `pydatalog`, `matrix` or `sql`.
    rules: an edited copy of the rules folder, or one file with an operator of your own.
    ignore_extra: skip pairs to drop or protect that are no preference, in place of an error.
    time_limit: seconds. Then TimeLimitError is raised, or `smallest` returns its best so far.

    >>> result = contract(Relation.chain(["tea", "coffee", "cola"]), drop=[("tea", "cola")])
    >>> result.removed
    Relation([('tea', 'coffee'), ('tea', 'cola')])
    >>> result.best
    ('coffee', 'tea')
    """
    chosen, source = method_and_rules(method, rules)
    require_choice("engine", engine, ENGINES)
    if weights is not None and "weight" not in chosen.inputs:
        raise LogicPrefError("Only the method smallest takes weights.")
    with time_limited(time_limit):
        request, _ = prepare(prefs, drop, protect, ignore_extra=ignore_extra)
        return run_method(request, chosen, engine, source, weights)


def run_method(
    request: Request[V],
    method: Method,
    engine: str,
    rules: Rules,
    weights: Mapping[Pair, Any] | None = None,
) -> Contraction[V]:
    """The contraction, checked wherever no theorem vouches for it."""
    program, optimal = method.program(rules, request.is_protecting), None
    if method.optimises:
        removed, optimal = smallest(request, program, engine, weights, _quick_contractors(request))
        engine = "clingo"
    else:
        try:
            removed, engine = run_operator(request, program, engine, rules)
        except UndecidedError as error:
            if rules.is_custom:
                raise
            raise UndecidedError(f"{error}\n{_try_meet(method)}", error.witness) from None
    unproved = method.is_minimal and not request.backend.is_finite and not rules.is_custom
    if rules.is_custom or unproved:
        verdict = judge(request, removed, minimality=unproved)
        if verdict.reasons:
            advice = f"\n{_try_meet(method)}" if unproved else ""
            raise RuleError(f"{program.name} gives a wrong set. {verdict}{advice}", verdict.witness)
    name = method.name if rules.file is None else rules.file.name
    return Contraction(request, removed, name, engine, rules, optimal)


def run_operator(
    request: Request[V], program: Program, engine: str | None, rules: Rules
) -> tuple[V, str]:
    """What an operator's rules remove, unchecked, and the engine that ran them."""
    facts = request.facts
    backend = request.backend.on_engine(engine, program, facts)
    # A lone file may rely on a closed `protect`. The shipped files close it themselves, which
    # is less work from the closure, except on clingo. An edited copy gets it as given.
    if rules.file is not None or (rules.folder is None and backend.engine != "clingo"):
        facts["protect"] = request.protected
    return backend.run(program, facts, [OPERATOR_OUTPUT])[OPERATOR_OUTPUT], backend.engine


def _quick_contractors(request: Request[V]) -> Iterator[V]:
    for method in (PREFIX, SUFFIX):
        yield run_method(request, method, "matrix", SHIPPED_RULES).removed


def _try_meet(method: Method) -> str:
    return (
        f"The pairs to drop are not finitely stratifiable{method.stratified_by}, and the rules "
        f"find no {method.name} contractor. The method meet always has an answer."
    )
