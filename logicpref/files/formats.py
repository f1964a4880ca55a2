"""The table of file formats, and telling which of them a file is in."""

import codecs
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath
from typing import IO, Any, AnyStr, Generic, TypeVar

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError, require_choice
from logicpref.files.options import Options
from logicpref.files.pairs import edge_list, facts, json_pairs, preflib, rankings
from logicpref.files.pairs.edges import Edges
from logicpref.files.raw import delimited, json_document, workbook
from logicpref.files.raw.content import LINE_END, LoadedFile
from logicpref.files.raw.grid import Grid
from logicpref.files.raw.output import Writable
from logicpref.files.raw.spans import encoded
from logicpref.files.tables import json_records, layout, parquet
from logicpref.files.tables.table import Table

Roles = Mapping[str, Callable[[Options], Edges]]
T = TypeVar("T")


@dataclass(frozen=True)
class Format(Generic[AnyStr]):
    """How a format is known, read and written. Readers take a file's content and its name.

    A format with a `signature`, the pattern of its first bytes, is binary; any other is text.
    A grid of cells serves for both pairs and tables, and a table serves for pairs.
    `read_roles` gives a reader for each relation that a file names, such as "drop".
    `all_text` gives every word in a binary file. `options` has those that are not for all formats.
    """

    endings: Sequence[str]
    signature: bytes | None = None
    read_grid: Callable[[AnyStr, str, Options], Grid] | None = None
    read_table: Callable[[AnyStr, str, Options], Table] | None = None
    read_pairs: Callable[[AnyStr, str, Options], Edges] | None = None
    read_roles: Callable[[AnyStr, str, Options], Roles] | None = None
    all_text: Callable[[AnyStr, str], str] | None = None
    write_table: Callable[[Table, IO[AnyStr], Options], None] | None = None
    write_pairs: Callable[[Relation, IO[AnyStr], Options], None] | None = None
    options: Sequence[str] = ()

    @property
    def has_columns(self) -> bool:
        """Whether its reader picks the columns of pairs even where there is no header."""
        return self.read_grid is not None or "delimiter" in self.options

    @property
    def foreign_options(self) -> list[str]:
        """The options that apply only to other formats."""
        others = {option for format in FORMATS.values() for option in format.options}
        return sorted(others.difference(self.options))


_DELIMITED = ("skip", "header", "delimiter", "short_rows")
_SHEETS = ("skip", "header", "sheet")
_JSON_OPTIONS = ("skip", "header")


def _delimited(endings: Sequence[str], delimiter: str) -> Format[str]:
    return Format(
        endings,
        read_grid=partial(delimited.read_grid, usual=delimiter),
        write_table=partial(layout.write_delimited, delimiter=delimiter),
        write_pairs=partial(edge_list.write, delimiter=delimiter),
        options=_DELIMITED,
    )


def _by_lines(read: Callable[[str, str, Options], T]) -> Callable[[str, str, Options], T]:
    return lambda text, name, options: read(json_document.lines_as_list(text), name, options)


def _parquet_text(content: bytes, name: str) -> str:
    table = parquet.read_table(content, name, Options())
    return " ".join(" ".join([column, *table.texts(column)]) for column in table.columns)


FORMATS: dict[str, Format[Any]] = {
    "csv": _delimited(["csv"], ","),
    "tsv": _delimited(["tsv", "tab"], "\t"),
    "json": Format(
        ["json"],
        read_table=json_records.read_table,
        read_pairs=json_pairs.read_edges,
        read_roles=json_pairs.read_roles,
        write_table=json_records.write,
        write_pairs=json_pairs.write,
        options=_JSON_OPTIONS,
    ),
    "jsonl": Format(
        ["jsonl", "ndjson"],
        read_table=_by_lines(json_records.read_table),
        read_pairs=_by_lines(json_pairs.read_edges),
        options=_JSON_OPTIONS,
    ),
    "edgelist": Format(
        ["edgelist", "edges", "ncol"], read_pairs=edge_list.read_spaced, options=_DELIMITED
    ),
    "lp": Format(["lp"], read_roles=facts.read_roles, write_pairs=facts.write, options=["skip"]),
    "text": Format(
        ["txt"],
        read_pairs=rankings.read_edges,
        write_table=layout.write_aligned,
        write_pairs=rankings.write,
        options=("skip", "header", "labels"),
    ),
    "xlsx": Format(
        ["xlsx", "xlsm"],
        rb"(?s)PK\x03\x04(?!.{26}mimetype)",
        read_grid=workbook.read_grid,
        all_text=workbook.all_text,
        write_table=layout.write_sheet,
        options=_SHEETS,
    ),
    "ods": Format(
        ["ods"], rb"(?s)PK\x03\x04.{26}mimetype", read_grid=workbook.read_grid, options=_SHEETS
    ),
    "xls": Format(
        ["xls", "xlsb"], rb"\xd0\xcf\x11\xe0", read_grid=workbook.read_grid, options=_SHEETS
    ),
    "parquet": Format(
        ["parquet", "pq"],
        rb"PAR1[^\0]*+\0",  # text may start with PAR1 too, but holds no NUL
        read_table=parquet.read_table,
        all_text=_parquet_text,
        write_table=parquet.write,
    ),
    "preflib": Format(
        [*preflib.ENDINGS, "wmd"],
        read_pairs=preflib.read_edges,
        options=("skip", "voter", "categories"),
    ),
}
FORMULA_ENDING = ".pref"

