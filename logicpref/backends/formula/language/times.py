"""Dates, times and durations, each as an exact number of seconds that knows its kind."""

import datetime as dt
import re
from fractions import Fraction
from typing import Any, ClassVar, Literal, TypeAlias

from logicpref.errors import FormulaError

TimeKind: TypeAlias = Literal["timestamp", "zoned", "time", "duration"]

_DAY, _HOUR = 86_400, 3600
_EPOCH = dt.date(1970, 1, 1).toordinal()
_NUMPY_UNITS: dict[str, int | Fraction] = {"W": 7 * _DAY, "D": _DAY, "h": _HOUR, "m": 60}
_NUMPY_UNITS |= {f"{x}s": Fraction(1, 1000**n) for n, x in enumerate(["", *"munpfa"])}
_DURATION_UNITS = {"W": 7 * _DAY, "D": _DAY, "H": _HOUR, "M": 60, "S": 1}

_CLOCK = r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d{1,18})?))?"
_ZONE = r"(Z|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)"
_ISO_TIME = re.compile(_CLOCK, re.ASCII)
_ISO_DATE = re.compile(rf"(\d{{4}})-(\d\d)-(\d\d)(?:[T ]{_CLOCK}{_ZONE}?)?", re.ASCII)
# Months and years have no fixed length, so they are left out.
_ISO_DURATION = re.compile(
    "(-?)P(?=.)(?:#W)?(?:#D)?(?:T(?=.)(?:#H)?(?:#M)?(?:#S)?)?".replace(
        "#", r"(\d{1,18}(?:\.\d{1,18})?)"
    ),
    re.ASCII,
)


class Moment(Fraction):
    """Seconds. `str` gives ISO 8601, which a formula reads back.

    step: the seconds between the values that make good examples.
    """

    __slots__ = ()
    kind: ClassVar[TimeKind]
    step: ClassVar[int] = _HOUR

    def _iso(self) -> str | None:
        raise NotImplementedError

    def __str__(self) -> str:
        if 10**18 % self.denominator == 0 and (text := self._iso()):
            return text
        return f"({type(self)(0)} + PT1S * ({Fraction(self)}))"

    def __repr__(self) -> str:
        return str(self)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class Timestamp(Moment):
    """From the start of 1970, in no time zone. A date is its midnight."""

    __slots__ = ()
    kind, step = "timestamp", _DAY

    def _iso(self) -> str | None:
        text = _date_and_time(self)
        return text and text.removesuffix("T00:00")


class Zoned(Moment):
    """From the start of 1970 in UTC."""

    __slots__ = ()
    kind, step = "zoned", _DAY

    def _iso(self) -> str | None:
        text = _date_and_time(self)
        return text and f"{text}Z"


class TimeOfDay(Moment):
    """From midnight."""

    __slots__ = ()
    kind = "time"

    def _iso(self) -> str | None:
        return _clock(self) if 0 <= self < _DAY else None


