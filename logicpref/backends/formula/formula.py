"""A relation between tuples, usually infinite, and the backend that runs rules on it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, final

from logicpref.backends import order
from logicpref.backends.formula.diagrams.diagram import Diagram
from logicpref.backends.formula.diagrams.nodes import NOTHING
from logicpref.backends.formula.forms import (
    Assembled,
    Computed,
    Form,
    Word,
    combine,
    is_long,
    read_form,
    reconciled,
    written_attributes,
)
from logicpref.backends.formula.language.expressions import columns_of
from logicpref.backends.formula.language.printer import show_row
from logicpref.backends.formula.language.rows import note_widened_cells, read_rows
from logicpref.backends.formula.language.syntax import (
    And,
    Bound,
    Node,
    Not,
    Side,
    Value,
    all_of,
    any_of,
)
from logicpref.backends.formula.language.values import Kinds, kind_of, merge_kinds
from logicpref.backends.formula.reasoning import Loaded, reasoned
from logicpref.backends.formula.slices.algebra import singled_out
from logicpref.backends.protocol import Backend, History, Pair, declared_backend, require_pair
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.planner import portable_rules
from logicpref.datalog.program import Program
from logicpref.deadline import check_deadline
from logicpref.errors import FormulaError, LimitError, LogicPrefError, RuleError, suggestion
from logicpref.verdict import Verdict

_REPR_LENGTH = 1000
_SUMMARY_LENGTH = 240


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
    _source: Form

    def __new__(cls, text: "str | Formula") -> "Formula":
        if isinstance(text, Formula):
            return text
        if not isinstance(text, str):
            raise FormulaError(
                f"A formula is made from text, not from {type(text).__name__}. "
                'Write something like "x.price < y.price".'
            )
        return _from_form(read_form(text))

    @property
    def attributes(self) -> tuple[str, ...]:
        """The names that it reads from a row, in order of first use.

        >>> Formula("prior(high(year), low(price))").attributes
        ('year', 'price')
        """
        return columns_of(self._kinds)

    def __call__(self, better: Mapping[str, Any], worse: Mapping[str, Any], /) -> bool:
        """Whether the first row is preferred to the second. The float 0.1 means one tenth."""
        return self._source.holds(*read_rows(self._kinds, better, worse))

    def is_empty(self) -> bool:
        """Whether no pair of tuples meets it.

        >>> Formula("1 < x.a < y.a < 1").is_empty()
        True
        """
        if is_long([self._source]):
            return FormulaBackend([self]).example(self) is None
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
        return order.is_order(FormulaBackend([self]), self)

    def closure(self) -> "Formula":
        """The smallest transitive relation that contains it.

        >>> print(Formula("x.a < 1 and y.a = 1 or x.a = 1 and y.a > 1").closure())
        x.a <= 1 and x.a < y.a and y.a >= 1
        """
        return order.closure(FormulaBackend([self]), self)

    def simplified(self) -> "Formula":
        """The same relation in plain comparisons, none of which can be left out.

        >>> print(Formula("x.a < y.a and (1 <= x.a < 2 or 2 <= x.a) and y.a > 0").simplified())
        1 <= x.a < y.a
        """
        if isinstance(source := self._source, Computed):
            return self
        if is_long([source]):
            return _from_form(reasoned({}, [source], lambda x: x.form_of(x.relations[0])))
        return _from_form(Computed(source.diagram, source.rows))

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
        try:
            return hash(frozenset(self._diagram.kinds))
        except LimitError:  # then it names single rows, and so reads each of its attributes
            check_deadline()
            return hash(frozenset(self._kinds))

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

    def __reduce__(self) -> tuple[Any, tuple[Form]]:
        return _from_form, (self._source,)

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
        def compare(loaded: Loaded[Any]) -> Verdict:
            algebra, (first, second) = loaded.algebra, loaded.relations
            ways = [("first", first, second), ("second", second, first)]
            for which, larger, smaller in ways[: 1 + both_ways]:
                if not algebra.is_empty(excess := algebra.difference(larger, smaller)):
                    x, y = algebra.describe(excess)[1]
                    reason = f"only the {which} formula prefers {show_row(x)} to {show_row(y)}."
                    return Verdict(False, reason, (x, y))
            return Verdict(True)

        return reasoned({}, reconciled([self._source, other._source]), compare)


class FormulaBackend(Backend[Formula]):
    """Relations between tuples over all the attributes of the given formulas."""

    engine = "formula"
    is_finite = False
    type_name = "Formula"

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self._kinds = merge_kinds(formula._kinds for formula in formulas)

    def gather(
        self, prefs: Formula, others: Sequence[object]
    ) -> tuple["FormulaBackend", list[Formula]]:
        given = [Formula(each) if isinstance(each, str) else each for each in (prefs, *others)]
        forms = {at: each._source for at, each in enumerate(given) if isinstance(each, Formula)}
        for at, form in zip(forms, reconciled(list(forms.values())), strict=True):
            if form is not forms[at]:
                given[at] = _from_form(form)
        stated = FormulaBackend([each for each in given if isinstance(each, Formula)])
        formulas = [each if isinstance(each, Formula) else stated._of_pairs(each) for each in given]
        return FormulaBackend(formulas), formulas

    def run(
        self, program: Program, facts: Mapping[str, Formula], wanted: Sequence[str]
    ) -> dict[str, Formula]:
        if program.has_values:
            portable_rules(program)
            raise RuleError(
                f"{program.name} names values or reads background facts, but the rows that a "
                "formula relates have no names. Say it in the formulas, or materialise a table."
            )

        def derive(loaded: Loaded[Any]) -> dict[str, Formula]:
            given = dict(zip(facts, loaded.relations, strict=True))
            results = evaluate(program, loaded.algebra, given, wanted)
            return {name: _from_form(loaded.form_of(result)) for name, result in results.items()}

        return reasoned(self._kinds, [each._source for each in facts.values()], derive)

    def example(self, relation: Formula) -> Pair | None:
        def pick(loaded: Loaded[Any]) -> Pair | None:
            algebra, [pairs] = loaded.algebra, loaded.relations
            return None if algebra.is_empty(pairs) else algebra.describe(pairs)[1]

        return reasoned(self._kinds, [relation._source], pick)

    def single(self, pair: Pair) -> Formula:
        return self._of_pairs([pair])

    def history(self, relation: Formula) -> History[Formula]:
        return History(is_order=relation._source.is_order, earlier=relation._source.earlier)

    def as_contraction(self, relation: Formula) -> tuple[Formula, Formula] | None:
        if not is_long_formula(relation):
            return None
        whole, removed = _split(relation)
        return None if is_long_formula(whole) else (whole, removed)

    def record(self, relation: Formula, history: History[Formula]) -> None:
        # A short text does without, so that what its closure prints does not depend on its past.
        source = relation._source
        source.is_order = history.is_order and (isinstance(source, Computed) or is_long([source]))
        first = {name: each for each in reversed(history.earlier) for name in each._kinds}
        source.earlier = tuple(x for x in history.earlier if id(x) in map(id, first.values()))

    def name(self, item: Mapping[str, Any]) -> str:
        return show_row(read_rows(self._kinds, item, item)[0])

    def compact(self, relation: Formula) -> Formula:
        return relation.simplified()

    def misspelling(self, prefs: Formula, pairs: Formula) -> str:
        written = written_attributes(pairs._source)
        for name in columns_of(written):
            if name not in prefs.attributes and (hint := suggestion(name, prefs.attributes)):
                return f" The preferences do not mention {name!r}.{hint}"
        for name in written:
            for other in prefs._kinds if name not in prefs._kinds else ():
                if set(columns_of([name])) & set(columns_of([other])):
                    return (
                        f" Here {name} is an attribute of its own, which says nothing of the "
                        f"preferences' {other}. Write that one, or give pairs of rows."
                    )
        return ""

    def _of_pairs(self, pairs: object) -> Formula:
        if not isinstance(pairs, Iterable):
            raise LogicPrefError(f"Expected a formula or pairs of rows, but got {pairs!r}.")
        cases: list[Node] = []
        kinds = dict(self._kinds)
        given = list(map(require_pair, pairs))
        for pair in given:
            x, y = read_rows(self._kinds, *pair)
            kinds = merge_kinds([kinds, {name: kind_of(value) for name, value in x.items()}])
            cases.append(all_of([*_pinned("x", x), *_pinned("y", y)]))
        note_widened_cells(kinds, (row for pair in given for row in pair))
        return _from_form(Assembled(any_of(cases), kinds)) if cases else Formula("false")


def _pinned(side: Side, row: Mapping[str, Value]) -> list[Node]:
    return [Bound(side, attribute, "=", value) for attribute, value in row.items()]


def _split(formula: Formula) -> tuple[Formula, Formula]:
    """A formula as one without its exceptions for single rows, and those exceptions."""
    tree, kinds = formula._tree, formula._kinds
    rules, exceptions = [], []
    for part in tree.parts if isinstance(tree, And) else [tree]:
        if isinstance(part, Not) and singled_out(part, len(kinds)):
            exceptions.append(part.part)
        else:
            rules.append(part)
    whole = all_of(rules)
    removed = all_of([whole, any_of(exceptions)])
    return _from_form(Assembled(whole, kinds)), _from_form(Assembled(removed, kinds))


declared_backend.register(Formula, lambda formula: FormulaBackend([formula]))


def summary_of(formula: Formula) -> str:
    """The text if it is short, and else a line on it for people."""
    columns = ", ".join(formula.attributes)
    try:
        text = str(formula)
    except LimitError:
        check_deadline()
        return f"a formula on {columns} that is too large to write out"
    if len(text) <= _SUMMARY_LENGTH:
        return text
    start = " ".join(text[: _SUMMARY_LENGTH // 2].split()[:-1])
    return f"a formula of {len(text):,} characters on {columns}: {start} ..."


def is_long_formula(formula: Formula) -> bool:
    """Whether it names so many single rows that its diagram is slow to build, or past the limit."""
    return is_long([formula._source])


def outline_of(formula: Formula) -> Formula:
    """A long formula without its exceptions for single rows, and so with more pairs."""
    return _split(formula)[0] if is_long_formula(formula) else formula


def kinds_of(formula: Formula) -> Kinds:
    return formula._kinds


def tree_of(formula: Formula) -> Node:
    return formula._tree


def diagram_of(formula: Formula) -> Diagram:
    return formula._diagram


def from_diagram(diagram: Diagram) -> Formula:
    """A formula whose text is worked out only if someone asks for it."""
    return _from_form(Computed(diagram))


def _from_form(source: Form) -> Formula:
    formula = object.__new__(Formula)
    object.__setattr__(formula, "_source", source)
    return formula


def _combined(left: Formula, word: Word, right: str | Formula) -> Formula:
    return _from_form(combine(left._source, word, Formula(right)._source))
