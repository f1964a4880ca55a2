"""The options that the commands about a contraction share, and the relations that they name."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.order import closure, implied
from logicpref.backends.protocol import Pair
from logicpref.backends.select import ENGINES, backend_of
from logicpref.cli import files, typed
from logicpref.datalog.background import NO_BACKGROUND, Background
from logicpref.datalog.loader import Rules
from logicpref.errors import FileError, FormulaError, LimitError, LogicPrefError
from logicpref.files.formats import FORMULA_ENDING
from logicpref.files.tables.table import place_of
from logicpref.operators.contract import contract
from logicpref.operators.contraction import Contraction
from logicpref.operators.methods import METHODS, MINIMAL

if TYPE_CHECKING:
    from logicpref.cli.rows import RowNames

# Gives the pairs of rows that a text names, with the cells that some formulas read.
RowPairs = Callable[[str, Sequence[Any]], list[Pair]]


@dataclass(frozen=True)
class Change:
    """The preferences, and the pairs to drop and to protect, as a command names them.

    close: the preferences are still the stated edges, which the operator is to close.
    """

    prefs: Any
    drop: Any
    protect: Any
    close: bool = False


def add_change_options(parser: argparse.ArgumentParser, *, tables: bool = False) -> None:
    """PREFS, --drop, --protect and what goes with them."""
    parser.add_argument(
        "prefs",
        metavar="PREFS",
        help=f"a file of pairs, a formula in a {FORMULA_ENDING} file, - for standard input, or the "
        "pairs or the formula themselves, as in 'tea > coffee > cola'",
    )
    add_drop_options(parser, "FILE")
    add_time_limit(parser)
    files.add_reading_options(parser, tables=tables)


def add_drop_options(
    parser: argparse.ArgumentParser, placeholder: str, *, required: bool = False
) -> None:
    add, drop = parser.add_argument, "the preferences to give up, or their file: 'tea > cola'"
    add("--drop", metavar=placeholder, required=required, help=drop)
    add("--protect", metavar=placeholder, help="the preferences that must stay")
    add("--close", action="store_true", help="take every implied preference as given too")
    add("--ignore-extra", action="store_true", help="skip pairs that are no preference")
    parser.set_defaults(weights=None, finish=report_unused)


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")


def add_method_options(
    parser: argparse.ArgumentParser, *, method: bool = True, weights: bool = True
) -> None:
    """--method, --weights, --engine and --rules."""
    if method:
        parser.add_argument("--method", choices=METHODS, default="prefix", help="default: prefix")
    if method and weights:
        parser.add_argument(
            "--weights",
            metavar="FILE",
            help="a table with the columns better, worse and weight, for smallest or your rules",
        )
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="default: auto")
    add_rules_option(parser)


def add_rules_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules",
        metavar="PATH",
        action="append",
        help="an edited copy of the rules, or a file of your own; may be repeated",
    )
    add_background_options(parser)


def add_background_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--facts",
        metavar="[NAME=]FILE",
        action="append",
        help="more facts for the rules: a .lp file, or a table whose rows are facts of NAME; "
        "default: the file's name",
    )
    parser.add_argument("-c", "--const", metavar="NAME=VALUE", action="append", help="set a #const")
    parser.set_defaults(finish=report_unused)


def rules_of(arguments: argparse.Namespace) -> Rules:
    """The rules that the options name, with the background of all files read so far."""
    if "made_rules" not in arguments:
        constants = files.constants_of(arguments)
        background = Background(constants=constants) if constants else NO_BACKGROUND
        for named in getattr(arguments, "facts", None) or ():
            background |= files.facts_from(named, arguments)
        arguments.made_rules = Rules.at(getattr(arguments, "rules", None)).given(background)
    rules: Rules = arguments.made_rules
    return rules.given(files.case_background(arguments))


def closed(prefs: Any, arguments: argparse.Namespace) -> Any:
    """The preferences after any --close."""
    return closure(backend_of(prefs), prefs, rules_of(arguments)) if arguments.close else prefs


def report_unused(arguments: argparse.Namespace) -> None:
    """Name every edit, fact and constant that the command has passed over."""
    arguments.finish = None
    notices = list(rules_of(arguments).unused())
    notices += files.options_left(arguments)
    for path, left in files.roles_left(arguments).items():
        if roles := [role for role in left if role not in ("add", "kept")]:
            notices.append(f"{path} has pairs for {', '.join(roles)} that were not used.")
    sys.stderr.writelines(f"{notice}\n" for notice in notices)


def read_change(
    arguments: argparse.Namespace,
    *,
    needs_drop: bool = True,
    as_stated: bool = False,
    rows: "Callable[[], RowNames] | None" = None,
) -> Change:
    """What the options of `add_change_options` name. One JSON or .lp file may hold all three.

    as_stated: leave any --close to the operator, which may need only a part of the closure.
    rows: gives the names of a table's rows, once the main file is read.
    """
    prefs, names = read_prefs(arguments.prefs, arguments), rows() if rows else None
    if names is not None:
        names.require_ids(prefs, arguments.prefs)
    drop, protect = (read_role(prefs, arguments, role, names) for role in ("drop", "protect"))
    if drop is None and needs_drop:
        raise LogicPrefError("Name the preferences to give up, with --drop FILE.")
    prefs, close = (prefs, arguments.close) if as_stated else (closed(prefs, arguments), False)
    change = Change(prefs, () if drop is None else drop, () if protect is None else protect, close)
    if arguments.ignore_extra:
        _report_extra(change, rules_of(arguments))
    return change


def names_formula(named: str) -> bool:
    """Whether it is a formula or the file of one."""
    return (
        named.lower().endswith(FORMULA_ENDING) if typed.is_file(named) else typed.is_formula(named)
    )


def read_prefs(path: str, arguments: argparse.Namespace) -> Any:
    if names_formula(path):
        return read_formula(path, arguments)
    return files.relation_from(path, arguments, "prefs")


def read_role(
    prefs: Any, arguments: argparse.Namespace, role: str, rows: "RowNames | None" = None
) -> Any:
    """The relation of the option --ROLE, or that role's pairs in the main file; else None."""
    named = getattr(arguments, role)
    if named is None:
        if not files.holds_role(arguments.prefs, arguments, role):
            return None
        named = arguments.prefs
    if not backend_of(prefs).is_finite:
        by_name = rows.pairs if rows else None
        pairs = None if typed.is_file(named) else pairs_of_rows(named, [prefs], by_name)
        return pairs or knowing_text(
            read_formula(named, arguments), [prefs], rows and rows.table, arguments
        )
    if typed.is_file(named) and named.lower().endswith(FORMULA_ENDING):
        raise FileError(f"The preferences are pairs, so {named} must hold pairs, not a formula.")
    return files.relation_from(named, arguments, role)


