"""Reading and writing relations and tables, in whichever format a file has."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import IO, Any, Literal

from logicpref import originals
from logicpref.backends.finite.relation import Relation
from logicpref.backends.select import backend_of
from logicpref.datalog.background import NO_BACKGROUND
from logicpref.errors import FileError, warn
from logicpref.files import formats
from logicpref.files.formats import FORMATS
from logicpref.files.options import TABLE_OPTIONS, Options, notice, without_notices
from logicpref.files.pairs import edge_list, leftovers
from logicpref.files.pairs.edges import EdgeCollector, Edges, notice_left_out, notice_lone_items
from logicpref.files.pairs.editing import edited_text
from logicpref.files.pairs.facts import Case, require_no_lost_pairs
from logicpref.files.raw.content import (
    LoadedFile,
    Readable,
    load,
    notice_lookalikes,
    with_line_feeds,
)
from logicpref.files.raw.output import Writable, whole_file, whole_text_file
from logicpref.files.tables import layout
from logicpref.files.tables.summaries import without_summaries
from logicpref.files.tables.table import Table, column_of, table_of, with_column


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
    categories: Sequence[str] | None = None,
    labels: bool | None = None,
    short_rows: Literal["skip", "fill"] | None = None,
    self_pairs: Literal["skip", "keep"] | None = None,
) -> Relation:
    r"""The pairs in a CSV, TSV, JSON, .lp, xlsx, Parquet or PrefLib file, or in typed rankings.

    `source` is a path, an open file, or "-" for standard input. Items are text exactly as it was
    written, except that integers in JSON and .lp are integers.

    The options are needed only where the file can be read in two ways, and a FileError then names
    the one to pass. `role` picks "prefs", "drop", "protect", "add", "removed" or "kept" from a file
    that has several. `columns` gives the better and the worse column, by name or by position from
    1. `skip` counts lines above the data. `voter` picks a PrefLib ballot from 1, or "all" for the
    pairs on which all agree, and `categories` orders its categories, the best first. `labels` says
    whether rankings start as in `Ann: tea > cola`. `short_rows` is as for `read_table`.

    Votes are read too: two contestants, with a winner column or two scores. `columns` may name
    those three or four. `self_pairs="skip"` leaves out each pair of an item with itself.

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
        categories=categories,
        labels=labels,
        short_rows=short_rows,
        self_pairs=self_pairs,
    )
    file = RelationFile(load(source), options)
    require_no_lost_pairs(file.background)
    edges = file.edges(options)
    if role in (None, "prefs") and (others := file.other_predicates()):
        warn(
            "%s also has %s. Rules get those only if you pass the file as facts=.",
            edges.name,
            others,
        )
    path = getattr(source, "name", "") if hasattr(source, "read") else source
    allow_update(path, file, options)
    return edges.relation()


def allow_update(source: Readable, file: "RelationFile", options: Options) -> None:
    """Let the file that gave some pairs be replaced by their new version, if it has no more."""
    if not isinstance(source, str | os.PathLike):
        return
    path, checksum = os.path.realpath(source), file.checksum()

    def obstacle() -> str:
        # This second reading is not the user's, so it leaves no trace.
        with originals.one_command(()), without_notices():
            again = RelationFile(now := load(path), options)
            if again.checksum() != checksum:
                return originals.CHANGED
            all_text = FORMATS[again.format].all_text
            text = all_text(now.content, now.name) if all_text else now.text(options)
            return "" if leftovers.holds_only(text, again.edges(options)) else originals.HOLDS_MORE

    originals.allow_update(path, obstacle)


