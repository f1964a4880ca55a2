"""The result of a contraction, which works out anything beyond the removed pairs on request."""

from functools import cached_property
from typing import Any, Generic

from logicpref.backends.finite.backend import FiniteKind
from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Kind, Pair, V
from logicpref.backends.select import require_pair
from logicpref.backends.witness import show
from logicpref.datalog.loader import Rules
from logicpref.datalog.planner import is_portable
from logicpref.errors import LogicPrefError
from logicpref.operators.explain import Explanation, explain
from logicpref.operators.request import Request


class Contraction(Generic[V]):
    """What `contract` returns. Every relation in it is of the same type as the preferences."""

    def __init__(
        self,
        request: Request[V],
        removed: V,
        method: str,
        engine: str,
        rules: Rules,
        optimal: bool | None = None,
    ) -> None:
        self._request = request
        self._removed = removed
        self._method = method
        self._engine = engine
        self._rules = rules
        self._optimal = optimal

    @property
    def prefs(self) -> V:
        """The preferences before the change."""
        return self._request.prefs

    @property
    def drop(self) -> V:
        """The preferences that were given up, without any that were ignored."""
        return self._request.drop

    @property
    def protect(self) -> V:
        """The preferences that had to stay, as given: not closed."""
        return self._request.protect

    @property
    def removed(self) -> V:
        """The contractor: the dropped pairs, and all that go with them."""
        return self._removed

    @cached_property
    def kept(self) -> V:
        """The preferences after the change: a strict partial order again."""
        kept = self.prefs - self.removed
        if isinstance(kept, Relation):
            # By the theorems, or else by the check that a user's own rules must pass.
            kept._known_order = True
        return kept

    @property
    def method(self) -> str:
        """The method's name; for an operator of your own, the name of its file."""
        return self._method

    @property
    def engine(self) -> str:
        """The engine that ran the operator."""
        return self._engine

    @property
    def optimal(self) -> bool | None:
        """For the method `smallest`, whether no cheaper contractor exists for sure; else None."""
        return self._optimal

    @cached_property
    def detours(self) -> V:
        """The steps of all detours: every pair that could bring a dropped one back."""
        return self._derive("detours", "detour", self._request.facts)

    @cached_property
    def q_set(self) -> V:
        """The paper's Q: the last steps of two-step detours whose first step is protected."""
        return self._derive("q_set", "q_set", self._request.facts)

    @cached_property
    def c_p_plus(self) -> V:
        """The paper's C_P+: the pairs that are in every protecting contractor."""
        return self._derive("c_p_plus", "c_p_plus", self._request.facts)

    @property
    def strata(self) -> tuple[V, ...]:
        """The dropped pairs by stratum, from stratum 0. An error if there is no finite number."""
        strata, left_over = self._peeled
        if left_over is not None:
            raise LogicPrefError(
                "The pairs to drop are not finitely stratifiable: paths of any length lead through "
                f"their ends, such as from the end of {show(self._request.kind, left_over)}.",
                left_over,
            )
        return strata

    @property
    def finitely_stratifiable(self) -> bool:
        """Whether the dropped pairs fall into finitely many strata, as finite ones always do."""
        return isinstance(self.prefs, Relation) or self._peeled[1] is None

    @cached_property
    def best(self) -> tuple[Any, ...]:
        """The items of a finite relation that nothing beats after the change."""
        return self._best({"pref": self.prefs, "removed": self.removed})

    @cached_property
    def best_before(self) -> tuple[Any, ...]:
        """The items of a finite relation that nothing beat before the change."""
        return self._best({"pref": self.prefs})

    def explain(self, pair: Pair) -> Explanation:
        """Why a preference went, or why it could stay. For formulas, give a pair of rows."""
        return explain(self._request, self.removed, require_pair(pair))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from logicpref.pictures.draw import notebook_display

        return notebook_display(self)

    def __repr__(self) -> str:
        return f"<Contraction by {self.method} on {self.engine}: removed {self.removed!r}>"

    @cached_property
    def _peeled(self) -> tuple[tuple[V, ...], Pair | None]:
        """The strata, and a dropped pair that is in none."""
        kind, rest = self._request.kind, self.drop
        strata: list[V] = []
        while (left_over := kind.example(rest)) is not None:
            lowest = self._derive("strata", "lowest", {"pref": self.prefs, "drop": rest})
            if kind.example(lowest & rest) is None:
                break
            rest = rest - lowest
            if isinstance(lowest, Relation):
                lowest._matrix = lowest._matrix.compact()
            strata.append(lowest)
        return tuple(strata), left_over

    def _best(self, facts: dict[str, V]) -> tuple[Any, ...]:
        if not isinstance(self.prefs, Relation):
            raise LogicPrefError(
                "Only a Relation in memory lists its own items. Use winnow(table, result.kept)."
            )
        best: Any = self._derive("best", "best", facts)
        return tuple(item for item, _ in best)

    def _derive(self, concept: str, predicate: str, facts: dict[str, V]) -> V:
        program = self._rules.concept(concept)
        kind: Kind[Any] = self._request.kind
        if isinstance(self.prefs, Relation) and not is_portable(program):
            kind = FiniteKind("clingo")
        derived: V = kind.run(program, facts, [predicate])[predicate]
        return derived
