"""Telling the header of an edge list from a preference, and finding its two columns."""

import re
from collections.abc import Collection, Sequence

from logicpref.errors import FileError, suggestion

USUAL_HEADERS = (
    ("better", "worse"),
    ("winner", "loser"),
    ("preferred", "dispreferred"),
    ("chosen", "rejected"),
    ("superior", "inferior"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("parent", "child"),
)

_BETTER_WORDS = {better for better, _ in USUAL_HEADERS} | {"best", "higher", "liked", "more", "won"}
_WORSE_WORDS = {worse for _, worse in USUAL_HEADERS} | {
    "worst",
    "lower",
    "disliked",
    "less",
    "lost",
}
# As in "team, beaten by" and "team, lost to", where the second column names the winner.
_RELATING_WORDS = {"after", "behind", "below", "by", "than", "to", "under"}
_DECIDING_WORDS = {word for names in USUAL_HEADERS[:5] for word in names}
_HEADER_WORDS = {
    *_BETTER_WORDS,
    *_WORSE_WORDS,
    *("alternative", "choice", "col", "column", "first", "id", "item", "left", "name", "node"),
    *("option", "over", "pref", "prefer", "right", "second"),
}
_VARIABLE_NAMES = (["x", "y"], ["u", "v"], ["i", "j"], ["v1", "v2"])
# player1, player2 is a usual header, even above player3, player4.
_NUMBERED_TITLES = re.compile(r"(?P<stem>\D{2,})(?:0\n(?P=stem)1|1\n(?P=stem)2)")
_NUMBER = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?")


def usual_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of the better and the worse column, for each usual naming that a header has.

    >>> usual_columns(["Date", "Loser ID", "Winner ID"])
    [(2, 1)]
    """
    words = [_without_filler(cell) for cell in header]
    found = [
        (better, worse)
        for names in USUAL_HEADERS
        for better in _positions(words, names[0])
        for worse in _positions(words, names[1])
    ]
    ours = [pair for pair in found if words[pair[0]] == "better"]
    return ours or found


def named_columns(header: Sequence[str], names: Sequence[str | int]) -> tuple[int, int] | None:
    """The positions of two columns given by name or by number, if a header has both."""
    better, worse = (_position(header, name) for name in names)
    return None if better is None or worse is None else (better, worse)


def missing_column(place: str, header: Sequence[str], names: Sequence[str | int]) -> FileError:
    """The error for the first of some names that picks no single column."""
    name = next(name for name in names if _position(header, name) is None)
    count = "more than one" if _positions(list(map(_folded, header)), _folded(name)) else "no"
    return FileError(
        f"{place} has {count} column {name!r}.{suggestion(name, header) if count == 'no' else ''} "
        f"Its columns are: {', '.join(header)}. A position from 1 serves for a name."
    )


def is_position(name: str | int) -> bool:
    """Whether a column may be meant by its number."""
    return re.fullmatch(r"[1-9][0-9]{0,5}", str(name)) is not None


def looks_reversed(header: Sequence[str]) -> bool:
    """Whether the names of two columns hint that the first is the worse."""
    first, second = (set(_words(cell)) for cell in header)
    return bool(
        (first - second) & _WORSE_WORDS or (second - first) & (_BETTER_WORDS | _RELATING_WORDS)
    )


def has_other_verdict(header: Sequence[str], columns: tuple[int, int]) -> bool:
    """Whether, as in `source,target,winner`, a further column may say which item is the better."""
    deciding = {at for at, cell in enumerate(header) if _without_filler(cell) in _DECIDING_WORDS}
    return bool(deciding) and columns[0] not in deciding


def is_header_of_numbers(pair: Sequence[str], items: Collection[str]) -> bool:
    """Whether two words stand above nothing but numbers."""
    if not items or any(map(_NUMBER.fullmatch, pair)):
        return False
    return all(map(_NUMBER.fullmatch, items))


def resembles_items(pair: Sequence[str], items: Collection[str]) -> bool:
    """Whether two names that occur nowhere else are still plainly items: x1, x4 above x2, x5."""
    if [name.casefold() for name in pair] in _VARIABLE_NAMES and not any(
        _shape(name) == "v0" for name in items
    ):
        return False
    if _NUMBERED_TITLES.fullmatch("\n".join(pair)):
        return False
    if not items:
        return not all(_HEADER_WORDS.intersection(_words(name)) for name in pair)
    shapes = set(map(_shape, items))
    return all(_shape(name) in shapes for name in pair)


def _shape(name: str) -> str:
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    return re.sub(r"[0-9]+", "0", name)


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).casefold())


def _without_filler(cell: str) -> str:
    word = "".join(_words(cell))
    return re.sub(r"(?<=.)(?:id|name|item|node|nodeid|option)\Z", "", word, count=1)


def _folded(name: str | int) -> str:
    return str(name).strip().casefold()


def _positions(cells: Sequence[str], name: str) -> list[int]:
    return [position for position, cell in enumerate(cells) if cell == name]


def _position(header: Sequence[str], name: str | int) -> int | None:
    if isinstance(name, str):
        found = _positions(header, name) or _positions(list(map(_folded, header)), _folded(name))
        if found:
            return found[0] if len(found) == 1 else None
    return int(name) - 1 if is_position(name) and int(name) <= len(header) else None
