"""The winnow of a stored table, level by level, inside the database.

Rows of one group that the preference cannot tell apart are one *point*, and only points compete.
A Pareto preference on DuckDB takes a shortcut, in `in_process`.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from logicpref.backends.formula.formula import Formula, tree_of
from logicpref.backends.formula.language.expressions import Expression, columns_of
from logicpref.backends.sql.database import Database
from logicpref.backends.sql.dialects import DUCKDB, Column
from logicpref.backends.sql.numbering import Numbering
from logicpref.backends.sql.relation import StoredRelation, session_of, stored_pairs
from logicpref.backends.sql.session import Scratch, Session
from logicpref.backends.sql.table import Storage, StoredTable, storage_of
from logicpref.errors import LogicPrefError
from logicpref.queries.memory.skyline import Shape
from logicpref.queries.query import PairsById, Query, note_two_spellings
from logicpref.queries.sql.cases import Cases
from logicpref.queries.sql.condition import Attribute, Cell, Filled
from logicpref.queries.sql.features import Features
from logicpref.queries.stand_ins import ABOVE, BELOW, StandIn

SAMPLE_POINTS = 1000
_PIVOTS_PER_PASS = 4
# So many samples' worth of rows are not worth another pass of the sieve.
_SAMPLES_LEFT = 16

_COPY = "SELECT $place AS place, $cells FROM $table AS t"
_GROUPED = "SELECT t.*, $more FROM $rows AS t WHERE $wanted"
_POINTED = """
    SELECT g.*, MIN(place) OVER (PARTITION BY $alike) AS point,
        COUNT(*) OVER (PARTITION BY $alike) AS weight
    FROM ($grouped) AS g
"""
_ID = "(SELECT DISTINCT $id AS item FROM $rows AS t WHERE NOT $id IS NULL)"
_WITH_ID = "(SELECT t.*, k.id FROM $rows AS t LEFT JOIN $known AS k ON k.item = $id)"
_BEATEN_IDS = """
    (SELECT DISTINCT r.grp, p.worse FROM $points AS r JOIN $pairs AS p ON p.better = r.f0)
"""
# Every row with an id beats those without one, whose number is -1.
_BEATEN_IDS_OR_NONE = f"({_BEATEN_IDS} UNION SELECT grp, -1 FROM $points AS r WHERE f0 >= 0)"
_POINTS = """
    SELECT point, grp, weight, $features FROM $rows AS r WHERE place = point AND NOT is_missing
"""
_INCOMPARABLE = """
    SELECT point, grp, weight, 1 AS tier FROM $rows AS r WHERE place = point AND is_missing
"""
_UNBEATEN = "SELECT y.* FROM $points AS y ANTI JOIN $rivals AS x ON $beats"
# DuckDB has got anti joins wrong that mix an equality with other tests. So this joins twice.
_UNBEATEN_IN_GROUP = """
    SELECT p.* FROM $points AS p ANTI JOIN (
        SELECT DISTINCT y.point FROM $points AS y JOIN $rivals AS x ON x.grp = y.grp AND $beats
    ) AS b ON b.point = p.point
"""
# Scattered, because a table that is sorted from the worst would give a sample that beats nothing.
_SAMPLE = "SELECT * FROM $points AS p ORDER BY point % 65521 * 40503 % 65521 ASC LIMIT $size"
_SPREAD = "SELECT * FROM $rows AS y WHERE place % $step = 0 AND NOT ($is_missing) LIMIT $most"
# Each sampled row votes for the strongest that beats it, so that the pivots complement each other.
_PIVOTS = """
    WITH wins AS (
        SELECT x.place AS winner, y.place AS loser, COUNT(*) OVER (PARTITION BY x.place) AS strength
        FROM $sample AS x JOIN $sample AS y ON $beats
    ), votes AS (
        SELECT MAX(strength * 1099511627776 + winner) % 1099511627776 AS winner
        FROM wins GROUP BY loser
    )
    SELECT x.*, ROW_NUMBER() OVER (PARTITION BY votes > 0 ORDER BY votes DESC) AS turn
    FROM $sample AS x JOIN (SELECT winner, COUNT(*) AS votes FROM votes GROUP BY winner) AS v
        ON v.winner = x.place
"""
_SPARED = "SELECT y.* FROM $rows AS y WHERE $wanted"
_PLACED = """
    SELECT point, grp, weight, tier FROM $placed AS p
    UNION ALL SELECT point, grp, weight, $level AS tier FROM $best AS b
