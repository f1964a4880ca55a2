"""Contraction on plain sets, from the paper's theorems, with faults to plant in it.

As a script it is a program for the referee: its argument names the function that answers.
"""

import json
import sys

try:
    from logicpref.errors import ProtectionError
except ImportError:  # as a script it runs without site packages, to start quickly
    ProtectionError = ValueError


def closure(pairs):
    closed = set(pairs)
    while implied := {(x, z) for x, y in closed for via, z in closed if y == via} - closed:
        closed |= implied
    return closed


def protected(drop, protect):
    closed = closure(protect)
    if closed & set(drop):
        raise ProtectionError("protection is impossible")
    return closed


def with_q(prefs, drop, protect):
    return {*drop, *((x, y) for u, y in drop for v, x in protect if u == v and (x, y) in prefs)}


def by_strata(prefs, drop, order=sorted):
    """Theorem 2."""
    ends = {end for _, end in drop}

    def index(end):
        return max((1 + index(lower) for lower in ends if (end, lower) in prefs), default=0)

    removed = set(drop)
    for stratum in order(set(map(index, ends))):
        removed |= {
            (x, y)
            for x, y in prefs
            for u, v in drop
            if u == x and index(v) == stratum and (y, v) in prefs and (y, v) not in removed
        }
    return removed


def between(prefs, drop, steps):
    return {
        (x, y)
        for x, y in prefs
        for u, v in drop
        if (u == x or (u, x) in steps) and (y == v or (y, v) in steps)
    }


def prefix(prefs, drop, protect):
    return by_strata(prefs, with_q(prefs, drop, protected(drop, protect)))


def suffix(*request):
    mirrored = ([(y, x) for x, y in pairs] for pairs in request)
    return {(y, x) for x, y in prefix(*mirrored)}


def meet(prefs, drop, protect):
    closed = protected(drop, protect)
    return between(prefs, drop, set(prefs) - between(prefs, drop, closed)) - closed


def lemma_3(prefs, drop, protect):
    drop = with_q(prefs, drop, protected(drop, protect))
    return drop | {(x, y) for x, y in prefs for u, v in drop if u == x and (y, v) in prefs}


def meet_minus_protected(prefs, drop, protect):
    return meet(prefs, drop, []) - protected(drop, protect)


def protection_unclosed(prefs, drop, protect):
    protected(drop, protect)
    return by_strata(prefs, with_q(prefs, drop, protect))


def strata_reversed(prefs, drop, protect):
    drop = with_q(prefs, drop, protected(drop, protect))
    return by_strata(prefs, drop, lambda strata: sorted(strata, reverse=True))


def meet_of_every_detour(prefs, drop, protect):
    return meet(prefs, drop, protect) if protect else between(prefs, drop, prefs)


def reply(line, function=prefix):
    case = json.loads(line)
    request = [list(map(tuple, case[role])) for role in ("prefs", "drop", "protect")]
    try:
        return json.dumps({"removed": sorted(function(*request))})
    except ProtectionError as error:
        return json.dumps({"error": str(error)})


if __name__ == "__main__":
    for line in sys.stdin:
        print(reply(line, globals()[sys.argv[1]]), flush=True)
