"""The atoms of any statement, portable or not, and the check that none names an item."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from clingo.ast import AST, ASTType, ComparisonOperator

from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT
from logicpref.datalog.source import RuleText
from logicpref.errors import RuleError

# The predicates through which items enter and leave every operator.
_INTERFACE = (*OPERATOR_INPUTS, OPERATOR_OUTPUT)
EQUALITIES = (ComparisonOperator.Equal, ComparisonOperator.NotEqual)
WITHOUT_MEANING = (ASTType.Program, ASTType.ShowSignature, ASTType.Defined, ASTType.Comment)


def atoms_of(statement: AST) -> Iterator[tuple[AST, bool]]:
    """Every atom of the statement as a Function node, and whether the statement can derive it."""
    if statement.ast_type in WITHOUT_MEANING:
        return
    stack = [(statement, statement.ast_type == ASTType.External, False)]
    while stack:
        node, is_head, is_atom = stack.pop()
        kind = node.ast_type
        if is_atom and kind == ASTType.Function:
            yield node, is_head
            continue
        for key in reversed(node.child_keys):
            is_test = key == "body" or (key == "condition" and kind == ASTType.ConditionalLiteral)
            child = getattr(node, key)
            for each in [child] if isinstance(child, AST) else reversed(list(child or ())):
                derives = not is_test and (is_head or key == "head")
                stack.append((each, derives, is_atom or kind == ASTType.SymbolicAtom))


def require_no_named_items(
    statements: list[AST], atoms: list[list[tuple[AST, bool]]], source: RuleText
) -> None:
    """Refuse a constant where an item is meant: it would quietly match none."""
    derived: dict[tuple[str, int], list[AST]] = defaultdict(list)
    for atom, is_head in itertools.chain(*atoms):
        for position, argument in enumerate(atom.arguments if is_head else ()):
            derived[atom.name, position].append(argument)
    for statement, found in zip(statements, atoms, strict=True):
        place = source.place(statement.location.begin.line)
        interface = [atom for atom, _ in found if atom.name in _INTERFACE]
        if odd := next((atom for atom in interface if len(atom.arguments) != 2), None):
            raise RuleError(place.report(f"{odd.name} takes two arguments, Better and Worse"))
        terms = [argument for atom in interface for argument in atom.arguments]
        items = {str(term) for term in terms} - {"_"}
        for atom, is_head in found:
            for position, argument in enumerate(() if is_head else atom.arguments):
                values = derived.get((atom.name, position), [])
                if str(argument) in items and all(map(_is_constant, values)):
                    terms += values
        for sides in _equations(statement):
            terms += sides if items.intersection(map(str, sides)) else ()
        if (constant := next(filter(_is_constant, terms), None)) is not None:
            problem = (
                f"{constant} can match no item, since items reach the rules without their names. "
                "Use a variable, and give particular pairs through drop or protect"
            )
            raise RuleError(place.report(problem))


def _is_constant(term: AST) -> bool:
    return term.ast_type in (ASTType.SymbolicTerm, ASTType.Function)


def _equations(statement: AST) -> Iterator[list[AST]]:
    """The terms of each `=` or `!=` in the body."""
    for literal in getattr(statement, "body", ()):
        if literal.ast_type == ASTType.Literal and literal.atom.ast_type == ASTType.Comparison:
            guards = literal.atom.guards
            if all(guard.comparison in EQUALITIES for guard in guards):
                yield [literal.atom.term, *(guard.term for guard in guards)]
