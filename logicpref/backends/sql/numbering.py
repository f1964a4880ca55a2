"""Numbers the items of a database, so that plans only ever join small integers."""

import datetime
import threading
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from logicpref.backends.protocol import Pair
from logicpref.backends.sql.algebra import NOTHING, PairTable
from logicpref.backends.sql.dialects import Column
from logicpref.backends.sql.fetching import fetch_cells
from logicpref.backends.sql.session import Scratch, Session
from logicpref.backends.values import plain, unwidened
from logicpref.errors import LogicPrefError

_ITEMS = "(SELECT better AS item FROM $pairs AS p UNION SELECT worse FROM $pairs AS p)"
# No item is NULL. Spark logs a warning for each window that names no partition.
_NUMBERED = """
    SELECT CAST(ROW_NUMBER() OVER (PARTITION BY item IS NULL ORDER BY item ASC) AS BIGINT)
        + $first - 1 AS id, item
    FROM $items AS i
"""
_UNKNOWN = "(SELECT i.item FROM $items AS i ANTI JOIN $known AS k ON k.item = $item)"
_BOTH = "SELECT id, item FROM $known UNION ALL SELECT id, item FROM $more"
_ENCODED = """
    SELECT DISTINCT b.id AS better, w.id AS worse
    FROM $pairs AS p JOIN $known AS b ON b.item = $better JOIN $known AS w ON w.item = $worse
"""
_DECODED = """
    SELECT b.item AS better, w.item AS worse
    FROM $pairs AS p JOIN $known AS b ON b.id = p.better JOIN $known AS w ON w.id = p.worse
"""


