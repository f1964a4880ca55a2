"""Numbers as people write them in cells, read without rounding."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

MISSING = frozenset(
    spell(marker)
    for marker in ("", "NA", "N/A", "#N/A", "<NA>", "n.a.", "NaN", "null", "None", "\\N")
    for spell in (str, str.lower, str.upper, str.title)
) | {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", "."}

# A float tells apart all decimals of this many digits.
FAITHFUL_DIGITS = 15

_EXPONENT = r"(?:[eE][+-]?[0-9]{1,4}+)?+"
_GROUP_MARKS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\u2019"
_CURRENCY = re.compile("[$€£¥₹]")
_PLAIN = {
    mark: rf"[+-]?+(?:[0-9]++(?:[{mark}][0-9]*+)?+|[{mark}][0-9]++){_EXPONENT}" for mark in ".,"
}
_IS_PLAIN = {mark: re.compile(plain).fullmatch for mark, plain in _PLAIN.items()}
_ARE_PLAIN = {mark: re.compile(rf"(?:{plain}\n)*+").fullmatch for mark, plain in _PLAIN.items()}
_IS_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other}{_GROUP_MARKS}])[0-9]{{3}}(?:\1[0-9]{{3}})*+"
        rf"(?:[{mark}][0-9]++)?"
    ).fullmatch
    for mark, other in (".,", ",.")
}
_IS_INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE | re.ASCII).fullmatch
_SMALLEST_FULL_FLOAT = np.finfo(float).smallest_normal


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column of numbers, of which none is rounded.

    `values` is of the first of these types that holds them all:

    - int64;
    - float64, where each float stands for its shortest decimal, `Decimal(repr(float(value)))`.
      So floats compare exactly as the cells do, and 0.1 stands for one tenth;
    - object, with a Decimal for each cell.

    The last two may hold infinities, but never NaN. Where `missing` is true, the value is 0.
    """

    values: NDArray[Any]
    missing: NDArray[np.bool_]


def plain(cell: str, mark: str) -> str | None:
    """A number as Python spells it, given the decimal mark; None if the cell is no number.

    >>> plain("1.234,50 €", ","), plain("1.234,50", ".")
    ('1234.50', None)
    """
    cell = _CURRENCY.sub("", cell, count=1).strip().replace("\N{MINUS SIGN}", "-")
    if grouped := _IS_GROUPED[mark](cell):
        cell = cell.replace(grouped[1], "")
    elif not (_IS_PLAIN[mark](cell) or _IS_INFINITY(cell)):
        return None
    return cell.replace(mark, ".")


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return plain(cell, ".") is not None or plain(cell, ",") is not None


def decimal_mark(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that some cell proves; failing that, a cell that reads two ways.

    >>> decimal_mark(["1,234", "2,5"]), decimal_mark(["1,234", "2"])
    ((',', None), (None, '1,234'))
    """
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if plain(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0], None
            if marks:
                doubtful = doubtful or cell
    return None, doubtful


def parse(cells: Sequence[str], mark: str) -> tuple[Numbers, NDArray[np.bool_]]:
    """The numbers in some cells, and a mask of the cells that are neither numbers nor missing."""
    missing = np.fromiter(map(MISSING.__contains__, cells), bool, len(cells))
    if missing.any():
        cells = ["0" if cell in MISSING else cell for cell in cells]
    joined = "\n".join([*cells, ""])
    if joined.count("\n") == len(cells) and _ARE_PLAIN[mark](joined):
        texts = cells if mark == "." else joined.replace(mark, ".").split()
        return Numbers(_exact(texts), missing), np.zeros(len(cells), bool)
    distinct = dict.fromkeys(cells)
    spellings = {cell: plain(cell, mark) for cell in distinct}
    # Amounts in a second currency do not compare with those in the first.
    signs = {cell: sign[0] for cell in distinct if (sign := _CURRENCY.search(cell))}
    first_sign = next(iter(signs.values()), None)
    spellings |= {cell: None for cell, sign in signs.items() if sign != first_sign}
    blanks = {cell for cell in distinct if cell.strip() in MISSING}
    missing |= np.fromiter(map(blanks.__contains__, cells), bool, len(cells))
    stray = np.fromiter((spellings[cell] is None for cell in cells), bool, len(cells)) & ~missing
    return Numbers(_exact([spellings[cell] or "0" for cell in cells]), missing), stray


def _exact(texts: Sequence[str]) -> NDArray[Any]:
    try:
        return np.fromiter(map(int, texts), np.int64, len(texts))
    except (ValueError, OverflowError):
        floats = np.fromiter(map(float, texts), np.float64, len(texts))
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    extreme = np.isinf(floats) | ((np.abs(floats) < _SMALLEST_FULL_FLOAT) & (lengths > 5))
    doubtful = np.flatnonzero(extreme | (lengths > FAITHFUL_DIGITS))
    for index, shortest in zip(
        doubtful.tolist(), map(repr, floats[doubtful].tolist()), strict=True
    ):
        if shortest != texts[index] and Decimal(shortest) != Decimal(texts[index]):
            return np.fromiter(map(Decimal, texts), object, len(texts))
    return floats
