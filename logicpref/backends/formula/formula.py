"""Formula: a relation between tuples, usually infinite, written as text."""

from collections.abc import Mapping
from typing import Any, final

from logicpref.backends.formula.diagrams.diagram import Diagram, load, workspace_for
from logicpref.backends.formula.diagrams.witness import witness
from logicpref.backends.formula.diagrams.workspace import NOTHING
from logicpref.backends.formula.forms import Computed, Source, Word, Written, combine
from logicpref.backends.formula.language.printer import show_row
from logicpref.backends.formula.language.syntax import Node
from logicpref.backends.formula.language.values import Kinds, merge_kinds, read_rows
from logicpref.errors import FormulaError, LimitError
from logicpref.verdict import Verdict

_REPR_LENGTH = 1000


@final
class Formula:
    """The pairs of tuples (x, y) that meet a condition: x is preferred to y.

    Numbers range over all rationals and text over all strings, and every answer is exact. `|`, `&`
    and `-` are union, intersection and difference, and `==` is equivalence. The language is
    described in docs/formulas.md.

    >>> cars = Formula("x.year > y.year or x.year = y.year and x.price < y.price")
    >>> cars({"year": 2007, "price": 12000}, {"year": 2007, "price": 15000})
    True
    >>> cars == Formula("prior(high(year), low(price))")
    True
    >>> print(Formula("low(price)") - "y.price < 100")
    low(price) and not (y.price < 100)
    """

    __slots__ = ("_source",)
    _source: Source

    def __new__(cls, text: "str | Formula") -> "Formula":
        if isinstance(text, Formula):
            return text
        if not isinstance(text, str):
            raise FormulaError(
                f"A formula is made from text, not from {type(text).__name__}. "
                'Write something like "x.price < y.price".'
            )
        return _from_source(Written(text))

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes that it reads from a row, in order of first use.

        >>> Formula("prior(high(year), low(price))").attributes
        ('year', 'price')
        """
        return tuple(self._kinds)

    def __call__(self, better: Mapping[str, Any], worse: Mapping[str, Any], /) -> bool:
        """Whether the first row is preferred to the second. The float 0.1 means one tenth."""
        return self._source.holds(*read_rows(self._kinds, better, worse))

    def is_empty(self) -> bool:
        """Whether no pair of tuples meets it.

        >>> Formula("1 < x.a < y.a < 1").is_empty()
        True
        """
        return self._diagram.root == NOTHING

    def implies(self, other: "str | Formula") -> Verdict:
        """Whether each of its pairs is in the other too. The witness is a pair that is not.

        >>> Formula("x.a <= y.a").implies("x.a < y.a").witness
        ({'a': 0}, {'a': 0})
        """
        return self._compare(Formula(other), both_ways=False)

    def equivalent(self, other: "str | Formula") -> Verdict:
        """Whether the two have the same pairs. The witness is a pair that only one has.

        >>> print(Formula("x.a < 3").equivalent("x.a <= 3"))
        no: only the second formula prefers (a=3) to (a=2).
        """
        return self._compare(Formula(other), both_ways=True)

    def is_order(self) -> Verdict:
        """Whether it is a strict partial order. The witness is the tuples that break an axiom.

        >>> bool(Formula("x.a < y.a").is_order()), bool(Formula("x.a != y.a").is_order())
        (True, False)
        """
        from logicpref.backends.order import is_order

        return is_order(self)

    def closure(self) -> "Formula":
        """The smallest transitive relation that contains it.

        >>> print(Formula("x.a < 1 and y.a = 1 or x.a = 1 and y.a > 1").closure())
        x.a <= 1 and x.a < y.a and y.a >= 1
        """
        from logicpref.backends.order import closure

        return closure(self)

    def simplified(self) -> "Formula":
        """The same relation in plain comparisons, none of which can be left out.

        >>> print(Formula("x.a < y.a and (1 <= x.a < 2 or 2 <= x.a) and y.a > 0").simplified())
        1 <= x.a < y.a
        """
        return self if isinstance(self._source, Computed) else from_diagram(self._diagram)

    def __or__(self, other: "str | Formula", /) -> "Formula":
        return _combined(self, "or", other)

    def __and__(self, other: "str | Formula", /) -> "Formula":
        return _combined(self, "and", other)

    def __sub__(self, other: "str | Formula", /) -> "Formula":
        return _combined(self, "and not", other)

    def __bool__(self) -> bool:
        return not self.is_empty()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        try:
            return self is other or bool(self.simplified().equivalent(other.simplified()))
        except FormulaError:  # an attribute is text in one and a number in the other
            return False

    def __hash__(self) -> int:
        return hash(frozenset(self._diagram.kinds))

    def __str__(self) -> str:
        return self._source.text

    def __repr__(self) -> str:
        try:
            text = str(self)
        except LimitError:
            return f"<Formula over {', '.join(self.attributes)}, too large to write out>"
        if len(text) > _REPR_LENGTH:
            return f"<Formula of {len(text):,} characters: {text[:_REPR_LENGTH]}...>"
        return f"Formula({text!r})"

    def __reduce__(self) -> tuple[Any, tuple[Source]]:
        return _from_source, (self._source,)

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError("A Formula cannot be changed. Make a new one.")

    __delattr__ = __setattr__

    @property
    def _tree(self) -> Node:
        return self._source.tree

    @property
    def _kinds(self) -> Kinds:
        return self._source.kinds

    @property
    def _diagram(self) -> Diagram:
        return self._source.diagram

    def _compare(self, other: "Formula", both_ways: bool) -> Verdict:
        kinds = merge_kinds([self._kinds, other._kinds])
        workspace = workspace_for(kinds, [self._diagram, other._diagram])
        first, second = load(workspace, self._diagram), load(workspace, other._diagram)
        which, excess = "first", workspace.difference(first, second)
        if excess == NOTHING and both_ways:
            which, excess = "second", workspace.difference(second, first)
        if excess == NOTHING:
            return Verdict(True)
        x, y = witness(workspace, excess)
        reason = f"only the {which} formula prefers {show_row(x)} to {show_row(y)}."
        return Verdict(False, reason, (x, y))


def kinds_of(formula: Formula) -> Kinds:
    return formula._kinds


def tree_of(formula: Formula) -> Node:
    return formula._tree


def diagram_of(formula: Formula) -> Diagram:
    return formula._diagram


def from_diagram(diagram: Diagram) -> Formula:
    """A formula whose text is worked out only if someone asks for it."""
    return _from_source(Computed(diagram))


def _from_source(source: Source) -> Formula:
    formula = object.__new__(Formula)
    object.__setattr__(formula, "_source", source)
    return formula


def _combined(left: Formula, word: Word, right: str | Formula) -> Formula:
    return _from_source(combine(left._source, word, Formula(right)._source))
