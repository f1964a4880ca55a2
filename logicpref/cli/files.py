"""The options and helpers by which every command reads its files and writes its result."""

import argparse
import csv
import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import IO, Any

from logicpref import originals
from logicpref.backends.finite.relation import Relation
from logicpref.cli import typed
from logicpref.datalog.background import NO_BACKGROUND, Background, Supplied
from logicpref.datalog.terms import Digits, is_name, spelling
from logicpref.errors import FileError, LogicPrefError
from logicpref.files.api import RelationFile, allow_update, save_relation, table_in, write_table
from logicpref.files.background import read_facts
from logicpref.files.formats import FORMATS, PAIR_INPUTS, format_of_ending
from logicpref.files.options import ROLES, TABLE_OPTIONS, Options, notice
from logicpref.files.pairs.edges import Edges
from logicpref.files.pairs.facts import require_no_lost_pairs
from logicpref.files.pairs.leftovers import holds_only_a_formula
from logicpref.files.raw.content import LoadedFile, load, with_line_feeds
from logicpref.files.raw.output import whole_text_file
from logicpref.files.tables.table import Table

_SCOPES = (*ROLES, "table", "facts")
# Plain text under one of these names would not open.
_FOREIGN_ENDINGS = ("dot", "gz", "jpg", "pdf", "png", "svg", "zip")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no"):
        raise ValueError
    return text.lower() == "yes"


def names_in(text: str) -> tuple[str, ...]:
    """The names in a list as it is typed: with commas between, and quoted as in CSV."""
    return tuple(cell.strip() for row in csv.reader([text], skipinitialspace=True) for cell in row)


# The field of Options, the placeholder of its value, how to parse that, and the help.
_READING_OPTIONS: dict[str, tuple[str, str, Callable[[str], Any], str]] = {
    "--input-format": ("format", "FORMAT", str, ", ".join(PAIR_INPUTS)),
    "--encoding": ("encoding", "NAME", str, "such as cp1252; applies to every file"),
    "--delimiter": (
        "delimiter",
        "CHARACTER",
        lambda text: _DELIMITER_NAMES.get(text, text),
        "what stands between cells; also tab or space",
    ),
    "--header": ("header", "yes|no", _yes_or_no, "whether the first row names the columns"),
    "--skip": ("skip", "LINES", int, "how many lines stand above the data"),
    "--columns": (
        "columns",
        "BETTER,WORSE",
        names_in,
        "by name, or by position from 1; for votes A,B,WINNER or A,B,SCORE_A,SCORE_B",
    ),
    "--sheet": ("sheet", "SHEET", str, "of a workbook, by name or by position from 1"),
    "--voter": (
        "voter",
        "NUMBER|all",
        lambda text: text if text == "all" else int(text),
        "one PrefLib ballot, or the pairs that all agree on",
    ),
    "--categories": ("categories", "A,B,...", names_in, "PrefLib's categories, the best first"),
    "--labels": ("labels", "yes|no", _yes_or_no, "whether a label and a colon start each ranking"),
    "--short-rows": ("short_rows", "skip|fill", str, "for rows with fewer cells than the header"),
    "--self-pairs": ("self_pairs", "skip|keep", str, "for pairs of an item with itself"),
    "--role": ("role", "ROLE", str, f"which pairs of a JSON or .lp file: {', '.join(ROLES)}"),
}
_TABLE_OPTIONS: dict[str, tuple[str, str, Callable[[str], Any], str]] = {
    "--decimal": ("decimal", ".|,", str, "the decimal mark of a table's numbers"),
    "--dates": ("dates", "dmy|mdy|ymd", str, "the order of day, month and year in 01/02/2024"),
    "--first-year": ("first_year", "YEAR", int, "the earliest year that two digits stand for"),
    "--footer": ("footer", "ROWS", int, "how many rows, such as totals, stand below a table"),
    "--totals": ("totals", "skip|keep", str, "for rows that are the sum of others"),
    "--text": ("text", "A,B,...", names_in, "columns that are text, though they look like numbers"),
    "--names": ("names", "A,B,...", names_in, "names for all columns of a table"),
}


def add_reading_options(parser: argparse.ArgumentParser, tables: bool = True) -> None:
    """Add the options that settle how files are read; without `tables`, only those for pairs."""
    group = parser.add_argument_group(
        "reading files",
        "Needed only where a message asks for one. An option is for the command's first file; "
        "aim it at another by that file's role, as in --header drop=no.",
    )
    for flag, (name, placeholder, parse, help) in (
        _READING_OPTIONS | (_TABLE_OPTIONS if tables else {})
    ).items():
        scoped = _scoped(parse, placeholder)
        group.add_argument(
            flag, dest=f"read_{name}", metavar=placeholder, type=scoped, action="append", help=help
        )


