"""Contraction: picks the rule file of a method, and runs it on an engine."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Pair, V
from logicpref.backends.select import ENGINES, choose_engine, is_formula
from logicpref.datalog.loader import RulePath, Rules
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, RuleError, UndecidedError, require_choice
from logicpref.operators.check import judge
from logicpref.operators.contraction import Contraction
from logicpref.operators.request import Request, prepare

if TYPE_CHECKING:
    from logicpref.backends.formula.formula import Formula

METHODS = ("prefix", "suffix", "meet", "smallest")


@overload
def contract(
    prefs: "Formula | str",
    drop: Any,
    protect: Any = (),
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
    prefs: Any,
    drop: Any,
    protect: Any = (),
    method: str = "prefix",
    engine: str = "auto",
    rules: RulePath | None = None,
    **options: Any,
) -> Contraction[Any]: ...


def contract(  # type: ignore[misc]
    prefs: Any,
    drop: Any,
    protect: Any = (),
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
    source = rules_for(method, engine, rules)
    if weights is not None and method != "smallest":
        raise LogicPrefError("Only the method smallest takes weights.")
    with time_limited(time_limit):
        request, _ = prepare(prefs, drop, protect, ignore_extra=ignore_extra)
        return run_method(request, method, engine, source, weights)


def rules_for(method: str, engine: str, rules: RulePath | None) -> Rules:
    """The rules to run, once the three options are known to go together."""
    require_choice("method", method, METHODS)
    require_choice("engine", engine, ENGINES)
    source = Rules.at(rules)
    if source.file is not None and method != "prefix":
        raise LogicPrefError(
            f"{rules} is an operator of its own, so the method {method} would go unused. "
            "Leave the method out, or name a folder of rules."
        )
    return source


def run_method(
    request: Request[V],
    method: str,
    engine: str,
    rules: Rules,
    weights: Mapping[Pair, Any] | None = None,
) -> Contraction[V]:
    program = rules.operator(rule_file_of(method, request.is_protecting))
    optimal = None
    removed: Any
    if method == "smallest":
        from logicpref.operators.smallest import smallest

        removed, optimal = smallest(request, program, engine, {} if weights is None else weights)
        engine = "clingo"
    else:
        kind = choose_engine(request.kind, engine, program, request.prefs)
        engine, facts = kind.engine, request.facts
        # A lone file may rely on a closed `protect`. The shipped files close it themselves, which
        # is less work from the closure, except on clingo. An edited copy gets it as given.
        if rules.file is not None or (rules.folder is None and engine != "clingo"):
            facts["protect"] = request.protected
        try:
            removed = kind.run(program, facts, ["removed"])["removed"]
        except UndecidedError as error:
            if rules.is_custom:
                raise
            raise UndecidedError(f"{error}\n{_try_meet(method)}", error.witness) from None
    # The theorems vouch for the shipped rules, except where a formula has endless strata.
    unproved = is_formula(request.prefs) and method != "meet" and not rules.is_custom
    if rules.is_custom or unproved:
        verdict = judge(request, removed, minimality=unproved)
        if verdict.reasons:
            advice = f"\n{_try_meet(method)}" if unproved else ""
            raise RuleError(f"{program.name} gives a wrong set. {verdict}{advice}", verdict.witness)
    name = method if rules.file is None else rules.file.name
    return Contraction(request, removed, name, engine, rules, optimal)


def _try_meet(method: str) -> str:
    mirrored = " by their starts" if method == "suffix" else ""
    return (
        f"The pairs to drop are not finitely stratifiable{mirrored}, and the rules find no "
        f"{method} contractor. The method meet always has an answer."
    )


def rule_file_of(method: str, is_protecting: bool) -> str:
    return f"protecting_{method}" if is_protecting and method != "smallest" else method
