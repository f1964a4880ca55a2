"""Reading and writing tables, in any format that holds one."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from logicpref.files.formats import Detected, detect, output_format
from logicpref.files.options import Options
from logicpref.files.raw import delimited
from logicpref.files.raw.content import Readable, Source, load
from logicpref.files.raw.json_document import Document
from logicpref.files.raw.output import Writable, whole_file, whole_text_file
from logicpref.files.rows import DELIMITER_OF, read_grid
from logicpref.files.tables import json_records, table_layout
from logicpref.files.tables.numerals import FAITHFUL_DIGITS
from logicpref.files.tables.table import Table, batches_of, column_of, with_column

INPUT_FORMATS = ("csv", "tsv", "json", "xlsx", "parquet")
OUTPUT_FORMATS = ("text", *INPUT_FORMATS)

# The spellings that a worksheet's number shows again unchanged.
_IS_SHEET_NUMBER = re.compile(r"(?!-0\.?0*\Z|-?0\.0000)-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?").fullmatch


def read_table(
    source: Readable,
    *,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    footer: int | None = None,
    names: Sequence[str] | None = None,
    text: Sequence[str] = (),
    sheet: str | int | None = None,
) -> Table:
    r"""The rows of a CSV, TSV, JSON, xlsx or Parquet file, as a sequence of mappings.

    `source` is a path, an open file, or "-" for standard input. The options are needed only where
    the file can be read in two ways, and a FileError then names the one to pass. `decimal` is "."
    or ",". `skip` counts lines above the table, and `footer` rows below it, such as totals. `names`
    replaces the names of all columns, which are c1, c2, ... in a file without a header. `text`
    names columns that only look like numbers, such as the versions 3.1 and 3.10.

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
        header=header,
        skip=skip,
        footer=footer,
        names=names,
        text=text,
        sheet=sheet,
    )
    return table_in(load(source), options)


def table_in(source: Source, options: Options) -> Table:
    """The table in a loaded file."""
    table = _read(detect(source, options, INPUT_FORMATS), options)
    for name in options.text:
        column_of(table, name)  # refuses a name that is no column
    return table


def _read(file: Detected, options: Options) -> Table:
    if file.format == "parquet":
        from logicpref.files.tables import parquet

        return parquet.read_table(file.content, file.name, options)
    if file.format == "json":
        return json_records.read_table(Document(file.text, file.name), options)
    return table_layout.read_table(read_grid(file, options))


def write_table(
    table: Table,
    path: Writable,
    *,
    format: str | None = None,
    added: Mapping[str, Sequence[Any]] | None = None,
    guard_cells: bool = False,
) -> None:
    """Write a table under a header, whole or not at all. `added` holds further columns."""
    format = output_format(path, format, OUTPUT_FORMATS)
    for name, values in (added or {}).items():
        table = with_column(table, name, values)
    if format == "parquet":
        from logicpref.files.tables import parquet

        with whole_file(path) as binary:
            parquet.write(table, binary)
    elif format == "xlsx":
        from logicpref.files.raw import xlsx

        with whole_file(path) as binary:
            xlsx.write(binary, _sheet_rows(table), len(table) + 1)
    else:
        with whole_text_file(path) as stream:
            stream_table(table, stream, format, guard_cells=guard_cells)


def stream_table(table: Table, stream: IO[str], format: str, *, guard_cells: bool = False) -> None:
    """Write a table to an open text stream, as text, csv, tsv or json."""
    if format == "json":
        json_records.write(table, stream)
    elif format == "text":
        _write_aligned(table, stream)
    elif table.columns:
        batches = (list(map(batch.texts, table.columns)) for batch in batches_of(table))
        for columns in chain([[[name] for name in table.columns]], batches):
            stream.write(delimited.lines(columns, DELIMITER_OF[format], guard_cells))


def _sheet_rows(table: Table) -> Iterator[Sequence[str | Decimal]]:
    as_numbers = [_fits_sheet_numbers(table, name) for name in table.columns]
    yield table.columns
    for batch in batches_of(table):
        for row in zip(*map(batch.texts, table.columns), strict=True):
            cells = zip(row, as_numbers, strict=True)
            yield [Decimal(c) if is_number and _IS_SHEET_NUMBER(c) else c for c, is_number in cells]


def _fits_sheet_numbers(table: Table, name: str) -> bool:
    """Whether a spreadsheet would keep every number of a column as it was written."""
    if not table.is_numeric(name):
        return False
    column, rows = column_of(table, name)
    return all(
        value is None
        or (
            _IS_SHEET_NUMBER(cell)
            and len(cell.lstrip("-0.").replace(".", "")) <= FAITHFUL_DIGITS
            and float(cell) == value
        )
        for cell, value in zip(column.texts(rows), column.values(rows), strict=True)
    )


def _write_aligned(table: Table, stream: IO[str]) -> None:
    columns = []
    for name in table.columns:
        cells = [c if c.isprintable() else repr(c) for c in (name, *table.texts(name))]
        widths = list(map(_shown_width, cells))
        widest = max(widths)
        align = str.rjust if table.is_numeric(name) else str.ljust
        columns.append([align(c, len(c) + widest - w) for c, w in zip(cells, widths, strict=True)])
    stream.writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _shown_width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    letters = (letter for letter in cell if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
