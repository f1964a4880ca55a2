"""Revision: add preferences and drop others in one change, or change a preference state."""

from collections import deque
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Generic, cast

from logicpref.backends.order import (
    descended,
    is_order,
    require_order,
    shortest_path,
    show,
    vouch_for,
)
from logicpref.backends.protocol import V
from logicpref.backends.select import ENGINES, Changed, backend_of, gather
from logicpref.datalog.loader import SHIPPED_RULES, RuleChoice, Rules
from logicpref.datalog.schema import Derived
from logicpref.deadline import current_deadline, time_limited
from logicpref.errors import (
    LogicPrefError,
    OrderError,
    ProtectionError,
    RuleError,
    require_choice,
    warn,
)
from logicpref.operators.contract import run_method
from logicpref.operators.methods import MEET, Method, method_for, using
from logicpref.operators.request import Request, note_misspelling, prepare
from logicpref.operators.weights import with_whole_weights

_MAKE_ROOM = (
    "Drop one of its old preferences too, or let logicpref choose: "
    "pass --resolve (in Python, resolve=True)."
)
_ASK_LESS = "Every step is added or protected, so ask for less."
_TELL_APART = (
    "No row can beat itself, and a formula cannot tell rows apart that agree in all that it reads. "
    "To rank such rows, add a formula on a column in which they differ."
)


@dataclass(frozen=True)
class Revision(Changed, Generic[V]):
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
    rules: RuleChoice = None,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    ignore_extra: bool = False,
    time_limit: float | None = None,
) -> Revision[Any]:
    """Contract by `drop`, then take the transitive closure of the union with `add`.

    A cycle, or a dropped pair that the new ones bring back, is an error that shows the path. With
    `resolve`, old preferences go instead, as `method` chooses: a minimal set of first or of last
    steps, the smallest set, or all that are in some minimal one. On a formula where the method
    makes no room, as much of the old as fits is kept, and a warning says so.

    >>> from logicpref import Relation
    >>> prefs = Relation.chain(["tea", "coffee"])
    >>> revise(prefs, add=[("coffee", "cola")]).added
    Relation([('coffee', 'cola'), ('tea', 'cola')])
    >>> revise(prefs, add=[("coffee", "tea")], resolve=True).removed
    Relation([('tea', 'coffee')])
    """
    require_choice("engine", engine, ENGINES)
    with time_limited(time_limit), using(rules, facts, constants) as source:
        chosen = method_for(method, source)
        if source.own:
            chosen.program(source, False)  # a fault in it shows even if nothing is contracted
        request, (new,) = prepare(prefs, drop, protect, add, ignore_extra=ignore_extra)
        note_misspelling(request.backend, request.prefs, new, "add")
        reviser = _Reviser(request, new, engine, source)
        # What is added or protected holds whatever else goes, so it must be consistent in itself.
        certain = reviser.revised(request.protected, request.protect)
        if isinstance(certain, LogicPrefError):
            is_loop = isinstance(certain, OrderError) and len(certain.witness) == 2
            is_tie = is_loop and not request.backend.is_finite
            raise _with_advice(certain, _TELL_APART if is_tie else _ASK_LESS)
        kept: Any
        try:
            kept = reviser.revised(request.prefs - reviser.contractor(certain, chosen, resolve))
        except RuleError as error:
            # A formula may have no contractor of the method's kind.
            if not resolve or request.backend.is_finite or source.is_custom:
                raise
            kept = error
        if isinstance(kept, LogicPrefError) and resolve:
            kept = reviser.revised(request.prefs - reviser.room(certain, chosen))
        if isinstance(kept, LogicPrefError):
            raise _with_advice(kept, _MAKE_ROOM)
        if source.folder and not (verdict := is_order(request.backend, kept)):
            raise RuleError(
                f"The rules in {source.folder} give no order. {verdict.reason}", verdict.witness
            )
        added, removed = map(request.backend.compact, (kept - request.prefs, request.prefs - kept))
        kept = request.backend.with_items_of(kept, request.prefs)
        if backend_of(add).is_finite:  # only a formula can change which value is worst
            descended(request.backend, kept, request.prefs)
        return Revision(vouch_for(request.backend, kept), added, removed)


