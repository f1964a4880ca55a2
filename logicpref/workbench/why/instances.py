"""Rules taken apart into literals, whose instances in one answer set clingo then finds.

Literals are kept as clingo's own text. Helper variables have `__` in their names: `Any__` for
`_`, `Range__` for an interval, `Argument__` for the goal's arguments, and `Own__` before a
variable that is local to one element of a head.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import clingo
from clingo import Symbol, ast
from clingo.ast import AST, ASTType

from logicpref.datalog.source import RuleText
from logicpref.deadline import check_deadline

Signature = tuple[str, int]
Bindings = Mapping[str, Symbol]

STRING = r'"(?:[^"\\]|\\.)*"'
OWN = "Own__"
GOAL = "Goal__"
_TUPLES = "Tuples__"
_WORD = re.compile(rf"{STRING}|#?[\w']+")
_VARIABLE = re.compile(r"_*[A-Z]")
_SIGNS = ("", "not ", "not not ")
# clingo checks all of a Control's queries whenever it is given one more.
_MAX_QUERIES = 150


def words(text: str) -> list[str]:
    """The names, variables, numbers and strings in clingo text."""
    return _WORD.findall(text)


def variables(*texts: str) -> list[str]:
    """The named variables, in order of appearance."""
    return list(dict.fromkeys(filter(_VARIABLE.match, words(" ".join(texts)))))


def fill(text: str, bindings: Mapping[str, object]) -> str:
    """The text with values for its bound variables, and the others as the user wrote them."""

    def value(word: re.Match[str]) -> str:
        if word[0] in bindings:
            return str(bindings[word[0]])
        return "_" if word[0].startswith(("Any__", "Range__")) else word[0].removeprefix(OWN)

    return _WORD.sub(value, text)


def _ignore(code: clingo.MessageCode, message: str) -> None:
    """The run that found the answer set has already reported on these rules."""


def _results(program: str, arguments: Sequence[str] = ()) -> list[Sequence[Symbol]] | None:
    """The arguments of each atom that a small program gives. None if clingo refuses it."""
    control = clingo.Control(arguments, logger=_ignore)
    try:
        control.add(program)
        control.ground()
    except RuntimeError:
        return None
    return [atom.symbol.arguments for atom in control.symbolic_atoms]


def evaluate(term: str) -> Symbol | None:
    """The value of a term. None if it has variables, or not exactly one value."""
    if variables(term) or "_" in words(term):
        return None
    # clingo's reader of terms is quicker, but dies on a remainder by zero.
    if re.search(r"[\\/]", re.sub(STRING, "", term)):
        found = _results(f"value({term}).")
        return found[0][0] if found and len(found) == 1 and len(found[0]) == 1 else None
    try:
        return clingo.parse_term(term, logger=_ignore)
    except RuntimeError:
        return None


def is_safe(literals: Iterable[str], needed: Iterable[str], given: Iterable[str]) -> bool:
    """Whether the literals can be grounded, and bind the needed variables."""
    body = "; ".join([f"given__({','.join(given)})", *literals])
    return _results(f"found__({','.join(needed)}) :- {body}.") is not None


def signature_of(atom: Symbol) -> Signature:
    return "-" * atom.negative + atom.name, len(atom.arguments)


@dataclass(frozen=True)
class Literal:
    """A part of a body. Only a possibly negated atom has `atom` and `signature`."""

    text: str
    negations: int = 0
    atom: str = ""
    signature: Signature | None = None
    # "written", "aggregate", "conditional", or ours: "range", or "head" to match the goal.
    role: str = "written"
    elements: tuple["Element", ...] = ()
    # Of an aggregate: its text with a variable in place of the elements.
    frame: str = ""

    def opposite(self) -> str:
        named = {name: name for name in variables(self.text) if not name.startswith("Any__")}
        bare = fill(self.text, named).removeprefix(_SIGNS[self.negations])
        return bare if self.negations == 1 else f"not {bare}"

    def accepts(self, tuples: Iterable[str], bindings: Bindings) -> bool:
        """Whether this aggregate is true of just these tuples."""
        elements = "; ".join(f"{terms}: #true" for terms in tuples)
        return bool(_results(f"true :- {fill(self.frame, {**bindings, _TUPLES: elements})}."))


@dataclass(frozen=True)
class Element:
    """An element of an aggregate or a head, or a conditional literal: `subject : condition`."""

    condition: tuple[Literal, ...]
    subject: Literal | None = None
    terms: str = ""

    @property
    def literals(self) -> tuple[Literal, ...]:
        return (*self.condition, self.subject) if self.subject else self.condition


@dataclass(frozen=True, eq=False)
class Clause:
    """One way for a rule to give an atom: one element of its head, after pools are expanded."""

    # "fact", "rule", "choice", "disjunction", "external" or "false external"
    kind: str
    head: str
    signature: Signature
    body: tuple[Literal, ...]
    # The variables that are not local to an aggregate or a conditional literal.
    variables: tuple[str, ...]
    alternatives: tuple[Element, ...]
    file: str
    line: int
    text: str

    def given(self, atom: Symbol) -> dict[str, Symbol]:
        """The bindings that aim the body at this atom."""
        return {GOAL: atom} | {f"Argument__{at}": x for at, x in enumerate(atom.arguments)}


def read_clauses(files: Sequence[RuleText], constants: Mapping[str, str]) -> Iterator[Clause]:
    """The clauses of all the rules, with values in place of constants."""
    parsed: list[tuple[RuleText, list[AST]]] = [(file, []) for file in files]
    for file, statements in parsed:
        ast.parse_string(file.code, statements.append, logger=_ignore)
    definitions = [x for _, each in parsed for x in each if x.ast_type == ASTType.Definition]
    names = {*constants, *(definition.name for definition in definitions)}
    program = [*map(str, definitions), *(f'value("{name}",{name}).' for name in names)]
    found = _results("\n".join(program), [f"--const={x}={y}" for x, y in constants.items()])
    reader = _Reader({name.string: value for name, value in found or ()})
    for file, statements in parsed:
        lines = file.code.encode().split(b"\n")
        for statement in statements:
            check_deadline()
            if statement.ast_type in (ASTType.Rule, ASTType.External):
                place = str(file.path), *_excerpt(lines, statement.location)
                for rule in statement.unpool():
                    yield from reader.clauses(rule, place)


def _excerpt(lines: Sequence[bytes], location: ast.Location) -> tuple[int, str]:
    """Where a statement starts, and its text on one line. clingo counts columns in bytes."""
    begin, end = location
    own = list(lines[begin.line - 1 : end.line])
    own[-1] = own[-1][: end.column - 1]
    own[0] = own[0][begin.column - 1 :]
    text = b" ".join(own).decode()
    return begin.line, re.sub(rf"({STRING})|\s+", lambda found: found[1] or " ", text)


class _Terms(ast.Transformer):
    """Puts in the constants, and if asked, names each `_` and each interval."""

    def __init__(self, constants: Mapping[str, Symbol]) -> None:
        self.constants = constants
        self.numbers = itertools.count()

    def visit_SymbolicTerm(self, term: AST, **_: object) -> AST:
        return term.update(symbol=self.constants.get(str(term), term.symbol))

    def visit_Variable(self, term: AST, name_any: bool = False, **_: object) -> AST:
        is_named = name_any and term.name == "_"
        return term.update(name=f"Any__{next(self.numbers)}") if is_named else term

    def visit_Interval(self, term: AST, ranges: list[Literal] | None = None, **_: object) -> AST:
        term = term.update(**self.visit_children(term, ranges=ranges))
        if ranges is None:
            return term
        name = f"Range__{next(self.numbers)}"
        ranges.append(Literal(f"{name} = {term}", role="range"))
        return ast.Variable(term.location, name)


class _Reader:
    """Turns syntax trees into clauses."""

    def __init__(self, constants: Mapping[str, Symbol]) -> None:
        self._constants = constants
        self._terms = _Terms(constants)

    def clauses(self, rule: AST, place: tuple[str, int, str]) -> Iterator[Clause]:
        if self._constants.keys() & words(str(rule)):
            rule = self._terms(rule)
        body = [literal for part in rule.body for literal in self._body_part(part)]
        shared = variables(*(x.frame or x.text for x in body if x.role != "conditional"))
        shared = [name for name in shared if name != _TUPLES]
        kind, heads = self._head(rule)
        kind = "fact" if kind == "rule" and not body else kind
        alternatives = tuple(heads) if kind in ("choice", "disjunction") else ()
        for head in heads:
            if not head.subject or not head.subject.signature or head.subject.negations:
                continue
            # A body's aggregate may use the same name for a local variable of its own.
            local = variables(*(literal.text for literal in head.literals))
            own = {x: x if x in shared or "__" in x else OWN + x for x in local}
            condition = [
                replace(x, text=fill(x.text, own), atom=fill(x.atom, own)) for x in head.condition
            ]
            atom = fill(head.subject.atom, own)
            matches = [
                Literal(f"{term} = Argument__{at}", role="head")
                for at, term in enumerate(_arguments(atom))
            ]
            yield Clause(
                kind,
                atom,
                head.subject.signature,
                (*matches, *body, *condition),
                tuple(dict.fromkeys([*own.values(), *shared])),
                alternatives,
                *place,
            )

    def _head(self, rule: AST) -> tuple[str, list[Element]]:
        if rule.ast_type == ASTType.External:
            kind = "false external" if str(rule.external_type) == "false" else "external"
            return kind, [self._element(ast.Literal(rule.location, 0, rule.atom), ())]
        head = rule.head
        if head.ast_type == ASTType.Literal:
            return "rule", [self._element(head, ())]
        if head.ast_type == ASTType.TheoryAtom:
            return "rule", []
        has_terms = head.ast_type == ASTType.HeadAggregate
        parts = [element.condition if has_terms else element for element in head.elements]
        kind = "disjunction" if head.ast_type == ASTType.Disjunction else "choice"
        return kind, [self._element(part.literal, part.condition) for part in parts]

    def _body_part(self, part: AST) -> list[Literal]:
        if part.ast_type == ASTType.ConditionalLiteral:
            element = self._element(part.literal, part.condition)
            return [Literal(str(part), role="conditional", elements=(element,))]
        atom = part.atom
        if atom.ast_type == ASTType.Aggregate:
            function = ast.AggregateFunction.Count
            elements = [self._element(each.literal, each.condition) for each in atom.elements]
        elif atom.ast_type == ASTType.BodyAggregate:
            function = atom.function
            elements = [
                Element(self._condition(each.condition), terms=",".join(map(str, each.terms)))
                for each in atom.elements
            ]
        else:
            return self._literal(part)
        hole = ast.BodyAggregateElement([ast.Variable(part.location, _TUPLES)], [])
        hollow = ast.BodyAggregate(
            part.location, atom.left_guard, function, [hole], atom.right_guard
        )
        frame = str(part.update(atom=hollow))
        return [
            Literal(str(part), part.sign, role="aggregate", elements=tuple(elements), frame=frame)
        ]

    def _element(self, subject: AST, condition: Iterable[AST]) -> Element:
        *ranges, literal = self._literal(subject)
        return Element((*self._condition(condition), *ranges), literal)

    def _condition(self, parts: Iterable[AST]) -> tuple[Literal, ...]:
        return tuple(literal for part in parts for literal in self._literal(part))

    def _literal(self, part: AST) -> list[Literal]:
        """A literal, after the ranges that stand for the intervals in its atom."""
        atom, sign = part.atom, part.sign
        if atom.ast_type != ASTType.SymbolicAtom:
            return [Literal(str(part), sign)]
        ranges: list[Literal] = []
        term = atom.symbol
        text = str(term)
        if ".." in text or "_" in words(text):
            text = str(self._terms(term, ranges=ranges, name_any=not sign))
        is_negative = False
        while term.ast_type == ASTType.UnaryOperation:
            term, is_negative = term.argument, not is_negative
        signature = "-" * is_negative + term.name, len(term.arguments)
        return [*ranges, Literal(_SIGNS[sign] + text, sign, text, signature)]


def _arguments(atom: str) -> Iterator[str]:
    """The text of each argument of an atom."""
    depth = start = 0
    for mark in re.finditer(rf"{STRING}|[(),]", atom):
        if depth == 1 and mark[0] in (",", ")"):
            yield atom[start : mark.start()]
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth == 1 and mark[0] in (",", "("):
            start = mark.end()


class Matcher:
    """Finds the instances of literals in an answer set, which clingo holds as facts.

    A predicate is loaded when first read. A query is parsed once, and gets its inputs as
    variables rather than as text, so that clingo keeps its indexes from one call to the next.
    """

    def __init__(self, model: Collection[str]) -> None:
        self._atoms: dict[str, list[str]] = defaultdict(list)
        for atom in model:
            self._atoms[atom.partition("(")[0]].append(atom)
        self._numbers = itertools.count()
        self._given = clingo.Number(0)
        self._found: list[Symbol] = []
        self._restart()

    def _restart(self) -> None:
        self._control = clingo.Control(["--warn=none"], logger=_ignore)
        # Nothing is ever solved, so nothing is passed to the solver.
        self._control.register_observer(clingo.Observer(), replace=True)
        self._loaded: set[str] = set()
        self._queries: dict[object, str] = {}

    def matches(
        self, literals: Sequence[Literal], given: Bindings, wanted: Iterable[str], every: bool
    ) -> list[dict[str, Symbol]]:
        """`given` with values for the wanted variables: in every way in order, or in the first."""
        check_deadline()
        unknown = tuple(name for name in wanted if name not in given)
        key = tuple(literal.text for literal in literals), tuple(given), unknown, every
        if key not in self._queries:
            if len(self._queries) >= _MAX_QUERIES:
                self._restart()
            self._load(literals)
            self._queries[key] = self._add(_query(*key))
        self._given = clingo.Tuple_([clingo.Number(next(self._numbers)), *given.values()])
        self._found = []
        self._control.ground([(self._queries[key], [])], context=self)
        rows = sorted(self._found)
        return [{**given, **dict(zip(unknown, row.arguments, strict=True))} for row in rows]

    def given(self) -> Symbol:
        """For clingo: the number of this call, and its inputs."""
        return self._given

    def found(self, row: Symbol) -> list[Symbol]:
        """For clingo: takes one result."""
        self._found.append(row)
        return []

    def _load(self, literals: Iterable[Literal]) -> None:
        for literal in literals:
            self._load(inner for element in literal.elements for inner in element.literals)
            if literal.signature and (name := literal.signature[0]) not in self._loaded:
                self._loaded.add(name)
                facts = "".join(f"{atom}.\n" for atom in self._atoms.get(name, ()))
                self._control.ground([(self._add(facts), [])])
                check_deadline()

    def _add(self, program: str) -> str:
        part = f"part{next(self._numbers)}"
        self._control.add(part, [], program)
        return part


def _query(
    literals: Sequence[str], given: Sequence[str], wanted: Sequence[str], every: bool
) -> str:
    inputs = f"(Call__,{','.join(given)}) = @given()"
    row = "match__(Call__,Row__)"
    rows = row if every else "Row__ = #min { Each__: match__(Call__,Each__) }, Row__ != #sup"
    return (
        f"match__(Call__,row({','.join(wanted)})) :- {'; '.join([inputs, *literals])}.\n"
        f"done__ :- {inputs}, {rows}, 0 = @found(Row__)."
    )
