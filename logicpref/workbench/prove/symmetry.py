"""What rules can tell about an item: nothing, or only how its name sorts. More is refused.

A search may number the items along the order only if renaming them cannot change an answer. This
is type inference by unification: the places that share a variable hold the same kind of value.
"""

import itertools
from collections.abc import Hashable, Iterable, Sequence

from clingo.ast import AST, AggregateFunction, ASTType

from logicpref.datalog.source import Place, RuleText
from logicpref.errors import RuleError
from logicpref.workbench.prove.syntax import COMPARISONS, children, function_of, statements

_EXTREMES = (AggregateFunction.Min, AggregateFunction.Max)
_IGNORED = (ASTType.ShowTerm, ASTType.Heuristic, ASTType.ProjectAtom)


def compares_items(sources: Iterable[RuleText], on_items: Iterable[str], unread: str = "") -> bool:
    """Whether the rules sort items by name. Raises RuleError if they name or compute with one.

    on_items: the binary predicates that hold items. unread: one whose arguments do not matter.
    """
    kinds = _Kinds(unread)
    for source in sources:
        for statement in statements(source.code):
            kinds.read(statement, source.place(statement.location.begin.line))
    item = kinds.join(*((name, 2, at) for name in on_items for at in (0, 1)))
    for slot, place in kinds.values:
        if kinds.find(slot) == item:
            problem = (
                "this rule names an item, takes one apart or computes with one. A claim is judged "
                "on all orders, whatever their items are called, so prove takes only rules that "
                "pass items on or compare them"
            )
            raise RuleError(place.report(problem))
    # Terms sort by their arguments, which may be items.
    sorting = {item, *map(kinds.find, kinds.compounds)}
    return any(kinds.find(slot) in sorting for slot in kinds.sorted)


class _Kinds:
    """A union-find of slots: arguments of predicates and terms, and variables of statements."""

    def __init__(self, unread: str) -> None:
        self.unread = unread
        self.parent: dict[Hashable, Hashable] = {}
        self.fresh = itertools.count()
        # The slots that hold something other than an item, and those that are compared by size.
        self.values: list[tuple[Hashable, Place]] = []
        self.compounds: list[Hashable] = []
        self.sorted: list[Hashable] = []

    def find(self, slot: Hashable) -> Hashable:
        while slot in self.parent:
            slot = self.parent[slot]
        return slot

    def join(self, first: Hashable, *others: Hashable) -> Hashable:
        root = self.find(first)
        self.parent.update({each: root for each in map(self.find, others) if each != root})
        return root

    def read(self, statement: AST, place: Place) -> None:
        self.scope, self.place = next(self.fresh), place
        if statement.ast_type not in _IGNORED:
            self._visit(statement)

    def _visit(self, node: AST) -> None:
        kind = node.ast_type
        if kind == ASTType.TheoryAtom:
            raise RuleError(self.place.report("prove does not know what a theory atom means"))
        if kind == ASTType.SymbolicAtom:
            if (function := function_of(node)).name != self.unread:
                self._arguments(function.name, function.arguments)
            return
        if kind == ASTType.Comparison:
            self._compared(self._slot(node.term), node.guards)
        elif kind == ASTType.Definition:
            self._slot(node.value)
        elif kind == ASTType.Edge:
            self.join("#edge", self._slot(node.node_u), self._slot(node.node_v))
        elif kind == ASTType.Minimize:
            self._value(self._slot(node.weight), self._slot(node.priority))
            self._arguments("#minimize", node.terms)
        elif kind in (ASTType.Aggregate, ASTType.BodyAggregate, ASTType.HeadAggregate):
            self._aggregate(node)
        for child in children(node):
            self._visit(child)

    def _aggregate(self, node: AST) -> None:
        result, name = next(self.fresh), f"#tuple{next(self.fresh)}"
        self._compared(result, [guard for guard in (node.left_guard, node.right_guard) if guard])
        function = getattr(node, "function", AggregateFunction.Count)
        if function in _EXTREMES:
            self.sorted.append(result)
        else:
            self._value(result)
        for terms in (getattr(element, "terms", ()) for element in node.elements):
            self._arguments(name, terms)
            if terms and function != AggregateFunction.Count:
                self.join(result, (name, len(terms), 0))

    def _compared(self, slot: Hashable, guards: Sequence[AST]) -> None:
        self.join(slot, *(self._slot(guard.term) for guard in guards))
        if any(COMPARISONS[guard.comparison] not in ("=", "!=") for guard in guards):
            self.sorted.append(slot)

    def _arguments(self, name: str, terms: Sequence[AST]) -> None:
        for at, term in enumerate(terms):
            self.join((name, len(terms), at), self._slot(term))

    def _value(self, *slots: Hashable) -> None:
        self.values += [(slot, self.place) for slot in slots]

    def _slot(self, term: AST) -> Hashable:
        if term.ast_type == ASTType.Variable:
            return next(self.fresh) if term.name == "_" else (self.scope, term.name)
        slot = next(self.fresh)
        self._value(slot)
        if term.ast_type == ASTType.Function:
            self.compounds.append(slot)
            self._arguments(f"{term.name}()", term.arguments)
        else:
            self.join(slot, *map(self._slot, children(term)))
        return slot
