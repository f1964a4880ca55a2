"""A request on stated edges, which builds only the part of their closure that the rules read.

A detour, and every path that could replace one of its steps, lies between the two ends of its
dropped pair. So the shipped rules give the same answer on any part that holds those pairs.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from logicpref.backends.order import closure, implied, require_acyclic
from logicpref.backends.protocol import Backend, History, Pair, V
from logicpref.backends.select import gather
from logicpref.datalog.loader import SHIPPED_RULES, Rules, has_edits
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS, WEIGHT, Derived
from logicpref.errors import LimitError, TimeLimitError
from logicpref.operators.methods import Method
from logicpref.operators.request import Request, possible_protection, validated, within


@dataclass(frozen=True, kw_only=True)
class LocalRequest(Request[V]):
    """`prefs` is a part of the closure of `stated`, and `protect` what it holds of `given`.

    spanned: pairs of which it has every step of every detour. Of a dropped pair that is not among
        them, it has the first and the last steps.
    """

    stated: V
    given: V
    spanned: V

    @cached_property
    def whole(self) -> Request[V]:
        backend, prefs = self.backend, closure(self.backend, self.stated)
        protected = possible_protection(backend, self.drop, self.given)
        return Request(
            backend, prefs, self.drop, self.given, protected, self.is_protecting, self.stated
        )

    @property
    def asked_to_protect(self) -> V:
        return self.given

    def size(self) -> int | None:
        return self.backend.closure_size(self.stated)

    def around(self, pairs: V) -> Self:
        request = self
        for each in (self.drop, self.backend.among(pairs, self.stated)):
            if more := each - request.spanned:
                part = _part(self.backend, self.stated, more, Derived.ANY_STEP)
                request = replace(request.including(part), spanned=request.spanned | part)
        return request

    def about(self, pair: Pair) -> Self:
        backend = self.backend
        asked = backend.single(pair) | backend.single(pair[::-1])
        request = self.including(implied(backend, self.stated, asked))
        return replace(request, protected=request.protected | implied(backend, self.given, asked))

    def including(self, pairs: V) -> Self:
        """The same request, with these pairs of the closure too."""
        prefs = _as_part_of(self.backend, self.stated, self.prefs | pairs)
        protect = self.given & prefs
        if not protect - self.protect:
            return replace(self, prefs=prefs)
        protected = possible_protection(self.backend, self.drop, protect)
        return replace(self, prefs=prefs, protect=protect, protected=protected)

    def backend_for(self, engine: str | None, program: Program) -> Backend[V]:
        """As for the whole closure, which is only small enough to matter if the edges are."""
        backend = self.backend.on_engine(engine, program, {"pref": self.stated})
        if engine == "auto" and backend.engine != self.backend.engine:
            return self.whole.backend_for(engine, program)
        return backend


def prepare_edges(
    edges: object,
    drop: object,
    protect: object,
    *others: object,
    ignore_extra: bool,
    method: Method | None = None,
    rules: Rules = SHIPPED_RULES,
) -> tuple[Request[Any], list[Any]]:
    """As `prepare` on the closure of the edges, with just what the method needs of it."""
    protect = () if protect is None else protect
    backend, (stated, drop, protect, *rest) = gather(edges, drop, protect, *others)
    program = method.program(rules, bool(protect)) if method else None
    if not backend.in_memory or (program and not _is_known_to_be_local(program, rules)):
        prefs = _whole_closure(backend, stated, rules)
        request = validated(backend, prefs, drop, protect, ignore_extra=ignore_extra)
        return replace(request, stated=stated), rest
    is_outer = method is not None and not method.reads_middle_steps and not protect
    local = _local(backend, stated, drop, protect, is_outer, ignore_extra)
    return (_with_weighed_pairs(local, program) if program else local), rest


def _is_known_to_be_local(program: Program, rules: Rules) -> bool:
    """Only of the shipped files on their own is it known: other rules may read any pair."""
    read = (program.mentioned | {(name, 2) for name in OPERATOR_INPUTS}) - {WEIGHT}
    has_edited_closure = has_edits(rules.concept(Derived.CLOSURE.concept))
    has_facts = any(each.is_among(read) for each in rules.background.facts)
    return not (rules.own or has_edits(program) or has_edited_closure or has_facts)


def _whole_closure(backend: Backend[V], stated: V, rules: Rules) -> V:
    try:
        return closure(backend, stated, rules)
    except LimitError as error:
        if not backend.in_memory or isinstance(error, TimeLimitError):
            raise
        raise LimitError(
            f"{error}\nYour own rules and facts may read any pair, so they need the whole closure. "
            "The shipped methods do without it."
        ) from None


def _local(
    backend: Backend[V], stated: V, drop: V, protect: V, is_outer: bool, ignore_extra: bool
) -> LocalRequest[V]:
    require_acyclic(backend, stated)
    wanted = Derived.OUTER_STEP if is_outer else Derived.ANY_STEP
    part = _as_part_of(backend, stated, _part(backend, stated, drop, wanted))

    def checked(pairs: V, known: V, verb: str) -> V:
        # The error says if it is the opposite pair that holds.
        if not ignore_extra and (extra := backend.example(pairs - known)):
            known = known | implied(backend, stated, backend.single(extra[::-1]))
        pairs = within(backend, _as_part_of(backend, stated, known), pairs, verb, ignore_extra)
        return backend.among(pairs, stated)

    drop, is_protecting = checked(drop, part, "drop"), bool(protect)
    near = protected = protect
    if is_protecting:
        protect = checked(protect, implied(backend, stated, protect), "protect")
        protected = possible_protection(backend, drop, near := protect & part)
    spanned = drop - drop if is_outer else part
    return LocalRequest(
        backend,
        part,
        drop,
        near,
        protected,
        is_protecting,
        stated=stated,
        given=protect,
        spanned=spanned,
    )


def _with_weighed_pairs(request: LocalRequest[V], program: Program) -> Request[V]:
    """A weight may be on any preference, and is an error on any other pair."""
    rows = [row[:2] for each in program.background.only([WEIGHT]).facts for row in each.rows]
    if not rows:
        return request
    backend, (stated, weighed) = request.backend.gather(request.stated, [rows])
    found = implied(backend, stated, weighed)
    if (extra := backend.example(weighed - found)) is None:
        return request.including(found)
    # Two files may spell an item differently, which only all the items can settle.
    return request.whole if request.size() else request.including(found).about(extra)


def _part(backend: Backend[V], stated: V, pairs: V, wanted: Derived) -> V:
    return backend.derive(wanted, pref=stated, asked=backend.among(pairs, stated))[0]


def _as_part_of(backend: Backend[V], stated: V, part: V) -> V:
    """Messages about the part name the file of the edges."""
    backend.record(part, History(backend.history(stated).origin))
    return part
