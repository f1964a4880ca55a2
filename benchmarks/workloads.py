"""Seeded inputs: from the public data where it is present, and generated in its shape otherwise."""

import csv
import functools
import random

import numpy as np
from numpy.typing import NDArray

import logicpref as lp
from benchmarks.harness import SHARED
from logicpref.backends.finite.relation import from_ids, to_ids

HAS_DATA = (SHARED / "data").is_dir()
DATA_NOTE = "" if HAS_DATA else " (generated data)"
OPERATORS = {
    "PREFIX": ("prefix", False),
    "P+-MIN": ("prefix", True),
    "MEET": ("meet", False),
    "P+-MEET": ("meet", True),
}

Rows = NDArray[np.float64]


def _correlated(rows: int, columns: int, spread: float) -> Rows:
    rng = np.random.default_rng(rows)
    return np.round(
        100 * (3 + rng.normal(size=(rows, 1)) + spread * rng.normal(size=(rows, columns)))
    )


@functools.cache
def skaters() -> Rows:
    """852 rows of five columns, higher being better, in a shuffled order."""
    return np.random.default_rng(0).permutation(_skaters()) if HAS_DATA else _skaters()


def some_skaters(count: int) -> tuple[lp.Relation, lp.Relation]:
    """Dominance among that many random skaters, and a random twentieth of it to drop."""
    rows = _skaters()
    chosen = sorted(random.Random(2).sample(range(len(rows)), count))
    prefs = pareto(rows[chosen])
    return prefs, lp.Relation(random.Random(3).sample(sorted(prefs), len(prefs) // 20))


def nhl_case() -> tuple[lp.Relation, lp.Relation, lp.Relation]:
    """Dominance among all skaters, with 35 pairs to drop and some to protect."""
    if not HAS_DATA:
        drop = sample(prefs := pareto(skaters()), 35)
        return prefs, drop, sample(quarter_to_protect(prefs, drop), 500)
    prefs, drop, protect = (
        lp.read_relation(SHARED / f"cases/nhl/{name}.csv") for name in ("prefs", "drop", "protect")
    )
    return prefs.closure(), drop, protect


def _skaters() -> Rows:
    if not HAS_DATA:
        return _correlated(852, 5, 0.7)
    with (SHARED / "data/nhl_2007_08.csv").open(encoding="utf-8") as file:
        columns = ("G", "A", "PlusMinus", "GWG", "SOG")
        return np.array([[float(row[name]) for name in columns] for row in csv.DictReader(file)])


def players() -> Rows:
    """17,264 rows of eight columns, higher being better."""
    if not HAS_DATA:
        return _correlated(17_264, 8, 2.0)
    return -np.loadtxt(SHARED / "data/nba.csv", delimiter=",", usecols=range(8))


def pareto(rows: Rows, pairs: int | None = None) -> lp.Relation:
    """Dominance among the first rows, by position: as many as it takes to reach so many pairs."""
    better, worse, total = [], [], 0
    for last, row in enumerate(rows):
        at_least, at_most = (rows[:last] >= row).all(axis=1), (rows[:last] <= row).all(axis=1)
        above, below = np.flatnonzero(at_least & ~at_most), np.flatnonzero(at_most & ~at_least)
        better += [above, np.full(len(below), last)]
        worse += [np.full(len(above), last), below]
        total += len(above) + len(below)
        if pairs is not None and total >= pairs:
            break
    return from_ids(range(last + 1), np.concatenate(better), np.concatenate(worse))


def nouns(copies: int = 1) -> lp.Relation:
    """The direct edges of a large, sparse hierarchy, or of several disjoint copies of it."""
    if HAS_DATA:
        items, parents, children = to_ids(lp.read_relation(SHARED / "data/wordnet_nouns.csv"))
        size = len(items)
    else:
        size, children = 82_115, np.arange(1, 82_115)
        parents = (np.random.default_rng(0).random(size - 1) * children * 0.85).astype(np.int64)
    shifts = size * np.arange(copies)[:, None]
    edges = (parents + shifts).ravel(), (children + shifts).ravel()
    return from_ids(range(size * copies), *edges)


def _chosen(relation: lp.Relation, positions: NDArray[np.int64]) -> lp.Relation:
    items, better, worse = to_ids(relation)
    return from_ids(items, better[positions], worse[positions])


def sample(relation: lp.Relation, count: int, seed: int = 0) -> lp.Relation:
    return _chosen(
        relation, np.random.default_rng(seed).choice(len(relation), count, replace=False)
    )


def similar(relation: lp.Relation, rows: Rows, count: int, seed: int) -> lp.Relation:
    """The pairs whose two rows are nearest, by cosine, to those of a random pair."""
    _, better, worse = to_ids(relation)
    unit = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
    model = np.random.default_rng(seed).integers(len(relation))
    likeness = unit[better] @ unit[better[model]] + unit[worse] @ unit[worse[model]]
    return _chosen(relation, np.argsort(-likeness, kind="stable")[:count])


def quarter_to_protect(prefs: lp.Relation, drop: lp.Relation, seed: int = 0) -> lp.Relation:
    """A random quarter of the pairs, passing over each that would complete a detour."""
    size, chosen = len(to_ids(prefs)[0]), []
    reaches, dropped = np.eye(size, dtype=bool), np.zeros((size, size), bool)
    dropped[to_ids(drop)[1:]] = True
    _, better, worse = to_ids(prefs)
    for position in np.random.default_rng(seed).permutation(len(prefs)):
        if not reaches[better[position], worse[position]]:
            implied = np.ix_(reaches[:, better[position]], reaches[worse[position]])
            if dropped[implied].any():
                continue
            reaches[implied] = True
        chosen.append(position)
        if len(chosen) == len(prefs) // 4:
            break
    return _chosen(prefs, np.array(chosen))