PAIR_INPUTS = tuple(FORMATS)
TABLE_INPUTS = tuple(name for name, f in FORMATS.items() if f.read_grid or f.read_table)
_TEXT_FIRST = {"text": FORMATS["text"]} | FORMATS  # the first output format is the default
PAIR_OUTPUTS = tuple(name for name, f in _TEXT_FIRST.items() if f.write_pairs or f.write_table)
TABLE_OUTPUTS = tuple(name for name, f in _TEXT_FIRST.items() if f.write_table)

_SIGNATURES = {name: format.signature for name, format in FORMATS.items() if format.signature}
_ENDINGS = {ending: name for name, format in FORMATS.items() for ending in format.endings}
_BY_NETWORKX = (
    "Read it with NetworkX, and save the pairs: "
    "lp.write_relation(networkx.{}(path).edges(), 'pairs.csv')"
)
# Formats that are not read: how each starts, what it is, and the way in.
_UNREAD = {
    rb"%PDF-": "a PDF document. Save the data as CSV",
    rb"\{\\rtf": "rich text. Save it as plain text",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|\x1f\x8b": "compressed. Unpack it first",
    rb"SQLite format 3\0": "an SQLite database. Export the table as CSV",
    rb".{8}DUCK[^\n]\0": "a DuckDB database. Use logicpref db, or lp.Database",
    rb"ARROW1\0|FEA1\0": "an Arrow (Feather) file. Save it as Parquet",
    rb"<stata_dta>|[i-s][\x01\x02]\x01\0|\$FL[23]@": "a Stata or SPSS file. Save it as CSV",
    rb"\x80[\x02-\x05]|\x93NUMPY": "a Python pickle or NumPy file. Save the data as CSV",
    rb"(?:\s|(?://|#)[^\n]*+|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b[^\n{,>]*+\s*+\{": (
        "Graphviz DOT. " + _BY_NETWORKX.format("nx_pydot.read_dot")
    ),
    rb"\s*+<.*?<graphml|<graphml": "GraphML. " + _BY_NETWORKX.format("read_graphml"),
    rb"\s*+<.*?<gexf|<gexf": "GEXF. " + _BY_NETWORKX.format("read_gexf"),
    rb"(?:Creator[^\n]*+)?\s*+graph\s*+\[": "GML. " + _BY_NETWORKX.format("read_gml"),
    rb"(?i:\*(?:vertices|network) )": "a Pajek network. " + _BY_NETWORKX.format("read_pajek"),
    rb"%%MatrixMarket": "a Matrix Market file. Save its row and column numbers as CSV",
    rb"\s*+<(?:\?xml|(?i:!doctype|html|table))\b": "XML or HTML. Save the table as CSV",
}
_JSON = re.compile(
    r'\s*+(?:\[\s*+(?:[\[{\]"]|-?[0-9]+\s*+,|\Z)|\{\s*+(?:\}|"(?:[^"\\]|\\.)*+"\s*+:))'
)
_NESTED_LIST = re.compile(r"\s*+\[\s*+[\[{]")
_PREFLIB = re.compile(r"\s*+#\s*(?:FILE NAME|TITLE|DATA TYPE|NUMBER ALT|ALTERNATIVE NAME)")
_FACT = re.compile(
    r"#(?:defined|show|const|include|script)\b"
    r"""|[a-z]\w*+\((?:.*\)\s*+(?:\.|:-)|(?:[\w'-]++,)?"|\Z)"""
)
_SAMPLE_CHARACTERS = 2**16
_SAMPLE_LINES = 50


