"""Recognises by their meaning the orders that have a quicker method."""

from collections.abc import Callable, Mapping
from functools import cached_property

from logicpref.backends.formula.diagrams.diagram import build_diagram
from logicpref.backends.formula.formula import Formula, diagram_of, from_diagram
from logicpref.backends.formula.language.shorthands import Preference, high, low, pareto, prior
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError


class Shape:
    """What is known of a formula. One that is too large to analyse has no special shape."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula

    @cached_property
    def is_order(self) -> bool:
        """Whether it is sure to be a strict partial order."""
        return self.is_pareto or _proves(lambda: self._formula.is_order())

    @cached_property
    def is_pareto(self) -> bool:
        """Whether it is pareto(...) of the `directions`."""
        return self._means(pareto)

    @cached_property
    def is_lexicographic(self) -> bool:
        """Whether it is prior(...) of the `directions`."""
        return self._means(prior)

    @cached_property
    def directions(self) -> Mapping[str, bool]:
        """A guess at whether high is better in each attribute, the weightiest first."""
        if not _proves(lambda: diagram_of(self._formula)):
            return {}
        diagram = diagram_of(self._formula)
        zero = dict.fromkeys(diagram.kinds, 0)
        steps = {name: 1 if diagram.holds(zero | {name: 1}, zero) else -1 for name in zero}

        def outweighed_by(name: str) -> int:
            return sum(
                diagram.holds(zero | {other: steps[other]}, zero | {name: steps[name]})
                for other in zero
            )

        return {name: steps[name] > 0 for name in sorted(zero, key=outweighed_by)}

    def _means(self, combine: Callable[[list[Preference]], Preference]) -> bool:
        def is_equivalent() -> object:
            kinds = diagram_of(self._formula).kinds if self.directions else {}
            if set(kinds.values()) != {"number"}:
                return False
            parts = [(high if is_high else low)(name) for name, is_high in self.directions.items()]
            return self._formula.equivalent(
                from_diagram(build_diagram(combine(parts).better, kinds))
            )

        return _proves(is_equivalent)


def _proves(test: Callable[[], object]) -> bool:
    try:
        return bool(test())
    except LimitError:
        check_deadline()
        return False