"""
_REST = "SELECT r.* FROM $rest AS r ANTI JOIN $best AS b ON b.point = r.point"
_OF_OPEN_GROUPS = """
    SELECT r.* FROM $rest AS r ANTI JOIN (
        SELECT grp FROM $placed AS p GROUP BY grp HAVING SUM(weight) >= $top
    ) AS f ON f.grp = r.grp
"""
_LEVELLED = "SELECT r.*, p.tier FROM $rows AS r JOIN $placed AS p ON p.point = r.point"
_TOP = """
    SELECT * FROM (
        SELECT l.*, RANK() OVER (PARTITION BY grp ORDER BY $order) AS standing FROM ($levelled) AS l
    ) AS t WHERE standing <= $top
"""


@dataclass(frozen=True)
class Contest:
    """The rows of a table, and how their points compete under one preference.

    rows: each has its `place`, its group `grp`, whether it `is_missing` a value, the place `point`
        of the first row like it, and the number `weight` of those.
    features: the columns of a point that decide it.
    beats: the condition that a rival x beats a point y.
    rivals: the rivals that some `$points` put up, with the column `grp`.
    pairs: what `rivals` reads as `$pairs`.
    prepare: adds to the points what else `beats` reads.
    is_order: it is sure to be a strict partial order, where no beaten point is needed as a rival.
    """

    rows: Scratch
    features: Sequence[str]
    beats: str
    rivals: str = "$points"
    pairs: object = None
    prepare: Callable[[Scratch], Scratch] | None = None
    is_order: bool = False


def winnow_stored(table: StoredTable, query: Query) -> StoredTable:
    given = storage_of(table)
    _require_columns(given, query)
    copy = _copied(given)
    added = {} if query.level_column is None else {query.level_column: Column("tier", "integer")}
    return StoredTable(replace(copy, rows=_found(copy, query), columns={**copy.columns, **added}))


def winnow_spark(frame: Any, query: Query, run: Callable[..., StoredTable] = winnow_stored) -> Any:
    """The winnow of a Spark DataFrame, in the Database of its preferences if they have one."""
    if isinstance(query.prefs, PairsById) and isinstance(query.prefs.relation, StoredRelation):
        table = Database(session_of(query.prefs.relation)).table(frame)
        return run(table, query).to_spark()
    with Database(frame.sparkSession) as db:
        return run(db.table(frame), query).to_spark()


def _found(table: Storage, query: Query) -> Scratch:
    """The rows that the query asks for, by the quickest route that it allows."""
    if isinstance(query.prefs, PairsById):
        _with_gaps(table, query)
        return _levelled(table.session, _by_pairs(table, query.prefs, query), query)
    # An attribute takes the place of its column, so the keys get names that no column can have.
    keys = {f"\0{name}": table.column(name) for name in query.by}
    features = Features(replace(table, columns={**table.columns, **keys}), query.prefs)
    table, shape = features.table, Shape(query.prefs)
    stand_ins = {name: query.stand_in(name) for name in _with_gaps(table, query)}
    # A column that decides nothing can still have missing values, which count.
    is_plain_pareto = (
        shape.is_pareto
        and set(query.kinds) == set(shape.directions)
        and all(x == (BELOW if shape.directions[name] else ABOVE) for name, x in stand_ins.items())
    )
    formula, query = query.prefs, replace(query, by=tuple(keys))
    if is_plain_pareto and table.session.dialect is DUCKDB:
        from logicpref.queries.sql.in_process import skyline_rows  # loads duckdb

        if (found := skyline_rows(table, shape.directions, query)) is not None:
            return found
    assert isinstance(table.rows, Scratch)
    is_large = table.rows.size > SAMPLE_POINTS
    if is_large and is_plain_pareto and query.levels == 1 and not query.by:
        table = replace(table, rows=_sieved(table, table.rows, shape.directions, query))
    contest = _by_formula(table, formula, features, stand_ins, query)
    return _levelled(table.session, replace(contest, is_order=is_large and shape.is_order), query)


def _require_columns(table: Storage, query: Query) -> None:
    for name in (*columns_of(query.kinds), *query.by):
        table.column(name)
    # Most databases would take two names that differ in case alone for one.
    taken, valid = set(map(str.lower, table.columns)), table.session.dialect.require_name
    query.require_new_column(lambda name: valid(name).lower() in taken, f"The table {table.name!r}")


def _with_gaps(table: Storage, query: Query) -> list[str]:
    """The attributes with missing values that are to be worst. Those that are an error raise it."""
    if not (query.missing.is_refused or query.missing.is_worst):
        return []
    counts = ", ".join(["COUNT(*)", *(f"COUNT({table.value(name)})" for name in query.kinds)])
    [(size, *present)] = table.session.fetch(f"SELECT {counts} FROM {table.rows} AS t")
    gaps = {name: size - n for name, n in zip(query.kinds, present, strict=True) if n < size}
    for name, count in gaps.items() if query.missing.is_refused else ():
        raise LogicPrefError(
            f"The {'expression' if isinstance(name, Expression) else 'column'} {str(name)!r} of "
            f"the table {table.name!r} has no value in {count:,} of {size:,} rows. Pass --missing "
            "worst to rank a missing value last, --missing drop to leave those rows out, or "
            '--missing incomparable to keep them (in Python, missing="worst").',
            [name],
        )
    return list(gaps)


def _copied(table: Storage) -> Storage:
    """The rows as they are now, under column names of ours, which none of a user's can hide."""
    cells = ", ".join(f"{cell} AS c{at}" for at, cell in enumerate(table.cells()))
    place = "place" if isinstance(table.rows, Scratch) else table.session.dialect.row_number
    rows = table.session.scratch(_COPY, place=place, cells=cells, table=table.rows)
    columns = {
        name: Column(f"c{at}", column.type)
        for at, (name, column) in enumerate(table.columns.items())
    }
    return replace(table, rows=rows, columns=columns)


