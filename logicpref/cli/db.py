"""`logicpref db`: contract and winnow inside a DuckDB or PostgreSQL database."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from logicpref import originals
from logicpref.backends.finite.relation import Relation
from logicpref.backends.protocol import Pair
from logicpref.backends.select import kept_of
from logicpref.backends.sql.table import StoredTable, storage_of
from logicpref.cli import files, inputs, query_options, report, sql, typed
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.errors import FileError, LogicPrefError, warn
from logicpref.files.formats import PAIR_OUTPUTS
from logicpref.files.tables.table import Table, column_from, table_of
from logicpref.queries.winnow import winnow

if TYPE_CHECKING:
    from logicpref.backends.sql.database import Database
    from logicpref.backends.sql.relation import StoredRelation
    from logicpref.backends.sql.session import Session


def add_command(commands: Commands) -> None:
    parser = commands.add_parser(
        "db",
        help="contract or winnow inside a database",
        description="Contract or winnow inside a DuckDB or PostgreSQL database.",
    )
    tasks = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    contract = _add_task(tasks, "contract", "give up preferences in a table of pairs", _contract)
    contract.add_argument("prefer", metavar="PREFS", help="a table of pairs")
    sql.add_contraction_options(contract, "TABLE", needs_drop=True)
    contract.add_argument(
        "--show", choices=("removed", "kept"), default="removed", help="default: removed"
    )
    files.add_output_options(contract, PAIR_OUTPUTS)

    winnow = _add_task(tasks, "winnow", "find the best rows of a table", _winnow)
    winnow.add_argument("table", metavar="TABLE", help="a table or a view")
    sql.add_query_options(winnow, "PREFS", "a formula or its file; with --id, pairs or their table")
    query_options.add_winnow_options(winnow)
    files.add_output_options(winnow, ("text", "csv", "tsv"))


def _add_task(
    tasks: Commands,
    name: str,
    help: str,
    run: Callable[[argparse.Namespace], int],
) -> argparse.ArgumentParser:
    parser = new_command(tasks, name, run, help)
    parser.description = f"{help.capitalize()}."
    add = parser.add_argument
    add("database", metavar="DATABASE", help="a DuckDB file, or a postgresql:// URL")
    add("--columns", metavar="BETTER,WORSE", help="of every table of pairs; default: better,worse")
    add("--into", metavar="TABLE", help="save the result there, in place of printing it")
    add("--replace", action="store_true", help="let --into replace a table that is no input")
    return parser


def _contract(arguments: argparse.Namespace) -> int:
    with _database(arguments, "Contracting") as db:
        _, result = sql.prepared(arguments, _Pairs(db, arguments, None))
        assert result is not None  # --drop is required
        shown = getattr(result, arguments.show)
        pairs = None if _saved(shown, arguments) else Relation(map(_named, shown))
    summary = (
        f"Removed {len(result.removed):,} of {report.count(len(result.prefs), 'preference')}, "
        f"{len(result.drop):,} of them dropped ({result.method}, on the sql engine)."
    )
    if pairs is None:
        print(f"{summary}\nSaved {report.count(len(shown), 'pair')} in {arguments.into}.")
    else:
        lines = [summary, f"{arguments.show.capitalize()}:"]
        details = {"method": result.method, "engine": result.engine}
        report.emit(arguments, lines, details, arguments.show, pairs)
    return 0


def _winnow(arguments: argparse.Namespace) -> int:
    with _database(arguments, "Winnowing") as db:
        table = db.table(sql.in_schema(arguments.table, arguments))
        ids = arguments.id and storage_of(table).column(arguments.id).family
        pairs = _Pairs(db, arguments, ids)
        named = (
            partial(pairs.of_rows, table) if ids and pairs.is_formula(arguments.prefer) else None
        )
        prefs = sql.preferences(arguments, pairs, table, named)
        if arguments.columns and not pairs.has_read_table:
            warn("There is no table of pairs for --columns to apply to.")
        is_free = arguments.into is None and "level" not in map(str.lower, table.columns)
        options = query_options.winnow_options(arguments, prefs, may_show_level=is_free)
        best = winnow(table, prefs, **options)
        notes = report.order_notes(prefs) if arguments.drop is None else []
        is_one_level = arguments.levels is None and arguments.top is None
        if options["id"] is not None and is_one_level and len(best) == len(table):
            if isinstance(kept_of(prefs), Relation):
                id = storage_of(table).column(arguments.id).name
                typed.require_ids(arguments.prefer, {str(row[id]) for row in best}, table.columns)
            notes.append(f"No row is beaten. Check that column {arguments.id!r} holds the items.")
        rows = None if _saved(best, arguments) else _as_text(best, arguments.table)
    sys.stderr.writelines(f"{note}\n" for note in notes)
    if rows is None:
        print(f"Saved {report.count(len(best), 'row')} in {arguments.into}.")
    else:
        files.emit_table(rows, arguments)
    return 0


@contextmanager
def _database(arguments: argparse.Namespace, activity: str) -> Iterator["Database"]:
    from logicpref.backends.sql.database import Database, connect

    if arguments.into is None and arguments.replace:
        raise LogicPrefError("--replace applies to the table of --into. Give both or neither.")
    if arguments.into is not None and (arguments.output or arguments.format != "text"):
        raise LogicPrefError("--into saves the result in the database. Leave out --format and -o.")
    _protect_logs(arguments.database, arguments.output)
    with progress(activity), time_limited(arguments.time_limit):
        session = connect(arguments.database, only_reads=arguments.into is None)
        with Database(session) as db:
            yield db
            if session.dialect.name == "duckdb" and os.path.isfile(arguments.output or ""):
                _require_known_sources(session, arguments.output)


def _protect_logs(database: str, output: str | None) -> None:
    """DuckDB keeps its latest changes beside the file, and takes whatever is there for them."""
    for file in (database, os.path.realpath(database)):
        for log in (f"{file}.wal", f"{file}.wal.checkpoint", f"{file}.wal.recovery"):
            name = f"the write-ahead log of {database}"
            originals.note_read(log, name)
            if output and os.path.realpath(output) == os.path.realpath(log):
                raise FileError(f"The output would replace the input, {name}. Name another file.")


def _require_known_sources(session: "Session", output: str) -> None:
    """A view of DuckDB's can read any file, also the one that is about to be replaced."""
    for source, name in session.sources.items():
        read = session.footprint(source)
        for file in read.files:
            originals.note_read(file, file)
        if read.unknown:
            raise FileError(
                f"{output} exists, and may be an input: {name!r} reads {read.unknown}. "
                "Name another file."
            )


