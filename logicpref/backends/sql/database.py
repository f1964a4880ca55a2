"""Database: the way to relations and tables that stay in DuckDB, PostgreSQL or Spark."""

import os
import re
import sys
from typing import Any, Self, cast

from logicpref.backends.sql.catalog import TableName, source
from logicpref.backends.sql.relation import StoredRelation, read_relation
from logicpref.backends.sql.session import Session
from logicpref.backends.sql.table import Storage, StoredTable
from logicpref.errors import LogicPrefError, import_optional

_TARGETS = (
    "Give the path of a DuckDB file, a postgresql:// URL, a DuckDB or psycopg connection, "
    "or a SparkSession."
)
# Also as SQLAlchemy spells it, with the name of a driver.
_POSTGRES_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)


class Database:
    """A database in which contraction and winnow run, without fetching its rows.

    target: the path of a DuckDB file; None for an empty DuckDB in memory; a postgresql:// URL;
        or a DuckDB connection, psycopg connection or SparkSession of your own, which stays open.

    Results live in temporary tables until the `with` block ends, or `close` is called.

    >>> import duckdb, logicpref as lp
    >>> connection = duckdb.connect()
    >>> connection.sql("FROM (VALUES (1, 2), (2, 3)) AS t(better, worse)").create("prefs")
    >>> with lp.Database(connection) as db:
    ...     lp.contract(db.relation("prefs").closure(), drop=[(1, 3)]).kept.save("kept")
    >>> connection.sql("FROM kept").fetchall()
    [(2, 3)]
    """

    def __init__(self, target: Any = None) -> None:
        self._session = connect(target)

    def relation(
        self, table: TableName | Any, columns: tuple[str, str] = ("better", "worse")
    ) -> StoredRelation:
        """The pairs that two columns of a table or view hold now, the better item first.

        `table` is one name, a tuple such as (schema, name), or in Spark a DataFrame.
        """
        if not isinstance(columns, tuple | list) or list(map(type, columns)) != [str, str]:
            raise LogicPrefError(
                f"The columns are two names, as in ('better', 'worse'), not {columns!r}."
            )
        return read_relation(self._session, table, columns)

    def table(self, table: TableName | Any) -> StoredTable:
        """A table or view, or in Spark a DataFrame, to pass to `winnow`."""
        path = source(self._session, table)
        rows = self._session.dialect.identifier(*path)
        columns = {column.name: column for column in self._session.columns(rows)}
        return StoredTable(Storage(self._session, self._session.sources[path], rows, columns))

    def close(self) -> None:
        """Drop every temporary table, and close the connection unless it was handed in."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database on {self._session.dialect.title}>"


def connect(target: object, *, only_reads: bool = False) -> Session:
    """With `only_reads`, a DuckDB file is opened so that other programs can read it meanwhile."""
    if isinstance(target, Session):
        return target
    if isinstance(target, str) and (scheme := _POSTGRES_SCHEME.match(target)):
        import_optional("psycopg", "PostgreSQL", "postgres")
        from logicpref.backends.sql.postgres import PostgresSession

        return PostgresSession.at(f"postgresql://{target[scheme.end() :]}")
    if target is None or isinstance(target, str | os.PathLike):
        from logicpref.backends.sql.duckdb import DuckDBSession

        if target is None or target == ":memory:":
            return DuckDBSession.in_memory()
        name = os.fsdecode(target)
        if re.search(r"://|:.*@|(pass\w*|pwd)\s*=", name, re.I) and not os.path.isfile(name):
            # Not quoted, as it may hold a password.
            raise LogicPrefError(f"That is the address of no supported database. {_TARGETS}")
        return DuckDBSession.on_file(name, only_reads=only_reads)
    return _borrow(target)


def _borrow(target: object) -> Session:
    # No connection can exist before its driver is loaded.
    if "duckdb" in sys.modules and isinstance(target, sys.modules["duckdb"].DuckDBPyConnection):
        from logicpref.backends.sql.duckdb import DuckDBSession

        return DuckDBSession(target, is_ours=False)
    if "psycopg" in sys.modules and isinstance(target, sys.modules["psycopg"].Connection):
        from logicpref.backends.sql.postgres import PostgresSession

        return PostgresSession(target, is_ours=False)
    spark = filter(None, map(sys.modules.get, ("pyspark.sql", "pyspark.sql.connect.session")))
    if isinstance(target, tuple(module.SparkSession for module in spark)):
        from logicpref.backends.sql.spark import SparkSQLSession

        return SparkSQLSession(cast(Any, target))
    raise LogicPrefError(f"Cannot use a {type(target).__name__} as a database. {_TARGETS}")