def _by_pairs(table: Storage, prefs: PairsById, query: Query) -> Contest:
    sql, id = table.session.dialect.sql, table.value(prefs.id)
    ids = sql(_ID, rows=table.rows, id=id)
    numbering = Numbering(table.session, ids, table.column(prefs.id).type)
    pairs = stored_pairs(numbering, prefs.relation)
    numbered = replace(table, rows=sql(_WITH_ID, rows=table.rows, known=numbering.table, id=id))
    if not query.missing.is_worst:
        rows = _pointed(numbered, ["t.id"], query)
        return Contest(rows, ["f0"], "x.worse = y.f0", _BEATEN_IDS, pairs)
    rows = _pointed(numbered, ["COALESCE(t.id, -1)"], query)
    return Contest(rows, ["f0"], "x.worse = y.f0", _BEATEN_IDS_OR_NONE, pairs)


def _by_formula(
    table: Storage,
    formula: Formula,
    features: Features,
    stand_ins: Mapping[str, StandIn],
    query: Query,
) -> Contest:
    session, dialect = table.session, table.session.dialect
    values = []
    attributes: dict[str, Attribute] = {}
    for at, name in enumerate(query.kinds):
        column, value = table.column(name), table.value(name)
        if column.family == "boolean":
            column, value = column._replace(type="integer"), f"CAST({value} AS INT)"
        if column.family == "single":
            note_two_spellings(formula, name, np.float32)
        values.append(value)
        is_text, convert = column.family == "text", features.converters.get(name)
        cell = Cell(dialect, Column(f"f{at}", column.type), is_text=is_text, convert=convert)
        attributes[name] = Filled(cell, stand_ins[name]) if name in stand_ins else cell
    cases = Cases(tree_of(formula), dialect, attributes, "xy")

    def with_lists(points: Scratch) -> Scratch:
        coded, boxes = (session.scratch("$q", q=q) for q in (cases.coded(points), cases.boxes()))
        return session.scratch("$q", q=cases.listed(coded, boxes))

    return Contest(
        _pointed(table, values, query),
        [f"f{at}" for at in range(len(values))],
        dialect.as_one_test.format(cases.text),
        prepare=with_lists if cases.has_lists else None,
    )


