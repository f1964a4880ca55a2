"""The paper's loop: drop, look, protect, try an alternative, undo, save (section 1)."""

from collections.abc import Generator, Mapping
from contextlib import closing, suppress
from functools import partial
from typing import Any, Self

from logicpref.backends.select import gather
from logicpref.datalog.loader import SHIPPED_RULES, RuleChoice
from logicpref.errors import LogicPrefError, RuleError
from logicpref.files.api import write_relation
from logicpref.files.formats import FORMULA_ENDING
from logicpref.files.raw.output import Writable, whole_text_file
from logicpref.operators.contract import contract, run_method
from logicpref.operators.contraction import Contraction, request_of
from logicpref.operators.enumeration import contractors_of
from logicpref.operators.methods import PREFIX, SUFFIX, method_for, using


class Explorer:
    """Preferences under change. Every step contracts the original ones by all requests so far.

    So `drop` and `protect` leave a chosen alternative; protect what must stay of it. A step that
    fails changes nothing. Use it in a `with` block, or call `close`, to end the search for
    alternatives.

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
            self._contract = partial(contract, method=method, engine=engine, rules=source)
            self._history: list[Contraction[Any]] = [self._contract(prefs, ())]
            # Later steps may protect, so an edit to that file is not an unused one.
            with suppress(RuleError):
                method_for(method, source).program(source, is_protecting=True)
        self._alternatives: Generator[Contraction[Any], None, None] | None = None

    @property
    def result(self) -> Contraction[Any]:
        """The contraction as it stands."""
        return self._history[-1]

    def drop(self, pairs: object) -> Contraction[Any]:
        """Give up these preferences too."""
        return self._step(pairs, ())

    def protect(self, pairs: object) -> Contraction[Any]:
        """Insist on these preferences too."""
        return self._step((), pairs)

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
        if found is not None:
            self._history.append(found)
        return found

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

    def _step(self, drop: object, protect: object) -> Contraction[Any]:
        now = self.result
        # With the earlier requests, as their attributes count in a pair of rows.
        _, (*_, dropped, protected) = gather(now.prefs, now.drop, now.protect, drop, protect)
        drop, protect = now.drop | dropped, now.protect | protected
        result = self._contract(now.prefs, drop, protect, ignore_extra=self._ignore_extra)
        self.close()
        self._history.append(result)
        return result

    def _unseen(self, now: Contraction[Any]) -> Generator[Contraction[Any], None, None]:
        seen = [each.removed for each in self._history if request_of(each) is request_of(now)]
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
