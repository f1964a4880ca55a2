"""A change to the pairs of a CSV file that leaves its other rows, and their columns, alone."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.files.pairs.edge_list import has_parents, pair_columns
from logicpref.files.pairs.edges import Edges
from logicpref.files.raw.content import LINE_END
from logicpref.files.raw.delimited import quoted
from logicpref.files.raw.grid import Grid

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def edited_text(text: str, grid: Grid, edges: Edges, remove: Relation, add: Relation) -> str:
    """The text less every row of a pair to remove, and with a row for each to add at its end."""
    lines = _LINE.findall(text)
    ids = {item: number for number, item in enumerate(edges.items)}
    gone = np.array([ids[better] << 32 | ids[worse] for better, worse in remove], np.int64)
    is_gone = np.isin(edges.better.astype(np.int64) << 32 | edges.worse, gone)
    for line in edges.lines[is_gone].tolist():
        # A quoted cell may go on over several lines.
        quotes = 0
        for at in range(line - 1, len(lines)):
            quotes, lines[at] = quotes + lines[at].count('"'), ""
            if quotes % 2 == 0:
                break
    rows: list[tuple[Any, Any]] = list(add)
    if has_parents(edges.titles):
        # Such a file has a row for each child, so one that is left without a parent keeps one.
        still = {edges.items[item] for item in np.unique(edges.worse[~is_gone]).tolist()}
        still |= {worse for _, worse in add}
        rows += [("", x) for x in dict.fromkeys(worse for _, worse in remove) if x not in still]
    line_end = found[0] if (found := LINE_END.search(text)) else "\n"
    kept = "".join(lines)
    kept += line_end * bool(rows and kept and kept[-1] not in "\r\n")
    return kept + "".join(row + line_end for row in _spelled(rows, grid))


def _spelled(pairs: list[tuple[Any, Any]], grid: Grid) -> Iterator[str]:
    columns, width = pair_columns(grid)
    for pair in pairs:
        cells = {
            at: quoted(str(item)) for at, item in zip(columns, pair, strict=True) if item != ""
        }
        yield (grid.delimiter or ",").join(cells.get(at, "") for at in range(width))
