"""Rule text as the prover needs it: under new names, and as flat rules over variables."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import clingo
from clingo import ast
from clingo.ast import AST, ASTType, ComparisonOperator, Sign

COMPARISONS = {
    ComparisonOperator.Equal: "=",
    ComparisonOperator.NotEqual: "!=",
    ComparisonOperator.LessThan: "<",
    ComparisonOperator.LessEqual: "<=",
    ComparisonOperator.GreaterThan: ">",
    ComparisonOperator.GreaterEqual: ">=",
}
# The statements that decide which answer sets there are. #minimize only ranks them.
_DECIDING = (ASTType.Rule, ASTType.External, ASTType.Edge, ASTType.Definition)


class Literal(NamedTuple):
    """An atom of `name/arity`, or a comparison. A variable that starts with `_` occurs once.

    negations: how often `not` stands before it.
    """

    predicate: str
    variables: tuple[str, ...]
    negations: int = 0

    def __str__(self) -> str:
        name, is_atom, _ = self.predicate.partition("/")
        atom = f"{name}({','.join(self.variables)})" if is_atom else name.join(self.variables)
        return "not " * self.negations + atom


@dataclass(frozen=True)
class Rule:
    """A rule with one atom for a head, or a constraint, which has none.

    is_choice: the head may hold, but need not.
    is_exact: nothing was lost. Else some term, aggregate or condition stands as unknown variables.
    restricts: the statement can rule out an answer set.
    """

    head: Literal | None
    body: tuple[Literal, ...]
    is_choice: bool = False
    is_exact: bool = True
    restricts: bool = False


@functools.lru_cache(maxsize=256)
def statements(code: str) -> tuple[AST, ...]:
    """The syntax trees of a text that clingo has accepted, with its pools written out."""
    parsed: list[AST] = []
    ast.parse_string(code, parsed.append, logger=lambda *_: None)
    return tuple(each for statement in parsed for each in statement.unpool())


def children(node: AST) -> Iterator[AST]:
    for key in node.child_keys:
        child = getattr(node, key)
        yield from [child] if isinstance(child, AST) else child or ()


def descendants(node: AST, kind: ASTType) -> Iterator[AST]:
    """The outermost nodes of that kind."""
    if node.ast_type == kind:
        yield node
    else:
        for child in children(node):
            yield from descendants(child, kind)


def function_of(atom: AST) -> AST:
    """The name and arguments of a symbolic atom, without any classical negation."""
    return next(descendants(atom, ASTType.Function))


@functools.lru_cache(maxsize=256)
def renamed(codes: tuple[str, ...], prefix: str, under_not: str = "") -> str:
    """The deciding statements, with a prefix on all that two programs could share by accident.

    under_not: another prefix, for the predicates of negated literals.
    """
    kept = [each for code in codes for each in statements(code) if each.ast_type in _DECIDING]
    constants = {each.name for each in kept if each.ast_type == ASTType.Definition}
    renamer = _Renamer(prefix, under_not or prefix, constants)
    return "".join(f"{renamer(each)}\n" for each in kept)


class _Renamer(ast.Transformer):
    def __init__(self, prefix: str, under_not: str, constants: set[str]) -> None:
        self.prefix, self.under_not, self.constants = prefix, under_not, constants

    def visit_Literal(self, literal: AST) -> AST:
        if literal.sign == Sign.Negation and literal.atom.ast_type == ASTType.SymbolicAtom:
            symbol = self._predicate(literal.atom.symbol, self.under_not)
            return literal.update(atom=literal.atom.update(symbol=symbol))
        return literal.update(**self.visit_children(literal))

    def visit_SymbolicAtom(self, atom: AST) -> AST:
        return atom.update(symbol=self._predicate(atom.symbol, self.prefix))

    def _predicate(self, term: AST, prefix: str) -> AST:
        if term.ast_type == ASTType.UnaryOperation:
            return term.update(argument=self._predicate(term.argument, prefix))
        return term.update(name=prefix + term.name, **self.visit_children(term))

    def visit_Definition(self, node: AST) -> AST:
        return node.update(name=self.prefix + node.name, **self.visit_children(node))

    def visit_SymbolicTerm(self, term: AST) -> AST:
        if str(term) in self.constants:
            return term.update(symbol=clingo.Function(self.prefix + str(term)))
        return term

    def visit_Function(self, term: AST) -> AST:
        is_constant = not term.arguments and term.name in self.constants
        return term.update(name=self.prefix * is_constant + term.name, **self.visit_children(term))

    def visit_Edge(self, edge: AST) -> AST:
        # All #edge statements make one graph, so each program gets nodes of its own.
        edge = edge.update(**self.visit_children(edge))
        start, end = (
            ast.Function(edge.location, self.prefix, [node], 0)
            for node in (edge.node_u, edge.node_v)
        )
        return edge.update(node_u=start, node_v=end)


@functools.lru_cache(maxsize=1024)
def flat_rules(code: str, unread: str = "") -> tuple[Rule, ...]:
    """One rule for each atom that a statement can derive, and one for each constraint.

    unread: a predicate that nothing reads, whose arguments are therefore left out.
    """
    deciding = [each for each in statements(code) if each.ast_type in _DECIDING]
    return tuple(rule for each in deciding for rule in _Flattener(unread).rules(each))


class _Flattener:
    def __init__(self, unread: str) -> None:
        self.unread, self.is_exact = unread, True
        self.fresh = (f"_{number}" for number in itertools.count())

    def rules(self, statement: AST) -> Iterator[Rule]:
        if statement.ast_type == ASTType.Definition:
            return
        body = self._body(statement.body)
        head = statement.head if statement.ast_type == ASTType.Rule else statement
        if head.ast_type == ASTType.Literal and _is_false(head):
            yield Rule(None, body, is_exact=self.is_exact, restricts=True)
        elif _is_atom(head):
            yield Rule(self._atom(head.atom), body, is_exact=self.is_exact)
        elif head.ast_type == ASTType.Aggregate and all(_is_atom(e.literal) for e in head.elements):
            is_bounded = bool(head.left_guard or head.right_guard)
            for element in head.elements:
                atom, condition = self._atom(element.literal.atom), self._body(element.condition)
                yield Rule(atom, body + condition, True, self.is_exact)
            # Bounds only rule answer sets out. Their constraint stands as one that never fires.
            if is_bounded:
                yield Rule(None, (Literal("!=", ("V", "V")),), True, self.is_exact, True)
        else:
            atoms = [self._unknown(each) for each in descendants(head, ASTType.SymbolicAtom)]
            for derived in (None, *(atom._replace(negations=0) for atom in atoms)):
                yield Rule(derived, (*body, *atoms), True, is_exact=False, restricts=True)

    def _body(self, nodes: Iterable[AST]) -> tuple[Literal, ...]:
        return tuple(literal for node in nodes for literal in self._literals(node))

    def _literals(self, node: AST) -> list[Literal]:
        if node.ast_type == ASTType.Literal:
            atom = node.atom
            negations = [Sign.NoSign, Sign.Negation, Sign.DoubleNegation].index(node.sign)
            if atom.ast_type == ASTType.SymbolicAtom and atom.symbol.ast_type == ASTType.Function:
                return [self._atom(atom)._replace(negations=negations)]
            if atom.ast_type == ASTType.Comparison and len(atom.guards) == 1:
                sides = self._variable(atom.term), self._variable(atom.guards[0].term)
                return [Literal(COMPARISONS[atom.guards[0].comparison], sides, negations)]
        self.is_exact = False
        return [self._unknown(atom) for atom in descendants(node, ASTType.SymbolicAtom)]

    def _atom(self, atom: AST) -> Literal:
        name, arguments = atom.symbol.name, atom.symbol.arguments
        if name == self.unread:
            return Literal(f"{name}/0", ())
        return Literal(f"{name}/{len(arguments)}", tuple(map(self._variable, arguments)))

    def _unknown(self, atom: AST) -> Literal:
        """A dependency of which nothing is known, so that it counts as one through `not`."""
        function = function_of(atom)
        variables = tuple(next(self.fresh) for _ in function.arguments)
        variables = () if function.name == self.unread else variables
        return Literal(f"{function.name}/{len(variables)}", variables, 1)

    def _variable(self, term: AST) -> str:
        if term.ast_type != ASTType.Variable:
            self.is_exact = False
        elif term.name != "_":
            return f"V{term.name}".replace("'", "^")
        return next(self.fresh)


def _is_false(head: AST) -> bool:
    is_constant = head.atom.ast_type == ASTType.BooleanConstant
    return bool(is_constant and head.sign == Sign.NoSign and not head.atom.value)


def _is_atom(node: AST) -> bool:
    return bool(
        node.ast_type == ASTType.Literal
        and node.sign == Sign.NoSign
        and node.atom.ast_type == ASTType.SymbolicAtom
        and node.atom.symbol.ast_type == ASTType.Function
    )


def dependencies(rules: Iterable[Rule]) -> dict[str, set[str]]:
    """For each defined predicate, all that it depends on; itself only if it is recursive."""
    reach: dict[str, set[str]] = {}
    for rule in rules:
        if rule.head:
            reach.setdefault(rule.head.predicate, set()).update(x.predicate for x in rule.body)
    for via in reach:
        for needed in reach.values():
            if via in needed:
                needed |= reach[via]
    return reach
