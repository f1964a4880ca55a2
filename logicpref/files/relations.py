"""Reading and writing relations, in any format that holds pairs."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO, Any, Literal

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError, require_choice
from logicpref.files.api import write_table
from logicpref.files.formats import BINARY_FORMATS, output_format
from logicpref.files.options import ROLES, Options
from logicpref.files.pairs import facts, json_pairs, rankings
from logicpref.files.pairs.edge_list import Precedent
from logicpref.files.pairs.edges import paired_items, require_distinct, spelled_pairs
from logicpref.files.raw import delimited
from logicpref.files.raw.content import Readable, is_unicode, load
from logicpref.files.raw.output import Writable, whole_text_file
from logicpref.files.relation_file import RelationFile
from logicpref.files.rows import DELIMITER_OF
from logicpref.files.tables.column import TEXT, Column, Setting
from logicpref.files.tables.table import Table

TEXT_FORMATS = ("text", "csv", "tsv", "json", "lp")
OUTPUT_FORMATS = (*TEXT_FORMATS, *BINARY_FORMATS)


def read_relation(
    source: Readable,
    *,
    format: str | None = None,
    role: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    columns: Sequence[str | int] | None = None,
    sheet: str | int | None = None,
    voter: int | Literal["all"] | None = None,
) -> Relation:
    r"""The pairs in a CSV, TSV, JSON, .lp, xlsx, Parquet or PrefLib file, or in typed rankings.

    `source` is a path, an open file, or "-" for standard input. Items are text exactly as it was
    written, except that integers in JSON and .lp are integers.

    The options are needed only where the file can be read in two ways, and a FileError then names
    the one to pass. `role` picks "prefs", "drop", "protect", "add", "removed" or "kept" from a file
    that has several. `columns` gives the better and the worse column, by name or by position from
    1. `skip` counts lines above the data. `voter` picks a PrefLib ballot from 1, or "all" for the
    pairs on which all agree.

    >>> import io
    >>> list(read_relation(io.StringIO("Loser;Winner\n007;1.10\n")))
    [('1.10', '007')]
    >>> list(read_relation(io.StringIO("pref(tea,cola). drop(1,2)."), role="drop"))
    [(1, 2)]
    """
    options = Options(
        format=format,
        role=role,
        encoding=encoding,
        delimiter=delimiter,
        header=header,
        skip=skip,
        columns=columns,
        sheet=sheet,
        voter=voter,
    )
    return RelationFile(load(source), options).edges(role, options, Precedent()).relation()


def write_relation(
    relation: Iterable[tuple[Any, Any]],
    path: Writable,
    *,
    format: str | None = None,
    role: str | None = None,
    guard_cells: bool = False,
) -> None:
    """Write pairs in a stable order, whole or not at all. "-" is standard output.

    `format` is text, csv, tsv, json, lp, xlsx or parquet; by default that of the path's ending.
    `role` names the predicate in .lp, and the key that holds the pairs in JSON. `guard_cells` puts
    an apostrophe before each CSV or TSV cell that a spreadsheet would run as a formula.

    JSON and .lp keep integers. Any other item is written as its `str`, and two that would become
    one are refused.

    >>> write_relation([("tea", "Earl Grey")], "-", format="lp", role="drop")
    drop(tea,"Earl Grey").
    """
    format = output_format(path, format, OUTPUT_FORMATS)
    if role is not None:
        require_choice("role", role, ROLES)
    pairs = relation if isinstance(relation, Relation) else Relation(relation)
    if format in BINARY_FORMATS:
        write_table(_as_table(pairs), path, format=format)
    else:
        with whole_text_file(path) as stream:
            stream_relation(pairs, stream, format, role=role, guard_cells=guard_cells)


def stream_relation(
    relation: Relation,
    stream: IO[str],
    format: str,
    *,
    role: str | None = None,
    guard_cells: bool = False,
) -> None:
    """Write a relation to an open text stream, in one of the TEXT_FORMATS."""
    require_choice("format", format, TEXT_FORMATS)
    if format == "json":
        json_pairs.write(relation, stream, role)
    elif format == "lp":
        facts.write(relation, stream, role or "prefs")
    elif format == "text":
        first = list(map(rankings.spelled, next(iter(relation), ())))
        quoted = first if rankings.looks_like_header(" > ".join(first)) else ()

        def ranked(item: Any) -> str:
            name = rankings.spelled(item)
            return f'"{name}"' if name in quoted else name

        _write_lines(spelled_pairs(relation, ranked), " > ", stream)
    else:

        def spelled(item: Any) -> str:
            return delimited.quoted(delimited.guarded(_cell(item)) if guard_cells else _cell(item))

        batches = spelled_pairs(relation, spelled)
        _write_lines(chain([[_header(relation)]], batches), DELIMITER_OF[format], stream)


def _write_lines(
    batches: Iterable[Iterable[tuple[str, str]]], between: str, stream: IO[str]
) -> None:
    for pairs in batches:
        stream.write("\n".join(map(between.join, pairs)) + "\n")


def _cell(item: Any) -> str:
    name = str(item)
    if not name:
        raise FileError("An empty name would read back as a missing item. Write JSON instead.")
    if not is_unicode(name):
        raise FileError(f"{name!r} holds half of a Unicode character. Mend that name.", [item])
    return name


def _header(relation: Relation) -> tuple[str, str]:
    """better,worse, unless those are items: then the header could be taken for a pair."""
    taken = set(map(str, paired_items(relation)[0]))
    header = ("better", "worse")
    while taken.intersection(header):
        header = (header[0] + "_", header[1] + "_")
    return header


def _as_table(relation: Relation) -> Table:
    items, *sides = paired_items(relation)
    names = list(map(_cell, items))
    require_distinct(items, names)
    cells, setting = np.array(names, TEXT), Setting("the relation", Options())
    columns = {
        title: (Column(title, cells, setting, "VARCHAR"), side.astype(np.intp))
        for title, side in zip(_header(relation), sides, strict=True)
    }
    return Table(setting.name, columns)
