"""A table laid out in rows of cells: in CSV, in a worksheet, or as aligned text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw import delimited, xlsx
from logicpref.files.raw.grid import HEAD_ROWS, Grid, GridRow
from logicpref.files.tables.column import (
    FAITHFUL_DIGITS,
    MISSING,
    TEXT,
    FileColumn,
    FileContext,
    column_names,
    is_number,
)
from logicpref.files.tables.table import Table, batches_of, column_of, table_of

_TOTAL = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt|average|mean):?", re.IGNORECASE
)
_NOTE = re.compile(r"\A[#*(]|: |\A[0-9,]+ rows?\b|\A\S+(?: \S+){4}")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
# The numerals that a spreadsheet displays just as they were written.
_IS_SHEET_NUMBER = re.compile(r"(?!-0\.?0*\Z|-?0\.0000)-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?").fullmatch


def read_table(grid: Grid) -> Table:
    """The table in a grid, less a title, a footer, and columns with neither name nor cells."""
    options = grid.options
    header, above = _header(grid)
    lines, cells = _body(grid, header, above)
    kept = slice(max(len(lines) - (options.footer or 0), 0))
    lines, cells = lines[kept], [column[kept] for column in cells]
    titles = list(map(str, header.cells)) if header else []
    titles += [""] * (len(cells) - len(titles))
    used = [
        position for position, title in enumerate(titles) if title or (cells[position] != "").any()
    ]
    samples = [cells[position][:HEAD_ROWS].tolist() for position in used]
    context = FileContext(grid.name, options, lines, grid.delimiter, samples)
    if not used:
        names = column_names(options.names or (), grid.name, options)
        return table_of(grid.name, [FileColumn(name, np.empty(0, TEXT), context) for name in names])
    names = column_names([titles[position] for position in used], grid.name, options)
    columns = [
        FileColumn(name, cells[position], context, has_floats=position in grid.float_columns)
        for name, position in zip(names, used, strict=True)
    ]
    if options.footer is None and len(lines) > 1:
        _require_no_footer(columns, context)
    return table_of(grid.name, columns)


def write_delimited(table: Table, stream: IO[str], options: Options, delimiter: str) -> None:
    """Write CSV or TSV, under a header."""
    if table.columns:
        batches = (list(map(batch.texts, table.columns)) for batch in batches_of(table))
        for columns in chain([[[name] for name in table.columns]], batches):
            stream.write(delimited.lines(columns, delimiter, options.guard_cells))


def write_sheet(table: Table, stream: IO[bytes], options: Options) -> None:
    """Write a workbook with one sheet."""
    xlsx.write(stream, _sheet_rows(table), len(table) + 1)


def write_aligned(table: Table, stream: IO[str], options: Options) -> None:
    """Write for a terminal: text to the left, and numbers to the right."""
    columns = []
    for name in table.columns:
        cells = [c if c.isprintable() else repr(c) for c in (name, *table.texts(name))]
        widths = list(map(_shown_width, cells))
        widest = max(widths)
        align = str.rjust if table.is_numeric(name) else str.ljust
        columns.append([align(c, len(c) + widest - w) for c, w in zip(cells, widths, strict=True)])
    stream.writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _body(
    grid: Grid, header: GridRow | None, above: int
) -> tuple[NDArray[np.int32], list[NDArray[Any]]]:
    lines = [np.empty(0, np.int32)]
    parts: list[list[NDArray[Any]]] = [
        [np.empty(0, TEXT)] for _ in (header.cells if header else ())
    ]
    count = 0
    for block in grid.after(above, header):
        width = max(len(parts), block.width)
        limits.require_within(limits.MAX_CELLS, (count + len(block)) * width, "cells", grid.name)
        parts += [[np.zeros(count, TEXT)] for _ in range(len(parts), width)]
        for position, part in enumerate(parts):
            part.append(np.array(block.column(position), TEXT))
        lines.append(block.lines)
        count += len(block)
    return np.concatenate(lines), [np.concatenate(parts.pop(0)) for _ in range(len(parts))]


def _require_no_footer(columns: Sequence[FileColumn], context: FileContext) -> None:
    """Refuse a last row that looks like a total or a note: a total would beat every real row."""
    last = [column.cells[-1] for column in columns]
    filled = [cell for cell in last if cell]
    is_total = _TOTAL.fullmatch(filled[0]) and any(map(is_number, filled))
    is_note = len(last) > 2 and filled == last[:1] and _NOTE.search(last[0])
    if is_total or is_note:
        raise FileError(
            f"{context.place(-1)} ({GridRow(0, filled)}) could be a footer or a row. Pass "
            f"{context.options.hint('footer', 1)} to leave it out, or "
            f"{context.options.hint('footer', 0)} to keep it."
        )


def _header(grid: Grid) -> tuple[GridRow | None, int]:
    """The row that names the columns, if there is one, and the last line above the data."""
    if grid.options.header is False or not grid.head:
        return None, 0
    start = _title_rows(grid.head)
    first, below = grid.head[start], grid.head[start + 1 :]
    if grid.options.header or _is_header(grid, first, below):
        return first, first.line
    if all(row.is_comment for row in grid.head[:start]):
        return None, first.line - 1
    if is_number(grid.head[0].filled[0]):
        return None, 0
    raise FileError(
        f"{grid.name}, line {grid.head[0].line} ({grid.head[0]}) could be a title or a row. Pass "
        f"{grid.options.hint('skip', first.line - 1)} or {grid.options.hint('header', False)}."
    )


def _title_rows(rows: Sequence[GridRow]) -> int:
    """How many rows at the top are a title: comments, or at most half as wide as the table."""
    margin = min(row.cells.index(row.filled[0]) for row in rows)
    widths = [len(row.cells) - margin for row in rows]
    usual = max(Counter(widths).items(), key=lambda entry: entry[::-1])[0]
    titles = (
        2 * width <= usual or (row.is_comment and width != usual)
        for row, width in zip(rows, widths, strict=True)
    )
    return next((index for index, is_title in enumerate(titles) if not is_title), 0)


def _is_header(grid: Grid, first: GridRow, below: Sequence[GridRow]) -> bool:
    """Judge a row by how it differs from the columns below it."""
    labels, numbers, recurring = [], [], []
    for position, cell in enumerate(first.cells):
        if cell in MISSING:
            continue
        column = [row.cell(position) for row in below if row.cells != first.cells]
        filled = [other for other in column if other not in MISSING]
        if is_number(cell):
            numbers.append(cell)
        elif cell in filled:
            recurring.append(cell)
        elif 2 * sum(map(is_number, filled)) > len(filled):
            labels.append(cell)
    if labels and len(labels) >= len(numbers):
        return True
    if labels:
        raise grid.header_doubt(first, f"it has numbers, but also {labels[0]!r} above numbers")
    if numbers:
        if _could_be_titles(numbers):
            raise grid.header_doubt(first, "its numbers may be years or positions")
        return False
    if recurring:
        raise grid.header_doubt(first, f"{recurring[0]!r} recurs below it")
    if grid.options.names is not None:
        raise grid.header_doubt(first, "no column of numbers tells")
    return True


def _could_be_titles(numbers: Sequence[str]) -> bool:
    """Whether numbers read like 2019, 2020, 2021, or like a data frame's 0, 1, 2."""
    counts = len(numbers) > 1 and list(numbers) == list(map(str, range(len(numbers))))
    return counts or (all(map(_YEAR.fullmatch, numbers)) and len(set(numbers)) == len(numbers))


def _sheet_rows(table: Table) -> Iterator[Sequence[str | Decimal]]:
    as_numbers = [_fits_sheet_numbers(table, name) for name in table.columns]
    yield table.columns
    for batch in batches_of(table):
        for row in zip(*map(batch.texts, table.columns), strict=True):
            cells = zip(row, as_numbers, strict=True)
            yield [Decimal(c) if is_number and _IS_SHEET_NUMBER(c) else c for c, is_number in cells]


def _fits_sheet_numbers(table: Table, name: str) -> bool:
    """Whether a spreadsheet would keep every number of a column as it was written."""
    if not table.is_numeric(name):
        return False
    column, rows = column_of(table, name)
    return all(
        value is None
        or (
            _IS_SHEET_NUMBER(cell)
            and len(cell.lstrip("-0.").replace(".", "")) <= FAITHFUL_DIGITS
            and float(cell) == value
        )
        for cell, value in zip(column.texts(rows), column.values(rows), strict=True)
    )


def _shown_width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    letters = (letter for letter in cell if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
