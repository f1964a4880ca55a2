"""`logicpref sql`: print the query for a table's best rows."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from logicpref.cli import files, inputs, query_options, typed
from logicpref.cli.command import Commands, new_command
from logicpref.deadline import time_limited
from logicpref.operators.contraction import Contraction
from logicpref.operators.methods import METHODS

# Loads the pairs that an option names, given the keyword `role`.
Reader = Callable[..., Any]


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "sql", run, "print the SQL query for a table's best rows")
    parser.add_argument("table", metavar="TABLE", help="the name of a table")
    add_query_options(parser, "PREFS", "a formula or its file; with --id, pairs or their file")
    query_options.add_row_options(parser)
    files.add_reading_options(parser, tables=False)
    parser.add_argument(
        "--dialect",
        choices=("duckdb", "postgres", "spark"),
        default="duckdb",
        help="default: duckdb",
    )


def add_query_options(parser: argparse.ArgumentParser, placeholder: str, help: str) -> None:
    """The options that the printed query shares with `db winnow`."""
    parser.add_argument("--prefer", metavar=placeholder, required=True, help=help)
    add_contraction_options(parser, placeholder, needs_drop=False)


def add_contraction_options(
    parser: argparse.ArgumentParser, placeholder: str, *, needs_drop: bool
) -> None:
    """The options of every command on tables."""
    add = parser.add_argument
    inputs.add_drop_options(parser, placeholder, required=needs_drop)
    parser.set_defaults(engine=None)
    methods = [name for name, method in METHODS.items() if not method.optimises]
    add("--method", choices=methods, help="default: prefix")
    add("--schema", metavar="NAME", help="the schema of every table named")
    inputs.add_rules_option(parser)
    inputs.add_time_limit(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the SQL query for the best rows of a table."""
    from logicpref.queries.sql.printed import to_sql

    with time_limited(arguments.time_limit):
        prefs = preferences(arguments, partial(files.relation_from, arguments=arguments))
        query = to_sql(
            prefs,
            in_schema(arguments.table, arguments),
            dialect=arguments.dialect,
            id=arguments.id,
            by=arguments.by or (),
            missing=arguments.missing,
        )
    print(f"{query};")
    return 0


def in_schema(table: str, arguments: argparse.Namespace) -> tuple[str, ...]:
    return (table,) if arguments.schema is None else (arguments.schema, table)


def preferences(
    arguments: argparse.Namespace,
    read_pairs: Reader,
    table: object = None,
    by_name: inputs.RowPairs | None = None,
) -> object:
    """What --prefer names, after any contraction.

    That is pairs with --id, unless its rows are to be found `by_name`, and otherwise a formula.
    """
    formulas: list[Any] = []

    def read_formula(named: str, role: str) -> object:
        may_be_rows = formulas and not typed.is_file(named)
        if may_be_rows and (pairs := inputs.pairs_of_rows(named, formulas, by_name)):
            return pairs
        formula = inputs.read_formula(named, arguments)
        formulas.append(formula)
        return (
            formula if role == "prefs" else inputs.knowing_text(formula, formulas, table, arguments)
        )

    has_pairs = arguments.id is not None and by_name is None
    prefs, contraction = prepared(arguments, read_pairs if has_pairs else read_formula)
    return prefs if contraction is None else contraction


def prepared(arguments: argparse.Namespace, read: Reader) -> tuple[object, Contraction[Any] | None]:
    def read_role(role: str) -> object:
        named = getattr(arguments, role)
        return None if named is None else read(named, role=role)

    stated = read(arguments.prefer, role="prefs")
    return query_options.close_and_contract(stated, read_role, arguments)
