"""The inputs of a contraction, validated once for every operator."""

from dataclasses import dataclass, replace
from typing import Any, Generic

from logicpref.backends.order import holds, located, require_order, shortest_path, show, subject
from logicpref.backends.protocol import Backend, Pair, V
from logicpref.backends.select import gather
from logicpref.datalog.background import Supplied
from logicpref.datalog.edits import is_edited
from logicpref.datalog.loader import Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import Derived, Facts
from logicpref.errors import LogicPrefError, ProtectionError, warn


@dataclass(frozen=True)
class Request(Generic[V]):
    """A strict partial order, with pairs of it to drop and to protect that do not conflict.

    protected: the transitive closure of `protect`.
    stated: the edges that were closed to give `prefs`, if any were.
    """

    backend: Backend[V]
    prefs: V
    drop: V
    protect: V
    protected: V
    is_protecting: bool
    stated: V | None = None

    # A LocalRequest holds only a part of the preferences. These give as much as a task needs.

    @property
    def whole(self) -> "Request[V]":
        """With all the preferences."""
        return self

    def around(self, pairs: V) -> "Request[V]":
        """With every detour of the dropped pairs, and of these."""
        return self

    def about(self, pair: Pair) -> "Request[V]":
        """With the pair or its opposite if it is a preference, and whether it is protected."""
        return self

    @property
    def asked_to_protect(self) -> V:
        return self.protect

    def size(self) -> int | None:
        """The number of all the preferences, unless it is infinite or dear to count."""
        return self.backend.size(self.prefs)

    def backend_for(self, engine: str | None, program: Program) -> Backend[V]:
        return self.backend.on_engine(engine, program, self.facts)

    @property
    def facts(self) -> dict[str, V]:
        return {"pref": self.prefs, "drop": self.drop, "protect": self.protect}

    def facts_for(self, program: Program, rules: Rules, engine: str) -> dict[str, V]:
        """The facts of an operator, whose `protect` is transitively closed."""
        facts = self.facts
        for each in rules.background.facts:
            if each.signature[1] == 2 and (name := each.signature[0]) in facts:
                _require_stated(self.backend, facts[name], each)
        # The shipped files close it themselves, which on clingo is less work from the pairs given.
        if not self.is_protecting or (not rules.is_custom and engine == "clingo"):
            return facts
        readers = [x for x in program.files if ("protect", 2) in x.used and is_edited(x.source)]
        if readers and self.protected - self.protect:
            problem = "protect/2 comes transitively closed, with pairs that plain clingo would lack"
            warn(readers[0].used["protect", 2].report(problem))
        return facts | {"protect": self.protected}

    def on_detours(self) -> "Request[V]":
        """Only the pairs that can go: no order, but with the same minimal contractors.

        Both steps of any two-step path that implies such a pair are on a detour too.
        """
        [near] = self.derive(Derived.DETOUR)
        return replace(
            self, prefs=near, protect=self.protected & near, protected=self.protected & near
        )

    def derive(self, *wanted: Derived, **more: Any) -> list[V]:
        """As `Backend.derive`, with the three relations among the facts."""
        facts = Facts(pref=self.prefs, drop=self.drop, protect=self.protect)
        return self.backend.derive(*wanted, **{**facts, **more})


def prepare(
    prefs: object, drop: object, protect: object, *others: object, ignore_extra: bool
) -> tuple[Request[Any], list[Any]]:
    """The validated request, and the other arguments as the same kind of relation."""
    backend, gathered = gather(prefs, drop, () if protect is None else protect, *others)
    return validated(backend, *gathered[:3], ignore_extra=ignore_extra), gathered[3:]


def _require_stated(backend: Backend[V], argument: V, supplied: Supplied) -> None:
    """A case may serve as the background too, but only the argument is validated."""
    name = supplied.signature[0]
    _, (_, given) = backend.gather(argument, [supplied.rows])
    if pair := backend.example(given - argument):
        raise LogicPrefError(
            f"{supplied.source} has {name} for {show(backend, pair)}, which is no background. "
            f"Give it with the other pairs for {name}.",
            pair,
        )


def validated(
    backend: Backend[V], prefs: V, drop: V, protect: V, *, ignore_extra: bool
) -> Request[V]:
    require_order(backend, prefs)
    is_protecting = bool(protect)
    drop = within(backend, prefs, drop, "drop", ignore_extra)
    protected = protect
    if is_protecting:
        protect = within(backend, prefs, protect, "protect", ignore_extra)
        protected = possible_protection(backend, drop, protect)
    return Request(backend, prefs, drop, protect, protected, is_protecting)


def within(backend: Backend[V], prefs: V, pairs: V, verb: str, ignore_extra: bool) -> V:
    extra = pairs - prefs
    if (pair := backend.example(extra)) is None or ignore_extra:
        note_misspelling(backend, prefs, pairs, verb)
        return pairs if pair is None else pairs & prefs
    source, count = subject(backend, pairs, ""), backend.size(extra) or 1
    opening = f"{source}: cannot" if source else "Cannot"
    raise LogicPrefError(
        f"{opening} {verb} {located(backend, pairs, pair)}: "
        f"{why_no_preference(backend, prefs, pair)}{backend.misspelling(prefs, pairs)}\n"
        + (f"There are {count:,} such pairs. " if count > 1 else "")
        + "To skip whatever is no preference, pass --ignore-extra (in Python, ignore_extra=True).",
        pair,
    )


def note_misspelling(backend: Backend[V], prefs: V, pairs: V, verb: str) -> None:
    """An attribute of its own is allowed, so a slip of the pen would pass unnoticed."""
    if hint := backend.misspelling(prefs, pairs):
        warn("Check the pairs to %s.%s", verb, hint)


def why_no_preference(backend: Backend[V], prefs: V, pair: Pair) -> str:
    if unknown := backend.unknown_item(prefs, pair, subject(backend, prefs, "the preferences")):
        return unknown
    if holds(backend, prefs, pair[::-1]):
        return f"it is no preference; the opposite, {show(backend, pair[::-1])}, is."
    return "it is no preference."


def possible_protection(backend: Backend[V], drop: V, protect: V) -> V:
    protected, conflict = backend.derive(
        Derived.PROTECTED, Derived.CONFLICT, drop=drop, protect=protect
    )
    if (pair := backend.example(conflict)) is None:
        return protected
    detour = shortest_path(backend, protect, pair)
    cause = f"every step of its detour {show(backend, detour)} is protected"
    if len(detour) == 2:
        cause = "the same pair is protected"
    raise ProtectionError(
        f"Cannot drop {show(backend, pair)}: {cause}. Protect less, or keep that preference.",
        detour,
    )
