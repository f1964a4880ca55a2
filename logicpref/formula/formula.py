"""Formula: a relation between tuples, written as text."""

from collections.abc import Mapping
from typing import Any

from logicpref.formula.parser import parse
from logicpref.formula.syntax import holds
from logicpref.formula.values import read_rows


class Formula:
    """The pairs of tuples (x, y) of which a condition holds: x is preferred to y.

    >>> Formula("low(price)")({"price": 1}, {"price": 2})
    True
    """

    def __init__(self, text: "str | Formula") -> None:
        self._text = str(text)
        self._tree, self._kinds = parse(self._text)

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes that it reads, in order of first use."""
        return tuple(self._kinds)

    def __call__(self, better: Mapping[str, Any], worse: Mapping[str, Any], /) -> bool:
        return holds(self._tree, *read_rows(self._kinds, better, worse))

    def __str__(self) -> str:
        return self._text
