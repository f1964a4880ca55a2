"""Facts for clingo: `pref(tea, coffee).` A data file is only ever scanned, never run."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO, Any

from logicpref.backends.finite.relation import Relation
from logicpref.datalog.source import end_of_block_comment
from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files.options import ROLES, Options
from logicpref.files.pairs.edges import EdgeCollector, Edges, is_integer, spelled_pairs
from logicpref.files.raw.content import excerpt, line_at, with_line_feeds

PREDICATES = {role: "pref" if role == "prefs" else role for role in ROLES}

_ROLE_OF = {predicate: role for role, predicate in PREDICATES.items()}
_CLINGO_INTEGERS = range(-(2**31) + 1, 2**31)
_CONSTANT = r"_*+[a-z][A-Za-z0-9_']*+"
_STRING = r'"(?:[^"\\\n]++|\\["\\n])*+"'
_TERM = rf"(?:{_CONSTANT}|{_STRING}|0|-?[1-9][0-9]{{0,999}}+)"
_PAIR = re.compile(rf"\s*+({'|'.join(_ROLE_OF)})\(({_TERM}), ?({_TERM})\)\.(?!\.)")
_TOKEN = re.compile(rf"\s*+(%\*|%[^\n]*+|{_TERM}|#[a-z]++|\.\.|\S|\Z)")
_IS_TERM = re.compile(_TERM).fullmatch
_IS_CONSTANT = re.compile(_CONSTANT).fullmatch
_FACT_FORM = re.compile(r"t(?:\(t(?:[,;]t)*+\))?")


def read_roles(text: str, name: str) -> dict[str, Callable[[Options], Edges]]:
    """The pairs of each role that the file has facts for, or declares with `#defined`."""
    collectors: dict[str, EdgeCollector] = {}
    # A string may hold a bare carriage return, so that ends lines only if no line feed does.
    scanner = _Scanner(text if "\n" in text else with_line_feeds(text), name)
    for line, predicate, pair in scanner.pairs():
        if predicate not in collectors:
            collectors[predicate] = EdgeCollector(name)
        if pair:
            collectors[predicate].add(pair[0], pair[1], line)
    found = {_ROLE_OF[predicate]: each.edges() for predicate, each in collectors.items()}
    terms = {term for edges in found.values() for term in edges.items}
    if twice := sorted(term for term in terms if _IS_CONSTANT(term) and f'"{term}"' in terms):
        raise FileError(
            f'{name} has both {twice[0]} and "{twice[0]}", which clingo takes for two items. '
            "Spell the name one way."
        )
    return {role: partial(_edges, edges) for role, edges in found.items()}


def write(relation: Relation, stream: IO[str], options: Options) -> None:
    """Write one fact to a line, in the predicate of a role."""
    predicate = PREDICATES[options.role or "prefs"]
    if not relation:
        stream.write(f"#defined {predicate}/2.\n")
    for pairs in spelled_pairs(relation, _term):
        stream.write("".join([f"{predicate}({better},{worse}).\n" for better, worse in pairs]))


def _edges(terms: Edges, options: Options) -> Edges:
    return replace(terms, items=list(map(_item, terms.items)))


def _term(item: Any) -> str:
    # A larger integer would silently overflow in clingo, so it is written as a string.
    if is_integer(item) and int(item) in _CLINGO_INTEGERS:
        return str(int(item))
    name = str(item)
    if _IS_CONSTANT(name) and name != "not":
        return name
    if "\0" in name:
        raise FileError(f"clingo would cut {excerpt(name)} at its NUL. Write JSON instead.", [item])
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _item(term: str) -> str | int:
    if term[0] == '"':
        return re.sub(r"\\(.)", lambda escape: escape[1].replace("n", "\n"), term[1:-1])
    return term if _IS_CONSTANT(term) else int(term)


class _Scanner:
    """Walks through the statements of a file, and refuses all but facts."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.position = 0

    def pairs(self) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """The line, predicate and terms of each pair; no terms where a predicate is declared."""
        line, counted = 1, 0
        while True:
            if match := _PAIR.match(self.text, self.position):
                self.position, start = match.end(), match.start(1)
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
        start = self.position
        tokens: list[str] = []
        while match := _TOKEN.match(self.text, self.position):
            self.position, token = match.end(), match[1]
            if token == "%*":
                self._skip_block_comment(match.start(1))
            elif not token:
                break
            elif token[0] != "%":
                start = start if tokens else match.start(1)
                tokens.append(token)
                if token == ".":
                    break
                check_deadline()
        return start, tokens

    def _skip_block_comment(self, start: int) -> None:
        if (end := end_of_block_comment(self.text, self.position)) is None:
            raise self._fault(start, "opens a comment that never ends. Close it with *%.")
        self.position = end

    def _meaning(self, tokens: list[str], start: int) -> list[tuple[str, tuple[str, ...]]]:
        *words, stop = tokens
        if stop != ".":
            raise self._fault(start, "does not end. Close each fact with a full stop.")
        if words[:1] in (["#show"], ["#defined"]):
            declares = words[0] == "#defined" and words[2:] == ["/", "2"] and words[1] in _ROLE_OF
            return [(words[1], ())] if declares else []
        form = "".join("t" if _IS_TERM(word) else word if word in "(,;)" else "?" for word in words)
        if not _FACT_FORM.fullmatch(form) or not _IS_CONSTANT(words[0]):
            raise self._fault(
                start,
                'is no plain fact such as pref(tea, "Earl Grey"). Quote a name unless it is an '
                "integer or a word in lower case. Rules are not run here: ground them first, with "
                "clingo --text.",
            )
        predicate, terms = words[0], words[2::2]
        arities = {group.count("t") for group in form[1:].split(";")}
        if predicate in _ROLE_OF and arities == {2}:
            return [(predicate, pair) for pair in zip(terms[::2], terms[1::2], strict=True)]
        # Facts such as item(tea) are harmless, but a mistyped predicate would lose a pair.
        if predicate in _ROLE_OF or 2 in arities:
            known = ", ".join(f"{predicate}/2" for predicate in _ROLE_OF)
            raise self._fault(start, f"is none of {known}. Correct it, or remove it.")
        return []

    def _fault(self, start: int, complaint: str) -> FileError:
        statement = excerpt(self.text[start : start + 80].splitlines()[0])
        return FileError(f"{self.name}, line {line_at(self.text, start)} ({statement}) {complaint}")
