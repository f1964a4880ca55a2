"""Runs a generator in a child process, so that a time limit or Ctrl-C can end it at any point."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from typing import IO, Any, TypeVar

from logicpref.deadline import Deadline, current_deadline
from logicpref.errors import LimitError, LogicPrefError

T = TypeVar("T")

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from logicpref.child import serve; serve()"
)
# A short wait lets Ctrl-C through on Windows too, where it cannot interrupt a lock.
_POLL_SECONDS = 0.1
# The child gets this far ahead of its reader and then waits, so an enumeration stays lazy.
_BUFFERED = 16


def stream(
    function: Callable[..., Iterable[T]], arguments: tuple[Any, ...], deadline: Deadline | None
) -> Generator[T, None, None]:
    """What `function(*arguments)` yields. The child ends when this generator does."""
    command = [sys.executable, "-P", "-c", _START]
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
        _send(child.stdin, sys.path)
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
    os._exit(0)


def _exit_with_parent() -> None:
    """The parent holds our input open for as long as it lives, however it dies."""
    os.read(0, 1)
    os._exit(1)
