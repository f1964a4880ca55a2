"""Revision: add preferences and drop others in one change, or change a preference state."""

from dataclasses import dataclass, replace
from typing import Any, Generic

from logicpref.backends.order import is_order, require_order, shortest_path, show, vouch_for
from logicpref.backends.protocol import V
from logicpref.backends.select import ENGINES, gather
from logicpref.datalog.loader import RulePath, Rules
from logicpref.datalog.schema import Derived, Facts
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, OrderError, ProtectionError, RuleError, require_choice
from logicpref.operators.contract import contract, run_method
from logicpref.operators.methods import Method, method_and_rules
from logicpref.operators.request import Request, prepare

_MAKE_ROOM = (
    "Drop one of its old preferences too or, for a finite relation, let logicpref choose: "
    "pass --resolve (in Python, resolve=True)."
)


@dataclass(frozen=True)
class Revision(Generic[V]):
    """What `revise` returns.

    kept: the new relation, a strict partial order with every added pair and no dropped one.
    added: its pairs that were no preference before, the implied ones included.
    removed: the old preferences that it lacks.
    """

    kept: V
    added: V
    removed: V


def revise(
    prefs: object,
    add: object = (),
    drop: object = (),
    *,
    protect: object = (),
    resolve: bool = False,
    method: str = "prefix",
    engine: str = "auto",
    rules: RulePath | None = None,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Revision[Any]:
    """Contract by `drop`, then take the transitive closure of the union with `add`.

    A cycle, or a dropped pair that the new ones bring back, is an error that shows the path. With
    `resolve`, for a finite relation, old preferences go instead: by `method` where contracting
    those opposed to the new ones is enough, and otherwise a minimal set that clingo finds.

    >>> from logicpref import Relation
    >>> prefs = Relation.chain(["tea", "coffee"])
    >>> revise(prefs, add=[("coffee", "cola")]).added
    Relation([('coffee', 'cola'), ('tea', 'cola')])
    >>> revise(prefs, add=[("coffee", "tea")], resolve=True).removed
    Relation([('tea', 'coffee')])
    """
    chosen, source = method_and_rules(method, rules)
    require_choice("engine", engine, ENGINES)
    if source.file is not None:
        source.operator(method)  # a fault in it shows even if nothing has to be contracted
    with time_limited(time_limit):
        request, (new,) = prepare(prefs, drop, protect, add, ignore_extra=ignore_extra)
        if resolve:
            request.backend.require_search("Resolving conflicts")
        reviser = _Reviser(request, new, engine, source)
        # What is added or protected holds whatever else goes, so it must be consistent in itself.
        certain = reviser.revised(request.protect)
        if isinstance(certain, LogicPrefError):
            raise _with_advice(certain, "Every step is added or protected, so ask for less.")
        kept = reviser.revised(request.prefs - reviser.contractor(certain, chosen, resolve))
        if isinstance(kept, LogicPrefError) and resolve:
            kept = reviser.revised(request.prefs - reviser.room(certain))
        if isinstance(kept, LogicPrefError):
            raise _with_advice(kept, _MAKE_ROOM)
        if source.is_custom and not (verdict := is_order(request.backend, kept)):
            raise RuleError(
                f"The rules in {rules} give no order. {verdict.reason}", verdict.witness
            )
        added, removed = map(request.backend.compact, (kept - request.prefs, request.prefs - kept))
        return Revision(vouch_for(request.backend, kept), added, removed)


def _with_advice(error: LogicPrefError, advice: str) -> LogicPrefError:
    return type(error)(f"{error}\n{advice}", error.witness)


@dataclass(frozen=True)
class _Reviser(Generic[V]):
    request: Request[V]
    add: V
    engine: str
    rules: Rules

    def revised(self, old: V) -> V | LogicPrefError:
        """The closure of these old pairs and the new ones, or what is wrong with it."""
        backend, wanted = self.request.backend, (Derived.REVISED, Derived.REVISED_CYCLIC)
        revised, cyclic, returned = backend.derive(
            *wanted,
            Derived.RETURNED,
            rules=self.rules,
            engine=self.engine,
            pref=old,
            add=self.add,
            drop=self.request.drop,
        )
        if pair := backend.example(cyclic):
            path = shortest_path(backend, old | self.add, pair)
            return OrderError(f"The revision has a cycle: {show(backend, path)}.", path)
        if pair := backend.example(returned):
            path = shortest_path(backend, old | self.add, pair)
            dropped, steps = show(backend, pair), show(backend, path)
            message = f"The revision brings back the dropped {dropped}: {steps}."
            return ProtectionError(message, path)
        return revised

    def contractor(self, certain: V, method: Method, resolve: bool) -> V:
        """What goes with the dropped pairs and, when resolving, with those opposed to new ones."""
        request = self.request
        drop = request.prefs & self._forbidden(certain) if resolve else request.drop
        if not drop:
            return drop
        spared = request.prefs & certain
        request = replace(
            request, drop=drop, protect=spared, protected=spared, is_protecting=bool(spared)
        )
        return run_method(request, method, self.engine, self.rules).removed

    def room(self, certain: V) -> V:
        """A minimal set of old pairs without which the new ones fit."""
        backend, prefs = self.request.backend, self.request.prefs
        [joined] = backend.derive(Derived.REVISED, pref=prefs, add=self.add)
        # Only a pair on some forbidden path can be at fault, which keeps the search small.
        forbidden = joined & self._forbidden(self.add)
        [steps] = backend.derive(Derived.DETOUR, pref=joined, drop=forbidden)
        facts = Facts(pref=prefs & steps, add=self.add, drop=self.request.drop, protect=certain)
        return backend.derive(Derived.ROOM, rules=self.rules, engine="clingo", **facts)[0]

    def _forbidden(self, add: V) -> V:
        return self.request.backend.derive(Derived.FORBIDDEN, add=add, drop=self.request.drop)[0]


def revise_state(prefs: object, *, positive: object = (), negative: object = ()) -> Any:
    """The paper's R * S (Proposition 5): the order in which the sentences hold.

    A pair (a, b) is the sentence `a > b` in `positive`, and `not a > b` in `negative`; a set of
    sentences is all one or all the other. Positive ones give the closure of the union or, if that
    has a cycle, the empty relation. Negative ones give what the meet contractor keeps.

    >>> from logicpref import Relation
    >>> revise_state(Relation.chain("ab"), positive=[("b", "c")])
    Relation([('a', 'b'), ('a', 'c'), ('b', 'c')])
    >>> revise_state(Relation.chain("ab"), positive=[("b", "a")])
    Relation([])
    """
    backend, (order, added, denied) = gather(prefs, positive, negative)
    if not added:
        return contract(order, denied, method="meet", ignore_extra=True).kept
    if denied:
        raise LogicPrefError(
            "A set of sentences is either positive or negative. Change the state twice, "
            "or use revise() to add and drop at once."
        )
    require_order(backend, order)
    return backend.derive(Derived.STATE, pref=order, add=added)[0]


def contract_state(prefs: object, *, positive: object = (), negative: object = ()) -> Any:
    """The paper's contraction of a state: its revision by the complement of the sentences.

    >>> from logicpref import Relation
    >>> contract_state(Relation.chain("abc"), positive=[("a", "b")])
    Relation([('a', 'c'), ('b', 'c')])
    """
    return revise_state(prefs, positive=negative, negative=positive)
