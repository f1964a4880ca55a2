"""CSV and TSV: finding the delimiter, splitting cells, and quoting them again.

The standard `csv` module does not say whether a cell was quoted. That matters here: spaces around
a bare cell are layout, while spaces inside quotes are part of a name.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, repeat

import numpy as np

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.content import LINE_END, excerpt, line_at, with_line_feeds
from logicpref.files.raw.grid import HEAD_ROWS, Block, Comment, Grid, blocks_of

DELIMITERS = ",;\t|"

_BLOCK_CHARACTERS = 2**18
_COMMENT = re.compile(r"[#%](?:\s|\Z)")
_COMMENT_LINE = re.compile(r"[\r\n]" + _COMMENT.pattern)
_EXCEL_DELIMITER_LINE = re.compile(r'"?sep=([^"\r\n])"?(?=[\r\n]|\Z)', re.IGNORECASE)
# Whatever any format takes for structure, so that a written file is always detected as CSV.
_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n<>≻≺]|\A[\s\ufeff#%`\[{]|[\s\x1a]\Z|\A(?i:sep=)')
_ARE_WORDS = re.compile(r"[\w.+-]*+").fullmatch
_RUNS_IN_SPREADSHEET = re.compile(r"[\t\r']|\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?")


def read_grid(text: str, name: str, options: Options, usual: str) -> Grid:
    """Split a text into cells. `usual` is the delimiter if the text does not show one."""
    declared = _EXCEL_DELIMITER_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    delimiter = (
        options.delimiter or (declared and declared[1]) or _sniff(text, name, options, usual)
    )
    return Grid(name, _Splitter(text, name, delimiter).blocks(), options, delimiter)


def lines(columns: Iterable[list[str]], delimiter: str, guard_cells: bool) -> str:
    """The text of some rows, given by column."""
    spelled = []
    for column in columns:
        cells = list(map(guarded, column)) if guard_cells else column
        spelled.append(cells if _ARE_WORDS("".join(cells)) else list(map(quoted, cells)))
    return "".join([delimiter.join(row) + "\n" for row in zip(*spelled, strict=True)])


def quoted(cell: str) -> str:
    """A cell as it is written, so that it reads back the same."""
    if "\0" in cell:
        raise FileError(
            f"CSV cannot hold the NUL character in {excerpt(cell)}. Write JSON instead."
        )
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def guarded(cell: str) -> str:
    """A cell that no spreadsheet will run. Removing one leading apostrophe undoes it.

    >>> [guarded(cell) for cell in ("=1+1", "-5", "tea")]
    ["'=1+1", '-5', 'tea']
    """
    runs = _RUNS_IN_SPREADSHEET.match(cell) and not _SIGNED_NUMBER.fullmatch(cell)
    return "'" + cell if runs else cell


class _Splitter:
    """Splits plain stretches of a text in bulk, and all others cell by cell."""

    def __init__(self, text: str, name: str, delimiter: str) -> None:
        self.text, self.name, self.delimiter = text, name, delimiter
        self.position, self.line = 0, 1
        mark = re.escape(delimiter)
        space = rf"[^\S\r\n{mark}]*+"
        # Spaces align columns, so a run of them is one delimiter.
        lead, between = (r"[^\S\r\n]*+", " ++") if delimiter == " " else (space, mark)
        self.cell = re.compile(
            rf'\ufeff?+{lead}(?:"((?:[^"]++|"")*+)"{space}|(?!")([^{mark}\r\n]*+))'
            rf"(?:({between})|\r\n|\n|\r|\Z)"
        )
        plain = rf'[^"{mark}\r\n]*+'
        self.needless_quotes = re.compile(rf'(?:(?:"(?!\s){plain}(?<!\s)"|{plain})[{mark}\r\n])*+')

    def blocks(self) -> Iterator[Block]:
        while self.position < len(self.text):
            line_end = LINE_END.search(self.text, self.position + _BLOCK_CHARACTERS)
            end = line_end.end() if line_end else len(self.text)
            length = end - self.position - _BLOCK_CHARACTERS  # at most that of the last line
            limits.require_within(
                limits.MAX_LINE_CHARACTERS, length, "characters on one line", self.name
            )
            stretch = self.text[self.position : end]
            if self._is_plain(stretch):
                self.position = end
                yield from self._plain_blocks(stretch.replace('"', ""))
            else:
                yield from blocks_of(self.rows(end))

    def _is_plain(self, stretch: str) -> bool:
        """Whether some lines have no comment, and no quotes that make a difference."""
        if self.delimiter == " " or "\ufeff" in stretch:
            return False
        if ("#" in stretch or "%" in stretch) and _COMMENT_LINE.search("\n" + stretch):
            return False
        return '"' not in stretch or self.needless_quotes.fullmatch(stretch + "\n") is not None

    def _plain_blocks(self, stretch: str) -> Iterator[Block]:
        lines = with_line_feeds(stretch).removesuffix("\n").split("\n")
        first, self.line = self.line, self.line + len(lines)
        counts = set(map(str.count, lines, repeat(self.delimiter)))
        width = max(counts) + 1
        limits.require_within(limits.MAX_COLUMNS, width, "columns", self.name)
        if len(counts) > 1:
            rows = (list(map(str.strip, line.split(self.delimiter))) for line in lines)
            yield from blocks_of(enumerate(rows, first))
        else:
            cells = list(map(str.strip, self.delimiter.join(lines).split(self.delimiter)))
            numbers = np.arange(first, self.line, dtype=np.int32)
            yield Block(numbers, [cells[position::width] for position in range(width)])

    def rows(self, end: int) -> Iterator[tuple[int, list[str]]]:
        """The numbered rows that start before a position."""
        text, next_cell = self.text, self.cell.match
        while self.position < end:
            position, line, cells = self.position, self.line, []
            goes_on: str | None = self.delimiter
            while goes_on:
                match = next_cell(text, position)
                if match is None:
                    raise self._bad_quote(position)
                inside, bare, goes_on = match.groups()
                position = match.end()
                if inside is None:
                    cells.append(bare.strip())
                else:
                    cells.append(inside.replace('""', '"'))
                    if "\n" in inside or "\r" in inside:
                        self.line += with_line_feeds(inside).count("\n")
            if _COMMENT.match(text, self.position):
                cells[0] = Comment(cells[0])
            self.position = position
            self.line += 1
            yield line, cells

    def _bad_quote(self, position: int) -> FileError:
        cell = LINE_END.split(self.text[position : position + 80])[0]
        return FileError(
            f"{self.name}, line {line_at(self.text, position)}: the quote that opens "
            f"{excerpt(cell)} does not close at the end of a cell. Put the whole cell in double "
            'quotes, and double each quote inside it: "5"" disk".'
        )


def _sniff(text: str, name: str, options: Options, usual: str) -> str:
    sample = text.lstrip("\r\n")[:_BLOCK_CHARACTERS]
    rows = {delimiter: _first_rows(sample, delimiter) for delimiter in DELIMITERS}
    fits = {delimiter: _fit(rows[delimiter]) for delimiter in DELIMITERS}
    best = [delimiter for delimiter in DELIMITERS if fits[delimiter] == max(fits.values())]
    if fits[best[0]] == (0, 0):
        return usual
    if "\t" in best:  # nobody types a tab inside a cell
        return "\t"
    if "," in best and len(best) > 1 and _has_decimal_commas(rows[best[1]]):
        best.remove(",")
    if len(best) > 1:
        hints = " or ".join(options.hint("delimiter", delimiter) for delimiter in best)
        raise FileError(
            f"{name} splits into columns at both {best[0]!r} and {best[1]!r}. Pass {hints}."
        )
    return best[0]


def _first_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    # A wrong delimiter, or the end of the sample, may fall inside quotes.
    with suppress(FileError):
        split = (cells for _, cells in _Splitter(sample, "", delimiter).rows(len(sample)))
        rows.extend(islice(filter(any, split), HEAD_ROWS))
    return rows


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows a delimiter splits, and how many of those have the commonest width."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return widths.total(), max(widths.values(), default=0)


def _has_decimal_commas(rows: list[list[str]]) -> bool:
    """Whether the rows that split have commas in numbers only."""
    cells = [cell for row in rows if len(row) > 1 for cell in row if "," in cell]
    return all(re.fullmatch(r"[+-]?[0-9.]*,[0-9]+(?:[eE][+-]?[0-9]+)?", cell) for cell in cells)
