"""Which rows of a table beat which, under a finite relation on their ids."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix import keys
from logicpref.backends.finite.matrix.keys import Keys
from logicpref.backends.finite.relation import Relation, matrix_of, numbering_of
from logicpref.backends.values import plain
from logicpref.errors import LogicPrefError
from logicpref.queries.memory.cells import Mask, Positions
from logicpref.queries.memory.sources import TableSource
from logicpref.queries.query import PairsById

NO_ITEM = -1


def in_memory(pairs: PairsById) -> Relation:
    if not isinstance(pairs.relation, Relation):
        raise LogicPrefError(
            "The preferences are in a database, but the table is not. Put both in one place."
        )
    return pairs.relation


def items_of(source: TableSource, pairs: PairsById) -> Positions:
    """The number of each row's item in the relation. In a file, an id is matched as written."""
    numbering, labels = numbering_of(in_memory(pairs)), source.labels(pairs.id)
    numbers = numbering.ids
    spelled = {str(item): number for item, number in numbers.items()}
    items = [numbers.get(label, NO_ITEM) for label in labels]
    if NO_ITEM in items and not {*map(type, labels), *map(type, numbers)} <= {str, int, type(None)}:
        items = _with_equivalents(items, labels, numbers, source.cells(pairs.id, "label").values)
    if (spellings := source.spellings(pairs.id)) is not None:
        written = zip(spellings, items, strict=True)
        items = [numbers.get(text, spelled.get(text, item)) for text, item in written]
    elif NO_ITEM in items:
        # An id such as 7 that misses the item "7" would leave its row unbeaten by accident.
        found = set(items)
        for label, item in zip(labels, items, strict=True):
            if item == NO_ITEM and label is not None:
                text = str(label).removesuffix(".0" if isinstance(label, float) else "")
                if (alike := spelled.get(text, NO_ITEM)) not in found:
                    raise LogicPrefError(
                        f"Column {pairs.id!r} has {label!r} where the preferences have "
                        f"{numbering.values[alike]!r}. Give both the same type.",
                        [label],
                    )
    return np.array(items, np.intp)


def _with_equivalents(
    items: list[int], labels: list[Any], numbers: Mapping[Any, int], cells: NDArray[Any]
) -> list[int]:
    """Matches the ids that the relation has in another library's type, or widened to a double."""
    meant = {plain(item): number for item, number in numbers.items()}
    if cells.dtype in (np.float32, np.float16):
        labels = [a if a in meant else b for a, b in zip(labels, cells.tolist(), strict=True)]
    both = zip(items, labels, strict=True)
    return [meant.get(plain(label), NO_ITEM) if item == NO_ITEM else item for item, label in both]


class ByRelation:
    """A relation on the rows of one table. It need not be a strict partial order."""

    def __init__(self, pairs: PairsById, source: TableSource, groups: Positions | None) -> None:
        relation, items = in_memory(pairs), items_of(source, pairs)
        self._edges = matrix_of(relation).keys
        self._item_count = len(numbering_of(relation))
        self._items = items
        # The rows with one group and one item are one node. Those without an item are in no pair.
        groups = np.zeros_like(items) if groups is None else groups
        names = keys.pack(groups, np.where(items == NO_ITEM, self._item_count, items))
        self._nodes, self._node_of = np.unique(names, return_inverse=True)

    def unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        """The rows of `ys` that no row of `xs` in their group beats, in order."""
        defeats = self._defeats(keys.distinct(self._node_of[xs]))
        return np.compress(defeats[self._node_of[ys]] == 0, ys)

    def beating(self, xs: Positions, y: int) -> Positions:
        """The rows of `xs` that beat one row."""
        nodes, node = self._nodes[self._node_of[xs]], self._nodes[self._node_of[[y]]]
        pairs = keys.pack(keys.columns_of(nodes), keys.columns_of(node))
        beating: Positions = xs[
            keys.holds(self._edges, pairs) & (keys.rows_of(nodes) == keys.rows_of(node))
        ]
        return beating

    def ends(self, rows: Positions) -> tuple[Positions, Positions]:
        """The rows that are preferred to some item, and those to which some item is."""
        starts, ends = keys.rows_of(self._edges), keys.columns_of(self._edges)
        return rows[np.isin(self._items[rows], starts)], rows[np.isin(self._items[rows], ends)]

    def levels(self, rows: Positions, depth: int, top: int | None) -> tuple[Positions, Positions]:
        """Some of `rows` and their levels: at least those that `depth` and `top` allow."""
        present = np.zeros(len(self._nodes), np.bool_)
        present[self._node_of[rows]] = True
        defeats = self._defeats(np.flatnonzero(present))
        best = np.flatnonzero(present & (defeats == 0))
        node_levels = np.zeros(len(self._nodes), np.intp)
        for level in range(1, depth + 1):
            node_levels[best] = level
            if level == depth or not len(best):
                break
            freed = [best[:0]]
            for beaten in self._beaten(best):
                np.subtract.at(defeats, beaten, 1)
                freed.append(beaten[present[beaten] & (defeats[beaten] == 0)])
            best = keys.distinct(np.concatenate(freed))
        levels = node_levels[self._node_of[rows]]
        return rows[levels > 0], levels[levels > 0]

    def _defeats(self, winners: Positions) -> Positions:
        """For each node, how many of some nodes beat it."""
        defeats = np.zeros(len(self._nodes), np.intp)
        for beaten in self._beaten(winners):
            defeats += np.bincount(beaten, minlength=len(defeats))
        return defeats

    def _beaten(self, winners: Positions) -> Iterator[Keys]:
        """In chunks, the nodes that some nodes beat: once for each that does."""
        names = self._nodes[winners]
        groups, where = keys.rows_of(names), keys.spans(self._edges, keys.columns_of(names))
        for owners, items in keys.expand(self._edges, where):
            wanted = keys.pack(groups[owners], items)
            found = self._nodes.searchsorted(wanted)
            yield found[self._nodes.take(found, mode="clip") == wanted]


class WithoutIdLast:
    """A relation on rows, and below all rows of a group that have an id, those that have none."""

    def __init__(self, order: ByRelation, lacks_id: Mask, groups: Positions | None) -> None:
        self._order, self._lacks_id = order, lacks_id
        self._groups = np.zeros(len(lacks_id), np.intp) if groups is None else groups
        self.ends = order.ends  # no contraction removes the added pairs

    def unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        xs = xs[~self._lacks_id[xs]]
        has_rival = np.isin(self._groups[ys], self._groups[xs])
        return self._order.unbeaten(xs, ys[~(self._lacks_id[ys] & has_rival)])

    def beating(self, xs: Positions, y: int) -> Positions:
        xs = xs[~self._lacks_id[xs]]
        if self._lacks_id[y]:
            return np.compress(self._groups[xs] == self._groups[y], xs)
        return self._order.beating(xs, y)

    def levels(self, rows: Positions, depth: int, top: int | None) -> tuple[Positions, Positions]:
        named, last = rows[~self._lacks_id[rows]], rows[self._lacks_id[rows]]
        placed, levels = self._order.levels(named, depth, top)
        last = self.unbeaten(np.setdiff1d(named, placed, assume_unique=True), last)
        deepest = np.zeros_like(self._groups)
        np.maximum.at(deepest, self._groups[placed], levels)
        return np.append(placed, last), np.append(levels, deepest[self._groups[last]] + 1)
