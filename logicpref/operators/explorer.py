"""The paper's loop: drop, look, protect, try an alternative, undo, save (section 1)."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

from logicpref.backends.order import closure, descended, is_order, show
from logicpref.backends.protocol import Backend
from logicpref.backends.select import backend_of, gather
from logicpref.datalog.loader import SHIPPED_RULES, RuleChoice
from logicpref.datalog.schema import Derived
from logicpref.errors import FormulaError, LogicPrefError, RuleError, warn
from logicpref.files.api import write_relation
from logicpref.files.formats import FORMULA_ENDING
from logicpref.files.raw.output import Writable, whole_text_file
from logicpref.operators.contract import contract, run_method
from logicpref.operators.contraction import Contraction, request_of, with_promoted
from logicpref.operators.enumeration import contractors_of
from logicpref.operators.methods import PREFIX, SUFFIX, Method, method_for, using
from logicpref.operators.promote import alone, item_of, require_unprotected
from logicpref.operators.request import within
from logicpref.operators.revise import revise


class _Asked(NamedTuple):
    """A request: its pairs as the caller gave them, and as the relation that they were then."""

    verb: str
    given: object
    pairs: Any


@dataclass(frozen=True)
class _State:
    """A contraction, and the requests behind it.

    dropped: the pairs that were dropped by name. They stay so, even once they are no preference.
    held: the added pairs that an earlier request would have cost. They yield to a later one.
    promoted: each item, the set of it alone, and the preferences over it.
    asked: the requests to drop and to protect. A row in one may have more columns than are read.
    """

    result: Contraction[Any]
    dropped: Any
    protect: Any
    held: Any
    promoted: tuple[tuple[Any, Any, Any], ...] = ()
    asked: tuple[_Asked, ...] = ()


def _later_concepts(method: Method, is_finite: bool) -> list[str]:
    """The rule files of promoting, of adding, and of the search of the method minimal."""
    names = [each.concept for each in (Derived.OVER, Derived.REVISED, Derived.OPPOSED)]
    names.append(method.room_file if is_finite else Derived.SMALLER.concept)
    if method.falls_back and not is_finite:
        names += [SUFFIX.rule_file, SUFFIX.protecting_file, Derived.AFTER.concept, "minimal_types"]
    return names


class Explorer:
    """Preferences under change. Every step contracts the original ones by all requests so far.

    So a step leaves a chosen alternative; protect what must stay of it. `add` revises those
    original preferences. A step that fails changes nothing. Use it in a `with` block, or call
    `close`, to end the search for alternatives.

    >>> from logicpref import Relation
    >>> explorer = Explorer(Relation.chain("abc"))
    >>> explorer.drop([("a", "c")]).removed
    Relation([('a', 'b'), ('a', 'c')])
    >>> explorer.next_alternative().removed
    Relation([('a', 'c'), ('b', 'c')])
    >>> explorer.undo().removed
    Relation([('a', 'b'), ('a', 'c')])
    """

    def __init__(
        self,
        prefs: object,
        *,
        method: str = "prefix",
        engine: str = "auto",
        rules: RuleChoice = None,
        facts: object = None,
        constants: Mapping[str, Any] | None = None,
        ignore_extra: bool = False,
    ) -> None:
        self._ignore_extra = ignore_extra
        with using(rules, facts, constants) as source:
            self._rules = source
            self._contract = partial(contract, method=method, engine=engine, rules=source)
            self._revise = partial(revise, resolve=True, method=method, engine=engine, rules=source)
            first: Contraction[Any] = self._contract(prefs, ())
            self._history = [_State(first, first.drop, first.drop, first.drop)]
            # An edit to a file that a later step may run is not an unused one.
            chosen, is_finite = method_for(method, source), request_of(first).backend.is_finite
            with suppress(RuleError):
                chosen.program(source, is_protecting=True)
            for concept in _later_concepts(chosen, is_finite) if source.folder else ():
                source.concept(concept)
        self._alternatives: Generator[Contraction[Any], None, None] | None = None

    @property
    def result(self) -> Contraction[Any]:
        """The contraction as it stands."""
        return self._history[-1].result

    def drop(self, pairs: object) -> Contraction[Any]:
        """Give up these preferences too."""
        now, given = self._asking("drop", pairs)
        return self._give_up(given, replace(now, dropped=now.dropped | given))

    def protect(self, pairs: object) -> Contraction[Any]:
        """Insist on these preferences too."""
        now, given = self._asking("protect", pairs)
        return self._step(
            now.result.prefs, now.result.drop, replace(now, protect=now.protect | given)
        )

    def promote(self, row: object) -> Contraction[Any]:
        """Give up every preference over this row or item too, as `promote` does."""
        now, (backend, _) = self._history[-1], self._gathered(())
        item = item_of(backend, now.result.prefs, row)
        promoted, over = self._over(backend, now.result.prefs, item)
        require_unprotected(backend, over, now.protect)
        return self._give_up(over, replace(now, promoted=(*now.promoted, (item, promoted, over))))

    def add(self, pairs: object) -> Contraction[Any]:
        """Revise the original preferences by these, with `resolve`, and contract them again.

        The new pairs hold afterwards. Where that overrules an earlier drop or promotion, a
        warning says so. The result's `prefs` are the revised preferences.
        """
        backend, added = self._gathered(pairs)
        now = self._with_true_rows(added)
        prefs, dropped = now.result.prefs, now.dropped
        # Saved preferences are too long to revise as they are, but still show their original.
        if (parts := backend.as_contraction(prefs)) and is_order(backend, parts[0]):
            prefs, dropped = parts[0], dropped | parts[1]
        kept, are_pairs = now.result.kept, backend_of(pairs).is_finite
        # A conflict with a preference that has already gone must not cost a kept one.
        if (
            are_pairs
            and backend.derive(Derived.OPPOSED, pref=prefs, add=added, drop=added - added)[0]
        ):
            prefs = kept
        prefs = self._revise(prefs, added, protect=now.protect).kept
        prefs = descended(backend, prefs, now.result.prefs) if are_pairs else prefs
        held = now.held & prefs if now.held else now.held
        certain = closure(backend, added | held | now.protect)
        notes, promoted = [], []
        if backend.example(back := dropped & certain):
            dropped = dropped - certain
            if pair := backend.example(back - self._never_meant("drop", added)):
                notes.append(f"This brings back what was dropped, such as {show(backend, pair)}.")
        drop = dropped & prefs
        for item, _, former in now.promoted:
            itself, over = None, former & prefs
            with suppress(FormulaError):  # the row may lack a new attribute
                itself, over = self._over(backend, prefs, item)
            if pair := backend.example(over & certain):
                better, worse = map(backend.name, pair)
                notes.append(
                    f"This ends the promotion of {worse}, as {better} would now beat it"
                    f"{'' if backend.is_finite else ', if there is such a row'}. "
                    "What the new pairs do not imply stays dropped."
                )
            elif itself is not None:
                drop = drop | over
                promoted.append((item, itself, over))
                continue
            over = over | (former & prefs)
            facts = {"pref": kept & prefs, "add": certain, "drop": over}
            left = over - backend.derive(Derived.RETURNED, rules=self._rules, **facts)[0]
            dropped, drop = dropped | left, drop | left
        state = replace(now, dropped=dropped, held=held, promoted=tuple(promoted))
        result = self._step(prefs, drop, state, added)
        for note in notes:
            warn(note)
        return result

    def next_alternative(self) -> Contraction[Any] | None:
        """Move to a minimal contractor not yet seen for these requests; None if there is none.

        A formula may have infinitely many, of which this offers the prefix and the suffix one.
        """
        self._alternatives = self._alternatives or self._unseen(self.result)
        try:
            found = next(self._alternatives, None)
        except BaseException:
            self.close()
            raise
        return found and self._push(found, self._history[-1])

    def undo(self) -> Contraction[Any]:
        """Take back the last step."""
        if len(self._history) == 1:
            raise LogicPrefError("There is nothing to undo.")
        self.close()
        self._history.pop()
        return self.result

    def save(self, path: Writable) -> None:
        """Write the kept preferences: pairs in the format of the path's ending, or the formula."""
        kept = self.result.kept
        if request_of(self.result).backend.in_memory:
            write_relation(kept, path)
        elif str(path).lower().endswith(FORMULA_ENDING):
            with whole_text_file(path, is_update=True) as stream:
                print(kept, file=stream)
        else:
            raise LogicPrefError(f"A formula is saved to a .pref file, not to {path}.")

    def close(self) -> None:
        """End the search for alternatives, which may hold a solver process."""
        if self._alternatives is not None:
            self._alternatives.close()
        self._alternatives = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _give_up(self, pairs: Any, state: _State) -> Contraction[Any]:
        prefs, held = state.result.prefs, state.held
        if held:
            held = held - self._contract(prefs, pairs, state.protect).removed
        return self._step(prefs, state.result.drop | pairs, replace(state, held=held))

    def _step(self, prefs: Any, drop: Any, state: _State, added: Any = None) -> Contraction[Any]:
        protect = state.protect | state.held if state.held else state.protect
        result = self._contract(prefs, drop, protect)
        if added is not None and result.removed & added:
            return self._step(prefs, drop, replace(state, held=state.held | added))
        self.close()
        return self._push(result, state)

    def _push(self, result: Contraction[Any], state: _State) -> Contraction[Any]:
        result = with_promoted(result, tuple(each for _, each, _ in state.promoted))
        self._history.append(replace(state, result=result))
        return result

    def _gathered(self, pairs: object) -> tuple[Backend[Any], Any]:
        """With the earlier requests, as their attributes count in a pair of rows."""
        now = self.result
        backend, (*_, given) = gather(now.prefs, now.drop, now.protect, pairs)
        return backend, given

    def _asking(self, verb: str, given: object) -> tuple[_State, Any]:
        """The state with one more request, and its pairs."""
        given = list(given) if isinstance(given, Iterator | list) else given
        backend, pairs = self._gathered(given)
        if self._ignore_extra:
            pairs = within(backend, self.result.prefs, pairs, verb, True)
        now = self._with_true_rows(pairs)
        return replace(now, asked=(*now.asked, _Asked(verb, given, pairs))), pairs

    def _with_true_rows(self, new: Any) -> _State:
        """The state, in which a protected row has only its own value in any new attribute."""
        now = self._history[-1]
        if request_of(now.result).backend.is_finite or not now.protect:
            return now
        from logicpref.backends.formula.formula import kinds_of

        known = [kinds_of(each) for each in (now.result.prefs, now.result.drop, now.protect)]
        if not set(kinds_of(new)).difference(*known):
            return now
        return replace(now, protect=now.protect - self._never_meant("protect", new))

    def _never_meant(self, verb: str, new: Any) -> Any:
        """The pairs that were only asked for as no formula could tell them from the rows given."""
        now = self.result
        covered = meant = now.drop - now.drop
        for each in self._history[-1].asked if not request_of(now).backend.is_finite else ():
            if each.verb == verb:
                true = each.pairs
                with suppress(FormulaError):  # a row may lack a new attribute
                    true = gather(now.prefs, now.drop, now.protect, new, each.given)[1][-1]
                true = each.pairs if true - each.pairs else true  # the caller has changed a row
                covered, meant = covered | each.pairs, meant | true
        return covered - meant

    def _over(self, backend: Backend[Any], prefs: Any, item: object) -> tuple[Any, Any]:
        """The set of one item, and the preferences over it."""
        promoted = alone(backend, prefs, item)
        [over] = backend.derive(Derived.OVER, rules=self._rules, pref=prefs, promoted=promoted)
        return promoted, over

    def _unseen(self, now: Contraction[Any]) -> Generator[Contraction[Any], None, None]:
        earlier = (each.result for each in self._history)
        seen = [each.removed for each in earlier if request_of(each) is request_of(now)]
        with closing(self._minimal(now)) as candidates:
            for candidate in candidates:
                if candidate.removed not in seen:
                    seen.append(candidate.removed)
                    yield candidate

    def _minimal(self, now: Contraction[Any]) -> Generator[Contraction[Any], None, None]:
        request, rules = request_of(now), SHIPPED_RULES
        for method in (PREFIX, SUFFIX):
            # A formula with endless strata may have only one of the two, or neither.
            with suppress(RuleError):
                yield run_method(request, method, "auto", rules)
        if request.backend.in_memory:
            with closing(contractors_of(request, rules, False, None)) as found:
                for removed in found:
                    yield Contraction(request, removed, "enumeration", "clingo", rules)
