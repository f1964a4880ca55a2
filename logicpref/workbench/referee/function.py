"""A candidate that is a Python callable, which runs in the caller's own thread."""

import inspect
import reprlib
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from logicpref.errors import LogicPrefError, ProtectionError
from logicpref.workbench.referee.protocol import Answer, Case, Fault, Refusal, pairs_in

_MAX_PAIRS = 100_000
_FRAMES_SHOWN = 5
# The alarm rings again, in case the callable catches it.
_REPEAT_SECONDS = 0.1


class _Late(BaseException):
    """No Exception, so that it passes the callable's own handlers."""


class Function:
    caveats: tuple[str, ...] = ()
    takes_new_cases = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name: str = getattr(function, "__name__", type(function).__name__)
        self._function = function
        try:
            inspect.signature(function).bind([], [], [])
        except TypeError as error:
            raise LogicPrefError(
                f"{self.name} cannot be called with (prefs, drop, protect): {error}. "
                "Wrap it in a function that takes those three."
            ) from None
        except ValueError:
            pass  # compiled code may have no signature

    def ask(self, case: Case, seconds: float) -> Answer:
        try:
            with _alarm(seconds):
                value = self._function(list(case.prefs), list(case.drop), list(case.protect))
                # A generator does its work only now.
                entries = list(islice(value, _MAX_PAIRS + 1)) if _has_entries(value) else None
        except _Late as late:
            raise Fault("hang", f"It gave no answer within {seconds:g} s.{_trace(late)}") from None
        except ProtectionError as error:
            return Refusal(f"{type(error).__name__}: {error}{_trace(error)}")
        except (Exception, SystemExit) as error:
            detail = f"It raised {type(error).__name__}: {error}{_trace(error)}"
            raise Fault("crash", detail) from None
        try:
            if entries is None:
                raise ValueError("it is no collection of pairs")
            if len(entries) > _MAX_PAIRS:
                raise ValueError(f"it has more than {_MAX_PAIRS:,} pairs")
            return frozenset(pairs_in(entries))
        except ValueError as error:
            raise Fault(
                "garbage",
                f"It returned {reprlib.repr(value)}, which is no answer: {error}.\n"
                "Return the removed pairs, or raise ProtectionError if protection is impossible.",
            ) from None

    def reset(self, *, gently: bool = False) -> None:
        """Nothing runs between two calls."""

    def rerun(self, case: Case, file: str) -> None:
        """No shell command calls it."""


def _has_entries(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _trace(error: BaseException) -> str:
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each[0] != __file__]
    return ("\n" + "".join(traceback.format_list(frames[-_FRAMES_SHOWN:]))).rstrip()


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Raise _Late in the block once the time is up or, where no signal can, at its end."""
    start, is_armed = time.monotonic(), True

    def ring(*_: object) -> None:
        if is_armed:
            raise _Late

    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
    else:
        handler = signal.signal(signal.SIGALRM, ring)
        delay, interval = signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT_SECONDS)
        try:
            yield
        finally:
            is_armed = False
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL if handler is None else handler)
            if delay:  # the caller's own timer, such as that of a test runner, runs on
                left = max(delay - (time.monotonic() - start), 1e-6)
                signal.setitimer(signal.ITIMER_REAL, left, interval)
    if time.monotonic() - start > seconds:
        raise _Late
