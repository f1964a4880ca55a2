"""One column of a table: its cells as they were written, and their exact reading as numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.raw.content import excerpt

TEXT = np.dtypes.StringDType()

RowIndices = NDArray[np.intp]

_SAMPLE_CELLS = 1000
_TRUTHS = {"false": "0", "true": "1"}
_LEADING_ZERO = re.compile(r"(?m)^[+-]?0[0-9]")
_NUMERIC_TYPE = re.compile(
    r"U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([0-9, ]+\)"
)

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
_SMALLEST_NORMAL = np.finfo(float).smallest_normal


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


@dataclass(frozen=True, eq=False)
class FileContext:
    """What the columns of one file share. `lines` is None where rows have no lines."""

    name: str
    options: Options
    lines: NDArray[np.int32] | None = None
    delimiter: str | None = None
    samples: Sequence[Sequence[str]] = ()

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.name}, {where}"

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that the first rows of the numeric columns prove."""
        numeric = filter(_are_numbers, self.samples)
        return {mark for sample in numeric if (mark := _proven_mark(sample)[0])}


@dataclass(frozen=True, eq=False)
class FileColumn:
    """Cells as text, or as the int64 or float64 that the file held.

    A file that types its columns gives `sql_type`, and marks the absent cells in `nulls`.
    `has_floats` says that the file stored real fractions here, which were spelled with a point.
    """

    name: str
    cells: NDArray[Any]
    context: FileContext
    sql_type: str | None = None
    nulls: NDArray[np.bool_] | None = None
    has_floats: bool = False

    def texts(self, rows: RowIndices | slice) -> list[str]:
        """Some cells as they were written; an absent one is empty."""
        texts: list[str] = self.cells[rows].tolist()
        if self.cells.dtype != TEXT:
            texts = list(map(repr, texts))
        if self.nulls is not None:
            for index in np.flatnonzero(self.nulls[rows]).tolist():
                texts[index] = ""
        return texts

    def numbers(self, rows: RowIndices) -> Numbers:
        """Some cells as numbers, or an error that names the first that is none."""
        numbers, stray = self._parsed
        if len(strays := rows[stray[rows]]):
            [cell] = self.texts(strays[:1])
            others = f", and nor are {len(strays) - 1:,} more" if len(strays) > 1 else ""
            remedy = "Correct it, or leave the cell empty if the value is missing."
            if is_number(cell):
                remedy = "Write the whole column with one decimal mark and in one currency."
            raise FileError(
                f"{self.context.place(int(strays[0]))}: {excerpt(cell)} in column {self.name!r} "
                f"is not a number{others}. {remedy}",
                [cell],
            )
        return Numbers(numbers.values[rows], numbers.missing[rows])

    def require_one_spelling(self, rows: RowIndices) -> None:
        """Refuse keys such as 3.1 and 3.10, which may be one number or two names."""
        if not self.is_numeric or self.cells.dtype != TEXT:
            return
        spellings: dict[Any, str] = {}
        values, cells = self.values(rows), self.texts(rows)
        for row, value, cell in zip(rows.tolist(), values, cells, strict=True):
            if value is not None and spellings.setdefault(value, cell) != cell:
                raise FileError(
                    f"{self.context.place(row)}: {cell!r} and {spellings[value]!r} in column "
                    f"{self.name!r} are equal as numbers, but differ as names. Spell them alike, "
                    f"or read it as text: {self.context.options.hint('text', (self.name,))}.",
                    [cell],
                )

    def values(self, rows: RowIndices) -> list[Any]:
        """Some cells as Python values: numbers in a numeric column, and None where missing."""
        if self.is_numeric:
            numbers = self.numbers(rows)
            values, missing = numbers.values.tolist(), numbers.missing.tolist()
        else:
            values = self.texts(rows)
            missing = [not v for v in values] if self.nulls is None else self.nulls[rows].tolist()
            if self.sql_type == "BOOLEAN":
                values = [value == "true" for value in values]
        return [None if gap else value for value, gap in zip(values, missing, strict=True)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column is typed as numbers, or has only numbers and no code like 007."""
        if self.name.casefold() in map(str.casefold, self.context.options.text):
            return False
        if self.sql_type is not None:
            return _NUMERIC_TYPE.fullmatch(self.sql_type) is not None
        if not _are_numbers(self.texts(slice(_SAMPLE_CELLS))):
            return False
        try:
            numbers, stray = self._parsed
        except FileError:  # its decimal mark is in doubt, which matters only to `numbers`
            return False
        if stray.any() or numbers.missing.all():
            return False
        return not _LEADING_ZERO.search("\n".join(self.texts(slice(None))))

    @cached_property
    def _parsed(self) -> tuple[Numbers, NDArray[np.bool_]]:
        if self.cells.dtype != TEXT:
            missing = np.isnan(self.cells) | (False if self.nulls is None else self.nulls)
            return Numbers(np.where(missing, 0, self.cells), missing), np.zeros_like(missing)
        cells = self.texts(slice(None))
        if all(cell.lower() in _TRUTHS or cell in MISSING for cell in cells):
            cells = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
        return _parse(cells, "." if self.has_floats else self._decimal_mark(cells))

    def _decimal_mark(self, cells: list[str]) -> str:
        context = self.context
        if context.options.decimal:
            return context.options.decimal
        mark, doubtful = _proven_mark(cells)
        if doubtful is None:
            return mark or "."
        # Semicolons suggest a locale in which a point groups thousands.
        usual = {"."} if "." in doubtful and context.delimiter != ";" else set()
        if len(marks := usual | context.decimal_marks) == 1:
            return marks.pop()
        row = self.texts(slice(None)).index(doubtful)
        readings = " or ".join(
            f"{context.options.hint('decimal', mark)} for {_plain(doubtful, mark)}" for mark in ".,"
        )
        raise FileError(
            f"{context.place(row)}: {doubtful!r} in column {self.name!r} reads as two different "
            f"numbers. Name the decimal mark: {readings}.",
            [doubtful],
        )


def column_names(titles: Sequence[str], name: str, options: Options) -> list[str]:
    """The names that the user gave, or else the titles, with c1, c2, ... for absent ones."""
    if options.names is not None and len(options.names) != len(titles):
        raise FileError(
            f"{name} has {len(titles)} columns, but {len(options.names)} names were given. "
            "Give one for each column."
        )
    given = titles if options.names is None else options.names
    names = [title or f"c{number}" for number, title in enumerate(given, 1)]
    if repeated := [title for title, times in Counter(names).items() if times > 1]:
        raise FileError(
            f"{name} has more than one column {repeated[0]!r}. Rename one, or name all columns, "
            f"as in {options.hint('names', ('a', 'b', '...'))}."
        )
    return names


def _are_numbers(cells: Iterable[str]) -> bool:
    return all(cell.strip() in MISSING or is_number(cell) for cell in cells)


def _plain(cell: str, mark: str) -> str | None:
    """A number as Python spells it, given the decimal mark; None if the cell is no number.

    >>> _plain("1.234,50 €", ","), _plain("1.234,50", ".")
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
    return _plain(cell, ".") is not None or _plain(cell, ",") is not None


def _proven_mark(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that some cell proves; failing that, a cell that reads two ways.

    >>> _proven_mark(["1,234", "2,5"]), _proven_mark(["1,234", "2"])
    ((',', None), (None, '1,234'))
    """
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if _plain(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0], None
            if marks:
                doubtful = doubtful or cell
    return None, doubtful


def _parse(cells: Sequence[str], mark: str) -> tuple[Numbers, NDArray[np.bool_]]:
    """The numbers in some cells, and a mask of the cells that are neither numbers nor missing."""
    missing = np.fromiter(map(MISSING.__contains__, cells), bool, len(cells))
    if missing.any():
        cells = ["0" if cell in MISSING else cell for cell in cells]
    joined = "\n".join([*cells, ""])
    if joined.count("\n") == len(cells) and _ARE_PLAIN[mark](joined):
        texts = cells if mark == "." else joined.replace(mark, ".").split()
        return Numbers(_exact(texts), missing), np.zeros(len(cells), bool)
    distinct = dict.fromkeys(cells)
    spellings = {cell: _plain(cell, mark) for cell in distinct}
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
    # Overflow and underflow lose digits too. A numeral that underflows is longer than 1e-99.
    extreme = np.isinf(floats) | ((np.abs(floats) < _SMALLEST_NORMAL) & (lengths > 5))
    doubtful = np.flatnonzero(extreme | (lengths > FAITHFUL_DIGITS))
    spellings = map(repr, floats[doubtful].tolist())
    for index, shortest in zip(doubtful.tolist(), spellings, strict=True):
        if shortest != texts[index] and Decimal(shortest) != Decimal(texts[index]):
            return np.fromiter(map(Decimal, texts), object, len(texts))
    return floats
