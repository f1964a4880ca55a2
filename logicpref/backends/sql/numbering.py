"""Numbers the items of a database, so that plans only ever join small integers."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from logicpref.backends.protocol import Pair
from logicpref.backends.sql.algebra import NOTHING, PairTable
from logicpref.backends.sql.dialects import Column
from logicpref.backends.sql.session import Scratch, Session
from logicpref.errors import LogicPrefError

_ITEMS = "(SELECT better AS item FROM $pairs AS p UNION SELECT worse FROM $pairs AS p)"
# No item is NULL. Spark logs a warning for each window that names no partition.
_NUMBERED = """
    SELECT CAST(ROW_NUMBER() OVER (PARTITION BY item IS NULL ORDER BY item) AS BIGINT)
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
        query = self.session.dialect.sql(_DECODED, pairs=pairs, known=known)
        bound = "" if limit is None else f" LIMIT {limit}"
        return self.session.fetch(f"{query} ORDER BY p.better, p.worse{bound}")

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
        plain = list(map(self._plain, items))
        table = self.session.upload(plain, like=self.table)
        # A database would take 1.5 for 2, or 7 for '7', without a word.
        stored = self.session.fetch(f"SELECT item FROM {table} ORDER BY id")
        for item, (cell,) in zip(plain, stored, strict=True):
            if item != cell:
                raise self._misfit(item)
        pairs = PairTable.of(self.session, keys)
        return self._adopted(self.session.scratch(_DECODED, pairs=pairs, known=table))

    def _plain(self, item: Any) -> Any:
        item = item.item() if isinstance(item, np.generic) else item
        family = self._item.family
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
    if first.type != second.type and not is_widened:
        raise LogicPrefError(
            f"Items of the type {first.type} cannot be matched with items of the type "
            f"{second.type}. Cast one of the columns, for instance in a view."
        )


def _sides(session: Session, type: str) -> list[str]:
    return [Column(side, type).value(session.dialect, "p") for side in ("better", "worse")]


def _exact_pairs(session: Session, pairs: Scratch, type: str) -> str:
    better, worse = _sides(session, type)
    return f"(SELECT {better} AS better, {worse} AS worse FROM {pairs} AS p)"
