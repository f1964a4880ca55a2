"""The winnow of a table as the text of one SQL query."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.formula.formula import Formula, kinds_of, tree_of
from logicpref.backends.formula.language.expressions import Expression
from logicpref.backends.formula.language.times import MOMENTS
from logicpref.backends.sql.catalog import TableName, path_of
from logicpref.backends.sql.dialects import Column, Dialect, dialect_named
from logicpref.deadline import check_deadline
from logicpref.errors import LogicPrefError
from logicpref.queries.query import ColumnKind, PairsById, Query
from logicpref.queries.sql.cases import LONG, Cases
from logicpref.queries.sql.condition import UNKNOWN_TYPE, Attribute, Cell, Filled
from logicpref.queries.sql.features import quoted_kind
from logicpref.queries.sql.ratios import Arithmetic
from logicpref.queries.sql.untyped import Steps, time_attribute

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
    source, steps = target.identifier(*path_of(target, table)), Steps(target)
    formula = query.prefs if isinstance(query.prefs, Formula) else None
    has_steps = formula is not None and _needs_steps(formula)
    # Not plain x and y: Spark would take y.a for a field of a column y.
    x, y = "x_row", "y_row"
    cell = steps.cell if has_steps else target.require_name
    attributes = _attributes(query, steps, cell)
    same_group = [
        f"{target.identifier(x, key)} IS NOT DISTINCT FROM {target.identifier(y, key)}"
        for key in map(cell, query.by)
    ]
    source = unlisted = steps.start(source) if has_steps else source
    # The attributes in which a missing value is more than one further value.
    strict = dict(attributes)
    if isinstance(query.prefs, Formula):
        for name in attributes if query.missing.is_worst else ():
            # Without a stand-in, a missing value is an error, which only the query can tell.
            with suppress(LogicPrefError):
                attributes[name] = Filled(attributes[name], query.stand_in(name))
                del strict[name]
        check_deadline()
        cases = Cases(tree_of(query.prefs), target, attributes, (x, y))
        if cases.has_lists:
            source = steps.then(
                cases.listed(steps.then(cases.coded(source)), steps.then(cases.boxes()))
            )
        listed, joins, beats = "", list[str](), [cases.text, *same_group]
    else:
        (listed, joins), beats = _listed_pairs(query.prefs, target), list(same_group)
    has_x, has_y = ([each.has_value(row) for each in strict.values()] for row in (x, y))
    is_refused = query.missing.is_refused or (query.missing.is_worst and formula is not None)
    if not is_refused:
        beats += has_x if query.missing.is_dropped else has_x + has_y

    def no_rival(joined: str, joins: list[str], tests: list[str]) -> str:
        tests = [*joins, target.as_one_test.format(_AND.join(tests))] if tests else joins
        rival = f"SELECT 1\n    FROM {source} AS x_row{joined}\n    WHERE {_AND.join(tests)}"
        return f"NOT EXISTS (\n    {rival}\n  )"

    wanted = [no_rival(listed, joins, beats)]
    if query.missing.is_dropped:
        wanted += has_y
    elif is_refused and has_x:
        wanted.append(_refusal(strict, target, unlisted, has_x))
    elif query.missing.is_worst and formula is None:
        wanted.append(no_rival("", [], [f"NOT ({has_y[0]})", *has_x, *same_group]))
    head = f"{steps}SELECT {target.unpacked}" if has_steps else "SELECT y_row.*"
    return f"{head}\nFROM {source} AS y_row\nWHERE " + "\n  AND ".join(wanted)


def _needs_steps(formula: Formula) -> bool:
    return tree_of(formula).size > LONG or any(
        isinstance(name, Expression) or _time_kind(formula, name) for name in kinds_of(formula)
    )


def _time_kind(formula: Formula, name: str) -> str | None:
    kind = kinds_of(formula)[name]
    kind = quoted_kind(formula, name) if kind == "text" else kind
    return kind if kind in MOMENTS else None


def _attributes(query: Query, steps: Steps, cell: Callable[[str], str]) -> dict[str, Attribute]:
    kinds = kinds_of(query.prefs) if isinstance(query.prefs, Formula) else {}
    arithmetic = Arithmetic(steps, {x: kinds[x] for x in kinds if isinstance(x, Expression)})

    def attribute(name: str, kind: ColumnKind) -> Attribute:
        if isinstance(name, Expression):
            return arithmetic.attribute(name)
        column, present = Column(cell(name), UNKNOWN_TYPE), _HAS_VALUE.get(kind, _HAS_ANY_VALUE)
        plain = Cell(steps.dialect, column, is_text=kind == "text", present=present)
        if isinstance(query.prefs, Formula) and (time := _time_kind(query.prefs, name)):
            return time_attribute(steps, name, time, plain if kind == "text" else None)
        return plain

    return {name: attribute(name, kind) for name, kind in query.kinds.items()}


def _listed_pairs(prefs: PairsById, dialect: Dialect) -> tuple[str, list[str]]:
    """A join with the pairs as values, and its conditions."""
    if not (pairs := Relation(prefs.relation)):
        return "", ["FALSE"]
    kinds = {str if isinstance(item, str) else type(item) for pair in pairs for item in pair}
    if kinds not in ({str}, {int}):
        raise LogicPrefError(
            "To be listed in a query, items must be all text or all whole numbers."
        )
    spell: Callable[[Any], str] = dialect.text if kinds == {str} else str
    values = ",\n        ".join(f"({spell(better)}, {spell(worse)})" for better, worse in pairs)
    cells = [dialect.identifier(row, prefs.id) for row in ("x_row", "y_row")]
    if kinds == {str}:
        cells = list(map(dialect.exact, cells))
    join = f"\n    CROSS JOIN (VALUES\n        {values}\n      ) AS pairs(better, worse)"
    return join, [f"pairs.better = {cells[0]}", f"pairs.worse = {cells[1]}"]


def _refusal(names: Iterable[str], dialect: Dialect, source: str, has_values: list[str]) -> str:
    columns = " or ".join(names)
    message = f"{dialect.text(f'Rows without a value in {columns}: ')} || COUNT(*)"
    complete = _AND.join(has_values)
    return (
        f"(\n    SELECT CASE WHEN COUNT(*) = 0 THEN TRUE\n"
        f"      ELSE {dialect.failure.format(message)} END\n"
        f"    FROM {source} AS x_row\n    WHERE NOT ({complete})\n  )"
    )
