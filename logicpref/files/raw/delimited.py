"""CSV and TSV: finding the delimiter, splitting cells, and quoting them again.

The standard `csv` module does not say whether a cell was quoted. That matters here: spaces around
a bare cell are layout, while spaces inside quotes are part of a name.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.content import LINE_END, excerpt, line_at, with_line_feeds
from logicpref.files.raw.grid import HEAD_ROWS, Block, Comment, Grid, blocks_of
from logicpref.files.raw.spans import PADDING, Spans, encoded

DELIMITERS = ",;\t|"

_HEAD_CHARACTERS = 2**13
_SAMPLE_CHARACTERS = 2**18
# Stretches grow, so that a title or a comment slows only a small one.
_FIRST_STRETCH, _LAST_STRETCH = 2**12, 2**18
_COMMENT = re.compile(r"[#%](?:\s|\Z)")
_WHOLE_COMMENT = re.compile(rf"(?={_COMMENT.pattern})([^\r\n]*+)(?:\r\n?|\n|\Z)")
_RARE_SPACES = "\x0b\x0c\x1c\x1d\x1e\x1f"
_WIDE_SPACE = re.compile("[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]")
_QUOTE, _LINE_FEED, _SPACE = b'"\n '
# The line under a header, or around the table, in Markdown and in what database shells print.
_RULE = re.compile(r"(?<![^\r\n])(?=\||[^\r\n]*(?:---|:-|-:))[ |+]*+:?-[-:|+,;\t ]*+(?![^\r\n])")
_OUTER_BARS = re.compile(r"(?m)^[ \t]*+\||\|[ \t]*+$")
_MARKDOWN_CELL = re.compile(r"(?:\\\||[^|\n])++")
_EXCEL_DELIMITER_LINE = re.compile(r'"?sep=([^"\r\n])"?(?=[\r\n]|\Z)', re.IGNORECASE)
# Whatever any format takes for structure, so that a written file is always detected as CSV.
_NEEDS_QUOTES = re.compile(
    r'[",;\t|\r\n<>≻≺]|\A[\s\ufeff#%`\[{]|[\s\x1a]\Z|\A(?i:sep=)|\A[-:+ ]*(?:---|:-|-:)[-:+ ]*\Z'
)
_RUNS_IN_SPREADSHEET = re.compile(r"[\t\r']|\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?")


def read_grid(text: str, name: str, options: Options, usual: str) -> Grid:
    """Split a text into cells. `usual` is the delimiter if the text does not show one."""
    declared = _EXCEL_DELIMITER_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    if _is_ruled(text):
        text = _RULE.sub("", with_line_feeds(text))
        text = _MARKDOWN_CELL.sub(_unescaped, text) if "\\|" in text else text
        if re.search(r"(?m)^\s*+\|", text[:_HEAD_CHARACTERS]):
            text = _OUTER_BARS.sub("", text)
    delimiter = (
        options.delimiter or (declared and declared[1]) or _sniff(text, name, options, usual)
    )
    blocks = _Splitter(text, name, delimiter).blocks()
    return Grid(name, blocks, options, delimiter, size=len(text) + 1)


def _unescaped(cell: re.Match[str]) -> str:
    return quoted(cell[0].strip().replace("\\|", "|")) if "\\|" in cell[0] else cell[0]


def _is_ruled(text: str) -> bool:
    """Whether a line of dashes stands under the first line, or with bars anywhere near the top."""
    first = [line for line in LINE_END.split(text[:_HEAD_CHARACTERS]) if line.strip()]
    first = [line for line in first if not _COMMENT.match(line)][:HEAD_ROWS]
    return any(_RULE.fullmatch(line) for at, line in enumerate(first) if at < 2 or "|" in line)


def lines(columns: Iterable[list[str]], delimiter: str, guard_cells: bool) -> str:
    """The text of some rows, given by column."""
    spelled = []
    for column in columns:
        cells = list(map(guarded, column)) if guard_cells else column
        spelled.append(cells if _are_words("".join(cells)) else list(map(quoted, cells)))
    return "".join([delimiter.join(row) + "\n" for row in zip(*spelled, strict=True)])


def _are_words(text: str) -> bool:
    return "---" not in text and re.fullmatch(r"[\w.+-]*+", text) is not None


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

    def blocks(self) -> Iterator[Block]:
        size = _FIRST_STRETCH
        while self.position < len(self.text):
            line_end = LINE_END.search(self.text, self.position + size)
            end = line_end.end() if line_end else len(self.text)
            stretch, size = self.text[self.position : end], min(2 * size, _LAST_STRETCH)
            if len(stretch) > limits.MAX_LINE_CHARACTERS:
                longest = max(map(len, LINE_END.split(stretch)))
                limits.require_within(
                    limits.MAX_LINE_CHARACTERS, longest, "characters on one line", self.name
                )
            if (block := self._at_once(stretch)) is None:
                yield from blocks_of(self.rows(end))
            else:
                self.position = end
                yield block

    def _at_once(self, stretch: str) -> Block | None:
        """What `rows` would give, unless there is a comment, a stray quote or a rare space."""
        if not self.delimiter.isascii() or any(space in stretch for space in _RARE_SPACES):
            return None
        if not stretch.isascii() and _WIDE_SPACE.search(stretch):
            return None
        data = encoded(with_line_feeds(stretch))
        data += b"\n" * (not data.endswith(b"\n")) + PADDING
        codes = np.frombuffer(data, np.uint8)
        is_end = codes == _LINE_FEED
        for mark in (self.delimiter, '"') if '"' in stretch else self.delimiter:
            is_end |= codes == ord(mark)
        ends = np.flatnonzero(is_end)
        kinds = codes.take(ends)
        breaks, quotes = (
            ends.compress(kinds == _LINE_FEED),
            ends.compress(is_quote := kinds == _QUOTE),
        )
        if len(quotes) % 2:
            return None
        if len(quotes):
            ends = ends.compress(~(np.logical_xor.accumulate(is_quote) | is_quote))
        starts = np.concatenate([[0], ends[:-1] + 1])
        lasts = np.flatnonzero(codes.take(ends) == _LINE_FEED)
        counts = np.diff(lasts, prepend=-1).astype(np.int32)
        heads, width = starts[lasts - counts + 1], int(counts.max())
        is_marked = (codes[heads] == ord("#")) | (codes[heads] == ord("%"))
        spans_lines = len(lasts) < len(breaks)
        if (
            (codes[heads[is_marked] + 1] <= _SPACE).any()
            or (spans_lines and "\r" in stretch)
            or len(lasts) * width > 4 * len(ends)
            or (self.delimiter == " " and ("\t" in stretch or (starts == ends).any()))
        ):
            return None
        if " " in stretch or ("\t" in stretch and self.delimiter != "\t"):
            _trim(codes, starts, ends)
        if len(quotes):
            if (doubled := _unquote(codes, quotes, starts, ends)) is None:
                return None
            data = np.delete(codes, doubled).tobytes() if len(doubled) else data
        spans = np.array([starts, ends - starts], np.int32)
        if len(ends) < len(lasts) * width:
            spans, filled = np.zeros((2, len(lasts) * width), np.int32), spans
            spans[:, (np.arange(width) < counts[:, None]).ravel()] = filled
        lines = self.line + (breaks.searchsorted(heads) if spans_lines else np.arange(len(lasts)))
        self.line += len(breaks)
        cells = Spans(data, spans[0].reshape(-1, width), spans[1].reshape(-1, width))
        return Block(cells, lines.astype(np.int32), counts, np.zeros(len(lasts), bool))

    def rows(self, end: int) -> Iterator[tuple[int, list[str]]]:
        """The numbered rows that start before a position."""
        text, next_cell = self.text, self.cell.match
        while self.position < end:
            position, line, cells = self.position, self.line, []
            goes_on: str | None = self.delimiter
            if goes_on == " " and (comment := _WHOLE_COMMENT.match(text, position)):
                cells, position, goes_on = [comment[1].strip()], comment.end(), None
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


def _trim(codes: NDArray[np.uint8], starts: NDArray[np.intp], ends: NDArray[np.intp]) -> None:
    """Move the bounds of cells past the spaces and tabs around them."""

    def is_space(some: NDArray[np.uint8]) -> NDArray[np.bool_]:
        return np.asarray((some == _SPACE) | (some == ord("\t")))

    if len(padded := np.flatnonzero(is_space(codes.take(starts)) | is_space(codes.take(ends - 1)))):
        solid = np.flatnonzero(~is_space(codes))
        starts[padded] = np.minimum(solid[solid.searchsorted(starts[padded])], ends[padded])
        padded = padded[starts[padded] < ends[padded]]
        ends[padded] = solid[solid.searchsorted(ends[padded]) - 1] + 1


def _unquote(
    codes: NDArray[np.uint8],
    quotes: NDArray[np.intp],
    starts: NDArray[np.intp],
    ends: NDArray[np.intp],
) -> NDArray[np.intp] | None:
    """Move bounds inside the quotes, and give the doubling ones to delete. None if any strays."""
    opening, closing = quotes[::2], quotes[1::2]
    is_doubled = closing[:-1] + 1 == opening[1:]
    is_quoted = codes.take(starts) == _QUOTE
    if not (
        np.array_equal(opening[np.r_[True, ~is_doubled]], starts.compress(is_quoted))
        and np.array_equal(closing[np.r_[~is_doubled, True]], ends.compress(is_quoted) - 1)
    ):
        return None
    starts += is_quoted
    ends -= is_quoted
    doubled: NDArray[np.intp] = closing[:-1][is_doubled]
    if len(doubled):
        starts -= doubled.searchsorted(starts)
        ends -= doubled.searchsorted(ends)
    return doubled


def _sniff(text: str, name: str, options: Options, usual: str) -> str:
    sample = text[: 2 * _SAMPLE_CHARACTERS].lstrip("\r\n")[:_SAMPLE_CHARACTERS]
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
        rows.extend(islice((row for row in split if _is_data(row)), HEAD_ROWS))
    return rows


def _is_data(cells: list[str]) -> bool:
    return any(cells) and not isinstance(cells[0], Comment)


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows a delimiter splits, and how many of those have the commonest width."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return widths.total(), max(widths.values(), default=0)


def _has_decimal_commas(rows: list[list[str]]) -> bool:
    """Whether the rows that split have commas in numbers only."""
    cells = [cell for row in rows if len(row) > 1 for cell in row if "," in cell]
    return all(re.fullmatch(r"[+-]?[0-9.]*,[0-9]+(?:[eE][+-]?[0-9]+)?", cell) for cell in cells)
