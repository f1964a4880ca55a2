"""Revision: add preferences and drop others in one change, making room if asked to."""

from dataclasses import dataclass, replace
from typing import Any, Generic

from logicpref.backends.finite.backend import FiniteKind
from logicpref.backends.finite.relation import Relation
from logicpref.backends.order import is_order
from logicpref.backends.protocol import Kind, V
from logicpref.backends.select import choose_engine, is_formula
from logicpref.backends.witness import shortest_path, show
from logicpref.datalog.loader import RulePath, Rules, shipped
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, OrderError, ProtectionError, RuleError
from logicpref.operators.contract import rules_for, run_method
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
    prefs: Any,
    add: Any = (),
    drop: Any = (),
    *,
    protect: Any = (),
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

    >>> prefs = Relation.chain(["tea", "coffee"])
    >>> revise(prefs, add=[("coffee", "cola")]).added
    Relation([('coffee', 'cola'), ('tea', 'cola')])
    >>> revise(prefs, add=[("coffee", "tea")], resolve=True).removed
    Relation([('tea', 'coffee')])
    """
    source = rules_for(method, engine, rules)
    if source.file is not None:
        source.operator(method)  # a fault in it shows even if nothing has to be contracted
    with time_limited(time_limit):
        request, (add,) = prepare(prefs, drop, protect, add, ignore_extra=ignore_extra)
        if resolve:
            request.require_finite("Resolving conflicts")
        reviser = _Reviser(request, add, engine, source)
        # What is added or protected holds whatever else goes, so it must be consistent in itself.
        certain = reviser.revised(request.protect)
        if isinstance(certain, LogicPrefError):
            raise _with_advice(certain, "Every step is added or protected, so ask for less.")
        kept = reviser.revised(request.prefs - reviser.contractor(certain, method, resolve))
        if isinstance(kept, LogicPrefError) and resolve:
            kept = reviser.revised(request.prefs - reviser.room(certain))
        if isinstance(kept, LogicPrefError):
            raise _with_advice(kept, _MAKE_ROOM)
        if source.is_custom and not (verdict := is_order(kept)):
            raise RuleError(
                f"The rules in {rules} give no order. {verdict.reason}", verdict.witness
            )
        if isinstance(kept, Relation):
            kept._known_order = True
        added, removed = kept - request.prefs, request.prefs - kept
        if is_formula(kept):
            added, removed = added.simplified(), removed.simplified()
        return Revision(kept, added, removed)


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
        kind, program = self.request.kind, self.rules.concept("revision")
        facts = {"pref": old, "add": self.add, "drop": self.request.drop}
        runner: Kind[V] = choose_engine(kind, self.engine, program, self.request.prefs | self.add)
        found = runner.run(program, facts, ["revised", "cyclic", "returned"])
        if pair := kind.example(found["cyclic"]):
            path = shortest_path(kind, old | self.add, pair)
            return OrderError(f"The revision has a cycle: {show(kind, path)}.", path)
        if pair := kind.example(found["returned"]):
            path = shortest_path(kind, old | self.add, pair)
            message = (
                f"The revision brings back the dropped {show(kind, pair)}: {show(kind, path)}."
            )
            return ProtectionError(message, path)
        return found["revised"]

    def contractor(self, certain: V, method: str, resolve: bool) -> V:
        """What goes with the dropped pairs and, when resolving, with those opposed to new ones."""
        request = self.request
        drop = request.prefs & self._forbidden(certain) if resolve else request.drop
        if request.kind.example(drop) is None:
            return drop
        spared = request.prefs & certain
        is_protecting = request.kind.example(spared) is not None
        request = replace(
            request, drop=drop, protect=spared, protected=spared, is_protecting=is_protecting
        )
        return run_method(request, method, self.engine, self.rules).removed

    def room(self, certain: V) -> V:
        """A minimal set of old pairs without which the new ones fit."""
        kind, prefs = self.request.kind, self.request.prefs
        joined = kind.run(shipped("revision"), {"pref": prefs, "add": self.add}, ["revised"])
        # Only a pair on some forbidden path can be at fault, which keeps the search small.
        paths = {"pref": joined["revised"], "drop": joined["revised"] & self._forbidden(self.add)}
        at_stake = prefs & kind.run(shipped("detours"), paths, ["detour"])["detour"]
        facts = {"pref": at_stake, "add": self.add, "drop": self.request.drop, "protect": certain}
        solver: Kind[Any] = FiniteKind("clingo")
        removed: V = solver.run(self.rules.concept("make_room"), facts, ["removed"])["removed"]
        return removed

    def _forbidden(self, add: V) -> V:
        facts = {"add": add, "drop": self.request.drop}
        return self.request.kind.run(shipped("forbidden"), facts, ["forbidden"])["forbidden"]
