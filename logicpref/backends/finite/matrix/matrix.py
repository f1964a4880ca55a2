"""An immutable boolean matrix that keeps whichever form suits its density."""

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.finite.matrix import bits, keys
from logicpref.backends.finite.matrix.bits import Bits
from logicpref.backends.finite.matrix.keys import Keys
from logicpref.backends.finite.matrix.limits import MAX_DENSE_ITEMS, require_pairs

# Up to this size an operation on all the bits is quicker than one on a few keys.
_ALWAYS_DENSE = 1024


def suits_bits(size: int, entries: int) -> bool:
    """Whether that many entries are better handled as bits than as keys."""
    return size <= _ALWAYS_DENSE or (size <= MAX_DENSE_ITEMS and size * size <= 256 * entries)


class Matrix:
    """A relation on the numbers below `size`. Its other form and its transpose are cached."""

    __slots__ = (
        "__weakref__",
        "_bits",
        "_count",
        "_keys",
        "_transposed",
        "dense",
        "is_transitive",
        "size",
    )

    def __init__(self, size: int, *, keys: Keys | None = None, bits: Bits | None = None) -> None:
        self.size = size
        self._keys = keys
        self._bits = bits
        self._count = None if keys is None else len(keys)
        self._transposed: Matrix | None = None
        self.dense: bool = keys is None or suits_bits(size, len(keys))
        # Set by whoever knows it, so that it is never closed again.
        self.is_transitive = False

    @staticmethod
    def of(size: int, rows: Keys, columns: Keys) -> "Matrix":
        """The matrix with these entries, which may repeat and come in any order."""
        return Matrix(size, keys=keys.distinct(keys.pack(rows, columns)))

    @staticmethod
    def empty(size: int) -> "Matrix":
        return Matrix(size, keys=keys.NO_KEYS)

    @property
    def keys(self) -> "Keys":
        if self._keys is None:
            require_pairs(len(self))
            self._keys = bits.to_keys(self.bits)
        return self._keys

    @property
    def bits(self) -> "Bits":
        if self._bits is None:
            self._bits = bits.from_keys(self.size, self.keys)
        return self._bits

    @property
    def has_keys(self) -> bool:
        return self._keys is not None

    def __len__(self) -> int:
        if self._count is None:
            self._count = int(np.bitwise_count(self.bits).sum())
        return self._count

    def __bool__(self) -> bool:
        return bool(np.count_nonzero(self.bits) if self._count is None else self._count)

    def holds(self, probes: Keys) -> NDArray[np.bool_]:
        """Which of the keys are entries."""
        if self._bits is None:
            return keys.holds(self.keys, probes)
        return bits.holds(self._bits, probes)

    def first(self) -> tuple[int, int]:
        """The least entry of a matrix that has one."""
        key = bits.first_key(self.bits) if self._keys is None else int(self._keys[0])
        return divmod(key, 1 << 32)

    def used_rows(self) -> Keys:
        if self._keys is None:
            return bits.used_rows(self.bits)
        return keys.without_repeats(keys.rows_of(self._keys))

    def used(self) -> NDArray[np.bool_]:
        """Which numbers are in some entry, as its row or its column."""
        if self._bits is not None:
            return bits.used(self._bits)[: self.size]
        flags = np.zeros(self.size, np.bool_)
        flags[keys.rows_of(self.keys)] = flags[keys.columns_of(self.keys)] = True
        return flags

    def compact(self) -> "Matrix":
        """The same entries as keys alone, if that is smaller."""
        return Matrix(self.size, keys=self.keys) if 64 * len(self) < self.size**2 else self

    def __or__(self, other: "Matrix") -> "Matrix":
        if self._count == 0 or other._count == 0:
            return other if self._count == 0 else self
        if self.dense or other.dense:
            return Matrix(self.size, bits=self.bits | other.bits)
        return Matrix(self.size, keys=keys.union(self.keys, other.keys))

    def __and__(self, other: "Matrix") -> "Matrix":
        if self._count == 0 or other._count == 0:
            return self if self._count == 0 else other
        if self.dense and other.dense:
            return Matrix(self.size, bits=self.bits & other.bits)
        few, many = sorted((self, other), key=lambda side: (side.dense, side._count or 0))
        return Matrix(self.size, keys=few.keys[many.holds(few.keys)])

    def __sub__(self, other: "Matrix") -> "Matrix":
        if self._count == 0 or other._count == 0:
            return self
        if self.dense:
            return Matrix(self.size, bits=self.bits & ~other.bits)
        if other.dense:
            return Matrix(self.size, keys=self.keys[~other.holds(self.keys)])
        return Matrix(self.size, keys=keys.difference(self.keys, other.keys))

    def transposed(self) -> "Matrix":
        if self._transposed is None:
            if self.size > _ALWAYS_DENSE and not suits_bits(self.size, len(self)):
                self._transposed = Matrix(self.size, keys=keys.transpose(self.keys))
            else:
                self._transposed = Matrix(self.size, bits=bits.transpose(self.bits))
        return self._transposed
