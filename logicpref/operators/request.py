"""The inputs of a contraction, validated once for every operator."""

import logging
from dataclasses import dataclass
from typing import Any, Generic

from logicpref.backends.finite.relation import Relation, numbering_of
from logicpref.backends.order import located, require_order, subject
from logicpref.backends.protocol import Kind, Pair, V
from logicpref.backends.select import gather
from logicpref.backends.witness import holds, shortest_path, show
from logicpref.datalog.loader import shipped
from logicpref.errors import LogicPrefError, ProtectionError, suggestion


@dataclass(frozen=True)
class Request(Generic[V]):
    """A strict partial order, with pairs of it to drop and to protect that do not conflict."""

    kind: Kind[V]
    prefs: V
    drop: V
    protect: V
    protected: V
    is_protecting: bool

    @property
    def facts(self) -> dict[str, V]:
        return {"pref": self.prefs, "drop": self.drop, "protect": self.protect}

    def require_finite(self, purpose: str) -> Relation:
        if not isinstance(self.prefs, Relation):
            raise LogicPrefError(
                f"{purpose} runs on clingo, so it needs a finite Relation in memory, "
                f"not a {type(self.prefs).__name__}."
            )
        return self.prefs


def prepare(
    prefs: Any, drop: Any, protect: Any, *others: Any, ignore_extra: bool
) -> tuple[Request[Any], list[Any]]:
    """The validated request, and the other arguments as the same kind of relation."""
    given = drop, () if protect is None else protect
    kind, (prefs, drop, protect, *rest) = gather(prefs, *given, *others)
    require_order(kind, prefs)
    is_protecting = kind.example(protect) is not None
    drop = _within(kind, prefs, drop, "drop", ignore_extra)
    protected = protect
    if is_protecting:
        protect = _within(kind, prefs, protect, "protect", ignore_extra)
        protected = _possible_protection(kind, drop, protect)
    return Request(kind, prefs, drop, protect, protected, is_protecting), rest


def _within(kind: Kind[V], prefs: V, pairs: V, verb: str, ignore_extra: bool) -> V:
    extra = pairs - prefs
    if (pair := kind.example(extra)) is None or ignore_extra:
        # An attribute of its own is allowed, so a slip of the pen would pass unnoticed.
        if hint := _misspelt_attribute(prefs, pairs):
            logging.getLogger("logicpref").warning("Check the pairs to %s.%s", verb, hint)
        return pairs if pair is None else pairs & prefs
    source = subject(pairs, "")
    count = len(extra) if isinstance(extra, Relation) else 1
    raise LogicPrefError(
        f"{source}{': c' if source else 'C'}annot {verb} {located(kind, pairs, pair)}: "
        f"{why_no_preference(kind, prefs, pair)}{_misspelt_attribute(prefs, pairs)}\n"
        + (f"There are {count:,} such pairs. " if count > 1 else "")
        + "To skip whatever is no preference, pass --ignore-extra (in Python, ignore_extra=True).",
        pair,
    )


def why_no_preference(kind: Kind[V], prefs: V, pair: Pair) -> str:
    if isinstance(prefs, Relation):
        for item in pair:
            if item not in numbering_of(prefs).ids:
                where = subject(prefs, "the preferences")
                hint = suggestion(item, numbering_of(prefs).values)
                return f"there is no item {item!r} in {where}.{hint}"
    if holds(kind, prefs, pair[::-1]):
        return f"it is no preference; the opposite, {show(kind, pair[::-1])}, is."
    return "it is no preference."


def _misspelt_attribute(prefs: object, pairs: object) -> str:
    known = getattr(prefs, "attributes", ())
    for name in getattr(pairs, "attributes", ()):
        if name not in known and (hint := suggestion(name, known)):
            return f" The preferences do not mention {name!r}.{hint}"
    return ""


def _possible_protection(kind: Kind[V], drop: V, protect: V) -> V:
    facts = {"drop": drop, "protect": protect}
    found = kind.run(shipped("protection"), facts, ["protected", "conflict"])
    if (pair := kind.example(found["conflict"])) is None:
        return found["protected"]
    detour = shortest_path(kind, protect, pair)
    cause = f"every step of its detour {show(kind, detour)} is protected"
    if len(detour) == 2:
        cause = "the same pair is protected"
    raise ProtectionError(
        f"Cannot drop {show(kind, pair)}: {cause}. Protect less, or keep that preference.", detour
    )
