"""The answer to a yes-or-no question, with the evidence for a no."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Verdict:
    """True or false in a condition. A "no" gives its `reason`, and the items that show it.

    >>> verdict = Verdict(False, "tea is preferred to itself.", ("tea",))
    >>> bool(verdict), verdict.witness
    (False, ('tea',))
    >>> print(verdict)
    no: tea is preferred to itself.
    """

    holds: bool
    reason: str = ""
    witness: tuple[Any, ...] = ()

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        answer = "yes" if self.holds else "no"
        return f"{answer}: {self.reason}" if self.reason else answer
