"""The options that settle how a file is read or written, and how a message spells them."""

import codecs
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import UnionType
from typing import Literal

from logicpref.errors import LogicPrefError, require_choice, warn

ROLES = ("prefs", "drop", "protect", "add", "removed", "kept")
TABLE_OPTIONS = ("decimal", "footer", "totals", "text", "names", "dates", "first_year")

_is_quiet = ContextVar("is_quiet", default=False)


@dataclass(frozen=True)
class Options:
    """What is known about one file, mostly from the user. None leaves a matter to detection."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dates: str | None = None
    first_year: int | None = None
    header: bool | None = None
    skip: int = 0
    footer: int | None = None
    totals: str | None = None
    short_rows: str | None = None
    self_pairs: str | None = None
    labels: bool | None = None
    categories: Sequence[str] | None = None
    columns: Sequence[str | int] | None = None
    names: Sequence[str] | None = None
    text: Sequence[str] = ()
    sheet: str | int | None = None
    voter: int | Literal["all"] | None = None
    role: str | None = None
    guard_cells: bool = False
    # From the files that the same command read before: their items, and their `columns`.
    earlier_items: Collection[str] = ()
    earlier_columns: Sequence[str | int] | None = None
    # The symbol of each #const that the user has set.
    constants: Mapping[str, str] = field(default_factory=dict)
    # What precedes an option's value on the command line ("" or "drop="); None in Python.
    scope: str | None = None

    def __post_init__(self) -> None:
        if self.role is not None:
            require_choice("role", self.role, ROLES)
        self._require("encoding", _is_text_encoding(self.encoding), "the name of a text encoding")
        self._require("delimiter", _is_delimiter(self.delimiter), "one character")
        self._require("decimal", self.decimal in (None, ".", ","), "a point or a comma")
        self._require("dates", self.dates in (None, "dmy", "mdy", "ymd"), "dmy, mdy or ymd")
        self._require(
            "first_year",
            self.first_year is None
            or (_is_count(self.first_year, 1000) and self.first_year < 9900),
            "a year of four digits",
        )
        self._require("header", self.header in (None, True, False), "true or false")
        self._require("labels", self.labels in (None, True, False), "true or false")
        self._require("totals", self.totals in (None, "skip", "keep"), "skip or keep")
        self._require("short_rows", self.short_rows in (None, "skip", "fill"), "skip or fill")
        self._require("self_pairs", self.self_pairs in (None, "skip", "keep"), "skip or keep")
        self._require(
            "categories",
            self.categories is None or _is_list(self.categories, str),
            "a list of names",
        )
        self._require("skip", _is_count(self.skip, 0), "a number of lines")
        self._require(
            "footer", self.footer is None or _is_count(self.footer, 0), "a number of rows"
        )
        self._require(
            "columns",
            self.columns is None
            or (_is_list(self.columns, str | int) and 2 <= len(self.columns) <= 4),
            "two columns, better then worse, by name or by position from 1; or two contestants, "
            "then the winner or their scores",
        )
        self._require("names", self.names is None or _is_list(self.names, str), "a list of names")
        self._require("text", _is_list(self.text, str), "a list of column names")
        self._require(
            "voter", self.voter in (None, "all") or _is_count(self.voter, 1), "1, 2, ... or 'all'"
        )

    def _require(self, option: str, holds: bool, expected: str) -> None:
        if not holds:
            value = getattr(self, option)
            raise LogicPrefError(f"{self._flag(option)} takes {expected}, not {value!r}.")

    def _flag(self, option: str) -> str:
        if self.scope is None:
            return option
        return "--input-format" if option == "format" else f"--{option.replace('_', '-')}"

    def notice_unused(self, place: str, *options: str) -> None:
        """Name those of some options that were given, as they mean nothing for this file."""
        if given := [x for x in options if getattr(self, x) != getattr(Options, x)]:
            notice(
                f"Ignored, as it does not apply to {place}: {', '.join(map(self._flag, given))}."
            )

    def hint(self, option: str, value: object) -> str:
        """An option with a value, as this user would type it.

        >>> Options().hint("header", False), Options(scope="drop=").hint("header", False)
        ('header=False', '--header drop=no')
        """
        if self.scope is None:
            return f"{option}={value!r}"
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif isinstance(value, tuple):
            cells = (str(cell).replace('"', '""') for cell in value)
            value = ",".join(f'"{cell}"' if set(cell) & set(',"') else cell for cell in cells)
        elif value == "\t":
            value = "tab"
        return f"{self._flag(option)} {shlex.quote(f'{self.scope}{value}')}"


def notice(message: str) -> None:
    """Say how a file was read, where the user might not expect it."""
    if not _is_quiet.get():
        warn(message)


@contextmanager
def without_notices() -> Iterator[None]:
    """For reading a file a second time."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def _is_text_encoding(encoding: str | None) -> bool:
    try:
        return encoding is None or isinstance("".encode(codecs.lookup(encoding).name), bytes)
    except (LookupError, TypeError, ValueError):
        return False


def _is_delimiter(delimiter: object) -> bool:
    return delimiter is None or (
        isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'
    )


def _is_count(value: object, least: int) -> bool:
    return type(value) is int and value >= least


def _is_list(values: object, kind: type | UnionType) -> bool:
    return isinstance(values, list | tuple) and all(isinstance(value, kind) for value in values)
