"""A candidate that is a command: one run answers line after line, or each run one case file."""

import shlex
import signal
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from logicpref.deadline import Deadline
from logicpref.errors import LogicPrefError
from logicpref.files.raw.content import excerpt
from logicpref.workbench.referee.process import MAX_LINE_BYTES, Process
from logicpref.workbench.referee.protocol import (
    Answer,
    Case,
    Fault,
    FaultKind,
    answer_in,
    json_line,
    object_in,
)

# How long a program gets to finish once its input is closed.
_GRACE_SECONDS = 1.0
_ERROR_LINES_SHOWN = 20
_CASE_MARK = "{case}"
_ANSWER_FORMS = '{"removed": [["a", "b"]]} or {"error": "..."}'
_ONE_CASE_HINT = "If it reads one case from a file and exits, pass --case-file."


class Command:
    """Starts the command when it is first asked, and again after each fault or reset."""

    caveats: tuple[str, ...] = ()
    takes_new_cases = True

    def __init__(self, words: Sequence[str], deadline: Deadline | None) -> None:
        self.name = shlex.join(words)
        self._words, self._deadline = words, deadline
        self._process: Process | None = None

    def ask(self, case: Case, seconds: float) -> Answer:
        process = self._process = self._process or self._start(self._words)
        process.send(json_line(case.as_json()).encode())
        line = process.receive(seconds)
        if line is None:
            raise self._fault(process, "hang", _why_silent(process, seconds, self._grace()))
        if not line:
            status = process.status(self._grace())
            advice = " Answer every line, until the input ends." * (status == 0)
            process.close_input()
            hint = f"\n{_ONE_CASE_HINT}" * (status is not None and process.has_unread_input())
            raise self._fault(process, "crash", _how_ended(status) + advice + hint)
        try:
            return answer_in(object_in(_decoded(line)))
        except ValueError as error:
            written = excerpt(line.decode(errors="replace").strip())
            detail = (
                f"It wrote {written}, which is no answer: {error}.\n"
                f"Write one line for each case, {_ANSWER_FORMS}, "
                "and anything else to standard error."
            )
            raise self._fault(process, "garbage", detail) from None

    def reset(self, *, gently: bool = False) -> None:
        if (process := self._process) is None:
            return
        try:
            if gently:
                process.close_input()
                process.status(self._grace())
        finally:
            process.end()
            self._process = None

    def rerun(self, case: Case, file: str) -> str:
        return f"{self.name} < {file}"

    def _grace(self) -> float:
        left = self._deadline.moment - time.monotonic() if self._deadline else _GRACE_SECONDS
        return max(min(left, _GRACE_SECONDS), 0)

    def _start(self, words: Sequence[str]) -> Process:
        try:
            return Process(words)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise LogicPrefError(
                f"Cannot start {self._words[0]!r}: {cause}. No shell reads the command, so name "
                "the program or its interpreter first, and each argument as a word of its own."
            ) from None

    def _fault(self, process: Process, kind: FaultKind, detail: str) -> Fault:
        errors = process.end().strip().splitlines()[-_ERROR_LINES_SHOWN:]
        self._process = None
        quoted = ["Its standard error ends:", *(f"  {line}" for line in errors)] if errors else []
        return Fault(kind, "\n".join([detail, *quoted]))


class CaseFileCommand(Command):
    """Runs once for each case, which it reads from a file. All that it writes is its answer."""

    def ask(self, case: Case, seconds: float) -> Answer:
        with TemporaryDirectory(prefix="logicpref-", ignore_cleanup_errors=True) as folder:
            file = Path(folder, "case.json")
            file.write_bytes(json_line(case.as_json()).encode())
            process = self._process = self._start(self._naming(str(file)))
            try:
                return self._answer(process, seconds)
            finally:
                self.reset()

    def rerun(self, case: Case, file: str) -> str:
        return shlex.join(self._naming(*shlex.split(file)))

    def _naming(self, file: str) -> list[str]:
        if any(_CASE_MARK in word for word in self._words):
            return [word.replace(_CASE_MARK, file) for word in self._words]
        return [*self._words, file]

    def _answer(self, process: Process, seconds: float) -> Answer:
        process.close_input()
        end, output = time.monotonic() + seconds, bytearray()
        line: bytes | None = b""
        while len(output) <= MAX_LINE_BYTES and (line := process.receive(end - time.monotonic())):
            output += line
        if line is None:
            detail = (
                f"It did not end within {seconds:g} s.\n"
                "Exit once the answer is written. If it is only slow, raise the timeout."
            )
            raise self._fault(process, "hang", detail)
        status = None if line else process.status(self._grace())
        try:
            return answer_in(object_in(_decoded(bytes(output)), "with nothing around it"))
        except ValueError as error:
            written = excerpt(output.decode(errors="replace").strip())
            detail = (
                f"It wrote {written}, which is no answer: {error}.\n"
                f"Write only {_ANSWER_FORMS} to standard output, and the rest to standard error."
            )
        if status or not output:
            ended = _how_ended(status)
            raise self._fault(process, "crash", f"{ended}\n{detail}" if output else ended)
        raise self._fault(process, "garbage", detail)


def _decoded(line: bytes) -> str:
    if len(line) > MAX_LINE_BYTES:
        raise ValueError(f"it has more than {MAX_LINE_BYTES:,} bytes")
    try:
        if b"\0" not in line:
            return line.decode("utf-8-sig")
    except UnicodeError:
        pass
    raise ValueError("it is not text in UTF-8")


def _why_silent(process: Process, seconds: float, grace: float) -> str:
    silence = f"It gave no answer within {seconds:g} s"
    process.close_input()
    if process.receive(grace):
        return (
            f"{silence}, but did once its input was closed.\nAnswer each line as it comes, end the "
            "answer with a line feed, and flush the output. If it is only slow, raise the timeout."
        )
    if process.has_unread_input():
        return (
            f"{silence}, and never read the case.\n"
            "Read cases from standard input. If it is slow to start, raise the timeout.\n"
            f"{_ONE_CASE_HINT}"
        )
    return f"{silence}.\nIf it is only slow, raise the timeout."


def _how_ended(status: int | None) -> str:
    if status is None:
        return "It closed its output without an answer."
    if status < 0:
        return f"It was killed by signal {-status} ({signal.strsignal(-status)})."
    return f"It ended with status {status} and no answer."
