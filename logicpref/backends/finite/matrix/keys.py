"""Sparse kernels. A matrix is the sorted array of its distinct keys, `row << 32 | column`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix.limits import require_pairs
from logicpref.deadline import check_deadline

Keys = NDArray[np.int64]
Spans = tuple[Keys, Keys]

NO_KEYS: Keys = np.empty(0, np.int64)
_COLUMN = (1 << 32) - 1
# Joins expand this many entries at a time, which bounds their scratch memory.
_CHUNK = 1 << 21


def pack(rows: Keys, columns: Keys) -> Keys:
    """The key of each (row, column), in the order given."""
    return rows << 32 | columns


def rows_of(keys: Keys) -> Keys:
    return keys >> 32


def columns_of(keys: Keys) -> Keys:
    return keys & _COLUMN


def distinct(values: Keys) -> Keys:
    """Sorted, without repeats. Several times quicker than `np.unique`, which hashes."""
    return without_repeats(np.sort(values))


def without_repeats(ordered: Keys) -> Keys:
    if len(ordered) < 2:
        return ordered
    is_first = np.empty(len(ordered), np.bool_)
    is_first[0] = True
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    return ordered[is_first]


def holds(keys: Keys, probes: Keys) -> NDArray[np.bool_]:
    """Which probes are among the keys."""
    if not len(keys):
        return np.zeros(len(probes), np.bool_)
    found: NDArray[np.bool_] = keys.take(keys.searchsorted(probes), mode="clip") == probes
    return found


def union(left: Keys, right: Keys) -> Keys:
    # The stable sort merges two sorted runs in linear time.
    merged = without_repeats(np.sort(np.concatenate((left, right)), kind="stable"))
    require_pairs(len(merged))
    return merged


def difference(left: Keys, right: Keys) -> Keys:
    if len(left) <= len(right):
        return left[~holds(right, left)]
    return np.delete(left, left.searchsorted(right[holds(left, right)]))


def transpose(keys: Keys) -> Keys:
    return np.sort(pack(columns_of(keys), rows_of(keys)))


def spans(keys: Keys, rows: Keys) -> Spans:
    """Where each of the given rows starts in the keys, and how long it is."""
    if len(rows) > len(keys) // 8 > 0:
        # For many rows one table of all offsets beats a binary search each.
        lengths = np.bincount(rows_of(keys), minlength=int(rows.max()) + 1)
        return (lengths.cumsum() - lengths)[rows], lengths[rows]
    starts = keys.searchsorted(rows << 32)
    return starts, keys.searchsorted(rows + 1 << 32) - starts


def expand(keys: Keys, where: Spans) -> Iterator[tuple[Keys, Keys]]:
    """In chunks, every entry within the spans: the number of its span, and its column."""
    starts, lengths = where
    ends = lengths.cumsum()
    first = 0
    while first < len(starts):
        check_deadline()
        done = ends[first] - lengths[first]
        last = max(first + 1, int(ends.searchsorted(done + _CHUNK, side="right")))
        owners = np.arange(first, last).repeat(lengths[first:last])
        shifts = (starts[first:last] - ends[first:last]) + lengths[first:last]
        positions = np.arange(done, ends[last - 1]) + shifts.repeat(lengths[first:last])
        yield owners, columns_of(keys[positions])
        first = last


def collect(chunks: Iterator[Keys], *, in_runs: bool = False) -> Keys:
    """The distinct keys of all chunks, merged often enough that repeats never pile up.

    in_runs: a chunk is made of sorted runs, which the stable sort only has to merge.
    """
    merged = NO_KEYS
    waiting: list[Keys] = []
    for chunk in chunks:
        waiting.append(without_repeats(np.sort(chunk, kind="stable" if in_runs else None)))
        if sum(map(len, waiting)) > max(len(merged), 4 * _CHUNK):
            merged = union(merged, np.concatenate(waiting))
            waiting = []
    if len(waiting) == 1 and not len(merged):
        return waiting[0]
    return union(merged, np.concatenate(waiting)) if waiting else merged


def multiply(left: Keys, right: Keys, where: Spans) -> Keys:
    """The product, given the spans in `right` of the columns of `left`."""
    return collect(pack(rows_of(left[owners]), ends) for owners, ends in expand(right, where))


def triangles(edges: Keys, by_row: Keys, by_column: Keys) -> Iterator[tuple[Keys, Keys, Keys]]:
    """Every (a, b, c) with (a, b) in `edges`, (a, c) in `by_row` and (b, c) in `by_column`.

    For each edge the shorter of its two lists is read and the longer searched, so an item with
    very many neighbours costs nothing extra.
    """
    rows, columns = rows_of(edges), columns_of(edges)
    row_spans, column_spans = spans(by_row, rows), spans(by_column, columns)
    row_is_shorter = row_spans[1] <= column_spans[1]
    for chosen, read, (starts, lengths), searched, anchors in (
        (np.flatnonzero(row_is_shorter), by_row, row_spans, by_column, columns),
        (np.flatnonzero(~row_is_shorter), by_column, column_spans, by_row, rows),
    ):
        for owners, thirds in expand(read, (starts[chosen], lengths[chosen])):
            edge = chosen[owners]
            closed = holds(searched, pack(anchors[edge], thirds))
            edge = edge[closed]
            yield rows[edge], columns[edge], thirds[closed]
