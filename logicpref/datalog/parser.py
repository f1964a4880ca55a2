"""One rule file, parsed and checked by clingo, and read off its syntax tree as clauses."""

import itertools
import re
from collections.abc import Iterator

import clingo
from clingo import ast
from clingo.ast import AST, ASTType, ComparisonOperator, Sign

from logicpref.datalog.atoms import EQUALITIES, WITHOUT_MEANING, atoms_of, require_no_named_items
from logicpref.datalog.program import EQUALS, Clause, Literal, ParsedFile, Signature
from logicpref.datalog.source import Place, RuleText
from logicpref.errors import RuleError

_CONSTRUCTS = {
    ASTType.Aggregate: "a choice or a count in braces",
    ASTType.BodyAggregate: "an aggregate",
    ASTType.HeadAggregate: "an aggregate",
    ASTType.Disjunction: "a disjunction or a condition",
    ASTType.ConditionalLiteral: "a conditional literal",
    ASTType.BinaryOperation: "arithmetic",
    ASTType.UnaryOperation: "arithmetic or classical negation",
    ASTType.Interval: "an interval",
    ASTType.Pool: "a pool",
    ASTType.SymbolicTerm: "a constant",
    ASTType.Function: "a compound term",
    ASTType.BooleanConstant: "an integrity constraint, #true or #false",
    ASTType.Minimize: "optimisation",
    ASTType.Definition: "#const",
    ASTType.ShowTerm: "#show of a term",
}


class _NoClauseError(Exception):
    """Carries the name of the construct that keeps a statement from being a clause."""


def parse(source: RuleText) -> ParsedFile:
    """Raises RuleError, with file and line, for any mistake that shows without facts."""
    clauses: list[Clause] = []
    others: list[tuple[Place, str]] = []
    defined: dict[Signature, Place] = {}
    used: dict[Signature, Place] = {}
    statements = _statements(source)
    atoms = [list(atoms_of(statement)) for statement in statements]
    require_no_named_items(statements, atoms, source)
    for statement, found in zip(statements, atoms, strict=True):
        place = source.place(statement.location.begin.line)
        for atom, is_head in found:
            atom_place = source.place(atom.location.begin.line)
            (defined if is_head else used).setdefault((atom.name, len(atom.arguments)), atom_place)
        if statement.ast_type not in WITHOUT_MEANING:
            try:
                clauses.append(_clause(statement, place))
            except _NoClauseError as construct:
                others.append((place, str(construct)))
    return ParsedFile(
        source,
        tuple(clauses),
        others[0] if others else None,
        defined,
        frozenset(
            (each.name, each.arity) for each in statements if each.ast_type == ASTType.Defined
        ),
        used,
        any(each.ast_type == ASTType.Minimize for each in statements),
    )


def _statements(source: RuleText) -> list[AST]:
    statements: list[AST] = []
    messages: list[str] = []

    def log(code: clingo.MessageCode, message: str) -> None:
        if code == clingo.MessageCode.RuntimeError:
            messages.append(message)

    try:
        ast.parse_string(source.code, statements.append, logger=log)
        control = clingo.Control(logger=log)
        control.add("base", [], source.code)
        # Grounding no part at all still checks that every variable is safe.
        control.ground([])
    except RuntimeError as error:
        raise _located(source, messages[0] if messages else str(error)) from None
    return statements


def _located(source: RuleText, message: str) -> RuleError:
    found = re.match(r"<\w+>:(\d+):\S+ error: (.*)", message)
    if not found:
        return RuleError(f"{source.path}: {message.strip()}")
    problem = found[2].rstrip(" :")
    if unsafe := re.findall(r"note: '(.*)' is unsafe", message):
        names = ", ".join("_" if name.startswith("#") else name for name in unsafe)
        problem = f"unsafe variable {names}: each must occur in a positive literal of the body"
    return RuleError(source.place(int(found[1])).report(problem))


def _refuse(node: AST) -> _NoClauseError:
    return _NoClauseError(_CONSTRUCTS.get(node.ast_type, f"#{node.ast_type.name.lower()}"))


def _clause(statement: AST, place: Place) -> Clause:
    if statement.ast_type != ASTType.Rule:
        raise _refuse(statement)
    fresh = (f"_{number}" for number in itertools.count())
    head, *rest = _literals(statement.head, fresh)
    if rest or not head.positive or head.predicate == EQUALS:
        raise _NoClauseError("a test in the head of a rule")
    body = tuple(each for node in statement.body for each in _literals(node, fresh))
    return Clause(head, body, place)


def _literals(node: AST, fresh: Iterator[str]) -> list[Literal]:
    if node.ast_type != ASTType.Literal:
        raise _refuse(node)
    if node.sign == Sign.DoubleNegation:
        raise _NoClauseError("double negation")
    atom, positive = node.atom, node.sign == Sign.NoSign
    if atom.ast_type == ASTType.Comparison:
        return _comparisons(atom, positive, fresh)
    if atom.ast_type != ASTType.SymbolicAtom:
        raise _refuse(atom)
    if atom.symbol.ast_type != ASTType.Function:
        raise _refuse(atom.symbol)
    variables = tuple(_variable(term, fresh) for term in atom.symbol.arguments)
    if len(variables) not in (1, 2):
        raise _NoClauseError(f"a predicate with {len(variables)} arguments")
    return [Literal(atom.symbol.name, variables, positive)]


def _comparisons(atom: AST, positive: bool, fresh: Iterator[str]) -> list[Literal]:
    terms = [_variable(term, fresh) for term in [atom.term, *(each.term for each in atom.guards)]]
    operators = [guard.comparison for guard in atom.guards]
    if not all(operator in EQUALITIES for operator in operators):
        raise _NoClauseError("comparing items by size")
    if not positive and len(operators) > 1:
        raise _NoClauseError("a negated chain of comparisons")
    return [
        Literal(EQUALS, pair, (operator == ComparisonOperator.Equal) == positive)
        for pair, operator in zip(itertools.pairwise(terms), operators, strict=True)
    ]


def _variable(term: AST, fresh: Iterator[str]) -> str:
    if term.ast_type != ASTType.Variable:
        raise _refuse(term)
    # A named variable may start with `_` too, so it gets a prefix that no anonymous one has.
    return next(fresh) if term.name == "_" else f"V{term.name}"
