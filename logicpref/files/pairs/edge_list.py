"""Edge lists: pairs in two columns of a CSV file, a worksheet or a table, and their header."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from typing import IO, Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError, suggestion
from logicpref.files.options import Options, notice
from logicpref.files.pairs import votes
from logicpref.files.pairs.edges import (
    EdgeCollector,
    Edges,
    paired_items,
    require_distinct,
    spelled_pairs,
    write_lines,
)
from logicpref.files.raw import delimited
from logicpref.files.raw.content import is_unicode
from logicpref.files.raw.grid import HEAD_ROWS, Block, Grid, GridRow, joined
from logicpref.files.raw.spans import TEXT, Spans
from logicpref.files.tables.column import FileColumn, FileContext
from logicpref.files.tables.table import Table, batches_of, place_of

_MAX_TITLE_ROWS = 30
# Names are numbered in bulk within so many rows, and looked up one by one after them.
_ROWS_AT_ONCE = 1_500_000
_USUAL_HEADERS = (
    ("better", "worse"),
    ("winner", "loser"),
    ("preferred", "dispreferred"),
    ("chosen", "rejected"),
    ("superior", "inferior"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("parent", "child"),
)

_BETTER_WORDS = {"best", "higher", "liked", "more", "won", *(n[0] for n in _USUAL_HEADERS)}
_WORSE_WORDS = {"worst", "lower", "disliked", "less", "lost", *(n[1] for n in _USUAL_HEADERS)}
# As in "team, beaten by" and "team, lost to", where the second column names the winner.
_RELATING_WORDS = {"after", "behind", "below", "by", "than", "to", "under"}
# The names that state a preference, unlike the neutral source and target.
_DECIDING_WORDS = {word for names in _USUAL_HEADERS[:5] for word in names}
_HEADER_WORDS = {
    *_BETTER_WORDS,
    *_WORSE_WORDS,
    *("alternative", "choice", "col", "column", "first", "id", "item", "left", "name", "node"),
    *("option", "over", "pref", "prefer", "right", "second"),
}
# A column with such a name says that each pair holds only for one of its values.
_CONTEXT_WORDS = {"prompt", "question", "query", "instruction", "context", "task", "user"}
# In a column with such a name, a root has nothing: an empty cell, or what a database prints for it.
_PARENT_WORDS = {"parent", "manager", "supervisor", "broader", "hypernym", "superclass"}
_NO_PARENT = ("", "NULL", "\\N")
_PERHAPS_NO_PARENT = {"null", "none", "nil", "na", "n/a", "nan", "-", "-1"}
_VARIABLE_NAMES = (["x", "y"], ["u", "v"], ["i", "j"], ["v1", "v2"])
# player1, player2 is a usual header, even above player3, player4.
_NUMBERED_TITLES = re.compile(r"(?P<stem>\D{2,})(?:0\n(?P=stem)1|1\n(?P=stem)2)")
_NETWORKX_DATA = re.compile(r"(?m) \{(?:'[^\r\n]*)?\}(?=\r?$)")
_TRAILING_COMMENT = re.compile(r'(?m)^([^#%"\r\n]++)(?<= )#(?:[ \t][^\r\n]*+)?(?=\r?$)')
_NUMBER = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?")


@dataclass(frozen=True)
class _Layout:
    """The first row that counts, the two columns, and whether a header named them."""

    first: GridRow
    columns: tuple[int, int]
    is_named: bool

    @property
    def pair(self) -> tuple[str, str]:
        return self.first.cell(self.columns[0]), self.first.cell(self.columns[1])


def read_edges(grid: Grid) -> Edges:
    """The pairs of a grid. Its first row is judged last, when all other items are known."""
    collector = EdgeCollector(grid.name)
    if len(grid.head) < HEAD_ROWS and all(row.is_sure_comment for row in grid.head):
        return collector.edges()
    for row in grid.head[:_MAX_TITLE_ROWS]:
        if contest := contest_in(row.cells, grid.name, grid.options, is_header=False):
            return _read_votes(grid, row, contest)
        if len(row.filled) > 1 and not row.is_comment:
            break
    layout = _named_layout(grid) or _unnamed_layout(grid)
    blocks = grid.after(layout.first.line, layout.first)
    context = context_column(layout.first.cells, layout.columns)
    while batch := _next_batch(blocks):
        block = _pair_rows(grid, joined(batch, grid.name), layout)
        if len(block):
            collector.extend_spans(_sides(grid, block, layout), block.lines)
        if context is not None:
            notice_pooling(grid.name, layout.first.cells[context], block.column(context).tolist())
            context = None
    rest = collector.edges()
    if _is_header(grid, layout, rest.items):
        is_by_order = not (layout.is_named or grid.options.columns)
        if is_by_order and _looks_reversed(layout.pair):
            raise _which_columns(grid.name, layout.first.cells, grid.options)
        return collector.edges(layout.pair, layout.first.cells)
    if not all(layout.pair) or "" in rest.items:
        raise _half_pair(grid, layout.first)
    collector.add(*layout.pair, layout.first.line)
    return collector.edges()


def _next_batch(blocks: Iterator[Block]) -> list[Block]:
    batch, rows = [], 0
    while rows < _ROWS_AT_ONCE and (block := next(blocks, None)) is not None:
        batch.append(block)
        rows += len(block)
    return batch


def _read_votes(grid: Grid, first: GridRow, contest: votes.Contest) -> Edges:
    has_header = grid.options.header is not False
    if grid.options.header is None and all(map(_is_position, grid.options.columns or [""])):
        raise grid.header_doubt(first, "the columns are given by number")
    body = joined(grid.after(first.line - (not has_header), first), grid.name)
    body = body.where(~body.comments | body.filled_from(1))
    if body.comments.any():
        raise _comment_doubt(grid, body.row(int(body.comments.argmax())))
    body = body.where(grid.full_rows(body, len(first.cells)))
    if has_header and (context := context_column(first.cells, contest.positions)) is not None:
        notice_pooling(grid.name, first.cells[context], body.column(context).tolist())
    columns = [body.column(position).tolist() for position in contest.positions]
    return votes.read_votes(contest, columns, body.lines.tolist(), grid.name, grid.options)


def read_spaced(text: str, name: str, options: Options) -> Edges:
    """The pairs of a list with spaces between its columns, as graph libraries write it."""
    text = _TRAILING_COMMENT.sub(r"\1", text) if "#" in text and " #" in text else text
    text = _NETWORKX_DATA.sub("", text) if "{" in text else text
    return read_edges(delimited.read_grid(text, name, options, usual=" "))


def looks_spaced(lines: Sequence[str]) -> bool:
    """Whether lines are plainly such a list, and no names that have spaces."""
    data = [line for line in lines if line[0] not in "#%"]
    rows = [_NETWORKX_DATA.sub("", line).split(" ") for line in data]
    rows = [list(filter(None, row)) for row in rows]
    if not rows or min(map(len, rows)) < 2 or re.search("[,;|\t<>]", "".join(chain(*rows))):
        return False
    headers = [line.lstrip("#%").split() for line in lines[: lines.index(data[0]) + 1]]
    return (
        any(map(usual_columns, headers))
        or all(map(_NETWORKX_DATA.search, data))
        or all(_NUMBER.fullmatch(cell) for row in rows[1:] or rows for cell in row[:2])
    )


def read_table_edges(table: Table, name: str, options: Options) -> Edges:
    """The pairs in two columns of a table."""
    if contest := contest_in(table.columns, name, options):
        columns = list(map(table.texts, contest.titles))
        return votes.read_votes(contest, columns, range(1, len(table) + 1), name, options)
    positions = header_columns(table.columns, name, options)
    if (context := context_column(table.columns, positions)) is not None:
        notice_pooling(name, table.columns[context], table.texts(table.columns[context]))
    collector, done = EdgeCollector(name), 0
    for batch in batches_of(table):
        better, worse = (batch.texts(table.columns[position]) for position in positions)
        for side in [worse] if has_parents([table.columns[positions[0]]]) else [better, worse]:
            if "" in side:
                raise FileError(
                    f"{place_of(batch, side.index(''))} lacks one item of a pair. "
                    "Complete the pair, or remove the row."
                )
        collector.extend(better, worse, np.arange(done, done + len(batch)) + 1)
        done += len(batch)
    return collector.edges([table.columns[position] for position in positions], table.columns)


def by_position(edges: Edges, options: Options) -> Edges:
    """Pairs of a file without columns, whose two sides then count as the columns 1 and 2."""
    if len(columns := options.columns or ()) > 2 or not all(map(_is_position, columns)):
        options.notice_unused(edges.name, "columns")
    elif header_columns(["1", "2"], edges.name, options) == (1, 0):
        return replace(edges, better=edges.worse, worse=edges.better)
    return edges


def pair_columns(grid: Grid) -> tuple[tuple[int, int], int]:
    """The positions of the better and the worse column, and the number of all."""
    layout = _named_layout(grid) or _unnamed_layout(grid)
    return layout.columns, len(layout.first.cells)


def has_parents(titles: Sequence[str]) -> bool:
    """Whether the name of the better column makes each row an item with its parent."""
    return bool(titles) and not _PARENT_WORDS.isdisjoint(_words(titles[0]))


def with_roots(edges: Edges) -> Edges:
    """The pairs, where a row that has no parent gives just an item."""
    if not has_parents(edges.titles):
        return edges
    is_child, is_item = np.zeros(len(edges.items), bool), np.ones(len(edges.items), bool)
    is_child[edges.worse] = True
    for root in np.flatnonzero(~is_child).tolist():
        name, place = edges.items[root], f"{edges.name}: {edges.titles[0]}"
        is_item[root] = name not in _NO_PARENT
        if name in _NO_PARENT[1:]:
            notice(f"{place} {name} is read as none, so those rows are roots.")
        elif str(name).casefold() in _PERHAPS_NO_PARENT:
            notice(f"{place} {name} is read as an item. For a root, leave the cell empty.")
    if is_item.all():
        return edges
    ids, is_pair = is_item.cumsum(dtype=np.int32) - 1, is_item[edges.better]
    return replace(
        edges,
        items=list(compress(edges.items, is_item.tolist())),
        better=ids[edges.better[is_pair]],
        worse=ids[edges.worse[is_pair]],
        lines=edges.lines[is_pair],
    )


def context_column(header: Sequence[str], columns: Sequence[int]) -> int | None:
    """The position of a further column such as `prompt`."""
    found = (at for at, cell in enumerate(header) if _without_filler(cell) in _CONTEXT_WORDS)
    return next((at for at in found if at not in columns), None)


def notice_pooling(place: str, column: str, cells: Sequence[object]) -> None:
    """Say that pairs from several contexts are read as one relation."""
    if any(cell != cells[0] for cell in cells):
        notice(
            f"{place}: the pairs of every {column!r} are read as one relation. If a preference "
            f"holds only for its own {column!r}, give each a file of its own."
        )


def write(relation: Relation, stream: IO[str], options: Options, delimiter: str) -> None:
    """Write CSV or TSV, under a header."""

    def spelled(item: Any) -> str:
        cell = _cell(item)
        return delimited.quoted(delimited.guarded(cell) if options.guard_cells else cell)

    batches = spelled_pairs(relation, spelled)
    write_lines(chain([[_written_header(relation)]], batches), delimiter, stream)


def as_table(relation: Relation) -> Table:
    """The pairs as a table with two columns of text."""
    items, *sides = paired_items(relation)
    names = list(map(_cell, items))
    require_distinct(items, names)
    cells, context = np.array(names, TEXT), FileContext("the relation", Options())
    columns = {
        title: (FileColumn(title, cells, context, "VARCHAR"), side.astype(np.intp))
        for title, side in zip(_written_header(relation), sides, strict=True)
    }
    return Table(context.name, columns)


def _cell(item: Any) -> str:
    name = str(item)
    if not name:
        raise FileError("An empty name would read back as a missing item. Write JSON instead.")
    if not is_unicode(name):
        raise FileError(f"{name!r} holds half of a Unicode character. Mend that name.", [item])
    return name


def _written_header(relation: Relation) -> tuple[str, str]:
    """better,worse, unless those are items: then the header could be taken for a pair."""
    taken = set(map(str, paired_items(relation)[0]))
    header = ("better", "worse")
    while taken.intersection(header):
        header = (header[0] + "_", header[1] + "_")
    return header


# Which row is the first, and whether it is a header.


def _named_layout(grid: Grid) -> _Layout | None:
    """The layout under a header that is known by its names, perhaps below a title."""
    options = grid.options
    if options.header is False:
        return None
    for index, row in enumerate(grid.head[:_MAX_TITLE_ROWS]):
        if row.is_sure_comment or (row.is_comment and not _recognised(row.cells, options)):
            row = _commented_header(row, grid.head[index + 1 :], grid)
        if not _recognised(row.cells, options):
            continue
        columns = header_columns(row.cells, grid.name, options)
        above = [row for row in grid.head[:index] if not row.is_comment]
        if any(all(map(title.cell, columns)) for title in above):
            raise FileError(
                f"{grid.name}, line {row.line} ({row}) looks like a header, but the lines above it "
                f"look like pairs. Pass {options.hint('skip', row.line - 1)} if they are a title, "
                f"or {options.hint('header', False)} if all are pairs."
            )
        return _Layout(row, columns, is_named=True)
    return None


def _commented_header(comment: GridRow, below: Sequence[GridRow], grid: Grid) -> GridRow:
    """The words of `# columns: source target`, if they fit the rows below; else the comment."""
    options = grid.options
    parts = [
        re.findall(r"[^\s,]*\w[^\s,]*", part) for part in ",".join(comment.cells)[1:].split(":")
    ]
    words = next((part for part in parts if _recognised(part, options)), [])
    data = next((row for row in below if not row.is_comment), comment)
    if not words or _recognised(data.cells, options):
        return comment
    better, worse = _recognised(words, options)[0]
    # Among more words than columns, as in a sentence, only the first two can be trusted.
    if max(better, worse) < (len(words) if len(words) == len(data.cells) else 2):
        return GridRow(comment.line, words + [""] * (len(data.cells) - len(words)))
    if better == worse + 1 and not options.columns:
        raise FileError(
            f"{grid.name}, line {comment.line} ({comment}) may say that the worse comes first. "
            "Number the better and the worse column from 1, as in "
            f"{options.hint('columns', (2, 1))} or {options.hint('columns', (1, 2))}."
        )
    return comment


def _unnamed_layout(grid: Grid) -> _Layout:
    options = grid.options
    rows = [row for row in grid.head if not row.is_sure_comment] or grid.head
    first = rows[0]
    if options.header:
        first = next((row for row in rows if len(row.filled) > 1), first)
    if len(first.filled) < 2:
        raise _half_pair(grid, first)
    if first.is_comment and not options.header:
        raise _comment_doubt(grid, first)
    if options.columns is not None:
        numbered = options.header is False
        header = [f"c{n + 1}" for n in range(len(first.cells))] if numbered else first.cells
        return _Layout(first, header_columns(header, grid.name, options), False)
    used = [position for position, cell in enumerate(first.cells) if cell]
    if len(used) > 2 or any(row.cell(p) for row in rows for p in range(used[1]) if p != used[0]):
        raise _which_columns(grid.name, first.cells, options)
    return _Layout(first, (used[0], used[1]), is_named=False)


def _pair_rows(grid: Grid, block: Block, layout: _Layout) -> Block:
    if block.comments.any():
        block = block.where(~block.comments | block.filled_from(1))
    # A missing cell shifts nothing into the first two columns, unless it is one of the pair.
    width = len(layout.first.cells)
    if max(layout.columns) > 1 or grid.options.short_rows == "skip":
        return block.where(grid.full_rows(block, width))
    if width > 2 and (is_short := block.counts < width).any():
        full = block.where(~is_short)
        items = {*full.column(0).tolist(), *full.column(1).tolist()}
        third = set(full.column(2).tolist()) - {""}
        has_numbers = any(map(_NUMBER.fullmatch, third))
        is_shifted = [
            cell not in items and (cell in third or (has_numbers and bool(_NUMBER.fullmatch(cell))))
            for cell in block.column(1).tolist()
        ]
        grid.full_rows(block.where(np.array(is_shifted)), width)
    return block


def _sides(grid: Grid, block: Block, layout: _Layout) -> Spans:
    better, worse = map(block.column, layout.columns)
    is_half = (worse.sizes == 0) | ((better.sizes == 0) & (not has_parents(layout.pair)))
    if is_half.any():
        row = block.row(int(is_half.argmax()))
        if has_parents(swapped := layout.pair[::-1]) and row.cell(layout.columns[0]):
            raise FileError(
                f"{grid.name}, line {row.line} ({row}) has no {swapped[0]!r}. If it is a root, "
                f"put that column first: pass {grid.options.hint('columns', swapped)}."
            )
        raise _half_pair(grid, row)
    if block.comments.any():
        raise _comment_doubt(grid, block.row(int(block.comments.argmax())))
    return block.cells[:, list(layout.columns)]


def _is_header(grid: Grid, layout: _Layout, items: Sequence[str]) -> bool:
    if grid.options.header is not None:
        return grid.options.header
    if not all(map(_is_position, grid.options.columns or ())):
        return True
    pair = layout.pair
    recurring = [name for name in pair if name in items or name in grid.options.earlier_items]
    if layout.is_named:
        if recurring and len(layout.first.filled) == 2:
            raise grid.header_doubt(layout.first, f"{recurring[0]!r} is also an item")
        return True
    if recurring:
        return False
    if items and not any(map(_NUMBER.fullmatch, pair)) and all(map(_NUMBER.fullmatch, items)):
        return True  # two words above nothing but numbers
    if _resembles_items(pair, items):
        return False
    raise grid.header_doubt(layout.first, "these are no usual column names, and neither recurs")


def _half_pair(grid: Grid, row: GridRow) -> FileError:
    options = grid.options
    remedy = "Complete the pair, or remove the line."
    if row is grid.head[0] and any(len(other.filled) > 1 for other in grid.head):
        remedy += f" If it is a title, pass {options.hint('skip', row.line)}."
    elif grid.delimiter and all(len(other.cells) < 2 for other in grid.head):
        remedy = (
            "Write each pair as better,worse or as better > worse, or name the character between "
            f"the two, as in {options.hint('delimiter', ' ')}."
        )
    return FileError(f"{grid.name}, line {row.line} ({row}) lacks one item of a pair. {remedy}")


def _comment_doubt(grid: Grid, row: GridRow) -> FileError:
    is_on_top = all(other.is_comment for other in grid.head if other.line < row.line)
    return FileError(
        f"{grid.name}, line {row.line} ({row}) could be a comment or a pair. Remove it, or put "
        "the name in double quotes."
        + f" {grid.options.hint('skip', row.line)} leaves out all lines up to there."
        * is_on_top
    )


def _resembles_items(pair: Sequence[str], items: Collection[str]) -> bool:
    """Whether two names that occur nowhere else are still plainly items: x1, x4 above x2, x5."""
    if [name.casefold() for name in pair] in _VARIABLE_NAMES and not any(
        _shape(name) == "v0" for name in items
    ):
        return False
    if _NUMBERED_TITLES.fullmatch("\n".join(pair)):
        return False
    if not items:
        return not all(_HEADER_WORDS.intersection(_words(name)) for name in pair)
    shapes = set(map(_shape, items))
    return all(_shape(name) in shapes for name in pair)


def _shape(name: str) -> str:
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    return re.sub(r"[0-9]+", "0", name)


# Which columns hold the better and the worse item.


def contest_in(
    header: Sequence[str], place: str, options: Options, is_header: bool = True
) -> votes.Contest | None:
    """The columns of votes, if a header has those. Unless `is_header`, it may be any row."""
    if options.header is False and not is_header:
        header = [f"c{n + 1}" for n in range(len(header))]
    if options.columns is None:
        found = _recognised(header, options)
        is_plain = any(not _has_winner_column(header, columns) for columns in found)
        is_by_name = options.earlier_columns and _named_columns(header, options.earlier_columns)
        if is_plain and len(found) == 1 and not is_by_name:
            return votes.with_draws(header, *found[0])
        return None if is_plain or is_by_name else votes.recognised(header)
    if len(options.columns) == 2 and (named := _named_columns(header, options.columns)):
        contest = votes.with_draws(header, *named) or votes.recognised(header)
        if contest and set(contest.positions[:2]) == set(named):
            notice(
                f"{place}: {header[named[0]]!r} is read as the better in every row, without "
                f"regard to {' and '.join(map(repr, contest.titles[2:]))}."
            )
    if len(options.columns) == 2 or (not is_header and sum(map(bool, header)) < 2):
        return None
    positions = [at for name in options.columns if (at := _position(header, name)) is not None]
    if len(positions) < len(options.columns):
        raise _missing_column(place, header, options.columns)
    if len(set(positions)) < len(positions):
        raise FileError(f"{place}: the columns of the contestants and the result must all differ.")
    return votes.Contest(header, positions)


def header_columns(
    header: Sequence[str], place: str, options: Options, by_order: bool = True
) -> tuple[int, int]:
    """The better and the worse column under a header; `by_order` if there are just two."""
    if options.columns is not None:
        if len(options.columns) > 2:
            raise _which_columns(place, header, options)
        named = _named_columns(header, options.columns)
        if named is None:
            raise _missing_column(place, header, options.columns)
        if named[0] == named[1]:
            raise FileError(f"{place}: the better and the worse column must differ.")
        return named
    found = _recognised(header, options)
    is_by_name = options.earlier_columns and _named_columns(header, options.earlier_columns)
    if len(found) == 1 and (is_by_name or not _has_winner_column(header, found[0])):
        return found[0]
    if by_order and len(header) == 2 and not _looks_reversed(header):
        return 0, 1
    raise _which_columns(place, header, options)


def usual_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of the better and the worse column, for each usual naming that a header has.

    >>> usual_columns(["Date", "Loser ID", "Winner ID"])
    [(2, 1)]
    """
    words = [_without_filler(cell) for cell in header]
    found = [
        (better, worse)
        for names in _USUAL_HEADERS
        for better in _positions(words, names[0])
        for worse in _positions(words, names[1])
    ]
    return [pair for pair in found if words[pair[0]] == "better"] or found


