"""Parquet files, through DuckDB."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from logicpref.deadline import check_deadline
from logicpref.errors import FileError, import_optional
from logicpref.files import limits
from logicpref.files.options import Options, notice
from logicpref.files.raw import arrow_schema
from logicpref.files.raw.spans import TEXT
from logicpref.files.tables import numerals
from logicpref.files.tables.column import FileColumn, FileContext, RowIndices, column_names
from logicpref.files.tables.table import Table, batches_of, column_of, table_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# The types that int64 and float64 hold as they are. All others travel as text.
_HELD_AS = {"DOUBLE": "DOUBLE", "FLOAT": "FLOAT"} | dict.fromkeys(
    ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"), "BIGINT"
)
_MAX_DECIMAL_DIGITS = 38


def read_table(content: bytes, name: str, options: Options) -> Table:
    """The table in a file. Each column remembers its type, and is written with it again."""
    with _database(f"{name} is damaged, or is no Parquet file") as (database, folder):
        # A copy, since DuckDB may take a file's name for a glob or a URL, and cannot read a pipe.
        path = folder / "table.parquet"
        path.write_bytes(content)
        stored = database.read_parquet(str(path), hive_partitioning=False)
        types = list(map(str, stored.types))
        [(count,)] = stored.aggregate("count(*)").fetchall()
        limits.require_within(limits.MAX_COLUMNS, len(types), "columns", name)
        limits.require_within(limits.MAX_CELLS, count * len(types), "cells", name)
        context, columns, size = FileContext(name, options), [], 0
        titles = column_names(_titles(database, path), name, options)
        declared = arrow_schema.fields_of(_arrow_schema(database, path), len(titles))
        for number, (title, sql_type) in enumerate(zip(titles, types, strict=True), 1):
            check_deadline()
            cells = stored.project(f"#{number}::{_HELD_AS.get(sql_type, 'VARCHAR')} AS cell")
            if sql_type not in _HELD_AS:
                size += cells.aggregate("coalesce(sum(strlen(cell)), 0)").fetchall()[0][0]
                limits.require_within(limits.MAX_FILE_BYTES, size, "bytes of text", name)
            fetched = np.ma.asarray(cells.fetchnumpy()["cell"])
            values = fetched.filled(0) if sql_type in _HELD_AS else fetched.filled("").astype(TEXT)
            if sql_type == "FLOAT":  # It means what NumPy prints; DuckDB can print more digits.
                values = values.astype(TEXT).astype(np.float64)
            nulls = np.ma.getmaskarray(fetched)
            column = FileColumn(title, values, context, sql_type, nulls, sql_type != "VARCHAR")
            field = declared[number - 1]
            if field.is_ordered:
                order = partial(_declared_order, column, field, content, number - 1)
                column = replace(column, order=cache(order))
            elif sql_type == "BIGINT":
                column = replace(column, per_second=field.per_second)
            columns.append(column)
    return table_of(name, columns)


def write(table: Table, stream: IO[bytes], options: Options) -> None:
    """Write a table, with its numeric columns in a type that rounds none of their numbers."""
    import duckdb

    names = table.columns
    if not names or len({name.lower() for name in names}) < len(names):
        raise FileError(
            "A Parquet file is written only with columns whose names differ in more than case, "
            f"and this table has: {', '.join(names) or 'none'}. Write CSV instead."
        )
    for name in names:
        if (column := column_of(table, name)[0]).order or column.per_second:
            lost = "declared order" if column.order else "unit of time"
            notice(f"Column {name!r} is written with its values, but without its {lost}.")
    with _database("The table cannot be written as Parquet") as (database, folder):
        # Without pandas, only JSON gets any text into DuckDB intact, and tells null from empty.
        draft, path = folder / "rows.jsonl", folder / "table.parquet"
        longest = limits.MAX_LINE_CHARACTERS
        with draft.open("w", encoding="ascii") as lines:
            for batch in batches_of(table):
                columns = [map(_as_json, _spelled(*column_of(batch, name))) for name in names]
                rows = [f'{{"cells":[{",".join(row)}]}}\n' for row in zip(*columns, strict=True)]
                longest = max(longest, *map(len, rows))
                lines.writelines(rows)
        cells = [
            duckdb.SQLExpression(f"cells[{number}]")
            .cast(_sql_type(*column_of(table, name)))
            .alias(name)
            for number, name in enumerate(names, 1)
        ]
        database.read_json(
            str(draft),
            columns={"cells": "VARCHAR[]"},
            format="newline_delimited",
            maximum_object_size=longest,
        ).select(*cells).write_parquet(str(path))
        with path.open("rb") as finished:
            shutil.copyfileobj(finished, stream)


@contextmanager
def _database(complaint: str) -> Iterator[tuple["DuckDBPyConnection", Path]]:
    """A private database that fetches no extension, and a folder that goes away with it."""
    import duckdb

    with tempfile.TemporaryDirectory() as folder:
        config: dict[str, Any] = {"autoinstall_known_extensions": False, "temp_directory": folder}
        try:
            with duckdb.connect(config=config) as database:
                database.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
                yield database, Path(folder)
        except (duckdb.Error, UnicodeDecodeError) as error:
            cause = str(error).partition("\n")[0].replace(folder, "")
            raise FileError(f"{complaint} ({cause}).") from error


def _titles(database: "DuckDBPyConnection", path: Path) -> list[str]:
    """The names in the file itself, as DuckDB renames those that differ only in case."""
    schema = database.execute("SELECT name, num_children FROM parquet_schema(?)", [str(path)])
    titles, nested = [], 0
    for title, children in schema.fetchall()[1:]:
        if nested:
            nested -= 1
        else:
            titles.append(title)
        nested += children or 0
    return titles


def _arrow_schema(database: "DuckDBPyConnection", path: Path) -> bytes:
    query = "SELECT value FROM parquet_kv_metadata(?) WHERE key = 'ARROW:schema'::BLOB"
    return b"".join(value for (value,) in database.execute(query, [str(path)]).fetchall())


def _declared_order(
    column: FileColumn, field: arrow_schema.Field, content: bytes, position: int
) -> Sequence[Any] | None:
    """Polars states the order in the schema. Other writers leave it to a dictionary of texts."""
    place = f"{column.context.name}, column {column.name!r}"
    order = field.categories
    if order is None and column.sql_type == "VARCHAR":
        arrow = import_optional("pyarrow", f"Reading the declared order of {place}")
        with suppress(arrow.ArrowException, OSError):
            file = import_module("pyarrow.parquet").ParquetFile(arrow.BufferReader(content))
            title, groups = file.schema_arrow.names[position], range(file.num_row_groups)
            leaf = [each.path for each in file.schema].index(title)
            # Without a page for it, pyarrow makes up a dictionary in the order of the rows.
            if all(file.metadata.row_group(at).column(leaf).has_dictionary_page for at in groups):
                chunks = file.read([title]).column(0).chunks
                orders = {tuple(chunk.dictionary.to_pylist()) for chunk in chunks if len(chunk)}
                order = orders.pop() if len(orders) == 1 else None
    if order is None:
        notice(
            f"{place} is an ordered categorical, but the file does not keep its order, so only "
            "its values count. State the order with ranked(...), or pass the data frame itself."
        )
    if order and all(map(numerals.is_number, order)):  # so that first(doors = 4) means 4 doors
        numbers, stray = numerals.parse(order, ".")
        return order if stray.any() else list(numbers.values.tolist())
    return order


def _spelled(column: FileColumn, rows: RowIndices) -> list[str | None]:
    if column.sql_type is not None and column.nulls is not None:
        cells = zip(column.texts(rows), column.nulls[rows].tolist(), strict=True)
        return [None if is_null else cell for cell, is_null in cells]
    return [None if value is None else str(value) for value in column.values(rows)]


def _as_json(cell: str | None) -> str:
    return "null" if cell is None else json.encoder.encode_basestring_ascii(cell)


def _sql_type(column: FileColumn, rows: RowIndices) -> str:
    if column.sql_type is not None or not column.is_numeric:
        return column.sql_type or "VARCHAR"
    values = column.numbers(rows).values
    if values.dtype != object:
        return "BIGINT" if values.dtype == np.int64 else "DOUBLE"
    if not all(value.is_finite() for value in values):
        return "VARCHAR"
    scale = max([0, *(-value.as_tuple().exponent for value in values)])
    whole = max([1, *(value.adjusted() + 1 for value in values)])
    return (
        f"DECIMAL({whole + scale}, {scale})" if whole + scale <= _MAX_DECIMAL_DIGITS else "VARCHAR"
    )