class Numbering:
    """The table (id, item), for items of one type. It can grow, and no number ever changes."""

    def __init__(self, session: Session, items: str, type: str) -> None:
        """`items` is a subquery with the distinct values `item`, free of any collation."""
        self.session = session
        self.table = session.scratch(_NUMBERED, items=items, first=0)
        self._item = Column("item", type)
        self._growing = threading.Lock()

    @staticmethod
    def of_pairs(session: Session, pairs: Scratch, type: str) -> tuple["Numbering", PairTable]:
        """The numbering of a table (better, worse), and its pairs in that numbering."""
        exact = _exact_pairs(session, pairs, type)
        numbering = Numbering(session, session.dialect.sql(_ITEMS, pairs=exact), type)
        return numbering, numbering._encoded(pairs)

    def decoded(self, pairs: PairTable) -> Scratch:
        """The table (better, worse) of the items themselves."""
        return self.session.scratch(_DECODED, pairs=pairs, known=self.table)

    def fetch(self, pairs: PairTable, limit: int | None = None) -> list[Pair]:
        """The first pairs, in the order of their numbers."""
        if not pairs:
            return []
        known = self.table  # held, as another thread may put a larger one in its place
        joined = self.session.dialect.sql(_DECODED, pairs=pairs, known=known).partition(" FROM ")[2]
        bound = "" if limit is None else f" LIMIT {limit}"
        cells = [Column(f"{side}.item", self._item.type) for side in "bw"]
        rest = f"FROM {joined} ORDER BY p.better ASC, p.worse ASC{bound}"
        if self._item.family != "other":
            return fetch_cells(self.session, cells, rest)
        numbers = [Column(f"{side}.id", "bigint") for side in "bw"]
        rows = fetch_cells(self.session, cells + numbers, rest)
        items = {row[at + 2]: row[at] for row in rows for at in (0, 1)}
        self._require_finite(items)
        self._require_distinct(items.values())
        return [row[:2] for row in rows]

    def items(self) -> list[Any]:
        """All items, in the order of their numbers."""
        known = self.table
        return self._items(f"FROM {known} ORDER BY id ASC")

    def item(self, number: int) -> Any:
        [item] = self._items(f"FROM {self.table} WHERE id = {number}")
        return item

    def renumbered(self, pairs: PairTable, other: "Numbering") -> PairTable:
        """The pairs of another numbering, in this one."""
        if other.session is not self.session:
            raise LogicPrefError(
                "The relations come from different Database objects. Take both from one, "
                "or fetch one of them with Relation(...)."
            )
        if other is self or not pairs:
            return pairs
        require_alike(self._item, other._item)
        return self._adopted(other.decoded(pairs))

    def uploaded(self, items: Sequence[Any], keys: Sequence[int]) -> PairTable:
        """Pairs of Python values, in this numbering. The keys are of their places in `items`."""
        if not keys:
            return NOTHING
        given = list(map(self._plain, items))
        table = self.session.upload(given, like=self.table)
        # A database would take 1.5 for 2, or 7 for '7', without a word.
        stored = self._items(f"FROM {table} ORDER BY id ASC")
        for item, cell in zip(given, stored, strict=True):
            if item != cell:
                raise self._misfit(item)
        pairs = PairTable.of(self.session, keys)
        return self._adopted(self.session.scratch(_DECODED, pairs=pairs, known=table))

    def _items(self, rest: str) -> list[Any]:
        return [item for (item,) in fetch_cells(self.session, [self._item], rest)]

    def _require_finite(self, numbers: Collection[int]) -> None:
        """DuckDB's driver gives infinity as 9999-12-31, which matches nothing when passed back."""
        type, known = self._item.type, self.table
        if "DATE" in type or "TIMESTAMP" in type:
            query = f"SELECT id FROM {known} WHERE CAST(item AS TEXT) LIKE '%infinity%'"
            if any(number in numbers for (number,) in self.session.fetch(query)):
                raise LogicPrefError(
                    f"An item of the type {type} is infinite, and Python has no such value. "
                    "Save the pairs, or cast the columns to text, for instance in a view."
                )

    def _require_distinct(self, items: Collection[Any]) -> None:
        try:
            counts = Counter(items)
        except TypeError:
            counts = Counter(map(repr, items))
        for item, count in counts.items():
            if count > 1:
                raise LogicPrefError(
                    f"Python would take {count} items of the type {self._item.type} for one: "
                    f"{item}. Save the pairs, or cast the columns to text, for instance in a view."
                )

    def _plain(self, item: Any) -> Any:
        item = plain(item)
        if isinstance(item, datetime.datetime) and item.tzinfo:
            item = item.astimezone(datetime.UTC)
        if (family := self._item.family) == "single":
            item = unwidened(item, np.float32)
        if isinstance(item, str):
            fits = family in ("text", "other") and self.session.dialect.can_hold(item)
        else:
            fits = family != "text" and item is not None
        if not fits:
            raise self._misfit(item)
        return item

    def _misfit(self, item: Any) -> LogicPrefError:
        return LogicPrefError(
            f"The items in the database are of the type {self._item.type}, which cannot hold "
            f"{item!r} as it is. Give values like those that the table's rows have.",
            [item],
        )

    def _adopted(self, pairs: Scratch) -> PairTable:
        session, dialect = self.session, self.session.dialect
        items = dialect.sql(_ITEMS, pairs=_exact_pairs(session, pairs, self._item.type))
        with self._growing:
            item = self._item.value(dialect, "i")
            unknown = dialect.sql(_UNKNOWN, items=items, known=self.table, item=item)
            more = session.scratch(_NUMBERED, items=unknown, first=self.table.size)
            if more.size:
                self.table = session.scratch(_BOTH, known=self.table, more=more)
        return self._encoded(pairs)

    def _encoded(self, pairs: Scratch) -> PairTable:
        better, worse = _sides(self.session, self._item.type)
        parts = {"pairs": pairs, "known": self.table, "better": better, "worse": worse}
        return PairTable(self.session.scratch(_ENCODED, **parts))


def require_alike(first: Column, second: Column) -> None:
    """Refuse two types of item unless one takes the other's values unchanged."""
    is_widened = first.family == second.family and first.family in ("text", "integer")
    # DuckDB compares its widest unsigned integers with signed ones as doubles.
    is_rounded = "UHUGEINT" in (first.type, second.type) and {first.type[0], second.type[0]} != {
        "U"
    }
    if first.type != second.type and (is_rounded or not is_widened):
        raise LogicPrefError(
            f"Items of the type {first.type} cannot be matched with items of the type "
            f"{second.type}. Cast one of the columns, for instance in a view."
        )


def _sides(session: Session, type: str) -> list[str]:
    return [Column(side, type).value(session.dialect, "p") for side in ("better", "worse")]


def _exact_pairs(session: Session, pairs: Scratch, type: str) -> str:
    better, worse = _sides(session, type)
    return f"(SELECT {better} AS better, {worse} AS worse FROM {pairs} AS p)"
