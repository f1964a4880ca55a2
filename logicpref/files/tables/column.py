"""One column of a table: its cells as they were written, and their exact reading as numbers."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.syntax import Value
from logicpref.backends.formula.language.times import MOMENTS, Timestamp, Zoned, moment_of
from logicpref.backends.formula.language.values import exact_value
from logicpref.backends.one_row import OrderedText
from logicpref.errors import FileError
from logicpref.files.options import Options, notice
from logicpref.files.raw.content import excerpt, notice_lookalikes
from logicpref.files.raw.spans import TEXT, Spans
from logicpref.files.tables import dates, numerals
from logicpref.files.tables.numerals import MISSING, Numbers

RowIndices = NDArray[np.intp]

_CELLS_SEEN = 25

_SAMPLE_CELLS = 1000
_TRUTHS = {"false": "0", "true": "1"}
_LEADING_ZERO = re.compile(r"(?m)^[+-]?0[0-9]")
# Where these stand before the number, a comma groups its digits.
_POINT_CURRENCY = re.compile("-?(?:US)?[$£¥₹]")
_NUMERIC_TYPE = re.compile(
    r"U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([0-9, ]+\)"
)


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
        numeric = filter(numerals.are_numbers, self.samples)
        return {mark for sample in numeric if (mark := numerals.proven_mark(sample)[0])}


@dataclass(frozen=True, eq=False)
class FileColumn:
    """Cells as text, or as the int64 or float64 that the file held.

    A file that types its columns gives `sql_type`, and marks the absent cells in `nulls`.
    `has_floats` says that the file stored real fractions here, which were spelled with a point.
    `per_second` says that its integers are durations. `order` reads the order that it declares.
    """

    name: str
    cells: Spans | NDArray[Any]
    context: FileContext
    sql_type: str | None = None
    nulls: NDArray[np.bool_] | None = None
    has_floats: bool = False
    per_second: int | None = None
    order: Callable[[], Sequence[Any] | None] | None = None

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
        if stray.any() and len(strays := rows[stray[rows]]):
            [cell] = self.texts(strays[:1])
            others = f", and nor are {len(strays) - 1:,} more" if len(strays) > 1 else ""
            remedy = "Correct it, or leave the cell empty if the value is missing."
            if strays[0] == 0 and self.sql_type is None and not any(map(str.isdigit, cell)):
                remedy += " If this row holds the units, delete it."
            if numerals.is_amount(cell):
                remedy = (
                    "Write the whole column with one decimal mark, and in one unit or currency."
                )
            raise FileError(
                f"{self.context.place(int(strays[0]))}: {excerpt(cell)} in column {self.name!r} "
                f"is not a number{' like the others' * numerals.is_amount(cell)}{others}. {remedy}",
                [cell],
            )
        return Numbers(numbers.values[rows], numbers.missing[rows])

    def times(self, kind: str, rows: RowIndices) -> dates.Times | None:
        """Some cells as times, if the first of the column look so. See `times_of`."""
        if kind == "number":
            return None
        if self.per_second is not None and self.nulls is not None:
            times = dates.Times(np.asarray(self.cells), self.per_second, "duration", self.nulls)
        elif not self._first_times or (kind not in MOMENTS and self._has_one_unit):
            return None
        elif (times := self._times).is_clock and kind in ("time", "duration"):
            times = replace(times, kind="time" if kind == "time" else "duration")
        return replace(times, ticks=times.ticks[rows], missing=times.missing[rows])

    def row_values(self, rows: RowIndices) -> list[Any]:
        """As `values`, but text that cannot be ordered without its column remembers it."""
        values = self.values(rows)
        if self._needs_column:
            for at, row in enumerate(rows.tolist()):
                if isinstance(values[at], str):
                    values[at] = cell = OrderedText(values[at])
                    cell.meaning = partial(self._meaning, row)
        return values

    def _meaning(self, row: int, kind: str) -> Value | None:
        if self.order and (order := self.order()):
            if not isinstance(order[0], str):
                return exact_value(self.numbers(np.array([row])).values[0])
            [cell] = self.texts(slice(row, row + 1))
            return order.index(cell) + 1 if cell in order else None
        if (times := self.times(kind, np.array([row]))) is None:
            numbers = self.numbers(np.array([row]))  # such as 16 GB, or TRUE
            return None if numbers.missing[0] else exact_value(numbers.values[0])
        if times.missing[0]:
            return None
        return MOMENTS[times.kind](int(times.ticks[0]), times.per_second)

    @cached_property
    def _needs_column(self) -> bool:
        is_iso = all(isinstance(moment_of(cell), Timestamp | Zoned) for cell in self._first_times)
        first = [cell for cell in self.texts(slice(_CELLS_SEEN)) if cell not in MISSING]
        is_worded = all(numerals.is_amount(cell) or cell.lower() in _TRUTHS for cell in first)
        return self.order is not None or not is_iso or (is_worded and not self.is_numeric)

    @property
    def has_times(self) -> bool:
        return bool(self._first_times)

    @cached_property
    def _has_one_unit(self) -> bool:
        return all(map(numerals.is_amount, self._first_times)) and not self._parsed[1].any()

    @cached_property
    def _first_times(self) -> list[str]:
        """The first cells that are not missing, if most of them look like times."""
        starts = range(0, len(self.cells), _SAMPLE_CELLS)
        cells = (cell for at in starts for cell in self._time_texts(at, at + _SAMPLE_CELLS))
        first = list(
            islice((cell for cell in cells if cell.strip() not in dates.MISSING), _CELLS_SEEN)
        )
        return first if dates.are_times(first) else []

    @cached_property
    def _times(self) -> dates.Times:
        cells = self.cells if isinstance(self.cells, Spans) else Spans.of(self._time_texts(0, None))
        return dates.parse(cells, self.name, self.context.options, self.context.place)

    def _time_texts(self, start: int, stop: int | None) -> list[str]:
        texts = self.texts(slice(start, stop))
        # Parquet stores no offset. Older releases of Arrow mark every time of day as UTC.
        is_marked = self.sql_type == "TIME WITH TIME ZONE"
        return [text.removesuffix("+00") for text in texts] if is_marked else texts

    def amounts(self) -> NDArray[np.float64]:
        """All cells as rough numbers that can be added up, with 0 for any other."""
        try:
            values = self._parsed[0].values.astype(float)
        except FileError:  # its decimal mark is in doubt, which matters only to `numbers`
            return np.zeros(len(self.cells))
        return np.where(abs(values) < 1e300, values, 0)

    def require_one_spelling(self, rows: RowIndices) -> None:
        """Refuse keys such as 3.1 and 3.10, which may be one number or two names."""
        if self.cells.dtype != TEXT:
            return
        if not self.is_numeric:
            notice_lookalikes(self.texts(rows), f"{self.context.name}, column {self.name!r},")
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
    def looks_numeric(self) -> bool:
        """Whether `is_numeric` holds as far as the first cells show."""
        if self.name.casefold() in map(str.casefold, self.context.options.text):
            return False
        if self.sql_type is not None:
            return _NUMERIC_TYPE.fullmatch(self.sql_type) is not None
        cells = set(self.texts(slice(_SAMPLE_CELLS)))
        return numerals.are_numbers(cells) and not _LEADING_ZERO.search("\n".join(cells))

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column is typed as numbers, or has only numbers and no code like 007."""
        if self.sql_type is not None or not self.looks_numeric:
            return self.looks_numeric
        try:
            numbers, stray = self._parsed
        except FileError:  # its decimal mark is in doubt, which matters only to `numbers`
            return False
        if stray.any() or numbers.missing.all():
            return False
        rows: RowIndices | slice = slice(None)
        if isinstance(self.cells, Spans):  # only a cell that starts 0 and a digit can be a code
            start = self.cells.words(1)[:, 0]
            start = np.where(start & 0xF0 == 0x20, start >> 8, start)  # past a sign
            rows = np.flatnonzero(start & 0xF0FF == 0x3030)
        return not _LEADING_ZERO.search("\n".join(self.texts(rows)))

    @cached_property
    def _parsed(self) -> tuple[Numbers, NDArray[np.bool_]]:
        if not isinstance(self.cells, Spans) and self.cells.dtype != TEXT:
            missing = np.isnan(self.cells) | (False if self.nulls is None else self.nulls)
            return Numbers(np.where(missing, 0, self.cells), missing), np.zeros_like(missing)
        if isinstance(self.cells, Spans) and (quick := numerals.parse_at_once(self.cells)):
            numbers, has_point = quick
            sample = self.texts(slice(_SAMPLE_CELLS))
            # Where the first cells all have a point, there is no need to find the others.
            pointed = has_point[:_SAMPLE_CELLS] if has_point[:_SAMPLE_CELLS].all() else has_point
            sample += self.texts(np.flatnonzero(pointed)[:_SAMPLE_CELLS])
            # If the sample proves no mark, any whole number may put it in doubt.
            is_enough = numerals.proven_mark(sample)[0] or not numbers.values[~has_point].any()
            with suppress(FileError):  # a later cell may prove the mark
                if not has_point.any() or (is_enough and self._decimal_mark(sample) == "."):
                    return numbers, np.zeros_like(has_point)
        cells = self.texts(slice(None))
        if all(cell.lower() in _TRUTHS or cell in MISSING for cell in cells):
            cells = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
        return numerals.parse(cells, self._decimal_mark(cells))

    def _decimal_mark(self, cells: list[str]) -> str:
        context = self.context
        if self.has_floats:
            return "."
        if context.options.decimal:
            return context.options.decimal
        mark, doubtful = numerals.proven_mark(cells)
        if doubtful is None:
            return mark or "."
        # An amount with a unit was formatted for people, perhaps unlike the bare numbers beside it.
        unit = numerals.unit_of(doubtful)
        marks = set() if unit else set(context.decimal_marks)
        seen = "," if "," in doubtful else "."
        is_continental = context.delimiter == ";"  # where a point groups, and a comma does not
        if _POINT_CURRENCY.match(doubtful) if seen == "," else not is_continental:
            marks.add(".")
        # What the column itself suggests outweighs its neighbours.
        if (seen == "." or not is_continental) and _may_be_grouped(set(cells), seen, unit):
            marks.discard(seen)
        if len(marks) == 1:
            return marks.pop()
        row = self.texts(slice(None)).index(doubtful)
        readings = " or ".join(
            f"{context.options.hint('decimal', mark)} for {numerals.plain(doubtful, mark)}"
            for mark in ".,"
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
    for title, times in Counter(names).items():
        if times > 1 and options.names is not None:
            raise FileError(f"The name {title!r} is given to more than one column. Change one.")
        if times > 1:
            free = (new for n in count(1) if (new := f"{title}_{n}") not in names)
            renamed = {at: next(free) for at, other in enumerate(names) if other == title}
            names = [renamed.get(at, other) for at, other in enumerate(names)]
            notice(f"{name} has {times} columns {title!r}, read as {', '.join(renamed.values())}.")
    return names


def _may_be_grouped(cells: set[str], mark: str, unit: str) -> bool:
    """Whether the mark in cells like 1.250 may well group thousands.

    Money seldom has three decimals. Who writes 950 with none, writes 1.25 with two. And 1.299
    beside 49 is out of scale. But several eighths, such as 1.125 and 30.375, are no chance.
    """
    numbers = [number.lstrip("+-") for cell in cells if (number := numerals.plain(cell, mark))]
    whole = [float(number) for number in numbers if "." not in number and float(number)]
    marked = {number for number in numbers if "." in number}
    are_eighths = len(marked) > 1 and all(float(number) * 8 % 2 == 1 for number in marked)
    if not marked or are_eighths or max(whole, default=0) >= 1000:
        return False
    is_money = unit not in ("", "$") and numerals.is_number(f"1{unit}")
    is_odd = bool(unit) or any(number.endswith("0") for number in marked)
    sizes = sorted(map(float, marked))
    out_of_scale = 0 if is_odd else max(10, min(10 * sizes[0], 4 * sizes[-1], 100))
    return is_money or any(number >= out_of_scale for number in whole)
