"""Finding the header and the columns of a table in the rows of a CSV file or a worksheet."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.formats import limits
from logicpref.formats.column import TEXT, Column, Setting
from logicpref.formats.grid import HEAD_ROWS, Grid, Row
from logicpref.formats.numerals import MISSING, is_number
from logicpref.formats.options import Options
from logicpref.formats.table import Table

_YEAR = re.compile(r"(?:19|20)[0-9]{2}")


def read_table(grid: Grid) -> Table:
    """The table in a grid, less a title above it and columns with neither name nor cells."""
    header = _header(grid)
    lines, cells = _body(grid, header)
    titles = list(header.cells) if header else []
    titles += [""] * (len(cells) - len(titles))
    used = [p for p, title in enumerate(titles) if title or (cells[p] != "").any()]
    samples = [cells[position][:HEAD_ROWS].tolist() for position in used]
    setting = Setting(grid.name, grid.options, lines, grid.delimiter, samples)
    if not used and grid.options.names:
        return Table._of(
            grid.name, [Column(n, np.empty(0, TEXT), setting) for n in grid.options.names]
        )
    names = column_names([titles[position] for position in used], grid.name, grid.options)
    columns = [Column(name, cells[p], setting) for name, p in zip(names, used, strict=True)]
    return Table._of(grid.name, columns)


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


def _body(grid: Grid, header: Row | None) -> tuple[NDArray[np.int32], list[NDArray[Any]]]:
    lines = [np.empty(0, np.int32)]
    parts: list[list[NDArray[Any]]] = [
        [np.empty(0, TEXT)] for _ in (header.cells if header else ())
    ]
    count = 0
    for block in grid.after(header.line if header else 0, header):
        width = max(len(parts), block.width)
        limits.require_within(limits.MAX_CELLS, (count + len(block)) * width, "cells", grid.name)
        parts += [[np.zeros(count, TEXT)] for _ in range(len(parts), width)]
        for position, part in enumerate(parts):
            part.append(np.array(block.column(position), TEXT))
        lines.append(block.lines)
        count += len(block)
    return np.concatenate(lines), [np.concatenate(parts.pop(0)) for _ in range(len(parts))]


def _header(grid: Grid) -> Row | None:
    """The row that names the columns, if there is one."""
    if grid.options.header is False or not grid.head:
        return None
    start = _title_rows(grid.head)
    first, below = grid.head[start], grid.head[start + 1 :]
    if grid.options.header or _is_header(grid, first, below):
        return first
    if start and not is_number(grid.head[0].filled[0]):
        raise FileError(
            f"{grid.name}, line {grid.head[0].line} ({grid.head[0]}) could be a title or a row. "
            f"Pass {grid.options.hint('skip', first.line - 1)} or "
            f"{grid.options.hint('header', False)}."
        )
    return None


def _title_rows(rows: Sequence[Row]) -> int:
    """How many rows at the top are a title: comments, or at most half as wide as the table."""
    margin = min(row.cells.index(row.filled[0]) for row in rows)
    widths = [len(row.cells) - margin for row in rows]
    usual = max(Counter(widths).items(), key=lambda entry: entry[::-1])[0]
    titles = (row.is_comment or 2 * width <= usual for row, width in zip(rows, widths, strict=True))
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