def is_known_header(cells: Sequence[object], options: Options) -> bool:
    """Whether a row has usual column names, or those that the options give."""
    return bool(_recognised(list(map(str, cells)), options))


def _recognised(cells: Sequence[str], options: Options) -> list[tuple[int, int]]:
    names = options.columns or options.earlier_columns
    if names and not all(map(_is_position, names)):
        named = _named_columns(cells, names)
        if named or options.columns:
            return [named] if named else []
    return usual_columns(cells)


def _named_columns(header: Sequence[str], names: Sequence[str | int]) -> tuple[int, int] | None:
    """The positions of two columns given by name or by number, if a header has both."""
    better, worse, *more = (_position(header, name) for name in names)
    return None if better is None or worse is None or more else (better, worse)


def _missing_column(place: str, header: Sequence[str], names: Sequence[str | int]) -> FileError:
    """The error for the first of some names that picks no single column."""
    name = next(name for name in names if _position(header, name) is None)
    count = "more than one" if _alike(header, name) else "no"
    return FileError(
        f"{place} has {count} column {name!r}.{suggestion(name, header) if count == 'no' else ''} "
        f"Its columns are: {', '.join(header)}. A position from 1 serves for a name."
    )


def _is_position(name: str | int) -> bool:
    """Whether a column may be meant by its number."""
    return re.fullmatch(r"[1-9][0-9]{0,5}", str(name)) is not None


