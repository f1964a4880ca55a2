"""Rows of text cells in blocks: what CSV files and worksheets have in common."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress, zip_longest

import numpy as np
from numpy.typing import NDArray

from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.content import excerpt

BLOCK_CELLS = 2**16
HEAD_ROWS = 200


class Comment(str):
    """The first cell of a line that starts with a bare `# ` or `% `. It may yet be a name."""

    __slots__ = ()


@dataclass(frozen=True)
class GridRow:
    """The cells of one line, up to the last that is filled."""

    line: int
    cells: Sequence[str]

    def __str__(self) -> str:
        return excerpt(", ".join(self.cells))

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        """Whether the line starts as a comment does."""
        return isinstance(self.cells[0], Comment)

    @property
    def is_sure_comment(self) -> bool:
        """Whether it is also a single cell, and so cannot be a pair."""
        return self.is_comment and len(self.cells) == 1

    def cell(self, position: int) -> str:
        """A cell, which is empty past the end of the row."""
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Block:
    """Consecutive rows, held by column, with the line on which each row starts."""

    lines: NDArray[np.int32]
    columns: list[list[str]]

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        """The number of columns up to the last that has a filled cell."""
        filled = (len(self.columns) - n for n, cells in enumerate(self.columns[::-1]) if any(cells))
        return next(filled, 0)

    def column(self, position: int) -> list[str]:
        """A column, which is empty past the last."""
        return self.columns[position] if position < len(self.columns) else [""] * len(self)

    def row(self, index: int) -> GridRow:
        """One row."""
        cells = [column[index] for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return GridRow(int(self.lines[index]), cells)

    def where(self, keep: NDArray[np.bool_]) -> "Block":
        """The rows that a mask marks."""
        if keep.all():
            return self
        marks = keep.tolist()
        return Block(self.lines[keep], [list(compress(column, marks)) for column in self.columns])

    def without_comments(self) -> "Block":
        """The rows other than sure comments."""
        if Comment not in set(map(type, self.columns[0])):
            return self
        return self.where(np.array([not self.row(n).is_sure_comment for n in range(len(self))]))

    def without(self, cells: Sequence[str]) -> "Block":
        """The rows other than those with exactly these cells; no cells stand for a blank row."""
        pattern = [*cells, *[""] * (len(self.columns) - len(cells))]
        if any(cell not in self.column(position) for position, cell in enumerate(pattern)):
            return self
        differs = np.zeros(len(self), bool)
        for position, cell in enumerate(pattern):
            differs |= np.fromiter(map(cell.__ne__, self.column(position)), bool, len(self))
        return self.where(differs)


def blocks_of(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Block]:
    """Gather numbered rows of any lengths into blocks."""
    batch: list[list[str]] = []
    lines: list[int] = []
    width = 1
    for line, cells in rows:
        if len(cells) > width:
            width = len(cells)
        # Short rows are padded, so a wide one must not join a long block.
        if batch and width * len(batch) > BLOCK_CELLS:
            yield _transposed(lines, batch)
            batch, lines, width = [], [], max(len(cells), 1)
        batch.append(cells)
        lines.append(line)
    if batch:
        yield _transposed(lines, batch)


def _transposed(lines: list[int], rows: list[list[str]]) -> Block:
    return Block(np.array(lines, np.int32), list(map(list, zip_longest(*rows, fillvalue=""))))


class Grid:
    """The rows of a file that are not blank. `head` shows the first; `after` reads them, once.

    `delimiter` is None where the file itself keeps cells apart, as a worksheet does.
    Once all is read, `float_columns` has the columns in which such a file stored a fraction.
    """

    def __init__(
        self,
        name: str,
        blocks: Iterable[Block],
        options: Options,
        delimiter: str | None = None,
        float_columns: Container[int] = (),
    ) -> None:
        self.name, self.options, self.delimiter = name, options, delimiter
        self.float_columns = float_columns
        self._unread = self._checked(blocks)
        self._read: list[Block] = []
        self.head: list[GridRow] = []
        for block in self._unread:
            self._read.append(block)
            self.head += map(block.row, range(min(len(block), HEAD_ROWS - len(self.head))))
            if len(self.head) == HEAD_ROWS:
                break

    def _checked(self, blocks: Iterable[Block]) -> Iterator[Block]:
        cells = 0
        for block in blocks:
            check_deadline()
            cells += len(block) * max(len(block.columns), 1)
            limits.require_within(limits.MAX_COLUMNS, len(block.columns), "columns", self.name)
            limits.require_within(limits.MAX_CELLS, cells, "cells", self.name)
            if block.columns:
                yield block.without([])

    def after(self, line: int, header: GridRow | None = None) -> Iterator[Block]:
        """The rows past a line, less the repeated headers of joined files."""
        for block in chain(self._read, self._unread):
            rows = block.where(block.lines > line)
            if header is not None:
                self._require_no_wider(rows, header)
                if self.options.header is None and len(header.cells) > 1:
                    rows = rows.without(header.cells)
            yield rows

    def _require_no_wider(self, block: Block, first: GridRow) -> None:
        """Refuse a row with cells beyond the first row's: a stray delimiter shifts columns."""
        extra = block.columns[len(first.cells) :]
        if self.delimiter is None or not any(map(any, extra)):
            return
        row = block.row(next(i for i, cells in enumerate(zip(*extra, strict=True)) if any(cells)))
        raise FileError(
            f"{self.name}, line {row.line} has {len(row.cells)} cells ({row}), but line "
            f"{first.line} has {len(first.cells)}. Put a cell that holds {self.delimiter!r} in "
            f"double quotes, or name every column. If line {first.line} is a title, pass "
            f"{self.options.hint('skip', first.line)}."
        )

    def header_doubt(self, row: GridRow, reason: str) -> FileError:
        """The error for a first row that could be either a header or data."""
        return FileError(
            f"{self.name}, line {row.line} ({row}) could be a header or data: {reason}. Pass "
            f"{self.options.hint('header', True)} or {self.options.hint('header', False)}."
        )
