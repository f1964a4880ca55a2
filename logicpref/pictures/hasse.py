"""A finite relation, or a change to one, as a Hasse diagram in Graphviz's language."""

from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import numpy as np

from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.keys import Keys, columns_of, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.finite.matrix.products import compose
from logicpref.backends.finite.relation import Relation, align, from_matrix, matrix_of, members_in
from logicpref.pictures.style import (
    ALSO_REMOVED,
    DROPPED,
    EDGE_ADDED,
    EDGE_REMOVED,
    KEPT,
    PROTECTED,
    Style,
    printable,
)

# More marked lines than this for each item hide the diagram beneath them.
_MARKED_LINES_PER_ITEM = 2
# Graphviz reads no quoted string of over 16 kB, but joins several with `+`.
_CHARACTERS_PER_STRING = 1000
# In a label a backslash starts a command, and an ampersand a character entity.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})
_NEIGHBOURS_PER_DROP = 8


def hasse(prefs: Relation, drop: Relation, removed: Relation, protect: Relation, most: int) -> str:
    """The direct edges of what is kept, best on top, with the change marked on them."""
    items, (order, dropped, gone, protected) = align([prefs, drop, removed, protect])
    everything = np.flatnonzero(members_in(prefs, items))
    chosen = chosen_items(everything, order, dropped, gone, most)
    direct = matrix_of(from_matrix(items, among(order - gone, chosen)).reduction())
    whole = {DROPPED: dropped, ALSO_REMOVED: gone - dropped, PROTECTED: protected}
    marked = {
        style: _first(among(pairs, chosen), _MARKED_LINES_PER_ITEM * most)
        for style, pairs in whole.items()
        if pairs
    }
    drawn = {KEPT: direct - marked.get(PROTECTED, Matrix.empty(len(items))), **marked}
    legend = [f"{KEPT.line}: {KEPT.label}"] * bool(marked) + [
        f"{style.line}: {style.label}{_share(len(pairs), len(whole[style]))}"
        for style, pairs in marked.items()
    ]
    return _dot(items, chosen, len(everything), bool(drop), drawn, legend)


def patch_diagram(edges: Relation, remove: Relation, add: Relation, most: int) -> str:
    """The stated edges around an edit, which needs no closure. `edges` are those after it."""
    items, (after, gone, new) = align([edges, remove, add])
    everything = np.flatnonzero(members_in(edges, items))
    chosen = everything if len(everything) <= most else _around_edit(after, gone, new, most)
    whole = {EDGE_REMOVED: gone, EDGE_ADDED: new}
    marked = {style: among(pairs, chosen) for style, pairs in whole.items()}
    legend = [f"{KEPT.line}: {KEPT.label}"] + [
        f"{style.line}: {style.label}{_share(len(pairs), len(whole[style]))}"
        for style, pairs in marked.items()
    ]
    drawn = {KEPT: among(after - new, chosen), **marked}
    return _dot(items, chosen, len(everything), True, drawn, legend)


def _around_edit(after: Matrix, gone: Matrix, new: Matrix, most: int) -> Keys:
    """Each removed edge with the new ones that touch it; then any other edge at those items."""

    def touching(edges: Matrix, items: list[int]) -> list[int]:
        is_near = np.isin(rows_of(edges.keys), items) | np.isin(columns_of(edges.keys), items)
        return list(map(int, edges.keys[is_near][:most]))

    wanted = []
    for key in gone.keys[:most].tolist():
        wanted += [key, *touching(new, list(divmod(key, 1 << 32)))[:_NEIGHBOURS_PER_DROP]]
    wanted += new.keys[:most].tolist()
    chosen: set[int] = set()
    for is_edit in (True, False):
        for key in wanted if is_edit else touching(after, list(chosen)):
            if len(more := chosen | {*divmod(key, 1 << 32)}) <= most:
                chosen = more
    return np.array(sorted(chosen), np.int64)


def _dot(
    items: Items,
    chosen: Keys,
    total: int,
    is_change: bool,
    drawn: dict[Style, Matrix],
    legend: list[str],
) -> str:
    if len(chosen) < total:
        where = "around the change" if is_change else "the best"
        legend.append(f"{len(chosen)} of {total:,} items shown, {where}")
    lines = [
        f'graph [fontname="Helvetica", fontsize=10, label={_quoted(chr(10).join(legend))}]',
        'node [fontname="Helvetica", shape=box, style=rounded, height=0.3]',
        "edge [arrowsize=0.7]",
        *(f"n{item} [label={_quoted(printable(items.values[item]))}]" for item in chosen.tolist()),
        *_edges(drawn.items()),
    ]
    return "digraph preferences {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _first(pairs: Matrix, most: int) -> Matrix:
    return Matrix(pairs.size, keys=pairs.keys[:most])


def _share(shown: int, total: int) -> str:
    return "" if shown == total else f" ({shown:,} of {total:,})"


def _edges(groups: Iterable[tuple[Style, Matrix]]) -> Iterator[str]:
    for style, pairs in groups:
        look = f'color="{style.colour}", style={style.line}, penwidth={1 if style is KEPT else 1.8}'
        if style.line == "double":
            look = f'color="{style.colour}:invis:{style.colour}"'
        for key in pairs.keys.tolist():
            better, worse = divmod(key, 1 << 32)
            yield f'n{better} -> n{worse} [{look}, class="{style.label.replace(" ", "-")}"]'


def _quoted(text: str) -> str:
    starts = range(0, len(text) or 1, _CHARACTERS_PER_STRING)
    parts = (text[start : start + _CHARACTERS_PER_STRING].translate(_ESCAPES) for start in starts)
    return " + ".join(f'"{part}"' for part in parts)


def among(relation: Matrix, items: Keys) -> Matrix:
    """The pairs whose two items are both chosen."""
    chosen = Matrix.of(relation.size, items, items)
    return compose(compose(chosen, relation), chosen)


def chosen_items(everything: Keys, prefs: Matrix, drop: Matrix, removed: Matrix, most: int) -> Keys:
    """All items if they fit. Else those around the change or, without one, the best."""
    if len(everything) <= most:
        return everything
    depths = np.bincount(columns_of(prefs.keys), minlength=prefs.size)
    if not drop:
        return np.sort(everything[np.argsort(depths[everything], kind="stable")[:most]])
    chosen: dict[int, None] = {}
    for relation, count in ((removed, _NEIGHBOURS_PER_DROP), (removed, most), (prefs, 4)):
        for key in drop.keys[:most].tolist():
            start, end = divmod(key, 1 << 32)
            if len(chosen | {start: None, end: None}) > most:
                break
            near = [start, end, *_neighbours(relation, start, end, depths, count)]
            chosen = dict.fromkeys(list(chosen | dict.fromkeys(near))[:most])
    return np.array(sorted(chosen), np.int64)


def _neighbours(relation: Matrix, start: int, end: int, depths: Keys, most: int) -> Iterator[int]:
    """Items paired with either end of a dropped pair, the closest in the order first."""
    sides = []
    for item in (start, end):
        for oriented in (relation, relation.transposed()):
            first, last = oriented.keys.searchsorted([item << 32, item + 1 << 32])
            others = columns_of(oriented.keys[first:last])
            closest = np.argsort(abs(depths[others] - depths[item]), kind="stable")
            sides.append(others[closest[:most]].tolist())
    in_turn = (item for row in zip_longest(*sides) for item in row if item is not None)
    return islice(in_turn, most)