def detect(file: LoadedFile, options: Options, formats: Sequence[str]) -> tuple[str, str | bytes]:
    """Which of some formats a file is in, and its content: decoded, if the format is text."""
    if options.format is not None:
        require_choice("input format", options.format, formats)
    content = file.content if isinstance(file.content, bytes) else b""
    start = content or encoded(str(file.content[:_SAMPLE_CHARACTERS]))
    if options.format is None and file.content:
        _refuse_unread(start[:_SAMPLE_CHARACTERS].removeprefix(codecs.BOM_UTF8), file.name)
    format = options.format or _by_signature(content)
    if format is not None and format in _SIGNATURES:
        return format, content
    ending = format_of_input(file.name)
    if format is None and ending in _SIGNATURES:
        raise FileError(
            f"{file.name} is not the {ending} file that its name says. If it is text, rename it, "
            f"or pass {options.hint('format', 'csv')}."
        )
    text = file.body(options)
    if "lp" in formats and (reported := facts.in_report(text, file.name)) is not None:
        return "lp", reported
    if format is None and ending in (None, "text", "csv", "tsv"):
        look = _by_look(text[:_SAMPLE_CHARACTERS], is_named_csv=ending in ("csv", "tsv"))
        format = look if look in formats else "tsv" if ending == "tsv" else "csv"
    format = format or ending
    if format == "json" and json_document.has_lines(text):
        format = "jsonl"
    elif format == "jsonl" and _NESTED_LIST.match(text) and not json_document.has_lines(text):
        format = "json"
    if format is None or format not in formats:
        raise FileError(f"{file.name} holds no table. Use one of: {', '.join(formats)}.")
    return format, text


def format_of_ending(path: Writable) -> str | None:
    """The format that the ending of a file's name stands for."""
    return _ENDINGS.get(PurePath(path).suffix[1:].lower())


def format_of_input(name: str) -> str | None:
    """The same for a file to read, which may be packed."""
    return format_of_ending(re.sub(r"(?i)\.gz\Z", "", name))


def output_format(path: Writable, format: str | None, formats: Sequence[str]) -> str:
    """The format asked for, or else that of the path's ending; for "-", the first of all."""
    if format is None and path != "-" and isinstance(path, str | os.PathLike):
        format = format_of_ending(path)
        if format not in formats:
            raise FileError(
                f"The ending of {os.fspath(path)} names no format that can be written. "
                f"Pass one of these as the format: {', '.join(formats)}."
            )
    require_choice("format", format or formats[0], formats)
    return format or formats[0]


def _refuse_unread(start: bytes, name: str) -> None:
    for pattern, kind in _UNREAD.items():
        if re.match(pattern, start, re.DOTALL):
            raise FileError(f"{name} is {kind}.")
    if name.lower().endswith((".yaml", ".yml", ".toml")):
        raise FileError(f"{name} is {name.rpartition('.')[2].upper()}. Save the data as JSON.")


def _by_signature(content: bytes) -> str | None:
    return next((format for format, start in _SIGNATURES.items() if re.match(start, content)), None)


def _by_look(sample: str, is_named_csv: bool) -> str | None:
    """The format that a text looks like, unless that is CSV."""
    lines = [line.strip() for line in LINE_END.split(sample) if line.strip()]
    statements = [line for line in lines if not line.startswith(("# ", "%"))][:_SAMPLE_LINES]
    if is_named_csv and any(re.search("[,;\t|]", line) for line in statements):
        return None
    if _JSON.match(sample):
        return "json"
    if _PREFLIB.match(sample) or preflib.in_old_layout(sample):
        return "preflib"
    if not statements:
        return "lp" if sample.lstrip().startswith("%") else "text"
    if _FACT.match(statements[0]) or sample.lstrip().startswith("%*"):
        return "lp"
    if edge_list.looks_spaced(
        lines[:-1][: 4 * _SAMPLE_LINES] if len(lines) > _SAMPLE_LINES else lines
    ):
        return "edgelist"
    if edge_list.usual_columns(re.split("[,;\t|]", statements[0])):
        return None
    unquoted = (re.sub(r'"(?:[^"\\]|\\.)*+"', "", line) for line in statements if line[0] != "#")
    has_sign = [bool(rankings.SIGN.search(line)) for line in unquoted]
    return "text" if 2 * sum(has_sign) >= len(has_sign) else None
