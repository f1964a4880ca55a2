"""The adapter for PostgreSQL, through psycopg."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import psycopg
from psycopg.pq import Format, TransactionStatus
from psycopg.rows import tuple_row

from logicpref.backends.sql.dialects import POSTGRES, Column
from logicpref.backends.sql.session import Footprint, Record, Session, TablePath
from logicpref.deadline import check_deadline, current_deadline
from logicpref.errors import LogicPrefError

_TABLES = """
    SELECT nspname, relname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND {}
"""
_TYPES = """
    SELECT oid, CASE WHEN typname = 'bpchar' THEN 'char' WHEN typcategory = 'S' THEN 'text'
        WHEN typcategory = 'E' THEN 'enum(' || typname || ')' ELSE FORMAT_TYPE(oid, NULL)
    END
    FROM pg_type WHERE oid = ANY('{{{}}}')
"""
# Under any others, the text in which values travel loses digits or characters, or cannot be read.
_SETTINGS = {
    "client_encoding": ("UTF8",),
    "extra_float_digits": ("1", "2", "3"),
    "DateStyle": ("ISO",),
    "IntervalStyle": ("postgres",),
}
_KINDS = {"v": "a view", "m": "a materialized view", "f": "a foreign table", "p": "partitioned"}
_KIND = """
    SELECT relkind, EXISTS (SELECT FROM pg_inherits WHERE oid IN (inhrelid, inhparent))
    FROM pg_class WHERE oid = TO_REGCLASS({})
"""
# What a table's rows come from: its children, and all that its rules and policies depend on, on
# through functions, operators, the parts of types and the checks of domains. Each row ends in a
# definition, which is NULL for a function whose body the server does not track, or that may write.
_REACHED = """
    WITH RECURSIVE step(parent_class, parent, class, id) AS (
        SELECT CAST('pg_class' AS REGCLASS), inhparent, CAST('pg_class' AS REGCLASS), inhrelid
        FROM pg_inherits
        UNION ALL SELECT 'pg_class', ev_class, refclassid, refobjid FROM pg_rewrite AS r
            JOIN pg_depend ON classid = r.tableoid AND objid = r.oid AND ev_type = '1'
        UNION ALL SELECT 'pg_class', polrelid, refclassid, refobjid FROM pg_policy AS p
            JOIN pg_depend ON classid = p.tableoid AND objid = p.oid
        UNION ALL SELECT 'pg_type', contypid, tableoid, oid FROM pg_constraint WHERE contypid <> 0
        UNION ALL SELECT 'pg_type', t.oid, 'pg_type', atttypid FROM pg_type AS t
            JOIN pg_attribute ON attrelid = typrelid AND attnum > 0
        UNION ALL SELECT classid, objid, refclassid, refobjid FROM pg_depend
        WHERE classid = ANY(CAST('{{pg_proc, pg_operator, pg_constraint}}' AS REGCLASS[]))
            OR classid = CAST('pg_type' AS REGCLASS) AND refclassid = classid
    ), reached(class, id) AS (
        SELECT CAST('pg_class' AS REGCLASS), CAST(TO_REGCLASS({}) AS OID)
        UNION SELECT step.class, step.id FROM reached JOIN step
            ON parent_class = reached.class AND parent = reached.id
    )
    SELECT c.oid, relname, relkind, COALESCE(PG_GET_VIEWDEF(c.oid), '')
    FROM reached JOIN pg_class AS c ON class = c.tableoid AND id = c.oid
    UNION ALL SELECT NULL, conname, NULL, PG_GET_CONSTRAINTDEF(c.oid)
    FROM reached JOIN pg_constraint AS c ON class = c.tableoid AND id = c.oid
    UNION ALL SELECT NULL, proname, NULL, CASE
        WHEN lanname = 'sql' AND prosrc = '' AND provolatile <> 'v' THEN PG_GET_FUNCTIONDEF(p.oid)
    END
    FROM reached JOIN pg_proc AS p ON class = p.tableoid AND id = p.oid
        JOIN pg_language AS l ON l.oid = prolang
    WHERE NOT (lanname IN ('c', 'internal') AND provolatile = 'i' AND prokind = 'f')
