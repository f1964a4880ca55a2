"""Facts for clingo: `pref(tea, coffee).` Plain ones are only scanned, and any others grounded."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any

from logicpref.backends.finite.relation import Relation
from logicpref.datalog.background import Background, Grounded, Signature, Supplied
from logicpref.datalog.source import end_of_block_comment
from logicpref.datalog.terms import NAME, STRING, Term, parts_of, spelling, value_of
from logicpref.deadline import check_deadline
from logicpref.errors import FileError, RuleError, suggestion
from logicpref.files.options import ROLES, Options
from logicpref.files.pairs.edges import EdgeCollector, Edges, is_integer, spelled_pairs
from logicpref.files.raw.content import excerpt, line_at, with_line_feeds

PREDICATES = {role: "pref" if role == "prefs" else role for role in ROLES}

_ROLE_OF = {predicate: role for role, predicate in PREDICATES.items()}
_TERM = rf"(?:{NAME}|{STRING}|0|-?[1-9][0-9]{{0,999}}+)"
_PAIR = re.compile(rf"\s*+({NAME})\(({_TERM}), ?({_TERM})\)\.(?!\.)")
_TOKEN = re.compile(rf"\s*+(%\*|%[^\n]*+|{_TERM}|#[a-z]++|\.\.|\S|\Z)")
_IS_TERM = re.compile(_TERM).fullmatch
_IS_NAME = re.compile(NAME).fullmatch
_FACT_FORM = re.compile(r"t(?:\(t(?:[,;]t)*+\))?")

_STATUS = r"(?:(?:UN)?SATISFIABLE|OPTIMUM FOUND|UNKNOWN)"
# With --verbose=0 there is no heading: only lines of atoms, and the status.
_BARE_LINES = rf"(?:(?:(?:-?{NAME} ?)++(?:\(.*)?|Optimization:.*)?\r?\n)*+"
_HEADING = r"(?:% )?\w*clingo version \S+\s++(?:% )?Reading "
_REPORT = re.compile(rf'\s*+(?:{_HEADING}|\{{\s*+"Solver"|{_BARE_LINES}(?!UNKNOWN){_STATUS}\s*+\Z)')
_ATOM = re.compile(rf"(?:{STRING}|\S)++")
# The atoms and the cost of each answer set, and clingo's last word.
_Report = tuple[Sequence[tuple[list[str], object]], str]


class Case(dict[str, Callable[[Options], Edges]]):
    """A reader for each role that a file has facts for, or declares with `#defined`.

    background: all its other facts, and what the rules that read them must know.
    """

    background: Background


def read_roles(text: str, name: str, options: Options) -> Case:
    collectors: dict[str, EdgeCollector] = {}
    others: dict[Signature, dict[Sequence[str], None]] = {}

    def add(line: int, predicate: str, terms: Sequence[str] | None) -> None:
        if predicate not in _ROLE_OF or (terms is not None and len(terms) != 2):
            others.setdefault((predicate, len(terms or ())), {})[tuple(terms or ())] = None
            return
        if predicate not in collectors:
            collectors[predicate] = EdgeCollector(name)
        if terms:
            collectors[predicate].add(terms[0], terms[1], line)

    # A string may hold a bare carriage return, so that ends lines only if no line feed does.
    scanner = _Scanner(text if "\n" in text else with_line_feeds(text), name)
    for fact in scanner.facts():
        add(*fact)
    case, known = Case(), Background()
    if not scanner.is_plain or options.constants:
        atoms, known = _grounded(scanner, name, Background(constants=options.constants))
        if atoms is not None:
            lines = {(each, *terms): at for at, each, terms in scanner.facts() if terms}
            collectors, others = {each: EdgeCollector(name) for each in collectors}, {}
            for predicate, terms in map(parts_of, atoms):
                add(lines.get((predicate, *terms), 0), predicate, terms)
            # A rule for a role names it, even if it derives nothing.
            for predicate in scanner.heads & _ROLE_OF.keys():
                add(0, predicate, None)
    found = {_ROLE_OF[predicate]: each.edges() for predicate, each in collectors.items()}
    items = {term for edges in found.values() for term in edges.items}
    _require_one_spelling(items, name)
    case |= {role: partial(_edges, edges) for role, edges in found.items()}
    read = {each for file in known.grounded for each in file.reads}
    facts = (
        Supplied(each, [tuple(map(_exact, row)) for row in rows], name, is_used=each in read)
        for each, rows in others.items()
    )
    words = items.union(*(row for rows in others.values() for row in rows))
    alone = known.grounded or (Grounded(name, frozenset(), frozenset(words), frozenset()),)
    case.background = replace(known, facts=tuple(facts), grounded=alone)
    return case


def require_no_lost_pairs(background: Background) -> None:
    """Where no rule of the user's could read it, a predicate like a role is a slip of the pen."""
    for each in background.facts:
        name, arity = each.signature
        is_slip = name in _ROLE_OF or (arity == 2 and suggestion(name, _ROLE_OF, cutoff=0.75))
        if is_slip and not each.is_used:
            known = ", ".join(f"{predicate}/2" for predicate in _ROLE_OF)
            raise FileError(
                f"{each.source} has {name}/{arity}, which is none of {known}. "
                "Correct it, or remove it."
            )


