"""The engine interface on tables of numbered pairs. Each operation is one statement, or none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from logicpref.backends.sql.session import Scratch, Session

_SAME_PAIR = "l.better = r.better AND l.worse = r.worse"
_UNION = "SELECT better, worse FROM $left AS l UNION SELECT better, worse FROM $right AS r"
_INTERSECTION = f"SELECT l.better, l.worse FROM $left AS l JOIN $right AS r ON {_SAME_PAIR}"
_DIFFERENCE = f"SELECT l.better, l.worse FROM $left AS l ANTI JOIN $right AS r ON {_SAME_PAIR}"
_DOMAIN = "SELECT DISTINCT better, better AS worse FROM $left AS l"
_PRODUCT = "SELECT l.better, r.worse FROM $left AS l CROSS JOIN $right AS r"
_COMPOSE = (
    "SELECT DISTINCT l.better, r.worse FROM $left AS l JOIN $right AS r ON l.worse = r.better"
)
_COMPOSE_WITHIN = f"{_COMPOSE} JOIN $mask AS m ON m.better = l.better AND m.worse = r.worse"
# As one text, which every driver sends far sooner than a list.
_FROM_KEYS = """
    SELECT CAST(k AS BIGINT) >> 32 AS better, CAST(k AS BIGINT) & 4294967295 AS worse
    FROM (SELECT $keys AS k) AS t
"""

# A join meets every path of two steps. With the second steps packed as bits, it meets a word of
# them at a time. A word stops short of the sign bit, into which DuckDB refuses to shift.
_WORD = 62
_BIT = "(CAST(1 AS BIGINT) << CAST({} AS INT))"
_REACHED = f"""
    SELECT l.better, r.base, BIT_OR(r.bits) AS bits
    FROM $left AS l JOIN (
        SELECT better, worse - worse % {_WORD} AS base,
            BIT_OR({_BIT.format(f"worse % {_WORD}")}) AS bits
        FROM $right AS r GROUP BY better, worse - worse % {_WORD}
    ) AS r ON l.worse = r.better
    GROUP BY l.better, r.base
"""
_PACKED_COMPOSE = f"""
    SELECT w.better, w.base + p.place AS worse
    FROM ({_REACHED}) AS w
    CROSS JOIN (VALUES {", ".join(f"({place})" for place in range(_WORD))}) AS p(place)
    WHERE (w.bits & {_BIT.format("p.place")}) <> 0
"""
_PACKED_COMPOSE_WITHIN = f"""
    SELECT m.better, m.worse
    FROM $mask AS m JOIN ({_REACHED}) AS w
        ON m.better = w.better AND m.worse - m.worse % {_WORD} = w.base
    WHERE (w.bits & {_BIT.format(f"m.worse % {_WORD}")}) <> 0
"""


@dataclass(frozen=True)
class PairTable:
    """Distinct rows (better, worse) of item numbers. Without a table, there are none."""

    table: Scratch | None = None
    is_flipped: bool = False

    @staticmethod
    def of(session: Session, keys: Sequence[int]) -> "PairTable":
        """The pairs with these distinct keys, each `better << 32 | worse`."""
        if not keys:
            return NOTHING
        each = session.dialect.each_listed.format(",".join(map(str, keys)))
        return PairTable(session.scratch(_FROM_KEYS, keys=each))

    def __len__(self) -> int:
        return self.table.size if self.table else 0

    def __str__(self) -> str:
        if self.table is None:
            return "(SELECT 0 AS better, 0 AS worse WHERE FALSE)"
        if self.is_flipped:
            return f"(SELECT worse AS better, better AS worse FROM {self.table})"
        return self.table.name


NOTHING = PairTable()


class TableAlgebra:
    """An operation that changes nothing returns its operand, so that loops can reuse results."""

    def __init__(
        self,
        session: Session,
        item_count: int,
        describe: Callable[[int, int], tuple[str, tuple[Any, Any]]],
    ) -> None:
        self._session = session
        self._item_count = item_count
        self._describe = describe

    def empty(self) -> PairTable:
        return NOTHING

    def is_empty(self, relation: PairTable) -> bool:
        return not relation

    def union(self, left: PairTable, right: PairTable) -> PairTable:
        if not left or not right or left == right:
            return left or right
        return _reusing(self._query(_UNION, left=left, right=right), left, right)

    def intersection(self, left: PairTable, right: PairTable) -> PairTable:
        if left == right:
            return left
        return _reusing(self._query(_INTERSECTION, left=left, right=right), left, right)

    def difference(self, left: PairTable, right: PairTable) -> PairTable:
        if left == right:
            return NOTHING
        return _reusing(self._query(_DIFFERENCE, left=left, right=right), left) if right else left

    def converse(self, relation: PairTable) -> PairTable:
        return PairTable(relation.table, not relation.is_flipped) if relation else NOTHING

    def compose(self, left: PairTable, right: PairTable, within: PairTable | None) -> PairTable:
        is_packed = worth_packing(len(left), len(right), self._item_count)
        if within is None:
            return self._query(_PACKED_COMPOSE if is_packed else _COMPOSE, left=left, right=right)
        template = _PACKED_COMPOSE_WITHIN if is_packed else _COMPOSE_WITHIN
        return self._query(template, left=left, right=right, mask=within)

    def domain(self, relation: PairTable) -> PairTable:
        return self._query(_DOMAIN, left=relation)

    def product(self, left: PairTable, right: PairTable) -> PairTable:
        return self._query(_PRODUCT, left=left, right=right)

    def describe(self, relation: PairTable) -> tuple[str, tuple[Any, Any]]:
        query = f"SELECT better, worse FROM {relation} AS l ORDER BY better ASC, worse ASC LIMIT 1"
        return self._describe(*self._session.fetch(query)[0])

    def _query(self, template: str, **operands: PairTable) -> PairTable:
        """The result of an operation that gives nothing if any operand is empty."""
        if not all(operands.values()):
            return NOTHING
        return PairTable(self._session.scratch(template, **operands)) or NOTHING


def worth_packing(left: int, right: int, items: int) -> bool:
    """Whether words would hold a few bits each, and each be used a few times."""
    return items > _WORD and right * _WORD >= 2 * items**2 and left >= 4 * items


def _reusing(result: PairTable, *nested: PairTable) -> PairTable:
    """Of two sets, one inside the other, the sizes tell whether they are equal."""
    return next((each for each in nested if len(each) == len(result)), result)
