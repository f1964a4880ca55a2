"""What an attribute of a formula is on a table: a column of the right kind, or an expression."""

import numbers
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from logicpref.backends.formula.language.expressions import Expression
from logicpref.backends.formula.language.syntax import Atom, Bound, Value
from logicpref.backends.formula.language.times import MOMENTS, moment_of
from logicpref.backends.formula.language.values import (
    KIND_NAMES,
    UNORDERED,
    AttributeKind,
    admits,
    remedy,
    show_name,
    show_value,
)
from logicpref.backends.one_row import OrderedText
from logicpref.errors import FormulaError, LogicPrefError, warn
from logicpref.files.tables.dates import MISSING, are_times
from logicpref.files.tables.numerals import is_number
from logicpref.queries.memory import times
from logicpref.queries.memory.arithmetic import Arithmetic
from logicpref.queries.memory.cells import Cells, KeyColumn, exact_cell, meant, objects
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import ColumnKind

_NUMBERS = (numbers.Real, Decimal, np.bool_)


def keys_of(source: TableSource, name: str, kind: ColumnKind) -> KeyColumn:
    """The keys of an attribute, or of a column of labels."""
    if kind == "label":
        return source.keys(name)
    if isinstance(name, Expression):
        return Arithmetic(name, operands_of(source, name, kind)[0]).keys()
    cells = read_as(source, name, kind)
    column = KeyColumn.of(cells, name)
    if kind == "text" and cells.time is None and not cells.missing.all():
        return replace(column, locator=cache(_TextLocator(column, name, cells)))
    if cells.time is None:
        return replace(column, order=cells.order)
    in_seconds = column.scaled(cells.unit)

    def locate(constant: Value) -> tuple[Any, bool]:
        time = moment_of(constant)  # it may be quoted
        if time is None or time.kind != cells.time:
            raise LogicPrefError(
                f"Column {name!r} has {KIND_NAMES[cells.kind]}, which {show_value(constant)} is "
                f"not. {remedy(cells.kind, time.kind if time is not None else '')}",
                [constant],
            )
        return in_seconds.locate(time)

    return replace(column, locator=locate, order=cells.order)


def read_as(
    source: TableSource, name: str, kind: AttributeKind, hint: ColumnKind | None = None
) -> Cells:
    """A column as numbers, ticks or text, checked to be of a kind.

    A declared order is left only if it is of numbers or times, and differs from their own.
    """
    cells = given = source.cells(name, hint or kind)
    if kind not in UNORDERED and cells.values.dtype == object:
        cells = _as_in_their_file(cells, hint or kind)
    if cells.missing.all():
        return Cells(objects([0] * len(source)), cells.missing)
    start = int(cells.missing.argmin())
    first = cells.values[start]

    def refusal(row: int, needed: AttributeKind = kind) -> LogicPrefError:
        cell = given.values.item(row)
        cell = MOMENTS[given.time](cell * given.unit) if given.time else cell
        return _refusal(f"{source.place(row)}: column {name!r} has {cell!r}", cell, name, needed)

    if cells.order is not None:
        is_unordered = kind == "text" or (kind == "open" and isinstance(first, str))
        values = None if is_unordered else _own_values(cells.order, kind)
        if values is None and not is_unordered:
            _note_positions(cells.order, name, kind)
            cells = _positions(cells, cells.order, source, name)
        else:
            differs = kind not in UNORDERED and values is not None and values != sorted(values)
            cells = replace(cells, order=values if differs else None)
    if cells.time is None and cells.values.dtype == object:
        is_text = isinstance(first, str)
        if (not is_text or kind not in UNORDERED) and (time := moment_of(first)) is not None:
            ticks = times.of_objects(cells, lambda row: refusal(row, time.kind))
            cells = replace(ticks, order=cells.order)
        else:
            needs_text = kind == "text" or (kind == "open" and is_text)
            if (row := _first_stray(cells, needs_text)) is not None:
                raise refusal(row)
            if needs_text:
                return cells
    if not admits(kind, cells.kind) and not (kind == "text" and cells.time):
        raise refusal(start)
    return cells


def operands_of(
    source: TableSource, expression: Expression, kind: AttributeKind
) -> tuple[dict[str, Cells], AttributeKind]:
    """The columns of an expression, and the kind of its values."""

    def read(hint: AttributeKind) -> tuple[dict[str, Cells], AttributeKind]:
        columns = {name: read_as(source, name, "ordered", hint) for name in expression.columns}
        if any(cells.missing.all() for cells in columns.values()):
            return columns, "number"  # there is nothing to work out, nor a kind to go by
        found = expression.kind({name: cells.kind for name, cells in columns.items()})
        if not admits(kind, found):
            raise FormulaError(
                f"{expression} is {KIND_NAMES[found]} in this table, but the formula compares it "
                f"with {KIND_NAMES[kind]}. {remedy(kind, found)}"
            )
        return columns, found

    try:
        columns, found = read("ordered")
    except FormulaError:
        columns, found = read("duration")  # as a file's 01:30:00 or `2 days` may be
    for name, cells in columns.items():
        if cells.order is not None:
            raise _disorder(name, f"{expression} is arithmetic on it")
    return columns, found


