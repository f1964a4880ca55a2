"""The best rows of a table, before and after a change, as a scatter plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.formula import Formula, kinds_of
from logicpref.errors import LogicPrefError
from logicpref.pictures.picture import Picture, plot
from logicpref.pictures.style import DROPPED, PROTECTED, printable
from logicpref.queries.memory.cells import KeyColumn
from logicpref.queries.memory.sources import TableSource, source_of
from logicpref.queries.winnow import best_positions

_MOST_LABELS = 30
# Past this many, the other rows go into an SVG as one image rather than a shape each.
_MOST_SHAPES = 5000


def scatter(
    table: Any,
    before: object,
    after: object,
    columns: Sequence[str] | None,
    id: str | None,
    missing: str,
) -> Picture:
    """`after` is None where there is no change. With a formula, `id` only names the points."""
    source = source_of(table)
    table = source.take(np.arange(len(source)), {})
    formulas = [each for each in (before, after) if isinstance(each, Formula)]
    kinds = {name: kind for each in formulas for name, kind in kinds_of(each).items()}
    names = columns or [name for name, kind in kinds.items() if kind in ("number", "ordered")][:2]
    if isinstance(names, str) or len(names) != 2:
        raise LogicPrefError(
            "A scatter plot needs two numeric columns. Name them with --axes X Y "
            "(in Python, axes=(x, y))."
        )
    xs, ys = (_coordinates(source, name) for name in names)
    options = {"id": None if kinds else id, "missing": missing}
    old = best_positions(table, before, **options)
    new = [] if after is None else sorted(set(best_positions(table, after, **options)) - set(old))
    others = np.setdiff1d(np.arange(len(source)), old + new)
    captions = (source.spellings(id) or source.labels(id)) if id else []
    captioned = range(len(source)) if len(source) <= _MOST_LABELS else (new + old)[:_MOST_LABELS]
    unplaced = int((~np.isfinite(xs + ys)).sum())

    def paint(axes: Any) -> None:
        groups: list[tuple[Any, str, str, str]] = [
            (others, "other rows", ".", "#999999"),
            (old, "best" if after is None else "best before and after", "o", PROTECTED.colour),
            (new, "newly best", "*", DROPPED.colour),
        ]
        for rows, label, marker, colour in groups[: 2 if after is None else 3]:
            size = {".": 60 if len(others) < 200 else 12, "o": 60, "*": 190}[marker]
            look = {"c": colour, "marker": marker, "rasterized": len(rows) > _MOST_SHAPES}
            axes.scatter(xs[rows], ys[rows], size, label=f"{label} ({len(rows):,})", **look)
        for row in captioned if captions else ():
            where = {"xytext": (7, 5), "textcoords": "offset points", "fontsize": 9}
            axes.annotate(printable(captions[row]), (xs[row], ys[row]), **where)
        for axis, name, values in ((axes.xaxis, names[0], xs), (axes.yaxis, names[1], ys)):
            axis.set_label_text(printable(name))
            axis.get_major_locator().set_params(integer=bool((np.rint(values) == values).all()))
        axes.margins(0.1)
        if unplaced:
            axes.set_title(f"Not shown: {unplaced:,} without both values", fontsize=9, loc="left")

    return plot(paint)


def _coordinates(source: TableSource, name: str) -> NDArray[np.float64]:
    cells = source.cells(name, "number")
    KeyColumn.of(cells, name, "number", source.place)  # refuses a cell that is no number
    values = np.full(len(source), np.nan)
    values[~cells.missing] = cells.values[~cells.missing]
    return values
