"""Keeps the control characters of users' names from acting on the terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import IO, Any, cast

from logicpref.errors import without_controls

ERASE_LINE = "\r\x1b[K"


@contextmanager
def escaped_output() -> Iterator[None]:
    """Escape all that goes to standard error, and to standard output if that is a terminal."""
    with ExitStack() as stack:
        stack.enter_context(redirect_stderr(cast(IO[str], _Escaping(sys.stderr))))
        if sys.stdout.isatty():
            stack.enter_context(redirect_stdout(cast(IO[str], _Escaping(sys.stdout))))
        yield


class _Escaping:
    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        rest = text.removeprefix(ERASE_LINE)  # which starts each line of progress
        self._stream.write(ERASE_LINE * (rest != text) + without_controls(rest))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
