"""One rule file, parsed and checked by clingo, and read off its syntax tree as clauses."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import clingo
from clingo import ast
from clingo.ast import AST, ASTType, ComparisonOperator, Sign

from logicpref.datalog.flow import EQUALITIES, Statement, is_ground
from logicpref.datalog.program import EQUALS, Clause, Flow, Literal, Need, ParsedFile, Position
from logicpref.datalog.source import Place, RuleText, rule_text
from logicpref.datalog.terms import NAME, STRING, parts_of
from logicpref.errors import RuleError

_ATOMIC = rf"(?:{NAME}|{STRING}|0|-?[1-9][0-9]*+)"
_TERM = rf"(?:{NAME}\({_ATOMIC}(?:, ?{_ATOMIC})*+\)|{_ATOMIC})"
# Python is slow to walk a syntax tree, so plain facts are taken from the text.
_FACT = re.compile(
    rf"{STRING}|(?:\A|(?<=[^.]\.))\s*+(?P<atom>{NAME}\({_TERM}(?:, ?{_TERM})*+\))\.(?!\.)"
)
_SPACE = re.compile(rf"({STRING})| ")
_WITHOUT_MEANING = (ASTType.Program, ASTType.Comment)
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
    ASTType.Function: "a term with a variable or arithmetic in it",
    ASTType.BooleanConstant: "an integrity constraint, #true or #false",
    ASTType.Minimize: "optimisation",
    ASTType.Definition: "a #const that overrides",
    ASTType.ShowTerm: "#show of a term",
}


class _NoClauseError(Exception):
    """Carries the name of the construct that keeps a statement from being a clause."""


def parse(source: RuleText) -> ParsedFile:
    """Raises RuleError, with file and line, for any mistake that shows without facts."""
    file = ParsedFile(source)
    for statement in _statements(source, _without_plain_facts(file)):
        kind, place = statement.ast_type, source.place(statement.location.begin.line)
        if kind in (ASTType.Defined, ASTType.ShowSignature):
            signature = "-" * (not statement.positive) + statement.name, statement.arity
            (file.declared if kind == ASTType.Defined else file.shown).add(signature)
        elif kind == ASTType.Definition and statement.is_default:
            file.constants[statement.name] = str(statement.value)
        elif kind not in _WITHOUT_MEANING:
            _add(file, statement, place)
    return file


def symbol_of(term: str) -> str:
    """The value of a term without variables, as clingo spells it."""
    rule_text(Path("<term>"), term)  # refuses what could harm the process
    try:
        return str(clingo.parse_term(term, logger=lambda *_: None))
    except RuntimeError:
        raise RuleError(
            f"{term} is no term with a value. Write an integer, a name in lower case, a "
            '"quoted string", or a term such as car(vw, 2007).'
        ) from None


def _without_plain_facts(file: ParsedFile) -> str:
    code, line, counted = file.source.code, 1, 0

    def taken(found: re.Match[str]) -> str:
        nonlocal line, counted
        if not found["atom"]:
            return found[0]
        line, counted = line + code.count("\n", counted, found.start("atom")), found.start("atom")
        _add_fact(file, *parts_of(_SPACE.sub(r"\1", found["atom"])), line)
        return "\n" * found[0].count("\n")

    return _FACT.sub(taken, code)


def _add_fact(file: ParsedFile, name: str, arguments: Sequence[str], line: int) -> None:
    signature = name, len(arguments)
    if signature not in file.facts:
        place = file.defined.setdefault(signature, file.source.place(line))
        if len(arguments) not in (1, 2):
            file.other = file.other or (place, f"a predicate with {len(arguments)} arguments")
        for index, symbol in enumerate(arguments):
            slots = frozenset([Position(*signature, index)])
            file.flows.append(Flow(slots, {Need.NAMED: place}, {symbol: place}))
    file.facts.setdefault(signature, []).append(arguments)


def _add(file: ParsedFile, statement: AST, place: Place) -> None:
    walked = Statement(statement, place)
    file.flows += walked.flows()
    file.optimises |= statement.ast_type == ASTType.Minimize
    if statement.ast_type == ASTType.Definition:
        file.constants[statement.name] = str(statement.value)
    if statement.ast_type == ASTType.ShowTerm:
        name, arguments = parts_of(term := str(statement.term))
        variables = {each for each in arguments if each[0].isupper() and each.isalnum()}
        if len(variables) == len(arguments) and list(map(str, statement.body)) == [term]:
            file.shown.add((name, len(arguments)))  # the long way to write #show name/arity
        else:
            file.shown_terms.setdefault(name, place)
    for name, atom, is_head in walked.atoms:
        atom_place = file.source.place(atom.location.begin.line)
        (file.defined if is_head else file.used).setdefault((name, len(atom.arguments)), atom_place)
    try:
        if statement.ast_type != ASTType.Rule:
            raise _refuse(statement)
        for rule in [statement] if statement.body else statement.unpool():
            reader = _ClauseReader()
            file.clauses.append(reader.clause(rule, place))
            file.singletons |= set(reader.constants.values())
    except _NoClauseError as construct:
        file.other = file.other or (place, str(construct))


def _statements(source: RuleText, code: str) -> list[AST]:
    statements: list[AST] = []
    messages: list[str] = []

    def log(code: clingo.MessageCode, message: str) -> None:
        if code == clingo.MessageCode.RuntimeError:
            messages.append(message)

    try:
        ast.parse_string(code, statements.append, logger=log)
        control = clingo.Control(logger=log)
        control.add("base", [], code)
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


class _ClauseReader:
    """Reads one rule. `constants` has the symbol of each variable that stands for a constant."""

    def __init__(self) -> None:
        self.constants: dict[str, str] = {}
        self._numbers = itertools.count()

    def clause(self, rule: AST, place: Place) -> Clause:
        head, *rest = self._literals(rule.head)
        if rest or not head.positive or head.predicate == EQUALS:
            raise _NoClauseError("a test in the head of a rule")
        body = [each for node in rule.body for each in self._literals(node)]
        body += [Literal(f"{{{symbol}}}", (name,)) for name, symbol in self.constants.items()]
        return Clause(head, tuple(body), place)

    def _literals(self, node: AST) -> list[Literal]:
        if node.ast_type != ASTType.Literal:
            raise _refuse(node)
        if node.sign == Sign.DoubleNegation:
            raise _NoClauseError("double negation")
        atom, positive = node.atom, node.sign == Sign.NoSign
        if atom.ast_type == ASTType.Comparison:
            return self._comparisons(atom, positive)
        if atom.ast_type != ASTType.SymbolicAtom:
            raise _refuse(atom)
        if atom.symbol.ast_type != ASTType.Function:
            raise _refuse(atom.symbol)
        variables = tuple(map(self._variable, atom.symbol.arguments))
        if len(variables) not in (1, 2):
            raise _NoClauseError(f"a predicate with {len(variables)} arguments")
        return [Literal(atom.symbol.name, variables, positive)]

    def _comparisons(self, atom: AST, positive: bool) -> list[Literal]:
        terms = list(map(self._variable, [atom.term, *(each.term for each in atom.guards)]))
        operators = [guard.comparison for guard in atom.guards]
        if not all(operator in EQUALITIES for operator in operators):
            raise _NoClauseError("comparing items by size")
        if not positive and len(operators) > 1:
            raise _NoClauseError("a negated chain of comparisons")
        return [
            Literal(EQUALS, pair, (operator == ComparisonOperator.Equal) == positive)
            for pair, operator in zip(itertools.pairwise(terms), operators, strict=True)
        ]

    def _variable(self, term: AST) -> str:
        if is_ground(term):
            name = f"C{next(self._numbers)}"
            self.constants[name] = str(clingo.parse_term(str(term)))
            return name
        if term.ast_type != ASTType.Variable:
            raise _refuse(term)
        # A named variable may start with `_` too, so it gets a prefix that no anonymous one has.
        return f"_{next(self._numbers)}" if term.name == "_" else f"V{term.name}"
