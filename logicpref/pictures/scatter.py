"""The best rows of a table, before and after a change, as a scatter plot."""

import datetime as dt
from collections.abc import Sequence
from enum import Enum
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.formula import Formula, kinds_of
from logicpref.backends.formula.language.expressions import Expression, columns_of
from logicpref.backends.formula.language.times import MOMENTS
from logicpref.backends.formula.language.values import UNORDERED, AttributeKind
from logicpref.errors import LogicPrefError
from logicpref.pictures.picture import Picture, plot
from logicpref.pictures.style import DROPPED, PROTECTED, printable
from logicpref.queries.memory.arithmetic import Arithmetic
from logicpref.queries.memory.attributes import operands_of, read_as
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import TableSource, source_of
from logicpref.queries.query import Query

_MOST_LABELS = 30
# Past this many, the other rows go into an SVG as one image rather than a shape each.
_MOST_SHAPES = 5000
_CLOCK_STEPS = (15, 60, 300, 900, 3600, 21_600, 86_400, 7 * 86_400)  # seconds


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
    formulas = [each for each in (before, after) if isinstance(each, Formula)]
    kinds = {name: kind for each in formulas for name, kind in kinds_of(each).items()}
    ordered = [name for name, kind in kinds.items() if kind not in UNORDERED]
    # Where one attribute decides, as a ratio does, its columns still make a picture.
    names = columns or (ordered if len(ordered) > 1 else columns_of(ordered))[:2]
    if isinstance(names, str) or len(names) != 2:
        raise LogicPrefError(
            "A scatter plot needs two numeric columns. Name them with --axes X Y "
            "(in Python, axes=(x, y))."
        )
    spelled = {str(name): name for name in ordered if not source.has(str(name))}
    names = [spelled.get(name, name) for name in names]
    (xs, x_kind), (ys, y_kind) = (_coordinates(source, name) for name in names)
    # Matplotlib counts dates in days.
    xs, ys = (
        values / 86_400 if kind in ("timestamp", "zoned") else values
        for values, kind in ((xs, x_kind), (ys, y_kind))
    )
    ranking = Ranking(source, Query.of(before, id=None if kinds else id, missing=missing))
    old, new = ranking.levels()[0].tolist(), []
    if after is not None:
        best, _ = Ranking(source, ranking.query.under(after), ranking).levels()
        new = np.setdiff1d(best, old).tolist()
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
        for axis, name, values, kind in zip(
            (axes.xaxis, axes.yaxis), names, (xs, ys), (x_kind, y_kind), strict=True
        ):
            axis.set_label_text(printable(name))
            is_plain = kind == "number" and not isinstance(name, Expression)
            _mark(axis, values, kind, source.cells(name, "ordered").order if is_plain else None)
        axes.margins(0.1)
        if unplaced:
            axes.set_title(f"Not shown: {unplaced:,} without both values", fontsize=9, loc="left")

    return plot(paint)


def _coordinates(source: TableSource, name: str) -> tuple[NDArray[np.float64], AttributeKind]:
    """The values of an attribute, with times in seconds and NaN for none, and their kind."""
    if isinstance(name, Expression):
        columns, kind = operands_of(source, name, "ordered")
        return Arithmetic(name, columns).floats(), kind
    cells = read_as(source, name, "ordered")
    values = np.full(len(source), np.nan)
    values[~cells.missing] = cells.values[~cells.missing]
    return values * float(cells.unit), cells.kind


def _mark(axis: Any, values: NDArray[np.float64], kind: AttributeKind, order: Any) -> None:
    """Ticks that people can read: dates, clock times, categories or whole numbers."""
    if kind in ("timestamp", "zoned"):
        dates = import_module("matplotlib.dates")
        axis.set_major_locator(locator := dates.AutoDateLocator(tz=dt.UTC))
        axis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=dt.UTC))
    elif kind in MOMENTS:
        span = np.ptp(axis.get_data_interval())
        if steps := [step for step in _CLOCK_STEPS if span / 6 <= step <= span]:
            axis.set_major_locator(import_module("matplotlib.ticker").MultipleLocator(steps[0]))
        axis.set_major_formatter(lambda at, _: str(MOMENTS[kind](Fraction(f"{at:.15g}"))))
    elif order and all(isinstance(each, str | Enum) for each in order):
        names = (each.name if isinstance(each, Enum) else each for each in order)
        axis.set_ticks(range(1, len(order) + 1), list(map(printable, names)))
    else:
        axis.get_major_locator().set_params(integer=bool((np.rint(values) == values).all()))
