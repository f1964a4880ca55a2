"""Finds the tables and columns that a user names, and guards them against being overwritten."""

from collections.abc import Sequence

from logicpref.backends.sql.dialects import Dialect
from logicpref.backends.sql.session import Session, TablePath
from logicpref.backends.values import is_spark_frame
from logicpref.errors import LogicPrefError, suggestion

TableName = str | tuple[str, ...]


def path_of(dialect: Dialect, table: TableName) -> TablePath:
    """A name is one identifier, dots and all. A tuple puts a schema before it."""
    path = tuple(table) if isinstance(table, tuple | list) and table else (table,)
    return tuple(map(dialect.require_name, path))


def source(session: Session, table: TableName) -> TablePath:
    """The full name of a table to read, which from now on cannot be replaced.

    Only listed names reach a query: DuckDB would take any other for a file, a URL or a variable.
    """
    if is_spark_frame(table):
        view = session.view_of(table)
        session.sources[view] = "DataFrame"
        return view
    path = path_of(session.dialect, table)
    listed = session.tables(path[:-1])
    if (found := _among(listed, path[-1], session)) is None:
        hint = suggestion(path[-1], (each[-1] for each in listed))
        if "." in path[-1]:
            hint = " For one in a schema, pass --schema (in Python, a tuple (schema, name))."
        raise LogicPrefError(
            f"There is no table {'.'.join(path)!r} in the {session.dialect.title} database.{hint}"
        )
    session.sources[found] = found[-1]
    return found


def destination(session: Session, table: TableName, replace: bool) -> tuple[TablePath, bool]:
    """Where to save a table, and whether one there is to be replaced."""
    path = path_of(session.dialect, table)
    existing = _among(session.tables(path[:-1]), path[-1], session)
    if existing is None:
        return path, False
    _require_replaceable(session, existing)
    if replace is not True:
        raise LogicPrefError(
            f"The table {path[-1]!r} exists. Save under another name, "
            "or pass --replace (in Python, replace=True)."
        )
    return existing, True


def _require_replaceable(session: Session, table: TablePath) -> None:
    """Refuse unless it is a plain table, and it is certain that no source reads it."""
    if table in session.sources:
        raise LogicPrefError(
            f"The table {table[-1]!r} is an input, and inputs are never changed. "
            "Save under another name."
        )
    if kind := session.kind(table):
        raise LogicPrefError(
            f"{table[-1]!r} is {kind}, and only a plain table is ever replaced. "
            "Save under another name."
        )
    doomed = session.footprint(table)
    for source, name in list(session.sources.items()):
        read = session.footprint(source)
        if read.overlaps(doomed):
            raise LogicPrefError(
                f"The table {table[-1]!r} may be an input: {name!r} reads it, or one that cannot "
                "be told from it. Save under another name."
            )
        if read.unknown:
            raise LogicPrefError(
                f"The table {table[-1]!r} exists, and may be an input: {name!r} reads "
                f"{read.unknown}, and what lies behind that cannot be known. "
                "Save under another name."
            )


def save(
    session: Session, table: TableName, replace: bool, query: str, names: Sequence[str]
) -> None:
    path, exists = destination(session, table, replace)
    session.create(path, query, names, exists)


def _among(listed: list[TablePath], name: str, session: Session) -> TablePath | None:
    ignores_case = session.ignores_case()

    def spelling(text: str) -> bytes:
        # As bytes, because DuckDB ignores the case of ASCII letters only.
        return text.encode().lower() if ignores_case else text.encode()

    return next((path for path in listed if spelling(path[-1]) == spelling(name)), None)
