"""A candidate that is a file: the answers that some program gave to a suite, one on each line."""

from collections.abc import Sequence
from contextlib import suppress

from logicpref.errors import FileError
from logicpref.files.raw.content import Readable, excerpt
from logicpref.workbench.referee.judge import is_right
from logicpref.workbench.referee.protocol import (
    ROLES,
    Answer,
    Case,
    Fault,
    answer_in,
    object_in,
    pairs_under,
)
from logicpref.workbench.referee.suite import FORMAT, numbered_lines

_REMEDY = "Write one line of JSON for each case, in the order of the suite."


class RecordedAnswers:
    """Gives its answers in turn. A file that does not line up with the suite is bad input."""

    caveats: tuple[str, ...] = ()
    takes_new_cases = False

    def __init__(self, path: Readable, suite: Sequence[Case], protect: bool) -> None:
        self.name, lines = numbered_lines(path, _REMEDY)
        # A program that fills in a copy of the suite keeps the header.
        with suppress(ValueError):
            if object_in(lines[0][1]).get("format") == FORMAT:
                del lines[0]
        asked = [case for case in suite if protect or not case.protect]
        answered = asked if len(lines) == len(asked) else suite
        if len(lines) != len(answered):
            fewer = f", or {len(asked):,} without protection" * (len(asked) < len(suite))
            raise FileError(
                f"{self.name} does not match the suite: the number of answers is {len(lines):,}, "
                f"and that of cases {len(suite):,}{fewer}. {_REMEDY}"
            )
        entries = list(zip(answered, lines, strict=True))
        for position, (case, (number, line)) in enumerate(entries, 1):
            if role := _repeated_wrongly(case, line):
                raise FileError(
                    f'{self.name}, line {number} answers another case: its "{role}" is not that '
                    f"of case {position} of the suite. {_REMEDY}"
                )
        self._lines = (line for case, line in entries if protect or not case.protect)

    def ask(self, case: Case, seconds: float) -> Answer:
        number, line = next(self._lines)
        try:
            answer = answer_in(object_in(line))
        except ValueError as error:
            detail = f"Line {number} is {excerpt(line.strip())}, which is no answer: {error}."
            raise Fault("garbage", detail) from None
        if not is_right(case, answer):
            raise Fault("difference", f"The answer is on line {number}.", answer)
        return answer

    def reset(self, *, gently: bool = False) -> None:
        """Nothing runs."""

    def rerun(self, case: Case, file: str) -> None:
        """The program that wrote the file is unknown."""


def _repeated_wrongly(case: Case, line: str) -> str | None:
    """A part of the case that the line repeats, but not as the suite has it."""
    with suppress(ValueError):
        members = object_in(line)
        if members.get("method") not in (None, case.method):
            return "method"
        for role in ROLES:
            if role in members and set(pairs_under(role, members)) != set(getattr(case, role)):
                return role
    return None