def write(relation: Relation, stream: IO[str], options: Options) -> None:
    """Write one fact to a line, in the predicate of a role."""
    predicate = PREDICATES[options.role or "prefs"]
    if not relation:
        stream.write(f"#defined {predicate}/2.\n")
    for pairs in spelled_pairs(relation, _term):
        stream.write("".join([f"{predicate}({better},{worse}).\n" for better, worse in pairs]))


def in_report(text: str, name: str) -> str | None:
    """The pairs in what clingo printed, as text or as JSON, written as facts; else None."""
    if not _REPORT.match(text):
        return None
    try:
        read = {"{": _json_report, "%": _competition_report}.get(text.lstrip()[0], _text_report)
        answers, status = read(text)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise FileError(f"{name} is clingo's output, but not whole. Run clingo again.") from None
    if not answers:
        raise FileError(f"{name} has no answer set: clingo says {status}.")
    # While it optimises, clingo prints each better answer on its way to the last.
    best = {frozenset(atoms) for atoms, cost in answers if cost == answers[-1][1]}
    if len(best) > 1:
        raise FileError(f"{name} has {len(best):,} answer sets. Have clingo print one.")
    pairs = [atom for atom in answers[-1][0] if parts_of(atom)[0] in _ROLE_OF]
    return "#defined removed/2.\n" + "".join(f"{atom}.\n" for atom in pairs)


def _json_report(text: str) -> _Report:
    report = json.loads(text[: text.rindex("}") + 1])
    found = report["Call"][-1].get("Witnesses", [])
    answers = [(list(map(str, each["Value"])), each.get("Costs")) for each in found]
    return answers, str(report["Result"])


def _competition_report(text: str) -> _Report:
    found = re.findall(r"^ANSWER\r?\n(.*)\n(COST.*)?", text, re.MULTILINE)
    answers = [([x[:-1] for x in _ATOM.findall(atoms)], cost) for atoms, cost in found]
    return answers, "INCONSISTENT" if "\nINCONSISTENT" in text else "UNKNOWN"


def _text_report(text: str) -> _Report:
    body, status, _ = re.split(rf"^({_STATUS})\r?$", text, maxsplit=1, flags=re.MULTILINE)
    lines = body.split("\n")[:-1]
    is_verbose = "clingo version" in body.partition("\n")[0]
    answers: list[tuple[list[str], object]] = []
    for before, line in zip(["", *lines], lines, strict=False):
        if line.startswith("Optimization:"):
            answers[-1] = answers[-1][0], line
        elif before.startswith("Answer:") or not is_verbose:
            answers.append((_ATOM.findall(line), None))
    return answers, status


