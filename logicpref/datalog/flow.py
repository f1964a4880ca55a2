"""Where values flow in a statement, and what it needs to know of them.

Arguments that share a variable, or are compared, hold the same values. If nothing names, orders or
computes with those, any other symbols can stand in for them.
"""

import itertools
from collections.abc import Hashable, Iterator

from clingo.ast import AST, AggregateFunction, ASTType, ComparisonOperator

from logicpref.datalog.program import Flow, Need, Position, joined
from logicpref.datalog.source import Place

EQUALITIES = (ComparisonOperator.Equal, ComparisonOperator.NotEqual)
_ARITHMETIC = (ASTType.BinaryOperation, ASTType.UnaryOperation, ASTType.Interval)
_NUMBERS = ("weight", "priority", "bias")


def children(node: AST) -> Iterator[tuple[str, AST]]:
    for key in node.child_keys:
        child = getattr(node, key)
        for each in [child] if isinstance(child, AST) else child or ():
            yield key, each


def is_ground(term: AST) -> bool:
    """Whether a term is one symbol as it stands: no variable, and no arithmetic but a sign."""
    kind = term.ast_type
    if kind == ASTType.UnaryOperation:
        return str(term)[0] == "-" and str(term)[1:].isdigit()
    if kind == ASTType.Function:
        return all(map(is_ground, term.arguments))
    return bool(kind == ASTType.SymbolicTerm)


class Statement:
    """The atoms of a statement, each with whether it can be derived, and the flows of values."""

    def __init__(self, statement: AST, place: Place) -> None:
        self.atoms: list[tuple[str, AST, bool]] = []
        self._place, self._slots = place, itertools.count()
        self._flows: list[Flow] = []
        self._walk(statement, statement.ast_type == ASTType.External)

    def flows(self) -> list[Flow]:
        """One for each set of arguments that hold the same values."""
        return [
            flow._replace(slots=positions)
            for flow in joined(self._flows)
            if (positions := frozenset(x for x in flow.slots if isinstance(x, Position)))
        ]

    def _walk(self, node: AST, is_head: bool, aggregate: tuple[int, bool] = (0, False)) -> None:
        kind = node.ast_type
        if kind == ASTType.SymbolicAtom:
            self._atom(node.symbol, "", is_head)
            return
        if kind == ASTType.Comparison:
            self._comparison([node.term, *(guard.term for guard in node.guards)], node)
            return
        if kind in (ASTType.BodyAggregate, ASTType.HeadAggregate):
            aggregate = next(self._slots), node.function != AggregateFunction.Count
        for key, group in itertools.groupby(children(node), lambda child: child[0]):
            for index, (_, child) in enumerate(group):
                if key in _NUMBERS or kind == ASTType.Guard:
                    self._term(child, next(self._slots), Need.COMPUTED)
                elif key in ("node_u", "node_v"):
                    self._term(child, Position("#edge", 0, 0))
                elif key == "terms" and kind == ASTType.Minimize:
                    self._term(child, Position("#minimize", len(node.terms), index))
                elif key == "terms":
                    is_weight = aggregate[1] and index == 0
                    self._term(child, (aggregate[0], index), Need.COMPUTED if is_weight else None)
                elif kind == ASTType.ShowTerm and key == "term":
                    self._shown(child)
                else:
                    is_test = key == "body" or (
                        key == "condition" and kind == ASTType.ConditionalLiteral
                    )
                    self._walk(child, not is_test and (is_head or key == "head"), aggregate)

    def _atom(self, symbol: AST, sign: str, is_head: bool) -> None:
        if symbol.ast_type == ASTType.UnaryOperation:
            self._atom(symbol.argument, "-", is_head)
        elif symbol.ast_type == ASTType.Pool:
            for each in symbol.arguments:
                self._atom(each, sign, is_head)
        elif symbol.ast_type == ASTType.Function:
            self.atoms.append((sign + symbol.name, symbol, is_head))
            for index, term in enumerate(symbol.arguments):
                self._term(term, Position(symbol.name, len(symbol.arguments), index))

    def _shown(self, term: AST) -> None:
        is_function = term.ast_type == ASTType.Function
        for part in term.arguments if is_function else [term]:
            self._term(part, next(self._slots))

    def _comparison(self, terms: list[AST], comparison: AST) -> None:
        need = None
        if not all(guard.comparison in EQUALITIES for guard in comparison.guards):
            is_plain = all(term.ast_type == ASTType.Variable for term in terms)
            need = Need.ORDERED if is_plain else Need.COMPUTED
        slot = next(self._slots)
        for term in terms:
            self._term(term, slot, need)

    def _term(self, term: AST, slot: Hashable, need: Need | None = None, top: bool = True) -> None:
        kind, slots, names = term.ast_type, {slot}, {}
        if kind == ASTType.Variable:
            slots |= {term.name} - {"_"}
        elif is_ground(term):
            names = {str(term): self._place} if top and need is None else {}
            need = need or Need.NAMED
        else:
            if kind in _ARITHMETIC:
                need = Need.COMPUTED
            elif kind != ASTType.Pool:
                need = need or Need.NAMED
            # The parts of a term count as the whole, which errs on the side of real names.
            for _, part in children(term):
                self._term(part, slot, need, top and kind == ASTType.Pool)
        self._flows.append(Flow(frozenset(slots), {need: self._place} if need else {}, names))
