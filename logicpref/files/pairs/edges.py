"""Pairs as a file lists them: numbered items, with the line of each pair."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, count
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from logicpref.backends.finite.items import item_name
from logicpref.backends.finite.relation import Relation, from_ids, to_ids
from logicpref.backends.select import backend_of
from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import notice
from logicpref.files.raw.spans import Spans

Ids = NDArray[np.int32]

BATCH_PAIRS = 2**16
_NAMES_LISTED = 10


@dataclass(frozen=True, eq=False)
class Edges:
    """The pairs of one file, repeats and all. It serves as the origin of their Relation."""

    name: str
    items: Sequence[Any]
    better: Ids
    worse: Ids
    lines: Ids
    titles: Sequence[str] = ()  # of the two columns
    header: Sequence[str] = ()  # of all

    def line(self, pair: tuple[Any, Any]) -> int | None:
        """The first line that states a pair, if any does."""
        try:
            better, worse = map(self.items.index, pair)
        except ValueError:
            return None
        lines = self.lines[(self.better == better) & (self.worse == worse)]
        return int(lines.min()) if len(lines) else None

    def repeats(self) -> dict[tuple[Any, Any], int]:
        """How often each pair is stated, where that is more than once."""
        keys, counts = np.unique(
            self.better.astype(np.int64) << 32 | self.worse, return_counts=True
        )
        repeated = zip(keys[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True)
        return {(self.items[key >> 32], self.items[key & 0xFFFFFFFF]): n for key, n in repeated}

    def without_self_pairs(self) -> "Edges":
        """The same, less each pair of an item with itself."""
        keep = self.better != self.worse
        if skipped := int((~keep).sum()):
            notice(f"{self.name}: skipped {skipped:,} self-pair{'s' * (skipped > 1)}.")
        return replace(
            self, better=self.better[keep], worse=self.worse[keep], lines=self.lines[keep]
        )

    def relation(self) -> Relation:
        """The set of these pairs."""
        return from_ids(self.items, self.better, self.worse, self, all_items=True)


class EdgeCollector:
    """Gathers pairs as a reader meets them, at 12 bytes each."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._ids: defaultdict[Hashable, int] = defaultdict(count().__next__)
        self._batches: list[NDArray[np.int32]] = [np.empty((3, 0), np.int32)]
        self._waiting: list[tuple[Hashable, Hashable, int]] = []
        self._count = 0
        self._unindexed: Sequence[Hashable] = ()  # the first items, until others need looking up

    def add(self, better: Hashable, worse: Hashable, line: int) -> None:
        """Add one pair."""
        self._waiting.append((better, worse, line))
        if len(self._waiting) == BATCH_PAIRS:
            self._flush()

    def extend(
        self, better: Sequence[Hashable], worse: Sequence[Hashable], lines: ArrayLike
    ) -> None:
        """Add many pairs, given as columns."""
        self.extend_ids(self.ids(better), self.ids(worse), lines)

    def extend_spans(self, sides: Spans, lines: ArrayLike) -> None:
        """Add many pairs, given as rows of two cells."""
        names, positions = Spans(
            sides.data, sides.starts.ravel("F"), sides.sizes.ravel("F")
        ).factorised()
        if self._count or self._waiting:
            ids = self.ids(names).take(positions)
        else:
            limits.require_within(limits.MAX_ITEMS, len(names), "items", self._name)
            self._unindexed, ids = names, positions
        self.extend_ids(ids[: len(sides)], ids[len(sides) :], lines)

    def ids(self, items: Sequence[Hashable]) -> Ids:
        """The numbers of some items, which are then items of the relation, even in no pair."""
        if first := self._unindexed:
            self._unindexed = ()
            self.ids(first)
        ids = np.fromiter(map(self._ids.__getitem__, items), np.int32, len(items))
        limits.require_within(limits.MAX_ITEMS, len(self._ids), "items", self._name)
        return ids

    def extend_ids(self, better: Ids, worse: Ids, lines: ArrayLike) -> None:
        """Add many pairs of numbered items, with one line for all or for each."""
        check_deadline()
        self._flush()
        self._count += len(better)
        limits.require_within(limits.MAX_PAIRS, self._count, "pairs", self._name)
        batch = np.empty((3, len(better)), np.int32)
        batch[0], batch[1], batch[2] = better, worse, lines
        self._batches.append(batch)

    def _flush(self) -> None:
        if self._waiting:
            (better, worse, lines), self._waiting = zip(*self._waiting, strict=True), []
            self.extend(better, worse, lines)

    def edges(self, titles: Sequence[str] = (), header: Sequence[str] = ()) -> Edges:
        """Everything added so far."""
        self._flush()
        self._batches = [np.concatenate(self._batches, axis=1)]
        better, worse, lines = self._batches[0]
        items = self._unindexed or list(self._ids)
        return Edges(self._name, items, better, worse, lines, titles, header)


def require_distinct(items: Sequence[Any], spellings: Sequence[str]) -> None:
    """Refuse to write two items that would come back as one."""
    if len(set(spellings)) == len(spellings):
        return
    first: dict[str, Any] = {}
    for item, spelling in zip(items, spellings, strict=True):
        if spelling in first:
            raise FileError(
                f"The items {first[spelling]!r} and {item!r} would both be written as {spelling}. "
                "Rename one of them.",
                (first[spelling], item),
            )
        first[spelling] = item


def paired_items(relation: Relation) -> tuple[list[Any], Ids, Ids]:
    """The items that are in some pair of a relation, and its pairs as positions among them."""
    items, better, worse = to_ids(relation)
    is_used = np.zeros(len(items), bool)
    is_used[better] = is_used[worse] = True
    positions = np.cumsum(is_used, dtype=np.int32) - 1
    return list(compress(items, is_used.tolist())), positions[better], positions[worse]


def notice_left_out(lone: Sequence[Any]) -> None:
    """A list of pairs has no place for an item that is in none."""
    if lone:
        names = ", ".join(map(item_name, lone[:_NAMES_LISTED]))
        more = f" and {len(lone) - _NAMES_LISTED:,} more" * (len(lone) > _NAMES_LISTED)
        notice(f"Left out, as they are in no pair: {names}{more}.")


def notice_lone_items(relation: Any) -> None:
    """Name the items that writing these pairs will lose."""
    notice_left_out([item for item, _ in backend_of(relation).lone_items(relation) or ()])


def spelled_pairs(
    relation: Relation, spell: Callable[[Any], str]
) -> Iterator[Iterator[tuple[str, str]]]:
    """A relation's pairs in batches. Every item is spelled, or refused, before the first."""
    items, better, worse = paired_items(relation)
    spellings = list(map(spell, items))
    require_distinct(items, spellings)
    by_id = np.array(spellings, object)

    def batches() -> Iterator[Iterator[tuple[str, str]]]:
        for start in range(0, len(better), BATCH_PAIRS):
            check_deadline()
            part = slice(start, start + BATCH_PAIRS)
            yield zip(by_id[better[part]].tolist(), by_id[worse[part]].tolist(), strict=True)

    return batches()


def write_lines(
    batches: Iterable[Iterable[tuple[str, str]]], between: str, stream: IO[str]
) -> None:
    """Write spelled pairs, one to a line."""
    for pairs in batches:
        stream.write("\n".join(map(between.join, pairs)) + "\n")


def is_integer(item: Any) -> bool:
    """Whether a format that has integers writes an item as one; all others go as their text."""
    return isinstance(item, int | np.integer) and not isinstance(item, bool)
