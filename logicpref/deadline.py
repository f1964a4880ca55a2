"""The time limit of the current call, which long loops consult between steps."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real

from logicpref.errors import LogicPrefError, TimeLimitError


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock, and the allowance that led to it."""

    seconds: float
    moment: float

    @staticmethod
    def after(seconds: object) -> "Deadline | None":
        """The deadline that many seconds from now; None stands for no limit."""
        if seconds is None:
            return None
        if not isinstance(seconds, Real) or not 0 < float(seconds) < math.inf:
            raise LogicPrefError(f"A time limit is a positive number of seconds, not {seconds!r}.")
        return Deadline(float(seconds), time.monotonic() + float(seconds))

    def remaining(self) -> float:
        """The seconds left. Raises once there are none."""
        left = self.moment - time.monotonic()
        if left <= 0:
            raise TimeLimitError(
                f"No answer within the time limit of {self.seconds:g} s. "
                "Raise the limit, or try a smaller input."
            )
        return left


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


def current_deadline() -> Deadline | None:
    """The deadline in force in this thread."""
    return _current.get()


def check_deadline() -> None:
    """Raise TimeLimitError if the deadline in force has passed."""
    if (deadline := _current.get()) is not None:
        deadline.remaining()


@contextmanager
def time_limited(seconds: float | None) -> Iterator[None]:
    """Put a time limit in force, unless an outer one ends sooner."""
    deadlines = [deadline for deadline in (Deadline.after(seconds), _current.get()) if deadline]
    token = _current.set(min(deadlines, key=lambda deadline: deadline.moment, default=None))
    try:
        yield
    finally:
        _current.reset(token)
