"""How people write a number in a cell, and its exact value: cell by cell, or a column at once."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.files.raw.spans import Spans

Mask = NDArray[np.bool_]

MISSING = frozenset(
    spell(marker)
    for marker in ("", "NA", "N/A", "#N/A", "<NA>", "n.a.", "NaN", "null", "None", "\\N")
    for spell in (str, str.lower, str.upper, str.title)
) | {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", "."}

# A float tells apart all decimals of this many digits.
FAITHFUL_DIGITS = 15

_EXPONENT = r"(?:[eE][+-]?[0-9]{1,4}+)?+"
_GROUP_MARKS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\u2019"
# The minus sign, and the full-width forms of East Asian text.
_NARROW = {0x2212: "-", 0xFFE5: "¥"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_CURRENCY = re.compile("[A-Z]{0,3}[$£¥฿\u20a0-\u20bf]")
_UNIT = re.compile(
    rf"{_CURRENCY.pattern}|\A(?:[A-Z]{{3}}|Rs\.?|kr\.?)(?=\s)"
    r"|(?<=[0-9\s])(?:[%‰°]|[ck]?m[23]|(?:°|sq\.? )?[^\W\d_]{1,12}(?:/\w{1,8})?\.?)\Z"
)
_PLAIN = {
    mark: rf"[+-]?+(?:[0-9]++(?:[{mark}][0-9]*+)?+|[{mark}][0-9]++){_EXPONENT}" for mark in ".,"
}
_IS_PLAIN = {mark: re.compile(plain).fullmatch for mark, plain in _PLAIN.items()}
_ARE_PLAIN = {mark: re.compile(rf"(?:{plain}\n)*+").fullmatch for mark, plain in _PLAIN.items()}
# In thousands, or as in India: 3,44,990.
_IS_GROUPED = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}([{other}{_GROUP_MARKS}])[0-9]{{3}}(?:\1[0-9]{{3}})*+"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}(?!,))(?:[{mark}][0-9]++)?"
    ).fullmatch
    for mark, other in (".,", ",.")
}
_IS_INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE | re.ASCII).fullmatch
_SMALLEST_NORMAL = np.finfo(float).smallest_normal

_CHUNK_CELLS = 2**15
_THREADS = 2  # NumPy lets go of the interpreter, but more would only queue for it
_MAX_CHARACTERS = 24
_TENS = np.array([float(10**power) for power in range(23)])  # all exact
_FIVES = 5 ** np.arange(len(_TENS))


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
    missing: Mask


def unit_of(cell: str) -> str:
    """The currency or unit beside a number, if any."""
    return unit[0] if (unit := _UNIT.search(cell.strip().translate(_NARROW))) else ""


def plain(cell: str, mark: str) -> str | None:
    """A number as Python spells it, given the decimal mark; None if the cell is no number.

    >>> plain("1.234,50 €", ","), plain("1.234,50", "."), plain("16 GB", ".")
    ('1234.50', None, '16')
    """
    cell = _UNIT.sub("", cell.strip().translate(_NARROW), count=1).strip()
    if grouped := _IS_GROUPED[mark](cell):
        cell = cell.replace(grouped[1] or ",", "")
    elif not (_IS_PLAIN[mark](cell) or _IS_INFINITY(cell)):
        return None
    return cell.replace(mark, ".")


def is_amount(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark, and in any unit."""
    return plain(cell, ".") is not None or plain(cell, ",") is not None


def is_number(cell: str) -> bool:
    """Whether it is also bare or money. With another unit it may be a name, such as 3A."""
    if _IS_PLAIN["."](cell):
        return True
    return is_amount(cell) and (not (unit := unit_of(cell)) or bool(_CURRENCY.fullmatch(unit)))


def are_numbers(cells: Iterable[str]) -> bool:
    """Whether all cells that are not missing are numbers."""
    return all(cell.strip() in MISSING or is_number(cell) for cell in cells)


