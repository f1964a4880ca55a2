"""Brings cells into Python, each as the one value that it means, whatever the driver."""

import datetime
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from logicpref.backends.one_row import OrderedText
from logicpref.backends.sql.dialects import Column
from logicpref.backends.sql.session import Record, Session
from logicpref.backends.values import plain

# The type under which a moment of Spark's is fetched with its zone.
IN_UTC = "timestamp_ltz"

_EPOCH = datetime.datetime.fromtimestamp(0, datetime.UTC)
_INFINITE = {"infinity": datetime.datetime.max, "-infinity": datetime.datetime.min}


def _from_nanoseconds(text: str) -> Any:
    return _INFINITE.get(text) or plain(np.datetime64(text, "ns"))


def _from_clock(text: str) -> Any:
    """Python's times have no nanoseconds and no 24:00. Those stay text, which formulas read."""
    is_held = len(text) <= len("23:59:59.999999") and text < "24"
    return datetime.time.fromisoformat(text) if is_held else text


def _in_utc(moment: Any) -> Any:
    """In any zone with summer time, Python takes two moments of each year for one."""
    if not isinstance(moment, datetime.datetime):
        return moment
    return moment.astimezone(datetime.UTC) if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)


# By the type as DuckDB (in capitals) or PostgreSQL spells it: what to ask for, and how to read it.
_DETOURS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "TIMESTAMP_NS": ("CAST({0} AS TEXT)", _from_nanoseconds),
    "TIME_NS": ("CAST({0} AS TEXT)", _from_clock),
    # Without its zone, for which the driver would need pytz.
    "TIMESTAMP WITH TIME ZONE": (
        "CASE WHEN ISINF({0}) THEN CAST(CAST({0} AS TEXT) AS TIMESTAMP) "
        "ELSE MAKE_TIMESTAMP(EPOCH_US({0})) END",
        _in_utc,
    ),
    "timestamp with time zone": ("{0}", _in_utc),
    "char": ("CAST({0} AS TEXT)", str),
    IN_UTC: ("UNIX_MICROS({0})", lambda count: _EPOCH + datetime.timedelta(microseconds=count)),
}


def fetch_cells(session: Session, cells: Sequence[Column], rest: str) -> list[Record]:
    """The rows of `SELECT cells rest`. The name of each cell is SQL."""
    asked = []
    readers: dict[int, Callable[[Any], Any]] = {}
    for at, cell in enumerate(cells):
        template, reader = _DETOURS.get(cell.type, ("{0}", None))
        asked.append(template.format(cell.name))
        if cell.family == "single":
            readers[at] = _from_single
        elif reader:
            readers[at] = reader
    rows = session.fetch(f"SELECT {', '.join(asked)} {rest}")
    if not readers or not rows:
        return rows
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    for at, read in readers.items():
        columns[at] = [None if value is None else read(value) for value in columns[at]]
    return list(zip(*columns, strict=True))


def with_positions(rows: Sequence[Record], enums: Sequence[int]) -> list[Record]:
    """Texts of enums that know their positions, from rows that end in those."""

    @cache
    def placed(text: str, position: int) -> OrderedText:
        cell = OrderedText(text)
        cell.meaning = lambda kind: position
        return cell

    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    for at in reversed(enums) if rows else ():
        pairs = zip(columns[at], columns.pop(), strict=True)
        columns[at] = [None if text is None else placed(text, place) for text, place in pairs]
    return list(zip(*columns, strict=True))


def _from_single(widened: Any) -> Any:
    return plain(np.float32(widened))
