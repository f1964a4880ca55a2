"""JSON text: parsed within limits, with numbers as written and the line of each entry."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.raw.content import excerpt, is_unicode, with_line_feeds

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{},:\n"))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_NEXT_LINE = re.compile(r"(?<=[}\]])(?=[ \t]*+\n\s*+[\[{])")
_MAX_INTEGER_DIGITS = 1000


class Numeral(str):
    """A number as it was written, where converting it could change it: 1.10, 1e5, -0."""

    __slots__ = ()


class JsonDocument:
    """The value that a JSON text holds. An empty text holds an empty list."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        text = with_line_feeds(text)
        structure = _STRING.sub("", text).encode("ascii", "ignore").translate(None, _NOT_STRUCTURE)
        values = sum(map(structure.count, (b",", b"[", b"{")))
        limits.require_within(limits.MAX_JSON_VALUES, values, "JSON values", name)
        self._marks = np.frombuffer(structure, np.uint8)
        self._depths = np.cumsum(_STEP[self._marks], dtype=np.int32)
        deepest = int(self._depths.max(initial=0))
        limits.require_within(limits.MAX_JSON_DEPTH, deepest, "levels of nesting", name)
        self.value: Any = self._parsed(text) if text and not text.isspace() else []

    def entry_lines(self, key: str | None = None) -> NDArray[np.int32]:
        """The line on which each entry starts, in the outermost list or the one under a key.

        An entry that is no list or object gets the line of the comma or bracket before it.
        """
        start, depth = 0, 1
        if key is not None:
            colons = np.flatnonzero((self._marks == ord(":")) & (self._depths == 1))
            start, depth = int(colons[list(self.value).index(key)]), 2
        breaks = self._marks == ord("\n")
        places = np.flatnonzero(~breaks[start:]) + start
        marks, depths = self._marks[places], self._depths[places]
        before = np.flatnonzero((depths == depth) & np.isin(marks, list(b"[,")))
        before = before[: len(self.value if key is None else self.value[key])]
        starts = places[before + (_STEP[marks[before + 1]] > 0)]
        return (np.searchsorted(np.flatnonzero(breaks), starts) + 1).astype(np.int32)

    def require_unicode(self, texts: Iterable[Any]) -> None:
        """Refuse a string in which an escape gives half of a character."""
        for text in texts:
            if isinstance(text, str) and not is_unicode(text):
                raise FileError(
                    f"{self.name}: {excerpt(text)} holds half of a Unicode character. "
                    "Correct its escape."
                )

    def _parsed(self, text: str) -> Any:
        try:
            return json.loads(
                text,
                parse_int=_integer,
                parse_float=Numeral,
                parse_constant=float,
                object_pairs_hook=self._object,
            )
        except json.JSONDecodeError as error:
            near = excerpt(text[max(error.pos - 20, 0) : error.pos + 20].strip())
            raise FileError(
                f"{self.name}, line {error.lineno}, column {error.colno} is not valid JSON: "
                f"{error.msg.removesuffix(' at')}, near {near}. JSON needs double quotes, and "
                "allows neither comments nor a comma before a closing bracket."
            ) from error

    def _object(self, members: list[tuple[str, Any]]) -> dict[str, Any]:
        value = dict(members)
        if len(value) < len(members):
            [(key, _)] = Counter(key for key, _ in members).most_common(1)
            raise FileError(f"{self.name} has the key {key!r} twice in one object. Keep one.")
        return value


def has_lines(text: str) -> bool:
    """Whether a text is JSON Lines. In plain JSON, a comma would stand between two values."""
    first = re.match(r"\s*+[\[{][^\r\n]*+(?=[\r\n]\s*+[\[{])", text)
    marks = _STRING.sub("", first[0]).rstrip() if first else ""
    is_closed = sum(map(marks.count, "[{")) == sum(map(marks.count, "]}"))
    return is_closed and marks.endswith(("]", "}"))


def lines_as_list(text: str) -> str:
    """JSON Lines as one JSON list, with each value still on its line."""
    return "[" + _NEXT_LINE.sub(",", with_line_feeds(text)) + "]"


def write_list(batches: Iterable[Iterable[str]], stream: IO[str]) -> None:
    """Write a list with one entry to a line, given batches of entries that are JSON already."""
    stream.write("[")
    is_empty = True
    for entries in batches:
        stream.write(("\n  " if is_empty else ",\n  ") + ",\n  ".join(entries))
        is_empty = False
    stream.write("]" if is_empty else "\n]")


def _integer(digits: str) -> int | Numeral:
    return Numeral(digits) if digits == "-0" or len(digits) > _MAX_INTEGER_DIGITS else int(digits)