def _grounded(
    scanner: "_Scanner", name: str, given: Background
) -> tuple[list[str] | None, Background]:
    """The atoms of the file, unless they are its plain facts as they stand."""
    words = {term for _, _, terms in scanner.facts() for term in terms or ()}
    if scanner.is_plain and not words & given.constants.keys():
        return None, Background()
    from logicpref.datalog.instances import ground

    try:
        return ground(scanner.text, name, given)
    except RuleError as error:
        is_name = re.search("unsafe variable|(syntax|lexer) error", str(error))
        hint = "\nQuote a name unless it is an integer or a word in lower case." if is_name else ""
        raise FileError(f"{error}{hint}") from None


def _require_one_spelling(terms: set[str], name: str) -> None:
    first: dict[str | int, str] = {}
    for term in sorted(terms):
        if first.setdefault(value := value_of(term), term) != term:
            raise FileError(
                f"{name} has both {term} and {first[value]}, which clingo takes for two items. "
                "Spell the name one way."
            )


def _edges(terms: Edges, options: Options) -> Edges:
    return replace(terms, items=list(map(value_of, terms.items)))


def _exact(term: str) -> str | int:
    value = value_of(term)
    return value if isinstance(value, int) else Term.spelled(term)


def _term(item: Any) -> str:
    def refuse(_: object) -> str:
        name.encode()  # half of a character is reported as in every format
        raise FileError(f"clingo would cut {excerpt(name)} at its NUL. Write JSON instead.", [item])

    name = str(item)
    # clingo would wrap a larger integer without a word, so that one goes as a string.
    is_exact = isinstance(item, Term) or type(item).__module__ == "clingo.symbol"
    is_exact |= is_integer(item)
    return spelling(item if is_exact else name, lambda _: spelling(name, refuse))


class _Scanner:
    """Walks through the statements of a file, and gives those that are plain facts."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.is_plain = True
        # The first word of each other statement.
        self.heads: set[str] = set()
        self._position = 0

    def facts(self) -> Iterator[tuple[int, str, Sequence[str] | None]]:
        """The line, predicate and terms of each; None for terms where a role is declared."""
        line, counted, self._position = 1, 0, 0
        found: Sequence[tuple[str, Sequence[str] | None]]
        while True:
            if match := _PAIR.match(self.text, self._position):
                self._position, start = match.end(), match.start(1)
                found = [(match[1], match.group(2, 3))]
            else:
                start, tokens = self._statement()
                if not tokens:
                    return
                found = self._meaning(tokens, start)
            line += self.text.count("\n", counted, start)
            counted = start
            for predicate, terms in found:
                yield line, predicate, terms

    def _statement(self) -> tuple[int, list[str]]:
        """Where the next statement starts, and its tokens up to the full stop."""
        start = self._position
        tokens: list[str] = []
        while match := _TOKEN.match(self.text, self._position):
            self._position, token = match.end(), match[1]
            if token == "%*":
                if (end := end_of_block_comment(self.text, self._position)) is None:
                    complaint = "opens a comment that never ends. Close it with *%."
                    raise self._fault(match.start(1), complaint)
                self._position = end
            elif not token:
                break
            elif token[0] != "%":
                start = start if tokens else match.start(1)
                tokens.append(token)
                if token == ".":
                    break
                check_deadline()
        return start, tokens

    def _meaning(self, tokens: list[str], start: int) -> Sequence[tuple[str, list[str] | None]]:
        *words, stop = tokens
        if stop not in ".]":
            raise self._fault(start, "does not end. Close each fact with a full stop.")
        if words[:1] in (["#show"], ["#defined"]):
            declares = words[0] == "#defined" and words[2:] == ["/", "2"] and words[1] in _ROLE_OF
            return [(words[1], None)] if declares else []
        form = "".join("t" if _IS_TERM(word) else word if word in "(,;)" else "?" for word in words)
        if not _FACT_FORM.fullmatch(form) or not _IS_NAME(words[0]) or "not" in words:
            self.is_plain = False
            self.heads |= set(words[:1])
            return []
        terms = iter(words[2::2])
        groups = form[1:].split(";")
        return [(words[0], [next(terms) for _ in range(each.count("t"))]) for each in groups]

    def _fault(self, start: int, complaint: str) -> FileError:
        statement = excerpt(self.text[start : start + 80].splitlines()[0])
        return FileError(f"{self.name}, line {line_at(self.text, start)} ({statement}) {complaint}")
