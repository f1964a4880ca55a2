"""Dense kernels. A matrix is square, padded to whole words, with 64 columns in each word."""

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix.keys import Keys, columns_of, pack, rows_of
from logicpref.deadline import check_deadline

Bits = NDArray[np.uint64]

# Little-endian words make column c bit c % 8 of byte c // 8 on every machine.
_WORD = np.dtype("<u8")
_BIT = (np.uint64(1) << np.arange(64, dtype=np.uint64)).astype(_WORD)
# Scratch arrays of this many words stay in the processor's cache.
_CACHE_WORDS = 1 << 15
# The three exchanges that transpose the 8 x 8 bits of one word.
_EXCHANGES = [
    (np.uint64(distance), np.uint64(mask))
    for distance, mask in ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0xF0F0F0F0))
]


def words_per_row(size: int) -> int:
    return max(1, (size + 63) >> 6)


def zeros(size: int) -> Bits:
    width = words_per_row(size)
    return np.zeros((width * 64, width), _WORD)


def _places(bits: Bits, keys: Keys) -> tuple[Keys, Bits]:
    return rows_of(keys) * bits.shape[1] + (columns_of(keys) >> 6), _BIT[keys & 63]


def from_keys(size: int, keys: Keys) -> Bits:
    bits = zeros(size)
    # Keys are distinct, so adding is setting, and NumPy has a quick path for adding.
    np.add.at(bits.reshape(-1), *_places(bits, keys))
    return bits


def holds(bits: Bits, keys: Keys) -> NDArray[np.bool_]:
    """Which keys are set."""
    words, masks = _places(bits, keys)
    return (bits.reshape(-1)[words] & masks).astype(np.bool_)


def _unpack(words: Bits) -> NDArray[np.bool_]:
    return np.unpackbits(words.view(np.uint8), bitorder="little").view(np.bool_)


def to_keys(bits: Bits) -> Keys:
    flat = bits.reshape(-1)
    used = (flat != 0).nonzero()[0]
    rows, words = np.divmod(used, bits.shape[1])
    firsts = pack(rows, words << 6)
    parts = []
    for start in range(0, len(used) or 1, _CACHE_WORDS):
        places = _unpack(flat[used[start : start + _CACHE_WORDS]]).nonzero()[0]
        parts.append(firsts[start + (places >> 6)] | places & 63)
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def first_key(bits: Bits) -> int:
    """The least key of a matrix that has one."""
    row, word = divmod(int((bits != 0).argmax()), int(bits.shape[1]))
    value = int(bits[row, word])
    return row << 32 | word * 64 + (value & -value).bit_length() - 1


def used_rows(bits: Bits) -> Keys:
    return np.flatnonzero(np.bitwise_or.reduce(bits, axis=1))


def used(bits: Bits) -> NDArray[np.bool_]:
    """Which numbers have an entry in their row or in their column."""
    flags: NDArray[np.bool_] = _unpack(np.bitwise_or.reduce(bits, axis=0)) | bits.any(axis=1)
    return flags


def transpose(bits: Bits) -> Bits:
    blocks = len(bits) // 8
    tiles = bits.view(np.uint8).reshape(blocks, 8, blocks).transpose(2, 0, 1)
    words = tiles.copy().view(_WORD)
    for distance, mask in _EXCHANGES:
        moved = (words ^ words >> distance) & mask
        words ^= moved ^ moved << distance
    return words.view(np.uint8).transpose(0, 2, 1).copy().reshape(-1, blocks).view(_WORD)


def gather(left: Keys, right: Bits, into: Bits | None = None) -> Bits:
    """The product of a sparse matrix and a dense one: each entry takes in one row of `right`."""
    result = np.zeros(right.shape, _WORD) if into is None else into
    rows, columns = rows_of(left), columns_of(left)
    starts = np.concatenate(([True], rows[1:] != rows[:-1])).nonzero()[0]
    if len(starts) == len(left):
        result[rows] = right.take(columns, axis=0)
    elif len(left) * right.shape[1] > 1024 * len(starts):
        # With this much work in a row, a call each is quicker than `reduceat`.
        for row, chosen in zip(rows[starts], np.split(columns, starts[1:]), strict=True):
            check_deadline()
            np.bitwise_or.reduce(right.take(chosen, axis=0), axis=0, out=result[row])
    else:
        step = max(1, _CACHE_WORDS * len(starts) // (len(left) * right.shape[1]))
        for first in range(0, len(starts), step):
            part = starts[first : first + step]
            end = starts[first + step] if first + step < len(starts) else len(left)
            taken = right.take(columns[part[0] : end], axis=0)
            result[rows[part]] = np.bitwise_or.reduceat(taken, part - part[0], axis=0)
    return result


def spread(left: Bits, right: Bits, inner: Keys) -> Bits:
    """The product where `right` uses only the few rows `inner`: each goes wherever it is picked."""
    result = np.zeros(right.shape, _WORD)
    for row in inner.tolist():
        result[(left[:, row >> 6] & _BIT[row & 63]).nonzero()[0]] |= right[row]
    return result


def multiply(left: Bits, right: Bits, inner: Keys) -> Bits:
    """The product by the method of the Four Russians; `inner` lists the used rows of `right`.

    Eight rows of `right` make a table of their 256 unions, and one byte of `left` picks from it.
    """
    size, width = right.shape
    picks = left.view(np.uint8)
    if 2 * len(inner) < size:
        columns = picks[:, inner >> 3] & (1 << (inner & 7)).astype(np.uint8)
        picks = np.packbits(columns, axis=1, bitorder="little")
        rows = np.zeros((picks.shape[1] * 8, width), _WORD)
        rows[: len(inner)] = right[inner]
    else:
        picks = picks[:, : int(inner[-1]) // 8 + 1]
        rows = right[: picks.shape[1] * 8]
    result = np.zeros(right.shape, _WORD)
    step = max(1, _CACHE_WORDS // (size * width))
    batch = step * max(1, _CACHE_WORDS // (64 * width * step))
    for first in range(0, picks.shape[1], batch):
        check_deadline()
        tables = _union_tables(rows[first * 8 : (first + batch) * 8])
        count = tables.shape[1]
        entries = picks[:, first : first + count].T.astype(np.intp, order="C")
        entries *= count
        entries += np.arange(count)[:, None]
        flat = tables.reshape(-1, width)
        for group in range(0, count, step):
            taken = flat.take(entries[group : group + step], axis=0)
            result |= np.bitwise_or.reduce(taken, axis=0) if len(taken) > 1 else taken[0]
    return result


def _union_tables(rows: Bits) -> Bits:
    """Entry [b, g] is the union of those rows of group g whose bit is set in the byte b."""
    by_bit = rows.reshape(-1, 8, rows.shape[1]).transpose(1, 0, 2).copy()
    tables = np.empty((256, *by_bit.shape[1:]), _WORD)
    tables[0] = 0
    for bit in range(8):
        np.bitwise_or(tables[: 1 << bit], by_bit[bit], out=tables[1 << bit : 2 << bit])
    return tables
