"""The winnow of a table as the text of one SQL query."""

from collections.abc import Callable, Iterable
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.formula.formula import Formula
from logicpref.backends.sql.catalog import TableName, path_of
from logicpref.backends.sql.dialects import Column, Dialect, dialect_named
from logicpref.errors import LogicPrefError
from logicpref.queries.query import PairsById, Query
from logicpref.queries.sql.condition import UNKNOWN_TYPE, condition

_AND = "\n      AND "
# The types of the columns are unknown here, but a NaN of any type shows in the text of its cell.
_HAS_ANY_VALUE = (
    "NOT $cell IS NULL AND NOT (LOWER(CAST($cell AS TEXT)) = 'nan' AND "
    "$type IN ('float', 'real', 'double', 'double precision', 'numeric'))"
)
_HAS_VALUE = {
    "number": "COALESCE(LOWER(CAST($cell AS TEXT)), 'nan') <> 'nan'",
    "text": "NOT $cell IS NULL",
}
_HAS_VALUE["ordered"] = _HAS_VALUE["number"]


def to_sql(
    prefs: Any,
    table: TableName,
    *,
    dialect: str = "duckdb",
    id: str | None = None,
    by: str | Iterable[str] = (),
    missing: str = "error",
) -> str:
    """The query for the rows of a table that no row beats.

    table: one name, or a tuple such as (schema, name).
    dialect: `duckdb`, `postgres` or `spark`.
    prefs, id, by, missing: as for `winnow`. Pairs are listed in the query. With `error`, a missing
        value makes the query itself fail.

    >>> print(to_sql("low(price)", "cars", missing="incomparable"))
    SELECT y_row.*
    FROM "cars" AS y_row
    WHERE NOT EXISTS (
        SELECT 1
        FROM "cars" AS x_row
        WHERE COALESCE("x_row"."price" < "y_row"."price"
          AND COALESCE(LOWER(CAST("x_row"."price" AS TEXT)), 'nan') <> 'nan'
          AND COALESCE(LOWER(CAST("y_row"."price" AS TEXT)), 'nan') <> 'nan', FALSE)
      )
    """
    query, target = Query.of(prefs, id=id, by=by, missing=missing), dialect_named(dialect)
    source = rivals = target.identifier(*path_of(target, table))
    rivals += " AS x_row"
    joins: list[str] = []
    beats: list[str] = []
    if isinstance(query.prefs, Formula):
        beats = [
            condition(query.prefs, target, lambda *at: Column(_cell(target, *at), UNKNOWN_TYPE))
        ]
    else:
        listed, joins = _listed_pairs(query.prefs, target)
        rivals += listed
    beats += [
        f"{_cell(target, 'x', key)} IS NOT DISTINCT FROM {_cell(target, 'y', key)}"
        for key in query.by
    ]
    has_x, has_y = (_has_values(query, target, side) for side in "xy")
    if not query.missing.is_refused:
        beats += has_x + has_y if query.missing.is_incomparable else has_x
    tests = [*joins, target.as_one_test.format(_AND.join(beats))] if beats else joins
    rival = f"SELECT 1\n    FROM {rivals}\n    WHERE {_AND.join(tests)}"
    wanted = [f"NOT EXISTS (\n    {rival}\n  )"]
    if query.missing.is_dropped:
        wanted += has_y
    elif query.missing.is_refused and has_x:
        wanted.append(_refusal(query, target, source, has_x))
    return f"SELECT y_row.*\nFROM {source} AS y_row\nWHERE " + "\n  AND ".join(wanted)


def _listed_pairs(prefs: PairsById, dialect: Dialect) -> tuple[str, list[str]]:
    """A join with the pairs as values, and its conditions."""
    if not (pairs := Relation(prefs.relation)):
        return "", ["FALSE"]
    kinds = {type(item) for pair in pairs for item in pair}
    if kinds not in ({str}, {int}):
        raise LogicPrefError(
            "To be listed in a query, items must be all text or all whole numbers."
        )
    spell: Callable[[Any], str] = dialect.text if kinds == {str} else str
    values = ",\n        ".join(f"({spell(better)}, {spell(worse)})" for better, worse in pairs)
    cells = [_cell(dialect, side, prefs.id) for side in "xy"]
    if kinds == {str}:
        cells = list(map(dialect.exact, cells))
    join = f"\n    CROSS JOIN (VALUES\n        {values}\n      ) AS pairs(better, worse)"
    return join, [f"pairs.better = {cells[0]}", f"pairs.worse = {cells[1]}"]


def _cell(dialect: Dialect, side: str, column: str) -> str:
    # Not plain x and y: Spark would take y.a for a field of a column y.
    return dialect.identifier(f"{side}_row", column)


def _has_values(query: Query, dialect: Dialect, side: str) -> list[str]:
    return [
        dialect.sql(
            _HAS_VALUE.get(kind, _HAS_ANY_VALUE),
            cell=(cell := _cell(dialect, side, attribute)),
            type=dialect.type_of.format(cell),
        )
        for attribute, kind in query.kinds.items()
    ]


def _refusal(query: Query, dialect: Dialect, source: str, has_values: list[str]) -> str:
    columns = " or ".join(query.kinds)
    message = f"{dialect.text(f'Rows without a value in {columns}: ')} || COUNT(*)"
    complete = _AND.join(has_values)
    return (
        f"(\n    SELECT CASE WHEN COUNT(*) = 0 THEN TRUE\n"
        f"      ELSE {dialect.failure.format(message)} END\n"
        f"    FROM {source} AS x_row\n    WHERE NOT ({complete})\n  )"
    )
