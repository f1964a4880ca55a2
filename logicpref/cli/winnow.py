"""`logicpref winnow`: the best rows of a table, before and after giving up preferences."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from logicpref.backends.formula.formula import Formula
from logicpref.cli import files, inputs, query_options, report, typed
from logicpref.cli.command import Commands, new_command, progress
from logicpref.cli.rows import RowNames
from logicpref.deadline import time_limited
from logicpref.errors import column_named
from logicpref.files.api import stream_table
from logicpref.files.formats import TABLE_OUTPUTS, format_of_input
from logicpref.files.tables.table import Table
from logicpref.queries.memory.by_relation import NO_ITEM, items_of
from logicpref.queries.memory.cells import Positions
from logicpref.queries.memory.change import RankingChange
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.skyline import Shape
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import PairsById, Query

_NEW_ROWS_EXPLAINED = 20


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "winnow", run, "find the best rows of a table")
    add = parser.add_argument
    add("table", metavar="TABLE", help="a CSV, TSV, JSON, xlsx or Parquet file, or -")
    add("--prefer", dest="prefs", metavar="PREFS", required=True, help="the preferences")
    query_options.add_winnow_options(parser)
    inputs.add_drop_options(parser, "PREFS")
    inputs.add_method_options(parser, weights=False)
    inputs.add_time_limit(parser)
    files.add_reading_options(parser)
    files.add_output_options(parser, TABLE_OUTPUTS)
    parser.set_defaults(method=None, engine=None)


def run(arguments: argparse.Namespace) -> int:
    """Find the rows of a table that no other row beats. PREFS is a formula, a .pref file with one,
    or with --id pairs or their file.
    """
    with progress("Winnowing"), time_limited(arguments.time_limit):
        table = files.table_from(arguments.table, arguments)
        stated = _read_stated(arguments.prefs, arguments)
        names = RowNames(table, arguments.id, numbered=False)
        names.require_ids(stated, arguments.prefs)
        read = partial(inputs.read_role, stated, arguments, rows=names)
        prefs, contraction = query_options.close_and_contract(stated, read, arguments)
        ranking = Ranking(source_of(table), _query(prefs, table, arguments))
        rows, levels = ranking.levels()
        before = after = ranking.take(rows, levels)
        news: list[str] = []
        if contraction is not None:
            change = RankingChange(ranking, contraction)
            earlier, (rows, levels) = rows, _rows_after(change, rows)
            after = ranking.take(rows, levels)
            news = list(_news(change, np.setdiff1d(rows, earlier), names.listed))
            ranking = change.after
        notes = list(_notes(ranking, prefs if contraction is None else None))
    if contraction is not None and arguments.format == "text":
        with files.output_stream(arguments) as stream:
            for moment, best in (("before", before), ("after", after)):
                print(f"Best {moment} the change: {report.count(len(best), 'row')}", file=stream)
                stream_table(best, stream, "text")
                print(file=stream)
            print(*news, sep="\n", file=stream)
    else:
        files.emit_table(after, arguments)
        if contraction is not None:
            notes += [f"Best rows: {len(before):,} before the change, {len(after):,} after.", *news]
    sys.stderr.writelines(f"{note}\n" for note in notes)
    return 0


def _read_stated(named: str, arguments: argparse.Namespace) -> Any:
    """What plainly is pairs or a formula is read as that, so that a wrong --id is named."""
    has_pairs = not typed.is_formula(named) and arguments.id is not None
    if typed.is_file(named):
        has_pairs = arguments.id is not None or format_of_input(named) not in (None, "text")
    return (inputs.read_prefs if has_pairs else inputs.read_formula)(named, arguments)


def _query(prefs: object, table: Table, arguments: argparse.Namespace) -> Query:
    if arguments.id is not None and isinstance(prefs, Formula) and arguments.drop is not None:
        column_named(arguments.id, table.columns, "The table")
    is_free = "level" not in table.columns
    return Query.of(prefs, **query_options.winnow_options(arguments, prefs, may_show_level=is_free))


def _rows_after(change: RankingChange, earlier: Positions) -> tuple[Positions, Positions]:
    query = change.after.query
    if query.levels != 1 or query.top is not None:
        return change.after.levels()
    rows, _ = change.best(earlier)
    return rows, np.ones_like(rows)


def _news(change: RankingChange, new: Positions, name: Callable[[Positions], str]) -> Iterator[str]:
    for index, row in enumerate(new[:_NEW_ROWS_EXPLAINED].tolist()):
        lost = change.lost(row)
        cause = f"no longer beaten by {name(lost)}" if len(lost) else "as other rows moved"
        yield f"New: {name(new[index : index + 1])}, {cause}."
    if len(new) > _NEW_ROWS_EXPLAINED:
        yield f"And {report.count(len(new) - _NEW_ROWS_EXPLAINED, 'more new row')}."
    if not len(new):
        yield "No row is new."


def _notes(ranking: Ranking, unchecked: object) -> Iterator[str]:
    """What the rows do not show, but may mean that the question was not the intended one.

    `unchecked` is the preferences, or None if a contraction has shown them to be an order.
    """
    query, source = ranking.query, ranking.source
    if gaps := len(source) - len(ranking.rows):
        fate = "Left out" if query.missing.is_dropped else "Not compared"
        yield f"{fate}: {report.count(gaps, 'row')} with a missing value."
    # Pareto dominance is an order, and to prove it again would load clingo.
    if unchecked is not None and not (
        isinstance(unchecked, Formula) and Shape(unchecked).is_pareto
    ):
        yield from report.order_notes(unchecked)
    if isinstance(query.prefs, PairsById):
        items = items_of(source, query.prefs)[ranking.rows]
        if unknown := int(np.count_nonzero(items == NO_ITEM)):
            yield f"In no preference, and so unbeaten: {report.count(unknown, 'row')}."
