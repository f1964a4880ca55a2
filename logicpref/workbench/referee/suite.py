"""The stored suite: a header line, then each case with its answer, as JSON Lines.

Every later release must read every earlier version. A new key needs no new version, as readers
skip the keys that they do not know; any change of meaning does.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from logicpref.errors import FileError, LogicPrefError
from logicpref.files.options import Options
from logicpref.files.raw.content import LINE_END, Readable, load
from logicpref.files.raw.output import Writable, whole_text_file
from logicpref.workbench.referee.judge import expected, is_right
from logicpref.workbench.referee.protocol import (
    METHODS,
    Case,
    answer_as_json,
    answer_in,
    case_in,
    json_line,
    object_in,
)

FORMAT = "logicpref-suite"
VERSION = 1
# Keeps each reference answer a matter of moments, so that limits are checked between cases.
MAX_CASE_ITEMS = 16
_REMEDY = "Export the suite again, with logicpref crosscheck --export FILE."

Tick = Callable[[int], object]


def write_suite(path: Writable, method: str, cases: Sequence[Case], tick: Tick) -> None:
    header = {"format": FORMAT, "version": VERSION, "method": method, "cases": len(cases)}
    with whole_text_file(path) as stream:
        stream.write(json_line(header))
        for done, case in enumerate(cases):
            tick(done)
            answer = answer_as_json(expected(case))
            labels = {"group": case.group} | ({"example": case.example} if case.example else {})
            stream.write(json_line({**case.as_json(), **answer, **labels}))


def read_suite(path: Readable, tick: Tick) -> list[Case]:
    """The cases, which share one method. A stored answer that is not right is an error."""
    name, lines = numbered_lines(path, _REMEDY)
    with _located(name, lines[0][0]):
        header = object_in(lines[0][1])
        _require_header(header, len(lines) - 1)
    cases: list[Case] = []
    for number, line in lines[1:]:
        tick(len(cases))
        with _located(name, number):
            case = _checked_case(object_in(line), header["method"])
        cases.append(replace(case, group=case.group or name))
    return cases


def numbered_lines(path: Readable, remedy: str) -> tuple[str, list[tuple[int, str]]]:
    """The name of a file, and its lines that are not blank: at least one."""
    source = load(path)
    try:
        text = source.text(Options())
    except FileError:
        raise FileError(f"{source.name} is not text in UTF-8. {remedy}") from None
    lines = [(at, line) for at, line in enumerate(LINE_END.split(text), 1) if line.strip()]
    if not lines:
        raise FileError(f"{source.name} is empty. {remedy}")
    return source.name, lines


def _require_header(header: dict[str, Any], count: int) -> None:
    version, stated = header.get("version"), header.get("cases")
    if header.get("format") != FORMAT or type(version) is not int or version < 1:
        raise ValueError(f'it is no header with "format": "{FORMAT}" and a "version"')
    if version > VERSION:
        raise FileError(
            f"The suite has version {version}, and this release reads up to version {VERSION}. "
            "Upgrade logicpref."
        )
    if header.get("method") not in list(METHODS):
        raise ValueError(f'"method" is none of {", ".join(METHODS)}')
    if type(stated) is not int or stated < 1:
        raise ValueError('"cases" is no number from 1')
    if stated != count:
        raise FileError(
            f'The header has "cases": {stated}, but {count} follow. If that is on purpose, '
            f"correct the header. Otherwise: {_REMEDY}"
        )


def _checked_case(members: dict[str, Any], method: str) -> Case:
    case, answer = case_in(members), answer_in(members)
    if case.method != method:
        raise ValueError(f"its method is {case.method}, but that of the header is {method}")
    if len(case.items) > MAX_CASE_ITEMS:
        raise FileError(f"The case has over {MAX_CASE_ITEMS} items, the limit. Make it smaller.")
    try:
        is_stored_right = is_right(case, answer)
    except LogicPrefError as error:
        # Its later lines offer options of other commands.
        raise FileError(f"{str(error).splitlines()[0]} Correct the case.", error.witness) from None
    if not is_stored_right:
        raise ValueError("its stored answer is not right")
    return case


@contextmanager
def _located(name: str, line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FileError(f"{name}, line {line} cannot be used: {error}. {_REMEDY}") from None
    except FileError as error:
        raise FileError(f"{name}, line {line}: {error}", error.witness) from None