def _sieved(table: Storage, rows: Scratch, is_high: Mapping[str, bool], query: Query) -> Scratch:
    """The rows that a few strong pivots do not dominate. A pass is a scan, and no sort or join."""
    session, columns = table.session, [table.column(name) for name in is_high]
    is_missing = " OR ".join(f"{each.value(session.dialect, 'y')} IS NULL" for each in columns)

    def dominates(cell: str) -> str:
        """Pareto dominance in half the comparisons, less the pairs that tie in the first column."""
        return " AND ".join(
            f"{cell.format(column.name)} {'>' if high else '<'}{'=' * (at > 0)} y.{column.name}"
            for at, (column, high) in enumerate(zip(columns, is_high.values(), strict=True))
        )

    while rows.size > _SAMPLES_LEFT * SAMPLE_POINTS:
        step = rows.size * 3 // SAMPLE_POINTS | 1
        parts = {"step": step, "is_missing": is_missing, "most": SAMPLE_POINTS}
        sample = session.scratch(_SPREAD, rows=rows, **parts)
        beats = session.dialect.as_one_test.format(dominates("x.{}"))
        pivots = session.scratch(_PIVOTS, sample=sample, beats=beats)
        turns = range(1, 1 + min(pivots.size, _PIVOTS_PER_PASS))
        cells = (f"(SELECT {{}} FROM {pivots} WHERE turn = {turn})" for turn in turns)
        wanted = " AND ".join(f"NOT ({dominates(cell)})" for cell in cells) or "TRUE"
        if query.missing.is_incomparable or query.missing.is_worst:
            wanted += f" OR {is_missing}"
        before, rows = rows.size, session.scratch(_SPARED, rows=rows, wanted=wanted)
        if rows.size > 0.7 * before:
            break
    return rows


def _pointed(table: Storage, values: list[str], query: Query) -> Scratch:
    """The rows of a Contest, with the values as its features f0, f1, ..."""
    keys = ", ".join(map(table.value, query.by))
    needed = [] if query.missing.is_worst else values
    is_missing = " OR ".join(f"{value} IS NULL" for value in needed) or "FALSE"
    more = [
        f"MIN(place) OVER (PARTITION BY {keys}) AS grp" if keys else "0 AS grp",
        f"({is_missing}) AS is_missing",
        *(f"{value} AS f{at}" for at, value in enumerate(values)),
    ]
    wanted = f"NOT ({is_missing})" if query.missing.is_dropped else "TRUE"
    sql = table.session.dialect.sql
    grouped = sql(_GROUPED, rows=table.rows, more=", ".join(more), wanted=wanted)
    alike = ", ".join(["grp", *(f"f{at}" for at in range(len(values)))])
    return table.session.scratch(_POINTED, grouped=grouped, alike=alike)


def _levelled(session: Session, contest: Contest, query: Query) -> Scratch:
    """The rows that the query asks for, with their level as `tier`."""
    rows = contest.rows
    top = query.top and min(query.top, rows.size + 1)
    rest = session.scratch(_POINTS, rows=rows, features=", ".join(["place", *contest.features]))
    rest = contest.prepare(rest) if contest.prepare else rest
    placed = session.scratch(_INCOMPARABLE, rows=rows)
    for level in itertools.count(1):
        best = _best(session, rest, contest, is_grouped=bool(query.by))
        placed = session.scratch(_PLACED, placed=placed, best=best, level=level)
        if level == query.levels or best.size in (0, rest.size):
            break
        rest = session.scratch(_REST, rest=rest, best=best)
        if top:
            rest = session.scratch(_OF_OPEN_GROUPS, rest=rest, placed=placed, top=top)
    if not top:
        return session.scratch(_LEVELLED, rows=rows, placed=placed)
    found = session.dialect.sql(_LEVELLED, rows=rows, placed=placed)
    order = "tier ASC" if query.ties else "tier ASC, place ASC"
    return session.scratch(_TOP, levelled=found, order=order, top=top)


def _best(session: Session, points: Scratch, contest: Contest, *, is_grouped: bool) -> Scratch:
    template = _UNBEATEN_IN_GROUP if is_grouped else _UNBEATEN

    def unbeaten(some: Scratch, by: Scratch) -> Scratch:
        rivals = session.dialect.sql(contest.rivals, points=by, pairs=contest.pairs)
        return session.scratch(template, points=some, rivals=rivals, beats=contest.beats)

    # The best of a sample usually beat most points, so that few have to meet all the others.
    hopeful = points
    while hopeful.size > SAMPLE_POINTS:
        sample = session.scratch(_SAMPLE, points=hopeful, size=SAMPLE_POINTS)
        before, hopeful = hopeful.size, unbeaten(hopeful, by=unbeaten(sample, by=sample))
        if hopeful.size > 0.9 * before:
            break
    return unbeaten(hopeful, by=hopeful if contest.is_order else points)
