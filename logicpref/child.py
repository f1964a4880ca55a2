"""Runs a generator in a child process, so that a time limit or Ctrl-C can end it at any point."""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import IO, Any, TypeVar

from logicpref.deadline import Deadline, current_deadline
from logicpref.errors import LimitError, LogicPrefError

T = TypeVar("T")

# The child starts without `site`, and runs it muted: what a sitecustomize prints is no answer.
_START = """
import os, site, sys
answers = os.dup(1)
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
site.main()
sys.stdout.flush()
os.dup2(answers, 1)
os.close(answers)
sys.path[:] = {path!a}
from {module} import serve
serve(*sys.argv[1:])
os._exit(0)
"""
# A short wait lets Ctrl-C through on Windows too, where it cannot interrupt a lock.
_POLL_SECONDS = 0.1
# The child gets this far ahead of its reader and then waits, so an enumeration stays lazy.
_BUFFERED = 16


def python_command(module: str, *arguments: str) -> list[str]:
    """The command that calls a module's `serve` in a Python like this one."""
    # Where Python is embedded, sys.executable may be empty.
    version = "{}.{}".format(*sys.version_info)
    places = (f"bin/python{version}", "Scripts/python.exe", "python.exe")
    candidates = (sys.executable, *(str(Path(sys.exec_prefix, place)) for place in places))
    python = next((path for path in candidates if path and shutil.which(path)), None)
    if python is None:
        raise LogicPrefError(
            f"This needs a second Python process, but sys.executable is {sys.executable!r}. "
            "Set it to the path of this Python."
        )
    start = _START.format(path=list(map(str, sys.path)), module=module)
    return [python, "-S", "-P", "-c", start, *arguments]


def stream(
    function: Callable[..., Iterable[T]], arguments: tuple[Any, ...], deadline: Deadline | None
) -> Generator[T, None, None]:
    """What `function(*arguments)` yields. The child ends when this generator does."""
    command = python_command(__name__)
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    inbox: queue.Queue[tuple[str, Any]] = queue.Queue(_BUFFERED)
    courier = threading.Thread(target=_exchange, args=(child, (function, arguments), inbox))
    courier.daemon = True
    try:
        courier.start()
        while True:
            # A reader that comes back for more may bring a time limit of its own.
            limit = deadline or current_deadline()
            wait = min(_POLL_SECONDS, limit.remaining()) if limit else _POLL_SECONDS
            try:
                kind, content = inbox.get(timeout=wait)
            except queue.Empty:
                continue
            if kind == "end":
                return
            if kind == "error":
                raise content
            if kind == "lost":
                raise LimitError(
                    f"The solver's process ended with status {child.wait()} and no answer. "
                    "It most likely ran out of memory; try a smaller input or another engine."
                )
            yield content
    finally:
        child.kill()
        child.wait()
        # At interpreter exit the courier is frozen, and holds the pipes' locks for good.
        if not sys.is_finalizing():
            _release(child, courier, inbox)


def _release(child: subprocess.Popen[bytes], courier: threading.Thread, inbox: Any) -> None:
    while courier.is_alive():
        with contextlib.suppress(queue.Empty):
            while True:
                inbox.get_nowait()
        courier.join(0.001)
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


def _exchange(child: subprocess.Popen[bytes], job: Any, inbox: queue.Queue[Any]) -> None:
    assert child.stdin and child.stdout
    try:
        _send(child.stdin, job)
        while True:
            inbox.put(pickle.load(child.stdout))
    except (OSError, EOFError, pickle.UnpicklingError):
        inbox.put(("lost", None))


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """The child's side."""
    # Ctrl-C reaches the whole process group; the parent answers it by ending the child.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        try:
            for value in function(*arguments):
                _send(outbox, ("value", value))
            _send(outbox, ("end", None))
        except LogicPrefError as error:
            _send(outbox, ("error", error))


def _exit_with_parent() -> None:
    """The parent holds our input open for as long as it lives, however it dies."""
    os.read(0, 1)
    os._exit(1)