def _scoped(parse: Callable[[str], Any], placeholder: str) -> Callable[[str], tuple[str, Any]]:
    def scope_and_value(text: str) -> tuple[str, Any]:
        scope, equals, value = text.partition("=")
        try:
            return (scope, parse(value)) if equals and scope in _SCOPES else ("", parse(text))
        except (ValueError, csv.Error) as error:
            raise argparse.ArgumentTypeError(f"expected {placeholder}, not {text!r}") from error

    return scope_and_value


@dataclass
class _Inputs:
    """What one command has read so far."""

    first: str | None = None
    scopes: set[str] = field(default_factory=set)
    main: tuple[RelationFile, Options, Edges] | None = None
    items: dict[str, Any] = field(default_factory=dict)
    columns: Sequence[str | int] | None = None
    with_roles: dict[str, RelationFile] = field(default_factory=dict)
    roles_read: set[tuple[str, str]] = field(default_factory=set)
    symbols: dict[str, str] = field(default_factory=dict)
    drained: set[str] = field(default_factory=set)

    def load(self, path: str) -> LoadedFile:
        """Load a file. A pipe gives its content once, and would then pass for an empty file."""
        if path in self.drained:
            raise FileError(
                f"{'Standard input' if path == '-' else path} is named twice, but can be read only "
                "once. Save one of the two to a file, or send one JSON object or .lp text that "
                "holds both."
            )
        source = load(path)
        if path == "-" or not Path(path).is_file():
            self.drained.add(path)
        return source

    def relation_file(self, path: str, options: Options) -> RelationFile:
        file = self.with_roles.get(path) or RelationFile(self.load(path), options)
        if file.roles or file.background.facts:
            self.with_roles[path] = file
        return file

    def compare_spellings(self, edges: Edges) -> None:
        """Among .lp files, say where one item is two to plain clingo."""
        spellings = {str(item): spelling(item, str) for item in edges.items}
        for name in [x for x, y in spellings.items() if self.symbols.get(x, y) != y][:1]:
            print(
                f"Taking {spellings[name]} of {edges.name} for {self.symbols[name]}. "
                "Plain clingo would keep the two apart.",
                file=sys.stderr,
            )
        self.symbols = spellings | self.symbols

    def respelled(self, edges: Edges) -> Edges:
        """The pairs with each item as the first file to name it had it: 7 or "7"."""
        names = list(map(str, edges.items))
        if len(set(names)) < len(names):
            [(name, _)] = Counter(names).most_common(1)
            raise FileError(f'{edges.name} has both {name} and "{name}". Spell the item one way.')
        return replace(edges, items=list(map(self.items.setdefault, names, edges.items)))


def _inputs(arguments: argparse.Namespace) -> _Inputs:
    inputs: _Inputs = vars(arguments).setdefault("_inputs", _Inputs())
    return inputs


def _options(arguments: argparse.Namespace, scope: str) -> Options:
    inputs = _inputs(arguments)
    inputs.first = inputs.first or scope
    inputs.scopes |= {scope, ""}
    chosen, has_table = {}, any(getattr(arguments, each, None) for each in ("table", "facts"))
    for name, *_ in (_READING_OPTIONS | _TABLE_OPTIONS).values():
        given = dict(getattr(arguments, f"read_{name}", None) or ())
        # An option for one file, such as --header, could silently misread another.
        is_general = scope == inputs.first or name == "encoding"
        if name in TABLE_OPTIONS:
            is_general = scope in ("table", "facts") or (is_general and not has_table)
        if scope in given or (is_general and "" in given):
            chosen[name] = given[scope if scope in given else ""]
    return Options(
        **chosen,
        constants=constants_of(arguments),
        scope="" if scope == inputs.first else f"{scope}=",
    )


def options_left(arguments: argparse.Namespace) -> list[str]:
    """Notices of the reading options that were aimed at no file, as where pairs are typed."""
    return [
        f"There is no file for {flag} to apply to."
        for flag, (name, *_) in (_READING_OPTIONS | _TABLE_OPTIONS).items()
        if name != "encoding"  # which a formula's file takes too
        if dict(getattr(arguments, f"read_{name}", None) or ()).keys() - _inputs(arguments).scopes
    ]


