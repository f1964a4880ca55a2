"""Sorts the rows of a table into levels of best rows, inside the database.

Rows of one group that the preference cannot tell apart are one *point*, and only points compete.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from logicpref.backends.sql.session import Scratch, Session
from logicpref.queries.query import Query

SAMPLE_POINTS = 1000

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
_SAMPLE = "SELECT * FROM $points AS p ORDER BY point % 65521 * 40503 % 65521 LIMIT $size"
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
    """How the points of one preference compete.

    features: the columns of a point that decide it.
    beats: the condition that a rival x beats a point y.
    rivals: the rivals that some `$points` put up, with the column `grp`.
    pairs: what `rivals` reads as `$pairs`.
    """

    features: Sequence[str]
    beats: str
    rivals: str = "$points"
    pairs: object = None


def levelled(session: Session, rows: Scratch, contest: Contest, query: Query) -> Scratch:
    """The rows that the query asks for, with their level as `tier`.

    Each row has its `place`, its group `grp`, whether it `is_missing` a value, the place `point` of
    the first row like it, and the number `weight` of those.
    """
    top = query.top and min(query.top, rows.size + 1)
    rest = session.scratch(_POINTS, rows=rows, features=", ".join(["place", *contest.features]))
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
    order = "tier" if query.ties else "tier, place"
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
    return unbeaten(hopeful, by=points)
