"""A relation whose pairs stay in a database, and how the operators run rules on it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from logicpref.backends import order
from logicpref.backends.finite.items import item_name
from logicpref.backends.finite.relation import as_relation, matrix_of, numbering_of
from logicpref.backends.protocol import Pair
from logicpref.backends.sql import catalog
from logicpref.backends.sql.algebra import Pairs, TableAlgebra
from logicpref.backends.sql.catalog import TableName
from logicpref.backends.sql.numbering import Numbering, require_alike
from logicpref.backends.sql.session import Session
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.program import Program
from logicpref.errors import LogicPrefError, column_named
from logicpref.verdict import Verdict

_COPY = "SELECT $better AS better, $worse AS worse FROM $table AS t"


class StoredRelation:
    """An immutable set of (better, worse) pairs in a database, from `Database.relation`.

    `|`, `&`, `-`, `==` and `in` run in the database, and also take pairs of Python values. Only
    iteration fetches the pairs.
    """

    def __init__(self, kind: "StoredKind", pairs: Pairs, origin: "_Origin | None" = None) -> None:
        self._kind = kind
        self._pairs = pairs
        self._origin = origin
        self._closure_of: StoredRelation | None = None
        # What rules found from this relation alone, so that it is validated once.
        self._derived: dict[tuple[Program, tuple[str, ...]], dict[str, Pairs]] = {}

    def closure(self) -> "StoredRelation":
        """These pairs and all that they imply: the transitive closure."""
        closed = order.closure(self)
        closed._origin, closed._closure_of = self._origin, self._closure_of or self
        return closed

    def is_order(self) -> Verdict:
        """Whether this is a strict partial order; a no has the cycle or the triple as witness."""
        return order.is_order(self)

    def save(self, table: TableName, replace: bool = False) -> None:
        """Write the pairs to a new table, under the column names that they were read from."""
        numbering = self._kind.numbering
        items = numbering.decoded(self._pairs)
        query = f"SELECT better, worse FROM {items}"
        catalog.save(numbering.session, table, replace, query, self._kind.columns)

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._kind.numbering.fetch(self._pairs))

    def __contains__(self, pair: object) -> bool:
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        return is_pair and bool(self & self._kind.single(pair))  # type: ignore[arg-type]

    def __or__(self, other: Iterable[Pair]) -> "StoredRelation":
        return self._combined(TableAlgebra.union, other)

    def __and__(self, other: Iterable[Pair]) -> "StoredRelation":
        return self._combined(TableAlgebra.intersection, other)

    def __sub__(self, other: Iterable[Pair]) -> "StoredRelation":
        return self._combined(TableAlgebra.difference, other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StoredRelation | Set):
            return NotImplemented
        return len(self) == len(other) and not self - other

    def __repr__(self) -> str:
        return f"<{len(self):,} pairs in {self._kind.numbering.session.dialect.title}>"

    def _gather(self, others: Iterable[Any]) -> tuple["StoredKind", list["StoredRelation"]]:
        return self._kind, [self, *map(self._kind.adopted, others)]

    def _combined(
        self, operation: Callable[[TableAlgebra, Pairs, Pairs], Pairs], other: Iterable[Pair]
    ) -> "StoredRelation":
        theirs = self._kind.adopted(other)._pairs
        return StoredRelation(self._kind, operation(self._kind.algebra(), self._pairs, theirs))


@dataclass(frozen=True)
class StoredKind:
    """The stored relations that share one numbering."""

    numbering: Numbering
    columns: tuple[str, str] = ("better", "worse")
    engine = "sql"

    def run(
        self, program: Program, facts: Mapping[str, StoredRelation], wanted: Sequence[str]
    ) -> dict[str, StoredRelation]:
        known = next(iter(facts.values()))._derived if len(facts) == 1 and program.shipped else {}
        key = program, (*facts, *wanted)
        if key not in known:
            tables = {name: relation._pairs for name, relation in facts.items()}
            known[key] = evaluate(program, self.algebra(), tables, wanted)
        return {name: StoredRelation(self, pairs) for name, pairs in known[key].items()}

    def example(self, relation: StoredRelation) -> Pair | None:
        return next(iter(self.numbering.fetch(relation._pairs, limit=1)), None)

    def single(self, pair: Pair) -> StoredRelation:
        return StoredRelation(self, self.numbering.uploaded(pair, keys=[0 << 32 | 1]))

    def name(self, item: Any) -> str:
        return item_name(item)

    def adopted(self, pairs: Iterable[Pair]) -> StoredRelation:
        """Any pairs, stored or not, in this numbering."""
        if not isinstance(pairs, StoredRelation):
            given = as_relation(pairs)
            keys = matrix_of(given).keys.tolist()
            return StoredRelation(self, self.numbering.uploaded(numbering_of(given).values, keys))
        renumbered = self.numbering.renumbered(pairs._pairs, pairs._kind.numbering)
        return StoredRelation(self, renumbered, pairs._origin)

    def algebra(self) -> TableAlgebra:
        return TableAlgebra(self.numbering.session, self.numbering.table.size, self._describe)

    def _describe(self, *numbers: int) -> tuple[str, Pair]:
        known = self.numbering.table
        [(better,)], [(worse,)] = (
            self.numbering.session.fetch(f"SELECT item FROM {known} WHERE id = {number}")
            for number in numbers
        )
        return f"{item_name(better)} > {item_name(worse)}", (better, worse)


@dataclass(frozen=True)
class _Origin:
    """The table that a relation was read from, for error messages."""

    name: str

    def line(self, pair: Pair) -> None:
        """The rows of a table have no numbers."""


def read_relation(session: Session, table: TableName, names: Sequence[str]) -> StoredRelation:
    path, dialect = catalog.source(session, table), session.dialect
    source = dialect.identifier(*path)
    columns = {column.name: column for column in session.columns(source)}
    title = f"The table {path[-1]!r}"
    better, worse = (columns[column_named(name, columns, title)] for name in names)
    if better == worse:
        raise LogicPrefError(f"The column {better.name!r} is named twice. Name two columns.")
    require_alike(better, worse)
    # One copy first, so that the table may change meanwhile, and a view runs only once.
    rows = session.scratch(
        _COPY, table=source, better=better.value(dialect, "t"), worse=worse.value(dialect, "t")
    )
    [counts] = session.fetch(f"SELECT COUNT(better), COUNT(worse) FROM {rows}")
    for column, count in zip((better, worse), counts, strict=True):
        if count < rows.size:
            raise LogicPrefError(
                f"The column {column.name!r} of the table {path[-1]!r} has no value in "
                f"{rows.size - count:,} of {rows.size:,} rows. A pair needs two items: "
                "leave those rows out, for instance in a view.",
                [column.name],
            )
    numbering, pairs = Numbering.of_pairs(session, rows, better.type)
    kind = StoredKind(numbering, (better.name, worse.name))
    return StoredRelation(kind, pairs, _Origin(path[-1]))