def relation_from(path: str, arguments: argparse.Namespace, role: str | None) -> Relation:
    """The pairs that a file holds for a role, or typed ones. Read the command's main file first.

    Items that are spelled alike are one item across a command's files, of the type that it had
    in the first: the 7 of a JSON file is the cell 7 of a CSV file.
    """
    if not typed.is_file(path := os.fspath(path)):
        return typed_relation(path, arguments, role or "prefs")
    inputs, options = _inputs(arguments), _options(arguments, role or "prefs")
    file = inputs.relation_file(path, options)
    is_written = role is None and getattr(arguments, "format", None) in ("json", "lp")
    if not (file.roles or is_written or "sheet" in FORMATS[file.format].options):
        options.notice_unused(path, "role")
    options = replace(options, earlier_items=inputs.items, earlier_columns=inputs.columns)
    options = replace(options, role=options.role or role)
    if getattr(arguments, "rules", None) is None:
        require_no_lost_pairs(file.background)
    edges = file.edges(options)
    asked = options.role or file.default_role
    inputs.roles_read.add((path, "kept" if asked == "prefs" and asked not in file.roles else asked))
    if role == "prefs" and getattr(arguments, "show", None) == "edges":
        inputs.main = file, replace(options, earlier_items=()), edges
    if getattr(arguments, "rules", None) and not file.has_types:
        edges = replace(edges, items=list(map(Digits.if_integer, edges.items)))
    if role in (None, "prefs"):
        allow_update(path, file, replace(options, earlier_items=()))
    inputs.columns = inputs.columns or options.columns
    if file.background.grounded:
        inputs.compare_spellings(edges)
    return inputs.respelled(edges).relation()


def typed_relation(text: str, arguments: argparse.Namespace, role: str) -> Relation:
    """The pairs that stand in place of a file."""
    if typed.is_formula(text):
        raise FileError(
            f"{text} reads as a formula, but pairs or their file are needed here. Write them as in "
            "'tea > cola', with double quotes around a name such as \"x.org\"."
        )
    edges = typed.edges_in(text, "" if role == "prefs" else f"--{role}")
    if getattr(arguments, "rules", None):
        edges = replace(edges, items=list(map(Digits.if_integer, edges.items)))
    return _inputs(arguments).respelled(edges).relation()


def constants_of(arguments: argparse.Namespace) -> dict[str, str]:
    """The symbol that each -c gives to a name."""
    constants: dict[str, str] = {}
    for setting in getattr(arguments, "const", None) or ():
        from logicpref.datalog.parser import symbol_of

        name, _, term = map(str.strip, setting.partition("="))
        if not is_name(name) or not term or name in constants:
            raise LogicPrefError(f"-c takes NAME=VALUE, once for each name, not {setting!r}.")
        constants[name] = symbol_of(term)
    return constants


def facts_from(named: str, arguments: argparse.Namespace) -> Background:
    """The background in a file, which is named as FILE or as PREDICATE=FILE."""
    predicate, is_named, path = named.partition("=")
    if not (is_named and is_name(predicate)) or os.path.exists(named):
        predicate, path = "", named
    file = _inputs(arguments).load(path)
    return read_facts(file, predicate or None, _options(arguments, "facts"))


def case_background(arguments: argparse.Namespace) -> Background:
    """All else in the files of pairs read so far: further facts, and roles that were not read."""
    inputs, background, left = _inputs(arguments), NO_BACKGROUND, roles_left(arguments)
    for path, file in inputs.with_roles.items():
        if file.background.facts or file.background.grounded:
            background |= file.background
        for role in {"add", "kept"} & set(left[path]):
            rows = list(file.edges(Options(role=role)).relation())
            background |= Background((Supplied((role, 2), rows, path),))
    return background


def roles_left(arguments: argparse.Namespace) -> dict[str, list[str]]:
    """For each file, the roles for which it has pairs that have not been read."""
    inputs = _inputs(arguments)
    return {
        path: [
            role
            for role in file.roles
            if (path, role) not in inputs.roles_read and len(file.edges(Options(role=role)).better)
        ]
        for path, file in inputs.with_roles.items()
    }


def holds_role(path: str, arguments: argparse.Namespace, role: str) -> bool:
    """Whether a file that `relation_from` has read also names pairs for another role."""
    file = _inputs(arguments).with_roles.get(os.fspath(path))
    return file is not None and role in file.roles


