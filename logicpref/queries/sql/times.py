"""The dates, times and durations of each database as whole nanoseconds, whatever its settings."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from logicpref.backends.formula.language.syntax import Number, Value
from logicpref.backends.formula.language.times import TimeKind, moment_of
from logicpref.backends.sql.dialects import Dialect

PER_SECOND = 10**9
INFINITY = 10**36  # beyond every finite cell, and within 38 digits
_PER_DAY = 86_400 * PER_SECOND


class TimeType(NamedTuple):
    """Templates on a cell `{0}`.

    nanoseconds: from the origin of its kind of Moment.
    typed: the cell as this type, in a spelling that is valid for a cell of any type.
    has_months: whether an interval counts months, which have no fixed length.
    """

    kind: TimeKind
    nanoseconds: str
    typed: str | None
    has_months: str | None = None


def _endless(finite: str, whole: str) -> str:
    ends = f"CASE CAST({{0}} AS TEXT) WHEN 'infinity' THEN {INFINITY} ELSE -{INFINITY} END"
    return f"CASE WHEN NOT ISFINITE({{0}}) THEN CAST({ends} AS {whole}) ELSE {finite} END"


_MONTHS = "EXTRACT(YEAR FROM {0}) <> 0 OR EXTRACT(MONTH FROM {0}) <> 0"

_MICROS, _NANOS = "CAST(EPOCH_US({0}) AS HUGEINT) * 1000", "CAST(EPOCH_NS({0}) AS HUGEINT)"
_DAYS = f"CAST({{0}} - DATE '1970-01-01' AS HUGEINT) * {_PER_DAY}"
_STAMP = TimeType("timestamp", _endless(_MICROS, "HUGEINT"), "TRY_CAST({0} AS TIMESTAMP)")
_DUCKDB = {
    "date": TimeType("timestamp", _endless(_DAYS, "HUGEINT"), "TRY_CAST({0} AS DATE)"),
    **dict.fromkeys(("timestamp", "timestamp_s", "timestamp_ms"), _STAMP),
    "timestamp_ns": TimeType(
        "timestamp", _endless(_NANOS, "HUGEINT"), "TRY_CAST({0} AS TIMESTAMP_NS)"
    ),
    "timestamp with time zone": TimeType(
        "zoned", _endless(_MICROS, "HUGEINT"), "TRY_CAST({0} AS TIMESTAMPTZ)"
    ),
    # Before version 2, a query could not even name this type.
    "timestamptz_ns": TimeType("zoned", _endless(_NANOS, "HUGEINT"), None),
    "time": TimeType("time", _MICROS, "TRY_CAST({0} AS TIME)"),
    "time_ns": TimeType("time", _NANOS, "TRY_CAST({0} AS TIME_NS)"),
    "interval": TimeType("duration", _MICROS, "TRY_CAST({0} AS INTERVAL)", _MONTHS),
}

_EPOCH = f"EXTRACT(EPOCH FROM {{0}}) * {PER_SECOND}"
# Under some values of DateStyle, plain text has a zone's abbreviation, which reads back wrong.
_BY_JSON = "CAST(TO_JSON({0}) #>> '{{}}' AS %s)"
_POSTGRES = {
    "date": TimeType("timestamp", _endless(_EPOCH, "NUMERIC"), _BY_JSON % "DATE"),
    "timestamp without time zone": TimeType(
        "timestamp", _endless(_EPOCH, "NUMERIC"), _BY_JSON % "TIMESTAMP"
    ),
    "timestamp with time zone": TimeType(
        "zoned", _endless(_EPOCH, "NUMERIC"), _BY_JSON % "TIMESTAMPTZ"
    ),
    "time without time zone": TimeType("time", _EPOCH, _BY_JSON % "TIME"),
    "interval": TimeType("duration", _endless(_EPOCH, "NUMERIC"), _BY_JSON % "INTERVAL", _MONTHS),
}

_TEXT = "CAST({0} AS STRING)"
_SPARK_DAYS = f"CAST(UNIX_DATE(CAST({{0}} AS DATE)) AS DECIMAL(9, 0)) * {_PER_DAY}"
_CLOCK = f"(HOUR({{0}}) * 3600 + MINUTE({{0}}) * 60 + EXTRACT(SECOND FROM {{0}})) * {PER_SECOND}"
_SPAN = f"CAST(CAST({{0}} AS INTERVAL DAY TO SECOND) AS DECIMAL(20, 6)) * {PER_SECOND}"
# Plain text is in the session's zone, where an hour of each year may come twice.
_IN_UTC = (
    "GET_JSON_OBJECT(TO_JSON(ARRAY({0}), "
    "MAP('timeZone', 'UTC', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSSXXX')), '$[0]')"
)
_SPARK = {
    "date": TimeType("timestamp", _SPARK_DAYS, f"CAST({_TEXT} AS DATE)"),
    "timestamp_ntz": TimeType(
        "timestamp", f"{_SPARK_DAYS} + {_CLOCK}", f"CAST({_TEXT} AS TIMESTAMP_NTZ)"
    ),
    "timestamp": TimeType(
        "zoned",
        "CAST(UNIX_MICROS({0}) AS DECIMAL(19, 0)) * 1000",
        f"CAST(NULLIF({_IN_UTC}, 'null') AS TIMESTAMP_LTZ)",
    ),
    "time(6)": TimeType("time", _CLOCK, f"CAST('1970-01-01 ' || {_TEXT} AS TIMESTAMP_NTZ)"),
    **{
        type: TimeType("duration", _SPAN, f"CAST({_TEXT} AS {type.upper()})")
        for type in ("interval day", "interval day to second")
    },
}
_TYPES: Mapping[str, Mapping[str, TimeType]] = {
    "duckdb": _DUCKDB,
    "postgres": _POSTGRES,
    "spark": _SPARK,
}


def time_type(dialect: Dialect, type: str) -> TimeType | None:
    """What a column's type is, if it is one of time."""
    name = re.sub(r"^interval (day|hour|minute|second).*", "interval day", type.lower())
    return _TYPES[dialect.name].get(re.sub(r"^time\(\d\)", "time(6)", name))


def nanoseconds(dialect: Dialect, cell: str, type: TimeType) -> str:
    return f"CAST({type.nanoseconds.format(cell)} AS {dialect.whole})"


def by_time_type(dialect: Dialect, cell: str, kind: str) -> dict[str, str]:
    """For a cell of unknown type: its nanoseconds under each name that a type of this kind has."""
    found = {}
    for name, type in _TYPES[dialect.name].items():
        if type.kind == kind and type.typed:
            typed = type.typed.format(cell)
            found[name] = nanoseconds(dialect, typed, type)
            if type.has_months:
                refusal = dialect.fail("Months have no fixed length: ", cell, dialect.whole)
                has_months = type.has_months.format(typed)
                found[name] = f"CASE WHEN {has_months} THEN {refusal} ELSE {found[name]} END"
    return found


def in_nanoseconds(constant: Value) -> Number:
    """A constant that is a Moment, or one in quotes."""
    moment = moment_of(constant)
    assert moment is not None
    return moment * PER_SECOND
