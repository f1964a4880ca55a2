"""Opens the session that suits a user's target, loading only that target's driver."""

import os
import re
import sys

from logicpref.backends.sql.session import Session
from logicpref.errors import LogicPrefError, import_optional

_TARGETS = (
    "Give the path of a DuckDB file, a postgresql:// URL, a DuckDB or psycopg connection, "
    "or a SparkSession (not one of Spark Connect)."
)


def connect(target: object) -> Session:
    if isinstance(target, str) and target.startswith(("postgresql://", "postgres://")):
        import_optional("psycopg", "PostgreSQL", "postgres")
        from logicpref.backends.sql.postgres import PostgresSession

        return PostgresSession.at(target)
    if target is None or isinstance(target, str | os.PathLike):
        from logicpref.backends.sql.duckdb import DuckDBSession

        if target is None or target == ":memory:":
            return DuckDBSession.in_memory()
        name = os.fsdecode(target)
        if re.search(r"://|:.*@|password\s*=", name, re.I) and not os.path.isfile(name):
            # Not quoted, as it may hold a password.
            raise LogicPrefError(f"That is the address of no supported database. {_TARGETS}")
        return DuckDBSession.on_file(name)
    return _borrow(target)


def _borrow(target: object) -> Session:
    # No connection can exist before its driver is loaded.
    if "duckdb" in sys.modules and isinstance(target, sys.modules["duckdb"].DuckDBPyConnection):
        from logicpref.backends.sql.duckdb import DuckDBSession

        return DuckDBSession(target, is_ours=False)
    if "psycopg" in sys.modules and isinstance(target, sys.modules["psycopg"].Connection):
        from logicpref.backends.sql.postgres import PostgresSession

        return PostgresSession(target, is_ours=False)
    if "pyspark.sql" in sys.modules and isinstance(target, sys.modules["pyspark.sql"].SparkSession):
        from logicpref.backends.sql.spark import SparkSQLSession

        return SparkSQLSession(target)
    raise LogicPrefError(f"Cannot use a {type(target).__name__} as a database. {_TARGETS}")
