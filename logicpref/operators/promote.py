"""Promotion: the least change after which nothing beats a row or an item."""

from collections.abc import Mapping
from typing import Any

from logicpref.backends.one_row import one_row
from logicpref.backends.order import closure, require_acyclic, require_order, show, subject
from logicpref.backends.protocol import Backend, V
from logicpref.backends.select import ENGINES, gather
from logicpref.datalog.loader import RuleChoice, has_edits
from logicpref.datalog.schema import OPERATOR_OUTPUT, Derived
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, ProtectionError, require_choice
from logicpref.operators.check import require_right
from logicpref.operators.contraction import Contraction, with_promoted
from logicpref.operators.local import prepare_edges
from logicpref.operators.methods import PREFIX, using
from logicpref.operators.request import prepare


def promote(
    prefs: object,
    row: object,
    protect: object = (),
    *,
    engine: str = "auto",
    rules: RuleChoice = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    close: bool = False,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Contraction[Any]:
    """Give up every preference over a row or an item, so that it is best. No other becomes best.

    prefs: a strict partial order, as pairs or as a formula; or a result, for what it kept.
    row: for pairs, an item. For a formula, a mapping, a pandas Series or a table of one row. Rows
        that agree in all that the formula reads are one tuple to it, and are promoted together.
    protect: preferences that must stay. One over the row is a ProtectionError.
    rules: an edited copy of the rules folder, or your own version of promote.lp.

    The other options are those of `contract`.

    >>> result = promote([("tea", "coffee"), ("coffee", "cola")], "cola", close=True)
    >>> result.removed, result.best
    (Relation([('coffee', 'cola'), ('tea', 'cola')]), ('cola', 'tea'))
    >>> print(promote("low(price)", {"make": "Kia", "price": 9000}).removed)
    x.price < 9000 and y.price = 9000
    """
    require_choice("engine", engine, ENGINES)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        backend, (stated, protected) = gather(prefs, () if protect is None else protect)
        item = item_of(backend, prefs.prefs if isinstance(prefs, Contraction) else stated, row)
        program, promoted = source.operator("promote"), alone(backend, stated, item)
        is_own = bool(source.own or has_edits(program) or program.background.facts)
        is_local = close and not is_own and not has_edits(source.concept("closure"))
        order = closure(backend, stated, source) if close and not is_local else stated
        (require_acyclic if is_local else require_order)(backend, order)
        inputs = {"pref": order, "promoted": promoted}
        runner = backend.on_engine(engine, program, inputs)
        wanted = Derived.ABOVE if is_local else Derived.OVER
        [drop] = (backend if is_own else runner).derive(wanted, pref=order, promoted=promoted)
        require_unprotected(backend, drop, protected)
        if close:
            request, _ = prepare_edges(
                stated, drop, protected, ignore_extra=ignore_extra, method=PREFIX, rules=source
            )
        else:
            request, _ = prepare(order, drop, protected, ignore_extra=ignore_extra)
        removed = drop
        if is_own:
            request = request.whole
            inputs |= request.facts_for(program, source, runner.engine)
            removed = runner.run(program, inputs, [OPERATOR_OUTPUT])[OPERATOR_OUTPUT]
            require_right(request, program, removed, False)
        result = Contraction(request, removed, source.own_name or "promote", runner.engine, source)
        return with_promoted(result, (promoted,))


def item_of(backend: Backend[V], prefs: V, given: object) -> Any:
    """What a caller's row or item is to the preferences."""
    if not backend.is_finite:
        return one_row(given) or given
    if not isinstance(given, tuple) and one_row(given) is not None:
        raise LogicPrefError("The preferences are pairs of items, so give the row's id, not a row.")
    try:
        unknown = backend.unknown_item(prefs, (given, given), subject(backend, prefs, "the pairs"))
    except TypeError:
        unknown = "it is not one item."
    if unknown:
        raise LogicPrefError(f"Cannot promote {given!r}: {unknown}", [given])
    return given


def alone(backend: Backend[V], prefs: V, item: object) -> V:
    """The set of one item, in the form that rules take."""
    return backend.gather(prefs, [backend.single((item, item))])[1][1]


def require_unprotected(backend: Backend[V], over: V, protect: V) -> None:
    """A protected path to the item has a protected last step, so no closure is needed."""
    if protect and (pair := backend.example(over & protect)):
        raise ProtectionError(
            f"Cannot promote {backend.name(pair[1])}: {show(backend, pair)} is protected. "
            "Protect less, or keep that preference.",
            pair,
        )
