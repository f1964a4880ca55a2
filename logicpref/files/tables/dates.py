"""How people write dates, times and durations in cells, and their exact values.

Cells that differ only in their digits have one shape. Each shape is matched once, and NumPy then
reads the digits of all its cells, so that every spelling is read in bulk.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.language.times import TimeKind
from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files.options import Options, notice
from logicpref.files.raw.content import excerpt
from logicpref.files.raw.spans import PADDING, Spans, encoded
from logicpref.files.tables import numerals
from logicpref.files.tables.numerals import Mask

_Integers = NDArray[np.int64]

MISSING = numerals.MISSING | {"NaT"}

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)
}
_SECONDS = {"weeks": 604_800, "days": 86_400, "hour": 3600, "minute": 60, "second": 1}
_KIND_NAMES = {
    "timestamp": "a date or time without a zone",
    "zoned": "a time with a zone",
    "time": "a time of day",
    "duration": "a duration",
}
# Unless the user says otherwise, two digits stand for one of these years.
_USUAL_YEARS = range(1970, 2040)

# Patterns of shapes, in which each digit is 0.
_NAME = rf"(?P<name>{'|'.join(_MONTH_NUMBERS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_FRACTION = r"(?:[.,](?P<fraction>0{1,9}))?"
_CLOCK = (
    rf"(?P<hour>00?)(?:[:.](?P<minute>00)(?:[:.](?P<second>00){_FRACTION})?|(?=\s?[ap]))"
    r"(?:\s?(?P<half>[ap])\.?m\.?)?"
)
_ZONE = (
    r"(?P<zone>\s?(?:z|utc|gmt|(?:utc|gmt)?(?P<side>[+-])(?P<hours>00?)(?::?(?P<minutes>00))?))?"
)
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<year>0000)-(?P<month>00)$",
    r"(?P<year>0000)年(?P<month>00?)月(?P<day>00?)日",
    r"(?P<lead>00?)(?P<mark>[-/.]) ?(?P<middle>00?)(?P=mark) ?(?P<last>00|0000)",
    rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?(?P<year>00|0000)",
    rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ])(?P<year>00|0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    rf"{_NAME}[- ](?P<year>0000)$",
)
_PATTERNS = (
    *(rf"{_WEEKDAY}{date}(?:(?:t|,? +| at ){_CLOCK}{_ZONE})?" for date in _DATES),
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)t(?P<hour>00)(?P<minute>00)(?P<second>00)?{_ZONE}",
    # As Python, pandas and databases print a duration. The days have a sign of their own.
    r"(?P<span>)(?:(?P<back>-)?(?P<days>0{1,9}) days?,? )?(?P<sign>[+-])?"
    rf"(?P<hour>0{{1,9}}):(?P<minute>00)(?::(?P<second>00){_FRACTION})?",
    r"(?P<span>)(?P<sign>-)?(?P<minute>00?):(?P<second>00)[.,](?P<fraction>0{1,9})",
    rf"(?=.*m){_CLOCK}",
    r"(?P<units>)(?P<sign>-)?p(?=.*0)(?:(?P<weeks>0{1,9})w)?(?:(?P<days>0{1,9})d)?(?:t"
    rf"(?:(?P<hour>0{{1,9}})h)?(?:(?P<minute>0{{1,9}})m)?(?:(?P<second>0{{1,12}}){_FRACTION}s)?)?",
    r"(?P<units>)(?P<sign>-)?(?=0)(?!0+ ?m$)(?:(?P<days>0{1,9}) ?d(?:ays?)? ?)?"
    r"(?:(?P<hour>0{1,9}) ?h(?:(?:ou)?rs?)? ?)?(?:(?P<minute>0{1,9}) ?m(?:in(?:ute)?s?)? ?)?"
    r"(?:(?P<second>0{1,9})(?:\.(?P<fraction>0{1,9}))? ?s(?:ec(?:ond)?s?)?)?",
)
_AS_ZEROS = str.maketrans("123456789", "0" * 9)


@dataclass(frozen=True, eq=False)
class Times:
    """A column of times of one kind, of which none is rounded.

    `ticks` is int64, or else holds Python integers. It counts from 1970, in UTC if the kind is
    "zoned", or from midnight. Where `missing` is true it is 0. `is_clock` says that all cells are
    like 01:30:00, and so serve both as times of day and as durations.
    """

    ticks: NDArray[Any]
    per_second: int
    kind: TimeKind
    missing: Mask
    is_clock: bool = False


def are_times(cells: Sequence[str]) -> bool:
    """Whether most of some cells have the shape of a time.

    >>> are_times(["3 Mar 2024", "1:30:00", "soon"]), are_times(["20240303"])
    (True, False)
    """
    return 2 * sum(_match(cell.translate(_AS_ZEROS)) is not None for cell in cells) > len(cells)


def parse(cells: Spans, name: str, options: Options, place: Callable[[int], str]) -> Times:
    """The times in a column, or an error that names the cells in doubt."""
    return _Column(cells, name, options, place).times()


@cache
def _patterns() -> list[re.Pattern[str]]:
    return [re.compile(rf"\s*(?:{pattern})\s*", re.IGNORECASE) for pattern in _PATTERNS]


def _match(shape: str) -> re.Match[str] | None:
    if "0" not in shape or numerals.is_number(shape) or len(encoded(shape)) >= len(PADDING):
        return None
    return next(filter(None, (pattern.fullmatch(shape) for pattern in _patterns())), None)


class _Shape:
    """The cells of one shape: their rows, the named parts of the pattern, and their numbers."""

    def __init__(self, match: re.Match[str], rows: NDArray[np.intp], codes: NDArray[Any]) -> None:
        self.rows, self.first = rows, int(rows[0])
        self.parts = {key: part for key, part in match.groupdict().items() if part is not None}
        self.numbers: dict[str, _Integers] = {}
        for key, part in self.parts.items():
            if part.startswith("0"):
                start = len(encoded(match.string[: match.start(key)]))
                self.numbers[key] = number = np.zeros(len(rows), np.int64)
                for digit in codes.T[start : start + len(part)]:
                    number *= 10
                    number += digit & 15
        self.year = self.parts.get("year") or self.parts.get("last", "")

    @property
    def kind(self) -> TimeKind:
        parts = self.parts
        if self.year:
            return "zoned" if "zone" in parts else "timestamp"
        is_duration = parts.keys() & {"units", "days", "sign"} or "hour" not in parts
        return "duration" if is_duration else "time"

    def seconds(self, order: str, first_year: int) -> tuple[_Integers, Mask]:
        """The whole seconds of each cell, and whether there is such a time."""
        parts, numbers = self.parts, self.numbers
        zero = np.zeros(len(self.rows), np.int64)
        hour, minute, second = (numbers.get(key, zero) for key in ("hour", "minute", "second"))
        if "units" in parts:
            total = np.sum([numbers.get(key, zero) * size for key, size in _SECONDS.items()], 0)
            return -total if "sign" in parts else total, zero == 0
        is_valid = (second < 60) & ((minute < 60) | ("hour" not in parts))
        if "half" in parts:
            is_valid &= hour <= 12
            hour = hour % 12 + 12 * (parts["half"] in "pP")
        total = (hour * 3600 + minute * 60 + second) * (-1 if parts.get("sign") == "-" else 1)
        if not self.year:
            return total + numbers.get("days", 0) * (
                -86_400 if "back" in parts else 86_400
            ), is_valid
        is_valid &= total <= 86_400
        if "side" in parts:
            is_valid &= (numbers["hours"] < 24) & (numbers.get("minutes", 0) < 60)
            offset = numbers["hours"] * 3600 + numbers.get("minutes", 0) * 60
            total += offset if parts["side"] == "-" else -offset
        days, is_date = self._days(order, first_year)
        return total + days * 86_400, is_valid & is_date

    def date(self, order: str) -> tuple[Any, Any, Any]:
        """The year, month and day as they are written."""
        numbers = self.numbers
        if "lead" in numbers:
            by_letter = dict(zip(order, ("lead", "middle", "last"), strict=True))
            return numbers[by_letter["y"]], numbers[by_letter["m"]], numbers[by_letter["d"]]
        month = numbers.get("month", _MONTH_NUMBERS.get(self.parts.get("name", "").lower(), 0))
        year, day = numbers["year"], numbers.get("day", 1)
        is_turned = order == "ymd" and len(self.year) == 2 and next(iter(self.parts)) == "day"
        return (day, month, year) if is_turned else (year, month, day)

    def _days(self, order: str, first_year: int) -> tuple[_Integers, Mask]:
        year, month, day = self.date(order)
        if len(self.year) == 2:
            year = first_year + (year - first_year) % 100
        months = (year - 1970) * 12 + month - 1
        least = months.min()
        starts = np.arange(least, months.max() + 2).astype("M8[M]").astype("M8[D]").view(np.int64)
        days = starts.take(months - least) + day - 1
        is_date = (year > 0) & (month > 0) & (month <= 12) & (day > 0)
        return days, is_date & (days < starts[1:].take(months - least))


class _Column:
    """Settles what the shapes of one column mean."""

    def __init__(
        self, cells: Spans, name: str, options: Options, place: Callable[[int], str]
    ) -> None:
        self.cells, self.name, self.options, self.place = cells, name, options, place
        self.missing = np.zeros(len(cells), bool)
        width = int(np.clip(cells.sizes.max(), 1, len(PADDING)))
        codes = cells.codes(width)
        digits = codes - np.uint8(ord("0"))
        shaped = (codes - digits * (digits < 10)).tobytes() + PADDING
        starts = np.arange(len(cells), dtype=np.int32) * width
        if (cells.sizes >= len(PADDING)).any():
            raise self._stray(int((cells.sizes >= len(PADDING)).argmax()))
        texts, positions = Spans(shaped, starts, cells.sizes).factorised()
        groups = np.split(positions.argsort(kind="stable"), np.bincount(positions).cumsum()[:-1])
        self.shapes: list[_Shape] = []
        for text, rows in sorted(zip(texts, groups, strict=True), key=lambda pair: pair[1][0]):
            check_deadline()
            if text.strip() in MISSING:
                self.missing[rows] = True
            elif match := _match(text):
                self.shapes.append(_Shape(match, rows, codes.take(rows, 0)))
            else:
                raise self._stray(int(rows[0]))

    def times(self) -> Times:
        kind, is_clock = self._kind()
        seconds = self._seconds()
        digits = max(len(shape.parts.get("fraction", "")) for shape in self.shapes)
        fits = (int(abs(seconds).max()) + 1) * 10**digits < 2**63
        ticks = (seconds if fits else seconds.astype(object)) * 10**digits
        for shape in self.shapes:
            if fraction := shape.parts.get("fraction"):
                step = 10 ** (digits - len(fraction)) * (
                    -1 if shape.parts.get("sign") == "-" else 1
                )
                ticks[shape.rows] += (shape.numbers["fraction"] * step).astype(ticks.dtype)
        return Times(ticks, 10**digits, kind, self.missing, is_clock)

    def _kind(self) -> tuple[TimeKind, bool]:
        """The one kind of all cells, and whether they could be times of day and durations."""
        bare = [shape for shape in self.shapes if shape.kind == "time" and "span" in shape.parts]
        short = [shape for shape in bare if "second" not in shape.parts]
        kinds = {shape.kind: shape for shape in reversed(self.shapes) if shape not in bare}
        if bare and "duration" not in kinds:
            kinds.setdefault("time", bare[0])
        if len(kinds) > 1:
            one, other, *_ = sorted(kinds.values(), key=lambda shape: shape.first)
            is_zone = {one.kind, other.kind} == {"timestamp", "zoned"}
            raise self._error(
                one.first,
                f"is {_KIND_NAMES[one.kind]}, but {self._cell(other.first)} is "
                f"{_KIND_NAMES[other.kind]}. "
                + ("Give all a zone, or none." if is_zone else "Write one kind in a column."),
            )
        is_long = any(shape.numbers["hour"].max() >= 24 for shape in bare)
        is_unpadded = any(len(shape.parts["hour"]) == 1 for shape in bare)
        # 22:30 beside 1:02:03 may well be minutes and seconds.
        longer = [
            shape for shape in self.shapes if shape not in short and "half" not in shape.parts
        ]
        if short and longer and (is_long or is_unpadded or "duration" in kinds):
            raise self._error(
                short[0].first,
                f"could be hours or minutes, beside {self._cell(longer[0].first)}. "
                "Write all with hours, minutes and seconds, as in 0:22:30.",
            )
        is_clock = not short and len(bare) == len(self.shapes)
        return "duration" if is_clock and is_long else next(iter(kinds)), is_clock

    def _seconds(self) -> _Integers:
        """The seconds by the one order of day, month and year that fits all cells."""
        options, loose = self.options, [shape for shape in self.shapes if "lead" in shape.parts]
        orders = [options.dates] if options.dates else ["dmy", "mdy"] if loose else ["dmy"]
        if len(orders) > 1 and all(len(shape.year) == 2 for shape in loose):
            orders.append("ymd")
        readings = {order: self._reading(order) for order in orders}
        fitting = {order: seconds for order, (seconds, valid) in readings.items() if valid.all()}
        if not fitting:
            is_valid = np.any([valid for _, valid in readings.values()], axis=0)
            if not is_valid.all():
                raise self._stray(int(is_valid.argmin()))
            one, other = sorted(int(readings[order][1].argmin()) for order in ("dmy", "mdy"))
            raise self._error(
                one,
                f"and {self._cell(other)} have day and month in different orders. "
                "Write all alike, as in 2024-12-31.",
            )
        (order, seconds), *others = fitting.items()
        differs = np.any([seconds != each for _, each in others] or [self.missing & False], axis=0)
        if not options.dates:
            for shape in loose:  # 1.13.10 is more likely a version
                differs[shape.rows] |= shape.parts["mark"] == "." and len(shape.year) == 2
        if differs.any():
            row = int(differs.argmax())
            choices = " or ".join(
                f"{options.hint('dates', order)} for {np.datetime64(int(each[row]) // 86_400, 'D')}"
                for order, each in fitting.items()
            )
            raise self._error(row, f"does not show which is day, month and year. Pass {choices}.")
        self._require_century(order)
        return seconds

    def _reading(self, order: str) -> tuple[_Integers, Mask]:
        seconds, is_valid = np.zeros(len(self.cells), np.int64), np.ones(len(self.cells), bool)
        first_year = self.options.first_year or _USUAL_YEARS.start
        for shape in self.shapes:
            seconds[shape.rows], is_valid[shape.rows] = shape.seconds(order, first_year)
        return seconds, is_valid

    def _require_century(self, order: str) -> None:
        short = [shape for shape in self.shapes if len(shape.year) == 2]
        if not short or self.options.first_year:
            return
        remedy = (
            f"Name the earliest year that is meant, as in {self.options.hint('first_year', 1930)}."
        )
        for shape in short:
            is_unusual = (shape.date(order)[0] - _USUAL_YEARS.start) % 100 >= len(_USUAL_YEARS)
            if is_unusual.any():
                row = int(shape.rows[is_unusual.argmax()])
                raise self._error(row, f"does not show its century. {remedy}")
        years = f"{_USUAL_YEARS[0]} to {_USUAL_YEARS[-1]}"
        notice(str(self._error(short[0].first, f"is taken for a year from {years}. {remedy}")))

    def _cell(self, row: int) -> str:
        return f"{excerpt(self.cells[[row]].tolist()[0])} in {self.place(row).rpartition(', ')[2]}"

    def _error(self, row: int, complaint: str) -> FileError:
        [cell] = self.cells[[row]].tolist()
        return FileError(
            f"{self.place(row)}: {excerpt(cell)} in column {self.name!r} {complaint}", [cell]
        )

    def _stray(self, row: int) -> FileError:
        order = f" by {self.options.hint('dates', self.options.dates)}" * bool(self.options.dates)
        return self._error(
            row,
            f"is no date or time{order}. Write it as in 2024-12-31, "
            "2024-12-31 23:59+01:00, 23:59 or 36:00:00, or leave the cell empty if it is missing.",
        )
