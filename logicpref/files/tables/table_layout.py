"""Finding the header and the columns of a table in the rows of a CSV file or a worksheet."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.grid import HEAD_ROWS, Grid, Row
from logicpref.files.tables.column import TEXT, Column, Setting
from logicpref.files.tables.numerals import MISSING, is_number
from logicpref.files.tables.table import Table, table_of

_TOTAL = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt|average|mean):?", re.IGNORECASE
)
_NOTE = re.compile(r"\A[#*(]|: |\A[0-9,]+ rows?\b|\A\S+(?: \S+){4}")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")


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
    setting = Setting(grid.name, options, lines, grid.delimiter, samples)
    if not used:
        names = column_names(options.names or (), grid.name, options)
        return table_of(grid.name, [Column(name, np.empty(0, TEXT), setting) for name in names])
    names = column_names([titles[position] for position in used], grid.name, options)
    columns = [
        Column(name, cells[position], setting, has_floats=position in grid.float_columns)
        for name, position in zip(names, used, strict=True)
    ]
    if options.footer is None and len(lines) > 1:
        _require_no_footer(columns, setting)
    return table_of(grid.name, columns)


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


def _body(
    grid: Grid, header: Row | None, above: int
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


def _require_no_footer(columns: Sequence[Column], setting: Setting) -> None:
    """Refuse a last row that looks like a total or a note: a total would beat every real row."""
    last = [column.cells[-1] for column in columns]
    filled = [cell for cell in last if cell]
    is_total = _TOTAL.fullmatch(filled[0]) and any(map(is_number, filled))
    is_note = len(last) > 2 and filled == last[:1] and _NOTE.search(last[0])
    if is_total or is_note:
        raise FileError(
            f"{setting.place(-1)} ({Row(0, filled)}) could be a footer or a row. Pass "
            f"{setting.options.hint('footer', 1)} to leave it out, or "
            f"{setting.options.hint('footer', 0)} to keep it."
        )


def _header(grid: Grid) -> tuple[Row | None, int]:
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


def _title_rows(rows: Sequence[Row]) -> int:
    """How many rows at the top are a title: comments, or at most half as wide as the table."""
    margin = min(row.cells.index(row.filled[0]) for row in rows)
    widths = [len(row.cells) - margin for row in rows]
    usual = max(Counter(widths).items(), key=lambda entry: entry[::-1])[0]
    titles = (
        2 * width <= usual or (row.is_comment and width != usual)
        for row, width in zip(rows, widths, strict=True)
    )
    return next((index for index, is_title in enumerate(titles) if not is_title), 0)


def _is_header(grid: Grid, first: Row, below: Sequence[Row]) -> bool:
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
