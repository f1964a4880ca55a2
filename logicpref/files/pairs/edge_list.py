"""Reading the pairs from the rows of a CSV file or a worksheet."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.pairs import edge_header
from logicpref.files.pairs.edges import EdgeCollector, Edges
from logicpref.files.raw.grid import HEAD_ROWS, Block, Comment, Grid, Row

_MAX_TITLE_ROWS = 30


@dataclass(frozen=True)
class Precedent:
    """What the files read before tell about the next: their items, and their column names."""

    items: Collection[str] = field(default_factory=frozenset)
    columns: Sequence[str | int] | None = None


@dataclass(frozen=True)
class _Layout:
    """The first row that counts, the two columns, and whether a header named them."""

    first: Row
    columns: tuple[int, int]
    is_named: bool

    @property
    def pair(self) -> tuple[str, str]:
        return self.first.cell(self.columns[0]), self.first.cell(self.columns[1])


def read_edges(grid: Grid, precedent: Precedent) -> Edges:
    """The pairs of a grid. Its first row is judged last, when all other items are known."""
    collector = EdgeCollector(grid.name)
    if len(grid.head) < HEAD_ROWS and all(map(_is_remark, grid.head)):
        return collector.edges()
    layout = _named_layout(grid, precedent) or _unnamed_layout(grid)
    for block in map(Block.without_remarks, grid.after(layout.first.line, layout.first)):
        collector.extend(*_filled_columns(grid, block, layout), block.lines)
    rest = collector.edges()
    if _is_header(grid, layout, rest.items, precedent):
        is_by_order = not (layout.is_named or grid.options.columns)
        if is_by_order and edge_header.looks_reversed(layout.pair):
            raise _which_columns(grid.name, layout.first.cells, grid.options)
        return rest
    if not all(layout.pair):
        raise _half_pair(grid, layout.first)
    collector.add(*layout.pair, layout.first.line)
    return collector.edges()


def header_columns(
    header: Sequence[str], place: str, options: Options, precedent: Precedent, by_order: bool = True
) -> tuple[int, int]:
    """The better and the worse column under a header; `by_order` if there are just two."""
    if options.columns is not None:
        named = edge_header.named_columns(header, options.columns)
        if named is None:
            raise edge_header.missing_column(place, header, options.columns)
        if named[0] == named[1]:
            raise FileError(f"{place}: the better and the worse column must differ.")
        return named
    found = _recognised(header, options, precedent)
    is_by_name = precedent.columns and edge_header.named_columns(header, precedent.columns)
    if len(found) == 1 and (is_by_name or not edge_header.has_other_verdict(header, found[0])):
        return found[0]
    if by_order and len(header) == 2 and not edge_header.looks_reversed(header):
        return 0, 1
    raise _which_columns(place, header, options)


def _recognised(
    cells: Sequence[str], options: Options, precedent: Precedent
) -> list[tuple[int, int]]:
    names = options.columns or precedent.columns
    if names and not all(map(edge_header.is_position, names)):
        named = edge_header.named_columns(cells, names)
        if named or options.columns:
            return [named] if named else []
    return edge_header.usual_columns(cells)


def _named_layout(grid: Grid, precedent: Precedent) -> _Layout | None:
    """The layout under a header that is known by its names, perhaps below a title."""
    options = grid.options
    if options.header is False:
        return None
    for index, row in enumerate(grid.head[:_MAX_TITLE_ROWS]):
        if not _recognised(row.cells, options, precedent):
            continue
        columns = header_columns(row.cells, grid.name, options, precedent)
        above = [row for row in grid.head[:index] if not row.is_comment]
        if any(all(map(title.cell, columns)) for title in above):
            raise FileError(
                f"{grid.name}, line {row.line} ({row}) looks like a header, but the lines above it "
                f"look like pairs. Pass {options.hint('skip', row.line - 1)} if they are a title, "
                f"or {options.hint('header', False)} if all are pairs."
            )
        return _Layout(row, columns, is_named=True)
    return None


def _unnamed_layout(grid: Grid) -> _Layout:
    options = grid.options
    rows = [row for row in grid.head if not _is_remark(row)] or grid.head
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
        return _Layout(first, header_columns(header, grid.name, options, Precedent()), False)
    used = [position for position, cell in enumerate(first.cells) if cell]
    if len(used) > 2 or any(row.cell(p) for row in rows for p in range(used[1]) if p != used[0]):
        raise _which_columns(grid.name, first.cells, options)
    return _Layout(first, (used[0], used[1]), is_named=False)


def _is_remark(row: Row) -> bool:
    return row.is_comment and len(row.cells) == 1


def _filled_columns(grid: Grid, block: Block, layout: _Layout) -> tuple[list[str], list[str]]:
    better, worse = map(block.column, layout.columns)
    if not (all(better) and all(worse)):
        index = min(column.index("") for column in (better, worse) if "" in column)
        raise _half_pair(grid, block.row(index))
    if Comment in (kinds := list(map(type, block.columns[0]))):
        raise _comment_doubt(grid, block.row(kinds.index(Comment)))
    return better, worse


def _is_header(grid: Grid, layout: _Layout, items: Sequence[str], precedent: Precedent) -> bool:
    if grid.options.header is not None:
        return grid.options.header
    if not all(map(edge_header.is_position, grid.options.columns or ())):
        return True
    pair = layout.pair
    recurring = [name for name in pair if name in items or name in precedent.items]
    if layout.is_named:
        if recurring and len(layout.first.filled) == 2:
            raise grid.header_doubt(layout.first, f"{recurring[0]!r} is also an item")
        return True
    if recurring:
        return False
    if edge_header.is_header_of_numbers(pair, items):
        return True
    if edge_header.resembles_items(pair, items):
        return False
    raise grid.header_doubt(layout.first, "these are no usual column names, and neither recurs")


def _half_pair(grid: Grid, row: Row) -> FileError:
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


def _comment_doubt(grid: Grid, row: Row) -> FileError:
    return FileError(
        f"{grid.name}, line {row.line} ({row}) could be a comment or a pair. Remove it, or put "
        f"the name in double quotes. {grid.options.hint('skip', row.line)} leaves out all lines "
        "up to there."
    )


def _which_columns(place: str, header: Sequence[str], options: Options) -> FileError:
    return FileError(
        f"{place} does not show which of its {len(header)} columns ({Row(0, header)}) hold the "
        f"better and the worse item. Name or number them, as in {options.hint('columns', (1, 2))}."
    )