def in_declared_order(column: KeyColumn, name: str, atoms: Sequence[Atom]) -> KeyColumn:
    """A column of numbers or times that declares another order for them, under these tests.

    Contraction and simplification go by the constants' own order, so the two must agree on those.
    """
    assert column.order is not None
    if all(atom.operator in ("=", "!=") for atom in atoms):
        return column
    places = {value: place for place, value in enumerate(column.order)}
    bounds = [atom for atom in atoms if isinstance(atom, Bound)]
    for atom in bounds:
        if atom.constant not in places and atom.operator not in ("=", "!="):
            raise _disorder(name, f"{show_value(atom.constant)} has no place in that")
    listed = sorted({atom.constant for atom in bounds} & places.keys())
    for less, more in pairwise(listed):
        if places[less] > places[more]:
            raise _disorder(
                name,
                f"the formula takes {show_value(less)} to come before {show_value(more)}",
            )

    def locate(constant: Value) -> tuple[int, bool]:
        later = (places[each] for each in listed if each >= constant)  # type: ignore[operator]
        return next(later, len(places)), constant in places

    keys = np.zeros(len(column.keys), np.intp)
    for value, place in places.items():
        key, is_exact = column.locate(value)
        keys[(column.keys == key) & is_exact] = place
    return KeyColumn(keys, column.missing, locate)


class _TextLocator:
    """Finds a text among a column's keys, and warns of one that is missed by its spelling."""

    def __init__(self, column: KeyColumn, name: str, cells: Cells) -> None:
        self._column, self._name, self._cells = column, name, cells

    def __call__(self, text: str) -> tuple[Any, bool]:
        key, is_found = self._column.locate(text)
        if is_found:
            return key, True
        example = self._cells.values[self._cells.missing.argmin()]
        is_missed_time = moment_of(text) is not None and are_times([example])
        if is_missed_time and times.shape_of(example) != times.shape_of(text):
            warn(
                f"{text!r} is compared as text, and column {self._name!r} spells its times like "
                f"{str(example)!r}. To compare times, write {text.replace(' ', 'T')} without "
                "quotes."
            )
        elif (folded := _folded(text)) and (alike := self._by_folded.get(folded)):
            warn(f"No row has {text!r} in column {self._name!r}. Did you mean {alike!r}?")
        return key, False

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        texts = set(self._cells.values[~self._cells.missing].tolist())
        return {_folded(text): str(text) for text in sorted(texts)}


def _folded(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _as_in_their_file(cells: Cells, kind: str) -> Cells:
    """Rows that were taken out of a file still know what 01/02/2024 or a category is there."""
    if cells.order is not None or OrderedText not in set(map(type, cells.values)):
        return cells
    values = [meant(cell, kind) for cell in cells.values]
    return Cells.of([None if isinstance(x, OrderedText) and x in MISSING else x for x in values])


def _own_values(order: Sequence[Any], kind: AttributeKind) -> list[Any] | None:
    """The categories as exact numbers or times, if they are such."""
    if kind != "number" or not any(isinstance(each, str) for each in order):
        moments = list(map(moment_of, order))
        if None not in moments and len(set(map(type, moments))) == 1:
            return moments
    if all(isinstance(each, _NUMBERS) for each in order):
        return list(map(exact_cell, order))
    return None


def _note_positions(order: Sequence[Any], name: str, kind: AttributeKind) -> None:
    """A category such as "6", or a member with a number for its value, looks like a constant."""
    for place, category in enumerate(order if kind == "number" else (), 1):
        if is_number(text := str(getattr(category, "value", category))) and text != str(place):
            warn(
                f"Beside column {name!r}, a number is a position in its declared order, from 1: "
                f"{category!r} is {place}. To compare the values, convert the column to numbers."
            )
            return


def _positions(cells: Cells, order: Sequence[Any], source: TableSource, name: str) -> Cells:
    places = {value: place for place, value in enumerate(order, 1)}
    positions = np.zeros(len(cells.values), np.int64)
    positions[~cells.missing] = [places.get(cell, 0) for cell in cells.values[~cells.missing]]
    if (unlisted := (positions == 0) & ~cells.missing).any():
        row = int(unlisted.argmax())
        raise LogicPrefError(
            f"{source.place(row)}: column {name!r} has {cells.values.item(row)!r}, which is not in "
            "its declared order. Add it there, or leave the row out."
        )
    return Cells(positions, cells.missing)


def _first_stray(cells: Cells, needs_text: bool) -> int | None:
    rows = np.flatnonzero(~cells.missing)
    types: list[type] = list(map(type, cells.values[rows].tolist()))
    allowed = {each for each in set(types) if issubclass(each, str if needs_text else _NUMBERS)}
    strays = set(types) - (allowed - {np.timedelta64})  # which NumPy counts as an integer
    return int(rows[min(map(types.index, strays))]) if strays else None


def _refusal(found: str, cell: Any, name: str, kind: AttributeKind) -> LogicPrefError:
    needed = "all text, all numbers or all times" if kind == "open" else KIND_NAMES[kind]
    advice, time = "Convert the column, or leave the row out.", moment_of(cell)
    if time is not None or (kind not in (*UNORDERED, "ordered", "number")):
        advice = (
            remedy(kind, "" if time is None else time.kind) if kind not in UNORDERED else advice
        )
    elif isinstance(cell, str) and kind not in UNORDERED:
        advice = (
            f"Text has no order: give one, as in ranked({show_name(name)}, {show_value(cell)}, ...)"
            ", or convert the column to numbers, times or an ordered categorical."
        )
    return LogicPrefError(f"{found}, but the formula needs {needed}. {advice}", [cell])


def _disorder(name: str, conflict: str) -> LogicPrefError:
    return LogicPrefError(
        f"Column {name!r} declares an order that is not that of its values, but {conflict}. "
        "Convert the column to its values, or to their positions in that order.",
        [name],
    )