class Duration(Moment):
    """A day is 24 hours."""

    __slots__ = ()
    kind = "duration"

    def _iso(self) -> str | None:
        days, rest = divmod(abs(self), _DAY)
        if days >= 10**18:
            return None
        parts: dict[str, Any] = {"H": rest // _HOUR, "M": rest // 60 % 60, "S": rest % 60}
        time = "".join(f"{_decimal(count)}{unit}" for unit, count in parts.items() if count)
        text = f"{days}D" * bool(days) + f"T{time}" * bool(time)
        return f"{'-' * (self < 0)}P{text or 'T0S'}"


MOMENTS: dict[str, type[Moment]] = {x.kind: x for x in (Timestamp, Zoned, TimeOfDay, Duration)}


def moment_of(value: Any) -> Moment | None:
    """A date, time or duration of Python, NumPy or pandas, or in ISO text; else None.

    >>> moment_of(dt.datetime(2024, 5, 1, 9, 30)), moment_of("2024-05-01T12:00+02:00")
    (2024-05-01T09:30, 2024-05-01T10:00Z)
    >>> moment_of("PT90M"), moment_of("VW")
    (PT1H30M, None)
    """
    if isinstance(value, Moment):
        return value
    if isinstance(value, str):
        return _of_text(value)
    if type(value).__module__ == "numpy":
        return _of_numpy(value) if value.dtype.kind in "mM" and not value.ndim else None
    if not isinstance(value, dt.date | dt.time | dt.timedelta) or value != value:
        return None
    if isinstance(value, dt.timedelta):
        finer = _subseconds(value.microseconds, getattr(value, "nanoseconds", 0))
        return Duration(value.days * _DAY + value.seconds + finer)
    days = (value.toordinal() - _EPOCH) * _DAY if isinstance(value, dt.date) else 0
    if not isinstance(value, dt.datetime | dt.time):
        return Timestamp(days)
    seconds = days + value.hour * _HOUR + value.minute * 60 + value.second
    exact = seconds + _subseconds(value.microsecond, getattr(value, "nanosecond", 0))
    if isinstance(value, dt.time):
        if value.tzinfo is not None:
            raise FormulaError(
                f"{value} is a time of day with a zone, which has no place in time without a "
                "date. Add the date, or drop the zone."
            )
        return TimeOfDay(exact)
    offset = moment_of(value.utcoffset())
    return Timestamp(exact) if offset is None else Zoned(exact - offset)


def _subseconds(microseconds: int, nanoseconds: int) -> Fraction:
    return Fraction(microseconds * 1000 + nanoseconds, 10**9)


def _of_numpy(value: Any) -> Moment | None:
    import numpy as np

    is_date = value.dtype.kind == "M"
    if is_date and np.datetime_data(value.dtype)[0] in ("Y", "M"):
        value = value.astype("datetime64[D]")
    unit, count = np.datetime_data(value.dtype)
    if np.isnat(value) or unit not in _NUMPY_UNITS:
        return None
    seconds = int(value.astype(np.int64)) * count * _NUMPY_UNITS[unit]
    return Timestamp(seconds) if is_date else Duration(seconds)


def _of_text(text: str) -> Moment | None:
    if found := _ISO_TIME.fullmatch(text):
        return TimeOfDay(_seconds(*found.groups()))
    if found := _ISO_DURATION.fullmatch(text):
        sign, *counts = found.groups()
        parts = zip(counts, _DURATION_UNITS.values(), strict=True)
        return Duration(sum(Fraction(sign + count) * unit for count, unit in parts if count))
    if not (found := _ISO_DATE.fullmatch(text)):
        return None
    year, month, day, *clock, zone = found.groups()
    try:
        days = dt.date(int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return None
    seconds = days * _DAY + _seconds(*clock)
    if zone is None:
        return Timestamp(seconds)
    offset = _seconds(zone[1:3], zone[3:].lstrip(":"))
    return Zoned(seconds + offset if zone[0] == "-" else seconds - offset)


def _seconds(hours: str | None, minutes: str | None, seconds: str | None = None) -> Fraction:
    return int(hours or 0) * _HOUR + int(minutes or 0) * 60 + Fraction(seconds or 0)


def _date_and_time(seconds: Fraction) -> str | None:
    days, rest = divmod(seconds, _DAY)
    if not 1 <= days + _EPOCH <= dt.date.max.toordinal():
        return None
    return f"{dt.date.fromordinal(days + _EPOCH)}T{_clock(rest)}"


def _clock(seconds: Fraction) -> str:
    minutes, rest = divmod(seconds, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{'0' * (rest < 10)}{_decimal(rest)}" if rest else text


def _decimal(number: int | Fraction) -> str:
    whole, part = divmod(int(number * 10**18), 10**18)
    return f"{whole}.{part:018}".rstrip("0").rstrip(".")
