"""Rows of text cells in blocks: what CSV files and worksheets have in common."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options, notice
from logicpref.files.raw.content import excerpt
from logicpref.files.raw.spans import PADDING, Spans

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
    """Rows of cells. For each: its first line, how many cells it had, and if it is a `Comment`."""

    cells: Spans
    lines: NDArray[np.int32]
    counts: NDArray[np.int32]
    comments: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        """The number of columns, filled or not."""
        return int(self.cells.sizes.shape[1])

    def column(self, position: int) -> Spans:
        """A column, which is empty past the last."""
        return self.cells[:, position] if position < self.width else Spans.of([""] * len(self))

    def row(self, index: int) -> GridRow:
        """One row."""
        cells = self.cells[index].tolist()
        while cells and not cells[-1]:
            cells.pop()
        if self.comments[index]:
            cells[0] = Comment(cells[0])
        return GridRow(int(self.lines[index]), cells)

    def where(self, keep: NDArray[np.bool_]) -> "Block":
        """The rows that a mask marks."""
        if keep.all():
            return self
        return Block(self.cells[keep], self.lines[keep], self.counts[keep], self.comments[keep])

    def filled_from(self, position: int) -> NDArray[np.bool_]:
        """Which rows have a filled cell in this column or a later one."""
        sizes = self.cells.sizes[:, position:]
        if sizes.shape[1] and sizes[:, 0].all():
            return np.ones(len(self), bool)
        return np.asarray(sizes.any(axis=1))

    def without(self, cells: Sequence[str]) -> "Block":
        """The rows other than those that start with these cells."""
        rows = self.column(0).equal_to(cells[0])
        if not len(rows):
            return self
        for position, cell in enumerate(cells):
            rows = rows[self.column(position)[rows].equal_to(cell)]
        keep = np.ones(len(self), bool)
        keep[rows] = False
        return self.where(keep)


def joined(parts: Iterable[Block], name: str, size: int = 0) -> Block:
    """Several blocks as one, with about `size` bytes of text, of which none is held twice."""
    data, end, blocks = np.zeros(size + len(PADDING), np.uint8), 0, []
    offsets: list[int] = []
    for block in parts:
        cells, start = block.cells, end
        end += len(cells.data) - len(PADDING)
        limits.require_within(limits.MAX_FILE_BYTES, end, "bytes of text", name)
        if end + len(PADDING) > len(data):
            data, full = np.zeros(2 * end + len(PADDING), np.uint8), data
            data[:start] = full[:start]
        data[start : end + len(PADDING)] = np.frombuffer(cells.data, np.uint8)
        blocks.append(replace(block, cells=Spans(b"", cells.starts, cells.sizes)))
        offsets.append(start)
    if not blocks:
        return _block([], [], 1)
    shape = sum(map(len, blocks)), max(block.width for block in blocks)
    limits.require_within(limits.MAX_CELLS, shape[0] * shape[1], "cells", name)
    starts, sizes = (np.zeros(shape, np.int32, order="F") for _ in range(2))
    row = 0
    for block, offset in zip(blocks, offsets, strict=True):
        place = slice(row, row := row + len(block)), slice(block.width)
        starts[place], sizes[place] = block.cells.starts + offset, block.cells.sizes
    return Block(
        Spans(data, starts, sizes),
        np.concatenate([block.lines for block in blocks]),
        np.concatenate([block.counts for block in blocks]),
        np.concatenate([block.comments for block in blocks]),
    )


def blocks_of(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Block]:
    """Gather numbered rows of any lengths into blocks."""
    batch: list[list[str]] = []
    lines: list[int] = []
    width = 1
    for line, cells in rows:
        # Short rows are padded, so a wide one must not join a long block.
        if batch and max(width, len(cells)) * len(batch) > BLOCK_CELLS:
            yield _block(lines, batch, width)
            batch, lines, width = [], [], 1
        width = max(width, len(cells))
        batch.append(cells)
        lines.append(line)
    if batch:
        yield _block(lines, batch, width)


def _block(lines: list[int], rows: list[list[str]], width: int) -> Block:
    cells = list(chain.from_iterable(row + [""] * (width - len(row)) for row in rows))
    return Block(
        Spans.of(cells, (len(rows), width)),
        np.array(lines, np.int32),
        np.array(list(map(len, rows)), np.int32),
        np.array([type(cell) is Comment for cell in cells[::width]], bool),
    )


class Grid:
    """The rows of a file that are not blank. `head` shows the first; `after` reads them, once.

    `delimiter` is None where the file itself keeps cells apart, as a worksheet does.
    Once all is read, `float_columns` has the columns in which such a file stored a fraction.
    `size` estimates the bytes of text.
    """

    def __init__(
        self,
        name: str,
        blocks: Iterable[Block],
        options: Options,
        delimiter: str | None = None,
        float_columns: Container[int] = (),
        size: int = 0,
    ) -> None:
        self.name, self.options, self.delimiter = name, options, delimiter
        self.float_columns, self.size = float_columns, size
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
            cells += len(block) * block.width
            limits.require_within(limits.MAX_COLUMNS, block.width, "columns", self.name)
            limits.require_within(limits.MAX_CELLS, cells, "cells", self.name)
            yield block.where(block.filled_from(0))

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
        if self.delimiter is None or not (is_wider := block.filled_from(len(first.cells))).any():
            return
        row = block.row(int(is_wider.argmax()))
        title = f" If line {first.line} is a title, pass {self.options.hint('skip', first.line)}."
        raise FileError(
            f"{self.name}, line {row.line} has {len(row.cells)} cells ({row}), but line "
            f"{first.line} has {len(first.cells)}. Put a cell that holds {self.delimiter!r} in "
            "double quotes, or name every column." + title * bool(is_wider[0])
        )

    def full_rows(self, block: Block, width: int) -> NDArray[np.bool_]:
        """Which rows to use. One that lacks a cell has all its later cells in the wrong columns."""
        is_short = block.counts < width
        if self.delimiter is None or self.options.short_rows == "fill" or not is_short.any():
            return np.ones(len(block), bool)
        first, others = int(is_short.argmax()), int(is_short.sum()) - 1
        row, more = block.row(first), f" and {others:,} more" * (others > 0)
        place = f"{self.name}, line {row.line} ({row})"
        if self.options.short_rows is None:
            raise FileError(
                f"{place} is short: it has {block.counts[first]} of {width} cells, and does not "
                "show which it lacks. Complete it, or leave such rows out with "
                f"{self.options.hint('short_rows', 'skip')}. Only if they lack just their last "
                "cells, pass "
                f"{self.options.hint('short_rows', 'fill')}."
            )
        notice(f"Left out as short: {place}{more}.")
        return ~is_short

    def header_doubt(self, row: GridRow, reason: str) -> FileError:
        """The error for a first row that could be either a header or data."""
        return FileError(
            f"{self.name}, line {row.line} ({row}) could be a header or data: {reason}. Pass "
            f"{self.options.hint('header', True)} or {self.options.hint('header', False)}."
        )
