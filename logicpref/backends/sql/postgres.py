"""The adapter for PostgreSQL, through psycopg."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import psycopg
from psycopg.rows import tuple_row

from logicpref.backends.sql.dialects import POSTGRES, Column
from logicpref.backends.sql.session import Record, Session, TablePath
from logicpref.deadline import check_deadline, current_deadline
from logicpref.errors import LogicPrefError

_TABLES = """
    SELECT nspname, relname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND {}
"""
_TYPES = """
    SELECT oid, CASE WHEN typcategory IN ('S', 'E') THEN 'text' ELSE FORMAT_TYPE(oid, NULL) END
    FROM pg_type WHERE oid = ANY('{{{}}}')
"""


class PostgresSession(Session):
    dialect = POSTGRES
    driver_errors = (psycopg.Error,)

    def __init__(self, connection: psycopg.Connection[Any], *, is_ours: bool) -> None:
        super().__init__()
        self._connection = connection
        self._is_ours = is_ours

    @staticmethod
    def at(url: str) -> "PostgresSession":
        deadline = current_deadline()
        patience = None if deadline is None else math.ceil(deadline.remaining())
        try:
            connection = psycopg.connect(url, client_encoding="UTF8", connect_timeout=patience)
        except (psycopg.Error, UnicodeError) as error:
            reason = without_password(str(error).strip(), url)
        else:
            return PostgresSession(connection, is_ours=True)
        # Raised out here, so that it does not carry the driver's error and its password along.
        check_deadline()
        raise LogicPrefError(f"Cannot connect to PostgreSQL: {reason}\nCheck the URL.")

    @contextmanager
    def _statements(self) -> Iterator[None]:
        if self._connection.info.transaction_status == psycopg.pq.TransactionStatus.INERROR:
            raise psycopg.errors.InFailedSqlTransaction(
                "The connection's transaction has failed. Roll it back first."
            )
        # Within the owner's transaction this is a savepoint: it neither commits nor aborts that.
        with self._connection.transaction():
            yield

    def _execute(self, statement: str) -> psycopg.Cursor[Record]:
        # Not the connection's own kind of cursor or row, which its owner may have changed.
        cursor = psycopg.Cursor(self._connection, row_factory=tuple_row)
        return cursor.execute(statement, prepare=False)

    def _fetch(self, query: str) -> list[Record]:
        return self._execute(query).fetchall()

    def _store(self, name: str, query: str) -> int:
        size = self._execute(f"CREATE TEMPORARY TABLE {name} AS {query}").rowcount
        # The server never gathers statistics on a temporary table by itself.
        self._execute(f"ANALYZE {name}")
        return size

    def _upload(self, name: str, items: Sequence[Any], like: str) -> None:
        cursor = self._execute(f"CREATE TEMPORARY TABLE {name} (LIKE {like})")
        with cursor.copy(f"COPY {name} FROM STDIN") as copy:
            for row in enumerate(items):
                copy.write_row(row)
        self._execute(f"ANALYZE {name}")

    def _drop(self, names: list[str]) -> None:
        self._execute(f"DROP TABLE IF EXISTS {', '.join(f'pg_temp.{name}' for name in names)}")

    def _columns(self, query: str) -> list[Column]:
        columns = self._execute(f"{query} LIMIT 0").description or []
        codes = ",".join(str(each.type_code) for each in columns)
        types = {row[0]: row[1] for row in self._fetch(_TYPES.format(codes))}
        return [Column(each.name, types[each.type_code]) for each in columns]

    def _tables(self, schema: TablePath) -> list[TablePath]:
        if len(schema) > 1:
            raise LogicPrefError("PostgreSQL names a table by at most a schema and a name.")
        if schema:
            return self._fetch(_TABLES.format(f"nspname = {POSTGRES.text(schema[0])}"))
        return self._fetch(_TABLES.format("PG_TABLE_IS_VISIBLE(pg_class.oid)"))

    def _reads(self, source: TablePath, table: TablePath) -> bool:
        # No need to look: the server refuses to drop a table that a view reads.
        return False

    def _create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None:
        table, columns = POSTGRES.identifier(*path), ", ".join(map(POSTGRES.identifier, names))
        if replace:
            self._execute(f"DROP TABLE {table}")
        self._execute(f"CREATE TABLE {table} ({columns}) AS {query}")

    def _cancel(self) -> None:
        self._connection.cancel_safe()

    def _release(self) -> None:
        # Even on a connection of ours: the server would drop the tables only some time later.
        try:
            super()._release()
        finally:
            if self._is_ours:
                self._connection.close()


def without_password(message: str, url: str) -> str:
    """The message without any part of the URL's password, which a bad URL can spill anywhere."""
    passwords = re.findall(r"(?s)\A[^:]*://[^:]*:(.*)@", url) + re.findall("password=(.*)", url)
    parts = {
        part
        for password in passwords
        for spelling in (password, unquote(password))
        for part in (spelling, *re.findall(r"\w+", spelling))
    }
    for part in sorted(filter(None, parts), key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", message)
    return message
