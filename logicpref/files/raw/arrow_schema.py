"""What Arrow's writers note in a Parquet file, and DuckDB passes over: durations and orders.

The note is a FlatBuffer, laid out as Arrow's Schema.fbs says. pyarrow reads it too, but is no
dependency, and takes longer to load than most files do.
"""

import base64
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

_DURATION_TYPE = 18


@dataclass(frozen=True)
class Field:
    """One column. `per_second` is for a duration, and `categories` for an Enum of Polars."""

    per_second: int | None = None
    is_ordered: bool = False
    categories: Sequence[str] | None = None


@dataclass(frozen=True)
class _Node:
    """A table, vector or string in the buffer."""

    data: bytes
    start: int

    def read(self, format: str, offset: int = 0) -> int:
        return int(struct.unpack_from(f"<{format}", self.data, self.start + offset)[0])

    def offset(self, slot: int) -> int:
        offsets = _Node(self.data, self.start - self.read("i"))
        return offsets.read("H", 4 + 2 * slot) if 4 + 2 * slot < offsets.read("H") else 0

    def number(self, slot: int, default: int = 0) -> int:
        return self.read("B", offset) if (offset := self.offset(slot)) else default

    def follow(self, offset: int) -> "_Node":
        return _Node(self.data, self.start + offset + self.read("I", offset))

    def child(self, slot: int) -> "_Node":
        return self.follow(self.offset(slot))

    def children(self, slot: int) -> Iterator["_Node"]:
        if self.offset(slot):
            vector = self.child(slot)
            yield from (vector.follow(4 + 4 * at) for at in range(vector.read("I")))

    def text(self) -> bytes:
        return self.data[self.start + 4 : self.start + 4 + self.read("I")]


def fields_of(note: bytes, count: int) -> list[Field]:
    """The fields of so many columns. They say nothing if the note is absent or does not fit."""
    with suppress(ValueError, struct.error):
        data = base64.b64decode(note)
        message = _Node(data, 0).follow(8 if data.startswith(b"\xff" * 4) else 4)
        if len(fields := list(map(_field, message.child(2).children(1)))) == count:
            return fields
    return [Field()] * count


def _field(node: _Node) -> Field:
    for entry in node.children(6):
        if entry.child(0).text().startswith(b"_PL_ENUM_VALUES"):
            return Field(None, True, list(_categories(entry.child(1).text())))
    if node.offset(4):
        return Field(None, bool(node.child(4).number(2)))
    return Field(1000 ** node.child(3).number(0, 1) if node.number(2) == _DURATION_TYPE else None)


def _categories(listed: bytes) -> Iterator[str]:
    """The texts in b"2;lo4;high"."""
    end = 0
    while end < len(listed):
        start = listed.index(b";", end) + 1
        end = start + abs(int(listed[end : start - 1]))
        yield listed[start:end].decode()
