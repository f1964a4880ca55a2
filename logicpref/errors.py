"""The errors raised for bad input, warnings, and the helpers that word them."""

import difflib
import importlib
import logging
import re
from collections.abc import Collection, Iterable, Sequence
from types import ModuleType
from typing import Any

_COLUMNS_LISTED = 30
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class LogicPrefError(Exception):
    """The root of every error raised for bad input.

    `witness` holds the items that show the fault, in the order of the message, or is empty.
    """

    def __init__(self, message: str, witness: Iterable[Any] = ()) -> None:
        super().__init__(without_controls(message))
        self.witness = tuple(witness)


class OrderError(LogicPrefError):
    """A relation is no strict partial order: it has a cycle, or lacks a transitive pair."""


class ProtectionError(LogicPrefError):
    """The protected pairs hold a whole detour of a pair to drop."""


class RuleError(LogicPrefError):
    """A rule file has a mistake, does not suit the engine, or gives no contractor.

    In that last case `removed` holds the set that it gave, and otherwise None.
    """

    def __init__(self, message: str, witness: Iterable[Any] = (), removed: Any = None) -> None:
        super().__init__(message, witness)
        self.removed = removed


class UndecidedError(RuleError):
    """Recursion through `not` leaves a pair neither in nor out."""


class FormulaError(LogicPrefError):
    """A formula does not parse, or lies outside the language."""


class FileError(LogicPrefError):
    """A file cannot be read or written, or can be read in more than one way."""


class LimitError(LogicPrefError):
    """The input or the work exceeds a stated limit on size."""


class TimeLimitError(LimitError):
    """The time limit passed before there was an answer."""


def without_controls(text: str) -> str:
    """The text with an escape for each character that a terminal would obey, not show."""
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def warn(message: str, *values: object) -> None:
    """Say what is no error, through the logger `logicpref`. The values fill any %s, as there."""
    text = without_controls(message % values if values else message)
    logging.getLogger("logicpref").warning(text, stacklevel=2)


def suggestion(name: object, known: Iterable[object], cutoff: float = 0.6) -> str:
    """A sentence that offers the known name nearest to a mistyped one, or nothing.

    >>> suggestion("cofee", ["tea", "coffee"])
    " Did you mean 'coffee'?"
    """
    by_text = {str(candidate).casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).casefold(), by_text, n=1, cutoff=cutoff)
    return f" Did you mean {by_text[nearest[0]]!r}?" if nearest else ""


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse an option's value unless it is one of the choices."""
    known = list(choices)
    if value not in known:
        raise LogicPrefError(
            f"Unknown {what} {value!r}.{suggestion(value, known)} Choose from: {', '.join(known)}."
        )


def no_column(name: str, known: Sequence[Any], table: str = "The table") -> str:
    """The message for a column that a table lacks."""
    listed = ", ".join(map(str, known[:_COLUMNS_LISTED])) + ", ..." * (len(known) > _COLUMNS_LISTED)
    hint = suggestion(name, known)
    return f"{table} has no column {name!r}.{hint} Its columns are: {listed or 'none'}."


def column_named(
    name: str, known: Collection[str], table: str, error: type[LogicPrefError] = LogicPrefError
) -> str:
    """The column with a name, or else the only one that differs from it in case alone."""
    alike = [name] if name in known else [c for c in known if c.casefold() == str(name).casefold()]
    if len(alike) != 1:
        raise error(no_column(name, list(known), table), [name])
    return alike[0]


def import_optional(module: str, purpose: str, extra: str | None = None) -> ModuleType:
    """Import a library that the core install lacks, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        command = f"pip install {package}"
        if extra:
            command = f'pip install ".[{extra}]" (in the logicpref folder)'
        raise LogicPrefError(f"{purpose} needs {package}. Install it with: {command}") from error
