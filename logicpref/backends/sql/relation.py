"""A relation whose pairs stay in a database, and the backend that runs rules on it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, cast

from logicpref.backends import order
from logicpref.backends.finite.engines.portable import stated_tables
from logicpref.backends.finite.items import Items, item_name
from logicpref.backends.finite.relation import as_relation, matrix_of, numbering_of
from logicpref.backends.protocol import Backend, History, Origin, Pair, declared_backend
from logicpref.backends.sql import catalog
from logicpref.backends.sql.algebra import NOTHING, PairTable, TableAlgebra
from logicpref.backends.sql.catalog import TableName
from logicpref.backends.sql.numbering import Numbering, require_alike
from logicpref.backends.sql.session import Session
from logicpref.backends.values import is_spark_frame
from logicpref.datalog.encoding import no_items
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.program import Program
from logicpref.errors import LogicPrefError, column_named, suggestion
from logicpref.verdict import Verdict

_SetOperation = Callable[[TableAlgebra, PairTable, PairTable], PairTable]
_SUGGESTING = 10_000  # pairs fetched to find the item that a mistyped one stands for
_COPY = "SELECT $better AS better, $worse AS worse FROM $table AS t"


class StoredRelation:
    """An immutable set of (better, worse) pairs in a database, from `Database.relation`.

    `|`, `&`, `-`, `==` and `in` run in the database, and also take pairs of Python values. Only
    iteration fetches the pairs.
    """

    def __init__(
        self, backend: "StoredBackend", pairs: PairTable, origin: Origin | None = None
    ) -> None:
        self._backend = backend
        self._pairs = pairs
        self._history: History[StoredRelation] = History(origin)

    def closure(self) -> "StoredRelation":
        """These pairs and all that they imply: the transitive closure."""
        return order.closure(self._backend, self)

    def is_order(self) -> Verdict:
        """Whether this is a strict partial order; a no has the cycle or the triple as witness."""
        return order.is_order(self._backend, self)

    def save(self, table: TableName, replace: bool = False) -> None:
        """Write the pairs to a new table, under the column names that they were read from."""
        numbering = self._backend.numbering
        items = numbering.decoded(self._pairs)
        query = f"SELECT better, worse FROM {items}"
        catalog.save(numbering.session, table, replace, query, self._backend.columns)

    def to_spark(self) -> Any:
        """The pairs as a Spark DataFrame, which outlives the Database. Only for pairs in Spark."""
        numbering = self._backend.numbering
        items = numbering.decoded(self._pairs)
        return numbering.session.frame(f"SELECT better, worse FROM {items}", self._backend.columns)

    def __len__(self) -> int:
        return len(self._pairs)

    def __bool__(self) -> bool:
        return bool(self._pairs)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._backend.numbering.fetch(self._pairs))

    def __contains__(self, pair: object) -> bool:
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        return is_pair and bool(self & self._backend.single(pair))  # type: ignore[arg-type]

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
        return f"<{len(self):,} pairs in {self._backend.numbering.session.dialect.title}>"

    def _combined(self, operation: _SetOperation, other: Iterable[Pair]) -> "StoredRelation":
        backend = self._backend
        theirs = backend.adopted(other)._pairs
        return StoredRelation(backend, operation(backend.algebra(), self._pairs, theirs))


@dataclass(frozen=True)
class StoredBackend(Backend[StoredRelation]):
    """The stored relations that share one numbering."""

    numbering: Numbering
    columns: tuple[str, str] = ("better", "worse")
    engine = "sql"
    type_name = "StoredRelation"

    def gather(
        self, prefs: StoredRelation, others: Sequence[object]
    ) -> tuple["StoredBackend", list[StoredRelation]]:
        return self, [prefs, *map(self.adopted, others)]

    def run(
        self, program: Program, facts: Mapping[str, StoredRelation], wanted: Sequence[str]
    ) -> dict[str, StoredRelation]:
        tables = {name: relation._pairs for name, relation in facts.items()}
        run = self._with_values if program.has_values else self._plain
        found = run(program, tables, wanted)
        return {name: StoredRelation(self, pairs) for name, pairs in found.items()}

    def example(self, relation: StoredRelation) -> Pair | None:
        return next(iter(self.numbering.fetch(relation._pairs, limit=1)), None)

    def single(self, pair: Pair) -> StoredRelation:
        return StoredRelation(self, self.numbering.uploaded(pair, keys=[0 << 32 | 1]))

    def name(self, item: Any) -> str:
        return item_name(item)

    def size(self, relation: StoredRelation) -> int:
        return len(relation)

    def history(self, relation: StoredRelation) -> History[StoredRelation]:
        return relation._history

    def record(self, relation: StoredRelation, history: History[StoredRelation]) -> None:
        relation._history = history

    def unknown_item(self, prefs: StoredRelation, pair: Pair, where: str) -> str:
        for item in pair:
            alone = self.single((item, item))._pairs
            query = f"SELECT 1 FROM {prefs._pairs} AS p JOIN {alone} AS i ON i.better IN"
            if not (prefs and self.numbering.session.fetch(f"{query} (p.better, p.worse) LIMIT 1")):
                some = {x for each in self.numbering.fetch(prefs._pairs, _SUGGESTING) for x in each}
                return f"there is no item {item!r} in {where}.{suggestion(item, some)}"
        return ""

    def adopted(self, pairs: object) -> StoredRelation:
        """Any pairs, stored or not, in this numbering."""
        if is_spark_frame(pairs):
            pairs = read_relation(self.numbering.session, cast(TableName, pairs), self.columns)
        if not isinstance(pairs, StoredRelation):
            given = as_relation(pairs)
            keys = matrix_of(given).keys.tolist()
            return StoredRelation(self, self.numbering.uploaded(numbering_of(given).values, keys))
        renumbered = self.numbering.renumbered(pairs._pairs, pairs._backend.numbering)
        return StoredRelation(self, renumbered, pairs._history.origin)

    def algebra(self) -> TableAlgebra:
        return TableAlgebra(self.numbering.session, self.numbering.table.size, self._describe)

    def _plain(
        self, program: Program, tables: Mapping[str, PairTable], wanted: Sequence[str]
    ) -> dict[str, PairTable]:
        return evaluate(program, self.algebra(), tables, wanted)

    def _with_values(
        self, program: Program, tables: Mapping[str, PairTable], wanted: Sequence[str]
    ) -> dict[str, PairTable]:
        """The items are fetched, to match them with the names in the rules and the facts."""
        session, items = self.numbering.session, self.numbering.items()
        keys, others = stated_tables(program, items, tables, wanted)
        values = Items(()).extended([*items, *others])
        algebra, given = TableAlgebra(session, len(values), values.describe), dict(tables)
        for name, each in keys.items():
            given[name] = algebra.union(given.get(name, NOTHING), PairTable.of(session, each))
        found = evaluate(program, algebra, given, wanted)
        for name, pairs in found.items():
            query = f"SELECT better, worse FROM {pairs} AS p"
            if strays := session.fetch(f"{query} WHERE GREATEST(better, worse) >= {len(items)}"):
                rows = [*strays, *session.fetch(query)]
                raise no_items(program, name, values.pairs(b << 32 | w for b, w in rows))
        return found

    def _describe(self, *numbers: int) -> tuple[str, Pair]:
        better, worse = map(self.numbering.item, numbers)
        return f"{item_name(better)} > {item_name(worse)}", (better, worse)


declared_backend.register(StoredRelation, lambda relation: relation._backend)


def session_of(relation: StoredRelation) -> Session:
    return relation._backend.numbering.session


def stored_pairs(numbering: Numbering, pairs: object) -> PairTable:
    """Any pairs, stored or not, in a numbering."""
    return StoredBackend(numbering).adopted(pairs)._pairs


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
    known_as = session.sources[path]
    title = f"The table {known_as!r}"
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
                f"The column {column.name!r} of the table {known_as!r} has no value in "
                f"{rows.size - count:,} of {rows.size:,} rows. A pair needs two items: "
                "leave those rows out, for instance in a view.",
                [column.name],
            )
    numbering, pairs = Numbering.of_pairs(session, rows, better.type)
    backend = StoredBackend(numbering, (better.name, worse.name))
    return StoredRelation(backend, pairs, _Origin(known_as))