"""
# The server records no dependency on its own functions. These read a table that a text names.
_READS_BY_NAME = re.compile(r'\b(\w+_to_xml\w*|ts_stat|ts_rewrite)"?\(')

# A transaction keeps its lock on each table that it ever made, even a dropped one, and the server
# has room for some thousands. So within the owner's transaction, a table that is done with is
# emptied and used again. It waits as a child of this one, which takes it along when that ends.
_SPARES = "pg_temp.logicpref_spares"
_SHAPE = """ARRAY(
    SELECT CONCAT_WS(' ', attname, atttypid, atttypmod, attcollation) FROM pg_attribute
    WHERE attrelid = {} AND attnum > 0 ORDER BY attnum
)"""
_SPARE = f"""
    SELECT CAST(CAST(inhrelid AS REGCLASS) AS TEXT) FROM pg_inherits
    WHERE inhparent = TO_REGCLASS('{_SPARES}')
        AND {_SHAPE.format("inhrelid")} = {_SHAPE.format("TO_REGCLASS('pg_temp.{}')")}
    LIMIT 1
"""


class PostgresSession(Session):
    dialect = POSTGRES
    driver_errors = (psycopg.Error,)

    def __init__(self, connection: psycopg.Connection[Any], *, is_ours: bool) -> None:
        super().__init__()
        self._connection = connection
        self._is_ours = is_ours
        self._is_in_transaction = False

    @staticmethod
    def at(url: str) -> "PostgresSession":
        deadline = current_deadline()
        patience = None if deadline is None else math.ceil(deadline.remaining())
        try:
            connection = psycopg.connect(url, client_encoding="UTF8", connect_timeout=patience)
        except (psycopg.ProgrammingError, UnicodeError) as error:
            # The URL did not parse, so any part of it that is quoted may be the password.
            reason = re.sub(r"""(?s)["'].*["']""", "***", str(error).strip())
        except psycopg.Error as error:
            reason = without_password(str(error).strip(), url)
        else:
            return PostgresSession(connection, is_ours=True)
        # Raised out here, so that it does not carry the driver's error and its password along.
        check_deadline()
        raise LogicPrefError(f"Cannot connect to PostgreSQL: {reason}\nCheck the URL.")

    @contextmanager
    def _statements(self) -> Iterator[None]:
        status = self._connection.info.transaction_status
        if status == TransactionStatus.INERROR:
            raise psycopg.errors.InFailedSqlTransaction(
                "The connection's transaction has failed. Roll it back first."
            )
        self._is_in_transaction = status != TransactionStatus.IDLE
        # Within the owner's transaction this is a savepoint: it neither commits nor aborts that.
        with self._connection.transaction():
            [found] = self._fetch(f"SELECT {', '.join(map(_setting, _SETTINGS))}")
            current = zip(_SETTINGS, map(bytes.decode, found), strict=True)
            theirs = {name: value for name, value in current if not _suits(name, value)}
            self._set({name: _SETTINGS[name][0] for name in theirs})
            yield
            self._set(theirs)  # After an error, the rollback does this.

    def _set(self, settings: dict[str, str]) -> None:
        for name, value in settings.items():
            self._execute(f"SET LOCAL {name} = '{value}'")

    def _cursor(self) -> psycopg.Cursor[Record]:
        # Not the connection's own kind of cursor, row or value, which its owner may have changed.
        cursor = psycopg.Cursor(self._connection, row_factory=tuple_row)
        for type in psycopg.adapters.types:
            usual = psycopg.adapters.get_loader(type.oid, Format.TEXT)
            if usual and usual is not cursor.adapters.get_loader(type.oid, Format.TEXT):
                cursor.adapters.register_loader(type.oid, usual)
        return cursor

    def _execute(self, statement: str) -> psycopg.Cursor[Record]:
        return self._cursor().execute(statement, prepare=False)

    def _fetch(self, query: str) -> list[Record]:
        return self._execute(query).fetchall()

    def _store(self, name: str, query: str) -> int:
        size = self._fill(name, query)
        # The server never gathers statistics on a temporary table by itself.
        self._execute(f"ANALYZE {name}")
        return size

    def _fill(self, name: str, query: str) -> int:
        create = f"CREATE TEMPORARY TABLE {name} AS {query}"
        if self._is_in_transaction:
            # A trial, to learn the columns. Rolled back, it keeps no lock.
            with self._connection.transaction(force_rollback=True):
                self._execute(f"{create} WITH NO DATA")
                spares = self._fetch(_SPARE.format(name))
            for (spare,) in spares:
                self._execute(f"ALTER TABLE {spare} NO INHERIT {_SPARES}")
                self._execute(f"ALTER TABLE {spare} RENAME TO {name}")
                return self._execute(f"INSERT INTO {name} {query}").rowcount
        return self._execute(create).rowcount

    def _upload(self, name: str, items: Sequence[Any], like: str) -> None:
        self._fill(name, f"SELECT * FROM {like} WHERE FALSE")
        with self._cursor().copy(f"COPY {name} FROM STDIN") as copy:
            for row in enumerate(items):
                copy.write_row(row)
        self._execute(f"ANALYZE {name}")

    def _drop(self, names: list[str]) -> None:
        tables = [f"pg_temp.{name}" for name in names]
        if not self._is_in_transaction:
            self._execute(f"DROP TABLE IF EXISTS {', '.join(tables)}")
            return
        if not self._exists(_SPARES):
            self._execute(f"CREATE TEMPORARY TABLE {_SPARES} () ON COMMIT DROP")
        for table in filter(self._exists, tables):
            self._execute(f"TRUNCATE {table}; ALTER TABLE {table} INHERIT {_SPARES}")

    def _exists(self, table: str) -> bool:
        return self._fetch(f"SELECT TO_REGCLASS('{table}') IS NULL") == [(False,)]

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

    def _footprint(self, table: TablePath) -> Footprint:
        reached = self._fetch(_REACHED.format(POSTGRES.text(POSTGRES.identifier(*table))))
        unknown = [] if reached else [f"{table[-1]!r}, which is gone"]
        for _, name, kind, definition in reached:
            calls = [name] if definition is None else _READS_BY_NAME.findall(definition)
            unknown += [f"the function {each}" for each in calls]
            unknown += [f"the foreign table {name!r}"] * (kind == "f")
        return Footprint({(str(row[0]),) for row in reached if row[0]}, min(unknown, default=None))

    def _kind(self, table: TablePath) -> str | None:
        [(kind, has_kin)] = self._fetch(_KIND.format(POSTGRES.text(POSTGRES.identifier(*table))))
        return _KINDS.get(kind, "a partition, or inherits or is inherited" if has_kin else None)

    def _reason(self, error: Exception) -> str:
        reason = super()._reason(error)
        is_denied = isinstance(error, psycopg.errors.InsufficientPrivilege) and "temp" in reason
        if is_denied or isinstance(error, psycopg.errors.ReadOnlySqlTransaction):
            reason += (
                "\nThe work needs temporary tables. With an account that can only read, run the "
                "query that `logicpref sql --dialect postgres` prints (in Python, to_sql)."
            )
        return reason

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


def _setting(name: str) -> str:
    """As bytes, which come alike under every encoding."""
    return f"CONVERT_TO(CURRENT_SETTING('{name}'), 'UTF8')"


def _suits(name: str, value: str) -> bool:
    return value.partition(",")[0] in _SETTINGS[name]


def without_password(message: str, url: str) -> str:
    """The message without any part of the URL's password, which a bad URL can spill anywhere."""
    passwords = re.findall(r"(?s)\A[^:]*://[^:]*:(.*)@", url)
    passwords += re.findall(r"(?is)(?:pass\w*|pwd)=(.*)", unquote(url))
    parts = {
        part
        for password in passwords
        for spelling in (password, unquote(password))
        for part in (spelling, *re.findall(r"\w+", spelling))
    }
    for part in sorted(filter(None, parts), key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", message)
    return message
