"""The method `smallest`: its time beside HiGHS, its gain on prefix, and under a time limit."""

import logging
import random
from collections.abc import Iterator
from functools import partial
from statistics import mean, median

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import duration, print_table, ratio, require_same, timed
from logicpref.backends.finite.relation import to_ids

SAMPLES = 5
TIME_LIMIT = 10


Weights = dict[tuple[int, int], float]


def _highs(prefs: lp.Relation, drop: lp.Relation, weights: Weights) -> tuple[float, float]:
    """The optimum, and the seconds of the solver alone. The integer program is solved only if the
    linear one has a fractional answer. Both have the constraints of minimal_cuts.lp.
    """
    items, better, worse = to_ids(prefs)
    size, ids = len(items), {item: at for at, item in enumerate(items)}
    holds, dropped = np.zeros((2, size, size), bool)
    holds[better, worse] = True
    for start, end in drop:
        dropped[ids[start], ids[end]] = True
    first_steps = dropped | holds & (dropped.astype(np.float32) @ holds.T.astype(np.float32) > 0)
    triples = np.array(
        [
            (start * size + end, start * size + via, via * size + end)
            for start, end in np.argwhere(first_steps).tolist()
            for via in np.flatnonzero(holds[start] & holds[:, end]).tolist()
        ]
    )
    pairs = np.union1d(triples, np.flatnonzero(dropped))
    cells = np.repeat(np.arange(len(triples)), 3), pairs.searchsorted(triples.ravel())
    matrix = coo_array((np.tile([-1, 1, 1], len(triples)), cells), (len(triples), len(pairs)))
    costs = [weights.get((items[pair // size], items[pair % size]), 1) for pair in pairs.tolist()]
    bounds = Bounds(dropped.ravel()[pairs].astype(float), 1)
    solve = partial(milp, costs, constraints=LinearConstraint(matrix, lb=0), bounds=bounds)
    result, seconds = timed(solve)
    if not np.allclose(result.x, result.x.round()):
        result, seconds = timed(partial(solve, integrality=1, options={"mip_rel_gap": 0}))
    return result.fun, seconds


def _beside_highs() -> Iterator[list[str]]:
    small, large = workloads.some_skaters(150), workloads.some_skaters(300)
    dice = random.Random(0)
    floats = {pair: dice.random() for pair in small[0]}
    for prefs, drop, weights in (
        (*small, {}),
        (*large, {}),
        (*workloads.nhl_case()[:2], {}),
        (*small, floats),
    ):
        prefix = sum(weights.get(pair, 1) for pair in lp.contract(prefs, drop).removed)
        result, ours = timed(partial(lp.contract, prefs, drop, method="smallest", weights=weights))
        optimum, theirs = _highs(prefs, drop, weights)
        require_same("the optimum", round(float(result.cost), 2), round(optimum, 2))
        require_same("minimality", True, bool(lp.check(prefs, drop, result.removed)))
        gap = float(1 - result.lower_bound / result.cost)
        yield [
            f"{len(prefs):,}{', random floats' * bool(weights)}",
            *(f"{each:,.0f}" for each in (len(drop), prefix, optimum)),
            "yes" if result.optimal else f"within {gap:.0e}",
            duration(ours),
            duration(theirs),
            ratio(ours / theirs),
        ]


def _in_time() -> Iterator[list[str]]:
    whole = workloads.nhl_case()[0]
    for prefs, drop, limits in (
        (*workloads.some_skaters(300), (0.25, 0.5, 1, 2)),
        (whole, workloads.sample(whole, len(whole) // 20), (2, 5, 10, 20)),
    ):
        start = min(len(lp.contract(prefs, drop, method=m).removed) for m in ("prefix", "suffix"))
        for limit in limits:
            result = lp.contract(prefs, drop, method="smallest", time_limit=limit)
            require_same("minimality", True, bool(lp.check(prefs, drop, result.removed)))
            sizes = (start, len(result.removed), int(result.lower_bound))
            yield [f"{len(prefs):,}", f"{len(drop):,}", f"{limit:g} s", *(f"{x:,}" for x in sizes)]


def _row(prefs: lp.Relation, count: int) -> list[str]:
    prefix, least, seconds, proved = [], [], [], 0
    for seed in range(SAMPLES):
        drop = workloads.sample(prefs, count, seed)
        search = partial(lp.contract, prefs, drop, method="smallest", time_limit=TIME_LIMIT)
        result, time = timed(search, most=1)
        require_same("minimality", True, bool(lp.check(prefs, drop, result.removed)))
        prefix.append(len(lp.contract(prefs, drop).removed))
        least.append(len(result.removed))
        seconds.append(time)
        proved += bool(result.optimal)
    return [
        f"{len(prefs):,}",
        str(count),
        f"{mean(prefix):.1f}",
        f"{mean(least):.1f}",
        f"{1 - sum(least) / sum(prefix):.1%}",
        f"{proved} of {SAMPLES}",
        duration(median(seconds)),
    ]


def _rows() -> Iterator[list[str]]:
    for size in (2000, 3000, 5000):
        prefs = workloads.pareto(workloads.skaters(), size)
        yield from (_row(prefs, count) for count in (5, 35, len(prefs) // 20))


def main() -> None:
    logging.getLogger("logicpref").setLevel(logging.ERROR)  # the rounding shows in the table
    print_table(
        f"Smallest beside HiGHS on NHL{workloads.DATA_NOTE}",
        ["Pairs", "Dropped", "Prefix", "Optimum", "Proved", "logicpref", "HiGHS", "Ours / HiGHS"],
        _beside_highs(),
    )
    print_table(
        "Under a time limit",
        ["Pairs", "Dropped", "Limit", "Better of prefix and suffix", "Smallest", "Lower bound"],
        _in_time(),
    )
    print_table(
        f"Smallest against prefix on NHL{workloads.DATA_NOTE}, with a limit of {TIME_LIMIT} s",
        ["Pairs", "Dropped", "Prefix", "Smallest", "Saved", "Proved optimal", "Median time"],
        _rows(),
    )


if __name__ == "__main__":
    main()
