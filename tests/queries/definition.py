"""Winnow and its options, written straight from their definitions, one pair at a time."""

import math


def is_missing(value):
    return value is None or (isinstance(value, float) and math.isnan(value))


def levels_by_definition(
    rows, beats, columns=(), *, by=(), levels=None, top=None, ties=True, missing="error"
):
    """The level of each returned row, by position."""
    lacks = [any(is_missing(row[name]) for name in columns) for row in rows]
    groups = {}
    for at, row in enumerate(rows):
        if not (lacks[at] and missing == "drop"):
            key = tuple(None if is_missing(row[name]) else row[name] for name in by)
            groups.setdefault(key, []).append(at)
    depth = levels or (len(rows) if top else 1)
    answer = {}
    for rest in groups.values():
        rivals = {
            y: {x for x in rest if not lacks[x] and not lacks[y] and beats(rows[x], rows[y])}
            for y in rest
        }
        found = []
        for level in range(1, depth + 1):
            if top is None or len(found) < top:
                best = [y for y in rest if rivals[y].isdisjoint(rest)]
                found += [(y, level) for y in best]
                rest = [y for y in rest if y not in best]
        answer.update(found if ties else found[:top])
    return dict(sorted(answer.items()))


def best_by_definition(rows, beats, columns=(), **options):
    return list(levels_by_definition(rows, beats, columns, **options))