class RelationFile:
    """A file of pairs, parsed once however many roles are asked of it.

    `roles` has those that the file names. A plain list of pairs names none, and serves for any.
    `background` has its other facts.
    """

    def __init__(self, file: LoadedFile, options: Options) -> None:
        format, self._content = formats.detect(file, options, formats.PAIR_INPUTS)
        self._name, self._format, self.format = file.name, FORMATS[format], format
        options.notice_unused(file.name, *self._format.foreign_options, *TABLE_OPTIONS)
        read_roles = self._format.read_roles
        self.roles = read_roles(self._content, file.name, options) if read_roles else {}
        self.background = self.roles.background if isinstance(self.roles, Case) else NO_BACKGROUND
        self.has_types = read_roles is not None

    @property
    def default_role(self) -> str:
        """The only role that the file names, or else that of the preferences."""
        return next(iter(self.roles)) if len(self.roles) == 1 else "prefs"

    def checksum(self) -> int:
        """Tells whether the content has changed, whatever its time stamp and its line ends."""
        content = self._content
        return hash(with_line_feeds(content) if isinstance(content, str) else content)

    def other_predicates(self) -> str:
        idle = [each.signature for each in self.background.facts if not each.is_used]
        return ", ".join(f"{name}/{arity}" for name, arity in idle)

    def edges(self, options: Options) -> Edges:
        """The pairs of the role in the options, or else of the default role."""
        edges = edge_list.with_roots(self._edges(options))
        if options.self_pairs == "skip":
            edges = edges.without_self_pairs()
        if options.columns and not (edges.titles or edges.header or self._format.has_columns):
            edges = edge_list.by_position(edges, options)
        notice_lookalikes(edges.items, edges.name)
        if not len(edges.better) and not self.roles.keys() - {options.role or self.default_role}:
            notice(f"{edges.name} holds no pairs.")
        return edges

    def edited(self, options: Options, edges: Edges, remove: Relation, add: Relation) -> str | None:
        """The file's own text after a change, if it is CSV or TSV that then reads back right."""
        read_grid, text, name = self._format.read_grid, self._content, self._name
        if read_grid is None or not isinstance(text, str):
            return None
        try:
            with without_notices():
                text = edited_text(text, read_grid(text, name, options), edges, remove, add)
                again = edge_list.with_roots(edge_list.read_edges(read_grid(text, name, options)))
        except FileError:
            return None
        if again.relation() != (edges.relation() - remove) | add:
            return None
        if remove and len(edges.header) > 2 and edge_list.has_parents(edges.titles):
            children = ", ".join(sorted({child for _, child in remove}))
            notice(f"{name}: the removed rows of {children} lose their other cells too.")
        notice_left_out(sorted({*edges.items} - {*again.items}))
        return text

    def _edges(self, options: Options) -> Edges:
        format, content, name = self._format, self._content, self._name
        role = options.role or self.default_role
        if self.roles:
            return self._edges_of_role(role, options)
        if format.read_pairs:
            return format.read_pairs(content, name, options)
        if format.read_grid:
            return edge_list.read_edges(
                format.read_grid(content, name, replace(options, role=role))
            )
        if format.read_table:
            table = format.read_table(content, name, options)
            return edge_list.read_table_edges(table, name, options)
        if others := self.other_predicates():
            raise FileError(f"{name} has {others}, but no pairs. Write them as pref(tea, cola).")
        return EdgeCollector(name).edges()  # in this format every pair has a role

    def _edges_of_role(self, role: str, options: Options) -> Edges:
        name, roles = self._name, list(self.roles)
        if role == "prefs" and "prefs" not in roles and "kept" in roles:
            role = "kept"  # what one change kept is the preference that the next starts from
        if role in self.roles:
            return self.roles[role](options)
        if role == "protect" and {"prefs", "drop"} <= set(roles):
            return EdgeCollector(name).edges()  # a complete problem that protects nothing
        raise FileError(
            f"{name} has no pairs for {role!r}, only for {', '.join(map(repr, roles))}. "
            f"To use those instead, pass {options.hint('role', roles[0])}."
        )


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
    one are refused. A file that this process has read is replaced only if it holds nothing but
    the pairs that were read: no further column, sheet, role or comment. Of the files that went into
    a contraction, its `kept` replaces only that of the preferences, and its `removed` none.

    >>> write_relation([("tea", "Earl Grey")], "-", format="lp", role="drop")
    drop(tea,"Earl Grey").
    """
    pairs = relation if isinstance(relation, Relation) else Relation(relation)
    options = Options(format=format, role=role, guard_cells=guard_cells)
    others = map(os.path.realpath, backend_of(pairs).history(pairs).no_update_of)
    is_other = isinstance(path, str | os.PathLike) and os.path.realpath(path) in others
    save_relation(pairs, path, options, is_update=role != "removed" and not is_other)
    if role != "removed":
        notice_lone_items(pairs)


def save_relation(pairs: Relation, path: Writable, options: Options, is_update: bool) -> None:
    """Write pairs. `is_update` says that they are the new version of the preferences."""
    format = formats.output_format(path, options.format, formats.PAIR_OUTPUTS)
    with _opened(path, format, is_update) as stream:
        if write := FORMATS[format].write_pairs:
            write(pairs, stream, options)
        else:
            stream_table(edge_list.as_table(pairs), stream, format)


def stream_relation(
    relation: Relation, stream: IO[str], format: str, role: str | None = None
) -> None:
    """Write a relation to an open stream, in a format of text."""
    write = FORMATS[format].write_pairs
    assert write is not None
    write(relation, stream, Options(role=role))


def read_table(
    source: Readable,
    *,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    first_year: int | None = None,
    header: bool | None = None,
    skip: int = 0,
    footer: int | None = None,
    names: Sequence[str] | None = None,
    text: Sequence[str] = (),
    sheet: str | int | None = None,
    totals: Literal["skip", "keep"] | None = None,
    short_rows: Literal["skip", "fill"] | None = None,
) -> Table:
    r"""The rows of a CSV, TSV, JSON, xlsx or Parquet file, as a sequence of mappings.

    `source` is a path, an open file, or "-" for standard input. The options are needed only where
    the file can be read in two ways, and a FileError then names the one to pass. `decimal` is "."
    or ",". `skip` counts lines above the table, and `footer` rows below it, such as totals. `names`
    replaces the names of all columns, which are c1, c2, ... in a file without a header. `text`
    names columns that only look like numbers, such as the versions 3.1 and 3.10. `totals` is for
    rows that are the sum of others, and `short_rows` for those with fewer cells than the header.
    `dates` is the order of day, month and year in 01/02/2024, and `first_year` the earliest year
    that two digits stand for.

    >>> import io
    >>> cars = read_table(io.StringIO("make,price\nVW,15000\nKia,\n"))
    >>> list(cars)
    [{'make': 'VW', 'price': 15000}, {'make': 'Kia', 'price': None}]
    """
    options = Options(
        format=format,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        dates=dates,
        first_year=first_year,
        header=header,
        skip=skip,
        footer=footer,
        names=names,
        text=text,
        totals=totals,
        short_rows=short_rows,
        sheet=sheet,
    )
    return table_in(load(source), options)


def table_in(file: LoadedFile, options: Options) -> Table:
    """The table in a loaded file."""
    detected, content = formats.detect(file, options, formats.TABLE_INPUTS)
    format = FORMATS[detected]
    pair_options = ["columns", "role", "self_pairs"] + ["header"] * (not format.read_grid)
    options.notice_unused(file.name, *format.foreign_options, *pair_options)
    options, file = replace(options, role=None), replace(file, content="")  # frees the bytes
    if format.read_grid:
        table = layout.read_table(format.read_grid(content, file.name, options))
    else:
        assert format.read_table is not None
        table = format.read_table(content, file.name, options)
        columns = [column_of(table, name)[0] for name in table.columns]
        table = table_of(file.name, without_summaries(columns, options))
    for name in options.text:
        column_of(table, name)  # refuses a name that is no column
    given = [name for name in ("dates", "first_year") if getattr(options, name)]
    if given and not any(column_of(table, name)[0].has_times for name in table.columns):
        notice(
            f"{options.hint(given[0], getattr(options, given[0]))} was not used: no column of "
            f"{file.name} has dates such as 31/12/2024. 31122024 and 12.2024 are numbers."
        )
    return table


def write_table(
    table: Table,
    path: Writable,
    *,
    format: str | None = None,
    added: Mapping[str, Sequence[Any]] | None = None,
    guard_cells: bool = False,
) -> None:
    """Write a table under a header, whole or not at all. `added` holds further columns."""
    format = formats.output_format(path, format, formats.TABLE_OUTPUTS)
    for name, values in (added or {}).items():
        table = with_column(table, name, values)
    with _opened(path, format) as stream:
        stream_table(table, stream, format, guard_cells=guard_cells)


def stream_table(table: Table, stream: IO[Any], format: str, *, guard_cells: bool = False) -> None:
    """Write a table to an open stream, in a format that has a writer of tables."""
    write = FORMATS[format].write_table
    assert write is not None
    write(table, stream, Options(guard_cells=guard_cells))


def _opened(
    path: Writable, format: str, is_update: bool = False
) -> AbstractContextManager[IO[Any]]:
    return (whole_file if FORMATS[format].signature else whole_text_file)(path, is_update)
