"""The adapter for DuckDB."""

import itertools
import os
import pathlib
import re
import secrets
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, TypeVar

import duckdb
import numpy as np
import sqlglot
from sqlglot import exp

from logicpref.backends.sql.dialects import DUCKDB, Column
from logicpref.backends.sql.session import (
    SECONDS_BETWEEN_CANCELS,
    Footprint,
    Record,
    Session,
    TablePath,
)
from logicpref.errors import FileError

T = TypeVar("T")

# A database keeps a few kilobytes for every session it has served, so it is replaced in time.
_SESSIONS_PER_DATABASE = 200
_SESSIONS = itertools.count()
_NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}
_TABLES = """
    SELECT table_catalog, table_schema, table_name, IN_SEARCH_PATH(table_catalog, table_schema)
    FROM system.information_schema.tables
    ORDER BY table_catalog <> 'temp' ASC, table_catalog <> CURRENT_DATABASE() ASC,
        LIST_POSITION(CURRENT_SCHEMAS(TRUE), table_schema) ASC NULLS LAST
"""
# Each with the definition of a view, which may be empty, and the type of its database.
_DEFINITIONS = """
    SELECT database_name, schema_name, name, sql, type FROM (
        SELECT database_name, schema_name, table_name AS name, NULL AS sql FROM duckdb_tables()
        UNION ALL SELECT database_name, schema_name, view_name, COALESCE(sql, '')
        FROM duckdb_views() WHERE NOT internal
    ) JOIN duckdb_databases() USING (database_name)
"""
_FUNCTIONS = "SELECT DISTINCT LOWER(function_name), function_type, internal FROM duckdb_functions()"
# The table functions that are sure to read no table and no file.
_SELF_CONTAINED = {"range", "generate_series", "unnest", "repeat", "pandas_scan"}
_FILE_READER = re.compile(r"read_(csv|json|ndjson)(_auto)?|read_parquet|parquet_scan")
_DATA_FILE = re.compile(r".*\.(csv|tsv|parquet|json|jsonl|ndjson)(\.gz|\.zst)?", re.IGNORECASE)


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
    def on_file(name: str, *, only_reads: bool = False) -> "DuckDBSession":
        if not os.path.isfile(name):
            raise FileError(f"There is no DuckDB file {name}. Name one that exists.")
        # Absolute, so that no part of the name is read as a scheme such as md:.
        path = pathlib.Path(name).absolute()
        no_database = FileError(f"{name} is no DuckDB database. Load it into one first.")
        try:
            connection = _connect_to_file(path, only_reads or not os.access(path, os.W_OK))
        except duckdb.Error as error:
            if "in-memory database in read-only mode" in str(error):
                raise no_database from None
            raise FileError(
                f"Cannot open {name}: {error}\n"
                "If this program has it open already, pass that connection."
            ) from None
        session = DuckDBSession(connection, is_ours=True)
        # DuckDB opens a CSV or Parquet file as a database in memory, where saved tables are lost.
        if not session.fetch("FROM duckdb_databases() WHERE path NOT NULL AND type = 'duckdb'"):
            session.close()
            raise no_database
        return session

    def fetch_arrays(self, query: str) -> dict[str, Any]:
        """The columns of a query by name, as arrays in which NULL is masked."""
        with self.turn():
            # Not `execute`, which streams its result, and so takes four times as long.
            return self._interruptibly(lambda: self._connection.sql(query).fetchnumpy())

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
        # As text, since the driver rounds the largest integers and knows no nanoseconds.
        given = [
            str(each)
            if isinstance(each, int | np.datetime64) and not isinstance(each, bool)
            else each
            for each in items
        ]
        # A failed CAST would abort the transaction that the connection's owner may be in.
        cells = f"UNNEST(RANGE({len(items)})) AS id, TRY_CAST(UNNEST(?) AS {item.type}) AS item"
        self._fetch(f"CREATE TEMPORARY TABLE {name} AS SELECT {cells}", [given])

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

    def _footprint(self, table: TablePath) -> Footprint:
        # DuckDB tracks no dependencies of views, so this follows the names in their definitions.
        known = {row[:3]: row[3:] for row in self._fetch(_DEFINITIONS)}
        reached, unknown = [table], []
        files: set[str] = set()
        for path in reached:
            definition, type = known.get(path, (None, None))
            if type != "duckdb":
                unknown.append(f"{path[-1]!r}, which is no table of DuckDB's own")
            elif definition is not None:
                calls, passed = _calls(definition)
                unknown += (f"the function {name}" for name in self._opaque(definition, calls))
                if (names := _tables_named(definition)) is None:
                    unknown.append(f"the view {path[-1]!r}")
                    continue
                spelled, local = names
                named = {each for each in spelled if _DATA_FILE.fullmatch(each) and _is_file(each)}
                files |= named | passed
                read = {each.lower() for each in spelled}
                found = [each for each in known if each[-1].lower() in read]
                reached += [each for each in found if each not in reached]
                tables = local | {each[-1].lower() for each in found}
                others = {each for each in spelled - named if each.lower() not in tables}
                unknown += (f"the file or variable {name!r}" for name in sorted(others))
        return Footprint(set(reached), next(iter(unknown), None), files)

    def _opaque(self, definition: str, called: set[str]) -> list[str]:
        """The macros, Python functions and table functions in a view, which may read anything."""
        words = [token.text.lower() for token in sqlglot.tokenize(definition, read="duckdb")]
        built_in = _built_in_functions()
        return sorted(
            name
            for name, type, is_internal in self._fetch(_FUNCTIONS)
            if name in (called if is_internal else words)
            if (name, type, is_internal) not in built_in
            or (type.startswith("table") and name not in _SELF_CONTAINED)
        )

    def _kind(self, table: TablePath) -> str | None:
        views = self._fetch("SELECT database_name, schema_name, view_name FROM duckdb_views()")
        return "a view" if table in views else None

    def _reason(self, error: Exception) -> str:
        reason = super()._reason(error)
        if self._is_ours and "read-only mode" in reason:
            reason += "\nTo save, the file must be writable, and open in no other program."
        return reason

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


