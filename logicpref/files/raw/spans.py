"""Cells as spans of UTF-8 bytes, which NumPy compares and converts without a `str` for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()

# One cell for each distinct text, in sorted order, and each cell's position among those.
_Numbering = tuple[NDArray[Any], NDArray[np.int32]]

# Follows the last cell, so that whole words can be read from any.
PADDING = bytes(64)
_FIRST_BYTES = np.tri(len(PADDING) + 1, len(PADDING), -1, np.uint8) * np.uint8(255)
_SEPARATOR = 0x1F
_SLOTS_PER_CELL = 16
_CACHED_CELLS = 2**14  # as many as stay in the processor's cache
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Spans:
    """A column or a matrix of text cells, which is indexed like an array."""

    data: bytes | NDArray[np.uint8]
    starts: NDArray[np.int32]
    sizes: NDArray[np.int32]

    dtype = TEXT

    @staticmethod
    def of(cells: Sequence[str], shape: tuple[int, ...] = (-1,)) -> "Spans":
        """Some cells, row by row."""
        whole = "".join(cells)
        sized = cells if whole.isascii() else map(encoded, cells)
        sizes = np.fromiter(map(len, sized), np.int32, len(cells))
        starts = np.cumsum(sizes, dtype=np.int32) - sizes
        return Spans(encoded(whole) + PADDING, starts.reshape(shape), sizes.reshape(shape))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> "Spans":
        return Spans(self.data, self.starts[index], self.sizes[index])

    def tolist(self) -> list[str]:
        """The cells of a column or of a row."""
        if len(self) > 100 and (longest := int(self.sizes.max())) < len(PADDING):
            # In one piece, with a separator after each cell.
            codes = self.codes(longest + 1)
            codes[:, -1] = _SEPARATOR
            whole = codes.tobytes().translate(None, b"\0")
            cells = whole.decode("utf-8", "surrogatepass").split(chr(_SEPARATOR))
            cells.pop()
            if len(cells) == len(self) == len(whole) - self.sizes.sum():
                return cells
        spans = zip(self.starts.tolist(), (self.starts + self.sizes).tolist(), strict=True)
        data = np.frombuffer(self.data, np.uint8).data
        return [str(data[start:end], "utf-8", "surrogatepass") for start, end in spans]

    def words(self, count: int) -> NDArray[np.uint64]:
        """So many times eight bytes of each cell of a column, with zeros past its end."""
        size = 8 * count
        words: NDArray[np.uint64] = self._stretches(size).view("<u8")
        masks = _FIRST_BYTES[: size + 1, :size].view("<u8")
        for part in _pieces(len(words)):
            words[part] &= masks.take(self.sizes[part], 0, mode="clip")
        return words

    def codes(self, width: int) -> NDArray[np.uint8]:
        """The first bytes of each cell of a column, as a row of a matrix."""
        return self.words(-(-width // 8)).view(np.uint8)[:, :width]

    def columns(self, width: int) -> NDArray[np.uint8]:
        """The transpose of `codes`, in which it is quicker to clear what lies past a cell."""
        columns = np.ascontiguousarray(self._stretches(width).T)
        sizes = np.minimum(self.sizes, width).astype(np.uint8)
        columns *= (np.arange(width, dtype=np.uint8)[:, None] < sizes).view(np.uint8)
        return columns

    def _stretches(self, size: int) -> NDArray[np.uint8]:
        every = np.ndarray(len(self.data) - size + 1, f"V{size}", self.data, 0, (1,))
        return every[self.starts].view(np.uint8).reshape(-1, size)

    def equal_to(self, cell: str) -> NDArray[np.intp]:
        """The positions in a column of one text."""
        found = np.flatnonzero(self.sizes == len(text := encoded(cell)))
        if not len(found):
            return found
        found = found[self[found].words(1)[:, 0] == int.from_bytes(text[:8], "little")]
        return np.compress([each == cell for each in self[found].tolist()], found)

    def factorised(self) -> tuple[list[str], NDArray[np.int32]]:
        """The distinct texts of a column, mostly sorted, and each cell's position among them."""
        longest = int(np.clip(self.sizes.max(initial=1), 1, len(PADDING)))
        words = self.words(-(-longest // 8))
        counted = _counted(words.view(np.uint8)[:, :longest])
        firsts, positions = counted or _hashed(words)
        texts = self[firsts].tolist()
        # A cell that only shares its hash, or is too long to tell, is looked up by its text.
        differs = (self.sizes > len(PADDING)) | (self.sizes != self.sizes[firsts].take(positions))
        if not counted:
            distinct = words.take(firsts, 0)
            for part in _pieces(len(words)):
                unlike = np.flatnonzero(words[part] != distinct.take(positions[part], 0))
                differs[part][unlike // words.shape[1]] = True
        if not differs.any():
            return texts, positions
        known = {texts[at]: at for at in set(positions[differs].tolist())}
        others = self[differs].tolist()
        new = [text for text in dict.fromkeys(others) if text not in known]
        known.update(zip(new, range(len(texts), len(texts) + len(new)), strict=True))
        positions[differs] = list(map(known.__getitem__, others))
        return texts + new, positions


def _pieces(count: int) -> Iterator[slice]:
    return (slice(at, at + _CACHED_CELLS) for at in range(0, count, _CACHED_CELLS))


def _counted(codes: NDArray[np.uint8]) -> _Numbering | None:
    """A counting sort, for cells that differ in few characters, such as item1 to item999999."""
    keys, slots = np.zeros(len(codes), np.int32), 1
    for column in map(np.ascontiguousarray, codes.T):
        if column.min(initial=255) < (highest := int(column.max(initial=0))):
            below = (column - np.uint8(1)).min()  # the zero past a cell's end stands just below all
            slots *= (radix := highest - int(below) + 1)
            if slots > min(_SLOTS_PER_CELL * len(codes), 2**26):
                return None
            keys *= radix
            keys += np.maximum(column, below) - below
    table = np.full(slots, -1, np.int32)
    table[keys] = np.arange(len(codes), dtype=np.int32)
    firsts = table.take(used := np.flatnonzero(table >= 0))
    table[used] = np.arange(len(used), dtype=np.int32)
    return firsts, table.take(keys)


def _hashed(words: NDArray[np.uint64]) -> _Numbering:
    keys = np.zeros(len(words), np.uint64)
    for part in _pieces(len(words)):
        some = keys[part]
        for word in words[part].T:
            some ^= word
            some ^= some >> 29
            some *= _MIXER
    # Hashes with the position in their low bits: a plain sort is far quicker than argsort.
    bits = len(words).bit_length()
    keys >>= bits
    keys <<= bits
    keys |= np.arange(len(words), dtype=np.uint64)
    keys.sort()
    order = (keys & (2**bits - 1)).view(np.int64)
    keys >>= bits
    is_new = np.ones(len(words), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    firsts, positions = order[is_new], np.empty(len(words), np.int32)
    ranking = _in_order(words.take(firsts, 0).byteswap())
    ranks = np.empty(len(firsts), np.int32)
    ranks[ranking] = np.arange(len(firsts))
    positions[order] = ranks.take(np.cumsum(is_new, dtype=np.int32) - 1)
    return firsts[ranking], positions


def _in_order(rows: NDArray[np.uint64]) -> NDArray[np.intp]:
    """As lexsort by all columns, which takes long where the first would do."""
    order = rows[:, 0].argsort()
    leading = rows[:, 0].take(order)
    is_tied = np.zeros(len(rows) + 1, bool)
    is_tied[1:-1] = leading[1:] == leading[:-1]
    tied = np.flatnonzero(is_tied[1:] | is_tied[:-1])
    order[tied] = order[tied][np.lexsort(rows.take(order[tied], 0).T[::-1])]
    return order


def encoded(text: str) -> bytes:
    """UTF-8, which here lets half a character through: a writer refuses it by name."""
    return text.encode("utf-8", "surrogatepass")