def role_read(path: str, arguments: argparse.Namespace) -> str | None:
    """The role of the pairs that `relation_from` gave for no role, if option or file names one."""
    file = _inputs(arguments).with_roles.get(os.fspath(path))
    return _options(arguments, "prefs").role or (file.default_role if file else None)


def item_from(name: str, arguments: argparse.Namespace) -> Any:
    """The item of the files read so far that a typed name or a table's cell stands for."""
    return _inputs(arguments).items.get(name, name)


def table_from(path: str, arguments: argparse.Namespace) -> Table:
    """The table in a file."""
    return table_in(_inputs(arguments).load(os.fspath(path)), _options(arguments, "table"))


def text_from(path: str, arguments: argparse.Namespace) -> str:
    """The text of a file, such as a formula, with every line end as a line feed."""
    encoding = dict(getattr(arguments, "read_encoding", None) or ()).get("")
    source = _inputs(arguments).load(os.fspath(path))
    text = with_line_feeds(source.text(Options(encoding=encoding, scope="")))
    if path == getattr(arguments, "prefs", None):
        originals.allow_update(
            path, lambda: "" if holds_only_a_formula(text) else originals.HOLDS_MORE
        )
    return text


def add_output_options(
    parser: argparse.ArgumentParser, formats: Sequence[str], default: str = "text"
) -> None:
    """Add --format and -o. `arguments.format` is then the format to write, however it was told."""

    class Format(argparse.Action):
        def __call__(self, _: Any, arguments: Any, value: Any, flag: Any = None) -> None:
            arguments.format, arguments.format_is_given = value, True

    class Output(argparse.Action):
        def __call__(self, _: Any, arguments: Any, path: Any, flag: Any = None) -> None:
            if arguments.output is not None:
                raise argparse.ArgumentError(self, "may be given only once")
            arguments.output = path
            ending = PurePath(path).suffix[1:].lower()
            format = ending if ending in formats else format_of_ending(path)
            if getattr(arguments, "format_is_given", False):
                return
            if format in formats:
                arguments.format = format
            elif format not in (None, "text") or ending in _FOREIGN_ENDINGS:
                raise argparse.ArgumentError(
                    self, f"this command writes {', '.join(formats)}, but not .{ending} files"
                )

    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        action=Format,
        choices=formats,
        default=default,
        help=f"default: by the ending of the output file, or else {default}",
    )
    group.add_argument(
        "-o", "--output", action=Output, metavar="FILE", help="write here, whole or not at all"
    )
    if "csv" in formats:
        group.add_argument(
            "--guard-cells",
            action="store_true",
            help="put ' before each CSV cell that a spreadsheet would run as a formula",
        )


def output_stream(
    arguments: argparse.Namespace, is_update: bool = False
) -> AbstractContextManager[IO[str]]:
    """Where a command writes its own text: standard output, or a file that is written whole.

    No input is replaced, but for a plain file of preferences by their update.
    """
    return whole_text_file(_destination(arguments), is_update)


def emit_relation(
    relation: Relation, arguments: argparse.Namespace, role: str | None, is_update: bool = False
) -> None:
    """Write pairs as the options ask. The role names the predicate in .lp and the key in JSON."""
    options = Options(role=role, **_write_options(arguments))
    save_relation(relation, _destination(arguments), options, is_update)


def emit_edited(remove: Relation, add: Relation, arguments: argparse.Namespace) -> bool:
    """Write the main file with just this change, if it is CSV or TSV and so is the output."""
    if (main := _inputs(arguments).main) is None:
        return False
    file, options, edges = main
    if file.format != arguments.format:
        if len(edges.header) > 2:
            notice(f"Writing only the pairs of {edges.name}, not its further columns.")
        return False
    as_read = [Relation((str(a), str(b)) for a, b in pairs) for pairs in (remove, add)]
    text = None if arguments.guard_cells else file.edited(options, edges, *as_read)
    if text is None:
        notice(f"Writing only the pairs of {edges.name}, sorted, not its rows as they are.")
        return False
    with output_stream(arguments, is_update=True) as stream:
        stream.write(text)
    return True


def emit_table(table: Table, arguments: argparse.Namespace) -> None:
    """Write a table as the options ask."""
    write_table(table, _destination(arguments), **_write_options(arguments))


def _destination(arguments: argparse.Namespace) -> str:
    return "-" if arguments.output is None else str(arguments.output)


def _write_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"format": arguments.format, "guard_cells": getattr(arguments, "guard_cells", False)}