def _is_file(name: str) -> bool:
    """Whether DuckDB takes this for just the one file that Python does."""
    return not re.search(r"[*?[]|^~|^file:|://", name) and os.path.isfile(name)


def _calls(definition: str) -> tuple[set[str], set[str]]:
    """The functions that a view calls, but for readers of one named file; and those files."""
    tokens = sqlglot.tokenize(definition, read="duckdb")
    called, files = set(), set()
    for at, (word, after) in enumerate(itertools.pairwise(tokens)):
        if after.token_type == sqlglot.TokenType.L_PAREN:
            name, argument = word.text.lower(), tokens[at + 2]
            is_text = argument.token_type == sqlglot.TokenType.STRING
            is_literal = is_text and tokens[at + 3].text in (",", ")")
            if is_literal and _FILE_READER.fullmatch(name) and _is_file(argument.text):
                files.add(argument.text)
            else:
                called.add(name)
    return called, files


def _tables_named(definition: str) -> tuple[set[str], set[str]] | None:
    """The names that a view reads, and in lower case those of its WITH. None if unreadable."""
    try:
        view = sqlglot.parse_one(definition, read="duckdb", error_level=sqlglot.ErrorLevel.RAISE)
    except sqlglot.ParseError:
        return None
    if not isinstance(view, exp.Create) or view.expression is None or view.find(exp.Command):
        return None
    read = {table.name for table in view.expression.find_all(exp.Table)} - {""}
    return read, {each.alias.lower() for each in view.find_all(exp.CTE)}


@cache
def _built_in_functions() -> set[Record]:
    """Those of a new database: a function registered from Python also calls itself internal."""
    with _connect_in_memory() as database:
        return set(database.execute(_FUNCTIONS).fetchall())


def _connect_to_file(path: pathlib.Path, only_reads: bool) -> duckdb.DuckDBPyConnection:
    # Other readers shut out a writer, but not one more reader.
    with suppress(duckdb.IOException, duckdb.ConnectionException):
        return duckdb.connect(path, only_reads, _NO_DOWNLOADS)
    return duckdb.connect(path, True, _NO_DOWNLOADS)


def _connect_in_memory() -> duckdb.DuckDBPyConnection:
    # Made only if memory runs out, and by default in the working directory.
    overflow = pathlib.Path(tempfile.gettempdir(), f"logicpref-{secrets.token_hex(8)}")
    return duckdb.connect(config=_NO_DOWNLOADS | {"temp_directory": str(overflow)})


@lru_cache(maxsize=1)
def _shared_database(process: int, generation: int) -> duckdb.DuckDBPyConnection:
    """One for each process, because a database's threads do not survive a fork."""
    return _connect_in_memory()
