"""The adapter for DuckDB."""

import itertools
import os
import pathlib
import secrets
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import Any, TypeVar

import duckdb
import sqlglot
from sqlglot import exp

from logicpref.backends.sql.dialects import DUCKDB, Column
from logicpref.backends.sql.session import SECONDS_BETWEEN_CANCELS, Record, Session, TablePath
from logicpref.errors import FileError

T = TypeVar("T")

# A database keeps a few kilobytes for every session it has served, so it is replaced in time.
_SESSIONS_PER_DATABASE = 200
_SESSIONS = itertools.count()
_NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}
_TABLES = """
    SELECT table_catalog, table_schema, table_name, IN_SEARCH_PATH(table_catalog, table_schema)
    FROM system.information_schema.tables
    ORDER BY table_catalog <> 'temp', table_catalog <> CURRENT_DATABASE(),
        LIST_POSITION(CURRENT_SCHEMAS(TRUE), table_schema)
"""


class DuckDBSession(Session):
    dialect = DUCKDB
    driver_errors = (duckdb.Error,)

    def __init__(self, connection: duckdb.DuckDBPyConnection, *, is_ours: bool) -> None:
        super().__init__()
        self._connection = connection
        self._is_ours = is_ours
        # The owner of a cursor, which must outlive it.
        self._database = connection

    @staticmethod
    def in_memory() -> "DuckDBSession":
        return DuckDBSession(_connect_in_memory(), is_ours=True)

    @staticmethod
    def for_scratch() -> "DuckDBSession":
        """A session for scratch tables alone, which starts far sooner than a database does."""
        database = _shared_database(os.getpid(), next(_SESSIONS) // _SESSIONS_PER_DATABASE)
        session = DuckDBSession(database.cursor(), is_ours=True)
        session._database = database
        return session

    @staticmethod
    def on_file(name: str) -> "DuckDBSession":
        if not os.path.isfile(name):
            raise FileError(f"There is no DuckDB file {name}. Name one that exists.")
        # Absolute, so that no part of the name is read as a scheme such as md:.
        path = pathlib.Path(name).absolute()
        try:
            connection = duckdb.connect(path, not os.access(path, os.W_OK), _NO_DOWNLOADS)
        except duckdb.Error as error:
            raise FileError(
                f"Cannot open {name}: {error}\n"
                "If this program has it open already, pass that connection."
            ) from None
        session = DuckDBSession(connection, is_ours=True)
        # DuckDB opens a CSV or Parquet file as a database in memory, where saved tables are lost.
        if not session.fetch("FROM duckdb_databases() WHERE path NOT NULL AND type = 'duckdb'"):
            session.close()
            raise FileError(f"{name} is no DuckDB database. Load it into one first.")
        return session

    def fetch_integers(self, query: str) -> Any:
        """The one column of a query, as an array."""
        with self.turn():
            columns = self._interruptibly(lambda: self._connection.execute(query).fetchnumpy())
        [integers] = columns.values()
        return integers

    def _fetch(self, query: str, parameters: object = None) -> list[Record]:
        return self._interruptibly(lambda: self._connection.execute(query, parameters).fetchall())

    def _interruptibly(self, work: Callable[[], T]) -> T:
        """DuckDB can be deaf to Ctrl-C for a whole statement, so the main thread only waits."""
        if threading.current_thread() is not threading.main_thread():
            return work()
        outcome: Future[T] = Future()

        def run() -> None:
            if outcome.set_running_or_notify_cancel():
                try:
                    outcome.set_result(work())
                except BaseException as error:
                    outcome.set_exception(error)

        try:
            threading.Thread(target=run, daemon=True).start()
            return outcome.result()
        finally:
            while not outcome.cancel() and not outcome.done():
                self._cancel()
                wait([outcome], SECONDS_BETWEEN_CANCELS)

    def _store(self, name: str, query: str) -> int:
        [(size,)] = self._fetch(f"CREATE TEMPORARY TABLE {name} AS {query}")
        return int(size)

    def _upload(self, name: str, items: Sequence[Any], like: str) -> None:
        [item] = self._columns(f"SELECT item FROM {like}")
        # A failed CAST would abort the transaction that the connection's owner may be in.
        cells = f"UNNEST(RANGE({len(items)})) AS id, TRY_CAST(UNNEST(?) AS {item.type}) AS item"
        self._fetch(f"CREATE TEMPORARY TABLE {name} AS SELECT {cells}", [list(items)])

    def _drop(self, names: list[str]) -> None:
        self._fetch("; ".join(f"DROP TABLE IF EXISTS temp.main.{name}" for name in names))

    def _columns(self, query: str) -> list[Column]:
        return [Column(name, type) for name, type, *_ in self._fetch(f"DESCRIBE {query}")]

    def _tables(self, schema: TablePath) -> list[TablePath]:
        wanted = [name.lower() for name in schema]

        def is_wanted(catalog: str, within: str, is_in_reach: bool) -> bool:
            catalog, within = catalog.lower(), within.lower()
            if len(wanted) == 1:
                return (catalog, within) in ((current, *wanted), (*wanted, "main"))
            return wanted == [catalog, within] if wanted else is_in_reach

        [(current,)] = self._fetch("SELECT LOWER(CURRENT_DATABASE())")
        return [row[:3] for row in self._fetch(_TABLES) if is_wanted(row[0], row[1], row[3])]

    def _reads(self, source: TablePath, table: TablePath) -> bool:
        # DuckDB tracks no dependencies of views, so this follows the names in their definitions.
        views = self._fetch("SELECT view_name, sql FROM duckdb_views() WHERE NOT internal")
        reached = [source[-1].lower()]
        for name in reached:
            for view, definition in views:
                if view.lower() == name and definition:
                    reached += _tables_named(definition) - set(reached)
        return table[-1].lower() in reached[1:]

    def _create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None:
        table, columns = DUCKDB.identifier(*path), ", ".join(map(DUCKDB.identifier, names))
        self._fetch(f"CREATE {'OR REPLACE ' * replace}TABLE {table} ({columns}) AS {query}")

    def _cancel(self) -> None:
        self._connection.interrupt()

    def _release(self) -> None:
        if self._is_ours:
            self._connection.close()
        else:
            super()._release()


def _tables_named(statement: str) -> set[str]:
    """In lower case. Of a statement that sqlglot cannot parse, every word counts."""
    try:
        query = sqlglot.parse_one(statement, read="duckdb", error_level=sqlglot.ErrorLevel.RAISE)
        if isinstance(query, exp.Create):
            return {table.name.lower() for table in query.find_all(exp.Table)}
    except sqlglot.ParseError:
        pass
    return {token.text.lower() for token in sqlglot.tokenize(statement, read="duckdb")}


def _connect_in_memory() -> duckdb.DuckDBPyConnection:
    # Made only if memory runs out, and by default in the working directory.
    overflow = pathlib.Path(tempfile.gettempdir(), f"logicpref-{secrets.token_hex(8)}")
    return duckdb.connect(config=_NO_DOWNLOADS | {"temp_directory": str(overflow)})


@lru_cache(maxsize=1)
def _shared_database(process: int, generation: int) -> duckdb.DuckDBPyConnection:
    """One for each process, because a database's threads do not survive a fork."""
    return _connect_in_memory()
