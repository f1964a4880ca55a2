"""The inputs of a contraction, validated once for every operator."""

import logging
from dataclasses import dataclass
from typing import Any, Generic

from logicpref.backends.order import holds, located, require_order, shortest_path, show, subject
from logicpref.backends.protocol import Backend, Pair, V
from logicpref.backends.select import gather
from logicpref.datalog.schema import Derived, Facts
from logicpref.errors import LogicPrefError, ProtectionError


@dataclass(frozen=True)
class Request(Generic[V]):
    """A strict partial order, with pairs of it to drop and to protect that do not conflict.

    protected: the transitive closure of `protect`.
    """

    backend: Backend[V]
    prefs: V
    drop: V
    protect: V
    protected: V
    is_protecting: bool

    @property
    def facts(self) -> dict[str, V]:
        return {"pref": self.prefs, "drop": self.drop, "protect": self.protect}

    def derive(self, *wanted: Derived, **more: Any) -> list[V]:
        """As `Backend.derive`, with the three relations among the facts."""
        facts = Facts(pref=self.prefs, drop=self.drop, protect=self.protect)
        return self.backend.derive(*wanted, **{**facts, **more})


def prepare(
    prefs: object, drop: object, protect: object, *others: object, ignore_extra: bool
) -> tuple[Request[Any], list[Any]]:
    """The validated request, and the other arguments as the same kind of relation."""
    backend, gathered = gather(prefs, drop, () if protect is None else protect, *others)
    return _validated(backend, *gathered[:3], ignore_extra=ignore_extra), gathered[3:]


def _validated(
    backend: Backend[V], prefs: V, drop: V, protect: V, *, ignore_extra: bool
) -> Request[V]:
    require_order(backend, prefs)
    is_protecting = bool(protect)
    drop = _within(backend, prefs, drop, "drop", ignore_extra)
    protected = protect
    if is_protecting:
        protect = _within(backend, prefs, protect, "protect", ignore_extra)
        protected = _possible_protection(backend, drop, protect)
    return Request(backend, prefs, drop, protect, protected, is_protecting)


def _within(backend: Backend[V], prefs: V, pairs: V, verb: str, ignore_extra: bool) -> V:
    extra, hint = pairs - prefs, backend.misspelling(prefs, pairs)
    if (pair := backend.example(extra)) is None or ignore_extra:
        # An attribute of its own is allowed, so a slip of the pen would pass unnoticed.
        if hint:
            logging.getLogger("logicpref").warning("Check the pairs to %s.%s", verb, hint)
        return pairs if pair is None else pairs & prefs
    source, count = subject(backend, pairs, ""), backend.size(extra) or 1
    opening = f"{source}: cannot" if source else "Cannot"
    raise LogicPrefError(
        f"{opening} {verb} {located(backend, pairs, pair)}: "
        f"{why_no_preference(backend, prefs, pair)}{hint}\n"
        + (f"There are {count:,} such pairs. " if count > 1 else "")
        + "To skip whatever is no preference, pass --ignore-extra (in Python, ignore_extra=True).",
        pair,
    )


def why_no_preference(backend: Backend[V], prefs: V, pair: Pair) -> str:
    if unknown := backend.unknown_item(prefs, pair, subject(backend, prefs, "the preferences")):
        return unknown
    if holds(backend, prefs, pair[::-1]):
        return f"it is no preference; the opposite, {show(backend, pair[::-1])}, is."
    return "it is no preference."


def _possible_protection(backend: Backend[V], drop: V, protect: V) -> V:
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
