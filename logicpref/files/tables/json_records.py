"""Tables in JSON: a list with an object for each row."""

import json
import re
from decimal import Decimal
from itertools import chain
from typing import IO, Any

import numpy as np

from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.json_document import JsonDocument, Numeral, write_list
from logicpref.files.raw.spans import TEXT
from logicpref.files.tables.column import FileColumn, FileContext, RowIndices, column_names
from logicpref.files.tables.table import Table, batches_of, column_of, table_of

_IS_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?").fullmatch


def read_table(text: str, name: str, options: Options) -> Table:
    """The table whose columns are the keys of the objects; an absent key is a missing value."""
    document = JsonDocument(text, name)
    records = document.value
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise FileError(
            f'{name} is no list of rows such as [{{"make": "VW", "price": 15000}}]. pandas '
            'writes that with to_json(orient="records").'
        )
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    document.require_unicode(keys)
    limits.require_within(limits.MAX_CELLS, len(keys) * len(records), "cells", name)
    context = FileContext(name, options, document.entry_lines())
    columns = [
        _column(title, [record.get(key) for record in records], context, document)
        for key, title in zip(keys, column_names(keys, name, options), strict=True)
    ]
    return table_of(name, columns)


def write(table: Table, stream: IO[str], options: Options) -> None:
    """Write one row to a line, with numbers as numbers and missing values as null."""
    keys = [json.dumps(name, ensure_ascii=False) + ": " for name in table.columns]

    def records(batch: Table) -> list[str]:
        columns = [_spelled(*column_of(batch, name)) for name in table.columns]
        rows = zip(*columns, strict=True)
        return ["{" + ", ".join(map(str.__add__, keys, row)) + "}" for row in rows]

    write_list(map(records, batches_of(table)), stream)
    stream.write("\n")


def _column(
    name: str, values: list[Any], context: FileContext, document: JsonDocument
) -> FileColumn:
    kinds = set(map(type, values)) - {type(None)}
    if kinds & {list, dict}:
        nested = ["" if value is None else _nested(value) for value in values]
        document.require_unicode(nested)
        absent = np.array([value is None for value in values], bool)
        return FileColumn(name, np.array(nested, TEXT), context, "JSON", absent)
    document.require_unicode(values)
    cells = [
        "" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)
        for value in values
    ]
    sql_type = "VARCHAR" if kinds == {str} else "BOOLEAN" if kinds == {bool} else None
    nulls = np.array([value is None for value in values], bool)
    return FileColumn(name, np.array(cells, TEXT), context, sql_type, nulls, Numeral in kinds)


def _nested(value: Any) -> str:
    """A value as JSON again, with its numbers as they were written."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_nested(key)}: {_nested(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_nested, value)) + "]"
    return value if isinstance(value, Numeral) else json.dumps(value, ensure_ascii=False)


def _spelled(column: FileColumn, rows: RowIndices) -> list[str]:
    values = column.values(rows)
    if column.sql_type == "JSON":
        return [value or "null" for value in values]
    if not column.is_numeric:
        return list(map(json.JSONEncoder(ensure_ascii=False).encode, values))
    return list(map(_number, column.texts(rows), values))


def _number(cell: str, value: float | Decimal | None) -> str:
    if value is None:
        return "null"
    # Keep the cell's spelling, unless JSON would read another number: 1.234 may mean 1234.
    if _IS_JSON_NUMBER(cell) and float(cell) == float(value):
        return cell
    return str(value) if _IS_JSON_NUMBER(str(value)) else json.dumps(cell)  # JSON has no infinity
