"""One column of a table: its cells as they were written, and their reading as numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.raw.content import excerpt
from logicpref.files.tables import numerals
from logicpref.files.tables.numerals import Numbers

TEXT = np.dtypes.StringDType()

Rows = NDArray[np.intp]

_SAMPLE_CELLS = 1000
_TRUTHS = {"false": "0", "true": "1"}
_LEADING_ZERO = re.compile(r"(?m)^[+-]?0[0-9]")
_NUMERIC_TYPE = re.compile(
    r"U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([0-9, ]+\)"
)


@dataclass(frozen=True, eq=False)
class Setting:
    """What the columns of one file share. `lines` is None in a file that has only rows."""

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
        return {mark for sample in numeric if (mark := numerals.decimal_mark(sample)[0])}


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as text, or as the int64 or float64 that the file held.

    A file that types its columns gives `sql_type`, and marks the absent cells in `nulls`.
    `has_floats` says that the file stored real fractions here, which were spelled with a point.
    """

    name: str
    cells: NDArray[Any]
    setting: Setting
    sql_type: str | None = None
    nulls: NDArray[np.bool_] | None = None
    has_floats: bool = False

    def texts(self, rows: Rows | slice) -> list[str]:
        """Some cells as they were written; an absent one is empty."""
        texts: list[str] = self.cells[rows].tolist()
        if self.cells.dtype != TEXT:
            texts = list(map(repr, texts))
        if self.nulls is not None:
            for index in np.flatnonzero(self.nulls[rows]).tolist():
                texts[index] = ""
        return texts

    def numbers(self, rows: Rows) -> Numbers:
        """Some cells as numbers, or an error that names the first that is none."""
        numbers, stray = self._parsed
        if len(strays := rows[stray[rows]]):
            [cell] = self.texts(strays[:1])
            others = f", and nor are {len(strays) - 1:,} more" if len(strays) > 1 else ""
            remedy = "Correct it, or leave the cell empty if the value is missing."
            if numerals.is_number(cell):
                remedy = "Write the whole column with one decimal mark and in one currency."
            raise FileError(
                f"{self.setting.place(int(strays[0]))}: {excerpt(cell)} in column {self.name!r} "
                f"is not a number{others}. {remedy}",
                [cell],
            )
        return Numbers(numbers.values[rows], numbers.missing[rows])

    def require_one_spelling(self, rows: Rows) -> None:
        """As keys, 3.1 and 3.10 may be one number or two names, and only the user knows."""
        if not self.is_numeric or self.cells.dtype != TEXT:
            return
        spellings: dict[Any, str] = {}
        for row, value, cell in zip(
            rows.tolist(), self.values(rows), self.texts(rows), strict=True
        ):
            if value is not None and spellings.setdefault(value, cell) != cell:
                raise FileError(
                    f"{self.setting.place(row)}: {cell!r} and {spellings[value]!r} in column "
                    f"{self.name!r} are equal as numbers, but differ as names. Spell them alike, "
                    f"or read it as text: {self.setting.options.hint('text', (self.name,))}.",
                    [cell],
                )

    def values(self, rows: Rows) -> list[Any]:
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
        if self.name.casefold() in map(str.casefold, self.setting.options.text):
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
        if all(cell.lower() in _TRUTHS or cell in numerals.MISSING for cell in cells):
            cells = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
        return numerals.parse(cells, "." if self.has_floats else self._decimal_mark(cells))

    def _decimal_mark(self, cells: list[str]) -> str:
        setting = self.setting
        if setting.options.decimal:
            return setting.options.decimal
        mark, doubtful = numerals.decimal_mark(cells)
        if doubtful is None:
            return mark or "."
        # Semicolons are the sign of a country where a point may group thousands.
        usual = {"."} if "." in doubtful and setting.delimiter != ";" else set()
        if len(marks := usual | setting.decimal_marks) == 1:
            return marks.pop()
        row = self.texts(slice(None)).index(doubtful)
        readings = " or ".join(
            f"{setting.options.hint('decimal', mark)} for {numerals.plain(doubtful, mark)}"
            for mark in ".,"
        )
        raise FileError(
            f"{setting.place(row)}: {doubtful!r} in column {self.name!r} reads as two different "
            f"numbers. Name the decimal mark: {readings}.",
            [doubtful],
        )


def _are_numbers(cells: Iterable[str]) -> bool:
    return all(cell.strip() in numerals.MISSING or numerals.is_number(cell) for cell in cells)
