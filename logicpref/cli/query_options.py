"""The options that the commands about a table's best rows share."""

import argparse
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from logicpref.backends.select import backend_of, kept_of
from logicpref.cli import files, inputs
from logicpref.cli.rows import RowNames
from logicpref.errors import LogicPrefError
from logicpref.operators.contraction import Contraction
from logicpref.queries.query import MISSING

_FOR_CONTRACTION = ("protect", "method", "engine", "rules", "ignore-extra")


def add_missing_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--missing",
        choices=tuple(MISSING),
        default="error",
        help="what to do with rows that lack a value; default: error",
    )


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """A table whose best rows show the effect of a change."""
    parser.add_argument("--table", metavar="FILE", help="show the best rows of this table")
    parser.add_argument("--id", metavar="COLUMN", help="the column that names each row")
    add_missing_option(parser)


def rows_of_table(arguments: argparse.Namespace) -> Callable[[], RowNames] | None:
    """What reads any --table, once. That is to wait, as reading options are for the first file."""
    if arguments.table is None:
        return None
    read = partial(files.table_from, arguments.table, arguments)
    return cache(lambda: RowNames(read(), arguments.id, numbered=True))


def add_row_options(parser: argparse.ArgumentParser) -> None:
    """Which rows are compared, and by what id."""
    parser.add_argument("--id", metavar="COLUMN", help="the column with the items of the pairs")
    parser.add_argument(
        "--by", metavar="COLUMN", action="append", help="compare within groups; may be repeated"
    )
    add_missing_option(parser)


def add_winnow_options(parser: argparse.ArgumentParser) -> None:
    """All that `winnow_options` reads."""
    add = parser.add_argument
    add_row_options(parser)
    add("--levels", type=_levels, metavar="N|all", help="return this many levels of best rows")
    add("--top", type=int, metavar="K", help="return whole levels until there are this many rows")
    add("--no-ties", action="store_true", help="cut the last level, so that there are at most K")
    add("--level-column", metavar="NAME", help="add a column with each row's level")


def _levels(text: str) -> int | str:
    try:
        return text if text == "all" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or all, not {text!r}") from None


def winnow_options(
    arguments: argparse.Namespace, prefs: object, *, may_show_level: bool
) -> dict[str, Any]:
    """The keywords of `winnow`. Rows that are printed as text show their level unasked."""
    named = ("id", "levels", "top", "level_column", "missing")
    options = {name: getattr(arguments, name) for name in named}
    if arguments.drop is not None and not backend_of(kept_of(prefs)).is_finite:
        options["id"] = None  # it only names the rows to drop
    has_levels = arguments.levels is not None or arguments.top is not None
    if has_levels and may_show_level and arguments.format == "text":
        options["level_column"] = arguments.level_column or "level"
    return {**options, "by": arguments.by or (), "ties": not arguments.no_ties}


def close_and_contract(
    prefs: Any, read: Callable[[str], object], arguments: argparse.Namespace
) -> tuple[Any, Contraction[Any] | None]:
    """The preferences after any --close, and any contraction. `read` gives a role's pairs."""
    drop = read("drop")
    for option in _FOR_CONTRACTION if drop is None else ():
        is_for_closure = (
            option == "rules" and arguments.close and not inputs.rules_of(arguments).own
        )
        if not is_for_closure and getattr(arguments, option.replace("-", "_")) not in (None, False):
            raise LogicPrefError(
                f"--{option} would go unused without --drop. Give both or neither."
            )
    protect = read("protect")
    prefs = inputs.closed(prefs, arguments)
    if drop is None:
        return prefs, None
    # These default to None, so that the check above can tell whether they were given.
    arguments.method, arguments.engine = arguments.method or "prefix", arguments.engine or "auto"
    change = inputs.Change(prefs, drop, () if protect is None else protect)
    return prefs, inputs.contract_as_asked(change, arguments)