def _with_advice(error: LogicPrefError, advice: str) -> LogicPrefError:
    return type(error)(f"{error}\n{advice}", error.witness)


@dataclass(frozen=True)
class _Reviser(Generic[V]):
    request: Request[V]
    add: V
    engine: str
    rules: Rules

    def revised(self, old: V, stated: V | None = None) -> V | LogicPrefError:
        """The closure of an old order and the new pairs, or what is wrong with it.

        stated: the pairs of that order to name in an error, if not all.
        """
        steps = old if stated is None else stated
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
            path = shortest_path(backend, steps | self.add, pair)
            return OrderError(f"The revision has a cycle: {show(backend, path)}.", path)
        if pair := backend.example(returned):
            path = shortest_path(backend, steps | self.add, pair)
            dropped, shown = show(backend, pair), show(backend, path)
            message = f"The revision brings back the dropped {dropped}: {shown}."
            return ProtectionError(message, path)
        return revised

    def contractor(self, certain: V, method: Method, resolve: bool) -> V:
        """What goes with the dropped pairs and, when resolving, with those opposed to new ones."""
        request = self.request
        opposed, upheld = self._conflicts(certain, Derived.OPPOSED, Derived.UPHELD)
        if not (drop := opposed if resolve else request.drop):
            if self.rules.own:
                warn("Nothing is to be contracted, so %s was not used.", self.rules.own_name)
            return drop
        request = replace(
            request, drop=drop, protect=upheld, protected=upheld, is_protecting=bool(upheld)
        )
        return run_method(request, method, self.engine, self.rules).removed

    def room(self, certain: V, method: Method) -> V:
        """The old pairs without which the new ones fit, where a path takes several new steps."""
        request, is_finite = self.request, self.request.backend.is_finite
        program = self.rules.concept(method.room_file if is_finite else Derived.SMALLER.concept)
        if self.rules.own or not (is_finite or method.falls_back):
            warn(
                "Contracting made no room here, so %s chose in place of %s.",
                program.name,
                self.rules.own_name or method.name,
            )
        if not is_finite:
            return cast(V, self._room_in_formula(certain))
        request.backend.require_search("Contracting made no room here. The search for it")
        at_stake: Any = self._conflicts(certain, Derived.AT_STAKE)[0]
        program, _ = with_whole_weights(request, program, at_stake)
        facts = {"pref": at_stake, "add": self.add, "drop": request.drop, "protect": certain}
        found = request.backend.search(program, facts, method.room_options, current_deadline())
        with closing(found):
            for removed in deque(found, maxlen=1):
                return removed
        raise RuleError(f"{program.name} has no answer set for this input.")

    def _room_in_formula(self, certain: Any) -> Any:
        """Contracts the closure of old and new, cycles and all, by the pairs that are forbidden."""
        from logicpref.operators.minimal import restored

        old: Request[Any] = self.request
        forbidden, both = self._conflicts(certain, Derived.FORBIDDEN, Derived.REVISED)
        request = Request(old.backend, both, forbidden & both, certain, certain, True)
        removed, needless = restored(request, self.rules, old.prefs)
        if pair := old.backend.example(needless & old.prefs):
            warn(
                "More is lost than must be: %s could stay, but not all pairs like it together.",
                show(old.backend, pair),
            )
        return removed

    def _conflicts(self, certain: V, *wanted: Derived) -> list[V]:
        return self.request.derive(*wanted, rules=self.rules, add=certain)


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
        request, _ = prepare(order, denied, (), ignore_extra=True)
        return run_method(request, MEET, "auto", SHIPPED_RULES, warns=False).kept
    if denied:
        raise LogicPrefError(
            "A set of sentences is either positive or negative. Change the state twice, "
            "or use revise() to add and drop at once."
        )
    require_order(backend, order)
    note_misspelling(backend, order, added, "add")
    return backend.derive(Derived.STATE, pref=order, add=added)[0]


def contract_state(prefs: object, *, positive: object = (), negative: object = ()) -> Any:
    """The paper's contraction of a state: its revision by the complement of the sentences.

    >>> from logicpref import Relation
    >>> contract_state(Relation.chain("abc"), positive=[("a", "b")])
    Relation([('a', 'c'), ('b', 'c')])
    """
    return revise_state(prefs, positive=negative, negative=positive)
