"""Someone else's program as a child process that can neither block us nor outlive us."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import IO

MAX_LINE_BYTES = 2**20
_ERROR_BYTES_KEPT = 4096
# A short wait lets Ctrl-C through on Windows too, where it cannot interrupt a lock.
_POLL_SECONDS = 0.05
# For the last output to arrive once the program has ended, if others still hold its pipes.
_DRAIN_SECONDS = 0.5
# Leads the program's process group. Its input ends when we die, however we do, and so does that.
_GUARD = ("/bin/sh", "-c", "read line; kill -s KILL 0")


class Process:
    """A running program. Each of its three pipes has a thread, so that no wait is endless."""

    def __init__(self, words: Sequence[str]) -> None:
        self._inbox: queue.Queue[bytes] = queue.Queue(1)
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._errors = b""
        self._is_ended = False
        with ExitStack() as cleanup:
            # Our copy of the reading end shows what the program has left unread.
            self._unread, writing_end = os.pipe()
            cleanup.callback(os.close, self._unread)
            threading.Thread(target=self._write, args=(writing_end,), daemon=True).start()
            cleanup.callback(self.close_input)
            group = _guarded_group(cleanup)
            pipe = subprocess.PIPE
            self._child = subprocess.Popen(
                words, stdin=self._unread, stdout=pipe, stderr=pipe, process_group=group
            )
            cleanup.callback(_kill, self._child)
            self._readers = [
                threading.Thread(target=self._read, args=(self._child.stdout,), daemon=True),
                threading.Thread(target=self._read_errors, args=(self._child.stderr,), daemon=True),
            ]
            for reader in self._readers:
                reader.start()
            self._cleanup = cleanup.pop_all()

    def send(self, line: bytes) -> None:
        self._outbox.put(line)

    def close_input(self) -> None:
        self._outbox.put(b"")

    def has_unread_input(self) -> bool:
        """Ask only after `close_input`, or this would wait for more."""
        return bool(os.read(self._unread, 1))

    def receive(self, seconds: float) -> bytes | None:
        """The next line that is not blank; empty if none will come, None if none came in time."""
        end, has_exited = time.monotonic() + seconds, False
        while (left := end - time.monotonic()) > 0:
            with suppress(queue.Empty):
                return self._inbox.get(timeout=min(left, _POLL_SECONDS))
            if not has_exited and self._child.poll() is not None:
                end, has_exited = time.monotonic() + _DRAIN_SECONDS, True
        return b"" if has_exited else None

    def status(self, seconds: float) -> int | None:
        """The exit status, if the program ends by itself within that time."""
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(seconds)
        return None

    def end(self) -> str:
        """Kill the program and all that it started. Gives the last of its standard error."""
        self._is_ended = True
        self._cleanup.close()
        for reader in self._readers:
            reader.join(_DRAIN_SECONDS)
        return self._errors.decode(errors="replace")

    def _write(self, descriptor: int) -> None:
        with suppress(OSError), os.fdopen(descriptor, "wb") as pipe:
            while line := self._outbox.get():
                pipe.write(line)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            while not self._is_ended:
                line = pipe.readline(MAX_LINE_BYTES + 1)
                while not self._is_ended and not line.isspace():
                    with suppress(queue.Full):
                        self._inbox.put(line, timeout=_POLL_SECONDS)
                        break
                if not line:
                    return

    def _read_errors(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 2**16):
                self._errors = (self._errors + chunk)[-_ERROR_BYTES_KEPT:]


def _guarded_group(cleanup: ExitStack) -> int | None:
    """A new process group, which is killed with the cleanup or else at our death."""
    if sys.platform == "win32":
        return None
    nowhere = subprocess.DEVNULL
    guard = subprocess.Popen(
        _GUARD, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, process_group=0
    )
    cleanup.enter_context(guard)
    cleanup.callback(_kill, guard)
    return guard.pid


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process, and the group that it leads, if it has made one."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(process.pid, signal.SIGKILL)
        elif process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.kill()
    process.wait()