def _looks_reversed(header: Sequence[str]) -> bool:
    """Whether the names of two columns hint that the first is the worse."""
    first, second = (set(_words(cell)) for cell in header)
    return bool(
        (first - second) & _WORSE_WORDS or (second - first) & (_BETTER_WORDS | _RELATING_WORDS)
    )


def _has_winner_column(header: Sequence[str], columns: tuple[int, int]) -> bool:
    """Whether, as in `source,target,winner`, another column may say which item is the better."""
    deciding = {at for at, cell in enumerate(header) if _without_filler(cell) in _DECIDING_WORDS}
    return bool(deciding) and columns[0] not in deciding


def _which_columns(place: str, header: Sequence[str], options: Options) -> FileError:
    # A hint names columns only where their own names say which is the better.
    named = [
        (header[better], header[worse])
        for better, worse in usual_columns(header)
        if not _has_winner_column(header, (better, worse))
        and _words(header[better])[1:] == _words(header[worse])[1:]
    ]
    if len(header) == 2 and _looks_reversed(header):
        named = [(header[1], header[0])]
    hints = " or ".join(options.hint("columns", pair) for pair in named or [("BETTER", "WORSE")])
    return FileError(
        f"{place} does not show which of its {len(header)} columns ({GridRow(0, header)}) hold the "
        f"better and the worse item. Name them, or number them from 1, as in {hints}."
        + " For votes, name both contestants and then the winner, or their scores."
        * (len(header) > 2)
    )


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).casefold())


def _without_filler(cell: str) -> str:
    word = "".join(_words(cell))
    return re.sub(r"(?<=.)(?:id|name|item|node|nodeid|option)\Z", "", word, count=1)


def _alike(header: Sequence[str], name: str | int) -> list[int]:
    """The positions of a name, whatever its case and the spaces around it."""
    return _positions([cell.strip().casefold() for cell in header], str(name).strip().casefold())


def _positions(cells: Sequence[str], name: str) -> list[int]:
    return [position for position, cell in enumerate(cells) if cell == name]


def _position(header: Sequence[str], name: str | int) -> int | None:
    if isinstance(name, str):
        found = _positions(header, name) or _alike(header, name)
        if found:
            return found[0] if len(found) == 1 else None
    return int(name) - 1 if _is_position(name) and int(name) <= len(header) else None