def proven_mark(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that some cell proves; failing that, a cell that reads two ways.

    >>> proven_mark(["1,234", "2,5"]), proven_mark(["1,234", "2"])
    ((',', None), (None, '1,234'))
    """
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            readings = {mark: number for mark in ".," if (number := plain(cell, mark))}
            if len(readings) == 1:
                return next(iter(readings)), None
            if len(set(readings.values())) == 2:
                doubtful = doubtful or cell
    return None, doubtful


def parse(cells: Sequence[str], mark: str) -> tuple[Numbers, Mask]:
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
    # A column has one unit, its commonest. Only zero and money may go without.
    units = {c: unit_of(c) for c, n in spellings.items() if n and (float(n) or unit_of(c))}
    if any(map(_CURRENCY.fullmatch, set(units.values()))):
        units = {cell: unit for cell, unit in units.items() if unit}
    usual = Counter(units.values()).most_common(1)
    spellings |= {cell: None for cell, unit in units.items() if unit != usual[0][0]}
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
    # Overflow and underflow lose digits too. A numeral that underflows is longer than 1e-99.
    extreme = np.isinf(floats) | ((np.abs(floats) < _SMALLEST_NORMAL) & (lengths > 5))
    doubtful = np.flatnonzero(extreme | (lengths > FAITHFUL_DIGITS))
    spellings = map(repr, floats[doubtful].tolist())
    for index, shortest in zip(doubtful.tolist(), spellings, strict=True):
        if shortest != texts[index] and Decimal(shortest) != Decimal(texts[index]):
            return np.fromiter(map(Decimal, texts), object, len(texts))
    return floats


def parse_at_once(cells: Spans) -> tuple[Numbers, Mask] | None:
    """What `parse` gives for a decimal point, and which cells have one. None if any is unusual."""
    chunks = [cells[at : at + _CHUNK_CELLS] for at in range(0, len(cells) or 1, _CHUNK_CELLS)]
    with ThreadPoolExecutor(_THREADS) as threads:
        parts = (threads.map if len(chunks) > _THREADS else map)(_decimals, chunks)
        values, is_done, has_point = map(np.concatenate, zip(*parts, strict=True))
    rest = cells[~is_done].tolist()
    if not all(cell in MISSING or _IS_PLAIN["."](cell) for cell in set(rest)):
        return None
    others = parse(rest, ".")[0]
    if has_point.any() or others.values.dtype != np.int64:
        if others.values.dtype != float and (abs(others.values.astype(float)) >= 2**53).any():
            return None
    else:
        values = values.astype(np.int64)
    if others.values.dtype == object:
        return None
    missing = np.zeros(len(cells), bool)
    values[~is_done], missing[~is_done] = others.values, others.missing
    return Numbers(values, missing), has_point


def _decimals(cells: Spans) -> tuple[NDArray[np.float64], Mask, Mask]:
    """The floats of cells such as -12.5, a mask of those that are right, and one of the points."""
    width = min(int(cells.sizes.max(initial=1)) + 7, _MAX_CHARACTERS) // 8 * 8
    characters = cells.columns(width)
    parts, is_point = characters - np.uint8(ord("0")), (characters == ord(".")).view(np.uint8)
    is_digit = (parts < 10).view(np.uint8)
    after_point = (is_point * np.arange(1, width + 1, dtype=np.uint8)[:, None]).max(0)
    digits, has_point = is_digit.sum(0, np.uint8), after_point > 0
    scale = ((cells.sizes - after_point) * has_point).astype(np.intp)
    parts *= is_digit
    shifts = 1 + 9 * is_digit
    for narrow in (np.uint8, np.uint16, np.uint32):  # join neighbours, in as few bits as hold them
        parts, shifts = parts.astype(narrow, copy=False), shifts.astype(narrow, copy=False)
        parts, shifts = parts[::2] * shifts[1::2] + parts[1::2], shifts[::2] * shifts[1::2]
    is_negative = characters[0] == ord("-")
    is_done = (digits > 0) & (digits + has_point + is_negative == cells.sizes)
    whole = parts[0].astype(np.int64)
    for part, shift in zip(parts[1:], shifts[1:], strict=True):
        whole = whole * shift + part
    if len(parts) > 2:
        is_done &= parts[0] * (shifts[1] * shifts[2].astype(float)) < 1e18
    is_done &= scale < len(_TENS)
    whole *= is_done
    values = whole / _TENS.take(scale, mode="clip")  # rounded rightly while both are exact
    if (is_long := whole >= 10**FAITHFUL_DIGITS).any():
        steps, is_shortest = _steps_to_nearest(values, whole, scale)
        values = (values.view(np.int64) + steps * is_long).view(float)
        is_done &= ~is_long | (is_shortest & has_point)
    signs = is_done.view(np.int8) * (1 - 2 * is_negative.view(np.int8))
    return values * signs, is_done, has_point & (digits > 0)


def _steps_to_nearest(
    rough: NDArray[np.float64], whole: NDArray[np.int64], scale: NDArray[np.intp]
) -> tuple[NDArray[np.int64], Mask]:
    """By how many floats each misses whole / 10**scale, and if that surely is a shortest decimal.

    A float is mantissa / 2**(shift + scale). Over a common denominator the two differ by little,
    so their difference is exact although the products overflow.
    """
    bits, fives = rough.view(np.int64), _FIVES.take(scale, mode="clip")
    mantissa, shift = bits & (2**52 - 1) | 2**52, 1075 - (bits >> 52) - scale
    factor = 1 << shift.clip(0, 62)
    miss = (whole * factor - mantissa * fives) / fives
    steps = np.rint(miss)
    spacing = fives / factor  # of floats, in units of the decimal's last digit, as are the next
    error, reach = (miss - steps) * spacing, spacing / 2
    to_shorter = 5 - abs(whole - whole // 10 * 10 - error - 5)  # NumPy's % is slow
    is_shortest = (abs(error) < np.minimum(reach, 0.5) - 1e-6) & (abs(to_shorter) > reach + 1e-6)
    is_even = (mantissa > 2**52 + 2) & (mantissa < 2**53 - 2)  # unlike beside a power of two
    return steps.astype(np.int64), is_shortest & is_even & (shift >= 0)
