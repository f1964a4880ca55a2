"""Cells as spans of UTF-8 bytes, which NumPy compares and converts without a `str` for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()

_MAX_WORDS = 8
# Follows the last cell, so that whole words can be read from any.
PADDING = bytes(8 * _MAX_WORDS)
_LOW_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Spans:
    """A column or a matrix of text cells, which is indexed like an array."""

    data: bytes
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
            # In one piece, with a NUL after each cell.
            codes = self.codes(longest + 1)[np.arange(longest + 1) <= self.sizes[:, None]]
            cells = codes.tobytes().decode("utf-8", "surrogatepass").split("\0")[:-1]
            if len(cells) == len(self):
                return cells
        spans = zip(self.starts.tolist(), (self.starts + self.sizes).tolist(), strict=True)
        return [self.data[start:end].decode("utf-8", "surrogatepass") for start, end in spans]

    def word(self, number: int) -> NDArray[np.uint64]:
        """Eight bytes of each cell, the first lowest, with zeros past its end."""
        words = np.ndarray(len(self.data) - 7 - 8 * number, "<u8", self.data, 8 * number, (1,))
        kept: NDArray[np.uint64] = _LOW_BYTES.take(self.sizes - 8 * number, mode="clip")
        kept &= words[self.starts]
        return kept

    def codes(self, width: int) -> NDArray[np.uint8]:
        """The first bytes of each cell of a column, as a row of a matrix."""
        words = np.stack([self.word(number) for number in range(-(-width // 8))], axis=1)
        return words.astype("<u8", copy=False).view(np.uint8)[:, :width]

    def equal_to(self, cell: str) -> NDArray[np.intp]:
        """The positions in a column of one text."""
        one = Spans.of([cell])
        found = np.flatnonzero(self.sizes == one.sizes[0])
        found = found[self[found].word(0) == one.word(0)]
        return np.compress([each == cell for each in self[found].tolist()], found)

    def factorised(self) -> tuple[list[str], NDArray[np.int32]]:
        """The distinct texts of a column, mostly sorted, and each cell's position among them."""
        count = min(-(-int(self.sizes.max(initial=1)) // 8), _MAX_WORDS)
        words = list(map(self.word, range(count)))
        keys = np.zeros(len(self), np.uint64)
        for word in words:
            keys ^= word
            keys ^= keys >> 29
            keys *= _MIXER
        # Hashes with the position in their low bits: a plain sort is far quicker than argsort.
        bits = len(self).bit_length()
        keys >>= bits
        keys <<= bits
        keys |= np.arange(len(self), dtype=np.uint64)
        keys.sort()
        order = (keys & (2**bits - 1)).view(np.int64)
        keys >>= bits
        is_new = np.ones(len(self), bool)
        is_new[1:] = keys[1:] != keys[:-1]
        firsts, positions = order[is_new], np.empty(len(self), np.int32)
        ranking = np.lexsort([word[firsts].byteswap() for word in reversed(words)])
        ranks = np.empty(len(firsts), np.int32)
        firsts, ranks[ranking] = firsts[ranking], np.arange(len(firsts))
        positions[order] = ranks.take(np.cumsum(is_new, dtype=np.int32) - 1)
        texts = self[firsts].tolist()
        # A cell that only shares its hash, or is too long to tell, is looked up by its text.
        differs = self.sizes > 8 * _MAX_WORDS
        parts: list[NDArray[Any]] = [self.sizes, *words]
        for part in parts:
            differs |= part != part[firsts].take(positions)
        known = {texts[at]: at for at in set(positions[differs].tolist())}
        others = self[differs].tolist()
        new = [text for text in dict.fromkeys(others) if text not in known]
        known.update(zip(new, range(len(texts), len(texts) + len(new)), strict=True))
        positions[differs] = list(map(known.__getitem__, others))
        return texts + new, positions


def encoded(text: str) -> bytes:
    """UTF-8, which here lets half a character through: a writer refuses it by name."""
    return text.encode("utf-8", "surrogatepass")