def pairs_of_rows(text: str, formulas: list[Any], by_name: RowPairs | None) -> list[Pair] | None:
    """The pairs of rows that some text gives in JSON or by name; None if it is a formula."""
    if (pairs := typed.rows_in(text)) is not None or typed.is_formula(text):
        return pairs
    if by_name is None:
        raise FormulaError(
            f"The preferences are a formula, and {text!r} names no attribute. Write a formula, as "
            'in x.price < y.price, or two rows, as in {"price": 1} > {"price": 2}. Rows have '
            "names only in the commands that read them: winnow, explore and draw, and db winnow "
            "with --id."
        )
    return by_name(text, formulas)


def knowing_text(formula: Any, others: list[Any], table: Any, arguments: argparse.Namespace) -> Any:
    """The same pairs, in a form that keeps the method minimal from ordering a column of text."""
    if table is None or getattr(arguments, "method", None) != MINIMAL.name:
        return formula
    from logicpref.backends.formula.formula import kinds_of
    from logicpref.backends.formula.language.values import merge_kinds, show_name
    from logicpref.queries.winnow import winnow

    kinds = merge_kinds(map(kinds_of, [*others, formula]))
    for name in (show_name(name) for name, kind in kinds.items() if kind == "open"):
        try:
            winnow(table, f"low({name})", missing="drop")
        except LimitError:
            raise
        except LogicPrefError:
            formula &= f"x.{name} = '' or x.{name} != ''"
    return formula


def read_formula(named: str, arguments: argparse.Namespace) -> Any:
    """The formula in a file, or else the text itself as one."""
    from logicpref.backends.formula.formula import Formula

    is_file = os.path.exists(named) or (
        named.lower().endswith(FORMULA_ENDING) and typed.is_file(named)
    )
    if not is_file and named != "-":
        if re.fullmatch(r"[^=<>()]*\.[A-Za-z]\w*|(?!(?i:true|false)\Z)[\w/-]+", named):
            raise FileError(f"There is no file {named}, and that is no formula either.")
        return Formula(named)
    try:
        return Formula(files.text_from(named, arguments))
    except FormulaError as error:
        raise FormulaError(f"{named}: {error}", error.witness) from None


def read_pair(prefs: object, names: list[str], arguments: argparse.Namespace) -> tuple[Any, Any]:
    """Two items as they were typed; for a formula, two rows in JSON."""
    is_finite = backend_of(prefs).is_finite
    better, worse = (
        files.item_from(x, arguments) if is_finite else typed.row_from_json(x) for x in names
    )
    return better, worse


def contract_as_asked(change: Change, arguments: argparse.Namespace) -> Contraction[Any]:
    """The contraction that the options of `add_method_options` describe."""
    return contract(
        change.prefs,
        change.drop,
        change.protect,
        arguments.method,
        arguments.engine,
        rules_of(arguments),
        weights=None if arguments.weights is None else read_weights(arguments),
        close=change.close,
        ignore_extra=arguments.ignore_extra,
    )


def read_weights(arguments: argparse.Namespace) -> dict[tuple[Any, Any], Any]:
    """The table that --weights names."""
    table = files.table_from(arguments.weights, arguments)
    numbers = table.numbers("weight")
    weights: dict[tuple[Any, Any], Any] = {}
    for row, names in enumerate(zip(table.texts("better"), table.texts("worse"), strict=True)):
        pair = files.item_from(names[0], arguments), files.item_from(names[1], arguments)
        if numbers.missing[row] or "" in names:
            raise FileError(
                f"{place_of(table, row)} lacks an item or its weight. Fill it, or delete it."
            )
        if weights.setdefault(pair, numbers.values[row]) != numbers.values[row]:
            raise FileError(f"{place_of(table, row)} gives {' > '.join(names)} a second weight.")
    return weights


def _report_extra(change: Change, rules: Rules) -> None:
    backend, prefs = backend_of(change.prefs), change.prefs
    for verb, pairs in (("drop", change.drop), ("protect", change.protect)):
        if not isinstance(pairs, Relation):
            continue
        known = implied(backend, prefs, pairs, rules) if change.close else pairs & prefs
        if extra := len(pairs) - len(known):
            note = f"Ignoring {extra:,} of the {len(pairs):,} pairs to {verb}: no preference."
            print(note, file=sys.stderr)