class _Pairs:
    """Reads the pairs that an option names: a table, or else typed pairs of the others' type."""

    def __init__(self, db: "Database", arguments: argparse.Namespace, ids: str | None) -> None:
        """`ids` is the family of the column that holds the items, if there is one."""
        self._db, self._arguments, self._ids = db, arguments, ids
        self.has_read_table = False

    def __call__(self, named: str, role: str) -> "StoredRelation | Relation":
        table = sql.in_schema(named, self._arguments)
        if self._ids and typed.has_sign(named) and not self._exists(table):
            pairs = files.typed_relation(named, self._arguments, role)
            return Relation(map(self._item, pair) for pair in pairs)
        columns: Any = files.names_in(self._arguments.columns or "better,worse")
        stored, self.has_read_table = self._db.relation(table, columns), True
        self._ids = self._ids or storage_of(self._db.table(table)).column(columns[0]).family
        return stored

    def is_formula(self, named: str) -> bool:
        is_table = self._exists(sql.in_schema(named, self._arguments))
        return not is_table and inputs.names_formula(named)

    def of_rows(self, table: StoredTable, text: str, formulas: Sequence[Any]) -> list[Pair]:
        """The pairs of rows in some rankings of their ids."""
        from logicpref.queries.sql.rivals import row_with_id

        storage, named = storage_of(table), typed.edges_in(text).relation()
        read = [column for formula in formulas for column in formula.attributes]
        rows = {
            x: row_with_id(storage, self._arguments.id, self._item(x), read) for x in named.items
        }
        return [(rows[better], rows[worse]) for better, worse in named]

    def _exists(self, table: tuple[str, ...]) -> bool:
        try:
            self._db.table(table)
        except LogicPrefError:
            return False
        return True

    def _item(self, name: object) -> object:
        is_whole = self._ids == "integer" and re.fullmatch(r"-?[0-9]{1,40}", str(name))
        return int(str(name)) if is_whole else str(name)


def _saved(result: "StoredRelation | StoredTable", arguments: argparse.Namespace) -> bool:
    if arguments.into is not None:
        result.save(sql.in_schema(arguments.into, arguments), arguments.replace)
    return arguments.into is not None


def _named(pair: tuple[Any, Any]) -> list[int | str]:
    """Files of pairs hold whole numbers and text."""
    return [item if type(item) is int else str(item) for item in pair]


def _as_text(table: StoredTable, name: str) -> Table:
    rows = list(table)
    return table_of(name, [column_from([row[c] for row in rows], c, name) for c in table.columns])
