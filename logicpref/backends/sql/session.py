"""A connection to any database: one statement at a time, within the time limit, leaving nothing."""

import itertools
import secrets
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, NamedTuple

from logicpref.backends.sql.dialects import Column, Dialect
from logicpref.deadline import check_deadline, current_deadline
from logicpref.errors import LogicPrefError

Record = tuple[Any, ...]
TablePath = tuple[str, ...]

SECONDS_BETWEEN_CANCELS = 0.05


class Footprint(NamedTuple):
    """Where the rows of a table or view come from.

    places: the storage that is known to be read. A place holds those that it is a prefix of.
    unknown: something else that is read and could stand for any table, such as "the macro m".
    files: the files of data that a view of DuckDB's names outright.
    """

    places: Set[tuple[str, ...]] = frozenset()
    unknown: str | None = None
    files: Set[str] = frozenset()

    def overlaps(self, other: "Footprint") -> bool:
        return any(a[: len(b)] == b[: len(a)] for a in self.places for b in other.places)


class Scratch:
    """A temporary table that never changes, and is dropped once nothing refers to it."""

    def __init__(self, name: str, size: int) -> None:
        self.name = name
        self.size = size

    def __str__(self) -> str:
        return self.name


class Session(ABC):
    """A subclass adapts one driver, in the methods that are abstract here."""

    dialect: ClassVar[Dialect]
    driver_errors: tuple[type[Exception], ...]

    def __init__(self) -> None:
        # What was read, by the name that messages give it.
        self.sources: dict[TablePath, str] = {}
        self._lock = threading.RLock()
        self._is_closed = False
        # Other sessions may share the connection.
        prefix = f"logicpref_{secrets.token_hex(6)}"
        self._names = (f"{prefix}_{number}" for number in itertools.count())
        self._existing: set[str] = set()
        self._unused: list[str] = []

    def fetch(self, query: str) -> list[Record]:
        with self.turn():
            return self._fetch(query)

    def scratch(self, template: str, /, **parts: object) -> Scratch:
        """The rows of a query, which is given as to `Dialect.sql`."""
        with self._new_scratch() as table:
            table.size = self._store(table.name, self.dialect.sql(template, **parts))
        return table

    def upload(self, items: Sequence[Any], like: Scratch) -> Scratch:
        """The table (id, item), counting from 0, with the types that another such table has."""
        with self._new_scratch() as table:
            self._upload(table.name, items, like.name)
            table.size = len(items)
        return table

    def columns(self, table: object) -> list[Column]:
        with self.turn():
            return self._columns(f"SELECT * FROM {table}")

    def tables(self, schema: TablePath) -> list[TablePath]:
        """The full names of the tables and views in a schema, or in reach, the nearest first."""
        with self.turn():
            return self._tables(schema)

    def ignores_case(self) -> bool:
        """Whether two names of tables that differ in case alone are one."""
        return self.dialect.ignores_case

    def footprint(self, table: TablePath) -> Footprint:
        with self.turn():
            return self._footprint(table)

    def kind(self, table: TablePath) -> str | None:
        """What it is, such as "a view", unless it is a plain table that stands alone."""
        with self.turn():
            return self._kind(table)

    def create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None:
        """Keep the rows of a query for good, under these column names."""
        with self.turn():
            self._create(path, query, names, replace)

    def frame(self, query: str, names: Sequence[str]) -> Any:
        """The rows of a query as a Spark DataFrame, under these column names."""
        raise LogicPrefError(
            f"The rows are in {self.dialect.title}, not in Spark. Save them, or iterate over them."
        )

    def view_of(self, frame: Any) -> TablePath:
        """A name for a Spark DataFrame, which lasts as long as the session."""
        raise LogicPrefError(
            f"A Spark DataFrame is no table of {self.dialect.title}. "
            "Open its own session, with Database(frame.sparkSession)."
        )

    def close(self) -> None:
        with self._lock:
            if not self._is_closed:
                self._is_closed = True
                self._release()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Sole use of the connection. A driver's error, or the time limit, ends it as our own."""
        deadline = current_deadline()
        while not self._lock.acquire(timeout=SECONDS_BETWEEN_CANCELS):
            check_deadline()
        try:
            if self._is_closed:
                raise LogicPrefError(
                    "The database is closed. Read or save results inside its `with` block."
                )
            self._drop_unused()
            seconds = None if deadline is None else deadline.remaining()
            with self._statements(), self._cancelled_after(seconds):
                yield
        except self.driver_errors as error:
            check_deadline()
            raise LogicPrefError(f"{self.dialect.title} says: {self._reason(error)}") from None
        finally:
            self._lock.release()

    @contextmanager
    def _new_scratch(self) -> Iterator[Scratch]:
        with self.turn():
            table = Scratch(next(self._names), 0)
            # Noted first, so that an interruption at any point leaves no table unknown.
            self._existing.add(table.name)
            # The collector can strike in the middle of a statement, so it only takes a note.
            weakref.finalize(table, self._unused.append, table.name)
            yield table

    def _drop_unused(self) -> None:
        names = [self._unused.pop() for _ in range(len(self._unused))]
        if names:
            with self._statements():
                self._drop(names)
            self._existing.difference_update(names)

    @contextmanager
    def _cancelled_after(self, seconds: float | None) -> Iterator[None]:
        if seconds is None:
            yield
            return
        done = threading.Event()

        def watch() -> None:
            # Again and again, because a request that comes between two statements is lost.
            wait = min(seconds, threading.TIMEOUT_MAX)
            while not done.wait(wait):
                with suppress(*self.driver_errors):
                    self._cancel()
                wait = SECONDS_BETWEEN_CANCELS

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    def _reason(self, error: Exception) -> str:
        # What follows the first paragraph quotes our statement, or a stack.
        return str(error).strip().split("\n\n")[0].split("\nLINE ")[0]

    def _release(self) -> None:
        """Drop every scratch table. If the connection or its transaction is lost, so are they."""
        with suppress(*self.driver_errors):
            if self._existing:
                with self._statements():
                    self._drop(list(self._existing))

    @contextmanager
    def _statements(self) -> Iterator[None]:
        """What the driver needs around each unit of work."""
        yield

    @abstractmethod
    def _fetch(self, query: str) -> list[Record]: ...

    @abstractmethod
    def _store(self, name: str, query: str) -> int: ...

    @abstractmethod
    def _upload(self, name: str, items: Sequence[Any], like: str) -> None: ...

    @abstractmethod
    def _drop(self, names: list[str]) -> None: ...

    @abstractmethod
    def _columns(self, query: str) -> list[Column]: ...

    @abstractmethod
    def _tables(self, schema: TablePath) -> list[TablePath]: ...

    @abstractmethod
    def _footprint(self, table: TablePath) -> Footprint: ...

    @abstractmethod
    def _kind(self, table: TablePath) -> str | None: ...

    @abstractmethod
    def _create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None: ...

    @abstractmethod
    def _cancel(self) -> None:
        """Stop the running statement. Called from another thread."""
