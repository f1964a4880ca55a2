"""A table laid out in rows of cells: in CSV, in a worksheet, or as aligned text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO

import numpy as np

from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.raw import delimited, workbook
from logicpref.files.raw.grid import HEAD_ROWS, Grid, GridRow, joined
from logicpref.files.raw.spans import Spans
from logicpref.files.tables.column import FileColumn, FileContext, column_names
from logicpref.files.tables.numerals import FAITHFUL_DIGITS, MISSING, is_amount, is_number
from logicpref.files.tables.summaries import rows_of, without_summaries
from logicpref.files.tables.table import Table, batches_of, column_of, table_of

_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
# The numerals that a spreadsheet displays just as they were written.
_IS_SHEET_NUMBER = re.compile(r"(?!-0\.?0*\Z|-?0\.0000)-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?").fullmatch


def read_table(grid: Grid) -> Table:
    """The table in a grid, less a title, a footer, and columns with neither name nor cells."""
    options = grid.options
    header, above = _header(grid)
    body = joined(grid.after(above, header), grid.name, grid.size)
    titles = list(map(str, header.cells)) if header else []
    titles += [""] * (body.width - len(titles))
    kept = slice(max(len(body) - (options.footer or 0), 0))
    used = [at for at, title in enumerate(titles) if title or body.column(at).sizes[kept].any()]
    samples = [body.column(position)[:HEAD_ROWS].tolist() for position in used]
    context = FileContext(grid.name, options, body.lines, grid.delimiter, samples)
    if not used:
        names = column_names(options.names or (), grid.name, options)
        return table_of(grid.name, [FileColumn(name, Spans.of([]), context) for name in names])
    names = column_names([titles[position] for position in used], grid.name, options)
    columns = without_summaries(
        [
            FileColumn(name, body.column(at), context, has_floats=at in grid.float_columns)
            for name, at in zip(names, used, strict=True)
        ],
        options,
    )
    if body.counts.min(initial=len(titles)) <= used[-1]:
        left = body.where(np.isin(body.lines, np.asarray(columns[0].context.lines)))
        columns = rows_of(columns, np.flatnonzero(grid.full_rows(left, used[-1] + 1)))
    return table_of(grid.name, columns)


def write_delimited(table: Table, stream: IO[str], options: Options, delimiter: str) -> None:
    """Write CSV or TSV, under a header."""
    if table.columns:
        batches = (list(map(batch.texts, table.columns)) for batch in batches_of(table))
        for columns in chain([[[name] for name in table.columns]], batches):
            stream.write(delimited.lines(columns, delimiter, options.guard_cells))


def write_sheet(table: Table, stream: IO[bytes], options: Options) -> None:
    """Write a workbook with one sheet."""
    workbook.write(stream, _sheet_rows(table), len(table) + 1)


def write_aligned(table: Table, stream: IO[str], options: Options) -> None:
    """Write for a terminal: text to the left, and numbers to the right."""
    columns = []
    for name in table.columns:
        cells = [c if c.isprintable() else repr(c) for c in (name, *table.texts(name))]
        widths = list(map(_shown_width, cells))
        widest = max(widths)
        align = str.rjust if column_of(table, name)[0].looks_numeric else str.ljust
        columns.append([align(c, len(c) + widest - w) for c, w in zip(cells, widths, strict=True)])
    stream.writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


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
        has_units = is_amount(cell) and filled and not any(map(is_number, filled))
        if is_number(cell) or (has_units and all(map(is_amount, filled))):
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
