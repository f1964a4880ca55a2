"""The part of a large relation that is worth drawing."""

from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np

from logicpref.backends.finite.matrix.keys import Keys, columns_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.finite.matrix.products import compose

_NEIGHBOURS_PER_DROP = 8


def items_of(relation: Matrix) -> Keys:
    return np.union1d(relation.used_rows(), relation.transposed().used_rows())


def among(relation: Matrix, items: Keys) -> Matrix:
    """The pairs whose two items are both chosen."""
    chosen = Matrix.of(relation.size, items, items)
    return compose(compose(chosen, relation), chosen)


def chosen_items(prefs: Matrix, drop: Matrix, removed: Matrix, most: int) -> Keys:
    """All items if they fit. Else those around the change or, without one, the best."""
    everything = items_of(prefs)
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
