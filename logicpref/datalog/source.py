"""The text of a rule file, with its comments blanked and its includes taken out.

Includes are resolved here because clingo would look in the working directory first, where a
stray prefix.lp could silently stand in for the real one.
"""

import codecs
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from logicpref import originals
from logicpref.datalog.terms import INTEGERS, STRING
from logicpref.errors import RuleError

MAX_RULE_BYTES = 1_000_000
# clingo walks terms recursively, and very deep ones overflow its stack.
MAX_TERM_DEPTH = 100
MAX_STATEMENT_CHARACTERS = 10_000

_STRING_OR_COMMENT = re.compile(rf"{STRING}|%\*|%[^\n]*|\N{{NO-BREAK SPACE}}")
_IN_BLOCK_COMMENT = re.compile(r"%\*|\*%|%[^\n]*")
_INCLUDE = re.compile(r'#include\s*"([^"\n]*)"\s*\.')
_REFUSED = (
    (r"#script", "#script is refused: a rule file holds rules, and never runs code"),
    (r"#include", 'only #include "file.lp". is supported'),
    (r"#program(?!\s+base\s*\.)", "only the base program is run, so remove this #program"),
    (r"@\s*_*[a-z]\w*\s*\(", "external functions (@name) are refused: they call code"),
)


@dataclass(frozen=True)
class Place:
    """A line of a rule file."""

    path: Path
    line: int
    text: str

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}"

    def report(self, problem: str) -> str:
        """The problem, located and with the line quoted."""
        return f"{self}: {problem}.\n    {self.text[:200]}"


@dataclass(frozen=True)
class RuleText:
    """One rule file. `code` has every line and column where the file has it."""

    path: Path
    written: str
    code: str
    includes: tuple[tuple[str, Place], ...]

    def place(self, line: int) -> Place:
        line = min(line, len(self._lines))
        return Place(self.path, line, self._lines[line - 1].strip())

    @cached_property
    def _lines(self) -> list[str]:
        return self.written.rstrip().split("\n")


def read_source(path: Path) -> RuleText:
    return rule_text(path, _read_text(path))


def rule_text(path: Path, written: str) -> RuleText:
    """The rules in a text. What must never reach clingo is refused."""
    written = written.replace("\r\n", "\n").replace("\r", "\n")
    plain = RuleText(path, written, "", ())

    def place_at(offset: int) -> Place:
        return plain.place(written.count("\n", 0, offset) + 1)

    code, open_comment = _blank_comments(written)
    if open_comment is not None:
        raise RuleError(place_at(open_comment).report("this %* comment is never closed with *%"))
    includes = tuple((found[1], place_at(found.start())) for found in _INCLUDE.finditer(code))
    code = _INCLUDE.sub(lambda found: _blank(found[0]), code)
    if fault := _first_fault(code):
        raise RuleError(place_at(fault[0]).report(fault[1]))
    return RuleText(path, written, code, includes)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            originals.note_read(file.fileno(), str(path))
            data = file.read(MAX_RULE_BYTES + 1)
    except OSError as error:
        raise RuleError(f"Cannot read the rule file {path}: {error.strerror}.") from None
    if len(data) > MAX_RULE_BYTES:
        raise RuleError(f"{path} is over the limit of {MAX_RULE_BYTES:,} bytes for a rule file.")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A legacy code page does no harm in a comment, and is refused anywhere else.
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def _blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def end_of_block_comment(text: str, start: int) -> int | None:
    """The position after a comment whose `%*` ends at `start`, or None. Such comments nest."""
    depth = 1
    for mark in _IN_BLOCK_COMMENT.finditer(text, start):
        depth += {"%*": 1, "*%": -1}.get(mark[0], 0)
        if not depth:
            return mark.end()
    return None


def _blank_comments(text: str) -> tuple[str, int | None]:
    """The text with spaces for comments, and where a block comment opens that never closes."""
    parts, position = [], 0
    while found := _STRING_OR_COMMENT.search(text, position):
        end = end_of_block_comment(text, found.end()) if found[0] == "%*" else found.end()
        if end is None:
            return text, found.start()
        token = text[found.start() : end]
        parts += [text[position : found.start()], token if token[0] == '"' else _blank(token)]
        position = end
    return "".join([*parts, text[position:]]), None


def _first_fault(code: str) -> tuple[int, str] | None:
    if found := re.search("[\0\ud800-\udfff\N{REPLACEMENT CHARACTER}]", code):
        return found.start(), f"the character {found[0]!r} cannot be read. Save the file as UTF-8"
    bare = re.sub(STRING, lambda string: _blank(string[0]), code)
    # clingo would quote half of such a character in its message, which aborts the process.
    if found := re.search(r"[^\t\n -~]", bare):
        return found.start(), f"the character {found[0]!r} may only stand in a comment or a string"
    for found in re.finditer(r"(?<![\w'])(0x[0-9A-Fa-f]+|0o[0-7]+|0b[01]+|[1-9][0-9]{9,})", bare):
        if len(found[0]) > 99 or int(found[0], 0) not in INTEGERS:
            return found.start(), f"clingo would wrap an integer past {INTEGERS[-1]:,}. Quote it"
    for pattern, problem in _REFUSED:
        if found := re.search(pattern, bare):
            return found.start(), problem
    depth = statement_start = 0
    for mark in re.finditer(r"[()]|(?<!\.)\.(?!\.)|\Z", bare):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth > MAX_TERM_DEPTH:
            return mark.start(), f"terms nest deeper than the limit of {MAX_TERM_DEPTH}"
        if mark[0] in ("", "."):
            if (
                len("".join(bare[statement_start : mark.start()].split()))
                > MAX_STATEMENT_CHARACTERS
            ):
                limit = f"{MAX_STATEMENT_CHARACTERS:,} characters"
                return mark.start(), f"this statement is longer than the limit of {limit}"
            depth, statement_start = 0, mark.end()
    return None
