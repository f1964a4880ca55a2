"""A formula on one ordered attribute, or a change to one, as regions of the (x, y) plane."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import Any

from logicpref.backends.formula.formula import Formula, kinds_of, tree_of
from logicpref.backends.formula.language.syntax import Bound, atoms
from logicpref.backends.formula.language.times import MOMENTS, Moment
from logicpref.backends.formula.language.values import merge_kinds
from logicpref.errors import LogicPrefError
from logicpref.pictures.picture import Picture, plot
from logicpref.pictures.style import KEPT, Style, printable

MAX_CONSTANTS = 40

Point = tuple[Fraction, Fraction]
# The corners of an open polygon, the ends of an open segment, or a point.
Cell = tuple[Point, ...]


def regions(layers: Sequence[tuple[Style, Formula]]) -> Picture:
    """Each pair (x, y) in the style of the first formula that holds for it."""
    attribute, ticks, fates = fates_of_cells(layers)
    return plot(lambda axes: _paint(axes, attribute, ticks, fates))


def fates_of_cells(
    layers: Sequence[tuple[Style, Formula]],
) -> tuple[str, list[Fraction], dict[Cell, Style | None]]:
    """The attribute, its constants, and the cells on each of which every formula is constant."""
    kinds = merge_kinds(kinds_of(formula) for _, formula in layers)
    if len(kinds) != 1 or "text" in kinds.values():
        raise LogicPrefError(
            "Only a formula on one numeric attribute, or one of times, can be drawn by itself. "
            f"This one reads {', '.join(kinds) or 'none'}. Give a table (--table)."
        )
    [attribute] = kinds
    exact: type[Fraction] = MOMENTS.get(kinds[attribute], Fraction)
    bounds = (atom for _, formula in layers for atom in atoms(tree_of(formula)))
    ticks = sorted({exact(atom.constant) for atom in bounds if isinstance(atom, Bound)})
    if len(ticks) > MAX_CONSTANTS or any(abs(tick) > 1e300 for tick in ticks):
        raise LogicPrefError(f"A plot takes at most {MAX_CONSTANTS} constants, each below 1e300.")
    low, high = (ticks[0], ticks[-1]) if ticks else (Fraction(0), Fraction(0))
    margin = (high - low) / 4 or Fraction(getattr(exact, "step", 1))

    def fate(cell: Cell) -> Style | None:
        x, y = (sum(values) / len(cell) for values in zip(*cell, strict=True))
        rows = {attribute: exact(x)}, {attribute: exact(y)}
        return next((style for style, formula in layers if formula(*rows)), None)

    return attribute, ticks, {c: fate(c) for c in _cells([low - margin, *ticks, high + margin])}


def _cells(edges: list[Fraction]) -> Iterator[Cell]:
    """Areas first, then segments, then points: each is painted over the ones before."""
    spans, constants = list(pairwise(edges)), edges[1:-1]
    for (left, right), (bottom, top) in product(spans, spans):
        if left == bottom:
            yield (left, bottom), (right, bottom), (right, top)
            yield (left, bottom), (left, top), (right, top)
        else:
            yield (left, bottom), (right, bottom), (right, top), (left, top)
    for start, end in spans:
        yield (start, start), (end, end)
        for constant in constants:
            yield (constant, start), (constant, end)
            yield (start, constant), (end, constant)
    yield from ((point,) for point in product(constants, constants))


def _paint(axes: Any, attribute: str, ticks: list[Fraction], fates: dict[Cell, Any]) -> None:
    explained: dict[Style | None, set[str]] = defaultdict(set)
    for cell, fate in _visible(fates):
        xs, ys = ([float(value) for value in values] for values in zip(*cell, strict=True))
        # An area, a line and a point look different, so each has its own entry in the legend.
        shape, shapes = {1: ": a point", 2: ": a line"}.get(len(cell), ""), explained[fate]
        name = fate.label if fate else "no preference"
        label = None if shape in shapes else name + shape * bool(shapes)
        shapes.add(shape)
        if len(cell) > 2:
            face = (fate.colour, 0.15 if fate is KEPT else 0.3)
            look = {"facecolor": face, "edgecolor": fate.colour, "hatch": fate.hatch}
            axes.fill(xs, ys, linewidth=0, label=label, **look)
        elif len(cell) == 1 and fate in (None, KEPT):
            # Hollow, as the open end of a removed segment is drawn.
            axes.plot(xs, ys, "o" if fate else "s", color="white", mec=KEPT.colour, label=label)
        elif fate is None:
            axes.plot(xs, ys, color="white", label=label)
        elif len(cell) == 2:
            line, width = fate.line.replace("double", "solid"), 1 if fate is KEPT else 3
            axes.plot(xs, ys, color=fate.colour, linestyle=line, linewidth=width, label=label)
        else:
            marker = {"dashed": "X", "dotted": "D", "double": "s"}[fate.line]
            axes.plot(xs, ys, marker, color=fate.colour, markersize=8, label=label, mec="white")
    name, places = printable(attribute), [float(tick) for tick in ticks]
    labels = [str(x) if isinstance(x, Moment) else f"{float(x):.15g}" for x in ticks]
    corners = [float(x) for cell in fates for x, _ in cell]
    for axis, title in ((axes.xaxis, f"x.{name} (better)"), (axes.yaxis, f"y.{name} (worse)")):
        axis.set_ticks(places, labels)
        axis.set_label_text(title)
    axes.set(xlim=(min(corners), max(corners)), ylim=(min(corners), max(corners)))


def _visible(fates: dict[Cell, Style | None]) -> Iterator[tuple[Cell, Any]]:
    """The areas with a fate, and those segments and points that the areas leave in doubt."""
    areas_at: dict[frozenset[Point], set[Style | None]] = defaultdict(set)
    lines_at: dict[Point, list[Style | None]] = defaultdict(list)
    for cell, fate in fates.items():
        around = areas_at[frozenset(cell)]
        # The outline of the preference needs no mark; a gap inside it does.
        is_visible = bool(around - {fate}) if fate else None not in around
        if len(cell) > 2:
            is_visible = fate is not None
            for side in (*combinations(cell, 2), *combinations(cell, 1)):
                areas_at[frozenset(side)].add(fate)
        elif len(cell) == 2 and is_visible:
            for end in cell:
                lines_at[end].append(fate)
        elif len(cell) == 1 and (lines := lines_at[cell[0]]):
            is_visible = lines != [fate, fate]
        if is_visible:
            yield cell, fate
